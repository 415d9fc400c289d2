"""Load enters the outer zone of a swing-blocking scheme, which then blocks tripping for a fault."""

from collections.abc import Iterator

from relaylint.model.figures import Label
from relaylint.model.relay import SwingBlocking
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity

from ...common.coverage import coverage, protected_ohm, tripping_zones
from ...common.findings import element_finding, explained, on_load
from ...common.violations import Violation, picks_up_on_load
from ...registry import severity_of
from ..group import LoadabilityGroup

NAME = "psb-outer-zone"
SEVERITY = severity_of(NAME)


def check(judged: LoadabilityGroup) -> Iterator[Finding]:
    swing = judged.group.swing
    outer = judged.group.elements.get(swing.outer) if swing else None
    if swing is None or outer is None or outer.key in judged.left_out:
        return
    limits = picks_up_on_load(judged, outer)
    if not limits:
        return
    limit, ruleset = limits[0], judged.ruleset
    still_trips = _why_faults_still_trip(judged, swing)
    severity = Severity.ERROR if ruleset.swing_blocking_required and not still_trips else SEVERITY
    notes = [still_trips or "while load stays there, the blocked zones cannot trip for a fault"]
    if not ruleset.swing_blocking_required:
        notes.append(f"guidance: {ruleset.title} does not require this")
    finding = element_finding(judged, NAME, severity, on_load(judged, outer, limit, "picks up on"), outer, limit)
    labels = list(finding.labels)
    if swing.frees_itself:
        labels.append(Label(swing.frees_itself, "the block ends by itself"))
    finding = finding._replace(notes=tuple(notes), labels=tuple(labels))
    yield explained(judged, finding, Violation(outer, limit, closing_only=False), picks_up_on_load, trips=())


def _why_faults_still_trip(judged: LoadabilityGroup, swing: SwingBlocking) -> str:
    if swing.frees_itself:
        return "faults still trip: the relay frees the block by itself"
    line_ohm = protected_ohm(judged)
    for zone in tripping_zones(judged):
        if line_ohm and zone.key in swing.unblocked and coverage(zone.region, line_ohm) >= 1:
            return f"faults still trip: {zone.label} covers the line and is not blocked"
    return ""
