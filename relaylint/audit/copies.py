"""A setting group that is a copy of an earlier one is judged once, and its findings hold for both."""

from collections.abc import Iterable, Mapping, Sequence

from relaylint.model.relay import Adjustments, Group, Move, Relay
from relaylint.model.remedies import Change
from relaylint.model.results import Finding
from relaylint.model.settings import Setting

Copies = Mapping[int, Mapping[int, Move]]
"""By the number of a group that is judged: its copies, by number."""


def distinct_groups(relay: Relay, numbers: Iterable[int], adjustments: Adjustments) -> tuple[dict[int, Group], Copies]:
    groups: dict[int, Group] = {}
    copies: dict[int, dict[int, Move]] = {}
    for number in numbers:
        for original in groups:
            if move := relay.group_facts.copy_of(original, number):
                copies.setdefault(original, {})[number] = move
                break
        else:
            groups[number] = relay.build(number, adjustments)
    return groups, copies


def with_copies(finding: Finding, copies: Copies) -> Finding:
    def placed(changes: Sequence[Change]) -> tuple[Change, ...]:
        return tuple(one._replace(in_groups=tuple(sorted(places(one), key=lambda place: place[0]))) for one in changes)

    def places(change: Change) -> Iterable[tuple[int, Setting]]:
        for number, setting in change.in_groups:
            yield number, setting
            yield from ((copy, move(setting)) for copy, move in copies.get(number, {}).items())

    groups = {*finding.groups, *(copy for number in finding.groups for copy in copies.get(number, ()))}
    suggestions = (
        one._replace(changes=placed(one.changes), with_margin=placed(one.with_margin)) for one in finding.suggestions
    )
    return finding._replace(groups=tuple(sorted(groups)), suggestions=tuple(suggestions))
