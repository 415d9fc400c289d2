"""A generator relay's impedance elements: backup distance zones with their load area, loss of field and out-of-step."""

from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Expr, Not, Pickup, Signal
from relaylint.model.regions import AllOf, HalfPlane, mho, polar
from relaylint.model.relay import Element, ElementKind, Reach
from relaylint.model.settings import Parameter, Role

from . import load
from .builder import MeasuredImpedance, SelGroupBuilder, all_of, off
from .family import GENERATOR_OHMS, Bit
from .inputs import impedances
from .retuning import ElementShape
from .values import SelValues

_LONGEST_OFFSET_OHM = 250
_BACKUP = (
    Assumption(
        AssumptionKind.MEANING,
        "balanced load operates the three-phase element, an offset mho in the ohms of the relay's own CTs and PTs",
    ),
    Assumption(AssumptionKind.NO_CREDIT, "the fault detector earns no credit"),
)
_FIELD = Assumption(
    AssumptionKind.NO_CREDIT,
    "the offset places the top of the circle on the X axis; directional supervision earns no credit",
)
_SLIP = (
    Assumption(
        AssumptionKind.MEANING,
        "the circle runs from 78REV below the origin to 78FWD above it, and the blinders are parallel to the X axis",
    ),
    Assumption(AssumptionKind.NO_CREDIT, "the current detector and the sequence of crossings earn no credit"),
)


def backup_zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    number, input_name = bit.names
    key = f"Z{number}C"
    builder.values.require(key)
    if builder.values.is_off(key):
        return Signal(off(f"{key} = OFF"))
    measured = impedances(builder, input_name)
    shape = builder.tunables.shape(key, partial(_backup_circle, number, measured.ohms))
    supervision = builder.control("21CTC", required=False)
    if builder.values.has(f"ELOAD{input_name}"):
        supervision = all_of(Not(builder.ref(f"ZLOAD{input_name}")), supervision)
    builder.elements[key] = _zone(key, f"backup distance zone {number}", shape, supervision, measured, _BACKUP)
    return Signal(Pickup(key))


def _backup_circle(number: str, ohms: float, values: SelValues) -> ElementShape:
    reach = values.parameter(f"Z{number}C", GENERATOR_OHMS, Role.REACH, ohms)
    offset = _offset(values, f"Z{number}CO", ohms, 0)
    angle = Parameter(values.setting(f"Z{number}ANG"), values.amount(f"Z{number}ANG", 5, 90), "deg")
    region = mho(polar(reach.primary, angle.value), polar(-offset.primary, angle.value), reach.setting)
    aim = Reach(reach.primary, angle.value, zone=int(number), angle_setting=angle.setting)
    return ElementShape(region, (reach, angle, offset), aim)


def field_zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    number, input_name = bit.names
    key = f"40Z{number}P"
    builder.values.require(key)
    if builder.values.is_off(key):
        return Signal(off(f"{key} = OFF"))
    measured = impedances(builder, input_name)
    shape = builder.tunables.shape(key, partial(_field_circle, number, measured.ohms))
    supervision = builder.control("40ZTC", required=False)
    builder.elements[key] = _zone(key, f"loss-of-field zone {number}", shape, supervision, measured, (_FIELD,))
    return Signal(Pickup(key))


def _field_circle(number: str, ohms: float, values: SelValues) -> ElementShape:
    diameter = values.parameter(f"40Z{number}P", GENERATOR_OHMS, Role.REACH, ohms)
    offset = _offset(values, f"40XD{number}", ohms, -_LONGEST_OFFSET_OHM)
    region = mho(1j * (offset.primary - diameter.primary), 1j * offset.primary, diameter.setting)
    return ElementShape(region, (diameter, offset))


def slip_zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The part of the out-of-step circle that lies between the blinders. No trip comes without passing through it."""
    measured = impedances(builder, bit.names[0])
    has_two_pairs = builder.values.choice("E78", ("1B", "2B")) == "2B"
    key = "78R2" if has_two_pairs else "78R1"
    shape = builder.tunables.shape(key, partial(_between_blinders, key, measured.ohms))
    zone = _zone(key, "out-of-step zone", shape, builder.control("OOSTC", required=False), measured, _SLIP)
    builder.elements[key] = zone._replace(kind=ElementKind.SWING)
    return Signal(Pickup(key))


def _between_blinders(right_blinder: str, ohms: float, values: SelValues) -> ElementShape:
    """78R2 is the left blinder of the single-blinder scheme, and the inner pair of the double-blinder scheme."""
    right = values.parameter(right_blinder, GENERATOR_OHMS, Role.BLINDER, ohms)
    left = values.parameter("78R2", GENERATOR_OHMS, Role.BLINDER, ohms)
    forward = values.parameter("78FWD", GENERATOR_OHMS, Role.REACH, ohms)
    reverse = values.parameter("78REV", GENERATOR_OHMS, Role.REACH, ohms)
    circle = mho(1j * forward.primary, -1j * reverse.primary, forward.setting)
    blinders = HalfPlane(0, right.primary, right.setting), HalfPlane(180, left.primary, left.setting)
    return ElementShape(AllOf((circle, *blinders)), tuple(dict.fromkeys((right, left, forward, reverse))))


def _offset(values: SelValues, name: str, ohms: float, least_ohm: float) -> Parameter:
    value = values.amount(name, least_ohm, _LONGEST_OFFSET_OHM)
    return Parameter(values.setting(name), value, "ohm secondary", Role.OTHER, ohms, "ohm")


def _zone(
    key: str,
    label: str,
    shape: ElementShape,
    supervision: Expr,
    measured: MeasuredImpedance,
    assumptions: tuple[Assumption, ...],
) -> Element:
    return Element(
        key=key,
        label=label,
        kind=ElementKind.DISTANCE,
        region=shape.region,
        parameters=shape.parameters,
        supervision=supervision,
        reach=shape.reach,
        winding=measured.winding,
        assumptions=assumptions,
        breaker=measured.breaker,
    )


def generator_load_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A generator's side has a forward load area only."""
    side = bit.names[0]
    return builder.tunables.signal(name, partial(load.in_area, load.AREAS["F"], side, impedances(builder, side)))
