"""Ranks the circuits that a relay may protect. Abbreviations count here, since the user makes the choice."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from relaylint.model.records import NamedTuple

from .circuit_list import OfferedCircuit
from .circuit_names import CircuitName, RelayNames
from .matching import CircuitIndex
from .name_parts import PartKind

MOST_CANDIDATES = 6
_SHORTEST_ABBREVIATION = 3
_POINTS_FOR_STATION = 4
_POINTS_FOR_ABBREVIATION = 3
_POINTS_FOR_WORD = 1
_POINTS_FOR_NUMBER = 5
_POINTS_FOR_HINT = 2


class Candidates(NamedTuple):
    circuits: list[OfferedCircuit]
    """The likeliest first."""
    best: OfferedCircuit | None
    """The first, if it fits the relay and is likelier than the second."""


class CircuitRanking:
    def __init__(self, index: CircuitIndex) -> None:
        self._index = index
        self._stations_by_initial: dict[str, list[str]] = {}
        self._stations_by_word: dict[str, set[str]] = {}
        self._similar: dict[str, dict[str, int]] = {}
        for station in index.by_station:
            self._stations_by_initial.setdefault(station[0], []).append(station)
        for end in {end for name in index.names for end in name.ends}:
            for word in end.split():
                self._stations_by_word.setdefault(word, set()).add(end.replace(" ", ""))

    def candidates(self, relay: RelayNames, hinted: Collection[str] = ()) -> Candidates:
        """`hinted` has the keys of circuits that other relays with this one's line number are known to protect."""
        index = self._index
        points = self._points_for_stations(relay)
        for number in relay.texts(PartKind.LINE, PartKind.NUMBER):
            points.update(dict.fromkeys(index.by_number.get(number, ()), _POINTS_FOR_NUMBER))
        if len(index.circuits) <= MOST_CANDIDATES:
            points.update(dict.fromkeys(range(len(index.circuits)), 0))
        ranks = {}
        for position, earned in points.items():
            name = index.names[position]
            hints = _shares_a_number(relay, name) + (index.circuits[position].listed.key in hinted)
            ranks[position] = (relay.could_protect(name), earned + hints * _POINTS_FOR_HINT)
        in_source_order = sorted(ranks)
        order = sorted(in_source_order, key=ranks.__getitem__, reverse=True)[:MOST_CANDIDATES]
        circuits = [index.circuits[position] for position in order]
        if not order or not points[order[0]] or not relay.could_protect(index.names[order[0]]):
            return Candidates(circuits, None)
        is_tied = len(order) > 1 and ranks[order[0]] == ranks[order[1]]
        return Candidates(circuits, None if is_tied else circuits[0])

    def _points_for_stations(self, relay: RelayNames) -> Counter[int]:
        """By position, what each circuit earns for those of its ends that the relay seems to name."""
        by_station: dict[str, int] = {}
        for spelling in _spellings(relay):
            for station, earned in self._similar_stations(spelling).items():
                by_station[station] = max(earned, by_station.get(station, 0))
        points: Counter[int] = Counter()
        for station, earned in by_station.items():
            points.update(dict.fromkeys(self._index.by_station[station], earned))
        return points

    def _similar_stations(self, spelling: str) -> dict[str, int]:
        if spelling not in self._similar:
            similar = dict.fromkeys(self._stations_by_word.get(spelling, ()), _POINTS_FOR_WORD)
            for station in self._stations_by_initial.get(spelling[0], ()):
                if station == spelling:
                    similar[station] = _POINTS_FOR_STATION
                elif _abbreviates(station, spelling) or _abbreviates(spelling, station):
                    similar[station] = _POINTS_FOR_ABBREVIATION
            self._similar[spelling] = similar
        return self._similar[spelling]


def _spellings(relay: RelayNames) -> set[str]:
    """Each run of the relay's words that may be one station's name. Its own station is never taken apart."""
    spellings = set()
    for place in relay.places:
        spellings.add(place.letters)
        if place.letters not in relay.own_stations:
            spellings.update(place.words)
            spellings.update(first + second for first, second in pairwise(place.words))
    return spellings


def _abbreviates(short: str, full: str) -> bool:
    """Whether `short` is `full` with some letters left out, as `mplgrv` is of `maplegrove`."""
    if not _SHORTEST_ABBREVIATION <= len(short) < len(full):
        return False
    remaining = iter(full)
    return all(letter in remaining for letter in short)


def _shares_a_number(relay: RelayNames, name: CircuitName) -> bool:
    if name.is_transformer:
        return (name.bank_number or name.parallel_number) in relay.texts(PartKind.BANK)
    return name.parallel_number in relay.texts(PartKind.CIRCUIT, PartKind.LINE, PartKind.NUMBER)
