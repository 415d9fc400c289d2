"""The outline that a sequence of borders makes: each runs from where it meets the one before to the one after.

Writers disagree on LEFT and RIGHT, and some mark the outside. So the marks are followed only where they agree.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from relaylint.model.regions import phase_deg, polar
from relaylint.model.settings import Setting

from .outline import ROUNDING_OHM, Arc, Edge, Segment, area, cross, encloses_one_area, meeting

_FAR = 1e5
"""Where an open outline is closed, in multiples of its size."""


class BorderLine(NamedTuple):
    point: complex
    heading: complex
    setting: Setting


class Border(NamedTuple):
    course: BorderLine | Arc
    inside_left: bool

    @property
    def heading(self) -> complex:
        """Of a line: the way along it that keeps the inside on the left."""
        assert isinstance(self.course, BorderLine)
        return self.course.heading if self.inside_left else -self.course.heading


class Joined(NamedTuple):
    edges: tuple[Edge, ...]
    as_marked: bool
    """Whether every border has the inside where its mark says."""


def join(borders: Sequence[Border], autoclose: bool, blocks: bool) -> Joined | None:
    """None where the borders enclose nothing definite. Where a zone that `blocks` is ambiguous, the smaller counts."""
    closed = _closed(borders)
    if closed and (autoclose or closed.as_marked):
        return closed
    return _open(borders, blocks) or closed


def _closed(borders: Sequence[Border]) -> Joined | None:
    first = borders[0].course
    if len(borders) == 1 and isinstance(first, Arc):
        edges: list[Edge | None] = [first, Segment(first.end, first.start, first.setting)]
    else:
        corners = [_corner(one.course, other.course) for one, other in pairwise([borders[-1], *borders, borders[0]])]
        if None in corners:
            return None
        edges = _between(borders, [corner for corner in corners if corner is not None])
    kept = tuple(edge for edge in edges if edge)
    if not encloses_one_area(kept):
        return None
    return Joined(kept, _inside_left(borders, edges) == {area(kept) > 0})


def _open(borders: Sequence[Border], blocks: bool) -> Joined | None:
    first, last = borders[0], borders[-1]
    found = [_corner(one.course, other.course) for one, other in pairwise(borders)]
    corners = [corner for corner in found if corner is not None]
    if isinstance(first.course, Arc) or isinstance(last.course, Arc) or not corners or None in found:
        return None
    inner = _between(borders[1:-1], corners)
    marks = _inside_left(borders[1:-1], inner)
    if len(marks) > 1:
        return None
    if marks:
        left = marks.pop()
    elif first.inside_left == last.inside_left and not blocks:
        left = first.inside_left
    else:
        left = cross(first.heading, last.heading) > 0
    far = _FAR * max(1.0, *map(abs, corners)) * (1 if left else -1)
    start, end = corners[0] - far * first.heading, corners[-1] + far * last.heading
    gap_deg = (phase_deg(start) - phase_deg(end)) * (1 if left else -1) % 360
    edges = (
        Segment(start, corners[0], first.course.setting),
        *(edge for edge in inner if edge),
        Segment(corners[-1], end, last.course.setting),
        Arc(0j, 2 * abs(far), phase_deg(end), math.copysign(gap_deg, far), None, endless=True),
    )
    return Joined(edges, True) if encloses_one_area(edges) else None


def _between(borders: Sequence[Border], corners: Sequence[complex]) -> list[Edge | None]:
    """The part of each border between its corners; None for one of no length."""
    edges: list[Edge | None] = []
    for (course, _), (start, end) in zip(borders, pairwise(corners), strict=False):
        if abs(end - start) < 1e-9:
            edges.append(None)
        elif isinstance(course, BorderLine):
            edges.append(Segment(start, end, course.setting))
        else:
            from_deg, sense = phase_deg(start - course.centre), math.copysign(1, course.sweep_deg)
            sweep_deg = (phase_deg(end - course.centre) - from_deg) * sense % 360 * sense
            edges.append(course._replace(from_deg=from_deg, sweep_deg=sweep_deg))
    return edges


def _inside_left(borders: Sequence[Border], edges: Sequence[Edge | None]) -> set[bool]:
    """What the marks say of the way that the edges run."""
    return {
        (edge.heading / border.heading).real > 0 if isinstance(edge, Segment) else border.inside_left
        for border, edge in zip(borders, edges, strict=False)
        if edge
    }


def _corner(before: BorderLine | Arc, after: BorderLine | Arc) -> complex | None:
    if isinstance(before, BorderLine):
        if isinstance(after, Arc):
            return _nearest(_on_circle(before.point, before.heading, after), after.start)
        corner = meeting(before.point, before.heading, after.point, after.heading)
        in_line = abs(cross(before.heading, after.point - before.point)) <= ROUNDING_OHM
        return after.point if corner is None and in_line else corner
    if isinstance(after, BorderLine):
        return _nearest(_on_circle(after.point, after.heading, before), before.end)
    if abs(apart := after.centre - before.centre) < 1e-9:
        return before.end if abs(before.radius - after.radius) <= ROUNDING_OHM else None
    # Two circles meet on their radical line.
    along = (abs(apart) ** 2 + before.radius**2 - after.radius**2) / (2 * abs(apart))
    point, heading = before.centre + polar(along, phase_deg(apart)), 1j * apart / abs(apart)
    return _nearest(_on_circle(point, heading, before), before.end)


def _on_circle(point: complex, heading: complex, arc: Arc) -> list[complex]:
    centre = (arc.centre - point) / heading
    if abs(centre.imag) > arc.radius + ROUNDING_OHM:
        return []
    half_chord = math.sqrt(max(arc.radius**2 - centre.imag**2, 0))
    return [point + heading * (centre.real + offset) for offset in (-half_chord, half_chord)]


def _nearest(points: Sequence[complex], target: complex) -> complex | None:
    return min(points, key=lambda point: abs(point - target), default=None)
