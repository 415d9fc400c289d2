"""Judges a relay again with each unused figure of the sources as its rating, and asks about those that matter."""

from collections.abc import Iterator, Sequence

from relaylint.advice.worsening import new_or_worse
from relaylint.model.facility import RivalRating
from relaylint.model.results import Assessment, Finding, doubt_finding
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.standard import Case, OtherRelays

from .cases import AuditContext


def rival_findings(case: Case, circuit: OtherRelays, result: Assessment, context: AuditContext) -> Iterator[Finding]:
    """One finding for each column, sheet or file. `result` is the standards' own, with the ratings in use."""
    if not result.applies:
        return
    for rivals in _by_subject(case.facility.rivals):
        outcomes = {}
        for rival in rivals:
            trial = _judged_with(rival, case, circuit, context)
            if outcome := _outcome(case.id, trial, result, context):
                outcomes[rival] = outcome
        if outcomes:
            yield _finding(list(outcomes), next(iter(outcomes.values())))


def _by_subject(rivals: Sequence[RivalRating]) -> list[list[RivalRating]]:
    """The rivals that one answer settles. Of those that the answer would read alike, only the highest is kept."""
    by_subject: dict[object, dict[object, RivalRating]] = {}
    for rival in sorted(rivals, key=lambda rival: rival.value):
        question = rival.question
        subject = (question.subject, question.likeness) if question else rival.place
        by_subject.setdefault(subject, {})[rival.column, question and question.choices] = rival
    return [list(alike.values()) for alike in by_subject.values()]


def _judged_with(rival: RivalRating, case: Case, circuit: OtherRelays, context: AuditContext) -> Assessment:
    """The circuit's other relays have the same rating, so they get it too."""

    def rerated(relay: Case) -> Case:
        row = relay.facility.with_value(rival.column, rival.value, rival.place)
        return relay.as_trial()._replace(facility=row, blank=relay.blank._replace(facility=row), recent=None)

    return context.standard.assess(rerated(case), circuit._replace(cases=list(map(rerated, circuit.cases))))


def _outcome(relay_id: str, trial: Assessment, result: Assessment, context: AuditContext) -> str:
    """What the rating would do to the relay, as a clause. Empty if its verdict would be no worse."""
    worse = new_or_worse(trial.findings, result.findings)
    if any(finding.is_violation or finding.graded_by(context.ruleset).is_violation for finding in worse):
        return f"{relay_id} would fail if that is its rating"
    if result.requirement is None:
        return f"{relay_id} lacks a rating, and that may be it" if trial.requirement else ""
    if any(finding.undetermined for finding in worse):
        return f"{relay_id} might fail if that is its rating"
    return ""


def _finding(rivals: Sequence[RivalRating], outcome: str) -> Finding:
    first = rivals[0]
    message = f"{first.description}; {outcome}"
    questions = [rival.question for rival in rivals if rival.question]
    if questions:
        readings = dict.fromkeys(question.choices[0] for question in questions)
        questions = [questions[0]._replace(choices=(*readings, *questions[0].choices[1:]))]
    place = Setting("", "", first.place.path, first.place.line)
    return doubt_finding(Doubt(Cause.CONTRADICTORY_DATA, message, first.remedy, place, tuple(questions)), "")
