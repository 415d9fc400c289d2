"""Finds the inputs that are not free, because the conditions of service bind them.

With `52A = IN101`, the input IN101 is set while the breaker is closed. With `52A = IN101 OR IN102`, neither input has a
known state by itself, but both change with the breaker.
"""

from relaylint.model.logic import And, BreakerClosed, Expr, Fixed, FreeBit, Not, Or, Ref, Timer
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group

from .wiring import reached


class Binding(NamedTuple):
    state: bool | None
    """The input's state in service. None if the facts bind it only together with other inputs."""
    breaker: BreakerClosed | None
    """The breaker with which the input changes."""


class _Implied(NamedTuple):
    states: dict[str, bool]
    """The states that inputs must have for an expression to be true."""
    is_one_input: bool
    """The expression is a single input, perhaps negated."""


def input_bindings(group: Group) -> dict[str, Binding]:
    """The bindings by the name of the input's signal. Of two facts that bind one input, the first counts."""
    found: dict[str, Binding] = {}
    for fact in reversed(group.service.facts):
        implied = _implied_by(group, fact.expr)
        if fact.shows is None or implied.is_one_input:
            found |= {name: Binding(state, fact.shows) for name, state in implied.states.items()}
        else:
            found |= dict.fromkeys(_inputs_behind(group, fact.expr), Binding(None, fact.shows))
    return found


def _inputs_behind(group: Group, root: Expr) -> list[str]:
    names = [expr.name for expr in reached(group, [root], into_elements=False) if isinstance(expr, Ref)]
    return [name for name in names if isinstance(group.signals[name].expr, FreeBit)]


def _implied_by(group: Group, root: Expr) -> _Implied:
    states: dict[str, bool] = {}
    is_one_input = True
    seen = set()
    stack = [(root, True)]
    while stack:
        expr, wanted = stack.pop()
        if isinstance(expr, Fixed) and expr.state != wanted:
            return _Implied({}, is_one_input=False)
        if not isinstance(expr, Ref):
            is_one_input = is_one_input and isinstance(expr, Not)
            stack += _needed_states(expr, wanted)
            continue
        definition = group.signals[expr.name].expr
        if isinstance(definition, FreeBit):
            if states.setdefault(expr.name, wanted) != wanted:
                return _Implied({}, is_one_input=False)
        elif (expr.name, wanted) not in seen:
            seen.add((expr.name, wanted))
            stack.append((definition, wanted))
    return _Implied(states, is_one_input)


def _needed_states(expr: Expr, wanted: bool) -> list[tuple[Expr, bool]]:
    """The operands whose state follows from the expression's: all those of a true AND, or of a false OR."""
    if isinstance(expr, Not):
        return [(expr.operand, not wanted)]
    if isinstance(expr, Timer):
        return [(expr.operand, wanted)]
    if (isinstance(expr, And) and wanted) or (isinstance(expr, Or) and not wanted):
        return [(part, wanted) for part in expr.operands]
    return []
