"""Where a group's logic uses an element, and which bits the element needs in order to act."""

from collections.abc import Iterable, Iterator, Sequence

from relaylint.model.logic import And, Expr, Latch, Not, Or, Pickup, Ref, Signal, operands
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, Group, TripPath

from .wiring import Node, dependants, nodes_in, readers

_Need = tuple[Expr, bool]
"""A part of the logic, and the state that is wanted of it."""


class NeededBit(NamedTuple):
    """A bit that can help an element to act. In `67P1T AND (LOP OR NOT IN101)`, LOP set and IN101 clear are two."""

    name: str
    signal: Signal
    state: bool


def carriers_of(group: Group, keys: Iterable[str]) -> set[Node]:
    """Some elements, and every signal or other element that reads one of them, however indirectly."""
    everything = Or((*map(Ref, group.signals), *map(Pickup, group.elements)))
    read_by = readers(group, everything)
    carriers: set[Node] = set()
    for key in keys:
        carriers |= dependants(read_by, Pickup(key))
    return carriers


def reads(expr: Expr, carriers: set[Node]) -> bool:
    return not carriers.isdisjoint(nodes_in(expr))


def needed_bits(group: Group, paths: Sequence[TripPath], element: Element) -> list[NeededBit]:
    """The bits behind an element's supervision, and behind all that the paths join to it by AND."""
    equations = Or(tuple(path.expr for path in paths))
    carriers = dependants(readers(group, equations), Pickup(element.key))
    needs = [(element.supervision, True), *_joined_by_and(group, equations, carriers)]
    found: dict[tuple[str, bool], NeededBit] = {}
    while needs:
        expr, state = needs.pop()
        if not isinstance(expr, Ref):
            needs += _needs_of_parts(expr, state)
        elif (expr.name, state) not in found:
            signal = group.signals[expr.name]
            found[expr.name, state] = NeededBit(group.bit_name(expr.name), signal, state)
            needs.append((signal.expr, state))
    return list(found.values())


def _joined_by_and(group: Group, root: Expr, carriers: set[Node]) -> Iterator[_Need]:
    """Follows the carriers from the root down to their element, and gives the other terms of each AND on the way."""
    stack: list[_Need] = [(root, True)]
    seen = set()
    while stack:
        expr, state = stack.pop()
        if isinstance(expr, Ref) and (expr.name, state) not in seen:
            seen.add((expr.name, state))
            stack.append((group.signals[expr.name].expr, state))
        needs_every_part = isinstance(expr, And if state else Or)
        for part, part_state in _needs_of_parts(expr, state):
            if reads(part, carriers):
                stack.append((part, part_state))
            elif needs_every_part:
                yield part, part_state


def _needs_of_parts(expr: Expr, state: bool) -> list[_Need]:
    if isinstance(expr, Not):
        return [(expr.operand, not state)]
    if isinstance(expr, Latch):
        return [(expr.set, state), (expr.reset, not state)]
    return [(part, state) for part in operands(expr)]
