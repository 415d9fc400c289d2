"""Reads the tables of a file, whether it is a workbook or delimited text."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from .headers import find_header
from .reading import COMPOUND_FILE_MARK, ZIP_MARK, read_bytes, shown
from .spelling import quoted
from .table import HeaderScore, Row, Table


def read_tables(path: Path, score: HeaderScore, pass_over: Callable[[Table], None] | None = None) -> list[Table]:
    """A table for the CSV file, or for each sheet, in which `score` finds a header.

    `pass_over` is called with each sheet that has rows but no such header.
    """
    tables = []
    for sheet in read_sheets(path, score):
        if table := with_header(sheet, score):
            tables.append(table)
        elif pass_over:
            pass_over(sheet)
    return tables


def read_sheets(path: Path, score: HeaderScore) -> list[Table]:
    """The sheets that have rows, with no header set apart yet. `score` serves to find a CSV file's separator."""
    shown_path = shown(path)
    if path.name.startswith("~$"):
        message = "is the lock file of an open workbook, not the workbook"
        raise InputError(InputProblem(message, f"Name {quoted(path.name[2:])} instead.", shown_path))
    source = Source(shown_path, read_bytes(path))
    if source.content.startswith((ZIP_MARK, COMPOUND_FILE_MARK)):
        from .workbook import read_workbook

        sheets = read_workbook(source)
    else:
        from .delimited import read_delimited

        sheets = (read_delimited(source, score),)
    return [sheet for sheet in sheets if sheet.rows]


def with_header(sheet: Table, score: HeaderScore) -> Table | None:
    """The sheet as a table under the header that `score` finds; None if it finds none."""
    header, below = find_header(sheet.rows, score)
    if not score(header.cells):
        return None
    above = [row for row in sheet.rows[:below] if row.number < header.number]
    return sheet._replace(header=header, rows=list(_data_rows(header, sheet.rows[below:])), above=above)


def _data_rows(header: Row, rows: Sequence[Row]) -> Iterator[Row]:
    """The rows at the header's width, without comments and the repeated headers of tables pasted together."""
    width = len(header.cells)
    for row in rows:
        if len(row.cells) != width:
            padding = [""] * (width - len(row.cells))
            row = Row(row.number, [*row.cells[:width], *padding])
        is_comment = row.cells[0].startswith("# ") and not any(row.cells[1:])
        if row.cells != header.cells and not is_comment:
            yield row
