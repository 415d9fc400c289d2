"""Phase distance zones."""

from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import TRUE, Check, Expr, Not, Pickup, Signal, Unknown
from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, HalfPlane, line_through, mho, polar
from relaylint.model.relay import Element, ElementKind, Reach
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit import elements
from . import load
from .builder import SelGroupBuilder, all_of, any_of, off
from .family import INSTANT_AMPS, OHMS, QUAD_BLINDER, Bit, Distance, ZoneNames
from .inputs import line, line_angle
from .retuning import ElementShape
from .values import SelValues

_HIDDEN_TILT_DEG = -7.0
"""The factory's tilt of the reactance line, which a capture hides while the advanced settings are off."""
_MHO = Assumption(AssumptionKind.MEANING, "the mho's greatest reach lies along the line angle")
_QUAD = Assumption(
    AssumptionKind.MEANING,
    "the reach is measured along the line angle; the blinders run parallel to it, and the zone looks 90° to each side",
)
_HIDDEN_TILT = Assumption(
    AssumptionKind.USUAL_MEANING,
    f"the export hides the reactance line's tilt, so the factory's {_HIDDEN_TILT_DEG:g}° is used",
)
_DETECTOR = Assumption(
    AssumptionKind.MEANING,
    "the fault detector measures phase-to-phase current, so balanced load picks it up at its setting / √3",
)
_EXTENDED = Assumption(AssumptionKind.AGAINST_RELAY, "zone 1 is judged at its extended reach, Z1EXTM times its setting")


class _Aim(NamedTuple):
    """How a zone is aimed and scaled, whatever its reach."""

    zone: ZoneNames
    angle: Parameter
    reverse: bool
    ohms: float
    """Primary ohms for each ohm of its settings, with the extension included."""
    extension: float
    """The factor by which zone 1 is extended, or 1."""

    @property
    def turn_deg(self) -> int:
        return 180 if self.reverse else 0

    def reach(self, setting: Parameter) -> Reach:
        return Reach(
            ohm=setting.primary,
            angle_deg=self.angle.value,
            reverse=self.reverse,
            mho=not self.zone.blinder,
            zone=self.zone.number,
            angle_setting=self.angle.setting,
            unextended=1 / self.extension,
        )


def build_zones(builder: SelGroupBuilder, table: Distance) -> None:
    enabled = []
    for zone in table.zones:
        try:
            if reason := _why_off(builder.values, zone):
                builder.states[zone.reach] = off(reason)
            else:
                enabled.append(zone)
        except Unusable as error:
            builder.states[zone.reach] = Unknown(error.doubt)
    for zone in enabled:
        try:
            builder.elements[zone.reach] = _element(builder, table, zone, enabled)
            builder.states[zone.reach] = Pickup(zone.reach)
        except Unusable as error:
            builder.states[zone.reach] = Unknown(error.doubt)


def _why_off(values: SelValues, zone: ZoneNames) -> str:
    if reason := values.disabled_by(zone.enables, zone.reach):
        return reason
    if values.is_off(zone.reach):
        values.cite(zone.reach)
        return f"{zone.reach} = OFF"
    values.require(zone.reach)
    return ""


def _element(builder: SelGroupBuilder, table: Distance, zone: ZoneNames, enabled: list[ZoneNames]) -> Element:
    measured, angle = line(builder), line_angle(builder)
    reverse = _is_reverse(builder.values, zone)
    assumptions = [_QUAD if zone.blinder else _MHO, *measured.assumptions]
    if zone.blinder and _hides_tilt(builder.values, table):
        assumptions.append(_HIDDEN_TILT)
    extension = 1.0
    if zone.number == 1 and any(map(builder.values.is_yes, table.extension)):
        extension = builder.values.amount("Z1EXTM", 1, 4)
        builder.values.cite("Z1EXTM")
        assumptions.append(_EXTENDED)
    aim = _Aim(zone, angle, reverse, measured.ohms * extension, extension)
    if zone.blinder:
        label, read_shape = f"quadrilateral zone {zone.number}", partial(_quadrilateral, aim, table, enabled)
    else:
        label, read_shape = f"zone {zone.number}", partial(_mho, aim)
    shape = builder.tunables.shape(zone.reach, read_shape)
    detector, detector_assumption = _detector(builder, table, zone)
    return Element(
        key=zone.reach,
        label=label,
        kind=ElementKind.DISTANCE,
        region=shape.region,
        parameters=(*shape.parameters, detector) if detector else shape.parameters,
        supervision=_supervision(builder, table, zone, detector),
        reach=shape.reach,
        winding=measured.winding,
        assumptions=(*assumptions, detector_assumption),
        breaker=measured.breaker,
    )


def _is_reverse(values: SelValues, zone: ZoneNames) -> bool:
    return bool(zone.direction) and values.choice(zone.direction, ("F", "R")) == "R"


def _mho(aim: _Aim, values: SelValues) -> ElementShape:
    reach = values.parameter(aim.zone.reach, OHMS, Role.REACH, aim.ohms)
    region = mho(polar(reach.primary, aim.angle.value + aim.turn_deg), setting=reach.setting)
    return ElementShape(region, (reach, aim.angle), aim.reach(reach))


def _quadrilateral(aim: _Aim, table: Distance, enabled: list[ZoneNames], values: SelValues) -> ElementShape:
    """The left blinder has no setting: it mirrors the narrowest right blinder of the zones that face the same way."""
    reach = values.parameter(aim.zone.reach, OHMS, Role.REACH, aim.ohms)
    blinders = {}
    for zone in enabled:
        if zone.blinder and _is_reverse(values, zone) == aim.reverse:
            blinders[zone.number] = values.parameter(zone.blinder, QUAD_BLINDER, Role.BLINDER, aim.ohms)
    right = blinders[aim.zone.number]
    left = min(right, *blinders.values(), key=lambda blinder: blinder.value)
    reach_deg = aim.angle.value + aim.turn_deg
    edges = (
        line_through(polar(reach.primary, reach_deg), aim.turn_deg + 90 + _tilt_deg(values, table), reach.setting),
        line_through(polar(right.primary, aim.turn_deg), reach_deg - 90, right.setting),
        line_through(polar(left.primary, aim.turn_deg + 180), reach_deg + 90, left.setting),
        HalfPlane(reach_deg + 180, 0.0),
    )
    sides = (right,) if left is right else (right, left)
    return ElementShape(AllOf(edges), (reach, *sides, aim.angle), aim.reach(reach))


def _hides_tilt(values: SelValues, table: Distance) -> bool:
    return values.export.settings.hides_disabled and not values.has(table.tilt)


def _tilt_deg(values: SelValues, table: Distance) -> float:
    if _hides_tilt(values, table):
        return _HIDDEN_TILT_DEG
    values.cite(table.tilt)
    return values.amount(table.tilt, -40, 40)


def _detector(builder: SelGroupBuilder, table: Distance, zone: ZoneNames) -> tuple[Parameter | None, Assumption]:
    """The zone's fault detector, or None if it earns no credit; and the assumption that says which."""
    values = builder.values
    if not values.has(zone.detector):
        words = f"{zone.detector} is not in the export: the fault detector earns no credit"
        return None, Assumption(AssumptionKind.NO_CREDIT, words)
    if table.advanced and zone.number in table.advanced_detectors and not values.is_yes(table.advanced):
        words = f"{zone.detector} earns no credit: without {table.advanced} = Y it sits at its minimum"
        return None, Assumption(AssumptionKind.NO_CREDIT, words)
    return values.parameter(zone.detector, INSTANT_AMPS, Role.OTHER, line(builder).amperes / ROOT3), _DETECTOR


def _supervision(builder: SelGroupBuilder, table: Distance, zone: ZoneNames, detector: Parameter | None) -> Expr:
    enough_current: Expr = TRUE
    if detector:
        enough_current = Check(elements.current_above(detector), line(builder).winding)
    outside_load_area: Expr = TRUE
    if table.blocked_by_load and load.may_be_on(builder):
        outside_load_area = Not(load.either_area(builder))
    return all_of(enough_current, outside_load_area, builder.control(zone.torque, required=False))


def zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    number, forms = int(bit.names[0]), bit.names[1:]
    states = []
    for zone in builder.family.zones:
        if zone.number == number and zone.form in forms:
            states.append(builder.states[zone.reach])
    return Signal(any_of(*states))
