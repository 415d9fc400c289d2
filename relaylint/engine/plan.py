"""Works out what follows from the shape of some equations alone, whatever the numbers in the settings.

The main question is what the logic can remember. `TR = Z1P OR Z2PT` remembers nothing, so what went before the load
cannot matter, and one pass over the gates gives the answer. With a latch, every history has to be run through time.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

from relaylint.model.logic import Moment
from relaylint.model.records import NamedTuple

from .gates import (
    FOLLOWS_LOAD,
    READS_BREAKER,
    READS_CHECK,
    READS_ELEMENT,
    ArmedGate,
    Gate,
    GateNetwork,
    Op,
    RestingStates,
)

_MOST_ROUTES = 1000
_DRIVEN_BY_HISTORY = (Op.PICKUP, Op.CHECK, Op.CLOSED, Op.DURING, Op.JUST_CLOSED, Op.FAULT)
_CHANGED_BY_FAULT = (Op.PICKUP, Op.CHECK, Op.FAULT)
_WITH_STATE = (Op.TIMER, Op.LATCH, Op.PULSE, Op.FEEDBACK)


class Memory(NamedTuple):
    """What the logic can remember, which decides the histories worth trying."""

    anything: bool
    load: bool
    """It can remember that an element or a check was picked up."""
    for_ever: bool
    """It has a latch or a seal-in, and not only timers and edges."""
    length_of_command: bool
    """It matters for how long the command to close has stood."""


class EvaluationPlan:
    """The gates behind some equations, sorted by the part that they play in a run."""

    def __init__(self, network: GateNetwork, equations: Sequence[ArmedGate], facts: Sequence[int]) -> None:
        self.network = network
        self.equations = equations
        self.facts = facts
        """The gates that are true in service."""
        gates = network.gates
        self.numbers = network.behind(chain.from_iterable(equations))
        remembering = _remembering_gates(gates, self.numbers)
        self.memory = _memory(gates, self.numbers, [gates[number] for number in remembering])
        self.outlasting_fault = _outlasting_fault(gates, self.numbers, remembering)
        """The gates in which a fault can leave a trace that lasts through the open interval."""
        self.changed_by_fault = [
            number for number in network.behind(self.outlasting_fault) if gates[number].op in _CHANGED_BY_FAULT
        ]
        """The inputs of those gates that take either state during the fault."""
        self.terms = [self._terms_of(equation) for equation in equations]
        """The alternatives of each equation."""
        self.passing_terms = self._passing_terms()
        """The terms that an earlier load may arm only for a while."""
        self.numbers = network.behind(chain(self.numbers, *self.terms))
        self.inputs = [(number, gates[number]) for number in self.numbers if gates[number].op in _DRIVEN_BY_HISTORY]
        self.pickups = self._gates_of_kind(Op.PICKUP)
        self.checks = self._gates_of_kind(Op.CHECK)
        self.free = self._gates_of_kind(Op.FREE)
        self.timers = self._gates_of_kind(Op.TIMER)
        self.probably_set = self._probably_set()
        """The free bits, such as those of disconnects, that only a doubt can rest on being clear."""
        self.elements = frozenset(gates[number].data.key for number in self.pickups)
        self.sums_delays = not self.memory.anything and self._route_count() <= _MOST_ROUTES
        """No time need pass in the run: each trip notes the timers on its way, and their delays are added up."""
        self.needs_pickup = self._needs_pickup()
        """Every equation is plainly false while no element is picked up, whatever the free bits and the checks."""

    def _terms_of(self, equation: ArmedGate) -> list[int]:
        """An equation is split only if the logic has a memory, since only then can one term rule out a history."""
        if not self.memory.anything:
            return [equation.armed]
        return [self.network.all_of(term, guard) for term, guard in self.network.terms(equation.armed)]

    def _passing_terms(self) -> list[int]:
        if not self.memory.anything:
            return []
        return [term for term in chain.from_iterable(self.terms) if _is_armed_for_a_while(self.network, term)]

    def _probably_set(self) -> list[int]:
        gates = self.network.gates
        numbers = self.network.behind([*self.numbers, *self.facts])
        return [number for number in numbers if gates[number].op is Op.FREE and gates[number].data.is_probably_set]

    def _gates_of_kind(self, op: Op) -> list[int]:
        return [number for number in self.numbers if self.network.gates[number].op is op]

    def _needs_pickup(self) -> bool:
        # `RestingStates` leaves out what logic remembers, and takes every breaker to be closed.
        has_optional_breaker = any(self.network.gates[number].reads == READS_BREAKER for number in self.free)
        if self.memory.anything or has_optional_breaker:
            return False
        resting = RestingStates(self.network, free_state=None)
        return all(resting.state(equation.gate) is False for equation in self.equations)

    def _route_count(self) -> int:
        """How many different sets of timers can lie behind one gate, at most."""
        counts: dict[int, int] = {}
        for number in self.numbers:
            gate = self.network.gates[number]
            count = sum(counts[source] for source in gate.inputs)
            if gate.op is Op.TIMER:
                count = max(count, 1)
            counts[number] = min(count, _MOST_ROUTES + 1)
        return max(counts.values())


def plan_for(network: GateNetwork, equations: tuple[ArmedGate, ...], facts: tuple[int, ...]) -> EvaluationPlan:
    """Networks with equal gates get the same plan, and so share the results of their runs."""
    return _shared_plan(tuple(network.gates), tuple(network.fed_by.items()), equations, facts)


@lru_cache(maxsize=128)
def _shared_plan(
    gates: tuple[Gate, ...],
    fed_by: tuple[tuple[int, int], ...],
    equations: tuple[ArmedGate, ...],
    facts: tuple[int, ...],
) -> EvaluationPlan:
    network = GateNetwork()
    network.gates = list(gates)
    network.fed_by = dict(fed_by)
    return EvaluationPlan(network, equations, facts)


def _memory(gates: Sequence[Gate], numbers: Sequence[int], remembering: Sequence[Gate]) -> Memory:
    return Memory(
        anything=bool(remembering),
        load=any(gate.reads & (READS_ELEMENT | READS_CHECK) for gate in remembering),
        for_ever=any(gate.op in (Op.LATCH, Op.FEEDBACK) for gate in remembering),
        length_of_command=bool(remembering) and _times_the_command(gates, numbers),
    )


def _remembering_gates(gates: Sequence[Gate], numbers: Sequence[int]) -> list[int]:
    """Latches, edges, feedback, dropout delays, and the pickup delays that can run out without causing a trip.

    The timer in `TR = Z2PT` remembers nothing, because a load that had run it out would have tripped. In
    `TR = Z2PT AND 50P1`, a lighter load can run it out and leave it waiting for 50P1.
    """
    can_wait = _run_out_without_load(gates, numbers)
    remembering = []
    for number in reversed(numbers):
        gate = gates[number]
        is_timer_with_memory = gate.op is Op.TIMER and (gate.data.delays_dropout or number in can_wait)
        if is_timer_with_memory or gate.op in (Op.LATCH, Op.PULSE, Op.FEEDBACK):
            remembering.append(number)
        if number in can_wait or gate.op in (Op.NOT, Op.PICKUP):
            can_wait.update(gate.inputs)
        elif gate.op is Op.AND:
            following_load = {source for source in gate.inputs if gates[source].reads & FOLLOWS_LOAD}
            can_wait.update(source for source in gate.inputs if following_load - {source})
    return remembering


def _outlasting_fault(gates: Sequence[Gate], numbers: Sequence[int], remembering: Sequence[int]) -> list[int]:
    """An edge is over at once, and the open interval resets a timer that needs a pickup. All other memory lasts."""
    reset_while_open: set[int] = set()
    for number in numbers:
        gate = gates[number]
        holds_output = gate.op is Op.TIMER and gate.data.delays_dropout
        if not holds_output and _is_true_only_with_pickup(gate, reset_while_open):
            reset_while_open.add(number)
    return [number for number in remembering if number not in reset_while_open and gates[number].op is not Op.PULSE]


def _is_armed_for_a_while(network: GateNetwork, term: int) -> bool:
    """Whether the passing of time can both arm a term and disarm it again.

    That takes two gates with a state, and a timer that can take something away: by its dropout, or through a NOT, a
    latch, an edge or a loop. Otherwise either the shortest or the longest wait is the worst.
    """
    gates = [network.gates[number] for number in network.behind([term])]
    if sum(gate.op in _WITH_STATE for gate in gates) < 2:
        return False
    inverted: list[int] = []
    for gate in gates:
        if gate.op is Op.FEEDBACK or (gate.op is Op.TIMER and gate.data.delays_dropout):
            return True
        if gate.op in (Op.NOT, Op.LATCH, Op.PULSE):
            inverted += gate.inputs
    return any(network.gates[number].op is Op.TIMER for number in network.behind(inverted))


def _run_out_without_load(gates: Sequence[Gate], numbers: Sequence[int]) -> set[int]:
    """The timers that an open breaker or a dead line can run out, and that an element can then hold up."""
    needs_pickup: set[int] = set()
    timers = set()
    for number in numbers:
        gate = gates[number]
        if _is_true_only_with_pickup(gate, needs_pickup):
            needs_pickup.add(number)
        elif gate.op is Op.TIMER and gate.reads & READS_ELEMENT and gate.reads & (READS_BREAKER | READS_CHECK):
            timers.add(number)
    return timers


def _is_true_only_with_pickup(gate: Gate, needs_pickup: set[int]) -> bool:
    """`needs_pickup` holds the earlier gates for which the answer was yes."""
    if gate.op is Op.AND:
        return not needs_pickup.isdisjoint(gate.inputs)
    if gate.op in (Op.OR, Op.TIMER):
        return needs_pickup.issuperset(gate.inputs)
    return gate.op in (Op.PICKUP, Op.FAULT)


def _times_the_command(gates: Sequence[Gate], numbers: Sequence[int]) -> bool:
    """Whether a timer may read the close command. A timer that reads a loop's feedback may read anything."""
    driven = {number for number in numbers if gates[number].data is Moment.CLOSE_COMMAND}
    if not driven:
        return False
    for number in numbers:
        if gates[number].op is Op.FEEDBACK or not driven.isdisjoint(gates[number].inputs):
            driven.add(number)
    return any(gates[number].op is Op.TIMER for number in driven)
