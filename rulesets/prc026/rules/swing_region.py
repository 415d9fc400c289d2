"""Criterion A: a fast zone must trip only inside the unstable swing region."""

from collections.abc import Iterator

from relaylint.model.regions import Positive, shapes
from relaylint.model.relay import Element
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import duration, figure

from ...common.findings import main_setting
from ..judged import SwingGroup
from ..tripping import SwingTrip
from ..violations import swing_violation

NAME = "swing-region"
_SAME_VOLTAGE = 0.2
"""The share by which a winding's set voltage may differ from the row's, and still be the same bus."""


def check(judged: SwingGroup) -> Iterator[Finding]:
    for key, found in judged.zones.items():
        zone = judged.group.elements[key]
        if doubt := _why_not_judged(judged, zone):
            yield judged.undetermined(doubt)
        elif not judged.passes(key):
            yield _too_large(judged, zone, found)


def _why_not_judged(judged: SwingGroup, zone: Element) -> Doubt | None:
    row_kv = judged.system.kv
    own_kv = judged.kv(zone.winding) or row_kv
    if len(judged.group.windings) > 1 and abs(own_kv / row_kv - 1) > _SAME_VOLTAGE:
        message = f"{zone.label} measures at {figure(own_kv)} kV, and the row's impedances are for {figure(row_kv)} kV"
        remedy = "Give the row the `side` and the impedances of the bus at which the zone measures."
        return Doubt(Cause.MISSING_DATA, message, remedy, main_setting(zone))
    if any(isinstance(shape, Positive) for shape in shapes(zone.region)):
        message = f"{zone.label} trips in under 15 cycles by a formula, which is not followed through a swing"
        remedy = "Delay it by 15 cycles or more, supervise it by swing blocking, or judge it by hand and waive this."
        return Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, main_setting(zone))
    return None


def _too_large(judged: SwingGroup, zone: Element, found: SwingTrip) -> Finding:
    required_deg = judged.system.angle_deg
    when = f"after {duration(found.trip.delay_s)}" if found.trip.delay_s else "at once"
    message = (
        f"{zone.label} trips {when} on a stable swing: from {found.angle_deg:.1f}° between the sources, "
        f"{required_deg - found.angle_deg:.1f}° short of {required_deg:g}°"
    )
    criterion = "criterion A: the zone must lie inside the unstable swing region"
    return swing_violation(judged, NAME, found, message, Margin(found.angle_deg, required_deg, "deg"), criterion)
