"""Which of a relay's current inputs a row of the facilities table speaks of, and on which side each is."""

from enum import StrEnum
from itertools import product

from relaylint.model.logic import BreakerClosed, Or
from relaylint.model.relay import Winding

from .group import GroupWithRow
from .judged import JudgedGroup


class TransformerSide(StrEnum):
    HIGH = "high side"
    LOW = "low side"
    TERTIARY = "tertiary"


def is_near(judged: GroupWithRow, kv: float, nominal_kv: float) -> bool:
    return abs(kv / nominal_kv - 1) <= judged.voltage_tolerance_pct / 100 + 1e-9


def described_windings(judged: GroupWithRow) -> list[Winding]:
    """The windings that a row's `ct_ratio` and `pt_ratio` speak of: those at the voltage of its side."""
    side_kv = judged.facility.side_kv
    windings = judged.group.windings.values()
    return [one for one in windings if not one.kv or not side_kv or is_near(judged, one.kv.primary, side_kv)]


def side_of(judged: JudgedGroup, winding: str) -> TransformerSide:
    """By the winding's own voltage where the relay has one, else by the row's `side`."""
    facility, winding_kv = judged.facility, judged.winding_kv
    if winding not in winding_kv:
        return TransformerSide.LOW if facility.side == "low" else TransformerSide.HIGH

    def near(kv: float | None) -> list[str]:
        return [name for name, own_kv in winding_kv.items() if kv and is_near(judged, own_kv, kv)]

    high, low = near(facility.kv), near(facility.low_kv)
    if high == low and len(winding_kv) == 1:
        return TransformerSide.LOW if facility.side == "low" else TransformerSide.HIGH
    if high == low:
        # Both sides have one voltage, as a phase shifter's do, or the relay's voltages are not the row's.
        highest = near(max(winding_kv.values()))
        high, low = (high[:1], low[1:]) if high else (highest, [])
    if not low and not (facility.low_kv and near(facility.kv)):
        low = near(max((kv for name, kv in winding_kv.items() if name not in high), default=None))
    return (
        TransformerSide.HIGH if winding in high else TransformerSide.LOW if winding in low else TransformerSide.TERTIARY
    )


def fault_splits(judged: JudgedGroup) -> list[dict[str, float]]:
    """How a through-fault may divide among the breakers of one side: evenly, or all in any one of them."""
    measured = {element.breaker for element in judged.group.elements.values()}
    choices = []
    for either in (fact.expr for fact in judged.group.service.facts if isinstance(fact.expr, Or) and not fact.shows):
        names = [one.breaker for one in either.operands if isinstance(one, BreakerClosed)]
        for side in (TransformerSide.HIGH, TransformerSide.LOW):
            # A breaker that no element measures is on the side of those that it stands in for.
            sharing = [name for name in names if name not in measured or side_of(judged, name) is side]
            if len(sharing) > 1 and measured.intersection(sharing):
                alone = ({name: float(name == closed) for name in sharing} for closed in sharing)
                choices.append([dict.fromkeys(sharing, 1 / len(sharing)), *alone])
    return [{name: share for shares in chosen for name, share in shares.items()} for chosen in product(*choices)]
