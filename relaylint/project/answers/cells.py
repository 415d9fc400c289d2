"""Records the answers that fill in a cell of the facilities table: `value`, `groups` and `output`."""

import re

from relaylint.files.cells import read_groups
from relaylint.files.notation import BadCell, Notation
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.questions import YES
from relaylint.model.words import group_list

from .given import CheckedAnswer, ProjectFiles


def record_value(answer: CheckedAnswer, files: ProjectFiles) -> None:
    column = _column_for_unit(answer.question.question.subject, answer.value)
    is_offered = any(choice.value == answer.value for choice in answer.question.question.choices)
    if not is_offered:  # One of the question's own choices may be to clear the cell.
        files.table.require_readable(column, answer.value)
    for relay, _ in answer.relays:
        files.rows.set_cell(relay, column, answer.value)


def _column_for_unit(column: str, value: str) -> str:
    """A rating is asked for in amperes, and may be answered in MVA, as in `800 MVA`."""
    if column.startswith("rating_") and column.endswith("_a") and re.search(r"(?i)mva$", value):
        return column.removesuffix("_a") + "_mva"
    return column


def record_groups(answer: CheckedAnswer, files: ProjectFiles) -> None:
    try:
        numbers = read_groups(answer.value, Notation())
    except BadCell as bad:
        raise InputError(InputProblem(f"{quoted(answer.value)} {bad.problem}", bad.remedy)) from bad
    for relay, _ in answer.relays:
        # The word `all` reads as no numbers. An empty cell would leave the question open.
        in_service = numbers or relay.chosen_groups.numbers
        if set(in_service).isdisjoint(relay.chosen_groups.numbers):
            held = group_list(relay.chosen_groups.numbers)
            message = f"the export of {relay.id} holds {held}, and the answer names no group that it holds"
            raise InputError(InputProblem(message, "Name a group that it holds, or export the one that is in service."))
        files.rows.set_cell(relay, "groups", " ".join(map(str, in_service)))


def record_output(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, question in answer.relays:
        if answer.value == YES:
            files.rows.add_to_list(relay, "trip_outputs", question.subject, starting_with=question.implied_outputs)
        else:
            files.rows.add_to_list(relay, "other_outputs", question.subject)
