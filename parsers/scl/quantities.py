"""Reads a setting as a current, impedance, voltage, angle or time, with its factor to primary units.

Each function gives None if the file has no value for the setting, and raises `Unusable` if the value is wrong.
"""

import math

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.power import ROOT3
from relaylint.model.questions import value_question
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Unusable

from ..kit.ratios import CT, PT
from ..kit.values import Range
from .context import IedContext
from .data_objects import Number, invalid
from .devices import LogicalNode
from .dialects import BareCurrent
from .functions import SclFunction
from .ratios import rated_primary_a, ratios

_HIGHEST_SECONDARY_A = 200
"""No relay takes a greater pickup in secondary amperes or in multiples."""


def given(*parameters: Parameter | None) -> tuple[Parameter, ...]:
    """Those of the parameters for which the file has a value."""
    return tuple(parameter for parameter in parameters if parameter)


def _parameter(number: Number, unit: str, role: Role, to_primary: float, primary_unit: str, step: float) -> Parameter:
    """The number as a parameter, within the file's own limits. `step` applies only if the file gives none."""
    limits = number.limits
    if limits.step and limits.step > 0:
        step = limits.step
    accepted = Range(unit, max(limits.minimum or 0.0, 0.0), limits.maximum or math.inf, step, primary_unit)
    return accepted.parameter(number.setting, number.value, role, to_primary)


def _magnitude(
    context: IedContext, node: LogicalNode, name: str, units: tuple[str, ...], may_be_zero: bool
) -> Number | None:
    """A positive number in one of `units`. With `may_be_zero`, 0 means that the setting is unused, and gives None."""
    number = context.values.number(node, name)
    if number is None or (may_be_zero and number.value == 0):
        return None
    if number.value <= 0:
        raise invalid(number.setting, "is not above zero")
    if number.unit and number.unit not in units:
        raise invalid(number.setting, f"is in {number.unit}, where {units[0]} is expected")
    return number


def _lacks_ratio(number: Number, meaning: str, *columns: str) -> Unusable:
    message = f"{number.setting.key} = {number.setting.text} is {meaning}, and the file gives no single ratio for it"
    remedy = f"Give {' and '.join(columns)} in the facilities table."
    questions = tuple(value_question(column) for column in columns)
    return Unusable(Doubt(Cause.MISSING_DATA, message, remedy, number.setting, questions))


def current(context: IedContext, function: SclFunction, name: str, may_be_zero: bool = False) -> Parameter | None:
    number = _magnitude(context, function.node, name, ("A", "pu", "%"), may_be_zero)
    if number is None:
        return None
    if number.unit in ("pu", "%"):
        return _of_rated_current(context, function, number)
    if number.unit == "A":
        return _primary_current(context, number)
    return _current_without_unit(context, function, number)


def _primary_current(context: IedContext, number: Number) -> Parameter:
    context.values.assume(AssumptionKind.MEANING, "amperes in the file are primary")
    return _parameter(number, f"{number.multiplier}A primary", Role.PICKUP, number.scale, "A", 1 / number.scale)


def _current_without_unit(context: IedContext, function: SclFunction, number: Number) -> Parameter:
    """The maker's habit tells the unit. Failing that, only a number too large for any other unit can be read."""
    setting, basis = number.setting, context.dialect.bare_current
    if basis is BareCurrent.RATED or number.multiplier == "c":
        return _of_rated_current(context, function, number)
    if basis is BareCurrent.SECONDARY:
        ratio = ratios(context, function.ct).find(CT)
        if ratio is None:
            raise _lacks_ratio(number, f"taken as {basis.value}", CT)
        context.values.assume(AssumptionKind.MEANING, f"{setting.name} has no unit and is taken as {basis.value}")
        return _parameter(number, "A secondary", Role.PICKUP, ratio * number.scale, "A", 0.01)
    if number.si_value > _HIGHEST_SECONDARY_A:
        return _primary_current(context, number)
    message = f"{setting.key} = {setting.text} has no unit: it can be amperes or a multiple of a rating"
    remedy = "Export the device with its units, or enter the element in an element table."
    raise Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, setting))


def _of_rated_current(context: IedContext, function: SclFunction, number: Number) -> Parameter:
    rated = object_rating(context, function, "ARtgObj") or rated_primary_a(context, function.ct)
    if number.unit == "%" or number.multiplier == "c":
        unit, share, step = "%", 0.01, 1.0
    else:
        unit, share, step = "pu", number.scale, 0.01
    if rated and rated.value > 0:
        context.values.assume(
            AssumptionKind.MEANING, f"{number.setting.name} is relative to the rated current, {rated.setting.quoted}"
        )
        context.values.choices[rated.setting.key] = rated.setting
        return _parameter(number, unit, Role.PICKUP, share * rated.value * rated.scale, "A", step)
    ratio = context.values.adjustments.ct_ratio
    if ratio is None:
        raise _lacks_ratio(number, "relative to the CT's rated current", CT)
    context.values.assume(
        AssumptionKind.AGAINST_RELAY,
        f"{number.setting.name} is relative to the rated current, taken as that of a 1 A CT of ct_ratio",
    )
    return _parameter(number, unit, Role.PICKUP, share * ratio, "A", step)


def object_rating(context: IedContext, function: SclFunction, name: str) -> Number | None:
    """A rating of the protected line or winding, from the general node of the function group."""
    for logical_device in context.tree.lineage(function.node.device):
        for node in context.ied.nodes[logical_device]:
            if node.node_class in ("ZLIN", "YPTR", "GAPC") and (number := context.values.number(node, name)):
                return number
    return None


def impedance(
    context: IedContext, node: LogicalNode, name: str, role: Role, may_be_zero: bool = False
) -> Parameter | None:
    number = _magnitude(context, node, name, ("ohm",), may_be_zero)
    return ohms(context, number, role) if number else None


def ohms(context: IedContext, number: Number, role: Role) -> Parameter:
    factor = _ohms_to_primary(context, number)
    unit = f"{number.multiplier}ohm {'primary' if factor == 1 else 'secondary'}"
    return _parameter(number, unit, role, factor * number.scale, "ohm", 0.01 / number.scale)


def _ohms_to_primary(context: IedContext, number: Number) -> float:
    if context.dialect.primary_ohms:
        # An unknown maker might write secondary ohms, which would make its zones larger than they are taken to be.
        kind = AssumptionKind.MEANING if context.dialect.maker else AssumptionKind.USUAL_MEANING
        context.values.assume(kind, "ohms in the file are primary")
        return 1.0
    known_ratios = ratios(context)
    ct, pt = known_ratios.find(CT), known_ratios.find(PT)
    if ct is None or pt is None:
        missing = [column for column in (CT, PT) if known_ratios.find(column) is None]
        raise _lacks_ratio(number, "either primary or secondary", *missing)
    context.values.assume(
        AssumptionKind.AGAINST_RELAY,
        "the file does not say whether ohms are primary or secondary: the larger reading counts",
    )
    return max(pt / ct, 1.0)


def percentage(context: IedContext, node: LogicalNode, name: str, role: Role, of_ohm: float) -> Parameter | None:
    """An impedance that is set in per cent of another."""
    number = _magnitude(context, node, name, ("%",), may_be_zero=True)
    return _parameter(number, "%", role, of_ohm / 100, "ohm", 1.0) if number else None


def voltage(context: IedContext, node: LogicalNode, name: str, to_ground: bool) -> Parameter | None:
    """A voltage level, whose `primary` is in volts from line to line."""
    number = _magnitude(context, node, name, ("V",), may_be_zero=True)
    if number is None:
        return None
    if not number.unit:
        raise invalid(number.setting, "has no unit", "Export the device with its units.")
    factor = number.scale * (ROOT3 if to_ground else 1)
    return _parameter(number, f"{number.multiplier}V primary", Role.OTHER, factor, "V", 100 / number.scale)


def angle(
    context: IedContext, node: LogicalNode, name: str, role: Role = Role.OTHER, highest_deg: float = 90
) -> Parameter | None:
    """An angle, whose `primary` is in degrees. An angle of 0 was never set, and gives None."""
    number = _magnitude(context, node, name, ("deg", "rad"), may_be_zero=True)
    if number is None:
        return None
    factor = number.scale * (math.degrees(1) if number.unit == "rad" else 1)
    if number.value * factor > highest_deg + 1e-4:
        raise invalid(number.setting, f"is above {highest_deg:g} degrees")
    unit = number.multiplier + (number.unit or "deg")
    parameter = _parameter(number, unit, role, factor, "", 1.0 if factor == 1 else 0.01 / number.scale)
    return parameter._replace(maximum=min(parameter.maximum, 90 / factor))


def seconds(context: IedContext, node: LogicalNode, name: str) -> Parameter | None:
    """A delay in milliseconds, whatever its `units` say. `primary` is in seconds, and infinite if it is set off."""
    number = context.values.number(node, name)
    if number is None:
        return None
    if number.value == context.dialect.never_ms:  # The marker is negative, so this factor gives plus infinity.
        return Parameter(number.setting, number.value, "ms", to_primary=-math.inf)
    if number.value < 0:
        raise invalid(number.setting, "is negative")
    return _parameter(number, "ms", Role.OTHER, 0.001, "", 1.0)


def factor(context: IedContext, node: LogicalNode, name: str) -> Parameter | None:
    number = _magnitude(context, node, name, ("pu", "s"), may_be_zero=True)
    return _parameter(number, "", Role.OTHER, number.scale, "", 0.01) if number else None
