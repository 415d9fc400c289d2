"""Reads an element table as relays. A problem in its structure stops the reading, but a bad value is only a doubt."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path

from relaylint.files.cells import is_given, read_cell, read_groups, read_text
from relaylint.files.notation import BadCell, Notation
from relaylint.files.reading import shown
from relaylint.files.spelling import nearly, quoted
from relaylint.files.table import Table, raise_problems
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.relay import Adjustments, Relay
from relaylint.model.settings import Stated

from ..kit.cell_finder import CellFinder
from .builder import build_group
from .columns import COLUMNS, FORMAT_VERSION, NUMBERS, SETTABLE, column_name
from .detect import header_score
from .focus import GroupRows
from .rows import ElementRow, WrittenRow

_DESCRIPTIVE = ("model", "station", "reason", "format_version")


def read_relays(path: Path) -> list[Relay]:
    problems: list[InputProblem] = []
    rows_by_relay = rows_by_relay_name(path, problems)
    if len(rows_by_relay) > 1:
        for written in rows_by_relay.pop("", ()):
            problem = "it is empty, and other rows name relays"
            problems.append(_problem(written, "relay", problem, "Fill it in on every row."))
    rows_of_each = [list(_without_repeats(written_rows, problems)) for written_rows in rows_by_relay.values()]
    raise_problems(sorted(problems, key=lambda problem: problem.line or 0))
    if not rows_of_each:
        message = "is an element table with no elements"
        raise InputError(InputProblem(message, "Add a row for each element.", shown(path)))
    return [_relay(written_rows, path) for written_rows in rows_of_each]


def rows_by_relay_name(path: Path, problems: list[InputProblem]) -> dict[str, list[WrittenRow]]:
    """The rows of all the file's sheets, by their `relay` in upper case."""
    rows_by_relay: dict[str, list[WrittenRow]] = {}
    for table in read_tables(path, header_score):
        table.require_version(FORMAT_VERSION)
        if table.hidden:
            message = f"sheet {quoted(table.sheet)} holds elements, but is hidden"
            problems.append(InputProblem(message, "Unhide it if it counts, or else delete it.", table.source.path))
        for written in _element_rows(table, problems):
            relay = read_text(written.cells.get("relay", ""), written.notation)
            rows_by_relay.setdefault(relay.upper(), []).append(written)
    return rows_by_relay


def _problem(written: WrittenRow, column: str, problem: str, remedy: str) -> InputProblem:
    return written.table.problem(written.number, quoted(column), problem, remedy)


def _element_rows(table: Table, problems: list[InputProblem]) -> Iterator[WrittenRow]:
    problems += table.problems
    indexes = table.columns(column_name, problems)
    problems += _misspelt_headers(table, indexes)
    notation = Notation(table, [indexes[name] for name in NUMBERS if name in indexes])
    find = CellFinder(table.dialect.separator) if table.dialect else None
    places = {name: Stated(find, index) for name, index in indexes.items()}
    for record in table.rows:
        cells = {name: record.cells[index] for name, index in indexes.items() if is_given(record.cells[index])}
        written = WrittenRow(table, notation, record.number, cells, places, groups=())
        if "element" not in cells:
            if _holds_settings(written):
                problems.append(_problem(written, "element", "it is empty", "Name the element, such as 21Z3."))
        elif any(mark in written.name for mark in ",;=\n"):
            problem = f"{quoted(written.name)} holds a comma, semicolon, equals sign or line break"
            problems.append(_problem(written, "element", problem, "Choose a name without."))
        elif identified := _with_groups(written, problems):
            yield identified


def _misspelt_headers(table: Table, indexes: Mapping[str, int]) -> Iterator[InputProblem]:
    """Headers that nearly name one of our columns. Passing over a misspelt offset would change the verdict."""
    absent = [name for name in COLUMNS if name not in indexes and name not in _DESCRIPTIVE]
    for header in table.header.cells:
        if header and not column_name(header) and (meant := nearly(header, absent)):
            remedy = f"Did you mean `{meant}`? If not, give it a name that is less alike."
            yield table.problem(table.header.number, quoted(header), "it is not known", remedy)


def _holds_settings(written: WrittenRow) -> bool:
    """Whether a row has a function or a number, and so is more than a heading or a remark."""
    return "function" in written.cells or any(written.cells.get(name, "")[:1].isdigit() for name in NUMBERS)


def _with_groups(written: WrittenRow, problems: list[InputProblem]) -> WrittenRow | None:
    """The row with its groups filled in. It is None if its `relay`, `element` or `groups` cannot be read."""
    column = ""
    try:
        for column in ("relay", "element"):
            read_cell(read_text, written.cells.get(column, ""), written.notation)
        column = "groups"
        groups = read_cell(read_groups, written.cells.get(column, ""), written.notation)
    except BadCell as bad:
        problems.append(_problem(written, column, f"{quoted(written.cells[column])} {bad.problem}", bad.remedy))
        return None
    return written._replace(groups=groups or ())


def _without_repeats(written_rows: Sequence[WrittenRow], problems: list[InputProblem]) -> Iterator[WrittenRow]:
    """A group may have each element once. An exact repeat is dropped, and a repeat with other values is a problem."""
    by_name: dict[str, list[WrittenRow]] = {}
    for written in written_rows:
        namesakes = by_name.setdefault(written.name.upper(), [])
        twin = next((earlier for earlier in namesakes if _share_a_group(earlier, written)), None)
        if twin is None:
            namesakes.append(written)
            yield written
        elif twin.cells != written.cells:
            problem = f"{twin.table.place(twin.number)} gives {quoted(written.name)} too, with other values"
            problems.append(
                _problem(written, "element", problem, "Keep one row, or give each its own name or `groups`.")
            )


def _share_a_group(first: WrittenRow, second: WrittenRow) -> bool:
    if not first.groups or not second.groups:
        return True
    return not set(first.groups).isdisjoint(second.groups)


def _relay(written_rows: Sequence[WrittenRow], path: Path) -> Relay:
    source = written_rows[0].table.source
    name = _first_filled(written_rows, "relay")
    groups: set[int] = set()
    for written in written_rows:
        # A row for all groups gives the relay a group 1, even if other rows name only later groups.
        groups.update(written.groups or (1,))
    struck_rows = [ElementRow(written, Adjustments()) for written in written_rows if written.struck]
    return Relay(
        path=source.path,
        name=name or path.stem,
        model=_first_filled(written_rows, "model") or "unnamed model",
        format="element table",
        sources=(source,),
        groups=tuple(sorted(groups)),
        build=partial(build_group, cache(partial(GroupRows, written_rows))),
        has_setting=partial(_has_setting, written_rows),
        selector=name,
        transformer=bool(_first_filled(written_rows, "winding")),
        station=_first_filled(written_rows, "station"),
        doubts=tuple(doubt for row in struck_rows if (doubt := row.doubt_if_struck())),
    )


def _first_filled(written_rows: Sequence[WrittenRow], column: str) -> str:
    for written in written_rows:
        if column in written.cells:
            return read_text(written.cells[column], written.notation)
    return ""


def _has_setting(written_rows: Sequence[WrittenRow], key: str) -> bool:
    """Whether `--set` can address `Z2.REACH_OHM`, which needs a row Z2, or `REACH_OHM`, which needs a filled cell."""
    element, _, column = key.rpartition(".")
    column = column.lower()
    if column not in SETTABLE:
        return False
    if element:
        return any(written.name.upper() == element for written in written_rows)
    return any(column in written.cells for written in written_rows)
