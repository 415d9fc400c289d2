"""The zones at the two ends of a line do not fit together.

Two things are compared. A reverse blocking zone must see every fault behind its bus that the other end's pilot zone
sees. And the two ends' underreaching zones must meet. Any setting group of the other end may be active, so its least
favourable one counts.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, Group, PathKind
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.standard import Case, OtherRelays
from relaylint.model.words import figure, folded

from ..coverage import STEP_TOLERANCE, coverage, ends_at_a_bus, is_reverse, own_line_ohm, unaided_coverage, zones_on
from ..findings import finding_on
from ..judged import JudgedGroup

NAME = "pilot-coordination"
SEVERITY = Severity.WARNING

_OVERTRIP_NOTE = "for a fault between the two reaches nothing blocks the scheme, and the line trips"


class _ZoneCoverage(NamedTuple):
    element: Element
    line_share: float
    """How far the zone reaches, as a fraction of the line. A blocking zone's is measured backwards."""


def check(own: Sequence[JudgedGroup], circuit: OtherRelays) -> Iterator[Finding]:
    """`own` holds the setting groups of the relay at this end."""
    if not (circuit.cases or circuit.far_ends):
        return
    line_ohms = _groups_to_compare(own)
    if not line_ohms:
        return
    # Reading the other end's files is slow, so it waits until a group is known to need them.
    others = circuit.far_ends() if circuit.far_ends and not circuit.cases else circuit
    facility = own[0].facility
    if others.unread:
        message = "the zones are not compared with a relay of the circuit that could not be read"
        yield Finding(NAME, Severity.NOTE, message, path=facility.table, line=facility.row)
    station = folded(facility.station)
    for remote in others.cases:
        if station and folded(remote.facility.station) == station:
            continue
        for judged, line_ohm in line_ohms.items():
            # A change at either end can spoil the blocking, so both ends report it.
            yield from _check_own_blocking_zone(judged, remote, line_ohm)
            yield from _check_own_pilot_zone(judged, remote, line_ohm)
            yield from _check_underreaching_zones(judged, remote, line_ohm)


def _groups_to_compare(own: Sequence[JudgedGroup]) -> dict[JudgedGroup, complex]:
    """The groups that rely on the other end's zones, each with its line's impedance."""
    line_ohms = {}
    for judged in own:
        line_ohm = own_line_ohm(judged)
        if not line_ohm or not ends_at_a_bus(judged):
            continue
        if judged.group.pilot or _covers_under_half(judged.group, line_ohm):
            line_ohms[judged] = line_ohm
    return line_ohms


def _covers_under_half(group: Group, line_ohm: complex) -> bool:
    """Whether the longest underreaching zone leaves more than half of the line to the other end."""
    shares = [unaided_coverage(zone, line_ohm) for zone in group.elements.values() if zone.reach]
    longest_share = max((share for share in shares if share < 1), default=0.0)
    return 0 < longest_share < 0.5


def _check_own_blocking_zone(judged: JudgedGroup, remote: Case, line_ohm: complex) -> Iterator[Finding]:
    blocking = _blocking_zone(judged.group, line_ohm)
    if blocking is None:
        return
    pilot = _longest(_in_each_group(remote, _pilot_zone, line_ohm))
    if pilot is None or not _outreaches(pilot, blocking):
        return
    message = (
        f"{blocking.element.label} blocks for faults up to {_ohms(blocking.line_share, line_ohm)} behind this end, "
        f"but {pilot.element.label} of {remote.id} reaches {_ohms(pilot.line_share - 1, line_ohm)} past it"
    )
    finding = finding_on(judged, NAME, SEVERITY, message, blocking.element, _OVERTRIP_NOTE)
    yield finding._replace(margin=_blocking_margin(pilot, blocking))


def _check_own_pilot_zone(judged: JudgedGroup, remote: Case, line_ohm: complex) -> Iterator[Finding]:
    pilot = _pilot_zone(judged.group, line_ohm)
    if pilot is None:
        return
    blocking = _shortest(_in_each_group(remote, _blocking_zone, line_ohm))
    if blocking is None or not _outreaches(pilot, blocking):
        return
    message = (
        f"{pilot.element.label} reaches {_ohms(pilot.line_share - 1, line_ohm)} past the other end, "
        f"but {blocking.element.label} of {remote.id} blocks only up to {_ohms(blocking.line_share, line_ohm)}"
    )
    finding = finding_on(judged, NAME, SEVERITY, message, pilot.element, _OVERTRIP_NOTE)
    yield finding._replace(margin=_blocking_margin(pilot, blocking))


def _check_underreaching_zones(judged: JudgedGroup, remote: Case, line_ohm: complex) -> Iterator[Finding]:
    if (judged.facility.terminals or 2) != 2:
        return
    near = _underreaching_zone(judged.group, line_ohm)
    if near is None:
        return
    far = _shortest(_in_each_group(remote, _underreaching_zone, line_ohm))
    if far is None or near.line_share + far.line_share >= 1 - STEP_TOLERANCE:
        return
    message = (
        f"{near.element.label} covers {100 * near.line_share:.0f}% of the line, "
        f"and {far.element.label} of {remote.id} covers {100 * far.line_share:.0f}% from the other end"
    )
    note = "neither end's underreaching zone sees a fault between them"
    yield finding_on(judged, NAME, SEVERITY, message, near.element, note)


def _outreaches(pilot: _ZoneCoverage, blocking: _ZoneCoverage) -> bool:
    """A pilot zone of 150% of the line, for example, outreaches a blocking zone of less than 50% at the other end."""
    return 1 + blocking.line_share < pilot.line_share * (1 - STEP_TOLERANCE)


def _blocking_margin(pilot: _ZoneCoverage, blocking: _ZoneCoverage) -> Margin:
    return Margin(100 * (1 + blocking.line_share) / pilot.line_share, 100, "%")


def _ohms(line_share: float, line_ohm: complex) -> str:
    return f"{figure(line_share * abs(line_ohm), 3)} ohm"


def _pilot_zone(group: Group, line_ohm: complex) -> _ZoneCoverage | None:
    # A permissive underreaching scheme needs no blocking: only faults on the line key it.
    if not group.pilot or group.pilot.scheme == "PUTT":
        return None
    zones = [zone for zone in zones_on(group, PathKind.PILOT) if not is_reverse(zone)]
    return _longest(_ZoneCoverage(zone, coverage(zone.region, line_ohm)) for zone in zones)


def _blocking_zone(group: Group, line_ohm: complex) -> _ZoneCoverage | None:
    zones = [zone for zone in zones_on(group, PathKind.BLOCKING) if is_reverse(zone)]
    return _longest(_ZoneCoverage(zone, coverage(zone.region, -line_ohm)) for zone in zones)


def _underreaching_zone(group: Group, line_ohm: complex) -> _ZoneCoverage | None:
    zones = [zone for zone in zones_on(group, PathKind.TRIP, PathKind.PILOT) if not is_reverse(zone)]
    coverages = [_ZoneCoverage(zone, unaided_coverage(zone, line_ohm)) for zone in zones]
    return _longest(zone for zone in coverages if 0 < zone.line_share < 1)


def _in_each_group(
    relay: Case, find_zone: Callable[[Group, complex], _ZoneCoverage | None], line_ohm: complex
) -> Iterator[_ZoneCoverage]:
    for group in relay.groups.values():
        if zone := find_zone(group, line_ohm):
            yield zone


def _longest(zones: Iterable[_ZoneCoverage]) -> _ZoneCoverage | None:
    return max(zones, key=lambda zone: zone.line_share, default=None)


def _shortest(zones: Iterable[_ZoneCoverage]) -> _ZoneCoverage | None:
    return min(zones, key=lambda zone: zone.line_share, default=None)
