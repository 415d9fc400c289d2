"""Load picks up the element that holds off pilot tripping."""

from collections.abc import Iterator

from relaylint.engine.trace import telling
from relaylint.model.relay import PathKind
from relaylint.model.results import Finding

from ...registry import severity_of
from ..findings import element_finding, explained, on_load
from ..judged import JudgedGroup
from ..violations import Violation, carries_pickup, picks_up_on_load

NAME = "blocking-zone-on-load"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    if not carries_pickup(judged):
        return
    for _, element, trips in judged.trips.driving(PathKind.BLOCKING):
        limit = judged.limits(trips)[0]
        if limit.falls_short():
            message = on_load(judged, element, limit, "blocks the pilot scheme on")
            finding = element_finding(judged, NAME, SEVERITY, message, element, limit)
            violation = Violation(element, limit, closing_only=False)
            yield explained(judged, finding, violation, picks_up_on_load, telling(trips, limit.angle_deg))
