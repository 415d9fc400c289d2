"""Required currents that are a multiple of a rating or of a studied flow.

Sections are those of NERC's Determination of Practical Transmission Relaying Loadability Settings (2023); exceptions
are those of Beyond Zone 3 (2005), appendix A.
"""

from .figures import ROOT_2, figure
from .steps import Demands, Need, Rating, Steps

A_RATING = Need("a rating (`rating_a` or `rating_mva`)", ("rating_a",))
A_15MIN_RATING = Need("a 15-minute rating (`rating_15min_a` or `rating_15min_mva`)", ("rating_15min_a",))


def thermal_rating(sheet: Steps) -> Demands:
    """Section 1.1: a multiple of the highest seasonal 4-hour rating."""
    return sheet.both_ways(sheet.ruleset.factors["rating"], sheet.highest(sheet.ratings(), A_RATING))


def rating_15min(sheet: Steps) -> Demands:
    """Section 1.2 and exception 1: a multiple of the 15-minute rating."""
    return sheet.both_ways(sheet.ruleset.factors["rating_15min"], sheet.highest(sheet.ratings_15min(), A_15MIN_RATING))


def weak_source(sheet: Steps) -> Demands:
    """Section 1.5: a multiple of the current of a three-phase fault at the line's end."""
    return sheet.both_ways(sheet.ruleset.factors["weak_source"], _end_fault(sheet))


def weak_source_unrounded(sheet: Steps) -> Demands:
    """Exception 6: as section 1.5, but with the factor worked out from its parts instead of rounded."""
    margin, source_pu = sheet.ruleset.factors["weak_source_margin"], sheet.ruleset.factors["source_voltage_pu"]
    end_fault, factor = _end_fault(sheet), margin * source_pu * ROOT_2
    sheet.steps.append(f"factor = {margin:g} × {source_pu:g} × √2 = {factor:g}")
    return sheet.both_ways(factor, end_fault)


def _end_fault(sheet: Steps) -> Rating:
    return sheet.current("end_fault_a", "line-end fault current")


def flow_from_load_centre(sheet: Steps) -> Demands:
    """Sections 1.7 and 1.9, and exceptions 10 and 12: a multiple of the greatest flow out of a load centre.

    These say nothing of load in reverse, for which `reverse_flow_a` or else the rating is used.
    """
    factors = sheet.ruleset.factors
    outward = sheet.current("max_flow_a", "greatest flow out of the load centre")
    forward = sheet.demand(factors["flow"], outward, "required forward")
    if sheet.facility.reverse_flow_a:
        return forward, sheet.demand(factors["flow"], _reverse_flow(sheet), "required in reverse")
    if sheet.facility.reverse_flow_a == 0:
        sheet.steps.append("load in reverse flows into the load centre, so a `reverse_flow_a` of 0 is not used")
    if ratings := sheet.ratings():
        return forward, sheet.demand(factors["rating"], sheet.highest(ratings), "required in reverse")
    need = A_RATING._replace(words=f"`reverse_flow_a` above 0 or {A_RATING.words} for load in reverse")
    sheet.reverse_lacks = sheet.lacks(need).doubt
    sheet.steps.append("no current is given for load in reverse, which is enough only if nothing can trip in reverse")
    return forward, None


def flow_to_load_centre(sheet: Steps) -> Demands:
    """Section 1.8 and exception 11: a multiple of the greatest flow towards a load centre."""
    factor, flow = sheet.ruleset.factors["flow"], sheet.current("max_flow_a", "greatest flow")
    if (sheet.facility.reverse_flow_a or 0) <= flow.given:
        return sheet.both_ways(factor, flow)
    forward = sheet.demand(factor, flow, "required forward")
    return forward, sheet.demand(factor, _reverse_flow(sheet), "required in reverse")


def _reverse_flow(sheet: Steps) -> Rating:
    return sheet.current("reverse_flow_a", "greatest reverse flow")


def remote_generation(sheet: Steps) -> Demands:
    """Exception 9: a multiple of the nameplate current of the remote generators."""
    margin, output = sheet.ruleset.factors["generation"], sheet.ruleset.factors["generator_output"]
    nameplate = sheet.in_mva("generators' nameplate current", *sheet.given("generation_mva"))
    sheet.note(nameplate)
    sheet.steps.append(f"factor = {margin:g} × {output:g} = {figure(margin * output)}")
    return sheet.both_ways(margin * output, nameplate)


def practical_limit(sheet: Steps) -> Demands:
    """Section 1.13: a multiple of some other practical limit on the circuit's flow."""
    limit = sheet.current("practical_limit_a", "practical limit")
    return sheet.both_ways(sheet.ruleset.factors["practical_limit"], limit)
