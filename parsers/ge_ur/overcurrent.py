"""Phase overcurrent: timed, instantaneous, and the detector of line pickup (switch-on-to-fault)."""

import re
from collections.abc import Iterator
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve, Polynomial
from relaylint.model.logic import And, Expr, Pickup
from relaylint.model.records import NamedTuple
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role, Setting, Unusable

from ..kit import curves
from ..kit.elements import Timing, overcurrent, restrained, timed_path, undervoltage
from ..kit.remedies import Offer, VoltageCheck
from ..kit.values import Range
from .banks import Banks
from .functions import DISABLED, PICKUP, TIMER, VOLTAGE, UrFunction, UrFunctionModel, display

_DEFINITE = "Definite Time"
# In the order of their codes.
_CURVES = {
    "IEEE Mod Inv": curves.IEEE_MODERATELY_INVERSE,
    "IEEE Very Inv": curves.IEEE_VERY_INVERSE,
    "IEEE Ext Inv": curves.IEEE_EXTREMELY_INVERSE,
    "IEC Curve A": curves.IEC_STANDARD_INVERSE,
    "IEC Curve B": curves.IEC_VERY_INVERSE,
    "IEC Curve C": curves.IEC_EXTREMELY_INVERSE,
    "IEC Short Inv": curves.IEC_SHORT_TIME,
    "IAC Ext Inv": curves.IAC_EXTREMELY_INVERSE,
    "IAC Very Inv": curves.IAC_VERY_INVERSE,
    "IAC Inverse": curves.IAC_INVERSE,
    "IAC Short Inv": curves.IAC_SHORT_INVERSE,
    "I2t": Polynomial(0, 0, 0, 100, 0),
    _DEFINITE: None,
}
_MULTIPLIER = Range("", 0, 600, 0.01)
DELAY = Range("s", 0, 600, 0.01)
_PER_UNIT = Assumption(AssumptionKind.MEANING, "the pickup is in per unit of the CT's primary rating")
# The relay's menu has these settings under line pickup, but a D60 names them without that prefix.
_COORDINATION = r"(?:LINE_PICKUP_)?(?:AR|AUTO_?RECLOSE)_CO\w*"
# How much longer than the voltage reset a suggested wait is. The maker's defaults differ by the same time.
_COORDINATION_LEAD_S = 0.005


def instantaneous(function: UrFunction, banks: Banks) -> UrFunctionModel:
    key = f"PHASE IOC{function.slot.instance}"
    pickup = function.number("PICKUP", PICKUP, Role.PICKUP, banks.base_a)
    delay = function.number("DELAY", DELAY)
    element = overcurrent(key, f"phase overcurrent IOC{function.slot.instance}", pickup, assumptions=[_PER_UNIT])
    return UrFunctionModel((element,), timed_path(f"{key} OP", key, delay.value, delay.setting))


def timed(function: UrFunction, banks: Banks) -> UrFunctionModel:
    key = f"PHASE TOC{function.slot.instance}"
    pickup = function.number("PICKUP", PICKUP, Role.PICKUP, banks.base_a)
    dial = function.number("MULTIPLIER", _MULTIPLIER, Role.TIME_DIAL)
    curve = function.setting("CURVE")
    try:
        name = function.choice("CURVE", tuple(_CURVES))
    except Unusable:  # A FlexCurve has unknown times, but its pickup can still be judged.
        name = display(curve.text)
    timing: Timing = dial.value if name == _DEFINITE else Curve(name, _CURVES.get(name), dial.value)
    element = overcurrent(
        key, f"phase overcurrent TOC{function.slot.instance}", pickup, [dial], assumptions=[_PER_UNIT]
    )
    if function.is_on("VOLTAGE_RESTRAINT"):
        assumption = Assumption(
            AssumptionKind.MEANING,
            "voltage restraint lowers the pickup in proportion to the voltage, from the VTs' nominal down",
        )
        element = restrained(element, banks.base_v)._replace(assumptions=(_PER_UNIT, assumption))
    settings = (function.setting("VOLTAGE_RESTRAINT"),)
    return UrFunctionModel((element,), timed_path(f"{key} OP", key, timing, curve), settings)


class _Coordination(NamedTuple):
    """The settings that hold line pickup's trip back until returning voltage has disarmed it."""

    bypass: str
    """The whole label of the switch that bypasses the wait."""
    wait: Parameter
    voltage_reset: Parameter


def _coordination(function: UrFunction) -> _Coordination | None:
    group = function.sibling("")
    bypass = _label_like(function, rf"{_COORDINATION}_BYPASS")
    wait = _label_like(function, rf"{_COORDINATION}_(?:PICKUP|PKP)_DELAY")
    reset = _label_like(function, r"LINE_PICKUP_OV_(?:PICKUP|PKP)_DELAY")
    if bypass and wait and reset:
        return _Coordination(bypass, group.number(wait, TIMER), group.number(reset, TIMER))
    return None


def _label_like(function: UrFunction, pattern: str) -> str | None:
    return next(filter(re.compile(pattern).fullmatch, function.export.rows), None)


def undervoltage_level(function: UrFunction, banks: Banks) -> Parameter:
    return function.number("UV_PICKUP", VOLTAGE, to_primary=banks.base_v)


def line_pickup(function: UrFunction, banks: Banks) -> UrFunctionModel:
    pickup = function.number("PHASE_IOC_PICKUP", PICKUP, Role.PICKUP, banks.base_a)
    element = overcurrent("LINE PICKUP", "line pickup overcurrent", pickup, assumptions=[_PER_UNIT])
    trips: Expr = Pickup(element.key)
    timers = _coordination(function)
    settings: tuple[Setting, ...] = ()
    offers: tuple[Offer, ...] = ()
    if timers:
        settings = (function.sibling("").setting(timers.bypass), timers.wait.setting, timers.voltage_reset.setting)
        offers = (partial(_voltage_check, function, banks, timers),)
    if timers and not function.sibling("").is_on(timers.bypass) and timers.wait.value > timers.voltage_reset.value:
        level = undervoltage_level(function, banks)
        trips = And((trips, undervoltage(level)))
        element = element._replace(parameters=(pickup, level))
    else:
        assumption = Assumption(
            AssumptionKind.NO_CREDIT,
            "it can trip before returning voltage disarms it, so the undervoltage level earns no credit",
        )
        element = element._replace(assumptions=(_PER_UNIT, assumption))
    path = TripPath("LINE PICKUP OP", PathKind.SOTF, trips, function.setting("FUNCTION"))
    return UrFunctionModel((element,), path, settings, offers)


def _voltage_check(function: UrFunction, banks: Banks, timers: _Coordination) -> Iterator[VoltageCheck]:
    """The remedy of making line pickup wait for the voltage, so that its undervoltage level supervises it."""
    enabling = []
    if function.sibling("").is_on(timers.bypass):
        enabling.append(Change(function.sibling("").setting(timers.bypass), DISABLED))
    if timers.wait.value <= timers.voltage_reset.value:
        wait_s = timers.voltage_reset.value + _COORDINATION_LEAD_S
        enabling.append(Change(timers.wait.setting, f"{wait_s:.3f}", TIMER.unit))
    yield VoltageCheck(undervoltage_level(function, banks), enabling, number_format=".3f", keeps_lower_level=True)
