"""Guessing which of a source's circuits a relay protects, from the words in its path and names."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relaylint.model.facility import Facility

from .sources import ListedCircuit, name_key

_SAY_NOTHING = re.compile(
    r"lines?|ln|l|ckt|circuit|cct|to|no|sub|substation|station|relays?|settings?|exports?|set|group|primary|backup|"
    r"main|pri|bu|new|old|copy|final|rev|as|left|found|t|tr|tx|xfmr|transformer|bank|auto|kv|txt|csv|[a-z]"
)
# A voltage, a date, or a device number such as 21A or 87L is no circuit's number.
_NO_CIRCUIT_NUMBER = re.compile(
    r"(?i)\d+(?:\.\d+)? ?kv|\d{4}-\d\d-\d\d|(?<![a-z\d])(?:11|21|50|51|67|87)[a-z]{1,2}\d?(?![a-z\d])|\b(?:rev|v) ?\d+"
)
_SAME_VOLTAGE = 0.07
_SHORTEST_ABBREVIATION = 3


class Match(NamedTuple):
    circuits: Sequence[ListedCircuit]
    """Those that fit best."""
    is_settled: bool = False
    is_weak: bool = False
    """Only one word fits, and no other circuit of that voltage has it."""


def _tokens(text: str) -> set[str]:
    plain = text if text.isascii() else unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode() or text
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _NO_CIRCUIT_NUMBER.sub(" ", plain)).casefold()
    found = re.findall(r"[^\W\d_]+|\d+", spaced)
    return {word.lstrip("0") for word in found if not _SAY_NOTHING.fullmatch(word)} - {""}


class CircuitIndex:
    def __init__(self, circuits: Iterable[ListedCircuit]) -> None:
        self._circuits = list({(name_key(one.key), one.kv): one for one in circuits}.values())
        self._tokens = [_tokens(one.label) for one in self._circuits]
        self._having: dict[str, list[int]] = {}
        for index, tokens in enumerate(self._tokens):
            for token in tokens:
                self._having.setdefault(token, []).append(index)
        self._sorted = sorted(self._having)

    def _known(self, token: str) -> list[str]:
        """The circuits' own words for a relay's: itself, what it abbreviates, or the two that it runs together."""
        if token in self._having or token.isdigit():
            return [token]
        start = bisect_left(self._sorted, token)
        longer = [word for word in self._sorted[start : start + 2] if word.startswith(token)]
        if len(longer) == 1 and len(token) >= _SHORTEST_ABBREVIATION:
            return longer
        halves = ([token[:cut], token[cut:]] for cut in range(3, len(token) - 2))
        return next((pair for pair in halves if all(half in self._having for half in pair)), [])

    def match(self, row: Facility, name: str, model: str) -> Match:
        texts = (
            row.file.removesuffix(f".{row.file.rpartition('.')[2]}"),
            row.relay,
            name,
            row.station,
            row.remote_station,
        )
        own = {word for token in _tokens(" ".join(texts)) - _tokens(model) for word in self._known(token)}
        own -= {f"{row.kv or 0:g}", f"{row.low_kv or 0:g}"}
        names = {word for word in own if not word.isdigit()}
        # A short number, such as 1, tells only between circuits that share a name.
        telling = [word for word in own if word in names or len(word) >= 3]
        scores = Counter(index for word in telling for index in self._having.get(word, ()))
        fitting = {
            index: (len(self._tokens[index] & names), len(self._tokens[index] & own))
            for index in scores
            if _can_protect(row, self._circuits[index])
        }
        top = max(fitting.values(), default=(0, 0))
        best = [index for index, score in fitting.items() if score == top]
        if whole := [index for index in best if self._tokens[index] <= own]:
            best = whole if top[1] > 1 and not own - names else best
        if len(best) != 1:
            return Match([self._circuits[index] for index in best])
        tokens = self._tokens[best[0]]
        numbers, own_numbers = {word for word in tokens if word.isdigit()}, own - names
        other_number = numbers and own_numbers and numbers.isdisjoint(own_numbers)
        other_place = top[0] < 2 and names - tokens and tokens - own - numbers
        is_weak = top[1] < 2 and not tokens <= own
        return Match([self._circuits[best[0]]], not other_number and not other_place, is_weak)


def _can_protect(row: Facility, circuit: ListedCircuit) -> bool:
    is_transformer = circuit.transformer or re.search(r"(?i)\b(bank|xfmr|transformer|auto|tr?x? ?\d)\b", circuit.key)
    if row.transformer and not is_transformer and (circuit.transformer is False or "-" in circuit.key):
        return False
    if (
        is_transformer
        and not row.transformer
        and not re.search(r"(?i)bank|xfmr|transf|auto|(?<![a-z])tr?x?\W?\d", row.file)
    ):
        return False
    return not (row.kv and circuit.kv) or abs(row.kv / circuit.kv - 1) < _SAME_VOLTAGE
