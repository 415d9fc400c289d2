"""A setting group that is a copy of an earlier one is judged once, and its findings hold for both."""

from collections.abc import Iterable, Mapping

from relaylint.model.figures import GroupResult
from relaylint.model.relay import Group, Move
from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Finding
from relaylint.model.standard import Case

Copies = Mapping[int, Mapping[int, Move]]
"""For each group that is judged, its copies by number."""


def distinct_groups(case: Case, numbers: Iterable[int]) -> tuple[dict[int, Group], Copies]:
    """Builds each of the groups, unless it is a copy of one that is built already."""
    groups: dict[int, Group] = {}
    copies: dict[int, dict[int, Move]] = {}
    for number in numbers:
        found = _original_of(case, number, groups)
        if found is None:
            groups[number] = case.built(number)
        else:
            original, move = found
            copies.setdefault(original, {})[number] = move
    return groups, copies


def _original_of(case: Case, number: int, built: Iterable[int]) -> tuple[int, Move] | None:
    for original in built:
        if case.changed.get(original) != case.changed.get(number):
            continue
        if move := case.relay.group_facts.copy_of(original, number):
            return original, move
    return None


def with_copies(finding: Finding, copies: Copies) -> Finding:
    """The finding for the copies of its groups too, with each change placed in them."""
    groups = set(finding.groups)
    for number in finding.groups:
        groups.update(copies.get(number, ()))
    suggestions = [
        suggestion.with_each_change(lambda change: _placed(change, copies)) for suggestion in finding.suggestions
    ]
    return finding._replace(groups=tuple(sorted(groups)), suggestions=tuple(suggestions))


def with_copied_figures(relay: Assessment, copies: Copies) -> Assessment:
    """The assessment with the figures of each group standing for its copies too."""

    def with_numbers(result: GroupResult) -> GroupResult:
        numbers = set(result.numbers)
        for number in result.numbers:
            numbers.update(copies.get(number, ()))
        return result._replace(numbers=tuple(sorted(numbers)))

    standards = tuple(with_copied_figures(part, copies) for part in relay.standards)
    return relay._replace(groups=tuple(map(with_numbers, relay.groups)), standards=standards)


def _placed(change: Change, copies: Copies) -> Change:
    places = dict(change.in_groups)
    for number, setting in change.in_groups:
        for copy, move in copies.get(number, {}).items():
            places[copy] = move(setting)
    return change._replace(in_groups=tuple(sorted(places.items())))
