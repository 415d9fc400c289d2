"""The lines of an export that a finding about load quotes, each with what it contributes."""

from collections.abc import Iterator, Sequence

from relaylint.engine.geometry import currents, reach_ohm, sector_spare_deg
from relaylint.engine.trace import route
from relaylint.engine.trips import Trip
from relaylint.engine.wiring import reached
from relaylint.model.figures import Label, Limit
from relaylint.model.logic import Check, Expr
from relaylint.model.regions import Positive, Sector, VoltageAbove, shapes
from relaylint.model.relay import Element, ElementKind
from relaylint.model.settings import Parameter, Role, Setting
from relaylint.model.words import amperes, figure

from .derivation import last_entry_a, limiting_shape, setting_of
from .judged import JudgedGroup
from .violations import Violation

_EQUATIONS_SHOWN = 3
# A load area that ends further than this from the test angle is the one for the other direction.
_NEAR_MISS_DEG = 45


def size_label(element: Element, parameter: Parameter, limit: Limit) -> Label:
    """A reach, blinder or pickup in primary units."""
    if element.kind is ElementKind.OVERCURRENT:
        return Label(parameter.setting, _pickup_size(element, parameter, limit))
    return Label(parameter.setting, _zone_size(element, parameter, limit))


def _pickup_size(element: Element, parameter: Parameter, limit: Limit) -> str:
    if isinstance(element.region, Positive):
        entry_a = last_entry_a(currents(element.region, limit.kv, limit.voltage_pu, limit.angle_deg), limit)
        at_load = f"{amperes(entry_a)} at {limit.voltage_pu:g} pu and {limit.angle_deg:g} deg"
        if not parameter.primary_unit:
            return at_load
        return f"{figure(abs(parameter.primary), 4)} {parameter.primary_unit} primary, {at_load}"
    if element.restraint:
        kv = limit.voltage_pu * limit.kv
        lowered = f"{amperes(element.pickup_at(1000 * kv) or 0.0)} at {figure(kv, 4)} kV"
        return f"{amperes(parameter.primary)} primary, which voltage restraint makes {lowered}"
    return f"{amperes(element.pickup_a or parameter.primary)} primary"


def _zone_size(zone: Element, parameter: Parameter, limit: Limit) -> str:
    if not limit.amperes and isinstance(zone.region, Positive):
        return f"any impedance at {limit.angle_deg:g} deg"
    at_load = f"{figure(reach_ohm(zone.region, limit.angle_deg), 3)} ohm at {limit.angle_deg:g} deg"
    if parameter.primary_unit != "ohm":
        return at_load
    size = f"{figure(parameter.primary, 4)} ohm primary"
    if zone.reach and parameter.role is Role.REACH:
        size += f" at {zone.reach.angle_deg:g} deg"
        if zone.reach.reverse:
            size += " in reverse"
    return f"{size}, {at_load}"


def with_supporting_labels(
    own: Sequence[Label], judged: JudgedGroup, violation: Violation, trips: Sequence[Trip]
) -> tuple[Label, ...]:
    """A finding's own labels, and those of the ratios, the supervision and the equations behind its trips."""
    element, limit, closing_only = violation
    labels = [*own, *_ratio_labels(judged, element), *_supervision_labels(judged, element, limit)]
    if closing_only and trips:
        labels += _voltage_labels(judged, trips[0])
    for trip in trips:
        way = route(judged.load, trip)
        labels += [Label(setting, way.description) for setting in way.equations[:1]]
        between = [setting for setting in way.equations[1:] if not _is_number(setting.text)]
        labels += [Label(setting, "") for setting in between[:_EQUATIONS_SHOWN]]
    return _one_for_each_line(labels)


def _is_number(text: str) -> bool:
    return text.split(" ")[0].replace(".", "", 1).isdigit()


def _one_for_each_line(labels: Sequence[Label]) -> tuple[Label, ...]:
    """A setting keeps its first note. A comparison's level and its equation are two settings that quote one line."""
    first: dict[Setting, Label] = {}
    for label in labels:
        first.setdefault(label.setting, label)
    lines: dict[tuple[str, str], Label] = {}
    for setting, note in first.values():
        key = setting.place, setting.quoted
        kept, earlier_note = lines.get(key, (setting, ""))
        lines[key] = Label(kept, "; ".join(filter(None, (earlier_note, note))))
    return tuple(lines.values())


def _ratio_labels(judged: JudgedGroup, element: Element) -> Iterator[Label]:
    winding = judged.group.windings.get(element.winding)
    if winding is None or not element.parameters or element.parameters[0].to_primary == 1:
        return
    if winding.ct:
        yield Label(winding.ct.setting, f"CT ratio {figure(winding.ct.value)}:1")
    if winding.pt and (element.kind is not ElementKind.OVERCURRENT or isinstance(element.region, Positive)):
        yield Label(winding.pt.setting, f"PT ratio {figure(winding.pt.value)}:1")


def _checks_in(judged: JudgedGroup, root: Expr) -> list[Check]:
    return [expr for expr in reached(judged.group, [root]) if isinstance(expr, Check)]


def _voltage_labels(judged: JudgedGroup, trip: Trip) -> Iterator[Label]:
    """Each voltage check that is set, but too high to disarm the detector."""
    for check in _checks_in(judged, trip.path.expr):
        level, kv = check.region, judged.kv(check.winding)
        if not (isinstance(level, VoltageAbove) and level.setting and kv):
            continue
        level_pu = level.level_v / 1000 / kv
        if level_pu > trip.flow.voltage_pu:
            where = f"{figure(level_pu, 3)} pu of {kv:g} kV"
            yield Label(level.setting, f"this voltage check lies at {where}, above the test voltage: no credit")


def _supervision_labels(judged: JudgedGroup, element: Element, limit: Limit) -> Iterator[Label]:
    limiting = limiting_shape(judged, element, limit)
    setting = setting_of(limiting)
    if limiting and setting and limiting not in shapes(element.region):
        yield Label(setting, f"holds it off only up to {amperes(limit.amperes)}")
    for check in _checks_in(judged, element.supervision):
        for shape in shapes(check.region):
            if isinstance(shape, Sector):
                yield from _near_miss(shape, limit.angle_deg)


def _near_miss(load_area: Sector, angle_deg: float) -> Iterator[Label]:
    spare_deg = sector_spare_deg(load_area, angle_deg)
    edge = nearer_edge(load_area, angle_deg)
    if edge and -_NEAR_MISS_DEG < spare_deg < 1e-9:
        where = "at" if spare_deg > -1e-9 else "short of"
        yield Label(edge, f"load encroachment ends {where} the test angle: no credit")


def nearer_edge(sector: Sector, angle_deg: float) -> Setting | None:
    """The setting of whichever edge of a load area is nearer to an angle."""
    from_away_deg = abs((sector.from_deg - angle_deg + 180) % 360 - 180)
    to_away_deg = abs((sector.to_deg - angle_deg + 180) % 360 - 180)
    return sector.from_setting if from_away_deg < to_away_deg else sector.to_setting
