"""Which edge gives a limit, and the arithmetic that leads from the settings to it."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

from relaylint.engine.geometry import Intervals, Ray, sector_spare_deg, solve
from relaylint.engine.trips import Trip
from relaylint.model.figures import Limit
from relaylint.model.power import ROOT3
from relaylint.model.regions import (
    AllOf,
    AnyOf,
    CurrentAbove,
    Disc,
    HalfPlane,
    Outside,
    Polygon,
    Positive,
    Region,
    Sector,
    Shape,
    VoltageAbove,
    phase_deg,
    shapes,
)
from relaylint.model.relay import Element, Winding
from relaylint.model.settings import Parameter, Setting
from relaylint.model.words import figure, listed

from .judged import JudgedGroup


def _edge_at(regions: Iterable[Region], load: Ray, current_a: float) -> Shape | None:
    """The shape whose edge the load crosses at a current, in the first of the regions that has an edge there."""
    for region in regions:
        ends_a = chain.from_iterable(solve(region, load))
        if current_a <= 0 or not any(math.isclose(end_a, current_a, rel_tol=1e-7) for end_a in ends_a):
            continue
        if isinstance(region, AllOf | AnyOf):
            return _edge_at(region.parts, load, current_a)
        if isinstance(region, Outside):
            return _edge_at([region.part], load, current_a)
        return region
    return None


def setting_of(shape: Shape | None) -> Setting | None:
    return None if shape is None or isinstance(shape, Sector) else shape.setting


def entry_a(judged: JudgedGroup, element: Element, limit: Limit) -> float:
    """Where load first enters the element's own region, on the limit's ray."""
    return last_entry_a(solve(element.region, judged.ray(element, limit)), limit)


def last_entry_a(intervals: Intervals, limit: Limit) -> float:
    """The start of the last interval of current that begins at or below a limit."""
    return max((low for low, _ in intervals if low <= limit.amperes * (1 + 1e-9)), default=limit.amperes)


def crossed_parameter(judged: JudgedGroup, element: Element, limit: Limit) -> Parameter | None:
    """The element's own reach, blinder or pickup that load crosses."""
    setting = setting_of(_edge_at([element.region], judged.ray(element, limit), entry_a(judged, element, limit)))
    candidates = _parameters_of(element, setting) or element.parameters
    return candidates[0] if candidates else None


def _parameters_of(element: Element, setting: Setting | None) -> list[Parameter]:
    return [parameter for parameter in element.parameters if setting and parameter.setting.key == setting.key]


def limiting_shape(judged: JudgedGroup, element: Element, limit: Limit) -> Shape | None:
    """The edge at which the limit lies: the element's own, else one of whatever supervises it."""
    load, permission = judged.ray(element, limit), judged.permission
    if own := _edge_at([element.region], load, limit.amperes):
        return own
    others = [other.region for other in judged.group.elements.values()]
    supervising = [check.region for check in judged.checks]
    if permission:
        supervising.append(permission)
    return _edge_at([*supervising, *others], load, limit.amperes)


def conversion(parameter: Parameter) -> str:
    text = f"{parameter.setting.name} = {figure(parameter.value, 6)} {parameter.unit}".rstrip()
    if parameter.primary_unit and parameter.to_primary != 1:
        text += f" × {figure(parameter.to_primary, 6)} = {figure(parameter.primary)} {parameter.primary_unit} primary"
    return text


def voltage_level(check: VoltageAbove, winding: Winding, kv: float) -> str:
    """A voltage check's level in per unit, such as `53 V × √3 × 2,000 (PT) = 183.6 kV, and 183.6 / 230 = 0.7983 pu`."""
    level_kv = figure(check.level_v / 1000)
    per_unit = f"{level_kv} / {figure(kv)} = {figure(check.level_v / 1000 / kv, 4)} pu"
    if product := _primary_voltage(check, winding):
        return f"{product} = {level_kv} kV between phases, and {per_unit}"
    return f"its level is {level_kv} kV between phases, and {per_unit}"


def _primary_voltage(check: VoltageAbove, winding: Winding) -> str:
    """The product that turns the setting into primary volts between phases. It is empty if none is needed or known."""
    if winding.pt is None or check.setting is None:
        return ""
    pt = f"{figure(winding.pt.value, 6)} (PT)"
    secondary_v = check.level_v / winding.pt.value
    factors = {f"V × {pt}": 1.0, f"V × √3 × {pt}": ROOT3}
    if winding.pt_nominal_kv:
        nominal_v = 1000 * winding.pt_nominal_kv / winding.pt.value
        factors[f"pu × {figure(nominal_v)} V (the relay's nominal voltage) × {pt}"] = nominal_v
    try:
        value = float(check.setting.text.partition(" ")[0])
    except ValueError:  # The setting only switches the check on, and the maker fixes its level.
        words, factor = factors.popitem()
        return f"{figure(secondary_v / factor)} {words}"
    for words, factor in factors.items():
        if math.isclose(value * factor, secondary_v, rel_tol=1e-6):
            return f"{value:g} {words}"
    return ""


def steps(judged: JudgedGroup, element: Element, limit: Limit, shape: Shape | None) -> tuple[str, ...]:
    """The arithmetic for a limit. `shape` is its `limiting_shape`."""
    setting = setting_of(shape)
    lines = [conversion(parameter) for parameter in _parameters_of(element, setting) if parameter.value]
    if shape is None or isinstance(shape, Sector | VoltageAbove):
        return (f"I = {figure(limit.amperes)} A, the least load at which its logic lets it operate",)
    if shape not in shapes(element.region):
        lines = [*_held_off(judged, element, limit, shape), *lines]
    if element.restraint and element.pickup_a and shape in shapes(element.region):
        kv, (full_v, floor) = limit.voltage_pu * limit.kv, element.restraint
        share = f"restraint = {figure(kv)} kV / {figure(full_v / 1000)} kV, kept between {floor:g} and 1"
        lowered = f"{figure(element.pickup_a)} × {figure(element.restraint.share(1000 * kv))}"
        return (*lines, share, f"I = {lowered} = {figure(limit.amperes)} A")
    if isinstance(shape, CurrentAbove):
        return (*lines, f"I = {figure(limit.amperes)} A, the balanced current at which it picks up")
    volts = f"V = {limit.voltage_pu:g} × {figure(limit.kv * 1000, 7)} / √3 = {figure(limit.volts, 6)} V"
    if isinstance(shape, Positive):
        return (*lines, volts, *_formula_steps(shape, limit))
    return (
        *lines,
        f"Z = {_impedance_formula(shape, limit)} = {figure(limit.ohm)} ohm",
        volts,
        f"I = V / Z = {figure(limit.volts, 6)} / {figure(limit.ohm)} = {figure(limit.amperes)} A",
    )


def _formula_steps(shape: Positive, limit: Limit) -> Iterator[str]:
    """A level of power is solved for the current; any other formula is stated with its root."""
    from relaylint.model.formulas import Applied, Variable

    formula = shape.formula
    angle, current = f"{figure(limit.angle_deg)}°", f"{figure(limit.amperes)} A"
    moving = [term for term in formula.terms if term.powers]
    factors = dict(moving[0].powers) if len(moving) == 1 else {}
    if factors.pop(Variable.CURRENT, 0) == factors.pop(Variable.VOLTS, 0) == 1 and set(factors.values()) <= {1}:
        level_va = abs(3 * formula.constant / moving[0].coefficient)
        share = "".join(f" × {factor}" if isinstance(factor, Applied) else f" × abs({factor})" for factor in factors)
        share = share.replace("θ", angle)
        yield f"I = {figure(level_va / 1e6)} × 10⁶ / (3 × {figure(limit.volts, 6)}{share}) = {current}"
        return
    yield f"it picks up where {formula} is above 0, for primary amperes I and the load angle θ"
    yield f"I = {current}, where that is 0 at θ = {angle}"


def _held_off(judged: JudgedGroup, element: Element, limit: Limit, shape: Shape) -> Iterator[str]:
    """How something other than the element's own edge comes to give the limit."""
    setting, line_ohm = setting_of(shape), judged.facility.line_ohm
    inside = f"load enters its own characteristic at {figure(entry_a(judged, element, limit))} A"
    if judged.permission and line_ohm and shape in shapes(judged.permission):
        yield f"{inside}, but the remote zone must also see the line's {_polar_text(line_ohm)} less the load"
        if isinstance(shape, Disc):
            remote = f"the remote circle has its centre at {_polar_text(line_ohm - shape.centre_ohm)}"
            yield f"{remote}; seen from here, that is the line less this: {_polar_text(shape.centre_ohm)}"
        return
    holding = f"{setting.name} = {setting.text}" if setting else "its supervision"
    yield f"{inside}, but {holding} holds it off further"
    winding = judged.group.windings.get(element.winding)
    if setting and isinstance(shape, Disc) and winding and winding.ct and winding.pt:
        ratio = winding.pt.value / winding.ct.value
        yield f"{figure(shape.radius_ohm / ratio)} ohm secondary × {figure(ratio)} = {figure(shape.radius_ohm)} ohm"
    if sector := _load_area_around(judged, shape, limit.angle_deg):
        yield f"{limit.angle_deg:g}° is inside the load area, from {sector.from_deg:g}° to {sector.to_deg:g}°"


def _load_area_around(judged: JudgedGroup, edge: Shape, angle_deg: float) -> Sector | None:
    """The sector that holds an angle, in the load area to which an edge belongs."""
    for check in judged.checks:
        parts = list(shapes(check.region))
        if edge not in parts:
            continue
        for part in parts:
            if isinstance(part, Sector) and sector_spare_deg(part, angle_deg) > 0:
                return part
    return None


def _polar_text(ohm: complex) -> str:
    return f"{figure(abs(ohm))} ohm at {figure(phase_deg(ohm))}°"


def _impedance_formula(shape: Disc | HalfPlane | Polygon, limit: Limit) -> str:
    def off(angle_deg: float) -> str:
        nearest_deg = (angle_deg - limit.angle_deg + 180) % 360 - 180 + limit.angle_deg
        return f"{figure(round(nearest_deg, 4))}° − {figure(limit.angle_deg)}°"

    if isinstance(shape, HalfPlane):
        return f"{figure(shape.distance_ohm)} (the edge's distance from the origin) / cos({off(shape.normal_deg)})"
    if isinstance(shape, Polygon):
        corners = ", ".join(f"({figure(z.real, 4)}, {figure(z.imag, 4)})" for z in shape.vertices_ohm[:12])
        return f"where {figure(limit.angle_deg)}° meets the outline through (R, X) = {corners}"
    centre_ohm, radius_ohm, angle = abs(shape.centre_ohm), shape.radius_ohm, off(phase_deg(shape.centre_ohm))
    if centre_ohm < 1e-9 * radius_ohm:
        return "the radius"
    if math.isclose(centre_ohm, radius_ohm) and math.isclose(
        2 * centre_ohm * math.cos(math.radians(phase_deg(shape.centre_ohm) - limit.angle_deg)), limit.ohm, rel_tol=1e-6
    ):
        return f"{figure(2 * radius_ohm)} × cos({angle})"
    along_ohm = centre_ohm * math.cos(math.radians(phase_deg(shape.centre_ohm) - limit.angle_deg))
    centre, sign = figure(centre_ohm), "+" if limit.ohm >= along_ohm else "−"
    return f"{centre} × cos({angle}) {sign} √({figure(radius_ohm)}² − ({centre} × sin({angle}))²)"


def time_formula(judged: JudgedGroup, trip: Trip, current_a: float) -> str:
    """The time to trip at a current in the element's own winding, with the numbers put in."""
    seconds = judged.trips.seconds(trip, current_a)
    if not trip.curves:
        return f"after a definite {figure(trip.delay_s, 4)} s"
    names = listed(timing.curve.name for timing in trip.curves)
    if seconds is None:
        return f"after a time that is not known ({names})"
    if len(trip.curves) > 1:
        return f"after at most {figure(seconds, 4)} s, the sum of the curves {names}"
    [(key, curve)] = trip.curves
    elements = judged.group.elements
    current_a *= judged.load.kv(elements[trip.element].winding) / judged.load.kv(elements[key].winding)
    line_v = 1000 * judged.load.kv(elements[key].winding) * trip.flow.voltage_pu
    pickup_a, added_s = elements[key].pickup_at(line_v) or current_a, curve.adder_s + trip.delay_s
    added = f" + {figure(added_s, 4)}" if added_s else ""
    floor = f", at least {figure(curve.minimum_s, 4)} s" if curve.minimum_s else ""
    return (
        f"curve {curve.name}: M = {figure(current_a, 6)} / {figure(pickup_a, 6)} = {figure(current_a / pickup_a, 6)}, "
        f"t = {curve.dial:g} × ({curve.formula}){added}{floor} = {figure(seconds, 4)} s"
    )
