"""The regions that rows describe."""

import math
from typing import NamedTuple

from relaylint.files.quantities import DEGREES, Quantity
from relaylint.model.assumptions import Assumption, AssumptionKind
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
from .entry import ElementRow
from .measures import RowNumbers

_LOWEST_ANGLE_DEG, _HIGHEST_ANGLE_DEG = 10, 120
_NARROWEST_LENS_DEG, _WIDEST_TOMATO_DEG = 20, 160


class ZoneShape(NamedTuple):
    region: Region
    reach: Reach | None


def zone(row: RowNumbers, needs_direction: bool) -> ZoneShape:
    """Swing zones surround the origin, and are taken as forward where no direction is given."""
    entry = row.entry
    shape = entry.need("shape", SHAPE, f"Write one of: {', '.join(Shape)}.")
    if shape is Shape.BLINDERS:
        return ZoneShape(blinders(row), None)
    if shape is Shape.IMPEDANCE:
        return _impedance(row)
    direction = entry.get("direction", DIRECTION)
    if direction is None and needs_direction:
        raise entry.missing("direction", "Write forward or reverse.")
    if direction is Direction.BOTH and needs_direction:
        remedy = "Write forward or reverse, and give what it covers behind the relay as `offset_ohm`."
        raise entry.invalid("direction", f"a zone of shape {shape} looks one way", remedy)
    turn_deg = 180 if direction is Direction.REVERSE else 0
    if shape is Shape.REACTANCE:
        top = row.ohms("reactance_ohm", Role.REACH)
        return ZoneShape(
            HalfPlane(90 + turn_deg, top.primary, top.setting), Reach(top.primary, 90, bool(turn_deg), False)
        )
    return _quadrilateral(row, turn_deg) if shape is Shape.QUADRILATERAL else _arcs(row, shape, turn_deg)


def is_reverse(entry: ElementRow) -> bool:
    return entry.get("direction", DIRECTION) is Direction.REVERSE


def _angle(row: RowNumbers, column: str = "angle_deg") -> Parameter:
    return row.degrees(column, _LOWEST_ANGLE_DEG, _HIGHEST_ANGLE_DEG)


def _torque_angle(row: RowNumbers) -> Parameter:
    highest_deg = row.entry.get("max_angle_deg", Quantity("deg", DEGREES, _LOWEST_ANGLE_DEG, 90).read) or 90
    angle = row.parameters["angle_deg"] = _angle(row)._replace(role=Role.TORQUE_ANGLE, maximum=highest_deg)
    return angle


def _offset_ohm(row: RowNumbers, reach: Parameter, reach_ohm: float, required: bool = False) -> float:
    """How far the zone reaches behind the origin; negative where it starts ahead of it."""
    if not (required or row.entry.has("offset_ohm")):
        return 0.0
    offset_ohm = row.signed_ohms("offset_ohm").primary
    if -offset_ohm >= reach_ohm:
        remedy = "A negative offset is where the zone starts ahead of the origin. Give its far end as the reach."
        raise row.entry.invalid("offset_ohm", "the zone would start at or beyond its own reach", remedy)
    if offset_ohm < 0:  # No suggestion may shorten the zone to nothing.
        shortest = reach.value * -offset_ohm / reach_ohm + reach.step
        row.parameters[reach.setting.name] = reach._replace(minimum=min(max(reach.minimum, shortest), reach.value))
    return offset_ohm


def _arcs(row: RowNumbers, shape: Shape, turn_deg: float) -> ZoneShape:
    reach = row.ohms("reach_ohm", Role.REACH)
    angle = _torque_angle(row)
    offset_ohm = _offset_ohm(row, reach, reach.primary, required=shape is Shape.OFFSET_MHO)
    behind_ohm = polar(-offset_ohm, angle.value + turn_deg)
    limit_deg = 90.0
    if shape is Shape.LENS:
        limit_deg = row.degrees("lens_deg", _NARROWEST_LENS_DEG, _WIDEST_TOMATO_DEG, Role.LENS_ANGLE).value
    region = lens(polar(reach.primary, angle.value + turn_deg), limit_deg, behind_ohm, reach.setting)
    return ZoneShape(
        region, Reach(reach.primary, angle.value, bool(turn_deg), limit_deg == 90, angle_setting=angle.setting)
    )


def _quadrilateral(row: RowNumbers, turn_deg: float) -> ZoneShape:
    by_reactance = row.entry.has("reactance_ohm")
    top = row.ohms("reactance_ohm" if by_reactance else "reach_ohm", Role.REACH)
    angle = _angle(row)
    reach_ohm = top.primary / math.sin(math.radians(angle.value)) if by_reactance else top.primary
    aim_deg = angle.value + turn_deg
    offset_ohm = _offset_ohm(row, top, reach_ohm)
    edges: list[Region] = [line_through(polar(reach_ohm, aim_deg), 90 + turn_deg, top.setting)]
    edges.append(_blinder(row, "right_ohm", turn_deg))
    if offset_ohm or row.entry.has("left_ohm"):
        edges.append(_blinder(row, "left_ohm", turn_deg + 180))
    if offset_ohm:
        edges.append(line_through(polar(-offset_ohm, aim_deg), 270 + turn_deg, row.entry.setting("offset_ohm")))
    else:
        edges.append(HalfPlane(aim_deg + 180, 0.0))
        row.assumptions.append(
            Assumption(
                AssumptionKind.FOR_RELAY, "its directional limits are taken at 90 deg to either side of angle_deg"
            )
        )
    return ZoneShape(
        AllOf(tuple(edges)), Reach(reach_ohm, angle.value, bool(turn_deg), False, angle_setting=angle.setting)
    )


def _blinder(row: RowNumbers, column: str, side_deg: float) -> HalfPlane:
    """A line that crosses the R axis at the column's value, on the side at 0 or 180 degrees."""
    crossing = row.ohms(column, Role.BLINDER)
    tilt = _angle(row, "blinder_deg" if row.entry.has("blinder_deg") else "angle_deg")
    return elements.blinder(crossing, tilt.value, side_deg)


def blinders(row: RowNumbers) -> Region:
    """The band between two blinders, or all that is inside one. In reverse, the right blinder lies on the left."""
    turn_deg = 180 if is_reverse(row.entry) else 0
    sides = [(column, side_deg) for column, side_deg in (("right_ohm", 0), ("left_ohm", 180)) if row.entry.has(column)]
    if not sides:
        raise row.entry.missing("right_ohm", "Give right_ohm, left_ohm or both.")
    return AllOf(tuple(_blinder(row, column, side_deg + turn_deg) for column, side_deg in sides))


def _impedance(row: RowNumbers) -> ZoneShape:
    reach = row.ohms("reach_ohm", Role.REACH)
    circle = Disc(0j, reach.primary, reach.setting)
    facing = directional_limit(row)
    reverse = is_reverse(row.entry)
    angle = row.parameters.get("angle_deg")
    aimed = Reach(reach.primary, angle.value if angle else 90, reverse, mho=False)
    return ZoneShape(AllOf((circle, facing)) if facing else circle, aimed)


def directional_limit(row: RowNumbers) -> Region | None:
    """What the directional unit of an overcurrent or impedance element lets through, if it has one."""
    direction = row.entry.get("direction", DIRECTION)
    angle = row.degrees("angle_deg", 0, 90) if row.entry.has("angle_deg") else None
    if direction is None:
        row.assumptions.append(
            Assumption(AssumptionKind.AGAINST_RELAY, "no direction is given, so it is taken to operate in both")
        )
    if direction in (None, Direction.BOTH):
        return None
    turn_deg = 180 if direction is Direction.REVERSE else 0
    if angle:
        return wedge(turn_deg + angle.value - 90, turn_deg + angle.value + 90)
    row.assumptions.append(
        Assumption(
            AssumptionKind.AGAINST_RELAY,
            "no angle_deg is given, so its directional unit may have any torque angle from 0 to 90 deg",
        )
    )
    return wedge(turn_deg - 90, turn_deg + 180)


def load_area(row: RowNumbers) -> Region:
    """Sectors about the R axis, beyond a radius or beyond a resistance."""
    direction = row.entry.need("direction", DIRECTION, "Write forward, reverse or both.")
    by_resistance = row.entry.has("right_ohm") and not row.entry.has("load_ohm")
    limit = row.ohms("right_ohm" if by_resistance else "load_ohm", Role.LOAD_LIMIT)
    half = row.degrees("load_angle_deg", 1, 89)
    sides = ((Direction.FORWARD, 0), (Direction.REVERSE, 180))
    axes_deg = [axis_deg for side, axis_deg in sides if direction in (side, Direction.BOTH)]
    areas = tuple(elements.load_sector(axis_deg, limit, half, by_resistance) for axis_deg in axes_deg)
    return AnyOf(areas) if len(areas) > 1 else areas[0]
