"""Splitting a CSV file into rows, whatever its separator, and noticing rows that are damaged."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from .headers import find_header
from .reading import decode, refuse_conflict_markers
from .table import HEADER_SEARCH_ROWS, CsvDialect, HeaderScore, Row, Table

_SEPARATORS = ",;\t|"
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
END_OF_FILE = "\x1a"
"""The character with which some old programs end a text file."""
_LONGEST_CELL = 2**31 - 1
_QUOTE_REMEDY = 'Close the quotation mark. One that is part of the text is written twice ("").'


def read_delimited(source: Source, score: HeaderScore) -> Table:
    """The file's intact rows, with a problem for each damaged one. The table is empty if `score` finds no header."""
    text = decode(source.content)
    refuse_conflict_markers(text, source.path)
    lines = text.rstrip(END_OF_FILE).split("\n")
    separator = find_separator(lines, score)
    if separator is None:
        return Table(source, ())
    rows = list(_rows(lines, separator, source.path))
    header, first_data_index = find_header(rows, score)
    data_rows = rows[first_data_index:]
    problems = list(_misaligned(header, data_rows, separator, source.path))
    ends_with_line_break = not lines[-1]
    if not ends_with_line_break and _ends_early([header, *data_rows]):
        message = "is cut short: its last row stops before the last cell"
        remedy = "Restore the file. If the row is whole, end it with a line break."
        problems.append(InputProblem(message, remedy, source.path, rows[-1].number))
    damaged = {problem.line for problem in problems}
    intact = [row for row in rows if row.number not in damaged]
    encoding = _encoding(source.content, text)
    dialect = CsvDialect(separator, encoding, _newline(source.content, encoding))
    return Table(source, intact, dialect, problems=tuple(problems))


def find_separator(lines: Sequence[str], score: HeaderScore) -> str | None:
    """The separator under which a header appears near the top, if there is one."""
    candidates = _SEPARATORS
    # A `sep=` line only adds a candidate: a program that saves the file again may keep it and change the separator.
    if declared := re.match(r'(?i)"?sep=(.)', lines[0]):
        candidates = declared[1].strip('"') + candidates
    scores = {}
    for separator in dict.fromkeys(candidates):
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(_rows(lines, separator, ""), HEADER_SEARCH_ROWS))
        scores[separator] = max((score(row.cells) for row in rows), default=0)
    best = max(scores, key=lambda separator: scores[separator])
    return best if scores[best] else None


def _rows(lines: Sequence[str], separator: str, path: str) -> Iterator[Row]:
    def lines_and_a_blank() -> Iterator[str]:
        yield from (f"{line}\n" for line in lines)
        yield "\n"  # If a cell runs into this extra line, its quotation mark was never closed.

    # Python refuses a cell of over 131,072 characters, and a relay's display settings can be longer.
    csv.field_size_limit(_LONGEST_CELL)
    reader = csv.reader(lines_and_a_blank(), delimiter=separator, skipinitialspace=separator != " ")
    start = 1
    try:
        for raw in reader:
            if raw and reader.line_num > len(lines):
                raise InputError(InputProblem("a quotation mark is never closed", _QUOTE_REMEDY, path, start))
            cells = [cell.strip() for cell in raw]
            if any(cells):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(InputProblem(f"is no valid CSV: {error}", _QUOTE_REMEDY, path, start)) from error


def _misaligned(header: Row, rows: Sequence[Row], separator: str, path: str) -> Iterator[InputProblem]:
    """A problem for each row whose cells do not stand under their headers.

    Empty cells beyond the header are harmless if all rows have them. If only some do, an unquoted `1,200` may have
    been split in two, and pushed the rest of its row to the right.
    """
    width = len(header.cells)
    padded_alike = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
    numbers_may_split = separator == "," and not padded_alike
    for number, cells in rows:
        extra = cells[width:]
        if any(extra) or (extra and numbers_may_split and _may_be_split_number(cells)):
            message = f"row {number} has {len(cells)} cells, and the header has {width}"
            yield InputProblem(message, f"Put quotes around each cell that holds a {separator!r}.", path, number)
        elif "\n" in "".join(cells) and any(_holds_row(cell, separator, width) for cell in cells):
            message = f"a quotation mark in row {number} encloses the rows below it"
            yield InputProblem(message, _QUOTE_REMEDY, path, number)


def _ends_early(rows: Sequence[Row]) -> bool:
    """Whether the last row has fewer cells than every other. A last row of one cell is taken for a footnote."""
    *others, last = (len(row.cells) for row in rows)
    return len(others) > 1 and 1 < last < min(others)


def _may_be_split_number(cells: Sequence[str]) -> bool:
    return any(left.isdigit() and right[:1].isdigit() for left, right in pairwise(cells))


def _holds_row(cell: str, separator: str, width: int) -> bool:
    """Whether a cell's later lines have enough separators to be a row that a stray quotation mark swallowed."""
    later_lines = cell.partition("\n")[2]
    return later_lines.count(separator) >= max(width - 1, 3)


def _newline(data: bytes, encoding: str) -> str:
    for newline in ("\r\n", "\n", "\r"):
        if newline.encode(encoding) in data:
            return newline
    return "\n"


def _encoding(data: bytes, text: str) -> str:
    """The codec under which `data` reads as `text`."""
    first_line = text.lstrip("\n").partition("\n")[0]
    for encoding in _ENCODINGS:
        with suppress(UnicodeDecodeError):
            if data.decode(encoding).lstrip("\ufeff\r\n").startswith(first_line):
                return encoding
    return "cp1252"
