"""A network of logic gates, in which constants are folded away and equal logic is one gate.

A gate goes by its number, which is its place in the network's list. `(A AND B) OR (B AND A AND TRUE)` makes only one
gate besides A and B, since both halves get the same number and `X OR X` is X.
"""

from collections.abc import Hashable, Iterable
from enum import Enum
from typing import Any

from relaylint.model.records import NamedTuple


class Op(Enum):
    """What a gate does."""

    CONSTANT = "always in the state that is its data"
    FREE = "a free bit; its data is a `Freedom`"
    CHECK = "load is inside a region that supervises"
    CLOSED = "the breaker is closed"
    DURING = "true during the `Moment` that is its data"
    JUST_CLOSED = "true in the window after closing"
    FAULT = "false, except that the fault before a reclose may make it true"
    UNKNOWN = "something that could not be read"
    NOT = "the opposite of its input"
    AND = "all of its inputs are true"
    OR = "any of its inputs is true"
    PICKUP = "an element is picked up; its input is the supervision, and its data is a `Sensing`"
    TIMER = "its input, delayed; its data is a `Timing`"
    PULSE = "an edge of its input; its data is True for the rising edge"
    LATCH = "set by its first input, and reset by its second; a third is its state at the start"
    FEEDBACK = "the last state of the signal or element that is its data; an input is its state at the start"

    # Enum's own hash is written in Python, and gates are hashed all the time.
    __hash__ = object.__hash__


# The flags of `Gate.reads`.
READS_FREE, READS_ELEMENT, READS_CHECK, READS_BREAKER, READS_UNKNOWN = 1, 2, 4, 8, 16
FOLLOWS_LOAD = READS_ELEMENT | READS_CHECK | READS_UNKNOWN

OFF, ON = 0, 1
"""The numbers of the gates that are always false and always true."""

_MOST_TERMS = 200


class Freedom(NamedTuple):
    """What a run of the logic needs to know about a free bit."""

    is_received: bool
    is_told_when_clear: bool
    is_told_when_set: bool
    is_probably_set: bool
    """A trip that needs it clear is only a doubt."""

    def is_told(self, state: bool) -> bool:
        """Whether a finding that rests on this state of the bit says so."""
        return self.is_told_when_set if state else self.is_told_when_clear


class Sensing(NamedTuple):
    """The element behind a pickup gate."""

    key: str
    is_overcurrent: bool


class Timing(NamedTuple):
    """The kinds of delay that a timer gate has."""

    delays_pickup: bool
    delays_dropout: bool
    is_inverse: bool


class Gate(NamedTuple):
    """A gate holds no reach, pickup, delay or input's name, so that groups with like logic have equal gates."""

    op: Op
    inputs: tuple[int, ...]
    data: Any
    """`Op` says what this is for each kind of gate."""
    reads: int
    """The `READS_` flags of the gate and of all that stands behind it."""


class ArmedGate(NamedTuple):
    """An equation as gates."""

    gate: int
    armed: int
    """The gate, joined by AND to the window in which it acts. The two differ only for switch-on-to-fault."""


_CONSTANTS = (Gate(Op.CONSTANT, (), False, 0), Gate(Op.CONSTANT, (), True, 0))


class GateNetwork:
    """Each gate has a higher number than its inputs, so one pass in order works them all out."""

    def __init__(self) -> None:
        self.gates = list(_CONSTANTS)
        self.fed_by: dict[int, int] = {}
        """For each feedback gate, the gate whose last state it holds."""
        self._numbers: dict[Hashable, int] = {}

    def add(self, op: Op, inputs: tuple[int, ...] = (), data: Any = None, reads: int = 0, key: Hashable = None) -> int:
        """Returns the gate's number. A gate with the same `op`, `inputs` and `key` as an earlier one is that gate."""
        gates = self.gates
        number = self._numbers.setdefault((op, inputs, key), len(gates))
        if number == len(gates):
            for source in inputs:
                reads |= gates[source].reads
            gates.append(Gate(op, inputs, data, reads))
        return number

    def negated(self, number: int) -> int:
        if number <= ON:
            return ON - number
        gate = self.gates[number]
        if gate.op is Op.NOT:
            return gate.inputs[0]
        return self.add(Op.NOT, (number,))

    def all_of(self, *inputs: int) -> int:
        return self._joined(Op.AND, inputs, neutral=ON, deciding=OFF)

    def any_of(self, *inputs: int) -> int:
        return self._joined(Op.OR, inputs, neutral=OFF, deciding=ON)

    def _joined(self, op: Op, inputs: Iterable[int], neutral: int, deciding: int) -> int:
        kept = set(inputs)
        if deciding in kept:
            return deciding
        kept.discard(neutral)
        if not kept:
            return neutral
        if len(kept) == 1:
            return kept.pop()
        return self.add(op, tuple(sorted(kept)))

    def behind(self, roots: Iterable[int]) -> list[int]:
        """The roots and all that they read, in order of number."""
        found = set(roots)
        stack = list(found)
        while stack:
            number = stack.pop()
            sources = self.gates[number].inputs
            if number in self.fed_by:
                sources = (*sources, self.fed_by[number])
            for source in sources:
                if source not in found:
                    found.add(source)
                    stack.append(source)
        return sorted(found)

    def terms(self, root: int) -> list[tuple[int, int]]:
        """The alternatives of an equation, each with its guard: `(A OR B) AND IN1` gives `(A, IN1)` and `(B, IN1)`."""
        found = []
        seen = set()
        stack = [(root, ON)]
        while stack:
            term = stack.pop()
            if term in seen:
                continue
            seen.add(term)
            alternatives = self._alternatives(*term, may_split=len(seen) < _MOST_TERMS)
            if alternatives:
                stack += reversed(alternatives)
            else:
                found.append(term)
        return found

    def plainly_implies(self, first: int, second: int) -> bool:
        """Whether each alternative of one gate is also an alternative of another, as with `A` and `A OR B`."""
        return first == OFF or second == ON or self._joined_by_or(first) <= self._joined_by_or(second)

    def _joined_by_or(self, root: int) -> set[int]:
        found = set()
        seen = {root}
        stack = [root]
        while stack:
            number = stack.pop()
            op, inputs = self._without_negation(number)
            if op is Op.OR:
                stack += set(inputs) - seen
                seen.update(inputs)
            else:
                found.add(number)
        return found

    def _alternatives(self, number: int, guard: int, may_split: bool) -> list[tuple[int, int]]:
        """A term split up one step further. Empty if it cannot be."""
        op, inputs = self._without_negation(number)
        if not may_split:
            return []
        if op is Op.OR:
            return [(source, guard) for source in inputs]
        driven = [source for source in inputs if self.gates[source].reads & READS_ELEMENT]
        if op is Op.AND and len(driven) == 1:
            conditions = [source for source in inputs if source != driven[0]]
            return [(driven[0], self.all_of(guard, *conditions))]
        return []

    def _without_negation(self, number: int) -> tuple[Op, tuple[int, ...]]:
        """A gate's operation and inputs, with `NOT (A AND B)` read as `NOT A OR NOT B`, by De Morgan's laws."""
        gate = self.gates[number]
        if gate.op is Op.NOT:
            inner = self.gates[gate.inputs[0]]
            if inner.op is Op.AND:
                return Op.OR, tuple(map(self.negated, inner.inputs))
            if inner.op is Op.OR:
                return Op.AND, tuple(map(self.negated, inner.inputs))
        return gate.op, gate.inputs


class RestingStates:
    """The state of each gate on a live circuit with no load. None means that it may be either."""

    def __init__(self, network: GateNetwork, free_state: bool | None) -> None:
        """`free_state` is taken for every free bit, except that each breaker is closed.

        If it is False, a bit that is probably set is still taken as set.
        """
        self._gates = network.gates
        self._free_state = free_state
        self._states: list[bool | None] = []

    def state(self, number: int) -> bool | None:
        states = self._states
        for gate in self._gates[len(states) : number + 1]:
            states.append(self._settled(gate, [states[source] for source in gate.inputs]))
        return states[number]

    def _of_free_bit(self, gate: Gate) -> bool | None:
        if gate.reads == READS_BREAKER:
            return True
        if self._free_state is None:
            return None
        return self._free_state or bool(gate.data.is_probably_set)

    def _settled(self, gate: Gate, inputs: list[bool | None]) -> bool | None:
        if gate.op is Op.NOT:
            return _opposite(inputs[0])
        if gate.op is Op.LATCH:
            sets, resets, *at_start = inputs
            return _all_true([_any_true([sets, *at_start]), _opposite(resets)])
        if gate.op in (Op.AND, Op.TIMER):
            return _all_true(inputs)
        if gate.op is Op.OR:
            return _any_true(inputs)
        if gate.op is Op.FREE:
            return self._of_free_bit(gate)
        if gate.op in (Op.CHECK, Op.UNKNOWN):
            return None
        if gate.op is Op.CONSTANT:
            return bool(gate.data)
        return gate.op is Op.CLOSED


def _opposite(state: bool | None) -> bool | None:
    return None if state is None else not state


def _all_true(states: list[bool | None]) -> bool | None:
    if False in states:
        return False
    return None if None in states else True


def _any_true(states: list[bool | None]) -> bool | None:
    return _opposite(_all_true([_opposite(state) for state in states]))
