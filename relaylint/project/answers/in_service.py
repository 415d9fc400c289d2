"""Records whether an export is in service: `yes` gives it a row, and `no` an entry in `exclude`."""

import glob
from pathlib import Path

from relaylint import plugins
from relaylint.model.questions import YES
from relaylint.model.results import Assessment

from ..adoption import new_row
from .given import CheckedAnswer, ProjectFiles


def record_in_service(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, _ in answer.relays:
        if answer.value == YES:
            _add_row(relay, files)
        else:
            files.config.add_to_list("exclude", _exclusion_of(relay))


def _add_row(assessment: Assessment, files: ProjectFiles) -> None:
    row = files.rows.name_for(assessment)
    for relay in plugins.parsers().read(Path(assessment.path)):
        parts = {f"{relay.selector}/{part}": part for part in relay.parts} | {relay.selector: ""}
        if assessment.inside in parts:
            cells = new_row(relay, parts[assessment.inside], row.file, files.project.ruleset.scope_kv or 0.0)
            files.table.add_row(
                row, {column: text for column, text in cells.items() if column not in ("file", "relay")}
            )
            return


def _exclusion_of(relay: Assessment) -> str:
    """An entry that fits this relay alone. A bare name would fit in every folder, and all that is below it."""
    if relay.inside:
        return glob.escape(relay.id)
    return f"{glob.escape(relay.id)}#*"
