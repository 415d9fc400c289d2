"""Finishes a relay's findings: their severity, their relay, and the advice that depends on the user's project."""

from collections.abc import Iterator, Sequence

from relaylint.model.results import Finding
from relaylint.model.ruleset import Ruleset, Scope, Severity
from relaylint.model.settings import Cause
from relaylint.model.words import BITS_HEADING, group_list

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
            advice=tuple(_with_bits_entries(advice, prepared, context)),
        )
        results.append(finding)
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


def _with_bits_entries(advice: Sequence[str], prepared: Prepared, context: AuditContext) -> list[str]:
    """Names the relay in each `[[bits]]` entry, which would otherwise hold for the whole fleet."""
    if not any(BITS_HEADING in line for line in advice):
        return list(advice)
    heading = f"{BITS_HEADING}relay = {_relay_pattern(prepared, context)}\n"
    lines = [line.replace(BITS_HEADING, heading) for line in advice]
    if context.config.source is None:
        folder = "beside the facilities table" if context.table else "beside the export, or name it with --config"
        lines.append(f"there is no relaylint.toml yet: create it {folder}")
    return lines


def _relay_pattern(prepared: Prepared, context: AuditContext) -> str:
    """The relay's name in the configuration, quoted for TOML."""
    import glob
    import json

    name = prepared.name
    pattern = name.id
    if not (context.config.source or context.table):  # Ids will start from wherever the user puts the file.
        pattern = "*" + glob.escape(name._replace(file=name.file.rpartition("/")[2]).id)
    return json.dumps(pattern, ensure_ascii=False)
