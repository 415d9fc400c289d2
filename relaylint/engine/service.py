"""Which inputs the conditions of service bind, such as the one that a breaker's contact is wired to."""

from typing import NamedTuple

from relaylint.model.logic import And, BreakerClosed, Expr, Fixed, FreeBit, Not, Or, Ref, Timer
from relaylint.model.relay import Group

from .wiring import reached


class Binding(NamedTuple):
    state: bool | None
    """The input's state in service; None if the facts tie it only together with other inputs."""
    breaker: BreakerClosed | None
    """The breaker with which it changes."""


def bindings(group: Group) -> dict[str, Binding]:
    """By the name of the signal. Of two facts that bind one input, the first counts."""
    found: dict[str, Binding] = {}
    for fact in reversed(group.service.facts):
        states, is_plain = _implied(group, fact.expr)
        if fact.shows is None or is_plain:
            found |= {name: Binding(state, fact.shows) for name, state in states.items()}
        else:
            names = [one.name for one in reached(group, [fact.expr], into_elements=False) if isinstance(one, Ref)]
            found |= {
                name: Binding(None, fact.shows) for name in names if isinstance(group.signals[name].expr, FreeBit)
            }
    return found


def _implied(group: Group, root: Expr) -> tuple[dict[str, bool], bool]:
    """The states that inputs must have for the expression to be true, and whether it is just one input."""
    states: dict[str, bool] = {}
    stack, seen, is_plain = [(root, True)], set(), True
    while stack:
        expr, wanted = stack.pop()
        if isinstance(expr, Ref):
            definition = group.signals[expr.name].expr
            if isinstance(definition, FreeBit):
                if states.setdefault(expr.name, wanted) != wanted:
                    return {}, False
            elif (expr.name, wanted) not in seen:
                seen.add((expr.name, wanted))
                stack.append((definition, wanted))
        elif isinstance(expr, Fixed) and expr.state != wanted:
            return {}, False
        elif isinstance(expr, Not):
            stack.append((expr.operand, not wanted))
        else:
            is_plain = False
            if isinstance(expr, And | Or) and isinstance(expr, And) == wanted:
                stack += [(part, wanted) for part in expr.operands]
            elif isinstance(expr, Timer):
                stack.append((expr.operand, wanted))
    return states, is_plain
