"""`relaylint answer`."""

from collections.abc import Iterator

import click

from relaylint.audit.request import Request
from relaylint.files.reading import shown
from relaylint.model.results import Verdict
from relaylint.outputs.questions import change_line, question_lines
from relaylint.outputs.wording import printable
from relaylint.project.answers.answering import AnswerOutcome, give_answer, undo_answer
from relaylint.project.answers.given import Answer
from relaylint.project.answers.recording import Recording

from .console import emit, finish, progress_bar
from .options import with_request


@click.command("answer")
@click.argument("question_id", metavar="ID")
@click.argument("words", nargs=-1, metavar="VALUE")
@click.option("--reason", default="", metavar="TEXT", help="Why the answer holds. The report quotes it.")
@click.option("--relay", "relay_ids", multiple=True, metavar="ID", help="Answer for this relay only. Repeatable.")
@click.option("--undo", is_flag=True, help="Take back the answer, and restore what it changed.")
@with_request
def command(
    request: Request, question_id: str, words: tuple[str, ...], reason: str, relay_ids: tuple[str, ...], undo: bool
) -> None:
    """Record the answer to a question of `relaylint questions`.

    It goes into the facilities table or relaylint.toml, and nothing else in them changes. The exit code is 0 once it is
    recorded, whatever the verdicts, and 1 if it has to be typed into a workbook.
    """
    if undo and (words or reason or relay_ids):
        raise click.UsageError("--undo takes only the question's id")
    if not undo and not words:
        raise click.UsageError("give the answer after the question's id; `relaylint questions` shows the choices")
    with progress_bar("Checking") as progress:
        if undo:
            result = undo_answer(request, question_id, progress)
        else:
            result = give_answer(request, Answer(question_id, " ".join(words), reason, relay_ids), progress)
    if result.recording.cells_to_type:
        emit("\n".join(_workbook_lines(result.recording)) + "\n")
        finish((), has_findings=True)
    emit("\n".join(_result_lines(result, undo)) + "\n")


def _workbook_lines(recording: Recording) -> Iterator[str]:
    yield printable(f"{shown(recording.table)} is a workbook, which relaylint never rewrites. Open it, and then:")
    for instruction in recording.cells_to_type:
        yield printable(f"  {instruction}")


def _result_lines(result: AnswerOutcome, is_undone: bool) -> Iterator[str]:
    recording = result.recording
    [record] = recording.answers
    table, config = shown(recording.table), shown(recording.config)
    for change in record.changes:
        if line := change_line(change, table, config, is_undone):
            yield printable(line)
    if is_undone:
        yield printable(f"{config}: removed the answer to {record.id}")
    else:
        yield printable(f"{config}: recorded the answer; `relaylint answer --undo {record.id}` takes it back")
    yield ""
    for relay_id, before, after in result.verdicts:
        yield printable(f"{relay_id}: {_verdict_word(before)} -> {_verdict_word(after)}")
    if result.next_questions and not is_undone:
        yield from ("", "Next:")
        yield from question_lines(result.next_questions[0])


def _verdict_word(verdict: Verdict | None) -> str:
    return "left out" if verdict is None else verdict.value
