"""The engine's entrance: one setting group, and how its elements trip under given conditions of load."""

from collections.abc import Collection, Container, Iterator, Sequence
from functools import cached_property

from relaylint.model.logic import Check, Pickup
from relaylint.model.regions import CurrentAbove, Region, shapes
from relaylint.model.relay import Element, Group, PathKind, TripPath

from .circuit import LogicNetwork
from .evaluation import outcome
from .geometry import intersection, solve
from .load import Load, Measure
from .trips import Conditions, Trip
from .wiring import reached

_TRIPPING = (PathKind.TRIP, PathKind.PILOT, PathKind.SOTF)
_NOMINAL_KV_UNKNOWN = 1.0


class Trips:
    """How each element trips, under one set of conditions."""

    def __init__(
        self, load: Load, paths: Sequence[TripPath], left_out: Container[str] = (), permission: Region | None = None
    ) -> None:
        self.load, self._paths, self._left_out = load, paths, left_out
        self._drivers: dict[int, dict[str, list[Trip]]] = {}
        self.outcome = found = outcome(load, paths)
        exempt_s = load.conditions.exempt_delay_s
        self.possible = [one for one in found.possible if one.delay_s < exempt_s]
        self.too_slow = {trip.element for trip in found.trips if trip.delay_s >= exempt_s}
        """Elements with a way to trip that is exempt for its delay."""
        self.pilot_only = {trip.element for trip in found.trips if trip.path.kind is PathKind.PILOT}
        self.pilot_only.difference_update(trip.element for trip in found.trips if trip.path.kind is not PathKind.PILOT)
        self.by_element: dict[str, list[Trip]] = {}
        for trip in found.trips:
            if permission and trip.element in self.pilot_only:
                ray = load.rays(load.circuit.group.elements[trip.element].winding)[load.flows.index(trip.flow)]
                trip = trip._replace(currents=intersection(trip.currents, solve(permission, ray)))
            if trip.currents and trip.delay_s < exempt_s and trip.element not in left_out:
                self.by_element.setdefault(trip.element, []).append(trip)

    def of(self, element: Element) -> list[Trip]:
        return self.by_element.get(element.key, [])

    def in_service(self, element: Element) -> list[Trip]:
        """The element's trips that need no closing of the breaker."""
        return [trip for trip in self.of(element) if not trip.on_closing]

    def pickups(self, element: Element) -> Sequence[Trip]:
        """Where the element picks up, whether or not it trips."""
        return outcome(self.load, [TripPath(element.key, PathKind.TRIP, Pickup(element.key))]).trips

    def driving(self, kind: PathKind) -> Iterator[tuple[TripPath, Element, list[Trip]]]:
        """The elements through which load drives each path of this kind that does not trip."""
        group = self.load.circuit.group
        for path in group.paths:
            if path.kind is kind and not any(path is one for one in self._paths):
                for key, trips in self._driven(path).items():
                    yield path, group.elements[key], trips

    def _driven(self, path: TripPath) -> dict[str, list[Trip]]:
        if id(path) not in self._drivers:
            found = self._drivers[id(path)] = {}
            for trip in outcome(self.load, [path]).trips if self.load.circuit.reads_element(path.expr) else ():
                if trip.element not in self._left_out:
                    found.setdefault(trip.element, []).append(trip)
        return self._drivers[id(path)]

    def seconds(self, trip: Trip, current_a: float) -> float | None:
        """The time to trip at a current in the element's winding, at most; None if a curve is unknown."""
        ka_kv = current_a * self.load.kv(self.load.circuit.group.elements[trip.element].winding) / 1000
        times = [self.load.curve_seconds(timing, ka_kv) for timing in trip.curves]
        return None if None in times else trip.delay_s + sum(filter(None, times))


class GroupAnalysis:
    def __init__(
        self,
        group: Group,
        kv: float | None,
        trip_outputs: Collection[str] = (),
        left_out: Container[str] = (),
        permission: Region | None = None,
        thermal_models_exempt: bool = True,
    ) -> None:
        """`kv` is the nominal voltage, if known; `permission` is where the remote end lets a pilot zone trip."""
        self.group, self.permission, self._left_out = group, permission, left_out
        outputs = {name.upper() for name in (trip_outputs if group.trip_outputs is None else group.trip_outputs.names)}
        self.trip_paths = [path for path in group.paths if path.kind in _TRIPPING or path.name.upper() in outputs]
        self.winding_kv = {name: winding.kv.primary for name, winding in group.windings.items() if winding.kv}
        by_pt = (winding.pt_nominal_kv for winding in group.windings.values())
        self.known_kv = kv or next(filter(None, (*self.winding_kv.values(), *by_pt)), None)
        self._circuit = LogicNetwork(group, thermal_models_exempt)
        self._evaluated: dict[Conditions, Trips] = {}

    def trips_under(self, conditions: Conditions) -> Trips:
        if conditions not in self._evaluated:
            load = Load(self._circuit, conditions, self.known_kv or _NOMINAL_KV_UNKNOWN, self.winding_kv)
            self._evaluated[conditions] = Trips(load, self.trip_paths, self._left_out, self.permission)
        return self._evaluated[conditions]

    def trips_measuring(
        self, conditions: Conditions, measure: Measure, paths: Sequence[TripPath] | None = None
    ) -> Trips:
        """The trips when the caller says where each region is entered, as for a fault or a point of a swing.

        For example, this treats every region as twice its size, except under the load that goes before:

            def measure(query: RegionQuery) -> Solution:
                return query.under_load(query.region if query.is_earlier_load else doubled(query.region))

        `paths` are the trip paths unless given. The remote end's permission, which holds for load, is not applied.
        """
        load = Load(self._circuit, conditions, self.known_kv or _NOMINAL_KV_UNKNOWN, self.winding_kv, measure)
        return Trips(load, self.trip_paths if paths is None else paths, self._left_out)

    def kv(self, winding: str) -> float | None:
        return self.winding_kv.get(winding, self.known_kv)

    @cached_property
    def checks(self) -> list[Check]:
        """Every measurement that supervises something in the group."""
        roots = [*(path.expr for path in self.group.paths), *map(Pickup, self.group.elements)]
        return [expr for expr in reached(self.group, roots) if isinstance(expr, Check)]

    @property
    def has_limits(self) -> bool:
        """False where no nominal voltage is known, and some limit would depend on it."""
        if self.known_kv:
            return True
        regions = [element.region for element in self.group.elements.values()]
        regions += [check.region for check in self.checks]
        return all(isinstance(shape, CurrentAbove) for region in regions for shape in shapes(region))
