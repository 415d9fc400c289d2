"""Which zones guard the far end of their line, and how much of that a change gives up.

The rule `zone-coverage` is content if any zone reaches past the line's end. But a slow backup zone does not replace a
pilot zone or zone 2, and a pilot zone does not replace zone 2 once its channel has failed.
"""

from collections.abc import Iterable, Iterator

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element
from relaylint.model.results import Assessment

from .protection import GroupChange, GroupProtection, is_line, is_reverse, is_shorter, protects_transformer

WANTED_COVERAGE = 1.2
# A reach that was rounded to the relay's step still counts as the percentage that it was set for.
_STEP_TOLERANCE = 0.002


class LostCoverage(NamedTuple):
    """A zone that guards the line's end, and no longer reaches far enough past it."""

    element: str
    message: str


def guards_line_end(group: GroupProtection, zone: Element) -> bool:
    """True of a pilot zone, and of the shortest delayed forward zone that may see the line's end."""
    if group.serves_pilot(zone):
        return True
    if is_reverse(zone) or not group.is_delayed(zone):
        return False
    angle_deg = group.fault_deg(zone)
    own_ohm, line_ohm = group.tripping_reach_ohm(zone, angle_deg), abs(group.line_ohm or 0j)
    for other in group.zones:
        is_zone_1 = other.reach is not None and other.reach.zone == 1
        if is_zone_1 or is_reverse(other) or not group.is_delayed(other):
            continue
        other_ohm = group.tripping_reach_ohm(other, angle_deg)
        if other_ohm > line_ohm and is_shorter(other_ohm, own_ohm):
            return False
    return True


def lost_coverage(changes: Iterable[GroupChange], relay: Assessment) -> tuple[LostCoverage, ...]:
    """It is empty for a line that ends in a transformer, and for one whose impedance is not known."""
    if not is_line(relay.row) or protects_transformer(relay):
        return ()
    losses: list[LostCoverage] = []
    for change in changes:
        losses += _lost_in_group(change)
    return tuple(dict.fromkeys(losses))


def _lost_in_group(change: GroupChange) -> Iterator[LostCoverage]:
    before = change.before
    if not before.line_ohm:
        return
    for zone in before.zones:
        if is_reverse(zone):
            continue
        old_ohm, new_ohm = change.tripping_reach(zone, before.fault_deg(zone))
        old_share, new_share = old_ohm / abs(before.line_ohm), new_ohm / abs(before.line_ohm)
        needed_share = min(old_share, WANTED_COVERAGE) * (1 - _STEP_TOLERANCE)
        if old_share > 1 and new_share < needed_share and guards_line_end(before, zone):
            yield LostCoverage(zone.key, f"{zone.label} then covers only {new_share:.0%} of the line")
