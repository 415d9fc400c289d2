"""Derives settings from an outline, so that a finding can name a reach and a suggestion can change it.

A RIO file holds only an outline's points. A polygon gets a setting for each side, named for the axis that the side
faces: R, X, R_REV or X_REV. Any other outline gets one setting, REACH, which scales all of it.
"""

import math
from collections import Counter
from collections.abc import Sequence

from relaylint.model.assumptions import Assumption
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, HalfPlane, Region, phase_deg, polar
from relaylint.model.settings import Parameter, Role, Setting, Unstated

from .builder import OhmUnit
from .outline import ROUNDING_OHM, Edge, Segment, chords, encloses_one_area, is_outer_edge, meeting, scaled
from .sweep import enclosed, load_area
from .values import ANY_NUMBER, STEP, RioSection

# A polygon with more sides stands for a curve.
_MOST_SIDES = 12


class _Axis(NamedTuple):
    name: str
    direction: complex
    role: Role


_AXES = (
    _Axis("R", 1 + 0j, Role.BLINDER),
    _Axis("X", 1j, Role.REACH),
    _Axis("R_REV", -1 + 0j, Role.BLINDER),
    _Axis("X_REV", -1j, Role.REACH),
)


class ZoneFigure(NamedTuple):
    """A zone's characteristic in primary ohms."""

    region: Region
    parameters: tuple[Parameter, ...]
    tip_ohm: complex
    """The point at which the zone is aimed. An outline has no angle of its own, so this is its reactive reach."""
    aimed: bool = False
    """Whether the angle of `tip_ohm` is the zone's own."""
    circular: bool = False
    assumptions: tuple[Assumption, ...] = ()


class _Side(NamedTuple):
    """The edges of a polygon that lie on one line."""

    line: Segment
    members: list[int]
    """The positions of those edges in the polygon."""


def derived(section: RioSection, name: str, drawn_by: Setting | None, value: float) -> tuple[Setting, float]:
    """A setting for a size that the statement `drawn_by` implies, and the factor by which `--set` changes that size."""
    as_drawn = (drawn_by or section.heading)._replace(name=name, text=f"{value:.3f}", origin=Unstated.DERIVED)
    setting = as_drawn.overridden(section.override(as_drawn))
    if setting == as_drawn:
        return setting, 1.0
    new_value = section.checked(setting, setting.text, ANY_NUMBER._replace(minimum=STEP))
    return setting, new_value / value


def outlined(section: RioSection, edges: Sequence[Edge], ohms: OhmUnit, is_load_area: bool) -> ZoneFigure:
    """The figure inside an outline, with its derived settings."""
    segments = [edge for edge in edges if isinstance(edge, Segment)]
    is_polygon = len(segments) == len(edges)
    if is_polygon and not is_load_area and (sides := _sides(segments)):
        return _by_sides(section, segments, sides, ohms)
    return _as_a_whole(section, edges, ohms, is_load_area)


def _as_a_whole(section: RioSection, edges: Sequence[Edge], ohms: OhmUnit, is_load_area: bool) -> ZoneFigure:
    """REACH scales the outline about the origin. It measures a zone's farthest edge, or a load area's nearest."""
    distances = {edge: _distance(edge, nearest=is_load_area) for edge in edges}
    candidates = [edge for edge in edges if distances[edge] >= STEP]
    parameters: tuple[Parameter, ...] = ()
    setting, factor = None, 1.0
    if candidates:
        choose = min if is_load_area else max
        measured = choose(candidates, key=lambda edge: distances[edge])
        setting, factor = derived(section, "REACH", measured.setting, distances[measured])
        role = Role.LOAD_LIMIT if is_load_area else Role.REACH
        parameters = (ohms.parameter(setting, distances[measured] * factor, role),)
    primary_edges = [scaled(edge, factor * ohms.to_primary)._replace(setting=setting) for edge in edges]
    region = load_area(primary_edges) if is_load_area else enclosed(primary_edges)
    return ZoneFigure(region, parameters, _height(primary_edges))


def _distance(edge: Edge, nearest: bool) -> float:
    """How far an edge's line, or an arc's nearest or farthest point, is from the origin. 0 means it sets no reach."""
    if isinstance(edge, Segment):
        return 0.0 if edge.radial else abs(edge.foot)
    if edge.endless:
        return 0.0
    distances = [abs(edge.start), abs(edge.end)]
    extreme = edge.centre + polar(-edge.radius if nearest else edge.radius, phase_deg(edge.centre))
    if edge.holds(extreme):
        distances.append(abs(extreme))
    return min(distances) if nearest else max(distances)


def _sides(segments: Sequence[Segment]) -> list[_Side]:
    """The polygon's sides, less its directional limits. The list is empty if the polygon stands for a curve."""
    sides: list[_Side] = []
    # The longest edge of a side gives its line, because rounding tilts that edge least.
    longest_first = sorted(range(len(segments)), key=lambda index: -abs(segments[index].end - segments[index].start))
    for index in longest_first:
        segment = segments[index]
        if segment.radial:
            continue
        side = next((side for side in sides if _lies_on(segment, side.line)), None)
        if side:
            side.members.append(index)
        else:
            sides.append(_Side(segment, [index]))
        if len(sides) > _MOST_SIDES:
            return []
    return sides


def _lies_on(segment: Segment, line: Segment) -> bool:
    return all(abs(line.left_of(end)) <= 2 * ROUNDING_OHM for end in (segment.start, segment.end))


def _by_sides(section: RioSection, drawn: Sequence[Segment], sides: Sequence[_Side], ohms: OhmUnit) -> ZoneFigure:
    """Each side is a setting, measured where its line crosses the axis that it faces.

    If several sides face one axis, they are numbered from the outside in: R, R2, R3.
    """
    segments = [segment._replace(setting=None) for segment in drawn]
    cuts: list[Region] = []
    parameters = []
    sides_facing: Counter[str] = Counter()
    for side in sorted(sides, key=lambda side: -abs(side.line.foot)):
        foot = side.line.foot
        axis = max(_AXES, key=lambda axis: (foot / axis.direction).real)
        sides_facing[axis.name] += 1
        count = sides_facing[axis.name]
        name = f"{axis.name}{count}" if count > 1 else axis.name
        crossing = abs(foot) ** 2 / (foot / axis.direction).real
        setting, factor = derived(section, name, side.line.setting, crossing)
        value = round(crossing, 3) if factor == 1 else crossing * factor
        parameters.append(ohms.parameter(setting, value, axis.role))
        for index in side.members:
            segments[index] = segments[index]._replace(setting=setting)
        if factor < 1 and is_outer_edge(side.line, drawn, 2 * ROUNDING_OHM):
            # An outer side that moves inwards may swallow its neighbours, as it would in the relay.
            cuts.append(HalfPlane(phase_deg(foot), abs(foot) * factor * ohms.to_primary, setting))
        elif factor != 1:
            segments = _with_side_moved(segments, side, factor)
            if not segments:
                raise section.invalid(setting, "does not leave the polygon in one piece")
    edges = [scaled(segment, ohms.to_primary) for segment in segments]
    tip_ohm = _reactive_reach(edges, parameters)
    parameters.sort(key=lambda parameter: (parameter.role is not Role.REACH, parameter.setting.name))
    return ZoneFigure(AllOf((*cuts, enclosed(edges))), tuple(parameters), tip_ohm)


def _reactive_reach(edges: Sequence[Edge], parameters: Sequence[Parameter]) -> complex:
    """The polygon's X, or its X_REV if it looks backwards. Without such a side, its height counts."""
    height_ohm = _height(edges)
    name = "X" if height_ohm.imag > 0 else "X_REV"
    for parameter in parameters:
        if parameter.setting.name == name:
            return 1j * math.copysign(parameter.primary, height_ohm.imag)
    return height_ohm


def _height(edges: Sequence[Edge]) -> complex:
    """The outline's greatest reactance: ahead of the relay, unless it reaches clearly farther behind."""
    reactances = [chord.start.imag for chord in chords(edges)]
    ahead, behind = max(reactances), min(reactances)
    return 1j * (behind if -behind > 1.01 * ahead else ahead)


def _with_side_moved(segments: Sequence[Segment], side: _Side, factor: float) -> list[Segment]:
    """The polygon with one side moved parallel to itself. The list is empty if that breaks the polygon."""
    starts = [_moved_corner(segments, index, side, factor) for index in range(len(segments))]
    ends = [*starts[1:], starts[0]]
    moved = []
    for segment, start, end in zip(segments, starts, ends, strict=True):
        if abs(start - end) <= 1e-9:
            return []
        moved.append(segment._replace(start=start, end=end))
    return moved if encloses_one_area(moved) else []


def _moved_corner(segments: Sequence[Segment], index: int, side: _Side, factor: float) -> complex:
    """Where an edge starts once a side has moved. The side's two ends slide along the neighbouring edges."""
    corner = segments[index].start
    previous = (index - 1) % len(segments)
    if index not in side.members and previous not in side.members:
        return corner
    shift = side.line.foot * (factor - 1)
    if index in side.members and previous in side.members:
        return corner + shift
    neighbour = segments[previous] if index in side.members else segments[index]
    crossing = meeting(neighbour.start, neighbour.heading, side.line.start + shift, side.line.heading)
    return corner + shift if crossing is None else crossing
