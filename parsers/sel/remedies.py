"""What these relays offer besides a shorter reach or a higher pickup: load encroachment, and checks of the voltage."""

import re
from collections.abc import Iterator
from functools import partial

from relaylint.model.relay import Element, ElementKind
from relaylint.model.remedies import Change, Remedy, RemedyTarget
from relaylint.model.settings import Parameter, Role

from ..kit.remedies import AreaAngle, LoadArea, Offer, VoltageCheck, derive
from ..kit.values import Range, as_number
from .builder import SelGroupBuilder
from .family import OHMS
from .inputs import impedances, line
from .load import AREAS, Area, may_be_on
from .selogic import SelogicEquation, parse
from .undervoltage_remedy import undervoltage_element
from .values import SelValues

_RESET_PU = Range("pu", 0.6, 1.0)
_DISCONNECT_OPEN = re.compile(r"ESTUB|87STUB|89(?:OPN|BM)\d+")
_DISCONNECT_CLOSED = re.compile(r"89(?:CL|AM)\d+")


def remedies(builder: SelGroupBuilder, element: Element, target: RemedyTarget) -> list[Remedy]:
    if element.reach and builder.family.generator_zones:
        return derive((partial(_generator_load_area, builder, element.winding),), target)
    offers: list[Offer] = [partial(_voltage_reset, builder)]
    if not _is_stub_protection(target):
        offers.append(partial(_load_area, builder, element, target))
    offers.append(partial(undervoltage_element, builder, target))
    return derive(offers, target)


def _is_stub_protection(target: RemedyTarget) -> bool:
    """An element that an open disconnect arms guards the stub behind it, where the relay has no potential."""
    for name, state in target.needed_bits:
        shows_open = _DISCONNECT_OPEN if state else _DISCONNECT_CLOSED
        if shows_open.fullmatch(name):
            return True
    return False


def _enabling(values: SelValues, enable: str) -> list[Change]:
    return [] if values.is_yes(enable) else [Change(values.setting(enable), "Y")]


def _radius(values: SelValues, name: str, ohms: float) -> Parameter:
    """A load area's radius. A capture hides it while the area is off, and it then starts from its greatest value."""
    supplied = None if values.has(name) else OHMS.usual.maximum
    return values.parameter(name, OHMS, Role.LOAD_LIMIT, ohms, supplied)


def _generator_load_area(builder: SelGroupBuilder, side: str) -> Iterator[LoadArea]:
    """The forward area that blocks a generator's backup zones."""
    values, area, enable = builder.values, AREAS["F"], f"ELOAD{side}"
    if not values.has(enable):
        return
    limit = _radius(values, area.radius + side, impedances(builder, side).ohms)
    angles = []
    for name, sign in ((area.end + side, 1), (area.start + side, -1)):
        angles.append(AreaAngle(values.setting(name), as_number(values.get(name) or ""), sign=sign))
    yield LoadArea(limit, None, angles, _enabling(values, enable))


def _voltage_reset(builder: SelGroupBuilder) -> Iterator[VoltageCheck]:
    """The setting that ends switch-on-to-fault once the voltage is healthy. On older models its level is fixed."""
    values, table = builder.values, builder.family.sotf
    if table is None or not values.has(table.reset):
        return
    nominal_v = line(builder).nominal_v
    if not nominal_v:
        return
    level = None
    if values.has(table.reset_level) or not table.fixed_reset_pu:
        level = _RESET_PU.parameter(values.setting(table.reset_level), _RESET_PU.maximum, to_primary=nominal_v)
    yield VoltageCheck(level, _enabling(values, table.reset), number_format=".2f")


def _torque_control(builder: SelGroupBuilder, element: Element) -> str | None:
    """The setting through which load encroachment has to act: empty if it needs none, None if it cannot act."""
    family = builder.family
    for zone in family.zones:
        if family.distance and zone.reach == element.key:
            return "" if family.distance.blocked_by_load else zone.torque
    if any(stage.pickup == element.key for stage in builder.unsupervised.values()):
        return None
    for stage in family.overcurrent.stages:
        if stage.pickup == element.parameters[0].setting.name and stage.torque:
            return stage.torque
    return None


def _blocking_changes(builder: SelGroupBuilder, name: str, bit: str) -> list[Change]:
    """Adds `NOT bit` to a torque control, unless that already reads the bit."""
    keywords = builder.family.dialect.keywords
    setting = builder.values.setting(name)
    text = setting.text.partition("#")[0].strip()
    equation = parse(text, keywords)
    if isinstance(equation, SelogicEquation) and bit in equation.names:
        return []
    term, joint = (f"NOT {bit}", " AND ") if keywords else (f"!{bit}", "*")
    if text in ("", "1"):
        return [Change(setting, term)]
    if not text.isalnum():
        text = f"({text})"
    return [Change(setting, text + joint + term)]


def _load_area(builder: SelGroupBuilder, element: Element, target: RemedyTarget) -> Iterator[LoadArea]:
    """A capture hides the settings of an area that is off, so those that it lacks are given values too."""
    values, table = builder.values, builder.family.load
    if not table or element.kind is ElementKind.SWING or not values.has(table.enables[-1].name):
        return
    torque, measured = _torque_control(builder, element), line(builder)
    if torque is None or measured.winding != element.winding:
        return
    enabling = [] if may_be_on(builder) else [Change(values.setting(table.enables[-1].name), "Y")]
    limits: dict[str, Parameter] = {}
    angles: list[AreaAngle | Change] = []
    for direction, fails in (("F", target.forward), ("R", target.reverse)):
        radius = AREAS[direction].radius + table.suffix
        if fails:
            limits[direction] = _radius(values, radius, measured.ohms)
        elif not values.has(radius):
            angles.append(Change(values.setting(radius), f"{OHMS.usual.maximum:.2f}", OHMS.usual.unit))
        angles += _angles(values, AREAS[direction], table.suffix)
    wiring = _blocking_changes(builder, torque, "ZLOAD" + table.suffix) if torque else []
    yield LoadArea(limits.get("F"), limits.get("R"), angles, enabling, wiring)


def _angles(values: SelValues, area: Area, suffix: str) -> Iterator[AreaAngle]:
    signs = {area.start + suffix: -1, area.end + suffix: 1}
    for name in sorted(signs, reverse=True):  # PLAF ahead of NLAF, as the relay lists them.
        now_deg = as_number(values.get(name) or "")
        yield AreaAngle(values.setting(name), now_deg, 0, area.middle_deg, signs[name], both_ways=False)
