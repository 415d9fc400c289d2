"""Warnings about a circuit's row in a ratings source, where a higher 4-hour rating may go unread."""

from collections.abc import Iterator, Sequence

from relaylint.files.cells import is_given
from relaylint.files.spelling import quoted
from relaylint.files.table import Row, column_letters
from relaylint.model.errors import InputProblem
from relaylint.model.facility import is_4_hour_rating
from relaylint.model.results import Omission, Omitted
from relaylint.model.words import listed

from .rating_headers import NORMAL_H, SHORT_TIME_H, RatingHeader, rating_in, unit_of
from .source_sheet import SourceSheet
from .sources import SEASON, name_key
from .unused import struck_cells, table_warning

ASKED_IF_IT_MATTERS = (
    "If its figures would fail a relay, `relaylint questions` asks about them. "
    "Otherwise they decide nothing, and listing it under `unused` in relaylint.toml ends this warning."
)
_DITTOS = ("", "do", "ditto", "same", "sameasabove", "asabove", "idem", *SEASON.split("|"))
"""Names that stand for the one above, as `name_key` gives them. A ditto mark gives the empty one."""


def passed_over(sheet: SourceSheet, position: int, unused_headers: Sequence[str]) -> Iterator[Omission]:
    """The warnings for the row at a position. `unused_headers` are those that the user leaves out on purpose."""
    table = sheet.table
    row = table.rows[position]
    yield from map(table_warning, _unmapped_figures(sheet, row, unused_headers))
    yield from map(table_warning, _unnamed_row_problems(sheet, position))
    if table.struck:
        keys = {table.header.cells[index].lower(): index for index in sheet.keys}
        yield from struck_cells(table._replace(rows=[row]), {**keys, **sheet.indexes})
    empty = [index for index in _mapped_ratings(sheet).values() if not is_given(row.cells[index])]
    if empty:
        headers = listed(quoted(table.header.cells[index]) for index in empty)
        reason = f"{sheet.name(row)} has no rating under {headers}"
        yield Omission(Omitted.TABLE_PART, table.source.path, reason, row.number)


def _mapped_ratings(sheet: SourceSheet) -> dict[str, int]:
    return {column: index for column, index in sheet.indexes.items() if is_4_hour_rating(column)}


def _unmapped_figures(sheet: SourceSheet, row: Row, unused_headers: Sequence[str]) -> Iterator[InputProblem]:
    table = sheet.table
    excused = sheet.indexes_under(unused_headers)
    for index in sheet.unmapped:
        if index in excused or not row.cells[index][:1].isdigit():
            continue
        header = table.header.cells[index]
        rating = rating_in(header)
        if rating is None:
            # Figures to the left of all mapped columns are taken for row numbers.
            if any(index > mapped for mapped in sheet.indexes.values()):
                remedy = "Give it a header, if it holds ratings."
                yield table.problem(table.header.number, column_letters(index), "it has figures and no header", remedy)
        elif _may_count(sheet, rating):
            problem = "it looks like a rating, and is not used"
            yield table.problem(table.header.number, quoted(header), problem, ASKED_IF_IT_MATTERS)
        elif rating.hours == NORMAL_H and _exceeds_mapped_ratings(sheet, row, index):
            problem = f"the normal rating, {row.cells[index]}, is above the 4-hour one, and is not used"
            remedy = "Correct one of them, or map this column too: the highest counts."
            yield table.problem(row.number, quoted(header), problem, remedy)


def _may_count(sheet: SourceSheet, unmapped: RatingHeader) -> bool:
    """Whether a rating may be nearer to 4 hours than those that are mapped, or be that of another season."""
    if unmapped.hours is None or unmapped.hours == 4:
        return True
    if unmapped.hours in (NORMAL_H, SHORT_TIME_H):
        return False
    mapped = [rating_in(sheet.table.header.cells[index]) for index in _mapped_ratings(sheet).values()]
    return not any(rating and rating.is_emergency for rating in mapped)


def _exceeds_mapped_ratings(sheet: SourceSheet, row: Row, unmapped_index: int) -> bool:
    """Whether a cell is above all of a row's mapped ratings. Only figures of one unit are compared."""
    headers = sheet.table.header.cells
    unit = unit_of(headers[unmapped_index])
    filled = {column: index for column, index in _mapped_ratings(sheet).items() if is_given(row.cells[index])}
    if not filled or any(unit_of(headers[index]) != unit for index in filled.values()):
        return False
    first_column = next(iter(filled))
    value = sheet.read_or_none(*sheet.in_stated_unit(first_column, row, unmapped_index))
    mapped_values = [sheet.read_or_none(*sheet.in_stated_unit(column, row, index)) for column, index in filled.items()]
    return bool(value) and all(mapped and value > mapped for mapped in mapped_values)


def unnamed_rows_below(sheet: SourceSheet, position: int) -> Iterator[Row]:
    """Planners often name a circuit once, and leave the name out in the rows of its other seasons."""
    rows = sheet.table.rows
    for later in range(position + 1, len(rows)):
        below = rows[later]
        if name_key(sheet.name(below)) not in _DITTOS:
            return
        if any(below.cells[index][:1].isdigit() for index in sheet.rating_indexes):
            yield below


def _unnamed_row_problems(sheet: SourceSheet, position: int) -> Iterator[InputProblem]:
    table = sheet.table
    for below in unnamed_rows_below(sheet, position):
        message = f"{table.place(below.number)} has ratings and no name, and was not read"
        remedy = f"If they belong to {quoted(sheet.name(table.rows[position]))} above, repeat that name."
        yield InputProblem(message, remedy, table.source.path, below.number)
