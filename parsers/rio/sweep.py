"""Turns an outline, convex or not, into discs and half-planes, so that each edge keeps the setting that moves it.

Between the angles of two neighbouring corners, every ray from the origin crosses the same edges in the same order.
Counted from outside, the first edge leads in and the second out again.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from relaylint.model.regions import (
    AllOf,
    AnyOf,
    Disc,
    HalfPlane,
    Outside,
    Region,
    Sector,
    line_through,
    phase_deg,
    polar,
    wedge,
)

from .outline import Arc, Edge, Segment, area, convex, cross

_TINY = 1e-9


class _Slice(NamedTuple):
    from_deg: float
    to_deg: float
    nearer_than: tuple[Region, ...]
    """For each edge that its rays cross, from the outermost: the impedances on the origin's side of that edge."""

    @property
    def region(self) -> Region:
        ways_in, ways_out = self.nearer_than[0::2], self.nearer_than[1::2]
        bands: list[Region] = [AllOf((way_in, Outside(out))) for way_in, out in zip(ways_in, ways_out, strict=False)]
        inside = AnyOf((*bands, *ways_in[len(ways_out) :]))
        return (
            inside if self.to_deg - self.from_deg > 360 - _TINY else AllOf((wedge(self.from_deg, self.to_deg), inside))
        )


def enclosed(edges: Sequence[Edge]) -> Region:
    """The inside of the outline, with its edges."""
    if convex(edges):
        outward_deg = math.copysign(90, -area(edges))
        sides = (edge for edge in edges if isinstance(edge, Segment))
        return AllOf(
            tuple(line_through(side.start, phase_deg(side.heading) + outward_deg, side.setting) for side in sides)
        )
    return AnyOf(tuple(part.region for part in _slices(edges) if part.nearer_than))


def load_area(edges: Sequence[Edge]) -> Region:
    """As `enclosed`, but without the angles at which the area ends: load on that edge is not held off."""
    slices = _slices(edges)
    if all(part.nearer_than for part in slices):
        return enclosed(edges)
    gap = next(index for index, part in enumerate(slices) if not part.nearer_than)
    areas: list[Region] = []
    for filled, neighbours in groupby(slices[gap:] + slices[:gap], key=lambda part: bool(part.nearer_than)):
        if filled:
            run = list(neighbours)
            # Rounded coordinates must not turn an edge at the load's angle into one a hair beyond it.
            from_deg, to_deg = round(run[0].from_deg, 1), round(run[-1].to_deg, 1)
            sector = Sector(from_deg, from_deg + (to_deg - from_deg) % 360)
            areas.append(AllOf((sector, AnyOf(tuple(part.region for part in run)))))
    return AnyOf(tuple(areas))


def _slices(edges: Sequence[Edge]) -> list[_Slice]:
    angles_deg = sorted({round(angle_deg % 360, 9) % 360 for edge in edges for angle_deg in _turning_angles(edge)}) or [
        0
    ]
    slices: list[_Slice] = []
    for from_deg, to_deg in pairwise([*angles_deg, angles_deg[0] + 360]):
        direction = polar(1, (from_deg + to_deg) / 2)
        crossings = sorted((each for edge in edges for each in _crossings(edge, direction)), key=lambda each: -each[0])
        bounds = tuple(bound for _, bound in crossings)
        if slices and slices[-1].nearer_than == bounds:
            slices[-1] = slices[-1]._replace(to_deg=to_deg)
        else:
            slices.append(_Slice(from_deg, to_deg, bounds))
    return slices


def _turning_angles(edge: Edge) -> Iterator[float]:
    """The angles at which rays begin or cease to cross an edge."""
    yield from (phase_deg(point) for point in (edge.start, edge.end) if abs(point) > _TINY)
    if isinstance(edge, Arc) and abs(edge.centre) >= edge.radius * (1 - _TINY):
        spread_deg = math.degrees(math.asin(min(edge.radius / abs(edge.centre), 1)))
        yield from (phase_deg(edge.centre) - spread_deg, phase_deg(edge.centre) + spread_deg)


def _crossings(edge: Edge, direction: complex) -> Iterator[tuple[float, Region]]:
    if isinstance(edge, Segment):
        foot = edge.foot
        if abs(foot) > _TINY and (cross(direction, edge.start) > 0) != (cross(direction, edge.end) > 0):
            distance = cross(edge.start, edge.heading) / (cross(direction, edge.heading) or _TINY)
            if distance > 0:
                yield distance, HalfPlane(phase_deg(foot), abs(foot), edge.setting)
        return
    centre = edge.centre / direction
    if abs(centre.imag) >= edge.radius:
        return
    half_chord = math.sqrt(edge.radius**2 - centre.imag**2)
    for distance in (centre.real + half_chord, centre.real - half_chord):
        if distance > _TINY * edge.radius and edge.holds(distance * direction):
            yield distance, _nearer_than_arc(edge, far_side=distance > centre.real)


def _nearer_than_arc(arc: Arc, far_side: bool) -> Region:
    if arc.endless:
        return AllOf(())
    disc = Disc(arc.centre, arc.radius, arc.setting)
    if abs(arc.centre) <= arc.radius:
        return disc
    # The chord between the two tangents from the origin parts the circle's near side from its far side.
    before_chord = HalfPlane(phase_deg(arc.centre), abs(arc.centre) - arc.radius**2 / abs(arc.centre))
    return AnyOf((disc, before_chord)) if far_side else AllOf((before_chord, Outside(disc)))
