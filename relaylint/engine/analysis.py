"""The engine's entrance: one setting group, and how its elements trip under given conditions of load."""

from collections.abc import Collection, Container, Iterator, Sequence
from functools import cached_property

from relaylint.model.logic import Check, Pickup
from relaylint.model.regions import CurrentAbove, Region, shapes
from relaylint.model.relay import Element, Group, PathKind, TripPath

from .compiling import compiled_logic
from .evaluation import outcome
from .geometry import intersection, solve
from .load import Load, Measure
from .network import LogicNetwork
from .trip_contacts import is_operated_by_trip_bit
from .trips import Conditions, Trip
from .wiring import reached

_TRIPPING = (PathKind.TRIP, PathKind.PILOT, PathKind.SOTF)
_NOMINAL_KV_UNKNOWN = 1.0
_ANY_LOAD = Conditions(voltage_pu=1.0, angles_deg=(0.0,), exempt_delay_s=0.0)


class Trips:
    """How each element trips, under one set of conditions."""

    def __init__(
        self, load: Load, paths: Sequence[TripPath], left_out: Container[str] = (), permission: Region | None = None
    ) -> None:
        self.load = load
        self.outcome = outcome(load, paths)
        """Everything that the engine found, including what is exempt or left out."""
        exempt_s = load.conditions.exempt_delay_s
        self.possible = [
            possible
            for possible in self.outcome.possible
            if possible.delay_s < exempt_s and possible.element not in left_out
        ]
        self.too_slow = {trip.element for trip in self.outcome.trips if trip.delay_s >= exempt_s}
        """The elements with a way to trip that is exempt for its delay."""
        self.pilot_only = _tripping_only_by_pilot(self.outcome.trips)
        self.by_element: dict[str, list[Trip]] = {}
        """The trips that count, by the key of their element."""
        for trip in self.outcome.trips:
            if permission and trip.element in self.pilot_only:
                trip = self._where_permitted(trip, permission)
            if trip.currents and trip.delay_s < exempt_s and trip.element not in left_out:
                self.by_element.setdefault(trip.element, []).append(trip)
        self._paths = paths
        self._left_out = left_out
        self._drivers_of_path: dict[int, dict[str, list[Trip]]] = {}

    def _where_permitted(self, trip: Trip, permission: Region) -> Trip:
        winding = self.load.network.group.elements[trip.element].winding
        ray = self.load.rays(winding)[self.load.flows.index(trip.flow)]
        return trip._replace(currents=intersection(trip.currents, solve(permission, ray)))

    def of(self, element: Element) -> list[Trip]:
        return self.by_element.get(element.key, [])

    def in_service(self, element: Element) -> list[Trip]:
        """The element's trips that need no closing of the breaker."""
        return [trip for trip in self.of(element) if not trip.on_closing]

    def pickups(self, element: Element) -> Sequence[Trip]:
        """Where the element picks up, whether or not it trips."""
        return outcome(self.load, [TripPath(element.key, PathKind.TRIP, Pickup(element.key))]).trips

    def driving(self, kind: PathKind) -> Iterator[tuple[TripPath, Element, list[Trip]]]:
        """For each path of this kind that does not trip: the elements through which load drives it, and how."""
        group = self.load.network.group
        trip_paths = set(map(id, self._paths))
        for path in group.paths:
            if path.kind is not kind or id(path) in trip_paths:
                continue
            if id(path) not in self._drivers_of_path:
                self._drivers_of_path[id(path)] = self._drivers(path)
            for key, trips in self._drivers_of_path[id(path)].items():
                yield path, group.elements[key], trips

    def _drivers(self, path: TripPath) -> dict[str, list[Trip]]:
        if not self.load.network.reads_element(path.expr):
            return {}
        by_element: dict[str, list[Trip]] = {}
        for trip in outcome(self.load, [path]).trips:
            if trip.element not in self._left_out:
                by_element.setdefault(trip.element, []).append(trip)
        return by_element

    def seconds(self, trip: Trip, current_a: float) -> float | None:
        """The longest time to trip at a current in the element's winding. None if a curve is unknown."""
        winding = self.load.network.group.elements[trip.element].winding
        ka_kv = current_a * self.load.kv(winding) / 1000
        curves_s = [self.load.curve_seconds(timing, ka_kv) for timing in trip.curves]
        if None in curves_s:
            return None
        return trip.delay_s + sum(filter(None, curves_s))


def _tripping_only_by_pilot(trips: Sequence[Trip]) -> set[str]:
    by_pilot = {trip.element for trip in trips if trip.path.kind is PathKind.PILOT}
    if not by_pilot:
        return by_pilot
    return by_pilot - {trip.element for trip in trips if trip.path.kind is not PathKind.PILOT}


class GroupAnalysis:
    """One setting group, ready to be asked about any load."""

    def __init__(
        self,
        group: Group,
        kv: float | None,
        trip_outputs: Collection[str] = (),
        left_out: Container[str] = (),
        permission: Region | None = None,
        thermal_models_exempt: bool = True,
    ) -> None:
        """`kv` is the nominal voltage, if known. `permission` is where the remote end lets a pilot zone trip."""
        self.group = group
        self.permission = permission
        self.trip_paths = _trip_paths(group, trip_outputs)
        self.winding_kv = {name: winding.kv.primary for name, winding in group.windings.items() if winding.kv}
        self.known_kv = kv or self._kv_in_settings()
        self._left_out = left_out
        self._thermal_models_exempt = thermal_models_exempt
        self._network: LogicNetwork | None = None
        self._evaluated: dict[Conditions, Trips] = {}

    def _kv_in_settings(self) -> float | None:
        from_pt_ratios = [winding.pt_nominal_kv for winding in self.group.windings.values()]
        return next(filter(None, [*self.winding_kv.values(), *from_pt_ratios]), None)

    def trips_under(self, conditions: Conditions) -> Trips:
        trips = self._evaluated.get(conditions)
        if trips is None:
            trips = Trips(self._load_under(conditions), self.trip_paths, self._left_out, self.permission)
            self._evaluated[conditions] = trips
        return trips

    def trips_measuring(
        self, conditions: Conditions, measure: Measure, paths: Sequence[TripPath] | None = None
    ) -> Trips:
        """The trips when the caller says where each region is entered, as for a fault or a point of a swing.

        For example, this treats every region as twice its size, except under the load that goes before:

            def measure(query: RegionQuery) -> Solution:
                return query.under_load(query.region if query.is_earlier_load else doubled(query.region))

        `paths` are the trip paths unless given. The remote end's permission, which holds for load, is not applied.
        """
        load = self._load_under(conditions, measure)
        return Trips(load, self.trip_paths if paths is None else paths, self._left_out)

    def is_operated_by_trip_bit(self, output: TripPath) -> bool:
        """Whether a trip bit also operates an output with no current flowing, so that the output probably trips.

        It does in `OUT101 = TRIP + 67P2T`, and does not in the breaker-failure logic `OUT106 = TRIP * 50P3`.
        """
        return is_operated_by_trip_bit(self._load_under(_ANY_LOAD), output)

    def _load_under(self, conditions: Conditions, measure: Measure | None = None) -> Load:
        if self._network is None:
            self._network = compiled_logic(self.group, self.trip_paths, self._thermal_models_exempt)
        return Load(self._network, conditions, self.known_kv or _NOMINAL_KV_UNKNOWN, self.winding_kv, measure)

    def kv(self, winding: str) -> float | None:
        return self.winding_kv.get(winding, self.known_kv)

    @cached_property
    def checks(self) -> list[Check]:
        """Every measurement that supervises something in the group."""
        roots = [path.expr for path in self.group.paths] + [Pickup(key) for key in self.group.elements]
        return [expr for expr in reached(self.group, roots) if type(expr) is Check]

    @property
    def has_limits(self) -> bool:
        """False where no nominal voltage is known, and some limit would depend on it."""
        if self.known_kv:
            return True
        regions = [element.region for element in self.group.elements.values()]
        regions += [check.region for check in self.checks]
        return all(map(_needs_no_voltage, regions))


def _needs_no_voltage(region: Region) -> bool:
    return all(isinstance(shape, CurrentAbove) for shape in shapes(region))


def _trip_paths(group: Group, listed_outputs: Collection[str]) -> list[TripPath]:
    """The paths that always trip, and the output contacts that the reader or the facilities table says do."""
    names = listed_outputs if group.trip_outputs is None else group.trip_outputs.names
    if not names:
        return [path for path in group.paths if path.kind in _TRIPPING]
    outputs = {name.upper() for name in names}
    return [path for path in group.paths if path.kind in _TRIPPING or path.name.upper() in outputs]
