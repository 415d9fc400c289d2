"""`relaylint baseline`."""

import click

from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.files.reading import shown
from relaylint.model.errors import InputError
from relaylint.model.results import Assessment, Audit
from relaylint.model.words import counted
from relaylint.project.waivers_and_baseline import write_baseline

from .console import emit, progress_bar
from .options import PATH, with_request


def audit_to_record(request: Request) -> Audit:
    """The audit that a baseline or waiver records: no trial values, no waivers applied, and every input read."""
    if request.trial or request.facility:
        raise click.UsageError("--set, --kv and ratings are for trying things, and cannot be recorded")
    with progress_bar("Checking") as progress:
        audit = run_audit(request.without_suggestions()._replace(no_waivers=True), progress)
    if audit.problems:
        raise InputError(*audit.problems)
    return audit


def _has_undetermined(relay: Assessment) -> bool:
    return any(finding.undetermined for finding in relay.findings)


@click.command("baseline")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@with_request
def command(request: Request) -> None:
    """Record today's violations, so that only new or worse ones fail. They show as waived, never as a pass."""
    audit = audit_to_record(request)
    counts = write_baseline(audit, whole_project=not request.paths)
    assert audit.config.baseline
    lines = [f"recorded {counted(counts.recorded, 'violation')} in {shown(audit.config.baseline)}"]
    if counts.left_to_waivers:
        lines.append(f"left {counted(counts.left_to_waivers, 'violation')} to the waivers that name them")
    if counts.dropped:
        lines.append(f"dropped {counted(counts.dropped, 'earlier violation')} that the audit no longer finds")
    if counts.not_judged:
        lines.append(f"kept {counted(counts.not_judged, 'earlier violation')} that this run did not judge")
    if unjudged := sum(map(_has_undetermined, audit.relays)):
        lines.append(
            f"no baseline covers what is undetermined in {counted(unjudged, 'relay')}; `relaylint check` says why"
        )
    emit("\n".join(lines) + "\n")
