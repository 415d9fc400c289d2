"""Finds the few load angles at which a region can reach furthest, so that no rule has to try every angle.

Between two such angles the reach rises or falls steadily. A mho reaches furthest towards its centre, and a
quadrilateral towards one of its corners.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

from relaylint.model.regions import Disc, HalfPlane, Polygon, Positive, Region, Sector, phase_deg, polar, shapes

_PARALLEL_SINE = 1e-9


def critical_angles_deg(regions: Iterable[Region], within_deg: float) -> set[float]:
    """The two ends of ±`within_deg`, and the features of the regions between them. Each stands for both directions."""
    angles = {-within_deg, within_deg}
    for region in regions:
        for angle_deg in features_deg(region):
            forward_deg = (angle_deg + 90) % 180 - 90
            if abs(forward_deg) < within_deg:
                angles.add(forward_deg)
    return angles


def features_deg(region: Region) -> Iterator[float]:
    """The angles of a region's corners, of its bulges, and of the edges that point at the origin."""
    lines = []
    for shape in shapes(region):
        if isinstance(shape, Disc) and shape.centre_ohm:
            yield phase_deg(shape.centre_ohm)
        elif isinstance(shape, Sector):
            yield from (shape.from_deg, shape.to_deg)
        elif isinstance(shape, Polygon):
            yield from (phase_deg(vertex) for vertex in shape.vertices_ohm if vertex)
        elif isinstance(shape, Positive):
            from .formula_angles import formula_features_deg

            yield from formula_features_deg(shape.formula)
        elif isinstance(shape, HalfPlane):
            lines.append(shape)
    yield from _crossings_deg(lines)


def _crossings_deg(lines: list[HalfPlane]) -> Iterator[float]:
    """The angle of each point at which two of the lines cross, by Cramer's rule."""
    for first, second in combinations(lines, 2):
        sine = math.sin(math.radians(second.normal_deg - first.normal_deg))
        if abs(sine) <= _PARALLEL_SINE:
            continue
        numerator = second.distance_ohm * polar(1, first.normal_deg) - first.distance_ohm * polar(1, second.normal_deg)
        if numerator:
            yield phase_deg(1j * numerator / sine)
