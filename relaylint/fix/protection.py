"""What the elements of one setting group do about faults. `fix` compares this before and after its changes."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.geometry import reach_ohm
from relaylint.engine.step_zones import fault_conditions, is_unaided, step_delay_s
from relaylint.engine.trips import Trip
from relaylint.engine.wiring import reached
from relaylint.model.facility import Facility
from relaylint.model.logic import Pickup
from relaylint.model.power import phase_volts
from relaylint.model.regions import phase_deg
from relaylint.model.relay import Element, ElementKind, Group, PathKind
from relaylint.model.results import Assessment
from relaylint.model.settings import Parameter, Role

from .logic_uses import GroupLogic
from .results import Coverage

_USUAL_LINE_DEG = 75.0


def is_reverse(zone: Element) -> bool:
    return bool(zone.reach and zone.reach.reverse)


def is_line(row: Facility) -> bool:
    return row.type in ("line", "generator-tie")


def protects_transformer(relay: Assessment) -> bool:
    """True for a transformer's relay, and for that of a line which ends in one."""
    if relay.row.type in ("transformer", "step-up", "auxiliary"):
        return True
    return relay.requirement is not None and relay.requirement.protects_transformer


def has_fault_rules(relay: Assessment) -> bool:
    """Whether the rules about faults ran on a relay. Only the standards for a line's load have them."""
    return not relay.row.in_plant and any(result.load_point for result in (relay, *relay.standards))


class GroupProtection:
    def __init__(self, group: Group, row: Facility) -> None:
        self.group = group
        self._row = row
        self.line_ohm = row.apparent_ohm or row.line_ohm or group.line_ohm
        self._analysis = GroupAnalysis(group, row.side_kv, row.trip_outputs)

    @cached_property
    def logic(self) -> GroupLogic:
        return GroupLogic(self.group, self._analysis.trip_paths)

    @property
    def zones(self) -> list[Element]:
        return [element for element in self.group.elements.values() if element.kind is ElementKind.DISTANCE]

    def fault_deg(self, element: Element) -> float:
        """The angle of a bolted fault in the direction in which an element looks."""
        angle_deg = self._forward_deg(element)
        return angle_deg + 180 if is_reverse(element) else angle_deg

    def _forward_deg(self, element: Element) -> float:
        if self.line_ohm:
            return phase_deg(self.line_ohm)
        return element.reach.angle_deg if element.reach else _USUAL_LINE_DEG

    def trips(self, element: Element) -> list[Trip]:
        """The ways in which an element trips for bolted faults."""
        return self._analysis.trips_under(fault_conditions(self._forward_deg(element))).of(element)

    def step_delay_s(self, zone: Element) -> float | None:
        return step_delay_s(self.trips(zone))

    def is_delayed(self, zone: Element) -> bool:
        """Whether a zone trips unaided after a delay. One that the export does not give counts as a delay."""
        return any(trip.delay_s or trip.curves for trip in self.trips(zone) if is_unaided(trip))

    def trips_on_closing(self, element: Element) -> bool:
        return any(trip.on_closing or trip.path.kind is PathKind.SOTF for trip in self.trips(element))

    def trips_in_service(self, element: Element) -> bool:
        return any(not trip.on_closing and trip.path.kind is not PathKind.SOTF for trip in self.trips(element))

    def serves_pilot(self, zone: Element) -> bool:
        """Whether a pilot scheme trips or blocks by a zone, or may do so where the export shows no schemes."""
        paths = [path.expr for path in self.group.paths if path.kind in (PathKind.PILOT, PathKind.BLOCKING)]
        if Pickup(zone.key) in reached(self.group, paths, into_elements=False):
            return True
        if zone.reach is None or zone.reach.zone == 1:
            return False
        # Beyond zone 1, a forward zone that trips at once must be waiting for a signal.
        trips_at_once = any(is_unaided(trip) and not (trip.delay_s or trip.curves) for trip in self.trips(zone))
        return trips_at_once and not is_reverse(zone)

    def coverage(self, element: Element) -> Coverage:
        if element.kind is ElementKind.OVERCURRENT:
            only_on_closing = self.trips_on_closing(element) and not self.trips_in_service(element)
            fault_a = self._row.min_fault_a if only_on_closing else self._row.end_fault_a
            if fault_a and self._analysis.known_kv and (winding_kv := self._analysis.kv(element.winding)):
                fault_a *= self._analysis.known_kv / winding_kv
            return Coverage(pickup_a=element.pickup_a, fault_a=fault_a)
        along_line_ohm = self._supervised_reach_ohm(element, self._forward_deg(element))
        return Coverage(
            reach_ohm=along_line_ohm,
            line_pct=100 * along_line_ohm / abs(self.line_ohm) if self.line_ohm else None,
            resistive_ohm=self._supervised_reach_ohm(element, 0.0),
        )

    def _supervised_reach_ohm(self, zone: Element, forward_deg: float) -> float:
        """How far a zone trips along an angle, load areas counted. A zone that never trips has its shape's reach."""
        if not self.trips(zone):
            return reach_ohm(zone.region, forward_deg + 180 if is_reverse(zone) else forward_deg)
        trips = self._analysis.trips_under(fault_conditions(forward_deg))
        currents_a = [trip.lowest_a for trip in trips.of(zone) if trip.flow.reverse == is_reverse(zone)]
        if not currents_a:
            return 0.0
        return phase_volts(trips.load.kv(zone.winding), 1.0) / max(min(currents_a), 1e-9)


class GroupChange(NamedTuple):
    """One setting group before and after some changes."""

    number: int
    before: GroupProtection
    after: GroupProtection

    def elements(self) -> Iterator[tuple[Element, Element]]:
        """Each element as it was and as it will be."""
        for key, old in self.before.group.elements.items():
            if new := self.after.group.elements.get(key):
                yield old, new

    def reach_after_ohm(self, zone: Element, angle_deg: float) -> float:
        changed = self.after.group.elements.get(zone.key)
        return reach_ohm(changed.region, angle_deg) if changed else 0.0

    def raised(self, *roles: Role) -> Iterator[tuple[Element, Parameter]]:
        """The settings of some roles whose values rise, each with its element."""
        for old, new in self.elements():
            new_values = {parameter.setting.key: abs(parameter.value) for parameter in new.parameters}
            for parameter in old.parameters:
                if parameter.role in roles and new_values.get(parameter.setting.key, 0.0) > abs(parameter.value):
                    yield old, parameter


def protection_of(groups: Mapping[int, Group], row: Facility) -> dict[int, GroupProtection]:
    return {number: GroupProtection(group, row) for number, group in groups.items()}


def group_changes(before: Mapping[int, GroupProtection], after: Mapping[int, GroupProtection]) -> list[GroupChange]:
    return [GroupChange(number, before[number], after[number]) for number in before if number in after]
