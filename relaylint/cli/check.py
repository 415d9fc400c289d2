"""`relaylint check`."""

from importlib import import_module
from pathlib import Path

import click

from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.model.results import Audit
from relaylint.outputs import text
from relaylint.outputs.wording import printable, trial_line

from .console import as_utf8, emit, finish, print_aside, progress_bar
from .options import PATH, with_request, with_selection

_FORMATS = ("text", "concise", "json", "sarif", "github", "gitlab", "junit", "csv")
_MODULES = {"json": "as_json", "csv": "as_csv"}


@click.command("check")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@with_selection
@with_request
@click.option("--format", "output_format", type=click.Choice(_FORMATS), default="text", show_default=True)
@click.option("--output", "-o", type=PATH, metavar="FILE", help="Write the results to a file.")
@click.option("--strict", is_flag=True, help="Warnings fail too.")
@click.option("--exit-zero", is_flag=True, help="Exit with 0 whatever the verdicts. Bad input still gives 2.")
@click.option("--ignore", multiple=True, metavar="RULE", help="Leave out a rule's warnings and notes. Repeatable.")
@click.option("--quiet", "-q", is_flag=True, help="Print only the findings that fail the run.")
@click.option("--verbose", "-v", is_flag=True, help="List every relay, and all that was left out.")
def command(
    request: Request,
    output_format: str,
    output: Path | None,
    strict: bool,
    exit_zero: bool,
    ignore: tuple[str, ...],
    quiet: bool,
    verbose: bool,
) -> None:
    """Audit exports: files and folders, or with no PATH the whole project."""
    ignored_rules = " ".join(ignore).replace(",", " ").split()
    if output_format == "concise":
        request = request.without_suggestions()
    with progress_bar("Checking") as progress:
        audit = run_audit(request._replace(ignored_rules=ignored_rules), progress)
    if output:
        from relaylint.audit.inputs import files_read, refuse_to_replace

        refuse_to_replace(output, files_read(audit, request))
    if verbose:
        _list_left_out(audit)
    is_text = output_format in ("text", "concise")
    # The text formats end with this line themselves, unless they are quiet.
    if audit.trial and (quiet or not is_text):
        print_aside(trial_line(audit))
    if quiet and is_text:
        emit(_failing_findings(audit, output_format, strict), output)
    elif output_format != "text":
        module = _MODULES.get(output_format, output_format)
        results = import_module(f"relaylint.outputs.{module}").render(audit)
        emit(as_utf8(results) if output_format == "csv" else results, output)
    elif audit.relays or audit.findings or output:
        emit(text.render(audit, verbose), output)
    finish(audit.problems, not exit_zero and audit.objects(strict))


def _list_left_out(audit: Audit) -> None:
    for omission in audit.left_out:
        place = f"{omission.path}:{omission.line}" if omission.line else omission.path
        print_aside(printable(f"left out: {place}: {omission.reason}"))


def _failing_findings(audit: Audit, output_format: str, strict: bool) -> str:
    findings = [finding for finding in text.printed_findings(audit) if finding.stops(strict)]
    if output_format == "concise":
        return "".join(f"{text.finding_line(finding)}\n" for finding in findings)
    blocks = ["\n".join(text.finding_lines(finding, audit.ruleset.margin_pct)) for finding in findings]
    return "\n".join(f"{block}\n" for block in blocks)
