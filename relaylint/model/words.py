"""How numbers and lists read in a sentence."""

import math
from collections.abc import Iterable, Sequence


def folded(name: str) -> str:
    """A name in one letter case and Unicode form, for comparing. macOS, for one, writes `é` as two characters."""
    if name.isascii():
        return name.lower()
    from unicodedata import normalize

    return normalize("NFC", normalize("NFD", name).casefold())


def amperes(value_a: float) -> str:
    return f"{value_a:,.0f} A" if value_a >= 100 else f"{value_a:.3g} A"


def figure(value: float, digits: int = 5) -> str:
    """A number to so many significant digits, with no exponent and no trailing zeros."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    whole_digits = math.floor(math.log10(abs(value))) + 1
    decimals = max(0, digits - whole_digits)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def duration(seconds: float) -> str:
    return f"{figure(seconds / 60, 3)} minutes" if seconds >= 120 else f"{figure(seconds, 3)} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Such as `A, B and C`."""
    *rest, last = list(items) or [""]
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last


def group_list(numbers: Sequence[int]) -> str:
    """Such as `group 1` or `groups 1-3, 6`."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = []
    for run in runs:
        if len(run) > 2:
            parts.append(f"{run[0]}-{run[-1]}")
        else:
            parts.extend(map(str, run))
    text = ", ".join(parts)
    return f"group {text}" if len(numbers) == 1 else f"groups {text}"
