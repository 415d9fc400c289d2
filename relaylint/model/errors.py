"""Mistakes in what the user gave us, as opposed to bugs."""

import os

from relaylint import __version__

from .records import NamedTuple


class InputProblem(NamedTuple):
    """One thing wrong with an input, where it is, and what to do about it."""

    message: str
    remedy: str = ""
    path: str = ""
    line: int | None = None

    def __str__(self) -> str:
        text = self.message
        if self.path and self.line:
            text = f"{self.path}:{self.line}: {text}"
        elif self.path:
            text = f"{self.path}: {text}"
        return f"{text}. {self.remedy}" if self.remedy else text


class InputError(Exception):
    """Bad usage, configuration, table or settings file. The command line prints its problems and exits with 2."""

    def __init__(self, *problems: InputProblem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def internal_problem(error: Exception, path: str = "") -> InputProblem:
    """A bug in relaylint as a one-line problem. With RELAYLINT_DEBUG set, the exception is raised instead."""
    if os.environ.get("RELAYLINT_DEBUG"):
        raise error
    import platform
    from importlib.metadata import version

    libraries = ", ".join(f"{name} {version(name)}" for name in ("click", "lxml", "pyparsing", "python-calamine"))
    remedy = (
        "This is a bug in relaylint. Report it to the repository that you installed from, with this message and the "
        "traceback that RELAYLINT_DEBUG=1 shows; send no settings that are confidential. "
        f"Versions: relaylint {__version__}, Python {platform.python_version()} on {platform.system()}, {libraries}."
    )
    return InputProblem(f"internal error ({type(error).__name__}: {error})", remedy, path)
