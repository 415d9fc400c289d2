"""What holds while the circuit is in service, and how it is reclosed.

The settings tie these facts to inputs: with `52A = IN101`, IN101 shows the breaker.
"""

from collections.abc import Callable, Iterator

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import (
    And,
    BreakerClosed,
    During,
    Fixed,
    FreeBit,
    Moment,
    Not,
    Or,
    ServiceFact,
    Signal,
)
from relaylint.model.records import NamedTuple

from ..kit.values import as_number
from . import breakers, disconnects
from .breaker_failure import initiating_terms
from .builder import UNUSED, SelGroupBuilder
from .catalogue import names_in_patterns
from .family import Bit, BitKind
from .selogic import SelogicEquation, names_in

_LONGEST_OPEN_INTERVAL = 999_999
_UNKNOWN_OPEN_CYCLES = (1, 20, 3600)
_READ_NO_FREE_BIT = (BitKind.POSITION, BitKind.STUB_BUS, BitKind.NONE_OF)


class _Candidate(NamedTuple):
    """A fact that may matter to the logic, with the part of a setting's equation that it rests on."""

    fact: ServiceFact
    equation: SelogicEquation
    setting: str


def _positions(builder: SelGroupBuilder) -> Iterator[_Candidate]:
    """The facts that a breaker's contacts show its position."""
    values = builder.values
    for breaker in builder.family.switchgear.breakers:
        if breakers.is_absent(builder, breaker) or values.is_on(breaker.monitored) is False:
            continue
        is_three_pole = values.text_or_empty(breaker.poles) == "3"
        a_contacts = breaker.a_contacts[:1] if is_three_pole else breaker.a_contacts
        for name in (*a_contacts, breaker.b_contact):
            if equation := builder.equation_with_names(name):
                shows_closed = Not(equation.expr) if name == breaker.b_contact else equation.expr
                yield _Candidate(ServiceFact(shows_closed, breakers.closed(builder, breaker.name)), equation, name)


def _false_in_service(builder: SelGroupBuilder) -> Iterator[str]:
    """The equations that initiate breaker failure or show a stub bus, while their function is on."""
    switchgear = builder.family.switchgear
    for failure in switchgear.failures:
        if builder.values.is_on(failure.enables):
            yield from names_in_patterns(failure.initiations)
    if switchgear.stub_bus and builder.values.is_on(switchgear.stub_bus.enables):
        yield switchgear.stub_bus.equation


def _idle_terms(builder: SelGroupBuilder) -> Iterator[_Candidate]:
    """The facts that each term of those equations is false."""
    for name in _false_in_service(builder):
        equation = builder.equation_with_names(name)
        if equation is None or breakers.is_a_contact(builder, equation):
            continue
        for term in initiating_terms(equation.expr):
            yield _Candidate(ServiceFact(Not(term)), equation._replace(expr=term, names=names_in(term)), name)


def _disconnect_contacts(builder: SelGroupBuilder) -> Iterator[_Candidate]:
    """The facts that a disconnect's contacts show its position, where no single input stands for it."""
    for contact in disconnects.wiring(builder).other_contacts:
        agrees = disconnects.agrees_with_position(contact)
        equation = contact.equation._replace(names=(*contact.equation.names, contact.disconnect.closed))
        yield _Candidate(ServiceFact(agrees), equation, contact.setting)


def _may_bind(builder: SelGroupBuilder, name: str) -> bool:
    """Whether a name can lead to a free bit that the logic reads."""
    name = builder.real_name(name)
    meaning = builder.family.bits[name]
    if tie := disconnects.wiring(builder).ties.get(name):
        return tie.contact.disconnect.closed in builder.signals
    if isinstance(meaning, Signal):
        return isinstance(meaning.expr, FreeBit) and name in builder.signals
    if meaning and meaning.kind is BitKind.DISCONNECT:
        return meaning.names[0] in builder.signals
    return meaning is None or meaning.kind not in _READ_NO_FREE_BIT


def _matters(builder: SelGroupBuilder, candidate: _Candidate) -> bool:
    return any(_may_bind(builder, name) for name in candidate.equation.names)


def facts(builder: SelGroupBuilder, resolve: Callable[[], object]) -> tuple[ServiceFact, ...]:
    """The facts that tie an input which the logic reads.

    A fact may itself read further inputs. So `resolve` adds their signals, and the other facts are looked at again.
    """
    feeding_sets = breakers.feeding_sets(builder)
    found = [ServiceFact(Or(tuple(map(BreakerClosed, names)))) for names in feeding_sets if len(names) > 1]
    waiting = builder.values.reused(feeding_sets, lambda: [*_positions(builder), *_idle_terms(builder)])
    waiting = [*waiting, *_disconnect_contacts(builder)]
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


def stub_bus_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The stub-bus condition is false in service, unless its equation is just 1."""
    equation = bit.names[0]
    if builder.constant(equation):
        return Signal(Fixed(True, f"{equation} is set to a constant"), builder.values.setting(equation))
    return Signal(Fixed(False, "the circuit is in service"))


def initiation_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """Under load nothing initiates breaker failure, but the trip ahead of a reclose may have."""
    if builder.equation_with_names(bit.names[0]) is None:
        return Signal(Fixed(False, Exclusion(ExclusionKind.BREAKER_FAILURE, "nothing initiates breaker failure")))
    initiated = builder.equation(bit.names[0])
    return Signal(And((During(Moment.TRIP), initiated.expr)), initiated.setting)


def cycle_s(builder: SelGroupBuilder) -> float:
    return 1 / 50 if "50" in map(builder.values.text_or_empty, ("NFREQ", "FNOM")) else 1 / 60


def open_intervals_s(builder: SelGroupBuilder) -> tuple[float, ...]:
    """How long the breaker stays open before its first reclose, for each kind of reclose that is on."""
    values = builder.values
    intervals_s: set[float] = set()
    for reclose in builder.family.switchgear.recloses:
        if not values.is_on(reclose.enables):
            continue
        if reclose.armed_by and values.text_or_empty(reclose.armed_by) in UNUSED:
            continue
        count = as_number(values.text_or_empty(reclose.interval))
        if count is None or not 0 <= count <= _LONGEST_OPEN_INTERVAL:
            words = f"{reclose.interval} cannot be read: a reclose is tried after 1, 20 and 3,600 cycles"
            builder.assumptions.append(Assumption(AssumptionKind.AGAINST_RELAY, words))
            intervals_s.update(cycles * cycle_s(builder) for cycles in _UNKNOWN_OPEN_CYCLES)
        elif count:
            intervals_s.add(count * cycle_s(builder) if builder.family.dialect.in_cycles else count)
    return tuple(sorted(intervals_s))
