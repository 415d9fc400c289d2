"""Breaker control, breaker failure and disconnects, and what they show while the circuit is in service."""

from contextlib import suppress
from re import Match

from relaylint.model.logic import (
    And,
    BreakerClosed,
    During,
    Expr,
    Fixed,
    FreeBit,
    JustClosed,
    Moment,
    Not,
    Or,
    Ref,
    ServiceFact,
    Signal,
    Timer,
)
from relaylint.model.settings import Setting, Unusable

from .functions import TIMER, UrFunction
from .logic import Logic, any_of, disabled, perhaps
from .operands import OFF, ON, words
from .schemes import has_trip_output

_CLOSED, _OPENED = "PHASE_A_3_POLE_CLOSED", "PHASE_A_3_POLE_OPENED"
_INITIATES = (
    "THREE_POLE_INITIATE",
    "THREE_POLE_INITIATE2",
    "PHASE_A_INITIATE",
    "PHASE_A_INITIATE2",
    "PHASE_B_INITIATE",
    "PHASE_B_INITIATE2",
    "PHASE_C_INITIATE",
    "PHASE_C_INITIATE2",
)
_SWITCH_COMMANDS = {"OFF CMD": "OPEN", "ON CMD": "CLOSE"}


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
    number, state = name.groups()
    breaker = logic.settings.ungrouped("BREAKER_X_", int(number))
    if off := disabled(breaker):
        return off
    if not _is_monitored(breaker):
        return Signal(FreeBit("the position of a breaker that the relay does not monitor"))
    closed = _closed(logic, breaker)
    return Signal(Not(closed) if state == "OPEN" else closed, breaker.setting(_CLOSED))


def open_command(logic: Logic, name: Match[str]) -> Signal:
    number, state = name.groups()
    breaker = logic.settings.ungrouped("BREAKER_X_", int(number))
    if off := disabled(breaker):
        return off
    causes = [logic.inputs(breaker.present("OPEN", "COMMS_OPEN")), FreeBit("a command to open")]
    if state.startswith("TRIP") and has_trip_output(logic):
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
    number, state = name.groups()
    switch = logic.settings.ungrouped("BREAKER_SWITCH_X_", int(number))
    if off := disabled(switch):
        return off
    if state == "OPEN":
        return Signal(Not(logic.ref(f"SWITCH {number} CLOSED")))
    causes: list[Expr] = [FreeBit("a disconnect")]
    if state in _SWITCH_COMMANDS:
        causes.append(logic.input(switch, _SWITCH_COMMANDS[state]))
    return Signal(any_of(*causes))


def breaker_failure(logic: Logic, name: Match[str]) -> Signal:
    """Breaker failure follows its initiates, since one of them may not open the breaker. Its timers earn no credit."""
    function = logic.settings.sibling("BREAKER_FAILURE_X_", int(name[1]))
    return disabled(function) or Signal(logic.inputs(function.present(*_INITIATES)), function.setting("FUNCTION"))


def service_facts(logic: Logic) -> tuple[ServiceFact, ...]:
    """What is known about the relay's inputs while the circuit carries load."""
    facts: list[ServiceFact] = []
    # Losing a fact to a damaged setting is safe: its input may then take either state.
    with suppress(Unusable):
        facts += _position_facts(logic)
    with suppress(Unusable):
        facts += _idle_input_facts(logic)
    return tuple(facts)


def _position_facts(logic: Logic) -> list[ServiceFact]:
    """A closed breaker shows as closed, and a line under load has at least one closed breaker."""
    facts = []
    breakers = _breakers(logic)
    for breaker in filter(_is_monitored, breakers):
        if (shows_closed := _status_input(logic, breaker, _CLOSED)) is not None:
            facts.append(ServiceFact(shows_closed, _closed(logic, breaker)))
        if (shows_open := _status_input(logic, breaker, _OPENED)) is not None:
            facts.append(ServiceFact(Not(shows_open), _closed(logic, breaker)))
    if len(breakers) > 1 and not logic.settings.export.is_for_transformers:
        any_closed = Or(tuple(_closed(logic, breaker) for breaker in breakers))
        facts.append(ServiceFact(any_closed))
    return facts


def _status_input(logic: Logic, breaker: UrFunction, ending: str) -> Expr | None:
    """The operand that shows a breaker's position, unless it is a constant or depends on a measurement."""
    if not breaker.find(ending):
        return None
    status = logic.input(breaker, ending)
    if logic.reads_measurement(status) or isinstance(status, Fixed):
        return None
    return status


def _idle_settings(logic: Logic) -> list[Setting]:
    """Operands that are false in service: breaker failure initiates, an offline generator, an open stub bus."""
    settings: list[Setting] = []
    for function in _enabled(logic.settings.sibling("BREAKER_FAILURE_X_")):
        settings += function.present(*_INITIATES)
    for function in _enabled(logic.settings.sibling("ACCIDENTAL_ENERGIZATION_")):
        settings += function.present("OFFLINE")
    if [words(switch) for switch in logic.matching("STUB_BUS_FUNCTION")] == ["ENABLED"]:
        settings += logic.operands_matching(r"STUB_BUS_DISC\w*")
    return settings


def _idle_input_facts(logic: Logic) -> list[ServiceFact]:
    """An input that alone would set an idle operand is itself idle.

    If `VO1 = H5a OR (H6a AND H7a)` initiates breaker failure, then H5a is false in service. H6a and H7a stay free.
    """
    causes = [logic.inputs(_idle_settings(logic))]
    logic.complete()
    facts = []
    seen = set()
    while causes:
        cause = causes.pop()
        if isinstance(cause, Or):
            causes += cause.operands
            continue
        bit = cause.operand if isinstance(cause, Not) else cause
        if not isinstance(bit, Ref) or bit.name in seen:
            continue
        seen.add(bit.name)
        definition = logic.signals[bit.name].expr
        if isinstance(definition, FreeBit) and bit.name not in logic.protective:
            facts.append(ServiceFact(Not(cause)))
        elif not isinstance(cause, Not):
            causes.append(definition)
    return facts
