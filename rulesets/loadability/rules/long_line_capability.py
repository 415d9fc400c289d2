"""States what a long line can carry behind its relays, which becomes its rating."""

from collections.abc import Iterator, Sequence

from relaylint.model.figures import Capability
from relaylint.model.results import Finding
from relaylint.model.words import amperes

from ...common.coverage import tripping_zones
from ...common.findings import element_finding
from ...registry import severity_of
from ..capability import ElementLimit
from ..group import LoadabilityGroup
from ..long_lines import full_reach_capability_a, has_torque_angle, line_requirement, long_line_ohm

NAME = "long-line-capability"
SEVERITY = severity_of(NAME)


def check(
    own: LoadabilityGroup, circuit: Sequence[LoadabilityGroup], capability: Capability, lowest: Sequence[ElementLimit]
) -> Iterator[Finding]:
    """`circuit` holds every group of every relay of the line, `own` among them. `lowest` sets the capability."""
    requirement = line_requirement(own)
    if requirement is None or not requirement.long_line:
        return
    message, duties = _message(own, circuit, capability), requirement.duty_lines()
    if capability.relay != own.case.id:
        yield Finding(NAME, SEVERITY, message, path=own.facility.table, line=own.facility.row, notes=duties)
        return
    for judged, element, limit in lowest:
        yield element_finding(judged, NAME, SEVERITY, message, element, limit)._replace(notes=duties)


def _message(own: LoadabilityGroup, circuit: Sequence[LoadabilityGroup], capability: Capability) -> str:
    at_most = "at most " if capability.is_upper_bound else ""
    limiting_element = capability.element
    if capability.relay != own.case.id:
        limiting_element += f" of {capability.relay}"
    message = f"the line's capability is {at_most}{amperes(capability.amperes)} with {limiting_element} as it is set"
    at_full_reach_a = min(_full_reach_capabilities_a(circuit), default=None)
    if at_full_reach_a is not None:
        full_pct = 100 * own.thresholds.long_line_reach_factor
        message += f"; a mho alone would allow {amperes(at_full_reach_a)} with a reach of the full {full_pct:g}%"
    return message


def _full_reach_capabilities_a(circuit: Sequence[LoadabilityGroup]) -> Iterator[float]:
    """What the line could carry behind each zone at the greatest reach allowed. Mho zones count, if there are any."""
    for judged in circuit:
        line_ohm = long_line_ohm(judged)
        if not line_ohm:
            continue
        zones = [zone for zone in tripping_zones(judged, on_closing_too=True) if zone.reach]
        mho_zones = [zone for zone in zones if has_torque_angle(zone)]
        for zone in mho_zones or zones:
            yield full_reach_capability_a(judged, zone, line_ohm)
