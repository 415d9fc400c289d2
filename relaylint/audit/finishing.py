"""Finishes a relay's findings: their severity, their relay, and the advice that depends on the user's project."""

from collections.abc import Iterator, Sequence

from relaylint.model.questions import Sharing
from relaylint.model.results import Finding
from relaylint.model.ruleset import Ruleset, Scope, Severity
from relaylint.model.settings import Cause
from relaylint.model.words import group_list

from .cases import AuditContext, Prepared
from .copies import with_copies
from .groups import how_to_name

_RANK = {Severity.ERROR: 0, Severity.WARNING: 1, Severity.NOTE: 2}


def finished(
    findings: Sequence[Finding], prepared: Prepared, scope: Scope | None, context: AuditContext
) -> tuple[Finding, ...]:
    """The findings as they are reported, errors first."""
    first_group = set(prepared.groups.numbers[:1])
    in_first_group = {(found.rule, found.element) for found in findings if first_group.intersection(found.groups)}
    results = []
    for finding in findings:
        if prepared.copies:
            finding = with_copies(finding, prepared.copies)
        finding = _graded(finding, scope, context.ruleset)
        advice = list(finding.advice)
        if (finding.rule, finding.element) not in in_first_group:
            advice += _spare_group_advice(finding, prepared)
        if finding.rule == Cause.MISSING_DATA and not context.table:
            advice.append("`relaylint init` starts a facilities table, which then takes the place of --kv")
        finding = finding._replace(
            relay=prepared.name.id,
            inside=prepared.name.inside,
            path=finding.path or prepared.case.relay.path,
            advice=tuple(advice),
        )
        results.append(finding)
    results = _with_questions(results, prepared)
    return tuple(sorted(results, key=lambda finding: _RANK[finding.severity]))


def _graded(finding: Finding, scope: Scope | None, ruleset: Ruleset) -> Finding:
    """The finding with its configured severity. On a relay that is out of scope, an error is only a warning."""
    graded = finding.graded_by(ruleset)
    if scope is None or scope.applies:
        if finding.is_violation and graded.severity is not Severity.ERROR:
            return graded._replace(leniency=graded.leniency._replace(lowered=True))
        return graded
    if finding.is_violation:
        graded = graded._replace(leniency=graded.leniency._replace(out_of_scope=scope.reason))
    if graded.is_violation:
        return graded._replace(severity=Severity.WARNING, notes=(*graded.notes, f"only a warning: {scope.reason}"))
    return graded


def _spare_group_advice(finding: Finding, prepared: Prepared) -> Iterator[str]:
    """How to leave out a group that may be a spare, where all groups count only because none is named."""
    others = [number for number in prepared.groups.numbers if number not in finding.groups]
    if prepared.groups.is_for_want_of_facts and finding.groups and others:
        how = how_to_name(others, prepared.case.blank.facility)
        yield f"if {group_list(finding.groups)} can never be in service, {how}"


def _with_questions(findings: list[Finding], prepared: Prepared) -> list[Finding]:
    """Adds what only the whole relay shows: whether groups look unused, and how its logic uses a bit."""
    if not prepared.groups.named and any(_may_rest_on_groups(finding, prepared) for finding in findings):
        from .groups_question import with_groups_question

        findings = with_groups_question(findings, prepared)
    if not any(finding.questions for finding in findings):
        return findings
    from .bit_uses import BitUses

    uses = BitUses(prepared.case)
    results = []
    for finding in findings:
        questions = list(finding.questions)
        for index, question in enumerate(questions):
            if question.sharing is Sharing.LIKE_RELAYS:
                questions[index] = uses.described(question)
        results.append(finding._replace(questions=tuple(questions)))
    return results


def _may_rest_on_groups(finding: Finding, prepared: Prepared) -> bool:
    """A finding that stands in every group remains whichever are left out."""
    if finding.rule == Cause.GROUP_NOT_JUDGED:
        return finding.undetermined
    is_in_some_groups = 0 < len(finding.groups) < len(prepared.groups.numbers)
    return is_in_some_groups and (finding.is_violation or finding.undetermined)
