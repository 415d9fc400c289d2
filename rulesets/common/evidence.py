"""The evidence for a setting group that every standard gives: what was read, and what was assumed."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.logic import Check, Fixed
from relaylint.model.regions import HalfPlane, Sector, shapes
from relaylint.model.relay import Element

from .group import StandardGroup


def is_load_area(check: Check) -> bool:
    return any(isinstance(shape, Sector) for shape in shapes(check.region))


def is_blinder(check: Check) -> bool:
    """A line through the origin is a directional limit, and no blinder."""
    return all(isinstance(shape, HalfPlane) and shape.distance_ohm for shape in shapes(check.region))


def group_result(
    judged: StandardGroup, elements: Iterable[ElementResult], checks: Sequence[Check], assumed: Iterable[Assumption]
) -> GroupResult:
    """The result to which a standard adds its own figures. `checks` are the measurements that its plot draws."""
    group = judged.group
    return GroupResult(
        numbers=(judged.number,),
        limit=None,
        elements=tuple(elements),
        excluded=group.notes.excluded,
        assumptions=(*group.notes.assumptions, *_stated_bits(judged), *assumed),
        windings=tuple(group.windings.values()),
        requirements=(),
        load_areas=tuple({(check.winding, check.region): None for check in checks if is_load_area(check)}),
        blinders=tuple({(check.winding, check.region): None for check in checks if is_blinder(check)}),
        line_ohm=judged.facility.line_ohm or group.line_ohm,
        paths=(),
        settings=(),
        outer_swing_zone=group.swing.outer if group.swing else "",
        inner_swing_zone=(group.swing and group.swing.inner) or "",
    )


def stated_bit(name: str, stated: Fixed) -> str:
    return f"{name} is taken as {'set' if stated.state else 'clear'}: {stated.reason}"


def _stated_bits(judged: StandardGroup) -> Iterator[Assumption]:
    """The user's statements about bits that this group has."""
    group = judged.group
    for bit, stated in judged.case.adjustments.fixed_bits.items():
        if any(group.bit_name(name).upper() == bit or signal.expr is stated for name, signal in group.signals.items()):
            yield Assumption(AssumptionKind.STATED_BY_USER, stated_bit(bit, stated))


def left_out_result(judged: StandardGroup, element: Element) -> ElementResult:
    """The result of an element that is in `judged.left_out`."""
    exclusion = judged.left_out[element.key]
    return ElementResult(
        element, trips=False, limit=None, reason=str(exclusion), exclusions=(exclusion,), is_excluded=True
    )


class GroupResults:
    """Collects a relay's results. Groups that fare alike are shown once, under all their numbers."""

    def __init__(self) -> None:
        self._by_facts: dict[Hashable, GroupResult] = {}

    def add_to_twin(self, facts: Hashable, number: int) -> bool:
        """Adds a group to an earlier result with the same facts, and says whether there was one."""
        twin = self._by_facts.get(facts)
        if twin is not None:
            self._by_facts[facts] = twin._replace(numbers=(*twin.numbers, number))
        return twin is not None

    def add(self, facts: Hashable, result: GroupResult) -> None:
        self._by_facts[facts] = result

    def all(self) -> tuple[GroupResult, ...]:
        return tuple(self._by_facts.values())
