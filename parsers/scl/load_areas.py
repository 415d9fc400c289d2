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
    """None where the area is off or its settings are empty."""
    node, names = area
    axes_deg = _axes_deg(context, node, names)
    angle = quantities.angle(context, node, names.angle) if axes_deg else None
    if angle is None:
        return None
    areas, limits = [], {}
    for axis_deg in axes_deg:
        name = names.reverse if axis_deg else names.forward
        if limit := quantities.impedance(context, node, name, Role.LOAD_LIMIT, may_be_zero=True):
            limits[name] = limit
            areas.append(load_sector(axis_deg, limit, angle))
    if not areas:
        return None
    context.values.assume(
        AssumptionKind.MEANING,
        f"resistance from {' or '.join(limits)} up, within {names.angle} of the R axis, blocks the zone",
    )
    return ZoneSupervision(Not(Check(AnyOf(tuple(areas)))), (*limits.values(), angle))


def offer(context: IedContext, area: LoadAreaSettings, zone: Element) -> list[LoadArea]:
    """The load area as a remedy for a zone, whether or not it is set yet."""
    (node, names), values = area, context.values
    enabling = []
    if _axes_deg(context, node, names) != _BOTH_AXES:
        enabling.append(Change(values.text(node, names.switch) or values.absent(node, names.switch), names.on))
    bound = AreaAngle(values.absent(node, names.angle), None)
    if angle := quantities.angle(context, node, names.angle):
        bound = AreaAngle(angle.setting, angle.primary, unit=angle.unit, to_deg=angle.to_primary)
    # The search for a limit that is not set yet starts well beyond the zone, in the unit of the zone's own reach.
    widest = max((one for one in zone.parameters if one.primary_unit == "ohm"), key=lambda one: one.primary)
    unit, to_primary = ("ohm primary", 1.0) if widest.unit == "%" else (widest.unit, widest.to_primary)
    start = 4 * widest.primary / to_primary
    forward, reverse = (
        quantities.impedance(context, node, name, Role.LOAD_LIMIT, may_be_zero=True)
        or Parameter(values.absent(node, name), start, unit, Role.LOAD_LIMIT, to_primary, "ohm")
        for name in (names.forward, names.reverse)
    )
    return [LoadArea(forward, reverse, [bound], enabling)]
