"""`relaylint init`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relaylint.files.reading import shown
from relaylint.model.results import Audit, Omitted
from relaylint.model.words import counted
from relaylint.outputs.wording import printable
from relaylint.project.adoption import Adoption, adopt

from .console import emit, finish, progress_bar

_LINES_LISTED = 8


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
    """Find the relays, and write a configuration and a facilities table.

    Run again, it adds rows for new relays and changes nothing that is there. With ratings files, it also
    fills in each empty `circuit` about which the names leave no doubt. `relaylint questions` asks the rest.
    """
    with progress_bar("Reading") as progress:
        adoption = adopt(path, progress, ratings)
    emit("".join(printable(line) + "\n" for line in _lines(adoption)))
    finish(adoption.problems)


def _lines(adoption: Adoption) -> Iterator[str]:
    table = shown(adoption.table)
    for path in adoption.files_written:
        yield f"wrote {shown(path)}"
    yield _rows_line(adoption)
    if adoption.mapping:
        yield from (
            "",
            "Ratings columns, guessed from the headers. Check them: too low a rating passes a relay that fails.",
        )
        yield from (f"  {line}" for line in adoption.mapping)
    circuits = [f"{relay_id}: {circuit.description}" for relay_id, circuit in adoption.circuits]
    yield from _section(f"{counted(len(circuits), 'circuit')} matched by name:", circuits)
    if adoption.cells_to_type:
        yield from ("", f"{table} is a workbook, which relaylint never rewrites. Open it, and then:")
        yield from (f"  {line}" for line in adoption.cells_to_type)
    withheld = [f"{relay_id}: {doubt.why}" for relay_id, doubt in adoption.rows.withheld.items()]
    yield from _section("These get no row until you say that they are in service:", withheld)
    yield from _section("These were not read:", _unread(adoption.audit))
    yield from ("", _next_step(adoption.audit))


def _rows_line(adoption: Adoption) -> str:
    table, rows = shown(adoption.table), adoption.rows
    relays = counted(rows.added, "relay")
    if rows.written_to is None:
        return f"added no row to {table}"
    if rows.written_to != adoption.table:
        return f"{table} is a workbook, and was left as it is: paste in {relays} from {shown(rows.written_to)}"
    return f"added {relays} to {table}; check `kv` and `type`, which are read from the settings"


def _section(heading: str, lines: Sequence[str]) -> list[str]:
    if not lines:
        return []
    if len(lines) > _LINES_LISTED + 1:
        lines = [*lines[:_LINES_LISTED], f"and {len(lines) - _LINES_LISTED:,} more"]
    return ["", heading, *(f"  {line}" for line in lines)]


def _unread(audit: Audit) -> list[str]:
    """What may hold settings or ratings."""
    kinds = (Omitted.SETTINGS, Omitted.TABLE_PART)
    return [f"{part.path}: {part.reason}" for part in audit.left_out if part.rule and part.kind in kinds]


def _next_step(audit: Audit) -> str:
    if not audit.questions:
        return "Next: `relaylint check`. There is nothing for `relaylint questions` to ask."
    return f"Next, to answer {counted(len(audit.questions), 'open question')}: `relaylint questions`"
