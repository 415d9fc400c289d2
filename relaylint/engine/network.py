"""Turns a group's logic into gates, as far as it is asked for, and decides what counts as a free bit.

Besides the inputs, whatever inputs alone drive is free if it has a memory: a latch that two push buttons set and reset
may be in either state, whatever the buttons are now. If an element drives it too, only its first state is free.

A ground bit and its like are constants, except in logic that can remember the fault before a reclose.

`compiling` hands these gates to other groups. Whatever is read from the group here must be part of its key there.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

from relaylint.model.logic import (
    And,
    BreakerClosed,
    Check,
    During,
    Edge,
    Expr,
    Fixed,
    FreeBit,
    HeldCount,
    JustClosed,
    Latch,
    Not,
    Or,
    Pickup,
    Ref,
    Timer,
    Unknown,
)
from relaylint.model.records import NamedTuple
from relaylint.model.relay import ElementKind, Group, PathKind, TripPath
from relaylint.model.settings import Doubt

from .gates import (
    OFF,
    ON,
    READS_BREAKER,
    READS_CHECK,
    READS_ELEMENT,
    READS_FREE,
    READS_UNKNOWN,
    ArmedGate,
    Freedom,
    GateNetwork,
    Op,
    RestingStates,
    Sensing,
    Timing,
)
from .input_bindings import Binding, input_bindings
from .outlines import Detail, Details, identity_of, outline_of
from .wiring import Node, NodeCluster, clusters_behind, expression_of, remembered_nodes

_DEEPEST_RECURSION = 40
_FOLDING_ROUNDS = 3


class OpenChoice(NamedTuple):
    """How a finding words a free bit. A state whose words are empty needs no mention."""

    if_clear: str = ""
    if_set: str = ""
    name: str = ""
    """The bit that a user can declare, to rule the state out."""
    received: bool = False
    is_probably_set: bool = False

    def text(self, state: bool) -> str:
        return self.if_set if state else self.if_clear


class _NeedsOrdering(Exception):
    """The logic feeds back, or is too deep to follow by recursion."""


class LogicNetwork(GateNetwork):
    """The gates of one group. Throughout, `owner` is the signal or element in whose equation an expression stands."""

    def __init__(self, group: Group, thermal_models_exempt: bool, details: Details | None = None) -> None:
        super().__init__()
        self.group = group
        self.free_bits: dict[int, OpenChoice] = {}
        self._thermal_models_exempt = thermal_models_exempt
        self._details = details or Details()
        self._slot_of_gate: dict[int, int] = {}
        self._gate_of_node: dict[Node, int] = {}
        self._loop_inputs: dict[Node | None, Mapping[Node, int]] = {}
        """For a node in a loop: the gates through which it reads the loop's feedback."""
        self._remembered: frozenset[Node] = frozenset()
        self._names_shown: dict[str, str] = {}
        self._fact_gates: tuple[int, ...] | None = None
        self._equations: dict[int, tuple[TripPath, tuple[ArmedGate, ...]]] = {}
        self._under_way: set[Node] = set()
        self._signals_without_element: set[str] = set()

    # Sharing the gates between groups.

    def copy_for(self, group: Group, details: Details) -> "LogicNetwork":
        """The same gates for a group whose logic has the same shape."""
        twin = LogicNetwork(group, self._thermal_models_exempt, details)
        twin.gates = self.gates.copy()
        twin.fed_by = self.fed_by.copy()
        twin.free_bits = self.free_bits.copy()
        twin._numbers = self._numbers.copy()
        twin._slot_of_gate = self._slot_of_gate.copy()
        twin._gate_of_node = self._gate_of_node.copy()
        twin._loop_inputs = self._loop_inputs.copy()
        twin._names_shown = self._names_shown.copy()
        twin._remembered = self._remembered
        twin._fact_gates = self._fact_gates
        return twin

    def has_bit_names_of(self, group: Group) -> bool:
        """Whether a group shows its bits by the names that the words of the free bits use here."""
        return all(group.bit_name(signal) == name for signal, name in self._names_shown.items())

    def adopt_equations(self, paths: Sequence[TripPath], equations: Sequence[tuple[ArmedGate, ...]]) -> None:
        for path, of_path in zip(paths, equations, strict=True):
            self._equations[id(path)] = path, of_path

    # What the gates stand for in this group.

    def check(self, number: int) -> Check:
        return cast(Check, self._details.in_slot[self._slot_of_gate[number]])

    def timer(self, number: int) -> Timer:
        return cast(Timer, self._details.in_slot[self._slot_of_gate[number]])

    def doubt(self, number: int) -> Doubt:
        """The doubt of something that could not be read, or of a free bit that is probably set."""
        detail = self._details.in_slot[self._slot_of_gate[number]]
        if isinstance(detail, FreeBit):
            return cast(Doubt, detail.doubt_if_clear)
        return cast(Unknown, detail).doubt

    def shown(self, node: Node | None) -> str:
        """A signal's name as the export writes it. Empty for anything else."""
        if not isinstance(node, str):
            return ""
        name = self._names_shown[node] = self.group.bit_name(node)
        return name

    def name_of(self, number: int) -> str:
        """The name of the first signal that a gate stands for, if any."""
        for node, gate in self._gate_of_node.items():
            if gate == number and (name := self.shown(node)):
                return name
        return ""

    # Asking for gates.

    def note_memory(self, root: Expr) -> None:
        """Finds the logic behind an expression that can remember a fault. Call it before asking for the gates."""
        self._remembered |= remembered_nodes(self.group, root, self._gate_of_node)

    def gate(self, expr: Expr, owner: Node | None = None) -> int:
        try:
            return self._build(expr, owner, 0)
        except _NeedsOrdering:
            self._under_way.clear()
            for cluster in clusters_behind(self.group, expr, self._gate_of_node):
                if cluster.feedback:
                    self._build_loop(cluster)
                else:
                    self._build_node(cluster.nodes[0], 0)
            return self._build(expr, owner, 0)

    def equations(self, path: TripPath) -> tuple[ArmedGate, ...]:
        """The ways in which a path acts: by turning true and, for a contact that is closed at rest, by opening."""
        if id(path) not in self._equations:
            self._equations[id(path)] = path, self._build_equations(path)
        return self._equations[id(path)][1]

    def _build_equations(self, path: TripPath) -> tuple[ArmedGate, ...]:
        self.note_memory(path.expr)
        gate = armed = self.gate(path.expr)
        if path.kind is PathKind.SOTF:
            armed = self.all_of(gate, self.gate(JustClosed()))
        if self.gates[gate].reads & READS_ELEMENT and self.is_closed_at_rest(path, gate):
            opens = self.negated(gate)
            return ArmedGate(gate, armed), ArmedGate(opens, opens)
        return (ArmedGate(gate, armed),)

    def is_closed_at_rest(self, path: TripPath, gate: int) -> bool:
        return path.kind is PathKind.OUTPUT and RestingStates(self, free_state=False).state(gate) is True

    def pickup(self, key: str, supervision: int) -> int:
        sensing = Sensing(key, self.group.elements[key].kind is ElementKind.OVERCURRENT)
        return self.add(Op.PICKUP, (supervision,), sensing, READS_ELEMENT, key)

    def service_facts(self) -> tuple[int, ...]:
        """The gates that are true in service. They only restrict free bits, so none are made until there is one."""
        if not self.free_bits:
            return ()
        if self._fact_gates is None:
            gates = [self._build_fact(expr, breaker) for expr, breaker in self.group.service.facts]
            self._fact_gates = tuple(number for number in gates if number > ON)
        return self._fact_gates

    def _build_fact(self, expr: Expr, breaker: BreakerClosed | None) -> int:
        holds = self.gate(expr)
        if breaker is None:
            return holds
        closed = self.gate(breaker)
        both = self.all_of(holds, closed)
        neither = self.negated(self.any_of(holds, closed))
        return self.any_of(both, neither)

    def reads_element(self, expr: Expr) -> bool:
        """Most contacts name no element, however indirectly. Those are never made into gates."""
        seen = set(self._signals_without_element)
        outlines = [outline_of(expr)]
        for outline in outlines:  # The list grows as it is read.
            if outline.elements:
                self.note_memory(expr)
                return bool(self.gates[self.gate(expr)].reads & READS_ELEMENT)
            for name in outline.signals:
                if name not in seen:
                    seen.add(name)
                    outlines.append(outline_of(self.group.signals[name].expr))
        self._signals_without_element = seen
        return False

    # Building each kind of expression.

    def _build(self, expr: Expr, owner: Node | None, depth: int) -> int:
        return _BUILDERS[type(expr)](self, expr, owner, depth)

    def _build_node(self, node: Node, depth: int) -> int:
        if depth > _DEEPEST_RECURSION or node in self._under_way:
            raise _NeedsOrdering
        self._under_way.add(node)
        number = self._build(expression_of(self.group, node), node, depth + 1)
        self._under_way.remove(node)
        if isinstance(node, Pickup):
            number = self._supervised_pickup(node.element, supervision=number)
        self._gate_of_node[node] = number
        return number

    def _supervised_pickup(self, key: str, supervision: int) -> int:
        if breaker := self.group.elements[key].breaker:
            supervision = self.all_of(supervision, self._breaker_in_service(breaker))
        return OFF if supervision == OFF else self.pickup(key, supervision)

    def _build_reference(self, expr: Ref | Pickup, owner: Node | None, depth: int) -> int:
        node = expr.name if isinstance(expr, Ref) else expr
        if self._loop_inputs and node in self._loop_inputs.get(owner, ()):
            return self._loop_inputs[owner][node]
        if owner in self._remembered and isinstance(node, str):
            meaning = self.group.signals[node].expr
            if isinstance(meaning, Fixed) and meaning.can_change_in_fault:
                return self._fault_bit(node, meaning)
        number = self._gate_of_node.get(node)
        return self._build_node(node, depth) if number is None else number

    def _build_fixed(self, expr: Fixed, owner: Node | None, depth: int) -> int:
        if owner in self._remembered and expr.can_change_in_fault:
            return self._fault_bit(owner, expr)
        return ON if expr.state else OFF

    def _fault_bit(self, node: Node | None, under_load: Fixed) -> int:
        changed = self.add(Op.FAULT, reads=READS_BREAKER, key=node)
        return self.negated(changed) if under_load.state else changed

    def _build_or(self, expr: Or, owner: Node | None, depth: int) -> int:
        return self.any_of(*[self._build(part, owner, depth + 1) for part in expr.operands])

    def _build_and(self, expr: And, owner: Node | None, depth: int) -> int:
        return self.all_of(*[self._build(part, owner, depth + 1) for part in expr.operands])

    def _build_not(self, expr: Not, owner: Node | None, depth: int) -> int:
        return self.negated(self._build(expr.operand, owner, depth + 1))

    def _build_check(self, expr: Check, owner: Node | None, depth: int) -> int:
        return self._add_with_detail(expr, Op.CHECK, reads=READS_CHECK)

    def _build_unknown(self, expr: Unknown, owner: Node | None, depth: int) -> int:
        if expr.thermal_model and self._thermal_models_exempt:
            return OFF
        return self._add_with_detail(expr, Op.UNKNOWN, reads=READS_UNKNOWN)

    def _build_breaker_closed(self, expr: BreakerClosed, owner: Node | None, depth: int) -> int:
        closed = self.add(Op.CLOSED, reads=READS_BREAKER)
        if expr.breaker:
            return self.all_of(closed, self._breaker_in_service(expr.breaker))
        return closed

    def _build_during(self, expr: During, owner: Node | None, depth: int) -> int:
        return self.add(Op.DURING, data=expr.moment, reads=READS_BREAKER, key=expr.moment)

    def _build_just_closed(self, expr: JustClosed, owner: Node | None, depth: int) -> int:
        return self.add(Op.JUST_CLOSED, reads=READS_BREAKER)

    def _build_timer(self, timer: Timer, owner: Node | None, depth: int) -> int:
        operand = self._build(timer.operand, owner, depth + 1)
        if not timer.takes_time or self._is_steady(operand):
            return operand
        timing = Timing(timer.pickup_s > 0, timer.dropout_s > 0, timer.curve is not None)
        return self._add_with_detail(timer, Op.TIMER, inputs=(operand,), data=timing)

    def _build_latch(self, latch: Latch, owner: Node | None, depth: int) -> int:
        set_by = self._build(latch.set, owner, depth + 1)
        reset_by = self._build(latch.reset, owner, depth + 1)
        if set_by == OFF or reset_by == ON:
            return OFF
        if set_by == ON and reset_by == OFF:
            return ON
        if self._is_steady(set_by, reset_by):
            return self._named_free_bit(owner, (set_by, reset_by), "a latch")
        reads = self.gates[set_by].reads | self.gates[reset_by].reads
        return self.add(Op.LATCH, (set_by, reset_by, *self._state_at_start(owner, reads)))

    def _state_at_start(self, owner: Node | None, reads: int) -> tuple[int, ...]:
        """A free bit for a latch or seal-in that free bits have a part in. Any other starts clear, and gets none."""
        if reads & READS_FREE:
            return (self._named_free_bit(owner, "loop", "a latch"),)
        return ()

    def _build_held_count(self, count: HeldCount, owner: Node | None, depth: int) -> int:
        counting = self._build(count.counting, owner, depth + 1)
        reset_by = self._build(count.reset, owner, depth + 1)
        if self._is_steady(counting) or self.plainly_implies(self.negated(counting), reset_by):
            return OFF
        words = f"earlier overloads have nearly run out {self.shown(owner) or 'a timer'}"
        return self._free_bit((owner, counting, reset_by), OpenChoice(if_set=words))

    def _build_edge(self, edge: Edge, owner: Node | None, depth: int) -> int:
        """An edge comes from a change in the load or the breaker, or from a free bit that changes at any time."""
        operand, rising = self._build(edge.operand, owner, depth + 1), edge.rising
        if operand <= ON:
            return OFF
        if self.gates[operand].op is Op.NOT:
            operand, rising = self.negated(operand), not rising
        reads = self.gates[operand].reads
        at_rest = self._resting.state(operand)
        is_steady = self._is_steady(operand)
        sources = []
        if not is_steady:
            sources.append(self.add(Op.PULSE, (operand,), data=rising, key=rising))
        if reads & READS_FREE and (at_rest is None or is_steady):
            sources.append(self._free_edge(operand, rising, owner))
        if reads & READS_ELEMENT:
            # Load comes and goes, so either edge of a pickup also counts as the pickup itself.
            picked_up = self.negated(operand) if at_rest else operand
            counts_as_pickup = self._free_bit((operand, rising, "as pickup"), OpenChoice())
            sources.append(self.all_of(picked_up, counts_as_pickup))
        return self.any_of(*sources)

    def _build_input(self, bit: FreeBit, owner: Node | None, depth: int) -> int:
        slot = self._details.slot(bit, identity_of(bit))
        if bit.hidden:
            return self._free_bit((owner, slot), OpenChoice())
        binding = self._bindings.get(owner)
        if binding is None:
            number = self._free_bit((owner, slot), self._choice_of(owner, bit))
            self._slot_of_gate[number] = slot
            return number
        if binding.state is not None:
            follows = self._build(binding.breaker, owner, 0) if binding.breaker else ON
            return follows if binding.state else self.negated(follows)
        # One of several inputs that show a breaker's position: it may have another state while the breaker is open.
        closed = self._build(BreakerClosed(), owner, 0)
        while_closed = self._named_free_bit(owner, slot, bit.what)
        while_open = self._free_bit((owner, "open"), OpenChoice())
        return self.any_of(self.all_of(closed, while_closed), self.all_of(self.negated(closed), while_open))

    def _add_with_detail(
        self, detail: Detail, op: Op, inputs: tuple[int, ...] = (), data: Timing | None = None, reads: int = 0
    ) -> int:
        slot = self._details.slot(detail, identity_of(detail))
        number = self.add(op, inputs, data, reads, key=slot)
        self._slot_of_gate[number] = slot
        return number

    def _is_steady(self, *numbers: int) -> bool:
        """Whether constants and free bits alone drive these gates, so that they never change."""
        return not any(self.gates[number].reads & ~READS_FREE for number in numbers)

    @cached_property
    def _bindings(self) -> Mapping[Any, Binding]:
        return input_bindings(self.group)

    @cached_property
    def _resting(self) -> RestingStates:
        return RestingStates(self, free_state=None)

    # Free bits.

    def _free_bit(self, key: Hashable, words: OpenChoice, reads: int = READS_FREE) -> int:
        freedom = Freedom(words.received, bool(words.if_clear), bool(words.if_set), words.is_probably_set)
        number = self.add(Op.FREE, data=freedom, reads=reads, key=key)
        self.free_bits.setdefault(number, words)
        return number

    def _named_free_bit(self, owner: Node | None, key: Hashable, what: str) -> int:
        return self._free_bit((owner, key), self._choice_of(owner, FreeBit(what)))

    def _choice_of(self, owner: Node | None, bit: FreeBit) -> OpenChoice:
        name = self.shown(owner)
        subject = name or bit.what or "a free bit"
        return OpenChoice(
            if_clear=f"{subject} is clear",
            if_set=f"{subject} is set",
            name=name,
            received=bit.received,
            is_probably_set=bit.doubt_if_clear is not None,
        )

    def _free_edge(self, operand: int, rising: bool, owner: Node | None) -> int:
        name = self.name_of(operand)
        subject = name or f"an input of {self.shown(owner) or 'the logic'}"
        verb = "rises" if rising else "falls"
        return self._free_bit((operand, rising), OpenChoice(if_set=f"{subject} {verb}", name=name))

    def _breaker_in_service(self, name: str) -> int:
        return self._free_bit(("breaker", name), OpenChoice(if_clear=f"breaker {name} is open"), READS_BREAKER)

    # Loops, such as the seal-in `SV1 = Z2P OR SV1 AND NOT RESET`.

    def _build_loop(self, loop: NodeCluster) -> None:
        """Feedback that nothing starts is false, and feedback that free bits alone drive is free, as a latch is."""
        live = self._live_feedback(loop)
        if self._is_steady(*(self._gate_of_node[node] for node in loop.nodes)):
            self._build_free_loop(loop, live)
        else:
            self._build_driven_loop(loop, live)

    def _live_feedback(self, loop: NodeCluster) -> list[Node]:
        """The feedback that can turn true. The loop is built with none at first, and then with what that started."""
        live: list[Node] = []
        for rounds_left in reversed(range(_FOLDING_ROUNDS)):
            self._build_with_feedback(loop, self._seal_ins(live))
            started = [node for node in loop.feedback if self._gate_of_node[node] != OFF]
            if started == live:
                break
            live = started if rounds_left > 1 else list(loop.feedback)
        return live

    def _seal_ins(self, nodes: Sequence[Node]) -> dict[Node, int]:
        return {node: self._named_free_bit(node, "loop", "a seal-in") for node in nodes}

    def _build_free_loop(self, loop: NodeCluster, live: Sequence[Node]) -> None:
        held = self._seal_ins(live)
        # A timer is free too, since it lags its input for as long as the loop is changing.
        for node in loop.nodes:
            if type(expression_of(self.group, node)) is Timer and self._gate_of_node[node] > ON:
                held[node] = self._named_free_bit(node, "loop", "a timer")
        # A seal-in that is always on, or always off, stays so.
        for node in loop.feedback:
            if self._gate_of_node[node] <= ON:
                held[node] = self._gate_of_node[node]
        self._build_with_feedback(loop, held)
        self._gate_of_node |= held

    def _build_driven_loop(self, loop: NodeCluster, live: Sequence[Node]) -> None:
        """A feedback gate reads all that its loop reads, so the loop is built once just to find that out."""
        reads = READS_BREAKER
        self._build_with_feedback(loop, self._feedback_gates(live, reads))
        for node in loop.nodes:
            reads |= self.gates[self._gate_of_node[node]].reads
        feedback = self._feedback_gates(live, reads)
        self._build_with_feedback(loop, feedback)
        for node, number in feedback.items():
            self.fed_by[number] = self._gate_of_node[node]

    def _feedback_gates(self, nodes: Sequence[Node], reads: int) -> dict[Node, int]:
        gates = {}
        for node in nodes:
            gates[node] = self.add(Op.FEEDBACK, self._state_at_start(node, reads), node, reads, key=(node, reads))
        return gates

    def _build_with_feedback(self, loop: NodeCluster, feedback: dict[Node, int]) -> None:
        """Builds the loop's nodes. They read the given gates as feedback, and any other feedback as false."""
        inputs = dict.fromkeys(loop.feedback, OFF) | feedback
        self._loop_inputs |= dict.fromkeys(loop.nodes, inputs)
        for node in loop.nodes:
            self._build_node(node, 0)


_BUILDERS: dict[type, Callable[[LogicNetwork, Any, Node | None, int], int]] = {
    Ref: LogicNetwork._build_reference,
    Pickup: LogicNetwork._build_reference,
    Fixed: LogicNetwork._build_fixed,
    Or: LogicNetwork._build_or,
    And: LogicNetwork._build_and,
    Not: LogicNetwork._build_not,
    Check: LogicNetwork._build_check,
    Unknown: LogicNetwork._build_unknown,
    BreakerClosed: LogicNetwork._build_breaker_closed,
    During: LogicNetwork._build_during,
    JustClosed: LogicNetwork._build_just_closed,
    Timer: LogicNetwork._build_timer,
    Latch: LogicNetwork._build_latch,
    HeldCount: LogicNetwork._build_held_count,
    Edge: LogicNetwork._build_edge,
    FreeBit: LogicNetwork._build_input,
}
