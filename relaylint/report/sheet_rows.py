"""A sheet's rows as the XML that a workbook holds.

XlsxWriter makes the rest of the workbook. It cannot write rows in several processes, and a fleet has a million cells.
"""

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from html import escape

from xlsxwriter.utility import xl_col_to_name

from relaylint.model.records import NamedTuple
from relaylint.model.standard import Cell
from relaylint.outputs.wording import printable

FORMATS: dict[str, dict[str, object]] = {
    "header": {"bold": True, "bg_color": "#DDE3EA", "bottom": 1, "text_wrap": True},
    "text": {"text_wrap": True},
    "number": {},
    "amperes": {"num_format": "#,##0.0"},
    "share": {"num_format": "+0.0%;[Red]-0.0%;0.0%"},
    "figure": {"num_format": "#,##0.000"},
    "date": {"num_format": "yyyy-mm-dd"},
}
FORMAT_NUMBERS = {name: number for number, name in enumerate(FORMATS, 1)}
"""A cell names its format by number. The workbook's default has the number 0."""

_LONGEST_TEXT = 32_000
_DAY_ZERO = date(1899, 12, 30)
_ROW_NUMBER = "\0"
"""Stands for a row's number until the row has its place. No cell's text can hold it."""


class Computed(NamedTuple):
    """A figure with a number format, and with the formula that gives it if there is one."""

    formula: str
    """`{row}` stands for the cell's own row."""
    value: float
    style: str = "amperes"


SheetRow = Sequence[Cell | Computed]


class XmlRow(NamedTuple):
    xml: str
    text_lengths: Sequence[int]
    """For each column, in characters. A number counts as 0."""

    def placed(self, number: int) -> str:
        return self.xml.replace(_ROW_NUMBER, str(number))


def written_rows(columns: Sequence[str], rows: Sequence[SheetRow]) -> list[XmlRow]:
    openings = [f'<c r="{xl_col_to_name(index)}{_ROW_NUMBER}" ' for index in range(len(columns))]
    number_styles = ["amperes" if title.endswith("(A)") else "number" for title in columns]
    return [_written_row(row, openings, number_styles) for row in rows]


def _written_row(row: SheetRow, openings: Sequence[str], number_styles: Sequence[str]) -> XmlRow:
    parts = [f'<row r="{_ROW_NUMBER}">']
    lengths = [0] * len(openings)
    for index, cell in enumerate(row):
        if cell is None or cell == "":
            continue
        if isinstance(cell, str):
            lengths[index] = len(cell)
            parts += openings[index], _text_cell(cell)
        elif isinstance(cell, Computed):
            parts += openings[index], _number_cell(cell.value, cell.style, cell.formula)
        elif isinstance(cell, date):
            parts += openings[index], _number_cell(cell.toordinal() - _DAY_ZERO.toordinal(), "date")
        else:
            parts += openings[index], _number_cell(cell, number_styles[index])
    parts.append("</row>")
    return XmlRow("".join(parts), lengths)


def cell_text(text: str) -> str:
    return printable(text)[:_LONGEST_TEXT]


@lru_cache(maxsize=4096)
def _text_cell(text: str) -> str:
    """Always a string, so that users' text is never a formula or a link."""
    text = escape(cell_text(text), quote=False)
    if "_x" in text or not text.isprintable():
        # Excel reads `_x0041_` as the letter A. XML allows neither of the last two characters of the pattern.
        text = re.sub("_(?=x[0-9A-Fa-f]{4}_)|[\ufffe\uffff]", lambda found: f"_x{ord(found[0]):04X}_", text)
    return f's="{FORMAT_NUMBERS["text"]}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _number_cell(value: float, style: str, formula: str = "") -> str:
    if not math.isfinite(value):
        return "/>"
    return f's="{FORMAT_NUMBERS[style]}">{_formula_element(formula)}<v>{value:.16G}</v></c>'


@lru_cache(maxsize=256)
def _formula_element(formula: str) -> str:
    if not formula:
        return ""
    return f"<f>{escape(formula.removeprefix('=').format(row=_ROW_NUMBER))}</f>"
