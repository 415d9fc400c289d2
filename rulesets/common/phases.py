"""One threshold that is compared with each phase gives one finding, and not three."""

from collections.abc import Iterable, Iterator, Sequence

from relaylint.model.figures import Label
from relaylint.model.remedies import Change
from relaylint.model.results import Advice, Finding, Suggestion, WaiverTerms
from relaylint.model.standard import AdviceRequests, Case
from relaylint.model.words import listed

from .judged import JudgedGroup


def one_for_all_phases(findings: Iterable[Finding], groups: Sequence[JudgedGroup], case: Case) -> list[Finding]:
    thresholds: dict[object, str] = {}
    for judged in groups:
        for key, element in judged.group.elements.items():
            thresholds[(judged.number,), key] = element.phase_threshold
    alike: dict[object, list[Finding]] = {}
    for index, finding in enumerate(findings):
        if threshold := thresholds.get((finding.groups, finding.element)):
            same = (threshold, finding.rule, finding.severity, finding.groups, finding.margin)
            alike.setdefault(same, []).append(finding)
        else:
            alike[index] = [finding]
    return [_joined(phases, case) for phases in alike.values()]


def _joined(phases: Sequence[Finding], case: Case) -> Finding:
    if len(phases) == 1:
        return phases[0]
    phases = sorted(phases, key=lambda finding: finding.element)
    first = phases[0]
    other_keys = tuple(finding.element for finding in phases[1:])
    if case.advice_requests is not None:
        _advise_together(phases, case.advice_requests)
    return first._replace(
        waiver_terms=WaiverTerms(other_phases=other_keys),
        labels=_labels_of_all(phases),
        notes=(f"the same holds for {listed(other_keys)}", *first.notes),
    )


def _labels_of_all(phases: Sequence[Finding]) -> tuple[Label, ...]:
    """The first phase's labels, and then each line that only the others quote."""
    lines = {}
    for finding in reversed(phases):
        for label in finding.labels:
            lines[label.setting.place, label.setting.quoted] = label
    own = [lines.pop((label.setting.place, label.setting.quoted)) for label in phases[0].labels]
    return (*own, *lines.values())


def _advise_together(phases: Sequence[Finding], requests: AdviceRequests) -> None:
    advisers = [requests.take(finding) for finding in phases]

    def advise() -> Advice:
        advice = [adviser() for adviser in advisers]
        return advice[0]._replace(suggestions=tuple(_shared_suggestions(advice)))

    requests.add(phases[0], advise)


def _shared_suggestions(phases: Sequence[Advice]) -> Iterator[Suggestion]:
    """Each remedy that every phase has, with the changes of all: the number may be written once for each phase."""
    offered: list[Suggestion] = []
    for advice in phases:
        offered += advice.suggestions
    for suggestion in phases[0].suggestions:
        alike = [other for other in offered if other.kind is suggestion.kind]
        if len(alike) == len(phases):
            changes = _each_once(other.changes for other in alike)
            yield suggestion._replace(changes=changes, with_margin=_each_once(other.with_margin for other in alike))


def _each_once(sets_of_changes: Iterable[Sequence[Change]]) -> tuple[Change, ...]:
    by_key = {}
    for changes in sets_of_changes:
        for change in changes:
            by_key[change.setting.key] = change
    return tuple(by_key.values())
