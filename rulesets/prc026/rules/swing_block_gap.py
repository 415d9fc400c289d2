"""A zone that is exempt for its swing blocking, but that a stable swing enters before the block can start."""

from collections.abc import Iterator

from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity

from ..judged import SwingGroup
from ..swings import least_angle_deg
from .swing_region import fits

NAME = "swing-block-gap"


def check(judged: SwingGroup) -> Iterator[Finding]:
    group, system = judged.group, judged.system
    if not group.swing:
        return
    outer = group.elements[group.swing.outer]
    by_logic = [
        key for key, found in judged.before_block.items() if found.angle_deg < system.angle_deg and fits(judged, key)
    ]
    for zone in (
        group.elements[key] for key in (*group.swing_supervision.elements, *by_logic) if key in group.elements
    ):
        if (gap_deg := least_angle_deg(system, zone.region, outside=outer.region)) < system.angle_deg:
            setting = zone.parameters[0].setting
            yield Finding(
                NAME,
                Severity.WARNING,
                f"a stable swing enters {zone.label} at {gap_deg:.1f}°, outside the {outer.label} that is to block it",
                path=setting.path,
                line=setting.line,
                groups=(judged.number,),
                element=zone.key,
                setting=setting,
                advice=("let the swing zones surround every zone that they block",),
            )
