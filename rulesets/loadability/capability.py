"""A circuit's capability (PRC-023 R3): one figure, from the lowest load limit of all its relays."""

from collections.abc import Iterator, Sequence

from relaylint.model.figures import Capability, Limit
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element

from .criteria.traits import capability_factor, names_only_forward_flow
from .directions import every_trip_limit
from .group import LoadabilityGroup


class ElementLimit(NamedTuple):
    judged: LoadabilityGroup
    element: Element
    limit: Limit

    @property
    def kva(self) -> float:
        """Current × voltage, which compares windings of different voltages. Rounded, so that equal limits tie."""
        return round(self.limit.amperes * self.limit.kv, 6)

    def is_same_as(self, other: "ElementLimit") -> bool:
        """Whether both are the same limit of one relay's element, perhaps in different setting groups."""
        is_same_element = self.judged.case.id == other.judged.case.id and self.element.key == other.element.key
        return is_same_element and self.kva == other.kva


def lowest_limits(circuit: Sequence[LoadabilityGroup]) -> list[ElementLimit]:
    """The limit that sets the capability, once for each setting group of its relay that has it."""
    limits: list[ElementLimit] = []
    for judged in circuit:
        limits += _counted_limits(judged)
    if not limits:
        return []
    lowest = min(limits, key=lambda limit: (limit.kva, limit.judged.case.id))
    return [limit for limit in limits if limit.is_same_as(lowest)]


def _counted_limits(judged: LoadabilityGroup) -> Iterator[ElementLimit]:
    forward_only = names_only_forward_flow(judged.facility, judged.ruleset)
    for element, limit in every_trip_limit(judged):
        if limit.kv and not (forward_only and limit.reverse):
            yield ElementLimit(judged, element, limit)


def capability_of(circuit: Sequence[LoadabilityGroup], lowest: ElementLimit, kv: float, unread: int) -> Capability:
    """The lowest limit over the criterion's factor, in amperes at `kv`.

    It is only an upper bound if a relay was not read whole. `unread` counts the relays that could not be judged at all.
    """
    factor = max(capability_factor(judged.facility, judged.ruleset) or 0.0 for judged in circuit)
    is_whole = not unread and all(judged.is_read_whole and judged.facility.side_kv for judged in circuit)
    current_a = lowest.limit.amperes * lowest.limit.kv / kv
    return Capability(current_a / factor, factor, lowest.judged.case.id, lowest.element.label, not is_whole)
