"""Finds a cell of a CSV file, so that a new value can be written into it."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class CellFinder:
    """The `Finder` of a cell of a CSV file, by the index of its column. An empty cell has a span of no length."""

    separator: str

    def __call__(self, text: str, row_start: int, name: str, column: int) -> tuple[int, int] | None:
        separator = re.escape(self.separator)
        plain, in_quotes = rf"[^{separator}\n\x1a]*", r'(?:[^"]|"")*+'
        earlier_cells = rf'(?:(?> *"{in_quotes}"{plain}|{plain}){separator}){{{column}}}'
        found = re.compile(rf'{earlier_cells}(?: *"({in_quotes})"|({plain}))').match(text, row_start)
        if found is None:  # The row ends before this column.
            return None
        start, end = found.span(found.lastindex or 0)
        start = end - len(text[start:end].lstrip())
        return start, start + len(text[start:end].rstrip())
