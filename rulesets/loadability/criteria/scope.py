"""Which circuits a ruleset binds, and the load under which it tests them."""

from relaylint.model.ruleset import LoadPoint, Scope

from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, Method


def scope_of(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> Scope:
    """Lines count by their voltage and transformers by their low side's, unless the table says otherwise."""
    by_voltage = _scope_by_voltage(facility, ruleset)
    if facility.in_scope is None:
        return by_voltage
    if facility.in_scope:
        return by_voltage if by_voltage.applies else Scope(True, "it is listed as in scope")
    if by_voltage.applies:
        return Scope(False, f"the table puts it out of scope, although {by_voltage.reason}")
    return Scope(False, f"{by_voltage.reason}, and the table says that it is not listed")


def _scope_by_voltage(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> Scope:
    if not ruleset.scope_kv:
        return Scope(True, f"{ruleset.title} has no voltage threshold")
    kv, subject = facility.kv, "its voltage"
    if facility.transformer:
        # A high side under the threshold settles it even where the low side is not given.
        if facility.low_kv is None and kv is not None and kv < ruleset.scope_kv:
            subject = "even its high side"
        else:
            kv, subject = facility.low_kv, "its low side"
    if kv is None:
        return Scope(True, f"{subject} is not given, and may be {ruleset.scope_kv:g} kV or above")
    if kv >= ruleset.scope_kv:
        return Scope(True, f"{subject}, {kv:g} kV, is {ruleset.scope_kv:g} kV or above")
    return Scope(False, f"{subject}, {kv:g} kV, is under {ruleset.scope_kv:g} kV", unconfirmed=kv >= ruleset.listed_kv)


def load_point(facility: LoadabilityRow | None, ruleset: LoadabilityRuleset) -> LoadPoint:
    """The test voltage and load angles: the ruleset's, unless the row gives its own under the IEEE method."""
    if facility is None or ruleset.method is not Method.MARGINS:
        return LoadPoint(ruleset.voltage_pu, ruleset.angles_deg)
    return LoadPoint(
        ruleset.voltage_pu if facility.voltage_pu is None else facility.voltage_pu,
        ruleset.angles_deg if facility.load_angle_deg is None else (facility.load_angle_deg,),
    )
