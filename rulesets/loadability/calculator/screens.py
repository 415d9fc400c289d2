"""The quick screens of Beyond Zone 3 (2005), appendix D. They are for plain mho zones, and set no verdict."""

import math

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ..columns import LoadabilityRow
from ..criteria.figures import cos_deg, figure
from ..criteria.lines import A_15MIN_RATING, A_RATING
from ..criteria.steps import Need, Steps, lacking
from ..parameters import LoadabilityRuleset
from .required import load_ohm, require_factor


def quick_screens(
    mta_deg: float | None, line_angle_deg: float | None, facility: LoadabilityRow, ruleset: LoadabilityRuleset
) -> Calculation:
    """Works out each screen for which the options give the data."""
    require_factor("rating", ruleset, "quick screens")
    steps: list[str] = []
    figures = []
    if facility.ratings or facility.rating_15min("a") or facility.rating_15min("mva"):
        figures += _any_zone(facility, ruleset, steps)
    if mta_deg is not None or line_angle_deg is not None:
        if mta_deg is None or line_angle_deg is None:
            raise lacking("the zone 1 screen", Need.of("mta_deg"), Need.of("line_angle_deg"))
        figures.append(_zone_1(mta_deg, line_angle_deg, ruleset, steps))
    if not figures:
        raise lacking("a screen", Need(f"{A_RATING.words}, {A_15MIN_RATING.words}, or `mta_deg` and `line_angle_deg`"))
    note = "a plain mho zone set under such a reach needs no further review; one set above it may still pass"
    return Calculation(f"{ruleset.title}: quick screens", tuple(steps), tuple(figures), (note,))


def _any_zone(facility: LoadabilityRow, ruleset: LoadabilityRuleset, steps: list[str]) -> list[CalculatedFigure]:
    """The load impedance at the required current. A mho with a shorter reach passes at any torque angle."""
    if facility.kv is None:
        raise lacking("the screen for any zone", Need.of("kv"))
    sheet, figures = Steps(facility, ruleset, "", facility.kv, "the screen for any zone"), []
    for key, factor, duration, ratings in (
        ("any_zone_ohm", "rating", "4-hour", sheet.ratings()),
        ("any_zone_15min_ohm", "rating_15min", "15-minute", sheet.ratings_15min()),
    ):
        if ratings:
            demand = sheet.demand(ruleset.factors[factor], sheet.highest(ratings))
            ohm, step = load_ohm(sheet.kv, ruleset.voltage_pu, demand.amperes, "reach at any torque angle")
            sheet.steps.append(step)
            figures.append(CalculatedFigure(key, f"any zone, by the {duration} rating", ohm, "ohm"))
    steps += sheet.steps
    return figures


def _zone_1(mta_deg: float, line_angle_deg: float, ruleset: LoadabilityRuleset, steps: list[str]) -> CalculatedFigure:
    """The reach, in percent of the line, at which zone 1 carries as much as a long line's zone at its best angle."""
    long_pct, long_deg = 100 * ruleset.thresholds.long_line_reach_factor, ruleset.thresholds.long_line_angle_deg
    load_deg = max(ruleset.angles_deg)
    allowed_pct = long_pct * cos_deg(long_deg - load_deg) * cos_deg(mta_deg - line_angle_deg)
    towards_load = cos_deg(mta_deg - load_deg)
    reach_pct = max(round(allowed_pct / towards_load, 9), 0) if towards_load > 1e-9 else math.inf
    steps.append(
        f"zone 1 = {long_pct:g}% × cos({long_deg:g} − {load_deg:g}) × cos({mta_deg:g} − {line_angle_deg:g}) / "
        f"cos({mta_deg:g} − {load_deg:g}) = {figure(reach_pct)}%"
    )
    return CalculatedFigure("zone_1_pct", "zone 1, as a share of the line", reach_pct, "%")
