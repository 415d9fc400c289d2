"""The sheets that no entry reads, and the files beside a source that have its headers, such as its next revision."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, decode, list_folder, read_bytes, read_start, shown
from relaylint.files.spelling import squashed, words
from relaylint.files.table import Table
from relaylint.files.table_file import read_sheets, with_header
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError
from relaylint.model.facility import Facility
from relaylint.model.questions import RatingsPart, UnusedRatings
from relaylint.model.settings import Source
from relaylint.model.words import folded

from .columns import KnownColumns
from .listings import Listings
from .mapping import header_score, possible_keys
from .source_sheet import SourceSheet, entry_header_score, header_indexes
from .sources import TABLE_SUFFIXES, UnusedFigure, name_key
from .unused_figures import in_unread_row

_BYTES_WITH_THE_HEADER = 2**16
_ROWS_COMPARED = 2000


class _OtherTable(NamedTuple):
    listings: Listings
    subject: str
    """The sheet's or the file's name, as `unused` takes it."""
    part: UnusedRatings
    source: Source


class OtherTables:
    """The unread tables near one ratings file. They are read when the first circuit is looked up in them."""

    def __init__(
        self,
        entries: Sequence[RatingsSource],
        entry_index: int,
        known: KnownColumns,
        own_names: Listings,
        sheets_read: Collection[str],
    ) -> None:
        """`entries` are all the project's. `own_names` are the circuits of the one at `entry_index`."""
        self._entry = entries[entry_index]
        self._entry_index = entry_index
        self._known = known
        self._own_names = own_names
        self._sheets_read = sheets_read
        self._configured = {folded(str(entry.path)) for entry in entries}
        self._unused: list[str] = []
        for entry in entries:
            if entry.path.parent == self._entry.path.parent:
                self._unused += entry.unused if entry.path == self._entry.path else filter(_is_file_name, entry.unused)

    @property
    def files_beside(self) -> list[Source]:
        return list(dict.fromkeys(table.source for table in self._in_other_files))

    def figures(self, row: Facility, other_names: Sequence[str]) -> Iterator[UnusedFigure]:
        """`other_names` are those that the source itself has for the row's circuit."""
        for listings, subject, part, _ in (*self._in_other_sheets, *self._in_other_files):
            for listing in listings.find(row, other_names).listings:
                yield from in_unread_row(listing, subject, part, self._unused)

    def is_unused(self, name: str) -> bool:
        return folded(name) in map(folded, self._unused)

    @cached_property
    def _in_other_sheets(self) -> list[_OtherTable]:
        is_csv_file = "" in self._sheets_read
        return [] if is_csv_file else list(self._other_sheets())

    @cached_property
    def _in_other_files(self) -> list[_OtherTable]:
        return list(self._other_files())

    def _other_sheets(self) -> Iterator[_OtherTable]:
        for raw in read_sheets(self._entry.path, self._header_score):
            if raw.sheet in self._sheets_read or self.is_unused(raw.sheet):
                continue
            if sheet := self._with_same_key(raw) or self._with_other_key(raw):
                yield _OtherTable(
                    Listings([sheet], ignoring_voltage=True),
                    raw.sheet,
                    self._part(RatingsPart.SHEET, sheet),
                    raw.source,
                )

    def _other_files(self) -> Iterator[_OtherTable]:
        for path in _tables_beside(self._entry.path):
            if folded(str(path)) in self._configured or self.is_unused(path.name):
                continue
            with suppress(InputError):  # What cannot be read is no table with the source's headers.
                yield from self._sheets_of_file(path)

    def _sheets_of_file(self, path: Path) -> Iterator[_OtherTable]:
        if not _may_have_headers(path, self._entry.key):
            return
        raw_sheets = read_sheets(path, self._header_score)
        same = [self._with_same_key(raw) for raw in raw_sheets]
        first = next((sheet for sheet in same if sheet and self._has_same_headers(sheet)), None)
        if first is None:
            return
        part = self._part(RatingsPart.FILE, first)
        for raw, sheet in zip(raw_sheets, same, strict=True):
            if sheet := sheet or self._with_other_key(raw):
                yield _OtherTable(Listings([sheet], ignoring_voltage=True), path.name, part, raw.source)

    def _has_same_headers(self, sheet: SourceSheet) -> bool:
        """Whether a sheet with the source's key also has ratings. A revision may rename them, or change their unit."""
        return sheet.has_unmapped_ratings or any(column.endswith(("_a", "_mva")) for column in sheet.indexes)

    def _is_facilities_table(self, table: Table) -> bool:
        """A `file` column shows that, unless the source has one too, as for the study behind each rating."""
        return _has_file_column(table.header.cells) and not _has_file_column(self._own_names.headers)

    def _header_score(self, cells: Sequence[str]) -> int:
        return entry_header_score(self._entry, cells)

    def _with_same_key(self, raw: Table) -> SourceSheet | None:
        table = with_header(raw, self._header_score)
        if table is None or self._is_facilities_table(table):
            return None
        if all(header_indexes(table.header.cells, key) for key in self._entry.key):
            return SourceSheet(table, self._entry, self._known)
        return None

    def _with_other_key(self, raw: Table) -> SourceSheet | None:
        """A sheet under headers of its own, keyed by the column that names the most of the source's circuits."""
        table = with_header(raw, header_score) or with_header(raw, _count_of_words)
        if table is None or self._is_facilities_table(table):
            return None
        known_names = {tuple(key): self._known_names(table, key) for key in possible_keys(table)}
        best = max(known_names, key=known_names.__getitem__, default=())
        if not known_names.get(best):
            return None
        key = tuple(table.header.cells[index] for index in best)
        return SourceSheet(table, self._entry._replace(key=key), self._known)

    def _known_names(self, table: Table, key: Sequence[int]) -> int:
        names = {" - ".join(row.cells[index] for index in key) for row in table.rows[:_ROWS_COMPARED]}
        return sum(map(self._own_names.has_name, filter(name_key, names)))

    def _part(self, part: RatingsPart, sheet: SourceSheet) -> UnusedRatings:
        """Describes the entry that would read a sheet or file. It can have only the headers that are there."""
        headers = sheet.table.header.cells
        return UnusedRatings(
            entry_index=self._entry_index,
            part=part,
            columns=tuple((column, sheet.entry.columns[column]) for column in sheet.indexes),
            key=sheet.entry.key,
            sheet=sheet.table.sheet if part is RatingsPart.SHEET or self._entry.sheet or sheet.table.hidden else "",
            selects=any(map(sheet.selects, sheet.table.rows))
            and all(header_indexes(headers, header) for header in sheet.entry.select),
        )


def _tables_beside(source: Path) -> list[Path]:
    try:
        names = sorted(list_folder(source.parent))
    except OSError:
        return []
    return [source.with_name(name) for name in names if _is_file_name(name) and not name.startswith(("~$", "."))]


def _is_file_name(name: str) -> bool:
    return name.lower().endswith(TABLE_SUFFIXES)


def _has_file_column(headers: Sequence[str]) -> bool:
    return "file" in map(squashed, headers)


def _count_of_words(cells: Sequence[str]) -> int:
    """Scores a header of unknown words: it has the most cells that are no figures."""
    count = sum(1 for cell in cells if cell and not cell[0].isdigit())
    return count if count > 1 else 0


def _may_have_headers(path: Path, headers: Sequence[str]) -> bool:
    """A quick look for the headers' longest words, since a source may stand among a thousand exports."""
    longest = [max(words(header) or [""], key=len) for header in headers]
    wanted = [word for word in longest if word.isascii()]
    start = read_start(path, _BYTES_WITH_THE_HEADER)
    if start.startswith((ZIP_MARK, COMPOUND_FILE_MARK)):
        from relaylint.files.workbook_survey import may_mention

        return may_mention(read_bytes(path), shown(path), [word.encode() for word in wanted])
    text = decode(start).lower()
    return all(word in text for word in wanted)
