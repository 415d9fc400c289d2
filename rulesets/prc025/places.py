"""Where in the plant each current input of a relay measures. A step-up's relay has inputs on both sides."""

from collections.abc import Iterable
from typing import NamedTuple

from relaylint.model.relay import Group, Winding
from relaylint.model.ruleset import LacksData
from relaylint.model.settings import Cause, Doubt

from .columns import PlantRow
from .options import Place, own_place

TOLERANCE_PCT = 10


class PlantSide(NamedTuple):
    """The current inputs that share a test point."""

    place: Place | None
    """None where the row does not say what is at the winding's voltage."""
    kv: float | None
    """The nominal voltage from which the standard reckons. The relay's own voltage setting may differ a little."""
    winding: str = ""
    """Given where the side is one winding with a rating of its own, or with no place."""


def own_side(row: PlantRow) -> PlantSide:
    return PlantSide(own_place(row), row.side_kv)


def side_of(row: PlantRow, winding: Winding | None) -> PlantSide:
    """The side on which a winding measures, told by its voltage setting. Without one, it is the row's own side."""
    if winding is None or winding.kv is None or not row.side_kv:
        return own_side(row)
    kv = winding.kv.value
    if row.type == "auxiliary":
        return PlantSide(Place.AUXILIARY, kv, winding.name)
    bus_place = Place.UNIT if row.type == "generator" else Place.LOW_SIDE
    for place, nominal_kv in ((bus_place, row.generator_kv), (Place.HIGH_SIDE, row.kv)):
        if nominal_kv and abs(kv / nominal_kv - 1) <= TOLERANCE_PCT / 100:
            return PlantSide(place, nominal_kv)
    # A winding at a third voltage is taken to feed auxiliaries only if the row gives it a rating.
    has_own_rating = winding.name.upper() in row.winding_mva
    return PlantSide(Place.AUXILIARY if has_own_rating else None, kv, winding.name)


def sides_of(row: PlantRow, groups: Iterable[Group]) -> list[PlantSide]:
    """The sides that have an element to judge, with the row's own first. If none has, the row's own."""
    sides = []
    for group in groups:
        for element in group.elements.values():
            if element.winding.upper() not in row.windings_left_out:
                sides.append(side_of(row, group.windings.get(element.winding)))
    own = own_side(row)
    return sorted(dict.fromkeys(sides), key=lambda side: side != own) or [own]


def unplaced(side: PlantSide) -> LacksData:
    """The error for a winding whose voltage fits no place in the plant."""
    column = f"winding_{side.winding.lower()}"
    message = (
        f"winding {side.winding} is set for {side.kv:g} kV, which is neither the system's voltage nor the generator's"
    )
    remedy = (
        f"Check `kv`, `gsu_high_kv` and `gsu_low_kv`. If it feeds auxiliaries, give `{column}_mva`; "
        f"if it carries no load, say why in `{column}_left_out`."
    )
    return LacksData(Doubt(Cause.MISSING_DATA, message, remedy))


def at_nominal_voltages(row: PlantRow, group: Group) -> Group:
    """The group with each winding's `kv.primary` at its side's nominal voltage, the base of the test voltage."""
    windings = dict(group.windings)
    for name, winding in windings.items():
        if winding.kv and (kv := side_of(row, winding).kv):
            windings[name] = winding._replace(kv=winding.kv._replace(to_primary=kv / winding.kv.value))
    return group._replace(windings=windings)
