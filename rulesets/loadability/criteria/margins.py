"""The IEEE method: a load limit, less a margin, must exceed the highest rating.

Sections are those of the IEEE PSRC's Transmission Line Protective Systems Loadability (2001). The audit compares
currents, so each of its limits is also turned round into the current at which a relay may first operate.
"""

from collections.abc import Sequence

from relaylint.model.errors import InputProblem
from relaylint.model.power import amperes_of, mva_of
from relaylint.model.relay import ElementKind
from relaylint.model.ruleset import Demand

from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, LoadRequirement
from .figures import amps, at_point, figure
from .lines import A_RATING
from .scope import load_point
from .steps import Need, Rating, Steps, row_problem
from .transformers import emergency_rating, nameplate_rating, own_mva, rated_a


def check_load_point(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> Sequence[InputProblem]:
    lowest_pu = ruleset.factors["lowest_voltage_pu"]
    if facility.voltage_pu is None or lowest_pu <= facility.voltage_pu <= 1:
        return ()
    message = f"`voltage_pu` is {facility.voltage_pu:g}, which {ruleset.title} does not provide for"
    return (row_problem(facility, message, f"Give a value from {lowest_pu:g} to 1."),)


def margin_requirement(sheet: Steps) -> LoadRequirement:
    """Appendix A, solved for the current at which a relay may first operate."""
    facility, ruleset = sheet.facility, sheet.ruleset
    rating, point = _highest_rating(sheet), load_point(facility, ruleset)
    margin_pct = _margin_pct(ElementKind.DISTANCE, facility, ruleset)
    # The rating is taken as a power, which draws more current at a depressed voltage.
    distance = Demand((1 + margin_pct / 100) / point.voltage_pu, rating.amperes, rating.name)
    sheet.steps.append(
        f"required of distance zones = (1 + {margin_pct:g}%) × {amps(rating.amperes)} / {point.voltage_pu:g} pu"
        f" = {amps(distance.amperes)}"
    )
    overcurrent = _overcurrent_demand(sheet, rating)
    overcurrent_margin_pct = _margin_pct(ElementKind.OVERCURRENT, facility, ruleset)
    margins = f"{margin_pct:g}% (distance) and {overcurrent_margin_pct:g}% (overcurrent)"
    cold_load = f", {_cold_load_pct(facility, ruleset):g}% for cold load," if facility.tapped_load_mva else ""
    return LoadRequirement(
        criterion="ieee",
        citation=f"{ruleset.title}: {rating.amperes:,.0f} A with margins of {margins}{cold_load} {at_point(point)}",
        kv=sheet.kv,
        forward=distance,
        reverse=distance,
        steps=tuple(sheet.steps),
        overcurrent=overcurrent,
        rating_a=rated_a(sheet),
        protects_transformer=facility.transformer,
    )


def _highest_rating(sheet: Steps) -> Rating:
    ratings = [] if own_mva(sheet) else [*sheet.ratings(), *sheet.ratings_15min()]
    ratings += filter(None, (nameplate_rating(sheet), emergency_rating(sheet)))
    if sheet.facility.transformer:
        return sheet.highest(ratings, Need(f"`nameplate_mva` or {A_RATING.words}", ("nameplate_mva",)))
    return sheet.highest(ratings, A_RATING)


def _overcurrent_demand(sheet: Steps, rating: Rating) -> Demand:
    """Appendix A: tapped load has the margin for cold load, and the rest of the rating has the usual margin."""
    facility, label = sheet.facility, "required of overcurrent elements"
    margin_pct = _margin_pct(ElementKind.OVERCURRENT, facility, sheet.ruleset)
    if not facility.tapped_load_mva:
        return sheet.demand(1 + margin_pct / 100, rating, label)
    tapped, cold_pct = sheet.in_mva("tapped load", facility.tapped_load_mva), _cold_load_pct(facility, sheet.ruleset)
    sheet.note(tapped)
    # However low the rating, the cold load alone must not reach the pickup.
    through_a = max(rating.amperes - tapped.amperes, 0)
    required_a = (1 + cold_pct / 100) * tapped.amperes + (1 + margin_pct / 100) * through_a
    through = f" + (1 + {margin_pct:g}%) × ({amps(rating.amperes)} − {amps(tapped.amperes)})" if through_a else ""
    sheet.steps.append(f"{label} = (1 + {cold_pct:g}%) × {amps(tapped.amperes)}{through} = {amps(required_a)}")
    return Demand(1.0, required_a, "cold load and through load with its margin")


def limit_with_margin_a(
    limit_a: float, kv: float, kind: ElementKind, facility: LoadabilityRow, ruleset: LoadabilityRuleset
) -> float:
    """Appendix A: a load limit, less its margin. Zero where the tapped cold load alone operates the element."""
    factor = 1 + _margin_pct(kind, facility, ruleset) / 100
    if kind is not ElementKind.OVERCURRENT or not facility.tapped_load_mva:
        return limit_a / factor
    tapped_a = amperes_of(facility.tapped_load_mva, kv)
    spare_a = limit_a - (1 + _cold_load_pct(facility, ruleset) / 100) * tapped_a
    return tapped_a + spare_a / factor if spare_a > 0 else 0.0


def power_kv(kind: ElementKind, kv: float, voltage_pu: float) -> float:
    """The voltage at which the method turns a limit into MVA."""
    return kv if kind is ElementKind.OVERCURRENT else voltage_pu * kv


def margin_notes(
    limit_a: float,
    kv: float,
    voltage_pu: float,
    kind: ElementKind,
    facility: LoadabilityRow,
    ruleset: LoadabilityRuleset,
) -> Sequence[str]:
    """States a limit without and with its margin, since the method asks that a limit says which it is."""
    at_kv, margin_pct = power_kv(kind, kv, voltage_pu), _margin_pct(kind, facility, ruleset)

    def stated(current_a: float) -> str:
        return f"{amps(current_a)}, {mva_of(current_a, at_kv):,.1f} MVA at {figure(at_kv)} kV"

    bare = f"limit without margin = {stated(limit_a)}"
    with_margin_a = limit_with_margin_a(limit_a, kv, kind, facility, ruleset)
    if kind is not ElementKind.OVERCURRENT or not facility.tapped_load_mva:
        return bare, f"limit with margin = {amps(limit_a)} / (1 + {margin_pct:g}%) = {stated(with_margin_a)}"
    tapped = amps(amperes_of(facility.tapped_load_mva, kv))
    cold_load = f"(1 + {_cold_load_pct(facility, ruleset):g}%) × {tapped}"
    if not with_margin_a:
        return bare, f"no load can be carried with margin: the cold load alone, {cold_load}, reaches the pickup"
    formula = f"{tapped} + ({amps(limit_a)} − {cold_load}) / (1 + {margin_pct:g}%)"
    return bare, f"limit with margin = {formula} = {stated(with_margin_a)}"


def _margin_pct(kind: ElementKind, facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> float:
    if facility.margin_pct is not None:
        return facility.margin_pct
    return ruleset.factors["overcurrent_margin_pct" if kind is ElementKind.OVERCURRENT else "distance_margin_pct"]


def _cold_load_pct(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> float:
    return ruleset.factors["cold_load_pct"] if facility.cold_load_pct is None else facility.cold_load_pct
