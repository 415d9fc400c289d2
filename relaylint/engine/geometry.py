"""The currents at which load of one voltage and angle lies inside a region, in closed form."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from relaylint.model.power import ROOT3, phase_volts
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
"""Sorted and disjoint, in amperes."""

Solution = Sequence[Intervals]
"""A region's currents for each flow."""

EVERYWHERE: Intervals = ((0.0, math.inf),)
_ROUNDING = 1e-9


class Ray(NamedTuple):
    """Load at one voltage and angle: as its current rises, its impedance runs along a ray towards the origin."""

    volts: float
    """From line to neutral."""
    angle_deg: float
    direction: complex
    check_v: float
    """What voltage checks and power elements see, from line to line."""
    spare_deg: float
    """How far inside a load area's edge the ray must lie to count as inside."""


def ray(kv: float, voltage_pu: float, angle_deg: float, check_pu: float | None = None, spare_deg: float = 0.0) -> Ray:
    check_v = (voltage_pu if check_pu is None else check_pu) * kv * 1000
    return Ray(phase_volts(kv, voltage_pu), angle_deg, polar(1, angle_deg), check_v, spare_deg)


@lru_cache(maxsize=512)
def unit_ray(angle_deg: float) -> Ray:
    """At one volt, an impedance is the inverse of its current."""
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
    if type(region) is Disc:
        return _disc(region, load)
    if type(region) is CurrentAbove:
        return ((region.pickup_a, math.inf),)
    if type(region) is AllOf:
        result = EVERYWHERE
        for part in region.parts:
            result = intersection(result, solve(part, load))
            if not result:
                break
        return result
    if type(region) is HalfPlane:
        return _half_plane(region, load)
    if type(region) is Sector:
        spare_deg = sector_spare_deg(region, load.angle_deg)
        return EVERYWHERE if spare_deg > _ROUNDING and spare_deg > load.spare_deg - _ROUNDING else ()
    if type(region) is Outside:
        return _complement(solve(region.part, load))
    if type(region) is AnyOf:
        return _union([interval for part in region.parts for interval in solve(part, load)])
    if type(region) is VoltageAbove:
        return EVERYWHERE if load.check_v >= region.level_v * (1 - _ROUNDING) else ()
    if type(region) is Positive:
        from relaylint.model.formulas import FormulaInputs, Variable
        from relaylint.model.inequalities import positive_spans

        volts = load.volts if region.formula.is_impedance else load.check_v / ROOT3
        at = FormulaInputs({Variable.VOLTS: volts}, load.angle_deg)
        return positive_spans(region.formula, Variable.CURRENT, at, region.or_zero)
    assert type(region) is Polygon
    return _polygon(region, load)


def sector_spare_deg(sector: Sector, angle_deg: float) -> float:
    """The angle's distance from the sector's nearer edge: positive inside, negative outside."""
    width = sector.to_deg - sector.from_deg
    if not 0 <= width <= 360:
        width %= 360
    offset = (angle_deg - sector.from_deg - width / 2 + 180) % 360 - 180
    return width / 2 - abs(offset)


def _between(near_ohm: float, far_ohm: float, volts: float) -> Intervals:
    if far_ohm <= 0 or far_ohm <= near_ohm:
        return ()
    return ((volts / far_ohm, volts / near_ohm if near_ohm > 0 else math.inf),)


def _disc(disc: Disc, load: Ray) -> Intervals:
    centre = disc.centre_ohm / load.direction
    radius_squared = disc.radius_ohm * disc.radius_ohm
    across_squared = centre.imag * centre.imag
    if disc.radius_ohm <= 0:
        return ()
    # A mho passes through the origin exactly; rounding must not leave a sliver behind it.
    if abs(centre.real * centre.real + across_squared - radius_squared) <= _ROUNDING * radius_squared:
        return _between(0.0, 2 * centre.real, load.volts) if centre.real > _ROUNDING * disc.radius_ohm else ()
    if across_squared >= radius_squared:
        return ()
    half_chord = math.sqrt(radius_squared - across_squared)
    return _between(centre.real - half_chord, centre.real + half_chord, load.volts)


def _half_plane(plane: HalfPlane, load: Ray) -> Intervals:
    slope = math.cos(math.radians(load.angle_deg - plane.normal_deg))
    if abs(slope) < _ROUNDING:
        return EVERYWHERE if plane.distance_ohm > -_ROUNDING else ()
    crossing_ohm = plane.distance_ohm / slope if abs(plane.distance_ohm) > _ROUNDING else 0.0
    return _between(0.0, crossing_ohm, load.volts) if slope > 0 else _between(crossing_ohm, math.inf, load.volts)


def _polygon(polygon: Polygon, load: Ray) -> Intervals:
    points = [vertex / load.direction for vertex in polygon.vertices_ohm]
    tiny_ohm = _ROUNDING * max(map(abs, points), default=0.0)
    edges = list(pairwise([*points, *points[:1]]))
    intervals: list[tuple[float, float]] = []
    # A hair to either side, so that a ray along an edge or through a corner counts as inside.
    for level in (tiny_ohm, -tiny_ohm):
        crossings = sorted(
            a.real + (b.real - a.real) * min(max(a.imag / (a.imag - b.imag), 0.0), 1.0)
            for a, b in edges
            if (a.imag > level) != (b.imag > level)
        )
        for near_ohm, far_ohm in zip(crossings[0::2], crossings[1::2], strict=True):
            if far_ohm > tiny_ohm:
                intervals += _between(near_ohm if near_ohm > tiny_ohm else 0.0, far_ohm, load.volts)
    return _union(intervals)


def intersection(first: Intervals, second: Intervals) -> Intervals:
    if first is EVERYWHERE:
        return second
    if second is EVERYWHERE:
        return first
    overlaps = [(max(a, c), min(b, d)) for a, b in first for c, d in second]
    return tuple([(low, high) for low, high in overlaps if low < high])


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
