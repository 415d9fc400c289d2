"""From an element table's rows to relays. A problem in its structure stops the reading; a bad value is a doubt."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from relaylint.files.cells import is_given, read_cell, read_groups, read_text
from relaylint.files.notation import BadCell, Notation
from relaylint.files.reading import shown
from relaylint.files.spelling import nearly, quoted
from relaylint.files.table import Table, raise_problems
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.relay import Relay
from relaylint.model.settings import Stated

from .builder import build_group
from .columns import COLUMNS, FORMAT_VERSION, NUMBERS, SETTABLE, column_name
from .detect import header_score
from .entry import CellFinder, WrittenRow
from .focus import GroupRows

_DESCRIPTIVE = ("model", "station", "reason", "format_version")


def read_relays(path: Path) -> list[Relay]:
    problems: list[InputProblem] = []
    by_relay: dict[str, list[WrittenRow]] = {}
    for table in read_tables(path, header_score):
        table.require_version(FORMAT_VERSION)
        if table.hidden:
            message = f"sheet {quoted(table.sheet)} holds elements, but is hidden"
            problems.append(InputProblem(message, "Unhide it if it counts, or else delete it.", table.source.path))
        for line in _lines(table, problems):
            by_relay.setdefault(read_text(line.cells.get("relay", ""), line.notation).upper(), []).append(line)
    if len(by_relay) > 1:
        for line in by_relay.pop("", ()):
            problems.append(
                _problem(line, "relay", "it is empty, and other rows name relays", "Fill it in on every row.")
            )
    distinct = [list(_distinct(lines, problems)) for lines in by_relay.values()]
    raise_problems(sorted(problems, key=lambda problem: problem.line or 0))
    if not distinct:
        raise InputError(
            InputProblem("is an element table with no elements", "Add a row for each element.", shown(path))
        )
    return [_relay(lines, path) for lines in distinct]


def _problem(line: WrittenRow, column: str, problem: str, remedy: str) -> InputProblem:
    return line.table.problem(line.number, quoted(column), problem, remedy)


def _lines(table: Table, problems: list[InputProblem]) -> Iterator[WrittenRow]:
    problems += table.problems
    indexes = table.columns(column_name, problems)
    absent = [name for name in COLUMNS if name not in indexes and name not in _DESCRIPTIVE]
    for header in table.header.cells:
        # Passing over a misspelt offset or supervision would change the verdict.
        if header and not column_name(header) and (meant := nearly(header, absent)):
            remedy = f"Did you mean `{meant}`? If not, give it a name that is less alike."
            problems.append(table.problem(table.header.number, quoted(header), "it is not known", remedy))
    notation = Notation(table, [indexes[name] for name in NUMBERS if name in indexes])
    find = CellFinder(table.dialect.separator) if table.dialect else None
    places = {name: Stated(find, index) for name, index in indexes.items()}
    for row in table.rows:
        cells = {name: row.cells[index] for name, index in indexes.items() if is_given(row.cells[index])}
        line = WrittenRow(table, notation, row.number, cells, places, ())
        if "element" not in cells:
            if "function" in cells or any(cells.get(name, "")[:1].isdigit() for name in NUMBERS):
                problems.append(_problem(line, "element", "it is empty", "Name the element, such as 21Z3."))
        elif any(mark in line.name for mark in ",;=\n"):
            problem = f"{quoted(line.name)} holds a comma, semicolon, equals sign or line break"
            problems.append(_problem(line, "element", problem, "Choose a name without."))
        else:
            yield from _identified(line, problems)


def _identified(line: WrittenRow, problems: list[InputProblem]) -> Iterator[WrittenRow]:
    """The line with its groups, if its `relay`, `element` and `groups` can be read."""
    column = ""
    try:
        for column in ("relay", "element"):
            read_cell(read_text, line.cells.get(column, ""), line.notation)
        column = "groups"
        yield line._replace(groups=read_cell(read_groups, line.cells.get(column, ""), line.notation) or ())
    except BadCell as bad:
        problems.append(_problem(line, column, f"{quoted(line.cells[column])} {bad.problem}", bad.remedy))


def _distinct(lines: Sequence[WrittenRow], problems: list[InputProblem]) -> Iterator[WrittenRow]:
    """A group has each element once. A row that only repeats another is dropped."""
    by_name: dict[str, list[WrittenRow]] = {}
    for line in lines:
        earlier = by_name.setdefault(line.name.upper(), [])
        overlapping = (one for one in earlier if not one.groups or not line.groups or {*one.groups} & {*line.groups})
        twin = next(overlapping, None)
        if twin is None:
            earlier.append(line)
            yield line
        elif twin.cells != line.cells:
            problem = f"{twin.table.place(twin.number)} gives {quoted(line.name)} too, with other values"
            problems.append(_problem(line, "element", problem, "Keep one row, or give each its own name or `groups`."))


def _relay(lines: Sequence[WrittenRow], path: Path) -> Relay:
    def first(column: str) -> str:
        return next((read_text(line.cells[column], line.notation) for line in lines if column in line.cells), "")

    source = lines[0].table.source
    return Relay(
        path=source.path,
        name=first("relay") or path.stem,
        model=first("model") or "unnamed model",
        format="element table",
        sources=(source,),
        # Rows for all groups also stand for the first, even if only a later one has rows of its own.
        groups=tuple(sorted({number for line in lines for number in line.groups or (1,)})),
        build=partial(build_group, cache(partial(GroupRows, lines))),
        has_setting=partial(_has_setting, lines),
        selector=first("relay"),
        transformer=bool(first("winding")),
        station=first("station"),
    )


def _has_setting(lines: Sequence[WrittenRow], key: str) -> bool:
    element, _, column = key.rpartition(".")
    if column.lower() not in SETTABLE:
        return False
    return any(line.name.upper() == element if element else column.lower() in line.cells for line in lines)
