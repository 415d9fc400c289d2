"""Word bits that follow settings of fixed names: equations, timers, latches, counters and status bits."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import permutations

from relaylint.model.logic import And, Edge, Expr, Fixed, FreeBit, Latch, Not, Or, Ref, Signal, Timer, Unknown
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Unusable

from ..kit.doubts import unsupported
from ..kit.values import as_number
from .builder import UNUSED, SelGroupBuilder, any_of, off
from .family import Bit
from .selogic import SelogicEquation, parse
from .values import Absent

_MAX_ELEMENT_DELAY = 16_000
_MAX_VARIABLE_DELAY = 999_999
_VARIABLE = re.compile(r"SV(\d\d?)")
_NO_EQUATIONS = frozenset({"OFF", "N", "Y", "F", "R"})


def any_of_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return Signal(any_of(*map(builder.ref, bit.names)))


def none_of_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return Signal(Not(any_of_bit(builder, name, bit).expr))


def with_edges(expr: Expr, lags: Callable[[str, str], bool]) -> Expr:
    """The expression, with an `Edge` wherever an engineer has written one by hand.

    If COPY holds the state that X had in the pass before, then `X AND NOT COPY` is true for one pass as X rises.
    Read as plain logic it would always be false. `lags(copy, source)` says whether one bit is such a copy of another.
    """
    if not isinstance(expr, And | Or):
        return expr
    parts = [with_edges(part, lags) for part in expr.operands]
    if isinstance(expr, Or):
        return Or(tuple(parts))
    for copy, source in permutations(_plain_terms(parts), 2):
        if copy.wanted != source.wanted and lags(copy.bit.name, source.bit.name):
            parts[copy.place] = Edge(source.bit, rising=source.wanted)
    return And(tuple(parts))


class _PlainTerm(NamedTuple):
    """A term of an AND that is just `X` or `NOT X`."""

    place: int
    bit: Ref
    wanted: bool


def _plain_terms(parts: list[Expr]) -> Iterator[_PlainTerm]:
    for place, part in enumerate(parts):
        if isinstance(part, Ref):
            yield _PlainTerm(place, part, wanted=True)
        elif isinstance(part, Not) and isinstance(part.operand, Ref):
            yield _PlainTerm(place, part.operand, wanted=False)


def _equation(builder: SelGroupBuilder, name: str) -> Signal:
    """An equation, with its hand-written edges. Variables run in order, so SV1 reads SV2 from the pass before."""
    signal = builder.equation(name)
    variable = _VARIABLE.fullmatch(name)
    if variable is None:
        return signal

    def lags(copy: str, source: str) -> bool:
        other = _VARIABLE.fullmatch(copy)
        runs_later = other is not None and int(other[1]) > int(variable[1])
        return runs_later and builder.values.text_or_empty(copy) == source

    return signal._replace(expr=with_edges(signal.expr, lags))


def equation_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An equation whose name differs between layouts, such as `LOGIC X` and `LOGICX`."""
    return _equation(builder, next(filter(builder.values.has, bit.names), bit.names[0]))


def variable_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A variable of the 300 series, whose enable only hides it. Its equation counts wherever the export has one."""
    values = builder.values
    may_be_hidden = values.export.settings.hides_disabled and not values.has(name)
    if may_be_hidden and (reason := values.disabled_by(bit.enables)):
        return Signal(off(reason))
    return _equation(builder, name)


def delayed_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    values = builder.values
    source_name, pickup_name, *dropout_names = bit.names
    text = values.get(pickup_name)
    if text is None:  # Captures hide the timer of an element that is off.
        return Signal(And((builder.ref(source_name), Unknown(values.missing(pickup_name).doubt))))
    setting = values.setting(pickup_name)
    if text == "OFF":
        return Signal(And((builder.ref(source_name), Fixed(False, f"its timer {pickup_name} is OFF"))), setting)
    longest = _MAX_VARIABLE_DELAY if dropout_names else _MAX_ELEMENT_DELAY
    pickup = builder.delay(values.amount(pickup_name, 0, longest))
    dropout_s = 0.0
    if dropout_names:
        dropout_s = builder.delay(values.amount(dropout_names[0], 0, longest)).seconds
    return Signal(Timer(builder.ref(source_name), pickup.seconds, dropout_s, shown=pickup.shown), setting)


def variable_timer_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A variable's timer. Beyond the count that ESV enables, its delays are hidden and earn no credit."""
    with suppress(Absent):
        if builder.values.disabled_by(bit.enables):
            return Signal(builder.ref(bit.names[0]))
    return delayed_bit(builder, name, bit)


def latch(set_by: Expr, reset_by: Expr) -> Expr:
    """A latch keeps its state through a change of settings, so one that nothing sets may still be set."""
    if isinstance(reset_by, Fixed) and reset_by.state:
        return Fixed(False, "its reset is always true")
    if isinstance(set_by, Fixed) and not set_by.state:
        return FreeBit("a latch that keeps its last state")
    return Latch(set_by, reset_by)


def latch_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    set_by, reset_by = map(builder.equation, bit.names)
    return Signal(latch(set_by.expr, reset_by.expr), set_by.setting)


def counter(counted: Expr, reset_by: Expr) -> Expr:
    """A counter's output. The count is not known, so one more event may or may not reach the preset."""
    reaches_preset = And((Latch(counted, reset_by), FreeBit("one count short of its preset", hidden=True)))
    return Or((reaches_preset, FreeBit("a counter")))


def counter_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    counted, reset_by = map(builder.equation, bit.names)
    return Signal(counter(counted.expr, reset_by.expr), counted.setting)


def output_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An equation that may be left blank."""
    if builder.values.get(name) in UNUSED:
        return Signal(off(f"{name} is unused"))
    return builder.equation(name)


def unmodelled_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    what, *pickups = bit.names
    setting = None
    if pickups:
        if all(builder.values.get(pickup) == "OFF" for pickup in pickups):
            return Signal(off(f"{pickups[0]} = OFF"))
        if builder.values.has(pickups[0]):
            setting = builder.values.setting(pickups[0])
    raise unsupported(setting, f"{name} is {what}, which responds to load and is not modelled")


def thermal_model_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    try:
        return unmodelled_bit(builder, name, bit)
    except Unusable as error:
        return Signal(Unknown(error.doubt, thermal_model=True))


def _own_equation(builder: SelGroupBuilder, name: str) -> Signal | None:
    """The setting of the bit's own name, if it is an equation that reads other bits."""
    text = builder.values.get(name)
    if not text or text in _NO_EQUATIONS:
        return None
    equation = parse(text, builder.family.dialect.keywords)
    if not isinstance(equation, SelogicEquation) or not equation.names:
        return None
    setting = builder.values.setting(name)
    return Signal(builder.use(equation, setting), setting)


def table_signal(builder: SelGroupBuilder, name: str, signal: Signal) -> Signal:
    """A bit that the table gives a fixed meaning. A free bit also follows any equation of its own name.

    Engineers use spare equations, such as those of lamps, as variables, and an element in one can still trip.
    """
    if isinstance(signal.expr, FreeBit) and (own := _own_equation(builder, name)):
        return Signal(Or((own.expr, signal.expr)), own.setting)
    return signal


def unless_off_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    assert bit.signal, "the table gives the bit's signal while its function is on"
    for enable in bit.names:
        text = builder.values.text_or_empty(enable)
        if text in ("N", "OFF") or as_number(text) == 0:
            builder.values.cite(enable)
            return _own_equation(builder, name) or Signal(off(f"{enable} = {text}"))
    return table_signal(builder, name, bit.signal)


def settable_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    if builder.values.has(name):
        return builder.equation(name)
    return Signal(FreeBit("an equation that the export lacks"))


def assigned_input_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """An input of the 321 is set to a function, as in `IN1 = 52A1`, and the two names are then one bit."""
    function = builder.values.text_or_empty(name)
    meaning = builder.family.bits[function]
    is_free = isinstance(meaning, Signal) and isinstance(meaning.expr, FreeBit)
    if is_free or (meaning and function.startswith("52A")):
        return Signal(builder.ref(function), builder.values.setting(name))
    return Signal(FreeBit("a contact input"))


def group_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    number = builder.values.active_group()
    return Signal(Fixed(int(bit.names[0]) == number, f"group {number} is the active one"))
