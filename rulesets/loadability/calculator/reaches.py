"""The greatest settings that carry the load, and what a long line can carry behind the reach that it needs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from relaylint.engine.geometry import reach_ohm as reach_at
from relaylint.model.power import mva_of
from relaylint.model.regions import phase_deg
from relaylint.model.relay import ElementKind
from relaylint.model.ruleset import LacksData

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ..columns import LoadabilityRow
from ..criteria import load_point, long_line_capability_a, long_line_reach_ohm, requirement_for
from ..criteria.figures import amps, at_point, cos_deg, figure
from ..criteria.long_line import bounding_ohm
from ..parameters import LoadabilityRuleset
from .limits import aim_deg, circle, circle_name, load_angles, off_axis_deg, offset_term
from .required import conditions, load_ohm, require_factor
from .zone import DescribedElement

_GRAZING = 1e-9
"""A sine or cosine under this is a zero that rounding has spoilt."""


class _Bound(NamedTuple):
    ohm: float
    step: str


def greatest_reach(
    zone: DescribedElement, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float
) -> Calculation:
    """The reach of a mho, offset mho or lens, and the blinder, that each alone just touch the required load."""
    requirement, point = requirement_for(facility, ruleset, "", kv), load_point(facility, ruleset)
    steps, figures, notes = list(requirement.steps), [], []
    reaches: list[_Bound] = []
    blinders: list[_Bound] = []
    for angle_deg, reverse in load_angles(point):
        demand = requirement.demand(ElementKind.DISTANCE, reverse)
        if demand is None:
            # Whether an edge faces that way does not depend on the size of the load.
            if requirement.reverse_lacks and (zone.blinder_deg or any(_reach_touching(zone, 1.0, angle_deg, ""))):
                raise LacksData(requirement.reverse_lacks)
            continue
        name = "load impedance" if demand == requirement.forward else "load impedance in reverse"
        ohm, step = load_ohm(kv, point.voltage_pu, demand.amperes, name)
        steps += [step] if step not in steps else []
        reaches += _reach_touching(zone, ohm, angle_deg, f"reach for load at {angle_deg:g} deg")
        blinders += _blinder_touching(zone, ohm, angle_deg)
    if zone.mta_deg is not None:
        line_ohm = requirement.long_line_ohm or facility.apparent_ohm or facility.line_ohm
        if requirement.long_line_ohm:
            factor = ruleset.thresholds.long_line_reach_factor
            bound_ohm, line_deg = factor * abs(requirement.long_line_ohm), phase_deg(requirement.long_line_ohm)
            name = f"reach to {100 * factor:g}% of the line"
            reaches += _reach_touching(zone, bound_ohm, line_deg + 180 * zone.reverse, name)
            if zone.offset_ohm * cos_deg(zone.mta_deg - line_deg) > bound_ohm:
                notes.append(f"the offset reaches beyond {100 * factor:g}% of the line, which the rule does not allow")
        reach_ohm = min((bound.ohm for bound in reaches), default=math.inf)
        steps += (bound.step for bound in reaches)
        figures.append(CalculatedFigure("reach_ohm", f"greatest reach of {circle_name(zone)}", reach_ohm, "ohm"))
        if reach_ohm == 0:
            notes.append("the offset alone takes in the load: no reach is short enough")
        elif line_ohm and reach_ohm < math.inf and not zone.reverse:
            covered_pct = 100 * reach_at(circle(zone, reach_ohm), phase_deg(line_ohm)) / abs(line_ohm)
            figures.append(CalculatedFigure("coverage_pct", "share of the line that it covers", covered_pct, "%"))
    if blinders:
        steps.append(min(blinders).step)
        figures.append(CalculatedFigure("blinder_ohm", "widest blinder", min(blinders).ohm, "ohm"))
    notes.append("operating at the required current fails: round down, and set below this value")
    return Calculation(requirement.citation, tuple(steps), tuple(figures), (*notes, *conditions(requirement, ruleset)))


def _reach_touching(zone: DescribedElement, ohm: float, angle_deg: float, name: str) -> Iterator[_Bound]:
    """The reach that puts the zone's edge on an impedance; nothing if none is long enough."""
    if zone.mta_deg is None:
        return
    off_deg, load, offset = off_axis_deg(zone, angle_deg), figure(ohm), offset_term(zone)
    cosine = f"cos({aim_deg(zone):g} − {angle_deg:g})"
    if zone.lens_deg:
        above, below = ohm * cos_deg(zone.lens_deg - 90), cos_deg(zone.lens_deg - off_deg - 90)
        formula = f"{load} × sin {zone.lens_deg:g} / sin({zone.lens_deg:g} − {off_deg:g})"
    elif zone.offset_ohm < 0 and ohm * cos_deg(off_deg) < -zone.offset_ohm * (1 + (sine := cos_deg(90 - off_deg))):
        # A circle ahead of the origin first meets the load angle at a tangent, at a lower current than the required.
        above, below = -zone.offset_ohm * (1 + sine), 1 - sine if off_deg < 90 else 0.0
        formula = f"{figure(-zone.offset_ohm)} × (1 + sin {off_deg:g}) / (1 − sin {off_deg:g})"
    elif zone.offset_ohm:
        above, below = ohm + zone.offset_ohm * cos_deg(off_deg), cos_deg(off_deg) + zone.offset_ohm / ohm
        formula = f"({load} + {offset} × {cosine}) / ({cosine} + {offset} / {load})"
    else:
        above, below, formula = ohm, cos_deg(off_deg), f"{load} / {cosine}"
    if below > _GRAZING:
        yield _Bound(max(above / below, 0), f"{name} = {formula} = {figure(above / below)} ohm")


def _blinder_touching(zone: DescribedElement, ohm: float, angle_deg: float) -> Iterator[_Bound]:
    if zone.blinder_deg:
        resistance_ohm = ohm * abs(cos_deg(zone.blinder_deg - angle_deg - 90)) / cos_deg(zone.blinder_deg - 90)
        formula = f"{figure(ohm)} × |sin({zone.blinder_deg:g} − {angle_deg:g})| / sin {zone.blinder_deg:g}"
        yield _Bound(round(resistance_ohm, 9), f"blinder = {formula} = {figure(resistance_ohm)} ohm")


def _long_line_bound(line_ohm: complex, mta_deg: float, ruleset: LoadabilityRuleset) -> _Bound:
    factor, ohm = ruleset.thresholds.long_line_reach_factor, long_line_reach_ohm(line_ohm, mta_deg, ruleset)
    formula = f"{factor:g} × {figure(abs(line_ohm))} / cos({mta_deg:g} − {figure(phase_deg(line_ohm))})"
    return _Bound(ohm, f"reach allowed on a long line = {formula} = {figure(ohm)} ohm")


def long_line_capability(
    mta_deg: float, reach_ohm: float | None, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float
) -> Calculation:
    """At the greatest reach allowed and, if it is given, at the actual one."""
    margin, point = require_factor("long_line_margin", ruleset, "long-line rule"), load_point(facility, ruleset)
    line_ohm = bounding_ohm(facility, (facility.terminals or 0) > 2, "a long line's capability")
    allowed = _long_line_bound(line_ohm, mta_deg, ruleset)
    angle_deg = max(point.angles_deg, key=lambda angle_deg: cos_deg(mta_deg - angle_deg))
    steps, figures, notes = (
        [allowed.step],
        [CalculatedFigure("reach_ohm", "greatest reach allowed", allowed.ohm, "ohm")],
        [],
    )
    for key, name, ohm in (("", "that reach", allowed.ohm), ("actual_", "the actual reach", reach_ohm)):
        if ohm is not None:
            current_a = long_line_capability_a(kv, point.voltage_pu, angle_deg, ohm, mta_deg, ruleset)
            steps.append(
                f"capability at {name} = {point.voltage_pu:g} × {figure(kv * 1000)} V / "
                f"({margin:g} × √3 × {figure(ohm)} ohm × cos({mta_deg:g} − {angle_deg:g})) = {amps(current_a)}"
            )
            figures += (
                CalculatedFigure(f"{key}capability_a", f"capability at {name}", current_a, "A"),
                CalculatedFigure(f"{key}capability_mva", f"the same at {kv:g} kV", mva_of(current_a, kv), "MVA"),
            )
    if reach_ohm is not None and reach_ohm > allowed.ohm:
        notes.append("the actual reach is beyond the greatest allowed, so the long-line rule cannot be used")
    if mta_deg < (best_deg := ruleset.thresholds.long_line_angle_deg):
        notes.append(f"a torque angle under {best_deg:g} deg is allowed only if it is the maker's highest")
    title = f"{ruleset.title}: capability of a long line behind one mho zone, {at_point(point)}"
    return Calculation(title, tuple(steps), tuple(figures), tuple(notes))
