"""Finds what reads what in a group's logic. The walks keep their own stacks, since logic can be very deep."""

from collections.abc import Container, Iterable, Iterator

from relaylint.model.logic import Expr, Fixed, Latch, Pickup, Ref, Timer, operands
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group

Node = str | Pickup
"""Something that equations reach by name: a signal, or an element."""


class NodeCluster(NamedTuple):
    """One node, or a loop of nodes that feed each other."""

    nodes: tuple[Node, ...]
    """Each comes after those that it reads, except through feedback."""
    feedback: tuple[Node, ...]
    """The nodes that are read before they are worked out."""


def expression_of(group: Group, node: Node) -> Expr:
    """A signal's equation, or an element's supervision."""
    if isinstance(node, str):
        return group.signals[node].expr
    return group.elements[node.element].supervision


def nodes_in(expr: Expr) -> list[Node]:
    """The nodes that an expression names itself."""
    if isinstance(expr, Ref):
        return [expr.name]
    if isinstance(expr, Pickup):
        return [expr]
    nodes = []
    for part in operands(expr):
        nodes += nodes_in(part)
    return nodes


def reached(group: Group, roots: Iterable[Expr], into_elements: bool = True) -> Iterator[Expr]:
    """Everything that some expressions read, however indirectly, and optionally what supervises their elements."""
    stack = list(roots)[::-1]
    seen_signals = set()
    seen_elements = set()
    while stack:
        expr = stack.pop()
        yield expr
        if type(expr) is Ref:
            if expr.name not in seen_signals:
                seen_signals.add(expr.name)
                stack.append(group.signals[expr.name].expr)
        elif type(expr) is not Pickup:
            stack += operands(expr)[::-1]
        elif into_elements and expr.element not in seen_elements:
            seen_elements.add(expr.element)
            stack.append(group.elements[expr.element].supervision)


def readers(group: Group, root: Expr, done: Container[Node] = ()) -> dict[Node, list[Node]]:
    """The nodes behind an expression, each with the nodes that read it. A node stands after what it reads.

    The nodes that are `done` are left out, and so is what only they read.
    """
    read_by: dict[Node, list[Node]] = {}
    order: list[Node] = []
    opened: set[Node] = set()
    stack = [(node, False) for node in nodes_in(root)]
    while stack:
        node, is_finished = stack.pop()
        if is_finished:
            order.append(node)
        elif node not in opened and node not in done:
            opened.add(node)
            stack.append((node, True))
            for source in nodes_in(expression_of(group, node)):
                read_by.setdefault(source, []).append(node)
                stack.append((source, False))
    return {node: read_by.get(node, []) for node in order}


def dependants(read_by: dict[Node, list[Node]], start: Node, taken: Container[Node] = ()) -> set[Node]:
    """A node and all that read it, however indirectly, without passing through those that are `taken`."""
    found = {start}
    stack = [start]
    while stack:
        for reader in read_by.get(stack.pop(), ()):
            if reader not in found and reader not in taken:
                found.add(reader)
                stack.append(reader)
    return found


def clusters_behind(group: Group, root: Expr, done: Container[Node]) -> list[NodeCluster]:
    """The nodes behind an expression, in an order in which they can be worked out. Kosaraju's method finds loops."""
    read_by = readers(group, root, done)
    position = {node: index for index, node in enumerate(read_by)}

    def is_read_early(node: Node) -> bool:
        return any(position[reader] <= position[node] for reader in read_by[node])

    clusters = []
    taken: set[Node] = set()
    for start in reversed(read_by):
        if start not in taken:
            nodes = sorted(dependants(read_by, start, taken), key=position.__getitem__)
            taken.update(nodes)
            clusters.append(NodeCluster(tuple(nodes), feedback=tuple(filter(is_read_early, nodes))))
    return clusters[::-1]


def remembered_nodes(group: Group, root: Expr, done: Container[Node]) -> set[Node]:
    """The nodes behind an expression that hold a timer, a latch or a loop, or that feed one.

    What a fault does to the bits that they read can outlast it. Constants and nodes that are `done` are left out.
    """
    named_by_root = set(nodes_in(root)) if _has_memory(root) else set()
    remembered = set(named_by_root)
    found = set()
    for cluster in reversed(clusters_behind(group, root, done)):
        for node in cluster.nodes:
            expr = expression_of(group, node)
            if isinstance(expr, Fixed) and node not in named_by_root:
                continue
            if cluster.feedback or node in remembered or _has_memory(expr):
                found.add(node)
                remembered.update(nodes_in(expr))
    return found


def _has_memory(expr: Expr) -> bool:
    if isinstance(expr, Latch) or (isinstance(expr, Timer) and expr.takes_time):
        return True
    return any(map(_has_memory, operands(expr)))
