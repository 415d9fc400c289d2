"""The options of `relaylint calc`. Those named after a column of the facilities table are read as its cells are."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import click

from relaylint.files import quantities as units
from relaylint.files.cells import CellReader
from relaylint.files.notation import BadCell, Notation
from relaylint.files.quantities import Quantity
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError
from relaylint.model.ruleset import LacksData

from .calculation import GivenRatios

_Command = TypeVar("_Command", bound=Callable[..., None])
Values = Mapping[str, Any]

OHM = Quantity("ohm", units.OHMS, 0.001, 100_000).read
RATIOS = {"ct_ratio": "As 400 or 2000:5. Adds secondary amperes.", "pt_ratio": "With --ct-ratio, adds secondary ohms."}
format_option = click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="How to print the result."
)


def _read(read: CellReader[object], context: click.Context, option: click.Parameter, text: str | None) -> object:
    if text is None:
        return None
    notation = Notation()
    notation.separator = ","  # As in a comma-separated table, 3.594 has a decimal point and 1,200 has none.
    try:
        return read(text.strip(), notation)
    except BadCell as bad:
        raise click.BadParameter(f"{quoted(text)} {bad.problem}. {bad.remedy}") from bad


def option_name(column: str) -> str:
    return "--" + column.replace("_", "-")


def options_read_by(
    readers: Mapping[str, CellReader[object]], *groups: Mapping[str, str], required: tuple[str, ...] = ()
) -> Callable[[_Command], _Command]:
    """A decorator that gives a command options, each read by the reader of its name.

    Each group maps the options' names to their help texts.
    """

    def decorate(command: _Command) -> _Command:
        entries = list(chain.from_iterable(group.items() for group in groups))
        # click lists the option that was added last first.
        for name, help_text in reversed(entries):
            add = click.option(
                option_name(name),
                callback=partial(_read, readers[name]),
                metavar="VALUE",
                help=help_text,
                required=name in required,
            )
            command = add(command)
        return command

    return decorate


def ratios_of(values: Values) -> GivenRatios:
    ct, pt = values.get("ct_ratio"), values.get("pt_ratio")
    if pt and not ct:
        raise click.UsageError("--pt-ratio needs --ct-ratio.")
    return GivenRatios(ct and ct.value, pt and pt.value)


@contextmanager
def columns_as_options() -> Iterator[None]:
    """Turns the formulas' errors into usage errors, which name the option `--rating-a` for the column `rating_a`."""
    try:
        yield
    except LacksData as lack:
        raise click.UsageError(f"{_with_options(lack.doubt.message)}.") from lack
    except InputError as error:
        if error.problems[0].path:
            raise
        raise click.UsageError(_with_options(str(error))) from error


def _with_options(text: str) -> str:
    names = {parameter.name for parameter in click.get_current_context().command.params}
    return re.sub(r"`(\w+)`", lambda found: option_name(found[1]) if found[1] in names else found[0], text)
