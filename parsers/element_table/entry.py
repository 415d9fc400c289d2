"""One row's cells as settings. A cell that is missing or wrong raises `Unusable`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from relaylint.files.cells import YES_OR_NO, CellReader, is_given, read_cell
from relaylint.files.notation import BadCell, Notation
from relaylint.files.spelling import quoted
from relaylint.files.table import StoredNumber, Table
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Cause, Doubt, Place, Setting, Unstated, Unusable

from .columns import SETTABLE, SHAPING

_Value = TypeVar("_Value")


class WrittenRow(NamedTuple):
    """A row as it stands in the table."""

    table: Table
    notation: Notation
    number: int
    cells: dict[str, str]
    """The filled ones, by column."""
    places: Mapping[str, Place]
    """Of each column that the table has."""
    groups: tuple[int, ...]
    """Empty for all."""

    @property
    def name(self) -> str:
        return str(self.cells["element"])


@dataclass(frozen=True)
class CellFinder:
    """The `Finder` of a cell of a CSV file, by the index of its column. An empty cell has a span of no length."""

    separator: str

    def __call__(self, text: str, row_start: int, name: str, column: int) -> tuple[int, int] | None:
        separator = re.escape(self.separator)
        plain, in_quotes = rf"[^{separator}\n\x1a]*", r'(?:[^"]|"")*+'
        before = rf'(?:(?> *"{in_quotes}"{plain}|{plain}){separator}){{{column}}}'
        found = re.compile(rf'{before}(?: *"({in_quotes})"|({plain}))').match(text, row_start)
        if found is None:  # The row ends before this column.
            return None
        start, end = found.span(found.lastindex or 0)
        start = end - len(text[start:end].lstrip())
        return start, start + len(text[start:end].rstrip())


def split_names(text: str, notation: Notation) -> tuple[str, ...]:
    """Names of elements may hold spaces, so only commas and semicolons separate them."""
    return tuple(name for part in re.split("[,;\n]", text) if (name := part.strip()))


class ElementRow:
    """A row during one build, with the values that are tried in place of its own."""

    def __init__(self, line: WrittenRow, adjustments: Adjustments) -> None:
        self._line = line
        self.name = line.name
        self._cells = dict(line.cells)
        self._used: set[str] = set()
        for column in SETTABLE if adjustments.overrides else ():
            # A bare column name is not meant for the rows that leave the column empty.
            text = adjustments.override(column, self.name) if column in line.cells else None
            text = adjustments.overrides.get(f"{self.name}.{column}".upper(), text)
            if text is not None:
                self._cells[column] = text.strip() if "," in text else StoredNumber(text.strip())

    def has(self, column: str) -> bool:
        return is_given(self._cells.get(column, ""))

    def setting(self, column: str) -> Setting:
        line, text = self._line, str(self._cells.get(column, ""))
        origin = line.places.get(column, Unstated.ABSENT)
        return Setting(column, text, line.table.source.path, line.number, "", self.name, line.table.sheet, origin)

    def get(self, column: str, reader: CellReader[_Value]) -> _Value | None:
        self._used.add(column)
        text = self._cells.get(column, "")
        try:
            return read_cell(reader, text, self._line.notation)
        except BadCell as bad:
            raise self.invalid(column, f"{quoted(text)} {bad.problem}", bad.remedy) from None

    def need(self, column: str, reader: CellReader[_Value], remedy: str = "Fill it in.") -> _Value:
        value = self.get(column, reader)
        if value is None:
            raise self.missing(column, remedy)
        return value

    def is_enabled(self) -> bool:
        return self.get("enabled", YES_OR_NO) is not False

    def missing(self, column: str, remedy: str) -> Unusable:
        message = f"{self._line.table.place(self._line.number)}: {self.name} has no `{column}`"
        return Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, self.setting(column)))

    def invalid(self, column: str, problem: str, remedy: str, cause: Cause = Cause.INVALID_SETTING) -> Unusable:
        message = f"{self._line.table.place(self._line.number)}, column `{column}` of {self.name}: {problem}"
        return Unusable(Doubt(cause, message, remedy, self.setting(column)))

    def refuse_unused(self) -> None:
        """Refuses a value that the row's function does not read. A 0 passes: users fill idle cells with it."""
        for column in SHAPING:
            if column not in self._used and self.has(column) and self._cells[column].strip("0.,"):
                remedy = "Empty the cell or correct the shape; or enter it as a row of its own, in `supervised_by`."
                raise self.invalid(column, "this row's function and shape have no use for it", remedy)
