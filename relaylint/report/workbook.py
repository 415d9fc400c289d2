"""Writes the report's sheets as a workbook that is set up for printing."""

import io
import math
from collections.abc import Callable
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from relaylint.model.standard import Cell
from relaylint.outputs.wording import printable

from .evidence import ReportContents
from .sheets import Computed, ReportSheet, sheets

_LONGEST_TEXT = 32_000
_NARROWEST, _WIDEST, _WIDEST_OF_FEW = 10, 45, 90
"""The widths of columns, in characters. Longer text is wrapped."""
_PRINT_SCALE_PCT = 85
"""Type of 11 pt prints at over 9 pt. A sheet that is too wide goes on to further pages, rather than shrink."""
_FORMATS: dict[str, dict[str, object]] = {
    "header": {"bold": True, "bg_color": "#DDE3EA", "bottom": 1, "text_wrap": True},
    "text": {"text_wrap": True},
    "number": {},
    "amperes": {"num_format": "#,##0.0"},
    "share": {"num_format": "+0.0%;[Red]-0.0%;0.0%"},
    "figure": {"num_format": "#,##0.000"},
    "date": {"num_format": "yyyy-mm-dd"},
}


def render(evidence: ReportContents, progress: Callable[[int, int], None]) -> bytes:
    data = io.BytesIO()
    book = Workbook(data, {"in_memory": True})
    book.set_properties({"author": "relaylint", "title": evidence.title, "created": evidence.made.replace(tzinfo=None)})
    formats = {name: book.add_format({"valign": "top", **properties}) for name, properties in _FORMATS.items()}
    contents = list(sheets(evidence))
    for done, content in enumerate(contents, 1):
        sheet = book.add_worksheet(content.name)
        _fill(sheet, formats, content)
        _lay_out(sheet, content, evidence.made.date())
        progress(done, len(contents))
    book.close()
    return data.getvalue()


def _number_style(title: str) -> str:
    return "amperes" if title.endswith("(A)") else "number"


def _least_width(title: str) -> int:
    """A header wraps between its words, and leaves room for the filter's button."""
    return max(_NARROWEST, *(len(word) + 2 for word in title.split()))


def _fill(sheet: Any, formats: dict[str, Any], content: ReportSheet) -> None:
    for column, title in enumerate(content.columns):
        sheet.write_string(0, column, title, formats["header"])
    number_styles = list(map(_number_style, content.columns))
    for row, cells in enumerate(content.rows, 1):
        for column, cell in enumerate(cells):
            if cell is not None:
                _write(sheet, formats, row, column, cell, number_styles[column])
    for row, note in enumerate(content.notes, len(content.rows) + 2):
        sheet.merge_range(row, 0, row, len(content.columns) - 1, "", formats["text"])
        _write(sheet, formats, row, 0, note, "number")
        sheet.set_row(row, 30)  # Excel does not fit the height of merged cells to their text.


def _write(
    sheet: Any, formats: dict[str, Any], row: int, column: int, cell: Cell | Computed, number_style: str
) -> None:
    if isinstance(cell, str):
        # Always as a string: users' text is never a formula or a link. XlsxWriter passes <r>...</r> on as markup.
        if text := printable(cell)[:_LONGEST_TEXT]:
            sheet.write_string(row, column, f" {text}" if text.startswith("<r>") else text, formats["text"])
    elif isinstance(cell, Computed):
        if not math.isfinite(cell.value):
            return
        if cell.formula:
            sheet.write_formula(row, column, cell.formula.format(row=row + 1), formats[cell.style], cell.value)
        else:
            sheet.write_number(row, column, cell.value, formats[cell.style])
    elif isinstance(cell, date):
        sheet.write_datetime(row, column, cell, formats["date"])
    elif cell is not None and math.isfinite(cell):
        sheet.write_number(row, column, cell, formats[number_style])


def _widths(content: ReportSheet) -> list[int]:
    widths = list(map(_least_width, content.columns))
    for cells in content.rows:
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and len(cell) > widths[column]:
                widths[column] = len(cell)
    widest = _WIDEST_OF_FEW if len(widths) <= 2 else _WIDEST
    return [min(width, widest) + 1 for width in widths]


def _lay_out(sheet: Any, content: ReportSheet, made: date) -> None:
    for column, width in enumerate(_widths(content)):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 1)
    if content.has_filter:
        sheet.autofilter(0, 0, len(content.rows), len(content.columns) - 1)
    sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.7)
    sheet.set_print_scale(_PRINT_SCALE_PCT)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.print_across()
    sheet.hide_gridlines(0)
    sheet.set_header(f"&L&A&R{made}")
    sheet.set_footer("&R&P / &N")
