"""The R-X diagram."""

import math
from collections.abc import Iterator, Sequence

from relaylint.engine.geometry import reach_ohm
from relaylint.model.exhibits import AllowedArea, MarkedPoint
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.power import phase_volts
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region, phase_deg, polar
from relaylint.model.relay import ElementKind, PathKind
from relaylint.model.results import Assessment
from relaylint.model.words import amperes, duration, figure

from .drawing import (
    AREA_KEY,
    HEIGHT,
    POINT_KEY,
    WIDTH,
    Canvas,
    Plot,
    PlotAxis,
    Trace,
    circle,
    colour_of,
    diamond,
    path_of,
    tag_of,
)
from .impedance_plane import PlaneView, extremes

_FURTHEST_MARK = 2.0
"""In multiples of the largest zone: a load point or a line's end that is further off is not drawn to scale."""
_AROUND_A_POINT = (18, -18, 17j, -17j, 20 + 16j, -20 + 16j, 20 - 16j, -20 - 16j, 36, -36)
_AROUND_A_LOAD = (8 + 19j, -8 + 19j, 8 - 19j, -8 - 19j, 44, -44, -28 + 19j, 28 + 19j, -28 - 19j, 28 - 19j)
_TAG_TURNS_DEG = (25, 40, -20, 55, -35, 10, 70, 100, -70, 180, 205, 140, -110)
_ROUND_KEY = circle(15 + 6j, 4)


class _RequiredLoad(NamedTuple):
    """The required load in one direction."""

    amperes: float
    points_ohm: list[complex]
    """Where it is tested."""
    from_deg: float
    to_deg: float
    """With `from_deg`, the sector that is shaded."""


def impedance_plots(relay: Assessment, group: GroupResult, tried: GroupResult | None = None) -> Iterator[Plot]:
    """A diagram for each winding that has zones. Where the zones must stay inside an area, a closer view follows."""
    for winding in dict.fromkeys(zone.element.winding for zone in _zones(group)):
        diagram = _Diagram(relay, group, winding, tried)
        title = f"R-X diagram of winding {winding}" if winding else "R-X diagram"
        if area := group.exhibits.area:
            yield diagram.of_whole_area(area)
            title = f"Closer view of winding {winding}" if winding else "Closer view"
        yield diagram.of_zones(title)


def _zones(group: GroupResult) -> list[ElementResult]:
    return [result for result in group.elements if result.element.kind is not ElementKind.OVERCURRENT]


def _required_loads(relay: Assessment, group: GroupResult, winding: str) -> Iterator[_RequiredLoad]:
    requirement = dict(group.requirements).get(winding)
    point = (requirement and requirement.load_point) or relay.load_point
    if requirement is None or point is None:
        return
    from_deg, to_deg = min(0, *point.angles_deg), max(0, *point.angles_deg)
    if len(point.directions) > 1:  # Load that may flow either way may also lead or lag.
        to_deg = max(to_deg, -from_deg)
        from_deg = -to_deg
    for reverse in point.directions:
        demand, turn_deg = (requirement.reverse, 180) if reverse else (requirement.forward, 0)
        if demand and demand.amperes:
            ohm = phase_volts(requirement.kv, point.voltage_pu) / demand.amperes
            points = [polar(ohm, angle_deg + turn_deg) for angle_deg in point.angles_deg]
            yield _RequiredLoad(demand.amperes, points, from_deg + turn_deg, to_deg + turn_deg)


class _Diagram:
    """What is drawn for one winding of one group."""

    def __init__(self, relay: Assessment, group: GroupResult, winding: str, tried: GroupResult | None) -> None:
        self.relay, self.group, self.winding, self.tried = relay, group, winding, tried
        self.zones = [zone for zone in _zones(group) if zone.element.winding == winding]
        self.loads = list(_required_loads(relay, group, winding))
        present = [zone.element.region for zone in self.zones]
        self.tried_zones = [
            zone
            for zone in _zones(tried or group)
            if zone.element.winding == winding and zone.element.region not in present
        ]

    def of_whole_area(self, area: AllowedArea) -> Plot:
        points = [0j]
        for part in area.parts:
            points += extremes(part.region, math.inf)
        view = PlaneView(points)
        canvas = _with_axes(view)
        _add_area(canvas, view, area)
        for number, zone in enumerate(self.zones):
            if zone.trips:
                canvas.add(_zone_trace(self.group, zone, number, view)._replace(legend="", tag=""))
        self._add_lines(canvas, view)
        _add_marked_points(canvas, view, area)
        return _plot(f"The {area.name}", canvas, view)

    def of_zones(self, title: str) -> Plot:
        view, area = self._view_of_zones(), self.group.exhibits.area
        canvas = _with_axes(view)
        if area:
            _add_area(canvas, view, area)
            self._add_lines(canvas, view)
            _add_marked_points(canvas, view, area)
            # The whole view, which stands beside this one, has the legend for all of these.
            canvas.traces = [trace._replace(legend="") for trace in canvas.traces]
        self._add_backgrounds(canvas, view)
        for number, zone in enumerate(self.zones):
            canvas.add(_zone_trace(self.group, zone, number, view), _tag_places(zone, view))
        for trace in (*self._suggested(view), *self._tried(view)):
            canvas.add(trace)
        if not area:
            self._add_lines(canvas, view)
        self._add_load_marks(canvas, view)
        canvas.traces.sort(key=lambda trace: trace.key in (POINT_KEY, _ROUND_KEY))
        return _plot(title, canvas, view)

    def _view_of_zones(self) -> PlaneView:
        """The zones that decide the verdict, with whatever else is near enough not to shrink them to a blob."""
        area = self.group.exhibits.area
        deciding = [zone for zone in self.zones if zone.trips or (zone.element.kind is ElementKind.SWING and not area)]
        deciding = deciding or self.zones
        marks = [ohm for ohm in (self.group.line_ohm, self.relay.row.apparent_ohm) if ohm]
        for load in self.loads:
            marks += load.points_ohm
        if area and area.deciding:
            marks.append(area.deciding.ohm)
        largest_ohm = _largest_ohm([*deciding, *self.tried_zones]) or max(map(abs, marks), default=1.0)
        points = [0j, *(ohm for ohm in marks if abs(ohm) < _FURTHEST_MARK * largest_ohm)]
        for zone in self.zones:
            points += extremes(zone.element.region, (2.5 if zone in deciding else 1.5) * largest_ohm)
        for zone in self.tried_zones:
            points += extremes(zone.element.region, 2.5 * largest_ohm)
        return PlaneView(points)

    def _own(self, regions: Sequence[tuple[str, Region]], view: PlaneView) -> str:
        return "".join(view.outline(region) for winding, region in regions if winding == self.winding)

    def _add_backgrounds(self, canvas: Canvas, view: PlaneView) -> None:
        group = self.group
        if sectors := "".join(_load_sector(view, load) for load in self.loads):
            legend = "load up to the required current; it is tested at the marked corners"
            canvas.add(Trace("demand", sectors, legend, key=AREA_KEY))
        for load in self.loads:
            for ohm in load.points_ohm:
                canvas.keep_clear(view.at(view.within(ohm)))
        if path := self._own(group.load_areas, view):
            canvas.add(
                Trace("area", path, "load encroachment: it blocks the elements that it supervises", key=AREA_KEY)
            )
        if path := self._own(group.blinders, view):
            canvas.add(Trace("blinder", path, "blinders: the elements that they supervise operate only inside them"))
        if group.permission:
            legend = "the remote end's pilot zone, seen from here: the scheme trips only inside both zones"
            canvas.add(Trace("remote", view.outline(group.permission), legend))

    def _add_lines(self, canvas: Canvas, view: PlaneView) -> None:
        apparent = "the apparent impedance of a fault at the furthest terminal"
        lines = (("line", "the line", self.group.line_ohm), ("apparent", apparent, self.relay.row.apparent_ohm))
        for tag, name, tip_ohm in lines:
            if not tip_ohm:
                continue
            legend = f"{name}, {figure(abs(tip_ohm), 4)} Ω at {phase_deg(tip_ohm):.1f}°"
            places = []
            for share in (0.5, 0.35, 0.7):
                places += [view.at(view.within(tip_ohm) * share) + side for side in (-22, 22, 40)]
            canvas.add(Trace(tag, path_of([view.at(0j), view.at(tip_ohm)]), legend, tag), places)

    def _add_load_marks(self, canvas: Canvas, view: PlaneView) -> None:
        limit = self.group.limit
        if limit and any(zone.trips and zone.limit == limit for zone in self.zones):
            legend = f"the load limit, {amperes(limit.amperes)}: {figure(limit.ohm, 4)} Ω"
            path = circle(view.at(polar(limit.ohm, limit.angle_deg)), 3.5)
            canvas.add(Trace("limit", path, legend, key=_ROUND_KEY))
        for load in self.loads:
            for ohm in load.points_ohm:
                _add_load_point(canvas, view, ohm, load.amperes)

    def _suggested(self, view: PlaneView) -> Iterator[Trace]:
        labels = {zone.element.key: zone.element.label for zone in self.zones}
        for finding in self.relay.findings:
            if finding.element not in labels or self.group.numbers[0] not in finding.groups:
                continue
            for suggestion in finding.suggestions:
                if suggestion.region:
                    values = ", ".join(f"{change.setting.name} = {change.text}" for change in suggestion.changes)
                    legend = f"suggested for {labels[finding.element]}: {values}"
                    yield Trace("suggested", view.outline(suggestion.region), legend)
                    break

    def _tried(self, view: PlaneView) -> Iterator[Trace]:
        if self.tried is None:
            return
        for zone in self.tried_zones:
            yield Trace("tried", view.outline(zone.element.region), f"tried: {', '.join(_zone_facts(zone))}")
        new_areas = [area for area in self.tried.load_areas if area not in self.group.load_areas]
        if path := self._own(new_areas, view):
            yield Trace("tried", path, "tried: load encroachment")
        for load in _required_loads(self.relay, self.tried, self.winding):
            if load not in self.loads:
                yield Trace("tried", _load_sector(view, load), f"tried: a required load of {amperes(load.amperes)}")


def _with_axes(view: PlaneView) -> Canvas:
    canvas, origin = Canvas(), view.at(0j)
    canvas.add(Trace("axis", f"M0 {origin.imag:.1f}H{WIDTH}M{origin.real:.1f} 0V{HEIGHT}"))
    return canvas


def _plot(title: str, canvas: Canvas, view: PlaneView) -> Plot:
    across = PlotAxis("R, primary Ω", view.ticks(view.centre.real, downwards=False))
    up = PlotAxis("X, primary Ω", view.ticks(view.centre.imag, downwards=True))
    return Plot(title, across, up, canvas.traces, canvas.tags)


def _largest_ohm(zones: Sequence[ElementResult]) -> float:
    sizes = [zone.element.reach.ohm for zone in zones if zone.element.reach]
    for zone in zones:
        sizes += [abs(parameter.primary) for parameter in zone.element.parameters if parameter.primary_unit == "ohm"]
    return max(sizes, default=0.0)


def _add_area(canvas: Canvas, view: PlaneView, area: AllowedArea) -> None:
    for point in filter(None, (*area.landmarks, area.deciding)):
        canvas.keep_clear(view.at(point.ohm))
    legend = f"the {area.name}: fast zones must stay inside it"
    for part in area.parts:
        places = [view.at(part.label_ohm) + side for side in (0, -16, -32)]
        canvas.add(Trace("allowed", view.outline(part.region), legend, part.tag, AREA_KEY), places)
        legend = ""  # One entry stands for all parts.


def _add_marked_points(canvas: Canvas, view: PlaneView, area: AllowedArea) -> None:
    if area.landmarks:
        first, *others = (point.ohm for point in area.landmarks)
        canvas.add(Trace("joining", path_of(map(view.at, (first, 0j, *others)))))

    def add(point: MarkedPoint, style: str, path: str, key: str) -> None:
        places = [view.at(point.ohm) + offset for offset in _AROUND_A_POINT]
        if not view.shows(point.ohm):
            places = []
        canvas.add(Trace(style, path, f"{point.tag}: {point.legend}", point.tag, key), places)

    for landmark in area.landmarks:
        add(landmark, "landmark", circle(view.at(landmark.ohm), 3.5), _ROUND_KEY)
    if area.deciding:
        add(area.deciding, "deciding", diamond(view.at(area.deciding.ohm)), POINT_KEY)


def _load_sector(view: PlaneView, load: _RequiredLoad) -> str:
    """Less current is more impedance, so load runs outwards from the required current's arc."""
    near_ohm = abs(load.points_ohm[0])
    if near_ohm >= view.furthest_ohm:
        return ""
    angles_deg = [load.from_deg + (load.to_deg - load.from_deg) * step / 12 for step in range(13)]
    near = [polar(near_ohm, angle_deg) for angle_deg in angles_deg]
    far = [polar(2 * view.furthest_ohm, angle_deg) for angle_deg in angles_deg[::-4]]
    return path_of(map(view.at, near + far), closed=True)


def _add_load_point(canvas: Canvas, view: PlaneView, ohm: complex, current_a: float) -> None:
    """A load that lies off the plot is an arrow at its edge."""
    origin, at = view.at(0j), view.at(view.within(ohm))
    canvas.add(Trace("ray", path_of([origin, at])))
    legend = f"required load, {amperes(current_a)}: {figure(abs(ohm), 4)} Ω at {phase_deg(ohm) % 360:.0f}°"
    path = diamond(at)
    if view.within(ohm) != ohm:
        heading = (at - origin) / (abs(at - origin) or 1)
        path = path_of([at + heading * tip for tip in (7, -5 + 5j, -5 - 5j)], closed=True)
        legend += ", off the plot"
    canvas.add(Trace("load", path, legend, amperes(current_a), POINT_KEY), (at + offset for offset in _AROUND_A_LOAD))


def _zone_facts(zone: ElementResult) -> list[str]:
    facts = [zone.element.label]
    if reach := zone.element.reach:
        aim = f"{figure(reach.ohm, 4)} Ω at {reach.angle_deg:g}°"
        facts.append(f"{aim} in reverse" if reach.reverse else aim)
    delays_s = [route.delay_s for route in zone.routes if route.kind in (PathKind.TRIP, PathKind.PILOT)]
    if zone.trips and delays_s:
        facts.append(duration(min(delays_s)) if min(delays_s) else "no delay")
    return facts


def _zone_trace(group: GroupResult, zone: ElementResult, number: int, view: PlaneView) -> Trace:
    element, facts = zone.element, _zone_facts(zone)
    style = "zone" if zone.trips else "idle"
    tag = f"Z{element.reach.zone}" if element.reach and element.reach.zone else tag_of(element.key, number)
    if element.key == group.outer_swing_zone:
        style, tag = "outer-swing", "outer"
    elif element.key == group.inner_swing_zone:
        style, tag = "inner-swing", "inner"
    elif not zone.trips:
        facts.append(zone.standing_verb)
    if zone.violates:
        area = group.exhibits.area
        facts.append(f"leaves the {area.name}" if area else "trips on the required load")
        return Trace(f"{style} bad", view.outline(element.region), f"{tag}: {', '.join(facts)}", f"{tag} ✕")
    if style == "zone":
        style += f" {colour_of(group, zone)}"
    return Trace(style, view.outline(element.region), f"{tag}: {', '.join(facts)}", tag)


def _tag_places(zone: ElementResult, view: PlaneView) -> Iterator[complex]:
    """Points on the zone's edge, beginning near its tip."""
    aim_deg = 90.0
    if reach := zone.element.reach:
        aim_deg = reach.angle_deg + 180 if reach.reverse else reach.angle_deg
    for turn_deg in _TAG_TURNS_DEG:
        ohm = reach_ohm(zone.element.region, aim_deg + turn_deg)
        if 0 < ohm < math.inf:
            yield view.at(polar(ohm, aim_deg + turn_deg))
