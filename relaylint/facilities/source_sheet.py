"""One sheet of a ratings source: finding the columns that its entry maps, and reading them in a row."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import dropwhile
from typing import Any

from relaylint.files.cells import read_cell
from relaylint.files.headers import JoinedHeader
from relaylint.files.notation import BadCell, Notation
from relaylint.files.spelling import quoted, squashed, words
from relaylint.files.table import Row, Table, column_letters, with_unit
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputProblem
from relaylint.model.facility import CellProblem, ValuePlace, is_4_hour_rating
from relaylint.model.records import NamedTuple
from relaylint.model.words import listed

from .columns import KnownColumns
from .line_ends import distinguishing_columns, end_columns
from .rating_headers import POWER_UNITS, rating_in, unit_of
from .sheet_units import SheetUnits
from .sources import Given, ListedCircuit, name_key, without_season

_TWO_VOLTAGES = re.compile(r"(?i)([\d.,]+) ?(?:kv)? ?[/:-] ?([\d.,]+)(?: ?(?:kv)? ?[/:-] ?[\d.,]+)? ?(?:kv)?")
KV_IN_NAME = re.compile(r"(?i)(\d+(?:\.\d+)?) ?kv")


def header_indexes(headers: Sequence[str], wanted: str) -> list[int]:
    """The indexes of the columns with a header. Of `Identity` above `Name`, the lower part `Name` is enough."""
    name = squashed(wanted)
    whole = []
    by_lowest_part = []
    for index, header in enumerate(headers):
        if not header:
            continue
        if squashed(header) == name:
            whole.append(index)
        elif isinstance(header, JoinedHeader) and squashed(header.lowest) == name:
            by_lowest_part.append(index)
    return whole or by_lowest_part or _index_by_letters(headers, wanted)


def _index_by_letters(headers: Sequence[str], wanted: str) -> list[int]:
    """A column whose header is empty or stands twice goes by its letters, as in `column E`."""
    if not wanted.startswith("column "):
        return []
    names = [squashed(header) for header in headers]
    unnamed = [index for index, name in enumerate(names) if not name or names.count(name) > 1]
    return [index for index in unnamed if wanted == f"column {column_letters(index)}"]


def entry_header_score(entry: RatingsSource, cells: Sequence[str]) -> int:
    """One point for having any of the entry's headers, and one more for each that stands exactly once."""
    wanted = [*entry.key, *entry.columns.values(), *entry.select]
    # Most rows hold none of the headers, which one look at their texts shows.
    texts = "".join(map(squashed, cells))
    if not any(squashed(header) in texts for header in wanted):
        return 0
    counts = [len(header_indexes(cells, header)) for header in wanted]
    return 1 + counts.count(1) if any(counts) else 0


class _CircuitKind(NamedTuple):
    """What decides whether a listed circuit is in scope. None stands for what the row does not tell."""

    kv: float | None
    low_kv: float | None
    transformer: bool | None
    in_scope: bool | None


class SourceSheet:
    def __init__(self, table: Table, entry: RatingsSource, known: KnownColumns) -> None:
        self.table = table
        self.entry = entry
        self.units = SheetUnits(table)
        self._known = known
        self.problems = list(table.problems)
        self.keys = [index for index in map(self._index, entry.key) if index is not None]
        """The indexes of the columns that name a circuit."""
        found = {column: self._index(header) for column, header in entry.columns.items()}
        self.indexes = {column: index for column, index in found.items() if index is not None}
        """The index of each mapped column that this sheet has, by its name in the facilities table."""
        self._select: list[tuple[int, set[str]]] = []
        for header, values in entry.select.items():
            if (index := self._index(header)) is not None:
                self._select.append((index, set(map(name_key, values))))
        self.notation = Notation(table, list(self.indexes.values()))
        self.rating_indexes = [index for column, index in self.indexes.items() if is_4_hour_rating(column)]
        kind_columns = ("type", "low_kv", "in_scope", "kv")
        self._kind_indexes = {column: self.indexes[column] for column in kind_columns if column in self.indexes}
        self._cached_kind = cache(self._kind)  # A long list has few different kinds.

    def _index(self, header: str) -> int | None:
        indexes = header_indexes(self.table.header.cells, header)
        if len(indexes) > 1:
            problem = f"it stands twice, as columns {listed(map(column_letters, indexes))}"
            remedy = "Give each column a header of its own. A header over two rows is named by both."
            self.problems.append(self.table.problem(self.table.header.number, quoted(header), problem, remedy))
        return indexes[0] if indexes else None

    def indexes_under(self, headers: Iterable[str]) -> set[int]:
        indexes: set[int] = set()
        for header in headers:
            indexes.update(header_indexes(self.table.header.cells, header))
        return indexes

    def name(self, row: Row) -> str:
        return " ".join([without_season(row.cells[index]) for index in self.keys]).strip()

    @cached_property
    def ends(self) -> tuple[int, int] | None:
        """The indexes of the columns that hold a line's two ends."""
        return end_columns(self.table)

    @cached_property
    def key_holds_an_end(self) -> bool:
        return not set(self.keys).isdisjoint(self.ends or ())

    def name_from_other_end(self, row: Row) -> str:
        """The row's name with the columns of its two ends exchanged."""
        return " ".join([without_season(row.cells[self.opposite(index)]) for index in self.keys]).strip()

    def opposite(self, index: int) -> int:
        """For the column of one end, that of the other. Any other column stays."""
        if self.ends is None or index not in self.ends:
            return index
        left, right = self.ends
        return right if index == left else left

    @cached_property
    def distinguishing(self) -> list[int]:
        """The indexes of the columns that tell apart circuits with the same key."""
        mapped = [index for column, index in self.indexes.items() if column != "station"]
        return distinguishing_columns(self.table, self.keys, mapped)

    def selects(self, row: Row) -> bool:
        """Whether a row passes the entry's `select`."""
        return not self._select or all(name_key(row.cells[index]) in values for index, values in self._select)

    def _read(self, column: str, text: str) -> Any:
        """Reads a text as a cell of the facilities table."""
        reader = self._known.get(column)
        return read_cell(reader.read, text, self.notation) if reader else None

    def read_or_none(self, column: str, text: str) -> Any:
        try:
            return self._read(column, text)
        except BadCell:
            return None

    def _texts_by_column(self, column: str, text: str) -> dict[str, str]:
        """A cell gives its own column, except that `345/230` under `kv` gives a transformer and both its sides."""
        if column == "kv" and (sides := _TWO_VOLTAGES.fullmatch(text)):
            high, low = sorted(sides.groups(), key=lambda side: self.read_or_none("kv", side) or 0, reverse=True)
            return {"kv": high, "low_kv": low, "type": "transformer"}
        return {column: text}

    def place(self, row: Row, index: int) -> ValuePlace:
        table = self.table
        return ValuePlace(table.source.path, table.sheet, row.number, column_letters(index), table.header.cells[index])

    def values(self, row: Row) -> tuple[list[Given], list[CellProblem]]:
        """The values of a row's mapped cells, and a problem for each cell that cannot be read."""
        if problem := self._second_table_problem(row):
            return [], [CellProblem(problem)]
        values = []
        problems = []
        for mapped, index in self.indexes.items():
            place = self.place(row, index)
            for column, text in self._texts_by_column(*self.in_stated_unit(mapped, row, index)).items():
                try:
                    value = self._read(column, text)
                except BadCell as bad:
                    label = f"{place.letters}, {self.table.label(index, mapped)}"
                    message = f"{quoted(text)} {bad.problem}"
                    problems.append(CellProblem(self.table.problem(row.number, label, message, bad.remedy)))
                    continue
                if value is not None:
                    values.append(Given(column, value, str(text), place))
        return values, problems

    def in_stated_unit(self, column: str, row: Row, index: int) -> tuple[str, str]:
        """The column and text that a cell gives. A figure that the sheet states in MVA is not read as amperes."""
        text = row.cells[index]
        stem, _, column_unit = column.rpartition("_")
        if column_unit not in ("a", "mva") or not (unit := self.units.of_cell(row, index)):
            return column, text
        stated_unit = "mva" if unit in POWER_UNITS else "a"
        if column.startswith("rating_"):
            column, column_unit = f"{stem}_{stated_unit}", stated_unit
        if unit in ("ka", "kva") or stated_unit != column_unit:
            text = with_unit(text, unit)
        return column, text

    def _kind(self, cells: Sequence[str]) -> _CircuitKind:
        values = {}
        for mapped, cell in zip(self._kind_indexes, cells, strict=True):
            for column, text in self._texts_by_column(mapped, cell).items():
                values[column] = self.read_or_none(column, text)
        kv, low_kv = values.get("kv"), values.get("low_kv")
        transformer = None
        if values.get("type"):
            transformer = values["type"] == "transformer"
        elif low_kv and low_kv != kv:
            transformer = True
        return _CircuitKind(kv, low_kv, transformer, values.get("in_scope"))

    def circuit(self, row: Row, label_indexes: Sequence[int] = ()) -> ListedCircuit:
        """The circuit that a row lists. `label_indexes` are the columns that hold other names for it."""
        name = self.name(row)
        kind_cells = [row.cells[index] for index in self._kind_indexes.values()]
        kv, low_kv, transformer, in_scope = self._cached_kind(tuple(kind_cells))
        if kv is None and (in_name := KV_IN_NAME.search(name)):
            kv = float(in_name[1])
        label = name
        for index in label_indexes:
            label += f" {row.cells[index]}"
        ends = tuple(row.cells[index] for index in self.ends or ())
        station = row.cells[self.indexes["station"]] if "station" in self.indexes else ""
        return ListedCircuit(
            name, label, kv, low_kv, transformer, in_scope, self.table.sheet, row.number, ends, station
        )

    @cached_property
    def unmapped(self) -> list[int]:
        """The indexes of the columns that are not used and may hold ratings."""
        headers = enumerate(self.table.header.cells)
        used = {*self.indexes.values(), *self.keys}
        return [index for index, header in headers if index not in used and (not header or rating_in(header))]

    @property
    def has_unmapped_ratings(self) -> bool:
        headers = self.table.header.cells
        is_facilities_table = "file" in map(squashed, headers)
        return not is_facilities_table and any(headers[index] for index in self.unmapped)

    @cached_property
    def _second_header(self) -> Row | None:
        """The first row in which a mapped column of ratings holds the header of another rating."""
        headers = self.table.header.cells
        indexes = [index for column, index in self.indexes.items() if column.endswith(("_a", "_mva"))]
        # Rows between the header and the first circuit belong to the header, and may give the units.
        for row in dropwhile(lambda row: not self._has_figures(row, indexes), self.table.rows):
            for index in indexes:
                text = row.cells[index]
                if text[:1].isalpha() and _names_another_rating(text, headers[index]):
                    return row
        return None

    def _has_figures(self, row: Row, indexes: Sequence[int]) -> bool:
        return any(row.cells[index][:1].isdigit() for index in indexes)

    def _second_table_problem(self, row: Row) -> InputProblem | None:
        """A problem if the row stands under other headers than those by which its cells would be read."""
        header = self._second_header
        if header is None or header.number >= row.number:
            return None
        message = f"{self.table.place(header.number)} begins a second table, whose headers differ from the first's"
        return InputProblem(message, "Give it a sheet or file of its own.", self.table.source.path, header.number)


def _names_another_rating(text: str, header: str) -> bool:
    return bool(unit_of(text) and rating_in(text)) and not set(words(text)) <= set(words(header))
