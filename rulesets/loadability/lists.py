"""The lists that the loadability rulesets ask for, as plain tables."""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import itemgetter

from relaylint.model.figures import GroupResult, Limit
from relaylint.model.results import Assessment, Audit, Finding, Verdict
from relaylint.model.standard import Cell, ReportTable
from relaylint.model.words import group_list

from .columns import LoadabilityRow
from .duties import AGREEMENT, has_agreement, is_list_overdue, next_list_due
from .forms import forms
from .parameters import LoadabilityRuleset, Method
from .rules import psb_outer_zone


def report_tables(audit: Audit, ruleset: LoadabilityRuleset, today: date) -> Iterator[ReportTable]:
    in_scope = [relay for relay in audit.relays if relay.verdict is not Verdict.NOT_APPLICABLE]
    if ruleset.method is Method.EXCEPTIONS:
        yield from forms(audit.config.owner, ruleset, in_scope, today)
    elif ruleset.method is Method.CRITERIA:
        if ruleset.swing_blocking_required:
            yield _swing_blocking_table(in_scope)
        subject = "circuits whose rating is a calculated capability"
        yield _duty_table(in_scope, "R3", subject, today, by_capability=True)
        yield _duty_table(in_scope, "R4", "circuits on a 15-minute rating", today)
        yield _duty_table(in_scope, "R5", "long lines", today, by_capability=True)


def _swing_blocking_table(relays: Sequence[Assessment]) -> ReportTable:
    rows = []
    for relay in relays:
        for group in relay.groups:
            for result in group.elements:
                if result.element.key == group.outer_swing_zone:
                    rows.append(_swing_blocking_row(relay, group, result.limit))
    note = "Swing blocking must let faults trip at the required load. Relays with no swing zones are not listed."
    columns = ("Circuit", "Station", "Relay", "Groups", "Outer zone entered (A)", "Required (A)", "Met", "Why")
    return ReportTable("R2: out-of-step blocking", note, columns, rows)


def _swing_blocking_row(relay: Assessment, group: GroupResult, outer_limit: Limit | None) -> tuple[Cell, ...]:
    finding = _outer_zone_finding(relay, group)
    if finding and (finding.is_violation or finding.is_waived):
        is_met = "no"
    elif relay.verdict is Verdict.UNDETERMINED:
        is_met = "not known"
    else:
        is_met = "yes"
    why = finding.notes[0] if finding else "the required load does not enter the outer zone"
    currents_a = (outer_limit.amperes, outer_limit.required_a) if outer_limit else (None, None)
    return relay.row.circuit, relay.row.station, relay.id, group_list(group.numbers), *currents_a, is_met, why


def _outer_zone_finding(relay: Assessment, group: GroupResult) -> Finding | None:
    for finding in relay.findings:
        if finding.rule == psb_outer_zone.NAME and group.numbers[0] in finding.groups:
            return finding
    return None


def _duty_table(
    relays: Sequence[Assessment], clause: str, subject: str, today: date, by_capability: bool = False
) -> ReportTable:
    """Lists the relays whose criterion puts a duty on the owner under one clause of PRC-023."""
    rows, duty_texts = [], []
    for relay in relays:
        requirement = relay.requirement
        if not requirement:
            continue
        for duty in requirement.duties:
            if duty.requirement != clause:
                continue
            duty_texts.append(f"The owner must {duty.text}.")
            row, demand = LoadabilityRow.of(relay.row), requirement.forward
            names = (row.circuit, row.station, row.kv, relay.id, requirement.criterion)
            carried = _capability_cells(relay) if by_capability else _supported_cells(relay)
            record = _agreement_cells(row) if clause == AGREEMENT else _yearly_list_cells(row, today)
            rows.append((*names, demand.basis, demand.basis_a, *carried, *record))
    carried_columns = ("Capability (A)", "Set by") if by_capability else ("Supported (A)",)
    record_columns = ("Agreed by", "Agreed on") if clause == AGREEMENT else ("Last listed", "Next due")
    name_columns = ("Circuit", "Station", "kV", "Relay", "Criterion")
    columns = (*name_columns, "Basis", "Basis (A)", *carried_columns, *record_columns, "Record")
    rows.sort(key=itemgetter(columns.index("Circuit"), columns.index("Relay")))
    return ReportTable(f"{clause}: {subject}", " ".join(dict.fromkeys(duty_texts)), columns, rows)


def _agreement_cells(row: LoadabilityRow) -> tuple[Cell, ...]:
    return row.agreed_by, row.agreed_on, "recorded" if has_agreement(row) else "not recorded"


def _yearly_list_cells(row: LoadabilityRow, today: date) -> tuple[Cell, ...]:
    if row.listed_on is None:
        return None, None, "not recorded"
    return row.listed_on, next_list_due(row.listed_on), "overdue" if is_list_overdue(row, today) else "up to date"


def _capability_cells(relay: Assessment) -> tuple[Cell, ...]:
    capability = relay.capability
    if capability is None:
        return None, "no element is known to trip on load"
    if capability.is_upper_bound:
        return None, capability.described
    return capability.amperes, f"{capability.element} of {capability.relay}"


def _supported_cells(relay: Assessment) -> tuple[Cell, ...]:
    return (relay.limit.supported_a if relay.limit else None,)
