"""Gathers the questions of an audit's findings into one list, with an id for each and the most decisive first."""

import base64
import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from relaylint.facilities.columns import KnownColumns
from relaylint.model.config import Config
from relaylint.model.facility import Facility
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
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding, Verdict

from .request import table_columns
from .rows import circuit_key

_SUBJECT_LETTERS = 24
_DIGEST_LETTERS = 6

_Topic = tuple[QuestionKind, str, str]
"""What tells one relay's questions apart: the kind, the subject and the likeness."""
_RowsByCircuit = dict[object, list[Facility]]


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
            keys = product(question.relays or [finding.relay], _topics_in_turn(question))
            own.append(next((finished[key] for key in keys if key in finished), question))
        return finding._replace(questions=tuple(dict.fromkeys(own)))

    return audit._replace(
        relays=tuple(relay._replace(findings=tuple(map(with_handles, relay.findings))) for relay in audit.relays),
        project_findings=tuple(map(with_handles, audit.project_findings)),
        questions=questions,
    )


def _topic(question: Question) -> _Topic:
    return question.kind, question.subject, question.likeness


def _topics_in_turn(question: Question | None) -> Iterator[_Topic]:
    """The question's topic, and those of the questions that take its place once the user confirms a cell."""
    while question:
        yield _topic(question)
        question = question.if_confirmed


def _open_questions(audit: Audit, is_whole_project: bool) -> tuple[OpenQuestion, ...]:
    findings_about = _project_findings_by_relay(audit)
    answers = _answers_by_relay(audit.config)
    relays = {relay.id: relay for relay in audit.relays}
    by_identity: dict[str, list[_Asked]] = {}
    for relay in audit.relays:
        findings = (*relay.findings, *findings_about.get(relay.id, ()))
        for raised_here in _asked_of(relay, findings, answers):
            for asked in _addressed(raised_here, relays):
                by_identity.setdefault(_identity(asked), []).append(asked)

    columns = KnownColumns(table_columns(audit.config))
    rows: _RowsByCircuit = {}
    for relay in audit.relays:
        rows.setdefault(circuit_key(relay.row), []).append(relay.row)
    questions = []
    for identity, question_id in _ids(by_identity).items():
        raised = by_identity[identity]
        handle = QuestionHandle(question_id, () if is_whole_project else _relays_to_name(raised))
        questions.append(_merged(handle, raised, columns, rows))
    return tuple(sorted(questions, key=_most_decisive_first))


def _addressed(asked: _Asked, relays: dict[str, Assessment]) -> list[_Asked]:
    """A relay's verdict may wait for a fact about another relay of its circuit. That other relay is then asked."""
    if not asked.question.relays:
        return [asked]
    return [asked._replace(relay=relays[relay_id]) for relay_id in asked.question.relays if relay_id in relays]


def _relays_to_name(raised: Sequence[_Asked]) -> tuple[str, ...]:
    """The relays for `--relay`, so that an answer after a partial audit covers no relay that the user has not seen."""
    first = raised[0]
    if first.question.kind.holds_for_project or _shared_by(first) == ("relay", first.relay.id):
        return ()
    return tuple(dict.fromkeys(asked.relay.id for asked in raised))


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
        for first_question in finding.questions:
            question = _still_to_ask(first_question, relay, finding, answers)
            if question is None or not _is_worth_asking(question, relay, finding):
                continue
            decides = _decides_scope(question, relay) or (can_change and (finding.is_violation or finding.undetermined))
            topic = _topic(question)
            if topic not in raised or (decides and not raised[topic].decides):
                why = question.why or _as_sentence(finding.message)
                raised[topic] = _Asked(relay, question._replace(why=why), decides)
    open_kinds = {kind for kind, _, _ in raised}
    return (asked for asked in raised.values() if not _has_to_wait(asked.question, open_kinds))


def _answers_can_change_verdict(relay: Assessment) -> bool:
    """A relay with a violation that rests on no question fails whatever is answered."""
    if relay.verdict is Verdict.FAIL:
        return all(finding.questions for finding in relay.findings if finding.is_violation)
    return relay.verdict is Verdict.UNDETERMINED


def _decides_scope(question: Question, relay: Assessment) -> bool:
    return question.subject == "in_scope" and relay.verdict is Verdict.NOT_APPLICABLE


def _is_worth_asking(question: Question, relay: Assessment, finding: Finding) -> bool:
    """A relay that is out of scope is asked only about its scope, and a bit is not asked about for a mere warning."""
    if relay.verdict is Verdict.NOT_APPLICABLE:
        return _decides_scope(question, relay)
    if question.kind is QuestionKind.BIT:
        return finding.is_violation or finding.undetermined or finding.is_waived
    return True


def _still_to_ask(question: Question, relay: Assessment, finding: Finding, answers: _AnswersByRelay) -> Question | None:
    """The question if it is unanswered. Otherwise the question that follows from the answer, or None.

    Most answers change a file, and their question is then no longer raised. Two change nothing: `none` for a circuit,
    and confirming the value of a doubted cell. Only the `[[answers]]` entry shows that they were given.
    """
    value = answers.get((relay.id, question.kind, question.subject))
    if value is None:
        return question
    written = relay.row.cells.get(relay.row.place_of(question.subject).header, "")
    if question.kind is QuestionKind.CIRCUIT and value == NO_CIRCUIT and not written:
        return None
    if question.kind is not QuestionKind.VALUE or value != written:
        return question
    if question.if_confirmed:
        return _still_to_ask(question.if_confirmed, relay, finding, answers)
    return question if finding.undetermined else None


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
        # Lines of two voltages may have one name. They differ in their ratings and impedances.
        is_of_one_voltage = question.subject.startswith(("rating_", "line_"))
        return ("circuit", *circuit, f"{relay.row.kv:g}" if is_of_one_voltage and relay.row.kv else "")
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
    words = re.findall(r"[A-Za-z0-9_]+", question.subject)
    while len("-".join(words)) > _SUBJECT_LETTERS:
        del words[0]  # The end of a path tells the most.
    subject = "-".join(words)
    if not subject or question.kind in (QuestionKind.GROUPS, QuestionKind.CIRCUIT):
        return f"{question.kind}-{ending}"
    return f"{question.kind}-{subject}-{ending}"


def _merged(
    handle: QuestionHandle, raised: Sequence[_Asked], columns: KnownColumns, rows: _RowsByCircuit
) -> OpenQuestion:
    """One question for all its relays, worded as for the first relay whose verdict it decides."""
    example = next((asked for asked in raised if asked.decides), raised[0])
    question = example.question._replace(suggested=example.question.suggested or _written_elsewhere(example, rows))
    text = question.text or _value_text(question, columns)
    text = text.replace(RELAY_MARK, example.relay.id).replace(CIRCUIT_MARK, _circuit_name(raised))
    is_suggested_for_all = all(asked.question.suggested == example.question.suggested for asked in raised)
    return OpenQuestion(
        id=handle.id,
        question=question._replace(
            text=text, suggested=question.suggested if is_suggested_for_all else None, handle=handle
        ),
        by_relay=tuple({asked.relay.id: asked.question for asked in raised}.items()),
        verdicts_decided=sum(asked.decides for asked in raised),
    )


def _written_elsewhere(asked: _Asked, rows: _RowsByCircuit) -> str | None:
    """The value that another row of the circuit has in the cell that is asked for."""
    relay, question, _ = asked
    if question.sharing is not Sharing.CIRCUIT or not relay.row.circuit or question.subject in relay.row.values:
        return None
    for row in rows[circuit_key(relay.row)]:
        is_same_line = row.kv == relay.row.kv or not relay.row.kv
        if is_same_line and question.subject in row.values and question.subject not in row.joined:
            return row.cells.get(row.place_of(question.subject).header)
    return None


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
