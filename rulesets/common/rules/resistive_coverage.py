"""A fault with the row's resistance, at the start, middle or end of the line, trips no zone."""

from collections.abc import Iterator

from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Severity
from relaylint.model.words import figure, listed

from ..coverage import coverage, own_line_ohm, tripping_zones
from ..findings import finding_at, finding_on
from ..judged import JudgedGroup
from ..line_faults import LineFaults

NAME = "resistive-coverage"
SEVERITY = Severity.WARNING

_PLACES = {"start": 0.0, "middle": 0.5, "end": 1.0}
_STATIC_SHAPES = "the zones are taken as drawn; a mho with memory polarisation sees more resistance than that"


def check(judged: JudgedGroup) -> Iterator[Finding]:
    resistance_ohm = judged.facility.fault_r_ohm
    if not resistance_ohm:
        return
    zones, line_ohm = tripping_zones(judged), own_line_ohm(judged)
    if not zones:
        return
    if not line_ohm:
        message = "`fault_r_ohm` is not checked, as the row gives no `line_x_ohm`"
        yield finding_at(judged, NAME, Severity.NOTE, message, None)
        return
    missed = []
    for place, line_share in _PLACES.items():
        faults = LineFaults(judged, line_share * line_ohm + resistance_ohm)
        if faults.farthest_tripped(with_pilot=True) < 1 - 1e-9:
            missed.append(place)
    if not missed:
        return
    longest = max(zones, key=lambda zone: coverage(zone.region, line_ohm))
    message = f"no zone trips for a fault of {figure(resistance_ohm, 4)} ohm at the {listed(missed, 'or')} of the line"
    yield finding_on(judged, NAME, SEVERITY, message, longest, _STATIC_SHAPES)._replace(
        kind=FindingKind.PROTECTION_LOSS
    )
