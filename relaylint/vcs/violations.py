"""Following each violation through a change, whether or not it counts against its relay afterwards."""

from collections.abc import Iterator, Mapping
from enum import StrEnum

from relaylint.advice.worsening import Trend, predecessors, trend_of, violates
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding, WaiverKind


class Course(StrEnum):
    """What a change does to a violation, as `diff` prints it."""

    NEW = "new"
    WORSE = "worse"
    REMAINS = "remaining"


class TrackedViolation(NamedTuple):
    finding: Finding
    course: Course
    excuse: str
    """Why it does not fail its relay; empty if it does."""


class Unjudged(NamedTuple):
    """Violations in a relay, standard or group that the change takes out of the audit."""

    findings: tuple[Finding, ...]
    cause: str


def violations_of(relay: Assessment | None) -> list[Finding]:
    """A relay's violations, with those that are excused."""
    return [finding for finding in relay.findings if violates(finding)] if relay else []


def track_violations(
    before: Assessment | None, after: Assessment | None, graded_in: Mapping[str, str], unjudged: Unjudged | None
) -> Iterator[TrackedViolation]:
    """The violations that are new or worse, and those that the change excuses."""
    earlier = violations_of(before)
    same_model = before is None or after is None or before.device.model == after.device.model
    with_excuses = [(finding, _excuse(finding, graded_in)) for finding in violations_of(after)]
    if unjudged:
        with_excuses += [(finding, unjudged.cause) for finding in unjudged.findings]
    for finding, excuse in with_excuses:
        trend = trend_of(finding, earlier, same_model)
        if trend is Trend.NEW:
            yield TrackedViolation(finding, Course.NEW, excuse)
        elif trend is not Trend.NO_WORSE:
            yield TrackedViolation(finding, Course.WORSE, excuse)
        elif excuse and _is_newly_excused(finding, predecessors(finding, earlier, same_model)):
            yield TrackedViolation(finding, Course.REMAINS, excuse)


def _is_newly_excused(finding: Finding, earlier: list[Finding]) -> bool:
    """Whether the violation counted before the change, or was excused in another way."""
    return any(old.is_violation or _how_excused(old) != _how_excused(finding) for old in earlier)


def _how_excused(finding: Finding) -> tuple[WaiverKind | None, bool, bool]:
    leniency = finding.leniency
    waiver_kind = leniency.waiver.kind if leniency.waiver else None
    return waiver_kind, leniency.lowered, bool(leniency.out_of_scope)


def _excuse(finding: Finding, graded_in: Mapping[str, str]) -> str:
    if waiver := finding.leniency.waiver:
        place = f"{waiver.path}:{waiver.line}"
        return f"in the baseline ({place})" if waiver.kind is WaiverKind.BASELINE else f"waived by {place}"
    if finding.leniency.out_of_scope:
        return f"out of scope: {finding.leniency.out_of_scope}"
    if finding.leniency.lowered:
        return f"lowered to {finding.severity} by `severities` in {graded_in.get(finding.rule, 'the ruleset')}"
    return ""


def severity_files(audit: Audit) -> dict[str, str]:
    """The file that sets each rule's severity. The configuration overrides a ruleset."""
    files: dict[str, str] = {}
    for ruleset in audit.rulesets:
        if ruleset.source:
            files.update(dict.fromkeys(ruleset.severities, ruleset.source.path))
    if audit.config.source:
        files.update(dict.fromkeys(audit.config.severities or {}, audit.config.source.path))
    return files
