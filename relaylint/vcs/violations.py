"""Following each violation through a change, whether or not it counts against its relay afterwards."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from relaylint.files.reading import decode
from relaylint.model.results import Assessment, Audit, Finding, WaiverKind


class Difference(NamedTuple):
    name: str
    groups: tuple[int, ...]
    """Empty for a value of the facilities table, of a ratings source or of the configuration."""
    before: str | None
    after: str | None
    """None where the value is absent or does not matter."""


class Course(StrEnum):
    NEW = "new"
    WORSE = "worse"
    REMAINS = "remaining"


class TrackedViolation(NamedTuple):
    finding: Finding
    course: Course
    excuse: str
    """Why it does not fail its relay; empty if it does."""


class Unjudged(NamedTuple):
    """Violations that the audit no longer comes to."""

    findings: tuple[Finding, ...]
    cause: str


def is_violation(finding: Finding) -> bool:
    return (
        finding.is_violation
        or bool(finding.leniency.waiver)
        or finding.leniency.lowered
        or bool(finding.leniency.out_of_scope)
    )


def violations(
    before: Assessment | None, after: Assessment | None, graded: Mapping[str, str], unjudged: Unjudged | None
) -> Iterator[TrackedViolation]:
    """Those that are new or worse, and those that the change excuses."""
    earlier = [one for one in before.findings if is_violation(one)] if before else []
    same_model = after is None or (before is not None and before.device.model == after.device.model)
    now = [(one, _excuse(one, graded)) for one in after.findings if is_violation(one)] if after else []
    now += [(one, unjudged.cause) for one in unjudged.findings] if unjudged else []
    for finding, excuse in now:
        alike = [one for one in earlier if _is_about_the_same(one, finding, same_model)]
        if not is_covered(finding, alike, same_model):
            yield TrackedViolation(finding, Course.WORSE if alike else Course.NEW, excuse)
        elif excuse and any(one.is_violation or _how_excused(one) != _how_excused(finding) for one in alike):
            yield TrackedViolation(finding, Course.REMAINS, excuse)


def _how_excused(finding: Finding) -> object:
    return (
        finding.leniency.waiver and finding.leniency.waiver.kind,
        finding.leniency.lowered,
        bool(finding.leniency.out_of_scope),
    )


def _excuse(finding: Finding, graded: Mapping[str, str]) -> str:
    if waiver := finding.leniency.waiver:
        place = f"{waiver.path}:{waiver.line}"
        return f"in the baseline ({place})" if waiver.kind is WaiverKind.BASELINE else f"waived by {place}"
    if finding.leniency.out_of_scope:
        return f"out of scope: {finding.leniency.out_of_scope}"
    if finding.leniency.lowered:
        return f"lowered to {finding.severity} by `severities` in {graded.get(finding.rule, 'the ruleset')}"
    return ""


def _is_about_the_same(earlier: Finding, finding: Finding, same_model: bool) -> bool:
    """Makers name their elements differently, so across models only the rule and the figures compare."""
    return earlier.rule == finding.rule and (not same_model or earlier.element == finding.element)


def is_covered(finding: Finding, earlier: Sequence[Finding], same_model: bool) -> bool:
    """Whether earlier findings were at least as bad, in each of its groups."""
    alike = [one for one in earlier if _is_about_the_same(one, finding, same_model) and _is_no_better(one, finding)]
    covered = {number for one in alike for number in one.groups}
    return bool(alike) and (not same_model or covered.issuperset(finding.groups))


def _is_no_better(earlier: Finding, finding: Finding) -> bool:
    if earlier.margin and finding.margin:
        return earlier.margin.ratio <= finding.margin.ratio * (1 + 1e-6)
    if finding.undetermined:
        return finding.setting is None or earlier.message == finding.message
    return earlier.waiver_terms.state == finding.waiver_terms.state


def graded_in(audit: Audit) -> dict[str, str]:
    """The file that sets each rule's severity."""
    config = audit.config
    given = [*((one.severities, one.source) for one in audit.rulesets), (config.severities or {}, config.source)]
    return {rule: source.path for severities, source in given if source for rule in severities}


def configured_differences(before: Audit, after: Audit) -> tuple[Difference, ...]:
    """What differs in the configuration and in a company's rulesets."""
    old, new = (
        {
            f"{source.path}: {key}": text
            for source in filter(None, (audit.config.source, *(one.source for one in audit.rulesets)))
            for key, text in _flattened(tomllib.loads(decode(source.content)), "")
        }
        for audit in (before, after)
    )
    return tuple(
        Difference(key, (), old.get(key), new.get(key)) for key in {**old, **new} if old.get(key) != new.get(key)
    )


def _flattened(value: object, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, member in value.items():
            yield from _flattened(member, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, member in enumerate(value, 1):
            yield from _flattened(member, f"{key}[{number}]")
    elif key != "version" and not key.startswith("owner."):
        yield key, " ".join(map(str, value)) if isinstance(value, list) else str(value)
