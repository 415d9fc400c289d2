"""The regions of the impedance plane that rows describe.

A reverse element is a forward one turned about the origin, so `turn_deg` is 0 for forward and 180 for reverse.
"""

import math

from relaylint.files.quantities import DEGREES, Quantity
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.records import NamedTuple
from relaylint.model.regions import (
    AllOf,
    AnyOf,
    Disc,
    HalfPlane,
    Region,
    lens,
    line_through,
    polar,
    wedge,
)
from relaylint.model.relay import Reach
from relaylint.model.settings import Parameter, Role

from ..kit import elements
from .columns import DIRECTION, SHAPE, Direction, Shape
from .measures import RowNumbers
from .rows import ElementRow

_LOWEST_ANGLE_DEG, _HIGHEST_ANGLE_DEG = 10, 120
_NARROWEST_LENS_DEG, _WIDEST_TOMATO_DEG = 20, 160


class ZoneShape(NamedTuple):
    region: Region
    reach: Reach | None


def zone(numbers: RowNumbers, needs_direction: bool) -> ZoneShape:
    """The shape of a distance or swing zone. A swing zone surrounds the origin, so it needs no direction."""
    row = numbers.row
    shape = row.need("shape", SHAPE, f"Write one of: {', '.join(Shape)}.")
    if shape is Shape.BLINDERS:
        return ZoneShape(blinders(numbers), None)
    if shape is Shape.IMPEDANCE:
        return _impedance(numbers)
    direction = row.get("direction", DIRECTION)
    if direction is None and needs_direction:
        raise row.missing("direction", "Write forward or reverse.")
    if direction is Direction.BOTH and needs_direction:
        remedy = "Write forward or reverse, and give what it covers behind the relay as `offset_ohm`."
        raise row.invalid("direction", f"a zone of shape {shape} looks one way", remedy)
    turn_deg = 180 if direction is Direction.REVERSE else 0
    if shape is Shape.REACTANCE:
        top = numbers.ohms("reactance_ohm", Role.REACH)
        reach = Reach(top.primary, 90, reverse=bool(turn_deg), mho=False)
        return ZoneShape(HalfPlane(90 + turn_deg, top.primary, top.setting), reach)
    if shape is Shape.QUADRILATERAL:
        return _quadrilateral(numbers, turn_deg)
    return _mho_or_lens(numbers, shape, turn_deg)


def is_reverse(row: ElementRow) -> bool:
    return row.get("direction", DIRECTION) is Direction.REVERSE


def _angle(numbers: RowNumbers, column: str = "angle_deg") -> Parameter:
    return numbers.degrees(column, _LOWEST_ANGLE_DEG, _HIGHEST_ANGLE_DEG)


def _torque_angle(numbers: RowNumbers) -> Parameter:
    highest_deg = numbers.row.get("max_angle_deg", Quantity("deg", DEGREES, _LOWEST_ANGLE_DEG, 90).read) or 90
    return numbers.keep(_angle(numbers)._replace(role=Role.TORQUE_ANGLE, maximum=highest_deg))


def _offset_ohm(numbers: RowNumbers, reach: Parameter, reach_ohm: float, required: bool = False) -> float:
    """How far the zone reaches behind the origin; negative where it starts ahead of it."""
    if not (required or numbers.row.has("offset_ohm")):
        return 0.0
    offset_ohm = numbers.signed_ohms("offset_ohm").primary
    if -offset_ohm >= reach_ohm:
        remedy = "A negative offset is where the zone starts ahead of the origin. Give its far end as the reach."
        raise numbers.row.invalid("offset_ohm", "the zone would start at or beyond its own reach", remedy)
    if offset_ohm < 0:  # No suggestion may shorten the zone to nothing.
        shortest = reach.value * -offset_ohm / reach_ohm + reach.step
        numbers.keep(reach._replace(minimum=min(max(reach.minimum, shortest), reach.value)))
    return offset_ohm


def _mho_or_lens(numbers: RowNumbers, shape: Shape, turn_deg: float) -> ZoneShape:
    reach = numbers.ohms("reach_ohm", Role.REACH)
    angle = _torque_angle(numbers)
    offset_ohm = _offset_ohm(numbers, reach, reach.primary, required=shape is Shape.OFFSET_MHO)
    behind_ohm = polar(-offset_ohm, angle.value + turn_deg)
    limit_deg = 90.0
    if shape is Shape.LENS:
        limit_deg = numbers.degrees("lens_deg", _NARROWEST_LENS_DEG, _WIDEST_TOMATO_DEG, Role.LENS_ANGLE).value
    region = lens(polar(reach.primary, angle.value + turn_deg), limit_deg, behind_ohm, reach.setting)
    aim = Reach(reach.primary, angle.value, reverse=bool(turn_deg), mho=limit_deg == 90, angle_setting=angle.setting)
    return ZoneShape(region, aim)


def _quadrilateral(numbers: RowNumbers, turn_deg: float) -> ZoneShape:
    """A top and a right blinder, closed by a left blinder and a bottom, or else by a line through the origin."""
    by_reactance = numbers.row.has("reactance_ohm")
    top = numbers.ohms("reactance_ohm" if by_reactance else "reach_ohm", Role.REACH)
    angle = _angle(numbers)
    reach_ohm = top.primary / math.sin(math.radians(angle.value)) if by_reactance else top.primary
    aim_deg = angle.value + turn_deg
    offset_ohm = _offset_ohm(numbers, top, reach_ohm)
    edges: list[Region] = [line_through(polar(reach_ohm, aim_deg), 90 + turn_deg, top.setting)]
    edges.append(_blinder(numbers, "right_ohm", turn_deg))
    if offset_ohm or numbers.row.has("left_ohm"):
        edges.append(_blinder(numbers, "left_ohm", turn_deg + 180))
    if offset_ohm:
        edges.append(line_through(polar(-offset_ohm, aim_deg), 270 + turn_deg, numbers.row.setting("offset_ohm")))
    else:
        edges.append(HalfPlane(aim_deg + 180, 0.0))
        numbers.assumptions.append(
            Assumption(
                AssumptionKind.USUAL_MEANING, "its directional limits are taken at 90 deg to either side of angle_deg"
            )
        )
    aim = Reach(reach_ohm, angle.value, reverse=bool(turn_deg), mho=False, angle_setting=angle.setting)
    return ZoneShape(AllOf(tuple(edges)), aim)


def _blinder(numbers: RowNumbers, column: str, side_deg: float) -> HalfPlane:
    """A line that crosses the R axis at the column's value, on the side at 0 or 180 degrees."""
    crossing = numbers.ohms(column, Role.BLINDER)
    tilt = _angle(numbers, "blinder_deg" if numbers.row.has("blinder_deg") else "angle_deg")
    return elements.blinder(crossing, tilt.value, side_deg)


def blinders(numbers: RowNumbers) -> Region:
    """The band between two blinders, or the origin's side of one. In reverse, the right blinder lies on the left."""
    turn_deg = 180 if is_reverse(numbers.row) else 0
    edges = []
    if numbers.row.has("right_ohm"):
        edges.append(_blinder(numbers, "right_ohm", turn_deg))
    if numbers.row.has("left_ohm"):
        edges.append(_blinder(numbers, "left_ohm", turn_deg + 180))
    if not edges:
        raise numbers.row.missing("right_ohm", "Give right_ohm, left_ohm or both.")
    return AllOf(tuple(edges))


def _impedance(numbers: RowNumbers) -> ZoneShape:
    """A circle about the origin, cut by a directional unit if the row has a direction."""
    reach = numbers.ohms("reach_ohm", Role.REACH)
    circle = Disc(0j, reach.primary, reach.setting)
    facing = directional_limit(numbers)
    reverse = is_reverse(numbers.row)
    angle = numbers.parameters.get("angle_deg")
    aim = Reach(reach.primary, angle.value if angle else 90, reverse, mho=False)
    return ZoneShape(AllOf((circle, facing)) if facing else circle, aim)


def directional_limit(numbers: RowNumbers) -> Region | None:
    """What the directional unit of an overcurrent or impedance element lets through, if it has one."""
    direction = numbers.row.get("direction", DIRECTION)
    angle = numbers.degrees("angle_deg", 0, 90) if numbers.row.has("angle_deg") else None
    if direction is None:
        numbers.assumptions.append(
            Assumption(AssumptionKind.AGAINST_RELAY, "no direction is given, so it is taken to operate in both")
        )
    if direction in (None, Direction.BOTH):
        return None
    turn_deg = 180 if direction is Direction.REVERSE else 0
    if angle:
        return wedge(turn_deg + angle.value - 90, turn_deg + angle.value + 90)
    numbers.assumptions.append(
        Assumption(
            AssumptionKind.AGAINST_RELAY,
            "no angle_deg is given, so its directional unit may have any torque angle from 0 to 90 deg",
        )
    )
    return wedge(turn_deg - 90, turn_deg + 180)


def load_area(numbers: RowNumbers) -> Region:
    """Sectors about the R axis, beyond a radius or beyond a resistance."""
    direction = numbers.row.need("direction", DIRECTION, "Write forward, reverse or both.")
    by_resistance = numbers.row.has("right_ohm") and not numbers.row.has("load_ohm")
    limit = numbers.ohms("right_ohm" if by_resistance else "load_ohm", Role.LOAD_LIMIT)
    half_angle = numbers.degrees("load_angle_deg", 1, 89)
    forward = elements.load_sector(0, limit, half_angle, by_resistance)
    reverse = elements.load_sector(180, limit, half_angle, by_resistance)
    if direction is Direction.BOTH:
        return AnyOf((forward, reverse))
    return forward if direction is Direction.FORWARD else reverse
