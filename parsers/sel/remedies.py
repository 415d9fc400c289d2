"""What these relays offer besides a shorter reach or a higher pickup: load encroachment, and a voltage reset."""

from collections.abc import Iterator
from functools import partial

from relaylint.model.relay import Element, ElementKind
from relaylint.model.remedies import Change, Remedy, RemedyTarget
from relaylint.model.settings import Parameter, Role

from ..kit.remedies import AreaAngle, LoadArea, VoltageCheck, derive
from ..kit.values import Range, as_number
from .builder import SelGroupBuilder
from .family import OHMS
from .inputs import impedances, line
from .load import AREAS, may_be_on
from .selogic import SelogicEquation, parse

_RESET_PU = Range("pu", 0.6, 1.0)


def remedies(builder: SelGroupBuilder, element: Element, target: RemedyTarget) -> list[Remedy]:
    if element.reach and builder.family.generator_zones:
        return derive((partial(_generator_load_area, builder, element.winding),), target)
    return derive((partial(_voltage_reset, builder), partial(_load_area, builder, element, target)), target)


def _generator_load_area(builder: SelGroupBuilder, side: str) -> Iterator[LoadArea]:
    """The forward area that blocks a generator's backup zones. A capture hides its settings while it is off."""
    values, area, enable = builder.values, AREAS["F"], f"ELOAD{side}"
    if not values.has(enable):
        return
    supplied = None if values.has(area.radius + side) else OHMS.usual.maximum
    limit = values.parameter(area.radius + side, OHMS, Role.LOAD_LIMIT, impedances(builder, side).ohms, supplied)
    angles = [
        AreaAngle(values.setting(name), as_number(values.get(name) or ""), sign=sign)
        for name, sign in ((area.end + side, 1), (area.start + side, -1))
    ]
    yield LoadArea(limit, None, angles, [] if values.is_yes(enable) else [Change(values.setting(enable), "Y")])


def _voltage_reset(builder: SelGroupBuilder) -> Iterator[VoltageCheck]:
    values, table = builder.values, builder.family.sotf
    if table and values.has(table.reset) and (nominal_v := line(builder).nominal_v):
        enabling = [] if values.is_yes(table.reset) else [Change(values.setting(table.reset), "Y")]
        level = _RESET_PU.parameter(values.setting(table.reset_level), _RESET_PU.maximum, to_primary=nominal_v)
        is_fixed = table.fixed_reset_pu and not values.has(table.reset_level)
        yield VoltageCheck(None if is_fixed else level, enabling, number_format=".2f")


def _torque_control(builder: SelGroupBuilder, element: Element) -> str | None:
    """The setting through which load encroachment has to act: empty if it needs none, None if it cannot act."""
    family = builder.family
    for zone in family.distance.zones if family.distance else ():
        if family.distance and zone.reach == element.key:
            return "" if family.distance.blocked_by_load else zone.torque
    if any(stage.pickup == element.key for stage in builder.unsupervised.values()):
        return None
    pickup = element.parameters[0].setting.name
    return next((stage.torque for stage in family.overcurrent.stages if stage.pickup == pickup and stage.torque), None)


def _blocking_changes(builder: SelGroupBuilder, name: str, bit: str) -> list[Change]:
    keywords = builder.family.dialect.keywords
    setting = builder.values.setting(name)
    text = setting.text.partition("#")[0].strip()
    equation = parse(text, keywords)
    if isinstance(equation, SelogicEquation) and bit in equation.names:
        return []
    term, joint = (f"NOT {bit}", " AND ") if keywords else (f"!{bit}", "*")
    if text in ("", "1"):
        return [Change(setting, term)]
    return [Change(setting, f"{text if text.isalnum() else f'({text})'}{joint}{term}")]


def _load_area(builder: SelGroupBuilder, element: Element, target: RemedyTarget) -> Iterator[LoadArea]:
    """A capture hides the settings of an area that is off, so those that it lacks are given values too."""
    values, table = builder.values, builder.family.load
    if not table or element.kind is ElementKind.SWING or not values.has(table.enables[-1].name):
        return
    torque, measured = _torque_control(builder, element), line(builder)
    if torque is None or measured.winding != element.winding:
        return
    enabling = [] if may_be_on(builder) else [Change(values.setting(table.enables[-1].name), "Y")]
    limits: list[Parameter | None] = []
    angles: list[AreaAngle | Change] = []
    for area, fails in zip(AREAS.values(), (target.forward, target.reverse), strict=True):
        radius = area.radius + table.suffix
        supplied = None if values.has(radius) else OHMS.usual.maximum
        limits.append(values.parameter(radius, OHMS, Role.LOAD_LIMIT, measured.ohms, supplied) if fails else None)
        if supplied and not fails:
            angles.append(Change(values.setting(radius), f"{supplied:.2f}", OHMS.usual.unit))
        sides = {area.start + table.suffix: -1, area.end + table.suffix: 1}
        for name in sorted(sides, reverse=True):  # PLAF ahead of NLAF, as the relay lists them.
            now_deg = as_number(values.get(name) or "")
            angles.append(AreaAngle(values.setting(name), now_deg, 0, area.middle_deg, sides[name], both_ways=False))
    wiring = _blocking_changes(builder, torque, "ZLOAD" + table.suffix) if torque else []
    yield LoadArea(limits[0], limits[1], angles, enabling, wiring)
