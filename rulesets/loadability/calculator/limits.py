"""The load at which an element operates."""

import math
from collections.abc import Iterator

from relaylint.engine.geometry import currents
from relaylint.engine.geometry import reach_ohm as reach_at
from relaylint.model.figures import Limit
from relaylint.model.power import mva_of
from relaylint.model.regions import AllOf, CurrentAbove, Region, lens, line_through, polar
from relaylint.model.relay import ElementKind
from relaylint.model.ruleset import LacksData, LoadPoint

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ..columns import LoadabilityRow
from ..criteria import limit_notes, load_point, requirement_for
from ..criteria.figures import amps, at_point, figure
from ..criteria.margins import limit_with_margin_a, power_kv
from ..criteria.traits import capability_factor, is_rated_by_capability, names_only_forward_flow
from ..parameters import LoadabilityRuleset, Method
from .required import conditions
from .zone import DescribedElement


def load_limit(
    zone: DescribedElement, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float, compare: bool
) -> Calculation:
    """With `compare`, the limit is that of the direction with the least margin over the required current."""
    point = load_point(facility, ruleset)
    requirement = requirement_for(facility, ruleset, "", kv) if compare else None
    kind = ElementKind.DISTANCE if zone.reach_ohm or zone.blinder_ohm else ElementKind.OVERCURRENT
    parts = list(_parts(zone))
    region = AllOf(tuple(region for region, _ in parts))
    limits = [
        Limit(
            found[0][0],
            angle_deg,
            reverse,
            kv,
            point.voltage_pu,
            requirement.demand(kind, reverse) if requirement else None,
        )
        for angle_deg, reverse in load_angles(point)
        if (found := currents(region, kv, point.voltage_pu, angle_deg))
    ]
    title = f"Load limit of {', with '.join(name for _, name in parts)}; load {at_point(point)}"
    if not limits:
        never = CalculatedFigure("limit_a", "load limit", math.inf, "A")
        return Calculation(title, (), (never,), ("load at these angles never enters it",), compare or None)
    if requirement and requirement.reverse_lacks and any(limit.reverse for limit in limits):
        raise LacksData(requirement.reverse_lacks)
    # Rounded so that noise does not choose between two directions that are alike.
    limit = min(limits, key=lambda limit: round(limit.amperes / (limit.required_a or 1), 9))
    steps = [*_working(zone, limit), *limit_notes(limit, kind, facility, ruleset)]
    figures = [*_figures(limit, kind), *_margin_figures(limit, kind, facility, ruleset)]
    if requirement is None:
        return Calculation(title, tuple(steps), tuple(figures))
    figures += _comparison(limit)
    steps += requirement.steps
    notes = [requirement.citation, *conditions(requirement, ruleset)]
    forward_only = names_only_forward_flow(facility, ruleset)
    counted_a = [one.amperes for one in limits if not (forward_only and one.reverse)]
    if counted_a and (factor := capability_factor(facility, ruleset)):
        capability_a = min(counted_a) / factor
        steps.append(f"capability = {amps(min(counted_a))} / {factor:g} = {amps(capability_a)}")
        figures.append(CalculatedFigure("capability_a", "capability behind this element", capability_a, "A"))
        notes.append("a circuit's capability is the lowest over all the elements of its relays: see `relaylint check`")
        if is_rated_by_capability(facility, ruleset) and (requirement.rating_a or 0) > capability_a * (1 + 1e-6):
            notes.append("the rating is above this capability")
    return Calculation(title, tuple(steps), tuple(figures), tuple(notes), not limit.falls_short())


def load_angles(point: LoadPoint) -> Iterator[tuple[float, bool]]:
    """Each impedance angle, and whether it is that of load in reverse."""
    for angle_deg in point.angles_deg:
        yield angle_deg, False
        yield angle_deg + 180, True


def aim_deg(zone: DescribedElement) -> float:
    return (zone.mta_deg or 0) + 180 * zone.reverse


def circle(zone: DescribedElement, reach_ohm: float) -> Region:
    """The zone's mho, offset mho or lens, at some reach."""
    return lens(polar(reach_ohm, aim_deg(zone)), zone.lens_deg or 90, -polar(zone.offset_ohm, aim_deg(zone)))


def circle_name(zone: DescribedElement) -> str:
    direction = "reverse " if zone.reverse else ""
    if zone.lens_deg:
        return f"a {direction}{zone.lens_deg:g} deg lens"
    return f"a {direction}mho with {figure(zone.offset_ohm)} ohm of offset" if zone.offset_ohm else f"a {direction}mho"


def blinders(resistance_ohm: float, angle_deg: float) -> Region:
    return AllOf((line_through(resistance_ohm, angle_deg - 90), line_through(-resistance_ohm, angle_deg + 90)))


def _parts(zone: DescribedElement) -> Iterator[tuple[Region, str]]:
    if zone.reach_ohm:
        name = f"{circle_name(zone)} that reaches {figure(zone.reach_ohm)} ohm at {zone.mta_deg:g} deg"
        yield circle(zone, zone.reach_ohm), name
    if zone.blinder_ohm and zone.blinder_deg:
        name = f"blinders at {figure(zone.blinder_ohm)} ohm and {zone.blinder_deg:g} deg"
        yield blinders(zone.blinder_ohm, zone.blinder_deg), name
    if zone.pickup_a:
        yield CurrentAbove(zone.pickup_a), f"a pickup of {amps(zone.pickup_a)}"


def _working(zone: DescribedElement, limit: Limit) -> Iterator[str]:
    """The geometry gives the values. The formulas beside them are for the reader to check them by."""
    angle, edges_ohm = f"{limit.angle_deg:g}", []

    def edge(name: str, formula: str, region: Region) -> str:
        ohm = reach_at(region, limit.angle_deg)
        if ohm in (0, math.inf):
            return f"load at {angle} deg never crosses the {name}"
        edges_ohm.append(ohm)
        return f"{name} at {angle} deg = {formula} = {figure(ohm)} ohm"

    if zone.reach_ohm:
        yield edge("reach", _reach_formula(zone, zone.reach_ohm, limit.angle_deg), circle(zone, zone.reach_ohm))
    if zone.blinder_ohm and zone.blinder_deg:
        formula = f"{figure(zone.blinder_ohm)} × sin {zone.blinder_deg:g} / |sin({zone.blinder_deg:g} − {angle})|"
        yield edge("blinder", formula, blinders(zone.blinder_ohm, zone.blinder_deg))
    terms = [f"{limit.voltage_pu:g} × {figure(limit.kv * 1000)} V / (√3 × {figure(ohm)} ohm)" for ohm in edges_ohm]
    terms += ["the pickup"] if zone.pickup_a else []
    if terms:
        yield f"limit = {'the largest of ' if len(terms) > 1 else ''}{' and '.join(terms)} = {amps(limit.amperes)}"


def _reach_formula(zone: DescribedElement, reach_ohm: float, angle_deg: float) -> str:
    reach, offset, off_axis = figure(reach_ohm), offset_term(zone), f"{aim_deg(zone):g} − {angle_deg:g}"
    if zone.lens_deg:
        return f"{reach} × sin({zone.lens_deg:g} − {off_axis_deg(zone, angle_deg):g}) / sin {zone.lens_deg:g}"
    if zone.offset_ohm:
        centre = f"({reach} − {offset}) / 2 × cos({off_axis})"
        return f"{centre} + √(({centre})² + {reach} × {offset})"
    return f"{reach} × cos({off_axis})"


def offset_term(zone: DescribedElement) -> str:
    return figure(zone.offset_ohm) if zone.offset_ohm >= 0 else f"({figure(zone.offset_ohm)})"


def off_axis_deg(zone: DescribedElement, angle_deg: float) -> float:
    return abs((aim_deg(zone) - angle_deg + 180) % 360 - 180)


def _figures(limit: Limit, kind: ElementKind) -> Iterator[CalculatedFigure]:
    yield CalculatedFigure("limit_a", "load limit", limit.amperes, "A")
    yield CalculatedFigure("limit_mva", f"the same at {limit.kv:g} kV", limit.mva, "MVA")
    if kind is ElementKind.OVERCURRENT:
        return
    if limit.voltage_pu != 1:
        label = f"the same at {limit.voltage_pu:g} pu"
        yield CalculatedFigure("limit_at_test_voltage_mva", label, limit.mva * limit.voltage_pu, "MVA")
    yield CalculatedFigure("limit_ohm", "load impedance there", limit.ohm, "ohm")
    yield CalculatedFigure("angle_deg", "its angle", limit.angle_deg, "deg")


def _margin_figures(
    limit: Limit, kind: ElementKind, facility: LoadabilityRow, ruleset: LoadabilityRuleset
) -> Iterator[CalculatedFigure]:
    if ruleset.method is Method.MARGINS:
        current_a = limit_with_margin_a(limit.amperes, limit.kv, kind, facility, ruleset)
        kv = power_kv(kind, limit.kv, limit.voltage_pu)
        yield CalculatedFigure("limit_with_margin_a", "load limit with margin", current_a, "A")
        yield CalculatedFigure("limit_with_margin_mva", f"the same at {figure(kv)} kV", mva_of(current_a, kv), "MVA")


def _comparison(limit: Limit) -> Iterator[CalculatedFigure]:
    if limit.demand and limit.margin_pct is not None and limit.supported_a is not None:
        yield CalculatedFigure("required_a", "required current", limit.demand.amperes, "A")
        yield CalculatedFigure("margin_pct", "margin over it", limit.margin_pct, "%")
        yield CalculatedFigure("supported_a", f"{limit.demand.basis} that the limit supports", limit.supported_a, "A")
