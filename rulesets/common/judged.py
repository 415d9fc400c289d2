"""One setting group, measured against the load that a standard requires of it. This is what most rules read."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Self, TypeVar

from relaylint.engine.analysis import Trips
from relaylint.engine.geometry import Ray, solve
from relaylint.engine.trips import Conditions, Flow, PossibleTrip, Trip
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.figures import Ground, Limit
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region
from relaylint.model.relay import Element, ElementKind, Group, TripPath
from relaylint.model.results import Finding, Suggestion
from relaylint.model.ruleset import LacksData, Requirement
from relaylint.model.settings import Doubt
from relaylint.model.standard import Case
from relaylint.model.words import amperes

from .group import StandardGroup


class Tolerances(NamedTuple):
    """The figures with which the shared rules compare."""

    thin_margin_pct: float
    blinder_spare_deg: float
    off_angle_deg: float
    sotf_voltage_pu: float
    coverage_factor: float
    voltage_tolerance_pct: float


class Yardstick(ABC):
    """What a standard holds one relay to. All the relay's groups, and every trial of a new setting, share it."""

    def __init__(self, case: Case, conditions: Conditions, tolerances: Tolerances, thermal_models_exempt: bool) -> None:
        self.case = case
        self.conditions = conditions
        self.tolerances = tolerances
        self.thermal_models_exempt = thermal_models_exempt
        self.lacks: list[Doubt] = []
        """What the row lacks for the requirements that were asked for."""
        self.suggested: dict[object, tuple[Suggestion, ...]] = {}
        """Suggestions found for one group, which a like group needs only to confirm."""
        self._requirements: dict[tuple[str, float], Requirement | None] = {}

    @property
    def load_area_deg(self) -> float:
        """The half-angle that a suggested load area gets."""
        return max(map(abs, self.conditions.angles_deg)) + self.tolerances.blinder_spare_deg

    @abstractmethod
    def work_out(self, winding: str, kv: float) -> Requirement | None:
        """What a winding must carry. Raises LacksData."""

    def requirement(self, winding: str, kv: float) -> Requirement | None:
        if (winding, kv) not in self._requirements:
            self._requirements[winding, kv] = None
            try:
                if self.case.facility.side_kv:
                    self._requirements[winding, kv] = self.work_out(winding, kv)
            except LacksData as lack:
                self.lacks.append(lack.doubt)
        return self._requirements[winding, kv]

    def left_out(self, group: Group) -> dict[str, Exclusion]:
        """The elements that are not judged, by key. A standard may leave out more than the project does."""
        return self.case.left_out(group)


class JudgedGroup(StandardGroup):
    """A setting group at a load point, with each element's limit in amperes."""

    def __init__(self, yardstick: Yardstick, number: int, group: Group, permission: Region | None = None) -> None:
        left_out = yardstick.left_out(group)
        super().__init__(yardstick.case, number, group, left_out, permission, yardstick.thermal_models_exempt)
        self.yardstick = yardstick
        self.tolerances = yardstick.tolerances
        self.voltage_tolerance_pct = yardstick.tolerances.voltage_tolerance_pct
        self.conditions = yardstick.conditions
        self.worked_out: dict[object, Any] = {}
        """What the group's rules and findings share, so that their number does not multiply the work."""
        self._windings: dict[str, tuple[float, Requirement | None]] = {}
        self._entries: dict[str, list[Limit]] = {}
        self._pickups: dict[str, list[Limit]] = {}
        self.worst = self.trips_under(self.conditions)
        self.doubts = list({trip.doubt: None for trip in self.worst.possible if self._must_be_carried(trip)})
        self.trips = self.trips_under(self.conditions._replace(certain=True)) if self.doubts else self.worst
        """The trips that violations rest on. None of them rests on something unreadable."""
        self.load = self.trips.load

    @classmethod
    def of(cls, yardstick: Yardstick, number: int, group: Group, permission: Region | None = None) -> Self:
        """Judges a group, unless the search for a suggestion or an earlier proof has judged this very build."""
        if judged := cls.judged_earlier(yardstick.case, number, group, permission):
            judged.yardstick = yardstick
            return judged
        judged = cls(yardstick, number, group, permission)
        judged.keep_for_proofs(group)
        return judged

    def judge_alike(self, group: Group) -> Self:
        return type(self)(self.yardstick, self.number, group, self.permission)

    def requirement(self, winding: str) -> Requirement | None:
        return self._voltage_and_requirement(winding)[1]

    def _voltage_and_requirement(self, winding: str) -> tuple[float, Requirement | None]:
        if winding not in self._windings:
            kv = self.kv(winding)
            self._windings[winding] = (kv, self.yardstick.requirement(winding, kv)) if kv else (0.0, None)
        return self._windings[winding]

    def citation(self, element: Element) -> str:
        """The line that names the standard's clause for an element. Empty if the row gives no requirement."""
        requirement = self.requirement(element.winding)
        return requirement.citation if requirement else ""

    def limit_notes(self, element: Element, limit: Limit) -> Iterable[str]:
        """What the standard says about a limit, in a finding and in its derivation."""
        return ()

    def further_steps(self, element: Element, limit: Limit) -> Iterable[str]:
        """What the standard adds to the derivation of a tripping element's limit."""
        return ()

    def further_grounds(self) -> Iterable[Ground]:
        """What the standard itself lets the result rest on."""
        return ()

    def clause_for(self, kinds: Iterable[ExclusionKind], is_excluded: bool) -> str:
        """The standard's clause that allows leaving a function out for reasons of these kinds, if it has one."""
        return ""

    def other_ways(self, element: Element, limit: Limit) -> Iterable[str]:
        """How the standard lets a violation be met without a change of settings."""
        return ()

    def undetermined_findings(self) -> Iterable[Finding]:
        findings = [self.undetermined(doubt) for doubt in self.group.doubts]
        for doubt in sorted(self.doubts, key=lambda doubt: doubt.message):
            findings.append(self.undetermined(doubt)._replace(notes=tuple(self._at_stake(doubt))))
        return findings

    def doubts_if_tripping(self, output: TripPath) -> list[Doubt]:
        """The further doubts that the group would have if this output tripped."""
        possible = Trips(self.worst.load, [output], self.left_out).possible
        doubts = dict.fromkeys(trip.doubt for trip in possible if self._must_be_carried(trip))
        return [doubt for doubt in doubts if doubt not in self.doubts]

    def _at_stake(self, doubt: Doubt) -> Iterator[str]:
        """Names each element that fails if the doubt goes against the relay."""
        doubted_a = [trip.lowest_a for trip in self.worst.possible if trip.doubt == doubt]
        for key, trips in self.worst.by_element.items():
            limit = self.limits(trips)[0]
            if not limit.falls_short() or key in self.falling_short:
                continue
            lowest_a = limit.amperes / self.load.own_amperes(key)
            if any(math.isclose(current_a, lowest_a) for current_a in doubted_a):
                yield f"it decides whether {self.group.elements[key].label} trips at {amperes(limit.amperes)}"

    def _must_be_carried(self, possible: PossibleTrip) -> bool:
        """Whether some winding must carry the load at which the relay may trip. One such winding is enough."""
        load = self.worst.load
        limits = []
        for winding in {element.winding for element in self.group.elements.values()} or {""}:
            current_a = possible.lowest_a * load.reference_kv / load.kv(winding)
            for kind in (ElementKind.DISTANCE, ElementKind.OVERCURRENT):
                limits.append(self._limit(current_a, possible.flow, winding, kind))
        return any(limit.demand is None or limit.falls_short() for limit in limits)

    def _limit(self, current_a: float, flow: Flow, winding: str, kind: ElementKind) -> Limit:
        kv, requirement = self._voltage_and_requirement(winding)
        demand = requirement.demand(kind, flow.reverse) if requirement else None
        return Limit(current_a, flow.angle_deg, flow.reverse, kv, flow.voltage_pu, demand)

    def limit(self, trip: Trip) -> Limit:
        element = self.group.elements[trip.element]
        return self._limit(trip.lowest_a, trip.flow, element.winding, element.kind)

    def limits(self, trips: Iterable[Trip]) -> list[Limit]:
        """The lowest current of one element's trips for each flow: least margin first, and forward on a tie."""
        lowest: dict[Flow, Trip] = {}
        for trip in trips:
            if trip.flow not in lowest or trip.lowest_a < lowest[trip.flow].lowest_a:
                lowest[trip.flow] = trip
        limits = [self.limit(trip) for trip in lowest.values()]
        if len(limits) > 1:
            limits.sort(key=lambda limit: (headroom(limit), limit.reverse))
        return limits

    def ray(self, element: Element, limit: Limit) -> Ray:
        return next(ray for ray in self.load.rays(element.winding) if ray.angle_deg == limit.angle_deg)

    def entry_limits(self, element: Element) -> list[Limit]:
        """Where load enters the element's own region, whatever supervises it."""
        if element.key not in self._entries:
            limits = []
            for flow, ray in zip(self.load.flows, self.load.rays(element.winding), strict=True):
                if currents := solve(element.region, ray):
                    limits.append(self._limit(currents[0][0], flow, element.winding, element.kind))
            self._entries[element.key] = limits
        return self._entries[element.key]

    def pickup_limits(self, element: Element) -> list[Limit]:
        """Where the element picks up, whether or not it trips."""
        if element.key not in self._pickups:
            self._pickups[element.key] = self.limits(self.trips.pickups(element))
        return self._pickups[element.key]

    @cached_property
    def trip_limits(self) -> dict[str, Limit]:
        """Each tripping element's limit."""
        trips = self.trips.by_element
        return {key: self.limits(trips[key])[0] for key in self.group.elements if key in trips}

    @cached_property
    def falling_short(self) -> dict[str, Limit]:
        """Those of `trip_limits` that are at or below the required current."""
        return {key: limit for key, limit in self.trip_limits.items() if limit.falls_short()}

    def limit_a(self, key: str) -> float | None:
        limit = self.trip_limits.get(key)
        return limit.amperes if limit else None

    def timed_at(self, element: Element, current_a: float) -> Trips:
        """The trips when inverse-time elements take the time that they need at this current in an element's winding."""
        ka_kv = current_a * self.load.kv(element.winding) / 1000
        return self.trips_under(self.load.conditions._replace(timed_at_ka_kv=ka_kv))


JudgedT = TypeVar("JudgedT", bound=JudgedGroup)


def headroom(limit: Limit) -> float:
    """Orders limits by margin, or by power where there is no requirement. It is rounded, so that forward wins a tie."""
    if limit.demand:
        return round(limit.amperes / limit.demand.amperes, 9)
    return round(limit.amperes * (limit.kv or 1), 6)
