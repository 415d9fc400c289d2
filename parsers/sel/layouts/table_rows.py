"""The rows of a table of SEL settings, with the harm that a spreadsheet can do to a value."""

import re
from collections.abc import Iterator

from relaylint.files.notation import reads_two_ways
from relaylint.files.reading import decode
from relaylint.files.table import UNCALCULATED, Row, Table
from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Stated

from ...kit.cell_finder import CellFinder
from .table_header import NEEDED_COLUMNS, column_name

# In the 400 series' logic, such a cell would otherwise be taken for a comment.
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0_]+[!?]|N/A|#+)|Err:\d+")
_COMMA_DECIMAL = re.compile(r"-?\d+,\d+")
_POINT_DECIMAL = re.compile(r"-?\d+\.\d+")


class SettingRow(NamedTuple):
    sheet: "SettingsSheet"
    number: int
    group: str
    name: str
    """In upper case."""
    value: str
    flaw: str
    """Why the value cannot be trusted, as the end of a sentence that begins with the name. Empty if it can be."""
    relay: str
    station: str
    model: str
    fid: str


class SettingsSheet:
    """A CSV file, or one sheet of a workbook. What is wrong with its structure is added to `problems`."""

    def __init__(self, table: Table, problems: list[InputProblem]) -> None:
        self.table = table
        problems += table.problems
        self._indexes = _indexes(table, problems)
        finder = CellFinder(table.dialect.separator) if table.dialect else None
        self.origin = Stated(finder, self._indexes["value"])
        self._has_decimal_commas = self._writes_decimal_commas()
        self._unfinished_row = self._last_row_if_unfinished()

    def setting_rows(self) -> Iterator[SettingRow]:
        """A row that names no setting is a heading or a remark."""
        for row in self.table.rows:
            if name := self._cell(row, "setting"):
                yield SettingRow(
                    sheet=self,
                    number=row.number,
                    group=self._cell(row, "group"),
                    name=name.upper(),
                    value=self._value(row),
                    flaw=self._flaw(row),
                    relay=self._cell(row, "relay"),
                    station=self._cell(row, "station"),
                    model=self._cell(row, "model"),
                    fid=self._cell(row, "fid"),
                )

    def _cell(self, row: Row, column: str) -> str:
        return str(row.cells[self._indexes[column]]) if column in self._indexes else ""

    def _value(self, row: Row) -> str:
        text = self._cell(row, "value")
        if self._has_decimal_commas and _COMMA_DECIMAL.fullmatch(text):
            return text.replace(",", ".")
        return text.replace("\n", " ")

    def _flaw(self, row: Row) -> str:
        text = self._cell(row, "value")
        if row.number == self._unfinished_row:
            return "may be cut short, as no line break follows it; if the value is whole, end the file with one"
        if self.table.struck and any((row.number, index) in self.table.struck for index in self._indexes.values()):
            return "is struck through"
        if text == UNCALCULATED or _SPREADSHEET_ERROR.fullmatch(text):
            return "holds a spreadsheet's error or an uncalculated formula"
        if "\0" in text:
            return "holds NUL bytes"
        if "#" in text.rpartition("\n")[0]:
            return "has a line break after a comment, so it is unclear where the comment ends"
        return ""

    def _writes_decimal_commas(self) -> bool:
        """Whether more values are like `9,36` than like `9.36`. One such as `1,200` proves nothing."""
        values = [self._cell(row, "value") for row in self.table.rows]
        with_comma = [text for text in values if _COMMA_DECIMAL.fullmatch(text) and not reads_two_ways(text)]
        with_point = [text for text in values if _POINT_DECIMAL.fullmatch(text)]
        return len(with_comma) > len(with_point)

    def _last_row_if_unfinished(self) -> int | None:
        """The number of the last row, if a CSV file stops inside its value or before it."""
        table = self.table
        if table.dialect is None or not table.rows or decode(table.source.content).rstrip("\x1a").endswith(("\n", '"')):
            return None
        last = table.rows[-1]
        return None if any(last.cells[self._indexes["value"] + 1 :]) else last.number


def _indexes(table: Table, problems: list[InputProblem]) -> dict[str, int]:
    """Each column's index. A database may have both `Relay` and `Device ID`, and then the first one counts."""
    indexes = table.columns(column_name, [])
    table.columns(_needed_column, problems)
    return indexes


def _needed_column(header: str) -> str | None:
    name = column_name(header)
    return name if name in NEEDED_COLUMNS else None
