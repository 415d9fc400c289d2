"""Finding a table's header, which may stand over several rows."""

import re
from collections.abc import Sequence
from itertools import chain, zip_longest

from .table import HEADER_SEARCH_ROWS, HeaderScore, Row

_MOST_ROWS = 3
_FIGURE = re.compile(r"(?i)\d[\d.,/ ]*(?:k?a|kv|mva)?")


class JoinedHeader(str):
    """A column's header that stands over several rows, as one text."""

    lowest: str
    """Its lowest part alone: `Winter` for `Rating (A)` above `Winter`."""


def find_header(rows: Sequence[Row], score: HeaderScore) -> tuple[Row, int]:
    """The header, and the index of the first row below it. Rows are joined only where that names more columns."""
    # The best row counts, not the first, since a title above the header may hold a column's name too.
    best = max(range(min(len(rows), HEADER_SEARCH_ROWS)), key=lambda index: score(rows[index].cells))
    header, first_below = rows[best], best + 1
    highest_score = score(header.cells)
    for height in range(2, _MOST_ROWS + 1):
        for top in range(max(best - height + 1, 0), best + 1):
            stack = rows[top : top + height]
            if len(stack) < height or not _can_be_header(stack):
                continue
            cells = _joined(stack)
            if score(cells) > highest_score:
                header, first_below = Row(stack[0].number, cells), top + height
                highest_score = score(cells)
    return header, first_below


def _can_be_header(stack: Sequence[Row]) -> bool:
    """Whether some rows can form one header: they are adjacent, and none is a title or a row of data."""
    are_adjacent = stack[-1].number - stack[0].number == len(stack) - 1
    top, *lower = (row.cells for row in stack)
    left = min(map(_first_filled_index, stack))
    is_title = not any(top[left + 1 :])
    if not are_adjacent or is_title:
        return False
    # A row of data has figures, and a text of its own under the first heading.
    has_figures = any(map(_FIGURE.fullmatch, chain.from_iterable(lower)))
    fills_first_cell = any(cells[left : left + 1] not in ([""], [top[left]]) for cells in lower)
    return not (has_figures and top[left] and fills_first_cell)


def _first_filled_index(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def _joined(stack: Sequence[Row]) -> list[str]:
    """`Rating (A)` across `Summer` and `Winter` gives `Rating (A) Summer` and `Rating (A) Winter`."""
    headers: list[str] = []
    left_column: list[str] = []
    for written in zip_longest(*(row.cells for row in stack), fillvalue=""):
        column = _with_spanning_headings(written, left_column)
        parts = list(dict.fromkeys(filter(None, column)))  # A cell that is merged downwards repeats its text.
        header = JoinedHeader(" ".join(parts))
        header.lowest = parts[-1] if parts else ""
        headers.append(header)
        left_column = column
    return headers


def _with_spanning_headings(column: Sequence[str], left_column: Sequence[str]) -> list[str]:
    """A column's header cells from the top down, with empty ones at the top taken from the column to the left.

    A heading spans to its right only if both columns have sub-headings below it.
    """
    cells = list(column)
    for level, (cell, left_heading) in enumerate(zip(column, left_column, strict=False)):
        has_subheading = any(column[level + 1 :])
        left_has_subheading = any(below not in ("", left_heading) for below in left_column[level + 1 :])
        if cell or not has_subheading or not left_has_subheading:
            break
        cells[level] = left_heading
    return cells
