"""The facilities table: what each relay's circuit must carry."""

import os
import posixpath
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from relaylint.files.cells import is_given, read_cell, read_date
from relaylint.files.notation import BadCell, Notation
from relaylint.files.reading import shown
from relaylint.files.spelling import quoted
from relaylint.files.table import Row, Table, column_letters, raise_problems, with_unit
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import CellProblem, Facility, ValuePlace
from relaylint.model.power import amperes_of
from relaylint.model.records import NamedTuple
from relaylint.model.results import Omission, Omitted
from relaylint.model.settings import Source
from relaylint.model.words import folded

from .columns import LOWEST_RATING_A, Columns, KnownColumns, is_circuit_mva

FORMAT_VERSION = 1
_TOTAL = r"(?i)(?:grand |sub-?)?totals?\b|sum\b"
_PROSE = r"(?i)[^/\\]*\s[^/\\]*(?<!\.\w{3})|\w[\w ]+:.*|notes?|remarks?|\*+ .*"


class FacilityTable(NamedTuple):
    rows: tuple[Facility, ...]
    source: Source
    left_out: tuple[Omission, ...]
    sheets: tuple[Table, ...] = ()
    """A CSV file's one table, or each sheet that was read. New rows follow their layout."""
    other_sheets: tuple[Table, ...] = ()
    """The sheets that are not empty, but have no header with a `file` column."""
    problems: tuple[InputProblem, ...] = ()
    """The cells that cannot be used. A row that names its relay also holds its own."""


def read_facilities(
    path: Path, of_standards: Columns, near: Collection[str] | None = None, *, allows_bad_cells: bool = False
) -> FacilityTable:
    """Reads the table, or raises one InputError with all of its problems.

    To save time, `near` can list file or folder names. Only the rows that may bear on those are then read. With
    `allows_bad_cells`, it raises only if the table's layout is damaged.
    """
    known = KnownColumns(of_standards)
    other_sheets: list[Table] = []
    found = read_tables(path, partial(_header_score, known), other_sheets.append)
    tables = _visible_tables(found, path)
    left_out = [_hidden_sheet_warning(table) for table in found if table.hidden]
    problems: list[InputProblem] = []
    is_damaged = False
    by_relay: dict[tuple[str, str], _ReadRow] = {}
    rows_to_read = [table.rows for table in tables] if near is None else _rows_near(tables, known, near)
    for table, rows in zip(tables, rows_to_read, strict=True):
        table.require_version(FORMAT_VERSION)
        reader = _SheetReader(table, known)
        for row in reader.read(rows):
            relay = (folded(posixpath.normpath(row.facility.file)), folded(row.facility.relay))
            first = by_relay.setdefault(relay, row)
            if first is not row:
                by_relay[relay] = reader.with_repeat(first, row)
        is_damaged = is_damaged or reader.is_damaged
        problems += sorted(reader.problems, key=lambda problem: problem.line or 0)
        left_out += reader.unused_parts()
    if is_damaged or not allows_bad_cells:
        raise_problems(problems)
    return FacilityTable(
        rows=tuple(row.facility for row in by_relay.values()),
        source=tables[0].source,
        left_out=tuple(left_out),
        sheets=tables,
        other_sheets=tuple(other_sheets),
        problems=tuple(problems),
    )


def _header_score(known: KnownColumns, cells: Sequence[str]) -> int:
    """The number of known columns that a row names; 0 if `file` is not among them."""
    names = {known.name_of(cell) for cell in cells if cell} - {None}
    return len(names) if "file" in names else 0


def _visible_tables(tables: Sequence[Table], path: Path) -> tuple[Table, ...]:
    visible = tuple(table for table in tables if not table.hidden)
    if visible:
        return visible
    message = "has no header row with a `file` column"
    if tables:
        message += " in a visible sheet"
    remedy = "Put the columns' names in one row, such as file, kv, rating_a. `relaylint init` writes such a table."
    raise InputError(InputProblem(message, remedy, shown(path)))


def _hidden_sheet_warning(table: Table) -> Omission:
    message = f"sheet {quoted(table.sheet)} is hidden, and was not read"
    problem = InputProblem(message, "Unhide or delete it.", table.source.path)
    return Omission.of(Omitted.TABLE_PART, problem, "table-column")


def _rows_near(tables: Sequence[Table], known: KnownColumns, near: Collection[str]) -> list[Sequence[Row]]:
    """For each table, the rows whose `file` may match a name in `near`, and the other rows of the same circuits."""
    glob_or_bare_folder = r"[*?\[]|^\W*$"
    names = [re.escape(folded(name)) for name in near]
    may_match = re.compile("|".join([glob_or_bare_folder, *names]), re.IGNORECASE)
    wanted_circuits = set()
    circuits_by_table = []
    for table in tables:
        indexes = table.columns(known.name_of, [])
        file_index = indexes["file"]
        circuit_index = indexes.get("circuit", file_index)
        circuits = []
        for row in table.rows:
            file = folded(row.cells[file_index])
            circuit = folded(row.cells[circuit_index]) or file  # A row that names no circuit stands alone.
            circuits.append(circuit)
            if may_match.search(file):
                wanted_circuits.add(circuit)
        circuits_by_table.append(circuits)
    chosen: list[Sequence[Row]] = []
    for table, circuits in zip(tables, circuits_by_table, strict=True):
        chosen.append([row for row, circuit in zip(table.rows, circuits, strict=True) if circuit in wanted_circuits])
    return chosen


class _ReadRow(NamedTuple):
    facility: Facility
    values: Mapping[str, Any]
    """The value of each filled cell, by column. Unlike `facility`, this keeps a value that equals the default."""
    table: Table


class _ColumnReader(NamedTuple):
    name: str
    cell_index: int
    read: Callable[[str], object]


class _SheetReader:
    """Turns one table's rows into facilities, and collects its problems."""

    def __init__(self, table: Table, known: KnownColumns) -> None:
        self._table = table
        self._known = known
        self.problems = list(table.problems)
        self._indexes = table.columns(known.name_of, self.problems)
        self.is_damaged = bool(self.problems)
        """Whether some row or header does not fit the table's layout."""
        columns = {name: column for name in self._indexes if (column := known.get(name))}
        self._number_indexes = [self._indexes[name] for name, column in columns.items() if column.holds_figures]
        date_indexes = [self._indexes[name] for name, column in columns.items() if column.read is read_date]
        notation = Notation(table, self._number_indexes, date_indexes)
        self._readers = []
        for name, column in columns.items():
            # Most columns repeat a few values. The cache is `typed`, since a stored 1.200 and a typed one may differ.
            read = lru_cache(None, typed=True)(partial(read_cell, column.read, notation=notation))
            self._readers.append(_ColumnReader(name, self._indexes[name], read))
        self._defaults = {name: column.empty for name, column in columns.items()}
        self._circuit_mva_columns = [name for name in columns if is_circuit_mva(name)]
        self._places = {
            name: ValuePlace(table.source.path, table.sheet, None, column_letters(index), table.header.cells[index])
            for name, index in self._indexes.items()
        }
        self._remarks: list[Omission] = []
        self._titles = _distinct_titles(table.header.cells)

    def read(self, rows: Sequence[Row]) -> Iterator[_ReadRow]:
        """The rows that name a relay."""
        table = self._table
        origin = {"table": table.source.path, "sheet": table.sheet, "places": self._places}
        for row in rows:
            if self._is_remark(row):
                self._note_remark(row)
                continue
            values, problems = self._values(row)
            self.problems += [cell.problem for cell in problems]
            if "file" not in values:
                continue
            cells = {title: str(cell) for title, cell in zip(self._titles, row.cells, strict=True) if cell}
            # A cell that spells out the default, such as `line`, must leave the row equal to one without it.
            given = {name: value for name, value in values.items() if value != self._defaults[name]}
            facility = Facility(row=row.number, cells=cells, **origin, **given)
            yield _ReadRow(facility.with_cell_problems(*problems), values, table)

    def _is_remark(self, row: Row) -> bool:
        """Whether a row is a title, a footnote, a row of units or a total, and so describes no relay."""
        file = row.cells[self._indexes["file"]]
        has_kv = "kv" in self._indexes and row.cells[self._indexes["kv"]][:1].isdigit()
        if file:
            return not has_kv and self._is_note(file, row)
        has_figures = any(row.cells[index][:1].isdigit() for index in self._number_indexes)
        is_total = not has_kv and any(re.match(_TOTAL, cell) for cell in row.cells)
        return is_total or not has_figures

    def _is_note(self, file: str, row: Row) -> bool:
        """Whether the `file` cell holds words, not a path. A note under the table often begins in that column."""
        is_alone = not any(row.cells[index] for name, index in self._indexes.items() if name != "file")
        if re.match(_TOTAL, file) or (is_alone and re.fullmatch(_PROSE, file)):
            folder = os.path.dirname(self._table.source.path)
            return not os.path.lexists(os.path.join(folder, file))
        return False

    def _note_remark(self, row: Row) -> None:
        text = " ".join(filter(None, row.cells))
        reason = f"{self._table.place(row.number)} is taken for a remark or a total: {quoted(text)}"
        self._remarks.append(Omission(Omitted.REMARK, self._table.source.path, reason, row.number))

    def _values(self, row: Row) -> tuple[dict[str, Any], list[CellProblem]]:
        """A row's values by column, and a problem for each cell that gives none or does not fit the others."""
        values: dict[str, Any] = {}
        problems = []
        for name, index, read in self._readers:
            text = row.cells[index]
            if not text:
                continue
            if name.endswith(("_a", "_mva")) and (unit := self._table.format_units.get((row.number, index))):
                text = with_unit(text, unit)
            try:
                value = read(text)
            except BadCell as bad:
                problems.append(self._problem(row.number, name, f"{quoted(text)} {bad.problem}", bad.remedy))
                continue
            if value is not None:
                values[name] = value
        if not is_given(row.cells[self._indexes["file"]]):
            remedy = "Name the relay's export, or delete the row."
            problems.append(self._problem(row.number, "file", "it is empty", remedy))
        return values, [*problems, *self._misfits(row.number, values)]

    def _misfits(self, row: int, values: Mapping[str, Any]) -> Iterator[CellProblem]:
        """A problem for each value that does not fit the row's voltage."""
        kv, low_kv = values.get("kv"), values.get("low_kv")
        if not kv:
            return
        if low_kv and low_kv > kv:
            problem = f"{low_kv:g} kV is above the {kv:g} kV of `kv`"
            yield self._problem(row, "low_kv", problem, "Give the high side in `kv`.")._replace(
                columns=("kv", "low_kv")
            )
        for name in self._circuit_mva_columns:
            mva = values.get(name)
            if mva and (amperes := amperes_of(mva, low_kv or kv)) < LOWEST_RATING_A:
                problem = f"{mva:g} MVA is only {amperes:.1f} A at this voltage"
                yield self._problem(row, name, problem, "Check its unit and decimal mark.")

    def _problem(self, row: int, name: str, problem: str, remedy: str) -> CellProblem:
        label = self._table.label(self._indexes[name], name) if name in self._indexes else quoted(name)
        return CellProblem(self._table.problem(row, label, problem, remedy), (name,))

    def with_repeat(self, first: _ReadRow, again: _ReadRow) -> _ReadRow:
        """A relay's first row, with the problems of a second one. The second may only repeat the first."""
        if first.facility.cell_problems or again.facility.cell_problems:
            return first._replace(facility=first.facility.with_cell_problems(*again.facility.cell_problems))
        names = [name for name in {**first.values, **again.values} if name not in ("file", "relay")]
        differing = [name for name in names if first.values.get(name) != again.values.get(name)]
        if not differing:
            return first
        place = first.table.place(first.facility.row or 0)
        message = f"{place} is for {quoted(again.facility.file)} too, and differs here"
        if len(differing) > 1:
            message += f", as in {', '.join(differing[1:])}"
        remedy = "Keep one row for each relay. Where a file holds several, name each in the `relay` column."
        problem = self._problem(again.facility.row or 0, differing[0], message, remedy).problem
        self.problems.append(problem)
        return first._replace(facility=first.facility.with_cell_problems(CellProblem(problem)))

    def unused_parts(self) -> Iterator[Omission]:
        """Warnings about unknown columns and struck-through cells, and the rows that were taken for remarks."""
        table = self._table
        if table.struck or len(self._indexes) < len(table.header.cells):
            from .unused import struck_cells, unused_columns  # Most tables have neither, and start faster without it.

            yield from unused_columns(table, self._known, self._indexes)
            if table.struck:
                yield from struck_cells(table, self._indexes)
        yield from self._remarks


def _distinct_titles(headers: Sequence[str]) -> list[str]:
    """The headers, with the column's letter added to each that is empty or repeats an earlier one."""
    titles: dict[str, None] = {}
    for index, header in enumerate(headers):
        title = header
        if not header or header in titles:
            title = f"{header} (column {column_letters(index)})".lstrip()
        titles[title] = None
    return list(titles)
