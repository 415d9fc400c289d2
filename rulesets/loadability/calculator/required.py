"""The current that a circuit must carry, and the impedance at which a relay sees it."""

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.power import mva_of, phase_volts

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ..columns import LoadabilityRow
from ..criteria import alternatives, load_point, requirement_for
from ..criteria.figures import amps, figure
from ..parameters import LoadabilityRuleset, LoadRequirement


def required_current(facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float) -> Calculation:
    requirement = requirement_for(facility, ruleset, "", kv)
    voltage_pu = load_point(facility, ruleset).voltage_pu
    directions = [("", "", requirement.forward)]
    if requirement.reverse and requirement.reverse != requirement.forward:
        directions.append(("reverse_", " in reverse", requirement.reverse))
    steps = list(requirement.steps)
    figures: list[CalculatedFigure] = []
    for prefix, direction, demand in directions:
        ohm, step = load_ohm(kv, voltage_pu, demand.amperes, f"load impedance{direction}")
        steps.append(step)
        figures += (
            CalculatedFigure(f"{prefix}required_a", f"required current{direction}", demand.amperes, "A"),
            CalculatedFigure(f"{prefix}required_mva", f"the same at {kv:g} kV", mva_of(demand.amperes, kv), "MVA"),
            CalculatedFigure(f"{prefix}load_ohm", f"load impedance{direction}", ohm, "ohm"),
        )
    if requirement.overcurrent:
        label = "required of overcurrent elements"
        figures.append(CalculatedFigure("overcurrent_required_a", label, requirement.overcurrent.amperes, "A"))
    others = (f"the data also allow {other.citation}" for other in alternatives(facility, ruleset, "", kv))
    return Calculation(requirement.citation, tuple(steps), tuple(figures), (*conditions(requirement, ruleset), *others))


def load_ohm(kv: float, voltage_pu: float, current_a: float, name: str) -> tuple[float, str]:
    """The impedance at which a relay sees a load, and the step that shows it."""
    ohm = phase_volts(kv, voltage_pu) / current_a
    return ohm, f"{name} = {voltage_pu:g} × {figure(kv * 1000)} V / (√3 × {amps(current_a)}) = {figure(ohm)} ohm"


def conditions(requirement: LoadRequirement, ruleset: LoadabilityRuleset) -> list[str]:
    """What the criterion asks or allows besides its current."""
    limits, notes = ruleset.thresholds, []
    if requirement.long_line:
        notes.append(
            "the relay must have a tripping zone; none, forward or reverse, may reach beyond "
            f"{100 * limits.long_line_reach_factor:g}% of the line, and the torque angle must be "
            f"{limits.long_line_angle_deg:g} deg or the highest that the maker allows"
        )
    if requirement.reverse_lacks:
        notes.append(f"if anything can trip in reverse, {requirement.reverse_lacks.message}")
    if requirement.overload_s:
        notes.append(
            f"an element may pick up below this current if it takes {limits.overload_time_s:g} s or more there, or is "
            f"supervised by top oil at {limits.top_oil_c:g} C or hot spot at {limits.hot_spot_c:g} C or above"
        )
    if requirement.damage_curve:
        notes.append("fault protection must also act within the damage curve: see `relaylint calc damage`")
    return [*notes, *(f"{duty.requirement}: {duty.text}" for duty in requirement.duties)]


def require_factor(name: str, ruleset: LoadabilityRuleset, rule: str) -> float:
    """A factor of the ruleset. Raises InputError if the ruleset does not have the rule that uses it."""
    if name not in ruleset.factors:
        raise InputError(InputProblem(f"{ruleset.title} has no {rule}", "Choose another `--ruleset`."))
    return ruleset.factors[name]
