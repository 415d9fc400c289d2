"""The time-current plot, on log-log axes."""

import math
from collections.abc import Iterator

import numpy as np

from relaylint.model.figures import ElementResult, GroupResult, Route
from relaylint.model.power import ROOT3
from relaylint.model.relay import ElementKind, PathKind
from relaylint.model.results import Assessment
from relaylint.model.words import amperes, duration, figure

from .drawing import HEIGHT, WIDTH, Canvas, Plot, Tick, Trace, colour_of, is_at_fault, marker, path_of, tag_of

_FASTEST_S, _SLOWEST_S = 0.01, 10_000.0
_INSTANT_S = 0.02
"""Where an element with no delay is drawn, since a log axis has no zero."""
_EXCESS = np.geomspace(1e-4, 300, 70)
"""Multiples of pickup, less one: dense where a curve is steep."""


class _Axes:
    def __init__(self, currents_a: list[float]) -> None:
        self.least_a, self.most_a = min(currents_a) / 2.5, max(max(currents_a) * 2, min(currents_a) * 15)

    def at(self, current_a: float, seconds: float) -> complex:
        across = math.log(current_a / self.least_a) / math.log(self.most_a / self.least_a)
        up = math.log(min(max(seconds, _INSTANT_S), 2 * _SLOWEST_S) / _FASTEST_S) / math.log(_SLOWEST_S / _FASTEST_S)
        return complex(WIDTH * across, HEIGHT * (1 - up))

    def current_ticks(self) -> list[Tick]:
        steps = (1, 2, 5) if self.most_a < 150 * self.least_a else (1,)
        values = ((step * 10.0**power, step in steps) for power in range(-2, 9) for step in range(1, 10))
        return [
            Tick(round(self.at(one, 1).real), figure(one) if is_named else "")
            for one, is_named in values
            if self.least_a <= one <= self.most_a
        ]


def _time_ticks() -> list[Tick]:
    values = ((step * 10.0**power, step == 1) for power in range(-2, 5) for step in (1, 2, 4, 6, 8))
    span = math.log(_SLOWEST_S / _FASTEST_S)
    return [
        Tick(round(HEIGHT * (1 - math.log(seconds / _FASTEST_S) / span)), figure(seconds) if is_named else "")
        for seconds, is_named in values
        if seconds <= _SLOWEST_S
    ]


def _trip_routes(result: ElementResult) -> list[Route]:
    return [route for route in result.routes if route.kind is not PathKind.BLOCKING] if result.trips else []


def time_plots(relay: Assessment, group: GroupResult) -> Iterator[Plot]:
    """For transformers, and for relays with time overcurrent or with no zones to draw."""
    stages = [one for one in group.elements if one.element.kind is ElementKind.OVERCURRENT and one.limit and one.trips]
    has_zones = any(one.element.kind is not ElementKind.OVERCURRENT for one in group.elements)
    is_timed = any(route.curve for stage in stages for route in stage.routes)
    if relay.exhibits.curves or (stages and (is_timed or not has_zones or any(stage.violates for stage in stages))):
        yield _plot(relay, group, stages)


def _plot(relay: Assessment, group: GroupResult, stages: list[ElementResult]) -> Plot:
    damage = next(iter(relay.exhibits.curves), None)
    kv = damage.kv if damage else next(stage.limit.kv for stage in stages if stage.limit)

    def referred(current_a: float, own_kv: float) -> float:
        return max(current_a * own_kv / kv if kv and own_kv else current_a, 0.01)

    loads = {
        round(referred(demand.amperes, requirement.kv), 3): requirement
        for _, requirement in sorted(group.requirements, key=lambda one: one[1].kv == kv)
        for demand in (requirement.demand(ElementKind.OVERCURRENT, reverse) for reverse in (False, True))
        if demand
    }
    starts = [referred(stage.limit.amperes, stage.limit.kv) for stage in stages if stage.limit]
    axes, canvas = _Axes([*starts, *loads, *([damage.points[-1][0]] if damage else [])]), Canvas()
    for load_a, requirement in loads.items():
        foot = axes.at(load_a, _FASTEST_S).real
        places = (complex(foot + side, HEIGHT - rise) for rise in (22, 38, 200) for side in (-32, 32))
        point = axes.at(load_a, requirement.overload_s or _FASTEST_S)
        canvas.keep_clear(point)
        legend = f"required load, {amperes(load_a)}"
        legend += f", referred from {requirement.kv:g} kV to {kv:g} kV" if kv and requirement.kv != kv else ""
        canvas.add(Trace("required", f"M{foot:.1f} 0V{HEIGHT}", legend, amperes(load_a)), places)
        if overload_s := requirement.overload_s:
            canvas.add(Trace("load", marker(point), f"it may be carried for {duration(overload_s)}"))
    if damage:
        ends = [axes.at(*end) for end in damage.points]
        trace = Trace("damage", path_of(ends), damage.legend, damage.tag)
        canvas.add(trace, (sum(ends) / 2 + offset for offset in (22 - 18j, -22 + 18j)))
    for number, (stage, start_a) in enumerate(zip(stages, starts, strict=True)):
        assert stage.limit
        pickup_a = referred(stage.element.pickup_at(ROOT3 * stage.limit.volts) or stage.limit.amperes, stage.limit.kv)
        points = _curve(axes, _trip_routes(stage), start_a, pickup_a)
        tag = tag_of(stage.element.key, number)
        remark = ", trips on the required load" if stage.violates else ""
        if stage.element.pickup_a is None:
            remark = f" at {stage.limit.voltage_pu:g} pu and {stage.limit.angle_deg:g}°{remark}"
        remark += ", time not known" if len(points) == 2 else ""
        is_bad = is_at_fault(relay, group, stage)
        remark += ", fails" if is_bad and not stage.violates else ""
        if kv and stage.limit.kv and stage.limit.kv != kv:
            remark = f" referred to {kv:g} kV ({amperes(stage.limit.amperes)} at {stage.limit.kv:g} kV){remark}"
        style = "zone bad" if is_bad else f"zone {colour_of(group, stage)}"
        trace = Trace(
            style,
            path_of(points),
            f"{tag}: {stage.element.label}, from {amperes(start_a)}{remark}",
            tag + " ✕" * is_bad,
        )
        side = len(trace.tag) * 4 + 8
        canvas.add(trace, (complex(points[0].real + side, rise) for rise in range(12, HEIGHT, 17)))
    x_title = f"primary amperes at {kv:g} kV" if kv else "primary amperes"
    return Plot(
        "Time-current plot", x_title, "seconds", axes.current_ticks(), _time_ticks(), canvas.traces, canvas.tags
    )


def _curve(axes: _Axes, routes: list[Route], start_a: float, pickup_a: float) -> list[complex]:
    """The fastest route at each current; only the pickup, if no route's time is known."""
    top = axes.at(start_a, math.inf)
    known = [route for route in routes if route.curve is None or route.curve.formula]
    if not known:
        return [top, complex(top.real, HEIGHT)]
    drawn = [route.curve and route.curve._replace(known_below_s=math.inf) for route in known]
    points = [top]
    for current_a in (start_a * (1 + _EXCESS)).tolist():
        curves = [(curve.seconds(current_a / pickup_a) or 0.0) if curve else 0.0 for curve in drawn]
        points.append(axes.at(current_a, min(s + route.delay_s for s, route in zip(curves, known, strict=True))))
    return points
