"""Matching the names that users type: whatever their case and punctuation, or with a slip."""

import re
from collections.abc import Iterable
from functools import lru_cache

from relaylint.model.words import folded

_SYMBOLS = str.maketrans({"ω": " ohm ", "%": " pct ", "°": " deg ", "º": " deg "})
_SYNONYMS = {
    **dict.fromkeys(("amp", "amps", "amperes"), "a"),
    "sec": "s",
    "seconds": "s",
    "minute": "min",
    "minutes": "min",
    "ohms": "ohm",
    "degrees": "deg",
    "percent": "pct",
}
_FOOTNOTE_MARKS = re.compile(r"(?<=\S) ?⁽?[⁰¹²³⁴-⁹]{1,2}(?:,[⁰¹²³⁴-⁹]{1,2}){0,3}⁾?(?=[^\d]{0,12}$)")
_LONGEST_HEADER = 200


def words(header: str) -> list[str]:
    """A header's words in their standard spelling: `Rating, winter (Amps)` gives rating, winter, a."""
    text = folded(header[:_LONGEST_HEADER]).replace("°c", " c").translate(_SYMBOLS)
    return [_SYNONYMS.get(word, word) for word in re.findall(r"[^\W_]+", text)]


@lru_cache(2**14)
def squashed(header: str) -> str:
    """A header's words run together, for comparing: `Rating (Amps)` and `rating_a` both give `ratinga`."""
    return "".join(words(header))


def nearly(header: str, known: Iterable[str]) -> str | None:
    """The known column that an unknown header may be a slip for: a misspelling, or the name without its unit."""
    by_squashed = {squashed(name): name for name in known}
    given = squashed(header)
    for name in by_squashed.values():
        without_unit = name.rpartition("_")[0]
        if "_" in name and squashed(without_unit) == given:
            return name
    misspelled = nearest(given, by_squashed, likeness=0.82)
    return by_squashed.get(misspelled or "")


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known name most like a word, whatever the letter case; None if none has the likeness (0 to 1)."""
    from difflib import get_close_matches

    by_folded = {folded(name): name for name in known}
    # Comparing is quadratic, and no name is this long.
    matches = get_close_matches(folded(word[:100]), by_folded, 1, likeness)
    return by_folded[matches[0]] if matches else None


def without_footnote_marks(text: str) -> str:
    """A name or figure without raised digits at its end: `2400¹` is 2400, and not 24001."""
    return text if text.isascii() else _FOOTNOTE_MARKS.sub("", text)


def quoted(text: str) -> str:
    """A user's text inside a message: on one line, short, and with no control characters."""
    short = text if len(text) <= 60 else f"{text[:57]}..."
    return f"`{printable(short)}`"


def printable(text: str) -> str:
    """The text with a space in place of each line break or other control character."""
    return re.sub(r"[^ -~]", lambda letter: letter[0] if letter[0].isprintable() else " ", text)
