"""Judges a relay and its circuit again with changed settings, under every standard that applies."""

from collections.abc import Iterable, Sequence

from relaylint.model.records import NamedTuple
from relaylint.model.results import Finding
from relaylint.model.ruleset import Ruleset, Severity
from relaylint.model.standard import AdviceRequests, Case, Judge, NewValues, OtherRelays, RecentWork

from .worsening import Trend, trend_of


class Effect(NamedTuple):
    """What some changes do. Each finding has its configured severity and its relay's id."""

    findings: Sequence[Finding]
    """All that the relay then has in the groups that were judged again."""
    new_errors: Sequence[Finding]
    """Violations and undetermined findings that the relay or its circuit did not have before."""
    new_warnings: Sequence[Finding]
    """New warnings, and new notes that tell of weaker protection."""


class _EarlierFindings:
    """One relay's findings with its settings as they are."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self._by_element: dict[tuple[str, str], list[Finding]] = {}
        for finding in findings:
            self._by_element.setdefault((finding.rule, finding.element), []).append(finding)

    def lack(self, finding: Finding) -> bool:
        """Whether a finding is new in some group. One that only moves is no caveat: the user knows of it already."""
        earlier = self._by_element.get((finding.rule, finding.element), ())
        return trend_of(finding, earlier) in (Trend.NEW, Trend.SPREAD)


class Reaudit:
    def __init__(
        self, case: Case, circuit: OtherRelays, judge: Judge, ruleset: Ruleset, findings: Iterable[Finding]
    ) -> None:
        """`findings` are the relay's with the settings as they are, and `ruleset` has the configured severities."""
        self._case = case.as_trial()
        self._circuit = circuit
        self._others = [other.as_trial()._replace(recent=RecentWork()) for other in circuit.cases]
        self._judge = judge
        self._ruleset = ruleset
        self._earlier = {case.id: _EarlierFindings(self._graded(findings, case))}

    def effect(self, values: NewValues, advice_requests: AdviceRequests | None = None) -> Effect:
        """Only the groups that change are judged again, unless the verdict depends on the rest of the circuit.

        `advice_requests` collects the advice that the relay's own findings can be given.
        """
        changed = self._case.with_changes(values, keeps_other_groups=bool(self._others))
        own = self._findings(changed._replace(advice_requests=advice_requests), self._others)
        new = [finding for finding in own if self._earlier[changed.id].lack(finding)]
        for other in self._others:
            new += self._new_in(other, changed)
        errors = [finding for finding in new if finding.severity is Severity.ERROR or finding.undetermined]
        warnings = [finding for finding in new if finding.is_cost and finding not in errors]
        return Effect(own, errors, warnings)

    def _new_in(self, other: Case, changed: Case) -> list[Finding]:
        """What the changes raise in another relay of the circuit."""
        rest = [case for case in self._others if case is not other]
        findings = self._findings(other, [changed, *rest])
        if findings and other.id not in self._earlier:
            self._earlier[other.id] = _EarlierFindings(self._findings(other, [self._case, *rest]))
        return [finding for finding in findings if self._earlier[other.id].lack(finding)]

    def _findings(self, case: Case, others: Sequence[Case]) -> list[Finding]:
        assessment = self._judge.assess(case, self._circuit._replace(cases=others))
        return self._graded(assessment.findings, case)

    def _graded(self, findings: Iterable[Finding], case: Case) -> list[Finding]:
        return [finding.graded_by(self._ruleset)._replace(relay=case.id) for finding in findings]
