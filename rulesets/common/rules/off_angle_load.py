"""The test point passes, but load at another angle near the resistive axis trips."""

from collections.abc import Iterator

from relaylint.engine.angles import critical_angles_deg
from relaylint.engine.geometry import reach_ohm
from relaylint.model.figures import Limit
from relaylint.model.relay import Element, ElementKind
from relaylint.model.results import Finding
from relaylint.model.words import amperes

from ...registry import severity_of
from ..findings import circuit_name, finding_on
from ..judged import JudgedGroup
from ..violations import exposed_by

NAME = "off-angle-load"
SEVERITY = severity_of(NAME)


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
    regions = [element.region for element in passing] + [supervision.region for supervision in outcome.checks]
    critical_deg = critical_angles_deg(regions, judged.tolerances.off_angle_deg)
    untested_deg = critical_deg.difference(judged.conditions.angles_deg)
    suspect_deg: set[float] = set()
    for element in passing:
        suspect_deg.update(_entering_angles_deg(judged, element, untested_deg - suspect_deg))
    return tuple(sorted(suspect_deg))


def _entering_angles_deg(judged: JudgedGroup, element: Element, angles_deg: set[float]) -> Iterator[float]:
    """The angles at which the required load, forward or reverse, enters the element's own region."""
    requirement = judged.requirement(element.winding)
    if requirement is None or not angles_deg:
        return
    test_volts = judged.load.rays(element.winding)[0].volts
    for reverse, turn_deg in ((False, 0), (True, 180)):
        demand = requirement.demand(element.kind, reverse)
        if demand is None:
            continue
        required_a = demand.amperes * (1 + 1e-6)
        if element.kind is not ElementKind.OVERCURRENT:
            for angle_deg in angles_deg:
                if reach_ohm(element.region, angle_deg + turn_deg) * required_a >= test_volts:
                    yield angle_deg
        elif (element.pickup_a or 0.0) <= required_a:
            yield from angles_deg
