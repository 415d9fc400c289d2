"""Breaker control, breaker failure and disconnects, and what they show while the circuit is in service."""

from collections.abc import Iterator
from contextlib import suppress
from re import Match

from relaylint.model.logic import (
    And,
    BreakerClosed,
    Check,
    During,
    Expr,
    Fixed,
    FreeBit,
    JustClosed,
    Moment,
    Not,
    Or,
    Pickup,
    Ref,
    ServiceFact,
    Signal,
    Timer,
    Unknown,
)
from relaylint.model.settings import Setting, Unusable

from .functions import TIMER, UrFunction
from .logic import Logic, any_of, disabled, perhaps
from .operands import OFF, ON, words
from .schemes import has_trip_output

_CLOSED, _OPENED = "PHASE_A_3_POLE_CLOSED", "PHASE_A_3_POLE_OPENED"
_INITIATES = tuple(
    f"{pole}_INITIATE{second}" for pole in ("THREE_POLE", "PHASE_A", "PHASE_B", "PHASE_C") for second in ("", "2")
)


def _enabled(owner: UrFunction) -> list[UrFunction]:
    return [function for function in owner.instances("FUNCTION") if function.is_on()]


def _breakers(logic: Logic) -> list[UrFunction]:
    return _enabled(logic.settings.ungrouped("BREAKER_X_"))


def _is_monitored(breaker: UrFunction) -> bool:
    return words(breaker.setting(_CLOSED)) not in (OFF, ON)


def _closed(logic: Logic, breaker: UrFunction) -> BreakerClosed:
    """A line's only breaker is closed under load. Any of a transformer's may be a tertiary's, and so be open."""
    is_only = len(_breakers(logic)) == 1 and not logic.settings.export.is_for_transformers
    return BreakerClosed("" if is_only else str(breaker.slot.instance))


def position(logic: Logic, name: Match[str]) -> Signal:
    breaker = logic.settings.ungrouped("BREAKER_X_", int(name[1]))
    if off := disabled(breaker):
        return off
    if not _is_monitored(breaker):
        return Signal(FreeBit("the position of a breaker that the relay does not monitor"))
    closed = _closed(logic, breaker)
    return Signal(Not(closed) if name[2] == "OPEN" else closed, breaker.setting(_CLOSED))


def open_command(logic: Logic, name: Match[str]) -> Signal:
    breaker = logic.settings.ungrouped("BREAKER_X_", int(name[1]))
    if off := disabled(breaker):
        return off
    causes = [logic.inputs(breaker.present("OPEN", "COMMS_OPEN")), FreeBit("a command to open")]
    if name[2].startswith("TRIP") and has_trip_output(logic):
        causes.append(logic.ref("TRIP 3-POLE"))
    return Signal(any_of(*causes), breaker.setting("OPEN"))


def close_command(logic: Logic, name: Match[str]) -> Signal:
    """The command may outlast the closing. Under load it can come only for a breaker that may stand open."""
    breaker = logic.settings.ungrouped("BREAKER_X_", int(name[1]))
    if off := disabled(breaker):
        return off
    held = breaker.number("MANUAL_CLOSE_RECAL_TIME", TIMER._replace(maximum=1e6))
    causes: list[Expr] = [Timer(During(Moment.CLOSE_COMMAND), 0, held.value), And((JustClosed(), perhaps()))]
    if _closed(logic, breaker).breaker:
        causes.append(FreeBit("a command to close"))
    return Signal(any_of(*causes), held.setting)


def disconnect(logic: Logic, name: Match[str]) -> Signal:
    """The export does not tell a line's disconnect from a bypass, so each may be in either position."""
    switch = logic.settings.ungrouped("BREAKER_SWITCH_X_", int(name[1]))
    if off := disabled(switch):
        return off
    if name[2] == "OPEN":
        return Signal(Not(logic.ref(f"SWITCH {name[1]} CLOSED")))
    commands = {"OFF CMD": "OPEN", "ON CMD": "CLOSE"}
    drivers = [logic.input(switch, commands[name[2]])] if name[2] in commands else []
    return Signal(any_of(FreeBit("a disconnect"), *drivers))


def breaker_failure(logic: Logic, name: Match[str]) -> Signal:
    """An element that initiates it, and does not open the breaker, trips through it. Its timers earn no credit."""
    function = logic.settings.sibling("BREAKER_FAILURE_X_", int(name[1]))
    return disabled(function) or Signal(logic.inputs(function.present(*_INITIATES)), function.setting("FUNCTION"))


def service_facts(logic: Logic) -> tuple[ServiceFact, ...]:
    facts: list[ServiceFact] = []
    for found in (_positions, _idle_inputs):
        # A fact that is lost only leaves its input free.
        with suppress(Unusable):
            facts += list(found(logic))
    return tuple(facts)


def _positions(logic: Logic) -> Iterator[ServiceFact]:
    breakers = _breakers(logic)
    for breaker in filter(_is_monitored, breakers):
        for ending in (_CLOSED, _OPENED):
            shows = logic.input(breaker, ending) if breaker.find(ending) else Fixed(False)
            measures = any(isinstance(one, Pickup | Check | Unknown) for one in logic.behind(shows))
            if not measures and not isinstance(shows, Fixed):
                yield ServiceFact(shows if ending == _CLOSED else Not(shows), _closed(logic, breaker))
    if len(breakers) > 1 and not logic.settings.export.is_for_transformers:
        yield ServiceFact(Or(tuple(_closed(logic, breaker) for breaker in breakers)))


def _idle_inputs(logic: Logic) -> Iterator[ServiceFact]:
    """Nothing initiates breaker failure, the stub bus's disconnect is not open, and the generator is on line."""
    settings: list[Setting] = []
    for function in _enabled(logic.settings.sibling("BREAKER_FAILURE_X_")):
        settings += function.present(*_INITIATES)
    for function in _enabled(logic.settings.sibling("ACCIDENTAL_ENERGIZATION_")):
        settings += function.present("OFFLINE")
    if [words(one) for one in logic.matching("STUB_BUS_FUNCTION")] == ["ENABLED"]:
        settings += logic.operands_matching(r"STUB_BUS_DISC\w*")
    stack: list[Expr] = [logic.inputs(settings)]
    logic.complete()
    seen = set()
    while stack:
        cause = stack.pop()
        bit = cause.operand if isinstance(cause, Not) else cause
        if isinstance(cause, Or):
            stack += cause.operands
        elif isinstance(bit, Ref) and bit.name not in seen:
            seen.add(bit.name)
            expr = logic.signals[bit.name].expr
            if isinstance(expr, FreeBit) and bit.name not in logic.protective:
                yield ServiceFact(Not(cause))
            elif bit is cause:
                stack.append(expr)
