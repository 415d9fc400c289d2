"""A tripping phase distance zone operates at or below the required current."""

from collections.abc import Iterator

from relaylint.model.relay import ElementKind
from relaylint.model.results import Finding

from ...registry import severity_of
from ..findings import trip_violation
from ..judged import JudgedGroup
from ..violations import violations

NAME = "zone-overreach"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    for violation in violations(judged):
        if violation.element.kind is ElementKind.DISTANCE and not violation.closing_only:
            yield trip_violation(judged, NAME, SEVERITY, violation)
