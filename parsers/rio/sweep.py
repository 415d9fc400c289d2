"""Turns an outline, is_convex or not, into discs and half-planes, so that each edge keeps the setting that moves it.

The plane is cut like a pie, at the angle of each corner. Within one slice, every ray from the origin crosses the same
edges in the same order. Coming from far away, the first edge leads into the zone, the second out again, and so on.
A slice that crosses edges at 50 and 10 ohms is therefore "nearer than the first, and not nearer than the second".
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from relaylint.model.records import NamedTuple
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

from .outline import Arc, Edge, Segment, area, cross, is_convex

_TINY = 1e-9


class _Crossing(NamedTuple):
    """Where a ray from the origin crosses an edge."""

    distance: float
    near_side: Region


class _Slice(NamedTuple):
    from_deg: float
    to_deg: float
    nearer_than: tuple[Region, ...]
    """For each edge that its rays cross, from the outermost: the impedances on the origin's side of that edge."""

    @property
    def region(self) -> Region:
        """The part of the zone that lies in this slice."""
        ways_in, ways_out = self.nearer_than[0::2], self.nearer_than[1::2]
        bands: list[Region] = [AllOf((way_in, Outside(out))) for way_in, out in zip(ways_in, ways_out, strict=False)]
        if len(ways_in) > len(ways_out):  # The last band runs all the way to the origin.
            bands.append(ways_in[-1])
        inside = AnyOf(tuple(bands))
        if self.to_deg - self.from_deg > 360 - _TINY:
            return inside
        return AllOf((wedge(self.from_deg, self.to_deg), inside))


def enclosed(edges: Sequence[Edge]) -> Region:
    """The inside of the outline, including its edges."""
    if not is_convex(edges):
        return AnyOf(tuple(part.region for part in _slices(edges) if part.nearer_than))
    outward_deg = math.copysign(90, -area(edges))
    sides = [edge for edge in edges if isinstance(edge, Segment)]
    half_planes = [line_through(side.start, phase_deg(side.heading) + outward_deg, side.setting) for side in sides]
    return AllOf(tuple(half_planes))


def load_area(edges: Sequence[Edge]) -> Region:
    """The inside of a load area. Load at exactly the angle where the area ends is outside it, and earns no credit."""
    slices = _slices(edges)
    if all(part.nearer_than for part in slices):
        return enclosed(edges)
    # Starting at an empty slice keeps an area that spans 0 degrees in one piece.
    first_empty = next(index for index, part in enumerate(slices) if not part.nearer_than)
    in_order = slices[first_empty:] + slices[:first_empty]
    areas = []
    for is_filled, neighbours in groupby(in_order, key=lambda part: bool(part.nearer_than)):
        if is_filled:
            areas.append(_within_sector(list(neighbours)))
    return AnyOf(tuple(areas))


def _within_sector(neighbours: Sequence[_Slice]) -> Region:
    # Rounded coordinates must not turn an edge at the load's angle into one a hair beyond it.
    from_deg, to_deg = round(neighbours[0].from_deg, 1), round(neighbours[-1].to_deg, 1)
    sector = Sector(from_deg, from_deg + (to_deg - from_deg) % 360)
    return AllOf((sector, AnyOf(tuple(part.region for part in neighbours))))


def _slices(edges: Sequence[Edge]) -> list[_Slice]:
    """The slices of the whole plane, counter-clockwise. Neighbours that cross the same edges are merged."""
    cuts_deg = _cutting_angles(edges)
    slices: list[_Slice] = []
    for from_deg, to_deg in pairwise([*cuts_deg, cuts_deg[0] + 360]):
        nearer_than = _edges_crossed(edges, polar(1, (from_deg + to_deg) / 2))
        if slices and slices[-1].nearer_than == nearer_than:
            slices[-1] = slices[-1]._replace(to_deg=to_deg)
        else:
            slices.append(_Slice(from_deg, to_deg, nearer_than))
    return slices


def _cutting_angles(edges: Sequence[Edge]) -> list[float]:
    angles_deg: set[float] = set()
    for edge in edges:
        angles_deg.update(round(angle_deg % 360, 9) % 360 for angle_deg in _turning_angles(edge))
    return sorted(angles_deg) or [0]


def _edges_crossed(edges: Sequence[Edge], direction: complex) -> tuple[Region, ...]:
    """The origin's side of each edge that a ray crosses, the outermost first."""
    crossings: list[_Crossing] = []
    for edge in edges:
        if isinstance(edge, Segment):
            crossings += _segment_crossings(edge, direction)
        else:
            crossings += _arc_crossings(edge, direction)
    crossings.sort(key=lambda crossing: -crossing.distance)
    return tuple(crossing.near_side for crossing in crossings)


def _turning_angles(edge: Edge) -> Iterator[float]:
    """The angles at which rays begin or cease to cross an edge."""
    yield from (phase_deg(point) for point in (edge.start, edge.end) if abs(point) > _TINY)
    if isinstance(edge, Arc) and abs(edge.centre) >= edge.radius * (1 - _TINY):
        spread_deg = math.degrees(math.asin(min(edge.radius / abs(edge.centre), 1)))
        yield from (phase_deg(edge.centre) - spread_deg, phase_deg(edge.centre) + spread_deg)


def _segment_crossings(segment: Segment, direction: complex) -> Iterator[_Crossing]:
    foot = segment.foot
    starts_left = cross(direction, segment.start) > 0
    ends_left = cross(direction, segment.end) > 0
    if abs(foot) <= _TINY or starts_left == ends_left:
        return
    distance = cross(segment.start, segment.heading) / (cross(direction, segment.heading) or _TINY)
    if distance > 0:
        yield _Crossing(distance, HalfPlane(phase_deg(foot), abs(foot), segment.setting))


def _arc_crossings(arc: Arc, direction: complex) -> Iterator[_Crossing]:
    centre = arc.centre / direction  # The real part runs along the ray, and the imaginary part across it.
    if abs(centre.imag) >= arc.radius:
        return
    half_chord = math.sqrt(arc.radius**2 - centre.imag**2)
    for distance in (centre.real + half_chord, centre.real - half_chord):
        if distance > _TINY * arc.radius and arc.holds(distance * direction):
            yield _Crossing(distance, _nearer_than_arc(arc, far_side=distance > centre.real))


def _nearer_than_arc(arc: Arc, far_side: bool) -> Region:
    if arc.endless:
        return AllOf(())
    disc = Disc(arc.centre, arc.radius, arc.setting)
    if abs(arc.centre) <= arc.radius:
        return disc
    # The chord between the two tangents from the origin parts the circle's near side from its far side.
    before_chord = HalfPlane(phase_deg(arc.centre), abs(arc.centre) - arc.radius**2 / abs(arc.centre))
    return AnyOf((disc, before_chord)) if far_side else AllOf((before_chord, Outside(disc)))
