"""A line's phase overcurrent element operates at or below the required current."""

from collections.abc import Iterator

from relaylint.model.results import Finding

from ...registry import severity_of
from ..findings import trip_violation
from ..judged import JudgedGroup
from ..violations import overcurrent_violations

NAME = "overcurrent-pickup"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    for violation, requirement in overcurrent_violations(judged):
        if not requirement.protects_transformer:
            yield trip_violation(judged, NAME, SEVERITY, violation)
