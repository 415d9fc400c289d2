"""The trips that come through the relay's own breaker-failure logic.

With `BFI3P1 := 3PT OR 67P2T`, the stage 67P2T trips although it is in no trip equation. The breaker stays closed, so
the failure timer runs out.
"""

from collections.abc import Callable, Iterator

from relaylint.model.logic import During, Edge, Expr, FreeBit, Not, Or, Pickup, Ref, Signal, Timer, Unknown, operands
from relaylint.model.relay import PathKind, TripPath

from ..kit.values import as_number
from .builder import SelGroupBuilder, all_of, any_of
from .catalogue import names_in_patterns
from .family import BreakerFailure
from .schemes import is_set

_LONGEST_DELAY = 6000


def initiating_terms(expr: Expr) -> Iterator[Expr]:
    """The terms that each make an equation true: `IN1 OR R_TRIG IN2` gives IN1 and IN2."""
    if isinstance(expr, Or):
        for term in expr.operands:
            yield from initiating_terms(term)
    elif isinstance(expr, Edge):
        yield expr.operand if expr.rising else Not(expr.operand)
    else:
        yield expr


def failure_paths(builder: SelGroupBuilder, resolve: Callable[[], object]) -> Iterator[TripPath]:
    """A trip path for each initiation that load may drive.

    Resolve the other logic first: a retrip counts only if some equation reads its bit.
    """
    for table in builder.family.switchgear.failures:
        if builder.values.is_on(table.enables) is False:
            continue
        for name in names_in_patterns(table.initiations):
            if not _may_follow_load(builder, name):
                continue
            initiation = builder.equation(name)
            resolve()
            terms = [term for term in initiating_terms(initiation.expr) if _load_may_initiate(builder, term)]
            if terms:
                yield TripPath(name, PathKind.TRIP, _trip(builder, table, any_of(*terms)), initiation.setting)


def _may_follow_load(builder: SelGroupBuilder, name: str) -> bool:
    """Whether an initiation reads more than trip bits and inputs. A damaged equation is taken to do so."""
    equation = builder.equation_with_names(name)
    if equation is None:
        return is_set(builder.values, name) and builder.constant(name) is None
    meanings = [builder.family.bits[word] for word in equation.names]
    return not all(isinstance(meaning, Signal) for meaning in meanings)


def _load_may_initiate(builder: SelGroupBuilder, term: Expr) -> bool:
    """Whether a term reads an element or something unknown.

    A current detector counts only where it initiates by itself. In `IN104 AND 50FA1` it only supervises an input.
    """
    detectors = {stage.pickup for stage in builder.family.overcurrent.detectors}
    reads_detector = False
    seen = set()
    stack = [term]
    while stack:
        expr = stack.pop()
        if isinstance(expr, Unknown) or (isinstance(expr, Pickup) and expr.element not in detectors):
            return True
        reads_detector = reads_detector or isinstance(expr, Pickup)
        if isinstance(expr, Ref) and expr.name not in seen:
            seen.add(expr.name)
            stack.append(builder.signals[expr.name].expr)
        stack += operands(expr)
    return reads_detector and not _needs_another_cause(builder, term, {})


def _needs_another_cause(builder: SelGroupBuilder, expr: Expr, known: dict[str, bool]) -> bool:
    """Whether every way in which an expression can become true reads a free bit or a trip bit.

    `known` keeps the answer for each name that has been followed.
    """
    if isinstance(expr, Ref):
        if expr.name not in known:
            known[expr.name] = True  # A seal-in cannot start itself.
            known[expr.name] = _needs_another_cause(builder, builder.signals[expr.name].expr, known)
        return known[expr.name]
    answers = [_needs_another_cause(builder, operand, known) for operand in operands(expr)]
    if isinstance(expr, Or):
        return all(answers)
    return isinstance(expr, FreeBit | During) or any(answers)


def _trip(builder: SelGroupBuilder, table: BreakerFailure, initiated: Expr) -> Expr:
    """The failure trip needs its current detector. The retrip needs none, and counts if any logic reads it."""
    supervised = all_of(initiated, builder.ref(table.detector)) if table.detector else initiated
    failure_trip = _delayed(builder, supervised, table.delay)
    if builder.signals.keys().isdisjoint(names_in_patterns(table.retrip_bits)):
        return failure_trip
    return Or((failure_trip, _delayed(builder, initiated, table.retrip_delay)))


def _delayed(builder: SelGroupBuilder, expr: Expr, name: str) -> Expr:
    """A delay that cannot be read earns no credit."""
    count = as_number(builder.values.text_or_empty(name))
    if count is None or not 0 <= count <= _LONGEST_DELAY:
        return expr
    builder.values.cite(name)
    delay = builder.delay(count)
    return Timer(expr, delay.seconds, shown=delay.shown)
