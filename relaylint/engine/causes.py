"""Keeps track of why a gate is true or false, so that each trip can be put down to an element.

Take `A OR (B AND IN1)`, at a load that picks up both A and B. Its causes are A in every state of the free bits, and B
where IN1 is set. Each cause has a mask of the cases and states in which it holds.
"""

from collections.abc import Iterable, Mapping, Sequence

from relaylint.model.records import NamedTuple

from .decision_diagrams import Mask, StateSpace
from .gates import Gate, Op

UNTIMED = -1
"""Stands in place of a gate's number for timers that were not followed, because the logic is too tangled."""


class GateCause(NamedTuple):
    """One reason for a gate's state. All three fields hold the numbers of gates."""

    source: int
    """A pickup, a check or something unknown."""
    timers: frozenset[int] = frozenset()
    """The timers on the way whose time the processor does not count: curves, and any that it has no delays for."""
    joined_to: frozenset[int] = frozenset()
    """If the source is an overcurrent element: the other pickups that an AND joins to it."""


Causes = Mapping[GateCause, Mask]
NO_CAUSES: Causes = {}


def extent(masks: Iterable[Mask]) -> Mask:
    """Where any of the masks holds."""
    total: Mask = 0
    for mask in masks:
        total = total | mask
    return total


def within(causes: Causes, bounds: Mask) -> Causes:
    if not causes:
        return causes
    return {cause: inside for cause, mask in causes.items() if (inside := mask & bounds)}


def merged(parts: Iterable[Causes]) -> Causes:
    found = NO_CAUSES
    for part in parts:
        if not found:
            found = part
        elif part:
            both = dict(found)
            for cause, mask in part.items():
                both[cause] = both.get(cause, 0) | mask
            found = both
    return found


def through_timer(causes: Causes, timer: int) -> Causes:
    """The causes, each with a note that it has passed through a timer."""
    return merged({cause._replace(timers=cause.timers | {timer}): mask} for cause, mask in causes.items())


def of_kind(causes: Causes, gates: Sequence[Gate], op: Op) -> Causes:
    return {cause: mask for cause, mask in causes.items() if gates[cause.source].op is op}


class CauseJoiner:
    """Combines causes that must hold at the same time, as those of an AND's inputs must."""

    def __init__(self, gates: Sequence[Gate], space: StateSpace, is_untimed: bool) -> None:
        self._gates = gates
        self._space = space
        self._is_untimed = is_untimed

    def together(self, operands: list[Causes], holds: Mask) -> Causes:
        """The causes of all the operands, where the gate that needs them all holds."""
        operands = [inside for causes in operands if (inside := within(causes, holds))]
        found = []
        for index, causes in enumerate(operands):
            for others in operands[:index] + operands[index + 1 :]:
                causes = self.waiting_for(causes, others, notes_partner=True)
            found.append(causes)
        return merged(found)

    def waiting_for(self, causes: Causes, others: Causes, notes_partner: bool) -> Causes:
        """The causes, given that they act only with one of some other pickups, whose timers they take on.

        In `50P1 AND 51PT`, 50P1 trips no sooner than the curve of 51P allows.
        """
        partners = of_kind(others, self._gates, Op.PICKUP)
        if self._is_untimed:
            partners = {partner: mask for partner, mask in partners.items() if partner.timers}
            notes_partner = False
        if not partners or not (notes_partner or any(partner.timers for partner in partners)):
            return causes
        self._space.spend(len(causes) * len(partners))
        found = [within(causes, ~extent(partners.values()))]
        for cause, mask in causes.items():
            for partner, partner_mask in partners.items():
                if both := mask & partner_mask:
                    found.append({self._paired(cause, partner, notes_partner): both})
        return merged(found)

    def _paired(self, cause: GateCause, partner: GateCause, notes_partner: bool) -> GateCause:
        source = self._gates[cause.source]
        joined_to = cause.joined_to
        if notes_partner and source.op is Op.PICKUP and source.data.is_overcurrent:
            joined_to = (joined_to | {partner.source}) - {cause.source}
        return GateCause(cause.source, cause.timers | partner.timers, joined_to)
