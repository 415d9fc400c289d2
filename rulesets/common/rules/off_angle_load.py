"""The test point passes, but load at another angle near the resistive axis trips."""

import math
from collections.abc import Iterator

from relaylint.engine.angles import critical_angles_deg
from relaylint.engine.geometry import reach_ohm
from relaylint.model.figures import Limit
from relaylint.model.regions import AllOf, AnyOf, Disc, Polygon, Region
from relaylint.model.relay import Element, ElementKind
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes

from ..findings import circuit_name, finding_on
from ..judged import JudgedGroup
from ..violations import exposed_by

NAME = "off-angle-load"
SEVERITY = Severity.WARNING


def check(judged: JudgedGroup) -> Iterator[Finding]:
    angles_deg = _suspect_angles_deg(judged)
    if not angles_deg:
        return
    trips = judged.trips_under(judged.load.conditions._replace(angles_deg=angles_deg))
    for element, limit in exposed_by(judged, trips):
        note = "it passes at the test angle, but real load comes at other power factors too"
        finding = finding_on(judged, NAME, SEVERITY, _message(judged, element, limit), element, note)
        yield finding._replace(margin=limit.margin)


def _message(judged: JudgedGroup, element: Element, limit: Limit) -> str:
    load = "reverse load" if limit.reverse else "load"
    return (
        f"{element.label} trips on {load} at {amperes(limit.amperes)} and {limit.angle_deg:.4g} deg; "
        f"{circuit_name(judged, limit, element)} must carry {amperes(limit.required_a or 0.0)}"
    )


def _suspect_angles_deg(judged: JudgedGroup) -> tuple[float, ...]:
    """The load angles, other than the test angles, at which the required load enters an element that passes.

    Running the trip logic again is slow, so it is run only at these angles.
    """
    outcome = judged.worst.outcome
    passing = [
        element
        for key, element in judged.group.elements.items()
        if key in outcome.elements and key not in judged.falling_short
    ]
    within_reach = [element for element in passing if _can_reach_load(judged, element)]
    if not within_reach:
        return ()
    regions = [element.region for element in passing] + [supervision.region for supervision in outcome.checks]
    critical_deg = critical_angles_deg(regions, judged.tolerances.off_angle_deg)
    untested_deg = critical_deg.difference(judged.conditions.angles_deg)
    suspect_deg: set[float] = set()
    for element in within_reach:
        suspect_deg.update(_entering_angles_deg(judged, element, untested_deg - suspect_deg))
    return tuple(sorted(suspect_deg))


def _required_currents_a(judged: JudgedGroup, element: Element) -> dict[float, float]:
    """What an element must carry, by the turn of the load angle: 0 for forward load, and 180 deg for reverse."""
    requirement = judged.requirement(element.winding)
    if requirement is None:
        return {}
    currents_a = {}
    for turn_deg, reverse in ((0.0, False), (180.0, True)):
        if demand := requirement.demand(element.kind, reverse):
            currents_a[turn_deg] = demand.amperes * (1 + 1e-6)
    return currents_a


def _can_reach_load(judged: JudgedGroup, element: Element) -> bool:
    """False for an element that is too small to hold the required load at any angle."""
    currents_a = _required_currents_a(judged, element)
    if not currents_a:
        return False
    required_a = max(currents_a.values())
    if element.kind is ElementKind.OVERCURRENT:
        return (element.pickup_a or 0.0) <= required_a
    test_volts = judged.load.rays(element.winding)[0].volts
    return _outer_radius_ohm(element.region) * required_a >= test_volts


def _entering_angles_deg(judged: JudgedGroup, element: Element, angles_deg: set[float]) -> Iterator[float]:
    """The angles at which the required load, forward or reverse, enters an element that `_can_reach_load`."""
    if element.kind is ElementKind.OVERCURRENT:
        yield from angles_deg
        return
    test_volts = judged.load.rays(element.winding)[0].volts
    for turn_deg, required_a in _required_currents_a(judged, element).items():
        for angle_deg in angles_deg:
            if reach_ohm(element.region, angle_deg + turn_deg) * required_a >= test_volts:
                yield angle_deg


def _outer_radius_ohm(region: Region) -> float:
    """A distance from the origin that the region nowhere exceeds; infinite where none is simple to find."""
    if type(region) is Disc:
        return abs(region.centre_ohm) + abs(region.radius_ohm)
    if type(region) is Polygon:
        return max(map(abs, region.vertices_ohm), default=math.inf)
    if type(region) is AllOf:
        return min(map(_outer_radius_ohm, region.parts), default=math.inf)
    if type(region) is AnyOf:
        return max(map(_outer_radius_ohm, region.parts), default=0.0)
    return math.inf
