"""Zone 1 reaches the nearest remote bus, or a fault on the line or just beyond it trips no zone."""

from collections.abc import Iterator

from relaylint.model.relay import Element
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.settings import Cause

from ..advice import COVERAGE_RULE
from ..coverage import (
    coverage,
    ends_at_a_bus,
    nearest_bus_ohm,
    own_line_ohm,
    protected_ohm,
    tripping_zones,
    unaided_coverage,
    wanted_coverage,
)
from ..findings import finding_on
from ..judged import JudgedGroup
from ..line_faults import LineFaults, Span, first_gap

NAME = COVERAGE_RULE
SEVERITY = Severity.WARNING


def check(judged: JudgedGroup) -> Iterator[Finding]:
    # On a line with a third terminal, infeed makes the impedance to protect greater than the line's own.
    to_protect_ohm, line_ohm = protected_ohm(judged), own_line_ohm(judged)
    if not to_protect_ohm or not line_ohm or not ends_at_a_bus(judged):
        return
    zones = tripping_zones(judged)
    if zones:
        yield from _check_zone_1(judged, zones, line_ohm)
        yield from _check_line_is_covered(judged, zones, to_protect_ohm)


def _check_zone_1(judged: JudgedGroup, zones: list[Element], line_ohm: complex) -> Iterator[Finding]:
    """Zone 1 must stop short of the nearest remote bus, unless it trips only with a pilot signal."""
    for zone in zones:
        if not zone.reach or zone.reach.zone != 1 or zone.key in judged.worst.pilot_only:
            continue
        share = unaided_coverage(zone, nearest_bus_ohm(judged, line_ohm))
        if share >= 1:
            message = f"{zone.label} reaches {100 * share:.0f}% of the way to the nearest remote bus"
            finding = finding_on(judged, NAME, SEVERITY, message, zone, "it can trip for faults beyond the line")
            yield finding._replace(margin=Margin(100 / share, 100, "%"))


def _check_line_is_covered(judged: JudgedGroup, zones: list[Element], line_ohm: complex) -> Iterator[Finding]:
    """Some zone must trip for every bolted fault on the line, and for a margin beyond it."""
    faults, wanted_share = LineFaults(judged, line_ohm), wanted_coverage(judged)
    gap = first_gap(faults.tripped(zones, wanted_share), wanted_share)
    if gap is None or _has_invalid_setting(judged):
        return
    gap_start, gap_end = gap
    wanted_pct = 100 * judged.tolerances.coverage_factor
    longest = max(zones, key=lambda zone: coverage(zone.region, line_ohm))
    longest_share = coverage(longest.region, line_ohm)

    gap_is_beyond_every_zone = gap_start > longest_share * (1 - 1e-6) - 1e-9
    if longest_share < wanted_share and gap_is_beyond_every_zone:
        message = f"no zone reaches {wanted_pct:g}% of the line; {longest.label} reaches {100 * longest_share:.0f}%"
        finding = finding_on(judged, NAME, SEVERITY, message, longest, "this relay may miss faults near the remote end")
        yield finding._replace(margin=Margin(100 * longest_share, wanted_pct, "%"))
        return

    start_pct, end_pct = 100 * gap_start, min(100 * gap_end, wanted_pct)
    message = f"no zone trips for a bolted fault from {start_pct:.0f}% to {end_pct:.0f}% of the line"
    if held_off := _zone_reaching_into((gap_start, min(gap_end, wanted_share)), zones, faults):
        note = f"{held_off.label} reaches there, but a load area, blinder or fault detector holds it off"
        yield finding_on(judged, NAME, SEVERITY, message, held_off, note)
    else:
        yield finding_on(judged, NAME, SEVERITY, message, longest, "the zones leave that part of the line out")


def _has_invalid_setting(judged: JudgedGroup) -> bool:
    """A zone that could not be read may cover the gap, and has a finding of its own."""
    return any(doubt.cause is Cause.INVALID_SETTING for doubt in (*judged.doubts, *judged.group.doubts))


def _zone_reaching_into(gap: Span, zones: list[Element], faults: LineFaults) -> Element | None:
    """The first zone whose own shape holds some of the gap, although it does not trip there."""
    gap_start, gap_end = gap
    for zone in zones:
        for zone_start, zone_end in faults.inside(zone.region):
            if zone_start < gap_end and zone_end > gap_start + 1e-6:
                return zone
    return None
