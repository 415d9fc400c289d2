"""Numbers and ratios in cells, with the marks and units that people type."""

import math
import re
from collections.abc import Mapping

from relaylint.model.facility import RatioValue
from relaylint.model.records import NamedTuple

from .notation import BadCell, Notation, decimal_mark_of, other_mark, reads_two_ways
from .spelling import quoted, without_footnote_marks
from .table import StoredNumber

Units = Mapping[str, float]
"""The units that a cell may name, in lower case. Each has the factor that converts it to the column's own unit."""

PLAIN: Units = {}
AMPERES: Units = {"a": 1, "amp": 1, "amps": 1, "amperes": 1, "ka": 1e3}
KILOAMPERES: Units = {unit: factor / 1e3 for unit, factor in AMPERES.items()}
VOLTS: Units = {"v": 1, "volts": 1, "kv": 1e3}
KILOVOLTS: Units = {unit: factor / 1e3 for unit, factor in VOLTS.items()}
MVA: Units = {"mva": 1, "kva": 1e-3}
OHMS: Units = {"ohm": 1, "ohms": 1, "ω": 1}
SIEMENS: Units = {"s": 1, "mho": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6}
DEGREES: Units = {"deg": 1, "degrees": 1, "°": 1, "º": 1}
CELSIUS: Units = {"c": 1, "°c": 1, "ºc": 1, "degc": 1}
PERCENT: Units = {"%": 1, "pct": 1, "percent": 1}
PER_UNIT: Units = {"pu": 1, "p.u.": 1, "%": 0.01}
SECONDS: Units = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "min": 60}
HERTZ: Units = {"hz": 1, "hertz": 1}
MILES: Units = {"mi": 1, "mile": 1, "miles": 1, "km": 1 / 1.609344}

_NUMBER = r"([-+−–]?) ?([.,]?\d[\d.,]*+(?:[\s'’]\d{3}[\d.,]*+)*+)([eE][-+]?\d{1,3})?\s*(\D*)"
_WELL_GROUPED = r"\d*|[1-9]\d{0,2}(\D)\d{3}(?:\1\d{3})*"
_ROOT_3 = r"(?i)\s*/\s*(?:√\s*3|sqrt\s*\(?3\)?)"
_TIME_OR_DATE = r"(?i)\d+:\d\d:\d\d|:0\d|\d+[-/.]\d+[-/.]\d+|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|days?,"
_DATE_WITH_SLASHES = r"\d\d?/\d\d?/\d{4}"
_RATIO_AS_TIME = r"(\d+):0([15])(?::00)?"
"""A spreadsheet takes 2000:5 for 2,000 hours and 5 minutes, and writes 2000:05:00."""
_LONGEST_NUMBER = 60


def _value(figure: str, decimal_mark: str) -> float:
    whole, _, fraction = figure.partition(decimal_mark or ".")
    if not re.fullmatch(_WELL_GROUPED, whole) or (fraction and not fraction.isdecimal()):
        raise BadCell("is no number", "Write it with one decimal mark, and thousands in groups of three or not at all.")
    return float(re.sub(r"\D", "", whole) + "." + fraction)


class Quantity(NamedTuple):
    """Reads a column of numbers. A value outside its range is refused as a slip, such as kA typed as A."""

    unit: str
    units: Units
    minimum: float
    maximum: float

    def read(self, text: str, notation: Notation) -> float:
        value = float(text) if _is_plain_number(text, notation) else self._parse(text, notation)
        if not self.minimum <= value <= self.maximum:
            raise self._out_of_range(value)
        return value

    def _out_of_range(self, value: float) -> BadCell:
        unit = f" {self.unit}" if self.unit else ""
        remedy = f"Give a value from {_plain(self.minimum)} to {_plain(self.maximum)}{unit}."
        if value == 0:
            return BadCell("is zero", remedy)
        if value < 0 <= self.minimum:
            return BadCell("is negative", remedy)
        return BadCell(f"is out of range, read as {value:g}{unit}", remedy)

    def _parse(self, text: str, notation: Notation) -> float:
        """A number that may have a sign, grouped thousands, a decimal comma, an exponent or a unit."""
        found = re.fullmatch(_NUMBER, without_footnote_marks(text)) if len(text) <= _LONGEST_NUMBER else None
        if found is None:
            raise BadCell("is no number", f"Give one number, in {self.unit}." if self.unit else "Give one number.")
        sign, figure, exponent, unit = found.groups("")
        factor = self._unit_factor(unit) * float(f"1{exponent}")
        if sign not in ("", "+"):
            factor = -factor
        if isinstance(text, StoredNumber):
            mark = "."
        elif reads_two_ways(figure) and not exponent:
            mark = self._choose_decimal_mark(figure, factor, notation)
        else:
            mark = decimal_mark_of(figure)
        value = _value(figure, mark)
        # Rounding to 15 digits makes 1.1 kA exactly 1100 A.
        return value if factor == 1 else float(f"{value * factor:.15g}")

    def _unit_factor(self, unit: str) -> float:
        if not unit:
            return 1
        factor = self.units.get(unit.lower().replace(" ", ""))
        if factor is None:
            remedy = f"Give it in {self.unit}." if self.unit else "Give the number alone."
            raise BadCell(f"ends in {quoted(unit)}, which is no unit of this column", remedy)
        return factor

    def _choose_decimal_mark(self, figure: str, factor: float, notation: Notation) -> str:
        """Settles a figure such as `1,200`: by the other cells, then the column's range, then the file's separator."""
        written = figure[-4]
        marks = set(notation.decimal_marks)
        # One stray decimal comma does not turn the points of a comma-separated file into thousands.
        if marks and notation.separator == "," and written == ".":
            marks.add(".")
        if len(marks) == 1:
            return marks.pop()
        in_range = [mark for mark in ".," if self.minimum <= _value(figure, mark) * factor <= self.maximum]
        if not in_range:
            return "."  # Either reading is then reported as out of range.
        if len(in_range) == 1:
            return in_range[0]
        # Spreadsheets that write decimal commas separate with semicolons; the converse does not hold.
        if notation.separator == "," and not notation.decimal_marks:
            return "."
        small, large = _value(figure, written), _value(figure, other_mark(written))
        raise BadCell(f"can mean {small:g} or {large:g}", f"Write {large:g} or {figure}0.")


def _is_plain_number(text: str, notation: Notation) -> bool:
    """Whether `float` reads the text rightly, as it does most cells. In `1.200`, the point may group thousands."""
    whole, point, fraction = text.partition(".")
    if not whole.isdecimal() or (point and not fraction.isdecimal()):
        return False
    return len(fraction) != 3 or isinstance(text, StoredNumber) or notation.decimal_marks == {"."}


def _plain(value: float) -> str:
    return f"{value:f}".rstrip("0").rstrip(".")


class CoolingStages(NamedTuple):
    """Reads a transformer's rating, which a nameplate gives for each stage of cooling, as in `240/320/400`."""

    rating: Quantity

    def top(self, text: str, notation: Notation) -> float:
        return max(self._stages(text, notation))

    def self_cooled(self, text: str, notation: Notation) -> float:
        stages = self._stages(text, notation)
        if stages != sorted(set(stages)):
            raise BadCell("does not rise from the self-cooled rating to the top one", "Give the self-cooled one alone.")
        return stages[0]

    def _stages(self, text: str, notation: Notation) -> list[float]:
        if "/" not in text or len(text) > _LONGEST_NUMBER or re.fullmatch(_DATE_WITH_SLASHES, text):
            return [self.rating.read(text, notation)]
        unit = text.lstrip("0123456789.,/ ")  # In `15000/20000 kVA`, the unit is that of every stage.
        stages = [stage.strip() for stage in text.split("/")]
        if not unit.isalpha():
            unit = ""
        return [self.rating.read(stage.removesuffix(unit) + unit, notation) for stage in stages]


class RatioColumn(NamedTuple):
    """A column of instrument transformer ratios: `400`, `2000:5`, `2000/5 A` or `230 kV:115 V`."""

    ratio: Quantity
    primary: Quantity
    secondary: Quantity
    example: str

    def read(self, text: str, notation: Notation) -> RatioValue:
        if as_time := re.fullmatch(_RATIO_AS_TIME, text):
            text = f"{as_time[1]}:{as_time[2]}"
        if re.search(_TIME_OR_DATE, text[:_LONGEST_NUMBER]):
            raise self._mistaken_for_time()
        # A PT's ratio may have /√3 on both sides, where it cancels.
        bare, roots = text, 0
        if len(text) <= _LONGEST_NUMBER:
            bare, roots = re.subn(_ROOT_3, "", text)
        sides = [side.strip() for side in re.split("[:/]", bare)]
        if len(sides) > 2 or roots not in (0, 2):
            raise BadCell("is no ratio", f"Write the ratio in use as {self.example}.")
        if len(sides) == 1:
            value = self.ratio.read(text, notation)
            if _is_time_in_days(value):
                raise self._mistaken_for_time()
            return RatioValue(value, None)
        primary = self.primary.read(sides[0], notation)
        value = primary / self.secondary.read(sides[1], notation)
        if not self.ratio.minimum <= value <= self.ratio.maximum:
            raise BadCell(f"is out of range, read as {value:g}:1", f"Write primary to secondary, as {self.example}.")
        return RatioValue(value, primary)

    def _mistaken_for_time(self) -> BadCell:
        remedy = f"Format the column as text and type the ratio again, as {self.example}."
        return BadCell("is a time or date, which a spreadsheet makes of a ratio", remedy)


def _is_time_in_days(value: float) -> bool:
    """A spreadsheet stores 2000:5 as 2,000 hours and 5 minutes, and shows 83.33681 once the format is cleared."""
    minutes = value * 24 * 60
    return math.isclose(minutes, round(minutes), abs_tol=0.08) and round(minutes) % 300 in (1, 5)


CT_RATIO = RatioColumn(
    Quantity("", PLAIN, 1, 20_000), Quantity("A", AMPERES, 1, 100_000), Quantity("A", AMPERES, 0.1, 10), "2000:5 or 400"
)
PT_RATIO = RatioColumn(
    Quantity("", PLAIN, 1, 20_000),
    Quantity("V", VOLTS, 1, 1_500_000),
    Quantity("V", VOLTS, 1, 600),
    "230000:115 or 2000",
)
