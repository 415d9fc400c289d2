"""What reads what in a group's logic."""

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from relaylint.model.logic import Expr, Pickup, Ref, operands
from relaylint.model.relay import Group

Node = str | Pickup
"""Something that equations reach by name: a signal, or an element."""


class NodeCluster(NamedTuple):
    """One node, or several that feed each other. Each comes after those that it reads, except through feedback."""

    nodes: tuple[Node, ...]
    feedback: tuple[Node, ...]
    """The nodes that are read before they are worked out."""


def expression_of(group: Group, node: Node) -> Expr:
    return group.signals[node].expr if isinstance(node, str) else group.elements[node.element].supervision


def nodes_in(expr: Expr) -> list[Node]:
    if isinstance(expr, Ref):
        return [expr.name]
    return [expr] if isinstance(expr, Pickup) else [node for part in operands(expr) for node in nodes_in(part)]


def reached(group: Group, roots: Iterable[Expr], into_elements: bool = True) -> Iterator[Expr]:
    """Everything that some expressions read, however indirectly, and optionally what supervises their elements."""
    stack, seen = [*roots][::-1], set()
    while stack:
        expr = stack.pop()
        yield expr
        if isinstance(expr, Ref) or (into_elements and isinstance(expr, Pickup)):
            node = expr.name if isinstance(expr, Ref) else expr
            if node not in seen:
                seen.add(node)
                stack.append(expression_of(group, node))
        else:
            stack += reversed(operands(expr))


def readers(group: Group, root: Expr, done: Container[Node] = ()) -> dict[Node, list[Node]]:
    """The nodes behind an expression, each with the nodes that read it. A node stands after what it reads."""
    read_by: dict[Node, list[Node]] = {}
    order: list[Node] = []
    opened: set[Node] = set()
    # With its own stack, because logic can be thousands of equations deep.
    stack = [(node, False) for node in nodes_in(root)]
    while stack:
        node, finished = stack.pop()
        if finished:
            order.append(node)
        elif node not in opened and node not in done:
            opened.add(node)
            stack.append((node, True))
            for other in nodes_in(expression_of(group, node)):
                read_by.setdefault(other, []).append(node)
                stack.append((other, False))
    return {node: read_by.get(node, []) for node in order}


def dependants(read_by: dict[Node, list[Node]], start: Node, taken: Container[Node] = ()) -> set[Node]:
    """A node and all that read it, however indirectly, without passing those that are taken."""
    found, stack = {start}, [start]
    while stack:
        new = {node for node in read_by.get(stack.pop(), ()) if node not in found and node not in taken}
        found |= new
        stack += new
    return found


def blocks(group: Group, root: Expr, done: Container[Node]) -> list[NodeCluster]:
    """The nodes behind an expression in an order in which they can be worked out, by Kosaraju's method."""
    read_by = readers(group, root, done)
    position = {node: index for index, node in enumerate(read_by)}
    found: list[NodeCluster] = []
    taken: set[Node] = set()
    for start in reversed(read_by):
        if start not in taken:
            nodes = sorted(dependants(read_by, start, taken), key=position.__getitem__)
            taken.update(nodes)
            feedback = [node for node in nodes if any(position[other] <= position[node] for other in read_by[node])]
            found.append(NodeCluster(tuple(nodes), tuple(feedback)))
    return found[::-1]
