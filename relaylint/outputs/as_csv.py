"""The audit as CSV: a row for each finding, and one for each relay that has none."""

import csv
import io
import re
from collections.abc import Iterator

from relaylint.model.results import Audit, Finding

from .alerts import input_error_findings
from .as_json import Json, finding_json, relay_json
from .wording import printable, question_remarks, suggestion_line, waiver_line

_OF_RELAYS = ("station", "circuit", "model", "verdict", "criterion", "required_a", "limit_a", "margin_pct")
_OF_FINDINGS = ("severity", "rule", "groups", "element", "setting", "path", "stream", "line", "message")
_COLUMNS = (
    *("relay", *_OF_RELAYS, *_OF_FINDINGS),
    *("element_required_a", "element_limit_a", "suggestions", "notes", "waiver"),
)
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one, whatever the quotes.
_FORMULA_START = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[=+\-@＝＋－＠])")


def render(audit: Audit) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for row in _rows(audit):
        writer.writerow([_cell(row.get(column)) for column in _COLUMNS])
    return text.getvalue()


def _rows(audit: Audit) -> Iterator[Json]:
    margin_pct = audit.ruleset.margin_pct
    for relay in audit.relays:
        facts = relay_json(relay)
        relay_cells = {column: facts[column] for column in (*_OF_RELAYS, "groups", "path")}
        relay_cells["relay"] = relay.id
        if relay.scope and not relay.scope.applies:
            relay_cells["notes"] = relay.scope.reason
        if not relay.findings:
            yield relay_cells
        for finding in relay.findings:
            yield relay_cells | _finding_cells(finding, margin_pct)
    for finding in (*audit.project_findings, *input_error_findings(audit)):
        yield _finding_cells(finding, margin_pct)


def _finding_cells(finding: Finding, margin_pct: float) -> Json:
    facts = finding_json(finding)
    return {
        **{column: facts[column] for column in _OF_FINDINGS},
        "element_required_a": facts["required_a"],
        "element_limit_a": facts["limit_a"],
        "suggestions": " | ".join(suggestion_line(suggestion, margin_pct) for suggestion in finding.suggestions),
        "notes": " | ".join(filter(None, (*finding.notes, *finding.advice, *question_remarks(finding)))),
        "waiver": waiver_line(finding),
    }


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(map(str, value))  # A spreadsheet would take `1-3` for a date.
    return _FORMULA_START.sub("'", printable(value)) if isinstance(value, str) else value
