"""Find the protective relay elements that trip on load.

The names in `__all__` are the whole public interface; docs/reference/python.md describes them.
Every sub-module is internal.
"""

from typing import TYPE_CHECKING

__version__ = "0.3.0"
__all__ = [
    "AnswerResult",
    "Change",
    "Choice",
    "Edit",
    "Element",
    "Finding",
    "FixResult",
    "InputError",
    "Question",
    "Relay",
    "RelayFix",
    "Result",
    "Suggestion",
    "answer",
    "check",
    "fix_settings",
    "questions",
    "read",
    "undo_answer",
]

if TYPE_CHECKING:
    from .api import (
        AnswerResult,
        Change,
        Choice,
        Edit,
        Element,
        Finding,
        FixResult,
        InputError,
        Question,
        Relay,
        RelayFix,
        Result,
        Suggestion,
        answer,
        check,
        fix_settings,
        questions,
        read,
        undo_answer,
    )
else:

    def __getattr__(name: str) -> object:
        """Loads the interface on first use, so that the command line does not pay for it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import api

        return getattr(api, name)
