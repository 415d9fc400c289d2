"""What a change costs: the findings that it raises, and the sensitivity to faults that it gives up."""

import math
from collections.abc import Iterator

from relaylint.advice.worsening import new_or_worse
from relaylint.engine.geometry import reach_ohm
from relaylint.model.regions import Region
from relaylint.model.results import Assessment, Finding
from relaylint.model.ruleset import Severity

from .rehearsal import Assessments

Subject = tuple[str, str, int]
"""A finding's rule and element, and one of its groups; 0 for a finding about the whole relay."""

# From a fault with much arc resistance to a bolted one, ahead of the relay and behind it.
_FAULT_ANGLES_DEG = (45, 60, 75, 85, 225, 240, 255, 265)


def subjects(finding: Finding) -> list[Subject]:
    return [(finding.rule, finding.element, number) for number in finding.groups or (0,)]


def violated(assessment: Assessment) -> set[Subject]:
    return {subject for one in assessment.findings if one.is_violation for subject in subjects(one)}


def raised(before: Assessments, after: Assessments) -> Iterator[Finding]:
    """The errors and warnings that are new or have grown worse."""
    for relay in after.values():
        earlier = _errors_and_warnings(before[relay.id]) if relay.id in before else []
        yield from new_or_worse(_errors_and_warnings(relay), earlier)


def _errors_and_warnings(relay: Assessment) -> list[Finding]:
    return [finding for finding in relay.findings if finding.severity is not Severity.NOTE]


def sensitivity_lost(before: Region, after: Region) -> float:
    """The mean share of its reach for faults that an element loses, from 0 to 1. A pickup that doubles loses 0.5."""
    reaches = [(reach_ohm(before, angle), reach_ohm(after, angle)) for angle in _FAULT_ANGLES_DEG]
    shares = [0.0 if new >= old else 1.0 if old == math.inf else 1 - new / old for old, new in reaches if old]
    return sum(shares) / len(shares) if shares else 0.0
