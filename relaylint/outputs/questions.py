"""Open questions and recorded answers, as text for a person and as JSON."""

from collections.abc import Iterator, Sequence

from click import style

from relaylint.model.answers import (
    AddedColumn,
    AddedRow,
    AddedToConfig,
    ChangedCell,
    FileChange,
    RecordedAnswer,
    RowName,
)
from relaylint.model.questions import OpenQuestion, Question
from relaylint.model.words import counted

from .wording import answer_command, printable, relay_list, shell_word

_EVIDENCE_SHOWN = 4


def question_json(open_question: OpenQuestion) -> dict[str, object]:
    question = open_question.question
    return {
        "id": open_question.id,
        "kind": question.kind,
        "subject": question.subject,
        "relays": open_question.relays,
        "decides": open_question.decides,
        "text": question.text,
        "why": question.why,
        "choices": [{"value": choice.value, "label": choice.label} for choice in question.choices],
        "suggested": question.suggested,
    }


def answer_json(answer: RecordedAnswer) -> dict[str, object]:
    return {
        "id": answer.id,
        "kind": answer.kind,
        "subject": answer.subject,
        "relays": answer.relays,
        "value": answer.value,
        "reason": answer.reason or None,
        "answered_on": answer.answered_on.isoformat() if answer.answered_on else None,
    }


def to_do_list(questions: Sequence[OpenQuestion]) -> str:
    """Every question with its choices."""
    if not questions:
        return "No question is open.\n"
    blocks = ["\n".join(question_lines(question)) for question in questions]
    deciding = sum(question.decides for question in questions)
    blocks.append(style(f"{counted(len(questions), 'open question')}; {_deciding_clause(deciding)}", bold=True))
    return "\n\n".join(blocks) + "\n"


def _deciding_clause(deciding: int) -> str:
    if deciding == 0:
        return "none of them decides a verdict"
    if deciding == 1:
        return "1 of them decides a verdict"
    return f"{deciding:,} of them decide verdicts"


def question_lines(open_question: OpenQuestion) -> Iterator[str]:
    question = open_question.question
    colour = "magenta" if open_question.decides else "cyan"
    heading = style(f"question[{open_question.id}]", fg=colour, bold=True)
    yield heading + style(f": {printable(question.text)}", bold=True)
    remark = "" if open_question.decides else " (decides no verdict)"
    yield f"  {style('-->', fg='blue')} {relay_list(open_question.relays)}{remark}"
    labels = {choice.label for choice in question.choices}
    evidence = [line for line in question.evidence if line.text not in labels]  # The choices are printed below.
    for place, text in evidence[:_EVIDENCE_SHOWN]:
        yield f"  {style('|', fg='blue')} {printable(text)}    {style(printable(place), dim=True)}"
    yield f"  {style('=', fg='blue')} {printable(question.why)}"
    yield from _command_lines(question)


def _command_lines(question: Question) -> Iterator[str]:
    yield printable(f"  {answer_command(question)}")
    width = max((len(shell_word(choice.value)) for choice in question.choices), default=0)
    for choice in question.choices:
        remarks = []
        if choice.value == question.suggested:
            remarks.append("suggested")
        if choice.needs_reason:
            remarks.append("needs --reason")
        bracket = f" ({'; '.join(remarks)})" if remarks else ""
        yield printable(f"      {shell_word(choice.value):<{width}}  {choice.label}{bracket}")
    if question.suggested and all(choice.value != question.suggested for choice in question.choices):
        yield printable(f"      suggested: {shell_word(question.suggested)}")


def answered_list(answers: Sequence[RecordedAnswer]) -> str:
    if not answers:
        return "No answer is recorded.\n"
    lines = []
    for answer in answers:
        day = f" on {answer.answered_on}" if answer.answered_on else ""
        lines.append(style(printable(f"{answer.id}: {answer.subject} = {answer.value}"), bold=True))
        lines.append(f"  answered{day} for {relay_list(answer.relays)}")
        if answer.reason:
            lines.append(printable(f"  reason: {answer.reason}"))
    return "\n".join([*lines, "", "To take one back, run `relaylint answer --undo ID`."]) + "\n"


def change_line(change: FileChange, table: str, config: str, is_undone: bool) -> str:
    """A sentence about one change that an answer made, or about undoing it. The two files are given by their paths."""
    added = "removed" if is_undone else "added"
    if isinstance(change, ChangedCell):
        old, new = (change.written, change.previous) if is_undone else (change.previous, change.written)
        return f"{table}: `{change.column}` of {_row_name(change.row)} is now {new or 'empty'}; it was {old or 'empty'}"
    if isinstance(change, AddedRow):
        return f"{table}: {added} a row for {_row_name(change.row)}"
    if isinstance(change, AddedColumn):
        return "" if is_undone else f"{table}: added the column `{change.column}`"
    return f"{config}: {added} {_config_item(change)} {'from' if is_undone else 'to'} `{change.key}`"


def _row_name(row: RowName) -> str:
    return f"{row.file}#{row.relay}" if row.relay else row.file


def _config_item(change: AddedToConfig) -> str:
    if isinstance(change.item, str):
        return change.item
    told = []
    for key, value in change.item.items():
        if isinstance(value, bool):
            told.append(f"{key} = {str(value).lower()}")
        elif isinstance(value, str) and key != "reason":
            told.append(f"{key} = {value}")
    return ", ".join(told)
