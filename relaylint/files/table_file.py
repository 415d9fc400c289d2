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
    shown_path = shown(path)
    if path.name.startswith("~$"):
        message = "is the lock file of an open workbook, not the workbook"
        raise InputError(InputProblem(message, f"Name {quoted(path.name[2:])} instead.", shown_path))
    source = Source(shown_path, read_bytes(path))
    if source.content.startswith((ZIP_MARK, COMPOUND_FILE_MARK)):
        from .workbook import read_workbook

        found = read_workbook(source)
    else:
        from .delimited import read_delimited

        found = [read_delimited(source, score)]
    tables = []
    for table in found:
        if not table.rows:
            continue
        header, below = find_header(table.rows, score)
        if score(header.cells):
            tables.append(table._replace(header=header, rows=list(_data_rows(header, table.rows[below:]))))
        elif pass_over:
            pass_over(table)
    return tables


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
