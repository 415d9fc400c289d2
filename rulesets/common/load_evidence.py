"""Every element's result at a load point, for the readers who want the whole evidence."""

from collections.abc import Iterator, Sequence

from relaylint.engine.reasons import find_blockers, is_read_by, true_without_load
from relaylint.engine.trace import route, telling
from relaylint.engine.wiring import reached
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.figures import ElementResult, GroupResult, Label, Limit, Route
from relaylint.model.logic import Check, Fixed, Ref, Unknown
from relaylint.model.regions import settings_of
from relaylint.model.relay import Element, PathKind
from relaylint.model.ruleset import Requirement
from relaylint.model.settings import Setting
from relaylint.model.words import duration, listed

from .derivation import crossed_parameter, limiting_shape, setting_of, steps
from .evidence import GroupResults, group_result, left_out_result, stated_bit
from .grounds import grounds
from .in_service import service_assumptions
from .judged import JudgedGroup, headroom
from .violations import trips_on_load

_NOT_TRIPPING = (PathKind.BLOCKING, PathKind.OUTPUT)


def group_results(judged_groups: Sequence[JudgedGroup]) -> tuple[GroupResult, ...]:
    """A result for each group. Groups whose deciding settings and limits are the same share one."""
    results = GroupResults()
    for judged in judged_groups:
        settings = tuple(dict.fromkeys((*_own_settings(judged), *_logic_settings(judged))))
        facts = (tuple((setting.key, setting.text) for setting in settings), tuple(judged.trip_limits.items()))
        if not results.add_to_twin(facts, judged.number):
            results.add(facts, _result(judged, settings))
    return results.all()


def _own_settings(judged: JudgedGroup) -> Iterator[Setting]:
    """The ratios, the enables and each element's numbers."""
    group = judged.group
    for winding in group.windings.values():
        yield from (given.setting for given in (winding.ct, winding.pt, winding.kv) if given)
    yield from group.notes.settings
    for element in group.elements.values():
        yield from (parameter.setting for parameter in element.parameters)


def _logic_settings(judged: JudgedGroup) -> Iterator[Setting]:
    """The equations that can matter. An output that no element drives cannot, and a relay has dozens."""
    group = judged.group
    paths = list(judged.trip_paths)
    for kind in _NOT_TRIPPING:
        paths += [path for path, _, _ in judged.trips.driving(kind)]
    yield from (path.setting for path in paths if path.setting)
    roots = [path.expr for path in paths] + [element.supervision for element in group.elements.values()]
    for expr in reached(group, roots):
        if isinstance(expr, Ref) and (setting := group.signals[expr.name].setting):
            yield setting
        elif isinstance(expr, Unknown) and expr.doubt.setting:
            yield expr.doubt.setting
        elif isinstance(expr, Check):
            yield from settings_of(expr.region)


def _result(judged: JudgedGroup, settings: tuple[Setting, ...]) -> GroupResult:
    group = judged.group
    elements = [_element_result(judged, element) for element in group.elements.values()]
    limit = min(judged.trip_limits.values(), key=headroom, default=None)
    return group_result(judged, elements, judged.checks, _assumed_of_logic(judged))._replace(
        limit=limit if judged.has_limits else None,
        requirements=tuple(_requirements(judged)),
        paths=tuple(_trip_equations(judged)) if group.has_logic else (),
        settings=settings,
        grounds=tuple(grounds(judged, elements)),
        permission=judged.permission,
    )


def _requirements(judged: JudgedGroup) -> Iterator[tuple[str, Requirement]]:
    group = judged.group
    windings = [element.winding for element in group.elements.values()] or list(group.windings) or [""]
    for winding in dict.fromkeys(windings):
        if requirement := judged.requirement(winding):
            yield winding, requirement


def _assumed_of_logic(judged: JudgedGroup) -> Iterator[Assumption]:
    for path in judged.trip_paths:
        if names := true_without_load(judged.load, path, measured=False):
            words = f"{listed(names)} can make {path.name} true with no load, which is not counted as a trip on load"
            yield Assumption(AssumptionKind.TRIPS_WITHOUT_LOAD, words)
    yield from service_assumptions(judged)
    for approximation in judged.worst.outcome.approximations:
        yield Assumption(AssumptionKind.SIMPLIFIED_LOGIC, approximation)


def _trip_equations(judged: JudgedGroup) -> Iterator[Label]:
    for path in judged.trip_paths:
        if path.setting:
            yield Label(path.setting, "output that trips" if path.kind is PathKind.OUTPUT else str(path.kind))


def _element_result(judged: JudgedGroup, element: Element) -> ElementResult:
    limit = judged.trip_limits.get(element.key)
    other_routes = tuple(_other_routes(judged, element))
    if limit:
        routes = [route(judged.load, trip) for trip in telling(judged.trips.of(element), limit.angle_deg)]
        result = ElementResult(element, trips=True, limit=None, routes=(*routes, *other_routes))
    else:
        possible_trips = judged.worst.of(element)
        result = _not_tripping(judged, element)._replace(routes=other_routes, may_trip=bool(possible_trips))
        limit = next(iter(judged.limits(possible_trips) or judged.pickup_limits(element)), None)
    if limit is None or not judged.has_limits:
        return result
    return _with_limit(judged, result, limit)


def _with_limit(judged: JudgedGroup, result: ElementResult, limit: Limit) -> ElementResult:
    element = result.element
    shape = limiting_shape(judged, element, limit)
    crossed = setting_of(shape)
    if crossed is None and (parameter := crossed_parameter(judged, element, limit)):
        crossed = parameter.setting
    derivation = steps(judged, element, limit, shape)
    if result.trips:
        derivation += (*judged.limit_notes(element, limit), *judged.further_steps(element, limit))
    violates = bool(trips_on_load(judged, element))
    return result._replace(limit=limit, crossed=crossed, steps=derivation, violates=violates)


def _not_tripping(judged: JudgedGroup, element: Element) -> ElementResult:
    """The result of an element that load cannot trip, with the reason."""
    if element.key in judged.left_out:
        return left_out_result(judged, element)
    result = ElementResult(element, trips=False, limit=None)
    if element.key in judged.trips.too_slow:
        reason = f"its definite delay is {duration(judged.conditions.exempt_delay_s)} or more"
        return result._replace(
            reason=reason, exclusions=(Exclusion(ExclusionKind.LONG_DELAY, reason),), is_excluded=True
        )
    if reason := _plain_reason(judged, element):
        return result._replace(reason=reason)
    blockers = find_blockers(judged.load, judged.trip_paths, element, bool(judged.entry_limits(element)))
    otherwise = "it only blocks or supervises other elements, or no state of the inputs lets it trip in service"
    return result._replace(
        reason="; ".join(dict.fromkeys(blocker.words for blocker in blockers)) or otherwise,
        exclusions=tuple(blocker.exclusion for blocker in blockers if blocker.exclusion),
    )


def _plain_reason(judged: JudgedGroup, element: Element) -> str:
    """Why an element does not trip, where that can be told without a search of the logic."""
    key = element.key
    if judged.group.swing and key == judged.group.swing.outer:
        return "it blocks tripping during a swing"
    if not is_read_by(judged.group, judged.trip_paths, element):
        return _cut_off_by_statement(judged, element) or "it reaches no trip equation"
    if key in judged.worst.by_element:
        return "it depends on what could not be read"
    if judged.permission and key in judged.trips.pilot_only:
        return "the remote end gives no permission where it picks up"
    if not judged.entry_limits(element) and key in judged.worst.outcome.elements:
        return "load at the test angles never enters it"
    return ""


def _cut_off_by_statement(judged: JudgedGroup, element: Element) -> str:
    """The user's statements about bits, if the element would reach a trip equation through the logic behind them."""
    case = judged.case
    statements = [
        stated_bit(name, signal.expr)
        for name, signal in judged.group.signals.items()
        if isinstance(signal.expr, Fixed) and signal.expr in case.adjustments.fixed_bits.values()
    ]
    if not statements:
        return ""
    as_set = case._replace(adjustments=case.adjustments._replace(fixed_bits={})).built(judged.number)
    names = {path.name for path in judged.trip_paths}
    paths = [path for path in as_set.paths if path.name in names]
    return "; ".join(statements) if is_read_by(as_set, paths, element) else ""


def _other_routes(judged: JudgedGroup, element: Element) -> Iterator[Route]:
    for kind in _NOT_TRIPPING:
        for _, driver, trips in judged.trips.driving(kind):
            if driver is element:
                yield route(judged.load, telling(trips, judged.limits(trips)[0].angle_deg)[0])
