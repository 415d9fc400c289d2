"""Writes answers into the user's files, or takes one back. Either all the files change, or none does."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from relaylint.audit.bad_cells import refuse_new_bad_cells
from relaylint.audit.request import Project, Request, open_project, table_columns, today
from relaylint.files.config import CONFIG_NAME
from relaylint.files.reading import reading_copies, shown
from relaylint.files.spelling import quoted
from relaylint.files.writing import locked, write_together
from relaylint.model.answers import AddedColumn, AddedToConfig, ChangedCell, RecordedAnswer
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import QuestionKind
from relaylint.model.records import NamedTuple
from relaylint.model.results import Audit
from relaylint.model.words import folded

from ..linking import ProjectCircuits
from .cells import record_groups, record_output, record_value
from .circuits import record_circuit
from .config_edits import ConfigEdits
from .given import Answer, CheckedAnswer, ProjectFiles, checked
from .in_service import record_in_service
from .ratings import record_source
from .relay_rows import RelayRows
from .statements import record_bit, record_ruleset
from .table_edits import TableEdits

_RECORDERS: Mapping[QuestionKind, Callable[[CheckedAnswer, ProjectFiles], None]] = {
    QuestionKind.IN_SERVICE: record_in_service,
    QuestionKind.RULESET: record_ruleset,
    QuestionKind.CIRCUIT: record_circuit,
    QuestionKind.SOURCE: record_source,
    QuestionKind.VALUE: record_value,
    QuestionKind.GROUPS: record_groups,
    QuestionKind.OUTPUT: record_output,
    QuestionKind.BIT: record_bit,
}


class Recording(NamedTuple):
    """What giving some answers, or taking one back, did to the user's files."""

    table: Path
    config: Path
    answers: tuple[RecordedAnswer, ...]
    cells_to_type: tuple[str, ...] = ()
    """The table is a workbook, so the answers that belong in it were not recorded. These sentences say what to type."""


class RefusedAnswer(InputError):
    """Tells which of several answers cannot be recorded."""

    def __init__(self, question_id: str, *problems: InputProblem) -> None:
        super().__init__(*problems)
        self.question_id = question_id


def require_project(request: Request, project: Project) -> Path:
    """Returns the facilities table. Raises InputError if there is none in which an answer could be recorded."""
    if project.table is None:
        message = "there is no project in which to record an answer"
        if request.facility:
            message = "--kv stands in for a project, so an answer has nowhere to be recorded"
        raise InputError(InputProblem(message, "Run `relaylint init` in the folder of your exports to start one."))
    if request.trial:
        raise InputError(
            InputProblem("an answer cannot be recorded during a trial", "Leave out --set and the ratings.")
        )
    return project.table


def record_answers(request: Request, project: Project, audit: Audit, answers: Sequence[Answer]) -> Recording:
    """`audit` is of the whole project, and holds the open questions. Raises InputError, and then changes nothing."""
    require_project(request, project)
    checked_answers = []
    for answer in answers:
        with _blaming(answer.question_id):
            checked_answers.append(checked(answer, audit))
    records = []
    with _editing(request, project) as (table, config):
        files = ProjectFiles(project, audit, table, RelayRows(table, audit), config, ProjectCircuits(project.ratings))
        for checked_answer in checked_answers:
            with _blaming(checked_answer.question.id):
                if record := _record(checked_answer, files):
                    records.append(record)
    return Recording(table.path, config.path, tuple(records), tuple(table.cells_to_type))


@contextmanager
def _blaming(question_id: str) -> Iterator[None]:
    """Adds the question's id to an InputError, so that the review page can show it beside that question."""
    try:
        yield
    except InputError as error:
        raise RefusedAnswer(question_id, *error.problems) from error


def _record(answer: CheckedAnswer, files: ProjectFiles) -> RecordedAnswer | None:
    """Returns None for an answer that the user has to type into a workbook."""
    table, config, question = files.table, files.config, answer.question.question
    relay_ids = tuple(relay.id for relay, _ in answer.relays)
    _refuse_if_answered_meanwhile(answer.question.id, relay_ids, files)
    typed_before = len(table.cells_to_type)
    _RECORDERS[question.kind](answer, files)
    if len(table.cells_to_type) > typed_before:
        return None
    record = RecordedAnswer(
        id=answer.question.id,
        kind=question.kind,
        subject=question.subject,
        relays=relay_ids,
        value=answer.value,
        reason=answer.reason,
        answered_on=today(),
        changes=(*table.changes, *config.changes),
    )
    table.changes.clear()
    config.changes.clear()
    config.add_answer(record)
    return record


def _refuse_if_answered_meanwhile(question_id: str, relay_ids: Sequence[str], files: ProjectFiles) -> None:
    """The audit runs before the files are locked, so another run may have answered the same question since."""
    for recorded in files.config.answers:
        is_same_question = recorded.id == question_id and not set(recorded.relays).isdisjoint(relay_ids)
        if is_same_question and recorded not in files.audit.config.answers:
            message = f"the question {question_id} has just been answered with {quoted(recorded.value)}"
            raise InputError(InputProblem(message, "Nothing was changed.", shown(files.config.path)))


def take_back(request: Request, project: Project, question_id: str, position: int | None = None) -> Recording:
    """Restores what an answer changed. Raises InputError, and then changes nothing.

    A question that was answered for a few relays at a time has several answers. `position` picks one by its index among
    all recorded answers. Without it, the latest is taken back.
    """
    require_project(request, project)
    with _editing(request, project, is_undoing=True) as (table, config):
        indexes = [index for index, answer in enumerate(config.answers) if folded(answer.id) == folded(question_id)]
        if position is not None:
            indexes = [index for index in indexes if index == position]
        if not indexes:
            remedy = "`relaylint questions --answered` lists the answers."
            raise InputError(InputProblem(f"no recorded answer has the id {quoted(question_id)}", remedy))
        record = config.answers[indexes[-1]]
        _pass_on_columns(config, indexes[-1])
        config.remove_answer(indexes[-1])
        for change in reversed(record.changes):
            if isinstance(change, AddedToConfig):
                config.undo(change)
            else:
                table.undo(change)
    return Recording(table.path, config.path, (record,))


def _pass_on_columns(config: ConfigEdits, answer_index: int) -> None:
    """A column that an answer added stays while another answer fills it. Undoing that other one then removes it."""
    for added in config.answers[answer_index].changes:
        if not isinstance(added, AddedColumn):
            continue
        for index, other in enumerate(config.answers):
            filled = [change.column for change in other.changes if isinstance(change, ChangedCell)]
            if index != answer_index and added.column in filled:
                config.pass_on_column(added, index)
                break


@contextmanager
def _editing(request: Request, project: Project, is_undoing: bool = False) -> Iterator[tuple[TableEdits, ConfigEdits]]:
    """Reads both files afresh while other runs wait, and writes them once the project is known to open with them."""
    assert project.table
    table_path = project.table.absolute()
    config_path = project.config.root / CONFIG_NAME
    if project.config.source:
        config_path = Path(project.config.source.path).absolute()
    with locked(config_path), locked(table_path):
        table = TableEdits(table_path, table_columns(project.config))
        config = ConfigEdits(config_path, table_path)
        yield table, config
        new_table, new_config = table.content(), config.content()
        if new_config is None:
            return
        contents = {config_path: new_config}
        if new_table is not None:  # The table goes first, since Excel may hold it open.
            contents = {table_path: new_table, **contents}
        with reading_copies({str(path): content for path, content in contents.items()}):
            changed = open_project(request._replace(config=config_path))
        if not is_undoing:
            refuse_new_bad_cells(project.rows, changed.rows)
        write_together(contents)
