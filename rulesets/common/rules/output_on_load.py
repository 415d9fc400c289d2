"""Load closes an output contact outside the trip logic."""

from collections.abc import Iterator

from relaylint.engine.trace import route, telling
from relaylint.model.figures import Label
from relaylint.model.relay import PathKind
from relaylint.model.results import Finding

from ...registry import severity_of
from ..findings import element_finding, on_load
from ..judged import JudgedGroup
from ..violations import carries_pickup

NAME = "output-on-load"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    if not carries_pickup(judged, judged.falling_short):
        return
    reported_keys = set()
    for output, element, trips in judged.trips.driving(PathKind.OUTPUT):
        if element.key in reported_keys:
            continue
        limit = judged.limits(trips)[0]
        if not limit.falls_short() or _belongs_to_another_rule(judged, element.key):
            continue
        reported_keys.add(element.key)
        message = on_load(judged, element, limit, f"closes {output.name} on")
        finding = element_finding(judged, NAME, SEVERITY, message, element, limit)
        way = route(judged.load, telling(trips, limit.angle_deg)[0])
        equation_labels = [Label(setting, way.description) for setting in way.equations[:1]]
        advice = f"if {output.name} trips a breaker, list it in the table's `trip_outputs`"
        yield finding._replace(labels=(*finding.labels, *equation_labels), advice=(advice,))


def _belongs_to_another_rule(judged: JudgedGroup, element_key: str) -> bool:
    """True for an element that trips on load, keys a pilot scheme, detects swings or sends a blocking signal."""
    if element_key in judged.falling_short or element_key in judged.trips.pilot_only:
        return True
    swing = judged.group.swing
    if swing is not None and element_key == swing.outer:
        return True
    return any(element.key == element_key for _, element, _ in judged.trips.driving(PathKind.BLOCKING))
