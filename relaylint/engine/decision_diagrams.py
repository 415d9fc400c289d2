"""Holds masks that depend on the free bits as decision diagrams, so that no state of them has to be tried by itself.

A mask is an integer with one bit for each case under study. Where it depends on a free bit, it is a `Split` instead,
which holds one mask for the bit clear and one for it set. If A picks up in the cases 0b110 and B in 0b100:

    A AND IN1           Split(IN1, clear=0b000, set=0b110)
    A AND IN1 OR B      Split(IN1, clear=0b100, set=0b110)
    B AND IN1 OR B      0b100, since both halves came out the same

A half can be another `Split`, on another bit. Integers and splits both take `&`, `|` and `~`, and mix freely, so logic
without free bits costs only integer arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

EVERY_CASE = -1
"""The mask with all its bits set, however many cases there are."""


class TooTangled(Exception):
    """The exact answer needs more steps than are allowed."""


class Split:
    """Equal diagrams are one object, so `==` compares them. A diagram that is 0 in every state is the integer 0."""

    __slots__ = ("bit", "clear", "set", "space", "union")

    def __init__(self, space: StateSpace, bit: int, clear: Mask, set_: Mask) -> None:
        self.space = space
        self.bit = bit
        self.clear = clear
        self.set = set_
        self.union: int = in_some_state(clear) | in_some_state(set_)

    def __and__(self, other: Mask) -> Mask:
        return self.space.joined(self, other, True)

    def __or__(self, other: Mask) -> Mask:
        return self.space.joined(self, other, False)

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Mask:
        return self.space.mapped(self, int.__invert__)


Mask = int | Split
MaskChange = Callable[[int], int]


class StateSpace:
    """The diagrams of one calculation, and the steps that it has left."""

    def __init__(self, steps: float) -> None:
        self.steps_left = steps
        self._splits: dict[tuple[int, Mask, Mask], Split] = {}
        self._joined: dict[tuple[Mask, Mask, bool], Mask] = {}
        self._mapped: dict[tuple[Split, MaskChange], tuple[Mask, int]] = {}

    def close(self) -> None:
        """Ends the calculation. Its diagrams can still be read, but no longer combined.

        The tables hold every diagram that was made on the way, and each refers back to this space. Left as they are,
        they would stay in memory with any result that is kept, and after that until the garbage collector came.
        """
        del self._splits, self._joined, self._mapped

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise TooTangled

    def split(self, bit: int, clear: Mask, set_: Mask) -> Mask:
        if clear == set_:
            return clear
        found = self._splits.get((bit, clear, set_))
        if found is None:
            found = self._splits[bit, clear, set_] = Split(self, bit, clear, set_)
        return found

    def joined(self, first: Mask, second: Mask, is_and: bool) -> Mask:
        """`first & second` if `is_and`, else `first | second`."""
        if isinstance(first, int):
            if isinstance(second, int):
                return first & second if is_and else first | second
            first, second = second, first
        neutral = EVERY_CASE if is_and else 0
        if first is second or second == neutral:
            return first
        if second == 0:
            return 0
        found = self._joined.get((first, second, is_and))
        if found is None:
            found = self._joined[first, second, is_and] = self._join_halves(first, second, is_and)
        return found

    def _join_halves(self, top: Split, other: Mask, is_and: bool) -> Mask:
        self.spend(1)
        # The newest bit stands on top, so that joining one more to a long equation adds one split.
        if isinstance(other, Split) and other.bit > top.bit:
            top, other = other, top
        other_clear = other_set = other
        if isinstance(other, Split) and other.bit == top.bit:
            other_clear, other_set = other.clear, other.set
        return self.split(top.bit, self.joined(top.clear, other_clear, is_and), self.joined(top.set, other_set, is_and))

    def mapped(self, mask: Split, change: MaskChange) -> Mask:
        found = self._mapped.get((mask, change))
        if found is None:
            changed: dict[Mask, Mask] = {}
            found = self._mapped[mask, change] = self._change_parts(mask, change, changed), len(changed)
        result, steps = found
        self.spend(steps)
        return result

    def _change_parts(self, part: Mask, change: MaskChange, changed: dict[Mask, Mask]) -> Mask:
        result = changed.get(part)
        if result is not None:
            return result
        if isinstance(part, int):
            result = change(part)
        else:
            clear = self._change_parts(part.clear, change, changed)
            result = self.split(part.bit, clear, self._change_parts(part.set, change, changed))
        changed[part] = result
        return result


def mapped(mask: Mask, change: MaskChange) -> Mask:
    """The mask with the same change made in every state of the free bits."""
    return change(mask) if isinstance(mask, int) else mask.space.mapped(mask, change)


def in_some_state(mask: Mask) -> int:
    """The cases that the mask holds in at least one state of the free bits."""
    return mask if isinstance(mask, int) else mask.union


def in_state(mask: Mask, state: Mapping[int, bool]) -> int:
    """The cases that the mask holds in one state. A bit that the state does not name is clear."""
    while isinstance(mask, Split):
        mask = mask.set if state.get(mask.bit) else mask.clear
    return mask


def example_state(mask: Mask, case: int) -> dict[int, bool]:
    """States of free bits that are enough for the mask to hold a case. A bit is left clear where that will do."""
    state = {}
    while isinstance(mask, Split):
        must_be_set = not in_some_state(mask.clear) & case
        state[mask.bit] = must_be_set
        mask = mask.set if must_be_set else mask.clear
    return state


def essential_bits(state: Mapping[int, bool], counter_examples: Mask, order: Iterable[int]) -> dict[int, bool]:
    """The state without each bit, tried in this order, that is not needed to rule out every counter-example."""
    kept = dict(state)
    for bit in order:
        fewer = {other: value for other, value in kept.items() if other != bit}
        if not _holds_any_case(counter_examples, fewer):
            kept = fewer
    return kept


def _holds_any_case(mask: Mask, state: Mapping[int, bool]) -> bool:
    """Here a bit that the state does not name may be either set or clear."""
    stack = [mask]
    seen = set()
    while stack:
        part = stack.pop()
        if isinstance(part, int):
            if part:
                return True
        elif part not in seen:
            seen.add(part)
            if part.bit in state:
                stack.append(part.set if state[part.bit] else part.clear)
            else:
                stack += part.clear, part.set
    return False
