"""Which of a relay's current inputs a row of the facilities table speaks of, and on which side each is."""

from collections.abc import Iterator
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
    if not side_kv:
        return list(windings)
    return [winding for winding in windings if not winding.kv or is_near(judged, winding.kv.primary, side_kv)]


def side_of(judged: JudgedGroup, winding: str) -> TransformerSide:
    """A winding's side, by its own voltage where the relay has several, and otherwise by the row's `side`."""
    row = judged.facility
    high, low = _windings_at(judged, row.kv), _windings_at(judged, row.low_kv)
    if winding not in judged.winding_kv or (high == low and len(judged.winding_kv) == 1):
        return TransformerSide.LOW if row.side == "low" else TransformerSide.HIGH
    high, low = _high_and_low_windings(judged)
    if winding in high:
        return TransformerSide.HIGH
    return TransformerSide.LOW if winding in low else TransformerSide.TERTIARY


def _windings_at(judged: JudgedGroup, kv: float | None) -> list[str]:
    return [name for name, own_kv in judged.winding_kv.items() if kv and is_near(judged, own_kv, kv)]


def _high_and_low_windings(judged: JudgedGroup) -> tuple[list[str], list[str]]:
    row, winding_kv = judged.facility, judged.winding_kv
    high, low = _windings_at(judged, row.kv), _windings_at(judged, row.low_kv)
    row_tells_both = bool(high and row.low_kv)
    if high and high == low:  # Both sides have one voltage, as a phase shifter's do.
        high, low = high[:1], low[1:]
    elif not (high or low):  # The relay's voltages are not the row's.
        high = _windings_at(judged, max(winding_kv.values()))
    if not (low or row_tells_both):
        second_kv = max((kv for name, kv in winding_kv.items() if name not in high), default=None)
        low = _windings_at(judged, second_kv)
    return high, low


def fault_splits(judged: JudgedGroup) -> list[dict[str, float]]:
    """Each way in which a through-fault may divide, as the share of each breaker that has an alternative."""
    choices = [_divisions(breakers) for breakers in _breakers_sharing_a_side(judged)]
    splits = []
    for chosen in product(*choices):
        shares: dict[str, float] = {}
        for division in chosen:
            shares.update(division)
        splits.append(shares)
    return splits


def _breakers_sharing_a_side(judged: JudgedGroup) -> Iterator[list[str]]:
    """Each set of breakers of one side, of which any one is enough to keep the transformer in service."""
    measured = {element.breaker for element in judged.group.elements.values()}
    for fact in judged.group.service.facts:
        if fact.shows or not isinstance(fact.expr, Or):
            continue
        names = [operand.breaker for operand in fact.expr.operands if isinstance(operand, BreakerClosed)]
        for side in (TransformerSide.HIGH, TransformerSide.LOW):
            # A breaker that no element measures is on the side of those that it stands in for.
            sharing = [name for name in names if name not in measured or side_of(judged, name) is side]
            if len(sharing) > 1 and measured.intersection(sharing):
                yield sharing


def _divisions(breakers: list[str]) -> list[dict[str, float]]:
    """The fault divides evenly, or all of it passes any one of the breakers."""
    divisions = [dict.fromkeys(breakers, 1 / len(breakers))]
    for closed in breakers:
        divisions.append(dict.fromkeys(breakers, 0.0) | {closed: 1.0})
    return divisions
