"""How a table writes its numbers and dates.

A cell such as `1,200` or `1/2/2027` can be read in two ways. The table's other cells often settle it: if one holds
`2,5`, the comma is the decimal mark.
"""

import re
from collections.abc import Sequence
from functools import cached_property

from .table import StoredNumber, Table

_GROUPED_OR_DECIMAL = r"[1-9]\d{0,2}[.,]\d{3}"
_FIGURE = r"[-+]?(\d[\d.,]*)\s*[^\d\s]*"
NUMERIC_DATE = r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)"


class BadCell(Exception):
    """A cell that cannot be read. The problem is a clause that follows the cell's text: `is no number`."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


def reads_two_ways(figure: str) -> bool:
    """Whether the one mark in a figure could be decimal as well as group thousands, as in `1,200`."""
    return re.fullmatch(_GROUPED_OR_DECIMAL, figure) is not None


def decimal_mark_of(figure: str) -> str:
    """The decimal mark of an unambiguous figure: `,` for both `2,5` and `1.200.000`. Empty if it has no mark."""
    last = max(".,", key=figure.rfind)
    if last not in figure:
        return ""
    return last if figure.count(last) == 1 else other_mark(last)


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


class Notation:
    """A table's decimal mark and date order, worked out only when a cell such as `1,200` or `1/2/2027` needs them."""

    def __init__(
        self, table: Table | None = None, number_columns: Sequence[int] = (), date_columns: Sequence[int] = ()
    ) -> None:
        self._rows = table.rows if table else ()
        self._number_columns = number_columns
        self._date_columns = date_columns
        self.separator = table.dialect.separator if table and table.dialect else ""

    def _typed_texts(self, columns: Sequence[int]) -> set[str]:
        """The distinct texts in some columns. A workbook's stored numbers say nothing of how people type."""
        texts: set[str] = set()
        for index in columns:
            cells = [row.cells[index] for row in self._rows]
            texts.update(cell for cell in cells if not isinstance(cell, StoredNumber))
        return texts

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks of the table's unambiguous numbers."""
        marks = set()
        for text in self._typed_texts(self._number_columns):
            found = re.fullmatch(_FIGURE, text)
            if found and not reads_two_ways(found[1]):
                marks.add(decimal_mark_of(found[1]))
        return marks - {""}

    @cached_property
    def day_first(self) -> bool | None:
        """Whether the table's unambiguous dates put the day first; None if there are none, or they disagree."""
        orders = set()
        for text in self._typed_texts(self._date_columns):
            if found := re.match(NUMERIC_DATE, text):
                first_must_be_day = int(found[1]) > 12
                second_must_be_day = int(found[3]) > 12
                if first_must_be_day != second_must_be_day:
                    orders.add(first_must_be_day)
        return orders.pop() if len(orders) == 1 else None
