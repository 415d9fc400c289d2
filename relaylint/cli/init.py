"""`relaylint init`."""

from collections.abc import Iterator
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
    if adoption.mapping:
        yield from ("", "Columns, guessed from the headers. Check them: too low a rating passes a relay that fails.")
        yield from (f"  {line}" for line in adoption.mapping)
    if adoption.circuits:
        yield from ("", f"Circuits, guessed from the relays' names. Check them, and correct them in {table}.")
        yield from (f"  {line}" for line in adoption.circuits)
    places: dict[str, dict[str, None]] = {}
    for finding in adoption.open_questions:
        if finding.rule not in (Cause.UNREADABLE, Cause.MISSING_FACILITY):
            where = f"row {finding.line}" if finding.path == table and finding.line else finding.relay or finding.path
            places.setdefault(finding.message, {})[where] = None
    if places:
        yield from ("", "Left to fill in or settle:")
    for message, where_listed in places.items():
        more = f" and {len(where_listed) - _PLACES_LISTED:,} more" if len(where_listed) > _PLACES_LISTED else ""
        yield f"  {message} ({', '.join(list(where_listed)[:_PLACES_LISTED])}{more})"
    if adoption.factory_groups:
        yield from ("", "Groups that look like unused factory settings. They count until `groups` leaves them out:")
        yield from (f"  {remark}" for remark in adoption.factory_groups)
    yield from ("", "Next: `relaylint check`, then `relaylint baseline` to accept today's violations.")
    yield from ("To guard commits, put this in .pre-commit-config.yaml and run `pre-commit install`:", "")
    yield from _HOOK.split("\n")
