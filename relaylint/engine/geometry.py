"""Finds the currents at which load of one voltage and angle lies inside a region, in closed form.

At a fixed voltage and angle, load has the impedance V / I, which runs along a ray towards the origin as the current
rises. A mho that reaches 55 ohms along the ray is entered at 112.9 kV / 55 ohms = 2,052 A (0.85 pu of 230 kV, line to
neutral) and is never left. Its answer is the one interval from 2,052 A to infinity.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from relaylint.model.power import ROOT3, phase_volts
from relaylint.model.records import NamedTuple
from relaylint.model.regions import (
    AllOf,
    AnyOf,
    CurrentAbove,
    Disc,
    HalfPlane,
    Outside,
    Polygon,
    Positive,
    Region,
    Sector,
    VoltageAbove,
    polar,
    wedge,
)

Intervals = tuple[tuple[float, float], ...]
"""Intervals of current in amperes, sorted and not overlapping."""

Solution = Sequence[Intervals]
"""A region's currents for each flow."""

EVERYWHERE: Intervals = ((0.0, math.inf),)
_ROUNDING = 1e-9


class Ray(NamedTuple):
    """Load at one voltage and angle, and any current."""

    volts: float
    """From line to neutral."""
    angle_deg: float
    direction: complex
    """An impedance of one ohm at the angle."""
    check_v: float
    """What voltage checks and power elements see, from line to line."""
    spare_deg: float
    """How far inside a load area's edge the ray must lie to count as inside."""


def ray(kv: float, voltage_pu: float, angle_deg: float, check_pu: float | None = None, spare_deg: float = 0.0) -> Ray:
    check_v = (voltage_pu if check_pu is None else check_pu) * kv * 1000
    return Ray(phase_volts(kv, voltage_pu), angle_deg, polar(1, angle_deg), check_v, spare_deg)


@lru_cache(maxsize=512)
def unit_ray(angle_deg: float) -> Ray:
    """Load at one volt, whose current is simply the inverse of its impedance."""
    return Ray(1.0, angle_deg, polar(1, angle_deg), 0.0, 0.0)


def currents(region: Region, kv: float, voltage_pu: float, angle_deg: float) -> Intervals:
    return solve(region, ray(kv, voltage_pu, angle_deg))


def reach_ohm(region: Region, angle_deg: float) -> float:
    """How far the region extends from the origin at an angle; 0 if it does not."""
    intervals = solve(region, unit_ray(angle_deg))
    if not intervals:
        return 0.0
    return 1 / intervals[0][0] if intervals[0][0] else math.inf


def solve(region: Region, load: Ray) -> Intervals:
    """The currents at which the load is inside the region."""
    return _SOLVERS[type(region)](region, load)


def sector_spare_deg(sector: Sector, angle_deg: float) -> float:
    """The angle's distance from the sector's nearer edge: positive inside, negative outside."""
    width = sector.to_deg - sector.from_deg
    if not 0 <= width <= 360:
        width %= 360
    offset = (angle_deg - sector.from_deg - width / 2 + 180) % 360 - 180
    return width / 2 - abs(offset)


def _between(near_ohm: float, far_ohm: float, volts: float) -> Intervals:
    """The currents at which the load's impedance lies between two distances along its ray."""
    if far_ohm <= 0 or far_ohm <= near_ohm:
        return ()
    highest_a = volts / near_ohm if near_ohm > 0 else math.inf
    return ((volts / far_ohm, highest_a),)


def _disc(disc: Disc, load: Ray) -> Intervals:
    if disc.radius_ohm <= 0:
        return ()
    centre = disc.centre_ohm / load.direction  # Turned so that the ray is the real axis.
    radius_squared = disc.radius_ohm * disc.radius_ohm
    across_squared = centre.imag * centre.imag
    # A mho passes through the origin exactly; rounding must not leave a sliver behind it.
    if abs(centre.real * centre.real + across_squared - radius_squared) <= _ROUNDING * radius_squared:
        is_ahead = centre.real > _ROUNDING * disc.radius_ohm
        return _between(0.0, 2 * centre.real, load.volts) if is_ahead else ()
    if across_squared >= radius_squared:
        return ()
    half_chord = math.sqrt(radius_squared - across_squared)
    return _between(centre.real - half_chord, centre.real + half_chord, load.volts)


def _half_plane(plane: HalfPlane, load: Ray) -> Intervals:
    slope = math.cos(math.radians(load.angle_deg - plane.normal_deg))
    if abs(slope) < _ROUNDING:  # The ray runs parallel to the line.
        return EVERYWHERE if plane.distance_ohm > -_ROUNDING else ()
    crossing_ohm = plane.distance_ohm / slope if abs(plane.distance_ohm) > _ROUNDING else 0.0
    if slope > 0:
        return _between(0.0, crossing_ohm, load.volts)
    return _between(crossing_ohm, math.inf, load.volts)


def _sector(sector: Sector, load: Ray) -> Intervals:
    spare_deg = sector_spare_deg(sector, load.angle_deg)
    is_inside = spare_deg > _ROUNDING and spare_deg > load.spare_deg - _ROUNDING
    return EVERYWHERE if is_inside else ()


def _polygon(polygon: Polygon, load: Ray) -> Intervals:
    corners = [vertex / load.direction for vertex in polygon.vertices_ohm]  # Turned so that the ray is the real axis.
    tiny_ohm = _ROUNDING * max(map(abs, corners), default=0.0)
    intervals: list[tuple[float, float]] = []
    # The ray is moved a hair to either side, so that one along an edge or through a corner counts as inside.
    for level_ohm in (tiny_ohm, -tiny_ohm):
        crossings = _crossings_ohm(corners, level_ohm)
        for near_ohm, far_ohm in zip(crossings[0::2], crossings[1::2], strict=True):
            if far_ohm > tiny_ohm:
                intervals += _between(near_ohm if near_ohm > tiny_ohm else 0.0, far_ohm, load.volts)
    return _union(intervals)


def _crossings_ohm(corners: list[complex], level_ohm: float) -> list[float]:
    """Where an outline crosses a line that lies just beside the real axis, in order."""
    crossings = []
    for start, end in pairwise([*corners, *corners[:1]]):
        if (start.imag > level_ohm) != (end.imag > level_ohm):
            along_edge = min(max(start.imag / (start.imag - end.imag), 0.0), 1.0)
            crossings.append(start.real + (end.real - start.real) * along_edge)
    return sorted(crossings)


def _current_above(threshold: CurrentAbove, load: Ray) -> Intervals:
    return ((threshold.pickup_a, math.inf),)


def _voltage_above(threshold: VoltageAbove, load: Ray) -> Intervals:
    return EVERYWHERE if load.check_v >= threshold.level_v * (1 - _ROUNDING) else ()


def _positive(region: Positive, load: Ray) -> Intervals:
    from relaylint.model.formulas import FormulaInputs, Variable
    from relaylint.model.inequalities import positive_spans

    volts = load.volts if region.formula.is_impedance else load.check_v / ROOT3
    inputs = FormulaInputs({Variable.VOLTS: volts}, load.angle_deg)
    return positive_spans(region.formula, Variable.CURRENT, inputs, region.or_zero)


def _all_of(region: AllOf, load: Ray) -> Intervals:
    inside = EVERYWHERE
    for part in region.parts:
        inside = intersection(inside, solve(part, load))
        if not inside:
            break
    return inside


def _any_of(region: AnyOf, load: Ray) -> Intervals:
    intervals: list[tuple[float, float]] = []
    for part in region.parts:
        intervals += solve(part, load)
    return _union(intervals)


def _outside(region: Outside, load: Ray) -> Intervals:
    return _complement(solve(region.part, load))


_SOLVERS: dict[type, Callable[[Any, Ray], Intervals]] = {
    Disc: _disc,
    HalfPlane: _half_plane,
    Sector: _sector,
    Polygon: _polygon,
    CurrentAbove: _current_above,
    VoltageAbove: _voltage_above,
    Positive: _positive,
    AllOf: _all_of,
    AnyOf: _any_of,
    Outside: _outside,
}


def intersection(first: Intervals, second: Intervals) -> Intervals:
    if first is EVERYWHERE:
        return second
    if second is EVERYWHERE:
        return first
    overlaps = []
    for first_low, first_high in first:
        for second_low, second_high in second:
            low, high = max(first_low, second_low), min(first_high, second_high)
            if low < high:
                overlaps.append((low, high))
    return tuple(overlaps)


def _union(intervals: list[tuple[float, float]]) -> Intervals:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(intervals):
        if merged and low <= merged[-1][1] * (1 + _ROUNDING):
            merged[-1] = (merged[-1][0], max(merged[-1][1], high))
        else:
            merged.append((low, high))
    return tuple(merged)


def _complement(intervals: Intervals) -> Intervals:
    gaps = []
    start = 0.0
    for low, high in intervals:
        if low > start:
            gaps.append((start, low))
        start = high
    if start < math.inf:
        gaps.append((start, math.inf))
    return tuple(gaps)


def seen_from_remote_end(region: Region, line_ohm: complex) -> Region:
    """The local impedances Z for which the remote relay, which measures `line_ohm` − Z, is inside its region."""
    if isinstance(region, Disc):
        return Disc(line_ohm - region.centre_ohm, region.radius_ohm)
    if isinstance(region, HalfPlane):
        return HalfPlane(region.normal_deg + 180, region.distance_ohm - (line_ohm * polar(1, -region.normal_deg)).real)
    if isinstance(region, Sector):
        return seen_from_remote_end(wedge(region.from_deg, region.to_deg), line_ohm)
    if isinstance(region, Polygon):
        return Polygon(tuple(line_ohm - vertex for vertex in region.vertices_ohm))
    if isinstance(region, AllOf | AnyOf):
        return type(region)(tuple(seen_from_remote_end(part, line_ohm) for part in region.parts))
    if isinstance(region, Outside):
        return Outside(seen_from_remote_end(region.part, line_ohm))
    if isinstance(region, Positive):
        return AllOf(())  # It is taken to give permission everywhere, which earns no credit.
    return region
