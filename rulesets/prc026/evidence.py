"""What a reviewer needs to repeat the judgement of one setting group."""

from collections.abc import Iterator

from relaylint.engine.trace import route
from relaylint.model.figures import Bound, ElementResult, GroupResult
from relaylint.model.relay import Element, ElementKind
from relaylint.model.words import amperes, duration, figure, listed

from ..common.grounds import is_blinder, is_load_area
from .judged import SwingGroup
from .rules.swing_overcurrent import holds
from .rules.swing_region import fits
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


def group_result(judged: SwingGroup) -> GroupResult:
    group, system = judged.group, judged.system
    checks = judged.on_load.outcome.checks
    return GroupResult(
        numbers=(judged.number,),
        limit=None,
        elements=tuple(_element_result(judged, element) for element in group.elements.values()),
        excluded=group.notes.excluded,
        assumptions=(*group.notes.assumptions, *_guesses(judged)),
        windings=tuple(group.windings.values()),
        requirements=(),
        load_areas=tuple((one.winding, one.region) for one in checks if is_load_area(one)),
        blinders=tuple((one.winding, one.region) for one in checks if is_blinder(one)),
        line_ohm=system.line_ohm,
        paths=(),
        settings=(),
        bound=Bound("unstable swing region", system.unstable_parts, tuple(system_steps(system))),
    )


def _guesses(judged: SwingGroup) -> Iterator[str]:
    row, group = judged.case.facility, judged.group
    if empty := [f"`{name}`" for name in _RESISTANCES if getattr(row, name) is None]:
        yield f"a resistance of 0 is taken for {listed(empty)}, which the row leaves empty"
    yield f"15 cycles are taken as {duration(judged.fast_s)}, at {1 / group.cycle_s:.0f} Hz"
    if group.swing_supervision.elements or group.swing_supervision.bits:
        yield "swing blocking is taken to notice every swing: its timers and current detector are not checked"


def _element_result(judged: SwingGroup, element: Element) -> ElementResult:
    key = element.key
    if found := judged.zones.get(key):
        step = f"it trips from {found.angle_deg:.1f}° between the sources; {judged.system.angle_deg:g}° is required"
        violates = not fits(judged, key)
    elif found := judged.overcurrent.get(key):
        step = (
            f"it trips at {amperes(found.trip.lowest_a)}; the swing carries {amperes(judged.swing_current_a(element))}"
        )
        violates = not holds(judged, key)
    else:
        return ElementResult(element, False, None, reason=_why_not(judged, element))
    routes = (route(found.load, found.trip),)
    return ElementResult(element, True, None, routes, steps=(step,), violates=violates)


def _why_not(judged: SwingGroup, element: Element) -> str:
    key = element.key
    if key in judged.left_out:
        return judged.left_out[key]
    if key in judged.group.swing_supervision.elements:
        return "swing blocking supervises it"
    if key not in judged.on_load.outcome.elements:
        return "it reaches no trip equation while a swing is blocked"
    if key in judged.slow:
        return f"it takes {duration(judged.slow[key])}, which is 15 cycles or more"
    if element.kind is ElementKind.OVERCURRENT and not is_plain_overcurrent(element):
        return "the standard covers only plain phase overcurrent"
    return "no stable swing trips it with the circuit in service"
