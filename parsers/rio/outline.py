"""The geometry of an outline: a closed chain of straight edges and arcs in the impedance plane."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise

from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg, polar
from relaylint.model.settings import Setting

ROUNDING_OHM = 0.002
"""How far three decimals can put a vertex off its line."""
_CHORDS_PER_ARC = 12


def cross(first: complex, second: complex) -> float:
    """The cross product of two vectors. It is positive if the second points to the left of the first."""
    return first.real * second.imag - first.imag * second.real


class Segment(NamedTuple):
    start: complex
    end: complex
    setting: Setting | None

    @property
    def heading(self) -> complex:
        return (self.end - self.start) / abs(self.end - self.start)

    def left_of(self, point: complex) -> float:
        """The point's distance from the edge's line: positive on the left, and negative on the right."""
        return cross(self.heading, point - self.start)

    @property
    def foot(self) -> complex:
        """The point of the line that is nearest to the origin."""
        return -1j * self.heading * self.left_of(0j)

    @property
    def radial(self) -> bool:
        """Whether the edge points at the origin, as a directional limit does. Rising load never crosses it."""
        nearer = min(abs(self.start), abs(self.end))
        return abs(self.foot) <= ROUNDING_OHM * (1 + nearer / abs(self.end - self.start))


class Arc(NamedTuple):
    centre: complex
    radius: float
    from_deg: float
    sweep_deg: float
    """It is positive for an arc that runs counter-clockwise."""
    setting: Setting | None
    endless: bool = False
    """True for the distant arc that closes an open outline. It stands for infinity."""

    def at(self, fraction: float) -> complex:
        return self.centre + polar(self.radius, self.from_deg + fraction * self.sweep_deg)

    @property
    def start(self) -> complex:
        return self.at(0)

    @property
    def end(self) -> complex:
        return self.at(1)

    def holds(self, point: complex) -> bool:
        """Whether a point of the circle is on the arc."""
        turned_deg = (phase_deg(point - self.centre) - self.from_deg) * math.copysign(1, self.sweep_deg)
        return turned_deg % 360 <= abs(self.sweep_deg)


Edge = Segment | Arc


def chords(edges: Sequence[Edge]) -> Iterator[Segment]:
    """The outline as straight edges only, with each arc cut into short chords."""
    for edge in edges:
        if isinstance(edge, Segment):
            yield edge
        else:
            points = [edge.at(step / _CHORDS_PER_ARC) for step in range(_CHORDS_PER_ARC + 1)]
            yield from (Segment(start, end, None) for start, end in pairwise(points) if start != end)


def area(edges: Sequence[Edge]) -> float:
    """The enclosed area, which is positive if the chain runs counter-clockwise. It is approximate for arcs."""
    return sum(cross(chord.start, chord.end) for chord in chords(edges)) / 2


def _straddles(line: Segment, other: Segment) -> bool:
    """Whether the other edge has an end on each side of this line."""
    low, high = sorted((line.left_of(other.start), line.left_of(other.end)))
    return low < -ROUNDING_OHM and high > ROUNDING_OHM


def encloses_one_area(edges: Sequence[Edge]) -> bool:
    """Whether the outline has an inside and does not cross itself. It may touch itself."""
    return _encloses_one_area(tuple(edges))


# The test compares every pair of edges, and the search for a suggestion repeats it for each value that it tries.
@lru_cache(maxsize=128)
def _encloses_one_area(edges: tuple[Edge, ...]) -> bool:
    real_edges = [edge for edge in edges if not (isinstance(edge, Arc) and edge.endless)]
    for first, second in combinations(chords(real_edges), 2):
        if _straddles(first, second) and _straddles(second, first):
            return False
    return abs(area(edges)) > ROUNDING_OHM**2


def is_convex(edges: Sequence[Edge]) -> bool:
    segments = [edge for edge in edges if isinstance(edge, Segment)]
    return len(segments) == len(edges) and all(is_outer_edge(segment, segments) for segment in segments)


def is_outer_edge(side: Segment, segments: Sequence[Segment], slack_ohm: float = 1e-9) -> bool:
    """Whether the whole polygon lies to one side of this edge's line."""
    offsets = [side.left_of(segment.start) for segment in segments]
    return min(offsets) >= -slack_ohm or max(offsets) <= slack_ohm


def scaled(edge: Edge, factor: float) -> Edge:
    if isinstance(edge, Segment):
        return edge._replace(start=edge.start * factor, end=edge.end * factor)
    return edge._replace(centre=edge.centre * factor, radius=edge.radius * factor)


def meeting(point: complex, heading: complex, other_point: complex, other_heading: complex) -> complex | None:
    """Where two lines meet; None if they are parallel."""
    turn = cross(heading, other_heading)
    if abs(turn) < 1e-9:
        return None
    return point + heading * cross(other_point - point, other_heading) / turn
