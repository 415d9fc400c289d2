"""The ruleset that a calculation runs under."""

from relaylint.model.errors import InputError, InputProblem

from ..columns import LoadabilityRow
from ..criteria import check_facility
from ..lookup import load_ruleset
from ..parameters import BUILT_IN, LoadabilityRuleset, Method

_OWN_COLUMNS = {
    "criterion": (Method.CRITERIA, Method.EXCEPTIONS),
    "exception": (Method.EXCEPTIONS,),
    "margin_pct": (Method.MARGINS,),
    "tapped_load_mva": (Method.MARGINS,),
    "cold_load_pct": (Method.MARGINS,),
}
"""The columns that only some methods read."""


def ruleset_for(name: str | None, method: Method, facility: LoadabilityRow) -> LoadabilityRuleset:
    """The named ruleset, or else the first built-in one of the method, at the voltage and angle that were given."""
    ruleset = load_ruleset(name) if name else _first_of(method)
    # A table serves several rulesets, but an option that changes nothing is a mistake.
    problems = [
        InputProblem(f"{ruleset.title} has no use for `{column}`", f"Add `--ruleset {_first_of(methods[0]).name}`.")
        for column, methods in _OWN_COLUMNS.items()
        if getattr(facility, column) is not None and ruleset.method not in methods
    ]
    if not problems:
        problems = list(check_facility(facility, ruleset))
    if problems:
        raise InputError(*problems)
    return ruleset._replace(
        voltage_pu=facility.voltage_pu or ruleset.voltage_pu,
        angles_deg=ruleset.angles_deg if facility.load_angle_deg is None else (facility.load_angle_deg,),
    )


def _first_of(method: Method) -> LoadabilityRuleset:
    return next(ruleset for ruleset in map(load_ruleset, BUILT_IN) if ruleset.method is method)
