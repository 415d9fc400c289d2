"""Works out what a group's elements and checks measure under one set of conditions."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import chain, product

from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, Outside, Region, VoltageAbove

from .bounded_cache import BoundedCache
from .current_axis import CurrentAxis
from .geometry import Intervals, Ray, Solution, ray, solve
from .histories import Measurement
from .network import LogicNetwork
from .plan import EvaluationPlan
from .trips import Conditions, Flow, InverseTime


class RegionQuery(NamedTuple):
    """The engine's question to a `Measure`: at which currents is this region of an element or a check entered?"""

    region: Region
    winding: str
    is_earlier_load: bool
    """True for the load at nominal voltage that may go before and arm the logic. False for what is being tested."""
    under_load: Callable[[Region], Solution]
    """Gives the answer of ordinary load, for this region or another one in its place."""


Measure = Callable[[RegionQuery], Solution]
"""Gives, for each flow, the currents at the reference voltage at which a region is entered."""


def _flows(conditions: Conditions) -> tuple[Flow, ...]:
    flows = []
    for angle_deg, reverse in product(conditions.angles_deg, conditions.directions):
        flows.append(Flow(angle_deg + 180 if reverse else angle_deg, reverse, conditions.voltage_pu))
    return tuple(flows)


class _WindingLoad:
    """The flows as a winding of one voltage sees them."""

    def __init__(self, conditions: Conditions, kv: float, reference_kv: float) -> None:
        voltage_pu, spare_deg = conditions.voltage_pu, conditions.spare_deg
        self.flows = _flows(conditions)
        self.at_test = tuple(ray(kv, voltage_pu, flow.angle_deg, conditions.check_pu, spare_deg) for flow in self.flows)
        self.at_nominal = tuple(ray(kv, 1.0, flow.angle_deg, spare_deg=spare_deg) for flow in self.flows)
        self.dead = ray(kv, 1.0, 0.0, check_pu=0.0)
        self._scale = kv / reference_kv

    def solved(self, rays: Sequence[Ray], region: Region) -> Solution:
        """For each flow, the currents at the reference voltage at which load is inside a region."""
        solution = [solve(region, load) for load in rays]
        if self._scale == 1:
            return solution
        return [self._at_reference_voltage(intervals) for intervals in solution]

    def _at_reference_voltage(self, intervals: Intervals) -> Intervals:
        return tuple([(low_a * self._scale, high_a * self._scale) for low_a, high_a in intervals])


_winding_load = lru_cache(maxsize=256)(_WindingLoad)


class _SolvedRegion(NamedTuple):
    region: Region
    at_test: Solution
    at_nominal: Solution
    """Empty unless earlier loads are tried."""
    ends_a: tuple[float, ...]
    """The ends of all the intervals in both solutions."""
    with_no_current: tuple[bool, bool, bool]
    """Whether it holds with no current: at the test voltage, at nominal voltage, and on a dead line."""


# A trial of another value leaves every region but one as the same object, so only that one is solved again.
_solved_regions = BoundedCache[Hashable, _SolvedRegion](1024)


class Load:
    """Currents are in amperes at `reference_kv`. A winding of another voltage carries the same power."""

    def __init__(
        self,
        network: LogicNetwork,
        conditions: Conditions,
        reference_kv: float,
        winding_kv: Mapping[str, float],
        measure: Measure | None = None,
    ) -> None:
        self.network = network
        self.conditions = conditions
        self.reference_kv = reference_kv
        self._winding_kv = winding_kv
        self._measure = measure
        self._at_reference = _winding_load(conditions, reference_kv, reference_kv)
        self.flows = self._at_reference.flows

    def kv(self, winding: str) -> float:
        return self._winding_kv.get(winding, self.reference_kv)

    def rays(self, winding: str) -> tuple[Ray, ...]:
        """Each flow at the test voltage."""
        return self._seen_by(winding).at_test

    def own_amperes(self, key: str) -> float:
        """The amperes in an element's winding for each ampere at the reference voltage."""
        if not self._winding_kv:
            return 1.0
        return self.reference_kv / self.kv(self.network.group.elements[key].winding)

    def curve_seconds(self, timing: InverseTime, ka_kv: float | None) -> float | None:
        """The time that a curve takes at a current × voltage. None if that is not known."""
        element = self.network.group.elements.get(timing.element)
        if ka_kv is None or element is None or not element.pickup_a:
            return None
        kv = self.kv(element.winding)
        pickup_a = element.pickup_at(1000 * kv * self.conditions.voltage_pu) or element.pickup_a
        return timing.curve.seconds(1000 * ka_kv / kv / pickup_a)

    def measured(self, plan: EvaluationPlan) -> tuple[CurrentAxis, tuple[Measurement, ...]]:
        """The pickups and checks of a plan as masks, and the axis that their edges cut into cells."""
        network, tries_earlier_loads = self.network, plan.memory.load
        solved: dict[int, _SolvedRegion] = {}
        for number in plan.pickups:
            element = network.group.elements[network.gates[number].data.key]
            solved[number] = self._solved(element.region, element.winding, tries_earlier_loads, is_check=False)
        for number in plan.checks:
            check = network.check(number)
            solved[number] = self._solved(check.region, check.winding, tries_earlier_loads, is_check=True)
        axis = CurrentAxis(len(self.flows), chain.from_iterable([region.ends_a for region in solved.values()]))
        measurements = []
        for number, region in solved.items():
            idle_at_test, idle_at_nominal, when_dead = region.with_no_current
            at_test = axis.mask(region.at_test, idle_at_test)
            at_nominal = axis.mask(region.at_nominal, idle_at_nominal)
            measurements.append(Measurement(number, at_test, at_nominal, when_dead))
        return axis, tuple(measurements)

    def _seen_by(self, winding: str) -> _WindingLoad:
        if winding not in self._winding_kv:
            return self._at_reference
        return _winding_load(self.conditions, self._winding_kv[winding], self.reference_kv)

    def _solved(self, region: Region, winding: str, tries_earlier_loads: bool, is_check: bool) -> _SolvedRegion:
        if self._measure is not None:
            return self._solve(region, winding, tries_earlier_loads, is_check)
        key = id(region), self._seen_by(winding), tries_earlier_loads, is_check
        found = _solved_regions.get(key)
        return found or _solved_regions.keep(key, self._solve(region, winding, tries_earlier_loads, is_check))

    def _solve(self, region: Region, winding: str, tries_earlier_loads: bool, is_check: bool) -> _SolvedRegion:
        seen = self._seen_by(winding)
        at_nominal = self._entered(region, winding, is_earlier_load=True) if tries_earlier_loads else ()
        at_test = self._entered(region, winding, is_earlier_load=False)
        ends_a: list[float] = []
        for intervals in (*at_test, *at_nominal):
            for interval in intervals:
                ends_a += interval
        with_no_current = False, False, False  # No element picks up without current.
        if is_check:
            with_no_current = (
                _holds_with_no_current(region, seen.at_test[0]),
                _holds_with_no_current(region, seen.at_nominal[0]),
                _holds_with_no_current(region, seen.dead),
            )
        return _SolvedRegion(region, at_test, at_nominal, tuple(ends_a), with_no_current)

    def _entered(self, region: Region, winding: str, is_earlier_load: bool) -> Solution:
        seen = self._seen_by(winding)
        rays = seen.at_nominal if is_earlier_load else seen.at_test
        if self._measure is None:
            return seen.solved(rays, region)
        return self._measure(RegionQuery(region, winding, is_earlier_load, partial(seen.solved, rays)))


def _holds_with_no_current(region: Region, voltage: Ray) -> bool:
    """With no current there is no impedance or angle, so only a level of voltage can hold."""
    if type(region) is AllOf:
        return all(_holds_with_no_current(part, voltage) for part in region.parts)
    if type(region) is AnyOf:
        return any(_holds_with_no_current(part, voltage) for part in region.parts)
    if type(region) is Outside:
        return not _holds_with_no_current(region.part, voltage)
    return type(region) is VoltageAbove and bool(solve(region, voltage))
