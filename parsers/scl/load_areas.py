"""Load encroachment: resistance beyond a limit, within an angle of the R axis."""

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.logic import Check, Not
from relaylint.model.regions import AnyOf
from relaylint.model.relay import Element
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role

from ..kit.elements import load_sector
from ..kit.remedies import AreaAngle, LoadArea
from . import quantities
from .context import IedContext, LoadAreaSettings, ZoneSupervision
from .devices import LogicalNode
from .dialects import LoadAreaNames
from .values import word

OWN_NAMES = LoadAreaNames("RisLod", "RisLod", "AngLod")
_BOTH_AXES = (0, 180)
_AXES = {"bothdirections": _BOTH_AXES, "forwardonly": (0,), "reverseonly": (180,)}


def holds_area(node: LogicalNode, names: LoadAreaNames) -> bool:
    return node.declares(names.forward) and node.declares(names.angle)


def _axes_deg(context: IedContext, node: LogicalNode, names: LoadAreaNames) -> tuple[int, ...]:
    """The directions of load for which the area is switched on: 0 is forward, 180 reverse."""
    if not names.switch:
        return _BOTH_AXES
    setting = context.values.text(node, names.switch)
    if setting and word(setting.text) in _AXES:
        return _AXES[word(setting.text)]
    return _BOTH_AXES if context.values.switch(node, names.switch, cautious=False) else ()


def outside_load(context: IedContext, area: LoadAreaSettings) -> ZoneSupervision | None:
    """The condition that the impedance lies outside the load area. It is None if the area is off or not set."""
    node, names = area
    axes_deg = _axes_deg(context, node, names)
    if not axes_deg:
        return None
    angle = quantities.angle(context, node, names.angle)
    if angle is None:
        return None
    sectors, limits = [], {}
    for axis_deg in axes_deg:
        name = names.reverse if axis_deg else names.forward
        if limit := quantities.impedance(context, node, name, Role.LOAD_LIMIT, may_be_zero=True):
            limits[name] = limit
            sectors.append(load_sector(axis_deg, limit, angle))
    if not sectors:
        return None
    meaning = f"resistance from {' or '.join(limits)} up, within {names.angle} of the R axis, blocks the zone"
    context.values.assume(AssumptionKind.MEANING, meaning)
    return ZoneSupervision(Not(Check(AnyOf(tuple(sectors)))), (*limits.values(), angle))


def offer(context: IedContext, area: LoadAreaSettings, zone: Element) -> list[LoadArea]:
    """The load area as a remedy for a zone, whether or not it is set yet."""
    node, names = area
    values = context.values
    enabling = []
    if _axes_deg(context, node, names) != _BOTH_AXES:
        switch = values.text(node, names.switch) or values.absent(node, names.switch)
        enabling.append(Change(switch, names.on))
    if angle := quantities.angle(context, node, names.angle):
        half_angle = AreaAngle(angle.setting, angle.primary, unit=angle.unit, to_deg=angle.to_primary)
    else:
        half_angle = AreaAngle(values.absent(node, names.angle), None)
    forward = _limit_to_tune(context, node, names.forward, zone)
    reverse = _limit_to_tune(context, node, names.reverse, zone)
    return [LoadArea(forward, reverse, [half_angle], enabling)]


def _limit_to_tune(context: IedContext, node: LogicalNode, name: str, zone: Element) -> Parameter:
    """The area's resistance. One that is not set yet starts well beyond the zone, in the unit of the zone's reach."""
    if limit := quantities.impedance(context, node, name, Role.LOAD_LIMIT, may_be_zero=True):
        return limit
    reaches = [parameter for parameter in zone.parameters if parameter.primary_unit == "ohm"]
    longest = max(reaches, key=lambda reach: reach.primary)
    unit, to_primary = longest.unit, longest.to_primary
    if unit == "%":
        unit, to_primary = "ohm primary", 1.0
    start = 4 * longest.primary / to_primary
    return Parameter(context.values.absent(node, name), start, unit, Role.LOAD_LIMIT, to_primary, "ohm")
