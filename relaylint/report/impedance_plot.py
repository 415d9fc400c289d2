"""The R-X diagram. Outlines come from the same solver as the verdict, swept over all angles."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from relaylint.engine.angles import features_deg
from relaylint.engine.geometry import reach_ohm, solve, unit_ray
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.power import phase_volts
from relaylint.model.regions import Disc, Region, phase_deg, polar
from relaylint.model.relay import ElementKind, PathKind
from relaylint.model.results import Assessment
from relaylint.model.words import amperes, duration, figure

from .drawing import HEIGHT, WIDTH, Canvas, Plot, Tick, Trace, colour_of, marker, path_of, tag_of

_SWEEP_DEG: list[float] = np.arange(0.0, 360.0, 4.0).tolist()
_HAIR_DEG = 1e-4
_EDGE_HALVINGS = 7
_FURTHEST_MARK = 2.0
"""In multiples of the largest zone: a load point or a line's end that is further off is not drawn to scale."""
_APPARENT = "the apparent impedance of a fault at the furthest terminal"


def _spans_ohm(region: Region, angle_deg: float, furthest_ohm: float) -> list[tuple[float, float]]:
    intervals = solve(region, unit_ray(angle_deg))
    spans = ((1 / high, min(1 / low if low else math.inf, furthest_ohm)) for low, high in intervals)
    return [(near, far) for near, far in spans if near < far]


def outlines(region: Region, furthest_ohm: float) -> list[list[complex]]:
    """Closed loops of impedances, cut off at a distance from the origin."""
    corners = {(angle + side) % 360 for angle in features_deg(region) for side in (-_HAIR_DEG, _HAIR_DEG)}
    angles = sorted({*_SWEEP_DEG, *corners})
    spans = {angle: _spans_ohm(region, angle, furthest_ohm) for angle in angles}
    for low, high in zip(angles, [*angles[1:], angles[0] + 360], strict=True):
        count = len(spans[low])
        for _ in range(_EDGE_HALVINGS if count != len(spans[high % 360]) else 0):
            middle = (low + high) / 2
            spans[middle % 360] = found = _spans_ohm(region, middle, furthest_ohm)
            low, high = (middle, high) if len(found) == count else (low, middle)
    angles = sorted(spans)
    start = next((index for index, angle in enumerate(angles) if not spans[angle]), None)
    angles = angles[start:] + angles[: start or 0]
    loops = []
    for count, same in groupby(angles, key=lambda angle: len(spans[angle])):
        run = list(same)
        for layer in range(count):
            far = [polar(spans[angle][layer][1], angle) for angle in run]
            near = [polar(spans[angle][layer][0], angle) for angle in reversed(run)]
            is_all_round = len(run) == len(angles)
            loops += [far, near] if is_all_round and any(near) else [far] if is_all_round else [far + near]
    return loops


class _View:
    """The same scale on both axes."""

    def __init__(self, points: Sequence[complex]) -> None:
        left, right = min(point.real for point in points), max(point.real for point in points)
        bottom, top = min(point.imag for point in points), max(point.imag for point in points)
        self.span_ohm = 1.18 * max(right - left, top - bottom, 1e-3)
        self.centre = complex(left + right, bottom + top) / 2

    def at(self, ohm: complex) -> complex:
        return ((ohm - self.centre) * WIDTH / self.span_ohm).conjugate() + complex(WIDTH, HEIGHT) / 2

    def outline(self, region: Region) -> str:
        if isinstance(region, Disc) and region.radius_ohm < 4 * self.span_ohm:
            loops = [[region.centre_ohm + polar(region.radius_ohm, angle_deg) for angle_deg in range(0, 360, 3)]]
        else:
            loops = outlines(region, 2 * self.span_ohm)
        return "".join(path_of(map(self.at, loop), closed=True) for loop in loops)

    def within(self, ohm: complex) -> complex:
        """The point itself, or where its ray from the origin comes near the edge of the plot."""
        half_ohm = 0.47 * self.span_ohm
        parts = ((ohm.real, self.centre.real), (ohm.imag, self.centre.imag))
        return ohm * min(1, *((middle + math.copysign(half_ohm, own)) / own if own else 1 for own, middle in parts))

    def ticks(self, middle_ohm: float, downwards: bool) -> list[Tick]:
        decade = 10.0 ** math.floor(math.log10(self.span_ohm / 8))
        step = next(decade * times for times in (1, 2, 5, 10) if decade * times >= self.span_ohm / 8)
        minor = step / (4 if step == 2 * decade else 5)
        first, last = ((middle_ohm + side * self.span_ohm / 2) / minor for side in (-1, 1))
        ticks = []
        for value in (minor * number for number in range(math.ceil(first), math.floor(last) + 1)):
            offset = (value - middle_ohm) * WIDTH / self.span_ohm * (-1 if downwards else 1)
            is_named = abs(math.remainder(value, step)) < minor / 2
            ticks.append(Tick(round(WIDTH / 2 + offset), figure(value) if is_named else ""))
        return ticks


def impedance_plots(relay: Assessment, group: GroupResult) -> Iterator[Plot]:
    zones = [result for result in group.elements if result.element.kind is not ElementKind.OVERCURRENT]
    for winding in dict.fromkeys(zone.element.winding for zone in zones):
        yield _plot(relay, group, winding, [zone for zone in zones if zone.element.winding == winding])


def _load_points(relay: Assessment, group: GroupResult, winding: str) -> list[tuple[complex, float]]:
    requirement = dict(group.requirements).get(winding)
    point = (requirement and requirement.load_point) or relay.load_point
    if requirement is None or point is None:
        return []
    volts = phase_volts(requirement.kv, point.voltage_pu)
    return [
        (polar(volts / demand.amperes, angle_deg + turn_deg), demand.amperes)
        for angle_deg in point.angles_deg
        for turn_deg, demand in ((0, requirement.forward), (180, requirement.reverse))
        if demand and bool(turn_deg) in point.directions
    ]


def _view_of(group: GroupResult, zones: Sequence[ElementResult], marks: Sequence[complex]) -> _View:
    """The zones that decide the verdict, with whatever else is near enough not to shrink them to a blob."""
    deciding = [zone for zone in zones if zone.trips or zone.element.kind is ElementKind.SWING] or zones
    sizes = [abs(one.primary) for zone in deciding for one in zone.element.parameters if one.primary_unit == "ohm"]
    sizes += [zone.element.reach.ohm for zone in deciding if zone.element.reach]
    largest_ohm = max(sizes, default=0.0) or max(map(abs, marks), default=1.0)

    def near(regions: Iterable[Region], times: float) -> list[complex]:
        """What runs on without end, such as a blinder, does not decide the view."""
        loops = (loop for region in regions for loop in outlines(region, 8 * largest_ohm))
        return [ohm for loop in loops for ohm in loop if abs(ohm) < times * largest_ohm]

    others = [
        *(zone.element.region for zone in zones if zone not in deciding),
        *(group.exhibits.area.parts if group.exhibits.area else ()),
    ]
    points = [*near((zone.element.region for zone in deciding), 2.5), *near(others, 1.5)]
    return _View([0j, *points, *(ohm for ohm in marks if abs(ohm) < _FURTHEST_MARK * largest_ohm)])


def _plot(relay: Assessment, group: GroupResult, winding: str, zones: list[ElementResult]) -> Plot:
    loads, row = _load_points(relay, group, winding), relay.row
    apparent = complex(row.apparent_r_ohm or 0, row.apparent_x_ohm) if row.apparent_x_ohm else None
    view = _view_of(group, zones, [*(ohm for ohm, _ in loads), *filter(None, (group.line_ohm, apparent))])
    canvas, origin = Canvas(), view.at(0j)
    canvas.add(Trace("axis", f"M0 {origin.imag:.1f}H{WIDTH}M{origin.real:.1f} 0V{HEIGHT}", ""))
    for trace in _backgrounds(group, winding, view):
        canvas.add(trace)
    for ohm, _ in loads:
        canvas.keep_clear(view.at(view.within(ohm)))
    for number, zone in enumerate(zones):
        canvas.add(_zone_trace(group, zone, number, view), _tag_places(zone.element.region, zone, view))
    for trace in _suggested(relay, group, zones, view):
        canvas.add(trace)
    for style, name, tag, tip in (
        ("line", "the line", "line", group.line_ohm),
        ("required", _APPARENT, "apparent", apparent),
    ):
        if tip:
            legend = f"{name}, {figure(abs(tip), 4)} Ω at {phase_deg(tip):.1f}°"
            places = (view.at(view.within(tip) * share) + side for share in (0.5, 0.35, 0.7) for side in (-20, 20, 38))
            canvas.add(Trace(style, path_of([origin, view.at(tip)]), legend, tag), places)
    if limit := next((zone.limit for zone in zones if zone.trips and zone.limit == group.limit), None):
        legend = f"the load limit, {amperes(limit.amperes)}: an apparent impedance of {figure(limit.ohm, 4)} Ω"
        canvas.add(Trace("limit", marker(view.at(polar(limit.ohm, limit.angle_deg)), 4), legend))
    for ohm, current_a in loads:
        _add_load(canvas, view, ohm, current_a)
    x_ticks, y_ticks = view.ticks(view.centre.real, downwards=False), view.ticks(view.centre.imag, downwards=True)
    title = f"R-X diagram of winding {winding}" if winding else "R-X diagram"
    return Plot(title, "R, primary Ω", "X, primary Ω", x_ticks, y_ticks, canvas.traces, canvas.tags)


def _backgrounds(group: GroupResult, winding: str, view: _View) -> Iterator[Trace]:
    bound = [(winding, part) for part in group.exhibits.area.parts] if group.exhibits.area else []
    remote = [(winding, group.permission)] if group.permission else []
    name = group.exhibits.area and group.exhibits.area.name
    for style, regions, legend in (
        ("bound", bound, f"{name} (shaded): fast zones must stay inside it"),
        ("area", group.load_areas, "load encroachment (shaded): the elements that it supervises are blocked"),
        ("blinder", group.blinders, "blinders: the elements that they supervise operate only inside them"),
        ("remote", remote, "the remote end's pilot zone, seen from here: the scheme trips only inside both zones"),
    ):
        if path := "".join(view.outline(region) for own, region in regions if own == winding):
            yield Trace(style, path, legend)


def _add_load(canvas: Canvas, view: _View, ohm: complex, current_a: float) -> None:
    """A load that lies off the plot is an arrow at its edge."""
    origin, at, is_shown = view.at(0j), view.at(view.within(ohm)), view.within(ohm) == ohm
    canvas.add(Trace("ray", path_of([origin, at]), ""))
    legend = f"required load, {amperes(current_a)}: {figure(abs(ohm), 4)} Ω at {phase_deg(ohm) % 360:.0f}°"
    heading = (at - origin) / (abs(at - origin) or 1)
    path = marker(at) if is_shown else path_of([at + heading * tip for tip in (7, -5 + 5j, -5 - 5j)], closed=True)
    offsets = (8 + 19j, -8 + 19j, 8 - 19j, -8 - 19j, 44, -44, -28 + 19j, 28 + 19j, -28 - 19j, 28 - 19j)
    trace = Trace("load", path, legend + ("" if is_shown else ", off the plot"), amperes(current_a))
    canvas.add(trace, (at + offset for offset in offsets))


def _zone_trace(group: GroupResult, zone: ElementResult, number: int, view: _View) -> Trace:
    element, reach, is_bad = zone.element, zone.element.reach, zone.violates
    style = "swing" if element.kind is ElementKind.SWING else "zone" if zone.trips else "idle"
    style += " bad" if is_bad else f" {colour_of(group, zone)}" if zone.trips else ""
    facts = [element.label]
    if reach:
        facts.append(f"{figure(reach.ohm, 4)} Ω at {reach.angle_deg:g}°{' in reverse' * reach.reverse}")
    if delays_s := [one.delay_s for one in zone.routes if zone.trips and one.kind in (PathKind.TRIP, PathKind.PILOT)]:
        facts.append(duration(min(delays_s)) if min(delays_s) else "no delay")
    if is_bad:
        facts.append(f"leaves the {group.exhibits.area.name}" if group.exhibits.area else "trips on the required load")
    elif not zone.trips:
        facts.append("not shown to trip")
    tag = f"Z{reach.zone}" if reach and reach.zone else tag_of(element.key, number)
    return Trace(style, view.outline(element.region), f"{tag}: {', '.join(facts)}", tag + " ✕" * is_bad)


def _tag_places(region: Region, zone: ElementResult, view: _View) -> Iterator[complex]:
    reach = zone.element.reach
    aim_deg = reach.angle_deg + 180 * reach.reverse if reach else 90
    for turn_deg in (25, 40, -20, 55, -35, 10, 70, 100, -70, 180, 205):
        if 0 < (ohm := reach_ohm(region, aim_deg + turn_deg)) < math.inf:
            yield view.at(polar(ohm, aim_deg + turn_deg))


def _suggested(relay: Assessment, group: GroupResult, zones: list[ElementResult], view: _View) -> Iterator[Trace]:
    labels = {zone.element.key: zone.element.label for zone in zones}
    for finding in relay.findings:
        if finding.element in labels and group.numbers[0] in finding.groups:
            suggestion = next((one for one in finding.suggestions if one.region), None)
            if suggestion and suggestion.region:
                values = ", ".join(f"{change.setting.name} = {change.text}" for change in suggestion.changes)
                path = view.outline(suggestion.region)
                yield Trace("suggested", path, f"suggested for {labels[finding.element]}: {values}")
