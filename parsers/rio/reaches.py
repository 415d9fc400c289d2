"""The settings behind an outline. The file holds only points, so its reaches are named and moved here."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from relaylint.model.assumptions import Assumption
from relaylint.model.regions import AllOf, HalfPlane, Region, phase_deg, polar
from relaylint.model.settings import Parameter, Role, Setting, Unstated

from .builder import Ohms
from .outline import ROUNDING_OHM, Arc, Edge, Segment, chords, encloses_one_area, meeting, scaled, supports
from .sweep import enclosed, load_area
from .values import ANY_NUMBER, STEP, RioSection

# A polygon with more sides stands for a curve.
_MOST_SIDES = 12
_AXES = (
    ("R", 1 + 0j, Role.BLINDER),
    ("X", 1j, Role.REACH),
    ("R_REV", -1 + 0j, Role.BLINDER),
    ("X_REV", -1j, Role.REACH),
)


class ZoneFigure(NamedTuple):
    """A zone's characteristic in primary ohms."""

    region: Region
    parameters: tuple[Parameter, ...]
    tip_ohm: complex
    """The point at which it is aimed. For an outline, which has no angle of its own, its reactive reach alone."""
    aimed: bool = False
    circular: bool = False
    assumptions: tuple[Assumption, ...] = ()


class _Side(NamedTuple):
    """The edges of a polygon that lie on one line."""

    line: Segment
    members: list[int]


def derived(section: RioSection, name: str, carrier: Setting | None, value: float) -> tuple[Setting, float]:
    """A setting that the line of `carrier` implies, and the factor by which `--set` changes it."""
    as_drawn = (carrier or section.heading)._replace(name=name, text=f"{value:.3f}", origin=Unstated.DERIVED)
    setting = as_drawn.overridden(section.override(as_drawn))
    if setting == as_drawn:
        return setting, 1.0
    return setting, section.checked(setting, setting.text, ANY_NUMBER._replace(minimum=STEP)) / value


def outlined(section: RioSection, edges: Sequence[Edge], ohms: Ohms, blocks: bool) -> ZoneFigure:
    segments = [edge for edge in edges if isinstance(edge, Segment)]
    if len(segments) == len(edges) and not blocks and (sides := _sides(segments)):
        return _by_sides(section, segments, sides, ohms)
    return _as_a_whole(section, edges, ohms, blocks)


def _as_a_whole(section: RioSection, edges: Sequence[Edge], ohms: Ohms, blocks: bool) -> ZoneFigure:
    """One REACH scales it about the origin: that of its farthest edge, or for a load area of its nearest."""
    sizes = [(size, edge) for edge in edges if (size := _size(edge, blocks)) >= STEP]
    parameters: tuple[Parameter, ...] = ()
    setting, factor = None, 1.0
    if sizes:
        size, carrier = (min if blocks else max)(sizes, key=lambda pair: pair[0])
        setting, factor = derived(section, "REACH", carrier.setting, size)
        parameters = (ohms.parameter(setting, size * factor, Role.LOAD_LIMIT if blocks else Role.REACH),)
    moved = [scaled(edge, factor * ohms.to_primary)._replace(setting=setting) for edge in edges]
    return ZoneFigure(load_area(moved) if blocks else enclosed(moved), parameters, _height(moved))


def _size(edge: Edge, nearest: bool) -> float:
    if isinstance(edge, Arc):
        extreme = edge.centre + polar(-edge.radius if nearest else edge.radius, phase_deg(edge.centre))
        points = (edge.start, edge.end, *([extreme] if edge.holds(extreme) else []))
        return 0.0 if edge.endless else (min if nearest else max)(map(abs, points))
    return 0.0 if edge.radial else abs(edge.foot)


def _sides(segments: Sequence[Segment]) -> list[_Side]:
    """None at all for a polygon that stands for a curve."""
    sides: list[_Side] = []
    for index, segment in sorted(enumerate(segments), key=lambda pair: -abs(pair[1].end - pair[1].start)):
        if segment.radial:
            continue
        ends = (segment.start, segment.end)
        side = next((one for one in sides if all(abs(one.line.left_of(end)) <= 2 * ROUNDING_OHM for end in ends)), None)
        if side:
            side.members.append(index)
        else:
            sides.append(_Side(segment, [index]))
        if len(sides) > _MOST_SIDES:
            return []
    return sides


def _by_sides(section: RioSection, drawn: Sequence[Segment], sides: Sequence[_Side], ohms: Ohms) -> ZoneFigure:
    """Each side is named for the axis that it faces, the outermost first, and measured where its line crosses it."""
    segments = [segment._replace(setting=None) for segment in drawn]
    cuts: list[Region] = []
    parameters = []
    counts: Counter[str] = Counter()
    for line, members in sorted(sides, key=lambda side: -abs(side.line.foot)):
        name, axis, role = max(_AXES, key=lambda each: (line.foot / each[1]).real)
        counts[name] += 1
        crossing = abs(line.foot) ** 2 / (line.foot / axis).real
        setting, factor = derived(
            section, f"{name}{counts[name]}" if counts[name] > 1 else name, line.setting, crossing
        )
        parameters.append(ohms.parameter(setting, crossing * factor if factor != 1 else round(crossing, 3), role))
        for index in members:
            segments[index] = segments[index]._replace(setting=setting)
        if factor < 1 and supports(line, drawn, 2 * ROUNDING_OHM):
            # An outer side that moves inwards may swallow its neighbours, as it would in the relay.
            cuts.append(HalfPlane(phase_deg(line.foot), abs(line.foot) * factor * ohms.to_primary, setting))
        elif factor != 1 and not _slide(segments, members, line, factor):
            raise section.invalid(setting, "does not leave the polygon in one piece")
    edges = [scaled(segment, ohms.to_primary) for segment in segments]
    tip_ohm = _height(edges)
    reactive = [one.primary for one in parameters if one.setting.name == ("X" if tip_ohm.imag > 0 else "X_REV")]
    tip_ohm = 1j * math.copysign(reactive[0], tip_ohm.imag) if reactive else tip_ohm
    parameters.sort(key=lambda parameter: (parameter.role is not Role.REACH, parameter.setting.name))
    return ZoneFigure(AllOf((*cuts, enclosed(edges))), tuple(parameters), tip_ohm)


def _height(edges: Sequence[Edge]) -> complex:
    """The reactance that it reaches: ahead, unless it reaches clearly further behind."""
    reactances = [chord.start.imag for chord in chords(edges)]
    return 1j * (min(reactances) if -min(reactances) > 1.01 * max(reactances) else max(reactances))


def _slide(segments: list[Segment], members: Sequence[int], line: Segment, factor: float) -> bool:
    """Moves a side parallel to itself; its end vertices run along the neighbouring edges."""
    shift = line.foot * (factor - 1)
    corners = [segment.start for segment in segments]
    for index, after in enumerate(segments):
        before = (index - 1) % len(segments)
        if index in members and before in members:
            corners[index] += shift
        elif index in members or before in members:
            guide = segments[before] if index in members else after
            corner = meeting(guide.start, guide.heading, line.start + shift, line.heading)
            corners[index] = corners[index] + shift if corner is None else corner
    ends = [*corners[1:], corners[0]]
    if any(math.isclose(abs(start - end), 0, abs_tol=1e-9) for start, end in zip(corners, ends, strict=True)):
        return False
    segments[:] = [old._replace(start=start, end=end) for old, start, end in zip(segments, corners, ends, strict=True)]
    return encloses_one_area(segments)
