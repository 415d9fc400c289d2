"""Undervoltage and overvoltage elements and line and bus checks, which supervise others at the test voltage."""

from relaylint.model.logic import And, Check, Expr, FreeBit, Not, Or, Signal
from relaylint.model.power import ROOT3
from relaylint.model.regions import VoltageAbove

from . import breakers
from .builder import SelGroupBuilder, all_of, off
from .family import Bit, BitKind
from .inputs import measured_voltage, quantity
from .quantities import MeasuredQuantity

_PER_UNIT_BELOW = 2.0
_UNKNOWN_LEVEL = FreeBit("a voltage element whose level is not known in primary volts")
_INPUT_KINDS = {
    **dict.fromkeys(("VA", "VB", "VC", "V1", "MINLN", "MAXLN"), "phase"),
    **dict.fromkeys(("VAB", "VBC", "VCA", "MINLL", "MAXLL"), "line"),
}


def voltage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    values, inputs = builder.values, builder.family.inputs.voltages
    level, kind, *sources = bit.names
    source = sources[0] if sources else next(iter(inputs))
    if kind == "phase" and values.get(inputs[source].connection) == "DELTA":
        return Signal(_UNKNOWN_LEVEL)  # Delta VTs give no phase voltage, and the bit then follows another setting.
    if values.text(level) == "OFF":
        return Signal(off(f"{level} = OFF"))
    volts = values.amount(level, 0, 1000)
    if volts < _PER_UNIT_BELOW and not builder.family.dialect.in_cycles:  # Early firmware of the 700 series.
        return Signal(_UNKNOWN_LEVEL, values.setting(level))
    if kind == "phase":
        volts *= ROOT3
    return Signal(_level(builder, source, volts, level, bit.kind is BitKind.UNDERVOLTAGE), values.setting(level))


def selectable_voltage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    values = builder.values
    level, choice, torque = bit.names
    if values.text(level) == "OFF":
        return Signal(off(f"{level} = OFF"))
    volts = values.amount(level, 0, 1000)
    under = bit.kind is BitKind.SELECTABLE_UNDERVOLTAGE
    analog = quantity(builder, choice)
    state: Expr = _UNKNOWN_LEVEL
    if analog.measures is MeasuredQuantity.VOLTAGE:
        state = _level(builder, analog.source, volts * analog.scale, level, under)
    elif analog.measures is MeasuredQuantity.UNBALANCE and not under:
        return Signal(off(f"{choice} is a voltage that balanced load does not raise"))
    return Signal(all_of(state, builder.control(torque, required=False)), values.setting(level))


def _level(builder: SelGroupBuilder, source: str, secondary_v: float, level: str, under: bool) -> Expr:
    """The check of a voltage against a level, which is in secondary volts from line to line."""
    measured = measured_voltage(builder, source)
    if measured is None:
        return _UNKNOWN_LEVEL
    winding, ratio = measured
    above = Check(VoltageAbove(secondary_v * ratio, builder.values.setting(level)), winding)
    return Not(above) if under else above


def _above(builder: SelGroupBuilder, level: str) -> Expr:
    return voltage_bit(builder, level, Bit(BitKind.OVERVOLTAGE, (level, "phase"))).expr


def _below(builder: SelGroupBuilder, level: str) -> Expr:
    return voltage_bit(builder, level, Bit(BitKind.UNDERVOLTAGE, (level, "phase"))).expr


def line_and_bus_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A closed breaker gives the bus the line's voltage. Behind an open one, the bus may be live or dead."""
    states, breaker = bit.names
    is_open = Not(breakers.closed(builder, breaker))
    if states == "DLLB":
        dead_line = _below(builder, "27LP")
        live_bus = Or((is_open, _above(builder, f"59BK{breaker}P")))
        return Signal(And((dead_line, live_bus)))
    dead_bus = _below(builder, f"27BK{breaker}P")
    if states == "DLDB":
        return Signal(And((_below(builder, "27LP"), dead_bus)))
    while_closed = And((_above(builder, "59LP"), dead_bus))
    while_open = And((is_open, FreeBit("a dead bus")))
    return Signal(Or((while_closed, while_open)))


def window_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    low, high = bit.names
    return Signal(And((_above(builder, low), _below(builder, high))), builder.values.setting(low))


def inverse_voltage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An inverse-time voltage element is taken to operate as soon as it picks up."""
    title = bit.names[0]
    kind = _INPUT_KINDS.get(builder.values.text(f"{title}OQ"))
    if kind is None:
        return Signal(FreeBit("a voltage element on another input"))
    sense = BitKind.UNDERVOLTAGE if title.startswith("27") else BitKind.OVERVOLTAGE
    level = voltage_bit(builder, name, Bit(sense, (f"{title}P", kind)))
    return Signal(And((level.expr, builder.control(f"{title}TC", required=False))), level.setting)
