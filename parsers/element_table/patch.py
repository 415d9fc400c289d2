"""Finds a cell of a CSV file, and writes a new value into it in the table's own notation."""

import re
from dataclasses import dataclass

from relaylint.files.notation import decimal_mark_of, reads_two_ways
from relaylint.files.reading import decode

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_CELL = r"(?i)[-+−–]? ?([\d.,]*\d)(\s*(?:ohms?|Ω|a|amps?|amperes|v|volts|deg|degrees|°|º))?"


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


def patch(written: str, value: str, content: bytes) -> str:
    """The text for a cell's new value: `9,36 ohm` set to 6.4 becomes `6,4 ohm`.

    A unit with a prefix, such as kA, is dropped, because the new value is in the column's own unit.
    """
    if not re.fullmatch(_NUMBER, value):
        return value
    figure = unit = ""
    if cell := re.fullmatch(_CELL, written):
        figure, unit = cell[1], cell[2] or ""
    own_mark = "" if reads_two_ways(figure) else decimal_mark_of(figure)
    mark = own_mark or _decimal_mark(decode(content))
    padding = "0" if reads_two_ways(value.lstrip("+-")) else ""  # 1.250 could be taken for 1250.
    return value.replace(".", mark) + padding + unit


def _decimal_mark(text: str) -> str:
    """The table's decimal mark. It is a comma if more of the cells between semicolons or tabs have one than a point."""
    figures = re.findall(r'(?m)(?<=[;\t])[ "]*-?(\d+[.,]\d+)[ "]*(?=[;\t]|$)', text)
    marks = [decimal_mark_of(figure) for figure in figures if not reads_two_ways(figure)]
    return "," if marks.count(",") > marks.count(".") else "."
