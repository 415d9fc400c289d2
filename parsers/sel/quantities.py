"""The kinds of analog quantity that a relay measures."""

from enum import Enum

from relaylint.model.records import NamedTuple


class MeasuredQuantity(Enum):
    CURRENT = "phase current"
    VOLTAGE = "voltage"
    REAL_POWER = "real power"
    REACTIVE_POWER = "reactive power"
    APPARENT_POWER = "apparent power"
    POWER_FACTOR = "power factor"
    IMPEDANCE = "impedance"
    LOAD_ANGLE = "impedance angle"
    CURRENT_ANGLE = "current angle"
    VOLTAGE_ANGLE = "voltage angle"
    UNBALANCE = "ground, negative-sequence or differential quantity"
    OTHER_LOAD = "something that load moves in a way that is not modelled"
    HARMLESS = "something other than load"


_POWERS = {
    "P": MeasuredQuantity.REAL_POWER,
    "Q": MeasuredQuantity.REACTIVE_POWER,
    "S": MeasuredQuantity.APPARENT_POWER,
    "U": MeasuredQuantity.APPARENT_POWER,
}
POWER_UNITS = {
    MeasuredQuantity.REAL_POWER: "W",
    MeasuredQuantity.REACTIVE_POWER: "var",
    MeasuredQuantity.APPARENT_POWER: "VA",
}


class Analog(NamedTuple):
    """What an analog quantity, such as LIAFM or 3P_F, measures, and in which unit."""

    measures: MeasuredQuantity
    source: str = ""
    """A key of `Inputs.currents` or `Inputs.voltages`."""
    secondary: bool = False
    scale: float = 1.0
    """Turns its unit into phase amperes, volts from line to line, or watts, vars or volt-amperes."""
    one_phase: bool = False
    """A power of one phase, rather than of all three."""
    lag_deg: float = 0.0
    """For an angle: how far its phase lags phase A, where the rotation is ABC."""
    demand: bool = False
    """An average over minutes."""


def power(letter: str, unit_va: float, phase: str = "", source: str = "", demand: bool = False) -> Analog:
    """A power in primary units of so many volt-amperes; in secondary volt-amperes if `unit_va` is 1."""
    return Analog(_POWERS[letter], source, secondary=unit_va == 1, scale=unit_va, one_phase=bool(phase), demand=demand)


def angle(measures: MeasuredQuantity, phase: str) -> Analog:
    """The angle of a phase, of a pair of phases, or of the positive sequence (`1`)."""
    return Analog(measures, lag_deg={"1": 0, "A": 0, "B": 120, "C": -120, "AB": -30, "BC": 90, "CA": -150}[phase])
