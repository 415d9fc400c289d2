"""Doubts about cells of the facilities table that cannot all be right."""

from collections.abc import Sequence

from relaylint.model.questions import Question
from relaylint.model.settings import Cause, Doubt

EMPTY_CELL = "n/a"
"""The answer that clears a cell: the table reads it as empty."""


def in_turn(questions: Sequence[Question]) -> Question:
    """Chains questions, so that each is asked once the one before is answered and the doubt still stands."""
    first, *rest = questions
    return first._replace(if_confirmed=in_turn(rest)) if rest else first


def suspect_cells(message: str, remedy: str, questions: Sequence[Question]) -> Doubt:
    """A doubt that any of several cells may be the cause of. `questions` asks for each, the likeliest first."""
    return Doubt(Cause.MISSING_DATA, message, remedy, questions=(in_turn(questions),))
