"""Regions of the impedance plane as outlines, and the part of the plane that a plot shows."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from relaylint.engine.angles import features_deg
from relaylint.engine.geometry import solve, unit_ray
from relaylint.model.regions import AllOf, Disc, HalfPlane, Polygon, Region, polar
from relaylint.model.words import figure

from .drawing import HEIGHT, WIDTH, Tick, circle, path_of

Loop = list[complex]
_Spans = dict[float, list[tuple[float, float]]]
"""For each angle, the stretches of its ray that lie in a region, as (near, far) in ohms."""

_SWEEP_DEG = range(0, 360, 4)
_HAIR_DEG = 1e-4
_EDGE_HALVINGS = 7
_COMPASS = (1, 1j, -1, -1j)
_MOST_NAMED_TICKS = 6


@lru_cache(maxsize=64)
def outlines(region: Region, furthest_ohm: float) -> list[Loop]:
    """Closed loops of impedances. What runs on without end is cut off, at least this far from the origin."""
    if isinstance(region, Polygon):
        return [list(region.vertices_ohm)]
    if isinstance(region, AllOf):
        sides = [part for part in region.parts if isinstance(part, HalfPlane)]
        if len(sides) == len(region.parts):
            return [_inside_all(sides, furthest_ohm)]
    return _loops(_sweep(region, furthest_ohm))


def _inside_all(sides: Sequence[HalfPlane], furthest_ohm: float) -> Loop:
    """Starts from a large square, and cuts off what lies beyond each side."""
    corners = [furthest_ohm * (1 + 1j) * turn for turn in _COMPASS]
    for side in sides:
        turn = polar(1, -side.normal_deg)
        kept = []
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
            start_beyond, end_beyond = ((corner * turn).real - side.distance_ohm for corner in (start, end))
            if start_beyond <= 0:
                kept.append(start)
            if start_beyond * end_beyond < 0:
                kept.append(start + (end - start) * start_beyond / (start_beyond - end_beyond))
        corners = kept
    return corners


def _spans_ohm(region: Region, angle_deg: float, furthest_ohm: float) -> list[tuple[float, float]]:
    spans = []
    # The unit ray is at one volt, so its currents are admittances.
    for low, high in solve(region, unit_ray(angle_deg)):
        far_ohm = min(1 / low, furthest_ohm) if low else furthest_ohm
        if 1 / high < far_ohm:
            spans.append((1 / high, far_ohm))
    return spans


def _sweep(region: Region, furthest_ohm: float) -> _Spans:
    """Asks the verdict's own solver at all angles, and more closely where a stretch begins or ends."""
    wanted: set[float] = set(_SWEEP_DEG)
    for corner_deg in features_deg(region):
        wanted.update(((corner_deg - _HAIR_DEG) % 360, (corner_deg + _HAIR_DEG) % 360))
    angles = sorted(wanted)
    spans = {angle: _spans_ohm(region, angle, furthest_ohm) for angle in angles}
    for low, high in zip(angles, [*angles[1:], angles[0] + 360], strict=True):
        count = len(spans[low])
        if count == len(spans[high % 360]) or high - low < 3 * _HAIR_DEG:
            continue
        for _ in range(_EDGE_HALVINGS):
            middle = (low + high) / 2
            spans[middle % 360] = found = _spans_ohm(region, middle, furthest_ohm)
            low, high = (middle, high) if len(found) == count else (low, middle)
    return spans


def _loops(spans: _Spans) -> list[Loop]:
    """Joins the stretches of neighbouring angles: out along their far ends, and back along their near ends."""
    angles = sorted(spans)
    first_empty = next((index for index, angle in enumerate(angles) if not spans[angle]), 0)
    angles = angles[first_empty:] + angles[:first_empty]
    loops = []
    for count, alike in groupby(angles, key=lambda angle: len(spans[angle])):
        run = list(alike)
        for layer in range(count):
            far = [polar(spans[angle][layer][1], angle) for angle in run]
            near = [polar(spans[angle][layer][0], angle) for angle in reversed(run)]
            if len(run) < len(angles):
                loops.append(far + near)
            else:
                loops += [far, near] if any(near) else [far]
    return loops


def extremes(region: Region, within_ohm: float) -> list[complex]:
    """Points that a view must hold to show a region, as far as it lies near the origin."""
    if isinstance(region, Disc):
        points = [region.centre_ohm + region.radius_ohm * turn for turn in _COMPASS]
    else:
        points = []
        for loop in outlines(region, 3 * within_ohm):
            points += loop
    return [ohm for ohm in points if abs(ohm) < within_ohm]


class PlaneView:
    """A square of the impedance plane that holds some points, with the same scale on both axes."""

    def __init__(self, points: Sequence[complex]) -> None:
        left, right = min(point.real for point in points), max(point.real for point in points)
        bottom, top = min(point.imag for point in points), max(point.imag for point in points)
        self.span_ohm = 1.18 * max(right - left, top - bottom, 1e-3)
        self.centre = complex(left + right, bottom + top) / 2
        self.furthest_ohm = 2.0 ** math.ceil(math.log2(abs(self.centre) + self.span_ohm))
        """Beyond every corner. It is a round figure, so that similar views can share their outlines."""
        self._scale = WIDTH / self.span_ohm

    def at(self, ohm: complex) -> complex:
        return ((ohm - self.centre) * self._scale).conjugate() + complex(WIDTH, HEIGHT) / 2

    def shows(self, ohm: complex) -> bool:
        place = self.at(ohm)
        return 0 <= place.real <= WIDTH and 0 <= place.imag <= HEIGHT

    def outline(self, region: Region) -> str:
        if isinstance(region, Disc) and region.radius_ohm < 20 * self.span_ohm:
            return circle(self.at(region.centre_ohm), region.radius_ohm * self._scale)
        return "".join(path_of(map(self.at, loop), closed=True) for loop in outlines(region, self.furthest_ohm))

    def within(self, ohm: complex) -> complex:
        """The point itself, or where its ray from the origin comes near the edge of the plot."""
        share = 1.0
        for own, middle in ((ohm.real, self.centre.real), (ohm.imag, self.centre.imag)):
            if own:
                share = min(share, (middle + math.copysign(0.47 * self.span_ohm, own)) / own)
        return ohm * share

    def ticks(self, middle_ohm: float, downwards: bool) -> list[Tick]:
        least_step = self.span_ohm / _MOST_NAMED_TICKS
        decade = 10.0 ** math.floor(math.log10(least_step))
        step = next(decade * times for times in (1, 2, 5, 10) if decade * times >= least_step)
        minor = step / (4 if step == 2 * decade else 5)
        first, last = ((middle_ohm + side * self.span_ohm / 2) / minor for side in (-1, 1))
        scale = -self._scale if downwards else self._scale
        ticks = []
        for number in range(math.ceil(first), math.floor(last) + 1):
            ohm = minor * number
            is_named = abs(math.remainder(ohm, step)) < minor / 2
            ticks.append(Tick(round(WIDTH / 2 + (ohm - middle_ohm) * scale), figure(ohm) if is_named else ""))
        return ticks
