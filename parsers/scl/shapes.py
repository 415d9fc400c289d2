"""A distance zone's characteristic."""

import math
import re
from typing import NamedTuple

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.regions import AllOf, AnyOf, Disc, HalfPlane, Region, line_through, mho, phase_deg, polar, wedge
from relaylint.model.settings import Parameter, Role

from ..kit.elements import blinder
from . import quantities
from .context import IedContext
from .data_objects import invalid
from .devices import LogicalNode
from .overcurrent import DIRECTIONS
from .values import NoValues

_FORWARD_DEG = (-30, 122)
"""The widest directional limits that any known maker gives a polygon."""
_SELECTABLE_SHAPES = ("Quadrilateral", "Mho (circular)", "Mho Dir line", "Offset Dir line", "Bullet (combi)")


class Characteristic(NamedTuple):
    region: Region
    parameters: tuple[Parameter, ...]
    reach_ohm: complex
    """Given as for a forward zone, whatever the direction."""
    direction: str | None
    angle: Parameter | None
    circle: bool


def characteristic(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> Characteristic:
    if common and context.dialect.shape and common.declares(context.dialect.shape):
        return _selected_shape(context, node, common)
    values = context.values
    diameter = quantities.impedance(context, node, "PoRch", Role.REACH) or _share_of_line(context, node)
    if diameter is None and re.fullmatch(context.dialect.unknown_shapes, node.prefix):
        if any(values.number(node, name) for name in node.titles if "setmag.f" in node.values(name.lower())):
            raise values.unsupported(node, "a zone whose shape is set by objects of the maker's own")
        raise NoValues
    name = context.dialect.reactance if node.declares(context.dialect.reactance) else "X1"
    # Beside a mho's reach, zeros are the unused settings of the other shape.
    reactance = quantities.impedance(context, node, name, Role.REACH, may_be_zero=diameter is not None)
    resistance = quantities.impedance(context, node, "RisPhRch", Role.BLINDER, may_be_zero=diameter is not None)
    if diameter is None and not (reactance and resistance):
        if reactance or resistance:
            raise values.missing(node, "RisPhRch" if reactance else name)
        raise NoValues
    angle = _line_angle(context, node, common)
    direction = values.choice(node, "DirMod", DIRECTIONS)
    if direction is None:
        values.assume(AssumptionKind.AGAINST_RELAY, "DirMod has no value, so the zone counts in both directions")
    shapes = []
    if diameter:
        values.assume(
            AssumptionKind.MEANING, f"{diameter.setting.name} at {angle.setting.name} is the diameter of a mho"
        )
        behind = _offset(context, node, diameter)
        shapes.append(_circle(context, polar(diameter.primary, angle.primary), (diameter, angle), behind, direction))
    if reactance and resistance:
        values.assume(
            AssumptionKind.MEANING,
            f"RisPhRch is the reach on each side of the X axis, on blinders that lean by {angle.setting.name}",
        )
        reach_ohm = polar(reactance.primary / math.sin(math.radians(angle.primary)), angle.primary)
        shapes.append(_polygon(reach_ohm, (reactance, resistance, angle), resistance, direction))
    if len(shapes) > 1:
        values.assume(
            AssumptionKind.AGAINST_RELAY,
            "it has the settings of a mho and of a polygon, and nothing chooses: both count",
        )
    return _union(shapes)._replace(angle=angle)


def _union(shapes: list[Characteristic]) -> Characteristic:
    if len(shapes) == 1:
        return shapes[0]
    parameters = tuple(dict.fromkeys(parameter for shape in shapes for parameter in shape.parameters))
    longest = max(shapes, key=lambda shape: abs(shape.reach_ohm))
    return longest._replace(region=AnyOf(tuple(shape.region for shape in shapes)), parameters=parameters, circle=False)


def _share_of_line(context: IedContext, node: LogicalNode) -> Parameter | None:
    if not (number := context.values.number(node, "PctRch")) or not number.value:
        return None
    line = context.nearest(node, "ZLIN")
    length = quantities.impedance(context, line, "ZPsMag", Role.OTHER) if line else None
    if length is None:
        # A polygon has its own reach, and does not need PctRch.
        if context.values.number(node, context.dialect.reactance):
            return None
        raise context.values.missing(node, "PoRch")
    context.values.choices[length.setting.key] = length.setting
    return quantities.percentage(context, node, "PctRch", Role.REACH, length.primary)


def _line_angle(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> Parameter:
    if own := quantities.angle(context, node, "LinAng", Role.TORQUE_ANGLE, highest_deg=120):
        return own
    line = context.nearest(node, "ZLIN")
    holders = [(common, "LinAng"), (line, "ZPsAng")]
    for general in context.ied.of_class(node.device, "GAPC"):
        holders += [(general, name) for name, title in general.titles.items() if re.search("charact.* angle", title)]
    found = [angle for holder, name in holders if holder and (angle := quantities.angle(context, holder, name))]
    if not found:
        raise context.values.missing(node, "LinAng")
    # The lowest angle reaches furthest towards load.
    return min(found, key=lambda angle: angle.primary)


def _offset(context: IedContext, node: LogicalNode, diameter: Parameter) -> Parameter | None:
    number = context.values.number(node, "Ofs")
    if number and number.value:
        if number.unit not in ("", "ohm"):
            raise invalid(number.setting, f"is in {number.unit}, where ohm is expected")
        offset = quantities.ohms(context, number, Role.REACH)
    elif share := quantities.percentage(context, node, "PctOfs", Role.REACH, diameter.primary):
        offset = share
    else:
        return None
    context.values.assume(
        AssumptionKind.MEANING,
        f"{offset.setting.name} carries the circle behind the origin, and leaves its reach as it is",
    )
    return offset


def _circle(
    context: IedContext,
    reach_ohm: complex,
    numbers: tuple[Parameter, ...],
    behind: Parameter | None,
    direction: str | None,
) -> Characteristic:
    setting = numbers[0].setting
    behind_ohm = -reach_ohm / abs(reach_ohm) * abs(behind.primary) if behind else 0j
    forward, reverse = mho(reach_ohm, behind_ohm, setting), mho(-reach_ohm, -behind_ohm, setting)
    region: Region = reverse if direction == "reverse" else forward
    if direction is None:
        region = AnyOf((forward, reverse))
    elif direction == "nondirectional" and behind is None:
        context.values.assume(
            AssumptionKind.AGAINST_RELAY, "a non-directional zone with no offset is a circle about the origin"
        )
        region = Disc(0j, abs(reach_ohm), setting)
    return Characteristic(region, (*numbers, *filter(None, [behind])), reach_ohm, direction, None, True)


def _polygon(
    reach_ohm: complex,
    numbers: tuple[Parameter, ...],
    resistance: Parameter,
    direction: str | None,
    behind: Parameter | None = None,
    tilt_deg: float = 0.0,
) -> Characteristic:
    """`numbers` starts with the reach. A tilt raises the top on its right, and counts only where it adds area."""
    angle_deg = phase_deg(reach_ohm)
    turn = 180 if direction == "reverse" else 0
    top: Region = HalfPlane(90 + turn, reach_ohm.imag, numbers[0].setting)
    if tilt_deg > 0:
        top = AnyOf((top, line_through(-reach_ohm if turn else reach_ohm, 90 + tilt_deg + turn, numbers[0].setting)))
    back = max(behind.primary if behind else 0.0, reach_ohm.imag)
    edges = [
        top,
        *(blinder(resistance, angle_deg, side_deg + turn) for side_deg in (0, 180)),
        HalfPlane(270 + turn, back, behind.setting if behind and back > reach_ohm.imag else numbers[0].setting),
    ]
    if direction in ("forward", "reverse"):
        edges.append(wedge(_FORWARD_DEG[0] + turn, _FORWARD_DEG[1] + turn))
    return Characteristic(AllOf(tuple(edges)), (*numbers, *filter(None, [behind])), reach_ohm, direction, None, False)


def _selected_shape(context: IedContext, node: LogicalNode, common: LogicalNode) -> Characteristic:
    """Zones whose common node chooses their shape, and whether the reach is given as R and X or in polar form."""
    values = context.values
    if not any(values.number(node, name) for name in ("X1", "Z1Mod")):
        raise NoValues
    shape = values.choice(common, context.dialect.shape, _SELECTABLE_SHAPES)
    if shape is None:
        raise values.missing(common, context.dialect.shape)
    in_polar_form = values.choice(common, "ZMod", ("Rectangular", "Polar"))
    if in_polar_form is None and all(values.number(node, name) for name in ("X1", "Z1Mod")):
        raise values.missing(common, "ZMod")
    angle = None
    if in_polar_form == "polar" or (in_polar_form is None and values.number(node, "Z1Mod")):
        reach = _required_ohms(context, node, "Z1Mod", Role.REACH)
        angle = _line_angle(context, node, None)
        numbers, reach_ohm, behind_name = (reach, angle), polar(reach.primary, angle.primary), "Z1Rv"
    else:
        reach, resistive = (
            _required_ohms(context, node, "X1", Role.REACH),
            _required_ohms(context, node, "R1", Role.OTHER),
        )
        numbers, reach_ohm, behind_name = (reach, resistive), complex(resistive.primary, reach.primary), "X1Rv"
    direction = values.choice(node, "DirMod", DIRECTIONS)
    behind = None
    if direction not in ("forward", "reverse") or shape == "offsetdirline":
        behind = _required_ohms(context, node, behind_name, Role.REACH)
    shapes = []
    if shape != "quadrilateral":
        values.assume(AssumptionKind.NO_CREDIT, "the mho earns no credit for its directional lines")
        along = behind
        if behind and behind_name == "X1Rv":
            along = behind._replace(to_primary=behind.to_primary * abs(reach_ohm) / reach_ohm.imag)
        shapes.append(_circle(context, reach_ohm, numbers, along, direction))
    if shape in ("quadrilateral", "bulletcombi"):
        widths = [_required_ohms(context, node, name, Role.BLINDER) for name in ("MaxRisPP", "MinRisPP")]
        values.assume(
            AssumptionKind.AGAINST_RELAY,
            "the wider of MinRisPP and MaxRisPP is the reach on each side of the line, not that of the loop",
        )
        tilt = values.number(node, "TiltAng")
        widest = max(widths, key=lambda width: width.primary)
        shapes.append(_polygon(reach_ohm, (*numbers, *widths), widest, direction, behind, tilt.value if tilt else 0.0))
    return _union(shapes)._replace(angle=angle)


def _required_ohms(context: IedContext, node: LogicalNode, name: str, role: Role) -> Parameter:
    parameter = quantities.impedance(context, node, name, role)
    if parameter is None:
        raise context.values.missing(node, name)
    return parameter
