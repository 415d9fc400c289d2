"""Records whether an export is in service: `yes` gives it a row, and `no` an entry in `exclude`."""

import glob
from collections.abc import Iterator, Sequence
from pathlib import Path

from relaylint import plugins
from relaylint.audit.discovery import absolute
from relaylint.audit.excluding import ExcludedNames
from relaylint.files.writing import unicode_problem
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import YES
from relaylint.model.results import Assessment

from ..new_rows import new_row
from .given import CheckedAnswer, ProjectFiles


def record_in_service(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, _ in answer.relays:
        if answer.value == YES:
            _add_row(relay, files)
        else:
            files.config.add_to_list("exclude", _exclusion_of(relay, files))


def _add_row(assessment: Assessment, files: ProjectFiles) -> None:
    row = files.rows.name_for(assessment)
    for relay in plugins.parsers().read(Path(assessment.path)):
        parts = {f"{relay.selector}/{part}": part for part in relay.parts} | {relay.selector: ""}
        if assessment.inside in parts:
            cells = new_row(relay, parts[assessment.inside], row.file, files.project.ruleset.scope_kv or 0.0)
            cells |= files.circuits.cells_for_new_row(cells)
            del cells["file"], cells["relay"]
            files.table.add_row(row, cells)
            return
    message = f"no longer holds {assessment.inside}"
    raise InputError(InputProblem(message, "Nothing was changed. Run `relaylint questions` again.", assessment.path))


def _exclusion_of(relay: Assessment, files: ProjectFiles) -> str:
    """The plainest entry that fits this relay and no other."""
    if problem := unicode_problem(relay.id):
        raise InputError(problem)
    others = [other for other in files.audit.relays if other.id != relay.id]
    for entry in _entries_for(relay):
        excluded = ExcludedNames(files.project.config.root, [entry])
        if _fits_any(excluded, [relay]) and not _fits_any(excluded, others):
            return entry
    message = f"no entry in `exclude` can tell {relay.id} from another relay whose name is nearly the same"
    raise InputError(InputProblem(message, "Rename one of them."))


def _entries_for(relay: Assessment) -> Iterator[str]:
    file = glob.escape(relay.id.removesuffix(f"#{relay.inside}")).replace("\\", "?")
    if relay.inside:
        name = glob.escape(relay.inside).replace("\\", "?")
        yield from (f"{file}#{name}", f"{file}/#{name}")
        return
    if "/" in file:  # A name with no slash would fit in every folder.
        yield file
    # As a path, `21P#*` also fits a neighbour that is called `21P#2`.
    yield from (f"{file}#*", f"{file}/#*")


def _fits_any(excluded: ExcludedNames, relays: Sequence[Assessment]) -> bool:
    for relay in relays:
        path = absolute(relay.path)
        if excluded.fits_path(path) or excluded.fits_export(path) or excluded.fits_set(path, relay.inside):
            return True
    return False
