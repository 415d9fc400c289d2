"""Numbers, multipliers and units as SCL files spell them."""

import math
import re

MAX_GROUPS = 255
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_POWERS = {
    **dict(zip("yzafpnum", range(-24, 0, 3), strict=True)),
    **dict(zip("kMGTPEZY", range(3, 27, 3), strict=True)),
    "µ": -6,
    "μ": -6,
    "c": -2,
    "d": -1,
    "": 0,
    "none": 0,
    "da": 1,
    "h": 2,
    "K": 3,
}
_POWERS |= {str(power): power for power in _POWERS.values()}
_UNIT_ORDINALS = {"1": "", "2": "m", "4": "s", "5": "A", "9": "deg", "10": "rad", "29": "V", "30": "ohm"}
_MAKERS_UNIT_ORDINALS = {"-1": "ohm/km", "-3": "ohm/mi", "-7": "%", "-11": "pu", "-15": "pu"}
_SPELLINGS = {"none": "", "a": "A", "v": "V", "ohms": "ohm", "ω": "ohm", "°": "deg", "p.u.": "pu", "i/irobj": "pu"}
_UNITS = _UNIT_ORDINALS | _MAKERS_UNIT_ORDINALS | _SPELLINGS


def parse_number(text: str) -> float | None:
    """A finite number, or None. A decimal comma is accepted, unless it could also separate thousands, as in `1,250`."""
    if not _NUMBER.fullmatch(text) or _THOUSANDS_OR_DECIMAL.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def power_of_ten(multiplier: str) -> float | None:
    """The factor for a multiplier, given as its symbol or its ordinal."""
    power = _POWERS.get(multiplier)
    return None if power is None else 10.0**power


def unit_name(text: str) -> str:
    return _UNITS.get(text.lower(), text.lower())


def whole_number(text: str, highest: int) -> int | None:
    """A whole number from 1 to `highest`, or None if the text is anything else."""
    value = parse_number(text)
    return int(value) if value and value.is_integer() and 1 <= value <= highest else None
