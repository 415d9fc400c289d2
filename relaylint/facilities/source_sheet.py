"""One sheet of a ratings source: its mapped columns, the values of a row, and what it holds besides."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import takewhile
from typing import Any

from relaylint.files.cells import is_given, read_cell
from relaylint.files.headers import JoinedHeader
from relaylint.files.notation import BadCell, Notation
from relaylint.files.spelling import quoted, squashed, words
from relaylint.files.table import Row, Table, column_letters
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputProblem
from relaylint.model.facility import ValuePlace
from relaylint.model.results import Omission, Omitted
from relaylint.model.words import listed

from .columns import KnownColumns
from .rating_headers import NORMAL_H, SHORT_TIME_H, RatingHeader, rating_in, unit_of
from .sources import Given, ListedCircuit, name_key
from .unused import struck_cells

_TWO_VOLTAGES = re.compile(r"(?i)([\d.,]+) ?(?:kv)? ?[/:-] ?([\d.,]+)(?: ?(?:kv)? ?[/:-] ?[\d.,]+)? ?(?:kv)?")
KV_IN_NAME = re.compile(r"(?i)(\d+(?:\.\d+)?) ?kv")


def header_indexes(headers: Sequence[str], wanted: str) -> list[int]:
    """The columns under a header. The heading that spans it, as `Identity` may span `Name`, can be left out."""
    name = squashed(wanted)
    exact = [index for index, header in enumerate(headers) if header and squashed(header) == name]
    joined = ((index, header) for index, header in enumerate(headers) if isinstance(header, JoinedHeader))
    return exact or [index for index, header in joined if header and squashed(header.lowest) == name]


class SourceSheet:
    def __init__(self, table: Table, entry: RatingsSource, known: KnownColumns) -> None:
        self.table, self._known = table, known
        self.problems = list(table.problems)
        self.keys = [index for header in entry.key if (index := self._index(header)) is not None]
        found = {column: self._index(header) for column, header in entry.columns.items()}
        self.indexes = {column: index for column, index in found.items() if index is not None}
        self._select = [
            (index, {name_key(value) for value in values})
            for header, values in entry.select.items()
            if (index := self._index(header)) is not None
        ]
        self._notation = Notation(table, list(self.indexes.values()))
        self._units = {column: unit_of(table.header.cells[index]) for column, index in self.indexes.items()}
        kinds = ("type", "low_kv", "in_scope", "kv")
        self._kind_indexes = {column: self.indexes[column] for column in kinds if column in self.indexes}
        self._known_kind = cache(self._kind)

    def _index(self, header: str) -> int | None:
        indexes = header_indexes(self.table.header.cells, header)
        if len(indexes) > 1:
            problem = f"it stands twice, as columns {listed(map(column_letters, indexes))}"
            remedy = "Give each column a header of its own. A header over two rows is named by both."
            self.problems.append(self.table.problem(self.table.header.number, quoted(header), problem, remedy))
        return indexes[0] if indexes else None

    def name(self, row: Row) -> str:
        return " ".join(map(row.cells.__getitem__, self.keys)).strip()

    def selects(self, row: Row) -> bool:
        return not self._select or all(name_key(row.cells[index]) in values for index, values in self._select)

    def _read(self, column: str, text: str) -> Any:
        unit = self._units.get(column)
        if unit in ("ka", "kva") and not column.endswith("_ka") and text[-1:].isdigit():
            text = type(text)(f"{text} {unit}")
        reader = self._known.get(column)
        return read_cell(reader.read, text, self._notation) if reader else None

    def _read_or_none(self, column: str, text: str) -> Any:
        try:
            return self._read(column, text)
        except BadCell:
            return None

    def _texts(self, column: str, text: str) -> Iterator[tuple[str, str]]:
        """A transformer's `345/230` under `kv` gives both its sides."""
        if column == "kv" and (sides := _TWO_VOLTAGES.fullmatch(text)):
            by_size = sorted(sides.groups(), key=lambda side: self._read_or_none("kv", side) or 0, reverse=True)
            yield from zip(("kv", "low_kv", "type"), (*by_size, "transformer"), strict=True)
        else:
            yield column, text

    def values(self, row: Row) -> Iterator[Given]:
        table = self.table
        for mapped, index in self.indexes.items():
            header = table.header.cells[index]
            place = ValuePlace(table.source.path, table.sheet, row.number, column_letters(index), header)
            for column, text in self._texts(mapped, row.cells[index]):
                try:
                    if (value := self._read(column, text)) is not None:
                        yield Given(column, value, str(text), place)
                except BadCell as bad:
                    label = f"{place.letters}, {table.label(index, mapped)}"
                    self.problems.append(table.problem(row.number, label, f"{quoted(text)} {bad.problem}", bad.remedy))

    def _kind(self, texts: Sequence[str]) -> tuple[float | None, float | None, bool | None, bool | None]:
        """The voltages, whether it is a transformer and whether it is in scope, as far as they can be read."""
        kind = {
            column: self._read_or_none(column, text)
            for mapped, cell in zip(self._kind_indexes, texts, strict=True)
            for column, text in self._texts(mapped, cell)
        }
        kv, low_kv = kind.get("kv"), kind.get("low_kv")
        transformer = kind["type"] == "transformer" if kind.get("type") else True if low_kv and low_kv != kv else None
        return kv, low_kv, transformer, kind.get("in_scope")

    def circuit(self, row: Row, label_indexes: Sequence[int] = ()) -> ListedCircuit:
        name = self.name(row)
        kv, low_kv, transformer, in_scope = self._known_kind(
            tuple(map(row.cells.__getitem__, self._kind_indexes.values()))
        )
        if kv is None and (in_name := KV_IN_NAME.search(name)):
            kv = float(in_name[1])
        label = " ".join([name, *[row.cells[index] for index in label_indexes]]) if label_indexes else name
        return ListedCircuit(name, label, kv, low_kv, transformer, in_scope, self.table.sheet, row.number)

    @cached_property
    def unmapped(self) -> list[int]:
        """Columns that are not used and may hold ratings."""
        headers = enumerate(self.table.header.cells)
        used = {*self.indexes.values(), *self.keys}
        return [index for index, header in headers if index not in used and (not header or rating_in(header))]

    @property
    def has_unmapped_ratings(self) -> bool:
        headers = self.table.header.cells
        return "file" not in map(squashed, headers) and any(headers[index] for index in self.unmapped)

    @cached_property
    def _second_header(self) -> Row | None:
        """The first row that heads a mapped column of ratings with another rating's name."""
        headers = self.table.header.cells
        indexes = [index for column, index in self.indexes.items() if column.endswith(("_a", "_mva"))]
        for row in self.table.rows:
            for index in indexes:
                text = row.cells[index]
                if (
                    text[:1].isalpha()
                    and unit_of(text)
                    and rating_in(text)
                    and set(words(text)) - set(words(headers[index]))
                ):
                    return row
        return None

    def refuse_if_in_second_table(self, row: Row) -> None:
        if (header := self._second_header) and header.number < row.number:
            message = f"{self.table.place(header.number)} begins a second table, whose headers differ from the first's"
            remedy = "Give it a sheet or file of its own."
            self.problems.append(InputProblem(message, remedy, self.table.source.path, header.number))

    def passed_over(self, position: int, unused: Sequence[str]) -> Iterator[Omission]:
        """What the row of a circuit in use holds or lacks that may hide a higher 4-hour rating."""
        table, row = self.table, self.table.rows[position]
        mapped = [
            index for column, index in self.indexes.items() if column.startswith("rating_") and "15min" not in column
        ]
        for problem in self._unused_figures(position, unused, mapped):
            yield Omission.of(Omitted.TABLE_PART, problem, "table-column")
        if table.struck:
            in_row = [cell for cell in table.struck if cell[0] == row.number]
            names = {table.header.cells[index].lower(): index for index in self.keys}
            yield from struck_cells(table._replace(struck=in_row, rows=[row]), {**names, **self.indexes})
        if empty := [quoted(table.header.cells[index]) for index in mapped if not is_given(row.cells[index])]:
            reason = f"{self.name(row)} has no rating under {listed(empty)}"
            yield Omission(Omitted.TABLE_PART, table.source.path, reason, row.number)

    def _unused_figures(self, position: int, unused: Sequence[str], mapped: Sequence[int]) -> Iterator[InputProblem]:
        table, row, top = self.table, self.table.rows[position], self.table.header.number
        excused = {index for header in unused for index in header_indexes(table.header.cells, header)}
        for index in self.unmapped:
            header = table.header.cells[index]
            if index in excused or not row.cells[index][:1].isdigit():
                continue
            rating = rating_in(header)
            if rating is None and any(index > other for other in self.indexes.values()):
                remedy = "Give it a header, if it holds ratings."
                yield table.problem(top, column_letters(index), "it has figures and no header", remedy)
            elif rating and self._may_count(rating, mapped):
                remedy = "Map it in `columns`, or list it in `unused`."
                yield table.problem(top, quoted(header), "it looks like a rating, and is not used", remedy)
            elif rating and rating.hours == NORMAL_H and self._exceeds(row, index, mapped):
                problem = f"the normal rating, {row.cells[index]}, is above the 4-hour one, and is not used"
                remedy = "Correct one of them, or map this column too: the highest counts."
                yield table.problem(row.number, quoted(header), problem, remedy)
        for below in takewhile(self._is_unnamed, map(table.rows.__getitem__, range(position + 1, len(table.rows)))):
            if any(below.cells[index][:1].isdigit() for index in mapped):
                message = f"{table.place(below.number)} has ratings and no name, and was not read"
                remedy = f"If they belong to {quoted(self.name(row))} above, repeat that name."
                yield InputProblem(message, remedy, table.source.path, below.number)

    def _exceeds(self, row: Row, index: int, mapped: Sequence[int]) -> bool:
        """Whether a cell is above all of a row's mapped ratings. Only figures of one unit are compared."""
        headers = self.table.header.cells
        used = {column: at for column, at in self.indexes.items() if at in mapped and is_given(row.cells[at])}
        if not used or any(unit_of(headers[at]) != unit_of(headers[index]) for at in used.values()):
            return False
        value = self._read_or_none(next(iter(used)), row.cells[index]) or 0
        return all(value > (self._read_or_none(column, row.cells[at]) or value) for column, at in used.items())

    def _is_unnamed(self, row: Row) -> bool:
        """Its name is empty, a ditto mark, or a word for one."""
        return name_key(self.name(row)) in ("", "do", "ditto", "same", "sameasabove", "asabove", "idem")

    def _may_count(self, rating: RatingHeader, mapped: Sequence[int]) -> bool:
        """Whether a rating may be nearer to 4 hours than those that are mapped, or be that of another season."""
        if rating.hours is None or rating.hours == 4:
            return True
        used = (rating_in(self.table.header.cells[index]) for index in mapped)
        return rating.hours not in (NORMAL_H, SHORT_TIME_H) and not any(one and one.is_emergency for one in used)
