"""What else an engineer can do about a violation, and what a shorter zone means for its line."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from relaylint.model.figures import Limit
from relaylint.model.regions import Positive, Region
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
        self._judged, self._line_ohm = judged, protected_ohm(judged)

    @classmethod
    def of(cls, judged: JudgedGroup) -> "ZoneDuties":
        if cls not in judged.worked_out:
            judged.worked_out[cls] = cls(judged)
        duties: ZoneDuties = judged.worked_out[cls]
        return duties

    @cached_property
    def blocking(self) -> set[str]:
        return {zone.key for zone in zones_on(self._judged.group, PathKind.BLOCKING)}

    @cached_property
    def _pilot(self) -> set[str]:
        return {zone.key for zone in zones_on(self._judged.group, PathKind.PILOT)}

    @cached_property
    def _overreaching(self) -> dict[str, float]:
        """The coverage of each tripping zone that reaches past the line's end."""
        line_ohm = self._line_ohm
        found = {zone.key: coverage(zone.region, line_ohm) for zone in tripping_zones(self._judged)} if line_ohm else {}
        return {key: covered for key, covered in found.items() if covered > 1}

    @cached_property
    def _shortest_overreach(self) -> float:
        return min(self._overreaching.values(), default=0.0)

    @cached_property
    def _shortest_sufficient(self) -> float:
        wanted = wanted_coverage(self._judged)
        return min((covered for covered in self._overreaching.values() if covered >= wanted), default=float("inf"))

    def guards_line_end(self, zone: Element) -> bool:
        """A longer zone behind it is slower, so it does not make up for the shortest overreaching or a pilot zone."""
        covered = self._overreaching.get(zone.key)
        return bool(covered and (zone.key in self._pilot or covered <= self._shortest_overreach * (1 + STEP_TOLERANCE)))

    def lost_coverage(self, zone: Element, region: Region | None) -> str:
        """What is left of the line's coverage with a new characteristic; empty if that is enough."""
        if not (region and self._line_ohm and self.guards_line_end(zone) and ends_at_a_bus(self._judged)):
            return ""
        covered = coverage(region, self._line_ohm)
        needed = min(self._overreaching[zone.key] * (1 - STEP_TOLERANCE), wanted_coverage(self._judged))
        return f"covers only {100 * covered:.0f}% of the line" if covered < needed else ""

    def is_backup(self, zone: Element) -> bool:
        """No pilot scheme uses it, and a shorter zone covers the line."""
        judged = self._judged
        if isinstance(zone.region, Positive) or judged.facility.in_plant or not judged.trips.in_service(zone):
            return False
        if zone.key in self._pilot or zone.key in self.blocking:
            return False
        if is_reverse(zone):
            return True
        is_main = zone.reach and zone.reach.zone in (1, 2)
        return not is_main and self._overreaching.get(zone.key, 0.0) > self._shortest_sufficient * (1 + STEP_TOLERANCE)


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
        movable = any(parameter.role in (Role.REACH, Role.BLINDER, Role.PICKUP) for parameter in element.parameters)
        yield (
            "no value in the setting's range passes: supervise the element, or take it out of the trip logic"
            if movable
            else "no single setting sizes this element: supervise it, or take it out of the trip logic"
        )
    if element.kind is ElementKind.DISTANCE and ZoneDuties.of(judged).is_backup(element):
        verb = "retired" if is_reverse(element) else "reversed or retired"
        yield f"a backup zone may be {verb} where breaker-failure protection does its job"
    if element.advice:
        yield element.advice
    yield from judged.other_ways(element, limit)
