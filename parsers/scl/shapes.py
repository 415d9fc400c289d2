"""A distance zone's characteristic: a mho circle, a polygon, or both together."""

import math
import re

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.records import NamedTuple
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
    """The tip of the zone, given as for a forward zone whatever the direction."""
    direction: str | None
    is_circle: bool
    angle: Parameter | None = None
    """The setting that gives the angle of the reach, if one does."""


class _ZoneReach(NamedTuple):
    """The tip of a zone, with the settings that place it. The main reach comes first."""

    ohm: complex
    parameters: tuple[Parameter, ...]


def characteristic(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> Characteristic:
    """The shape of the zone in `node`. `common` is the node that holds the zones' shared settings, if there is one."""
    shape_setting = context.dialect.names.shape
    if common and shape_setting and common.declares(shape_setting):
        return _selected_shape(context, node, common)
    return _standard_shape(context, node, common)


def _standard_shape(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> Characteristic:
    """The standard has no setting that chooses a shape, so the reaches that have values tell it."""
    values = context.values
    diameter = quantities.impedance(context, node, "PoRch", Role.REACH) or _share_of_line(context, node)
    if diameter is None:
        _refuse_makers_own_shape(context, node)
    polygon_reaches = _polygon_reaches(context, node, has_mho=diameter is not None)
    angle = _line_angle(context, node, common)
    direction = values.choice(node, "DirMod", DIRECTIONS)
    if direction is None:
        values.assume(AssumptionKind.AGAINST_RELAY, "DirMod has no value, so the zone counts in both directions")
    shapes = []
    if diameter:
        words = f"{diameter.setting.name} at {angle.setting.name} is the diameter of a mho"
        values.assume(AssumptionKind.MEANING, words)
        reach = _ZoneReach(polar(diameter.primary, angle.primary), (diameter, angle))
        shapes.append(_circle(context, reach, _offset(context, node, diameter), direction))
    if polygon_reaches:
        reactance, resistance = polygon_reaches
        words = f"RisPhRch is the reach on each side of the X axis, on blinders that lean by {angle.setting.name}"
        values.assume(AssumptionKind.MEANING, words)
        tip_ohm = polar(reactance.primary / math.sin(math.radians(angle.primary)), angle.primary)
        shapes.append(_polygon(_ZoneReach(tip_ohm, (reactance, resistance, angle)), resistance, direction))
    if len(shapes) > 1:
        words = "it has the settings of a mho and of a polygon, and nothing chooses: both count"
        values.assume(AssumptionKind.AGAINST_RELAY, words)
    return _union(shapes)._replace(angle=angle)


def _refuse_makers_own_shape(context: IedContext, node: LogicalNode) -> None:
    if not re.fullmatch(context.dialect.prefixes.unknown_shapes, node.prefix):
        return
    for name in node.titles:
        if "setmag.f" in node.values(name.lower()) and context.values.number(node, name):
            raise context.values.unsupported(node, "a zone whose shape is set by objects of the maker's own")
    raise NoValues


def _polygon_reaches(context: IedContext, node: LogicalNode, has_mho: bool) -> tuple[Parameter, Parameter] | None:
    """The reactive and the resistive reach. Only a zone that has a mho may lack them, or leave them at zero."""
    reactance_name = context.dialect.names.reactance
    if not node.declares(reactance_name):
        reactance_name = "X1"
    reactance = quantities.impedance(context, node, reactance_name, Role.REACH, may_be_zero=has_mho)
    resistance = quantities.impedance(context, node, "RisPhRch", Role.BLINDER, may_be_zero=has_mho)
    if reactance and resistance:
        return reactance, resistance
    if has_mho:
        return None
    if reactance:
        raise context.values.missing(node, "RisPhRch")
    if resistance:
        raise context.values.missing(node, reactance_name)
    raise NoValues


def _union(shapes: list[Characteristic]) -> Characteristic:
    if len(shapes) == 1:
        return shapes[0]
    parameters: list[Parameter] = []
    for shape in shapes:
        parameters += shape.parameters
    longest = max(shapes, key=lambda shape: abs(shape.reach_ohm))
    region = AnyOf(tuple(shape.region for shape in shapes))
    return longest._replace(region=region, parameters=tuple(dict.fromkeys(parameters)), is_circle=False)


def _share_of_line(context: IedContext, node: LogicalNode) -> Parameter | None:
    """A mho's diameter that is set in per cent of the line's impedance (PctRch)."""
    if not (number := context.values.number(node, "PctRch")) or not number.value:
        return None
    line = context.nearest(node, "ZLIN")
    length = quantities.impedance(context, line, "ZPsMag", Role.OTHER) if line else None
    if length is None:
        # A polygon has its own reach, and does not need PctRch.
        if context.values.number(node, context.dialect.names.reactance):
            return None
        raise context.values.missing(node, "PoRch")
    context.values.choices[length.setting.key] = length.setting
    return quantities.percentage(context, node, "PctRch", Role.REACH, length.primary)


def _line_angle(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> Parameter:
    """The zone's own angle, or else the lowest that its common node, its line or a general node gives."""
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
    """How far a mho reaches behind the origin, set in ohms (Ofs) or in per cent of its diameter (PctOfs)."""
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


def _circle(context: IedContext, reach: _ZoneReach, behind: Parameter | None, direction: str | None) -> Characteristic:
    setting = reach.parameters[0].setting
    behind_ohm = -reach.ohm / abs(reach.ohm) * abs(behind.primary) if behind else 0j
    forward, reverse = mho(reach.ohm, behind_ohm, setting), mho(-reach.ohm, -behind_ohm, setting)
    region: Region
    if direction is None:
        region = AnyOf((forward, reverse))
    elif direction == "reverse":
        region = reverse
    elif direction == "nondirectional" and behind is None:
        words = "a non-directional zone with no offset is a circle about the origin"
        context.values.assume(AssumptionKind.AGAINST_RELAY, words)
        region = Disc(0j, abs(reach.ohm), setting)
    else:
        region = forward
    return Characteristic(region, quantities.given(*reach.parameters, behind), reach.ohm, direction, is_circle=True)


def _polygon(
    reach: _ZoneReach,
    resistance: Parameter,
    direction: str | None,
    behind: Parameter | None = None,
    tilt_deg: float = 0.0,
) -> Characteristic:
    """A polygon with a top, two blinders and a bottom. A tilt of the top counts only where it adds area."""
    setting, reactance_ohm = reach.parameters[0].setting, reach.ohm.imag
    turn_deg = 180 if direction == "reverse" else 0
    top: Region = HalfPlane(90 + turn_deg, reactance_ohm, setting)
    if tilt_deg > 0:
        tip_ohm = -reach.ohm if direction == "reverse" else reach.ohm
        top = AnyOf((top, line_through(tip_ohm, 90 + tilt_deg + turn_deg, setting)))
    right = blinder(resistance, phase_deg(reach.ohm), turn_deg)
    left = blinder(resistance, phase_deg(reach.ohm), 180 + turn_deg)
    bottom = HalfPlane(270 + turn_deg, reactance_ohm, setting)
    if behind and behind.primary > reactance_ohm:
        bottom = HalfPlane(270 + turn_deg, behind.primary, behind.setting)
    edges = [top, right, left, bottom]
    if direction in ("forward", "reverse"):
        from_deg, to_deg = _FORWARD_DEG
        edges.append(wedge(from_deg + turn_deg, to_deg + turn_deg))
    parameters = quantities.given(*reach.parameters, behind)
    return Characteristic(AllOf(tuple(edges)), parameters, reach.ohm, direction, is_circle=False)


def _selected_shape(context: IedContext, node: LogicalNode, common: LogicalNode) -> Characteristic:
    """The shape of a zone whose common node chooses it, as in ABB's files."""
    values = context.values
    if not any(values.number(node, name) for name in ("X1", "Z1Mod")):
        raise NoValues
    shape = values.choice(common, context.dialect.names.shape, _SELECTABLE_SHAPES)
    if shape is None:
        raise values.missing(common, context.dialect.names.shape)
    is_polar = _is_set_in_polar_form(context, node, common)
    reach, angle = _selected_reach(context, node, is_polar)
    direction = values.choice(node, "DirMod", DIRECTIONS)
    behind = None
    if direction not in ("forward", "reverse") or shape == "offsetdirline":
        behind = _required_ohms(context, node, "Z1Rv" if is_polar else "X1Rv", Role.REACH)
    shapes = []
    if shape != "quadrilateral":
        values.assume(AssumptionKind.NO_CREDIT, "the mho earns no credit for its directional lines")
        offset = behind
        if behind and not is_polar:  # X1Rv is a reactance, but a mho's offset is measured along its diameter.
            offset = behind._replace(to_primary=behind.to_primary * abs(reach.ohm) / reach.ohm.imag)
        shapes.append(_circle(context, reach, offset, direction))
    if shape in ("quadrilateral", "bulletcombi"):
        shapes.append(_selected_polygon(context, node, reach, behind, direction))
    return _union(shapes)._replace(angle=angle)


def _is_set_in_polar_form(context: IedContext, node: LogicalNode, common: LogicalNode) -> bool:
    """Whether the reach is Z1Mod at an angle, rather than R1 and X1. Without ZMod, only one form may have values."""
    values = context.values
    form = values.choice(common, "ZMod", ("Rectangular", "Polar"))
    if form is not None:
        return form == "polar"
    if values.number(node, "X1") and values.number(node, "Z1Mod"):
        raise values.missing(common, "ZMod")
    return values.number(node, "Z1Mod") is not None


def _selected_reach(context: IedContext, node: LogicalNode, is_polar: bool) -> tuple[_ZoneReach, Parameter | None]:
    """The reach, and the setting for its angle if it has one."""
    if is_polar:
        magnitude = _required_ohms(context, node, "Z1Mod", Role.REACH)
        angle = _line_angle(context, node, None)
        return _ZoneReach(polar(magnitude.primary, angle.primary), (magnitude, angle)), angle
    reactance = _required_ohms(context, node, "X1", Role.REACH)
    resistance = _required_ohms(context, node, "R1", Role.OTHER)
    return _ZoneReach(complex(resistance.primary, reactance.primary), (reactance, resistance)), None


def _selected_polygon(
    context: IedContext, node: LogicalNode, reach: _ZoneReach, behind: Parameter | None, direction: str | None
) -> Characteristic:
    widths = [_required_ohms(context, node, name, Role.BLINDER) for name in ("MaxRisPP", "MinRisPP")]
    words = "the wider of MinRisPP and MaxRisPP is the reach on each side of the line, not that of the loop"
    context.values.assume(AssumptionKind.AGAINST_RELAY, words)
    tilt = context.values.number(node, "TiltAng")
    widest = max(widths, key=lambda width: width.primary)
    reach = reach._replace(parameters=(*reach.parameters, *widths))
    return _polygon(reach, widest, direction, behind, tilt_deg=tilt.value if tilt else 0.0)


def _required_ohms(context: IedContext, node: LogicalNode, name: str, role: Role) -> Parameter:
    parameter = quantities.impedance(context, node, name, role)
    if parameter is None:
        raise context.values.missing(node, name)
    return parameter
