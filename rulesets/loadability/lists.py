"""The lists that the loadability rulesets ask for, as plain tables."""

from collections.abc import Iterator, Sequence
from datetime import date

from relaylint.model.results import Assessment, Audit, Verdict
from relaylint.model.standard import Cell, ReportTable
from relaylint.model.words import group_list

from .columns import LoadabilityRow
from .forms import forms
from .parameters import LoadabilityRuleset, Method


def report_tables(audit: Audit, ruleset: LoadabilityRuleset, today: date) -> Iterator[ReportTable]:
    in_scope = [relay for relay in audit.relays if relay.verdict is not Verdict.NOT_APPLICABLE]
    if ruleset.method is Method.EXCEPTIONS:
        yield from forms(audit.config.owner, ruleset, in_scope, today)
    elif ruleset.method is Method.CRITERIA:
        if ruleset.swing_blocking_required:
            yield _swing_blocking(in_scope)
        yield _duty(in_scope, "R3", "circuits whose rating is a calculated capability", by_capability=True)
        yield _duty(in_scope, "R4", "circuits on a 15-minute rating")
        yield _duty(in_scope, "R5", "long lines", by_capability=True)


def _swing_blocking(relays: Sequence[Assessment]) -> ReportTable:
    rows = []
    for relay in relays:
        for group in relay.groups:
            for result in (one for one in group.elements if one.element.key == group.outer_swing_zone):
                own = (one for one in relay.findings if one.rule == "psb-outer-zone" and group.numbers[0] in one.groups)
                found, limit = next(own, None), result.limit
                is_met = found is None or not (found.is_violation or found.is_waived)
                why = found.notes[0] if found else "the required load does not enter the outer zone"
                named = (relay.row.circuit, relay.row.station, relay.id, group_list(group.numbers))
                figures = (limit.amperes, limit.required_a) if limit else (None, None)
                answer = "no" if not is_met else "not known" if relay.verdict is Verdict.UNDETERMINED else "yes"
                rows.append((*named, *figures, answer, why))
    note = "Swing blocking must let faults trip at the required load. Relays with no swing zones are not listed."
    columns = ("Circuit", "Station", "Relay", "Groups", "Outer zone entered (A)", "Required (A)", "Met", "Why")
    return ReportTable("R2: out-of-step blocking", note, columns, rows)


def _capability(relay: Assessment) -> tuple[Cell, Cell]:
    capability = relay.capability
    if capability is None:
        return None, "no element is known to trip on load"
    if capability.is_upper_bound:
        return None, capability.described
    return capability.amperes, f"{capability.element} of {capability.relay}"


def _duty(relays: Sequence[Assessment], clause: str, what: str, by_capability: bool = False) -> ReportTable:
    rows = []
    texts: dict[str, None] = {}
    for relay in relays:
        for duty in relay.requirement.duties if relay.requirement else ():
            if duty.requirement == clause and relay.requirement:
                row, demand = LoadabilityRow.of(relay.row), relay.requirement.forward
                texts[f"The owner must {duty.text}."] = None
                figures = _capability(relay) if by_capability else (relay.limit.supported_a if relay.limit else None,)
                named = (row.circuit, row.station, row.kv, relay.id, relay.requirement.criterion)
                rows.append((*named, demand.basis, demand.basis_a, *figures, row.agreed_by))
    carried = ("Capability (A)", "Set by") if by_capability else ("Supported (A)",)
    columns = ("Circuit", "Station", "kV", "Relay", "Criterion", "Basis", "Basis (A)", *carried, "Agreed by")
    return ReportTable(f"{clause}: {what}", " ".join(texts), columns, sorted(rows, key=lambda row: (row[0], row[3])))
