"""`relaylint questions`."""

import click

from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.model.results import Audit
from relaylint.outputs.as_json import SCHEMA_VERSION, dumped
from relaylint.outputs.questions import answer_json, answered_list, question_json, to_do_list

from .console import emit, finish, progress_bar
from .options import PATH, with_request, with_selection

_NO_PROJECT = "An answer is recorded in a project. Run `relaylint init` in the folder of your exports to start one.\n"


@click.command("questions")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@with_selection
@with_request
@click.option("--format", "output_format", type=click.Choice(("text", "json")), default="text", show_default=True)
@click.option("--answered", is_flag=True, help="List the recorded answers instead.")
def command(request: Request, output_format: str, answered: bool) -> None:
    """List the facts that no file states, and that only you can give.

    Those that decide the most verdicts come first. `relaylint answer` records an answer. The exit code is 1 while an
    open question decides a verdict.
    """
    with progress_bar("Checking") as progress:
        audit = run_audit(request._replace(advice=False), progress)
    if output_format == "json":
        emit(_as_json(audit))
    elif answered:
        emit(answered_list(audit.config.answers))
    else:
        emit(to_do_list(audit.questions))
        if audit.questions and (request.facility or not (request.facilities or audit.config.facilities)):
            emit(_NO_PROJECT)
    finish(audit.problems, not answered and any(question.decides for question in audit.questions))


def _as_json(audit: Audit) -> str:
    return dumped(
        {
            "schema_version": SCHEMA_VERSION,
            "questions": [question_json(question) for question in audit.questions],
            "answers": [answer_json(answer) for answer in audit.config.answers],
        }
    )
