"""The two-machine system of PRC-026 Attachment B, and where its stable swings pass.

With the relay at the origin, it sees the impedance p when the ratio of the two sources' voltages is
w = (p + Zs) / (p − Zl − Zr). A swing is stable while |w| is between 0.7 and 1/0.7, and the separation |arg w| is under
the swing angle. So the swings fill a ring in the plane of w, and the separation is the angle around that ring.

The map from p to w turns circles and lines into circles and lines. That lets `patches` find exactly, with no
sampling, the least separation at which a swing enters a zone.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, pairwise

from relaylint.engine.geometry import solve, unit_ray
from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, Disc, HalfPlane, Polygon, Region, Sector, phase_deg, polar, shapes

LEAST_RATIO = 0.7
"""Criterion A: the lower source voltage is at least this share of the higher."""
SOURCE_PU = 1.05
"""Criterion B: the voltage of both sources."""
USUAL_ANGLE_DEG = 120.0
FAST_CYCLES = 15
"""An element that is delayed this long, or longer, is exempt."""
_GREATEST_RATIO = 1 / LEAST_RATIO
_RATIOS = (LEAST_RATIO, _GREATEST_RATIO)
_TINY = 1e-12
EVERYWHERE, NOWHERE = AllOf(()), AnyOf(())


class System(NamedTuple):
    """Two sources, joined by the protected line. The relay is between `source_ohm` and `line_ohm`."""

    kv: float
    source_ohm: complex
    line_ohm: complex
    remote_ohm: complex
    angle_deg: float = USUAL_ANGLE_DEG
    capacitor_state: str = ""
    """For a compensated line, a phrase such as `with the series capacitor bypassed`."""

    @property
    def total_ohm(self) -> complex:
        return self.source_ohm + self.line_ohm + self.remote_ohm

    def impedance_ohm(self, ratio: complex) -> complex:
        """What the relay sees when the sending source's voltage is this multiple of the receiving one's."""
        return self.total_ohm * ratio / (ratio - 1) - self.source_ohm

    def ratio_at(self, ohm: complex) -> complex:
        """The inverse of `impedance_ohm`."""
        return (ohm + self.source_ohm) / (ohm + self.source_ohm - self.total_ohm)

    @property
    def current_a(self) -> float:
        """Criterion B: both sources at 1.05 pu, the swing angle apart."""
        return 2 * SOURCE_PU * math.sin(math.radians(self.angle_deg / 2)) * self.kv * 1000 / ROOT3 / abs(self.total_ohm)

    @property
    def circles(self) -> tuple[Disc, ...]:
        """Criterion A: the loss-of-synchronism circles, lower first."""
        circles = []
        for ratio in _RATIOS:
            centre_ohm = self.total_ohm * ratio * ratio / (ratio * ratio - 1) - self.source_ohm
            radius_ohm = abs(self.total_ohm) * ratio / abs(ratio * ratio - 1)
            circles.append(Disc(centre_ohm, radius_ohm))
        return tuple(circles)


class _Edge(NamedTuple):
    """The circle a·|z|² + 2·Re(conj(b)·z) + c = 0, which is a line if a is 0."""

    a: float
    b: complex
    c: float

    def value_at(self, point: complex) -> float:
        """The left side of the equation, which is 0 on the edge."""
        return self.a * abs(point) ** 2 + 2 * (self.b.conjugate() * point).real + self.c


def _line(point: complex, normal: complex) -> _Edge:
    """The line through a point, at right angles to `normal`."""
    return _Edge(0.0, normal / abs(normal), -2 * (point * normal.conjugate()).real / abs(normal))


def _edges(region: Region) -> Iterator[_Edge]:
    """The circles and lines on which the region's boundary lies."""
    for shape in shapes(region):
        if isinstance(shape, Disc):
            yield _Edge(1.0, -shape.centre_ohm, abs(shape.centre_ohm) ** 2 - shape.radius_ohm**2)
        elif isinstance(shape, HalfPlane):
            yield _line(polar(shape.distance_ohm, shape.normal_deg), polar(1, shape.normal_deg))
        elif isinstance(shape, Sector):
            yield from (_line(0j, polar(1, edge_deg + 90)) for edge_deg in (shape.from_deg, shape.to_deg))
        elif isinstance(shape, Polygon):
            sides = pairwise((*shape.vertices_ohm, *shape.vertices_ohm[:1]))
            yield from (_line(first, 1j * (second - first)) for first, second in sides if first != second)


def _roots(a: float, half_b: float, c: float) -> list[float]:
    """The real roots of a·x² + 2·half_b·x + c = 0, by the form that stays accurate as a nears 0."""
    discriminant = half_b * half_b - a * c
    if discriminant < 0:
        return []
    q = -half_b - math.copysign(math.sqrt(discriminant), half_b)
    roots = []
    if a:
        roots.append(q / a)
    if q:
        roots.append(c / q)
    return roots


def _crossings(first: _Edge, second: _Edge) -> Iterator[complex]:
    """The points at which two edges of the impedance plane meet."""
    if first.a and second.a:
        # Two circles meet on the line whose equation is the difference of theirs.
        second = _Edge(0.0, first.b - second.b, first.c - second.c)
    other, line = (second, first) if second.a else (first, second)
    if abs(line.b) <= _TINY:
        return
    nearest_origin = -line.c * line.b / (2 * abs(line.b) ** 2)
    direction = 1j * line.b / abs(line.b)
    for distance in _roots(other.a, (other.b.conjugate() * direction).real, other.value_at(nearest_origin)):
        yield nearest_origin + distance * direction


def _as_ratios(edge: _Edge, system: System) -> _Edge:
    """The same edge in the plane of w: its equation after putting in p = (far·w − near) / (w − 1)."""
    near, far = -system.source_ohm, system.line_ohm + system.remote_ohm
    linear = edge.a * far * near.conjugate() + edge.b.conjugate() * far + edge.b * near.conjugate() + edge.c
    return _Edge(edge.value_at(far), -linear.conjugate(), edge.value_at(near))


def _turning_angles_rad(edge: _Edge) -> Iterator[float]:
    """The angles at which an edge in the plane of w crosses a rim of the ring, or touches a radius."""
    # At each of those points, the projection of b on the radius has a known length.
    projections = [-(edge.a * ratio * ratio + edge.c) / (2 * ratio) for ratio in _RATIOS]
    if edge.a * edge.c >= 0:
        at_tangent = math.sqrt(edge.a * edge.c)
        projections += [at_tangent, -at_tangent]
    for projection in projections:
        if edge.b and abs(projection) <= abs(edge.b):
            spread_rad = math.acos(projection / abs(edge.b))
            yield math.remainder(cmath.phase(edge.b) + spread_rad, math.tau)
            yield math.remainder(cmath.phase(edge.b) - spread_rad, math.tau)


def _corner_angles_rad(edges: list[_Edge], system: System) -> Iterator[float]:
    """The angles of w at which two edges of the impedance plane cross within the ring."""
    remote_source_ohm = system.line_ohm + system.remote_ohm
    for first, second in combinations(edges, 2):
        for corner_ohm in _crossings(first, second):
            # At the remote source itself, the ratio is infinite.
            if corner_ohm == remote_source_ohm:
                continue
            ratio = system.ratio_at(corner_ohm)
            if LEAST_RATIO <= abs(ratio) <= _GREATEST_RATIO:
                yield cmath.phase(ratio)


def _ratios_between_edges(ratio_edges: list[_Edge], angle_rad: float) -> Iterator[complex]:
    """The edges cut the ring's radius at this angle into pieces. This gives the middle of each."""
    direction = cmath.rect(1, angle_rad)
    cuts = set(_RATIOS)
    for edge in ratio_edges:
        magnitudes = _roots(edge.a, (edge.b.conjugate() * direction).real, edge.c)
        cuts.update(magnitude for magnitude in magnitudes if LEAST_RATIO < magnitude < _GREATEST_RATIO)
    for inner, outer in pairwise(sorted(cuts)):
        if outer - inner > 1e-9:
            yield direction * (inner + outer) / 2


def patches(system: System, regions: Iterable[Region]) -> list[tuple[float, complex]]:
    """Cuts the ring of swings into patches, each of which is wholly inside or wholly outside each region.

    A patch is given as its least separation in degrees, and an impedance inside it. The least separation comes first.

    The ring is first cut into wedges, at each angle where edges cross, touch a radius or leave the ring. Within a
    wedge every radius meets the same patches, so the middle one stands for them all.
    """
    edges = list(dict.fromkeys(chain.from_iterable(map(_edges, regions))))
    ratio_edges = [_as_ratios(edge, system) for edge in edges]
    angles_rad = {-math.pi, 0.0, math.pi, *_corner_angles_rad(edges, system)}
    for edge in ratio_edges:
        angles_rad.update(_turning_angles_rad(edge))
    found = []
    for from_rad, to_rad in pairwise(sorted(angles_rad)):
        if to_rad - from_rad <= _TINY:
            continue
        least_deg = math.degrees(min(abs(from_rad), abs(to_rad)))
        for ratio in _ratios_between_edges(ratio_edges, (from_rad + to_rad) / 2):
            found.append((least_deg, system.impedance_ohm(ratio)))
    return sorted(found, key=lambda patch: patch[0])


def first_point_ohm(system: System, regions: Iterable[Region], angle_deg: float, patch_ohm: complex) -> complex:
    """Where a swing first enters a patch. `patches` gives that separation, and an impedance somewhere inside."""
    drawn = list(regions)
    edges = [_as_ratios(edge, system) for edge in chain.from_iterable(map(_edges, drawn))]
    states = [contains(region, patch_ohm) for region in drawn]
    side = cmath.phase(system.ratio_at(patch_ohm))
    # At the least separation itself the patch is a mere point, so it is sought just beyond.
    for beyond_deg in (1e-5, 1e-3):
        for ratio in _ratios_between_edges(edges, math.copysign(math.radians(angle_deg + beyond_deg), side)):
            ohm = system.impedance_ohm(ratio)
            if [contains(region, ohm) for region in drawn] == states:
                return ohm
    return patch_ohm


def contains(shape: Region, ohm: complex) -> bool:
    # The unit ray is at one volt, so its currents are admittances.
    return any(low < 1 / abs(ohm) < high for low, high in solve(shape, unit_ray(phase_deg(ohm))))


def least_angle_deg(system: System, region: Region, outside: Region = NOWHERE) -> float:
    """The least separation at which a swing is in one region and not in another. Infinite if none ever is."""
    for angle_deg, ohm in patches(system, (region, outside)):
        if contains(region, ohm) and not contains(outside, ohm):
            return angle_deg
    return math.inf
