"""What the elements of one setting group do about faults. `fix` compares this before and after its changes."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.geometry import reach_ohm
from relaylint.engine.step_zones import fault_conditions, is_unaided, step_delay_s
from relaylint.engine.trips import Trip
from relaylint.engine.wiring import reached
from relaylint.model.facility import Facility
from relaylint.model.logic import Check, Pickup
from relaylint.model.power import phase_volts
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region, phase_deg, settings_of
from relaylint.model.relay import Element, ElementKind, Group, PathKind
from relaylint.model.results import Assessment
from relaylint.model.settings import Parameter, Role, Setting

from .logic_uses import GroupLogic
from .results import Coverage

_ROUNDING = 1e-6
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


def settings_in_use(group: Group) -> dict[str, Setting]:
    """The numbers and equations on which the group's trips and outputs depend, by key."""
    settings: list[Setting | None] = []
    for expr in reached(group, [path.expr for path in group.paths]):
        if isinstance(expr, Check):
            settings += settings_of(expr.region)
        elif isinstance(expr, Pickup):
            settings += [parameter.setting for parameter in group.elements[expr.element].parameters]
    settings += [signal.setting for signal in group.signals.values()]
    return {setting.key: setting for setting in settings if setting and setting.text}


def _is_on_closing(trip: Trip) -> bool:
    return trip.on_closing or trip.path.kind is PathKind.SOTF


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
        return any(map(_is_on_closing, self.trips(element)))

    def trips_in_service(self, element: Element) -> bool:
        return not all(map(_is_on_closing, self.trips(element)))

    def supervising_regions(self, element: Element) -> set[Region]:
        """The load areas, and other measured conditions, that an element's own supervision reads."""
        return {expr.region for expr in reached(self.group, [element.supervision]) if isinstance(expr, Check)}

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
        along_line_ohm = self.tripping_reach_ohm(element, self.fault_deg(element))
        return Coverage(
            reach_ohm=along_line_ohm,
            line_pct=100 * along_line_ohm / abs(self.line_ohm) if self.line_ohm else None,
            resistive_ohm=self.tripping_reach_ohm(element, 180.0 if is_reverse(element) else 0.0),
        )

    def tripping_reach_ohm(self, zone: Element, angle_deg: float) -> float:
        """How far a zone trips along an angle, load areas counted. A zone that never trips has its shape's reach."""
        if not self.trips(zone):
            return reach_ohm(zone.region, angle_deg)
        outcome = self._analysis.trips_under(fault_conditions(angle_deg - 180 if is_reverse(zone) else angle_deg))
        trips = [trip for trip in outcome.of(zone) if trip.flow.reverse == is_reverse(zone)]
        if self.trips_in_service(zone):
            # Switch-on-to-fault may bypass the supervision, but it is armed only just after closing.
            trips = [trip for trip in trips if not _is_on_closing(trip)]
        if not trips:
            return 0.0
        lowest_a = min(trip.lowest_a for trip in trips)
        return phase_volts(outcome.load.kv(zone.winding), 1.0) / max(lowest_a, 1e-9)


def is_shorter(first_ohm: float, second_ohm: float) -> bool:
    return first_ohm < second_ohm * (1 - _ROUNDING)


class ReachChange(NamedTuple):
    old_ohm: float
    new_ohm: float

    @property
    def is_cut(self) -> bool:
        return is_shorter(self.new_ohm, self.old_ohm)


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

    def shape_reach(self, zone: Element, angle_deg: float) -> ReachChange:
        """How far a zone's own characteristic reaches along an angle."""
        changed = self.after.group.elements.get(zone.key)
        return ReachChange(reach_ohm(zone.region, angle_deg), reach_ohm(changed.region, angle_deg) if changed else 0.0)

    def tripping_reach(self, zone: Element, angle_deg: float) -> ReachChange:
        """How far a zone trips along an angle. A wide load area shortens this, although the zone's shape stays."""
        old_ohm = self.before.tripping_reach_ohm(zone, angle_deg)
        changed = self.after.group.elements.get(zone.key)
        if changed is None or (self.before.trips(zone) and not self.after.trips(changed)):
            return ReachChange(old_ohm, 0.0)
        return ReachChange(old_ohm, self.after.tripping_reach_ohm(changed, angle_deg))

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
