"""An undelayed overcurrent element sees a fault at the line's end, and so faults beyond it too."""

from collections.abc import Iterator

from relaylint.engine.step_zones import is_unaided
from relaylint.engine.trips import Trip
from relaylint.model.relay import ElementKind
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.words import amperes

from ..findings import finding_on
from ..judged import JudgedGroup
from ..line_faults import current_in_winding_a, line_end_fault

NAME = "instantaneous-overreach"
SEVERITY = Severity.NOTE


def check(judged: JudgedGroup) -> Iterator[Finding]:
    fault = line_end_fault(judged.facility)
    if fault is None:
        return
    for key, trips in judged.trips.by_element.items():
        element = judged.group.elements[key]
        if element.kind is not ElementKind.OVERCURRENT or not element.pickup_a:
            continue
        seen_a = current_in_winding_a(judged, element, fault.amperes)
        if element.pickup_a > seen_a * (1 + 1e-9) or not any(map(_is_instant_and_alone, trips)):
            continue
        message = (
            f"{element.label} trips with no delay at {amperes(element.pickup_a)}, "
            f"and sees the {fault.name} of {amperes(seen_a)}"
        )
        note = "it can trip for faults beyond the remote bus before their own protection does"
        finding = finding_on(judged, NAME, SEVERITY, message, element, note, *fault.notes)
        yield finding._replace(margin=Margin(100 * element.pickup_a / seen_a, 100, "%"), kind=fault.loss)


def _is_instant_and_alone(trip: Trip) -> bool:
    if trip.flow.reverse or trip.delay_s or trip.curves or not is_unaided(trip):
        return False
    # A bit that arms the trip may be a pilot signal, or a switch for work on the line.
    return not (trip.joined_to or trip.arming or trip.approximation)
