"""What a reviewer needs to repeat the judgement of one setting group."""

from collections.abc import Hashable, Iterator, Sequence

from relaylint.engine.trace import route
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exhibits import AllowedArea, Exhibits, Working
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.relay import Element, ElementKind
from relaylint.model.words import amperes, duration, figure, listed

from ..common.evidence import GroupResults, group_result, left_out_result
from ..common.swing_slip import slip_statement
from .judged import SwingGroup
from .swings import System
from .tripping import is_plain_overcurrent

_RESISTANCES = ("source_r_ohm", "line_r_ohm", "remote_source_r_ohm")


def _ohms(value: complex) -> str:
    return f"{figure(value.real).replace('-', '−')} {'−' if value.imag < 0 else '+'} j{figure(abs(value.imag))}"


def system_steps(system: System) -> Iterator[str]:
    parts = " + ".join(f"({_ohms(ohm)})" for ohm in (system.source_ohm, system.line_ohm, system.remote_ohm))
    yield f"Z = Zs + Zl + Zr = {parts} = {_ohms(system.total_ohm)} ohm"
    for ratio, circle in zip(("0.7", "1/0.7"), system.circles, strict=True):
        size = f"centre {_ohms(circle.centre_ohm)}, radius {figure(circle.radius_ohm)} ohm"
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
            results.add(facts, result._replace(line_ohm=judged.system.line_ohm, exhibits=_exhibits(judged, elements)))
    return results.all()


def _exhibits(judged: SwingGroup, elements: Sequence[ElementResult]) -> Exhibits:
    system = judged.system
    how_many = "an" if any(result.violates for result in elements) else "no"
    return Exhibits(
        outcome=f"{how_many} element is shown to trip on a swing",
        workings=(Working("the unstable swing region", tuple(system_steps(system))),),
        area=AllowedArea("unstable swing region", system.unstable_parts),
    )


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
        step = f"it trips from {found.angle_deg:.1f}° between the sources; {judged.system.angle_deg:g}° is required"
    elif found := judged.overcurrent.get(key):
        swing_a = judged.swing_current_a(element)
        step = f"it trips at {amperes(found.trip.lowest_a)}; the swing carries {amperes(swing_a)}"
    else:
        return ElementResult(element, trips=False, limit=None, reason=_why_not(judged, element))
    routes = (route(found.load, found.trip),)
    return ElementResult(element, trips=True, limit=None, routes=routes, steps=(step,), violates=not judged.passes(key))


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
