"""`relaylint report`."""

from importlib import import_module
from pathlib import Path

import click

from relaylint.audit.inputs import files_read, refuse_to_replace
from relaylint.audit.request import Request, open_project
from relaylint.files.reading import shown
from relaylint.files.writing import write_atomically
from relaylint.model.errors import InputError
from relaylint.model.words import listed
from relaylint.outputs.wording import printable, summary_line
from relaylint.report.evidence import gather
from relaylint.report.in_workers import audit_and_write

from .console import finish, progress_bar
from .options import PATH, with_request, with_selection

_FORMS = {".html": "page", ".htm": "page", ".xlsx": "workbook"}


@click.command("report")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@with_selection
@with_request
@click.option("--output", "-o", type=PATH, metavar="FILE", required=True, help="A name that ends in .html or .xlsx.")
@click.option("--since", metavar="REV", help="Add the relays, ratings and verdicts that changed since a git revision.")
def command(request: Request, output: Path, since: str | None) -> None:
    """Write the evidence for a reviewer, as one HTML file or as a workbook.

    Exits with 0 once it is written, whatever the verdicts, and with 2 if an input could not be read.
    """
    form = _FORMS.get(output.suffix.lower())
    if form is None:
        raise click.UsageError(f"{output} must end in .html or .xlsx")
    if since is not None and request.trial:
        raise click.UsageError("--since compares the files as they are, so it takes neither --set nor a rating alone")
    project = open_project(request)
    history = None
    if since is not None:
        from relaylint.report.changes import history_since

        history = history_since(since, request, project.config.root)
    writer = import_module(f"relaylint.report.{form}")
    with progress_bar("Checking") as progress:
        audit, written = audit_and_write(request, project, writer.relay_writer(), progress)
    if not audit.relays:
        raise InputError(*audit.problems)
    refuse_to_replace(output, files_read(audit, request))
    history = history and history.within(audit, request)
    root = audit.config.root
    is_partial = request.is_narrowed or _covers_only_paths(request, root)
    evidence = gather(audit, project.standard, is_partial, _cautions(request, root), history)
    with progress_bar("Writing") as progress:
        write_atomically(output, writer.render(evidence, progress, written))
    click.echo(printable(f"wrote {shown(output)}: {summary_line(evidence.audit)}"), err=True)
    finish(audit.problems)


def _covers_only_paths(request: Request, root: Path) -> bool:
    """Whether paths were given, and none of them holds the whole project."""
    return bool(request.paths) and not any(root.resolve().is_relative_to(path.resolve()) for path in request.paths)


def _cautions(request: Request, root: Path) -> list[str]:
    cautions = []
    if request.trial:
        cautions.append(f"This is a trial, and not the files as they are: {', '.join(request.trial)} was tried.")
    if names := [*request.stations, *request.circuits, *(inside for _, inside in request.relays)]:
        cautions.append(f"This report covers only {listed(names)}.")
    if _covers_only_paths(request, root):
        cautions.append(f"This report covers only {', '.join(map(shown, request.paths))}.")
    if request.no_waivers:
        cautions.append("Waivers and the baseline were ignored.")
    return cautions
