"""An element rides through an overload only because the current is barely above its pickup."""

from collections.abc import Iterator

from relaylint.model.results import Finding
from relaylint.model.words import duration

from ...common.findings import element_finding
from ...common.violations import overload_allowed_s, overload_seconds, trips_on_load
from ...registry import severity_of
from ..group import LoadabilityGroup

NAME = "overload-near-pickup"
SEVERITY = severity_of(NAME)


def check(judged: LoadabilityGroup) -> Iterator[Finding]:
    safe_multiple = judged.thresholds.near_pickup_factor
    for key, limit in judged.falling_short.items():
        element = judged.group.elements[key]
        rides_through = overload_allowed_s(judged, element) and not trips_on_load(judged, element)
        if not rides_through:
            continue
        multiple = (limit.required_a or 0.0) / (element.pickup_a or limit.amperes)
        if multiple >= safe_multiple:
            continue
        # An inverse curve is very steep near its pickup, so the element is timed again at a slightly higher current.
        current_factor = safe_multiple / multiple
        if trips_on_load(judged, element, current_factor):
            trip_s = overload_seconds(judged, element, limit, current_factor) or 0.0
            message = (
                f"{element.label} rides through the overload only because that is {multiple:.3f} times its pickup; "
                f"at {safe_multiple:g} times it trips in {duration(trip_s)}"
            )
            yield element_finding(judged, NAME, SEVERITY, message, element, limit)
