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
from ..tripping import SwingTrip, is_at_another_bus
from ..violations import swing_violation

NAME = "swing-region"


def check(judged: SwingGroup) -> Iterator[Finding]:
    for key, found in judged.zones.items():
        zone = judged.group.elements[key]
        if doubt := _why_not_judged(judged, zone):
            yield judged.undetermined(doubt)
        elif not judged.passes(key):
            yield _too_large(judged, zone, found)


def _why_not_judged(judged: SwingGroup, zone: Element) -> Doubt | None:
    if is_at_another_bus(judged, zone.winding, judged.system):
        return _at_another_bus(judged, zone)
    if any(isinstance(shape, Positive) for shape in shapes(zone.region)):
        message = f"{zone.label} trips in under 15 cycles by a formula, which is not followed through a swing"
        remedy = "Enter the relay in an element table, with the zone that the formula describes."
        return Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, main_setting(zone))
    return None


def _at_another_bus(judged: SwingGroup, zone: Element) -> Doubt:
    own_kv, row_kv = figure(judged.kv(zone.winding) or 0.0), figure(judged.system.kv)
    message = f"{zone.label} measures at {own_kv} kV, and the row's impedances are for {row_kv} kV"
    remedy = (
        "Give the row the `side` and the impedances of the bus at which the zone measures. If the relay has zones at "
        "both buses, enter each bus's elements in an element table of its own, with a row for each."
    )
    return Doubt(Cause.MISSING_DATA, message, remedy, main_setting(zone))


def _too_large(judged: SwingGroup, zone: Element, found: SwingTrip) -> Finding:
    required_deg = judged.system.angle_deg
    when = f"after {duration(found.trip.delay_s)}" if found.trip.delay_s else "at once"
    message = (
        f"{zone.label} trips {when} on a stable swing: from {found.angle_deg:.1f}° between the sources, "
        f"{required_deg - found.angle_deg:.1f}° short of {required_deg:g}°"
    )
    criterion = "criterion A: the zone must lie inside the unstable swing region"
    return swing_violation(judged, NAME, found, message, Margin(found.angle_deg, required_deg, "deg"), criterion)
