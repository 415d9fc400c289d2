"""The list of earlier answers, each of which can be taken back."""

from collections.abc import Sequence

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from relaylint.audit.kept import AuditState
from relaylint.model.answers import RecordedAnswer
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import ALWAYS, EITHER, NEVER, NO_CIRCUIT, QuestionKind
from relaylint.project.answers.answering import verdict_changes
from relaylint.project.answers.recording import take_back

from .desk import REFUSED, Notice, desk, key_of, on_worker, with_progress
from .paging import page_of

blueprint = Blueprint("answers", __name__)

_ANSWERS_ON_A_PAGE = 200
_TOPICS = {
    QuestionKind.IN_SERVICE: "Is it in service?",
    QuestionKind.RULESET: "Audit under `{subject}` too?",
    QuestionKind.CIRCUIT: "Which circuit?",
    QuestionKind.SOURCE: "What are the figures of `{subject}`?",
    QuestionKind.VALUE: "What is `{subject}`?",
    QuestionKind.GROUPS: "Which setting groups?",
    QuestionKind.OUTPUT: "Does `{subject}` trip?",
    QuestionKind.BIT: "Is `{subject}` asserted in service?",
}
_VALUES = {
    (QuestionKind.BIT, NEVER): "never",
    (QuestionKind.BIT, EITHER): "at times",
    (QuestionKind.BIT, ALWAYS): "always",
    (QuestionKind.CIRCUIT, NO_CIRCUIT): "none in the ratings file",
}


@blueprint.get("/answers")
@with_progress
def show() -> ResponseReturnValue:
    return _answers_page(desk().for_page())


@blueprint.post("/answers")
@on_worker
def undo() -> ResponseReturnValue:
    before = desk().current()
    answers = before.audit.config.answers
    positions = {key_of(answer): position for position, answer in enumerate(answers)}
    position = positions.get(request.form.get("answer", ""))
    try:
        if position is None:
            raise InputError(InputProblem("that answer has been taken back or changed since this page was loaded"))
        take_back(before.request, before.project, answers[position].id, position)
    except InputError as error:
        return _answers_page(before, error.problems), REFUSED
    after = desk().after_write()
    verdicts = verdict_changes((), before.audit.relays, after.audit.relays)
    return desk().go_to("answers.show", Notice("The answer was taken back.", verdicts))


def _answers_page(state: AuditState, refusals: Sequence[InputProblem] = ()) -> str:
    return desk().render(
        "answers.html",
        state,
        page=page_of(state.audit.config.answers[::-1], _ANSWERS_ON_A_PAGE),
        relay_ids={relay.id for relay in state.audit.relays},
        topic_of=_topic_of,
        value_of=_value_of,
        refusals=refusals,
    )


def _topic_of(answer: RecordedAnswer) -> str:
    return _TOPICS[answer.kind].format(subject=answer.subject)


def _value_of(answer: RecordedAnswer) -> str:
    return _VALUES.get((answer.kind, answer.value), answer.value)
