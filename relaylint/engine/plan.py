"""What follows from the shape of some equations alone, whatever the settings' numbers."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from relaylint.model.logic import Moment

from .gates import FOLLOWS_LOAD, READS_BREAKER, READS_CHECK, READS_ELEMENT, Gate, Network, Op, Resting

_NEEDS = {Op.AND: any, Op.OR: all, Op.TIMER: all}
_MOST_ROUTES = 1000
_DRIVEN_BY_HISTORY = (Op.PICKUP, Op.CHECK, Op.CLOSED, Op.DURING, Op.JUST_CLOSED)


class ArmedGate(NamedTuple):
    gate: int
    armed: int
    """The gate together with the window in which the equation acts."""


class Memory(NamedTuple):
    """What the logic can remember, which decides the histories worth trying."""

    anything: bool
    load: bool
    for_ever: bool
    length_of_command: bool


class EvaluationPlan:
    def __init__(self, network: Network, equations: Sequence[ArmedGate], facts: Sequence[int]) -> None:
        self.network, self.equations, self.facts = network, equations, facts
        gates = network.gates
        self.numbers = network.behind(number for equation in equations for number in equation)
        self.memory = _memory(gates, self.numbers)
        self.terms = [[equation.armed] for equation in equations]
        """For each equation. They are told apart only where one could void a history of another."""
        if self.memory.anything:
            self.terms = [[network.all_of(*term) for term in network.terms(one.armed)] for one in equations]
            self.numbers = network.behind([*self.numbers, *(term for terms in self.terms for term in terms)])
        self.inputs = [(number, gates[number]) for number in self.numbers if gates[number].op in _DRIVEN_BY_HISTORY]
        self.pickups, self.checks, self.free = (self._all(op) for op in (Op.PICKUP, Op.CHECK, Op.FREE))
        self.timers = self._all(Op.TIMER)
        self.sums_delays = not self.memory.anything and self._route_count() <= _MOST_ROUTES
        """No time need pass: each trip notes the timers on its way, whose delays add up."""
        self.elements = frozenset(gates[number].data.key for number in self.pickups)
        self.needs_pickup = self._needs_pickup()
        """Every equation is plainly false while no element is picked up, whatever the free bits and the checks."""

    def _needs_pickup(self) -> bool:
        # `Resting` leaves out what logic remembers, and takes every breaker to be closed.
        if self.memory.anything or any(self.network.gates[number].reads == READS_BREAKER for number in self.free):
            return False
        resting = Resting(self.network, None)
        return all(resting.state(equation.gate) is False for equation in self.equations)

    def _route_count(self) -> int:
        """How many different sets of timers can lie behind one gate, at most."""
        gates, counts = self.network.gates, dict[int, int]()
        for number in self.numbers:
            behind = sum(counts[one] for one in gates[number].inputs)
            counts[number] = min(max(behind, gates[number].op is Op.TIMER), _MOST_ROUTES + 1)
        return max(counts.values())

    def _all(self, op: Op) -> list[int]:
        return [number for number in self.numbers if self.network.gates[number].op is op]


def plan_for(network: Network, equations: tuple[ArmedGate, ...], facts: tuple[int, ...]) -> EvaluationPlan:
    """A relay's groups, the trials of a suggestion and most relays of a fleet share their logic, and so their plan."""
    return _plan(tuple(network.gates), tuple(network.fed_by.items()), equations, facts)


@lru_cache(maxsize=128)
def _plan(
    gates: tuple[Gate, ...],
    fed_by: tuple[tuple[int, int], ...],
    equations: tuple[ArmedGate, ...],
    facts: tuple[int, ...],
) -> EvaluationPlan:
    network = Network()
    network.gates, network.fed_by = list(gates), dict(fed_by)
    return EvaluationPlan(network, equations, facts)


def _memory(gates: Sequence[Gate], numbers: Sequence[int]) -> Memory:
    """A timer that only delays its own trip remembers nothing: a load that had run it out would have tripped."""
    entangled = _run_out_by_others(gates, numbers)
    remembering = []
    for number in reversed(numbers):
        op, inputs, data, _ = gates[number]
        if (op is Op.TIMER and (data.delays_dropout or number in entangled)) or op in (Op.LATCH, Op.PULSE, Op.FEEDBACK):
            remembering.append(gates[number])
        if number in entangled or op is Op.NOT or op is Op.PICKUP:
            entangled.update(inputs)
        elif op is Op.AND:
            following = [one for one in inputs if gates[one].reads & FOLLOWS_LOAD]
            entangled.update(one for one in inputs if not set(following) <= {one})
    load = any(gate.reads & (READS_ELEMENT | READS_CHECK) for gate in remembering)
    for_ever = any(gate.op in (Op.LATCH, Op.FEEDBACK) for gate in remembering)
    return Memory(bool(remembering), load, for_ever, bool(remembering) and _times_the_command(gates, numbers))


def _run_out_by_others(gates: Sequence[Gate], numbers: Sequence[int]) -> set[int]:
    """Timers that an element can hold up after an open breaker or a dead line has run them out."""
    picked_up: set[int] = set()
    found = set()
    for number in numbers:
        op, inputs, _, reads = gates[number]
        if op is Op.PICKUP or (op in (Op.AND, Op.OR, Op.TIMER) and _NEEDS[op](one in picked_up for one in inputs)):
            picked_up.add(number)
        elif op is Op.TIMER and reads & READS_ELEMENT and reads & (READS_BREAKER | READS_CHECK):
            found.add(number)
    return found


def _times_the_command(gates: Sequence[Gate], numbers: Sequence[int]) -> bool:
    """Whether a timer may read the close command. One that reads a loop's feedback may read anything."""
    driven = {number for number in numbers if gates[number].data is Moment.CLOSE_COMMAND}
    if not driven:
        return False
    for number in numbers:
        if gates[number].op is Op.FEEDBACK or not driven.isdisjoint(gates[number].inputs):
            driven.add(number)
    return any(gates[number].op is Op.TIMER for number in driven)
