"""What else an engineer can do about a violation, and what a shorter zone means for its line."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from relaylint.engine.step_zones import fault_conditions, is_unaided
from relaylint.model.figures import Limit
from relaylint.model.regions import Positive, Region, phase_deg
from relaylint.model.relay import Element, ElementKind, PathKind
from relaylint.model.results import Suggestion
from relaylint.model.settings import Role

from .coverage import (
    STEP_TOLERANCE,
    coverage,
    ends_at_a_bus,
    is_reverse,
    protected_ohm,
    tripping_zones,
    wanted_coverage,
    zones_on,
)
from .judged import JudgedGroup, JudgedT

if TYPE_CHECKING:
    from relaylint.advice.search import Trial

COVERAGE_RULE = "zone-coverage"


class ZoneDuties:
    """What each zone of a group is there for. All the group's findings share one."""

    def __init__(self, judged: JudgedGroup) -> None:
        self.blocking = {zone.key for zone in zones_on(judged.group, PathKind.BLOCKING)}
        self._pilot = {zone.key for zone in zones_on(judged.group, PathKind.PILOT)}
        self._line_ohm = protected_ohm(judged)
        self._ends_at_a_bus = ends_at_a_bus(judged)
        self._wanted = wanted_coverage(judged)
        self._overreaching = _overreaching_zones(judged)
        steps = [share for key, share in self._overreaching.items() if self._is_step_beyond_zone_1(judged, key)]
        self._shortest_overreach = min(steps, default=math.inf)
        self._shortest_sufficient = min((share for share in steps if share >= self._wanted), default=math.inf)

    @classmethod
    def of(cls, judged: JudgedGroup) -> "ZoneDuties":
        if cls not in judged.worked_out:
            judged.worked_out[cls] = cls(judged)
        duties: ZoneDuties = judged.worked_out[cls]
        return duties

    def _is_step_beyond_zone_1(self, judged: JudgedGroup, key: str) -> bool:
        """A zone that trips only with a pilot signal does not guard the line's end once the channel has failed."""
        zone = judged.group.elements[key]
        if zone.reach and zone.reach.zone == 1:
            return False
        if key not in self._pilot:
            return True
        trips = judged.trips.of(zone) or judged.trips_under(fault_conditions(phase_deg(self._line_ohm or 0j))).of(zone)
        return any(map(is_unaided, trips))

    def _guards_line_end(self, zone: Element) -> bool:
        """True of a pilot zone and of the shortest overreaching step zone. A longer one is too slow to replace them."""
        if zone.key not in self._overreaching:
            return False
        is_shortest = self._overreaching[zone.key] <= self._shortest_overreach * (1 + STEP_TOLERANCE)
        return is_shortest or zone.key in self._pilot

    def lost_coverage(self, zone: Element, region: Region | None) -> str:
        """Says what is left of the line's coverage with a new characteristic. Empty if that is enough."""
        if not (region and self._line_ohm and self._ends_at_a_bus and self._guards_line_end(zone)):
            return ""
        covered = coverage(region, self._line_ohm)
        needed = min(self._overreaching[zone.key] * (1 - STEP_TOLERANCE), self._wanted)
        return f"{zone.label} then covers only {100 * covered:.0f}% of the line" if covered < needed else ""

    def is_backup(self, zone: Element) -> bool:
        """Whether no pilot scheme uses the zone, and it looks backwards or a shorter zone covers the line."""
        if zone.key in self._pilot or zone.key in self.blocking:
            return False
        if is_reverse(zone):
            return True
        is_main = zone.reach and zone.reach.zone in (1, 2)
        return not is_main and self._overreaching.get(zone.key, 0.0) > self._shortest_sufficient * (1 + STEP_TOLERANCE)


def _overreaching_zones(judged: JudgedGroup) -> dict[str, float]:
    """The coverage of each tripping zone that reaches past the line's end."""
    line_ohm = protected_ohm(judged)
    if not line_ohm:
        return {}
    covered = {zone.key: coverage(zone.region, line_ohm) for zone in tripping_zones(judged)}
    return {key: share for key, share in covered.items() if share > 1}


def with_lost_coverage(trial: "Trial[JudgedT]", suggestion: Suggestion) -> Suggestion:
    """The proof adds the caveats that rules raise. This one holds even where a backup zone keeps the rule silent."""
    duties, zone = ZoneDuties.of(trial.judged), trial.element
    if caveat := duties.lost_coverage(zone, suggestion.region):
        return suggestion._replace(caveat=caveat, raises=(COVERAGE_RULE,))
    if suggestion.region and suggestion.with_margin:
        region = trial.element_after(suggestion.with_margin).region
        return suggestion._replace(margin_caveat=duties.lost_coverage(zone, region))
    return suggestion


def blocking_duty(judged: JudgedGroup, zone: Element, suggestions: tuple[Suggestion, ...]) -> Iterator[str]:
    if any(suggestion.region for suggestion in suggestions) and zone.key in ZoneDuties.of(judged).blocking:
        yield "a shorter blocking zone must still outreach the remote pilot zone, or faults behind it trip the line"


def other_ways(
    judged: JudgedGroup, element: Element, limit: Limit, suggestions: tuple[Suggestion, ...]
) -> Iterator[str]:
    if not suggestions:
        if any(parameter.role in (Role.REACH, Role.BLINDER, Role.PICKUP) for parameter in element.parameters):
            yield "no value in the setting's range passes: supervise the element, or take it out of the trip logic"
        else:
            yield "no single setting sizes this element: supervise it, or take it out of the trip logic"
    is_zone = element.kind is ElementKind.DISTANCE and not isinstance(element.region, Positive)
    is_line_zone = is_zone and not judged.facility.in_plant and judged.trips.in_service(element)
    if is_line_zone and ZoneDuties.of(judged).is_backup(element):
        verb = "retired" if is_reverse(element) else "reversed or retired"
        yield f"a backup zone may be {verb} where breaker-failure protection does its job"
    if element.advice:
        yield element.advice
    yield from judged.other_ways(element, limit)
