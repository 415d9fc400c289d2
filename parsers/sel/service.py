"""What holds while the circuit is in service, and how it is reclosed.

The settings tie these facts to inputs: with `52A = IN101`, IN101 shows the breaker.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import (
    And,
    BreakerClosed,
    During,
    Edge,
    Expr,
    Fixed,
    FreeBit,
    Moment,
    Not,
    Or,
    ServiceFact,
    Signal,
)

from ..kit.values import as_number
from . import breakers
from .builder import UNUSED, SelGroupBuilder
from .catalogue import names_in_patterns
from .family import Bit, BitKind, ServiceState
from .selogic import SelogicEquation, names_in, parse
from .sharing import shared_between_relays

_LONGEST_OPEN_INTERVAL = 999_999
_USUAL_OPEN_CYCLES = 20
_READ_NO_FREE_BIT = (BitKind.POSITION, BitKind.SERVICE_STATE, BitKind.NONE_OF)


class _Candidate(NamedTuple):
    """A fact that may matter to the logic, with the part of a setting's equation that it rests on."""

    fact: ServiceFact
    equation: SelogicEquation
    setting: str


def _equation(builder: SelGroupBuilder, name: str) -> SelogicEquation | None:
    """A setting's equation, or None if it is absent, damaged or constant and so ties no input."""
    text = builder.values.text_or_empty(name)
    if not _may_read_an_input(text):
        return None
    equation = parse(text, builder.family.dialect.keywords)
    return equation if isinstance(equation, SelogicEquation) and equation.names else None


def _positions(builder: SelGroupBuilder) -> Iterator[_Candidate]:
    """The facts that a breaker's contacts show its position."""
    values = builder.values
    for breaker in builder.family.switchgear.breakers:
        if breakers.is_absent(builder, breaker) or values.is_on(breaker.monitored) is False:
            continue
        is_three_pole = values.text_or_empty(breaker.poles) == "3"
        a_contacts = breaker.a_contacts[:1] if is_three_pole else breaker.a_contacts
        for name in (*a_contacts, breaker.b_contact):
            if equation := _equation(builder, name):
                shows_closed = Not(equation.expr) if name == breaker.b_contact else equation.expr
                yield _Candidate(ServiceFact(shows_closed, breakers.closed(builder, breaker.name)), equation, name)


def _causes(expr: Expr) -> Iterator[Expr]:
    """The terms that each make an equation true: `IN1 OR R_TRIG IN2` gives IN1 and IN2."""
    if isinstance(expr, Or):
        for term in expr.operands:
            yield from _causes(term)
    elif isinstance(expr, Edge):
        yield expr.operand if expr.rising else Not(expr.operand)
    else:
        yield expr


def _equation_names(builder: SelGroupBuilder, table: ServiceState) -> Sequence[str]:
    """The names of the table's equations. A bay's dozens of unused disconnects are dropped, once for all groups."""
    if not table.shared_class or _overridden_disconnects(builder):
        return names_in_patterns(table.equations)
    section = builder.values.export.section(table.shared_class)
    return _equations_in_use(section.values, table.equations) if section else ()


@shared_between_relays
def _equations_in_use(texts: Mapping[str, str], patterns: str) -> list[str]:
    return [name for name in names_in_patterns(patterns) if name in texts and _may_read_an_input(texts[name])]


def _overridden_disconnects(builder: SelGroupBuilder) -> tuple[str, ...]:
    return tuple(name for name in builder.values.overrides if name.startswith("89"))


@lru_cache(maxsize=1024)
def _may_read_an_input(text: str) -> bool:
    """False for a constant, and for the factory's b contact, which is just NOT its a contact."""
    return text not in UNUSED and text != "1" and not re.fullmatch(r"NOT 89A\w+", text)


def _service_states(builder: SelGroupBuilder) -> Iterator[_Candidate]:
    """The facts that an equation is true in service, or that each of its causes is false."""
    for table in builder.family.switchgear.service_states:
        if not builder.values.is_on(table.enables):
            continue
        for name in _equation_names(builder, table):
            equation = _equation(builder, name)
            if equation is None or _reads_a_breakers_input(builder, equation):
                continue
            if table.state:
                yield _Candidate(ServiceFact(equation.expr), equation, name)
                continue
            for cause in _causes(equation.expr):
                yield _Candidate(ServiceFact(Not(cause)), equation._replace(expr=cause, names=names_in(cause)), name)


def _reads_a_breakers_input(builder: SelGroupBuilder, equation: SelogicEquation) -> bool:
    """The 487E leaves the factory with one input for both a disconnect and a breaker. It cannot be wired to both."""
    for breaker in builder.family.switchgear.breakers:
        contact = _equation(builder, breaker.a_contacts[0]) if breaker.a_contacts else None
        if contact and contact.names == equation.names:
            return True
    return False


def _may_bind(builder: SelGroupBuilder, name: str) -> bool:
    """Whether a name can lead to a free bit that the logic reads."""
    name = builder.real_name(name)
    meaning = builder.family.bits[name]
    if isinstance(meaning, Signal):
        return isinstance(meaning.expr, FreeBit) and name in builder.signals
    return meaning is None or meaning.kind not in _READ_NO_FREE_BIT


def _matters(builder: SelGroupBuilder, candidate: _Candidate) -> bool:
    return any(_may_bind(builder, name) for name in candidate.equation.names)


def facts(builder: SelGroupBuilder, resolve: Callable[[], object]) -> tuple[ServiceFact, ...]:
    """The facts that tie an input which the logic reads.

    A fact may itself read further inputs. So `resolve` adds their signals, and the other facts are looked at again.
    """
    feeding_sets = breakers.feeding_sets(builder)
    found = [ServiceFact(Or(tuple(map(BreakerClosed, names)))) for names in feeding_sets if len(names) > 1]
    key = (feeding_sets, _overridden_disconnects(builder))
    waiting = builder.values.reused(key, lambda: [*_positions(builder), *_service_states(builder)])
    while True:
        still_waiting = []
        for candidate in waiting:
            if not _matters(builder, candidate):
                still_waiting.append(candidate)
                continue
            builder.use(candidate.equation, builder.values.setting(candidate.setting))
            builder.values.cite(candidate.setting)
            found.append(candidate.fact)
        if len(still_waiting) == len(waiting):
            return tuple(found)
        waiting = still_waiting
        resolve()


def service_state_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A disconnect's contact, or the stub-bus condition. A constant equation overrules the state of service."""
    equation, state_in_service = bit.names[0], bit.names[1] == "1"
    constant = builder.constant(equation)
    if constant is None or constant == state_in_service:
        return Signal(Fixed(state_in_service, "the circuit is in service"))
    return Signal(Fixed(constant, f"{equation} is set to a constant"), builder.values.setting(equation))


def initiation_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """Under load nothing initiates breaker failure, but the trip ahead of a reclose may have."""
    if _equation(builder, bit.names[0]) is None:
        return Signal(Fixed(False, Exclusion(ExclusionKind.BREAKER_FAILURE, "nothing initiates breaker failure")))
    initiated = builder.equation(bit.names[0])
    return Signal(And((During(Moment.TRIP), initiated.expr)), initiated.setting)


def cycle_s(builder: SelGroupBuilder) -> float:
    return 1 / 50 if "50" in map(builder.values.text_or_empty, ("NFREQ", "FNOM")) else 1 / 60


def open_intervals_s(builder: SelGroupBuilder) -> tuple[float, ...]:
    """How long the breaker stays open before its first reclose, for each kind of reclose that is on."""
    values, intervals_s = builder.values, set()
    for reclose in builder.family.switchgear.recloses:
        if not values.is_on(reclose.enables):
            continue
        if reclose.armed_by and values.text_or_empty(reclose.armed_by) in UNUSED:
            continue
        count = as_number(values.text_or_empty(reclose.interval))
        if count is None or not 0 <= count <= _LONGEST_OPEN_INTERVAL:
            words = f"{reclose.interval} cannot be read: a reclose is taken to follow in {_USUAL_OPEN_CYCLES} cycles"
            builder.assumptions.append(Assumption(AssumptionKind.FOR_RELAY, words))
            intervals_s.add(_USUAL_OPEN_CYCLES * cycle_s(builder))
        elif count:
            intervals_s.add(count * cycle_s(builder) if builder.family.dialect.in_cycles else count)
    return tuple(sorted(intervals_s))
