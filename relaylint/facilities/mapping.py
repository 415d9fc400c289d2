"""Guessing the `[[ratings]]` entries for a planners' file from its headers."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from relaylint.files.cells import is_given, read_cell
from relaylint.files.headers import JoinedHeader
from relaylint.files.notation import BadCell, Notation
from relaylint.files.reading import relative, shown
from relaylint.files.spelling import quoted, squashed, words
from relaylint.files.table import Table
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.words import listed

from .columns import KnownColumns
from .rating_guesses import Guess, guess_ratings
from .rating_headers import RatingHeader, rating_in, transformer_column, unit_of
from .sources import CASE_SUFFIX, name_key

_THING = "line|circuit|ckt|facility|branch|element|equipment|asset|transformer|xfmr|bank"
_NAME_HEADERS = (
    rf"(?:\w+ )*(?:{_THING}) (?:name|description|designation)|name",
    rf"(?:transmission |monitored )?(?:{_THING})|description",
    rf"(?:\w+ )*(?:{_THING}) (?:id|no|number)|id",
)
"""The headers under which circuits are named, the likeliest first."""
_WORDS_OF_NO_NAME = frozenset({"limiting", "season", "type", "duration"})
_END_HEADERS = [rf"{end}(?: (?:bus|station|substation|sub|terminal))?(?: name)?" for end in ("from", "to")]
_CIRCUIT_NUMBER = r"(?:ckt|circuit|cct)(?: id| no| number)?"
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
    """Those of the circuits that it lists, each as its `name_key`."""
    partial: bool = False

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
    """Whether an entry lacks over half of another's circuits, as a list of another region or kind of circuit does."""
    return bool(entry.names) and any(len(other.names - entry.names) > len(other.names) / 2 for other in entries)


def _entries_of(path: Path, known: KnownColumns) -> list[GuessedEntry]:
    if path.suffix.lower() == CASE_SUFFIX:
        return [_case_entry(path)]
    tables = read_tables(path, _header_score)
    entries = []
    for table in tables:
        if table.hidden:
            continue
        key = _key_indexes(table)
        guesses = list(_guesses(table, known))
        if key and any(guess.column.endswith(("_a", "_mva")) for guess in guesses):
            key_headers = [table.header.cells[index] for index in key]
            sheet = table.sheet if len(tables) > 1 else ""
            entries.append(GuessedEntry(path, guesses, key_headers, sheet, _names(table, key)))
    if not entries:
        message = "has no header row that names both the circuits and their ratings, as `Line` and `Emergency (A)` do"
        remedy = (
            'Write its [[ratings]] entry in relaylint.toml, with `file`, `key` and columns = {rating_a = "HEADER"}.'
        )
        raise InputError(InputProblem(message, remedy, shown(path)))
    return entries


def _case_entry(path: Path) -> GuessedEntry:
    from .network_case import NetworkCase

    first, second = ("RATEA", "RATEB") if NetworkCase(path).version == 33 else ("RATE1", "RATE2")
    guesses = (
        Guess("rating_mva", second, "a case does not say how long its ratings last: is this the 4-hour one?", False),
        Guess("nameplate_mva", first, "is this each transformer's top nameplate rating?", False),
    )
    return GuessedEntry(path, guesses)


def _header_score(cells: Sequence[str]) -> int:
    """How much a row looks like the header of a list of ratings.

    A rating scores more for stating its unit, season and duration, so that a header over two rows beats either alone.
    """
    filled = [cell for cell in cells if cell]
    other_patterns = (*_NAME_HEADERS, *_END_HEADERS, *_HEADERS_BY_COLUMN.values())
    rating_score = other_score = 0
    for header in {squashed(cell): cell for cell in filled}.values():
        text = " ".join(words(header))
        if rating := rating_in(header):
            details = (rating.unit, rating.season, rating.hours or rating.is_emergency)
            rating_score += 1 + sum(map(bool, details))
        elif transformer_column(header):
            rating_score += 3
        elif any(re.fullmatch(pattern, text) for pattern in other_patterns):
            other_score += 3
    if not rating_score or len(filled) < 2:
        return 0
    return rating_score + other_score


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
    candidates = [key for key in _possible_keys(table) if _WORDS_OF_NO_NAME.isdisjoint(words(headers[key[0]]))]
    # A column that repeats a few words, as an owner's or the limiting equipment's does, names nothing.
    most_names = max((len(_names(table, key)) for key in candidates[:5]), default=0)
    for key in candidates:
        if len(_names(table, key)) > most_names / 2:
            return key
    return []


def _possible_keys(table: Table) -> Iterator[list[int]]:
    """The likeliest come first: a column of names, then the From and To columns, then any column of words."""
    from_columns, to_columns = (_columns_headed(table, pattern) for pattern in _END_HEADERS)
    has_ends = from_columns and to_columns
    # Beside From and To, a `Circuit` column holds 1 or 2, and is no name by itself.
    circuit_number = _columns_headed(table, _CIRCUIT_NUMBER)[:1] if has_ends else []
    for pattern in _NAME_HEADERS:
        for index in _columns_headed(table, pattern):
            if index not in circuit_number:
                yield [index]
    if has_ends:
        yield [from_columns[0], to_columns[0], *circuit_number]
    for index, header in enumerate(table.header.cells):
        if header and any(text[0].isalpha() for text in _sampled_cells(table, index)):
            yield [index]


def _names(table: Table, key: Sequence[int]) -> frozenset[str]:
    names = set()
    for row in table.rows:
        names.add(name_key("".join(row.cells[index] for index in key)))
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
    figures = [text for text in _sampled_cells(table, index) if text[0].isdigit()]
    if not figures:
        return None
    if not rating.unit:
        rating = rating._replace(unit=unit_of(re.sub(r"[\d.,]", "", figures[0])))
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
            line += " is NOT USED until you remove its `#` in relaylint.toml"
        if guess.remark:
            line += f": {guess.remark}"
        yield line
