"""Phase distance zones."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import TRUE, Check, Expr, Not, Pickup, Signal, Unknown
from relaylint.model.power import ROOT3
from relaylint.model.regions import AllOf, HalfPlane, Region, line_through, mho, polar
from relaylint.model.relay import Element, Reach
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit import elements
from . import load
from .builder import MeasuredImpedance, SelGroupBuilder, all_of, any_of, off
from .family import INSTANT_AMPS, OHMS, QUAD_BLINDER, Bit, Distance, ZoneNames
from .inputs import line, line_angle

_HIDDEN_TILT_DEG = -7.0
_MHO = Assumption(AssumptionKind.MEANING, "the mho's greatest reach lies along the line angle")
_QUAD = Assumption(
    AssumptionKind.MEANING,
    "the reach is measured along the line angle; the blinders run parallel to it, and the zone looks 90° to each side",
)
_DETECTOR = Assumption(
    AssumptionKind.MEANING,
    "the fault detector measures phase-to-phase current, so balanced load picks it up at its setting / √3",
)


def build_zones(builder: SelGroupBuilder, table: Distance) -> None:
    values, enabled = builder.values, []
    for zone in table.zones:
        try:
            reason = values.disabled_by(zone.enables, zone.reach)
            if not reason and values.text(zone.reach) != "OFF":
                enabled.append(zone)
            else:
                builder.states[zone.reach] = off(reason or f"{zone.reach} = OFF")
                if not reason:
                    values.consulted[zone.reach] = None
        except Unusable as error:
            builder.states[zone.reach] = Unknown(error.doubt)
    shared = None
    for zone in enabled:
        try:
            shared = shared or (line(builder), line_angle(builder))
            builder.elements[zone.reach] = _element(builder, table, zone, enabled, *shared)
            builder.states[zone.reach] = Pickup(zone.reach)
        except Unusable as error:
            builder.states[zone.reach] = Unknown(error.doubt)


def _element(
    builder: SelGroupBuilder,
    table: Distance,
    zone: ZoneNames,
    enabled: list[ZoneNames],
    measured: MeasuredImpedance,
    angle: Parameter,
) -> Element:
    values = builder.values
    notes = [_QUAD if zone.blinder else _MHO, *measured.assumptions]
    reverse = _is_reverse(builder, zone)
    extension = 1.0
    if zone.number == 1 and any(map(values.is_yes, table.extension)):
        extension = values.amount("Z1EXTM", 1, 4)
        values.consulted["Z1EXTM"] = None
        notes.append(
            Assumption(AssumptionKind.AGAINST_RELAY, "zone 1 is judged at its extended reach, Z1EXTM times its setting")
        )
    ohms = measured.ohms * extension
    reach = values.parameter(zone.reach, OHMS, Role.REACH, ohms)
    parameters = [reach, angle]
    reach_deg = angle.value + 180 * reverse
    region: Region
    if zone.blinder:
        blinders = {
            other.number: values.parameter(other.blinder, QUAD_BLINDER, Role.BLINDER, ohms)
            for other in enabled
            if other.blinder and _is_reverse(builder, other) == reverse
        }
        right = blinders[zone.number]
        left = min(right, *blinders.values(), key=lambda blinder: blinder.value)
        parameters[1:1] = [right] if left is right else [right, left]
        region = _quadrilateral(reach, right, left, reach_deg, 180 * reverse, _tilt_deg(builder, table))
    else:
        region = mho(polar(reach.primary, reach_deg), setting=reach.setting)
    supervision = all_of(
        _detector(builder, table, zone, measured, parameters, notes),
        Not(load.either_area(builder)) if table.blocked_by_load and load.may_be_on(builder) else TRUE,
        builder.control(zone.torque, required=False),
    )
    label = f"{'quadrilateral ' if zone.blinder else ''}zone {zone.number}"
    aim = Reach(reach.primary, angle.value, reverse, not zone.blinder, zone.number, angle.setting, 1 / extension)
    element = elements.zone(zone.reach, label, region, parameters, aim, supervision, measured.winding, notes)
    return element._replace(breaker=measured.breaker) if measured.breaker else element


def _is_reverse(builder: SelGroupBuilder, zone: ZoneNames) -> bool:
    return bool(zone.direction) and builder.values.choice(zone.direction, ("F", "R")) == "R"


def _tilt_deg(builder: SelGroupBuilder, table: Distance) -> float:
    if builder.values.export.settings.hides_disabled and not builder.values.has(table.tilt):
        return _HIDDEN_TILT_DEG
    builder.values.consulted[table.tilt] = None
    return builder.values.amount(table.tilt, -40, 40)


def _quadrilateral(
    reach: Parameter, right: Parameter, left: Parameter, reach_deg: float, turn_deg: float, tilt_deg: float
) -> Region:
    return AllOf(
        (
            line_through(polar(reach.primary, reach_deg), turn_deg + 90 + tilt_deg, reach.setting),
            line_through(polar(right.primary, turn_deg), reach_deg - 90, right.setting),
            line_through(polar(left.primary, turn_deg + 180), reach_deg + 90, left.setting),
            HalfPlane(reach_deg + 180, 0.0),
        )
    )


def _detector(
    builder: SelGroupBuilder,
    table: Distance,
    zone: ZoneNames,
    measured: MeasuredImpedance,
    parameters: list[Parameter],
    notes: list[Assumption],
) -> Expr:
    values = builder.values
    if not values.has(zone.detector):
        notes.append(
            Assumption(
                AssumptionKind.NO_CREDIT, f"{zone.detector} is not in the export: the fault detector earns no credit"
            )
        )
        return TRUE
    if table.advanced and zone.number in table.advanced_detectors and not values.is_yes(table.advanced):
        notes.append(
            Assumption(
                AssumptionKind.NO_CREDIT,
                f"{zone.detector} earns no credit: without {table.advanced} = Y it sits at its minimum",
            )
        )
        return TRUE
    detector = values.parameter(zone.detector, INSTANT_AMPS, Role.OTHER, measured.amperes / ROOT3)
    parameters.append(detector)
    notes.append(_DETECTOR)
    return Check(elements.current_above(detector), measured.winding)


def zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    number, *forms = bit.names
    zones = builder.family.distance.zones if builder.family.distance else ()
    states = [
        builder.states[zone.reach]
        for zone in zones
        if zone.number == int(number) and ("quad" if zone.blinder else "mho") in forms
    ]
    return Signal(any_of(*states))
