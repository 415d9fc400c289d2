"""Every element's result, for the readers who want the whole evidence."""

from collections.abc import Iterator, Sequence

from relaylint.engine.reasons import blockers, is_read_by, true_without_load
from relaylint.engine.trace import route, telling
from relaylint.engine.wiring import reached
from relaylint.model.figures import ElementResult, GroupResult, Label, Route
from relaylint.model.logic import Check, Fixed, Ref, Unknown
from relaylint.model.relay import Element, PathKind
from relaylint.model.settings import Setting
from relaylint.model.words import duration, listed

from .derivation import crossed_parameter, limiting_shape, setting_of, steps
from .grounds import grounds, is_blinder, is_load_area, settings_of
from .judged import JudgedGroup, headroom
from .violations import trips_on_load

_NOT_TRIPPING = (PathKind.BLOCKING, PathKind.OUTPUT)


def group_results(judged_groups: Sequence[JudgedGroup]) -> tuple[GroupResult, ...]:
    results: dict[object, GroupResult] = {}
    for judged in judged_groups:
        settings = tuple(dict.fromkeys(_settings(judged)))
        values = (tuple((setting.key, setting.text) for setting in settings), tuple(judged.trip_limits.items()))
        twin = results.get(values)
        results[values] = twin._replace(numbers=(*twin.numbers, judged.number)) if twin else _result(judged, settings)
    return tuple(results.values())


def _settings(judged: JudgedGroup) -> Iterator[Setting]:
    group = judged.group
    for winding in group.windings.values():
        yield from (one.setting for one in (winding.ct, winding.pt, winding.kv) if one)
    yield from group.notes.settings
    for element in group.elements.values():
        yield from (parameter.setting for parameter in element.parameters)
    # An output that no element drives cannot matter, and a relay has dozens.
    driven = [path for kind in _NOT_TRIPPING for path, _, _ in judged.trips.driving(kind)]
    paths = [*judged.trip_paths, *driven]
    yield from (path.setting for path in paths if path.setting)
    roots = [*(path.expr for path in paths), *(element.supervision for element in group.elements.values())]
    for expr in reached(group, roots):
        if isinstance(expr, Ref) and (setting := group.signals[expr.name].setting):
            yield setting
        elif isinstance(expr, Unknown) and expr.doubt.setting:
            yield expr.doubt.setting
        elif isinstance(expr, Check):
            yield from settings_of(expr.region)


def _result(judged: JudgedGroup, settings: tuple[Setting, ...]) -> GroupResult:
    group = judged.group
    windings = dict.fromkeys([*(element.winding for element in group.elements.values())] or group.windings or [""])
    requirements = ((winding, judged.requirement(winding)) for winding in windings)
    areas = {(check.winding, check.region): None for check in judged.checks if is_load_area(check)}
    blinders = {(check.winding, check.region): None for check in judged.checks if is_blinder(check)}
    elements = tuple(_element_result(judged, element) for element in group.elements.values())
    fixed = (
        f"{bit} is taken as {'set' if state.state else 'clear'}: {state.reason}"
        for bit, state in judged.case.adjustments.fixed_bits.items()
        if any(group.bit_name(name).upper() == bit or signal.expr is state for name, signal in group.signals.items())
    )
    unloaded = (
        f"what makes {path.name} true with no load is left out: {listed(names)}"
        for path in judged.trip_paths
        if (names := true_without_load(judged.load, path, measured=False))
    )
    paths = [
        Label(path.setting, "output that trips" if path.kind is PathKind.OUTPUT else str(path.kind))
        for path in judged.trip_paths
        if path.setting
    ]
    return GroupResult(
        numbers=(judged.number,),
        limit=min(judged.trip_limits.values(), key=headroom, default=None) if judged.has_limits else None,
        elements=elements,
        excluded=group.notes.excluded,
        assumptions=(*group.notes.assumptions, *fixed, *unloaded, *judged.worst.outcome.approximations),
        windings=tuple(group.windings.values()),
        requirements=tuple((winding, requirement) for winding, requirement in requirements if requirement),
        load_areas=tuple(areas),
        blinders=tuple(blinders),
        line_ohm=judged.facility.line_ohm or group.line_ohm,
        paths=tuple(paths) if group.has_logic else (),
        settings=settings,
        grounds=tuple(grounds(judged, elements)),
        permission=judged.permission,
        outer_swing_zone=group.swing.outer if group.swing else "",
    )


def _element_result(judged: JudgedGroup, element: Element) -> ElementResult:
    limit = judged.trip_limits.get(element.key)
    trips = limit is not None
    routes = [route(judged.load, trip) for trip in telling(judged.trips.of(element), limit.angle_deg)] if limit else []
    routes += _other_routes(judged, element)
    reason = "" if trips else _why_not_tripping(judged, element)
    may_trip = not trips and bool(judged.worst.of(element))
    limit = limit or next(iter(judged.limits(judged.worst.of(element)) or judged.pickup_limits(element)), None)
    if limit is None or not judged.has_limits:
        return ElementResult(element, trips, None, tuple(routes), reason, may_trip=may_trip)
    own = crossed_parameter(judged, element, limit)
    crossed = setting_of(limiting_shape(judged, element, limit)) or (own.setting if own else None)
    further = (*judged.limit_notes(element, limit), *judged.further_steps(element, limit)) if trips else ()
    derivation = (*steps(judged, element, limit), *further)
    violates = bool(trips_on_load(judged, element))
    return ElementResult(element, trips, limit, tuple(routes), reason, crossed, derivation, violates, may_trip)


def _cut_off_by_statement(judged: JudgedGroup, element: Element) -> str:
    """A stated bit stands in for the logic behind it, which the relay has all the same."""
    case = judged.case
    stated = [
        f"{name} is taken as {'set' if signal.expr.state else 'clear'}: {signal.expr.reason}"
        for name, signal in judged.group.signals.items()
        if isinstance(signal.expr, Fixed) and signal.expr in case.adjustments.fixed_bits.values()
    ]
    if not stated:
        return ""
    as_set = case.relay.build(judged.number, case.adjustments._replace(fixed_bits={}))
    names = {path.name for path in judged.trip_paths}
    return "; ".join(stated) if is_read_by(as_set, [one for one in as_set.paths if one.name in names], element) else ""


def _why_not_tripping(judged: JudgedGroup, element: Element) -> str:
    key = element.key
    if key in judged.left_out:
        return judged.left_out[key]
    if key in judged.trips.too_slow:
        return f"its definite delay is {duration(judged.conditions.exempt_delay_s)} or more"
    if judged.group.swing and key == judged.group.swing.outer:
        return "it blocks tripping during a swing"
    if not is_read_by(judged.group, judged.trip_paths, element):
        return _cut_off_by_statement(judged, element) or "it reaches no trip equation"
    if key in judged.worst.by_element:
        return "it depends on what could not be read"
    if judged.permission and key in judged.trips.pilot_only:
        return "the remote end gives no permission where it picks up"
    is_entered = bool(judged.entry_limits(element))
    if not is_entered and key in judged.worst.outcome.elements:
        return "load at the test angles never enters it"
    otherwise = "it only blocks or supervises other elements, or no state of the inputs lets it trip in service"
    return "; ".join(blockers(judged.load, judged.trip_paths, element, is_entered)) or otherwise


def _other_routes(judged: JudgedGroup, element: Element) -> Iterator[Route]:
    for kind in _NOT_TRIPPING:
        for _, driver, trips in judged.trips.driving(kind):
            if driver is element:
                yield route(judged.load, telling(trips, judged.limits(trips)[0].angle_deg)[0])
