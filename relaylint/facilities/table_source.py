"""A ratings source that is a table. Only the rows that relays name are read as values, so others may hold anything."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from relaylint.files.cells import is_given
from relaylint.files.reading import shown
from relaylint.files.spelling import nearest, quoted, squashed, words
from relaylint.files.table import Row, Table
from relaylint.files.table_file import read_tables
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Omission, Omitted
from relaylint.model.words import listed

from .columns import KnownColumns
from .rating_headers import rating_in, unit_of
from .source_sheet import KV_IN_NAME, SourceSheet, header_indexes
from .sources import CircuitValues, ListedCircuit, is_for_transformers, name_key, nearest_keys

_HEADER_ROWS = 20
_OTHER_NAMES = frozenset(
    ("name", "id", "no", "number", "line", "circuit", "ckt", "from", "to", "station", "substation", "terminal")
)


class _Listing(NamedTuple):
    sheet: SourceSheet
    position: int
    """In the sheet's rows."""

    @property
    def row(self) -> Row:
        return self.sheet.table.rows[self.position]


class TableSource:
    key_column = "circuit"

    def __init__(self, entry: RatingsSource, known: KnownColumns, config_path: str) -> None:
        """Raises InputError if the file does not fit its entry."""
        self.entry, self._config_path = entry, config_path
        self.left_out: list[Omission] = []
        self._others: list[Table] = []
        """The workbook's sheets that this entry does not read."""
        self._doubted: dict[str, str] = {}
        """Of those, the ones that nearly fit it, each with what is amiss."""
        self._sheets = [SourceSheet(table, entry, known) for table in self._tables()]
        self.source = self._sheets[0].table.source
        self._check_headers()
        # A sheet of remarks may name the circuits too, and must not hide that the list of ratings lacks one.
        self._sheets = [one for one in self._sheets if one.indexes or one.has_unmapped_ratings] or self._sheets
        self._by_key: dict[str, list[_Listing]] = {}
        for sheet in self._sheets:
            for position, row in enumerate(sheet.table.rows):
                self._by_key.setdefault(name_key(sheet.name(row)), []).append(_Listing(sheet, position))
        self._by_key.pop("", None)
        self._looked_up: set[_Listing] = set()
        self._lacks: dict[str, str] = {}
        if entry.select and not any(sheet.selects(row) for sheet in self._sheets for row in sheet.table.rows):
            raise self._misfit(f"`select` fits no row of {self.source.path}", "Give values that its rows have.")

    @property
    def problems(self) -> list[InputProblem]:
        return [problem for sheet in self._sheets for problem in sheet.problems]

    def _misfit(self, message: str, remedy: str) -> InputError:
        return InputError(InputProblem(message, remedy, self._config_path, self.entry.line))

    def _tables(self) -> list[Table]:
        entry, path = self.entry, shown(self.entry.path)
        wanted = [*entry.key, *entry.columns.values(), *entry.select]
        if not entry.key:
            raise self._misfit(f"the entry for {path} has no `key`", "Give the header above the circuits' names.")

        def score(cells: Sequence[str]) -> int:
            return sum(len(header_indexes(cells, header)) == 1 for header in wanted) + any(
                header_indexes(cells, header) for header in wanted
            )

        tables = read_tables(entry.path, score, self._others.append)
        if entry.sheet:
            named = [table for table in tables if name_key(table.sheet) == name_key(entry.sheet) or table.dialect]
            if tables and not named:
                remedy = f"They are in {listed(quoted(table.sheet) for table in tables)}."
                raise self._misfit(f"{path} has no sheet {quoted(entry.sheet)} with these headers", remedy)
            self._others += (table for table in tables if table not in named)
            tables = named
        keyed = [table for table in tables if all(header_indexes(table.header.cells, key) for key in entry.key)]
        for table in tables:
            if table not in keyed and score(table.header.cells) > 2:
                why = f"has no column {listed(map(quoted, entry.key))}"
            elif table in keyed and table.hidden and not entry.sheet:
                why = "is hidden"
            else:
                self._others += [] if table in keyed else [table]
                continue
            self._doubted[table.sheet] = why
            self._others.append(table)
        if visible := [table for table in keyed if entry.sheet or not table.hidden]:
            return visible
        if keyed:
            raise self._misfit(f"{path} has these headers only in a hidden sheet", "Name it with `sheet`.")
        headers = [header for table in tables for header in table.header.cells]
        raise self._no_column(next(key for key in entry.key if not header_indexes(headers, key)), headers)

    def _no_column(self, header: str, headers: Sequence[str]) -> InputError:
        meant = nearest(header, filter(None, headers))
        remedy = f"Did you mean {quoted(meant)}?" if meant else "Give the header as the file has it."
        return self._misfit(f"{shown(self.entry.path)} has no column {quoted(header)}", remedy)

    def _check_headers(self) -> None:
        entry = self.entry
        for header in (*entry.columns.values(), *entry.select):
            if not any(header_indexes(sheet.table.header.cells, header) for sheet in self._sheets):
                raise self._no_column(header, [cell for sheet in self._sheets for cell in sheet.table.header.cells])
        for column, header in entry.columns.items():
            unit, stated = column.rpartition("_")[2], unit_of(header)
            if unit in ("a", "mva") and stated and stated not in {"a": ("a", "ka"), "mva": ("mva", "kva", "mw")}[unit]:
                remedy = f"Map it to a column that ends in `_{'a' if unit == 'mva' else 'mva'}`."
                raise self._misfit(f"{quoted(header)} is in another unit than `{column}`", remedy)

    def look_up(self, row: Facility) -> CircuitValues:
        listed_as = self._by_key.get(name_key(row.circuit), [])
        listings = _narrowed([one for one in listed_as if one.sheet.selects(one.row)], row)
        if not listings:
            return CircuitValues(lack=self._why_not(row, listed_as))
        for listing in (one for one in listings if one not in self._looked_up):
            self.left_out += listing.sheet.passed_over(listing.position, self.entry.unused)
        self._looked_up.update(listings)
        for listing in listings:
            listing.sheet.refuse_if_in_second_table(listing.row)
        values = [given for one in listings for given in one.sheet.values(one.row)]
        return CircuitValues(values, hints=[hint for one in listings for hint in _hints(one)])

    def _why_not(self, row: Facility, listed_as: Sequence[_Listing]) -> str:
        if listed_as and not any(one.sheet.selects(one.row) for one in listed_as):
            return f"`select` leaves out its {listed_as[0].sheet.table.place(listed_as[0].row.number)}."
        if listed_as:
            return f"It has that name only at stations other than {quoted(row.station)}."
        key = name_key(row.circuit)
        if key not in self._lacks:
            reversed_key = name_key("".join(reversed(re.split(r"\s*[-–—]\s*", KV_IN_NAME.sub("", row.circuit)))))
            keys = [*([reversed_key] if reversed_key in self._by_key else []), *nearest_keys(key, self._by_key, 0.3)]
            nearest_rows = (self._by_key[one][0] for one in dict.fromkeys(keys))
            names = [quoted(one.sheet.name(one.row)) for one in nearest_rows]
            self._lacks[key] = f"Did you mean {listed(names, 'or')}?" if names else "Write its name as that file does."
        return self._lacks[key]

    @property
    def sheets_read(self) -> list[str]:
        return [sheet.table.sheet for sheet in self._sheets]

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        """An entry that names its `sheet` has chosen, so its other sheets are only listed."""
        for table in self._others:
            top = [cell for row in (table.header, *table.rows[:_HEADER_ROWS]) for cell in row.cells]
            if table.sheet in read_by_others or "file" in map(squashed, top):  # The latter is the facilities table.
                continue
            why = self._doubted.get(table.sheet)
            if not (why or self.entry.sheet) and any(map(rating_in, set(top))) and (name := self._name_in_use(table)):
                why = f"seems to hold ratings of {quoted(name)} under other headers"
            reason = f"sheet {quoted(table.sheet)} {f'{why}, and ' if why else ''}was not read"
            remedy = "Name the sheet that counts with `sheet`, in an entry for each."
            yield Omission(Omitted.TABLE_PART, self.source.path, reason, None, "table-column" if why else "", remedy)

    def _name_in_use(self, table: Table) -> str | None:
        """A circuit that a relay's row names, and that a sheet has too."""
        cells = set(map(name_key, {cell for row in table.rows for cell in row.cells}))
        for listing in sorted(self._looked_up, key=lambda one: one.position):
            if all(
                name_key(listing.row.cells[index]) in cells for index in listing.sheet.keys if listing.row.cells[index]
            ):
                return listing.sheet.name(listing.row)
        return None

    def circuits(self) -> Iterator[ListedCircuit]:
        for sheet in self._sheets:
            headers = enumerate(sheet.table.header.cells)
            used = {*sheet.keys, *(index for column, index in sheet.indexes.items() if column != "station")}
            names = [index for index, header in headers if index not in used and _OTHER_NAMES.issuperset(words(header))]
            yield from (sheet.circuit(row, names) for row in sheet.table.rows if _is_circuit(sheet, row))

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        for listings in self._by_key.values():
            for listing in listings:
                if listing not in self._looked_up and _is_circuit(listing.sheet, row := listing.row):
                    yield listing.sheet.circuit(row)


def _is_circuit(sheet: SourceSheet, row: Row) -> bool:
    """A section's title or a footnote has nothing in the mapped columns."""
    cells = row.cells
    return (not sheet.indexes or any(map(cells.__getitem__, sheet.indexes.values()))) and sheet.selects(row)


def _hints(listing: _Listing) -> Iterator[str]:
    table, row = listing.sheet.table, listing.row
    held = [
        f"{quoted(table.header.cells[index])} {row.cells[index]}"
        for index in listing.sheet.unmapped
        if table.header.cells[index] and is_given(row.cells[index])
    ]
    where = f"{table.source.path}, {table.place(row.number)},"
    if held:
        yield f"{where} holds {listed(held)}, which `columns` does not map"
    indexes: Mapping[str, int] = listing.sheet.indexes
    is_transformer = listing.sheet.circuit(row).transformer
    asked = [index for column, index in indexes.items() if is_transformer or not is_for_transformers(column)]
    if empty := [quoted(table.header.cells[index]) for index in asked if not is_given(row.cells[index])]:
        yield f"{where} has nothing under {listed(empty)}"


def _narrowed(listings: list[_Listing], row: Facility) -> list[_Listing]:
    """Circuits can share a name: `T1` at each station, a line at two voltages, or `1-12` and `11-2`."""

    def station(listing: _Listing) -> str:
        index = listing.sheet.indexes.get("station")
        return "" if index is None else name_key(listing.row.cells[index])

    def numbers(name: str) -> list[str]:
        return re.findall(r"\d+", name)

    if row.station:
        here = [one for one in listings if station(one) in ("", name_key(row.station))]
        listings = here if here or row.transformer else listings
    if len(listings) > 1:
        listings = [one for one in listings if numbers(one.sheet.name(one.row)) == numbers(row.circuit)] or listings
        voltages = [one.sheet.circuit(one.row).kv for one in listings]
        if row.kv and row.kv in voltages:
            listings = [one for one, kv in zip(listings, voltages, strict=True) if kv in (row.kv, None)]
    return listings
