"""What the names of a listed circuit, and those of a relay, say about stations and numbers."""

import re
from collections.abc import Collection, Sequence
from itertools import chain

from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple

from .name_parts import NamePart, PartKind, name_parts, texts_of
from .sources import ListedCircuit

_VOLTAGE_TOLERANCE = 0.07
_TRANSFORMER_WORD = re.compile(r"(?i)(?<![a-z])(?:bank|xfmr|transformer|auto)(?![a-z])")
_BEFORE_A_COUNT = re.compile(r"(?i)(?=\(\d\)|(?<![a-z\d])\d(?:st|nd|rd|th)(?![a-z]))")
"""`Alder-Birch (2)` may be a second copy, and `Alder-Birch 2nd` a second relay, of any of the parallel circuits."""
_LINE_LETTER = re.compile(r"(?i)(?<![a-z\d])(?:(?:line|ln|ckt|circuit|cct)[ _#-]+[b-d]|[b-d][ _-]line)(?![a-z\d])")


class CircuitName(NamedTuple):
    ends: tuple[str, ...]
    """Its stations in alphabetical order, each with a space between its words."""
    line_number: str
    parallel_number: str
    bank_number: str
    is_transformer: bool
    kv: float | None

    def fits_voltages(self, voltages_kv: Collection[float]) -> bool:
        """Whether one of the voltages is the circuit's. With either side unknown, nothing speaks against it."""
        if not (self.kv and voltages_kv):
            return True
        return any(abs(kv / self.kv - 1) < _VOLTAGE_TOLERANCE for kv in voltages_kv)


class RelayNames(NamedTuple):
    parts: list[NamePart]
    """Those of its path, its set, its own name and its stations. A part of the kind `OTHER` ends each of these."""
    own_stations: frozenset[str]
    """The letters of its station's name, and of its top folder's, which is most often the station's too."""
    is_transformer: bool
    voltages_kv: frozenset[float]
    has_line_letter: bool
    """Whether it says `line B` or the like. That may tell one of two parallel circuits, or one of two relays."""

    @property
    def places(self) -> list[NamePart]:
        return [part for part in self.parts if part.kind is PartKind.PLACE]

    def texts(self, *kinds: PartKind) -> set[str]:
        return set(texts_of(self.parts, *kinds))

    def could_protect(self, circuit: CircuitName) -> bool:
        """False if one is of a line and the other of a transformer, or if their voltages differ."""
        if circuit.is_transformer != self.is_transformer:
            return False
        return circuit.fits_voltages(self.voltages_kv)


def circuit_name(circuit: ListedCircuit, is_branch: bool) -> CircuitName:
    """A branch's key holds only bus numbers, so its label alone is read."""
    names = [circuit.label] if is_branch else [circuit.key, circuit.label]
    readings = [_without_voltages(name_parts(_without_ends(name, circuit), False), circuit) for name in names]
    parts = list(chain.from_iterable(readings))
    ends = _ends(circuit, readings)
    bank_number = next(texts_of(parts, PartKind.BANK), "")
    is_transformer = circuit.transformer
    if is_transformer is None:
        is_transformer = len(ends) < 2 and bool(bank_number or _TRANSFORMER_WORD.search(circuit.key))
    parallel_numbers = [*texts_of(parts, PartKind.CIRCUIT)]
    if len(ends) > 1:
        parallel_numbers += [text for text in texts_of(parts, PartKind.LINE, PartKind.NUMBER) if len(text) == 1]
    return CircuitName(
        ends=ends,
        line_number="" if is_branch else _line_number(readings, has_ends=len(ends) > 1 or any(circuit.ends)),
        parallel_number=next(iter(parallel_numbers), ""),
        bank_number=bank_number,
        is_transformer=is_transformer,
        kv=circuit.kv,
    )


def _without_ends(name: str, circuit: ListedCircuit) -> str:
    """A number in the column of an end, as in `Alder 2`, is the station's."""
    for end in filter(None, circuit.ends):
        name = f" {name} ".replace(f" {end} ", " / ").strip()
    return name


def _without_voltages(parts: list[NamePart], circuit: ListedCircuit) -> list[NamePart]:
    voltages = {NamePart(PartKind.NUMBER, f"{kv:g}") for kv in (circuit.kv, circuit.low_kv) if kv}
    return [part for part in parts if part not in voltages]


def _ends(circuit: ListedCircuit, readings: Sequence[list[NamePart]]) -> tuple[str, ...]:
    """From the columns of the ends if the source has them, else from the first of its names that holds two."""
    places = (texts_of(name_parts(end, of_relay=False), PartKind.PLACE) for end in circuit.ends)
    if stated := {" ".join(words).replace("-", " ") for words in places} - {""}:
        return tuple(sorted(stated))
    found = [_stations_in(parts) for parts in readings]
    with_two = [stations for stations in found if len(stations) > 1]
    if with_two:
        return with_two[0]
    return found[0] or found[-1]


def _stations_in(parts: list[NamePart]) -> tuple[str, ...]:
    stations = set()
    for text in texts_of(parts, PartKind.PLACE):
        stations.update(text.split("-"))
    return tuple(sorted(stations))


def _line_number(readings: Sequence[list[NamePart]], has_ends: bool) -> str:
    """The line's own number. Beside two stations, a single digit only tells parallel circuits apart."""
    shortest = 2 if has_ends else 1
    for parts in readings:
        for kind in (PartKind.LINE, PartKind.NUMBER):
            numbers = {text for text in texts_of(parts, kind) if len(text) >= shortest}
            if len(numbers) == 1:
                return numbers.pop()
    return ""


def relay_names(row: Facility, name: str, model: str) -> RelayNames:
    """`name` and `model` are what the export calls itself."""
    station = _letters(row.station)
    path = _without_regions(re.sub(r"(?i)\.[a-z]{3,4}$", "", row.file).split("/"), station)
    parts: list[NamePart] = []
    for text in (*path, row.relay, name, row.station, row.remote_station, row.circuit):
        for piece in _BEFORE_A_COUNT.split(_without_model(text, model)):
            parts += name_parts(piece, of_relay=True)
            parts.append(NamePart(PartKind.OTHER, ""))
    voltages_kv = {row.kv} if row.kv else set(map(float, texts_of(parts, PartKind.VOLTAGE)))
    voltage_texts = {f"{kv:g}" for kv in (*voltages_kv, row.low_kv) if kv}
    parts = [part for part in parts if part.kind is not PartKind.NUMBER or part.text not in voltage_texts]
    top_folders = [_letters(folder) for folder in path[:-1] if _is_plain_place(folder)][:1]
    has_bank_number = any(texts_of(parts, PartKind.BANK)) and not any(texts_of(parts, PartKind.LINE))
    return RelayNames(
        parts=parts,
        own_stations=frozenset((station, *top_folders)),
        is_transformer=row.transformer or has_bank_number or bool(_TRANSFORMER_WORD.search(row.file)),
        voltages_kv=frozenset(voltages_kv),
        has_line_letter=any(map(_LINE_LETTER.search, (*path, row.relay, name))),
    )


def _letters(name: str) -> str:
    return "".join(part.letters for part in name_parts(name, of_relay=True) if part.kind is PartKind.PLACE)


def _is_plain_place(folder: str) -> bool:
    """Whether a folder is named like `Maple Grove`, and not like the line `Alder-Birch` or `Birch line`."""
    return not re.search(r"(?i)[-–—\d]|\b(?:to|line)\b", folder) and bool(_letters(folder))


def _without_regions(path: list[str], station: str) -> list[str]:
    """In `Birch/Alder/21P`, a relay at Alder lies in the district of Birch. That is no far end of its line."""
    for index, folder in enumerate(path):
        if station and _letters(folder) == station:
            return [above for above in path[:index] if not _is_plain_place(above)] + path[index:]
    return path


def _without_model(text: str, model: str) -> str:
    """The 421 in `Birch 421-2` is the relay's model, and the 2 counts relays."""
    for word in re.findall(r"[A-Za-z0-9]{2,}", model):
        spelled = re.sub(r"(?<=\d)([A-Za-z])$", r"\1?", word)
        text = re.sub(rf"(?i)(?<![a-z\d])(?<!line\W){spelled}(?:[ _#-]+\d)?(?![a-z\d])", " relay 0 ", text)
    return text
