"""The current inputs of an IED: one, or a transformer's sides, each at its own voltage."""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from relaylint.model.relay import Winding
from relaylint.model.settings import Cause, Doubt, Parameter, Setting, Unusable

from .context import IedContext
from .data_objects import invalid
from .devices import LogicalNode
from .document import Xml, attribute, line_of, origin_of
from .functions import SclFunction
from .numbers import parse_number, power_of_ten
from .quantities import object_rating
from .ratios import usable_winding


class SclWinding(NamedTuple):
    """A current input. It has no name or voltage where the facilities table gives the voltage."""

    name: str = ""
    kv: Parameter | None = None


class Substations:
    """The Substation sections: which station an IED stands in, and at which voltage each of its nodes works."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._names: list[str] = []
        self._name_by_ied: dict[str, str] = {}
        self._levels: dict[tuple[str, str], dict[str, Parameter]] = defaultdict(dict)

    def add(self, section: Xml) -> None:
        name = attribute(section, "name")
        self._names.append(name)
        for link in section.iter("{*}LNode"):
            self._name_by_ied.setdefault(attribute(link, "iedName"), name)
        for level in section.iterchildren("{*}VoltageLevel"):
            if voltage := self._voltage(level):
                for link in level.iter("{*}LNode"):
                    node = "".join(attribute(link, part) for part in ("prefix", "lnClass", "lnInst"))
                    key = attribute(link, "iedName"), f"{attribute(link, 'ldInst')}/{node}"
                    self._levels[key][attribute(level, "name")] = voltage

    def station_of(self, ied: str) -> str:
        return self._name_by_ied.get(ied, self._names[0] if len(self._names) == 1 else "")

    def level_of(self, ied: str, node: LogicalNode) -> SclWinding | None:
        """The name and voltage of a node's level, unless it is linked to none or to several."""
        levels = self._levels.get((ied, node.scope), {})
        return SclWinding(*next(iter(levels.items()))) if len(levels) == 1 else None

    def _voltage(self, level: Xml) -> Parameter | None:
        for voltage in level.iterchildren("{*}Voltage"):
            text = (voltage.text or "").strip()
            value, scale = parse_number(text), power_of_ten(attribute(voltage, "multiplier"))
            if value and value > 0 and scale:
                setting = Setting("Voltage", text, self._path, line_of(voltage), scope=attribute(level, "name"))
                return Parameter(setting._replace(origin=origin_of(voltage)), value * scale / 1000, "kV")
        return None


def sides(context: IedContext, substations: Substations, functions: list[SclFunction]) -> list[SclWinding]:
    """Each function's side. Raises `Unusable` if functions measure different inputs of unknown voltage."""
    found = [_own_side(context, function) for function in functions]
    inputs = {function.part for function, side in zip(functions, found, strict=True) if function.ct or side}
    if all(side and side.kv for side in found):
        return [side for side in found if side]
    levels = [substations.level_of(context.ied.name, function.node) for function in functions]
    if all(levels) and len({level.kv.value for level in levels if level and level.kv}) > 1:
        return [level for level in levels if level]
    if len(inputs) > 1 and (any(function.ct for function in functions) or any(side and not side.kv for side in found)):
        names = sorted(inputs)
        message = f"its stages measure different inputs ({', '.join(names)}), whose voltages the file does not give"
        remedy = f"Give each a row of the facilities table, with `relay` such as {context.ied.name}/{names[0]}."
        raise Unusable(Doubt(Cause.MISSING_DATA, message, remedy, context.values.absent(functions[0].node, "VRtgObj")))
    return [side if side and side.kv else SclWinding() for side in found]


def _own_side(context: IedContext, function: SclFunction) -> SclWinding | None:
    """A function group whose general node is a YPTR is one side of a transformer."""
    general = context.nearest(function.node, "YPTR")
    if general is None or general.declares("HiVRtg"):
        return None
    names = ["VRtgObj", *(name for name, title in general.titles.items() if title.lower() == "rated voltage")]
    for name in names:
        if number := context.values.number(general, name):
            if number.value <= 0 or number.unit != "V":
                raise invalid(number.setting, "is no rated voltage")
            return SclWinding(function.part, Parameter(number.setting, number.si_value / 1000, "kV"))
    return SclWinding(function.part)


def windings(context: IedContext, functions: list[SclFunction], found: list[SclWinding]) -> dict[str, Winding]:
    cts = {function.ct for function in functions}
    ratios = usable_winding(context, cts.pop() if len(cts) == 1 else None)
    if context.values.adjustments.kv is None and functions:
        ratios = ratios._replace(pt_nominal_kv=_rated_kv(context, functions))
    return {name: ratios._replace(name=name, kv=kv) for name, kv in found} or {"": ratios}


def _rated_kv(context: IedContext, functions: list[SclFunction]) -> float | None:
    """The protected object's voltage. It is often left at the factory value, so it never contradicts the table."""
    with suppress(Unusable):
        ratings = [object_rating(context, function, "VRtgObj") for function in functions]
        levels = {one.si_value / 1000 if one and one.unit == "V" and one.value > 0 else None for one in ratings}
        return levels.pop() if len(levels) == 1 else None
    return None
