"""The sheets that no entry reads, and the files beside a source that have its headers, such as its next revision."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, decode, list_folder, read_bytes, read_start, shown
from relaylint.files.spelling import squashed, words
from relaylint.files.table import HEADER_SEARCH_ROWS, Table
from relaylint.files.table_file import read_sheets, with_header
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.questions import RatingsPart, UnusedRatings, source_question
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Setting, Source
from relaylint.model.words import folded

from .columns import KnownColumns
from .listings import Listings
from .mapping import header_score, possible_keys
from .source_sheet import SourceSheet, entry_header_score, header_indexes
from .sources import TABLE_SUFFIXES, UnusedFigure, name_key
from .stray_figures import StrayFigures
from .unused_figures import in_unread_row

_BYTES_WITH_THE_HEADER = 2**16
_ROWS_COMPARED = 2000
_WORDS_OF_REVISIONS = frozenset(("rev", "revision", "v", "ver", "version", "new", "final", "draft", "copy", "updated"))


class _OtherTable(NamedTuple):
    listings: Listings
    subject: str
    """The sheet's or the file's name, as `unused` takes it."""
    part: UnusedRatings


class _Unread(NamedTuple):
    """All that no entry reads."""

    tables: list[_OtherTable]
    stray_figures: list[StrayFigures]
    files: list[Source]
    doubts: list[Doubt]
    """One for each revision of the source that is damaged."""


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
            if entry.path == self._entry.path:
                self._unused += entry.unused
            elif entry.path.parent == self._entry.path.parent:
                self._unused += filter(_is_file_name, entry.unused)

    @property
    def files_beside(self) -> list[Source]:
        return self._unread.files

    @property
    def doubts(self) -> list[Doubt]:
        return self._unread.doubts

    def figures(self, row: Facility, other_names: Sequence[str]) -> Iterator[UnusedFigure]:
        """`other_names` are those that the source itself has for the row's circuit."""
        for listings, subject, part in self._unread.tables:
            for listing in listings.find(row, other_names).listings:
                yield from in_unread_row(listing, subject, part, self._unused)
        for stray in self._unread.stray_figures:
            yield from stray.of_circuit([row.circuit, *other_names], row.kv)

    def is_unused(self, name: str) -> bool:
        return folded(name) in map(folded, self._unused)

    @cached_property
    def _unread(self) -> _Unread:
        unread = _Unread(tables=[], stray_figures=[], files=[], doubts=[])
        is_csv_file = "" in self._sheets_read
        if not is_csv_file:
            for raw in read_sheets(self._entry.path, self._header_score):
                if raw.sheet not in self._sheets_read and not self.is_unused(raw.sheet):
                    self._add_sheet(unread, raw, raw.sheet, file_part=None)
        for path in _tables_beside(self._entry.path):
            if folded(str(path)) not in self._configured and not self.is_unused(path.name):
                self._add_file(unread, path)
        return unread

    def _add_sheet(self, unread: _Unread, raw: Table, subject: str, file_part: UnusedRatings | None) -> None:
        """`file_part` is given for a sheet of another file, which is asked about as a whole."""
        sheet = self._with_same_key(raw) or self._with_other_key(raw)
        if sheet:
            part = file_part or self._part(RatingsPart.SHEET, sheet)
            unread.tables.append(_OtherTable(Listings([sheet], ignoring_voltage=True), subject, part))
            unread.stray_figures.append(StrayFigures(sheet.table, subject, self._entry_index))
        elif not any(_has_file_column(row.cells) for row in raw.rows[:HEADER_SEARCH_ROWS]):
            unread.stray_figures.append(StrayFigures(raw, subject, self._entry_index))

    def _add_file(self, unread: _Unread, path: Path) -> None:
        """Adds a file beside the source if it has the source's headers."""
        is_named_alike = _name_without_revision(path) == _name_without_revision(self._entry.path)
        try:
            if not (_may_have_headers(path, self._entry.key) or (is_named_alike and _is_workbook(path))):
                return
            raw_sheets = read_sheets(path, self._header_score)
        except InputError as error:
            if is_named_alike or self._shows_all_headers(path):
                unread.doubts.append(self._damage_doubt(path, error.problems[0]))
            return
        with_same_key = filter(None, map(self._with_same_key, raw_sheets))
        first = next(filter(self._has_ratings, with_same_key), None)
        if first is None:
            return
        unread.files.append(first.table.source)
        unread.doubts.extend(self._damage_doubt(path, problem) for problem in first.table.problems[:1])
        for raw in raw_sheets:
            self._add_sheet(unread, raw, path.name, self._part(RatingsPart.FILE, first))

    def _shows_all_headers(self, path: Path) -> bool:
        """Whether a text file that cannot be read as a table holds the source's headers."""
        headers = [*self._entry.key, *self._entry.columns.values()]
        try:
            return not _is_workbook(path) and _may_have_headers(path, headers)
        except InputError:
            return False

    def _damage_doubt(self, path: Path, damage: InputProblem) -> Doubt:
        source_name = self._entry.path.name
        message = f"{shown(path)} may be a revision of {source_name} with higher ratings, and cannot be read in full"
        remedy = f"{damage.message[:1].upper()}{damage.message[1:]}. {damage.remedy}"
        text = f"Does {shown(path)} hold ratings that are in force? If it does, repair it, so that it can be read."
        part = UnusedRatings(self._entry_index, RatingsPart.UNREADABLE)
        question = source_question(path.name, part, text, why="", choices=())
        place = Setting("", "", damage.path, damage.line)
        return Doubt(Cause.CONTRADICTORY_DATA, message, remedy, place, questions=(question,))

    def _has_ratings(self, sheet: SourceSheet) -> bool:
        """A revision may rename the columns of ratings, or change their unit."""
        return sheet.has_unmapped_ratings or any(column.endswith(("_a", "_mva")) for column in sheet.indexes)

    def _is_facilities_table(self, table: Table) -> bool:
        """A `file` column shows that. But a list of ratings may have one too, as for the study behind each rating."""
        headers = table.header.cells
        if not _has_file_column(headers) or _has_file_column(self._own_names.headers):
            return False
        own_headers = [*self._entry.key, *self._entry.columns.values()]
        if not all(header_indexes(headers, header) for header in own_headers):
            return True
        return _has_file_column(headers[:1]) and all(map(self._known.name_of, own_headers))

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
        names = set()
        for row in table.rows[:_ROWS_COMPARED]:
            names.add(" - ".join(row.cells[index] for index in key))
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


def _name_without_revision(path: Path) -> list[str]:
    """The words of a file's name: `Ratings Rev 14.xlsx` and `ratings 2027 final.csv` both give `ratings`."""
    return [word for word in re.findall(r"[^\W\d_]+", folded(path.stem)) if word not in _WORDS_OF_REVISIONS]


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower().startswith((".xls", ".ods"))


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
