"""Reads a zone's characteristic from any of four blocks: MHOSHAPE, LENSTOMATOSHAPE, TRIPCHAR and SHAPE."""

import math
from collections.abc import Sequence
from itertools import pairwise

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.records import NamedTuple
from relaylint.model.regions import (
    AllOf,
    Disc,
    Outside,
    Region,
    lens,
    line_through,
    mho,
    offset_lens,
    phase_deg,
    polar,
)
from relaylint.model.settings import Parameter, Role, Setting

from .borders import Border, BorderLine, join
from .builder import OhmUnit
from .outline import ROUNDING_OHM, Arc, Segment, encloses_one_area
from .reaches import ZoneFigure, derived, outlined
from .syntax import Statement
from .values import ANY_NUMBER, LARGEST, STEP, RioSection

_MOST_EDGES = 400
_HIGHEST_TORQUE_ANGLE_DEG = 90


class _Vertex(NamedTuple):
    point: complex
    setting: Setting


def figure_of(section: RioSection, ohms: OhmUnit, is_load_area: bool) -> ZoneFigure:
    if len(section.block.statements) > _MOST_EDGES:
        raise section.unsupported(f"has an outline of more than {_MOST_EDGES} edges")
    figure = FIGURE_READERS[section.block.name](section, ohms, is_load_area)
    if not section.switch("INVERT", if_absent=False):
        return figure
    inverted = Assumption(AssumptionKind.MEANING, "INVERT makes it the outside of its shape")
    return figure._replace(region=Outside(figure.region), circular=False, assumptions=(*figure.assumptions, inverted))


def _refuse_others(section: RioSection, *keywords: str) -> None:
    for statement in section.block.statements:
        if statement.keyword not in keywords:
            what = f"has {statement.keyword} in its {section.block.name}, which relaylint does not know"
            raise section.unsupported(what, section.as_written(statement))
    if section.block.blocks:
        raise section.inside(section.block.blocks[0]).unsupported(f"has a block inside its {section.block.name}")


def _numbers(section: RioSection, statement: Statement, count: int, words: int = 0) -> list[float]:
    """The statement's first `count` values. Up to `words` more may follow them."""
    setting = section.as_written(statement)
    if not count <= len(statement.values) <= count + words:
        raise section.invalid(setting, f"is no list of {count} numbers")
    return [section.checked(setting, text, ANY_NUMBER) for text in statement.values[:count]]


def _point(section: RioSection, statement: Statement) -> complex:
    resistance, reactance = _numbers(section, statement, 2)
    return complex(resistance, reactance)


def _impedance(section: RioSection, ohms: OhmUnit, keyword: str, role: Role, minimum: float = STEP) -> Parameter:
    return ohms.parameter(section.setting(keyword), section.amount(keyword, minimum), role)


def _mho_or_lens(section: RioSection, ohms: OhmUnit, is_load_area: bool) -> ZoneFigure:
    """Reads a MHOSHAPE or a LENSTOMATOSHAPE."""
    _refuse_others(section, "ANGLE", "REACH", "OFFSET", "WIDTH", "AB", "INVERT")
    reach = _impedance(section, ohms, "REACH", Role.REACH)
    angle = _angle(section)
    parameters, assumptions = [reach, angle], []
    offset, offset_ohm = None, 0.0
    if section.find("OFFSET") and section.amount("OFFSET"):
        offset = _impedance(section, ohms, "OFFSET", Role.REACH, minimum=STEP - reach.value)
        offset_ohm = offset.primary
        parameters.append(offset)
        assumptions.append(Assumption(AssumptionKind.MEANING, "a positive OFFSET lies behind the origin"))
    limit_deg = 90.0
    if section.block.name == "LENSTOMATOSHAPE":
        width, limit_deg = _lens_width(section, ohms, length_ohm=reach.primary + offset_ohm)
        parameters.append(width)
        words = "it is two circular arcs on one chord, and its width is measured from arc to arc"
        assumptions.append(Assumption(AssumptionKind.MEANING, words))
    tip_ohm, tail_ohm = polar(reach.primary, angle.value), -polar(offset_ohm, angle.value)
    if offset and offset.value > 0:
        region = offset_lens(tip_ohm, tail_ohm, limit_deg, reach.setting, offset.setting)
    else:
        region = lens(tip_ohm, limit_deg, tail_ohm, reach.setting)
    is_circle = limit_deg == 90
    return ZoneFigure(
        region, tuple(parameters), tip_ohm, aimed=True, circular=is_circle, assumptions=tuple(assumptions)
    )


def _angle(section: RioSection) -> Parameter:
    """The zone's angle. A suggestion may raise it only if it points forward and is below 90 degrees."""
    angle_deg = section.amount("ANGLE", -360, 360)
    role = Role.TORQUE_ANGLE if 0 < angle_deg < _HIGHEST_TORQUE_ANGLE_DEG else Role.OTHER
    return Parameter(section.setting("ANGLE"), angle_deg, "deg", role, step=1, maximum=_HIGHEST_TORQUE_ANGLE_DEG)


def _lens_width(section: RioSection, ohms: OhmUnit, length_ohm: float) -> tuple[Parameter, float]:
    """The setting for a lens's width, and the comparator angle that it gives. AB is the ratio of width to length."""
    if section.find("AB") and not section.find("WIDTH"):
        aspect = section.amount("AB", STEP, 1000)
        width = Parameter(section.setting("AB"), aspect, "", Role.LENS_ANGLE, step=STEP)
    else:
        width = _impedance(section, ohms, "WIDTH", Role.LENS_ANGLE)
        aspect = width.primary / length_ohm
    limit_deg = round(2 * math.degrees(math.atan(aspect)), 9)
    return width, limit_deg or 1e-9


def _trip_characteristic(section: RioSection, ohms: OhmUnit, is_load_area: bool) -> ZoneFigure:
    """Reads a TRIPCHAR, which is a chain of points or a circle."""
    _refuse_others(section, "START", "LINE", "ARC", "STOP", "CLOSE")
    statements = section.block.statements
    keywords = [statement.keyword for statement in statements]
    if keywords[:1] != ["START"] or keywords.count("START") > 1 or "CLOSE" in keywords[:-1]:
        raise section.unsupported("has a TRIPCHAR that is not one outline from START to CLOSE")
    drawing = [statement for statement in statements if statement.keyword != "CLOSE"]
    if "ARC" in keywords:
        return _whole_circle(section, drawing, statements[keywords.index("ARC")], ohms)
    vertices = [_Vertex(_point(section, statement), section.as_written(statement)) for statement in drawing]
    first, last = vertices[0], vertices[-1]
    if keywords[-1] == "STOP" and abs(last.point - first.point) > ROUNDING_OHM:
        raise section.unsupported("has an open outline, and the file does not say which side trips", last.setting)
    edges = _polygon_edges(vertices)
    if not encloses_one_area(edges):
        raise section.unsupported("has an outline that crosses itself or encloses nothing")
    return outlined(section, edges, ohms, is_load_area)


def _whole_circle(section: RioSection, drawing: Sequence[Statement], arc: Statement, ohms: OhmUnit) -> ZoneFigure:
    radius, from_deg, to_deg = _numbers(section, arc, 3, words=1)
    setting = section.as_written(arc)
    if len(drawing) > 2 or abs(to_deg - from_deg) < 360:
        raise section.unsupported("has an ARC that is not a whole circle", setting)
    circle = _arc(section, setting, _point(section, drawing[0]), radius, from_deg=0, sweep_deg=360)
    figure = _overlap(section, [Border(circle, inside_left=True)], ohms)
    return figure._replace(assumptions=(Assumption(AssumptionKind.MEANING, "START is the centre of the circle"),))


def _polygon_edges(vertices: Sequence[_Vertex]) -> list[Segment]:
    """The edges around the vertices. Each edge cites the line of its end that is farther from the origin."""
    edges = []
    for start, end in pairwise([*vertices, vertices[0]]):
        if abs(end.point - start.point) > 1e-9:
            farther = max(start, end, key=lambda vertex: abs(vertex.point))
            edges.append(Segment(start.point, end.point, farther.setting))
    return edges


def _arc(
    section: RioSection, setting: Setting, centre: complex, radius: float, from_deg: float, sweep_deg: float
) -> Arc:
    if not STEP <= radius <= LARGEST:
        raise section.invalid(setting, "has no positive radius")
    return Arc(centre, radius, from_deg, sweep_deg, setting)


def _line_border(section: RioSection, statement: Statement) -> Border:
    """Reads LINE or LINEP: a point, the line's angle, and the side on which the zone lies."""
    setting = section.as_written(statement)
    first, second, angle_deg = _numbers(section, statement, 3, words=1)
    marks = _marks(statement.values[3:])
    if not marks <= {"LEFT", "RIGHT"}:
        raise section.invalid(setting, "should end in LEFT or RIGHT")
    line = BorderLine(_border_point(statement, first, second), polar(1, angle_deg), setting)
    return Border(line, inside_left="RIGHT" not in marks)


def _arc_border(section: RioSection, statement: Statement) -> Border:
    """Reads ARC or ARCP: a centre, a radius, two angles, the way round, and the side on which the zone lies."""
    setting = section.as_written(statement)
    first, second, radius, from_deg, to_deg = _numbers(section, statement, 5, words=2)
    marks = _marks(statement.values[5:])
    if not marks <= {"LEFT", "RIGHT", "CW", "CCW"}:
        raise section.invalid(setting, "should end in CW or CCW, then LEFT or RIGHT")
    sense = -1 if "CW" in marks else 1
    span_deg = (to_deg - from_deg) * sense % 360 or 360
    arc = _arc(section, setting, _border_point(statement, first, second), radius, from_deg, span_deg * sense)
    return Border(arc, inside_left="RIGHT" not in marks)


def _marks(words: Sequence[str]) -> set[str]:
    return {word.upper() for word in words if word}


def _border_point(statement: Statement, first: float, second: float) -> complex:
    """LINEP and ARCP give their point as a magnitude and an angle, and the others as R and X."""
    return polar(first, second) if statement.keyword.endswith("P") else complex(first, second)


def _bordered_shape(section: RioSection, ohms: OhmUnit, is_load_area: bool) -> ZoneFigure:
    """Reads a SHAPE, which is a sequence of lines and arcs."""
    _refuse_others(section, "LINE", "LINEP", "ARC", "ARCP", "AUTOCLOSE", "INVERT")
    borders = []
    for statement in section.block.statements:
        if statement.keyword in ("LINE", "LINEP"):
            borders.append(_line_border(section, statement))
        elif statement.keyword in ("ARC", "ARCP"):
            borders.append(_arc_border(section, statement))
    if not borders:
        raise section.unsupported("has an empty SHAPE")
    arcs = [border.course for border in borders if isinstance(border.course, Arc)]
    if any(abs(arc.sweep_deg) == 360 for arc in arcs):
        return _overlap(section, borders, ohms)
    joined = join(borders, section.switch("AUTOCLOSE", if_absent=False), is_load_area)
    if joined is None and len(borders) <= 2 and not arcs:
        return _overlap(section, borders, ohms)
    if joined is None or (is_load_area and not joined.as_marked):
        raise section.unsupported("has borders that do not enclose one definite area")
    figure = outlined(section, joined.edges, ohms, is_load_area)
    if joined.as_marked:
        return figure
    words = "its LEFT and RIGHT marks do not all point inwards; the area that its borders enclose is used"
    return figure._replace(assumptions=(Assumption(AssumptionKind.USUAL_MEANING, words),))


def _overlap(section: RioSection, borders: Sequence[Border], ohms: OhmUnit) -> ZoneFigure:
    """The area inside all the borders. It serves those that have no corners: whole circles and parallel lines."""
    farthest = max((border.course for border in borders), key=_reach_of)
    reach_ohm = _reach_of(farthest)
    setting, factor = None, 1.0
    parameters: tuple[Parameter, ...] = ()
    if reach_ohm >= STEP:
        setting, factor = derived(section, "REACH", farthest.setting, reach_ohm)
        parameters = (ohms.parameter(setting, reach_ohm * factor, Role.REACH),)
    scale = factor * ohms.to_primary
    insides = [_inside(border, scale, setting, is_alone=len(borders) == 1) for border in borders]
    is_circle = len(insides) == 1 and isinstance(insides[0], Disc)
    centre = farthest.centre if isinstance(farthest, Arc) else 0j
    aim_deg = phase_deg(centre) if centre else 90.0
    tip_ohm = polar(reach_ohm * scale, aim_deg)
    return ZoneFigure(AllOf(tuple(insides)), parameters, tip_ohm, aimed=bool(centre), circular=is_circle)


def _reach_of(course: BorderLine | Arc) -> float:
    """The distance from the origin to a line, or to the far side of a circle."""
    if isinstance(course, Arc):
        return abs(course.centre) + course.radius
    return abs((course.point / course.heading).imag)


def _inside(border: Border, scale: float, setting: Setting | None, is_alone: bool) -> Region:
    """The marked side of a line or whole circle. A circle that is a zone's only border always means its inside."""
    course = border.course
    if isinstance(course, BorderLine):
        return line_through(course.point * scale, phase_deg(border.heading) - 90, setting)
    disc = Disc(course.centre * scale, course.radius * scale, setting)
    if abs(abs(course.centre) - course.radius) <= ROUNDING_OHM < abs(course.centre):
        # The circle misses the origin only by rounding, so it is a plain mho.
        disc = mho(polar(_reach_of(course) * scale, phase_deg(course.centre)), setting=setting)
    is_counter_clockwise = course.sweep_deg > 0
    if is_alone or border.inside_left == is_counter_clockwise:
        return disc
    return Outside(disc)


FIGURE_READERS = {
    "MHOSHAPE": _mho_or_lens,
    "LENSTOMATOSHAPE": _mho_or_lens,
    "TRIPCHAR": _trip_characteristic,
    "SHAPE": _bordered_shape,
}
