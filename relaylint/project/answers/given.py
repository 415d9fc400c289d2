"""An answer as the user gave it, checked against its question, and the files in which it is recorded."""

import re
from collections.abc import Sequence

from relaylint.audit.request import Project
from relaylint.files.spelling import nearest, quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import OpenQuestion, Question, QuestionKind
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.words import folded, listed

from ..linking import ProjectCircuits
from .config_edits import ConfigEdits
from .relay_rows import RelayRows
from .table_edits import TableEdits

_RELAYS_LISTED = 12
_KINDS_WITH_OTHER_VALUES = (QuestionKind.CIRCUIT, QuestionKind.SOURCE, QuestionKind.VALUE)
"""Questions of these kinds also accept a value that is not among their choices."""


class Answer(NamedTuple):
    question_id: str
    value: str
    reason: str = ""
    relay_ids: Sequence[str] = ()
    """The relays that the answer is for. With none, it is for all that the question lists."""


class CheckedAnswer(NamedTuple):
    """An answer that fits an open question."""

    question: OpenQuestion
    value: str
    reason: str
    relays: tuple[tuple[Assessment, Question], ...]
    """Each relay that the answer is for, with the question as that relay raises it."""


class ProjectFiles(NamedTuple):
    """The user's files while answers are written into them."""

    project: Project
    audit: Audit
    table: TableEdits
    rows: RelayRows
    config: ConfigEdits
    circuits: ProjectCircuits


def checked(answer: Answer, audit: Audit) -> CheckedAnswer:
    """Raises InputError if no such question is open, or the value, the reason or the relays do not fit it."""
    question = _open_question(answer.question_id, audit)
    reason = " ".join(answer.reason.split())
    value = _checked_value(" ".join(answer.value.split()), reason, question)
    assessments = {relay.id: relay for relay in audit.relays}
    chosen = _chosen_relays(answer.relay_ids, question, assessments)
    relays = tuple((assessments[relay_id], asked) for relay_id, asked in question.by_relay if relay_id in chosen)
    _refuse_twins([relay for relay, _ in relays], assessments)
    return CheckedAnswer(question, value, reason, relays)


def _open_question(question_id: str, audit: Audit) -> OpenQuestion:
    for question in audit.questions:
        if folded(question.id) == folded(question_id):
            return question
    if any(folded(answer.id) == folded(question_id) for answer in audit.config.answers):
        remedy = f"To change the answer, first run `relaylint answer --undo {question_id}`."
        raise InputError(InputProblem(f"the question {question_id} has been answered already", remedy))
    remedy = "A file may have changed since it was asked. `relaylint questions` lists the open ones."
    if meant := nearest(question_id, [question.id for question in audit.questions]):
        remedy = f"Did you mean `{meant}`? `relaylint questions` lists the open ones."
    raise InputError(InputProblem(f"no open question has the id {quoted(question_id)}", remedy))


def _checked_value(value: str, reason: str, open_question: OpenQuestion) -> str:
    question = open_question.question
    if not (value.isprintable() and reason.isprintable()):
        raise InputError(InputProblem("the answer holds a control character", "Type it again."))
    choice = next((choice for choice in question.choices if folded(choice.value) == folded(value)), None)
    if choice is None:
        if value and (not question.choices or question.kind in _KINDS_WITH_OTHER_VALUES):
            return value
        values = listed((f"`{choice.value}`" for choice in question.choices), "or") or "a value"
        raise InputError(InputProblem(f"{quoted(value)} is no answer to {open_question.id}", f"Give {values}."))
    if choice.needs_reason and not reason:
        message = f"`{choice.value}` for {question.subject} takes an element out of the audit, so it needs a reason"
        raise InputError(InputProblem(message, "Say with --reason why it always holds. The report will quote that."))
    return choice.value


def _chosen_relays(names: Sequence[str], question: OpenQuestion, assessments: dict[str, Assessment]) -> set[str]:
    """The ids of the named relays. A relay may also be named from the working directory, as `check` prints it."""
    if not names:
        return set(question.relays)
    if question.question.kind.holds_for_project and len(set(names)) < len(question.relays):
        message = f"the answer to {question.id} holds for the whole project, and cannot be given for some relays only"
        raise InputError(InputProblem(message, "Leave out --relay."))
    by_name = {folded(assessments[relay_id].shown_id): relay_id for relay_id in question.relays}
    by_name |= {folded(relay_id): relay_id for relay_id in question.relays}
    by_name |= {relay_id: relay_id for relay_id in question.relays}
    chosen = set()
    for name in names:
        spelled = name.replace("\\", "/").removeprefix("./").rstrip("/")
        relay_id = by_name.get(name) or by_name.get(folded(spelled))
        if relay_id is None:
            message = f"the question {question.id} is not open for the relay {quoted(name)}"
            raise InputError(InputProblem(message, f"It is about {listed(question.relays[:_RELAYS_LISTED])}."))
        chosen.add(relay_id)
    return chosen


def _refuse_twins(relays: Sequence[Assessment], assessments: dict[str, Assessment]) -> None:
    """Where a file holds two relays of one name, the second has the id `NAME~2`. No row can tell them apart."""
    for relay in relays:
        first_id = re.sub(r"~\d+$", "", relay.id)
        if relay.inside and first_id in assessments and f"{first_id}~2" in assessments:
            message = (
                f"holds two relays named {quoted(first_id.rpartition('#')[2])}, so an answer cannot name one of them"
            )
            raise InputError(InputProblem(message, "Give each its own name, and export the file again.", relay.path))
