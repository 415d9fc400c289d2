"""Tells why an element does not trip on load, and what trips with no load at all."""

from collections.abc import Iterator, Sequence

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
from relaylint.model.records import NamedTuple
from relaylint.model.regions import VoltageAbove, shapes
from relaylint.model.relay import Element, Group, TripPath
from relaylint.model.words import listed

from .evaluation import can_be_true
from .gates import ON, READS_CHECK, READS_ELEMENT, READS_FREE, READS_UNKNOWN, Op
from .load import Load
from .network import LogicNetwork
from .outlines import outlines_behind
from .wiring import Node, dependants, expression_of, nodes_in, readers

_UNNAMED = "its supervision"
_MOST_QUESTIONS = 60
"""Each question is a run of the logic, so one explanation asks no more than this."""
_DEEPEST_DESCRIPTION = 3


class Blocker(NamedTuple):
    """Something that keeps an element from tripping on load."""

    words: str
    """Such as `LOP is false: it needs a loss of potential`."""
    exclusion: Exclusion | None = None
    """Why the blocking bit is fixed, if it belongs to a function that is left out."""


class _Need(NamedTuple):
    """The state that a part of the logic must have for the element to trip."""

    expr: Expr
    wanted: bool
    owner: Node | None
    """The signal or element in whose equation the part stands."""
    owner_wanted: bool
    """The state that the owner must have. An undervoltage bit is false because its measurement is true."""


def is_read_by(group: Group, paths: Sequence[TripPath], element: Element) -> bool:
    """Whether any of the paths reads the element, however indirectly."""
    _, element_keys = outlines_behind(group, [path.expr for path in paths])
    return element.key in element_keys


def find_blockers(load: Load, paths: Sequence[TripPath], element: Element, is_entered: bool) -> list[Blocker]:
    """What keeps an element from driving the paths. `is_entered` says whether load ever enters its region."""
    pickup = Pickup(element.key)
    search = _BlockerSearch(load, inside=load.network.pickup(element.key, ON) if is_entered else ON)
    found = list(search.why_never(element.supervision, True, pickup))
    if not found:
        equations = Or(tuple(path.expr for path in paths))
        carriers = dependants(readers(load.network.group, equations), pickup)
        found = list(search.on_the_way(equations, carriers))
    return list(dict.fromkeys(found))


class _BlockerSearch:
    """Finds the parts of the logic that never have the state that an element needs, while load is inside it."""

    def __init__(self, load: Load, inside: int) -> None:
        self._load = load
        self._group = load.network.group
        self._inside = inside
        self._can_be_true: dict[int, bool] = {}

    def on_the_way(self, root: Expr, carriers: set[Node]) -> Iterator[Blocker]:
        """Looks at each AND between the trip equations and the element. `carriers` are the nodes on that way."""
        stack: list[tuple[Expr, bool, Node | None]] = [(root, True, None)]
        seen = set()
        while stack:
            expr, wanted, owner = stack.pop()
            if isinstance(expr, Ref) and (expr.name, wanted) not in seen:
                seen.add((expr.name, wanted))
                stack.append((expression_of(self._group, expr.name), wanted, expr.name))
            needs_every_part = isinstance(expr, And if wanted else Or)
            for part in operands(expr):
                if not carriers.isdisjoint(nodes_in(part)):
                    stack.append((part, _wanted_of_operands(expr, wanted), owner))
                elif needs_every_part:
                    yield from self.why_never(part, wanted, owner)

    def why_never(self, root: Expr, wanted: bool, owner: Node | None) -> Iterator[Blocker]:
        """The bits and measurements behind an expression that keep it from the wanted state, if any do."""
        stack = [_Need(root, wanted, owner, wanted)]
        seen = set()
        while stack:
            need = stack.pop()
            expr = need.expr
            if self._can_be_met(need):
                continue
            if isinstance(expr, Ref):
                if (expr.name, need.wanted) not in seen:
                    seen.add((expr.name, need.wanted))
                    stack.append(_Need(expression_of(self._group, expr.name), need.wanted, expr.name, need.wanted))
            elif blocker := self._blocker(need):
                yield blocker
            else:
                state = _wanted_of_operands(expr, need.wanted)
                stack += [need._replace(expr=part, wanted=state) for part in reversed(operands(expr))]

    def _can_be_met(self, need: _Need) -> bool:
        network = self._load.network
        gate = network.gate(need.expr, need.owner)
        if not need.wanted:
            gate = network.negated(gate)
        if gate <= ON:
            return gate == ON
        if gate not in self._can_be_true and len(self._can_be_true) < _MOST_QUESTIONS:
            self._can_be_true[gate] = can_be_true(self._load, network.all_of(gate, self._inside))
        return self._can_be_true.get(gate, True)

    def _blocker(self, need: _Need) -> Blocker | None:
        """The words for a need that is never met. None if the reason lies deeper in the expression."""
        expr = need.expr
        name = self._load.network.shown(need.owner) or _UNNAMED
        wrong_state = _has_wrong_state(name, need.wanted)
        if isinstance(expr, Fixed):
            exclusion = expr.reason if isinstance(expr.reason, Exclusion) else None
            return Blocker(f"{wrong_state}: {expr.reason}" if expr.reason else wrong_state, exclusion)
        if isinstance(expr, BreakerClosed):
            return Blocker(f"{name} shows the breaker closed")
        if isinstance(expr, FreeBit | During):
            return Blocker(f"{wrong_state} while the circuit carries load")
        if not isinstance(expr, Check | Pickup):
            return None
        if name != _UNNAMED:
            return Blocker(f"{_has_wrong_state(name, need.owner_wanted)} at the test point")
        levels = _voltage_levels(expr)
        return Blocker(f"{listed(levels) if levels else name} holds it off at the test point")


def _wanted_of_operands(expr: Expr, wanted: bool) -> bool:
    return not wanted if isinstance(expr, Not) else wanted


def _has_wrong_state(name: str, wanted: bool) -> str:
    return f"{name} is false" if wanted else f"{name} is true"


def _voltage_levels(expr: Check | Pickup) -> list[str]:
    if isinstance(expr, Pickup):
        return []
    settings = [shape.setting for shape in shapes(expr.region) if isinstance(shape, VoltageAbove)]
    return [f"{setting.name} = {setting.text}" for setting in settings if setting]


def true_without_load(load: Load, path: TripPath, measured: bool) -> list[str]:
    """The terms that drive a path with no load: voltage and undercurrent elements if `measured`, else free bits."""
    network = load.network
    is_wanted = _is_measured if measured else _is_free
    names = []
    for term, guard in network.terms(network.gate(path.expr))[:_MOST_QUESTIONS]:
        if is_wanted(network, term, guard) and can_be_true(load, network.all_of(term, guard), loaded=False):
            names.append(_described(network, term))
    return list(dict.fromkeys(names))


def _is_measured(network: LogicNetwork, term: int, guard: int) -> bool:
    reads = network.gates[term].reads
    return bool(reads & (READS_ELEMENT | READS_CHECK)) and not reads & READS_UNKNOWN


def _is_free(network: LogicNetwork, term: int, guard: int) -> bool:
    return network.gates[term].reads == READS_FREE and not network.gates[guard].reads & ~READS_FREE


def _described(network: LogicNetwork, number: int, depth: int = 0) -> str:
    """A gate's name, or else its logic written out for a few levels."""
    op, inputs, data, _ = network.gates[number]
    if name := network.name_of(number):
        return name
    if op is Op.FREE:
        return network.free_bits[number].name or "an input"
    if op is Op.PICKUP:
        return network.group.elements[data.key].label
    parts = ["..."]
    if inputs and depth < _DEEPEST_DESCRIPTION:
        parts = [_described(network, source, depth + 1) for source in inputs]
    if op is Op.NOT:
        return f"NOT {parts[0]}"
    if len(parts) == 1 or op is Op.LATCH:
        return parts[0]
    text = f" {op.name} ".join(parts)
    return f"({text})" if depth else text
