"""One threshold that is compared with each phase is one finding."""

from collections.abc import Iterable, Iterator, Sequence

from relaylint.model.remedies import Change
from relaylint.model.results import Finding, Suggestion, WaiverTerms
from relaylint.model.words import listed

from .judged import JudgedGroup


def one_for_all_phases(findings: Iterable[Finding], groups: Sequence[JudgedGroup]) -> list[Finding]:
    thresholds: dict[object, str] = {
        ((judged.number,), key): element.phase_threshold
        for judged in groups
        for key, element in judged.group.elements.items()
        if element.phase_threshold
    }
    alike: dict[object, list[Finding]] = {}
    for index, one in enumerate(findings):
        threshold = thresholds.get((one.groups, one.element))
        same = threshold and (threshold, one.rule, one.severity, one.groups, one.margin)
        alike.setdefault(same or index, []).append(one)
    return [_joined(phases) if len(phases) > 1 else phases[0] for phases in alike.values()]


def _joined(phases: Sequence[Finding]) -> Finding:
    first, *others = phases = sorted(phases, key=lambda one: one.element)
    keys = tuple(one.element for one in others)
    lines = {(label.setting.place, label.setting.quoted): label for one in phases[::-1] for label in one.labels}
    own = [lines.pop((label.setting.place, label.setting.quoted)) for label in first.labels]
    return first._replace(
        waiver_terms=WaiverTerms(other_phases=keys),
        labels=(*own, *lines.values()),
        notes=(f"the same holds for {listed(keys)}", *first.notes),
        suggestions=tuple(_for_all(phases)),
    )


def _for_all(phases: Sequence[Finding]) -> Iterator[Suggestion]:
    """Each remedy that every phase has, with the changes of all: the number may be written once for each."""
    for suggestion in phases[0].suggestions:
        alike = [one for phase in phases for one in phase.suggestions if one.purpose == suggestion.purpose]
        if len(alike) == len(phases):
            yield suggestion._replace(
                changes=_each_once(change for one in alike for change in one.changes),
                with_margin=_each_once(change for one in alike for change in one.with_margin),
            )


def _each_once(changes: Iterable[Change]) -> tuple[Change, ...]:
    return tuple({change.setting.key: change for change in changes}.values())
