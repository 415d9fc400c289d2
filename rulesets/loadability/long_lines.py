"""The conditions that the long-line criterion puts on a relay's zones."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from relaylint.model.logic import Fixed
from relaylint.model.regions import Disc, shapes
from relaylint.model.relay import Element

from ..common.coverage import coverage, tripping_zones
from .criteria import long_line_capability_a, long_line_reach_ohm
from .group import LoadabilityGroup
from .parameters import Method


class Unmet(NamedTuple):
    zone: Element | None
    """None where the relay has no zone at all."""
    condition: Literal["zone", "reach", "angle", "shape", "rating"]


def long_line_ohm(judged: LoadabilityGroup) -> complex | None:
    """The impedance that bounds the zones, if the terminal is judged as a long line."""
    requirement = judged.requirement(next((one.winding for one in judged.group.elements.values()), ""))
    return requirement.long_line_ohm if requirement else None


def least_angle_deg(judged: LoadabilityGroup) -> float:
    return min(
        judged.thresholds.long_line_angle_deg, judged.facility.max_mta_deg or judged.thresholds.long_line_angle_deg
    )


class LineShare(NamedTuple):
    """How far a zone reaches at the line's angle, as a share of the line."""

    share: float
    reverse: bool


def longest_span(zone: Element, line_ohm: complex) -> LineShare:
    """The longer of a zone's reaches ahead of the relay and behind it."""
    aimed_back = bool(zone.reach and zone.reach.reverse)
    aimed, opposite = (
        LineShare(coverage(zone.region, -line_ohm if reverse else line_ohm), reverse)
        for reverse in (aimed_back, not aimed_back)
    )
    # A reactance line has no edge behind the relay: its supervision closes it there.
    is_closed_by_supervision = opposite.share == math.inf and not isinstance(zone.supervision, Fixed)
    return opposite if opposite.share > aimed.share * (1 + 1e-9) and not is_closed_by_supervision else aimed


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
    ruleset, point, mta_deg = judged.ruleset, judged.conditions, zone.reach.angle_deg
    full_ohm, kv = long_line_reach_ohm(line_ohm, mta_deg, ruleset), judged.load.kv(zone.winding)
    return min(
        long_line_capability_a(kv, point.voltage_pu, angle_deg, full_ohm, mta_deg, ruleset)
        for angle_deg in point.angles_deg
    )


def unmet_conditions(judged: LoadabilityGroup) -> Iterator[Unmet]:
    line_ohm = long_line_ohm(judged)
    if not line_ohm:
        return
    zones = tripping_zones(judged, on_closing_too=True)
    # What could not be read may be a zone.
    if not zones and judged.is_read_whole:
        yield Unmet(None, "zone")
    for zone in zones:
        is_mho = zone.reach is not None and zone.reach.mho
        if reaches_too_far(judged, zone, line_ohm):
            yield Unmet(zone, "reach")
        if has_torque_angle(zone) and zone.reach and zone.reach.angle_deg < least_angle_deg(judged) - 1e-6:
            yield Unmet(zone, "angle")
        requirement = judged.requirement(zone.winding)
        if requirement and judged.ruleset.method is Method.EXCEPTIONS:
            if not is_mho:
                yield Unmet(zone, "shape")
            elif requirement.forward.basis_a > full_reach_capability_a(judged, zone, line_ohm) * (1 + 1e-6):
                yield Unmet(zone, "rating")
