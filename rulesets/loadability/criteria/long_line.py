"""Lines so long that protecting them limits their rating. Sources are cited as in `lines.py`."""

import math

from relaylint.model.power import phase_volts
from relaylint.model.regions import phase_deg
from relaylint.model.ruleset import Demand

from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset
from .figures import amps, cos_deg, figure
from .lines import A_15MIN_RATING, A_RATING
from .steps import Demands, Need, Steps, lacking


def long_line(sheet: Steps) -> Demands:
    """Section 1.12: the rating may be only a share of the current at which the zones trip."""
    share, rating = sheet.ruleset.factors["long_line_share"], sheet.highest(sheet.ratings(), A_RATING)
    demand = Demand(1 / share, rating.amperes, rating.name)
    sheet.steps.append(f"required = {amps(rating.amperes)} / {share:g} = {amps(demand.amperes)}")
    _note_reach(sheet, is_multi_terminal=(sheet.facility.terminals or 0) > 2)
    return demand, demand


def two_terminal_long_line(sheet: Steps) -> Demands:
    """Exception 7: a margin over the 15-minute rating, with zones bounded by the line's impedance."""
    return _by_15min_rating(sheet, is_multi_terminal=False)


def multi_terminal_long_line(sheet: Steps) -> Demands:
    """Exception 8: a margin over the 15-minute rating, with zones bounded by the apparent impedance."""
    return _by_15min_rating(sheet, is_multi_terminal=True)


def _by_15min_rating(sheet: Steps, is_multi_terminal: bool) -> Demands:
    rating = sheet.highest(sheet.ratings_15min(), A_15MIN_RATING)
    demands = sheet.both_ways(sheet.ruleset.factors["long_line_margin"], rating)
    _note_reach(sheet, is_multi_terminal)
    return demands


def bounding_ohm(facility: LoadabilityRow, is_multi_terminal: bool, purpose: str) -> complex:
    """Section 1.12.2: the apparent impedance of a line with a third terminal or a radial tap, else the line's own."""
    if is_multi_terminal or facility.apparent_r_ohm or facility.apparent_x_ohm:
        if not facility.apparent_x_ohm or not facility.apparent_ohm:
            need = "the apparent impedance to the farthest terminal or tap (`apparent_r_ohm`, `apparent_x_ohm`)"
            raise lacking(purpose, Need(need, _empty_of(facility, "apparent_r_ohm", "apparent_x_ohm")))
        return facility.apparent_ohm
    if not facility.line_ohm:
        need = "the line's impedance (`line_r_ohm`, `line_x_ohm`)"
        raise lacking(purpose, Need(need, _empty_of(facility, "line_r_ohm", "line_x_ohm")))
    return facility.line_ohm


def _empty_of(facility: LoadabilityRow, resistance: str, reactance: str) -> tuple[str, ...]:
    """The columns to ask for where an impedance lacks its reactance."""
    return (resistance, reactance) if getattr(facility, resistance) is None else (reactance,)


def _note_reach(sheet: Steps, is_multi_terminal: bool) -> None:
    """Writes down how far the zones may reach, and keeps the impedance for the rule that checks them."""
    sheet.long_line_ohm = ohm = bounding_ohm(sheet.facility, is_multi_terminal, sheet.purpose)
    measure = "apparent impedance" if ohm == sheet.facility.apparent_ohm else "line"
    factor = sheet.ruleset.thresholds.long_line_reach_factor
    sheet.steps.append(
        f"greatest reach along the {measure} = {factor:g} × "
        f"|{figure(ohm.real)} + j{figure(ohm.imag)}| = {figure(factor * abs(ohm))} ohm at {phase_deg(ohm):.2f} deg"
    )


def long_line_reach_ohm(line_ohm: complex, mta_deg: float, ruleset: LoadabilityRuleset) -> float:
    """Section 1.12: the greatest reach of a mho zone, at its torque angle. Infinite if it never sees the line."""
    along_line = cos_deg(mta_deg - phase_deg(line_ohm))
    return ruleset.thresholds.long_line_reach_factor * abs(line_ohm) / along_line if along_line > 1e-12 else math.inf


def long_line_capability_a(
    kv: float, voltage_pu: float, load_angle_deg: float, reach_ohm: float, mta_deg: float, ruleset: LoadabilityRuleset
) -> float:
    """Section 1.12: what a line can carry behind a mho zone. Infinite if the zone never sees load at that angle."""
    load_ohm = reach_ohm * cos_deg(mta_deg - load_angle_deg)
    if load_ohm <= 1e-12:
        return math.inf
    return phase_volts(kv, voltage_pu) / load_ohm / ruleset.factors["long_line_margin"]
