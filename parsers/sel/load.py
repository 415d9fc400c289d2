"""Load encroachment, and the phase directional element that it blocks."""

from functools import partial

from relaylint.model.logic import TRUE, Check, Expr, Not, Signal
from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, Disc, HalfPlane, Outside, Sector
from relaylint.model.settings import Role, Unusable

from ..kit.elements import current_above
from .builder import MeasuredImpedance, SelGroupBuilder, all_of, off
from .family import INSTANT_AMPS, OHMS, Bit
from .inputs import current, impedance_input, line
from .values import Absent, SelValues


class Area(NamedTuple):
    """The settings of one load area. Its sector runs counter-clockwise from `start` to `end`."""

    radius: str
    start: str
    end: str
    middle_deg: int


AREAS = {"F": Area("ZLF", "NLAF", "PLAF", 0), "R": Area("ZLR", "PLAR", "NLAR", 180)}


def _disabled_by(builder: SelGroupBuilder) -> str:
    table = builder.family.load
    if table is None:
        return "the relay has none"
    try:
        return builder.values.disabled_by(table.enables, "ZLF" + table.suffix)
    except Absent:
        return "the export has no load encroachment"


def may_be_on(builder: SelGroupBuilder) -> bool:
    try:
        return not _disabled_by(builder)
    except Unusable:
        return True


def either_area(builder: SelGroupBuilder) -> Expr:
    return builder.ref("ZLOAD" + builder.family.load_suffix)


def area_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    if reason := _disabled_by(builder):
        return Signal(off(reason))
    read_area = partial(in_area, AREAS[bit.names[0]], builder.family.load_suffix, line(builder))
    return builder.tunables.signal(name, read_area)


def in_area(area: Area, suffix: str, measured: MeasuredImpedance, values: SelValues) -> Signal:
    """True for load that lies between the area's two angles, and beyond its radius."""
    radius = values.parameter(area.radius + suffix, OHMS, Role.LOAD_LIMIT, measured.ohms)
    start, end = area.start + suffix, area.end + suffix
    from_deg = values.amount(start, area.middle_deg - 90, area.middle_deg + 90)
    to_deg = values.amount(end, from_deg, area.middle_deg + 90)
    sector = Sector(from_deg, to_deg, values.setting(start), values.setting(end))
    beyond_radius = Outside(Disc(0j, radius.primary, radius.setting))
    return Signal(Check(AllOf((sector, beyond_radius)), measured.winding))


def facing(builder: SelGroupBuilder, direction: str, input_name: str, angle: str) -> Expr:
    """The phase directional element: it looks 90 degrees to each side of the line angle."""
    family, values, measured = builder.family, builder.values, current(builder, input_name)
    away_deg = values.amount(angle, 5, 90) + (180 if direction == "F" else 0)
    values.cite(angle)
    detector_name = family.overcurrent.directional_detector
    supervision: Expr = TRUE
    if not family.transformer and may_be_on(builder):
        supervision = Not(either_area(builder))
    elif values.has(detector_name):
        # It measures phase-to-phase current, and gives way to load encroachment where that is on.
        detector = values.parameter(detector_name, INSTANT_AMPS, Role.OTHER, measured.ratio / ROOT3)
        supervision = Check(current_above(detector), measured.winding)
    return all_of(Check(HalfPlane(away_deg, 0.0), measured.winding), supervision)


def direction_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    reason = builder.values.disabled_by(builder.family.overcurrent.directional)
    return Signal(off(reason) if reason else facing(builder, *bit.names))


def direction_control(builder: SelGroupBuilder, setting: str) -> Expr:
    """The directional supervision that a setting such as DIR1 puts on a stage."""
    try:
        if not setting or builder.values.disabled_by(builder.family.overcurrent.directional, setting):
            return TRUE
    except Absent:
        return TRUE
    if builder.values.text_or_empty("VNOM") == "OFF":  # With no voltage to polarise it, the level looks both ways.
        builder.values.cite("VNOM")
        return TRUE
    direction = builder.values.choice(setting, ("F", "R", "N"))
    if direction == "N":
        return TRUE
    return facing(builder, direction, impedance_input(builder), builder.family.line_angle)


def directed_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    source, setting = bit.names
    return Signal(all_of(builder.ref(source), direction_control(builder, setting)))
