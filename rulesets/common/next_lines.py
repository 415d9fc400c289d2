"""The part of `zone-grading` that compares a relay's zones with those of the next lines, at the remote station."""

from collections.abc import Iterator, Sequence

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.geometry import reach_ohm
from relaylint.engine.step_zones import fault_conditions, step_delay_s
from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg, polar
from relaylint.model.relay import Element, ElementKind, Group
from relaylint.model.results import Finding
from relaylint.model.standard import Case, OtherRelays
from relaylint.model.words import duration, figure

from .coverage import STEP_TOLERANCE, coverage, ends_at_a_bus, is_reverse, own_line_ohm
from .findings import finding_on
from .judged import JudgedGroup
from .rules.zone_grading import NAME, SEVERITY, StepZone, step_zones

_NOTES = (
    "both may trip for a fault on the next line beyond its zone 1",
    "this test ignores infeed at the remote bus, which shortens the reach",
)


class _NextRelay(NamedTuple):
    """One setting group of a relay on a next line."""

    id: str
    zone_1_ohm: complex
    """Where its zone 1 ends, seen from its own bus."""
    zone_2_delay_s: float


def check(own: Sequence[JudgedGroup], circuit: OtherRelays) -> Iterator[Finding]:
    overreaching = {judged: _overreaching_zones(judged) for judged in own}
    if circuit.next_lines is None or not any(overreaching.values()):
        return
    others = circuit.next_lines()
    if others.unread:
        row = own[0].facility
        message = "the zones are not compared with a relay of a next line that could not be read"
        yield Finding(NAME, SEVERITY, message, path=row.table, line=row.row)
    next_relays: list[_NextRelay] = []
    for case in others.cases:
        next_relays += _groups_of(case)
    for judged, zones in overreaching.items():
        for zone in zones:
            yield from _check_zone(judged, zone, next_relays)


def _overreaching_zones(judged: JudgedGroup) -> list[StepZone]:
    line_ohm = own_line_ohm(judged)
    if not line_ohm or not ends_at_a_bus(judged):
        return []
    return [zone for zone in step_zones(judged, line_ohm) if zone.line_share > 1]


def _forward_zone(group: Group, number: int) -> Element | None:
    for element in group.elements.values():
        is_forward_zone = element.kind is ElementKind.DISTANCE and not is_reverse(element)
        if is_forward_zone and element.reach and element.reach.zone == number:
            return element
    return None


def _groups_of(case: Case) -> list[_NextRelay]:
    """Worked out once for a neighbour, since each line into its station asks."""
    groups: list[_NextRelay] | None = case.recent.find(_NextRelay) if case.recent else None
    if groups is None:
        groups = list(filter(None, (_next_relay(case, group) for group in case.groups.values())))
        if case.recent:
            case.recent.keep(_NextRelay, groups)
    return groups


def _next_relay(case: Case, group: Group) -> _NextRelay | None:
    """None for a group that lacks a zone 1, or a zone 2 with a step timer."""
    zone_1, zone_2 = _forward_zone(group, 1), _forward_zone(group, 2)
    if zone_1 is None or zone_1.reach is None or zone_2 is None:
        return None
    row = case.facility
    line_ohm = row.line_ohm or group.line_ohm
    angle_deg = phase_deg(line_ohm) if line_ohm else zone_1.reach.angle_deg
    trips = GroupAnalysis(group, row.side_kv, row.trip_outputs).trips_under(fault_conditions(angle_deg))
    delay_s = step_delay_s(trips.of(zone_2))
    if delay_s is None:
        return None
    zone_1_ohm = polar(zone_1.reach.unextended * reach_ohm(zone_1.region, angle_deg), angle_deg)
    return _NextRelay(case.id, zone_1_ohm, delay_s)


def _check_zone(judged: JudgedGroup, zone: StepZone, next_relays: Sequence[_NextRelay]) -> Iterator[Finding]:
    """Names each relay once, with its slowest setting group."""
    line_ohm = own_line_ohm(judged) or 0j
    slowest: dict[str, _NextRelay] = {}
    for relay in sorted(next_relays, key=lambda relay: relay.zone_2_delay_s):
        reaches_past = coverage(zone.element.region, line_ohm + relay.zone_1_ohm) > 1 + STEP_TOLERANCE
        if reaches_past and zone.delay_s <= relay.zone_2_delay_s * (1 + 1e-6):
            slowest[relay.id] = relay
    for relay in slowest.values():
        message = (
            f"{zone.element.label} reaches past zone 1 of {relay.id}, which ends "
            f"{figure(abs(line_ohm + relay.zone_1_ohm), 3)} ohm away, and is no slower than its zone 2: "
            f"{duration(zone.delay_s)}, against {duration(relay.zone_2_delay_s)}"
        )
        yield finding_on(judged, NAME, SEVERITY, message, zone.element, *_NOTES)
