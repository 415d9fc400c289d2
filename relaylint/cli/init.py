"""`relaylint init`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relaylint.files.reading import shown
from relaylint.model.settings import Cause
from relaylint.model.words import counted
from relaylint.outputs.wording import printable
from relaylint.project.adoption import Adoption, adopt

from .console import emit, finish, progress_bar

_PLACES_LISTED = 8
_HOOK = """\
  default_install_hook_types: [pre-commit, pre-merge-commit, pre-push]
  repos:
    - repo: local
      hooks:
        - id: relaylint
          name: relaylint
          entry: relaylint hook
          language: system
          always_run: true
          require_serial: true
          verbose: true"""


@click.command("init")
@click.argument("path", type=click.Path(exists=True, file_okay=False, path_type=Path), default=".")
@click.option(
    "--ratings",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    multiple=True,
    metavar="FILE",
    help="The planners' workbook, CSV or PSS/E case to take ratings from. Repeatable.",
)
def command(path: Path, ratings: tuple[Path, ...]) -> None:
    """Find the relays, and write a configuration and a facilities table to fill in.

    Run again, it adds rows for new relays and changes nothing that is there. With ratings files, it also
    fills in each empty `circuit` that the names settle.
    """
    with progress_bar("Reading") as progress:
        adoption = adopt(path, progress, ratings)
    emit("".join(printable(line) + "\n" for line in _lines(adoption)))
    finish(adoption.problems)


def _lines(adoption: Adoption) -> Iterator[str]:
    table, relays = shown(adoption.table), counted(adoption.added, "relay")
    if adoption.wrote_config:
        yield f"wrote {shown(adoption.wrote_config)}"
    if adoption.written_to is None:
        yield f"every relay has its row in {table}"
    elif adoption.written_to == adoption.table:
        yield f"added {relays} to {table}; check `kv` and `type`, which are read from the settings"
    else:
        yield f"{table} is a workbook, and was left as it is: paste in {relays} from {shown(adoption.written_to)}"
    yield from _section(
        "Columns, guessed from the headers. Check them: too low a rating passes a relay that fails.", adoption.mapping
    )
    yield from _section(
        f"Circuits, guessed from the relays' names. Check them, and correct them in {table}.", adoption.circuits
    )
    yield from _section("Left to fill in or settle:", _open_questions(adoption))
    yield from _section(
        "Groups that look like unused factory settings. They count until `groups` leaves them out:",
        adoption.factory_groups,
    )
    yield from ("", "Next: `relaylint check`, then `relaylint baseline` to accept today's violations.")
    yield from ("To guard commits, put this in .pre-commit-config.yaml and run `pre-commit install`:", "")
    yield from _HOOK.split("\n")


def _section(heading: str, lines: Sequence[str]) -> list[str]:
    if not lines:
        return []
    return ["", heading, *(f"  {line}" for line in lines)]


def _open_questions(adoption: Adoption) -> list[str]:
    """Each question once, with the rows or relays that it is about."""
    places_by_message: dict[str, list[str]] = {}
    for finding in adoption.open_questions:
        if finding.rule in (Cause.UNREADABLE, Cause.MISSING_FACILITY):
            continue
        is_in_table = finding.line and finding.path == shown(adoption.table)
        place = f"row {finding.line}" if is_in_table else finding.relay or finding.path
        places_by_message.setdefault(finding.message, []).append(place)
    return [f"{message} ({_first_few(places)})" for message, places in places_by_message.items()]


def _first_few(places: list[str]) -> str:
    places = list(dict.fromkeys(places))
    first, unlisted = ", ".join(places[:_PLACES_LISTED]), len(places) - _PLACES_LISTED
    return f"{first} and {unlisted:,} more" if unlisted > 0 else first
