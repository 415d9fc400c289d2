"""Records whether unused figures of a ratings source are ratings."""

import posixpath
from collections.abc import Mapping
from typing import Any

from relaylint.audit.request import table_columns
from relaylint.facilities.columns import KnownColumns
from relaylint.facilities.merging import is_rating
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import UNUSED, USE, Question, RatingsPart, UnusedRatings
from relaylint.model.words import listed

from .given import CheckedAnswer, ProjectFiles


def record_source(answer: CheckedAnswer, files: ProjectFiles) -> None:
    question = answer.question.question
    figures = _figures_of(question)
    if answer.value == UNUSED:
        files.config.add_to_list("unused", question.subject, figures.entry_index)
    elif figures.part is RatingsPart.COLUMN:
        files.config.map_column(figures.entry_index, _rating_column(answer, files), question.subject)
    elif answer.value != USE or figures.part is RatingsPart.UNREADABLE:
        raise _refusal(answer, f"{quoted(answer.value)} is no answer to {answer.question.id}")
    elif figures.part is RatingsPart.BRANCH:
        for relay, asked in answer.relays:
            files.rows.set_cell(relay, "branch", _figures_of(asked).branch)
    else:
        written = files.config.values()["ratings"][figures.entry_index]
        files.config.add_entry("ratings", _entry_like(written, question.subject, figures))


def _figures_of(question: Question) -> UnusedRatings:
    assert question.unused_ratings
    return question.unused_ratings


def _rating_column(answer: CheckedAnswer, files: ProjectFiles) -> str:
    """The column of the facilities table that the answer names. Raises InputError unless it is a free rating."""
    known = KnownColumns(table_columns(files.project.config))
    column = known.name_of(answer.value)
    if column is None or not is_rating(column):
        raise _refusal(answer, f"{quoted(answer.value)} is no column of ratings, as `rating_winter_a` is")
    for written, header in _figures_of(answer.question.question).columns:
        if written == column:
            raise _refusal(answer, f"`{column}` already comes from {quoted(header)}")
    return column


def _refusal(answer: CheckedAnswer, message: str) -> InputError:
    values = listed((f"`{choice.value}`" for choice in answer.question.question.choices), "or")
    return InputError(InputProblem(message, f"Give {values}."))


def _entry_like(written: Mapping[str, Any], subject: str, figures: UnusedRatings) -> dict[str, object]:
    """An entry that reads another sheet or file as the `written` one reads its own. It need not list every circuit."""
    entry: dict[str, object] = {"file": written["file"]}
    if figures.part is RatingsPart.FILE:
        entry["file"] = posixpath.join(posixpath.dirname(written["file"].replace("\\", "/")), subject)
    if figures.sheet:
        entry["sheet"] = figures.sheet
    entry["key"] = figures.key[0] if len(figures.key) == 1 else list(figures.key)
    entry["columns"] = dict(figures.columns)
    if "select" in written and figures.selects:
        entry["select"] = written["select"]
    if "unused" in written:
        entry["unused"] = written["unused"]
    entry["partial"] = True
    return entry
