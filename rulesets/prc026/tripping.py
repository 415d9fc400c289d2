"""Which elements of one setting group can trip fast while a swing passes, and from what angle on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from relaylint.engine.analysis import GroupAnalysis, Trips
from relaylint.engine.geometry import Ray, Solution
from relaylint.engine.load import Load
from relaylint.engine.trips import Conditions, Trip
from relaylint.model.logic import TRUE, And, Check, Expr, Fixed, Pickup, Signal
from relaylint.model.regions import (
    AllOf,
    AnyOf,
    CurrentAbove,
    Outside,
    Positive,
    Region,
    VoltageAbove,
    shapes,
)
from relaylint.model.relay import Element, ElementKind, Group
from relaylint.model.settings import Cause, Doubt

from .swings import EVERYWHERE, FAST_CYCLES, NOWHERE, SOURCE_PU, System, contains, patches

_MOST_FORMULAS = 6
_EARLIER_LOAD = Conditions(SOURCE_PU, (30.0,), exempt_delay_s=900)
BLOCKED = Fixed(False, "swing blocking supervises it")


class SwingTrip(NamedTuple):
    trip: Trip
    angle_deg: float
    """The least separation of the sources at which it trips."""
    is_timed: bool
    """False if it rests on a delay that is not known."""
    load: Load
    """That under which the trip was found, for tracing it."""


class _AtPoint(Load):
    """Ordinary load at nominal voltage, which may arm the logic; then an impedance that stays at one point."""

    def __init__(self, base: Load, conditions: Conditions, kv: Mapping[str, float], inside: Mapping[int, bool]) -> None:
        super().__init__(base.circuit, conditions, base.reference_kv, kv)
        self._inside = inside

    def certain(self) -> "_AtPoint":
        return _AtPoint(self, self.conditions._replace(certain=True), self._winding_kv, self._inside)

    def solved(self, region: Region, winding: str, rays: Sequence[Ray]) -> Solution:
        return super().solved(self._decided(region) if rays == self.rays(winding) else region, winding, rays)

    def _decided(self, region: Region) -> Region:
        if isinstance(region, AllOf | AnyOf):
            return type(region)(tuple(map(self._decided, region.parts)))
        if isinstance(region, Outside):
            return Outside(self._decided(region.part))
        inside = self._inside.get(id(region))
        return region if inside is None else EVERYWHERE if inside else NOWHERE


def _with_detectors_up(supervision: Expr) -> Expr:
    """The rest of it stays, such as an input that switches the scheme off."""
    if isinstance(supervision, And):
        return And(tuple(map(_with_detectors_up, supervision.operands)))
    return TRUE if isinstance(supervision, Check) and isinstance(supervision.region, CurrentAbove) else supervision


def while_blocking(group: Group, everywhere: bool) -> Group:
    """The group while its swing blocking acts: `everywhere`, as the standard takes it, or inside its outer zone."""
    blocked = {
        key: one._replace(supervision=BLOCKED)
        for key, one in group.elements.items()
        if key in group.swing_supervision.elements
    }
    block: Expr = TRUE
    if group.swing and group.swing_supervision.bits:  # A swing's current is taken to pick up the scheme's detector.
        outer = group.elements[group.swing.outer]
        blocked[outer.key] = outer = outer._replace(supervision=_with_detectors_up(outer.supervision))
        block = outer.supervision if everywhere else Pickup(outer.key)
    signals = dict.fromkeys(group.swing_supervision.bits, Signal(block))
    return group._replace(elements={**group.elements, **blocked}, signals={**group.signals, **signals})


def is_plain_overcurrent(element: Element) -> bool:
    return isinstance(element.region, CurrentAbove)


class SwingAnalysis(GroupAnalysis):
    def __init__(
        self,
        group: Group,
        system: System,
        trip_outputs: Sequence[str],
        left_out: Mapping[str, str],
        everywhere: bool = True,
    ) -> None:
        super().__init__(while_blocking(group, everywhere), system.kv, trip_outputs, left_out)
        self.system, self.left_out, self.fast_s = system, left_out, FAST_CYCLES * group.cycle_s
        self.zones: dict[str, SwingTrip] = {}
        """For each zone that can trip fast between the two ratios: its trip at the least angle."""
        self.overcurrent: dict[str, SwingTrip] = {}
        """For each overcurrent element that can trip fast in a stable swing: its trip at the least current."""
        self.doubts: dict[Doubt, None] = {}
        self.slow: dict[str, float] = {}
        """The least delay of each element that has a way to trip in 15 cycles or more."""
        self.on_load = self.trips_under(_EARLIER_LOAD)
        for angle_deg, load, is_at_full_voltage in self._situations():
            self._note(angle_deg, load, is_at_full_voltage)
        self.before_block: dict[str, SwingTrip] = {}
        """As `zones`, where the logic's block holds only inside the outer swing zone."""
        if everywhere and group.swing and not group.signals.keys().isdisjoint(group.swing_supervision.bits):
            self.before_block = SwingAnalysis(group, system, trip_outputs, left_out, everywhere=False).zones
            if found := self.before_block.pop(group.swing.outer, None):  # The block itself is wired to trip.
                self.zones[group.swing.outer] = found

    def swing_current_a(self, element: Element) -> float:
        return self.system.current_a * self.system.kv / (self.kv(element.winding) or self.system.kv)

    def _situations(self) -> Iterator[tuple[float, _AtPoint, bool]]:
        """Each different set of shapes that a swing can be inside, at each voltage that the logic tells apart."""
        outcome, elements = self.on_load.outcome, self.group.elements
        own = [elements[key].region for key in sorted(outcome.elements)]
        checks = [check.region for check in outcome.checks]
        every = [shape for region in (*own, *checks) for shape in shapes(region)]
        drawn = [shape for shape in every if not isinstance(shape, CurrentAbove | VoltageAbove | Positive)]
        # What a formula makes of a swing is not worked out: it is taken in both states.
        formulas = [id(shape) for shape in every if isinstance(shape, Positive)]
        if len(formulas) > _MOST_FORMULAS:
            message = f"the trip logic rests on more than {_MOST_FORMULAS} formulas, too many to follow through a swing"
            remedy = "State the bits that they drive in [[bits]]."
            self.doubts[Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy)] = None
            return
        levels_pu = {
            shape.level_v / 1000 / (self.kv(check.winding) or self.system.kv) * (1 - 1e-6)
            for check in outcome.checks
            for shape in shapes(check.region)
            if isinstance(shape, VoltageAbove)
        }
        timed = _EARLIER_LOAD._replace(timed_at_ka_kv=self.system.current_a * self.system.kv / 1000)
        seen = set()
        for angle_deg, ohm in patches(self.system, drawn):
            states = tuple(contains(shape, ohm) for shape in drawn)
            if states not in seen:
                seen.add(states)
                inside = dict(zip(map(id, drawn), states, strict=True))
                for check_pu, *chosen in product([None, *sorted(levels_pu)], *[(True, False)] * len(formulas)):
                    decided = inside | dict(zip(formulas, map(bool, chosen), strict=True))
                    load = _AtPoint(self.on_load.load, timed._replace(check_pu=check_pu), self.winding_kv, decided)
                    yield angle_deg, load, check_pu is None

    def _note(self, angle_deg: float, load: _AtPoint, is_at_full_voltage: bool) -> None:
        is_stable, trips = angle_deg < self.system.angle_deg, Trips(load, self.trip_paths, self.left_out)
        if fast_doubts := [one.doubt for one in trips.possible if self._is_fast(one.delay_s)]:
            self.doubts |= dict.fromkeys(fast_doubts if is_stable else ())
            trips = Trips(load.certain(), self.trip_paths, self.left_out)
        elements = self.group.elements
        for trip in (one for found in trips.by_element.values() for one in found if not one.on_closing):
            element, key = elements[trip.element], trip.element
            found = SwingTrip(trip, angle_deg, trips.seconds(trip, math.inf) is not None, load)
            if not self._is_fast(trip.delay_s):
                self.slow[key] = min(self.slow.get(key, math.inf), trip.delay_s)
            elif element.kind is not ElementKind.OVERCURRENT:
                self.zones.setdefault(key, found)
            elif is_stable and is_at_full_voltage and is_plain_overcurrent(element):
                detects_for_zone = any(elements[other].kind is not ElementKind.OVERCURRENT for other in trip.joined_to)
                known = self.overcurrent.get(key, found)
                if not detects_for_zone and trip.lowest_a <= known.trip.lowest_a:
                    self.overcurrent[key] = found

    def _is_fast(self, delay_s: float) -> bool:
        return delay_s < self.fast_s * (1 - 1e-6)
