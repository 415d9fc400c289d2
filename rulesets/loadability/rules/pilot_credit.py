"""The credit for a permissive pilot scheme, which trips only on load that both ends of the line see.

The credit holds only if nothing but the remote end's zones can give permission: no echo, and no weak-infeed logic.
"""

from collections.abc import Iterator, Sequence

from relaylint.engine.geometry import seen_from_remote_end
from relaylint.engine.wiring import reached
from relaylint.model.figures import Ground
from relaylint.model.logic import Pickup
from relaylint.model.regions import AnyOf, Region
from relaylint.model.relay import Element, PathKind
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Setting
from relaylint.model.words import folded, listed

from ...registry import severity_of
from ..group import LoadabilityGroup

NAME = "pilot-credit"
SEVERITY = severity_of(NAME)


_Relay = Sequence[LoadabilityGroup]
"""The setting groups of one relay."""


def check(own: _Relay, circuit: Sequence[_Relay], unread: int) -> tuple[Region | None, Finding]:
    """Returns the impedances for which the remote end gives permission, and a finding on whether the credit holds.

    The region is None if the credit is refused. `circuit` holds the circuit's other relays, and `unread` counts
    those that could not be built.
    """
    facility = own[0].facility

    def finding(severity: Severity, message: str) -> Finding:
        return Finding(NAME, severity, message, path=facility.table, line=facility.row)

    keying = keying_groups(own[0], circuit)
    refusal = _refusal_by_circuit(own[0], circuit, unread) or _refusal_by_schemes(own, keying)
    if refusal:
        return None, finding(SEVERITY, f"the pilot credit does not hold: {refusal}")
    assert facility.line_ohm
    permission = _permission_region(keying, facility.line_ohm)
    if labels := _labels_of_elements_tripping_otherwise(own):
        message = f"the pilot credit does not hold for {listed(labels)}, which also trips in another way"
        return permission, finding(SEVERITY, message)
    remote_ids = listed(dict.fromkeys(judged.case.id for judged in keying))
    message = f"the pilot credit holds: the scheme trips only where {remote_ids} sees the load too"
    return permission, finding(Severity.NOTE, message)


def keying_groups(own: LoadabilityGroup, circuit: Sequence[_Relay]) -> list[LoadabilityGroup]:
    """The setting groups at the remote end that have a pilot scheme, and so can send permission."""
    keying = []
    for relay in _remote_relays(own, circuit):
        keying += [judged for judged in relay if judged.group.pilot]
    return keying


def grounds(own: LoadabilityGroup, keying: Sequence[LoadabilityGroup]) -> Iterator[Ground]:
    """The settings of both ends that the credit rests on."""
    if not keying:
        return
    for judged in (own, *keying):
        pilot = judged.group.pilot
        if not pilot:
            continue
        settings = list(pilot.settings)
        settings += [path.setting for path in judged.trip_paths if path.kind is PathKind.PILOT and path.setting]
        if judged is own:
            end = "this end"
        else:
            end = f"the remote end, {judged.case.id},"
            settings += _settings_that_size_pilot_zones(judged)
        text = f"pilot credit: {end} has {pilot.scheme} with no echo or weak-infeed logic"
        yield Ground(text, tuple(dict.fromkeys(settings)))


def _settings_that_size_pilot_zones(judged: LoadabilityGroup) -> Iterator[Setting]:
    for zone in _pilot_elements(judged):
        for parameter in zone.parameters:
            yield parameter.setting
    for winding in judged.group.windings.values():
        for ratio in (winding.ct, winding.pt):
            if ratio:
                yield ratio.setting


def _remote_relays(own: LoadabilityGroup, circuit: Sequence[_Relay]) -> list[_Relay]:
    """The circuit's relays at other stations; all of them if the row names no station."""
    station = folded(own.facility.station)
    return [relay for relay in circuit if not station or folded(relay[0].facility.station) != station]


def _pilot_elements(judged: LoadabilityGroup) -> Iterator[Element]:
    """Every element that the pilot equations read.

    The list of trips would not do: the remote end sees the load at another angle than the test angle.
    """
    equations = [path.expr for path in judged.trip_paths if path.kind is PathKind.PILOT]
    for term in reached(judged.group, equations, into_elements=False):
        if isinstance(term, Pickup) and term.element in judged.worst.outcome.elements:
            yield judged.group.elements[term.element]


def _permission_region(keying: Sequence[LoadabilityGroup], line_ohm: complex) -> Region:
    """The remote end's pilot zones, drawn in this end's impedance plane."""
    regions = []
    for judged in keying:
        regions += [seen_from_remote_end(zone.region, line_ohm) for zone in _pilot_elements(judged)]
    return AnyOf(tuple(dict.fromkeys(regions)))


def _labels_of_elements_tripping_otherwise(own: _Relay) -> list[str]:
    """Names the pilot elements that also trip without permission, such as through a zone timer."""
    labels = []
    for judged in own:
        labels += [zone.label for zone in _pilot_elements(judged) if zone.key not in judged.worst.pilot_only]
    return list(dict.fromkeys(labels))


def _refusal_by_circuit(own: LoadabilityGroup, circuit: Sequence[_Relay], unread: int) -> str:
    """Why the circuit, as the table describes it, cannot have the credit; empty if it can."""
    remote_relays = _remote_relays(own, circuit)
    remote_stations = {folded(relay[0].facility.station) or relay[0].case.id for relay in remote_relays}
    if (own.facility.terminals or 2) > 2 or len(remote_stations) > 1:
        return "the line has more than two terminals, or its rows do not tell their `station`"
    if unread:
        return "another relay of the circuit could not be judged"
    if not remote_relays:
        return "the table has no relay at the other end, in a row of the same `circuit` and another `station`"
    if not own.facility.line_ohm:
        return "the table does not give `line_r_ohm` and `line_x_ohm`"
    return ""


def _refusal_by_schemes(own: _Relay, keying: Sequence[LoadabilityGroup]) -> str:
    """Why the pilot schemes of the two ends do not earn the credit; empty if they do."""
    if refusal := _refusal_at_end(own, "this end") or _refusal_at_end(keying, "the other end"):
        return refusal
    if any(judged.doubts or judged.group.doubts for judged in keying):
        return "the logic at the other end could not be read whole"
    return ""


def _refusal_at_end(groups: Sequence[LoadabilityGroup], end: str) -> str:
    if not any(judged.group.pilot for judged in groups):
        return f"no pilot scheme is enabled at {end}"
    for judged in groups:
        pilot = judged.group.pilot
        if pilot and not pilot.permissive:
            return f"{pilot.scheme} at {end} is no permissive overreaching or unblocking scheme"
        if pilot and pilot.modified_by:
            return f"{end} has {pilot.modified_by} in group {judged.number}"
    return ""
