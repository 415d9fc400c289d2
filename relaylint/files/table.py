"""Tables as people keep them: a header somewhere near the top of a CSV file, or of each of a workbook's sheets."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Source

from .spelling import quoted, squashed

VERSION_COLUMN = "format_version"
_MOST_PROBLEMS = 200
HEADER_SEARCH_ROWS = 100
UNCALCULATED = "=..."
"""Stands for a workbook's formula that has no value stored."""

HeaderScore = Callable[[Sequence[str]], int]
"""How much a row looks like the header of the wanted table; 0 if it cannot be the header."""


class StoredNumber(str):
    """The text of a cell that a workbook stores as a number. Its point is always a decimal point."""

    __slots__ = ()


def with_unit(text: str, unit: str) -> str:
    """A bare figure with a unit after it. A `StoredNumber` stays one."""
    return type(text)(f"{text} {unit}") if text[-1:].isdigit() else text


class Row(NamedTuple):
    number: int
    """The line on which it starts, or its row in the sheet."""
    cells: Sequence[str]
    """Stripped of surrounding space. Rows may differ in length."""


class CsvDialect(NamedTuple):
    """How a CSV file is written, so that rows can be added to it."""

    separator: str
    encoding: str
    """A codec that writes no byte-order mark, so that text encoded with it can be appended to the file."""
    newline: str


class Table(NamedTuple):
    """A CSV file, or one sheet of a workbook."""

    source: Source
    rows: Sequence[Row]
    """The rows that hold any text. After `read_tables`, only those below the header, padded to its length."""
    dialect: CsvDialect | None = None
    """None for a workbook."""
    sheet: str = ""
    hidden: bool = False
    problems: tuple[InputProblem, ...] = ()
    """One for each row that could not be split into cells. Such a row is not in `rows`."""
    header: Row = Row(0, ())
    struck: Collection[tuple[int, int]] = ()
    """The row's number and the column's index of each cell with struck-through text, where the file shows that."""
    format_units: Mapping[tuple[int, int], str] = {}
    """Likewise, the unit that a cell's number format shows after its figure, such as `MVA`."""
    above: Sequence[Row] = ()
    """The rows above the header: titles, and headings that were not joined to it."""

    def place(self, row: int) -> str:
        return f"sheet {quoted(self.sheet)}, row {row}" if self.sheet else f"row {row}"

    def problem(self, row: int, column: str, problem: str, remedy: str) -> InputProblem:
        return InputProblem(f"{self.place(row)}, column {column}: {problem}", remedy, self.source.path, row)

    def label(self, index: int, name: str) -> str:
        """Names a column in a message. If the header differs from the manual's name, both are given."""
        written = self.header.cells[index]
        return quoted(name) if written.lower() == name else f"{quoted(written)} ({name})"

    def columns(self, name_of: Callable[[str], str | None], problems: list[InputProblem]) -> dict[str, int]:
        """The index of each known column. A column that appears twice is added to `problems`."""
        indexes: dict[str, int] = {}
        for index, header in enumerate(self.header.cells):
            name = name_of(header)
            if not name:
                continue
            if name not in indexes:
                indexes[name] = index
            else:
                problem = f"it stands twice, as columns {column_letters(indexes[name])} and {column_letters(index)}"
                problems.append(self.problem(self.header.number, self.label(index, name), problem, "Keep one of them."))
        return indexes

    def require_version(self, newest: int) -> None:
        """Raises at once if the table is in a newer format, since its other columns may then mean something else."""
        indexes = [index for index, header in enumerate(self.header.cells) if squashed(header) == "formatversion"]
        for row in self.rows:
            for index in indexes:
                if row.cells[index]:
                    self._check_version(row.number, row.cells[index], newest)

    def _check_version(self, row: int, text: str, newest: int) -> None:
        version = re.fullmatch(r"([1-9]\d{0,5})(?:[.,]0+)?", text)
        if not version:
            problem = f"{quoted(text)} is no version"
            raise InputError(self.problem(row, quoted(VERSION_COLUMN), problem, f"Write {newest}, or leave it empty."))
        if int(version[1]) > newest:
            problem = f"the table is in format version {version[1]}, and this relaylint reads up to {newest}"
            raise InputError(self.problem(row, quoted(VERSION_COLUMN), problem, "Upgrade relaylint."))


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column at an index: A, B, ... AA."""
    last_letter = chr(ord("A") + index % 26)
    if index < 26:
        return last_letter
    return column_letters(index // 26 - 1) + last_letter


def raise_problems(problems: Sequence[InputProblem]) -> None:
    """Raises one InputError with a table's problems, if it has any."""
    if problems:
        raise InputError(*shortened(problems))


def shortened(problems: Sequence[InputProblem]) -> tuple[InputProblem, ...]:
    """As many problems as anyone would read, and a count of the rest."""
    if len(problems) <= _MOST_PROBLEMS:
        return tuple(problems)
    message = f"has {len(problems) - _MOST_PROBLEMS:,} more problems"
    return (*problems[:_MOST_PROBLEMS], InputProblem(message, "Mend these first.", problems[0].path))
