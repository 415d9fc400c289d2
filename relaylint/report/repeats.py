"""Finds what several setting groups of a relay have in common, so that the report says it once."""

from collections.abc import Hashable, Sequence

from relaylint.model.figures import ElementResult, Ground, GroupResult
from relaylint.model.records import NamedTuple


class SharedGround(NamedTuple):
    ground: Ground
    numbers: list[int]
    """The groups that have it. It is cited from the first."""


def element_facts(result: ElementResult) -> Hashable:
    """How an element is set and how it fares, without the places of its settings, which differ in every group."""
    element = result.element
    values = tuple(parameter.setting.text for parameter in element.parameters)
    ways = tuple(way.description for way in result.routes)
    return element.key, values, result.limit, result.violates, result.steps, result.reason, ways


def shared_grounds(groups: Sequence[GroupResult]) -> list[SharedGround]:
    by_facts: dict[Hashable, SharedGround] = {}
    for group in groups:
        for ground in group.grounds:
            facts = (ground.text, *((setting.key, setting.text) for setting in ground.settings))
            numbers = by_facts.setdefault(facts, SharedGround(ground, [])).numbers
            numbers += [number for number in group.numbers if number not in numbers]
    return list(by_facts.values())
