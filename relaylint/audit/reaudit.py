"""Assessing a relay and its circuit again with changed settings, under every standard that applies."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.standard import Case, OtherRelays

from .cases import AuditContext

Texts = Mapping[int, Mapping[str, str]]
"""For each setting group that changes: new values by upper-case `Setting.key`."""


class Effect(NamedTuple):
    """What some changes do. Each finding has its configured severity, and its relay's id."""

    findings: Sequence[Finding]
    """All that the relay then has in the groups that were assessed again."""
    new_errors: Sequence[Finding]
    """Violations and undetermined findings that the relay or its circuit did not have before."""
    new_warnings: Sequence[Finding]


class Reaudit:
    def __init__(self, case: Case, circuit: OtherRelays, context: AuditContext, before: Iterable[Finding]) -> None:
        """`before` is what the standards found with the settings as they are."""
        self._case, self._circuit, self._context = case, circuit, context
        self._before = {case.id: _subjects(self._graded(before, case))}

    def _changed(self, texts: Texts) -> Case:
        """The relay with the groups that change. A circuit is judged as a whole, so there the others stay too."""
        case = self._case
        groups = dict(case.groups) if self._circuit.cases else {}
        groups.update((number, case.rebuilt(number, own)) for number, own in texts.items())
        return case._replace(groups=groups, changed=texts)

    def effect(self, texts: Texts, advised: frozenset[str] = frozenset()) -> Effect:
        """Only the rules in `advised` make suggestions."""
        changed = self._changed(texts)
        own = self._assessed(changed, self._circuit.cases, advised)
        new = [one for one in own if _is_new(one, self._before[changed.id])]
        for other in self._circuit.cases:
            rest = [one for one in self._circuit.cases if one is not other]
            after = self._assessed(other, [changed, *rest])
            if after and other.id not in self._before:
                self._before[other.id] = _subjects(self._assessed(other, [self._case, *rest]))
            new += (one for one in after if _is_new(one, self._before[other.id]))
        return Effect(
            own,
            [one for one in new if one.severity is Severity.ERROR or one.undetermined],
            [one for one in new if one.severity is Severity.WARNING and not one.undetermined],
        )

    def _assessed(self, case: Case, others: Sequence[Case], advised: frozenset[str] = frozenset()) -> list[Finding]:
        case = case._replace(adjustments=case.adjustments._replace(described=False), advised=advised)
        result = self._context.standard.assess(case, self._circuit._replace(cases=others))
        return self._graded(result.findings, case)

    def _graded(self, findings: Iterable[Finding], case: Case) -> list[Finding]:
        return [one.graded_by(self._context.ruleset)._replace(relay=case.id) for one in findings]


def _subjects_of(finding: Finding) -> Iterator[object]:
    """What a finding is about, without the figures that a change moves."""
    subject = finding.element or (finding.setting.key if finding.setting else "")
    return ((finding.rule, finding.severity, subject, number) for number in finding.groups or (None,))


def _subjects(findings: Iterable[Finding]) -> set[object]:
    return {subject for finding in findings for subject in _subjects_of(finding)}


def _is_new(finding: Finding, before: set[object]) -> bool:
    return not before.issuperset(_subjects_of(finding))
