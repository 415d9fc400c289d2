"""A zone that overreaches the line trips with neither a delay nor a pilot signal."""

from collections.abc import Iterator

from relaylint.engine.trace import route
from relaylint.engine.trips import History, Trip
from relaylint.model.figures import Label
from relaylint.model.relay import Element, ElementKind, PathKind
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin, Severity

from ..coverage import ends_at_a_bus, own_line_ohm, unaided_coverage
from ..findings import finding_on
from ..judged import JudgedGroup
from ..line_faults import LineFaults

NAME = "zone-delay"
SEVERITY = Severity.WARNING


def check(judged: JudgedGroup) -> Iterator[Finding]:
    line_ohm = own_line_ohm(judged)
    tells_how_zones_trip = judged.group.has_logic or judged.group.tells_schemes
    if not line_ohm or not tells_how_zones_trip:
        return
    fault_trips: list[Trip] | None = None
    for zone in _zones_after_the_first(judged):
        trips = judged.trips.of(zone)
        # Load never enters a narrow zone, so only faults on the line can show how such a zone trips.
        if not trips and not judged.entry_limits(zone) and unaided_coverage(zone, line_ohm) > 1:
            if fault_trips is None:
                fault_trips = LineFaults(judged, line_ohm).trips()
            trips = [trip for trip in fault_trips if trip.element == zone.key]
        instant_trip = next(filter(_is_instant_and_unaided, trips), None)
        if instant_trip is None:
            continue
        line_share = unaided_coverage(zone, line_ohm)
        if line_share > 1 and ends_at_a_bus(judged):
            yield _finding(judged, zone, line_share, instant_trip)


def _zones_after_the_first(judged: JudgedGroup) -> Iterator[Element]:
    """The distance zones that the trip logic reads, except zone 1, whose overreach `zone-coverage` reports."""
    for key, element in judged.group.elements.items():
        if element.kind is not ElementKind.DISTANCE or element.reach is None:
            continue
        if element.reach.zone != 1 and key in judged.worst.outcome.elements:
            yield element


def _is_instant_and_unaided(trip: Trip) -> bool:
    if trip.delay_s or trip.curves or trip.path.kind in (PathKind.PILOT, PathKind.SOTF):
        return False
    # A bit that arms the trip may be a pilot signal, or a switch for work on the line.
    return trip.history is History.NO_LOAD and not trip.arming and not trip.approximation


def _finding(judged: JudgedGroup, zone: Element, line_share: float, trip: Trip) -> Finding:
    message = f"{zone.label} reaches {100 * line_share:.0f}% of the line, and trips with no delay or pilot signal"
    note = "it can trip for faults beyond the remote bus before their own protection does"
    way = route(judged.load, trip)
    labels = tuple(Label(setting, way.description) for setting in way.equations[:1])
    finding = finding_on(judged, NAME, SEVERITY, message, zone, note)
    return finding._replace(labels=labels, margin=Margin(100 / line_share, 100, "%"))
