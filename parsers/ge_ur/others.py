"""Enabled functions that are not modelled: each is excluded with a reason, or is a doubt where it can trip."""

import re
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum
from functools import cache
from re import Match

from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, Expr, FreeBit, Or, Signal, Unknown
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Excluded, PathKind, TripPath
from relaylint.model.settings import Doubt, Setting, Unusable

from ..kit import doubts
from ..kit.unmodelled import asking_about
from . import generator
from .export import UrExport
from .functions import UrFunction, display
from .logic import Logic, switched_off
from .operands import OFF, is_switched_on, words
from .schemes import has_trip_output, is_recognised


class _UrFunctionKind(Enum):
    """What a function measures, as the words of its FUNCTION label tell. The value is the reason that is printed."""

    NO_PROTECTION = "it protects nothing"
    GROUND = "it responds to ground or unbalanced quantities"
    VOLTAGE = "it responds to voltage or frequency alone"
    DIFFERENTIAL = "it responds to a difference of currents, which through-load does not make"
    BREAKER = "it acts only when a breaker or disconnect is open or fails"
    SCHEME = "it only passes on the operands of other elements"
    PILOT = "it is a pilot scheme, which passes on the operands of other elements"
    LOSS_OF_FIELD = "it responds to a loss of field"
    FIELD = "it measures the field current, and not the load"
    THERMAL = "it is a thermal model"
    RESPONSIVE = "it can respond to load"
    UNKNOWN = "relaylint does not know whether it responds to load"


_EXCLUSION_KINDS = {
    _UrFunctionKind.GROUND: ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE,
    _UrFunctionKind.LOSS_OF_FIELD: ExclusionKind.LOSS_OF_FIELD,
    _UrFunctionKind.DIFFERENTIAL: ExclusionKind.DIFFERENTIAL,
    _UrFunctionKind.BREAKER: ExclusionKind.BREAKER_FAILURE,
}
# The first match counts. Each alternative matches whole words of the label.
_WORDS = (
    (_UrFunctionKind.RESPONSIVE, "DIRECTIONAL_POWER|ACCIDENTAL_ENERGIZATION|UNDERPOWER|MECHANICAL_JAM"),
    (_UrFunctionKind.RESPONSIVE, "UNDERCURRENT|OVERLOAD_ALARM|ACCELERATION|POWER_FACTOR"),
    (_UrFunctionKind.LOSS_OF_FIELD, "LOSS_OF_(?:FIELD|EXCITATION)|UNDER_?EXCITATION"),
    (_UrFunctionKind.FIELD, "FIELD_CURRENT"),
    (_UrFunctionKind.THERMAL, "THERMAL|HOTTEST_SPOT|AGING_FACTOR|LOSS_OF_LIFE|XFMR_(?:HST|AAF|LOL)"),
    (
        _UrFunctionKind.NO_PROTECTION,
        "PMU|PHASOR_MEASUREMENT|DEMAND|FAULT_(?:REPORT|LOCATOR|LOCATION)|OSCILLOGRAPHY|DATA_LOGGER",
    ),
    (
        _UrFunctionKind.NO_PROTECTION,
        r"PRT\d|PORT|ETHERNET|SFP|S?NTP|PTP|PRP|IRIG|DST|DNP|SYSLOG|MODBUS|IEC\w*|(?:[RT]X)?GOOSE|GSSE|EGD|RADIUS",
    ),
    (
        _UrFunctionKind.NO_PROTECTION,
        "BATTERY|HARDWARE_FAILURE|SELF_TESTS?|RING_BREAK|DEVICE_OFF|PROCESS_BUS|ALARM|TEST|LED",
    ),
    (_UrFunctionKind.NO_PROTECTION, "BANNER|THROUGH_FAULT_MON"),
    (
        _UrFunctionKind.NO_PROTECTION,
        "PUSHBUTTONS?|SELECTOR|VIRTUAL_INPUT|DIGITAL_COUNTER|DCMA|R?RTD|OHM_INPUTS?|TELEPROTECTION",
    ),
    (
        _UrFunctionKind.NO_PROTECTION,
        "FREQUENCY_TRACKING|SYNCHROCHECK|AUTO_?RECLOSE|AR|ARCING|RESTRIKE|BREAKER_SWITCH|DISCONNECT",
    ),
    (
        _UrFunctionKind.NO_PROTECTION,
        "FUSE_FAIL(?:URE)?|VTFF|CT_FAIL(?:URE)?|HARMONIC_DETECTION|DISTURBANCE|50DD|CONT_MONITOR",
    ),
    (
        _UrFunctionKind.NO_PROTECTION,
        "BREAKER(?:_X|_CONTROL(?:_X)?)?$|CHARG(?:E|ING)_CURRENT|COLD_LOAD|INCIPIENT|PHASE_SELECT(?:OR)?",
    ),
    (
        _UrFunctionKind.GROUND,
        "GROUND|GND|NEUTRAL|NEG(?:ATIVE)?_SEQ(?:UENCE)?|ZERO_SEQ(?:UENCE)?|UNBAL(?:ANCE)?|WATTMETRIC|RGF",
    ),
    (_UrFunctionKind.GROUND, "BROKEN_CONDUCTOR|HI_?Z"),
    (_UrFunctionKind.VOLTAGE, "OV|UV|(?:OVER|UNDER)_?(?:VOLTAGE|FREQUENCY)|FREQ|FREQUENCY_RATE|VHZ|VOLTS_PER_HERTZ"),
    (_UrFunctionKind.DIFFERENTIAL, r"DIFF(?:ERENTIAL)?|87\w*|SPLIT_PHASE|BUS_ZONE|INTERTURN|CT_TROUBLE|INHIBIT"),
    (_UrFunctionKind.BREAKER, "BREAKER_FAIL(?:URE)?|FLASHOVER|STUB_BUS|OPEN_POLE|POLE_DISCREPANCY"),
    (_UrFunctionKind.PILOT, r"(?:POTT|PUTT|DUTT|DCUB|DCB|(?:UN)?BLOCKING|SCHEME)\d?|DIR_BLOCK|PILOT|PERMISSIVE"),
    (_UrFunctionKind.SCHEME, "TRIP_BUS|TRIP_OUTPUT|DIGITAL_ELEMENT|LATCH"),
)
# Analogue operands that through-load does not move: voltages, frequency, unbalance, differentials and transducers.
_STILL_INPUT = (
    r"OFF|0|SRC ?\d (?:V(?:[ABC][ABCG]|X|_?[012]) (?:MAG|RMS)|I(?:[NG]|_?[02]) (?:MAG|RMS)|FREQ\w*)"
    r"|(?:DCMA|R?RTD|OHM|TRACKING FREQ|VOLTS PER).*|.*\bDIFF\b.*"
)
# An owner can give a source any name of up to six characters, even DIFF.
_SOURCE_LOAD = r".{1,6} (?:I(?:[ABC]|_?1)|[PQS][ABC]?|PF[ABC]?|DEMAND)(?: .*)?"
UNMODELLED = {
    "DIR POWER": "SENSITIVE_DIRECTIONAL_POWER_X_FUNCTION",
    "ACCDNT ENRG": "ACCIDENTAL_ENERGIZATION_FUNCTION",
    "FIELD CURRENT OC": "FIELD_CURRENT_FUNCTION",
    "FIELD CURRENT UC": "FIELD_CURRENT_FUNCTION",
    "THERMAL PROT": "THERMAL_PROTECTION_X_FUNCTION",
    "XFMR HST-SPOT .?C": "XFMR_HST_FUNCTION",
    "XFMR AGING FCTR": "XFMR_AAF_FUNCTION",
    "XFMR LIFE LOST": "XFMR_LOL_FUNCTION",
}
"""A pattern for the start of the operands of each function that follows load, and the label that enables it."""
# For these functions, a condition is known outside which they cannot operate.
_ONLY_WHEN = {
    "SENSITIVE_DIRECTIONAL_POWER_X": generator.power_faces_load,
    "ACCIDENTAL_ENERGIZATION": generator.energization_armed,
}
_MAY_RESPOND = (_UrFunctionKind.RESPONSIVE, _UrFunctionKind.UNKNOWN, _UrFunctionKind.THERMAL)
_FLEX_ELEMENT = "FLEXELEMENT"
_UNLESS_READ = Exclusion(ExclusionKind.NEVER_TRIPS, "it is not modelled, and counts only where an output reads it")
_EITHER_STATE = "a function that is not modelled"


class _OtherFunction(NamedTuple):
    """One instance of a function that is not modelled."""

    settings: UrFunction
    stem: str
    """Its label without the word FUNCTION, such as `PHASE_UV_X`."""
    enable: Setting

    @property
    def kind(self) -> _UrFunctionKind:
        return _kind_of(self.stem)

    @property
    def is_enabled(self) -> bool:
        return is_switched_on(self.enable, off_words=("DISABLED", OFF, "NONE"))

    @property
    def bit(self) -> str:
        """What the configuration calls the function: `FLEXELEMENT 2`."""
        return f"{_stem_of(self.enable.name)} {self.enable.scope}".replace("_", " ").strip()

    @property
    def is_partly_known(self) -> bool:
        """Whether a standard may exempt the function, or the load may lie where it cannot operate."""
        return self.kind is _UrFunctionKind.THERMAL or self.stem in _ONLY_WHEN


def other_enables(export: UrExport, modelled_prefixes: tuple[str, ...]) -> tuple[str, ...]:
    """The labels that enable protection which is not modelled."""
    labels = []
    for label in export.rows:
        stem = _stem_of(label)
        if stem and not label.startswith(modelled_prefixes) and _kind_of(stem) is not _UrFunctionKind.NO_PROTECTION:
            labels.append(label)
    return tuple(labels)


def add_others(logic: Logic, labels: Sequence[str], has_logic: bool) -> None:
    """Accounts for each enabled function of these labels as an exclusion, a doubt or a doubtful trip path."""
    for label in labels:
        for settings in _group_holding(logic.settings, label).instances(label):
            with logic.built.doubting():
                function = _other_function(settings, label)
                if function.is_enabled:
                    _refuse_unrecognised_scheme(function, label)
                    _add(logic, function, has_logic)


def _refuse_unrecognised_scheme(function: _OtherFunction, label: str) -> None:
    """A scheme can trip with a zone from inside the relay, so no statement about a bit settles it."""
    if function.kind is _UrFunctionKind.PILOT and not is_recognised(label):
        message = f"{function.enable.key} enables a pilot scheme that relaylint does not recognise"
        raise doubts.unsupported(function.enable, message, doubts.REPLACE_WITH_ELEMENT_TABLE)


def _add(logic: Logic, function: _OtherFunction, has_logic: bool) -> None:
    built = logic.built
    why = _why_it_may_respond(function)
    if why is None:
        # The trip logic is followed through a scheme, so that is not left out.
        if not (has_logic and function.kind in (_UrFunctionKind.SCHEME, _UrFunctionKind.PILOT)):
            built.excluded.append(Excluded(function.bit, _exclusion_as_unresponsive(function), function.enable))
        return
    if built.excuses(function.bit, function.bit, function.enable):
        return
    if has_logic and not _may_trip_unwired(logic, function):
        built.excluded.append(Excluded(function.bit, _UNLESS_READ, function.enable))
    elif function.is_partly_known:
        built.paths.append(TripPath(function.bit, PathKind.TRIP, _may_operate(logic, function, why), function.enable))
    else:
        raise Unusable(_doubt(function, why))


def _may_trip_unwired(logic: Logic, function: _OtherFunction) -> bool:
    """An unknown function may drive the trip output from inside the relay."""
    is_unknown = function.kind is _UrFunctionKind.UNKNOWN and function.stem != _FLEX_ELEMENT
    return is_unknown and has_trip_output(logic)


def _exclusion_as_unresponsive(function: _OtherFunction) -> Exclusion:
    if function.stem == _FLEX_ELEMENT:
        return Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE, "its inputs do not follow balanced load")
    return Exclusion(_EXCLUSION_KINDS.get(function.kind, ExclusionKind.NOT_LOAD_RESPONSIVE), function.kind.value)


def flex_element(logic: Logic, name: Match[str]) -> Signal:
    return _operand(logic, "FLEXELEMENT_FUNCTION", int(name[1]))


def unmodelled(logic: Logic, name: Match[str]) -> Signal:
    """An operand of one of the functions in `UNMODELLED`."""
    title, instance = name.groups()
    label = next(label for pattern, label in UNMODELLED.items() if re.fullmatch(pattern, title))
    return _operand(logic, label, int(instance or 1))


def stated_for_function(logic: Logic, operand: str) -> Signal | None:
    """`NOVEL 1 OP` trips nothing if the configuration states that load cannot trip through `NOVEL 1`."""
    function_name = operand.rpartition(" ")[0]
    return Signal(FreeBit(_EITHER_STATE)) if logic.is_stated_false(function_name) else None


def _operand(logic: Logic, label: str, instance: int) -> Signal:
    function = _other_function(_group_holding(logic.settings, label).sibling("", instance), label)
    if not function.is_enabled:
        return switched_off(function.enable)
    why = None if logic.is_stated_false(function.bit) else _why_it_may_respond(function)
    # A free bit trips nothing by itself, but it may arm another element.
    either_state = FreeBit(_EITHER_STATE)
    if why is None:
        return Signal(either_state, function.enable)
    operates = _may_operate(logic, function, why)
    if function.is_partly_known:
        return Signal(Or((operates, either_state)), function.enable)
    return Signal(operates, function.enable)


def _other_function(settings: UrFunction, label: str) -> _OtherFunction:
    return _OtherFunction(settings, _stem_of(label) or label, settings.setting(label))


def _group_holding(settings: UrFunction, label: str) -> UrFunction:
    """The judged group if the label has a row for each group, and otherwise the settings outside the groups."""
    is_grouped = any(slot.group > 1 for slot in settings.export.rows.get(label, ()))
    return settings if is_grouped else settings.ungrouped("")


def _stem_of(label: str) -> str | None:
    """The function that a label enables: `PHASE_UV_X` for `PHASE_UV_X_FUNCTION`. None if it is no enable."""
    parts = label.split("_")
    if "FUNCTION" not in parts:
        return None
    return "_".join(part for part in parts if part != "FUNCTION")


@cache
def _kind_of(stem: str) -> _UrFunctionKind:
    for kind, pattern in _WORDS:
        if re.search(rf"(?:^|_)(?:{pattern})(?:_|$)", stem):
            return kind
    return _UrFunctionKind.UNKNOWN


def _why_it_may_respond(function: _OtherFunction) -> str | None:
    """None if load cannot operate the function."""
    if function.stem != _FLEX_ELEMENT:
        return function.kind.value if function.kind in _MAY_RESPOND else None
    inputs = [function.settings.setting("FLEXELEMENT_INPUTP"), function.settings.setting("FLEXELEMENT_INPUTM")]
    moving = [display(setting.text) or "a blank input" for setting in inputs if _moves_with_load(words(setting))]
    return f"it compares {' and '.join(moving)}" if moving else None


def _moves_with_load(analogue_operand: str) -> bool:
    return bool(re.fullmatch(_SOURCE_LOAD, analogue_operand)) or not re.fullmatch(_STILL_INPUT, analogue_operand)


def _doubt(function: _OtherFunction, why: str) -> Doubt:
    message = f"{function.bit} is enabled and not modelled: {why}"
    doubt = doubts.unsupported(function.enable, message, doubts.REPLACE_WITH_ELEMENT_TABLE).doubt
    if function.kind is _UrFunctionKind.UNKNOWN and not _compares_load(function):
        return asking_about(function.bit, doubt, function.settings.adjustments)
    return doubt


def _compares_load(function: _OtherFunction) -> bool:
    """Whether a FlexElement is known to read a source's current or power."""
    if function.stem != _FLEX_ELEMENT:
        return False
    inputs = function.settings.present("FLEXELEMENT_INPUTP", "FLEXELEMENT_INPUTM")
    return any(re.fullmatch(_SOURCE_LOAD, words(setting)) for setting in inputs)


def _may_operate(logic: Logic, function: _OtherFunction, why: str) -> Expr:
    """An unknown state, limited to the conditions in which the function can operate, where those can be read."""
    doubt = _doubt(function, why)
    if condition := _ONLY_WHEN.get(function.stem):
        with suppress(Unusable):
            return And((Unknown(doubt), condition(logic, function.settings.slot.instance)))
    return Unknown(doubt, thermal_model=function.kind is _UrFunctionKind.THERMAL)
