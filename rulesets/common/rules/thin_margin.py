"""An element passes by less than the configured margin."""

from collections.abc import Iterator

from relaylint.model.results import Finding
from relaylint.model.words import amperes

from ...registry import severity_of
from ..findings import element_finding
from ..judged import JudgedGroup

NAME = "thin-margin"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    wanted_pct = judged.tolerances.thin_margin_pct
    for key, limit in judged.trip_limits.items():
        margin_pct = limit.margin_pct
        if margin_pct is None or margin_pct >= wanted_pct - 1e-9 or limit.falls_short():
            continue
        element = judged.group.elements[key]
        message = (
            f"{element.label} passes by only {margin_pct:.2g}%: it trips at {amperes(limit.amperes)}, "
            f"and {amperes(limit.required_a or 0.0)} is required"
        )
        yield element_finding(judged, NAME, SEVERITY, message, element, limit)
