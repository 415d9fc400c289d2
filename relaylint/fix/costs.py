"""What a change costs: the findings that it raises, and the sensitivity to faults that it gives up."""

import math
from collections.abc import Iterator

from relaylint.advice.worsening import new_or_worse
from relaylint.engine.geometry import reach_ohm
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region
from relaylint.model.results import Assessment, Finding

from .rehearsal import Assessments

# From a fault with much arc resistance to a bolted one, ahead of the relay and behind it.
_FAULT_ANGLES_DEG = (45, 60, 75, 85, 225, 240, 255, 265)


class Failure(NamedTuple):
    """A violation in one setting group."""

    rule: str
    element: str
    group: int
    """0 for a finding about the whole relay."""


def failures_of(finding: Finding) -> set[Failure]:
    return {Failure(finding.rule, finding.element, number) for number in finding.groups or (0,)}


def violations_in(relay: Assessment) -> list[Finding]:
    return [finding for finding in relay.findings if finding.is_violation]


def failures_in(relay: Assessment) -> set[Failure]:
    failures: set[Failure] = set()
    for finding in violations_in(relay):
        failures |= failures_of(finding)
    return failures


def raised(before: Assessments, after: Assessments) -> Iterator[Finding]:
    """The errors, warnings and notes about weaker protection that are new or have grown worse."""
    for relay in after.values():
        earlier = costs_in(before[relay.id]) if relay.id in before else []
        yield from new_or_worse(costs_in(relay), earlier)


def costs_in(relay: Assessment) -> list[Finding]:
    return [finding for finding in relay.findings if finding.is_cost]


def sensitivity_lost(before: Region, after: Region) -> float:
    """The mean share of its reach for faults that an element loses, from 0 to 1. A pickup that doubles loses 0.5."""
    shares = []
    for angle_deg in _FAULT_ANGLES_DEG:
        if old_ohm := reach_ohm(before, angle_deg):
            shares.append(_share_lost(old_ohm, reach_ohm(after, angle_deg)))
    return sum(shares) / len(shares) if shares else 0.0


def _share_lost(old_ohm: float, new_ohm: float) -> float:
    if new_ohm >= old_ohm:
        return 0.0
    if old_ohm == math.inf:
        return 1.0
    return 1 - new_ohm / old_ohm
