"""The load at which an element operates."""

import math
from collections.abc import Iterator

from relaylint.engine.geometry import currents
from relaylint.engine.geometry import reach_ohm as reach_at
from relaylint.model.figures import Limit
from relaylint.model.power import mva_of
from relaylint.model.regions import AllOf, CurrentAbove, Region
from relaylint.model.relay import ElementKind
from relaylint.model.ruleset import LacksData, LoadPoint

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ..columns import LoadabilityRow
from ..criteria import limit_notes, load_point, requirement_for
from ..criteria.figures import amps, at_point, figure
from ..criteria.margins import limit_with_margin_a, power_kv
from ..criteria.traits import capability_factor, is_rated_by_capability, names_only_forward_flow
from ..parameters import LoadabilityRuleset, LoadRequirement, Method
from .required import conditions
from .zone import DescribedElement, between_blinders


def load_limit(
    zone: DescribedElement, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float, compare: bool
) -> Calculation:
    """With `compare`, the limit is that of the direction with the least margin over the required current."""
    point = load_point(facility, ruleset)
    requirement = requirement_for(facility, ruleset, "", kv) if compare else None
    part_names = ", with ".join(name for _, name in _parts(zone))
    title = f"Load limit of {part_names}; load {at_point(point)}"
    limits = list(_limits(zone, point, kv, requirement))
    if not limits:
        unlimited = CalculatedFigure("limit_a", "load limit", math.inf, "A")
        notes = ("load at these angles never enters it",)
        return Calculation(title, (), (unlimited,), notes, carries_load=True if compare else None)
    if requirement and requirement.reverse_lacks and any(limit.reverse for limit in limits):
        raise LacksData(requirement.reverse_lacks)

    # Rounded so that noise does not choose between two directions that are alike.
    limit = min(limits, key=lambda limit: round(limit.amperes / (limit.required_a or 1), 9))
    steps = (*_working(zone, limit), *limit_notes(limit, zone.kind, facility, ruleset))
    figures = (*_figures(limit, zone.kind), *_margin_figures(limit, zone.kind, facility, ruleset))
    calculation = Calculation(title, steps, figures)
    if requirement is None:
        return calculation
    calculation = calculation._replace(carries_load=not limit.falls_short()).extended(
        steps=requirement.steps,
        figures=_comparison(limit),
        notes=(requirement.citation, *conditions(requirement, ruleset)),
    )
    return _with_capability(calculation, limits, requirement, facility, ruleset)


def _limits(
    zone: DescribedElement, point: LoadPoint, kv: float, requirement: LoadRequirement | None
) -> Iterator[Limit]:
    """The least current that operates the element, at each load angle and direction at which any does."""
    region = AllOf(tuple(part for part, _ in _parts(zone)))
    for angle_deg, reverse in load_angles(point):
        operating_ranges_a = currents(region, kv, point.voltage_pu, angle_deg)
        if operating_ranges_a:
            lowest_a, _ = operating_ranges_a[0]
            demand = requirement.demand(zone.kind, reverse) if requirement else None
            yield Limit(lowest_a, angle_deg, reverse, kv, point.voltage_pu, demand)


def _with_capability(
    calculation: Calculation,
    limits: list[Limit],
    requirement: LoadRequirement,
    facility: LoadabilityRow,
    ruleset: LoadabilityRuleset,
) -> Calculation:
    """Adds the circuit's capability behind this element, under a criterion that has one."""
    if names_only_forward_flow(facility, ruleset):
        limits = [limit for limit in limits if not limit.reverse]
    factor = capability_factor(facility, ruleset)
    if not limits or not factor:
        return calculation
    lowest_a = min(limit.amperes for limit in limits)
    capability_a = lowest_a / factor
    notes = ["a circuit's capability is the lowest over all the elements of its relays: see `relaylint check`"]
    if is_rated_by_capability(facility, ruleset) and (requirement.rating_a or 0) > capability_a * (1 + 1e-6):
        notes.append("the rating is above this capability")
    return calculation.extended(
        steps=[f"capability = {amps(lowest_a)} / {factor:g} = {amps(capability_a)}"],
        figures=[CalculatedFigure("capability_a", "capability behind this element", capability_a, "A")],
        notes=notes,
    )


def load_angles(point: LoadPoint) -> Iterator[tuple[float, bool]]:
    """Each impedance angle, and whether it is that of load in reverse."""
    for angle_deg in point.angles_deg:
        yield angle_deg, False
        yield angle_deg + 180, True


def _parts(zone: DescribedElement) -> Iterator[tuple[Region, str]]:
    """The region and the name of each part that was given. The element operates only where all of them do."""
    if zone.reach_ohm:
        name = f"{zone.circle_name} that reaches {figure(zone.reach_ohm)} ohm at {zone.mta_deg:g} deg"
        yield zone.circle(zone.reach_ohm), name
    if zone.blinder_ohm and zone.blinder_deg:
        name = f"blinders at {figure(zone.blinder_ohm)} ohm and {zone.blinder_deg:g} deg"
        yield between_blinders(zone.blinder_ohm, zone.blinder_deg), name
    if zone.pickup_a:
        yield CurrentAbove(zone.pickup_a), f"a pickup of {amps(zone.pickup_a)}"


def _working(zone: DescribedElement, limit: Limit) -> Iterator[str]:
    """The steps to a limit. The geometry gives the values, and the formulas let the reader check them."""
    terms = []
    for name, formula, region in _edges(zone, limit.angle_deg):
        edge_ohm = reach_at(region, limit.angle_deg)
        if edge_ohm in (0, math.inf):
            yield f"load at {limit.angle_deg:g} deg never crosses the {name}"
            continue
        yield f"{name} at {limit.angle_deg:g} deg = {formula} = {figure(edge_ohm)} ohm"
        terms.append(f"{limit.voltage_pu:g} × {figure(limit.kv * 1000)} V / (√3 × {figure(edge_ohm)} ohm)")
    if zone.pickup_a:
        terms.append("the pickup")
    if len(terms) == 1:
        yield f"limit = {terms[0]} = {amps(limit.amperes)}"
    elif terms:
        yield f"limit = the largest of {' and '.join(terms)} = {amps(limit.amperes)}"


def _edges(zone: DescribedElement, angle_deg: float) -> Iterator[tuple[str, str, Region]]:
    """For the circle and for the blinders: a name, the formula of the reach at a load angle, and the region."""
    if zone.reach_ohm:
        yield "reach", _reach_formula(zone, zone.reach_ohm, angle_deg), zone.circle(zone.reach_ohm)
    if zone.blinder_ohm and zone.blinder_deg:
        formula = f"{figure(zone.blinder_ohm)} × sin {zone.blinder_deg:g} / |sin({zone.blinder_deg:g} − {angle_deg:g})|"
        yield "blinder", formula, between_blinders(zone.blinder_ohm, zone.blinder_deg)


def _reach_formula(zone: DescribedElement, reach_ohm: float, angle_deg: float) -> str:
    reach, offset, off_axis = figure(reach_ohm), zone.offset_term, f"{zone.aim_deg:g} − {angle_deg:g}"
    if zone.lens_deg:
        return f"{reach} × sin({zone.lens_deg:g} − {zone.off_axis_deg(angle_deg):g}) / sin {zone.lens_deg:g}"
    if zone.offset_ohm:
        centre = f"({reach} − {offset}) / 2 × cos({off_axis})"
        return f"{centre} + √(({centre})² + {reach} × {offset})"
    return f"{reach} × cos({off_axis})"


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
