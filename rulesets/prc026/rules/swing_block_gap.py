"""A zone that is exempt for its swing blocking, but that a stable swing enters before the block can start."""

from collections.abc import Iterator

from relaylint.model.relay import Element
from relaylint.model.results import Finding

from ...common.findings import finding_on
from ...registry import severity_of
from ..judged import SwingGroup
from ..swings import least_angle_deg

NAME = "swing-block-gap"
SEVERITY = severity_of(NAME)


def check(judged: SwingGroup) -> Iterator[Finding]:
    group, system = judged.group, judged.system
    if not group.swing:
        return
    outer = group.elements[group.swing.outer]
    for zone in _exempt_zones(judged):
        gap_deg = min(least_angle_deg(state, zone.region, outside=outer.region) for state in judged.systems)
        if gap_deg < system.angle_deg:
            message = (
                f"a stable swing enters {zone.label} at {gap_deg:.1f}°, outside the {outer.label} that is to block it"
            )
            advice = ("let the swing zones surround every zone that they block",)
            yield finding_on(judged, NAME, SEVERITY, message, zone)._replace(advice=advice)


def _exempt_zones(judged: SwingGroup) -> list[Element]:
    """The zones that the relay blocks by itself, and those that pass only because its logic blocks them."""
    keys = list(judged.group.swing_supervision.elements)
    for key, found in judged.before_block.items():
        if found.angle_deg < judged.system.angle_deg and judged.passes(key):
            keys.append(key)
    return [judged.group.elements[key] for key in keys if key in judged.group.elements]
