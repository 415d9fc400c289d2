"""Power, power-factor and demand elements. A demand element is a pickup behind a meter that averages over minutes."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve, DemandResponse
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.formulas import MathFunction, Variable, applied, product
from relaylint.model.logic import TRUE, And, Expr, Fixed, Not, Pickup, Signal, Timer
from relaylint.model.regions import Positive
from relaylint.model.relay import Element
from relaylint.model.settings import Parameter, Role

from .analog import angle_check
from .builder import SelGroupBuilder, all_of, any_of, off
from .family import INVERSE_AMPS, Bit, amps
from .inputs import current, quantity
from .quantities import POWER_UNITS, Analog, MeasuredQuantity, power
from .readings import reading, unit_of, unmodelled

_TYPES = {"+WATTS": ("P", 1), "-WATTS": ("P", -1), "+VARS": ("Q", 1), "-VARS": ("Q", -1)}
_LEAST_VA, _GREATEST_VA = 0.01, 39_000
_GREATEST_SELECTABLE_VA = 20_000
_MAX_DELAY = 16_000
_SIGNED = Assumption(AssumptionKind.MEANING, "a negative pickup is taken to measure power in reverse")
_LAGGING = product(1, Variable.COSINE, Variable.SINE)
"""Positive where real and reactive power flow the same way."""
_OVERLOAD_S = 900.0
_FROM_NO_LOAD = Assumption(
    AssumptionKind.NO_CREDIT,
    "its time is reckoned from no load; earlier load shortens it, so 15 minutes or more earn no credit",
)


def _element(
    builder: SelGroupBuilder, title: str, pickup: Parameter, analog: Analog, sign: float, supervision: Expr
) -> Element:
    """An element that picks up when the power, in the direction of `sign`, exceeds the pickup's magnitude."""
    measured, unit = reading(builder, analog, pickup.setting), POWER_UNITS[analog.measures]
    [(per_va, _)] = measured.formula.terms
    label = f"{'reverse ' if sign < 0 else ''}{analog.measures.value} element {title}"
    region = Positive(measured.formula.scaled(sign).plus(product(-abs(pickup.value))), pickup.setting)
    level = pickup._replace(unit=unit_of(analog), to_primary=3e-6 / per_va, primary_unit=f"M{unit}")
    return measured.element(pickup.setting.name, label, region, level, supervision)


def _pickup(builder: SelGroupBuilder, name: str, lowest: float, highest: float, step: float) -> Parameter:
    value = builder.values.amount(name, lowest, highest)
    if abs(value) < _LEAST_VA:
        raise builder.values.invalid(name, "is too near zero")
    return Parameter(builder.values.setting(name), value, "", Role.PICKUP, step=step, maximum=highest)


def _delayed(builder: SelGroupBuilder, state: Expr, delay: str) -> Signal:
    if not delay:
        return Signal(state)
    delay_s, shown = builder.delay(builder.values.amount(delay, 0, _MAX_DELAY))
    return Signal(Timer(state, delay_s, shown=shown), builder.values.setting(delay))


def typed_power_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An element of the SEL-351 or the 700 series, whose type setting gives the kind of power and its direction."""
    values, (title, kind, delay, *source) = builder.values, bit.names
    key = title + "P"
    if values.text(key) == "OFF":
        return Signal(off(f"{key} = OFF"))
    letter, sign = _TYPES[values.choice(kind, tuple(_TYPES))]
    pickup = _pickup(builder, key, _LEAST_VA, _GREATEST_VA, 0.01 if builder.family.dialect.in_cycles else 0.1)
    analog = power(letter, 1, "" if title.startswith("3") else "A", "".join(source))
    builder.elements[key] = _element(builder, title, pickup, analog, sign, TRUE)
    return _delayed(builder, Pickup(key), delay)


def selectable_power_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An overpower or underpower element of the 400 series. Underpower is the inverse of an element."""
    values, (device, number) = builder.values, bit.names
    choice, key = f"{device}O{number}", f"{device}P{number}"
    if values.text(choice) == "OFF":
        return Signal(off(f"{choice} = OFF"))
    analog = quantity(builder, choice)
    if analog.measures not in POWER_UNITS or not analog.secondary:
        raise unmodelled(values.setting(choice), f"selects {values.text(choice)}")
    pickup = _pickup(builder, key, -_GREATEST_SELECTABLE_VA, _GREATEST_SELECTABLE_VA, 0.01)
    control, under = builder.control(f"E{device}{number}"), device == "32UP"
    sign = 1 if pickup.value > 0 else -1
    element = _element(builder, device + number, pickup, analog, sign, TRUE if under else control)
    builder.elements[key] = element._replace(assumptions=element.assumptions + (_SIGNED,) * (pickup.value < 0))
    return Signal(all_of(Not(Pickup(key)), control) if under else Pickup(key))


def power_factor_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The power factor is below a lagging or a leading level. The delay after closing earns no credit."""
    values, (lagging, leading, delay) = builder.values, bit.names
    factor = applied(MathFunction.ABS, product(1, Variable.COSINE))
    sides: list[Expr] = []
    for level, sign in ((lagging, 1), (leading, -1)):
        if values.text(level) != "OFF":
            below, setting = product(values.amount(level, 0.05, 0.99)).plus(factor.scaled(-1)), values.setting(level)
            values.cite(level)
            sides.append(And((angle_check(below, "", setting), angle_check(_LAGGING.scaled(sign), "", setting))))
    state = any_of(*sides) if sides else off(f"{lagging} = OFF")
    return Signal(state) if isinstance(state, Fixed) else _delayed(builder, state, delay)


def lagging_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return Signal(angle_check(_LAGGING.scaled(1 if bit.names[0] == "LG" else -1), "", None))


def demand_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    values, (key, minutes, kind, input_name) = builder.values, bit.names
    for switch in (key, minutes):
        if values.get(switch) == "OFF":
            return Signal(off(f"{switch} = OFF"))
    if input_name == "EDEM":
        input_name = values.choice(input_name, ("W1", "W2", "W3", "W4"))[1:]
    elif input_name.startswith("DMOQ"):
        analog = quantity(builder, input_name)
        if analog.measures is MeasuredQuantity.UNBALANCE:
            return Signal(Fixed(False, Exclusion(ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE)))
        if analog.measures is not MeasuredQuantity.CURRENT or not analog.secondary:
            raise unmodelled(values.setting(input_name), f"selects {values.text(input_name)}")
        input_name = analog.source
    measured = current(builder, input_name)
    pickup = values.parameter(key, INVERSE_AMPS._replace(usual=amps(0.5, 16)), Role.PICKUP, measured.ratio)
    curve = _response(builder, minutes, kind)
    measured = measured._replace(assumptions=(*measured.assumptions, _FROM_NO_LOAD))
    picked_up = builder.add_overcurrent(key, f"phase demand {name}", pickup, measured)
    return Signal(Timer(picked_up, curve=curve), values.setting(minutes if values.has(minutes) else key))


def _response(builder: SelGroupBuilder, minutes: str, kind: str) -> Curve:
    values = builder.values
    meter = values.get(kind) if kind else "THM"
    if meter not in ("THM", "ROL") or not values.has(minutes):
        return Curve("demand", None)
    period_s, rolling = 60 * values.amount(minutes, 1, 300), meter == "ROL"
    title = f"{period_s / 60:g}-minute {'rolling' if rolling else 'thermal'} demand"
    return Curve(title, DemandResponse(period_s, rolling), known_below_s=_OVERLOAD_S)
