"""The current inputs of an IED: one, or a transformer's sides, each at its own voltage."""

from collections import defaultdict

from relaylint.model.records import NamedTuple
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
            self._add_level(level)

    def _add_level(self, level: Xml) -> None:
        voltage = self._voltage(level)
        if voltage is None:
            return
        for link in level.iter("{*}LNode"):
            node_name = attribute(link, "prefix") + attribute(link, "lnClass") + attribute(link, "lnInst")
            scope = f"{attribute(link, 'ldInst')}/{node_name}"
            self._levels[attribute(link, "iedName"), scope][attribute(level, "name")] = voltage

    def station_of(self, ied: str) -> str:
        """The station to which the IED is linked, or else the file's only station."""
        only_station = self._names[0] if len(self._names) == 1 else ""
        return self._name_by_ied.get(ied, only_station)

    def level_of(self, ied: str, node: LogicalNode) -> SclWinding | None:
        """The name and voltage of a node's level, unless it is linked to none or to several."""
        levels = self._levels.get((ied, node.scope), {})
        if len(levels) != 1:
            return None
        [(name, kv)] = levels.items()
        return SclWinding(name, kv)

    def _voltage(self, level: Xml) -> Parameter | None:
        for voltage in level.iterchildren("{*}Voltage"):
            text = (voltage.text or "").strip()
            value, scale = parse_number(text), power_of_ten(attribute(voltage, "multiplier"))
            if value and value > 0 and scale:
                setting = Setting("Voltage", text, self._path, line_of(voltage), scope=attribute(level, "name"))
                return Parameter(setting._replace(origin=origin_of(voltage)), value * scale / 1000, "kV")
        return None


def sides(context: IedContext, substations: Substations, functions: list[SclFunction]) -> list[SclWinding]:
    """The winding that each function measures, by the IED's own ratings or else by the Substation section.

    Raises `Unusable` if the functions measure different inputs whose voltages are unknown.
    """
    own_sides = [_own_side(context, function) for function in functions]
    rated_sides = [side for side in own_sides if side and side.kv]
    if len(rated_sides) == len(functions):
        return rated_sides
    if levels := _differing_levels(context, substations, functions):
        return levels
    _refuse_unknown_voltages(context, functions, own_sides)
    return [side if side and side.kv else SclWinding() for side in own_sides]


def _differing_levels(context: IedContext, substations: Substations, functions: list[SclFunction]) -> list[SclWinding]:
    """Each function's voltage level. The list is empty unless all have one, and the voltages differ."""
    levels = []
    for function in functions:
        level = substations.level_of(context.ied.name, function.node)
        if level is None:
            return []
        levels.append(level)
    voltages_kv = {level.kv.value for level in levels if level.kv}
    return levels if len(voltages_kv) > 1 else []


def _refuse_unknown_voltages(
    context: IedContext, functions: list[SclFunction], own_sides: list[SclWinding | None]
) -> None:
    inputs = {function.part for function, side in zip(functions, own_sides, strict=True) if function.ct or side}
    has_linked_ct = any(function.ct for function in functions)
    has_unrated_side = any(side and not side.kv for side in own_sides)
    if len(inputs) > 1 and (has_linked_ct or has_unrated_side):
        names = sorted(inputs)
        message = f"its stages measure different inputs ({', '.join(names)}), whose voltages the file does not give"
        remedy = f"Give each a row of the facilities table, with `relay` such as {context.ied.name}/{names[0]}."
        raise Unusable(Doubt(Cause.MISSING_DATA, message, remedy, context.values.absent(functions[0].node, "VRtgObj")))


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


def windings(context: IedContext, functions: list[SclFunction], measured: list[SclWinding]) -> dict[str, Winding]:
    """The group's windings by name: each measured side with the IED's ratios, or else one winding with no name."""
    cts = {function.ct for function in functions}
    shared_ct = cts.pop() if len(cts) == 1 else None
    unnamed = usable_winding(context, shared_ct)
    if context.values.adjustments.kv is None and functions:
        unnamed = unnamed._replace(pt_nominal_kv=_rated_kv(context, functions))
    if not measured:
        return {"": unnamed}
    return {side.name: unnamed._replace(name=side.name, kv=side.kv) for side in measured}


def _rated_kv(context: IedContext, functions: list[SclFunction]) -> float | None:
    """The protected object's rated voltage, if all the functions agree on it.

    It is often left at the factory value, so it is used only where the facilities table gives no voltage.
    """
    voltages_kv = set()
    for function in functions:
        try:
            rating = object_rating(context, function, "VRtgObj")
        except Unusable:
            return None
        if rating is None or rating.unit != "V" or rating.value <= 0:
            return None
        voltages_kv.add(rating.si_value / 1000)
    return voltages_kv.pop() if len(voltages_kv) == 1 else None
