"""Reading a workbook's sheets as tables. The calamine library reads the values, after `workbook_survey`'s checks."""

import io
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from python_calamine import CalamineWorkbook, SheetMetadata, SheetTypeEnum, SheetVisibleEnum

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from .table import Row, StoredNumber, Table
from .workbook_forms import survey_workbook
from .workbook_survey import SAVE_AGAIN, SheetSurvey


def read_workbook(source: Source) -> list[Table]:
    surveyed, surveys = survey_workbook(source.content, source.path)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(surveyed)) as book:
            sheets = {sheet.name: sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet}
            return [_table(source, book, sheet, surveys[name]) for name, sheet in sheets.items()]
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
    )


def _rows(book: CalamineWorkbook, name: str, survey: SheetSurvey) -> list[Row]:
    """A sheet's values as text, corrected by what the survey found."""
    sheet = book.get_sheet_by_name(name)
    values = sheet.to_python(skip_empty_area=False)
    text_of = lru_cache(None, typed=True)(_text)  # A long list repeats most of its values.
    cells = [list(map(text_of, row)) for row in values]
    for row, column in survey.percentages:
        if row < len(values) and column < len(values[row]):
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
    """Repeats a cell that is merged downwards in each of its rows, since it holds for all of them."""
    filled: set[tuple[int, int]] = set()
    for (top, column), (bottom, _) in ranges:
        for row in range(top + 1, min(bottom + 1, len(cells))):
            if (row, column) in filled or column >= min(len(cells[row]), len(cells[top])):
                break
            filled.add((row, column))
            cells[row][column] = cells[top][column]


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
