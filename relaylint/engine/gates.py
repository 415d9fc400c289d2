"""A network of gates, in which constants are folded away and equal logic is one gate."""

from collections.abc import Hashable, Iterable
from enum import Enum
from typing import Any, NamedTuple


class Op(Enum):
    """What a gate does. Each value says what `Gate.data` holds."""

    CONSTANT = "the state"
    FREE = "a `Freedom`"
    CHECK = "nothing: a region that supervises"
    CLOSED = "nothing: the breaker is closed"
    DURING = "the `Moment`"
    JUST_CLOSED = "nothing: the window after closing"
    UNKNOWN = "nothing: what could not be read"
    NOT = "nothing: the opposite of its input"
    AND = "nothing: all of its inputs"
    OR = "nothing: any of its inputs"
    PICKUP = "a `Sensing`; its input is the supervision"
    TIMER = "a `Timing`"
    PULSE = "whether it is the rising edge of its input"
    LATCH = "nothing: its inputs are set and reset"
    FEEDBACK = "the node whose last state it holds"

    # Enum's own hash is written in Python, and gates are hashed all the time.
    __hash__ = object.__hash__


# What a gate reads, however indirectly.
READS_FREE, READS_ELEMENT, READS_CHECK, READS_BREAKER, READS_UNKNOWN = 1, 2, 4, 8, 16
FOLLOWS_LOAD = READS_ELEMENT | READS_CHECK | READS_UNKNOWN

OFF, ON = 0, 1
"""The gates that are always false and always true."""


class OpenChoice(NamedTuple):
    """A choice that the settings leave open."""

    if_clear: str = ""
    if_set: str = ""
    """How a finding that rests on either state words it; empty if that needs no mention."""
    name: str = ""
    """The bit that a user can declare, to rule the state out."""
    received: bool = False

    def text(self, state: bool) -> str:
        return self.if_set if state else self.if_clear


Freedom = tuple[bool, tuple[bool, bool]]
"""What the logic needs of a `FreeBit`: whether it is received, and whether findings mention it when clear and set."""


class Sensing(NamedTuple):
    key: str
    is_overcurrent: bool


class Timing(NamedTuple):
    delays_pickup: bool
    delays_dropout: bool
    is_inverse: bool


class Gate(NamedTuple):
    """It holds no reach, pickup, delay, place or input's name, so that groups with like logic have equal gates."""

    op: Op
    inputs: tuple[int, ...]
    data: Any
    reads: int


class Network:
    """Gates go by their numbers. Each has a higher one than its inputs."""

    def __init__(self) -> None:
        self.gates = [Gate(Op.CONSTANT, (), False, 0), Gate(Op.CONSTANT, (), True, 0)]
        self.fed_by: dict[int, int] = {}
        """For each feedback gate, the gate whose last state it holds."""
        self._numbers: dict[Hashable, int] = {}

    def add(self, op: Op, inputs: tuple[int, ...] = (), data: Any = None, reads: int = 0, key: Hashable = None) -> int:
        """Gates that agree in `op`, `inputs` and `key` are one."""
        gates = self.gates
        number = self._numbers.setdefault((op, inputs, key), len(gates))
        if number == len(gates):
            for one in inputs:
                reads |= gates[one].reads
            gates.append(Gate(op, inputs, data, reads))
        return number

    def negated(self, number: int) -> int:
        if number <= ON:
            return ON - number
        gate = self.gates[number]
        return gate.inputs[0] if gate.op is Op.NOT else self.add(Op.NOT, (number,))

    def all_of(self, *inputs: int) -> int:
        return self._joined(Op.AND, inputs, ON)

    def any_of(self, *inputs: int) -> int:
        return self._joined(Op.OR, inputs, OFF)

    def _joined(self, op: Op, inputs: Iterable[int], neutral: int) -> int:
        kept = set(inputs)
        if ON - neutral in kept:
            return ON - neutral
        kept.discard(neutral)
        return self.add(op, tuple(sorted(kept))) if len(kept) > 1 else kept.pop() if kept else neutral

    def behind(self, roots: Iterable[int]) -> list[int]:
        """The roots and all that they read, in order."""
        found = set(roots)
        stack = list(found)
        while stack:
            number = stack.pop()
            for one in (self.fed_by[number],) if number in self.fed_by else self.gates[number].inputs:
                if one not in found:
                    found.add(one)
                    stack.append(one)
        return sorted(found)

    def terms(self, root: int, most: int = 200) -> list[tuple[int, int]]:
        """The alternatives of an equation, each with its guard: `(A OR B) AND IN1` gives `(A, IN1)` and `(B, IN1)`."""
        found, stack, seen = list[tuple[int, int]](), [(root, ON)], set()
        while stack:
            term = number, guard = stack.pop()
            if term in seen:
                continue
            seen.add(term)
            op, inputs = self._without_negation(number)
            driven = [one for one in inputs if self.gates[one].reads & READS_ELEMENT]
            if op is Op.OR and len(seen) < most:
                stack += [(one, guard) for one in reversed(inputs)]
            elif op is Op.AND and len(seen) < most and len(driven) == 1:
                stack.append((driven[0], self.all_of(guard, *(one for one in inputs if one != driven[0]))))
            else:
                found.append(term)
        return found

    def _without_negation(self, number: int) -> tuple[Op, tuple[int, ...]]:
        """De Morgan's laws."""
        gate = self.gates[number]
        inner = self.gates[gate.inputs[0]] if gate.op is Op.NOT else gate
        if inner is gate or inner.op not in (Op.AND, Op.OR):
            return gate.op, gate.inputs
        return Op.OR if inner.op is Op.AND else Op.AND, tuple(map(self.negated, inner.inputs))


class Resting:
    """The state of gates on a live circuit with no load; None where it is open to the free bits or the voltage."""

    def __init__(self, network: Network, free_state: bool | None) -> None:
        self._gates, self._free_state = network.gates, free_state
        self._states: list[bool | None] = []

    def state(self, number: int) -> bool | None:
        states = self._states
        for gate in self._gates[len(states) : number + 1]:
            states.append(self._settled(gate, [states[one] for one in gate.inputs]))
        return states[number]

    def _settled(self, gate: Gate, inputs: list[bool | None]) -> bool | None:
        if gate.op in (Op.NOT, Op.LATCH):
            inputs[-1] = None if inputs[-1] is None else not inputs[-1]
        if gate.op in (Op.AND, Op.NOT, Op.LATCH, Op.TIMER):
            return False if False in inputs else None if None in inputs else True
        if gate.op is Op.OR:
            return True if True in inputs else None if None in inputs else False
        if gate.op is Op.FREE:
            return gate.reads == READS_BREAKER or self._free_state
        if gate.op in (Op.CHECK, Op.UNKNOWN):
            return None
        return gate.op is Op.CLOSED or (gate.op is Op.CONSTANT and gate.data)
