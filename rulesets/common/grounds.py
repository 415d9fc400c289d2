"""What a group's result rests on besides its reaches and pickups, with the settings that show it."""

from collections.abc import Iterator, Sequence

from relaylint.engine.geometry import sector_spare_deg
from relaylint.engine.reasons import is_read_by
from relaylint.engine.trace import route
from relaylint.engine.wiring import reached
from relaylint.model.exclusions import Exclusion
from relaylint.model.figures import ElementResult, Ground
from relaylint.model.logic import Check
from relaylint.model.regions import Sector, VoltageAbove, settings_of, shapes
from relaylint.model.relay import Element, Excluded, TripPath, Winding
from relaylint.model.settings import Setting
from relaylint.model.words import amperes, figure, listed

from .derivation import voltage_level
from .evidence import is_blinder
from .judged import JudgedGroup

# The values with which exports switch a function off.
_OFF = frozenset({"n", "no", "off", "disabled", "false"})


def grounds(judged: JudgedGroup, results: Sequence[ElementResult]) -> Iterator[Ground]:
    for result in results:
        yield from _spared(judged, result)
    for check in dict.fromkeys(judged.checks):
        yield from _load_area(judged, check, results)
        yield from _voltage_checks(judged, check)
        if is_blinder(check):
            yield Ground("blinders limit where an element operates", settings_of(check.region))
    yield from judged.further_grounds()
    yield from _excluded(judged)
    switched_off = [setting for setting in judged.group.notes.settings if setting.text.strip().casefold() in _OFF]
    if switched_off:
        yield Ground("switched off", tuple(switched_off))


def _excluded(judged: JudgedGroup) -> Iterator[Ground]:
    """The functions that the reader left out, with one ground for each reason."""
    alike: dict[Exclusion, list[Excluded]] = {}
    for function in sorted(judged.group.notes.excluded, key=lambda function: function.reason):
        alike.setdefault(function.exclusion, []).append(function)
    stated = [bit.reason for bit in judged.case.adjustments.fixed_bits.values()]
    for exclusion, functions in alike.items():
        if exclusion in stated:
            clause = "as the configuration states"
        else:
            clause = judged.clause_for([exclusion.kind], is_excluded=True)
        text = f"excluded: {listed(function.label for function in functions)}: {_citing(str(exclusion), clause)}"
        yield Ground(text, tuple(function.setting for function in functions if function.setting))


def _citing(reason: str, clause: str) -> str:
    return f"{reason} ({clause})" if clause else reason


def _spared(judged: JudgedGroup, result: ElementResult) -> Iterator[Ground]:
    """An element that the required load enters, and that passes all the same."""
    element = result.element
    entered_a = [limit.amperes for limit in judged.entry_limits(element) if limit.falls_short()]
    if not entered_a or result.violates or result.may_trip:
        return
    if not result.trips:
        clause = judged.clause_for([exclusion.kind for exclusion in result.exclusions], is_excluded=False)
        why = f"it {result.standing_verb}: {_citing(result.reason, clause)}"
    elif result.limit and result.limit.falls_short():
        why = "it is slow enough for the overload to be relieved"
    else:
        why = f"it is held off up to {amperes(result.limit.amperes if result.limit else 0)}"
    cited = [result.crossed] if result.trips else []
    cited += _trip_equations(judged, result)
    cited += _settings_beside(judged, element)
    text = f"load enters {element.label} at {amperes(min(entered_a))}, but {why}"
    yield Ground(text, tuple(dict.fromkeys(filter(None, cited))))


def _trip_equations(judged: JudgedGroup, result: ElementResult) -> list[Setting]:
    """The equations on an element's ways to trip. If it has no way, the trip equations that read it."""
    key = result.element.key
    routes = list(result.routes)
    if key in judged.trips.too_slow:
        routes += [route(judged.load, trip) for trip in judged.trips.outcome.trips if trip.element == key]
    tripping = {path.name for path in judged.trip_paths}
    equations: list[Setting] = []
    for way in routes:
        if way.path in tripping:
            equations += way.equations
    return equations or [path.setting for path in _paths_reading(judged, result.element) if path.setting]


def _paths_reading(judged: JudgedGroup, element: Element) -> list[TripPath]:
    return [path for path in judged.trip_paths if is_read_by(judged.group, [path], element)]


def _settings_beside(judged: JudgedGroup, element: Element) -> list[Setting]:
    """Where an export has no logic, the delay and the supervision stand beside the element's own settings."""
    scope = element.parameters[0].setting.scope if element.parameters else ""
    return [setting for setting in judged.group.notes.settings if scope and setting.scope == scope]


def _load_area(judged: JudgedGroup, check: Check, results: Sequence[ElementResult]) -> Iterator[Ground]:
    sectors = [shape for shape in shapes(check.region) if isinstance(shape, Sector)]
    if not sectors:
        return
    settings = settings_of(check.region)
    remarks = []
    if credited := [result.element.label for result in results if result.trips and result.crossed in settings]:
        remarks.append(f"it sets the limit of {listed(credited)}")
    for sector in sectors:
        if all(sector_spare_deg(sector, flow.angle_deg) <= 0 for flow in judged.load.flows):
            area = f"the area from {sector.from_deg:g}° to {sector.to_deg:g}°"
            remarks.append(f"{area} earns no credit, as no test angle lies inside it")
    for result in results:
        if not result.violates or result.limit is None or result.crossed in settings:
            continue
        if any(sector_spare_deg(sector, result.limit.angle_deg) > 0 for sector in sectors):
            remarks.append(_why_no_credit(judged, check, result.element))
    yield Ground(f"load encroachment: {'; '.join(remarks) or 'it sets no limit'}", settings)


def _why_no_credit(judged: JudgedGroup, load_area: Check, element: Element) -> str:
    logic = [element.supervision, *(path.expr for path in _paths_reading(judged, element))]
    supervises = load_area in reached(judged.group, logic)
    why = "it does not block the way in which that trips" if supervises else "it does not supervise it"
    return f"it earns {element.label} no credit, as {why}"


def _voltage_checks(judged: JudgedGroup, check: Check) -> Iterator[Ground]:
    kv, test_pu = judged.kv(check.winding), judged.conditions.voltage_pu
    for shape in shapes(check.region):
        if isinstance(shape, VoltageAbove) and shape.setting and kv:
            level = f"{figure(shape.level_v / 1000 / kv, 3)} pu of {figure(kv)} kV"
            side = "at or below" if shape.level_v <= 1000 * kv * test_pu * (1 + 1e-9) else "above"
            text = f"a voltage check at {level}, {side} the test voltage of {test_pu:.3g} pu"
            winding = judged.group.windings.get(check.winding, Winding())
            ratios = (winding.pt.setting,) if winding.pt else ()
            yield Ground(f"{text}: {voltage_level(shape, winding, kv)}", (shape.setting, *ratios))
