"""A ratings source that is a table. Only the rows that relays name are read as values, so others may hold anything."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from relaylint.files.cells import is_given
from relaylint.files.reading import shown
from relaylint.files.spelling import nearest, quoted, squashed, words
from relaylint.files.table import Row, Table, raise_problems
from relaylint.files.table_file import read_sheets, with_header
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import CellProblem, Facility
from relaylint.model.results import Omission, Omitted
from relaylint.model.settings import Source
from relaylint.model.words import listed

from .columns import KnownColumns
from .listings import Listing, Listings
from .other_tables import OtherTables
from .passed_over import ASKED_IF_IT_MATTERS, passed_over
from .rating_headers import rating_in, unit_of
from .source_sheet import SourceSheet, entry_header_score, header_indexes
from .sources import CircuitValues, Given, ListedCircuit, UnusedFigure, is_for_transformers, name_key
from .stray_figures import ABOVE_THE_HEADER, StrayFigures
from .unused_figures import in_other_columns

_HEADER_ROWS = 20
_FITTING_UNITS = {"a": ("a", "ka"), "mva": ("mva", "kva", "mw")}
"""For the unit that ends a column's name, the units that its header in a source may state."""
_WORDS_OF_NAME_HEADERS = frozenset(
    ("name", "id", "no", "number", "line", "circuit", "ckt", "from", "to", "station", "substation", "terminal")
)


class TableSource:
    """An `OpenSource` for a CSV file or a workbook, in which a row's `circuit` names its line or transformer."""

    key_column = "circuit"

    def __init__(self, entry: RatingsSource, entry_index: int, known: KnownColumns, config_path: str) -> None:
        """Raises InputError if the file does not fit its entry."""
        self.entry = entry
        self._entry_index = entry_index
        self._known = known
        self._config_path = config_path
        self._other_tables: OtherTables | None = None
        self.left_out: list[Omission] = []
        self._unread_tables: list[Table] = []
        self._near_misses: dict[str, str] = {}
        """The unread sheets that nearly fit the entry, each with the reason why it does not."""
        self._sheets = [SourceSheet(table, entry, known) for table in self._tables_to_read()]
        self.source = self._sheets[0].table.source
        self._check_headers()
        self._check_units()
        # A sheet of remarks may name the circuits too, and must not hide that the list of ratings lacks one.
        with_values = [sheet for sheet in self._sheets if sheet.indexes or sheet.has_unmapped_ratings]
        self._sheets = with_values or self._sheets
        raise_problems(list(chain.from_iterable(sheet.problems for sheet in self._sheets)))
        self._listings = Listings(self._sheets, ignoring_voltage=entry.partial)
        self._looked_up: set[Listing] = set()
        self._above_headers: list[StrayFigures] = []
        if ABOVE_THE_HEADER not in entry.unused:
            self._above_headers = [StrayFigures(sheet.table, ABOVE_THE_HEADER, entry_index) for sheet in self._sheets]
        if entry.select and not any(map(_selects_any_row, self._sheets)):
            raise self._misfit(f"`select` fits no row of {self.source.path}", "Give values that its rows have.")

    def _misfit(self, message: str, remedy: str) -> InputError:
        return InputError(InputProblem(message, remedy, self._config_path, self.entry.line))

    def _header_score(self, cells: Sequence[str]) -> int:
        return entry_header_score(self.entry, cells)

    def _tables_to_read(self) -> list[Table]:
        """The sheets that have the entry's key. The others are noted, to be listed as unread."""
        entry = self.entry
        path = shown(entry.path)
        if not entry.key:
            raise self._misfit(f"the entry for {path} has no `key`", "Give the header above the circuits' names.")
        tables = self._tables_with_headers()
        chosen = []
        for table in tables:
            if self._has_key(table) and (entry.sheet or not table.hidden):
                chosen.append(table)
            else:
                self._note_unread(table)
        if chosen:
            return chosen
        if any(map(self._has_key, tables)):
            raise self._misfit(
                f"{path} has these headers only in a hidden sheet", "Unhide that sheet, or name it with `sheet` here."
            )
        headers = _all_headers(tables)
        missing_key = next(key for key in entry.key if not header_indexes(headers, key))
        raise self._no_column(missing_key, headers)

    def _tables_with_headers(self) -> list[Table]:
        """The sheets that have any of the entry's headers: all of them, or the one that `sheet` names."""
        sheets = read_sheets(self.entry.path, self._header_score)
        tables = []
        for sheet in sheets:
            # A CSV file has no sheets, and always counts.
            is_wanted = not self.entry.sheet or sheet.dialect or name_key(sheet.sheet) == name_key(self.entry.sheet)
            if is_wanted and (table := with_header(sheet, self._header_score)):
                tables.append(table)
            else:
                self._unread_tables.append(sheet)
        if tables or not self.entry.sheet:
            return tables
        if others := [quoted(sheet.sheet) for sheet in sheets if with_header(sheet, self._header_score)]:
            message = f"{shown(self.entry.path)} has no sheet {quoted(self.entry.sheet)} with these headers"
            raise self._misfit(message, f"They are in {listed(others)}.")
        return []

    def _has_key(self, table: Table) -> bool:
        return all(header_indexes(table.header.cells, key) for key in self.entry.key)

    def _note_unread(self, table: Table) -> None:
        self._unread_tables.append(table)
        if self._has_key(table):
            self._near_misses[table.sheet] = "is hidden"
        elif self._header_score(table.header.cells) > 2:  # It has two or more of the entry's other headers.
            self._near_misses[table.sheet] = f"has no column {listed(map(quoted, self.entry.key))}"

    def _no_column(self, header: str, headers: Sequence[str]) -> InputError:
        meant = nearest(header, filter(None, headers))
        remedy = f"Did you mean {quoted(meant)}?" if meant else "Give the header as the file has it."
        return self._misfit(f"{shown(self.entry.path)} has no column {quoted(header)}", remedy)

    def _check_headers(self) -> None:
        headers = _all_headers([sheet.table for sheet in self._sheets])
        for header in (*self.entry.columns.values(), *self.entry.select):
            if not header_indexes(headers, header):
                raise self._no_column(header, headers)

    def _check_units(self) -> None:
        for column, header in self.entry.columns.items():
            column_unit = column.rpartition("_")[2]
            header_unit = unit_of(header)
            if column_unit in _FITTING_UNITS and header_unit and header_unit not in _FITTING_UNITS[column_unit]:
                other_unit = "a" if column_unit == "mva" else "mva"
                remedy = f"Map it to a column that ends in `_{other_unit}`."
                raise self._misfit(f"{quoted(header)} is in another unit than `{column}`", remedy)

    def look_up(self, row: Facility) -> CircuitValues:
        listings, remedy, is_ambiguous = self._listings.find(row)
        other_names = [] if is_ambiguous else list(chain.from_iterable(listing.names for listing in listings))
        figures = list(self._figures_outside_its_rows(row, other_names))
        if is_ambiguous or not listings:
            remedy = remedy or self._listings.similar_names(row.circuit)
            return CircuitValues(lack=remedy, is_ambiguous=is_ambiguous, unused_figures=figures)
        values: list[Given] = []
        hints: list[str] = []
        problems: list[CellProblem] = []
        for listing in listings:
            if listing not in self._looked_up:
                self._looked_up.add(listing)
                self.left_out += passed_over(listing.sheet, listing.position, self.entry.unused)
            own_values, own_problems = listing.sheet.values(listing.row)
            values += own_values
            problems += own_problems
            hints += _hints(listing)
            figures += in_other_columns(listing, self._entry_index, self.entry.unused)
        doubts = self._other_tables.doubts if self._other_tables else []
        return CircuitValues(values, hints=hints, unused_figures=figures, problems=problems, doubts=doubts)

    def _figures_outside_its_rows(self, row: Facility, other_names: Sequence[str]) -> Iterator[UnusedFigure]:
        for stray in self._above_headers:
            yield from stray.of_circuit([row.circuit, *other_names], row.kv)
        if self._other_tables:
            yield from self._other_tables.figures(row, other_names)

    def watch_other_tables(self, entries: Sequence[RatingsSource], sheets_read_by_all: Collection[str]) -> None:
        """Makes this the one entry of its file that also looks into the unread sheets, and the files beside it."""
        self._other_tables = OtherTables(entries, self._entry_index, self._known, self._listings, sheets_read_by_all)

    @property
    def files_beside(self) -> Sequence[Source]:
        return self._other_tables.files_beside if self._other_tables else ()

    @property
    def sheets_read(self) -> list[str]:
        return [sheet.table.sheet for sheet in self._sheets]

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        """Lists each sheet that no entry reads. One that may have been meant to count is a warning."""
        if self._other_tables is None:  # Another entry of this file lists them.
            return
        path = self.source.path
        for table in self._unread_tables:
            if table.sheet in read_by_others:
                continue
            top_cells = _top_cells(table)
            if "file" in map(squashed, top_cells):  # It is the facilities table.
                continue
            sheet = f"sheet {quoted(table.sheet)}"
            if suspicion := self._why_it_may_count(table, top_cells):
                reason = f"{sheet} {suspicion}, and was not read"
                yield Omission(Omitted.TABLE_PART, path, reason, None, "table-column", ASKED_IF_IT_MATTERS)
            else:
                yield Omission(Omitted.TABLE_PART, path, f"{sheet} was not read")

    def _why_it_may_count(self, table: Table, top_cells: Collection[str]) -> str | None:
        if self._other_tables and self._other_tables.is_unused(table.sheet):
            return None
        if table.sheet in self._near_misses:
            return self._near_misses[table.sheet]
        # An entry that names its `sheet` has chosen.
        if self.entry.sheet or not any(map(rating_in, top_cells)):
            return None
        if name := self._looked_up_circuit_in(table):
            return f"seems to hold ratings of {quoted(name)} under other headers"
        return None

    def _looked_up_circuit_in(self, table: Table) -> str | None:
        """The name of a circuit that a relay's row asked for, and that this unread sheet mentions too."""
        texts = set(chain.from_iterable(row.cells for row in table.rows))
        mentioned = set(map(name_key, texts))
        for listing in sorted(self._looked_up, key=lambda listing: listing.position):
            name_parts = [listing.row.cells[index] for index in listing.sheet.keys]
            if all(name_key(part) in mentioned for part in name_parts if part):
                return listing.name
        return None

    def circuits(self) -> Iterator[ListedCircuit]:
        other_names = {sheet: _other_name_indexes(sheet) for sheet in self._sheets}
        for listing in self._listings:
            if _is_circuit(listing.sheet, listing.row):
                circuit = listing.sheet.circuit(listing.row, other_names[listing.sheet])
                yield circuit._replace(key=self._listings.identifying_name(listing))

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        for listing in self._listings:
            row = listing.row
            if listing not in self._looked_up and _is_circuit(listing.sheet, row):
                yield listing.sheet.circuit(row)


def _all_headers(tables: Sequence[Table]) -> list[str]:
    return list(chain.from_iterable(table.header.cells for table in tables))


def _top_cells(table: Table) -> set[str]:
    """The texts among which an unread sheet's header would be."""
    top_rows = (table.header, *table.rows[:_HEADER_ROWS])
    return set(chain.from_iterable(row.cells for row in top_rows))


def _selects_any_row(sheet: SourceSheet) -> bool:
    return any(map(sheet.selects, sheet.table.rows))


def _other_name_indexes(sheet: SourceSheet) -> list[int]:
    """The columns beside the key that may also name a circuit, such as `Line No` or `Station`."""
    mapped = [index for column, index in sheet.indexes.items() if column != "station"]
    used = {*sheet.keys, *mapped}
    headers = enumerate(sheet.table.header.cells)
    return [
        index for index, header in headers if index not in used and _WORDS_OF_NAME_HEADERS.issuperset(words(header))
    ]


def _is_circuit(sheet: SourceSheet, row: Row) -> bool:
    """Whether a row lists a selected circuit. A section's title or a footnote has nothing in the mapped columns."""
    if sheet.indexes and not any(map(row.cells.__getitem__, sheet.indexes.values())):
        return False
    return sheet.selects(row)


def _hints(listing: Listing) -> Iterator[str]:
    """Points out a row's ratings that are not mapped, and its mapped cells that are empty."""
    sheet, row = listing.sheet, listing.row
    headers = sheet.table.header.cells
    where = f"{sheet.table.source.path}, {sheet.table.place(row.number)},"
    unmapped = [index for index in sheet.unmapped if headers[index] and is_given(row.cells[index])]
    if unmapped:
        held = listed(f"{quoted(headers[index])} {row.cells[index]}" for index in unmapped)
        yield f"{where} holds {held}, which relaylint does not use"
    is_transformer = sheet.circuit(row).transformer
    expected = [index for column, index in sheet.indexes.items() if is_transformer or not is_for_transformers(column)]
    if empty := [quoted(headers[index]) for index in expected if not is_given(row.cells[index])]:
        yield f"{where} has nothing under {listed(empty)}"
