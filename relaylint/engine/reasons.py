"""Why an element does not trip on load, and what trips with no load at all."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relaylint.model.exclusions import Exclusion
from relaylint.model.logic import (
    And,
    BreakerClosed,
    Check,
    During,
    Expr,
    Fixed,
    FreeBit,
    Not,
    Or,
    Pickup,
    Ref,
    operands,
)
from relaylint.model.regions import VoltageAbove, shapes
from relaylint.model.relay import Element, Group, TripPath
from relaylint.model.settings import Setting
from relaylint.model.words import listed

from .evaluation import can_be_true
from .gates import ON, READS_CHECK, READS_ELEMENT, READS_FREE, READS_UNKNOWN, Op
from .load import Load
from .wiring import Node, dependants, expression_of, nodes_in, readers

_UNNAMED = "its supervision"
_MOST_QUESTIONS = 60


def is_read_by(group: Group, paths: Sequence[TripPath], element: Element) -> bool:
    return Pickup(element.key) in readers(group, Or(tuple(path.expr for path in paths)))


class Blocker(NamedTuple):
    """Something that keeps an element from tripping on load."""

    words: str
    """Such as `LOP is false: it needs a loss of potential`."""
    exclusion: Exclusion | None = None
    """Why the blocking bit is fixed, if it belongs to a function that is left out."""


def blockers(load: Load, paths: Sequence[TripPath], element: Element, is_entered: bool) -> list[str]:
    return [blocker.words for blocker in find_blockers(load, paths, element, is_entered)]


def find_blockers(load: Load, paths: Sequence[TripPath], element: Element, is_entered: bool) -> list[Blocker]:
    """What keeps an element from driving the paths. `is_entered` says whether load ever enters its region."""
    equations, own = Or(tuple(path.expr for path in paths)), Pickup(element.key)
    search = _Blockers(load, load.circuit.pickup(element.key, ON) if is_entered else ON)
    found = list(search.why_never(element.supervision, True, own))
    found = found or list(search.on_the_way(equations, dependants(readers(load.circuit.group, equations), own)))
    return list(dict.fromkeys(found))


class _Blockers:
    """Finds what is never as an element needs it, while load is inside that element."""

    def __init__(self, load: Load, inside: int) -> None:
        self._group, self._load, self._inside = load.circuit.group, load, inside
        self._answers: dict[int, bool] = {}

    def _can_be(self, expr: Expr, wanted: bool, owner: Node | None) -> bool:
        circuit = self._load.circuit
        gate = circuit.gate(expr, owner)
        gate = gate if wanted else circuit.negated(gate)
        if gate <= ON:
            return gate == ON
        if gate not in self._answers and len(self._answers) < _MOST_QUESTIONS:
            self._answers[gate] = can_be_true(self._load, circuit.all_of(gate, self._inside))
        return self._answers.get(gate, True)

    def on_the_way(self, root: Expr, carriers: set[Node]) -> Iterator[Blocker]:
        """Looks at each AND between the trip equations and the element."""
        stack: list[tuple[Expr, bool, Node | None]] = [(root, True, None)]
        seen = set()
        while stack:
            expr, wanted, owner = stack.pop()
            if isinstance(expr, Ref):
                if (expr.name, wanted) not in seen:
                    seen.add((expr.name, wanted))
                    stack.append((expression_of(self._group, expr.name), wanted, expr.name))
                continue
            for part in operands(expr):
                if not carriers.isdisjoint(nodes_in(part)):
                    stack.append((part, wanted != isinstance(expr, Not), owner))
                elif isinstance(expr, And | Or) and isinstance(expr, And) == wanted:
                    yield from self.why_never(part, wanted, owner)

    def why_never(self, root: Expr, wanted: bool, owner: Node | None) -> Iterator[Blocker]:
        stack, seen = [(root, wanted, owner, wanted)], set()
        while stack:
            expr, wanted, owner, owner_wanted = stack.pop()
            if self._can_be(expr, wanted, owner):
                continue
            name = self._load.circuit.shown(owner) or _UNNAMED
            is_not = f"{name} is {'false' if wanted else 'true'}"
            if isinstance(expr, Ref):
                if (expr.name, wanted) not in seen:
                    seen.add((expr.name, wanted))
                    stack.append((expression_of(self._group, expr.name), wanted, expr.name, wanted))
            elif isinstance(expr, Fixed):
                exclusion = expr.reason if isinstance(expr.reason, Exclusion) else None
                yield Blocker(f"{is_not}: {expr.reason}" if expr.reason else is_not, exclusion)
            elif isinstance(expr, BreakerClosed):
                yield Blocker(f"{name} shows the breaker closed")
            elif isinstance(expr, FreeBit | During):
                yield Blocker(f"{is_not} while the circuit carries load")
            elif isinstance(expr, Check | Pickup):
                levels = [f"{one.name} = {one.text}" for one in _levels(expr)]
                holding = listed(levels) if levels else name
                # An undervoltage bit is false because its measurement is true.
                is_not = f"{name} is {'false' if owner_wanted else 'true'}"
                yield Blocker(
                    f"{is_not} at the test point" if name != _UNNAMED else f"{holding} holds it off at the test point"
                )
            else:
                wanted = wanted != isinstance(expr, Not)
                stack += [(part, wanted, owner, owner_wanted) for part in reversed(operands(expr))]


def _levels(expr: Check | Pickup) -> list[Setting]:
    found = shapes(expr.region) if isinstance(expr, Check) else ()
    return [shape.setting for shape in found if isinstance(shape, VoltageAbove) and shape.setting]


def true_without_load(load: Load, path: TripPath, measured: bool) -> list[str]:
    """The terms that drive a path with no load: voltage and undercurrent elements, or else free bits."""
    circuit = load.circuit
    names = []
    for term, guard in circuit.terms(circuit.gate(path.expr))[:_MOST_QUESTIONS]:
        reads = circuit.gates[term].reads
        if reads & READS_UNKNOWN or bool(reads & (READS_ELEMENT | READS_CHECK)) != measured:
            continue
        is_open = reads == READS_FREE and not circuit.gates[guard].reads & ~READS_FREE
        if (measured or is_open) and can_be_true(load, circuit.all_of(term, guard), loaded=False):
            names.append(_described(load, term))
    return list(dict.fromkeys(names))


def _described(load: Load, number: int, depth: int = 0) -> str:
    circuit = load.circuit
    op, inputs, data, _ = circuit.gates[number]
    if name := circuit.name_of(number):
        return name
    if op is Op.FREE:
        return circuit.free_bits[number].name or "an input"
    if op is Op.PICKUP:
        return circuit.group.elements[data.key].label
    parts = [_described(load, one, depth + 1) for one in inputs] if depth < 3 else []
    if len(parts) > 1 and op is not Op.LATCH:
        text = f" {op.name} ".join(parts)
        return f"({text})" if depth else text
    return ("NOT " if op is Op.NOT else "") + (parts[0] if parts else "...")
