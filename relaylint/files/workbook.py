"""Reading a workbook's sheets as tables. The calamine library reads the values, after `workbook_survey`'s checks."""

import io
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from python_calamine import CalamineWorkbook, SheetMetadata, SheetTypeEnum, SheetVisibleEnum

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from .table import HEADER_SEARCH_ROWS, Row, StoredNumber, Table
from .workbook_forms import survey_workbook
from .workbook_survey import PERCENT, SAVE_AGAIN, SHOWN_UNIT, SheetSurvey

_FIGURE = re.compile(rf"(?i)\d[\d.,/ ]*(?:{SHOWN_UNIT}|kV)?")


# Each entry of the configuration that names a sheet reads the whole workbook, and `init` reads it several times.
@lru_cache(2)
def read_workbook(source: Source) -> tuple[Table, ...]:
    surveyed, surveys = survey_workbook(source.content, source.path)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(surveyed)) as book:
            sheets = {sheet.name: sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet}
            return tuple(_table(source, book, sheet, surveys[name]) for name, sheet in sheets.items())
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no `Exception`.
        raise InputError(InputProblem(f"is a damaged workbook: {error}", SAVE_AGAIN, source.path)) from error


def _table(source: Source, book: CalamineWorkbook, sheet: SheetMetadata, survey: SheetSurvey) -> Table:
    return Table(
        source,
        rows=_rows(book, sheet.name, survey),
        sheet=sheet.name,
        hidden=sheet.visible != SheetVisibleEnum.Visible,
        struck={(cell.row + 1, cell.column) for cell in survey.struck},
        format_units={(cell.row + 1, cell.column): unit for cell, unit in survey.units.items() if unit != PERCENT},
    )


def _rows(book: CalamineWorkbook, name: str, survey: SheetSurvey) -> list[Row]:
    """A sheet's values as text, corrected by what the survey found."""
    sheet = book.get_sheet_by_name(name)
    values = sheet.to_python(skip_empty_area=False)
    text_of = lru_cache(None, typed=True)(_text)  # A long list repeats most of its values.
    cells = [list(map(text_of, row)) for row in values]
    for (row, column), unit in survey.units.items():
        if unit == PERCENT and row < len(values) and column < len(values[row]):
            fraction = values[row][column]
            if isinstance(fraction, int | float):
                cells[row][column] = StoredNumber(f"{fraction * 100:.15g}%")
    for (row, column), text in survey.valueless.items():
        _set_cell(cells, row, column, text)
    _fill_merged_cells(cells, sheet.merged_cell_ranges or survey.merged)
    return [Row(number, row) for number, row in enumerate(cells, 1) if any(row)]


def _set_cell(cells: list[list[str]], row: int, column: int, text: str) -> None:
    """Sets a cell that may lie beyond the area in which calamine found values."""
    while len(cells) <= row:
        cells.append([])
    cells[row].extend([""] * (column + 1 - len(cells[row])))
    cells[row][column] = text


def _fill_merged_cells(cells: list[list[str]], ranges: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Repeats a merged cell in each of its rows, since it holds for all of them, and a figure in each column too."""
    filled: set[tuple[int, int]] = set()
    for (top, left), (bottom, right) in ranges:
        if top >= len(cells) or left >= len(cells[top]):
            continue
        for column in _columns_to_fill(cells, top, left, right):
            for row in range(top, min(bottom + 1, len(cells))):
                if (row, column) in filled or column >= len(cells[row]):
                    break
                filled.add((row, column))
                cells[row][column] = cells[top][left]


def _columns_to_fill(cells: list[list[str]], top: int, left: int, right: int) -> list[int]:
    """One rating may stand across `Summer` and `Winter`. A title, a header or a note is merged only for its looks."""
    if right == left or not _FIGURE.fullmatch(cells[top][left]):
        return [left]
    rows_above = cells[: min(top, HEADER_SEARCH_ROWS)]
    beside = range(left + 1, min(right + 1, len(cells[top])))
    return [left, *(column for column in beside if _has_heading(rows_above, column))]


def _has_heading(rows_above: list[list[str]], column: int) -> bool:
    return any(column < len(row) and row[column] for row in rows_above)


def _text(value: float | str | date | time | timedelta) -> str:
    """A value as a CSV file would hold it."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return StoredNumber(f"{value:.15g}")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()
