"""The Start page: the relays that were found, the ratings file, and its columns."""

from collections.abc import Sequence
from pathlib import Path

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from relaylint.audit.kept import AuditState
from relaylint.facilities.mapping import GuessedEntry
from relaylint.facilities.samples import NAMES_CIRCUIT, NOT_USED, SourceSample, corrected, sample_of
from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, read_start, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Omitted
from relaylint.model.words import counted
from relaylint.project.adoption import Adoption, adopt
from relaylint.project.linking import new_entries
from relaylint.project.ratings_files import RATINGS_SUFFIXES, possible_ratings_files

from .desk import REFUSED, Notice, desk, key_of, on_worker, with_progress

blueprint = Blueprint("start", __name__)

_USES = {
    NOT_USED: "Not used",
    NAMES_CIRCUIT: "Circuit name",
    "kv": "Voltage, kV",
    "rating_a": "4-hour rating, A",
    "rating_mva": "4-hour rating, MVA",
    "rating_15min_a": "15-minute rating, A",
    "rating_15min_mva": "15-minute rating, MVA",
    "low_kv": "Transformer low side, kV",
    "nameplate_mva": "Transformer nameplate, MVA",
    "emergency_mva": "Transformer emergency rating, MVA",
    "impedance_pct": "Transformer impedance, %",
    "line_r_ohm": "Line resistance, Ω",
    "line_x_ohm": "Line reactance, Ω",
    "type": "Line or transformer",
    "station": "Station",
}
_USES_IN_A_CASE = (NOT_USED, "rating_mva", "rating_15min_mva", "nameplate_mva", "emergency_mva")


@blueprint.get("/start")
@with_progress
def show() -> ResponseReturnValue:
    return _start_page(desk().for_page())


@blueprint.post("/start/columns")
@on_worker
def columns() -> ResponseReturnValue:
    state = desk().current()
    try:
        samples = _samples(state)
        if not samples:
            raise InputError(InputProblem("no new ratings file is chosen", "Choose one, or go on without."))
    except InputError as error:
        return _start_page(state, error.problems), REFUSED
    return _columns_page(state, samples)


@blueprint.post("/start")
@on_worker
def create() -> ResponseReturnValue:
    state = desk().current()
    samples: list[SourceSample] = []
    try:
        _require_text_table(state)
        samples = _samples(state)
        folder = state.project.config.root if state.project.table else Path()
        adoption = adopt(folder, desk().worker.reporter("Reading the relays"), confirmed=_confirmed(samples))
    except InputError as error:
        if samples:
            return _columns_page(state, samples, error.problems), REFUSED
        return _start_page(state, error.problems), REFUSED
    has_questions = bool(desk().current().audit.questions)
    return desk().go_to("questions.show" if has_questions else "fleet.show", _notice(adoption))


def _has_workbook_table(state: AuditState) -> bool:
    table = state.project.table
    return table is not None and read_start(table, 8).startswith((ZIP_MARK, COMPOUND_FILE_MARK))


def _require_text_table(state: AuditState) -> None:
    """For a workbook, `adopt` would write the new rows into a further file."""
    if state.project.table and _has_workbook_table(state):
        remedy = "Add the rows in Excel, or save the table as CSV."
        raise InputError(
            InputProblem("is a workbook, which this page never writes", remedy, shown(state.project.table))
        )


def _start_page(state: AuditState, refusals: Sequence[InputProblem] = ()) -> str:
    audit = state.audit
    return desk().render(
        "start.html",
        state,
        relays=[relay for relay in audit.relays if relay.device.protective and not relay.facility],
        unread=[left for left in audit.left_out if left.kind is Omitted.SETTINGS],
        files=possible_ratings_files(audit),
        files_in_use=list(dict.fromkeys(shown(entry.path) for entry in audit.config.ratings)),
        has_workbook_table=_has_workbook_table(state),
        form=request.form,
        refusals=refusals,
    )


def _samples(state: AuditState) -> list[SourceSample]:
    chosen_keys = request.form.getlist("file")
    paths = [path for path in possible_ratings_files(state.audit) if key_of(path) in chosen_keys]
    if len(paths) < len(set(chosen_keys)):
        raise InputError(InputProblem("a chosen file has been moved, or is in use already", "Choose again."))
    # Windows' "Copy as path" adds the quotes.
    if typed := request.form.get("path", "").strip().strip('"'):
        if not (typed.isprintable() and typed.lower().endswith(RATINGS_SUFFIXES)):
            raise InputError(InputProblem("is no workbook, CSV file or PSS/E case", "Check the path.", typed))
        paths.append(typed)
    return list(map(sample_of, new_entries(state.project.config, list(map(Path, paths)))))


def _uses_for(sample: SourceSample) -> dict[str, str]:
    if not sample.entry.key:
        return {use: _USES[use] for use in _USES_IN_A_CASE}
    return _USES | {column.use: column.use for column in sample.columns if column.use not in _USES}


def _field_name(sample: SourceSample, header: str) -> str:
    return f"use-{key_of(shown(sample.entry.path), sample.entry.sheet, tuple(sample.entry.key), str(header))}"


def _columns_page(state: AuditState, samples: Sequence[SourceSample], refusals: Sequence[InputProblem] = ()) -> str:
    return desk().render(
        "columns.html",
        state,
        samples=samples,
        uses_for=_uses_for,
        field_name=_field_name,
        shown=shown,
        form=request.form,
        refusals=refusals,
    )


def _confirmed(samples: Sequence[SourceSample]) -> list[GuessedEntry]:
    entries = []
    for sample in samples:
        uses = [request.form.get(_field_name(sample, column.header), "?") for column in sample.columns]
        if not set(uses) <= set(_uses_for(sample)):
            message = "has changed since its columns were shown"
            raise InputError(InputProblem(message, "Check them again.", shown(sample.entry.path)))
        entries.append(corrected(sample, uses))
    return entries


def _notice(adoption: Adoption) -> Notice:
    remarks = []
    if adoption.circuits:
        remarks.append(f"Circuits were matched by name for {counted(len(adoption.circuits), 'relay')}.")
    if withheld := len(adoption.rows.withheld):
        remarks.append(f"You are asked about {counted(withheld, 'export')} that may not be in service.")
    if adoption.rows.added:
        remarks.append("Each voltage was read from the settings or the ratings file. Check them on the Fleet page.")
    headline = f"Added {counted(adoption.rows.added, 'relay')} to {shown(adoption.table)}."
    return Notice(headline, remarks=[*remarks, *map(str, adoption.problems)])
