"""`relaylint fix`."""

from collections.abc import Callable
from pathlib import Path

import click

from relaylint.audit.inputs import files_read, refuse_to_replace
from relaylint.audit.request import Request
from relaylint.files.signals import stops_held_off
from relaylint.fix.as_diff import as_diff
from relaylint.fix.as_json import as_json
from relaylint.fix.presenting import as_markdown, as_text, beside_diff
from relaylint.fix.results import Choices, Fixes, Preference, Status
from relaylint.fix.run import find_fixes
from relaylint.fix.writing import write_fixes
from relaylint.model.errors import InputError
from relaylint.outputs.wording import printable

from .console import emit, finish, progress_bar
from .options import PATH, with_request, with_selection

_FORMATS: dict[str, Callable[[Fixes], str | bytes]] = {
    "text": as_text,
    "markdown": as_markdown,
    "json": as_json,
    "diff": as_diff,
}


@click.command("fix")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@with_request
@with_selection
@click.option("--write", is_flag=True, help="Make the changes in the exports that can be edited.")
@click.option(
    "--prefer",
    type=click.Choice([preference.value for preference in Preference]),
    help="Take this remedy wherever it works, even with a caveat.",
)
@click.option("--no-margin", is_flag=True, help="Take the limiting values, without the configured margin.")
@click.option("--format", "output_format", type=click.Choice(list(_FORMATS)), default="text", show_default=True)
@click.option("--output", "-o", type=PATH, metavar="FILE", help="Write the change sheets to a file.")
def command(
    request: Request, write: bool, prefer: str | None, no_margin: bool, output_format: str, output: Path | None
) -> None:
    """Find the changes that make each failing relay pass.

    Prints a change sheet for each relay, and changes no file without --write. Exits with 0 if every violation has a
    change that can be written, and with 1 if some remain for a person.
    """
    if request.trial:
        raise click.UsageError(f"the files do not hold {', '.join(request.trial)}: try that with `check`")
    choices = Choices(Preference(prefer) if prefer else None, not no_margin)
    with progress_bar("Fixing") as progress:
        fixes = find_fixes(request._replace(stops_at_bad_cells=write), choices, progress)
    if output:
        refuse_to_replace(output, files_read(fixes.audit, request))
    if write:
        fixes = _write_and_report(fixes, output_format, output)
    else:
        _report(fixes, output_format, output, was_written=False)
    finish(fixes.problems, fixes.needs_a_person)


def _write_and_report(fixes: Fixes, output_format: str, output: Path | None) -> Fixes:
    """A request to stop waits for the relay in hand, and for the sheets, which are the record of what changed."""
    with stops_held_off() as stop_requests:
        fixes = write_fixes(fixes, stop_requests)
        try:
            _report(fixes, output_format, output, was_written=True)
        finally:
            if stop_requests:
                _say_what_was_written(fixes)
    return fixes


def _say_what_was_written(fixes: Fixes) -> None:
    written = [sheet.before.id for sheet in fixes.relays if sheet.status is Status.WRITTEN]
    waiting = [sheet.before.id for sheet in fixes.relays if sheet.status is Status.WRITABLE]
    lines = [f"written before the interruption: {', '.join(written) or 'no relay'}"]
    if waiting:
        lines.append(f"not written: {', '.join(waiting)}. Run `relaylint fix --write` again.")
    click.echo("\n".join(map(printable, lines)), err=True)


def _report(fixes: Fixes, output_format: str, output: Path | None, was_written: bool) -> None:
    results = _FORMATS[output_format](fixes)
    try:
        if fixes.audit.relays or output or output_format != "text":
            emit(results, output)
    except InputError:
        if was_written and output:  # The exports have changed, and this is the only record of how.
            emit(results)
        raise
    if output_format == "diff":
        click.echo("\n".join(map(printable, beside_diff(fixes))), err=True)
