"""Has a standard judge a relay, adds what the audit itself could not settle, and reaches the verdict."""

from collections.abc import Iterable, Sequence

from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Finding, Verdict, doubt_finding, settled
from relaylint.model.ruleset import Scope, Severity
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.standard import OtherRelays
from relaylint.model.words import BITS_HEADING, group_list

from .cases import AuditContext, Prepared, absent_outputs, remembering_builds
from .copies import with_copies
from .groups import ALL_GROUPS, groups_not_judged, how_to_name, named_but_absent

_RANK = {Severity.ERROR: 0, Severity.WARNING: 1, Severity.NOTE: 2}


def assess(prepared: Prepared, circuit: OtherRelays, context: AuditContext) -> Assessment:
    _, case, choice, copies = prepared
    relay, row = case.relay, case.blank.facility
    if not relay.protective:
        return case.blank._replace(scope=Scope(False, "the device has no function that responds to load"))
    case = case._replace(relay=remembering_builds(relay))
    result = context.standard.assess(case, circuit)
    about_row = map(case.facility.cited, (*named_but_absent(relay, case.facility), *absent_outputs(case)))
    doubts = [*relay.doubts, *about_row, *([] if row else [_no_row(prepared, context)])]
    not_judged = groups_not_judged(relay, row, choice, case.adjustments)
    findings = [*result.findings, *(doubt_finding(doubt, relay.path) for doubt in doubts), *not_judged]
    if row and (row.joined or row.doubts or row.remarks or row.hints):
        from .joined_row import with_sources

        findings = list(with_sources(findings, row, result.scope))
    if not result.applies:  # A relay that is out of scope needs no rating.
        findings = [one for one in findings if one.rule != Cause.MISSING_DATA or one.groups]
    in_first = {(one.rule, one.element) for one in findings if set(choice.numbers[:1]).intersection(one.groups)}
    findings = _merged(findings)
    if any(finding.suggestions for finding in findings):
        from .proving import proven

        findings = proven(findings, case, circuit, context)
    findings = [with_copies(finding, copies) for finding in findings] if copies else findings
    findings = [_finished(finding, prepared, result.scope, context, in_first) for finding in findings]
    result = settled(result, tuple(sorted(findings, key=lambda one: _RANK[one.severity])))

    def completed(one: Assessment) -> Assessment:
        if one.verdict is Verdict.UNDETERMINED and (one.may_trip_lower or any(gap.undetermined for gap in not_judged)):
            one = one._replace(limit=None, limited_by="")
        standards = tuple(map(completed, one.standards))
        chosen = one.chosen_groups._replace(numbers=tuple(choice.numbers), basis=choice.basis)
        return one._replace(chosen_groups=chosen, standards=standards)

    return completed(result)


def _no_row(prepared: Prepared, context: AuditContext) -> Doubt:
    if context.table:
        remedy = f"Add a row with `file` {prepared.name.file}; `relaylint init` does that."
        return Doubt(Cause.MISSING_FACILITY, f"{prepared.name.id} has no row in {context.table}", remedy)
    remedy = "Give --kv with --rating-a or --rating-mva, or run `relaylint init` to start a facilities table."
    return Doubt(Cause.MISSING_FACILITY, f"no rating is known for {prepared.name.id}", remedy)


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """Findings that differ only in their group, and in that group's files, become one."""
    alike: dict[object, list[Finding]] = {}
    for finding in findings:
        changes = [(change.setting.key, change.text) for one in finding.suggestions for change in one.changes]
        value = finding.setting.text if finding.setting else ""
        key = (finding.rule, finding.severity, finding.element, finding.message, value, *changes)
        alike.setdefault(key, []).append(finding)
    return [_joined(same) for same in alike.values()]


def _joined(findings: Sequence[Finding]) -> Finding:
    """The first finding, for the groups of all. Each of its changes learns where its setting stands in each group."""
    places: dict[str, dict[int, Setting]] = {}
    for finding in findings:
        for change in (change for one in finding.suggestions for change in (*one.changes, *one.with_margin)):
            places.setdefault(change.setting.key, {}).update(dict.fromkeys(finding.groups, change.setting))

    def placed(changes: Sequence[Change]) -> tuple[Change, ...]:
        return tuple(one._replace(in_groups=tuple(sorted(places[one.setting.key].items()))) for one in changes)

    suggestions = tuple(
        one._replace(changes=placed(one.changes), with_margin=placed(one.with_margin))
        for one in findings[0].suggestions
    )
    groups = tuple(sorted({number for finding in findings for number in finding.groups}))
    rulesets = tuple(dict.fromkeys(name for finding in findings for name in finding.rulesets))
    return findings[0]._replace(groups=groups, suggestions=suggestions, rulesets=rulesets)


def _finished(
    finding: Finding, prepared: Prepared, scope: Scope | None, context: AuditContext, in_first: set[tuple[str, str]]
) -> Finding:
    severity = finding.graded_by(context.ruleset).severity
    notes, advice = finding.notes, finding.advice
    if finding.is_violation and severity is not Severity.ERROR and (scope is None or scope.applies):
        finding = finding._replace(leniency=finding.leniency._replace(lowered=True))
    elif finding.is_violation and scope and not scope.applies:
        finding = finding._replace(leniency=finding.leniency._replace(out_of_scope=scope.reason))
    if severity is Severity.ERROR and scope and not scope.applies and not finding.undetermined:
        severity, notes = Severity.WARNING, (*notes, f"only a warning: {scope.reason}")
    row = prepared.case.blank.facility
    is_spare = (
        prepared.groups.basis == ALL_GROUPS and finding.groups and (finding.rule, finding.element) not in in_first
    )
    if is_spare and (others := [number for number in prepared.groups.numbers if number not in finding.groups]):
        advice = (*advice, f"if {group_list(finding.groups)} can never be in service, {how_to_name(others, row)}")
    if finding.rule == Cause.MISSING_DATA and not context.table:
        advice = (*advice, "`relaylint init` starts a facilities table, which then takes the place of --kv")
    if any(BITS_HEADING in line for line in (*notes, *advice)):
        notes, advice = (tuple(_for_this_relay(line, prepared, context) for line in lines) for lines in (notes, advice))
        if context.config.source is None:
            folder = "beside the facilities table" if context.table else "beside the export, or name it with --config"
            advice = (*advice, f"there is no relaylint.toml yet: create it {folder}")
    path = finding.path or prepared.case.relay.path
    return finding._replace(
        relay=prepared.name.id, inside=prepared.name.inside, path=path, severity=severity, notes=notes, advice=advice
    )


def _for_this_relay(remark: str, prepared: Prepared, context: AuditContext) -> str:
    """A `[[bits]]` entry that names no relay would hold for the whole fleet."""
    if BITS_HEADING not in remark:
        return remark
    import glob
    import json

    name = prepared.name
    pattern = name.id
    if not (context.config.source or context.table):  # Ids will start from wherever the user puts the file.
        pattern = "*" + glob.escape(name._replace(file=name.file.rpartition("/")[2]).id)
    return remark.replace(BITS_HEADING, f"{BITS_HEADING}relay = {json.dumps(pattern, ensure_ascii=False)}\n")
