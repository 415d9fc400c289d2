"""What operates on load in each direction, for the criteria that treat the two apart."""

from collections.abc import Iterator

from relaylint.model.figures import Limit
from relaylint.model.relay import Element
from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Doubt
from relaylint.model.words import listed

from .group import LoadabilityGroup


def every_trip_limit(judged: LoadabilityGroup) -> Iterator[tuple[Element, Limit]]:
    """Each tripping element's limit at each test angle, forward and reverse."""
    for key, trips in judged.trips.by_element.items():
        element = judged.group.elements[key]
        yield from ((element, limit) for limit in judged.limits(trips))


def lacking_reverse_data(judged: LoadabilityGroup) -> Iterator[Finding]:
    """Makes the relay undetermined if load in reverse can trip it and the row does not say how much there is."""
    lack = _lack_of_reverse_flow(judged)
    if lack is None:
        return
    limits = [*every_trip_limit(judged), *_swing_blocking_limits(judged)]
    labels = dict.fromkeys(element.label for element, limit in limits if limit.reverse)
    if not labels:
        return
    yield Finding(
        str(lack.cause),
        Severity.ERROR,
        f"{lack.message}, because {listed(labels)} can operate in that direction",
        path=judged.facility.table,
        line=judged.facility.row,
        groups=(judged.number,),
        advice=(lack.remedy,),
        kind=FindingKind.UNDETERMINED,
        questions=lack.questions,
    )


def _lack_of_reverse_flow(judged: LoadabilityGroup) -> Doubt | None:
    for element in judged.group.elements.values():
        requirement = judged.requirement(element.winding)
        if requirement and requirement.reverse_lacks:
            return requirement.reverse_lacks
    return None


def _swing_blocking_limits(judged: LoadabilityGroup) -> list[tuple[Element, Limit]]:
    """Where load enters the outer swing zone, under a ruleset that limits that zone too."""
    swing = judged.group.swing
    if not swing or not judged.ruleset.swing_blocking_required:
        return []
    outer = judged.group.elements.get(swing.outer)
    if not outer or outer.key in judged.left_out:
        return []
    return [(outer, limit) for limit in judged.pickup_limits(outer)]
