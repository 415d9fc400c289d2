"""Cells that hold words, counts, lists and dates."""

import re
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from typing import Generic, TypeVar

from .notation import NUMERIC_DATE, BadCell, Notation
from .spelling import squashed
from .table import UNCALCULATED

_Value = TypeVar("_Value")
_NOT_GIVEN = frozenset({"", "-", "--", "–", "—", "n/a", "N/A", "N/a"})
_SPREADSHEET_ERROR = r"#(?:[A-ZÄÖÜ/0_¡¿]{2,14}[!?]|N/[AD]|NV|#+)|Err:\d+"
_HIGHEST_GROUP = 99
_MONTHS = "january february march april may june july august september october november december"
_TIME = r"(?:[ T]\d\d?:\d\d.*)?"
_SERIAL_DATE = r"([2-7]\d{4})(?:[.,]\d+)?"
"""A spreadsheet stores a date as a count of days, which shows if the cell's format is lost. These are 1954 to 2119."""
_SERIAL_DAY_ZERO = date(1899, 12, 30)
_DATE_REMEDY = "Write it as year-month-day, such as 2027-06-30."

CellReader = Callable[[str, Notation], _Value]


def is_given(text: str) -> bool:
    return text not in _NOT_GIVEN


def read_cell(reader: CellReader[_Value], text: str, notation: Notation) -> _Value | None:
    """A cell's value; None if it is empty or holds a dash or `n/a`."""
    if not is_given(text):
        return None
    if text == UNCALCULATED:
        remedy = "Open the table in a spreadsheet program, let it calculate and save it; or type the value."
        raise BadCell("is a formula with no value stored", remedy)
    if text[0] in "#E" and re.fullmatch(_SPREADSHEET_ERROR, text):
        raise BadCell("is a spreadsheet's error value", "Mend the cell's formula, or type the value.")
    return reader(text, notation)


def read_text(text: str, notation: Notation) -> str:
    """The text with each run of white space made one plain space, so that names which look alike are equal."""
    return " ".join(text.replace("\0", " ").split())


def read_names(text: str, notation: Notation) -> tuple[str, ...]:
    """Upper-case names of bits, such as `OUT101, OUT102`."""
    return tuple(dict.fromkeys(name for name in re.split(r"[\s,;/+&|]+", text.upper()) if name not in ("", "AND")))


def read_count(text: str, notation: Notation) -> int:
    found = re.fullmatch(r"(?i)(?:criterion|exception|#)? ?(\d{1,3})(?:[.,]0{1,2})?", text)
    if found is None:
        raise BadCell("is no whole number", "Give one whole number.")
    return int(found[1])


def read_groups(text: str, notation: Notation) -> tuple[int, ...]:
    """Setting groups, written as `1`, `1 2`, `1, 2` or `1-3`. The word `all` reads as an empty cell."""
    if text.lower() == "all":
        return ()
    bad = BadCell("is no list of setting groups", "Write numbers with spaces between, such as 1 2.")
    spaced = " ".join(text.lower().replace("and", " ").split())
    with_tight_ranges = re.sub(" ?[-–] ?", "-", spaced)
    groups: set[int] = set()
    for part in re.split(r"[ ,;/+&]+", with_tight_ranges):
        found = re.fullmatch(r"(\d{1,2})(?:\.0+|-(\d{1,2}))?", part)
        if found is None:
            raise bad
        first = int(found[1])
        last = int(found[2] or first)
        if not 1 <= first <= last <= _HIGHEST_GROUP:
            raise bad
        groups.update(range(first, last + 1))
    return tuple(sorted(groups))


def read_date(text: str, notation: Notation) -> date:
    """A date such as `2027-06-30`, `30.6.2027`, `6/30/27`, `30-Jun-27` or `June 30, 2027`."""
    try:
        return _parse_date(text, notation)
    except ValueError:
        raise BadCell("is no date", _DATE_REMEDY) from None


def _parse_date(text: str, notation: Notation) -> date:
    if found := re.fullmatch(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", text):
        return date(year=int(found[1]), month=int(found[2]), day=int(found[3]))
    if found := re.fullmatch(NUMERIC_DATE + _TIME, text):
        first, separator, second, year = int(found[1]), found[2], int(found[3]), _year(found[4])
        if _is_day_first(first, second, separator, notation):
            return date(year, month=second, day=first)
        return date(year, month=first, day=second)
    if found := re.fullmatch(r"(\d\d?)\.?[- ]([A-Za-z]{3,9})\.?,?[- ](\d{4}|\d\d)", text):
        return date(year=_year(found[3]), month=_month(found[2]), day=int(found[1]))
    if found := re.fullmatch(r"([A-Za-z]{3,9})\.? (\d\d?),? (\d{4})", text):
        return date(year=int(found[3]), month=_month(found[1]), day=int(found[2]))
    if found := re.fullmatch(_SERIAL_DATE, text):
        return _SERIAL_DAY_ZERO + timedelta(days=int(found[1]))
    raise ValueError(text)


def _is_day_first(first: int, second: int, separator: str, notation: Notation) -> bool:
    if first > 12 or second > 12:
        return first > 12
    # No country writes the month first with points.
    if separator == "." or first == second:
        return True
    if notation.day_first is None:
        raise BadCell("can have the day or the month first", _DATE_REMEDY)
    return notation.day_first


def _year(digits: str) -> int:
    """Two digits are read as POSIX reads them: from 69 on, in the 1900s."""
    year = int(digits)
    if len(digits) == 4:
        return year
    return 1900 + year if year >= 69 else 2000 + year


def _month(name: str) -> int:
    for number, month in enumerate(_MONTHS.split(), 1):
        if month.startswith(name.lower()):
            return number
    raise ValueError(name)


class ChoiceColumn(Generic[_Value]):
    """Reads a cell that holds one of some words, whatever its letter case and punctuation.

    Several words may stand for one value. An error message lists only the first of them.
    """

    def __init__(self, values: Mapping[str, _Value]) -> None:
        self._values = values

    @property
    def choice_count(self) -> int:
        return len(set(self._values.values()))

    def __call__(self, text: str, notation: Notation) -> _Value:
        if text in self._values:
            return self._values[text]
        given = squashed(text)
        listed: dict[_Value, str] = {}
        for word, value in self._values.items():
            if squashed(word) == given:
                return value
            listed.setdefault(value, word)
        raise BadCell("is not known", f"Write one of: {', '.join(listed.values())}.")


YES_OR_NO = ChoiceColumn(
    dict.fromkeys(("yes", "y", "true", "1", "x", "on"), True) | dict.fromkeys(("no", "n", "false", "0", "off"), False)
)
