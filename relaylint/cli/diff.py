"""`relaylint diff`."""

from pathlib import Path
from typing import NoReturn

import click

from relaylint.audit.inputs import named_files, refuse_to_replace
from relaylint.audit.request import Request
from relaylint.files.config import load_config
from relaylint.vcs.presenting import as_json, as_markdown, as_text
from relaylint.vcs.revisions import compare_exports, compare_revisions

from .console import emit, finish
from .options import PATH, with_request

_FORMATS = {"text": as_text, "markdown": as_markdown, "json": as_json}


@click.command("diff")
@click.argument("old", default="HEAD")
@click.argument("new", required=False)
@with_request
@click.option("--format", "output_format", type=click.Choice(list(_FORMATS)), default="text", show_default=True)
@click.option("--output", "-o", type=PATH, metavar="FILE", help="Write the results to a file.")
@click.option("--all-settings", is_flag=True, help="List every setting that differs, and exit with 1 if any does.")
def command(
    request: Request, old: str, new: str | None, output_format: str, output: Path | None, all_settings: bool
) -> None:
    """Show what a change does to each relay's limit and verdict.

    OLD and NEW are two git revisions or two exports. OLD alone (HEAD by default) is compared with the working tree, and
    BASE...TIP compares TIP with where it left BASE. Exits with 1 if a relay starts to fail or a failing one gets worse.
    A new or worse violation that is also waived, baselined, lowered or out of scope is listed, and exits with 0.

    With --all-settings nothing is judged, and no table is needed. OLD or NEW may then be FILE#RELAY.
    """
    if request.trial:
        raise click.UsageError("--set or a rating alone would change both sides alike: use it with `check`")
    if new is None and "..." not in old and ".." in old and not Path(old).exists():
        old, new = (revision or "HEAD" for revision in old.split("..", 1))
    if all_settings:
        _compare_all_settings(request, old, new, output_format, output)
    if new and Path(old).exists() and Path(new).exists():
        comparison = compare_exports(Path(old), Path(new), request)
    else:
        comparison = compare_revisions(old, new, request)
    refuse_to_replace(output, comparison.inputs)
    emit(_FORMATS[output_format](comparison), output)
    finish(comparison.problems, any(change.is_regression for change in comparison.changes))


def _compare_all_settings(
    request: Request, old: str, new: str | None, output_format: str, output: Path | None
) -> NoReturn:
    from relaylint.matching import presenting
    from relaylint.matching.pairing import compare_settings
    from relaylint.matching.sides import path_and_selector, side_at, sides_of_revisions

    if request.facility or request.facilities or request.config or request.rulesets:
        raise click.UsageError("--all-settings judges nothing, so it takes no table, rating, ruleset or configuration")
    old_place = path_and_selector(old)
    new_place = path_and_selector(new) if new else None
    if old_place and new_place:
        comparison = compare_settings(side_at(*old_place), side_at(*new_place), pairs_lone_relays=True)
    else:
        with sides_of_revisions(old, new) as sides:
            comparison = compare_settings(*sides, pairs_lone_relays=False)
    if output:
        project_files = named_files(load_config(Path.cwd()), request)
        refuse_to_replace(output, [*project_files, *(problem.path for problem in comparison.problems)])
    formats = {"text": presenting.as_text, "markdown": presenting.as_markdown, "json": presenting.as_json}
    emit(formats[output_format](comparison), output)
    finish(comparison.problems, comparison.differs)
