"""Guessing which of a source's circuits a relay protects, from the words in its path and names."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relaylint.model.facility import Facility

from .sources import ListedCircuit, name_key

_FILLER_WORDS = re.compile(
    r"lines?|ln|l|ckt|circuit|cct|to|no|sub|substation|station|relays?|settings?|exports?|set|group|primary|backup|"
    r"main|pri|bu|new|old|copy|final|rev|as|left|found|t|tr|tx|xfmr|transformer|bank|auto|kv|txt|csv|[a-z]"
)
# A voltage, a date, or a device number such as 21A or 87L is no circuit's number.
_NO_CIRCUIT_NUMBER = re.compile(
    r"(?i)\d+(?:\.\d+)? ?kv|\d{4}-\d\d-\d\d|(?<![a-z\d])(?:11|21|50|51|67|87)[a-z]{1,2}\d?(?![a-z\d])|\b(?:rev|v) ?\d+"
)
_TRANSFORMER_NAME = r"(?i)\b(bank|xfmr|transformer|auto|tr?x? ?\d)\b"
_TRANSFORMER_PATH = r"(?i)bank|xfmr|transf|auto|(?<![a-z])tr?x?\W?\d"
_VOLTAGE_TOLERANCE = 0.07
_SHORTEST_ABBREVIATION = 3


class Match(NamedTuple):
    circuits: Sequence[ListedCircuit]
    """Those that fit best."""
    is_settled: bool = False
    """One circuit fits best, and none of the relay's words speaks against it."""
    is_weak: bool = False
    """Only one word fits, and no other circuit of that voltage has it."""


class _Score(NamedTuple):
    """How well a circuit fits a relay. Shared names count first, and shared numbers break a tie."""

    names: int
    names_and_numbers: int


def _telling_words(text: str) -> set[str]:
    """The names and numbers that may identify a circuit: `AlderBirch_L012_21A` gives alder, birch and 12."""
    if not text.isascii():
        without_accents = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        text = without_accents or text
    text = _NO_CIRCUIT_NUMBER.sub(" ", text)
    split_at_capitals = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    found = re.findall(r"[^\W\d_]+|\d+", split_at_capitals.casefold())
    return {word.lstrip("0") for word in found if not _FILLER_WORDS.fullmatch(word)} - {""}


def _numbers(words: set[str]) -> set[str]:
    return {word for word in words if word.isdigit()}


class CircuitIndex:
    """The sources' circuits, indexed by the words of their names."""

    def __init__(self, circuits: Iterable[ListedCircuit]) -> None:
        distinct = {(name_key(circuit.key), circuit.kv): circuit for circuit in circuits}
        self._circuits = list(distinct.values())
        self._words = [_telling_words(circuit.label) for circuit in self._circuits]
        self._indexes_by_word: dict[str, list[int]] = {}
        for index, circuit_words in enumerate(self._words):
            for word in circuit_words:
                self._indexes_by_word.setdefault(word, []).append(index)
        self._vocabulary = sorted(self._indexes_by_word)

    def match(self, row: Facility, name: str, model: str) -> Match:
        """The circuits that share the most words with a relay's path, name and stations."""
        relay_words = self._relay_words(row, name, model)
        scores = self._scores(row, relay_words)
        top = max(scores.values(), default=_Score(0, 0))
        best = [index for index, score in scores.items() if score == top]
        # `Alder-Birch` wins over `Alder-Birch 2`, unless the relay has a number that may mean another circuit.
        fully_named = [index for index in best if self._words[index] <= relay_words]
        if fully_named and top.names_and_numbers > 1 and not _numbers(relay_words):
            best = fully_named
        circuits = [self._circuits[index] for index in best]
        if len(best) != 1:
            return Match(circuits)
        circuit_words = self._words[best[0]]
        return Match(
            circuits,
            is_settled=not _may_be_another_circuit(relay_words, circuit_words),
            is_weak=top.names_and_numbers < 2 and not circuit_words <= relay_words,
        )

    def _relay_words(self, row: Facility, name: str, model: str) -> set[str]:
        """A relay's words as the circuits spell them, without its model and its voltages."""
        suffix = "." + row.file.rpartition(".")[2]
        text = " ".join((row.file.removesuffix(suffix), row.relay, name, row.station, row.remote_station))
        relay_words = set()
        for word in _telling_words(text) - _telling_words(model):
            relay_words.update(self._in_vocabulary(word))
        return relay_words - {f"{row.kv or 0:g}", f"{row.low_kv or 0:g}"}

    def _in_vocabulary(self, word: str) -> list[str]:
        """The circuits' words for one of a relay's: `ald` may stand for alder, and `alderbirch` for alder and birch."""
        if word in self._indexes_by_word or word.isdigit():
            return [word]
        start = bisect_left(self._vocabulary, word)
        longer = [known for known in self._vocabulary[start : start + 2] if known.startswith(word)]
        if len(longer) == 1 and len(word) >= _SHORTEST_ABBREVIATION:
            return longer
        for cut in range(3, len(word) - 2):
            first, second = word[:cut], word[cut:]
            if first in self._indexes_by_word and second in self._indexes_by_word:
                return [first, second]
        return []

    def _scores(self, row: Facility, relay_words: set[str]) -> dict[int, _Score]:
        """By index, the score of each circuit that shares a word with the relay and could be protected by it."""
        relay_names = relay_words - _numbers(relay_words)
        candidates: set[int] = set()
        for word in relay_words:
            # A short number, such as 1, tells only between circuits that share a name.
            if word in relay_names or len(word) >= 3:
                candidates.update(self._indexes_by_word.get(word, ()))
        scores = {}
        for index in sorted(candidates):
            if _can_protect(row, self._circuits[index]):
                circuit_words = self._words[index]
                scores[index] = _Score(len(circuit_words & relay_names), len(circuit_words & relay_words))
        return scores


def _may_be_another_circuit(relay_words: set[str], circuit_words: set[str]) -> bool:
    """Whether the two have different numbers, or share at most one name while each has another of its own."""
    relay_numbers, circuit_numbers = _numbers(relay_words), _numbers(circuit_words)
    if relay_numbers and circuit_numbers and relay_numbers.isdisjoint(circuit_numbers):
        return True
    relay_names, circuit_names = relay_words - relay_numbers, circuit_words - circuit_numbers
    each_has_another = bool(relay_names - circuit_names and circuit_names - relay_names)
    return len(relay_names & circuit_names) < 2 and each_has_another


def _can_protect(row: Facility, circuit: ListedCircuit) -> bool:
    """False if one is of a line and the other of a transformer, or if their voltages differ."""
    if circuit.transformer or re.search(_TRANSFORMER_NAME, circuit.key):
        if not row.transformer and not re.search(_TRANSFORMER_PATH, row.file):
            return False
    elif row.transformer and (circuit.transformer is False or "-" in circuit.key):
        return False
    if row.kv and circuit.kv:
        return abs(row.kv / circuit.kv - 1) < _VOLTAGE_TOLERANCE
    return True
