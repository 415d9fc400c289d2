"""A pickup lies above a fault current that the row gives, and that the element is there to detect."""

from collections.abc import Iterator

from relaylint.engine.trips import Trip
from relaylint.engine.wiring import reached
from relaylint.model.logic import Check, Not
from relaylint.model.regions import CurrentAbove
from relaylint.model.relay import Element, ElementKind, PathKind
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes

from ..coverage import is_reverse, tripping_zones
from ..findings import finding_at, finding_on
from ..judged import JudgedGroup

NAME = "pickup-above-fault"
SEVERITY = Severity.WARNING

# A high-set stage may have a delay of a few cycles, and is not meant to see the line's end.
_LEAST_BACKUP_DELAY_S = 0.1


def check(judged: JudgedGroup) -> Iterator[Finding]:
    if judged.facility.min_fault_a or judged.facility.end_fault_a:
        yield from _check_overcurrent_elements(judged)
    if judged.facility.end_fault_a:
        yield from _check_fault_detectors(judged, judged.facility.end_fault_a)


def _check_overcurrent_elements(judged: JudgedGroup) -> Iterator[Finding]:
    for key, trips in judged.trips.by_element.items():
        element = judged.group.elements[key]
        if element.kind is not ElementKind.OVERCURRENT or not element.pickup_a:
            continue
        for fault_name, fault_a in _faults_to_detect(judged, trips):
            seen_a = _current_in_winding_a(judged, element, fault_a)
            if _misses(element.pickup_a, seen_a):
                message = _message(element.label, element.pickup_a, fault_name, seen_a)
                yield finding_on(judged, NAME, SEVERITY, message, element)


def _check_fault_detectors(judged: JudgedGroup, end_fault_a: float) -> Iterator[Finding]:
    for zone in tripping_zones(judged):
        if is_reverse(zone):
            continue
        seen_a = _current_in_winding_a(judged, zone, end_fault_a)
        for detector in _fault_detectors(judged, zone):
            if _misses(detector.pickup_a, seen_a):
                message = _message(f"the fault detector of {zone.label}", detector.pickup_a, "line-end fault", seen_a)
                yield finding_at(judged, NAME, SEVERITY, message, detector.setting)._replace(element=zone.key)


def _faults_to_detect(judged: JudgedGroup, trips: list[Trip]) -> Iterator[tuple[str, float]]:
    """The name and current of each of the row's faults that an element with these trips is there to detect."""
    facility = judged.facility
    if facility.min_fault_a and any(_is_on_closing(trip) for trip in trips):
        yield "weakest close-in fault", facility.min_fault_a
    if facility.end_fault_a and any(_guards_line_end(judged, trip) for trip in trips):
        yield "line-end fault", facility.end_fault_a


def _current_in_winding_a(judged: JudgedGroup, element: Element, table_a: float) -> float:
    """Refers a current of the table, which is at the voltage of the row's side, to the element's winding."""
    return table_a * judged.load.reference_kv / judged.load.kv(element.winding)


def _misses(pickup_a: float, fault_a: float) -> bool:
    return 0 < fault_a * (1 - 1e-9) <= pickup_a


def _message(subject: str, pickup_a: float, fault_name: str, fault_a: float) -> str:
    return f"{subject} picks up at {amperes(pickup_a)}, and misses the {fault_name} of {amperes(fault_a)}"


def _is_on_closing(trip: Trip) -> bool:
    return trip.on_closing or trip.path.kind is PathKind.SOTF


def _guards_line_end(judged: JudgedGroup, trip: Trip) -> bool:
    """True for the trip of a pilot element, a time-overcurrent element, or a detector that supervises a zone."""
    if trip.flow.reverse or _is_on_closing(trip):
        return False
    is_timed = bool(trip.curves) or trip.delay_s >= _LEAST_BACKUP_DELAY_S
    is_detector = any(judged.group.elements[key].kind is ElementKind.DISTANCE for key in trip.joined_to)
    return is_timed or is_detector or trip.path.kind is PathKind.PILOT


def _fault_detectors(judged: JudgedGroup, zone: Element) -> Iterator[CurrentAbove]:
    """The current levels that a zone's own supervision needs. A level under a NOT blocks the zone, and is left out."""
    terms = list(reached(judged.group, [zone.supervision]))
    negated = [term.operand for term in terms if isinstance(term, Not)]
    blocking_terms = set(reached(judged.group, negated))
    for term in dict.fromkeys(terms):
        if isinstance(term, Check) and isinstance(term.region, CurrentAbove) and term not in blocking_terms:
            yield term.region
