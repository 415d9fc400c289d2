"""The current inputs of an IED: one, or a transformer's sides, each at its own voltage."""

from contextlib import suppress

from relaylint.model.relay import Winding
from relaylint.model.settings import Cause, Doubt, Parameter, Unusable

from .context import Context
from .doubts import invalid
from .functions import Function
from .quantities import object_rating
from .ratios import usable_winding
from .substation import Substations

Side = tuple[str, Parameter | None]
"""A winding's name and voltage; the name is empty where the facilities table gives the voltage."""


def sides(context: Context, substations: Substations, functions: list[Function]) -> list[Side]:
    """Each function's side. Raises Unusable where they differ and the file does not tell how."""
    found = [_own_side(context, function) for function in functions]
    inputs = {function.part for function, side in zip(functions, found, strict=True) if function.ct or side}
    if all(side and side[1] for side in found):
        return [side for side in found if side]
    levels = [substations.level_of(context.device.name, function.node) for function in functions]
    if all(levels) and len({level[1].value for level in levels if level}) > 1:
        return [level for level in levels if level]
    if len(inputs) > 1 and (any(function.ct for function in functions) or any(side and not side[1] for side in found)):
        names = sorted(inputs)
        message = f"its stages measure different inputs ({', '.join(names)}), whose voltages the file does not give"
        remedy = f"Give each a row of the facilities table, with `relay` such as {context.device.name}/{names[0]}."
        raise Unusable(Doubt(Cause.MISSING_DATA, message, remedy, context.values.place(functions[0].node, "VRtgObj")))
    return [side if side and side[1] else ("", None) for side in found]


def _own_side(context: Context, function: Function) -> Side | None:
    """A function group whose general node is a YPTR is one side of a transformer."""
    general = context.nearest(function.node, "YPTR")
    if general is None or general.declares("HiVRtg"):
        return None
    names = ["VRtgObj", *(name for name, title in general.titles.items() if title.lower() == "rated voltage")]
    for name in names:
        if number := context.values.number(general, name):
            if number.value <= 0 or number.unit != "V":
                raise invalid(number.setting, "is no rated voltage")
            return function.part, Parameter(number.setting, number.value * number.scale / 1000, "kV")
    return function.part, None


def windings(context: Context, functions: list[Function], found: list[Side]) -> dict[str, Winding]:
    cts = {function.ct for function in functions}
    ratios = usable_winding(context, cts.pop() if len(cts) == 1 else None)
    if context.values.adjustments.kv is None and functions:
        ratios = ratios._replace(pt_nominal_kv=_rated_kv(context, functions))
    return {name: ratios._replace(name=name, kv=kv) for name, kv in found} or {"": ratios}


def _rated_kv(context: Context, functions: list[Function]) -> float | None:
    """The protected object's voltage. It is often left at the factory value, so it never contradicts the table."""
    with suppress(Unusable):
        ratings = [object_rating(context, function, "VRtgObj") for function in functions]
        levels = {
            one.value * one.scale / 1000 if one and one.unit == "V" and one.value > 0 else None for one in ratings
        }
        return levels.pop() if len(levels) == 1 else None
    return None
