"""Lines so long that protecting them limits their rating. Sources are cited as in `lines.py`."""

import math

from relaylint.model.power import phase_volts
from relaylint.model.regions import phase_deg
from relaylint.model.ruleset import Demand, Ruleset

from .figures import amps, cos_deg, figure
from .lines import A_15MIN_RATING, A_RATING
from .worksheet import Demands, Worksheet


def long_line(sheet: Worksheet) -> Demands:
    """Section 1.12."""
    share, rating = sheet.ruleset.factors["long_line_share"], sheet.highest(sheet.ratings(), A_RATING)
    demand = Demand(1 / share, rating.amperes, rating.name)
    sheet.steps.append(f"required = {amps(rating.amperes)} / {share:g} = {amps(demand.amperes)}")
    _note_reach(sheet, apparent=(sheet.facility.terminals or 0) > 2)
    return demand, demand


def two_terminal_long_line(sheet: Worksheet) -> Demands:
    """Exception 7."""
    return _by_15min_rating(sheet, apparent=False)


def multi_terminal_long_line(sheet: Worksheet) -> Demands:
    """Exception 8."""
    return _by_15min_rating(sheet, apparent=True)


def _by_15min_rating(sheet: Worksheet, apparent: bool) -> Demands:
    rating = sheet.highest(sheet.ratings_15min(), A_15MIN_RATING)
    demands = sheet.both_ways(sheet.ruleset.factors["long_line_margin"], rating)
    _note_reach(sheet, apparent)
    return demands


def _note_reach(sheet: Worksheet, apparent: bool) -> None:
    ohm = sheet.facility.apparent_ohm if apparent else sheet.facility.line_ohm
    if not ohm:
        raise sheet.lacks(
            "the apparent impedance to the farthest terminal (`apparent_r_ohm`, `apparent_x_ohm`)"
            if apparent
            else "the line's impedance (`line_r_ohm`, `line_x_ohm`)"
        )
    sheet.long_line_ohm = ohm
    factor = sheet.ruleset.thresholds.long_line_reach_factor
    sheet.steps.append(
        f"greatest reach along the {'apparent impedance' if apparent else 'line'} = {factor:g} × "
        f"|{figure(ohm.real)} + j{figure(ohm.imag)}| = {figure(factor * abs(ohm))} ohm at {phase_deg(ohm):.2f} deg"
    )


def long_line_reach_ohm(line_ohm: complex, mta_deg: float, ruleset: Ruleset) -> float:
    """Section 1.12: the greatest reach of a mho zone, at its torque angle. Infinite if it never sees the line."""
    along_line = cos_deg(mta_deg - phase_deg(line_ohm))
    return ruleset.thresholds.long_line_reach_factor * abs(line_ohm) / along_line if along_line > 1e-12 else math.inf


def long_line_capability_a(
    kv: float, voltage_pu: float, load_angle_deg: float, reach_ohm: float, mta_deg: float, ruleset: Ruleset
) -> float:
    """Section 1.12: what a line can carry behind a mho zone. Infinite if the zone never sees load at that angle."""
    load_ohm = reach_ohm * cos_deg(mta_deg - load_angle_deg)
    if load_ohm <= 1e-12:
        return math.inf
    return phase_volts(kv, voltage_pu) / load_ohm / ruleset.factors["long_line_margin"]
