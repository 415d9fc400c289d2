"""What a verdict rests on that no export shows: the user's answers and statements, and assumptions."""

from collections.abc import Iterator, Sequence

from relaylint.model.answers import RecordedAnswer
from relaylint.model.assumptions import Assumption
from relaylint.model.results import Assessment, Audit, Verdict
from relaylint.model.standard import Cell, ReportTable
from relaylint.model.words import folded
from relaylint.outputs.wording import relay_list

from .compliance import judged_parts


def assumptions_of(relay: Assessment) -> list[Assumption | str]:
    """The assumptions of all groups and elements, under every standard that applies. Each is given once."""
    assumptions: list[Assumption | str] = []
    for part in judged_parts(relay):
        for group in part.groups:
            assumptions += group.assumptions
            for result in group.elements:
                assumptions += result.element.assumptions
    return list(dict.fromkeys(assumptions))


def favours_relay(assumption: Assumption | str) -> bool:
    return isinstance(assumption, Assumption) and assumption.kind.favours_relay


def answers_by_relay(audit: Audit) -> dict[str, list[RecordedAnswer]]:
    ids = {folded(relay.id): relay.id for relay in audit.relays}
    answers: dict[str, list[RecordedAnswer]] = {}
    for answer in audit.config.answers:
        for relay_id in _relays_of(answer, ids):
            answers.setdefault(relay_id, []).append(answer)
    return answers


def _relays_of(answer: RecordedAnswer, ids: dict[str, str]) -> list[str]:
    """The relays of the report that an answer bears on. `ids` holds them by their folded ids."""
    if not answer.relays:
        return list(ids.values())
    return [ids[folded(name)] for name in answer.relays if folded(name) in ids]


def open_questions(audit: Audit) -> ReportTable:
    rows = [
        (asked.question.text, relay_list(asked.relays), asked.verdicts_decided, asked.id) for asked in audit.questions
    ]
    note = "Only the owner can answer these. `relaylint questions` says why each one matters."
    return ReportTable("Open questions", note, ("Question", "Relays", "Verdicts that depend on it", "Id"), rows)


def _has_a_pass(relay: Assessment) -> bool:
    """A relay that fails one standard may still count towards the yes of another."""
    return any(part.verdict is Verdict.PASS for part in (relay, *relay.standards))


def answers_behind_passes(audit: Audit) -> ReportTable:
    passing = {folded(relay.id): relay.id for relay in audit.relays if _has_a_pass(relay)}
    rows: list[Sequence[Cell]] = []
    for answer in audit.config.answers:
        if relay_ids := _relays_of(answer, passing):
            rows.append((answer.subject, answer.value, answer.reason, answer.answered_on, relay_list(relay_ids)))
    note = "The owner gave these answers, and relaylint could not check them."
    return ReportTable("Answers behind passes", note, ("About", "Answer", "Reason", "Given on", "Passes"), rows)


def other_answers(audit: Audit) -> Iterator[ReportTable]:
    """The answers on which no pass rests. One of them may have taken a relay out of the audit, or out of scope."""
    passing = {folded(relay.id): relay.id for relay in audit.relays if _has_a_pass(relay)}
    rows = [
        (answer.subject, answer.value, answer.reason, answer.answered_on, relay_list(answer.relays))
        for answer in audit.config.answers
        if not _relays_of(answer, passing)
    ]
    if rows:
        note = "No pass in this report rests on these, but one may have put a relay out of scope or out of service."
        yield ReportTable("Other answers", note, ("About", "Answer", "Reason", "Given on", "Relays"), rows)


def statements(audit: Audit) -> Iterator[ReportTable]:
    """What the configuration states, whether an answer wrote it there or a person did."""
    states = {True: "always set", False: "never set", None: "set at times"}
    rows = [(bit.relay, f"{bit.bit} is {states[bit.state]}", bit.reason) for bit in audit.config.bits]
    for stated in audit.config.remedial:
        rows.append((stated.relay, f"{stated.element} serves only a remedial action scheme", stated.reason))
    if rows:
        note = "The configuration states these, and relaylint takes its word."
        yield ReportTable("Statements", note, ("Relays", "Statement", "Reason"), rows)


def assumptions_behind_passes(audit: Audit) -> ReportTable:
    relays_by_words: dict[str, list[str]] = {}
    for relay in audit.relays:
        if _has_a_pass(relay):
            for assumption in filter(favours_relay, assumptions_of(relay)):
                relays_by_words.setdefault(str(assumption), []).append(relay.id)
    rows = [(words, relay_list(relay_ids)) for words, relay_ids in relays_by_words.items()]
    note = "These assumptions favour the relay. If one is untrue, a pass that rests on it may be wrong."
    return ReportTable("Assumptions behind passes", note, ("Assumed", "Passes"), rows)
