"""`relaylint show`."""

import click

from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.outputs.show import render_json, render_text
from relaylint.outputs.wording import trial_line

from .console import emit, finish, progress_bar
from .options import PATH, with_request


@click.command("show")
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@with_request
@click.option("--format", "output_format", type=click.Choice(["text", "json"]), default="text", show_default=True)
def command(request: Request, output_format: str) -> None:
    """Print a relay's elements, trip paths, assumptions and load limits. Needs no rating."""
    with progress_bar("Reading") as progress:
        audit = run_audit(request._replace(detail=True, advice=False), progress)
    emit(render_json(audit) if output_format == "json" else render_text(audit))
    if audit.trial:
        click.echo(trial_line(audit), err=output_format == "json")
    finish(audit.problems)
