"""Writes a new value into a cell of a CSV file, in the table's own notation."""

import re

from relaylint.files.notation import decimal_mark_of, reads_two_ways
from relaylint.files.reading import decode

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_CELL = r"(?i)[-+−–]? ?([\d.,]*\d)(\s*(?:ohms?|Ω|a|amps?|amperes|v|volts|deg|degrees|°|º))?"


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
