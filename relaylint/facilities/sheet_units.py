"""The unit of a figure in a ratings source, wherever its sheet states it."""

import re
from functools import cached_property

from relaylint.files.spelling import words
from relaylint.files.table import Row, Table

from .rating_headers import POWER_UNITS, unit_of

_UNIT = r"(?:k?A|[kM]VA|MW|amps?|amperes)"
_UNIT_ALONE = re.compile(rf"(?i)[(\[]?(?:in )?{_UNIT}[)\]]?")
_UNIT_AFTER_FIGURE = re.compile(rf"(?i)\d ?({_UNIT})$")
_LABEL_A = re.compile(r"(?<![(\[])(?<!in )\bA\b(?=.)|(?<=.)(?<![(\[])(?<!in )\bA\b")
"""The A of `Appendix A` or `Region A`, which is no unit as that of `(A)` or `in A` is."""
_NOT_ALL_IN_MVA = re.compile(r"(?i)\bbase\b|\bamp|\bin A\b|\(A\)")
"""Such as `Impedances on a 100 MVA base`, or `Lines in amperes, banks in MVA`."""
_HEADERS_OF_UNITS = frozenset(("unit", "units", "uom"))
_ROWS_OF_HEADINGS = 2


class SheetUnits:
    """Units are spelled as `unit_of` gives them. The empty text means that none is stated."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._column_units: dict[int, str] = {}

    def of_cell(self, row: Row, index: int) -> str:
        """The nearest statement counts: the cell, its format or header, a column of units, and then other headings."""
        if written := _UNIT_AFTER_FIGURE.search(row.cells[index]):
            return unit_of(written[1])
        in_format = unit_of(self._table.format_units.get((row.number, index), ""))
        in_header = unit_of(self._table.header.cells[index])
        # Formats get copied from cell to cell. If the two differ, the reading that asks more of the relay counts.
        if in_header in POWER_UNITS and in_format not in POWER_UNITS:
            return in_header
        if not in_format and self._is_a_label(index) and self._in_other_headings(index) in POWER_UNITS:
            return self._in_other_headings(index)
        if in_header not in POWER_UNITS and (beside := _power_unit_beside(row, index)):
            return beside
        return in_format or in_header or self._in_column_of_units(row, index) or self._in_other_headings(index)

    def _is_a_label(self, index: int) -> bool:
        """Whether a header's A may be that of `Emergency A` and `Emergency B`. Beside `Emergency MVA` it is a unit."""
        headers = self._table.header.cells
        if unit_of(headers[index]) != "a" or unit_of(_LABEL_A.sub("", headers[index])):
            return False
        return not any(unit_of(header) in POWER_UNITS for header in headers)

    def heading_above(self, index: int) -> str:
        """The upper header of a column. One that stands over several columns is written only in the first."""
        for row in reversed(self._headings):
            if text := next(filter(None, reversed(row.cells[: index + 1])), ""):
                return text
        return ""

    @cached_property
    def _headings(self) -> list[Row]:
        """The rows just above the header, without a title, which stands alone at the left."""
        header = self._table.header
        left = next((index for index, cell in enumerate(header.cells) if cell), 0)
        near = [row for row in self._table.above if header.number - row.number <= _ROWS_OF_HEADINGS]
        return [row for row in near if any(row.cells[left + 1 :])]

    @cached_property
    def _columns_of_units(self) -> list[int]:
        headers = enumerate(self._table.header.cells)
        return [index for index, header in headers if _HEADERS_OF_UNITS.intersection(words(header))]

    def _in_column_of_units(self, row: Row, index: int) -> str:
        """A unit follows its figure, so the nearest such column to the right comes first."""
        for other in sorted(self._columns_of_units, key=lambda other: (other < index, abs(other - index))):
            if _UNIT_ALONE.fullmatch(row.cells[other]):
                return unit_of(row.cells[other])
        return ""

    def _in_other_headings(self, index: int) -> str:
        if index not in self._column_units:
            self._column_units[index] = self._below_header(index) or self._above_header(index)
        return self._column_units[index]

    def _below_header(self, index: int) -> str:
        for row in self._table.rows[:_ROWS_OF_HEADINGS]:
            text = row.cells[index]
            if text[:1].isdigit():
                break
            if unit := _unit_in_heading(text):
                return unit
        return ""

    def _above_header(self, index: int) -> str:
        for row in reversed(self._headings):
            if index < len(row.cells) and (unit := _unit_in_heading(row.cells[index])):
                return unit
        # These may not be meant for this column. Amperes ask less of a relay than MVA, so only a power is believed.
        titles = [" ".join(row.cells) for row in self._table.above if row not in self._headings]
        for text in (self.heading_above(index), *reversed(titles), self._table.sheet):
            if unit := _unit_in_heading(text):
                return unit if unit in POWER_UNITS and not _NOT_ALL_IN_MVA.search(text) else ""
        return ""


def _power_unit_beside(row: Row, index: int) -> str:
    """The unit of power that stands alone in the next cell, if one does."""
    if index + 1 >= len(row.cells) or not _UNIT_ALONE.fullmatch(row.cells[index + 1]):
        return ""
    unit = unit_of(row.cells[index + 1])
    return unit if unit in POWER_UNITS else ""


def _unit_in_heading(text: str) -> str:
    """In a title such as `Current ratings, Appendix A`, neither `current` nor `A` is a unit."""
    return unit_of(re.sub(r"(?i)\bcurrent\b|\ba\b(?= \w)", "", _LABEL_A.sub("", text)))
