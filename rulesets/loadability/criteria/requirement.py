"""Chooses a row's criterion or exception, and works out what it requires."""

from collections.abc import Sequence

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.ruleset import Demand, LacksData
from relaylint.model.words import listed

from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, LoadRequirement, Method
from .catalogue import BASE_RULES, CRITERIA, EXCEPTIONS, LINE_DEFAULT, TRANSFORMER_DEFAULT, Criterion
from .figures import at_point
from .scope import load_point
from .steps import Need, Steps, row_problem
from .transformers import rated_a


class _Choice(NamedTuple):
    """A criterion or an exception: the table's column that names it, and its number."""

    column: str
    number: int

    def __str__(self) -> str:
        return f"{self.column} {self.number}"

    @property
    def is_exception(self) -> bool:
        return self.column == "exception"

    @property
    def catalogue(self) -> dict[int, Criterion]:
        return EXCEPTIONS if self.is_exception else CRITERIA


def check_facility(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> Sequence[InputProblem]:
    """What makes a row unusable under a ruleset. Data that is merely missing is for `requirement_for` to report."""
    if ruleset.method is Method.MARGINS:
        from .margins import check_load_point

        return check_load_point(facility, ruleset)
    choice = _chosen(facility, ruleset)
    criterion = choice.catalogue.get(choice.number)
    if criterion is None:
        unused = min(choice.catalogue) < choice.number < max(choice.catalogue)
        message = f"{choice} is not used in {ruleset.title}" if unused else f"{ruleset.title} has no {choice}"
    elif misfit := _misfit(criterion, facility):
        message = f"{choice} is not for {misfit}"
    else:
        return ()
    numbers = [str(number) for number, other in choice.catalogue.items() if not _misfit(other, facility)]
    allowed = listed(numbers, "or")
    remedy = f"For a {'transformer' if facility.transformer else 'line'} like this, `{choice.column}` can be {allowed}."
    return (row_problem(facility, message, remedy),)


def requirement_for(facility: LoadabilityRow, ruleset: LoadabilityRuleset, winding: str, kv: float) -> LoadRequirement:
    """What one current input must carry. Raises LacksData, or InputError for a row that `check_facility` refuses."""
    if ruleset.method is Method.MARGINS:
        from .margins import margin_requirement

        return margin_requirement(Steps(facility, ruleset, winding, kv, ruleset.title))
    if problems := check_facility(facility, ruleset):
        raise InputError(*problems)
    choice = _chosen(facility, ruleset)
    sheet = Steps(facility, ruleset, winding, kv, str(choice))
    if not choice.is_exception and facility.criterion not in (None, choice.number):
        sheet.steps.append(f"criterion {facility.criterion} has no place in {ruleset.title}: give an `exception`")
    requirement = _work_out(sheet, choice)
    if choice.catalogue[choice.number].needs_agreement and not facility.agreed_by:
        raise sheet.lacks(Need("the Reliability Coordinator's agreement (`agreed_by`)", ("agreed_by",)))
    return requirement


def alternatives(
    facility: LoadabilityRow, ruleset: LoadabilityRuleset, winding: str, kv: float
) -> Sequence[LoadRequirement]:
    """The other criteria or exceptions for which the row has the data. Each one's own conditions still apply."""
    if ruleset.method is Method.MARGINS:
        return ()
    chosen, found = _chosen(facility, ruleset), []
    for choice in _choices(ruleset):
        criterion = choice.catalogue[choice.number]
        if choice != chosen and criterion.offered and not _misfit(criterion, facility):
            try:
                found.append(_work_out(Steps(facility, ruleset, winding, kv, str(choice)), choice))
            except LacksData:
                continue
    return found


def criterion_of(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> Criterion | None:
    """The row's criterion or exception. None under the IEEE method, or if no criterion has the row's number."""
    choice = _chosen(facility, ruleset)
    return None if ruleset.method is Method.MARGINS else choice.catalogue.get(choice.number)


def _choices(ruleset: LoadabilityRuleset) -> list[_Choice]:
    if ruleset.method is not Method.EXCEPTIONS:
        return [_Choice("criterion", number) for number in CRITERIA]
    base_rules = [_Choice("criterion", number) for number in BASE_RULES]
    return base_rules + [_Choice("exception", number) for number in EXCEPTIONS]


def _chosen(facility: LoadabilityRow, ruleset: LoadabilityRuleset) -> _Choice:
    """The row's criterion or exception, or the default for its type.

    One table serves every ruleset, so a number that only another ruleset uses is passed over.
    """
    number = facility.criterion
    if ruleset.method is Method.EXCEPTIONS:
        if facility.exception is not None:
            return _Choice("exception", facility.exception)
        if number not in BASE_RULES:
            number = None
    if number is None:
        number = TRANSFORMER_DEFAULT if facility.transformer else LINE_DEFAULT
    return _Choice("criterion", number)


def _misfit(criterion: Criterion, facility: LoadabilityRow) -> str:
    """Names the circuit, such as "a transformer", if the criterion is not for one of its kind. Otherwise empty."""
    if facility.transformer:
        return "" if criterion.for_transformers else "a transformer"
    if criterion.two_terminals_only and (facility.terminals or 0) > 2:
        return f"a line with {facility.terminals} terminals"
    return "" if criterion.for_lines else "a line"


def _work_out(sheet: Steps, choice: _Choice) -> LoadRequirement:
    ruleset, criterion = sheet.ruleset, choice.catalogue[choice.number]
    forward, reverse = criterion.formula(sheet)
    point = at_point(load_point(sheet.facility, ruleset))
    return LoadRequirement(
        criterion=str(choice) if choice.is_exception else str(choice.number),
        citation=f"{ruleset.title} {_clause(choice, ruleset)}: {_cited_demands(forward, reverse)} {point}",
        kv=sheet.kv,
        forward=forward,
        reverse=reverse,
        steps=tuple(sheet.steps),
        rating_a=rated_a(sheet),
        duties=criterion.duties,
        protects_transformer=criterion.transformer_rules,
        overload_s=ruleset.thresholds.overload_time_s if criterion.overload_allowed else None,
        damage_curve=criterion.transformer_rules and ruleset.method is Method.CRITERIA,
        long_line=criterion.long_line,
        long_line_ohm=sheet.long_line_ohm,
        reverse_lacks=sheet.reverse_lacks,
    )


def _clause(choice: _Choice, ruleset: LoadabilityRuleset) -> str:
    if ruleset.method is Method.CRITERIA:
        return f"R1 {choice}"
    return str(choice) if choice.is_exception else "base rule"


def _cited_demands(forward: Demand, reverse: Demand | None) -> str:
    if reverse == forward:
        return _cited(forward)
    if reverse is None:
        return f"{_cited(forward)} forward"
    return f"{_cited(forward)} forward and {_cited(reverse)} in reverse"


def _cited(demand: Demand) -> str:
    return f"{100 * demand.factor:.4g}% of {demand.basis_a:,.0f} A"
