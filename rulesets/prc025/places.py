"""Where in the plant each current input of a relay measures. A step-up's relay has inputs on both sides."""

from collections.abc import Iterable

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group, Winding
from relaylint.model.ruleset import LacksData
from relaylint.model.standard import Case

from .asking import untrue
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


def has_one_input(case: Case) -> bool:
    """Only a relay with several current inputs has a voltage setting for each."""
    windings: list[Winding] = []
    for group in case.groups.values():
        windings += group.windings.values()
    return not any(winding.kv for winding in windings)


def side_of(row: PlantRow, group: Group, name: str) -> PlantSide:
    """The side on which a winding measures, told by its voltage setting. Without one, it is the row's own side."""
    winding = group.windings.get(name)
    if winding is None or winding.kv is None:
        return own_side(row)
    kv = winding.kv.value
    if row.type == "auxiliary" and row.kv:
        return PlantSide(_auxiliary_place(row, group, kv), kv, winding.name)
    if not row.side_kv:
        return own_side(row)
    # A load tap changer can take the bus voltage far from the winding's rating, for which the relay is set.
    if row.generator_kv and (_is_near(kv, row.generator_kv) or _is_near(kv, row.gsu_low_kv)):
        return PlantSide(own_place(row) if row.on_generator_bus else Place.LOW_SIDE, row.generator_kv)
    if _is_near(kv, row.kv) or _is_near(kv, row.gsu_high_kv):
        return PlantSide(Place.HIGH_SIDE, row.kv)
    # A winding at a third voltage is taken to feed auxiliaries only if the row gives it a rating.
    has_own_rating = winding.name.upper() in row.winding_mva
    return PlantSide(Place.AUXILIARY if has_own_rating else None, kv, winding.name)


def _is_near(kv: float, nominal_kv: float | None) -> bool:
    return nominal_kv is not None and abs(kv / nominal_kv - 1) <= TOLERANCE_PCT / 100


def _auxiliary_place(row: PlantRow, group: Group, kv: float) -> Place | None:
    """A winding is on the low side only if the row says so, or if the relay's highest winding is the high side."""
    if _is_near(kv, row.kv):
        return Place.AUXILIARY
    highest_kv = max(winding.kv.value for winding in group.windings.values() if winding.kv)
    if kv < (row.kv or 0.0) and (_is_near(highest_kv, row.kv) or _is_near(kv, row.low_kv)):
        return Place.AUXILIARY_LOW_SIDE
    return None


def sides_of(row: PlantRow, groups: Iterable[Group]) -> list[PlantSide]:
    """The sides that have an element to judge, with the row's own first. If none has, the row's own."""
    sides = []
    for group in groups:
        for element in group.elements.values():
            if element.winding.upper() not in row.windings_left_out:
                sides.append(side_of(row, group, element.winding))
    own = own_side(row)
    return sorted(dict.fromkeys(sides), key=lambda side: side != own) or [own]


def unplaced(row: PlantRow, side: PlantSide) -> LacksData:
    """The error for a winding whose voltage fits no place in the plant."""
    if row.type == "auxiliary":
        message = f"winding {side.winding} is set for {side.kv:g} kV, which is neither `kv` nor `low_kv`"
        return untrue(message, "Write the auxiliary transformer's own voltages there.", "kv", "low_kv")
    column = f"winding_{side.winding.lower()}"
    message = (
        f"winding {side.winding} is set for {side.kv:g} kV, which is neither the system's voltage nor the generator's"
    )
    remedy = (
        f"Check `kv`, `gsu_high_kv` and `gsu_low_kv`. If it feeds auxiliaries, give `{column}_mva`; "
        f"if it carries no load, say why in `{column}_left_out`."
    )
    return untrue(message, remedy, "gsu_low_kv", "kv", "gsu_high_kv", f"{column}_mva")


def at_nominal_voltages(row: PlantRow, group: Group) -> Group:
    """The group with each winding's `kv.primary` at its side's nominal voltage, the base of the test voltage."""
    windings = dict(group.windings)
    for name, winding in windings.items():
        if winding.kv and (kv := side_of(row, group, name).kv):
            windings[name] = winding._replace(kv=winding.kv._replace(to_primary=kv / winding.kv.value))
    return group._replace(windings=windings)
