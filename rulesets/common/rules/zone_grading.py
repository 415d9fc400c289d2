"""The step zones of a relay are out of order in reach or in time."""

from collections.abc import Iterator

from relaylint.engine.step_zones import fault_conditions, step_delay_s
from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg
from relaylint.model.relay import Element, ElementKind
from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.words import duration

from ..coverage import STEP_TOLERANCE, ends_at_a_bus, is_reverse, nearest_bus_ohm, own_line_ohm, unaided_coverage
from ..findings import finding_on
from ..judged import JudgedGroup

NAME = "zone-grading"
SEVERITY = Severity.NOTE

_LONGEST_ZONE_1 = 0.9


class StepZone(NamedTuple):
    """A forward zone that trips through its own timer."""

    element: Element
    line_share: float
    delay_s: float


def check(judged: JudgedGroup) -> Iterator[Finding]:
    line_ohm = own_line_ohm(judged)
    if not line_ohm:
        return
    zones = step_zones(judged, line_ohm)
    if not zones or not ends_at_a_bus(judged):
        return
    for zone in zones:
        if zone.element.reach and zone.element.reach.zone == 1:
            yield from _check_zone_1(judged, zone.element, line_ohm)
        yield from _check_timer(judged, zone, zones)


def step_zones(judged: JudgedGroup, line_ohm: complex) -> list[StepZone]:
    zones = []
    for key, element in judged.group.elements.items():
        if element.kind is not ElementKind.DISTANCE or is_reverse(element) or key not in judged.worst.outcome.elements:
            continue
        trips = judged.trips.of(element)
        if not trips and not judged.entry_limits(element):
            # Load never enters a narrow zone, so only faults on the line can show how it trips.
            trips = judged.trips_under(fault_conditions(phase_deg(line_ohm))).of(element)
        delay_s = step_delay_s(trips)
        if delay_s is not None:
            zones.append(StepZone(element, unaided_coverage(element, line_ohm), delay_s))
    if judged.group.has_logic or judged.group.tells_schemes:
        return zones
    # Where the export does not show its schemes, an undelayed zone beyond zone 1 probably waits for a pilot signal.
    return [zone for zone in zones if zone.delay_s or (zone.element.reach and zone.element.reach.zone == 1)]


def _check_zone_1(judged: JudgedGroup, zone: Element, line_ohm: complex) -> Iterator[Finding]:
    share = unaided_coverage(zone, nearest_bus_ohm(judged, line_ohm))
    if share <= _LONGEST_ZONE_1 * (1 + STEP_TOLERANCE):
        return
    message = f"{zone.label} reaches {100 * share:.0f}% of the line, which is more than {100 * _LONGEST_ZONE_1:g}%"
    note = "errors in the instrument transformers and the line's data can then make it trip for faults beyond the line"
    finding = finding_on(judged, NAME, SEVERITY, message, zone, note)
    yield finding._replace(margin=Margin(100 * _LONGEST_ZONE_1 / share, 100, "%"), kind=FindingKind.PROTECTION_LOSS)


def _check_timer(judged: JudgedGroup, zone: StepZone, zones: list[StepZone]) -> Iterator[Finding]:
    """A zone must be no faster than any shorter zone that overreaches the line."""
    shorter = [other for other in zones if 1 < other.line_share < zone.line_share * (1 - STEP_TOLERANCE)]
    slowest = max(shorter, key=lambda other: other.delay_s, default=None)
    if slowest is None or zone.delay_s >= slowest.delay_s * (1 - 1e-6):
        return
    message = (
        f"{zone.element.label} reaches farther than {slowest.element.label}, but trips sooner: "
        f"after {duration(zone.delay_s)}, against {duration(slowest.delay_s)}"
    )
    note = "it can trip for faults beyond the remote bus before their own protection does"
    finding = finding_on(judged, NAME, SEVERITY, message, zone.element, note)
    yield finding._replace(margin=Margin(zone.delay_s, slowest.delay_s, "s"), kind=FindingKind.PROTECTION_LOSS)
