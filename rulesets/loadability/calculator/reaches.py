"""The greatest settings that carry the load, and what a long line can carry behind the reach that it needs."""

import math
from collections.abc import Iterator

from relaylint.engine.geometry import reach_ohm as reach_at
from relaylint.model.power import mva_of
from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg
from relaylint.model.relay import ElementKind
from relaylint.model.ruleset import LacksData, LoadPoint

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ..columns import LoadabilityRow
from ..criteria import load_point, long_line_capability_a, long_line_reach_ohm, requirement_for
from ..criteria.figures import amps, at_point, cos_deg, figure
from ..criteria.long_line import bounding_ohm
from ..parameters import LoadabilityRuleset, LoadRequirement
from .limits import load_angles
from .required import conditions, load_ohm, require_factor
from .zone import DescribedElement

_GRAZING = 1e-9
"""A sine or cosine under this is a zero that rounding has spoilt."""


class _Bound(NamedTuple):
    """The greatest setting that one constraint allows, and the step that shows it."""

    ohm: float
    step: str


class _RequiredLoad(NamedTuple):
    """The impedance at which the relay sees the required current, and the step that shows it."""

    ohm: float
    angle_deg: float
    step: str


def greatest_reach(
    zone: DescribedElement, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float
) -> Calculation:
    """The reach of a mho, offset mho or lens, and the blinder, that each alone just touch the required load."""
    requirement = requirement_for(facility, ruleset, "", kv)
    loads = list(_required_loads(zone, requirement, load_point(facility, ruleset), kv))
    load_steps = dict.fromkeys(load.step for load in loads)
    calculation = Calculation(requirement.citation, (*requirement.steps, *load_steps), figures=())
    if zone.mta_deg is not None:
        reaches: list[_Bound] = []
        for load in loads:
            reaches += _reach_touching(zone, load.ohm, load.angle_deg, f"reach for load at {load.angle_deg:g} deg")
        if requirement.long_line_ohm:
            long_line_reaches, notes = _long_line_reach(zone, requirement.long_line_ohm, ruleset)
            reaches += long_line_reaches
            calculation = calculation.extended(notes=notes)
        line_ohm = requirement.long_line_ohm or facility.apparent_ohm or facility.line_ohm
        calculation = _with_shortest_reach(calculation, zone, reaches, line_ohm)
    if zone.blinder_deg and loads:
        blinder = min(_blinder_touching(zone.blinder_deg, load) for load in loads)
        widest = CalculatedFigure("blinder_ohm", "widest blinder", blinder.ohm, "ohm")
        calculation = calculation.extended(steps=[blinder.step], figures=[widest])
    warning = "operating at the required current fails: round down, and set below this value"
    return calculation.extended(notes=[warning, *conditions(requirement, ruleset)])


def _required_loads(
    zone: DescribedElement, requirement: LoadRequirement, point: LoadPoint, kv: float
) -> Iterator[_RequiredLoad]:
    """Raises LacksData if the zone faces load in reverse, and the row does not say how much there is."""
    for angle_deg, reverse in load_angles(point):
        demand = requirement.demand(ElementKind.DISTANCE, reverse)
        if demand is not None:
            name = "load impedance" if demand == requirement.forward else "load impedance in reverse"
            ohm, step = load_ohm(kv, point.voltage_pu, demand.amperes, name)
            yield _RequiredLoad(ohm, angle_deg, step)
        elif requirement.reverse_lacks and _faces(zone, angle_deg):
            raise LacksData(requirement.reverse_lacks)


def _faces(zone: DescribedElement, angle_deg: float) -> bool:
    """Whether load at an angle can meet an edge of the zone. Blinders have an edge on both sides."""
    return bool(zone.blinder_deg) or any(_reach_touching(zone, 1.0, angle_deg, name=""))


def _long_line_reach(
    zone: DescribedElement, line_ohm: complex, ruleset: LoadabilityRuleset
) -> tuple[list[_Bound], list[str]]:
    """The bound that the long-line rule puts on the reach, and a note if the offset breaks that rule."""
    factor = ruleset.thresholds.long_line_reach_factor
    allowed_ohm, line_deg = factor * abs(line_ohm), phase_deg(line_ohm)
    along_deg = line_deg + 180 if zone.reverse else line_deg
    bounds = list(_reach_touching(zone, allowed_ohm, along_deg, f"reach to {100 * factor:g}% of the line"))
    if zone.offset_ohm * cos_deg(zone.aim_deg - along_deg) > allowed_ohm:
        return bounds, [f"the offset reaches beyond {100 * factor:g}% of the line, which the rule does not allow"]
    return bounds, []


def _with_shortest_reach(
    calculation: Calculation, zone: DescribedElement, reaches: list[_Bound], line_ohm: complex | None
) -> Calculation:
    """Adds the reach that keeps within every bound, and how much of the line it covers."""
    reach_ohm = min((bound.ohm for bound in reaches), default=math.inf)
    figures = [CalculatedFigure("reach_ohm", f"greatest reach of {zone.circle_name}", reach_ohm, "ohm")]
    notes = []
    if reach_ohm == 0:
        notes.append("the offset alone takes in the load: no reach is short enough")
    elif line_ohm and reach_ohm < math.inf and not zone.reverse:
        covered_pct = 100 * reach_at(zone.circle(reach_ohm), phase_deg(line_ohm)) / abs(line_ohm)
        figures.append(CalculatedFigure("coverage_pct", "share of the line that it covers", covered_pct, "%"))
    return calculation.extended(steps=[bound.step for bound in reaches], figures=figures, notes=notes)


def _reach_touching(zone: DescribedElement, ohm: float, angle_deg: float, name: str) -> Iterator[_Bound]:
    """The reach that puts the zone's edge on an impedance; nothing if none is long enough."""
    if zone.mta_deg is None:
        return
    numerator_ohm, denominator, formula = _touching_quotient(zone, ohm, angle_deg)
    if denominator > _GRAZING:
        reach_ohm = numerator_ohm / denominator
        yield _Bound(max(reach_ohm, 0), f"{name} = {formula} = {figure(reach_ohm)} ohm")


def _touching_quotient(zone: DescribedElement, ohm: float, angle_deg: float) -> tuple[float, float, str]:
    """That reach as a numerator, a denominator and a formula. For a plain mho it is Z / cos(MTA − angle)."""
    off_deg = zone.off_axis_deg(angle_deg)
    cos_off, sin_off = cos_deg(off_deg), cos_deg(90 - off_deg)
    load, cosine = figure(ohm), f"cos({zone.aim_deg:g} − {angle_deg:g})"
    if zone.lens_deg:
        formula = f"{load} × sin {zone.lens_deg:g} / sin({zone.lens_deg:g} − {off_deg:g})"
        return ohm * cos_deg(zone.lens_deg - 90), cos_deg(zone.lens_deg - off_deg - 90), formula
    if not zone.offset_ohm:
        return ohm, cos_off, f"{load} / {cosine}"
    start_ohm = -zone.offset_ohm
    if start_ohm > 0 and ohm * cos_off < start_ohm * (1 + sin_off):
        # A circle ahead of the origin first meets the load angle at a tangent, at a lower current than the required.
        formula = f"{figure(start_ohm)} × (1 + sin {off_deg:g}) / (1 − sin {off_deg:g})"
        denominator = 1 - sin_off if off_deg < 90 else 0.0
        return start_ohm * (1 + sin_off), denominator, formula
    formula = f"({load} + {zone.offset_term} × {cosine}) / ({cosine} + {zone.offset_term} / {load})"
    return ohm + zone.offset_ohm * cos_off, cos_off + zone.offset_ohm / ohm, formula


def _blinder_touching(blinder_deg: float, load: _RequiredLoad) -> _Bound:
    """Where a blinder that passes through the load crosses the R axis."""
    resistance_ohm = load.ohm * abs(cos_deg(blinder_deg - load.angle_deg - 90)) / cos_deg(blinder_deg - 90)
    formula = f"{figure(load.ohm)} × |sin({blinder_deg:g} − {load.angle_deg:g})| / sin {blinder_deg:g}"
    return _Bound(round(resistance_ohm, 9), f"blinder = {formula} = {figure(resistance_ohm)} ohm")


def _long_line_bound(line_ohm: complex, mta_deg: float, ruleset: LoadabilityRuleset) -> _Bound:
    factor, ohm = ruleset.thresholds.long_line_reach_factor, long_line_reach_ohm(line_ohm, mta_deg, ruleset)
    formula = f"{factor:g} × {figure(abs(line_ohm))} / cos({mta_deg:g} − {figure(phase_deg(line_ohm))})"
    return _Bound(ohm, f"reach allowed on a long line = {formula} = {figure(ohm)} ohm")


def long_line_capability(
    mta_deg: float, reach_ohm: float | None, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float
) -> Calculation:
    """What a long line can carry behind the greatest reach allowed and, if it is given, behind the actual reach."""
    margin, point = require_factor("long_line_margin", ruleset, "long-line rule"), load_point(facility, ruleset)
    line_ohm = bounding_ohm(facility, (facility.terminals or 0) > 2, "a long line's capability")
    allowed = _long_line_bound(line_ohm, mta_deg, ruleset)
    # Of the load angles, the one nearest the torque angle gives the lowest capability.
    angle_deg = max(point.angles_deg, key=lambda angle_deg: cos_deg(mta_deg - angle_deg))
    steps = [allowed.step]
    figures = [CalculatedFigure("reach_ohm", "greatest reach allowed", allowed.ohm, "ohm")]
    notes = []
    for key_prefix, name, ohm in (("", "that reach", allowed.ohm), ("actual_", "the actual reach", reach_ohm)):
        if ohm is not None:
            current_a = long_line_capability_a(kv, point.voltage_pu, angle_deg, ohm, mta_deg, ruleset)
            steps.append(
                f"capability at {name} = {point.voltage_pu:g} × {figure(kv * 1000)} V / "
                f"({margin:g} × √3 × {figure(ohm)} ohm × cos({mta_deg:g} − {angle_deg:g})) = {amps(current_a)}"
            )
            figures += (
                CalculatedFigure(f"{key_prefix}capability_a", f"capability at {name}", current_a, "A"),
                CalculatedFigure(f"{key_prefix}capability_mva", f"the same at {kv:g} kV", mva_of(current_a, kv), "MVA"),
            )
    if reach_ohm is not None and reach_ohm > allowed.ohm:
        notes.append("the actual reach is beyond the greatest allowed, so the long-line rule cannot be used")
    if mta_deg < (best_deg := ruleset.thresholds.long_line_angle_deg):
        notes.append(f"a torque angle under {best_deg:g} deg is allowed only if it is the maker's highest")
    title = f"{ruleset.title}: capability of a long line behind one mho zone, {at_point(point)}"
    return Calculation(title, tuple(steps), tuple(figures), tuple(notes))
