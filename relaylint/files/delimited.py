"""CSV files, whatever their separator."""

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
_END_OF_FILE = "\x1a"
_QUOTE_REMEDY = 'Close the quotation mark. One that is part of the text is written twice ("").'


def read_delimited(source: Source, score: HeaderScore) -> Table:
    path, data = source
    text = decode(data)
    refuse_conflict_markers(text, path)
    lines = text.rstrip(_END_OF_FILE).split("\n")
    separator = find_separator(lines, score)
    if separator is None:
        return Table(source, ())
    rows = list(_rows(lines, separator, path))
    header, below = find_header(rows, score)
    problems = tuple(_misaligned(header, rows[below:], separator, path))
    if lines[-1] and _ends_early([header, *rows[below:]]):
        remedy = "Restore the file. If the row is whole, end it with a line break."
        message = "is cut short: its last row stops before the last cell"
        problems += (InputProblem(message, remedy, path, rows[-1].number),)
    damaged = {problem.line for problem in problems}
    encoding = _encoding(data, text)
    newline = next((end for end in ("\r\n", "\n", "\r") if end.encode(encoding) in data), "\n")
    intact = [row for row in rows if row.number not in damaged]
    return Table(source, intact, CsvDialect(separator, encoding, newline), problems=problems)


def find_separator(lines: Sequence[str], score: HeaderScore) -> str | None:
    """The separator under which a header appears near the top, if there is one."""
    declared = re.match(r'(?i)"?sep=(.)', lines[0])
    scores = {}
    # A program that saves the file again may keep the `sep=` line and change the separator.
    for separator in dict.fromkeys((declared[1].strip('"') if declared else "") + _SEPARATORS):
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(_rows(lines, separator, ""), HEADER_SEARCH_ROWS))
        scores[separator] = max((score(row.cells) for row in rows), default=0)
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None


def _rows(lines: Sequence[str], separator: str, path: str) -> Iterator[Row]:
    def ended() -> Iterator[str]:
        yield from (f"{line}\n" for line in lines)
        yield "\n"  # Only a quotation mark that never closes takes this into its cell.

    reader = csv.reader(ended(), delimiter=separator, skipinitialspace=separator != " ")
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
    width = len(header.cells)
    padded_alike = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
    for number, cells in rows:
        extra = cells[width:]
        if any(extra) or (extra and not padded_alike and separator == "," and _may_be_split_number(cells)):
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
    return cell.partition("\n")[2].count(separator) >= max(width - 1, 3)


def _encoding(data: bytes, text: str) -> str:
    """The codec under which `data` reads as `text`."""
    first_line = text.lstrip("\n").partition("\n")[0]
    for encoding in _ENCODINGS:
        with suppress(UnicodeDecodeError):
            if data.decode(encoding).lstrip("\ufeff\r\n").startswith(first_line):
                return encoding
    return "cp1252"
