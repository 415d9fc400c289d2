"""Where an element operates: shapes in the impedance plane and thresholds, joined by and, or and not.

Impedances are primary ohms as complex numbers (R + jX); angles are degrees from the +R axis. A shape's `setting` is the
one that moves its edge, so that a finding can name what load crosses.
"""

import cmath
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, get_args

from .records import NamedTuple
from .settings import Setting

if TYPE_CHECKING:
    from .formulas import Formula


class Disc(NamedTuple):
    centre_ohm: complex
    radius_ohm: float
    setting: Setting | None = None


class HalfPlane(NamedTuple):
    """Impedances whose projection on the direction `normal_deg` is at most `distance_ohm`."""

    normal_deg: float
    distance_ohm: float
    setting: Setting | None = None


class Sector(NamedTuple):
    """The angles of a load area, counter-clockwise and without its edges. Other limits of angle use `wedge`."""

    from_deg: float
    to_deg: float
    from_setting: Setting | None = None
    to_setting: Setting | None = None


class Polygon(NamedTuple):
    """A closed outline, convex or not."""

    vertices_ohm: tuple[complex, ...]
    setting: Setting | None = None


class CurrentAbove(NamedTuple):
    pickup_a: float
    setting: Setting | None = None


class VoltageAbove(NamedTuple):
    """The voltage is at or above a level, in primary volts from line to line. Undervoltage is its `Outside`."""

    level_v: float
    setting: Setting | None = None


class Positive(NamedTuple):
    """A formula in the load's current, voltage and angle is above zero: a power, a power factor, a ratio."""

    formula: "Formula"
    setting: Setting | None = None
    or_zero: bool = False
    """Whether load at an angle where the formula is exactly zero is inside too."""


class AllOf(NamedTuple):
    parts: tuple["Region", ...]


class AnyOf(NamedTuple):
    parts: tuple["Region", ...]


class Outside(NamedTuple):
    part: "Region"


Shape = Disc | HalfPlane | Sector | Polygon | CurrentAbove | VoltageAbove | Positive
Region = Shape | AllOf | AnyOf | Outside


def compare_by_type(union: object) -> None:
    """Make the named tuples of a union equal only within one type. As plain tuples, `AllOf(x) == AnyOf(x)`.

    Frozen dataclasses would do the same, but are several times slower to define and to create.
    """
    for node_type in get_args(union):
        node_type.__eq__ = lambda self, other: type(self) is type(other) and tuple.__eq__(self, other)
        node_type.__ne__ = object.__ne__
        node_type.__hash__ = lambda self: hash(type(self)) ^ tuple.__hash__(self)


compare_by_type(Region)


def shapes(region: Region) -> Iterator[Shape]:
    """The shapes that a region is made of, however they are joined."""
    if isinstance(region, (AllOf, AnyOf)):
        for part in region.parts:
            yield from shapes(part)
    elif isinstance(region, Outside):
        yield from shapes(region.part)
    else:
        yield region


def polar(ohm: float, angle_deg: float) -> complex:
    return cmath.rect(ohm, math.radians(angle_deg))


def phase_deg(impedance_ohm: complex) -> float:
    return math.degrees(cmath.phase(impedance_ohm))


def mho(reach_ohm: complex, behind_ohm: complex = 0j, setting: Setting | None = None) -> Disc:
    """The circle whose diameter runs from the point `behind_ohm` (the origin, or an offset) to `reach_ohm`."""
    return Disc((reach_ohm + behind_ohm) / 2, abs(reach_ohm - behind_ohm) / 2, setting)


def lens(reach_ohm: complex, limit_deg: float, behind_ohm: complex = 0j, setting: Setting | None = None) -> Region:
    """Two arcs on one chord: a lens for a comparator limit under 90 degrees, a mho at 90, a tomato above."""
    chord = mho(reach_ohm, behind_ohm, setting)
    if limit_deg == 90:
        return chord
    limit = math.radians(limit_deg)
    shift = 1j * (reach_ohm - behind_ohm) / 2 / math.tan(limit)
    radius_ohm = chord.radius_ohm / math.sin(limit)
    arcs = (Disc(chord.centre_ohm + shift, radius_ohm, setting), Disc(chord.centre_ohm - shift, radius_ohm, setting))
    return AllOf(arcs) if limit_deg < 90 else AnyOf(arcs)


def offset_lens(tip_ohm: complex, tail_ohm: complex, limit_deg: float, ahead: Setting, behind: Setting) -> Region:
    """A lens about the origin, cut in two so that its forward and reverse halves can each name their own setting."""
    axis_deg = phase_deg(tip_ohm)
    forward_half = AllOf((lens(tip_ohm, limit_deg, tail_ohm, ahead), HalfPlane(axis_deg + 180, 0.0)))
    reverse_half = AllOf((lens(tip_ohm, limit_deg, tail_ohm, behind), HalfPlane(axis_deg, 0.0)))
    return AnyOf((forward_half, reverse_half))


def line_through(point_ohm: complex, normal_deg: float, setting: Setting | None = None) -> HalfPlane:
    """A blinder or reactance line through a point. The normal points out of the region."""
    return HalfPlane(normal_deg, (point_ohm * polar(1, -normal_deg)).real, setting)


def wedge(from_deg: float, to_deg: float) -> Region:
    """A directional limit: the angles from one to the other, counter-clockwise, edges included."""
    edges = (HalfPlane(from_deg - 90, 0.0), HalfPlane(to_deg + 90, 0.0))
    return AllOf(edges) if (to_deg - from_deg) % 360 <= 180 else AnyOf(edges)


def grown(region: Region, by_ohm: float, setting: Setting | None = None) -> Region:
    """The region with every disc and line moved outwards, as a swing band surrounds a zone."""
    if isinstance(region, Disc):
        return Disc(region.centre_ohm, region.radius_ohm + by_ohm, setting or region.setting)
    if isinstance(region, HalfPlane):
        return HalfPlane(region.normal_deg, region.distance_ohm + by_ohm, setting or region.setting)
    if isinstance(region, AllOf | AnyOf):
        return type(region)(tuple(grown(part, by_ohm, setting) for part in region.parts))
    if isinstance(region, Outside):
        return Outside(grown(region.part, -by_ohm, setting))
    return region


def settings_of(region: Region) -> tuple[Setting, ...]:
    """The settings behind a region's edges."""
    settings: list[Setting | None] = []
    for shape in shapes(region):
        settings += (shape.from_setting, shape.to_setting) if isinstance(shape, Sector) else (shape.setting,)
    return tuple(dict.fromkeys(filter(None, settings)))
