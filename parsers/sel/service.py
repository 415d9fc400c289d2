"""What holds while the circuit is in service, and how it is reclosed.

The settings tie these facts to inputs: with `52A = IN101`, IN101 shows the breaker.
"""

import re
from collections.abc import Callable, Iterator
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
from .catalogue import expand
from .family import Bit, BitKind, ServiceState
from .selogic import SelogicEquation, names_in, parse

_LONGEST_OPEN_INTERVAL = 999_999
_READ_NO_FREE_BIT = (BitKind.POSITION, BitKind.SERVICE_STATE, BitKind.NONE_OF)


class _Candidate(NamedTuple):
    """A fact, with the part of a setting's equation that it rests on."""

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
    values = builder.values
    for breaker in builder.family.switchgear.breakers:
        if breakers.is_absent(builder, breaker) or values.is_on(breaker.monitored) is False:
            continue
        contacts = breaker.a_contacts[: 1 if values.text_or_empty(breaker.poles) == "3" else None]
        for name in (*contacts, breaker.b_contact):
            if equation := _equation(builder, name):
                expr = Not(equation.expr) if name == breaker.b_contact else equation.expr
                yield _Candidate(ServiceFact(expr, breakers.closed(builder, breaker.name)), equation, name)


def _causes(expr: Expr) -> Iterator[Expr]:
    """The terms that each make an equation true: `IN1 OR R_TRIG IN2` gives IN1 and IN2."""
    if isinstance(expr, Or):
        for term in expr.operands:
            yield from _causes(term)
    elif isinstance(expr, Edge):
        yield expr.operand if expr.rising else Not(expr.operand)
    else:
        yield expr


def _names(builder: SelGroupBuilder, table: ServiceState) -> list[str]:
    """The names of the table's equations. A bay's dozens of unused disconnects are dropped, once for all groups."""
    export = builder.values.export

    def every() -> list[str]:
        return [name for pattern in table.equations.split() for name in expand(pattern)]

    def used() -> list[str]:
        section = export.section(table.shared_class)
        texts = section.values if section else {}
        return [name for name in every() if name in texts and _may_read_an_input(texts[name])]

    if not table.shared_class or any(name.startswith("89") for name in builder.values.overrides):
        return every()
    return export.derived(table, used)


def _may_read_an_input(text: str) -> bool:
    """False for a constant, and for the factory's b contact, which is just NOT its a contact."""
    return text not in UNUSED and text != "1" and not (text.startswith("NOT 89A") and re.fullmatch(r"NOT 89A\w+", text))


def _service_states(builder: SelGroupBuilder) -> Iterator[_Candidate]:
    for table in builder.family.switchgear.service_states:
        if not builder.values.is_on(table.enables):
            continue
        for name in _names(builder, table):
            equation = _equation(builder, name)
            if equation is None or _reads_a_breakers_input(builder, equation):
                continue
            for term in (equation.expr,) if table.state else _causes(equation.expr):
                part = equation._replace(expr=term, names=names_in(term))
                yield _Candidate(ServiceFact(term if table.state else Not(term)), part, name)


def _reads_a_breakers_input(builder: SelGroupBuilder, equation: SelogicEquation) -> bool:
    """The 487E leaves the factory with one input for both a disconnect and a breaker. It cannot be wired to both."""
    contacts = (name for breaker in builder.family.switchgear.breakers for name in breaker.a_contacts[:1])
    return any(other.names == equation.names for name in contacts if (other := _equation(builder, name)))


def _may_bind(builder: SelGroupBuilder, name: str) -> bool:
    """Whether a name can lead to a free bit that the logic reads."""
    name = builder.real_name(name)
    meaning = builder.family.bits[name]
    if isinstance(meaning, Signal):
        return isinstance(meaning.expr, FreeBit) and name in builder.signals
    return meaning is None or meaning.kind not in _READ_NO_FREE_BIT


def facts(builder: SelGroupBuilder, resolve: Callable[[], object]) -> tuple[ServiceFact, ...]:
    """The facts that tie an input which the logic reads. `resolve` adds what they read, which may need more facts."""
    sets = breakers.feeding_sets(builder)
    found = [ServiceFact(Or(tuple(map(BreakerClosed, names)))) for names in sets if len(names) > 1]
    disconnects = tuple(name for name in builder.values.overrides if name.startswith("89"))
    waiting = builder.values.reused((sets, disconnects), lambda: [*_positions(builder), *_service_states(builder)])
    while bearing := [one for one in waiting if any(_may_bind(builder, name) for name in one.equation.names)]:
        for one in bearing:
            builder.use(one.equation, builder.values.setting(one.setting))
            builder.values.cite(one.setting)
            found.append(one.fact)
        waiting = [one for one in waiting if not any(one is other for other in bearing)]
        resolve()
    return tuple(found)


def service_state_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A disconnect's contact, or the stub-bus condition. A constant equation overrules the state of service."""
    equation, state = bit.names
    constant = builder.constant(equation)
    if constant is None or constant == (state == "1"):
        return Signal(Fixed(state == "1", "the circuit is in service"))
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
    values, intervals = builder.values, []
    for reclose in builder.family.switchgear.recloses:
        if not values.is_on(reclose.enables) or (reclose.armed_by and values.text_or_empty(reclose.armed_by) in UNUSED):
            continue
        count = as_number(values.text_or_empty(reclose.interval))
        if count is None or not 0 <= count <= _LONGEST_OPEN_INTERVAL:
            builder.assumptions.append(
                Assumption(
                    AssumptionKind.FOR_RELAY,
                    f"{reclose.interval} cannot be read: a reclose is taken to follow in 20 cycles",
                )
            )
            intervals.append(20 * cycle_s(builder))
        elif count:
            intervals.append(count * cycle_s(builder) if builder.family.dialect.in_cycles else count)
    return tuple(sorted(set(intervals)))
