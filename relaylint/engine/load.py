"""What a group's elements and checks measure under one set of conditions."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from relaylint.model.regions import AllOf, AnyOf, Outside, Region, VoltageAbove

from .axis import Axis
from .circuit import LogicNetwork
from .geometry import Ray, Solution, ray, solve
from .histories import Measurement
from .plan import EvaluationPlan
from .trips import Conditions, Flow, InverseTime

_UNLOADED: tuple[bool, ...] = (False, False, False)


@lru_cache(maxsize=256)
def _voltages(conditions: Conditions, kv: float) -> tuple[tuple[Ray, ...], tuple[Ray, ...], Ray]:
    """Each flow at the test voltage and at nominal voltage, and a dead line."""
    angles_deg = [angle + 180 * reverse for angle in conditions.angles_deg for reverse in conditions.directions]
    return (
        tuple(ray(kv, conditions.voltage_pu, one, conditions.check_pu, conditions.spare_deg) for one in angles_deg),
        tuple(ray(kv, 1.0, one, None, conditions.spare_deg) for one in angles_deg),
        ray(kv, 1.0, 0.0, check_pu=0.0),
    )


def _holds_with_no_current(region: Region, voltage: Ray) -> bool:
    if isinstance(region, (AllOf, AnyOf)):
        return (all if isinstance(region, AllOf) else any)(_holds_with_no_current(one, voltage) for one in region.parts)
    if isinstance(region, Outside):
        return not _holds_with_no_current(region.part, voltage)
    return isinstance(region, VoltageAbove) and bool(solve(region, voltage))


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


class Load:
    """Currents are in amperes at `reference_kv`: windings of other voltages carry the same power."""

    def __init__(
        self,
        circuit: LogicNetwork,
        conditions: Conditions,
        reference_kv: float,
        winding_kv: Mapping[str, float],
        measure: Measure | None = None,
    ) -> None:
        self._measure = measure
        self.circuit, self.conditions, self.reference_kv = circuit, conditions, reference_kv
        self._winding_kv = winding_kv
        rays = _voltages(conditions, reference_kv)[0]
        directions = zip(rays, conditions.directions * len(conditions.angles_deg), strict=True)
        self.flows = [Flow(one.angle_deg, reverse, conditions.voltage_pu) for one, reverse in directions]

    def kv(self, winding: str) -> float:
        return self._winding_kv.get(winding, self.reference_kv)

    def rays(self, winding: str) -> tuple[Ray, ...]:
        return _voltages(self.conditions, self.kv(winding))[0]

    def own_amperes(self, key: str) -> float:
        """An element's amperes for each one at the reference voltage."""
        return self.reference_kv / self.kv(self.circuit.group.elements[key].winding)

    def curve_seconds(self, timing: InverseTime, ka_kv: float | None) -> float | None:
        """The time that a curve takes at a current × voltage, where that is known."""
        element = self.circuit.group.elements.get(timing.element)
        if ka_kv is None or element is None or not element.pickup_a:
            return None
        kv = self.kv(element.winding)
        pickup_a = element.pickup_at(1000 * kv * self.conditions.voltage_pu) or element.pickup_a
        return timing.curve.seconds(1000 * ka_kv / kv / pickup_a)

    def measured(self, plan: EvaluationPlan) -> tuple[Axis, tuple[Measurement, ...]]:
        """The pickups and checks of a plan, on an axis that their edges cut up."""
        circuit, elements = self.circuit, self.circuit.group.elements
        found = []
        for number in (*plan.pickups, *plan.checks):
            check = circuit.checks.get(number)
            measuring = check or elements[circuit.gates[number].data.key]
            region, winding = measuring.region, measuring.winding
            at_test, at_nominal, dead = _voltages(self.conditions, self.kv(winding))
            unloaded = _UNLOADED
            if check:
                unloaded = tuple([_holds_with_no_current(region, one) for one in (at_test[0], at_nominal[0], dead)])
            earlier = self._entered(region, winding, at_nominal, True) if plan.memory.load else ()
            found.append((number, self._entered(region, winding, at_test, False), earlier, unloaded))
        axis = Axis(len(self.flows), [solution for one in found for solution in one[1:3]])
        return axis, tuple(
            [
                Measurement(number, axis.mask(now, unloaded[0]), axis.mask(earlier, unloaded[1]), unloaded[2])
                for number, now, earlier, unloaded in found
            ]
        )

    def _entered(self, region: Region, winding: str, rays: Sequence[Ray], is_earlier_load: bool) -> Solution:
        if self._measure is None:
            return self.solved(region, winding, rays)
        under_load = partial(self.solved, winding=winding, rays=rays)
        return self._measure(RegionQuery(region, winding, is_earlier_load, under_load))

    def solved(self, region: Region, winding: str, rays: Sequence[Ray]) -> Solution:
        """For each flow, the currents at which a winding's measurement is inside a region."""
        solution = [solve(region, one) for one in rays]
        scale = self.kv(winding) / self.reference_kv
        if scale == 1:
            return solution
        return [tuple((low * scale, high * scale) for low, high in intervals) for intervals in solution]
