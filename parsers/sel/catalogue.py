"""Lists of a relay's names, written compactly: `Z{1-5}G{,T}` stands for Z1G, Z1GT, Z2G and so on."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import product
from typing import TypeVar

Meaning = TypeVar("Meaning")
Entry = tuple[str, Meaning | Callable[..., Meaning]]
"""Patterns with spaces between them, and their meaning. A function gets the text that fills each pair of braces."""


def _choices(braced: str) -> Iterable[str]:
    """What may fill one pair of braces: `A,01-03` gives A, 01, 02 and 03."""
    for choice in braced.split(","):
        first, dash, last = choice.partition("-")
        if not dash:
            yield choice
            continue
        for number in range(int(first), int(last) + 1):
            yield str(number).zfill(len(first))


@cache
def expand(pattern: str) -> Mapping[str, tuple[str, ...]]:
    """Each name of a pattern, with what fills its braces."""
    pieces = pattern.replace("}", "{").split("{")
    template = "%s".join(pieces[::2])
    return {template % fills: fills for fills in product(*map(_choices, pieces[1::2]))}


@cache
def names_in_patterns(patterns: str) -> tuple[str, ...]:
    """Every name of several patterns that have spaces between them."""
    names: list[str] = []
    for pattern in patterns.split():
        names += expand(pattern)
    return tuple(names)


class Catalogue(dict[str, Meaning | None]):
    """`catalogue[name]` is the meaning in the first entry that holds the name, or None.

    A pattern is expanded only when it might match, so `get` and `in` know only the names asked for so far.
    """

    def __init__(self, *entries: Entry[Meaning]) -> None:
        self.entries = entries
        self._by_initial: dict[str, list[tuple[str, str, Meaning | Callable[..., Meaning]]]] = {}

    def __missing__(self, name: str) -> Meaning | None:
        for prefix, pattern, meaning in self._patterns_for(name[:1]):
            if name.startswith(prefix) and name in expand(pattern):
                found = self[name] = meaning(*expand(pattern)[name]) if callable(meaning) else meaning
                return found
        return None

    def _patterns_for(self, initial: str) -> list[tuple[str, str, Meaning | Callable[..., Meaning]]]:
        """The patterns whose names can begin with a character, as (text before any brace, pattern, meaning)."""
        if initial not in self._by_initial:
            found = []
            for patterns, meaning in self.entries:
                for pattern in patterns.split():
                    if pattern[0] in (initial, "{"):
                        found.append((pattern.partition("{")[0], pattern, meaning))
            self._by_initial[initial] = found
        return self._by_initial[initial]
