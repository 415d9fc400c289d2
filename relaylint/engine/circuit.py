"""Turns a group's logic into gates, as far as it is asked for, and decides what counts as a free bit."""

from collections.abc import Hashable, Mapping
from functools import cached_property

from relaylint.model.logic import (
    And,
    BreakerClosed,
    Check,
    During,
    Edge,
    Expr,
    Fixed,
    FreeBit,
    JustClosed,
    Latch,
    Not,
    Or,
    Pickup,
    Ref,
    Timer,
    Unknown,
    operands,
)
from relaylint.model.relay import ElementKind, Group
from relaylint.model.settings import Doubt

from .gates import (
    OFF,
    ON,
    READS_BREAKER,
    READS_CHECK,
    READS_ELEMENT,
    READS_FREE,
    READS_UNKNOWN,
    Freedom,
    Network,
    Op,
    OpenChoice,
    Resting,
    Sensing,
    Timing,
)
from .service import Binding, bindings
from .wiring import Node, NodeCluster, blocks, expression_of

_DIRECT_DEPTH = 40
_FOLDING_ROUNDS = 3


class _NeedsOrdering(Exception):
    """The logic feeds back, or is too deep to follow by recursion."""


class LogicNetwork(Network):
    def __init__(self, group: Group, thermal_models_exempt: bool) -> None:
        super().__init__()
        self.group = group
        self.numbers: dict[Node, int] = {}
        self.checks: dict[int, Check] = {}
        self.doubts: dict[int, Doubt] = {}
        self.free_bits: dict[int, OpenChoice] = {}
        self.timers: dict[int, Timer] = {}
        """What these gates stand for in this group."""
        self._thermal_models_exempt = thermal_models_exempt
        self._under_way: set[Node] = set()
        self._without_element: set[str] = set()
        self._feedback: dict[Node | None, Mapping[Node, int]] = {}
        """For a node in a loop: the gates through which it reads the loop's feedback."""

    def gate(self, expr: Expr, owner: Node | None = None) -> int:
        """`owner` is the node in whose equation the expression stands."""
        try:
            return self._built(expr, owner, 0)
        except _NeedsOrdering:
            self._under_way.clear()
            for block in blocks(self.group, expr, self.numbers):
                if block.feedback:
                    self._build_loop(block)
                else:
                    self._build_node(block.nodes[0], 0)
            return self._built(expr, owner, 0)

    def reads_element(self, expr: Expr) -> bool:
        """Most contacts name no element, however indirectly. Those are never made into gates."""
        stack, seen = [expr], set(self._without_element)
        while stack:
            part = stack.pop()
            if type(part) is Pickup:
                return bool(self.gates[self.gate(expr)].reads & READS_ELEMENT)
            if type(part) is not Ref:
                stack += operands(part)
            elif part.name not in seen:
                seen.add(part.name)
                stack.append(self.group.signals[part.name].expr)
        self._without_element = seen
        return False

    def shown(self, node: Node | None) -> str:
        """A signal's name as the export writes it."""
        return self.group.bit_name(node) if isinstance(node, str) else ""

    def name_of(self, number: int) -> str:
        """The first signal that a gate stands for, if any."""
        return next((name for node, one in self.numbers.items() if one == number and (name := self.shown(node))), "")

    @cached_property
    def facts(self) -> tuple[int, ...]:
        """Gates that are true in service."""
        found = []
        for expr, breaker in self.group.service.facts:
            holds = self.gate(expr)
            if breaker:
                closed = self.gate(breaker)
                holds = self.any_of(self.all_of(holds, closed), self.negated(self.any_of(holds, closed)))
            found.append(holds)
        return tuple(number for number in found if number > ON)

    @cached_property
    def _bindings(self) -> dict[str, Binding]:
        return bindings(self.group)

    @cached_property
    def _resting(self) -> Resting:
        return Resting(self, None)

    def _build_node(self, node: Node, depth: int) -> int:
        if depth > _DIRECT_DEPTH or node in self._under_way:
            raise _NeedsOrdering
        self._under_way.add(node)
        number = self._built(expression_of(self.group, node), node, depth + 1)
        self._under_way.remove(node)
        if not isinstance(node, str):
            if breaker := self.group.elements[node.element].breaker:
                number = self.all_of(number, self._breaker_in_service(breaker))
            number = number and self.pickup(node.element, number)
        self.numbers[node] = number
        return number

    def pickup(self, key: str, supervision: int) -> int:
        sensing = Sensing(key, self.group.elements[key].kind is ElementKind.OVERCURRENT)
        return self.add(Op.PICKUP, (supervision,), sensing, READS_ELEMENT, key)

    def _built(self, expr: Expr, owner: Node | None, depth: int) -> int:
        if type(expr) is Ref or type(expr) is Pickup:
            node: Node = expr if isinstance(expr, Pickup) else expr.name
            if self._feedback and node in (looped := self._feedback.get(owner, {})):
                return looped[node]
            number = self.numbers.get(node)
            return self._build_node(node, depth) if number is None else number
        if type(expr) is Fixed:
            return ON if expr.state else OFF
        if type(expr) is Or:
            return self.any_of(*[self._built(part, owner, depth + 1) for part in expr.operands])
        if type(expr) is And:
            return self.all_of(*[self._built(part, owner, depth + 1) for part in expr.operands])
        if type(expr) is Not:
            return self.negated(self._built(expr.operand, owner, depth + 1))
        if type(expr) is Timer:
            return self._timer(expr, self._built(expr.operand, owner, depth + 1))
        if type(expr) is Check:
            number = self.add(Op.CHECK, (), None, READS_CHECK, id(expr))
            self.checks[number] = expr
            return number
        if type(expr) is FreeBit:
            return self._input(expr, owner)
        if type(expr) is Edge:
            return self._edge(expr.rising, self._built(expr.operand, owner, depth + 1), owner)
        if type(expr) is Latch:
            set_by, reset_by = (self._built(part, owner, depth + 1) for part in (expr.set, expr.reset))
            return self._latch(set_by, reset_by, owner)
        if type(expr) is BreakerClosed:
            closed = self.add(Op.CLOSED, reads=READS_BREAKER)
            return self.all_of(closed, self._breaker_in_service(expr.breaker)) if expr.breaker else closed
        if type(expr) is During:
            return self.add(Op.DURING, (), expr.moment, READS_BREAKER, expr.moment)
        if type(expr) is JustClosed:
            return self.add(Op.JUST_CLOSED, reads=READS_BREAKER)
        assert type(expr) is Unknown
        if expr.thermal_model and self._thermal_models_exempt:
            return OFF
        number = self.add(Op.UNKNOWN, (), None, READS_UNKNOWN, expr.doubt)
        self.doubts[number] = expr.doubt
        return number

    def _free(self, key: Hashable, bit: OpenChoice, reads: int = READS_FREE) -> int:
        freedom: Freedom = bit.received, (bool(bit.if_clear), bool(bit.if_set))
        number = self.add(Op.FREE, (), freedom, reads, key)
        self.free_bits.setdefault(number, bit)
        return number

    def _named_free(self, owner: Node | None, key: Hashable, what: str, received: bool = False) -> int:
        name = self.shown(owner)
        subject = name or what or "a free bit"
        return self._free((owner, key), OpenChoice(f"{subject} is clear", f"{subject} is set", name, received))

    def _breaker_in_service(self, name: str) -> int:
        return self._free(("breaker", name), OpenChoice(if_clear=f"breaker {name} is open"), READS_BREAKER)

    def _input(self, bit: FreeBit, owner: Node | None) -> int:
        if bit.hidden:
            return self._free((owner, id(bit)), OpenChoice())
        binding = self._bindings.get(owner) if isinstance(owner, str) and self.group.service.facts else None
        if binding is None:
            return self._named_free(owner, id(bit), bit.what, bit.received)
        if binding.state is not None:
            follows = self._built(binding.breaker, owner, 0) if binding.breaker else ON
            return follows if binding.state else self.negated(follows)
        # One of several inputs that show a breaker's position: it may have another state while the breaker is open.
        closed = self._built(BreakerClosed(), owner, 0)
        in_service, while_open = self._named_free(owner, id(bit), bit.what), self._free((owner, "open"), OpenChoice())
        return self.any_of(self.all_of(closed, in_service), self.all_of(self.negated(closed), while_open))

    def _is_steady(self, *numbers: int) -> bool:
        """Whether constants and free bits alone drive these gates, so that they never change."""
        return not any(self.gates[number].reads & ~READS_FREE for number in numbers)

    def _timer(self, timer: Timer, operand: int) -> int:
        if not (timer.pickup_s or timer.dropout_s or timer.curve) or not self.gates[operand].reads & ~READS_FREE:
            return operand
        timing = Timing(timer.pickup_s > 0, timer.dropout_s > 0, timer.curve is not None)
        number = self.add(Op.TIMER, (operand,), timing, 0, (timer.pickup_s, timer.dropout_s, timer.curve))
        self.timers[number] = timer
        return number

    def _edge(self, rising: bool, operand: int, owner: Node | None) -> int:
        if operand <= ON:
            return OFF
        if self.gates[operand].op is Op.NOT:
            rising, operand = not rising, self.negated(operand)
        reads, at_rest = self.gates[operand].reads, self._resting.state(operand)
        ways = [] if self._is_steady(operand) else [self.add(Op.PULSE, (operand,), rising, 0, rising)]
        if reads & READS_FREE and (at_rest is None or not ways):
            name = self.name_of(operand)
            changes = f"{name or 'an input of ' + (self.shown(owner) or 'the logic')} {'rises' if rising else 'falls'}"
            ways.append(self._free((operand, rising), OpenChoice("", changes, name)))
        if reads & READS_ELEMENT:
            # Load comes and goes, so either edge of a pickup also counts as the pickup itself.
            picked_up = self.negated(operand) if at_rest else operand
            ways.append(self.all_of(picked_up, self._free((operand, rising, "as pickup"), OpenChoice())))
        return self.any_of(*ways)

    def _latch(self, set_by: int, reset_by: int, owner: Node | None) -> int:
        if set_by == OFF or reset_by == ON:
            return OFF
        if set_by == ON and reset_by == OFF:
            return ON
        if self._is_steady(set_by, reset_by):
            return self._named_free(owner, (set_by, reset_by), "a latch")
        return self.add(Op.LATCH, (set_by, reset_by))

    def _build_loop(self, block: NodeCluster) -> None:
        """Feedback that nothing starts is false, and feedback that free bits alone drive is free, as a latch is."""
        live: list[Node] = []
        for rounds_left in reversed(range(_FOLDING_ROUNDS)):
            self._build_with(block, {node: self._named_free(node, "loop", "a seal-in") for node in live})
            started = [node for node in block.feedback if self.numbers[node] != OFF]
            if started == live:
                break
            live = started if rounds_left > 1 else list(block.feedback)
        if self._is_steady(*(self.numbers[node] for node in block.nodes)):
            # A seal-in that is always on stays so; the loop's other signals are worked out from the free ones.
            held = {node: self._named_free(node, "loop", "a seal-in") for node in live}
            # So is a timer, which lags its input for as long as the loop is changing.
            timers = [node for node in block.nodes if type(expression_of(self.group, node)) is Timer]
            held |= {node: self._named_free(node, "loop", "a timer") for node in timers if self.numbers[node] > ON}
            held |= {node: self.numbers[node] for node in block.feedback if self.numbers[node] <= ON}
            self._build_with(block, held)
            self.numbers |= held
            return
        # The trial above gave the feedback free bits, which the loop itself need not read.
        self._build_with(block, {node: self._feedback_gate(node, READS_BREAKER) for node in live})
        reads = READS_BREAKER
        for node in block.nodes:
            reads |= self.gates[self.numbers[node]].reads
        looped = {node: self._feedback_gate(node, reads) for node in live}
        self._build_with(block, looped)
        self.fed_by |= {number: self.numbers[node] for node, number in looped.items()}

    def _feedback_gate(self, node: Node, reads: int) -> int:
        return self.add(Op.FEEDBACK, (), node, reads, (node, reads))

    def _build_with(self, block: NodeCluster, feedback: Mapping[Node, int]) -> None:
        self._feedback |= dict.fromkeys(block.nodes, dict.fromkeys(block.feedback, OFF) | dict(feedback))
        for node in block.nodes:
            self._build_node(node, 0)
