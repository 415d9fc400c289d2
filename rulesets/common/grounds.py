"""What a group's result rests on besides its reaches and pickups, with the settings that show it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from relaylint.engine.geometry import sector_spare_deg
from relaylint.engine.reasons import is_read_by
from relaylint.engine.trace import route
from relaylint.engine.wiring import reached
from relaylint.model.figures import ElementResult, Ground
from relaylint.model.logic import Check, Expr
from relaylint.model.regions import HalfPlane, Region, Sector, VoltageAbove, shapes
from relaylint.model.relay import Element
from relaylint.model.settings import Setting
from relaylint.model.words import amperes, figure, listed

from .judged import JudgedGroup

_OFF = frozenset({"n", "no", "off", "disabled", "false"})


def settings_of(region: Region) -> tuple[Setting, ...]:
    edges = (
        (one.from_setting, one.to_setting) if isinstance(one, Sector) else (one.setting,) for one in shapes(region)
    )
    return tuple(dict.fromkeys(setting for own in edges for setting in own if setting))


def is_load_area(check: Check) -> bool:
    return any(isinstance(shape, Sector) for shape in shapes(check.region))


def is_blinder(check: Check) -> bool:
    """A line through the origin is a directional limit."""
    return all(isinstance(shape, HalfPlane) and shape.distance_ohm for shape in shapes(check.region))


def grounds(judged: JudgedGroup, results: Sequence[ElementResult]) -> Iterator[Ground]:
    for result in results:
        yield from _spared(judged, result)
    for check in dict.fromkeys(judged.checks):
        yield from _load_area(judged, check, results)
        yield from _voltage_checks(judged, check)
        if is_blinder(check):
            yield Ground("blinders limit where an element operates", settings_of(check.region))
    yield from judged.further_grounds()
    for reason, same in groupby(
        sorted(judged.group.notes.excluded, key=lambda one: one.reason), lambda one: one.reason
    ):
        functions = list(same)
        text = f"excluded: {listed(one.label for one in functions)}: {_with_clause(judged, reason, is_excluded=True)}"
        yield Ground(text, tuple(one.setting for one in functions if one.setting))
    if off := tuple(one for one in judged.group.notes.settings if one.text.strip().casefold() in _OFF):
        yield Ground("set off", off)


def _with_clause(judged: JudgedGroup, reason: str, is_excluded: bool = False) -> str:
    if any(reason == stated.reason for stated in judged.case.adjustments.fixed_bits.values()):
        return f"{reason} (as the configuration states)"
    clause = judged.clause_for(reason, is_excluded)
    return f"{reason} ({clause})" if clause else reason


def _spared(judged: JudgedGroup, result: ElementResult) -> Iterator[Ground]:
    """An element that the required load enters, and that passes all the same."""
    element = result.element
    entered = [limit for limit in judged.entry_limits(element) if limit.falls_short()]
    if not entered or result.violates or result.may_trip:
        return
    routes = result.routes
    if element.key in judged.trips.too_slow:
        routes += tuple(route(judged.load, one) for one in judged.trips.outcome.trips if one.element == element.key)
    if not result.trips:
        why = f"it does not trip: {_with_clause(judged, result.reason)}"
    elif result.limit and result.limit.falls_short():
        why = "it is slow enough for the overload to be relieved"
    else:
        why = f"it is held off up to {amperes(result.limit.amperes if result.limit else 0)}"
    tripping = {path.name for path in judged.trip_paths}
    reading = (path.setting for path in judged.trip_paths if is_read_by(judged.group, [path], element))
    equations = [one for way in routes if way.path in tripping for one in way.equations]
    # Where there is no logic, the delay and the supervision stand beside the element's own settings.
    scopes = {one.setting.scope for one in element.parameters[:1]} - {""}
    beside = (one for one in judged.group.notes.settings if one.scope in scopes)
    cited = (result.crossed if result.trips else None, *(equations or reading), *beside)
    text = f"load enters {element.label} at {amperes(min(one.amperes for one in entered))}, but {why}"
    yield Ground(text, tuple(dict.fromkeys(filter(None, cited))))


def _load_area(judged: JudgedGroup, check: Check, results: Sequence[ElementResult]) -> Iterator[Ground]:
    sectors = [shape for shape in shapes(check.region) if isinstance(shape, Sector)]
    if not sectors:
        return
    settings, angles_deg = settings_of(check.region), [flow.angle_deg for flow in judged.load.flows]
    credited = [one.element.label for one in results if one.trips and one.crossed in settings]
    remarks = [f"it sets the limit of {listed(credited)}"] if credited else []
    remarks += (
        f"the area from {one.from_deg:g}° to {one.to_deg:g}° earns no credit, as no test angle lies inside it"
        for one in sectors
        if all(sector_spare_deg(one, angle_deg) <= 0 for angle_deg in angles_deg)
    )
    for result in (one for one in results if one.violates and one.limit and one.crossed not in settings):
        assert result.limit
        if any(sector_spare_deg(one, result.limit.angle_deg) > 0 for one in sectors):
            supervises = check in reached(judged.group, _logic_of(judged, result.element))
            why = "it does not block the way in which that trips" if supervises else "it does not supervise it"
            remarks.append(f"it earns {result.element.label} no credit, as {why}")
    yield Ground(f"load encroachment: {'; '.join(remarks) or 'it sets no limit'}", settings)


def _logic_of(judged: JudgedGroup, element: Element) -> Iterable[Expr]:
    paths = (path for path in judged.trip_paths if is_read_by(judged.group, [path], element))
    return [element.supervision, *(path.expr for path in paths)]


def _voltage_checks(judged: JudgedGroup, check: Check) -> Iterator[Ground]:
    kv, test_pu = judged.kv(check.winding), judged.conditions.voltage_pu
    for shape in shapes(check.region):
        if isinstance(shape, VoltageAbove) and shape.setting and kv:
            level = f"{figure(shape.level_v / 1000 / kv, 3)} pu of {figure(kv)} kV"
            side = "at or below" if shape.level_v <= 1000 * kv * test_pu * (1 + 1e-9) else "above"
            yield Ground(f"a voltage check at {level}, {side} the test voltage of {test_pu:.3g} pu", (shape.setting,))
