"""The table with which `show` starts: each element, and the load at which it trips."""

from collections.abc import Iterator, Sequence

from click import style

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.words import amperes, group_list

from .wording import printable


class _Row(NamedTuple):
    element: str
    limit: str
    required: str
    margin: str
    result: str


_HEADER = ("Group", "Element", "Limit", "Required", "Margin", "Result")
_FIGURE_COLUMNS = (2, 3, 4)


def table_lines(groups: Sequence[GroupResult]) -> Iterator[str]:
    """An element that fares alike in several groups has one row. A column that no row fills is left out."""
    groups_by_row: dict[tuple[str, bool, _Row], list[int]] = {}
    for group in groups:
        for result in group.elements:
            groups_by_row.setdefault((result.element.key, result.violates, _row(result)), []).extend(group.numbers)
    if not groups_by_row:
        return
    rows = [(group_list(numbers).partition(" ")[2], *row) for (_, _, row), numbers in groups_by_row.items()]
    widths = {}
    for column, title in enumerate(_HEADER):
        if widest := max(len(row[column]) for row in rows):
            widths[column] = max(widest, len(title))
    yield style(_aligned(_HEADER, widths), bold=True)
    for (_, violates, _), cells in zip(groups_by_row, rows, strict=True):
        yield style(_aligned(cells, widths), fg="red" if violates else None)


def _aligned(cells: Sequence[str], widths: dict[int, int]) -> str:
    padded = []
    for column, width in widths.items():
        padded.append(cells[column].rjust(width) if column in _FIGURE_COLUMNS else cells[column].ljust(width))
    return "  ".join(padded).rstrip()


def _row(result: ElementResult) -> _Row:
    row = _Row(printable(result.element.label), limit="", required="", margin="", result=_result(result))
    limit = result.limit
    if limit is None or not result.trips:
        return row
    row = row._replace(limit=amperes(limit.amperes))
    if limit.reverse:
        row = row._replace(result=f"{row.result} (reverse)")
    if limit.demand:
        row = row._replace(required=amperes(limit.demand.amperes), margin=f"{limit.margin_pct:+.1f}%")
    return row


def _result(result: ElementResult) -> str:
    if result.violates:
        return "fails"
    if result.trips:
        limit = result.limit
        return "carries load" if limit and limit.demand and not limit.falls_short() else "can trip"
    return "may trip" if result.may_trip else "does not trip"
