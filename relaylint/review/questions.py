"""The Questions page, on which one submission answers many questions."""

from collections.abc import Sequence

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from relaylint.audit.kept import AuditState
from relaylint.audit.request import table_columns
from relaylint.facilities.columns import KnownColumns
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import OpenQuestion, QuestionKind
from relaylint.model.results import Verdict
from relaylint.model.words import counted
from relaylint.project.answers.answering import verdict_changes
from relaylint.project.answers.recording import RefusedAnswer, record_answers
from relaylint.project.linking import ProjectCircuits

from .desk import REFUSED, Notice, desk, key_of, on_worker, with_progress
from .nearby import NearbyExports
from .paging import page_of
from .question_forms import answers_in, form_for, relay_as_shown, ticked_relay_keys

blueprint = Blueprint("questions", __name__)

_QUESTIONS_ON_A_PAGE = 60


@blueprint.get("/questions")
@with_progress
def show() -> ResponseReturnValue:
    return _questions_page(desk().for_page())


@blueprint.post("/questions")
@on_worker
def save() -> ResponseReturnValue:
    try:
        before = desk().current()
        answers, refused = answers_in(request.form, before.audit)
        if refused:
            return _questions_page(before, refused), REFUSED
        if not answers:
            raise InputError(InputProblem("no answer is filled in", "Choose or type at least one."))
        recording = record_answers(before.request, before.project, before.audit, answers)
    except InputError as error:
        latest = desk().kept.latest
        if latest is None:
            raise
        return _questions_page(latest, [error]), REFUSED
    after = desk().after_write()
    notice = Notice(
        headline=f"Saved {counted(len(recording.answers), 'answer')}." if recording.answers else "",
        verdicts=verdict_changes((), before.audit.relays, after.audit.relays),
        cells_to_type=recording.cells_to_type,
    )
    return desk().go_to("questions.show", notice)


def _questions_page(state: AuditState, errors: Sequence[InputError] = ()) -> str:
    audit = state.audit
    page = page_of(_questions_wanted(audit.questions), _QUESTIONS_ON_A_PAGE)
    shown = list(page.members)
    # A form that is refused keeps every question that it had, wherever that now stands in the list.
    shown += [asked for asked in audit.questions if asked.id in request.form.getlist("question") and asked not in shown]
    problems_by_question, refusals = _placed(errors, {asked.id for asked in shown})
    relay_ids = set().union(*(asked.relays for asked in shown))
    columns = KnownColumns(table_columns(audit.config))
    circuits = ProjectCircuits(state.project.ratings)
    circuit_columns = {asked.question.subject for asked in shown if asked.question.kind is QuestionKind.CIRCUIT}
    return desk().render(
        "questions.html",
        state,
        forms=[form_for(asked, columns) for asked in shown],
        as_shown={relay.id: relay_as_shown(relay) for relay in audit.relays if relay.id in relay_ids},
        ticked_relay_keys=ticked_relay_keys,
        nearby=NearbyExports(audit.relays),
        page=page,
        is_for_one_relay="relay" in request.args,
        circuits={column: circuits.offered(column) for column in sorted(circuit_columns)},
        undetermined=[relay for relay in audit.relays if relay.verdict is Verdict.UNDETERMINED],
        given=request.form,
        refusals=refusals,
        problems_by_question=problems_by_question,
    )


def _placed(
    errors: Sequence[InputError], shown_ids: set[str]
) -> tuple[dict[str, Sequence[InputProblem]], list[InputProblem]]:
    """The problems to show beside their questions, and those to show at the top of the page."""
    by_question: dict[str, Sequence[InputProblem]] = {}
    others: list[InputProblem] = []
    for error in errors:
        if isinstance(error, RefusedAnswer) and error.question_id in shown_ids:
            by_question[error.question_id] = error.problems
        else:
            others += error.problems
    return by_question, others


def _questions_wanted(questions: Sequence[OpenQuestion]) -> Sequence[OpenQuestion]:
    """All of them, unless the address names one relay."""
    relay_key = request.args.get("relay")
    if relay_key is None:
        return questions
    return [asked for asked in questions if relay_key in map(key_of, asked.relays)]
