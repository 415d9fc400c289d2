"""The form that fits each question, and reading the answers back from it."""

from collections.abc import Mapping, Sequence

from werkzeug.datastructures import MultiDict

from relaylint.facilities.columns import KnownColumns
from relaylint.files.cells import YES_OR_NO, ChoiceColumn
from relaylint.model.errors import InputProblem
from relaylint.model.questions import NO, YES, Choice, OpenQuestion, QuestionKind
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.words import listed
from relaylint.project.answers.given import Answer
from relaylint.project.answers.recording import RefusedAnswer

from .desk import key_of

Form = MultiDict[str, str]
_UNITS = {"a": "A", "mva": "MVA", "kv": "kV", "ohm": "Ω primary", "pct": "%", "hz": "Hz", "mw": "MW", "mvar": "Mvar"}


class TypedField(NamedTuple):
    label: str
    unit: str = ""
    hint: str = ""


class QuestionForm(NamedTuple):
    asked: OpenQuestion
    choices: Sequence[Choice]
    typed: TypedField | None


def form_for(asked: OpenQuestion, columns: KnownColumns) -> QuestionForm:
    question = asked.question
    if question.kind is QuestionKind.CIRCUIT:
        return QuestionForm(asked, question.choices, TypedField("Or search all circuits"))
    if question.kind is QuestionKind.GROUPS:
        return QuestionForm(asked, question.choices, TypedField("Groups", hint="Such as 1, or 1 2."))
    if question.kind is not QuestionKind.VALUE:
        return QuestionForm(asked, question.choices, None)
    column = columns.get(question.subject)
    if column and column.read is YES_OR_NO:
        return QuestionForm(asked, question.choices or (Choice(YES, "Yes"), Choice(NO, "No")), None)
    if column and isinstance(column.read, ChoiceColumn) and len(question.choices) >= column.read.choice_count:
        return QuestionForm(asked, question.choices, None)
    unit = _UNITS.get(question.subject.rpartition("_")[2], "")
    may_be_mva = question.subject.startswith("rating_") and unit == "A"
    hint = "Or give the unit, as in 800 MVA." if may_be_mva else ""
    label = "Or another value" if question.choices else "Value"
    return QuestionForm(asked, question.choices, TypedField(label, unit, hint))


def relay_as_shown(relay: Assessment) -> str:
    """Stands for a relay in a form. Its second half changes with the export, or with the circuit that the row names."""
    row = relay.row
    return f"{key_of(relay.id)}-{key_of(relay.sources, row.circuit, row.branch, row.kv)}"


def ticked_relay_keys(form: Form, question_id: str) -> set[str]:
    return {shown.partition("-")[0] for shown in form.getlist(f"relay-{question_id}")}


def answers_in(form: Form, audit: Audit) -> tuple[list[Answer], list[RefusedAnswer]]:
    """The answers that were filled in, and those that cannot be recorded, with reasons in the page's own words."""
    open_questions = {question.id: question for question in audit.questions}
    answers, refused = [], []
    for question_id in dict.fromkeys(form.getlist("question")):
        values = {form.get(f"{field}-{question_id}", "").strip() for field in ("choice", "typed")} - {""}
        if not values:
            continue
        try:
            answers.append(_answer(question_id, values, form, open_questions, audit))
        except RefusedAnswer as refusal:
            refused.append(refusal)
    return answers, refused


def _answer(
    question_id: str, values: set[str], form: Form, open_questions: Mapping[str, OpenQuestion], audit: Audit
) -> Answer:
    def refusal(message: str, remedy: str) -> RefusedAnswer:
        return RefusedAnswer(question_id, InputProblem(message, remedy))

    asked = open_questions.get(question_id)
    if asked is None:
        text = form.get(f"text-{question_id}", "")
        raise refusal(f"“{text}” is no longer open: {_why_closed(question_id, audit)}", "")
    relay_keys = ticked_relay_keys(form, question_id)
    relay_ids = [relay_id for relay_id in asked.relays if key_of(relay_id) in relay_keys]
    if not relay_keys:
        raise refusal("no relay is ticked", "Tick those for which the answer holds.")
    has_new_relays = asked.question.kind.holds_for_project and len(relay_ids) < len(asked.relays)
    if len(relay_ids) < len(relay_keys) or has_new_relays:
        raise refusal("the relays of this question have changed since it was shown", "Check them, and save again.")
    if changed_ids := _changed_since_shown(relay_ids, form.getlist(f"relay-{question_id}"), audit):
        message = f"the export or row of {listed(changed_ids[:3])} has changed since this question was shown"
        raise refusal(message, "Check that your answer still holds, and save again.")
    if len(values) > 1:
        raise refusal("one answer is chosen and another is typed", "Clear one of them.")
    [value], reason = values, form.get(f"reason-{question_id}", "").strip()
    if not reason and any(choice.needs_reason for choice in asked.question.choices if choice.value == value):
        raise refusal("this answer needs a reason", "Say why it always holds. The report will quote that.")
    return Answer(question_id, value, reason, relay_ids)


def _changed_since_shown(relay_ids: Sequence[str], as_shown: Sequence[str], audit: Audit) -> list[str]:
    """A question keeps its id when another relay's export is saved under the same name."""
    relays = {relay.id: relay for relay in audit.relays}
    unchanged = set(as_shown)
    return [relay_id for relay_id in relay_ids if relay_as_shown(relays[relay_id]) not in unchanged]


def _why_closed(question_id: str, audit: Audit) -> str:
    for answer in reversed(audit.config.answers):
        if answer.id == question_id:
            return f"it has been answered with “{answer.value}” since this page was loaded."
    return "a file has changed since this page was loaded."
