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
_DEMAND_AMPS = INVERSE_AMPS._replace(usual=amps(0.5, 16))
_OVERLOAD_S = 900.0
_FROM_NO_LOAD = Assumption(
    AssumptionKind.NO_CREDIT,
    "its time is reckoned from no load; earlier load shortens it, so 15 minutes or more earn no credit",
)


def _element(
    builder: SelGroupBuilder, title: str, pickup: Parameter, analog: Analog, sign: float, supervision: Expr
) -> Element:
    """An element that picks up when the power, in the direction of `sign`, exceeds the pickup's magnitude."""
    measured = reading(builder, analog, pickup.setting)
    label = f"{analog.measures.value} element {title}"
    if sign < 0:
        label = f"reverse {label}"
    excess = measured.formula.scaled(sign).plus(product(-abs(pickup.value)))
    [(units_per_phase_va, _)] = measured.formula.terms
    level = pickup._replace(
        unit=unit_of(analog),
        to_primary=3e-6 / units_per_phase_va,  # To millions, in all three phases together.
        primary_unit=f"M{POWER_UNITS[analog.measures]}",
    )
    return measured.element(pickup.setting.name, label, Positive(excess, pickup.setting), level, supervision)


def _pickup(builder: SelGroupBuilder, name: str, lowest: float, highest: float, step: float) -> Parameter:
    value = builder.values.amount(name, lowest, highest)
    if abs(value) < _LEAST_VA:
        raise builder.values.invalid(name, "is too near zero")
    return Parameter(builder.values.setting(name), value, "", Role.PICKUP, step=step, maximum=highest)


def _delayed(builder: SelGroupBuilder, state: Expr, delay_name: str) -> Signal:
    if not delay_name:
        return Signal(state)
    delay = builder.delay(builder.values.amount(delay_name, 0, _MAX_DELAY))
    return Signal(Timer(state, delay.seconds, shown=delay.shown), builder.values.setting(delay_name))


def typed_power_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An element of the SEL-351 or the 700 series, whose type setting gives the kind of power and its direction."""
    title, type_name, delay_name, *input_names = bit.names
    key = title + "P"
    if builder.values.text(key) == "OFF":
        return Signal(off(f"{key} = OFF"))
    letter, sign = _TYPES[builder.values.choice(type_name, tuple(_TYPES))]
    step = 0.01 if builder.family.dialect.in_cycles else 0.1  # The SEL-351, and the 700 series.
    pickup = _pickup(builder, key, _LEAST_VA, _GREATEST_VA, step)
    phase = "" if title.startswith("3") else "A"
    analog = power(letter, 1, phase, input_names[0] if input_names else "")
    builder.elements[key] = _element(builder, title, pickup, analog, sign, TRUE)
    return _delayed(builder, Pickup(key), delay_name)


def selectable_power_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An overpower or underpower element of the 400 series. Underpower is the inverse of an element."""
    values = builder.values
    device, number = bit.names
    choice, key = f"{device}O{number}", f"{device}P{number}"
    if values.text(choice) == "OFF":
        return Signal(off(f"{choice} = OFF"))
    analog = quantity(builder, choice)
    if analog.measures not in POWER_UNITS or not analog.secondary:
        raise unmodelled(values.setting(choice), f"selects {values.text(choice)}")
    pickup = _pickup(builder, key, -_GREATEST_SELECTABLE_VA, _GREATEST_SELECTABLE_VA, 0.01)
    control = builder.control(f"E{device}{number}")
    element = _element(builder, device + number, pickup, analog, 1 if pickup.value > 0 else -1, TRUE)
    if pickup.value < 0:
        element = element._replace(assumptions=(*element.assumptions, _SIGNED))
    if device == "32UP":
        builder.elements[key] = element
        return Signal(all_of(Not(Pickup(key)), control))
    builder.elements[key] = element._replace(supervision=control)
    return Signal(Pickup(key))


def power_factor_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The power factor is below a lagging or a leading level. The delay after closing earns no credit."""
    values = builder.values
    lagging, leading, delay_name = bit.names
    power_factor = applied(MathFunction.ABS, product(1, Variable.COSINE))
    sides: list[Expr] = []
    for level, sign in ((lagging, 1), (leading, -1)):
        if values.text(level) == "OFF":
            continue
        shortfall = product(values.amount(level, 0.05, 0.99)).plus(power_factor.scaled(-1))
        setting = values.setting(level)
        values.cite(level)
        sides.append(And((angle_check(shortfall, "", setting), angle_check(_LAGGING.scaled(sign), "", setting))))
    if not sides:
        return Signal(off(f"{lagging} = OFF"))
    return _delayed(builder, any_of(*sides), delay_name)


def lagging_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return Signal(angle_check(_LAGGING.scaled(1 if bit.names[0] == "LG" else -1), "", None))


def demand_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The last of the bit's names is a current input, or else the setting that chooses one."""
    values = builder.values
    key, minutes, meter, source = bit.names
    for switch in (key, minutes):
        if values.get(switch) == "OFF":
            return Signal(off(f"{switch} = OFF"))
    input_name = source
    if source == "EDEM":
        input_name = values.choice(source, ("W1", "W2", "W3", "W4")).removeprefix("W")
    elif source.startswith("DMOQ"):
        analog = quantity(builder, source)
        if analog.measures is MeasuredQuantity.UNBALANCE:
            return Signal(Fixed(False, Exclusion(ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE)))
        if analog.measures is not MeasuredQuantity.CURRENT or not analog.secondary:
            raise unmodelled(values.setting(source), f"selects {values.text(source)}")
        input_name = analog.source
    measured = current(builder, input_name)
    pickup = values.parameter(key, _DEMAND_AMPS, Role.PICKUP, measured.ratio)
    curve = _response(builder, minutes, meter)
    measured = measured._replace(assumptions=(*measured.assumptions, _FROM_NO_LOAD))
    picked_up = builder.add_overcurrent(key, f"phase demand {name}", pickup, measured)
    return Signal(Timer(picked_up, curve=curve), values.setting(minutes if values.has(minutes) else key))


def _response(builder: SelGroupBuilder, minutes: str, meter_name: str) -> Curve:
    """How the meter follows a step of load. A family with no setting for the kind of meter has a thermal one."""
    values = builder.values
    meter = values.get(meter_name) if meter_name else "THM"
    if meter not in ("THM", "ROL") or not values.has(minutes):
        return Curve("demand", None)
    period_s, rolling = 60 * values.amount(minutes, 1, 300), meter == "ROL"
    title = f"{period_s / 60:g}-minute {'rolling' if rolling else 'thermal'} demand"
    return Curve(title, DemandResponse(period_s, rolling), known_below_s=_OVERLOAD_S)
