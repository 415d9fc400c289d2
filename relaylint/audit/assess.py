"""Takes one relay through the stages of an audit: its inputs, the standards' verdicts, and then advice."""

from collections import Counter
from collections.abc import Iterable, Sequence

from relaylint.model.questions import Question, in_service_question
from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Finding, Verdict, doubt_finding, settled
from relaylint.model.ruleset import Scope
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.standard import AdviceRequests, Case, OtherRelays, RecentWork

from .bad_cells import stopped_by_bad_cells
from .cases import AuditContext, Prepared, absent_outputs
from .copies import with_copied_figures
from .finishing import finished
from .groups import GroupChoice, groups_not_judged, named_but_absent


def assess(prepared: Prepared, circuit: OtherRelays, context: AuditContext) -> Assessment:
    case = prepared.case
    if not case.relay.protective:
        return case.blank._replace(scope=Scope(False, "the device has no function that responds to load"))
    if case.facility.cell_problems:
        return stopped_by_bad_cells(case.blank)
    requests, recent = AdviceRequests(), RecentWork()
    if context.advice or context.keeps_findings_apart:
        case = case._replace(advice_requests=requests, recent=recent)
    result = context.standard.assess(case, circuit)
    findings = _advised(result.findings, requests, context)
    not_judged = groups_not_judged(case.relay, case.blank.facility, prepared.groups, case.adjustments)
    findings += [doubt_finding(doubt, case.relay.path) for doubt in _doubts(prepared, context)]
    findings = _with_row_sources([*findings, *not_judged], case, result, context)
    if case.facility.rivals:
        from .rival_ratings import rival_findings

        findings += rival_findings(case, circuit, result, context)
    findings = _merged(findings)
    if context.advice:
        findings = _proven(findings, case, circuit, context)
    else:
        findings = [finding._replace(suggestions=()) for finding in findings]
    # These hold groups that refer back to the case. Emptied now, they are freed without the garbage collector.
    requests.clear()
    recent.clear()
    result = settled(result, finished(findings, prepared, result.scope, context))
    if context.detail and prepared.copies:
        result = with_copied_figures(result, prepared.copies)
    lacks_a_group = any(finding.undetermined for finding in not_judged)
    return _with_groups(result, prepared.groups, lacks_a_group)


def _doubts(prepared: Prepared, context: AuditContext) -> list[Doubt]:
    """What keeps the relay from being judged under any standard."""
    case = prepared.case
    about_row = [*named_but_absent(case.relay, case.facility), *absent_outputs(case)]
    doubts = [*case.relay.doubts, *map(case.facility.cited, about_row)]
    if not case.blank.facility:
        doubts.append(_no_row(prepared, context))
    return doubts


def _no_row(prepared: Prepared, context: AuditContext) -> Doubt:
    if context.table:
        message = f"{prepared.name.id} has no row in {context.table}"
        remedy = (
            "Say whether it is in service: `relaylint questions` asks. `relaylint init` adds rows for many at once."
        )
        return Doubt(Cause.MISSING_FACILITY, message, remedy, questions=(in_service_question(prepared.name.id),))
    remedy = "Give --kv with --rating-a or --rating-mva, or run `relaylint init` to start a facilities table."
    return Doubt(Cause.MISSING_FACILITY, f"no rating is known for {prepared.name.id}", remedy)


def _with_row_sources(findings: list[Finding], case: Case, result: Assessment, context: AuditContext) -> list[Finding]:
    """Adds what the ratings sources say. A relay that is out of scope needs no rating, so it is not asked for one."""
    row = case.blank.facility
    if row and (row.joined or row.doubts or row.remarks or row.hints):
        from .joined_row import with_sources, without_settled_remarks

        row = without_settled_remarks(row, case.id, context.config.answers)
        findings = list(with_sources(findings, case.id, row, result.scope))
    if result.applies:
        return findings
    return [finding for finding in findings if finding.rule != Cause.MISSING_DATA or finding.groups]


def _advised(findings: Sequence[Finding], requests: AdviceRequests, context: AuditContext) -> list[Finding]:
    """Where no advice is wanted, only findings that would otherwise merge get it, since it may tell them apart."""
    if context.advice:
        return [requests.advised(finding) for finding in findings]
    counts = Counter(map(_likeness, findings))
    return [requests.advised(finding) if counts[_likeness(finding)] > 1 else finding for finding in findings]


def _likeness(finding: Finding) -> tuple[object, ...]:
    """What findings must share in order to merge, besides their suggestions."""
    value = finding.setting.text if finding.setting else ""
    return finding.rule, finding.severity, finding.element, finding.message, value


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """Findings that differ only in their group, and in that group's files, become one."""
    alike: dict[object, list[Finding]] = {}
    for finding in findings:
        facts = list(_likeness(finding))
        for suggestion in finding.suggestions:
            facts += [(change.setting.key, change.text) for change in suggestion.changes]
        alike.setdefault(tuple(facts), []).append(finding)
    return [_joined(same) for same in alike.values()]


def _joined(findings: Sequence[Finding]) -> Finding:
    """The first finding, for the groups of all. Each of its changes learns where its setting stands in each group."""
    groups: set[int] = set()
    rulesets: list[str] = []
    questions: list[Question] = []
    places: dict[str, dict[int, Setting]] = {}
    for finding in findings:
        groups.update(finding.groups)
        rulesets += finding.rulesets
        questions += finding.questions
        for suggestion in finding.suggestions:
            for change in (*suggestion.changes, *suggestion.with_margin):
                places.setdefault(change.setting.key, {}).update(dict.fromkeys(finding.groups, change.setting))

    def placed(change: Change) -> Change:
        return change._replace(in_groups=tuple(sorted(places[change.setting.key].items())))

    return findings[0]._replace(
        groups=tuple(sorted(groups)),
        suggestions=tuple(suggestion.with_each_change(placed) for suggestion in findings[0].suggestions),
        rulesets=tuple(dict.fromkeys(rulesets)),
        questions=tuple(dict.fromkeys(questions)),
    )


def _proven(findings: list[Finding], case: Case, circuit: OtherRelays, context: AuditContext) -> list[Finding]:
    if not any(finding.suggestions for finding in findings):
        return findings
    from relaylint.advice.proving import proven
    from relaylint.advice.reaudit import Reaudit

    return proven(findings, case, Reaudit(case, circuit, context.standard, context.ruleset, findings))


def _with_groups(result: Assessment, choice: GroupChoice, lacks_a_group: bool) -> Assessment:
    """Names the groups that were judged. An undetermined relay that may trip lower than was found states no limit."""
    if result.verdict is Verdict.UNDETERMINED and (result.may_trip_lower or lacks_a_group):
        result = result._replace(limit=None, limited_by="")
    return result._replace(
        chosen_groups=result.chosen_groups._replace(numbers=tuple(choice.numbers), basis=choice.basis),
        standards=tuple(_with_groups(part, choice, lacks_a_group) for part in result.standards),
    )
