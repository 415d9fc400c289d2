"""No zone trips for the farthest fault that the relay must back up, with a margin."""

from collections.abc import Iterator

from relaylint.model.regions import phase_deg
from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.words import figure

from ..coverage import STEP_TOLERANCE, coverage, tripping_zones
from ..findings import finding_at, finding_on
from ..judged import JudgedGroup
from ..line_faults import LineFaults

NAME = "backup-reach"
SEVERITY = Severity.WARNING

_BACKUP_FACTOR = 1.2


def check(judged: JudgedGroup) -> Iterator[Finding]:
    backup_ohm = judged.facility.backup_ohm
    if backup_ohm is None:
        if judged.facility.backup_r_ohm is not None:
            message = "the backup reach is not checked, as the row gives `backup_r_ohm` without `backup_x_ohm`"
            yield finding_at(judged, NAME, Severity.NOTE, message, None)
        return
    zones = tripping_zones(judged)
    if not zones:
        return
    fault_ohm = _BACKUP_FACTOR * backup_ohm
    # The other end gives no permission for a fault beyond the line, so a pilot scheme is no backup.
    share = LineFaults(judged, fault_ohm).farthest_tripped(with_pilot=False)
    if share >= 1 - STEP_TOLERANCE:
        return
    longest = max(zones, key=lambda zone: coverage(zone.region, fault_ohm))
    message = (
        f"no zone trips for the backup fault at {figure(abs(fault_ohm), 4)} ohm and {phase_deg(fault_ohm):.0f} deg; "
        f"the zones trip up to {figure(share * abs(fault_ohm), 4)} ohm"
    )
    notes = [f"the fault is at {_BACKUP_FACTOR:g} × the row's backup impedance of {figure(abs(backup_ohm), 4)} ohm"]
    if coverage(longest.region, fault_ohm) >= 1:
        notes.append(f"{longest.label} reaches there, but needs a pilot signal, or its supervision holds it off")
    finding = finding_on(judged, NAME, SEVERITY, message, longest, *notes)
    yield finding._replace(margin=Margin(100 * share, 100, "%"), kind=FindingKind.PROTECTION_LOSS)
