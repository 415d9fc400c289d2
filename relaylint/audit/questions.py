"""Gathers the questions of an audit's findings into one list, with an id for each and the most decisive first."""

import base64
import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relaylint.facilities.columns import KnownColumns
from relaylint.model.config import Config
from relaylint.model.questions import (
    CIRCUIT_MARK,
    NO_CIRCUIT,
    RELAY_MARK,
    OpenQuestion,
    Question,
    QuestionHandle,
    QuestionKind,
    Sharing,
)
from relaylint.model.results import Assessment, Audit, Finding, Verdict

from .request import table_columns
from .rows import circuit_key

_SUBJECT_LETTERS = 20
_DIGEST_LETTERS = 6

_Topic = tuple[QuestionKind, str, str]
"""What tells one relay's questions apart: the kind, the subject and the likeness."""


class _Asked(NamedTuple):
    """A question as one relay raises it."""

    relay: Assessment
    question: Question
    decides: bool


def with_open_questions(audit: Audit, is_whole_project: bool) -> Audit:
    """The audit with its list of questions. Each finding's own questions get their handles and their finished texts.

    The verdicts must be final, waivers included, since they tell which questions decide anything.
    """
    questions = _open_questions(audit, is_whole_project)
    finished: dict[tuple[str, _Topic], Question] = {}
    for open_question in questions:
        for relay_id, question in open_question.by_relay:
            finished[relay_id, _topic(question)] = open_question.question

    def with_handles(finding: Finding) -> Finding:
        if not finding.questions:
            return finding
        own = []
        for question in finding.questions:
            keys = [(relay_id, _topic(question)) for relay_id in question.relays or [finding.relay]]
            own.append(next((finished[key] for key in keys if key in finished), question))
        return finding._replace(questions=tuple(dict.fromkeys(own)))

    return audit._replace(
        relays=tuple(relay._replace(findings=tuple(map(with_handles, relay.findings))) for relay in audit.relays),
        project_findings=tuple(map(with_handles, audit.project_findings)),
        questions=questions,
    )


def _topic(question: Question) -> _Topic:
    return question.kind, question.subject, question.likeness


def _open_questions(audit: Audit, is_whole_project: bool) -> tuple[OpenQuestion, ...]:
    findings_about = _project_findings_by_relay(audit)
    answers = _answers_by_relay(audit.config)
    by_identity: dict[str, list[_Asked]] = {}
    for relay in audit.relays:
        findings = (*relay.findings, *findings_about.get(relay.id, ()))
        for asked in _asked_of(relay, findings, answers):
            by_identity.setdefault(_identity(asked), []).append(asked)

    columns = KnownColumns(table_columns(audit.config))
    questions = []
    for identity, question_id in _ids(by_identity).items():
        raised = by_identity[identity]
        handle = QuestionHandle(question_id, () if is_whole_project else _relays_to_name(raised))
        questions.append(_merged(handle, raised, columns))
    return tuple(sorted(questions, key=_most_decisive_first))


def _relays_to_name(raised: Sequence[_Asked]) -> tuple[str, ...]:
    """Relays outside the audited part of the project may share the question, and the user has not seen those."""
    first = raised[0]
    if first.question.kind.holds_for_project or _shared_by(first) == ("relay", first.relay.id):
        return ()
    return tuple(asked.relay.id for asked in raised)


def _most_decisive_first(open_question: OpenQuestion) -> tuple[int, int, str, str]:
    kind_rank = list(QuestionKind).index(open_question.question.kind)
    return -open_question.verdicts_decided, kind_rank, open_question.relays[0], open_question.id


def _project_findings_by_relay(audit: Audit) -> dict[str, list[Finding]]:
    """The findings about the table or a source, each with only the question that concerns the relay."""
    by_relay: dict[str, list[Finding]] = {}
    for finding in audit.project_findings:
        for question in finding.questions:
            for relay_id in question.relays:
                by_relay.setdefault(relay_id, []).append(finding._replace(questions=(question._replace(relays=()),)))
    return by_relay


_AnswersByRelay = dict[tuple[str, QuestionKind, str], str]


def _answers_by_relay(config: Config) -> _AnswersByRelay:
    """The latest recorded value for each relay, kind and subject."""
    values = {}
    for answer in config.answers:
        for relay_id in answer.relays:
            values[relay_id, answer.kind, answer.subject] = answer.value
    return values


def _asked_of(relay: Assessment, findings: Sequence[Finding], answers: _AnswersByRelay) -> Iterator[_Asked]:
    """The relay's questions, each once, without those that have to wait for another or were answered for good."""
    can_change = _answers_can_change_verdict(relay)
    raised: dict[_Topic, _Asked] = {}
    for finding in findings:
        decides = can_change and (finding.is_violation or finding.undetermined)
        for question in finding.questions:
            asked = _Asked(relay, question._replace(why=question.why or _as_sentence(finding.message)), decides)
            if not _is_worth_asking(asked, finding) or _was_answered(asked, answers):
                continue
            key = _topic(question)
            if key not in raised or decides > raised[key].decides:
                raised[key] = asked
    open_kinds = {kind for kind, _, _ in raised}
    return (asked for asked in raised.values() if not _has_to_wait(asked.question, open_kinds))


def _answers_can_change_verdict(relay: Assessment) -> bool:
    """A relay with a violation that rests on no question fails whatever is answered."""
    if relay.verdict is Verdict.FAIL:
        return all(finding.questions for finding in relay.findings if finding.is_violation)
    return relay.verdict is Verdict.UNDETERMINED


def _is_worth_asking(asked: _Asked, finding: Finding) -> bool:
    """Of a relay that is out of scope, only the cells that a warning doubts are asked about."""
    if asked.relay.verdict is not Verdict.NOT_APPLICABLE:
        return True
    return asked.question.kind is QuestionKind.VALUE and not finding.undetermined


def _was_answered(asked: _Asked, answers: _AnswersByRelay) -> bool:
    """Two answers leave the files as they were: `none` for a circuit, and a doubted cell's own value."""
    relay, question, decides = asked
    value = answers.get((relay.id, question.kind, question.subject))
    if value is None:
        return False
    written = relay.row.cells.get(relay.row.place_of(question.subject).header, "")
    if question.kind is QuestionKind.CIRCUIT:
        return value == NO_CIRCUIT and not written
    return question.kind is QuestionKind.VALUE and not decides and value == written


def _has_to_wait(question: Question, open_kinds: set[QuestionKind]) -> bool:
    """An export that is not in service needs no other answer, and a circuit brings its values with it."""
    if QuestionKind.IN_SERVICE in open_kinds:
        return question.kind is not QuestionKind.IN_SERVICE
    return QuestionKind.CIRCUIT in open_kinds and question.sharing is Sharing.CIRCUIT


def _identity(asked: _Asked) -> str:
    """A text that is equal for the relays that share a question, and does not depend on which relays those are."""
    return "\n".join((*_topic(asked.question), *_shared_by(asked)))


def _shared_by(asked: _Asked) -> tuple[str, ...]:
    relay, question, _ = asked
    if question.sharing is Sharing.PROJECT:
        return ("project",)
    if question.sharing is Sharing.CIRCUIT and (circuit := circuit_key(relay.row)):
        return ("circuit", *circuit)
    if question.sharing is Sharing.LIKE_RELAYS and question.likeness:
        return ("model", relay.device.model)
    return ("relay", relay.id)


def _ids(by_identity: dict[str, list[_Asked]]) -> dict[str, str]:
    """An id such as `bit-IN105-k3f2aa` for each question. Two that would be equal get longer endings."""
    short_ids = {
        identity: _id(identity, raised[0].question, _DIGEST_LETTERS) for identity, raised in by_identity.items()
    }
    counts = Counter(short_ids.values())
    for identity, short_id in short_ids.items():
        if counts[short_id] > 1:
            short_ids[identity] = _id(identity, by_identity[identity][0].question, 3 * _DIGEST_LETTERS)
    return short_ids


def _id(identity: str, question: Question, digest_letters: int) -> str:
    digest = hashlib.sha256(identity.encode("utf-8", "replace")).digest()
    ending = base64.b32encode(digest).decode().lower()[:digest_letters]
    subject = "-".join(re.findall(r"[A-Za-z0-9_]+", question.subject))[-_SUBJECT_LETTERS:].strip("-")
    if not subject or question.kind in (QuestionKind.GROUPS, QuestionKind.CIRCUIT):
        return f"{question.kind}-{ending}"
    return f"{question.kind}-{subject}-{ending}"


def _merged(handle: QuestionHandle, raised: Sequence[_Asked], columns: KnownColumns) -> OpenQuestion:
    telling = next((asked for asked in raised if asked.decides), raised[0])
    question = telling.question
    text = question.text or _value_text(question, columns)
    text = text.replace(RELAY_MARK, telling.relay.id).replace(CIRCUIT_MARK, _circuit_name(raised))
    is_suggested_for_all = all(asked.question.suggested == question.suggested for asked in raised)
    return OpenQuestion(
        id=handle.id,
        question=question._replace(
            text=text, suggested=question.suggested if is_suggested_for_all else None, handle=handle
        ),
        by_relay=tuple((asked.relay.id, asked.question) for asked in raised),
        verdicts_decided=sum(asked.decides for asked in raised),
    )


def _value_text(question: Question, columns: KnownColumns) -> str:
    owner = CIRCUIT_MARK if question.sharing is Sharing.CIRCUIT else RELAY_MARK
    column = columns.get(question.subject)
    return f"What is `{question.subject}` for {owner}? {column.help if column else ''}".strip()


def _circuit_name(raised: Sequence[_Asked]) -> str:
    names = {asked.relay.row.circuit for asked in raised}
    first = raised[0].relay
    if len(names) == 1 and first.row.circuit:
        return first.row.circuit
    if len(raised) == 1:
        return f"the circuit of {first.id}"
    return "the relay's circuit"


def _as_sentence(message: str) -> str:
    return f"{message[:1].upper()}{message[1:]}."
