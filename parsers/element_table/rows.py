"""One row of an element table, with its cells as settings. A cell that is missing or wrong raises `Unusable`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeVar

from relaylint.files.cells import YES_OR_NO, CellReader, is_given, read_cell
from relaylint.files.notation import BadCell, Notation
from relaylint.files.spelling import quoted
from relaylint.files.table import StoredNumber, Table
from relaylint.model.questions import Question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Cause, Doubt, Setting, Stated, Unstated, Unusable

from .columns import SETTABLE, SHAPING

_Value = TypeVar("_Value")


class WrittenRow(NamedTuple):
    """A row as it stands in the table."""

    table: Table
    notation: Notation
    number: int
    cells: dict[str, str]
    """The filled cells, by column."""
    places: Mapping[str, Stated]
    """How to find a cell in the file, for each column that the table has."""
    groups: tuple[int, ...]
    """The setting groups to which the row applies. It is empty if the row applies to all."""

    @property
    def name(self) -> str:
        return str(self.cells["element"])

    @property
    def struck(self) -> list[str]:
        """The filled columns in which the row's cell, or the header, is struck through."""
        table = self.table
        if not table.struck:
            return []
        columns = []
        for column, place in self.places.items():
            is_struck = (self.number, place.item) in table.struck or (table.header.number, place.item) in table.struck
            if is_struck and column in self.cells and column not in ("model", "station"):
                columns.append(column)
        return columns


def split_names(text: str, notation: Notation) -> tuple[str, ...]:
    """Names of elements may hold spaces, so only commas and semicolons separate them."""
    return tuple(name for part in re.split("[,;\n]", text) if (name := part.strip()))


class ElementRow:
    """A row during one build, with any values from `--set` or a suggestion in the place of its own."""

    def __init__(self, written: WrittenRow, adjustments: Adjustments) -> None:
        self._written = written
        self.name = written.name
        self.struck = written.struck
        self._cells = dict(written.cells)
        self._used: set[str] = set()
        if adjustments.overrides:
            self._apply_overrides(adjustments)

    def _apply_overrides(self, adjustments: Adjustments) -> None:
        for column in SETTABLE:
            if column in self._written.cells:
                text = adjustments.override(column, self.name)
            else:  # A bare column name is not meant for the rows that leave the column empty.
                text = adjustments.overrides.get(f"{self.name}.{column}".upper())
            if text is not None:
                # A value without a comma is in plain notation, whatever decimal mark the table uses.
                self._cells[column] = text.strip() if "," in text else StoredNumber(text.strip())

    def has(self, column: str) -> bool:
        return is_given(self._cells.get(column, ""))

    def setting(self, column: str) -> Setting:
        written = self._written
        return Setting(
            name=column,
            text=str(self._cells.get(column, "")),
            path=written.table.source.path,
            line=written.number,
            scope=self.name,
            stream=written.table.sheet,
            origin=written.places.get(column, Unstated.ABSENT),
        )

    def get(self, column: str, reader: CellReader[_Value]) -> _Value | None:
        """The cell's value, or None if it is empty. The column then counts as used, for `refuse_unused`."""
        self._used.add(column)
        text = self._cells.get(column, "")
        try:
            return read_cell(reader, text, self._written.notation)
        except BadCell as bad:
            raise self.invalid(column, f"{quoted(text)} {bad.problem}", bad.remedy) from None

    def need(self, column: str, reader: CellReader[_Value], remedy: str = "Fill it in.") -> _Value:
        value = self.get(column, reader)
        if value is None:
            raise self.missing(column, remedy)
        return value

    def is_enabled(self) -> bool:
        return self.get("enabled", YES_OR_NO) is not False

    def missing(self, column: str, remedy: str, questions: tuple[Question, ...] = ()) -> Unusable:
        message = f"{self._written.table.place(self._written.number)}: {self.name} has no `{column}`"
        return Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, self.setting(column), questions))

    def invalid(self, column: str, problem: str, remedy: str, cause: Cause = Cause.INVALID_SETTING) -> Unusable:
        message = f"{self._written.table.place(self._written.number)}, column `{column}` of {self.name}: {problem}"
        return Unusable(Doubt(cause, message, remedy, self.setting(column)))

    def doubt_if_struck(self) -> Doubt | None:
        """Struck-through text may or may not be in service. A whole row that is also switched off is plainly not."""
        if not self.struck:
            return None
        with suppress(Unusable):
            if not self.is_enabled() and ("enabled" not in self.struck or "element" in self.struck):
                return None
        remedy = "If it is in service, remove the line through it. If not, delete it, or write `no` in `enabled`."
        return self.invalid(self.struck[0], "the text is struck through", remedy).doubt

    def refuse_unused(self) -> None:
        """Refuses a value that the row's function does not read. A 0 passes: users fill idle cells with it."""
        for column in SHAPING:
            if column not in self._used and self.has(column) and self._cells[column].strip("0.,"):
                remedy = "Empty the cell or correct the shape; or enter it as a row of its own, in `supervised_by`."
                raise self.invalid(column, "this row's function and shape have no use for it", remedy)
