"""Joins the borders of a SHAPE block into an outline.

A border is an endless line or an arc, marked LEFT or RIGHT for the side on which the zone lies. Its edge in the
outline runs from where it meets the previous border to where it meets the next. Writers disagree on LEFT and RIGHT,
and some mark the outside, so the marks are followed only where they agree with each other.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg, polar
from relaylint.model.settings import Setting

from .outline import ROUNDING_OHM, Arc, Edge, Segment, area, cross, encloses_one_area, meeting

_FAR = 1e5
"""The distance at which an open outline is closed, in multiples of its size."""


class BorderLine(NamedTuple):
    point: complex
    heading: complex
    setting: Setting


class Border(NamedTuple):
    course: BorderLine | Arc
    inside_left: bool

    @property
    def heading(self) -> complex:
        """The direction along a straight border that keeps the inside on the left."""
        assert isinstance(self.course, BorderLine)
        return self.course.heading if self.inside_left else -self.course.heading


class Joined(NamedTuple):
    edges: tuple[Edge, ...]
    as_marked: bool
    """Whether every border has the inside where its mark says."""


def join(borders: Sequence[Border], autoclose: bool, is_load_area: bool) -> Joined | None:
    """The outline that the borders make, or None if they enclose no definite area."""
    closed = _closed(borders)
    if closed and (autoclose or closed.as_marked):
        return closed
    return _open(borders, is_load_area) or closed


def _closed(borders: Sequence[Border]) -> Joined | None:
    """The outline in which the last border meets the first."""
    first = borders[0].course
    edges: list[Edge | None]
    if len(borders) == 1 and isinstance(first, Arc):
        edges = [first, Segment(first.end, first.start, first.setting)]
    else:
        corners = _corners([borders[-1], *borders, borders[0]])
        if not corners:
            return None
        edges = _between(borders, corners)
    outline = tuple(edge for edge in edges if edge)
    if not encloses_one_area(outline):
        return None
    inside_is_left = area(outline) > 0
    return Joined(outline, as_marked=_marked_left(borders, edges) == {inside_is_left})


def _open(borders: Sequence[Border], is_load_area: bool) -> Joined | None:
    """The outline whose first and last borders run on without end. A very distant arc closes it."""
    first, last, middle = borders[0], borders[-1], borders[1:-1]
    corners = _corners(borders)
    if isinstance(first.course, Arc) or isinstance(last.course, Arc) or not corners:
        return None
    middle_edges = _between(middle, corners)
    marks = _marked_left(middle, middle_edges)
    if len(marks) > 1:
        return None
    inside_is_left = marks.pop() if marks else _ends_enclose_left(first, last, is_load_area)
    sense = 1 if inside_is_left else -1
    distance = _FAR * max(1.0, *map(abs, corners))
    start = corners[0] - sense * distance * first.heading
    end = corners[-1] + sense * distance * last.heading
    gap_deg = (phase_deg(start) - phase_deg(end)) * sense % 360
    edges = (
        Segment(start, corners[0], first.course.setting),
        *(edge for edge in middle_edges if edge),
        Segment(corners[-1], end, last.course.setting),
        Arc(0j, 2 * distance, phase_deg(end), math.copysign(gap_deg, sense), None, endless=True),
    )
    return Joined(edges, as_marked=True) if encloses_one_area(edges) else None


def _ends_enclose_left(first: Border, last: Border, is_load_area: bool) -> bool:
    """Which side two endless borders enclose. A load area always gets the smaller side, which earns less credit."""
    if first.inside_left == last.inside_left and not is_load_area:
        return first.inside_left
    return cross(first.heading, last.heading) > 0


def _corners(borders: Sequence[Border]) -> list[complex]:
    """Where each border meets the next. The list is empty if any two neighbours do not meet."""
    corners = []
    for before, after in pairwise(borders):
        corner = _corner(before.course, after.course)
        if corner is None:
            return []
        corners.append(corner)
    return corners


def _between(borders: Sequence[Border], corners: Sequence[complex]) -> list[Edge | None]:
    """The part of each border between its corners. A part of no length is None."""
    edges: list[Edge | None] = []
    for border, (start, end) in zip(borders, pairwise(corners), strict=False):
        course = border.course
        if abs(end - start) < 1e-9:
            edges.append(None)
        elif isinstance(course, BorderLine):
            edges.append(Segment(start, end, course.setting))
        else:
            from_deg = phase_deg(start - course.centre)
            sense = math.copysign(1, course.sweep_deg)
            sweep_deg = (phase_deg(end - course.centre) - from_deg) * sense % 360 * sense
            edges.append(course._replace(from_deg=from_deg, sweep_deg=sweep_deg))
    return edges


def _marked_left(borders: Sequence[Border], edges: Sequence[Edge | None]) -> set[bool]:
    """Whether each mark puts the inside to the left of its edge. The set has one member if the marks agree."""
    answers = set()
    for border, edge in zip(borders, edges, strict=False):
        if isinstance(edge, Segment):
            runs_with_border = (edge.heading / border.heading).real > 0
            answers.add(runs_with_border)
        elif edge:
            answers.add(border.inside_left)
    return answers


def _corner(before: BorderLine | Arc, after: BorderLine | Arc) -> complex | None:
    """Where two neighbouring borders meet. Of two such points, the one nearer to the arc's stated end counts."""
    if isinstance(before, BorderLine):
        if isinstance(after, Arc):
            return _nearest(_on_circle(before.point, before.heading, after), after.start)
        return _corner_of_lines(before, after)
    if isinstance(after, BorderLine):
        return _nearest(_on_circle(after.point, after.heading, before), before.end)
    return _corner_of_arcs(before, after)


def _corner_of_lines(before: BorderLine, after: BorderLine) -> complex | None:
    corner = meeting(before.point, before.heading, after.point, after.heading)
    are_in_line = abs(cross(before.heading, after.point - before.point)) <= ROUNDING_OHM
    if corner is None and are_in_line:
        return after.point
    return corner


def _corner_of_arcs(before: Arc, after: Arc) -> complex | None:
    apart = after.centre - before.centre
    if abs(apart) < 1e-9:
        return before.end if abs(before.radius - after.radius) <= ROUNDING_OHM else None
    # Two circles meet on their common chord, which is square to the line between their centres.
    centre_to_chord = (abs(apart) ** 2 + before.radius**2 - after.radius**2) / (2 * abs(apart))
    chord_middle = before.centre + polar(centre_to_chord, phase_deg(apart))
    chord_heading = 1j * apart / abs(apart)
    return _nearest(_on_circle(chord_middle, chord_heading, before), before.end)


def _on_circle(point: complex, heading: complex, arc: Arc) -> list[complex]:
    """The points at which a line meets the arc's circle."""
    centre = (arc.centre - point) / heading  # The real part runs along the line, and the imaginary part across it.
    if abs(centre.imag) > arc.radius + ROUNDING_OHM:
        return []
    half_chord = math.sqrt(max(arc.radius**2 - centre.imag**2, 0))
    return [point + heading * (centre.real + offset) for offset in (-half_chord, half_chord)]


def _nearest(points: Sequence[complex], target: complex) -> complex | None:
    return min(points, key=lambda point: abs(point - target), default=None)
