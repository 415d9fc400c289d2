"""The conditions that the long-line criterion puts on a relay's zones."""

import math
from collections.abc import Iterator
from typing import Literal

from relaylint.model.logic import Fixed
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Disc, shapes
from relaylint.model.relay import Element

from ..common.coverage import coverage, is_reverse, tripping_zones
from .criteria import long_line_capability_a, long_line_reach_ohm
from .group import LoadabilityGroup
from .parameters import LoadRequirement, Method

Condition = Literal["zone", "reach", "angle", "shape", "rating"]


class Unmet(NamedTuple):
    """A condition of the long-line criterion that a zone does not meet."""

    zone: Element | None
    """None where the relay has no zone at all."""
    condition: Condition


def line_requirement(judged: LoadabilityGroup) -> LoadRequirement | None:
    """The requirement of the line's terminal. A line has one voltage, so any element's winding gives it."""
    windings = (element.winding for element in judged.group.elements.values())
    return judged.requirement(next(windings, ""))


def long_line_ohm(judged: LoadabilityGroup) -> complex | None:
    """The impedance that bounds the zones, if the terminal is judged as a long line."""
    requirement = line_requirement(judged)
    return requirement.long_line_ohm if requirement else None


def least_angle_deg(judged: LoadabilityGroup) -> float:
    """The torque angle that the zones need: the ruleset's, or the highest that the maker allows if that is lower."""
    ruleset_deg = judged.thresholds.long_line_angle_deg
    return min(ruleset_deg, judged.facility.max_mta_deg or ruleset_deg)


class LineShare(NamedTuple):
    """How far a zone reaches at the line's angle, as a share of the line."""

    share: float
    reverse: bool


def longest_span(zone: Element, line_ohm: complex) -> LineShare:
    """The longer of a zone's reaches ahead of the relay and behind it."""
    ahead = LineShare(coverage(zone.region, line_ohm), reverse=False)
    behind = LineShare(coverage(zone.region, -line_ohm), reverse=True)
    aimed, opposite = (behind, ahead) if is_reverse(zone) else (ahead, behind)
    # A reactance line has no edge behind the relay: its supervision closes it there.
    if opposite.share == math.inf and not isinstance(zone.supervision, Fixed):
        return aimed
    return opposite if opposite.share > aimed.share * (1 + 1e-9) else aimed


def has_torque_angle(zone: Element) -> bool:
    """True of a mho or lens, with or without blinders; not of a polygon or a circle about the origin."""
    if zone.reach is None:
        return False
    is_round = any(isinstance(shape, Disc) and shape.centre_ohm for shape in shapes(zone.region))
    return is_round and (zone.reach.mho or zone.reach.angle_setting is not None)


def reaches_too_far(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> bool:
    return longest_span(zone, line_ohm).share > judged.thresholds.long_line_reach_factor * (1 + 1e-6)


def full_reach_capability_a(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> float:
    """What the line could carry if this zone had the greatest reach allowed."""
    assert zone.reach
    ruleset, conditions, mta_deg = judged.ruleset, judged.conditions, zone.reach.angle_deg
    full_ohm, kv = long_line_reach_ohm(line_ohm, mta_deg, ruleset), judged.load.kv(zone.winding)
    return min(
        long_line_capability_a(kv, conditions.voltage_pu, angle_deg, full_ohm, mta_deg, ruleset)
        for angle_deg in conditions.angles_deg
    )


def unmet_conditions(judged: LoadabilityGroup) -> Iterator[Unmet]:
    line_ohm = long_line_ohm(judged)
    if not line_ohm:
        return
    zones = tripping_zones(judged, on_closing_too=True)
    # In a group that was not read whole, the unread part may be a zone.
    if not zones and judged.is_read_whole:
        yield Unmet(None, "zone")
    for zone in zones:
        yield from _unmet_by_zone(judged, zone, line_ohm)


def _unmet_by_zone(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> Iterator[Unmet]:
    if reaches_too_far(judged, zone, line_ohm):
        yield Unmet(zone, "reach")
    if zone.reach and has_torque_angle(zone) and zone.reach.angle_deg < least_angle_deg(judged) - 1e-6:
        yield Unmet(zone, "angle")
    requirement = judged.requirement(zone.winding)
    if not requirement or judged.ruleset.method is not Method.EXCEPTIONS:
        return
    # Exceptions 7 and 8 of the 2005 programme are for mho zones only, and also cap the 15-minute rating.
    if zone.reach is None or not zone.reach.mho:
        yield Unmet(zone, "shape")
    elif requirement.forward.basis_a > full_reach_capability_a(judged, zone, line_ohm) * (1 + 1e-6):
        yield Unmet(zone, "rating")
