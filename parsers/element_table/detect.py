"""Telling an element table from the other tables and documents in a repository."""

from collections.abc import Sequence
from pathlib import Path

from relaylint.files.delimited import find_separator
from relaylint.files.reading import ZIP_MARK, read_bytes, shown
from relaylint.files.spelling import quoted, squashed
from relaylint.files.table import Table
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem

from ..kit.format import Head, is_markdown
from .columns import MAIN_SETTINGS, column_name


def header_score(cells: Sequence[str]) -> int:
    """How many of a row's cells name our columns. It is 0 unless the row can be an element table's header."""
    names = {column_name(cell) for cell in cells if cell} - {None}
    if not {"element", "function"} <= names or names.isdisjoint((*MAIN_SETTINGS, "units")):
        return 0
    # A facilities table names files, whatever other columns its owner has added.
    return 0 if "file" in map(squashed, cells) else len(names)


def in_text(text: str) -> bool:
    return not is_markdown(text) and find_separator(text.split("\n"), header_score) is not None


def in_workbook(head: Head) -> bool:
    from relaylint.files.workbook_survey import may_mention

    try:
        if not may_mention(read_bytes(head.path), shown(head.path), (b"element", b"function")):
            return False
        return bool(read_tables(head.path, header_score))
    except InputError:
        # Other people's workbooks may be locked or huge. One that is named like ours is read, to report the problem.
        return "element" in head.path.name.lower() and head.path.suffix.lower().startswith((".xls", ".ods"))


def near_misses(path: Path) -> list[InputProblem]:
    """A problem for each table or sheet that has an element table's settings, but lacks the header of one."""
    try:
        if not _may_hold_settings(path):
            return []
        tables = read_tables(path, _likeness)
    except InputError:
        return []
    return [_near_miss(table, path) for table in tables if not header_score(table.header.cells)]


def _may_hold_settings(path: Path) -> bool:
    """A quick test that spares most workbooks from being opened."""
    data = read_bytes(path)
    if not data.startswith(ZIP_MARK):
        return True
    from relaylint.files.workbook_survey import may_mention_any

    return may_mention_any(data, shown(path), (b"reach", b"pickup"))


def _likeness(cells: Sequence[str]) -> int:
    """A more lenient `header_score`: one main setting and one column that describes an element are enough."""
    names = {column_name(cell) for cell in cells if cell}
    has_main_setting = not names.isdisjoint(MAIN_SETTINGS)
    describes_element = not names.isdisjoint(("element", "function", "shape", "units"))
    if (has_main_setting and describes_element) or header_score(cells):
        return len(names)
    return 0


def _near_miss(table: Table, path: Path) -> InputProblem:
    name = f"sheet {quoted(table.sheet)}" if table.sheet else path.name
    remedy = "Give it the columns `element` and `function`, and no column `file`."
    return InputProblem(
        f"{name} is like an element table, but not read", remedy, table.source.path, table.header.number
    )
