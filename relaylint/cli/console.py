"""Writing to the terminal or to a file, and the exit codes."""

import codecs
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NoReturn, TextIO

import click

from relaylint.model.errors import InputError, InputProblem
from relaylint.outputs.wording import printable

EXIT_FINDINGS = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130

_QUIET_S = 1.0
_NARROWEST_TERMINAL = 40
_SPELLINGS = {"×": "x", "−": "-", "√": "sqrt", "²": "^2", "³": "^3", "°": " deg", "≥": ">=", "≤": "<=", "Ω": "ohm"}


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Spells in ASCII the characters that a console's code page lacks."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(letter) or ascii(letter)[1:-1] for letter in letters), error.end


codecs.register_error("relaylint.spell", _spell)


def _colour() -> bool | None:
    """Whether the environment forbids or forces colour. With None, click colours only a terminal."""
    if os.environ.get("NO_COLOR"):
        return False
    return True if os.environ.get("FORCE_COLOR") else None


def _fitted(text: str, stream: TextIO | None) -> str:
    """The text, wrapped to the width of the terminal if the stream is one. COLUMNS overrides that width."""
    if stream is None or not stream.isatty():
        return text
    from .wrapping import wrapped

    columns = os.environ.get("COLUMNS", "")
    try:
        width = int(columns) if columns.isdecimal() else os.get_terminal_size(stream.fileno()).columns
    except OSError:
        return text
    # A terminal that does not know its size reports 0.
    return wrapped(text, max(width, _NARROWEST_TERMINAL)) if width else text


def _is_for_a_person() -> bool:
    """Whether the running command prints plain text. Programs read its other formats, even off a terminal."""
    context = click.get_current_context(silent=True)
    return context is None or context.params.get("output_format", "text") == "text"


def print_aside(text: str) -> None:
    """Prints a line that is no result, on standard error."""
    click.echo(_fitted(text, sys.stderr), err=True, color=_colour())


def print_problems(problems: Iterable[InputProblem]) -> None:
    for problem in problems:
        print_aside(f"{click.style('error', fg='red', bold=True)}: {printable(str(problem))}")


def finish(problems: Sequence[InputProblem], has_findings: bool = False) -> NoReturn:
    """Prints the input problems, and ends the command with its exit code."""
    print_problems(problems)
    if problems:
        raise click.exceptions.Exit(EXIT_BAD_INPUT)
    raise click.exceptions.Exit(EXIT_FINDINGS if has_findings else 0)


def as_utf8(text: str) -> bytes:
    """For results that another program reads. Windows would write redirected text in its local code page."""
    return text.encode("utf-8", "backslashreplace")


def emit(text: str | bytes, output: Path | None = None) -> None:
    """Writes results to standard output, or to a file. Text on a terminal is wrapped to its width."""
    if output and str(output) != "-":
        from relaylint.files.writing import write_atomically

        data = text if isinstance(text, bytes) else as_utf8(click.unstyle(text))
        write_atomically(output, data)
        return
    if isinstance(text, str) and _is_for_a_person():
        text = _fitted(text, sys.stdout)
    try:
        click.echo(text, nl=False, color=_colour())
    except BrokenPipeError:
        pass  # The reader, such as `head`, has seen all that it wants. The verdict still sets the exit code.
    except OSError as error:
        message = f"the results cannot be written: {error.strerror}"
        raise InputError(InputProblem(message, path="standard output")) from error


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A progress bar that appears on a terminal after a second, so that short runs never import rich."""
    started = time.monotonic()
    draw: Callable[[int, int], None] | None = None
    with ExitStack() as stack:

        def advance(done: int, total: int) -> None:
            nonlocal draw
            if draw is None and done < total and time.monotonic() - started > _QUIET_S and sys.stderr.isatty():
                draw = stack.enter_context(_visible_bar(description, total))
            if draw:
                draw(done, total)

        yield advance


@contextmanager
def _visible_bar(description: str, total: int) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=total)
        yield lambda done, total: bar.update(task, completed=done, total=total)
