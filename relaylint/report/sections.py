"""What the page shows of one relay under one standard: which groups are drawn, and what is said only once."""

from collections.abc import Sequence

from markupsafe import Markup

from relaylint.model.exhibits import Working
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment
from relaylint.model.ruleset import Requirement

from .compliance import is_at_fault, judged_parts
from .plots import group_figures
from .repeats import SharedGround, element_facts, shared_grounds

_MOST_GROUPS_DRAWN = 3


class GroupSection(NamedTuple):
    group: GroupResult
    figures: Sequence[Markup]
    results: Sequence[ElementResult]
    """The elements that are shown in full."""
    repeated: Sequence[str]
    """The labels of those that fare as in the deciding group."""
    at_fault: Sequence[str]
    """The keys of the elements that fail."""


class StandardSection(NamedTuple):
    relay: Assessment
    workings: Sequence[Working]
    groups: Sequence[GroupSection]
    """The deciding group comes first."""
    grounds: Sequence[SharedGround]


def judgements(relay: Assessment) -> list[StandardSection]:
    """A relay's figures under each standard that judged it."""
    return [_judgement(part) for part in judged_parts(relay)]


def _judgement(relay: Assessment) -> StandardSection:
    groups = sorted(relay.groups, key=lambda group: _worst_first(relay, group))
    deciding = groups[0]
    failing = _keys_at_fault(relay, deciding)
    sections = [GroupSection(deciding, group_figures(relay, deciding), deciding.elements, (), failing)]
    known = {(element_facts(result), result.element.key in failing) for result in deciding.elements}
    drawn = 1
    for group in groups[1:]:
        at_fault = _keys_at_fault(relay, group)
        fresh, repeated = [], []
        for result in group.elements:
            if (element_facts(result), result.element.key in at_fault) in known:
                repeated.append(result.element.label)
            else:
                fresh.append(result)
        figures = []
        if drawn < _MOST_GROUPS_DRAWN and any(_violates_anew(result, deciding) for result in fresh):
            figures = group_figures(relay, group)
            drawn += 1
        sections.append(GroupSection(group, figures, fresh, repeated, at_fault))
    workings = [*_required_currents(groups), *deciding.exhibits.workings, *relay.exhibits.workings]
    return StandardSection(relay, workings, sections, shared_grounds(groups))


def _keys_at_fault(relay: Assessment, group: GroupResult) -> list[str]:
    return [result.element.key for result in group.elements if is_at_fault(relay, group, result)]


def _worst_first(relay: Assessment, group: GroupResult) -> tuple[bool, float, bool]:
    """Failing groups come first, then those with the least margin, then the one that gives the relay its limit."""
    least_ratio = min((result.margin.ratio for result in group.elements if result.margin), default=float("inf"))
    return not _keys_at_fault(relay, group), least_ratio, group.limit != relay.limit


def _violates_anew(result: ElementResult, deciding: GroupResult) -> bool:
    """Whether an element fails with a margin that the deciding group's plot does not show."""
    known = [(other.element.key, other.margin) for other in deciding.elements]
    return result.violates and (result.element.key, result.margin) not in known


def _required_currents(groups: Sequence[GroupResult]) -> list[Working]:
    told: list[Requirement] = []
    workings = []
    for group in groups:
        for winding, requirement in group.requirements:
            if requirement in told:
                continue
            told.append(requirement)
            title = (
                f"required current of winding {winding}, at {requirement.kv:g} kV" if winding else "required current"
            )
            workings.append(Working(title, (requirement.citation, *requirement.steps)))
    return workings
