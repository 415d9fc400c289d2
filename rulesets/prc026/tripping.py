"""Which elements of one setting group can trip fast while a swing passes, and from what angle on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from relaylint.engine.analysis import GroupAnalysis, Trips
from relaylint.engine.geometry import Solution
from relaylint.engine.load import Load, Measure, RegionQuery
from relaylint.engine.trips import Conditions, Trip
from relaylint.model.logic import TRUE, And, Check, Expr, Fixed, Pickup, Signal
from relaylint.model.regions import AllOf, AnyOf, CurrentAbove, Outside, Positive, Region, Shape, VoltageAbove, shapes
from relaylint.model.relay import Element, ElementKind, Group
from relaylint.model.settings import Cause, Doubt

from .swings import EVERYWHERE, FAST_CYCLES, NOWHERE, SOURCE_PU, System, contains, patches

EARLIER_LOAD = Conditions(SOURCE_PU, (30.0,), exempt_delay_s=900)
"""The ordinary load that goes before a swing, and may arm the logic."""
BLOCKED = Fixed(False, "swing blocking supervises it")
_MOST_FORMULAS = 6
_TOO_MANY_FORMULAS = Doubt(
    Cause.UNSUPPORTED_FUNCTION,
    f"the trip logic rests on more than {_MOST_FORMULAS} formulas, too many to follow through a swing",
    "State the bits that they drive in [[bits]].",
)


class SwingTrip(NamedTuple):
    trip: Trip
    angle_deg: float
    """The least separation of the sources at which it trips."""
    is_timed: bool
    """False if it rests on a delay that is not known."""
    load: Load
    """That under which the trip was found, for tracing it."""


def _measure_at_point(inside: Mapping[int, bool], query: RegionQuery) -> Solution:
    """Measures a swing that stays at one point. `inside` says, by each shape's `id`, whether the point is in it."""
    if query.is_earlier_load:
        return query.under_load(query.region)
    return query.under_load(_decided(query.region, inside))


def _decided(region: Region, inside: Mapping[int, bool]) -> Region:
    if isinstance(region, AllOf | AnyOf):
        return type(region)(tuple(_decided(part, inside) for part in region.parts))
    if isinstance(region, Outside):
        return Outside(_decided(region.part, inside))
    if id(region) not in inside:
        return region
    return EVERYWHERE if inside[id(region)] else NOWHERE


def _with_detectors_up(supervision: Expr) -> Expr:
    """A supervision with its current detectors picked up. The rest stays, such as an input that switches it off."""
    if isinstance(supervision, And):
        return And(tuple(map(_with_detectors_up, supervision.operands)))
    is_detector = isinstance(supervision, Check) and isinstance(supervision.region, CurrentAbove)
    return TRUE if is_detector else supervision


def while_blocking(group: Group, everywhere: bool) -> Group:
    """The group while its swing blocking acts: `everywhere`, as the standard takes it, or inside its outer zone."""
    blocked = {
        key: element._replace(supervision=BLOCKED)
        for key, element in group.elements.items()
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


class SwingTrips:
    """Runs a group's logic at every point of a swing that it can tell apart, and keeps the trips that are fast."""

    def __init__(self, analysis: GroupAnalysis, system: System) -> None:
        self._analysis = analysis
        self._system = system
        self.fast_s = FAST_CYCLES * analysis.group.cycle_s
        self.zones: dict[str, SwingTrip] = {}
        """For each zone that can trip fast between the two ratios: its trip at the least angle."""
        self.overcurrent: dict[str, SwingTrip] = {}
        """For each overcurrent element that can trip fast in a stable swing: its trip at the least current."""
        self.doubts: dict[Doubt, None] = {}
        self.slow: dict[str, float] = {}
        """The least delay of each element that has a way to trip in 15 cycles or more."""
        self._follow_swings()

    def _follow_swings(self) -> None:
        outcome = self._analysis.trips_under(EARLIER_LOAD).outcome
        regions = [self._analysis.group.elements[key].region for key in sorted(outcome.elements)]
        regions += [check.region for check in outcome.checks]
        read: list[Shape] = []
        for region in regions:
            read += shapes(region)
        drawn = [shape for shape in read if not isinstance(shape, CurrentAbove | VoltageAbove | Positive)]
        # What a formula makes of a swing is not worked out: it is taken in both states.
        formulas = [id(shape) for shape in read if isinstance(shape, Positive)]
        if len(formulas) > _MOST_FORMULAS:
            self.doubts[_TOO_MANY_FORMULAS] = None
            return
        voltages_pu = [None, *self._dips_pu(outcome.checks)]
        timed = EARLIER_LOAD._replace(timed_at_ka_kv=self._system.current_a * self._system.kv / 1000)
        for angle_deg, inside in self._distinct_points(drawn):
            for check_pu, states in product(voltages_pu, product((True, False), repeat=len(formulas))):
                measure = partial(_measure_at_point, inside | dict(zip(formulas, states, strict=True)))
                self._run_logic(angle_deg, timed._replace(check_pu=check_pu), measure)

    def _dips_pu(self, checks: Sequence[Check]) -> list[float]:
        """A voltage just under each level that the logic checks."""
        levels_pu = set()
        for check in checks:
            kv = self._analysis.kv(check.winding) or self._system.kv
            for shape in shapes(check.region):
                if isinstance(shape, VoltageAbove):
                    levels_pu.add(shape.level_v / 1000 / kv * (1 - 1e-6))
        return sorted(levels_pu)

    def _distinct_points(self, drawn: Sequence[Shape]) -> Iterator[tuple[float, dict[int, bool]]]:
        """Each different set of shapes that a swing can be inside, with the least angle at which it is."""
        seen = set()
        for angle_deg, ohm in patches(self._system, drawn):
            states = tuple(contains(shape, ohm) for shape in drawn)
            if states not in seen:
                seen.add(states)
                yield angle_deg, dict(zip(map(id, drawn), states, strict=True))

    def _run_logic(self, angle_deg: float, conditions: Conditions, measure: Measure) -> None:
        trips = self._analysis.trips_measuring(conditions, measure)
        load = trips.load
        if fast_doubts := [possible.doubt for possible in trips.possible if self._is_fast(possible.delay_s)]:
            if angle_deg < self._system.angle_deg:
                self.doubts |= dict.fromkeys(fast_doubts)
            trips = self._analysis.trips_measuring(conditions._replace(certain=True), measure)
        for trip in _in_service(trips):
            is_timed = trips.seconds(trip, math.inf) is not None
            self._note(SwingTrip(trip, angle_deg, is_timed, load), is_at_full_voltage=conditions.check_pu is None)

    def _note(self, found: SwingTrip, is_at_full_voltage: bool) -> None:
        trip, elements = found.trip, self._analysis.group.elements
        key = trip.element
        if not self._is_fast(trip.delay_s):
            self.slow[key] = min(self.slow.get(key, math.inf), trip.delay_s)
        elif elements[key].kind is not ElementKind.OVERCURRENT:
            self.zones.setdefault(key, found)
        elif found.angle_deg < self._system.angle_deg and is_at_full_voltage and is_plain_overcurrent(elements[key]):
            detects_for_zone = any(elements[other].kind is not ElementKind.OVERCURRENT for other in trip.joined_to)
            lowest = self.overcurrent.get(key, found)
            if not detects_for_zone and trip.lowest_a <= lowest.trip.lowest_a:
                self.overcurrent[key] = found

    def _is_fast(self, delay_s: float) -> bool:
        return delay_s < self.fast_s * (1 - 1e-6)


def _in_service(trips: Trips) -> Iterator[Trip]:
    for of_element in trips.by_element.values():
        yield from (trip for trip in of_element if not trip.on_closing)
