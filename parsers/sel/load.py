"""Load encroachment, and the phase directional element that it blocks."""

from typing import NamedTuple

from relaylint.model.logic import TRUE, Check, Expr, Not, Signal
from relaylint.model.power import ROOT3
from relaylint.model.regions import AllOf, Disc, HalfPlane, Outside, Region, Sector
from relaylint.model.settings import Role, Unusable

from ..kit.elements import current_above
from .builder import MeasuredImpedance, SelGroupBuilder, all_of, off
from .family import INSTANT_AMPS, OHMS, Bit
from .inputs import current, impedance_input, line
from .values import Absent


class Area(NamedTuple):
    """The settings of one load area. Its sector runs counter-clockwise from `start` to `end`."""

    radius: str
    start: str
    end: str
    middle_deg: int


AREAS = {"F": Area("ZLF", "NLAF", "PLAF", 0), "R": Area("ZLR", "PLAR", "NLAR", 180)}


def _disabled_by(builder: SelGroupBuilder) -> str:
    table = builder.family.load
    try:
        return builder.values.disabled_by(table.enables, "ZLF" + table.suffix) if table else "the relay has none"
    except Absent:
        return "the export has no load encroachment"


def may_be_on(builder: SelGroupBuilder) -> bool:
    try:
        return not _disabled_by(builder)
    except Unusable:
        return True


def either_area(builder: SelGroupBuilder) -> Expr:
    return builder.ref("ZLOAD" + (builder.family.load.suffix if builder.family.load else ""))


def area_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    if reason := _disabled_by(builder):
        return Signal(off(reason))
    measured, suffix = line(builder), builder.family.load.suffix if builder.family.load else ""
    return Signal(Check(area(builder, AREAS[bit.names[0]], suffix, measured), measured.winding))


def area(builder: SelGroupBuilder, names: Area, suffix: str, measured: MeasuredImpedance) -> Region:
    values, (radius_name, first, last, middle_deg) = builder.values, names
    radius = values.parameter(radius_name + suffix, OHMS, Role.LOAD_LIMIT, measured.ohms)
    first, last = first + suffix, last + suffix
    from_deg = values.amount(first, middle_deg - 90, middle_deg + 90)
    to_deg = values.amount(last, from_deg, middle_deg + 90)
    sector = Sector(from_deg, to_deg, values.setting(first), values.setting(last))
    return AllOf((sector, Outside(Disc(0j, radius.primary, radius.setting))))


def facing(builder: SelGroupBuilder, direction: str, input_name: str, angle: str) -> Expr:
    """The phase directional element: it looks 90 degrees to each side of the line angle."""
    family, values, measured = builder.family, builder.values, current(builder, input_name)
    away_deg = values.amount(angle, 5, 90) + (180 if direction == "F" else 0)
    values.consulted[angle] = None
    supervision: Expr = TRUE
    if not family.transformer and may_be_on(builder):
        supervision = Not(either_area(builder))
    elif values.has(family.directional_detector):
        # It measures phase-to-phase current, and gives way to load encroachment where that is on.
        detector = values.parameter(family.directional_detector, INSTANT_AMPS, Role.OTHER, measured.ratio / ROOT3)
        supervision = Check(current_above(detector), measured.winding)
    return all_of(Check(HalfPlane(away_deg, 0.0), measured.winding), supervision)


def direction_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    reason = builder.values.disabled_by(builder.family.directional)
    return Signal(off(reason) if reason else facing(builder, *bit.names))


def direction_control(builder: SelGroupBuilder, setting: str) -> Expr:
    """The directional supervision that a setting such as DIR1 puts on a stage."""
    try:
        if not setting or builder.values.disabled_by(builder.family.directional, setting):
            return TRUE
    except Absent:
        return TRUE
    if builder.values.text_or_empty("VNOM") == "OFF":  # With no voltage to polarise it, the level looks both ways.
        builder.values.consulted["VNOM"] = None
        return TRUE
    direction = builder.values.choice(setting, ("F", "R", "N"))
    return TRUE if direction == "N" else facing(builder, direction, impedance_input(builder), builder.family.line_angle)


def directed_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    source, setting = bit.names
    return Signal(all_of(builder.ref(source), direction_control(builder, setting)))
