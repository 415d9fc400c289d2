"""A generator relay's impedance elements: backup distance zones with their load area, and loss of field."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Check, Expr, Not, Pickup, Signal
from relaylint.model.regions import Region, mho, polar
from relaylint.model.relay import Reach
from relaylint.model.settings import Parameter, Role

from ..kit import elements
from . import load
from .builder import MeasuredImpedance, SelGroupBuilder, all_of, off
from .family import GENERATOR_OHMS, Bit
from .inputs import impedances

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


def _offset(builder: SelGroupBuilder, name: str, measured: MeasuredImpedance, least_ohm: float) -> Parameter:
    value = builder.values.amount(name, least_ohm, _LONGEST_OFFSET_OHM)
    return Parameter(builder.values.setting(name), value, "ohm secondary", Role.OTHER, measured.ohms, "ohm")


def _added(
    builder: SelGroupBuilder,
    label: str,
    region: Region,
    parameters: tuple[Parameter, ...],
    aim: Reach | None,
    supervision: Expr,
    measured: MeasuredImpedance,
    notes: tuple[Assumption, ...],
) -> Signal:
    key = parameters[0].setting.name
    zone = elements.zone(key, label, region, parameters, aim, supervision, measured.winding, notes)
    builder.elements[key] = zone._replace(breaker=measured.breaker)
    return Signal(Pickup(key))


def backup_zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    values, (number, input_name) = builder.values, bit.names
    if values.text(f"Z{number}C") == "OFF":
        return Signal(off(f"Z{number}C = OFF"))
    measured = impedances(builder, input_name)
    reach = values.parameter(f"Z{number}C", GENERATOR_OHMS, Role.REACH, measured.ohms)
    offset = _offset(builder, f"Z{number}CO", measured, 0)
    angle = Parameter(values.setting(f"Z{number}ANG"), values.amount(f"Z{number}ANG", 5, 90), "deg")
    region = mho(polar(reach.primary, angle.value), polar(-offset.primary, angle.value), reach.setting)
    aim = Reach(reach.primary, angle.value, zone=int(number), angle_setting=angle.setting)
    supervision = builder.control("21CTC", required=False)
    if values.has(f"ELOAD{input_name}"):
        supervision = all_of(Not(builder.ref(f"ZLOAD{input_name}")), supervision)
    label = f"backup distance zone {number}"
    return _added(builder, label, region, (reach, angle, offset), aim, supervision, measured, _BACKUP)


def field_zone_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    values, (number, input_name) = builder.values, bit.names
    if values.text(f"40Z{number}P") == "OFF":
        return Signal(off(f"40Z{number}P = OFF"))
    measured = impedances(builder, input_name)
    diameter = values.parameter(f"40Z{number}P", GENERATOR_OHMS, Role.REACH, measured.ohms)
    offset = _offset(builder, f"40XD{number}", measured, -_LONGEST_OFFSET_OHM)
    region = mho(1j * (offset.primary - diameter.primary), 1j * offset.primary, diameter.setting)
    label, supervision = f"loss-of-field zone {number}", builder.control("40ZTC", required=False)
    return _added(builder, label, region, (diameter, offset), None, supervision, measured, (_FIELD,))


def generator_load_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A generator's side has a forward area only."""
    measured = impedances(builder, bit.names[0])
    return Signal(Check(load.area(builder, load.AREAS["F"], bit.names[0], measured), measured.winding))
