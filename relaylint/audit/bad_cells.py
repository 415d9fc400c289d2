"""A cell that cannot be used stops its own relay, and no other."""

from collections.abc import Iterator, Sequence

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import CellProblem, Facility
from relaylint.model.questions import value_question
from relaylint.model.results import Assessment, doubt_finding, settled
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.standard import Judge


def checked_by(standard: Judge, row: Facility) -> Facility:
    """The row with the problems that the standards find in it, and without the values that cause them."""
    if row.cell_problems:  # What the standards would say of a row with a cell missing could mislead.
        return _without_values_at_fault(standard, row)[0]
    row, problems = _without_values_at_fault(standard, row)
    return row.with_cell_problems(*problems)


def _without_values_at_fault(standard: Judge, row: Facility) -> tuple[Facility, list[CellProblem]]:
    problems = []
    at_fault: list[str] = []
    for problem in standard.row_problems(row):
        columns = _columns_at_fault(standard, row, problem)
        at_fault += columns
        problems.append(CellProblem(problem, tuple(column for column in columns if column not in row.joined)))
    return (row.without(*at_fault) if at_fault else row), problems


def _columns_at_fault(standard: Judge, row: Facility, problem: InputProblem) -> list[str]:
    """The columns without each of which the problem would not arise."""
    return [column for column in row.values if problem not in standard.row_problems(row.without(column))]


def refuse_new_bad_cells(before: Sequence[Facility], after: Sequence[Facility]) -> None:
    """Raises InputError if an answer has made a cell of the table unusable. Cells that were so before may stay."""
    known = {cells for cells, _ in _bad_cells(before)}
    if new := [problem for cells, problem in _bad_cells(after) if cells not in known]:
        raise InputError(*new)


def _bad_cells(rows: Sequence[Facility]) -> Iterator[tuple[object, InputProblem]]:
    """Each problem that an answer can mend, with the columns and texts of the cells at fault."""
    for row in rows:
        for problem, columns in row.cell_problems:
            if columns:
                yield tuple((column, row.cells.get(row.place_of(column).header)) for column in columns), problem


def stopped_by_bad_cells(blank: Assessment) -> Assessment:
    """The result of a relay whose row has bad cells. Without their values, even a failure could be false."""
    findings = []
    for problem, columns in blank.row.cell_problems:
        message = f"{blank.id} is not judged: {problem.message}"
        questions = tuple(value_question(column, f"{problem}") for column in columns)
        place = Setting("", "", problem.path, problem.line)
        finding = doubt_finding(Doubt(Cause.MISSING_DATA, message, problem.remedy, place, questions), blank.path)
        findings.append(finding._replace(relay=blank.id, inside=blank.inside))
    return settled(blank, tuple(findings))
