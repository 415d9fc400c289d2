"""The zones for swing blocking do not nest: tripping zones inside the inner swing zone, and that inside the outer."""

import math
from collections.abc import Iterator

from relaylint.engine.geometry import reach_ohm
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.words import figure

from ..coverage import STEP_TOLERANCE, tripping_zones
from ..findings import finding_on
from ..judged import JudgedGroup

NAME = "swing-coordination"
SEVERITY = Severity.WARNING

_ANGLES_DEG = range(0, 360, 2)


class _Overhang(NamedTuple):
    """How far a zone reaches beyond the zone that should enclose it, at one angle."""

    excess_ohm: float
    angle_deg: int
    zone_ohm: float
    enclosing_ohm: float


def check(judged: JudgedGroup) -> Iterator[Finding]:
    swing, elements = judged.group.swing, judged.group.elements
    if swing is None or swing.outer not in elements or swing.outer in judged.left_out:
        return
    outer = elements[swing.outer]
    # In a scheme with one swing zone, that zone must enclose the tripping zones.
    inner = elements.get(swing.inner or "", outer)
    blocked = [zone for zone in tripping_zones(judged) if zone.key not in swing.unblocked and zone is not inner]
    if blocked:
        yield from _check_enclosed(judged, blocked, inner, "a swing can enter it before it is recognised, and trip")
    if inner is not outer:
        yield from _check_enclosed(judged, [inner], outer, "a swing that crosses there is taken for a fault")


def _check_enclosed(
    judged: JudgedGroup, zones: list[Element], enclosing: Element, consequence: str
) -> Iterator[Finding]:
    outline_ohm = {angle_deg: reach_ohm(enclosing.region, angle_deg) for angle_deg in _ANGLES_DEG}
    for zone in zones:
        worst = max(_overhangs(zone, outline_ohm), default=None)
        if worst is None:
            continue
        extent = f"reaches {figure(worst.zone_ohm, 3)} ohm" if worst.zone_ohm < math.inf else "has no end"
        message = (
            f"{zone.label} pokes out of {enclosing.label}: at {worst.angle_deg} deg it {extent}, "
            f"against {figure(worst.enclosing_ohm, 3)} ohm"
        )
        finding = finding_on(judged, NAME, SEVERITY, message, zone, consequence)
        yield finding._replace(margin=Margin(100 * worst.enclosing_ohm / worst.zone_ohm, 100, "%"))


def _overhangs(zone: Element, outline_ohm: dict[int, float]) -> Iterator[_Overhang]:
    for angle_deg, enclosing_ohm in outline_ohm.items():
        zone_ohm = reach_ohm(zone.region, angle_deg)
        if zone_ohm > enclosing_ohm * (1 + STEP_TOLERANCE):
            yield _Overhang(zone_ohm - enclosing_ohm, angle_deg, zone_ohm, enclosing_ohm)
