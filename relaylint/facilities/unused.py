"""Warnings about parts of a facilities table that a user may think are read, and that decide nothing."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from relaylint.files.reading import shown
from relaylint.files.spelling import nearly, quoted, words
from relaylint.files.table import Row, Table, column_letters
from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Omission, Omitted

from .columns import KnownColumns

_UNITS_OF_RATINGS = frozenset({"a", "ka", "mva", "kva", "mw"})
_WORDS_OF_RATINGS = (
    r"ratings?|rate[a-c\d]?|ampacity|lte|ste|dal|emerg\w*|emer|normal|continuous|thermal|\d+(?:h|hr|hour|min)|hr|hour"
    r"|summer|winter|spring|fall|autumn|mva|uprate\w*"
)
_WORDS_OF_OTHER_FIGURES = frozenset(
    {"year", "date", "id", "no", "rev", "revision", "temp", "temperature", "ambient", "c", "f", "kv", "fault", "peak"}
)
_FIGURE = r"\d[\d.,\s']*(?:k?A|[kM]VA|MW|amps)?\*?"
_COPY = r"(?:[ _-]*(?:copy|kopie|copie|new|\(\d+\)))*\.(?:csv|xls[xmb]?|ods)"
_RATING_NAMES = "A rating of the circuit is named rating_a, rating_mva, rating_SEASON_a or rating_SEASON_mva."


def table_warning(problem: InputProblem) -> Omission:
    return Omission.of(Omitted.TABLE_PART, problem, "table-column")


class _Complaint(NamedTuple):
    problem: str
    remedy: str


def unused_columns(table: Table, known: KnownColumns, indexes: Mapping[str, int]) -> Iterator[Omission]:
    """A warning for each unknown column that may be meant to count. `indexes` are those of the known columns."""
    absent = [name for name in known.fixed if name not in indexes]
    used = set(indexes.values())
    empty_column = None
    for index, header in enumerate(table.header.cells):
        if index in used or known.name_of(header):
            continue
        cells = [row.cells[index] for row in table.rows if row.cells[index]]
        if not header and not cells:
            if index > indexes["file"]:
                empty_column = index
            continue
        if header:
            label = quoted(header)
            complaint = _unknown_header(header, cells, absent) or _second_table(table, cells, empty_column)
        else:
            label = column_letters(index)
            complaint = _missing_header(cells)
        if complaint:
            yield table_warning(table.problem(table.header.number, label, complaint.problem, complaint.remedy))


def _unknown_header(header: str, cells: Sequence[str], absent: Sequence[str]) -> _Complaint | None:
    """Complains if the header resembles a column that the table lacks, or a rating."""
    header_words = words(header)
    if meant := nearly(header, absent) or nearly(header, _pattern_names(header_words)):
        return _Complaint("it is not known, and decides nothing", f"Did you mean `{meant}`?")
    says_rating_and_unit = "rating" in header_words and _UNITS_OF_RATINGS.intersection(header_words)
    if says_rating_and_unit or (_is_like_rating(header_words) and _has_figures(cells)):
        return _Complaint("it looks like a rating, but is not known and decides nothing", _RATING_NAMES)
    return None


def _second_table(table: Table, cells: Sequence[str], empty_column: int | None) -> _Complaint | None:
    if empty_column is None or not _has_figures(cells):
        return None
    headers_beyond = [header for header in table.header.cells[empty_column:] if header]
    if len(headers_beyond) < 2:
        return None
    return _Complaint(
        f"it is in a second table, beyond the empty column {column_letters(empty_column)}, and decides nothing",
        "Move that table to a sheet of its own, or delete the empty column if the two are one.",
    )


def _missing_header(cells: Sequence[str]) -> _Complaint | None:
    if not _has_figures(cells) or _counts_rows(cells):
        return None
    return _Complaint("it has figures and no header, and decides nothing", "Give it a header, or delete it.")


def _has_figures(cells: Sequence[str]) -> bool:
    return any(re.fullmatch(_FIGURE, cell, re.IGNORECASE) for cell in cells)


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells only number the rows, from 0 or 1."""
    return cells[0] in ("0", "1") and all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def _is_like_rating(parts: Sequence[str]) -> bool:
    is_named = parts == ["a"] or any(re.fullmatch(_WORDS_OF_RATINGS, part) for part in parts)
    return is_named and _WORDS_OF_OTHER_FIGURES.isdisjoint(parts)


def _pattern_names(header_words: Sequence[str]) -> list[str]:
    """Seasonal and winding columns that a header may be a slip for, such as `rating_peak_a` for `ratng peak a`."""
    names = []
    if middle := "_".join(header_words[1:-1]):
        names += [f"rating_{middle}_a", f"rating_{middle}_mva", f"winding_{middle}_mva"]
    return names + [f"rating_{season}_a" for season in ("summer", "winter", "spring", "fall")]


def struck_cells(table: Table, indexes: Mapping[str, int]) -> Iterator[Omission]:
    """One warning for each row. The values are used as they stand, since nothing says what replaces them."""
    for row in table.rows:
        struck = [table.label(index, name) for name, index in indexes.items() if (row.number, index) in table.struck]
        if struck:
            problem = "the text is struck through, and is used all the same"
            remedy = "Replace what no longer holds, or remove the line through it."
            yield table_warning(table.problem(row.number, ", ".join(struck), problem, remedy))


def other_sheet(sheet: Table, known: KnownColumns) -> Omission:
    """Lists a sheet that has no `file` column. It is a warning if the sheet has a rating and another known column."""

    def known_columns(row: Row) -> set[str]:
        return set(filter(None, map(known.name_of, row.cells)))

    names = max(map(known_columns, sheet.rows[:20]), key=len)
    problem = InputProblem(
        f"sheet {quoted(sheet.sheet)} has no `file` column, and is not read",
        "Give it that column, or name it as a source of ratings with `[[ratings]]`.",
        sheet.source.path,
    )
    is_like_table = len(names) > 1 and any(name.startswith(("rating_", "nameplate", "emergency")) for name in names)
    return table_warning(problem) if is_like_table else Omission.of(Omitted.TABLE_PART, problem)


def copies_beside(path: Path) -> Iterator[tuple[str, Omission]]:
    """Tables that a spreadsheet program's "Save as" left beside this one, each by its absolute path."""
    folder = os.path.dirname(os.path.abspath(path))
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        return
    for name in names:
        is_alike = name.lower().startswith(path.stem.lower()) and name.lower() != path.name.lower()
        if is_alike and re.fullmatch(_COPY, name[len(path.stem) :], re.IGNORECASE):
            copy = os.path.join(folder, name)
            message = f"{name} stands beside {path.name}, and is not read"
            remedy = "Keep one of them, or name this one in `exclude`."
            yield copy, table_warning(InputProblem(message, remedy, shown(Path(copy))))
