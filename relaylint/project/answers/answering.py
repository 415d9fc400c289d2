"""Gives or takes back one answer, with an audit before and after, as `relaylint answer` does."""

from collections.abc import Sequence
from pathlib import Path

from relaylint.audit.request import Project, Request, open_project
from relaylint.audit.run import Progress, run_audit
from relaylint.model.questions import OpenQuestion, QuestionKind
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Verdict

from .given import Answer
from .recording import Recording, record_answers, require_project, take_back

_KINDS_FOR_ANY_RELAY = (QuestionKind.SOURCE, QuestionKind.RULESET, QuestionKind.IN_SERVICE)
"""An answer of these kinds can change relays that its question does not list, or which relays there are."""


class VerdictChange(NamedTuple):
    relay_id: str
    before: Verdict | None
    after: Verdict | None
    """None for a relay that is left out of the audit."""


class AnswerOutcome(NamedTuple):
    recording: Recording
    verdicts: tuple[VerdictChange, ...] = ()
    """Those of the answer's relays, and of every other relay whose verdict it changed."""
    next_questions: tuple[OpenQuestion, ...] = ()
    """The deciding questions that are still open for the answer's relays."""


def give_answer(request: Request, answer: Answer, progress: Progress | None = None) -> AnswerOutcome:
    """Raises InputError, and then changes nothing."""
    project, request = _whole_project(request)
    before = run_audit(request, progress, project)
    return _with_verdicts(record_answers(request, project, before, [answer]), request, before)


def undo_answer(request: Request, question_id: str, progress: Progress | None = None) -> AnswerOutcome:
    """Raises InputError, and then changes nothing."""
    project, request = _whole_project(request)
    before = run_audit(request, progress, project)
    return _with_verdicts(take_back(request, project, question_id), request, before)


def _whole_project(request: Request) -> tuple[Project, Request]:
    """The project in which the request's path lies, and a request for all its verdicts."""
    project = open_project(request)
    require_project(request, project)
    return project, request._replace(paths=(project.config.root,), advice=False)


def _with_verdicts(recording: Recording, request: Request, before: Audit) -> AnswerOutcome:
    if not recording.answers:
        return AnswerOutcome(recording)
    [record] = recording.answers
    relays_before = list(before.relays)
    answered = [relay for relay in relays_before if relay.id in record.relays]
    if answered and record.kind not in _KINDS_FOR_ANY_RELAY:
        request = request._replace(paths=[Path(relay.path) for relay in answered], with_circuits=True)
    after = run_audit(request._replace(config=recording.config))
    verdicts = verdict_changes(record.relays, relays_before, after.relays)
    next_questions = [
        question for question in after.questions if question.decides and set(question.relays) & set(record.relays)
    ]
    return AnswerOutcome(recording, verdicts, tuple(next_questions))


def verdict_changes(
    answered_ids: Sequence[str], before: Sequence[Assessment], after: Sequence[Assessment]
) -> tuple[VerdictChange, ...]:
    verdict_before = {relay.id: relay.verdict for relay in before}
    verdict_after = {relay.id: relay.verdict for relay in after}
    changed_ids = [relay.id for relay in after if verdict_before.get(relay.id) is not relay.verdict]
    return tuple(
        VerdictChange(relay_id, verdict_before.get(relay_id), verdict_after.get(relay_id))
        for relay_id in dict.fromkeys((*answered_ids, *changed_ids))
    )
