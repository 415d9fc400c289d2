"""The fastest swing that a blinder scheme's timer notices."""

import math

from relaylint.engine.geometry import reach_ohm
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.regions import HalfPlane, shapes
from relaylint.model.relay import Element, Group
from relaylint.model.settings import Parameter, Role
from relaylint.model.words import figure, listed


class SlipLimit(NamedTuple):
    """A swing is blocked only if it takes longer than the timer from the outer blinder to the inner one."""

    system_ohm: float
    """The magnitude of the sum of both sources and the line."""
    inner_ohm: float
    outer_ohm: float
    timer: Parameter

    def _separation_deg(self, blinder_ohm: float) -> float:
        """How far apart the sources are when the swing crosses a blinder."""
        return 2 * math.degrees(math.atan2(self.system_ohm, 2 * blinder_ohm))

    @property
    def travel_deg(self) -> float:
        return max(self._separation_deg(self.inner_ohm) - self._separation_deg(self.outer_ohm), 0.0)

    @property
    def hertz(self) -> float:
        """IEEE PSRC, Application of Overreaching Distance Relays, equation 5."""
        return self.travel_deg / (360 * self.timer.primary)

    @property
    def working(self) -> str:
        return (
            f"with |Z| = {figure(self.system_ohm, 4)} ohm, the sources move {figure(self.travel_deg, 4)} deg between "
            f"the blinders at {figure(self.outer_ohm, 4)} and {figure(self.inner_ohm, 4)} ohm; "
            f"{self.timer.setting.key} is {self.timer.value:g} {self.timer.unit}"
        )


def slip_limit(group: Group, facility: Facility) -> SlipLimit | None:
    """The limit on the side where it is lower. None where `why_slip_is_unknown` gives a reason."""
    swing = group.swing
    if swing is None or swing.timer is None or _empty_columns(group, facility):
        return None
    inner, outer = group.elements.get(swing.inner or ""), group.elements.get(swing.outer)
    if inner is None or outer is None:
        return None
    impedances = facility.source_ohm, facility.line_ohm or group.line_ohm, facility.remote_source_ohm
    system_ohm = abs(sum(impedance or 0j for impedance in impedances))
    limits = []
    for on_the_right in (True, False):
        inner_ohm, outer_ohm = _blinder_ohm(inner, on_the_right), _blinder_ohm(outer, on_the_right)
        if inner_ohm and outer_ohm:
            limits.append(SlipLimit(system_ohm, inner_ohm, outer_ohm, swing.timer))
    return min(limits, key=lambda limit: limit.hertz, default=None)


def why_slip_is_unknown(group: Group, facility: Facility) -> str:
    if group.swing is None or group.swing.timer is None:
        return "the export gives no pair of blinders with a timer"
    if columns := _empty_columns(group, facility):
        return f"the row gives no {listed((f'`{column}`' for column in columns), 'or')}"
    return "no pair of blinders bounds its zones"


def slip_statement(group: Group, facility: Facility) -> str:
    """The clause to print beside an exemption for swing blocking: the slip figure, or why there is none."""
    if limit := slip_limit(group, facility):
        return f"its timer notices slips up to {figure(limit.hertz, 3)} Hz"
    return f"its timer is not checked, as {why_slip_is_unknown(group, facility)}"


def _empty_columns(group: Group, facility: Facility) -> list[str]:
    impedances = {
        "source_x_ohm": facility.source_ohm,
        "line_x_ohm": facility.line_ohm or group.line_ohm,
        "remote_source_x_ohm": facility.remote_source_ohm,
    }
    return [column for column, impedance in impedances.items() if impedance is None]


def _blinder_ohm(zone: Element, on_the_right: bool) -> float | None:
    """The distance from the origin to a zone's blinder on one side. None if a curve bounds the zone there."""
    blinders = {parameter.setting for parameter in zone.parameters if parameter.role is Role.BLINDER}
    lines = [shape for shape in shapes(zone.region) if isinstance(shape, HalfPlane)]
    for blinder in lines:
        faces_right = math.cos(math.radians(blinder.normal_deg)) > 0
        if blinder.setting not in blinders or faces_right != on_the_right:
            continue
        edge_ohm = reach_ohm(zone.region, blinder.normal_deg)
        if any(_passes_through(line, edge_ohm, blinder.normal_deg) for line in lines):
            return edge_ohm
    return None


def _passes_through(line: HalfPlane, ohm: float, angle_deg: float) -> bool:
    return math.isclose(ohm * math.cos(math.radians(angle_deg - line.normal_deg)), line.distance_ohm, rel_tol=1e-6)
