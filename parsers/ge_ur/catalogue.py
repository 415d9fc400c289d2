"""Every operand that relaylint knows, and what it does under balanced load on a circuit in service."""

import re
from collections.abc import Callable
from functools import cache
from re import Match

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, BreakerClosed, During, Fixed, FreeBit, Moment, Not, Signal
from relaylint.model.settings import Cause, Doubt, Unusable

from ..kit.unmodelled import asking_about
from . import breakers, contacts, control, measuring, others, schemes
from .logic import Logic, perhaps, switched_off
from .operands import words

_Reading = Callable[[Logic, Match[str]], Signal]
"""Builds the signal of an operand from the match of its name against a pattern of the tables below."""


def _free(what: str, received: bool = False) -> _Reading:
    """An operand that may be in either state."""
    return lambda logic, name: Signal(FreeBit(what, received))


def _quiet(kind: ExclusionKind, reason: str) -> _Reading:
    """An operand of a function that balanced load does not operate."""

    def reading(logic: Logic, name: Match[str]) -> Signal:
        # DPO is true only while the function is enabled, and that is not looked up.
        if name[0].endswith(" DPO"):
            return Signal(FreeBit("a dropout"))
        return Signal(Fixed(False, Exclusion(kind, reason)))

    return reading


def _fuse_failure(logic: Logic, name: Match[str]) -> Signal:
    source_number, state = name.groups()
    enable = logic.settings.ungrouped("VT_FUSE_FAILURE_", int(source_number)).find("FUNCTION")
    if enable and words(enable) != "ENABLED":
        return switched_off(enable)
    if state == "VOL LOSS":
        return Signal(During(Moment.POLE_OPEN))
    return Signal(Fixed(state == "DPO", Exclusion(ExclusionKind.LOSS_OF_POTENTIAL, "the VT fuses are sound")), enable)


def _peer(logic: Logic, name: Match[str]) -> Signal:
    logic.built.assumptions.append(
        Assumption(AssumptionKind.CHANNELS_HEALTHY, "each device whose state the logic reads is configured and on line")
    )
    return Signal(Fixed(True, Exclusion(ExclusionKind.LOSS_OF_COMMUNICATIONS, "the channel is healthy")))


def _differential_blocked(logic: Logic, name: Match[str]) -> Signal:
    blocks = list(logic.matching(r"(?:CURRENT_DIFF\w*|87L(?:_DIFF\w*)?)_BLOCK"))
    return Signal(logic.inputs(blocks) if blocks else FreeBit("a block of the differential"))


def _recloser(logic: Logic, name: Match[str]) -> Signal:
    enables = list(logic.matching(r"(?:AUTO_?RECLOSE|AR)(?:_X|_1P)?_FUNCTION"))
    if {words(enable) for enable in enables} == {"DISABLED"} and not name[0].endswith("DISABLED"):
        return Signal(Fixed(False, "the recloser is disabled"), enables[0])
    return Signal(FreeBit("the recloser"))


def _open_pole(logic: Logic, name: Match[str]) -> Signal:
    return Signal(And((Not(BreakerClosed()), perhaps())))


_STATE = r"(?:PKP|OP|DPO)"
_POLE = r"(?:(?:PHASE |\W|Φ|F)?[ABC] )"
_GROUND = (
    r"(?:(?:NEUTRAL|GROUND|NEG SEQ) (?:TOC|IOC|OV) ?\d*|GND DIST Z\d|RESTD GND FT\d|WATTMETRIC \d|BROKEN CONDUCT \d"
    rf"|GEN UNBAL(?: STG\d)?|(?:100% STATOR|SH STAT GND|FIELD GND)(?: STG\d| \w+)?|3RD HARM NTRL UV) {_STATE}"
    r"|(?:NTRL|NEUTRAL|NEG SEQ) DIR OC\d (?:FWD|REV)|GND DIST Z\d (?:SUPN IN|DIR SUPN)"
)
_DIFFERENTIAL = (
    rf"(?:XFMR (?:INST|PCNT) DIFF|STATOR DIFF|SPLIT PHASE|87L DIFF|87L TRIP|87PC|BUS \d(?: (?:UN)?BIASED)?)"
    rf" {_STATE}(?: G)?"
    r"|XFMR PCNT DIFF (?:2ND|5TH) [ABC]|87L TRIP [13]P OP"
)
# The first match counts, and the operands of protection are tried before the others.
_PROTECTION: tuple[tuple[str, _Reading], ...] = (
    (r"(PH DIST Z|PHASE [TI]OC) ?([1-9]\d?) (PKP|OP|DPO|(?<=Z\d )SUPN)", measuring.element),
    (r"POWER SWING (OUTER|MIDDLE|INNER|TRIP|(?:UN/)?BLOCK|50DD|TMR\d PKP|INCOMING|OUTGOING)", measuring.power_swing),
    (r"LINE PICKUP (OP|PKP|DPO|RCL TRIP|UV PKP|LEO PKP|I<[ABC])", measuring.line_pickup),
    (rf"({'|'.join(schemes.SCHEMES)}) (OP|TRIP (?:[ABC]|3P)|TX\d?|TX INIT|TX STOP)", schemes.pilot_scheme),
    (r"TRIP (?:[13]-POLE|PHASE [ABC]|AR INIT 3-POLE|OUTPUT OP)", schemes.trip_output),
    (r"TRIP Z2PH TMR INIT", measuring.zone_2_timer_start),
    (r"LOSS EXCIT (?:STG([12]) )?(PKP|OP|DPO)", measuring.loss_of_excitation),
    (_GROUND, _quiet(ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE, "it responds to ground or unbalanced quantities")),
    (_DIFFERENTIAL, _quiet(ExclusionKind.DIFFERENTIAL, "through-load makes no differential current")),
    (
        rf"(?:(?:UNDER|OVER)FREQ|FREQ RATE) \d+ {_STATE}",
        _quiet(ExclusionKind.NOT_LOAD_RESPONSIVE, "the frequency is normal"),
    ),
    (rf"VOLTS? PER HERTZ \d {_STATE}|(?:AUX [UO]V ?\d|COMP OV(?: STG\d)?) {_STATE}", _free("a voltage element")),
    (r"STUB BUS OP", _quiet(ExclusionKind.NOT_LOAD_RESPONSIVE, "the line's disconnect is closed")),
    (rf"FXE (\d\d?) {_STATE}", others.flex_element),
    (rf"({'|'.join(others.UNMODELLED)}) ?(\d?)(?: STG\d)? (?:{_STATE}|ALARM|ARMED)", others.unmodelled),
)
_OTHER: tuple[tuple[str, _Reading], ...] = (
    (r"VO(\d{1,3})", control.virtual_output),
    (r"VI(\d{1,3})", control.virtual_input),
    (r"[A-Z]\d\d?[ABC]|CONT IP \d+", _free("a contact input")),
    (
        r"RXG BOOL ?\d+|[RD]I\d+|(?:REMOTE|DIRECT|TELEPRO) (?:INPUT|I/P) [\d-]+|87L DIFF RECVD DTT(?: [ABC])?"
        r"|(?:RXG DPS|REMDPS IP) ?\d+ (?:ON|OFF|BAD|INTERM)",
        _free("a received bit", received=True),
    ),
    (r"RXGOOSE ?\d+|(?:REMOTE|DIRECT) DEVICE \d+", _peer),
    (contacts.MONITOR_OPERAND, contacts.monitor),
    (r"LATCH (\d{1,3}) (ON|OFF)", control.latch),
    (r"DIG ELEM (\d{1,3}) (PKP|OP|DPO)", control.digital_element),
    (r"TRIPBUS (\d\d?) (PKP|OP)", control.trip_bus),
    (r"COUNTER (\d\d?) (?:HI|EQL|LO)", control.counter),
    (r"SELECTOR (\d) (?:POS \d|BIT \d|(?:STP |BIT |PWR )?ALARM)", control.selector),
    (r"PUSHBUTTON (\d\d?)", control.pushbutton),
    (r"CONTROL PUSHBTN \d|RESET OP(?: \(\w+\))?|RESET ANCTR OP|ANY ANCTR \w+", _free("a pushbutton")),
    (r"SETTING GROUP ACT (\d)", control.active_group),
    (r"LOAD ENCHR (PKP|OP|DPO)", measuring.load_encroachment),
    (r"PH(?:ASE)? DIR ?([1-9]) BLK", measuring.direction),
    (r"PHASE ([UO]V) ?(\d) (PKP|OP|DPO)", measuring.phase_voltage),
    (r"SRC ?(\d) (?:VT )?(?:FUSE ?F\w*|FF) (OP|DPO|ALARM|VOL LOSS)", _fuse_failure),
    (
        rf"SRC ?\d VT NEU WIRE OPEN|CT FAIL ?\d? {_STATE}",
        _quiet(ExclusionKind.NOT_LOAD_RESPONSIVE, "the instrument transformers are sound"),
    ),
    (rf"BREAKER (\d) (?:{_POLE}|ANY P )?(CLOSED|CLSD|OPEN)", breakers.position),
    (r"BREAKER (\d) (OFF CMD|MNL OPEN|TRIP [ABC])", breakers.open_command),
    (r"BREAKER (\d) (?:ON CMD|MNL CLS)", breakers.close_command),
    (r"BREAKER \d (?:ONE P|1P) OPEN|OPEN POLE (?:OP|BLK|BKR|REM OP)(?: \S{1,3})?(?: OPEN)?", _open_pole),
    (
        rf"BREAKER \d {_POLE}?(?:BAD ST(?:ATUS)?|INTERM|DISCREP|TROUBLE|OOS|(?:TAG|BYPASS) O\w+|SUBD \w+|BLK RCLS)",
        _free("a breaker's alarm or mode"),
    ),
    (r"SWITCH (\d\d?) ([^()]+)", breakers.disconnect),
    (r"BKR FAIL (\d) (?:RETRIP ?[ABC]?|T[123] OP|TRIP OP)", breakers.breaker_failure),
    (
        rf"(?:BKR \d FLSHOVR|BRK RESTRIKE \d) {_STATE}",
        _quiet(ExclusionKind.BREAKER_FAILURE, "no breaker fails"),
    ),
    (r"AR ?\d? [^()]+", _recloser),
    (r"87L DIFF BLOCKED", _differential_blocked),
    (
        r"87L DIFF (?:PFLL|CH1) (?:FAIL|LOSTPKT|CRCFAIL|ID FAIL)|RXGOOSE OFFLINE",
        _quiet(ExclusionKind.LOSS_OF_COMMUNICATIONS, "the channel is healthy"),
    ),
    # A second channel that is not in use may show as failed.
    (
        r"87L DIFF (?:CH2 .+|CH ASYM DET|GPS.*|\d MAX ASYM|\d TIME CHNG|KEY DTT)|DIR IO CH\d .+",
        _free("a channel's state"),
    ),
    (r"(?:SRC ?\d )?50DD (?:OP|SV)(?: 87LG)?|PHASE SELECT \w+", _free("a detector of disturbances")),
    (r"SYNC ?\d [^()]+", _free("the synchronism check")),
    (rf"HARMONIC DET\w* ?\d[^()]*|(?:BKR ARC|THRU FLT\w*) \d {_STATE}", _free("a monitor")),
    (r"R?RTD ?(?:RTD |IP )?\d+ [^()]+", _free("a temperature")),
    (
        r"ANY (?:MAJOR ERROR|MINOR ERROR|SELF.TESTS?)|(?:BATTERY|\w+ ETHERNET|SFP MODULE) FAIL|"
        r"(?:SNTP|IRIG-B|PTP) FAILURE|TEST MODE.*|LED TEST IN PROGRESS"
        r"|(?:DIRECT|REMOTE) DEVICE OFF|DIRECT RING BREAK|EQUIPMENT MISMATCH|UNIT NOT \w+",
        _free("a self-test"),
    ),
)


@cache
def _compiled_tables() -> list[tuple[re.Pattern[str], _Reading, bool]]:
    """Each pattern with its reading, and whether its operands are those of protection."""
    protection = [(re.compile(pattern), reading, True) for pattern, reading in _PROTECTION]
    other = [(re.compile(pattern), reading, False) for pattern, reading in _OTHER]
    return protection + other


def define(logic: Logic, name: str) -> Signal:
    """The signal of an operand. One that is not known raises `Unusable`."""
    for pattern, reading, is_protection in _compiled_tables():
        if match := pattern.fullmatch(name):
            if is_protection:
                logic.protective.add(name)
            return reading(logic, match)
    if stated := others.stated_for_function(logic, name):
        logic.protective.add(name)
        return stated
    logic.unknown.add(name)
    shown = logic.label(name)[:60]
    message = f"the logic reads {shown}, an operand that relaylint does not know"
    doubt = Doubt(Cause.UNKNOWN_LOGIC, message, "", logic.named_at.get(name))
    raise Unusable(asking_about(name, doubt, logic.settings.adjustments))
