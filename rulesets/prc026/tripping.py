"""Which elements of one setting group can trip fast while a swing passes, and from what angle on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product

from relaylint.engine.analysis import GroupAnalysis, Trips
from relaylint.engine.geometry import Solution
from relaylint.engine.load import Load, Measure, RegionQuery
from relaylint.engine.trips import Conditions, PossibleTrip, Trip
from relaylint.model.logic import TRUE, And, Check, Expr, Fixed, Pickup, Signal
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, CurrentAbove, Outside, Positive, Region, Shape, VoltageAbove, shapes
from relaylint.model.relay import Element, ElementKind, Group, PathKind, TripPath
from relaylint.model.settings import Cause, Doubt

from .swings import EVERYWHERE, FAST_CYCLES, NOWHERE, SOURCE_PU, System, contains, patches

EARLIER_LOAD = Conditions(SOURCE_PU, (30.0,), exempt_delay_s=900)
"""The ordinary load that goes before a swing, and may arm the logic."""
BLOCKED = Fixed(False, "swing blocking supervises it")
_MOST_FORMULAS = 6
_TOO_MANY_FORMULAS = Doubt(
    Cause.UNSUPPORTED_FUNCTION,
    f"the trip logic rests on more than {_MOST_FORMULAS} formulas or zones at another bus, "
    "too many to follow through a swing",
    "Enter the relay's phase elements in an element table.",
)
_SAME_VOLTAGE = 0.2
"""The share by which a winding's set voltage may differ from the row's, and still be the same bus."""


class SwingPatch(NamedTuple):
    """A part of the swings that is wholly inside or wholly outside each of some shapes."""

    angle_deg: float
    """The least separation of the sources in it."""
    inner_ohm: complex
    """An impedance somewhere inside it."""
    shapes: Sequence[Shape]


class SwingTrip(NamedTuple):
    trip: Trip
    angle_deg: float
    """The least separation of the sources at which it trips."""
    is_timed: bool
    """False if it rests on a delay that is not known."""
    load: Load
    """The load under which the trip was found. A finding traces the trip through the logic with it."""
    system: System
    patch: SwingPatch


def _measure_at_point(inside: Mapping[int, bool], query: RegionQuery) -> Solution:
    """Measures a swing that stays at one point. `inside` says, by each shape's `id`, whether the point is in it."""
    if query.is_earlier_load:
        return query.under_load(query.region)
    return query.under_load(_decided(query.region, inside))


def _measure_load(query: RegionQuery) -> Solution:
    return query.under_load(query.region)


def _decided(region: Region, inside: Mapping[int, bool]) -> Region:
    if id(region) in inside:
        return EVERYWHERE if inside[id(region)] else NOWHERE
    if isinstance(region, AllOf | AnyOf):
        return type(region)(tuple(_decided(part, inside) for part in region.parts))
    if isinstance(region, Outside):
        return Outside(_decided(region.part, inside))
    return region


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


def is_at_another_bus(analysis: GroupAnalysis, winding: str, system: System) -> bool:
    """Whether a current input of a relay with several measures at another voltage than the system's ohms are for."""
    own_kv = analysis.kv(winding) or system.kv
    return len(analysis.group.windings) > 1 and abs(own_kv / system.kv - 1) > _SAME_VOLTAGE


def _drawn_shapes(region: Region) -> list[Shape]:
    """The shapes of a region that lie in the impedance plane."""
    return [shape for shape in shapes(region) if not isinstance(shape, CurrentAbove | VoltageAbove | Positive)]


class SwingTrips:
    """Runs a group's logic at every point of a swing that it can tell apart, and keeps the trips that are fast."""

    def __init__(self, analysis: GroupAnalysis, systems: Sequence[System], outputs: Sequence[TripPath] = ()) -> None:
        """Each element gets its worst trip in any of `systems`. `outputs` are followed in place of the trip paths."""
        self._analysis = analysis
        self._paths = outputs or [path for path in analysis.trip_paths if path.kind is not PathKind.SOTF]
        self._keeps_doubted_trips = bool(outputs)
        self.fast_s = FAST_CYCLES * analysis.group.cycle_s
        self.zones: dict[str, SwingTrip] = {}
        """For each zone that can trip fast between the two ratios: its trip at the least angle."""
        self.overcurrent: dict[str, SwingTrip] = {}
        """For each overcurrent element that can trip fast in a stable swing: its trip with the least margin."""
        self.failing: dict[str, list[Trip]] = {}
        """For each element that a stable swing trips fast: every such trip."""
        self.doubts: dict[Doubt, None] = {}
        self.slow: dict[str, float] = {}
        """The least delay of each element that has a way to trip in 15 cycles or more."""
        for system in systems:
            self._follow_swings(system)

    def current_a(self, element: Element, system: System) -> float:
        """The current of a stable swing, in the amperes of an element's winding."""
        return system.current_a * system.kv / (self._analysis.kv(element.winding) or system.kv)

    def _follow_swings(self, system: System) -> None:
        outcome = self._analysis.trips_measuring(EARLIER_LOAD, _measure_load, self._paths).outcome
        measured: list[Element | Check] = [self._analysis.group.elements[key] for key in sorted(outcome.elements)]
        drawn, unfollowed = self._sorted_regions([*measured, *outcome.checks], system)
        if len(unfollowed) > _MOST_FORMULAS:
            self.doubts[_TOO_MANY_FORMULAS] = None
            return
        voltages_pu = [None, *self._dips_pu(outcome.checks, system)]
        timed = EARLIER_LOAD._replace(timed_at_ka_kv=system.current_a * system.kv / 1000)
        for patch, inside in _distinct_points(system, drawn):
            for check_pu, states in product(voltages_pu, product((True, False), repeat=len(unfollowed))):
                measure = partial(_measure_at_point, inside | dict(zip(map(id, unfollowed), states, strict=True)))
                self._run_logic(system, patch, timed._replace(check_pu=check_pu), measure)

    def _sorted_regions(self, measured: Sequence[Element | Check], system: System) -> tuple[list[Shape], list[Region]]:
        """The shapes that a swing is followed through, and the regions that are taken in both states instead.

        Those are the formulas, and the zones at another bus, from which the swing looks different.
        """
        drawn: list[Shape] = []
        unfollowed: list[Region] = []
        for measurement in measured:
            own_shapes = _drawn_shapes(measurement.region)
            if own_shapes and is_at_another_bus(self._analysis, measurement.winding, system):
                unfollowed.append(measurement.region)
                continue
            drawn += own_shapes
            unfollowed += [shape for shape in shapes(measurement.region) if isinstance(shape, Positive)]
        return drawn, unfollowed

    def _dips_pu(self, checks: Sequence[Check], system: System) -> list[float]:
        """A voltage just under each level that the logic checks."""
        levels_pu = set()
        for check in checks:
            kv = self._analysis.kv(check.winding) or system.kv
            for shape in shapes(check.region):
                if isinstance(shape, VoltageAbove):
                    levels_pu.add(shape.level_v / 1000 / kv * (1 - 1e-6))
        return sorted(levels_pu)

    def _run_logic(self, system: System, patch: SwingPatch, conditions: Conditions, measure: Measure) -> None:
        trips = self._analysis.trips_measuring(conditions, measure, self._paths)
        fast_possible = [possible for possible in trips.possible if self._is_fast(possible.delay_s)]
        if fast_possible and not self._keeps_doubted_trips:
            if patch.angle_deg < system.angle_deg:
                doubts = [possible.doubt for possible in fast_possible if self._can_fail(possible, trips, system)]
                self.doubts |= dict.fromkeys(doubts)
            trips = self._analysis.trips_measuring(conditions._replace(certain=True), measure, self._paths)
        for trip in _in_service(trips):
            is_timed = trips.seconds(trip, math.inf) is not None
            found = SwingTrip(trip, patch.angle_deg, is_timed, trips.load, system, patch)
            self._note(found, is_at_full_voltage=conditions.check_pu is None)

    def _can_fail(self, possible: PossibleTrip, trips: Trips, system: System) -> bool:
        """False for a doubted trip that needs more current than the swing's. A zone's detector earns no such credit."""
        if possible.lowest_a * trips.load.reference_kv <= system.current_a * system.kv * (1 + 1e-9):
            return True
        elements = self._analysis.group.elements
        fast_keys = [trip.element for trip in _in_service(trips) if self._is_fast(trip.delay_s)]
        return not all(is_plain_overcurrent(elements[key]) for key in fast_keys)

    def _note(self, found: SwingTrip, is_at_full_voltage: bool) -> None:
        trip = found.trip
        element = self._analysis.group.elements[trip.element]
        is_stable = found.angle_deg < found.system.angle_deg
        if not self._is_fast(trip.delay_s):
            self.slow[element.key] = min(self.slow.get(element.key, math.inf), trip.delay_s)
        elif element.kind is not ElementKind.OVERCURRENT:
            if element.key not in self.zones or found.angle_deg < self.zones[element.key].angle_deg:
                self.zones[element.key] = found
            if is_stable:
                self.failing.setdefault(element.key, []).append(trip)
        elif is_stable and is_at_full_voltage and is_plain_overcurrent(element):
            self._note_overcurrent(element, found)

    def _note_overcurrent(self, element: Element, found: SwingTrip) -> None:
        elements = self._analysis.group.elements
        if any(elements[other].kind is not ElementKind.OVERCURRENT for other in found.trip.joined_to):
            return  # It is a zone's fault detector.

        def headroom(swing_trip: SwingTrip) -> float:
            return swing_trip.trip.lowest_a / self.current_a(element, swing_trip.system)

        self.overcurrent[element.key] = min(found, self.overcurrent.get(element.key, found), key=headroom)
        if headroom(found) <= 1:
            self.failing.setdefault(element.key, []).append(found.trip)

    def _is_fast(self, delay_s: float) -> bool:
        return delay_s < self.fast_s * (1 - 1e-6)


def _distinct_points(system: System, drawn: Sequence[Shape]) -> Iterator[tuple[SwingPatch, dict[int, bool]]]:
    """Each different set of shapes that a swing can be inside, with the least angle at which it is."""
    seen = set()
    for angle_deg, ohm in patches(system, drawn):
        states = tuple(contains(shape, ohm) for shape in drawn)
        if states not in seen:
            seen.add(states)
            yield SwingPatch(angle_deg, ohm, drawn), dict(zip(map(id, drawn), states, strict=True))


def _in_service(trips: Trips) -> Iterator[Trip]:
    for of_element in trips.by_element.values():
        yield from (trip for trip in of_element if not trip.on_closing)
