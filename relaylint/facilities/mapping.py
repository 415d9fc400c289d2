"""Guessing the `[[ratings]]` entries for a planners' file from its headers."""

import json
import re
from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path

from relaylint.files.cells import is_given, read_cell
from relaylint.files.headers import JoinedHeader
from relaylint.files.notation import BadCell, Notation
from relaylint.files.reading import relative, shown
from relaylint.files.spelling import quoted, squashed, words
from relaylint.files.table import StoredNumber, Table
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.words import listed

from .columns import KnownColumns
from .line_ends import CIRCUIT_NUMBER_HEADER, end_columns, key_from_either_end
from .rating_guesses import Guess, guess_ratings
from .rating_headers import (
    POWER_UNITS,
    RatingHeader,
    names_another_quantity,
    rating_in,
    season_in,
    transformer_column,
    unit_of,
)
from .sheet_units import SheetUnits
from .sources import CASE_SUFFIX, refuse_other_case_forms, without_season, without_voltage

_THING = "line|circuit|ckt|facility|branch|element|equipment|asset|transformer|xfmr|bank"
_NAME_HEADERS = (
    rf"(?:\w+ )*(?:{_THING}) (?:name|description|designation)|name",
    rf"(?:transmission |monitored )?(?:{_THING})|description",
    rf"(?:\w+ )*(?:{_THING}) (?:id|no|number)|id",
)
"""The headers under which circuits are named, the likeliest first."""
_BANK_HEADER = r"(?:bank|transformer|xfmr)(?: (?:name|designation))?"
"""Beside a column of stations this names the circuit, even if every bank is `T1`."""
_WORDS_OF_NO_NAME = frozenset({"limiting", "season", "type", "duration"})
_END_HEADERS = [rf"{end}(?: (?:bus|station|substation|sub|terminal))?(?: name)?" for end in ("from", "to")]
_ABOUT_KV = "nominal|nom|base|rated|system|line|operating|high|side|hv|primary|class|level|kv|voltage"
_HEADERS_BY_COLUMN = {
    "low_kv": r"(?=.*\b(?:low|lv|secondary)\b)(?=.*\b(?:kv|voltage)\b).*",
    "kv": rf"(?:(?:{_ABOUT_KV}) )*(?:kv|voltage)(?: (?:{_ABOUT_KV}))*",
    "line_r_ohm": r"(?:line )?(?:r1?|resistance) ohm",
    "line_x_ohm": r"(?:line )?(?:x1?|reactance) ohm",
    "impedance_pct": r"(?:z|impedance) pct|pct (?:z|impedance)",
    "type": rf"(?:(?:{_THING}) )?(?:type|kind)",
    "station": r"station|substation",
}
_OTHER_KNOWN_HEADER = re.compile("|".join((*_NAME_HEADERS, *_END_HEADERS, *_HEADERS_BY_COLUMN.values())))
_BY_OWN_NAME = ("end_fault_a", "min_fault_a", "source_pct", "source_x_ohm", "remote_source_x_ohm", "line_b_half_s")
"""Columns that are taken only from a header that spells their own name."""
_ROWS_SAMPLED = 2000


class GuessedEntry(NamedTuple):
    """A `[[ratings]]` entry for one sheet, CSV file or case."""

    path: Path
    guesses: Sequence[Guess]
    key: Sequence[str] = ()
    sheet: str = ""
    names: frozenset[str] = frozenset()
    """Those of the circuits that it lists, in a form that does not depend on how the list spells them."""
    partial: bool = False
    seasons: frozenset[str] = frozenset()
    """Those that its headers, its sheet or its file name."""

    def as_toml(self, root: Path) -> str:
        lines = ["[[ratings]]", f"file = {_toml(relative(self.path, root))}"]
        if self.sheet:
            lines.append(f"sheet = {_toml(self.sheet)}")
        if len(self.key) == 1:
            lines.append(f"key = {_toml(self.key[0])}")
        elif self.key:
            lines.append(f"key = [{', '.join(map(_toml, self.key))}]")
        if self.partial:
            lines.append("partial = true  # the other entries hold other circuits")
        lines.append("[ratings.columns]")
        lines += map(_toml_line, self.guesses)
        return "\n".join(lines) + "\n"


def _toml(text: str) -> str:
    return json.dumps(text.replace("\n", " "), ensure_ascii=False)


def _toml_line(guess: Guess) -> str:
    line = f"{guess.column} = {_toml(guess.header)}"
    if guess.remark:
        line += f"  # {guess.remark}"
    return line if guess.is_used else f"# {line}"


def guess_entries(paths: Sequence[Path], known: KnownColumns) -> list[GuessedEntry]:
    """Raises InputError for a file in which no ratings are found."""
    entries = []
    for path in paths:
        entries += _entries_of(path, known)
    return [entry._replace(partial=_is_partial(entry, entries)) for entry in entries]


def _is_partial(entry: GuessedEntry, entries: Sequence[GuessedEntry]) -> bool:
    """Whether an entry lacks over half of another's circuits, as a list of another region or kind of circuit does.

    The list of another season is no region: a circuit that it lacks has a rating missing.
    """
    for other in entries:
        is_other_season = entry.seasons and other.seasons and entry.seasons != other.seasons
        if entry.names and not is_other_season and len(other.names - entry.names) > len(other.names) / 2:
            return True
    return False


def _entries_of(path: Path, known: KnownColumns) -> list[GuessedEntry]:
    refuse_other_case_forms(path)
    if path.suffix.lower() == CASE_SUFFIX:
        return [_case_entry(path)]
    tables = [table for table in read_tables(path, header_score) if not table.hidden]
    entries = list(filter(None, (_sheet_entry(path, table, known) for table in tables)))
    if not entries:
        message = "has no header row that names both the circuits and their ratings, as `Line` and `Emergency (A)` do"
        remedy = "Give it such headers, or save a copy that has them."
        raise InputError(InputProblem(message, remedy, shown(path)))
    return list(_without_needless_sheets(entries))


def _sheet_entry(path: Path, table: Table, known: KnownColumns) -> GuessedEntry | None:
    guesses = list(_guesses(table, known))
    if not any(guess.column.endswith(("_a", "_mva")) for guess in guesses):
        return None
    lists_banks = any(guess.column == "station" for guess in guesses)
    key = (_columns_headed(table, _BANK_HEADER)[:1] if lists_banks else []) or _key_indexes(table)
    if not key:
        return None
    texts = [path.stem, table.sheet, *(guess.header for guess in guesses)]
    return GuessedEntry(
        path=path,
        guesses=guesses,
        key=[table.header.cells[index] for index in key],
        sheet=table.sheet,
        names=_names(table, key),
        seasons=frozenset(filter(None, map(season_in, texts))),
    )


def _without_needless_sheets(entries: Sequence[GuessedEntry]) -> Iterator[GuessedEntry]:
    """Sheets with one key and the same columns share an entry that names no sheet, and so reads later ones too."""
    by_key: dict[tuple[str, ...], list[GuessedEntry]] = {}
    for entry in entries:
        by_key.setdefault(tuple(map(squashed, entry.key)), []).append(entry)
    for alike in by_key.values():
        first = alike[0]
        if all(entry.guesses == first.guesses and entry.seasons == first.seasons for entry in alike):
            yield first._replace(sheet="", names=frozenset().union(*(entry.names for entry in alike)))
        else:
            yield from alike


def _case_entry(path: Path) -> GuessedEntry:
    from .network_case import NetworkCase

    first, second = NetworkCase(path).rating_names[:2]
    guesses = (
        Guess("rating_mva", second, "a case does not say how long its ratings last: is this the 4-hour one?", False),
        Guess("nameplate_mva", first, "is this each transformer's top nameplate rating?", False),
    )
    return GuessedEntry(path, guesses)


def header_score(cells: Sequence[str]) -> int:
    """How much a row looks like the header of a list of ratings.

    A rating scores more for stating its unit, season and duration, so that a header over two rows beats either alone.
    """
    filled = [cell for cell in cells if cell]
    if len(filled) < 2:
        return 0
    texts = {squashed(cell): cell for cell in filled if not isinstance(cell, StoredNumber)}.values()
    rating_score = sum(map(_rating_score, texts))
    if not rating_score:
        return 0
    return rating_score + 3 * sum(map(_is_other_known_header, texts))


def _rating_score(header: str) -> int:
    if rating := rating_in(header):
        details = (rating.unit, rating.season, rating.hours or rating.is_emergency)
        return 1 + sum(map(bool, details))
    return 3 if transformer_column(header) else 0


def _is_other_known_header(header: str) -> bool:
    return not _rating_score(header) and _OTHER_KNOWN_HEADER.fullmatch(" ".join(words(header))) is not None


def _sampled_cells(table: Table, index: int) -> list[str]:
    return [row.cells[index] for row in table.rows[:_ROWS_SAMPLED] if is_given(row.cells[index])]


def _columns_headed(table: Table, pattern: str) -> list[int]:
    """The indexes of the filled columns whose header fits a pattern, as a whole or in its lowest row."""
    indexes = []
    for index, header in enumerate(table.header.cells):
        forms = [header, header.lowest] if isinstance(header, JoinedHeader) else [header]
        if any(re.fullmatch(pattern, " ".join(words(form))) for form in forms) and _sampled_cells(table, index):
            indexes.append(index)
    return indexes


def _key_indexes(table: Table) -> list[int]:
    """The column that names the circuits, or the columns of their two ends and number. Empty if there is none."""
    headers = table.header.cells
    candidates = [key for key in possible_keys(table) if _WORDS_OF_NO_NAME.isdisjoint(words(headers[key[0]]))]
    # A column that repeats a few words, as an owner's or the limiting equipment's does, names nothing.
    most_names = max((_count_of_names(table, key) for key in candidates[:5]), default=0)
    for key in candidates:
        if _count_of_names(table, key) > most_names / 2:
            return key
    return []


def possible_keys(table: Table) -> Iterator[list[int]]:
    """The likeliest come first: a column of names, then the two ends, then any column of words."""
    ends = end_columns(table)
    # Beside the two ends, a `Circuit` column holds 1 or 2, and is no name by itself.
    circuit_number = _columns_headed(table, CIRCUIT_NUMBER_HEADER)[:1] if ends else []
    for pattern in _NAME_HEADERS:
        for index in _columns_headed(table, pattern):
            if index not in (*circuit_number, *(ends or ())):
                yield [index]
    if ends:
        yield [*ends, *circuit_number]
    for index, header in enumerate(table.header.cells):
        if header and any(text[0].isalpha() for text in _sampled_cells(table, index)):
            yield [index]


def _count_of_names(table: Table, key: Sequence[int]) -> int:
    name_of = itemgetter(*key)
    return len({name_of(row.cells) for row in table.rows if row.cells[key[0]]})


def _names(table: Table, key: Sequence[int]) -> frozenset[str]:
    names = set()
    for row in table.rows:
        name = " - ".join(without_season(row.cells[index]) for index in key)
        names.add(key_from_either_end(without_voltage(name)))
    return frozenset(names - {""})


def _guesses(table: Table, known: KnownColumns) -> Iterator[Guess]:
    indexes = _indexes_besides_ratings(table, known)
    for column, index in indexes.items():
        # A `Type` column may as well hold the conductor's type.
        if column != "type" or all(_can_read(known, column, text) for text in _sampled_cells(table, index)):
            yield Guess(column, table.header.cells[index])
    ratings = {}
    for index, header in enumerate(table.header.cells):
        if index not in indexes.values() and (rating := _rating_in_column(table, index)):
            ratings[header] = rating
    yield from guess_ratings(ratings)
    for index, header in enumerate(table.header.cells):
        if index not in indexes.values() and header not in ratings and _may_be_a_seasons_rating(table, index):
            column = f"rating_{season_in(header)}_{'mva' if unit_of(header) in POWER_UNITS else 'a'}"
            yield Guess(column, header, "it names a season, and does not look like a rating", False)


def _may_be_a_seasons_rating(table: Table, index: int) -> bool:
    header = table.header.cells[index]
    if not season_in(header) or names_another_quantity(header):
        return False
    return any(text[0].isdigit() for text in _sampled_cells(table, index))


def _indexes_besides_ratings(table: Table, known: KnownColumns) -> dict[str, int]:
    """The index of each column that is recognised and is not a line's thermal rating."""
    indexes = {}
    for name, pattern in _HEADERS_BY_COLUMN.items():
        if found := _columns_headed(table, pattern):
            indexes[name] = found[0]
    for index, header in enumerate(table.header.cells):
        column = known.name_of(header)
        if column not in _BY_OWN_NAME:
            column = transformer_column(header)
        if column is None:
            continue
        earlier = indexes.setdefault(column, index)
        if column == "nameplate_mva" and _total(table, index) > _total(table, earlier):
            indexes[column] = index  # Of several stages of cooling, the top one counts.
    # A station tells one transformer `T1` from another. A line has two stations, so a list of lines gives none.
    if "nameplate_mva" not in indexes and "low_kv" not in indexes:
        indexes.pop("station", None)
    return indexes


def _rating_in_column(table: Table, index: int) -> RatingHeader | None:
    """The rating that a column holds. Its unit may stand in the cells, and its season in the sheet's name."""
    rating = rating_in(table.header.cells[index])
    if rating is None:
        return None
    first = next((row for row in table.rows if row.cells[index][:1].isdigit()), None)
    if first is None:
        return None
    if not rating.unit:
        rating = rating._replace(unit=SheetUnits(table).of_cell(first, index))
    if not rating.season and (of_sheet := rating_in(table.sheet)):
        rating = rating._replace(season=of_sheet.season)
    return rating


def _total(table: Table, index: int) -> float:
    return sum(float(text) for text in _sampled_cells(table, index) if re.fullmatch(r"\d+(\.\d+)?", text))


def _can_read(known: KnownColumns, column: str, text: str) -> bool:
    try:
        read_cell(known.fixed[column].read, text, Notation())
    except BadCell:
        return False
    return True


def described(entry: GuessedEntry, root: Path) -> Iterator[str]:
    """The lines in which `init` shows an entry."""
    file = relative(entry.path, root)
    if entry.sheet:
        file += f", sheet {quoted(entry.sheet)}"
    key = listed(map(quoted, entry.key or ["branch"]))
    yield f"{file}: circuits are named by {key}"
    width = max(len(guess.column) for guess in entry.guesses)
    for guess in entry.guesses:
        line = f"  {guess.column:{width}}  {quoted(guess.header)}"
        if not guess.is_used:
            line += " is NOT USED; you are asked about it if it could fail a relay"
        if guess.remark:
            line += f": {guess.remark}"
        yield line
