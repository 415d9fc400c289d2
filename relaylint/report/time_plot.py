"""The time-current plot, on log-log axes."""

import math
from collections.abc import Iterator
from itertools import product

from relaylint.model.exhibits import LimitCurve
from relaylint.model.figures import ElementResult, GroupResult, Limit, Route
from relaylint.model.power import ROOT3
from relaylint.model.relay import ElementKind, PathKind
from relaylint.model.results import Assessment
from relaylint.model.ruleset import Requirement
from relaylint.model.words import amperes, duration, figure

from .compliance import is_at_fault
from .drawing import (
    HEIGHT,
    LETTER_WIDTH,
    LINE_HEIGHT,
    POINT_KEY,
    WIDTH,
    Canvas,
    Plot,
    PlotAxis,
    Tick,
    Trace,
    colour_of,
    diamond,
    path_of,
    tag_of,
)

_FASTEST_S, _SLOWEST_S = 0.01, 10_000.0
_INSTANT_S = 0.02
"""Where an element with no delay is drawn, since a log axis has no zero."""
_MULTIPLES = [1 + 1e-4 * 1.25**step for step in range(68)]
"""The multiples of pickup at which a curve is drawn. They are dense where it is steep."""

_Stage = tuple[ElementResult, Limit]


class _LogAxes:
    def __init__(self, currents_a: list[float]) -> None:
        self.least_a = min(currents_a) / 2.5
        self.most_a = max(max(currents_a) * 2, min(currents_a) * 15)

    def at(self, current_a: float, seconds: float) -> complex:
        across = math.log(current_a / self.least_a) / math.log(self.most_a / self.least_a)
        return complex(WIDTH * across, _height_of(min(max(seconds, _INSTANT_S), 2 * _SLOWEST_S)))

    def current_ticks(self) -> list[Tick]:
        named_digits = (1, 3) if self.most_a < 150 * self.least_a else (1,)
        ticks = []
        for power, digit in product(range(-2, 9), range(1, 10)):
            current_a = digit * 10.0**power
            if self.least_a <= current_a <= self.most_a:
                ticks.append(
                    Tick(round(self.at(current_a, 1).real), figure(current_a) if digit in named_digits else "")
                )
        return ticks


def _height_of(seconds: float) -> float:
    return HEIGHT * (1 - math.log(seconds / _FASTEST_S) / math.log(_SLOWEST_S / _FASTEST_S))


def _time_ticks() -> list[Tick]:
    ticks = []
    for power, digit in product(range(-2, 5), (1, 2, 4, 6, 8)):
        seconds = digit * 10.0**power
        if seconds <= _SLOWEST_S:
            ticks.append(Tick(round(_height_of(seconds)), f"{seconds:g}" if digit == 1 else ""))
    return ticks


def _stages(group: GroupResult) -> list[_Stage]:
    tripping = [result for result in group.elements if result.element.kind is ElementKind.OVERCURRENT and result.trips]
    return [(result, result.limit) for result in tripping if result.limit]


def time_plots(relay: Assessment, group: GroupResult, tried: GroupResult | None = None) -> Iterator[Plot]:
    """A plot where a standard sets a curve, or where overcurrent is timed, fails, or is all that the relay has."""
    stages = _stages(group)
    has_zones = any(result.element.kind is not ElementKind.OVERCURRENT for result in group.elements)
    is_telling = any(stage.violates or _is_timed(stage) or not has_zones for stage, _ in stages)
    if relay.exhibits.curves or is_telling:
        tried_stages = [stage for stage in _stages(tried or group) if stage not in stages]
        yield _TimePlot(relay, group, tried_stages).plot()


def _is_timed(stage: ElementResult) -> bool:
    return any(route.curve for route in stage.routes)


class _TimePlot:
    """All currents are referred to one voltage, so that the windings of a transformer share the plot."""

    def __init__(self, relay: Assessment, group: GroupResult, tried_stages: list[_Stage]) -> None:
        self.relay, self.group, self.tried_stages = relay, group, tried_stages
        self.stages = _stages(group)
        curves = relay.exhibits.curves
        self.kv = curves[0].kv if curves else self.stages[0][1].kv
        self.loads = self._required_loads()
        currents_a = [self._referred(limit.amperes, limit.kv) for _, limit in (*self.stages, *tried_stages)]
        currents_a += [self._referred(curve.points[-1][0], curve.kv) for curve in curves]
        self.axes = _LogAxes([*currents_a, *self.loads])
        self.canvas = Canvas()

    def plot(self) -> Plot:
        for load_a, requirement in self.loads.items():
            self._add_load(load_a, requirement)
        for curve in self.relay.exhibits.curves:
            self._add_limit_curve(curve)
        for number, (stage, limit) in enumerate(self.stages):
            self._add_stage(stage, limit, tag_of(stage.element.key, number))
        for stage, limit in self.tried_stages:
            legend = f"tried: {stage.element.label}, from {amperes(self._referred(limit.amperes, limit.kv))}"
            self.canvas.add(Trace("tried", path_of(self._curve(stage, limit)), legend))
        title = f"primary amperes at {figure(self.kv)} kV" if self.kv else "primary amperes"
        across, up = PlotAxis(title, self.axes.current_ticks()), PlotAxis("seconds", _time_ticks())
        return Plot("Time-current plot", across, up, self.canvas.traces, self.canvas.tags)

    def _referred(self, current_a: float, own_kv: float) -> float:
        if self.kv and own_kv:
            current_a *= own_kv / self.kv
        return max(current_a, 0.01)

    def _required_loads(self) -> dict[float, Requirement]:
        """Where windings must carry the same power, the one at the plot's own voltage stands for them."""
        loads = {}
        requirements = [requirement for _, requirement in self.group.requirements]
        for requirement in sorted(requirements, key=lambda requirement: requirement.kv == self.kv):
            for reverse in (False, True):
                if demand := requirement.demand(ElementKind.OVERCURRENT, reverse):
                    loads[round(self._referred(demand.amperes, requirement.kv), 3)] = requirement
        return loads

    def _add_load(self, load_a: float, requirement: Requirement) -> None:
        point = self.axes.at(load_a, requirement.overload_s or _FASTEST_S)
        self.canvas.keep_clear(point)
        legend = f"required load, {amperes(load_a)}"
        if self.kv and requirement.kv != self.kv:
            legend += f", referred from {requirement.kv:g} kV to {self.kv:g} kV"
        places = [complex(point.real + side, HEIGHT - rise) for rise, side in product((36, 54, 150), (-35, 35))]
        self.canvas.add(Trace("required", f"M{point.real:.1f} 0V{HEIGHT}", legend, amperes(load_a)), places)
        if requirement.overload_s:
            legend = f"it may be carried for {duration(requirement.overload_s)}"
            self.canvas.add(Trace("load", diamond(point), legend, key=POINT_KEY))

    def _add_limit_curve(self, curve: LimitCurve) -> None:
        points = [self.axes.at(self._referred(current_a, curve.kv), seconds) for current_a, seconds in curve.points]
        middle = sum(points) / len(points)
        trace = Trace("damage", path_of(points), curve.legend, curve.tag)
        self.canvas.add(trace, (middle + 16 - 22j, middle - 22 + 22j))

    def _add_stage(self, stage: ElementResult, limit: Limit, tag: str) -> None:
        points = self._curve(stage, limit)
        is_bad = is_at_fault(self.relay, self.group, stage)
        legend = f"{tag}: {stage.element.label}, from {self._pickup_words(stage, limit)}"
        if stage.violates:
            legend += ", trips on the required load"
        if not _timed_routes(stage):
            legend += ", time not known"
        if is_bad and not stage.violates:
            legend += ", fails"
        trace = Trace(f"zone {colour_of(self.group, stage)}", path_of(points), legend, tag)
        if is_bad:
            trace = trace._replace(style="zone bad", tag=f"{tag} ✕")
        beside = points[0].real + len(trace.tag) * LETTER_WIDTH / 2 + 6
        self.canvas.add(trace, (complex(beside, down) for down in range(12, HEIGHT, LINE_HEIGHT + 3)))

    def _pickup_words(self, stage: ElementResult, limit: Limit) -> str:
        words = amperes(self._referred(limit.amperes, limit.kv))
        if self.kv and limit.kv and limit.kv != self.kv:
            words += f" referred to {self.kv:g} kV ({amperes(limit.amperes)} at {limit.kv:g} kV)"
        if stage.element.pickup_a is None:
            words += f" at {limit.voltage_pu:g} pu and {limit.angle_deg:g}°"
        return words

    def _curve(self, stage: ElementResult, limit: Limit) -> list[complex]:
        """The fastest route at each current; only the pickup, if no route's time is known."""
        start_a = self._referred(limit.amperes, limit.kv)
        pickup_a = self._referred(stage.element.pickup_at(ROOT3 * limit.volts) or limit.amperes, limit.kv)
        points = [self.axes.at(start_a, math.inf)]
        routes = _timed_routes(stage)
        if not routes:
            return [*points, complex(points[0].real, HEIGHT)]
        multiples = _MULTIPLES if _is_timed(stage) else (_MULTIPLES[0], _MULTIPLES[-1])
        for multiple in multiples:
            current_a = start_a * multiple
            points.append(self.axes.at(current_a, min(_seconds(route, current_a / pickup_a) for route in routes)))
        return points


def _timed_routes(stage: ElementResult) -> list[Route]:
    """The ways to trip whose time is known."""
    tripping = [route for route in stage.routes if route.kind is not PathKind.BLOCKING]
    return [route for route in tripping if route.curve is None or route.curve.formula]


def _seconds(route: Route, multiple: float) -> float:
    if route.curve is None:
        return route.delay_s
    whole_curve = route.curve._replace(known_below_s=math.inf)
    return route.delay_s + (whole_curve.seconds(multiple) or 0.0)
