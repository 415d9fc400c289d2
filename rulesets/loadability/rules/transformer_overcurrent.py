"""A transformer's phase overcurrent element operates at or below the required current."""

from collections.abc import Iterator

from relaylint.model.results import Finding

from ...common.findings import trip_violation
from ...common.violations import overcurrent_violations
from ...registry import severity_of
from ..group import LoadabilityGroup

NAME = "transformer-overcurrent"
SEVERITY = severity_of(NAME)


def check(judged: LoadabilityGroup) -> Iterator[Finding]:
    for violation, requirement in overcurrent_violations(judged):
        if requirement.protects_transformer and not requirement.overload_s:
            yield trip_violation(judged, NAME, SEVERITY, violation)
