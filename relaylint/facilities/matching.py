"""Finds the circuit that a relay protects, where their names leave no doubt. A wrong match could pass a relay."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import dropwhile, pairwise

from .circuit_list import OfferedCircuit
from .circuit_names import CircuitName, RelayNames, circuit_name
from .name_parts import NamePart, PartKind

_YEAR = re.compile(r"(?:19|20)\d\d")
_SECTION = re.compile(r"([a-z]*\d+)(?:-\d+|[a-z])")
_WORDS_OF_ROUTES = frozenset(("north", "south", "east", "west", "n", "s", "e", "w", "upper", "lower", "ii", "iii"))
"""Words by which engineers tell parallel lines apart."""
_TELLING_DIGITS = 3
"""A shorter number may as well count relays, panels or breakers."""


class CircuitIndex:
    """The sources' circuits, each known by its position, and found by its stations and its number."""

    def __init__(self, circuits: Sequence[OfferedCircuit]) -> None:
        self.circuits = circuits
        self.names = [circuit_name(circuit.listed, circuit.column == "branch") for circuit in circuits]
        self.by_station: dict[str, list[int]] = {}
        """By the letters of a station's name."""
        self.by_number: dict[str, list[int]] = {}
        for position, name in enumerate(self.names):
            for end in _letters_of_ends(name):
                self.by_station.setdefault(end, []).append(position)
            if name.line_number:
                self.by_number.setdefault(name.line_number, []).append(position)
        self._numbers_with_sections = {found[1] for found in map(_SECTION.fullmatch, self.by_number) if found}
        """Where `L2301A` or `L2301-2` is listed too, a relay that says only `L2301` may be on either."""

    def settled(self, relay: RelayNames) -> OfferedCircuit | None:
        """The one circuit that the relay names by its number or by its stations, if no other name speaks against it."""
        found = {*self._by_own_number(relay), *self._by_stations(relay)}
        if len(found) != 1:
            return None
        position = found.pop()
        return None if self._is_contradicted(relay, self.names[position]) else self.circuits[position]

    def _by_own_number(self, relay: RelayNames) -> Iterator[int]:
        marked = relay.texts(PartKind.LINE)
        unmarked = {text for text in relay.texts(PartKind.NUMBER) if _may_be_line_number(text)}
        for number in marked | (unmarked - self._numbers_of_other_things(relay)):
            positions = [at for at in self.by_number.get(number, ()) if relay.could_protect(self.names[at])]
            if len(positions) != 1 or number in self._numbers_with_sections:
                continue
            name = self.names[positions[0]]
            # `L2302` is enough by itself, but each station may have its own `Line 12`.
            is_distinctive = number in marked and len(number) >= _TELLING_DIGITS
            # A folder `345` may be a voltage or a relay's model, so a bare number needs four digits.
            is_circuits_only_name = not name.ends and (number in marked or len(number) > _TELLING_DIGITS)
            if is_distinctive or is_circuits_only_name or self._ends_named(relay, name):
                yield positions[0]

    def _numbers_of_other_things(self, relay: RelayNames) -> set[str]:
        """The numbers after a word that is no station, as in `Bay 2301` or `Drawing 2301`."""
        numbers = set()
        for word, number in pairwise(relay.parts):
            if word.kind is PartKind.PLACE and number.kind is PartKind.NUMBER and not self._is_station(word, relay):
                numbers.add(number.text)
        return numbers

    def _is_station(self, place: NamePart, relay: RelayNames) -> bool:
        last = place.text.rpartition("-")[2].replace(" ", "")
        return any(name in self.by_station or name in relay.own_stations for name in (place.letters, last))

    def _by_stations(self, relay: RelayNames) -> list[int]:
        at_stations: set[int] = set()
        for place in relay.places:
            for count in range(1, len(place.words) + 1):
                at_stations.update(self.by_station.get("".join(place.words[:count]), ()))
        possible = [position for position in at_stations if relay.could_protect(self.names[position])]
        if relay.is_transformer:
            return [position for position in possible if self._names_bank(relay, self.names[position])]
        named = {position: self._ends_named(relay, self.names[position]) for position in possible}
        between = [position for position in possible if len(named[position]) > 1]
        if len(between) > 1 or any(self._has_look_alike(position, possible) for position in between):
            between = [position for position in between if _names_parallel_number(relay, self.names[position])]
        if len(between) != 1 or len(named[between[0]]) != len(self.names[between[0]].ends):
            return []
        return [] if _are_both_its_own_station(relay, named[between[0]]) else between

    def _has_look_alike(self, position: int, others: Sequence[int]) -> bool:
        """`Alder-Birch East` may run beside `Alder-Birch`, unless other circuits show that Birch East is a station."""
        name = self.names[position]
        for other in others:
            other_name = self.names[other]
            if _words_of_ends(name) < _words_of_ends(other_name):
                other_ends = _letters_of_ends(other_name) - _letters_of_ends(name)
                if all(len(self.by_station[end]) == 1 for end in other_ends):
                    return True
        return False

    def _names_bank(self, relay: RelayNames, name: CircuitName) -> bool:
        has_number = relay.texts(PartKind.BANK) == {name.bank_number}
        return has_number and len(self._ends_named(relay, name)) == len(name.ends)

    def _ends_named(self, relay: RelayNames, name: CircuitName) -> set[str]:
        """The circuit's ends that the relay spells out. The station Maple Grove is not the line from Maple to Grove."""
        ends = _letters_of_ends(name)
        alone = {place.letters for place in relay.places} & ends
        named = set(alone)
        for place in relay.places:
            is_one_station = place.letters in relay.own_stations or place.letters in self.by_station
            if not is_one_station and (alone or "-" in place.text):
                named.update(_split_into(place.letters, ends))
        return named

    def _is_contradicted(self, relay: RelayNames, name: CircuitName) -> bool:
        if any(self._is_other_place(place, name) for place in relay.places):
            return True
        if name.is_transformer:
            return False
        if relay.has_line_letter or _names_a_route(relay, name):
            return True
        if not name.fits_voltages([float(text) for text in relay.texts(PartKind.VOLTAGE)]):
            return True
        marked = {text for text in relay.texts(PartKind.LINE) if len(text) > 1}
        unmarked = {text for text in relay.texts(PartKind.NUMBER) if text in self.by_number}
        if name.line_number and (marked | unmarked) - {name.line_number}:
            return True
        digits = {text for text in relay.texts(PartKind.LINE, PartKind.NUMBER) if len(text) == 1}
        return bool((digits | relay.texts(PartKind.CIRCUIT)) - {name.parallel_number or "1", name.line_number})

    def _is_other_place(self, place: NamePart, name: CircuitName) -> bool:
        """Whether the words name a station that is no end of the circuit, as `Birch Creek` is not Birch."""
        if not name.ends or _split_into(place.letters, _letters_of_ends(name)):
            return False
        if not set(place.words).isdisjoint(_words_of_ends(name)):
            return True
        return any(station in self.by_station for station in (place.letters, *place.text.replace(" ", "").split("-")))


def _letters_of_ends(name: CircuitName) -> set[str]:
    return {end.replace(" ", "") for end in name.ends}


def _words_of_ends(name: CircuitName) -> set[str]:
    return set(" ".join(name.ends).split())


def _names_a_route(relay: RelayNames, name: CircuitName) -> bool:
    """`Birch/North` may be one of two lines to Birch. Ahead of the stations, as in `North/Alder`, it is a region."""
    end_words = _words_of_ends(name)
    from_first_end = dropwhile(lambda place: end_words.isdisjoint(place.words), relay.places)
    return any((_WORDS_OF_ROUTES - end_words).issuperset(place.words) for place in from_first_end)


def _are_both_its_own_station(relay: RelayNames, ends: set[str]) -> bool:
    """A relay in the folder Alder that says it stands at Birch contradicts itself, and names no line between them."""
    return ends <= relay.own_stations and not any(len(_split_into(place.letters, ends)) > 1 for place in relay.places)


def _may_be_line_number(text: str) -> bool:
    return len(text) >= _TELLING_DIGITS and not _YEAR.fullmatch(text)


def _split_into(letters: str, ends: Collection[str]) -> list[str]:
    """The ends of which the letters consist: alder and birch for `birchalder`. Empty if any letters are left over."""
    if letters in ends:
        return [letters]
    for end in ends:
        if letters.startswith(end) and (rest := _split_into(letters.removeprefix(end), set(ends) - {end})):
            return [end, *rest]
    return []


def _names_parallel_number(relay: RelayNames, name: CircuitName) -> bool:
    """Whether the relay says `ckt 2`, or the whole name `Alder-Birch 2`. A mere `Birch 2` may be a second relay."""
    if name.parallel_number in relay.texts(PartKind.CIRCUIT):
        return True
    for place, number in pairwise(relay.parts):
        is_number = number.kind in (PartKind.NUMBER, PartKind.LINE) and number.text == name.parallel_number
        if is_number and place.kind is PartKind.PLACE and len(_split_into(place.letters, _letters_of_ends(name))) > 1:
            return True
    return False
