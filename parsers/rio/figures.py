"""The four kinds of block that give a zone its characteristic."""

import math
from collections.abc import Sequence
from itertools import pairwise

from relaylint.model.assumptions import Assumption, AssumptionKind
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
from .builder import Ohms
from .outline import ROUNDING_OHM, Arc, Segment, encloses_one_area
from .reaches import ZoneFigure, derived, outlined
from .syntax import Statement
from .values import ANY_NUMBER, LARGEST, STEP, RioSection

_MOST_EDGES = 400
_HIGHEST_TORQUE_ANGLE_DEG = 90


def figure_of(section: RioSection, ohms: Ohms, blocks: bool) -> ZoneFigure:
    if len(section.block.statements) > _MOST_EDGES:
        raise section.unsupported(f"has an outline of more than {_MOST_EDGES} edges")
    figure = BUILDERS[section.block.name](section, ohms, blocks)
    if section.switch("INVERT", False):
        assumptions = (
            *figure.assumptions,
            Assumption(AssumptionKind.MEANING, "INVERT makes it the outside of its shape"),
        )
        return figure._replace(region=Outside(figure.region), circular=False, assumptions=assumptions)
    return figure


def _refuse_others(section: RioSection, *keywords: str) -> None:
    for statement in section.block.statements:
        if statement.keyword not in keywords:
            what = f"has {statement.keyword} in its {section.block.name}, which relaylint does not know"
            raise section.unsupported(what, section.as_written(statement))
    if section.block.blocks:
        raise section.inside(section.block.blocks[0]).unsupported(f"has a block inside its {section.block.name}")


def _numbers(section: RioSection, statement: Statement, count: int, words: int = 0) -> list[float]:
    setting = section.as_written(statement)
    if not count <= len(statement.values) <= count + words:
        raise section.invalid(setting, f"is no list of {count} numbers")
    return [section.checked(setting, text, ANY_NUMBER) for text in statement.values[:count]]


def _circular(section: RioSection, ohms: Ohms, blocks: bool) -> ZoneFigure:
    """MHOSHAPE and LENSTOMATOSHAPE."""
    _refuse_others(section, "ANGLE", "REACH", "OFFSET", "WIDTH", "AB", "INVERT")

    def ohm_parameter(keyword: str, role: Role, minimum: float = STEP) -> Parameter:
        return ohms.parameter(section.setting(keyword), section.amount(keyword, minimum), role)

    reach = ohm_parameter("REACH", Role.REACH)
    angle_deg = section.amount("ANGLE", -360, 360)
    role = Role.TORQUE_ANGLE if 0 < angle_deg < _HIGHEST_TORQUE_ANGLE_DEG else Role.OTHER
    angle = Parameter(section.setting("ANGLE"), angle_deg, "deg", role, step=1, maximum=_HIGHEST_TORQUE_ANGLE_DEG)
    parameters, assumptions = [reach, angle], []
    offset_ohm, tail = 0.0, None
    if section.find("OFFSET") and section.amount("OFFSET"):
        tail = ohm_parameter("OFFSET", Role.REACH, STEP - reach.value)
        offset_ohm = tail.primary
        parameters.append(tail)
        assumptions.append(Assumption(AssumptionKind.MEANING, "a positive OFFSET lies behind the origin"))
    limit_deg = 90.0
    if section.block.name == "LENSTOMATOSHAPE":
        if section.find("AB") and not section.find("WIDTH"):
            aspect = section.amount("AB", STEP, 1000)
            parameters.append(Parameter(section.setting("AB"), aspect, "", Role.LENS_ANGLE, step=STEP))
        else:
            parameters.append(ohm_parameter("WIDTH", Role.LENS_ANGLE))
            aspect = parameters[-1].primary / (reach.primary + offset_ohm)
        limit_deg = round(2 * math.degrees(math.atan(aspect)), 9) or 1e-9
        assumptions.append(
            Assumption(
                AssumptionKind.MEANING,
                "it is two circular arcs on one chord, and its width is measured from arc to arc",
            )
        )
    tip_ohm, tail_ohm = polar(reach.primary, angle_deg), -polar(offset_ohm, angle_deg)
    region = lens(tip_ohm, limit_deg, tail_ohm, reach.setting)
    if tail and tail.value > 0:
        region = offset_lens(tip_ohm, tail_ohm, limit_deg, reach.setting, tail.setting)
    return ZoneFigure(region, tuple(parameters), tip_ohm, True, limit_deg == 90, tuple(assumptions))


def _vertices(section: RioSection, ohms: Ohms, blocks: bool) -> ZoneFigure:
    """TRIPCHAR: a chain of points, or a circle."""
    _refuse_others(section, "START", "LINE", "ARC", "STOP", "CLOSE")
    statements = section.block.statements
    keywords = [statement.keyword for statement in statements]
    if keywords[:1] != ["START"] or keywords.count("START") > 1 or "CLOSE" in keywords[:-1]:
        raise section.unsupported("has a TRIPCHAR that is not one outline from START to CLOSE")
    drawn = [statement for statement in statements if statement.keyword != "CLOSE"]
    if "ARC" in keywords:
        arc = statements[keywords.index("ARC")]
        radius, from_deg, to_deg = _numbers(section, arc, 3, words=1)
        if len(drawn) > 2 or abs(to_deg - from_deg) < 360:
            raise section.unsupported("has an ARC that is not a whole circle", section.as_written(arc))
        centre = complex(*_numbers(section, drawn[0], 2))
        figure = _overlap(section, [Border(_arc(section, section.as_written(arc), centre, radius, 0, 360), True)], ohms)
        return figure._replace(assumptions=(Assumption(AssumptionKind.MEANING, "START is the centre of the circle"),))
    points = [(complex(*_numbers(section, each, 2)), section.as_written(each)) for each in drawn]
    if keywords[-1] == "STOP" and abs(points[-1][0] - points[0][0]) > ROUNDING_OHM:
        raise section.unsupported("has an open outline, and the file does not say which side trips", points[-1][1])
    edges = [
        Segment(start, end, max((start, first), (end, second), key=lambda pair: abs(pair[0]))[1])
        for (start, first), (end, second) in pairwise([*points, points[0]])
        if abs(end - start) > 1e-9
    ]
    if not encloses_one_area(edges):
        raise section.unsupported("has an outline that crosses itself or encloses nothing")
    return outlined(section, edges, ohms, blocks)


def _arc(
    section: RioSection, setting: Setting, centre: complex, radius: float, from_deg: float, sweep_deg: float
) -> Arc:
    if not STEP <= radius <= LARGEST:
        raise section.invalid(setting, "has no positive radius")
    return Arc(centre, radius, from_deg, sweep_deg, setting)


def _border(section: RioSection, statement: Statement) -> Border:
    setting = section.as_written(statement)
    straight = statement.keyword.startswith("LINE")
    numbers = _numbers(section, statement, *((3, 1) if straight else (5, 2)))
    words = {word.upper() for word in statement.values[len(numbers) :] if word}
    if not words <= {"LEFT", "RIGHT", *(() if straight else ("CW", "CCW"))}:
        raise section.invalid(setting, f"should end in {'' if straight else 'CW or CCW, then '}LEFT or RIGHT")
    point = polar(numbers[0], numbers[1]) if statement.keyword.endswith("P") else complex(numbers[0], numbers[1])
    if straight:
        return Border(BorderLine(point, polar(1, numbers[2]), setting), "RIGHT" not in words)
    radius, from_deg, to_deg = numbers[2:]
    sense = -1 if "CW" in words else 1
    sweep_deg = ((to_deg - from_deg) * sense % 360 or 360) * sense
    return Border(_arc(section, setting, point, radius, from_deg, sweep_deg), "RIGHT" not in words)


def _bordered(section: RioSection, ohms: Ohms, blocks: bool) -> ZoneFigure:
    """SHAPE: a sequence of lines and arcs."""
    _refuse_others(section, "LINE", "LINEP", "ARC", "ARCP", "AUTOCLOSE", "INVERT")
    drawn = (each for each in section.block.statements if each.keyword not in ("AUTOCLOSE", "INVERT"))
    borders = [_border(section, statement) for statement in drawn]
    courses = [border.course for border in borders]
    if not borders:
        raise section.unsupported("has an empty SHAPE")
    if any(isinstance(course, Arc) and abs(course.sweep_deg) == 360 for course in courses):
        return _overlap(section, borders, ohms)
    joined = join(borders, section.switch("AUTOCLOSE", False), blocks)
    if joined is None and len(borders) <= 2 and all(isinstance(course, BorderLine) for course in courses):
        return _overlap(section, borders, ohms)
    if joined is None or (blocks and not joined.as_marked):
        raise section.unsupported("has borders that do not enclose one definite area")
    figure = outlined(section, joined.edges, ohms, blocks)
    enclosure = Assumption(
        AssumptionKind.FOR_RELAY,
        "its LEFT and RIGHT marks do not all point inwards; the area that its borders enclose is used",
    )
    return figure if joined.as_marked else figure._replace(assumptions=(enclosure,))


def _overlap(section: RioSection, borders: Sequence[Border], ohms: Ohms) -> ZoneFigure:
    """Borders that have no corners to join, such as whole circles or parallel lines: what lies inside them all."""

    def size(course: BorderLine | Arc) -> float:
        return (
            abs(course.centre) + course.radius if isinstance(course, Arc) else abs((course.point / course.heading).imag)
        )

    carrier = max((border.course for border in borders), key=size)
    reach_ohm = size(carrier)
    setting, factor = derived(section, "REACH", carrier.setting, reach_ohm) if reach_ohm >= STEP else (None, 1.0)
    scale = factor * ohms.to_primary
    parts: list[Region] = []
    for border in borders:
        course = border.course
        if isinstance(course, BorderLine):
            parts.append(line_through(course.point * scale, phase_deg(border.heading) - 90, setting))
            continue
        disc = Disc(course.centre * scale, course.radius * scale, setting)
        if abs(abs(course.centre) - course.radius) <= ROUNDING_OHM < abs(course.centre):
            # But for rounding it passes through the origin.
            disc = mho(polar(size(course) * scale, phase_deg(course.centre)), setting=setting)
        inside = len(borders) == 1 or border.inside_left == (course.sweep_deg > 0)
        parts.append(disc if inside else Outside(disc))
    parameters = (ohms.parameter(setting, reach_ohm * factor, Role.REACH),) if setting else ()
    circular = len(parts) == 1 and isinstance(parts[0], Disc)
    centre = carrier.centre if isinstance(carrier, Arc) else 0j
    tip_ohm = polar(reach_ohm * scale, phase_deg(centre or 1j))
    return ZoneFigure(AllOf(tuple(parts)), parameters, tip_ohm, bool(centre), circular)


BUILDERS = {"MHOSHAPE": _circular, "LENSTOMATOSHAPE": _circular, "TRIPCHAR": _vertices, "SHAPE": _bordered}
