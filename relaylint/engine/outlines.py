"""Separates the shape of logic from its details, so that groups with logic of one shape can share their gates.

Take `Z2P AND NOT ZLOAD`, timed for 20 cycles in one group and for 25 in another, with two different load areas. Both
have the shape "a timer on (Z2P and not a check)". The delay and the load area are their details.
"""

from collections.abc import Hashable, Iterable

from relaylint.model.logic import Check, Edge, Expr, Fixed, FreeBit, Pickup, Ref, Timer, Unknown, operands
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group

from .bounded_cache import BoundedCache

Detail = Check | Timer | Unknown | FreeBit


def identity_of(detail: Detail) -> Hashable:
    """Two details with one identity are the same thing to the logic."""
    if isinstance(detail, Timer):
        return detail.pickup_s, detail.dropout_s, detail.curve
    if isinstance(detail, Unknown):
        return detail.doubt
    return id(detail)


class Details:
    """The details of one group's logic, each in a numbered slot. Gates refer to the slots, and not to the values."""

    def __init__(self) -> None:
        self.in_slot: list[Detail] = []
        self._slots: dict[Hashable, int] = {}

    def slot(self, detail: Detail, identity: Hashable) -> int:
        slot = self._slots.get(identity)
        if slot is None:
            slot = self._slots[identity] = len(self.in_slot)
            self.in_slot.append(detail)
        return slot


class Outline(NamedTuple):
    """One expression, taken apart. It does not look behind the names that the expression reads."""

    expr: Expr
    shape: str
    """Two expressions have the same text here only if they differ in nothing but their details."""
    details: tuple[tuple[Detail, Hashable], ...]
    """Each detail with its identity."""
    signals: tuple[str, ...]
    elements: tuple[str, ...]


_outlines = BoundedCache[int, Outline](2048)


def outline_of(expr: Expr) -> Outline:
    """Readers give the same object for an equation that many groups have, so outlines are kept by identity."""
    return _outlines.get(id(expr)) or _outlines.keep(id(expr), _taken_apart(expr))


def _taken_apart(expr: Expr) -> Outline:
    shape: list[str] = []
    details: list[tuple[Detail, Hashable]] = []
    signals: list[str] = []
    elements: list[str] = []
    parts = [expr]
    for part in parts:  # The list grows as it is read.
        if type(part) is Ref:
            signals.append(part.name)
            shape.append(repr(part.name))
            continue
        if type(part) is Pickup:
            elements.append(part.element)
        elif isinstance(part, (Check, Timer, Unknown, FreeBit)):
            details.append((part, identity_of(part)))
        inputs = operands(part)
        shape.append(_own_shape(part, len(inputs)))
        parts += inputs
    return Outline(expr, " ".join(shape), tuple(details), tuple(signals), tuple(elements))


def _own_shape(expr: Expr, operand_count: int) -> str:
    """All that decides which gates a part of an expression becomes, apart from its operands."""
    if type(expr) is Check:
        return "Check"
    if type(expr) is Fixed:
        return f"Fixed({expr.state} {expr.can_change_in_fault})"
    if type(expr) is FreeBit:
        return f"FreeBit({expr.what!r} {expr.received} {expr.hidden} {expr.doubt_if_clear is None})"
    if type(expr) is Timer:
        return f"Timer({expr.takes_time} {expr.pickup_s > 0} {expr.dropout_s > 0} {expr.curve is not None})"
    if type(expr) is Unknown:
        return f"Unknown({expr.thermal_model})"
    if type(expr) is Edge:
        return f"Edge({expr.rising})"
    if operand_count:
        return f"{type(expr).__name__}({operand_count})"
    return repr(expr)


def outlines_behind(group: Group, roots: Iterable[Expr]) -> tuple[list[Outline], list[str]]:
    """The outlines of some expressions and of all that they read, and the keys of the elements among that."""
    signals, elements = group.signals, group.elements
    outlines = [outline_of(root) for root in roots]
    seen_signals: set[str] = set()
    seen_elements: dict[str, None] = {}
    for outline in outlines:  # The list grows as it is read.
        for name in outline.signals:
            if name not in seen_signals:
                seen_signals.add(name)
                outlines.append(outline_of(signals[name].expr))
        for key in outline.elements:
            if key not in seen_elements:
                seen_elements[key] = None
                outlines.append(outline_of(elements[key].supervision))
    return outlines, list(seen_elements)
