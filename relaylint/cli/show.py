"""`relaylint show`."""

from pathlib import Path

import click

from relaylint.audit.inputs import files_read, refuse_to_replace
from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.outputs.show import render_json, render_text
from relaylint.outputs.wording import trial_line

from .console import emit, finish, print_aside, progress_bar
from .options import PATH, with_request


@click.command("show")
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@with_request
@click.option("--format", "output_format", type=click.Choice(["text", "json"]), default="text", show_default=True)
@click.option("--output", "-o", type=PATH, metavar="FILE", help="Write the results to a file.")
def command(request: Request, output_format: str, output: Path | None) -> None:
    """Print a relay's elements, trip paths, assumptions and load limits. Needs no rating."""
    with progress_bar("Reading") as progress:
        audit = run_audit(request._replace(detail=True, advice=False), progress)
    if output:
        refuse_to_replace(output, files_read(audit, request))
    if output_format == "json":
        emit(render_json(audit), output)
        if audit.trial:
            print_aside(trial_line(audit))
    else:
        closing = f"{trial_line(audit)}\n" if audit.trial else ""
        emit(render_text(audit) + closing, output)
    finish(audit.problems)
