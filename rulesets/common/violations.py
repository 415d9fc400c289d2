"""Which elements operate on load that must be carried. The rules that report them share this."""

import math
from collections.abc import Callable, Container, Iterable, Iterator

from relaylint.engine.analysis import Trips
from relaylint.engine.trips import Trip
from relaylint.model.figures import Limit
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, ElementKind
from relaylint.model.ruleset import Requirement

from .judged import JudgedGroup

Goal = Callable[[JudgedGroup, Element, float], list[Limit]]
"""Gives the limits at which an element fails, worst first, when the requirement is multiplied by a factor."""


class Violation(NamedTuple):
    element: Element
    limit: Limit
    closing_only: bool
    """It trips at this limit only just after the breaker closes."""


def overload_seconds(judged: JudgedGroup, element: Element, limit: Limit, factor: float = 1.0) -> float | None:
    """How soon the element trips at the required current, its fastest within the requirement; None if unknown."""
    required_a = (limit.required_a or 0.0) * factor
    timed = [
        trip
        for trip in judged.timed_at(element, required_a).outcome.trips
        if trip.element == element.key and trip.flow.angle_deg == limit.angle_deg and _counts(judged, trip, factor)
    ]
    known = [trip.delay_s for trip in timed if judged.trips.seconds(trip, required_a) is not None]
    fastest_s = min(known, default=math.inf)
    allowed_s = overload_allowed_s(judged, element) or 0.0
    if fastest_s >= allowed_s and any(trip.delay_s < allowed_s for trip in timed):
        return None  # Only a trip whose curve is not known can be too fast.
    return fastest_s


def overload_allowed_s(judged: JudgedGroup, element: Element) -> float | None:
    """The time for which the element must ride through, if it may pick up below the required current."""
    requirement = judged.requirement(element.winding)
    return requirement.overload_s if requirement and element.kind is ElementKind.OVERCURRENT else None


def _counts(judged: JudgedGroup, trip: Trip, factor: float) -> bool:
    """Whether a trip is on load that must be carried, and is the element's own doing.

    In `50P1 AND Z3P`, the detector 50P1 may pick up long before zone 3 does. If zone 3 fails, only the zone is blamed.
    """
    if not judged.limit(trip).falls_short(factor):
        return False
    elements = judged.group.elements
    for key in trip.joined_to:
        if _pickup_kva(judged, elements[key], trip) > _pickup_kva(judged, elements[trip.element], trip) * (1 + 1e-9):
            awaited = [other for other in judged.trips.of(elements[key]) if other.flow == trip.flow]
            if key in judged.left_out or _failing(judged, elements[key], awaited, factor):
                return False
    return True


def _pickup_kva(judged: JudgedGroup, element: Element, trip: Trip) -> float:
    """Where the element picks up, as current × voltage, so that windings can be compared."""
    limits = [limit for limit in judged.pickup_limits(element) if limit.angle_deg == trip.flow.angle_deg]
    return limits[0].amperes * judged.load.kv(element.winding) if limits else 0.0


def _failing(judged: JudgedGroup, element: Element, trips: Iterable[Trip], factor: float = 1.0) -> list[Limit]:
    limits = judged.limits(trip for trip in trips if _counts(judged, trip, factor))
    if limits and (allowed_s := overload_allowed_s(judged, element)):
        return [limit for limit in limits if (overload_seconds(judged, element, limit, factor) or 0.0) < allowed_s]
    return limits


def trips_on_load(judged: JudgedGroup, element: Element, factor: float = 1.0) -> list[Limit]:
    """The goal of a suggestion for a tripping element."""
    return _failing(judged, element, judged.trips.of(element), factor)


def picks_up_on_load(judged: JudgedGroup, element: Element, factor: float = 1.0) -> list[Limit]:
    """The goal of a suggestion for an element that does harm by merely picking up."""
    if not any(limit.falls_short(factor) for limit in judged.entry_limits(element)):
        return []
    return [limit for limit in judged.pickup_limits(element) if limit.falls_short(factor)]


def carries_pickup(judged: JudgedGroup, besides: Container[str] = ()) -> bool:
    """Whether load that must be carried enters any element. If not, no contact needs to be looked at."""
    for key, element in judged.group.elements.items():
        if key not in besides and any(limit.falls_short() for limit in judged.entry_limits(element)):
            return True
    return False


def violations(judged: JudgedGroup) -> list[Violation]:
    """Every violation of a group. Several rules ask, and each reports those of its own kind."""
    if Violation not in judged.worked_out:
        judged.worked_out[Violation] = list(_find_violations(judged))
    found: list[Violation] = judged.worked_out[Violation]
    return found


def _find_violations(judged: JudgedGroup) -> Iterator[Violation]:
    for key in judged.falling_short:
        element = judged.group.elements[key]
        steady = _failing(judged, element, judged.trips.in_service(element))
        if steady:
            yield Violation(element, steady[0], closing_only=False)
        closing = trips_on_load(judged, element)
        if closing and (not steady or closing[0].amperes < steady[0].amperes):
            yield Violation(element, closing[0], closing_only=True)


def exposed_by(judged: JudgedGroup, trips: Trips) -> Iterator[tuple[Element, Limit]]:
    """Elements that pass as studied, but fail under other conditions."""
    for key, found in trips.by_element.items():
        limit = judged.limits(found)[0]
        if limit.falls_short() and key not in judged.falling_short:
            yield judged.group.elements[key], limit


def overcurrent_violations(judged: JudgedGroup) -> Iterator[tuple[Violation, Requirement]]:
    for violation in violations(judged):
        if violation.element.kind is ElementKind.OVERCURRENT and not violation.closing_only:
            requirement = judged.requirement(violation.element.winding)
            assert requirement, "only a requirement can be violated"
            yield violation, requirement
