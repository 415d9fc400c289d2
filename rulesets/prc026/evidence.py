"""What a reviewer needs to repeat the judgement of one setting group."""

from collections.abc import Hashable, Iterator, Sequence

from relaylint.engine.reasons import is_read_by
from relaylint.engine.trace import route
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exhibits import Exhibits, MarkedPoint, Working
from relaylint.model.figures import ElementResult, Ground, GroupResult
from relaylint.model.relay import Element, ElementKind
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Setting
from relaylint.model.words import amperes, duration, figure, listed

from ..common.evidence import GroupResults, group_result, left_out_result
from ..common.swing_slip import slip_limit, slip_statement
from .diagram import ohms, separation_steps, unstable_region
from .judged import SwingGroup
from .swings import System, first_point_ohm
from .tripping import SwingTrip, is_plain_overcurrent

_RESISTANCES = ("source_r_ohm", "line_r_ohm", "remote_source_r_ohm")


def system_steps(system: System) -> Iterator[str]:
    parts = " + ".join(f"({ohms(ohm)})" for ohm in (system.source_ohm, system.line_ohm, system.remote_ohm))
    yield f"Z = Zs + Zl + Zr = {parts} = {ohms(system.total_ohm)} ohm"
    for ratio, circle in zip(("0.7", "1/0.7"), system.circles, strict=True):
        size = f"centre {ohms(circle.centre_ohm)}, radius {figure(circle.radius_ohm)} ohm"
        yield f"circle for a voltage ratio of {ratio}: {size}"
    yield f"lens: where the sources are {system.angle_deg:g}° or more apart"
    yield (
        f"I = 2 × 1.05 × sin({system.angle_deg / 2:g}°) × {figure(system.kv * 1000, 7)} / "
        f"(√3 × {figure(abs(system.total_ohm))}) = {figure(system.current_a, 6)} A"
    )


def group_results(groups: Sequence[SwingGroup]) -> tuple[GroupResult, ...]:
    results = GroupResults()
    for judged in groups:
        elements = [_element_result(judged, element) for element in judged.group.elements.values()]
        facts = tuple(map(_facts, elements))
        if not results.add_to_twin(facts, judged.number):
            result = group_result(judged, elements, judged.worst.outcome.checks, _guesses(judged))
            exhibits, grounds = _exhibits(judged, elements), tuple(_blocking_grounds(judged))
            results.add(facts, result._replace(line_ohm=judged.system.line_ohm, exhibits=exhibits, grounds=grounds))
    return results.all()


def _exhibits(judged: SwingGroup, elements: Sequence[ElementResult]) -> Exhibits:
    system = judged.system
    how_many = "an" if any(result.violates for result in elements) else "no"
    return Exhibits(
        outcome=f"{how_many} element is shown to trip on a swing",
        workings=(Working("the unstable swing region", tuple(system_steps(system))),),
        area=unstable_region(system, _deciding_point(judged)),
    )


def _first_point_ohm(found: SwingTrip) -> complex:
    return first_point_ohm(found.system, found.patch.shapes, found.angle_deg, found.patch.inner_ohm)


def _deciding_point(judged: SwingGroup) -> MarkedPoint | None:
    if not judged.zones:
        return None
    key = min(judged.zones, key=lambda key: judged.zones[key].angle_deg)
    found, label = judged.zones[key], judged.group.elements[key].label
    ohm = _first_point_ohm(found)
    legend = f"the deciding point, {ohms(ohm)} Ω: {label} trips with the sources {found.angle_deg:.1f}° apart"
    return MarkedPoint("P", legend, ohm)


def _blocking_grounds(judged: SwingGroup) -> Iterator[Ground]:
    """The exemption for swing blocking, with the settings behind it."""
    labels = [element.label for element in judged.group.elements.values() if _is_blocked(judged, element)]
    if not labels:
        return
    text = f"swing blocking supervises {listed(labels)}, which the standard therefore excludes (Attachment A)"
    text += f"; {slip_statement(judged.group, judged.facility)}"
    if slip := slip_limit(judged.group, judged.facility):
        hertz = f"{figure(slip.travel_deg, 4)}° / (360° × {figure(slip.timer.primary, 4)} s)"
        text += f" = {hertz}. At a blinder R the sources are 2 × atan(|Z| / 2R) apart, so {slip.working}"
    yield Ground(text, tuple(dict.fromkeys(_blocking_settings(judged))))


def _blocking_settings(judged: SwingGroup) -> Iterator[Setting]:
    group = judged.group
    yield from group.swing_supervision.settings
    if not group.swing_supervision.elements:  # The block acts only through the logic.
        yield from (path.setting for path in judged.trip_paths if path.setting)
    if group.swing is None:
        return
    if group.swing.timer:
        yield group.swing.timer.setting
    for key in (group.swing.outer, group.swing.inner or ""):
        if key in group.elements:
            yield from (parameter.setting for parameter in group.elements[key].parameters)


def _is_blocked(judged: SwingGroup, element: Element) -> bool:
    """Whether swing blocking supervises the element, inside the relay or through the trip logic."""
    supervision = judged.group.swing_supervision
    if element.key in judged.left_out or element.key in judged.zones or element.kind is ElementKind.SWING:
        return False
    if element.key in supervision.elements:
        return True
    is_cut_off = element.key not in judged.worst.outcome.elements
    return bool(supervision.bits) and is_cut_off and is_read_by(judged.group, judged.trip_paths, element)


def _facts(result: ElementResult) -> Hashable:
    """How an element is set, and how it fares."""
    values = tuple(parameter.primary for parameter in result.element.parameters)
    return result.element.key, values, result.reason, result.steps


def _guesses(judged: SwingGroup) -> Iterator[Assumption]:
    group = judged.group
    if empty := [f"`{name}`" for name in _RESISTANCES if getattr(judged.facility, name) is None]:
        words = f"a resistance of 0 is taken for {listed(empty)}, which the row leaves empty"
        yield Assumption(AssumptionKind.EMPTY_RESISTANCE, words)
    words = f"15 cycles are taken as {duration(judged.swing_trips.fast_s)}, at {1 / group.cycle_s:.0f} Hz"
    yield Assumption(AssumptionKind.MEANING, words)
    if group.swing_supervision.elements or group.swing_supervision.bits:
        words = "swing blocking is taken to notice every swing: no verdict rests on its timers or current detector"
        yield Assumption(AssumptionKind.SWINGS_NOTICED, words)


def _element_result(judged: SwingGroup, element: Element) -> ElementResult:
    key = element.key
    if key in judged.left_out:
        return left_out_result(judged, element)
    if found := judged.zones.get(key):
        margin = Margin(found.angle_deg, judged.system.angle_deg, "deg")
        steps = separation_steps(found.system, _first_point_ohm(found))
        outcome = f"it trips from {margin.actual:.1f}° between the sources; {margin.required:g}° is required"
    elif found := judged.overcurrent.get(key):
        margin, steps = Margin(found.trip.lowest_a, judged.swing_current_a(element)), ()
        outcome = f"it trips at {amperes(margin.actual)}; the swing carries {amperes(margin.required)}"
    else:
        reason, is_excluded = _why_not(judged, element), _is_excluded(judged, element)
        return ElementResult(element, trips=False, limit=None, reason=reason, is_excluded=is_excluded)
    return ElementResult(
        element,
        trips=True,
        limit=None,
        routes=(route(found.load, found.trip),),
        steps=(*steps, outcome),
        violates=not judged.passes(key),
        own_margin=margin,
    )


def _is_excluded(judged: SwingGroup, element: Element) -> bool:
    """Whether the standard leaves out an element, rather than finding that no stable swing trips it."""
    is_other_overcurrent = element.kind is ElementKind.OVERCURRENT and not is_plain_overcurrent(element)
    return _is_blocked(judged, element) or element.key in judged.swing_trips.slow or is_other_overcurrent


def _why_not(judged: SwingGroup, element: Element) -> str:
    key = element.key
    if key in judged.group.swing_supervision.elements:
        return f"swing blocking supervises it; {slip_statement(judged.group, judged.facility)}"
    if key not in judged.worst.outcome.elements:
        reason = "it reaches no trip equation while a swing is blocked"
        if judged.group.swing_supervision.bits:
            reason += f"; {slip_statement(judged.group, judged.facility)}"
        return reason
    if key in judged.swing_trips.slow:
        return f"it takes {duration(judged.swing_trips.slow[key])}, which is 15 cycles or more"
    if element.kind is ElementKind.OVERCURRENT and not is_plain_overcurrent(element):
        return "the standard covers only plain phase overcurrent"
    return "no stable swing trips it with the circuit in service"
