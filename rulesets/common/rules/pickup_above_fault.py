"""A pickup lies above a fault current that the row gives, and that the element is there to detect."""

from collections.abc import Iterator

from relaylint.engine.trips import Trip
from relaylint.engine.wiring import reached
from relaylint.model.logic import Check, Not
from relaylint.model.regions import CurrentAbove
from relaylint.model.relay import Element, ElementKind, PathKind
from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes

from ..coverage import is_reverse, tripping_zones
from ..findings import finding_at, main_setting
from ..judged import JudgedGroup
from ..line_faults import RowFault, current_in_winding_a, line_end_fault

NAME = "pickup-above-fault"
SEVERITY = Severity.WARNING

# A high-set stage may have a delay of a few cycles, and is not meant to see the line's end.
_LEAST_BACKUP_DELAY_S = 0.1


def check(judged: JudgedGroup) -> Iterator[Finding]:
    end_fault = line_end_fault(judged.facility)
    if judged.facility.min_fault_a or end_fault:
        yield from _check_overcurrent_elements(judged, end_fault)
    if end_fault:
        yield from _check_fault_detectors(judged, end_fault)


def _check_overcurrent_elements(judged: JudgedGroup, end_fault: RowFault | None) -> Iterator[Finding]:
    for key, trips in judged.trips.by_element.items():
        element = judged.group.elements[key]
        if element.kind is not ElementKind.OVERCURRENT or not element.pickup_a:
            continue
        level = CurrentAbove(element.pickup_a, main_setting(element))
        for fault in _faults_to_detect(judged, trips, end_fault):
            yield from _check_level(judged, element, element.label, level, fault)


def _check_fault_detectors(judged: JudgedGroup, end_fault: RowFault) -> Iterator[Finding]:
    for zone in tripping_zones(judged):
        if is_reverse(zone):
            continue
        for detector in _fault_detectors(judged, zone):
            yield from _check_level(judged, zone, f"the fault detector of {zone.label}", detector, end_fault)


def _faults_to_detect(judged: JudgedGroup, trips: list[Trip], end_fault: RowFault | None) -> Iterator[RowFault]:
    """The row's faults that an element with these trips is there to detect."""
    if judged.facility.min_fault_a and any(_is_on_closing(trip) for trip in trips):
        yield RowFault("weakest close-in fault", judged.facility.min_fault_a)
    if end_fault and any(_guards_line_end(judged, trip) for trip in trips):
        yield end_fault


def _check_level(
    judged: JudgedGroup, element: Element, subject: str, level: CurrentAbove, fault: RowFault
) -> Iterator[Finding]:
    seen_a = current_in_winding_a(judged, element, fault.amperes)
    if level.pickup_a < seen_a * (1 - 1e-9):
        return
    message = f"{subject} picks up at {amperes(level.pickup_a)}, and misses the {fault.name} of {amperes(seen_a)}"
    severity = Severity.NOTE if fault.loss is FindingKind.ESTIMATED_LOSS else SEVERITY
    finding = finding_at(judged, NAME, severity, message, level.setting)
    yield finding._replace(element=element.key, notes=fault.notes, kind=fault.loss)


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
