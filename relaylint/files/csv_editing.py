"""Edits single cells and rows of a CSV file. Every other byte stays: quoting, spacing, encoding and line ends."""

import csv
import io
import re
from collections.abc import Sequence

from .table import CsvDialect, Row

_END_OF_FILE = "\x1a"
_BYTE_ORDER_MARK = "\ufeff"
FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet program takes a cell that begins with one of these for a formula."""


class _Record:
    """One row as it is written. A quoted cell may span several lines."""

    def __init__(self, written: str, separator: str) -> None:
        body = written.rstrip("\r\n")
        self.line_end = written[len(body) :]
        self.cells = _written_cells(body, separator)


class CsvEditor:
    """Rows are addressed by the line on which they started when the file was read, as `Row.number` gives it."""

    def __init__(self, content: bytes, dialect: CsvDialect) -> None:
        """Raises UnicodeError if the content is not in the dialect's encoding."""
        self._dialect = dialect
        self._errors = "surrogateescape" if dialect.encoding in ("cp1252", "utf-8") else "surrogatepass"
        whole = content.decode(dialect.encoding, self._errors)
        body = whole.lstrip(_BYTE_ORDER_MARK)
        self._start = whole[: len(whole) - len(body)]
        text = body.rstrip(_END_OF_FILE)
        self._end = body[len(text) :]
        self._records = _read_records(text, dialect.separator)

    def content(self) -> bytes:
        """The edited file. If its code page lacks a letter of a new cell, it becomes UTF-8, which Excel also reads."""
        separator = self._dialect.separator
        text = "".join(separator.join(record.cells) + record.line_end for record in self._records.values())
        try:
            return (self._start + text + self._end).encode(self._dialect.encoding, self._errors)
        except UnicodeError:
            valid_text = re.sub(r"[\udc80-\udcff]", "\ufffd", text)  # As the reader shows a byte that is no letter.
            return valid_text.encode("utf-8-sig", "replace")

    def row_numbers(self) -> list[int]:
        return list(self._records)

    def texts(self, number: int) -> list[str]:
        """The cells of a row, without their quotes and surrounding space."""
        separator = self._dialect.separator
        written = separator.join(self._records[number].cells)
        cells = next(csv.reader([written], delimiter=separator, skipinitialspace=separator != " "), [])
        return [cell.strip() for cell in cells]

    def set_cell(self, number: int, index: int, text: str) -> None:
        """Replaces a cell. A row that ends before it is filled up with empty cells."""
        cells = self._records[number].cells
        cells += [""] * (index + 1 - len(cells))
        cells[index] = self._spelled(text)

    def header_numbers(self, header: Row) -> list[int]:
        """The header's row and its repeats, which tables that were pasted together have."""
        spellings = (_comparable(self.texts(header.number)), _comparable(header.cells))
        return [number for number in self._records if _comparable(self.texts(number)) in spellings]

    def add_column(self, header: Row, index: int, name: str) -> None:
        """Names a new column in each repeat of the header too, since a repeat is skipped only while it is equal."""
        for number in self.header_numbers(header):
            self.set_cell(number, index, name)
        # In a file with no last line end, a last row that is shorter than all the others would look cut short.
        last = self._records[max(self._records)]
        if not last.line_end:
            last.cells += [""] * (index + 1 - len(last.cells))

    def common_width(self, header: Row) -> int:
        """The number of cells that all rows under the header have; 0 if they differ.

        If all rows end in spare separators, a new one must too, or the reader would suspect split numbers.
        """
        rows = [self.texts(number) for number in self._records if number > header.number]
        widths = {len(texts) for texts in rows if any(texts)}
        return widths.pop() if len(widths) == 1 else 0

    def remove_cell(self, number: int, index: int) -> None:
        del self._records[number].cells[index : index + 1]

    def add_row(self, texts: Sequence[str]) -> int:
        """Adds a row at the end, and returns its number. If the file ended with no line break, it still does."""
        lacks_last_line_end = bool(self._records) and not self._records[max(self._records)].line_end
        self.end_last_line()
        record = _Record("" if lacks_last_line_end else self._dialect.newline, self._dialect.separator)
        record.cells = [self._spelled(text) for text in texts]
        number = max(self._records, default=0) + 1
        self._records[number] = record
        return number

    def end_last_line(self) -> None:
        if self._records:
            last = self._records[max(self._records)]
            last.line_end = last.line_end or self._dialect.newline

    def remove_row(self, number: int) -> None:
        removed = self._records.pop(number)
        last = self._records[max(self._records)]
        would_look_cut_short = len(last.cells) < len(removed.cells)
        if not removed.line_end and not would_look_cut_short:
            last.line_end = ""

    def _spelled(self, text: str) -> str:
        if text.startswith(FORMULA_STARTS) and len(text) > 1:
            text = f" {text}"  # A spreadsheet program takes a cell that starts with a space for text.
        if any(mark in text for mark in (self._dialect.separator, '"', "\n", "\r")):
            return '"' + text.replace('"', '""') + '"'
        return text


def _comparable(cells: Sequence[str]) -> str:
    """A row's cells as one text, without differences in spacing or in empty cells at the end."""
    return "\0".join(" ".join(cell.split()) for cell in cells).rstrip("\0")


def _read_records(text: str, separator: str) -> dict[int, _Record]:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    records = {}
    start = 0
    for _ in reader:
        records[start + 1] = _Record("".join(lines[start : reader.line_num]), separator)
        start = reader.line_num
    return records


def _written_cells(body: str, separator: str) -> list[str]:
    """Splits a row at each separator that stands outside quotes. The cells keep their quotes and spaces."""
    cell = re.compile(rf'(?: *"(?:[^"]|"")*")?[^{re.escape(separator)}]*')
    cells = []
    position = 0
    while position <= len(body):
        found = cell.match(body, position)
        assert found, "the pattern also fits an empty cell"
        cells.append(found[0])
        position = found.end() + 1
    return cells
