"""What a planners' header says of its column: which rating it is, for how long, and in what unit."""

import math
import re
from functools import lru_cache

from relaylint.files.spelling import words
from relaylint.model.records import NamedTuple

SHORT_TIME_H = 0.25
NORMAL_H = math.inf
"""A normal rating may be carried without end."""
POWER_UNITS = ("mva", "kva", "mw")
_UNITS = {"a": "a", "ka": "ka", "mva": "mva", "kva": "kva", "mw": "mw", "ampacity": "a", "current": "a"}
_SEASONS = {
    **{season: season for season in ("summer", "winter", "spring", "fall", "autumn", "shoulder")},
    "sum": "summer",
    "sumr": "summer",
    "win": "winter",
    "wint": "winter",
    "wtr": "winter",
    "spr": "spring",
}
_DURATIONS_H = (
    (r"normal|norm|nor|continuous|cont|ratea|rate1|sn|wn", NORMAL_H),
    (r"[sw]?ste|short(?: term| time)?|load dump|dal|drastic|ratec|rate3", SHORT_TIME_H),
    (r"[sw]?lte|long(?: term| time)?", 4.0),
)
_EMERGENCY = r"emergency|emerg|emer|emg|contingency|rateb|rate2|se|we"
_STATED_TIME = r"(\d+(?: 5)?|four|fifteen) ?(h|hrs?|hours?|mins?|m)"
_RATING = r"ratings?|rated|rate|limit|ampacity|capacity|thermal"
_NO_RATING = (
    r"date|by|notes?|comments?|remarks?|factor|ct|pt|relay|loadability|fault|short circuit|breaker|interrupting|"
    r"flow|peak load|demand|pct|id|method|basis|status|source|old|previous|prior|change"
)
_NO_RATING_WITHOUT_UNIT = r"element|equipment|kv|voltage|temp|temperature|ambient|year"
_NAMEPLATE = r"nameplate|name plate|top|onaf ?2?|ofaf|odaf|foa|fa"
_SELF_COOLED = r"self cooled|onan|oa|base"
_OTHER_QUANTITIES = (
    r"bus|buses|node|id|no$|no of|num|number|length|mi|miles?|km|ft|feet|conductors?|kcmil|mcm|awg|"
    r"rev(?:ision)?(?! \d)|area|zone|owner|ohm|pu|pct|r1?|x1?|z1?|impedance|resistance|reactance|ratio"
)
_DATES = r"(?<!all )year(?! round)|yr|date|built"
_WHICH_YEAR = r"(?:next|this|current|planning) (?:year|yr)|(?:year|yr) \d+|\d+ (?:year|yr)"
"""A header such as `Next year` stands above ratings, and not above years."""
_CONDITIONS = r"kv|voltage|temp|temperature|ambient|deg|c|f"
"""With a number, as in `0 °C` or `230 kV`, such a header tells when or where the figures under it hold."""


class RatingHeader(NamedTuple):
    hours: float | None
    """How long the rating may be carried; None if the header does not say."""
    is_emergency: bool
    season: str
    unit: str
    """`a`, `ka`, `mva`, `kva` or `mw`; empty if the header names none."""


def _with_rate_letters_joined(header: str) -> str:
    """Turns `Rate A` into `rateA`, so that its A is not taken for amperes."""
    return re.sub(r"(?i)\b(?:rate[ _]?|rating[ _](?=[abc]\b.*\w))([abc123])\b", r"rate\1", header)


def _has(pattern: str, text: str) -> re.Match[str] | None:
    """Searches for a pattern as whole words."""
    return re.search(rf"\b(?:{pattern})\b", text)


@lru_cache(4096)
def unit_of(header: str) -> str:
    """The unit of current or power that a header names; empty if it names none, or several.

    An `A` beside another unit is a label, as in `Circuit A MVA`.
    """
    units = {_UNITS[word] for word in words(_with_rate_letters_joined(header)) if word in _UNITS}
    if len(units) > 1:
        units.discard("a")
    return units.pop() if len(units) == 1 else ""


@lru_cache(4096)
def transformer_column(header: str) -> str | None:
    """`base_mva` or `nameplate_mva`, if the header names a transformer's self-cooled or top rating."""
    text = " ".join(words(header))
    if unit_of(header) not in ("mva", "kva") or _has(f"{_EMERGENCY}|lte|ste|system|{_NO_RATING}", text):
        return None
    if _has(_SELF_COOLED, text):
        return "base_mva"
    if _has(_NAMEPLATE, text):
        return "nameplate_mva"
    return None


@lru_cache(4096)
def rating_in(header: str) -> RatingHeader | None:
    """What a header says of its thermal rating. None if it heads anything else."""
    header_words = words(_with_rate_letters_joined(header))
    text = " ".join(header_words)
    unit = unit_of(header)
    if _has(_NO_RATING, text) or transformer_column(header):
        return None
    if not unit and _has(_NO_RATING_WITHOUT_UNIT, text):
        return None
    hours = _duration_h(text)
    is_emergency = bool(_has(_EMERGENCY, text)) or hours not in (None, NORMAL_H)
    season = _season(text)
    is_bare_unit = unit and len(header_words) == 1
    if hours or is_emergency or season or _has(_RATING, text) or is_bare_unit:
        return RatingHeader(hours, is_emergency, season, unit)
    return None


def is_short_time(header: str) -> bool:
    """Whether a header plainly says 30 minutes or less. `Rate C` does so only by custom."""
    text = " ".join(words(header))
    if _has(_STATED_TIME, text):
        return all((_duration_h(stated[0]) or 0) <= 0.5 for stated in re.finditer(rf"\b{_STATED_TIME}\b", text))
    return bool(_has(r"[sw]?ste|short (?:term|time)", text)) and not _has(r"[sw]?lte|long", text)


@lru_cache(4096)
def names_another_quantity(header: str) -> bool:
    """Whether a header plainly names something that is no rating, such as a bus number, a length or a year."""
    text = " ".join(words(header))
    if unit_of(header):
        return False
    if _has(_DATES, text) and not _has(_WHICH_YEAR, text):
        return True
    if rating_in(header) or _has(f"{_RATING}|{_EMERGENCY}|lte|uprated?|{_WHICH_YEAR}", text):
        return False
    return bool(_has(_OTHER_QUANTITIES, text) or (_has(_CONDITIONS, text) and not re.search(r"\d", text)))


def _duration_h(text: str) -> float | None:
    """A stated time, such as `4 hr`, or else the time that a word such as `LTE` stands for."""
    if stated := _has(_STATED_TIME, text):
        number, unit = stated.groups()
        # The text has lost its punctuation, so 0.5 is `0 5`.
        count = float({"four": "4", "fifteen": "15"}.get(number, number.replace(" ", ".")))
        return count if unit.startswith("h") else count / 60
    for pattern, hours in _DURATIONS_H:
        if _has(pattern, text):
            return hours
    return None


def season_in(name: str) -> str:
    """The season that a header, a sheet or a file names; empty if it names none."""
    return _season(" ".join(words(name)))


def _season(text: str) -> str:
    for word in text.split():
        if word in _SEASONS:
            return _SEASONS[word]
    # SN, SE, WN and WE are the summer and winter normal and emergency ratings, and WLTE is the winter LTE.
    if initials := _has("([sw])(?:[en]|[ls]te)", text):
        return "summer" if initials[1] == "s" else "winter"
    return ""
