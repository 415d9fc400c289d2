"""Enabled functions that are not modelled: each is excluded with a reason, or is a doubt where it can trip."""

import re
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum
from functools import cache
from re import Match

from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, Expr, Fixed, FreeBit, Or, Signal, Unknown
from relaylint.model.relay import Excluded, PathKind, TripPath
from relaylint.model.settings import Doubt, Setting, Unusable

from ..kit import doubts
from . import generator
from .export import UrExport
from .functions import UrFunction, display
from .logic import Logic
from .operands import words
from .schemes import has_trip_output


class _Kind(Enum):
    """What a function measures, as the words of its FUNCTION label tell. The value is the reason that is printed."""

    NO_PROTECTION = "it protects nothing"
    GROUND = "it responds to ground or unbalanced quantities"
    VOLTAGE = "it responds to voltage or frequency alone"
    DIFFERENTIAL = "it responds to a difference of currents, which through-load does not make"
    BREAKER = "it acts only when a breaker or disconnect is open or fails"
    SCHEME = "it only passes on the operands of other elements"
    THERMAL = "it is a thermal model"
    RESPONSIVE = "it can respond to load"
    UNKNOWN = "relaylint does not know whether it responds to load"


_EXCLUSION_KINDS = {_Kind.DIFFERENTIAL: ExclusionKind.DIFFERENTIAL, _Kind.BREAKER: ExclusionKind.BREAKER_FAILURE}
_LOSS_OF_FIELD = "LOSS_OF_(?:FIELD|EXCITATION)|UNDER_?EXCITATION"
# The first match counts. Each alternative matches whole words of the label.
_WORDS = (
    (_Kind.RESPONSIVE, "DIRECTIONAL_POWER|ACCIDENTAL_ENERGIZATION|UNDERPOWER|MECHANICAL_JAM"),
    (_Kind.RESPONSIVE, "UNDERCURRENT|OVERLOAD_ALARM|ACCELERATION|POWER_FACTOR|FIELD_CURRENT"),
    (_Kind.THERMAL, "THERMAL|HOTTEST_SPOT|AGING_FACTOR|LOSS_OF_LIFE|XFMR_(?:HST|AAF|LOL)"),
    (_Kind.NO_PROTECTION, "PMU|PHASOR_MEASUREMENT|DEMAND|FAULT_(?:REPORT|LOCATOR|LOCATION)|OSCILLOGRAPHY|DATA_LOGGER"),
    (
        _Kind.NO_PROTECTION,
        r"PRT\d|PORT|ETHERNET|SFP|S?NTP|PTP|PRP|IRIG|DST|DNP|SYSLOG|MODBUS|IEC\w*|(?:[RT]X)?GOOSE|GSSE|EGD|RADIUS",
    ),
    (_Kind.NO_PROTECTION, "BATTERY|HARDWARE_FAILURE|SELF_TESTS?|RING_BREAK|DEVICE_OFF|PROCESS_BUS|ALARM|TEST|LED"),
    (_Kind.NO_PROTECTION, "BANNER|THROUGH_FAULT_MON"),
    (_Kind.NO_PROTECTION, "PUSHBUTTONS?|SELECTOR|VIRTUAL_INPUT|DIGITAL_COUNTER|DCMA|R?RTD|OHM_INPUTS?|TELEPROTECTION"),
    (_Kind.NO_PROTECTION, "FREQUENCY_TRACKING|SYNCHROCHECK|AUTO_?RECLOSE|AR|ARCING|RESTRIKE|BREAKER_SWITCH|DISCONNECT"),
    (_Kind.NO_PROTECTION, "FUSE_FAIL(?:URE)?|VTFF|CT_FAIL(?:URE)?|HARMONIC_DETECTION|DISTURBANCE|50DD|CONT_MONITOR"),
    (
        _Kind.NO_PROTECTION,
        "BREAKER(?:_X|_CONTROL(?:_X)?)?$|CHARG(?:E|ING)_CURRENT|COLD_LOAD|INCIPIENT|PHASE_SELECT(?:OR)?",
    ),
    (_Kind.GROUND, "GROUND|GND|NEUTRAL|NEG(?:ATIVE)?_SEQ(?:UENCE)?|ZERO_SEQ(?:UENCE)?|UNBAL(?:ANCE)?|WATTMETRIC|RGF"),
    (_Kind.GROUND, "BROKEN_CONDUCTOR|HI_?Z"),
    (_Kind.VOLTAGE, "OV|UV|(?:OVER|UNDER)_?(?:VOLTAGE|FREQUENCY)|FREQ|FREQUENCY_RATE|VHZ|VOLTS_PER_HERTZ"),
    (_Kind.DIFFERENTIAL, r"DIFF(?:ERENTIAL)?|87\w*|SPLIT_PHASE|BUS_ZONE|INTERTURN|CT_TROUBLE|INHIBIT"),
    (_Kind.BREAKER, "BREAKER_FAIL(?:URE)?|FLASHOVER|STUB_BUS|OPEN_POLE|POLE_DISCREPANCY"),
    (_Kind.SCHEME, r"POTT\d?|PUTT|DUTT|DCUB|DCB|(?:UN)?BLOCKING|PILOT|TRIP_BUS|TRIP_OUTPUT|DIGITAL_ELEMENT|LATCH"),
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
_ONLY_WHEN = {
    "SENSITIVE_DIRECTIONAL_POWER_X": generator.power_faces_load,
    "ACCIDENTAL_ENERGIZATION": generator.energization_armed,
}


def _stem_of(label: str) -> str | None:
    """The function that a label enables: `PHASE_UV_X` for `PHASE_UV_X_FUNCTION`. None if it is no enable."""
    parts = label.split("_")
    return "_".join(part for part in parts if part != "FUNCTION") if "FUNCTION" in parts else None


@cache
def _kind_of(stem: str) -> _Kind:
    return next((kind for kind, known in _WORDS if re.search(rf"(?:^|_)(?:{known})(?:_|$)", stem)), _Kind.UNKNOWN)


def _moves_with_load(analogue_operand: str) -> bool:
    return bool(re.fullmatch(_SOURCE_LOAD, analogue_operand)) or not re.fullmatch(_STILL_INPUT, analogue_operand)


def other_enables(export: UrExport, modelled_prefixes: tuple[str, ...]) -> tuple[str, ...]:
    """The labels that enable protection which is not modelled."""
    stems = {label: _stem_of(label) for label in export.rows if not label.startswith(modelled_prefixes)}
    return tuple(label for label, stem in stems.items() if stem and _kind_of(stem) is not _Kind.NO_PROTECTION)


def _is_enabled(enable: Setting) -> bool:
    return words(enable) not in ("DISABLED", "OFF", "NONE") or enable.text.startswith("1")


def _functions(settings: UrFunction, label: str) -> UrFunction:
    is_grouped = any(slot.group > 1 for slot in settings.export.rows.get(label, ()))
    return settings if is_grouped else settings.ungrouped("")


def _bit_of(enable: Setting) -> str:
    """What the configuration calls a function: `FLEXELEMENT 2`."""
    return f"{_stem_of(enable.name)} {enable.scope}".replace("_", " ").strip()


def _why_it_may_respond(function: UrFunction, stem: str) -> str:
    """Empty if load cannot operate the function."""
    if stem == "FLEXELEMENT":
        inputs = (function.setting(f"{stem}_{ending}") for ending in ("INPUTP", "INPUTM"))
        moving = " and ".join(display(setting.text) for setting in inputs if _moves_with_load(words(setting)))
        return moving and f"it compares {moving}"
    kind = _kind_of(stem)
    return kind.value if kind in (_Kind.RESPONSIVE, _Kind.UNKNOWN, _Kind.THERMAL) else ""


def _doubt(enable: Setting, why: str) -> Doubt:
    bit = _bit_of(enable)
    remedy = f"Check it by hand. If load cannot trip through it, state the bit `{bit}` as false in the configuration."
    return doubts.unsupported(enable, f"{bit} is enabled and not modelled: {why}", remedy).doubt


def _unknown(logic: Logic, function: UrFunction, stem: str, doubt: Doubt) -> Expr:
    """What is not modelled, as far as it is known to be able to operate."""
    with suppress(Unusable):
        if stem in _ONLY_WHEN:
            return And((Unknown(doubt), _ONLY_WHEN[stem](logic, function.slot.instance)))
    return Unknown(doubt, thermal_model=_kind_of(stem) is _Kind.THERMAL)


def add_others(logic: Logic, labels: Sequence[str], has_logic: bool) -> None:
    for label in labels:
        for function in _functions(logic.settings, label).instances(label):
            with logic.built.doubting():
                if _is_enabled(enable := function.setting(label)):
                    _add(logic, function, _stem_of(label) or label, enable, has_logic)


def _add(logic: Logic, function: UrFunction, stem: str, enable: Setting, has_logic: bool) -> None:
    built, bit, kind, why = logic.built, _bit_of(enable), _kind_of(stem), _why_it_may_respond(function, stem)
    is_unknown = kind is _Kind.UNKNOWN and stem != "FLEXELEMENT"
    if not why:
        reason = "its inputs do not follow balanced load" if stem == "FLEXELEMENT" else kind.value
        exclusion = Exclusion(_EXCLUSION_KINDS.get(kind, ExclusionKind.NOT_LOAD_RESPONSIVE), reason)
        built.excluded += [] if has_logic and kind is _Kind.SCHEME else [Excluded(bit, exclusion, enable)]
    elif built.excuses(bit, bit, enable):
        return
    # An unknown function may drive the trip output from inside the relay.
    elif has_logic and not (is_unknown and has_trip_output(logic)):
        left_out_as = ExclusionKind.LOSS_OF_FIELD if re.search(_LOSS_OF_FIELD, stem) else ExclusionKind.NEVER_TRIPS
        exclusion = Exclusion(left_out_as, "it is not modelled, and counts only where an output reads it")
        built.excluded.append(Excluded(bit, exclusion, enable))
    elif kind is _Kind.THERMAL or stem in _ONLY_WHEN:
        built.paths.append(TripPath(bit, PathKind.TRIP, _unknown(logic, function, stem, _doubt(enable, why)), enable))
    else:
        raise Unusable(_doubt(enable, why))


def _operand(logic: Logic, label: str, instance: int) -> Signal:
    function, stem = _functions(logic.settings, label).sibling("", instance), _stem_of(label) or label
    enable = function.setting(label)
    if not _is_enabled(enable):
        return Signal(Fixed(False, f"{enable.key} is Disabled"), enable)
    stated = logic.settings.adjustments.fixed_bits.get(_bit_of(enable))
    why = "" if stated and not stated.state else _why_it_may_respond(function, stem)
    # Such an operand trips nothing by itself, but it may arm another element.
    either = FreeBit("a function that is not modelled")
    if not why:
        return Signal(either, enable)
    unknown = _unknown(logic, function, stem, _doubt(enable, why))
    is_narrowed = stem in _ONLY_WHEN or _kind_of(stem) is _Kind.THERMAL
    return Signal(Or((unknown, either)) if is_narrowed else unknown, enable)


def flex_element(logic: Logic, name: Match[str]) -> Signal:
    return _operand(logic, "FLEXELEMENT_FUNCTION", int(name[1]))


def unmodelled(logic: Logic, name: Match[str]) -> Signal:
    label = next(label for start, label in UNMODELLED.items() if re.fullmatch(start, name[1]))
    return _operand(logic, label, int(name[2] or 1))


def stated_for_function(logic: Logic, operand: str) -> Signal | None:
    """`NOVEL 1 OP` trips nothing if the configuration states that load cannot trip through `NOVEL 1`."""
    bits = logic.settings.adjustments.fixed_bits
    stated = bits.get(operand.rpartition(" ")[0])
    return Signal(FreeBit("a function that is not modelled")) if stated and not stated.state else None
