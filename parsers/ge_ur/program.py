"""The FlexLogic program: a postfix list of entries, split into one equation for each virtual output."""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .export import SAVE_AGAIN
from .functions import UrFunction, code_of
from .operands import OFF, operand_of, words

_ENTRY = "FLEXLOGIC_ENTRY"
_FULL_LENGTHS = (512, 1024)
_MOST_INPUTS = 16
_LONGEST_QUOTE = 160


class FlexGate(StrEnum):
    END = "END"
    NOT = "NOT"
    XOR = "XOR"
    LATCH = "LATCH"
    OR = "OR"
    AND = "AND"
    NOR = "NOR"
    NAND = "NAND"
    TIMER = "TIMER"
    ASSIGN = "="
    ONE_SHOT = "ONE SHOT"


_BY_TYPE = dict(zip(range(0x20, 0x36, 2), FlexGate, strict=True))
RISING, FALLING, EITHER = 1, 2, 3
_SHOTS = {"POSITIVE": RISING, "NEGATIVE": FALLING, "DUAL": EITHER}
_COUNTED = (FlexGate.OR, FlexGate.AND, FlexGate.NOR, FlexGate.NAND)
_INPUTS = {FlexGate.XOR: 2, FlexGate.LATCH: 2}
_GATE_TEXT = re.compile(
    r"(?P<gate>END|NOT|XOR|N?OR|N?AND|TIMER|LATCH(?= SET/RESET$))"
    r"(?: SET/RESET| ?\(?(?P<number>\d{1,3})\)?(?: INPUTS?)?)?"
    r"|(?P<shot>POSITIVE|NEGATIVE|DUAL) ONE SHOT"
)


class FlexEntry(NamedTuple):
    setting: Setting
    gate: FlexGate | None = None
    """None for an operand."""
    number: int = 0
    """A gate's count of inputs, the number of a timer or virtual output, or a one-shot's edge."""

    @property
    def inputs(self) -> int:
        return 0 if self.gate is None else self.number if self.gate in _COUNTED else _INPUTS.get(self.gate, 1)


class FlexEquation(NamedTuple):
    entries: tuple[FlexEntry, ...]
    assignment: Setting
    """It is quoted with the equation in ordinary notation, since its own value is only a code."""


class FlexProgram(NamedTuple):
    equations: Mapping[int, FlexEquation]
    """By the number of the virtual output."""
    doubt: Doubt | None = None
    """Why the program cannot be read. It then has no equations."""
    after_end: Setting | None = None
    """The first entry that stands after END, and that the relay does not run."""


def program_of(settings: UrFunction) -> FlexProgram:
    """It is read once for all builds, unless `--set` changes it."""
    if any(_ENTRY in key for key in settings.adjustments.overrides):
        return _read(settings)
    return settings.export.derived(_ENTRY, lambda: _read(settings))


def _read(settings: UrFunction) -> FlexProgram:
    try:
        return _parsed(settings.ungrouped(""))
    except Unusable as problem:
        return FlexProgram({}, problem.doubt)


def _broken(setting: Setting, problem: str) -> Unusable:
    message = f"FlexLogic entry {setting.scope or 1} {problem}"
    return Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, f"Correct the FlexLogic equation. {SAVE_AGAIN}", setting))


def _entry(setting: Setting) -> FlexEntry:
    code, text = code_of(setting.text), words(setting)
    # Older firmware packs type and number into 16 bits.
    kind, number = divmod(code or 0, 0x10000 if (code or 0) > 0xFFFF else 0x100)
    if written := _GATE_TEXT.fullmatch(text):
        gate = FlexGate(written["gate"] or FlexGate.ONE_SHOT)
        stated = _SHOTS[written["shot"]] if written["shot"] else int(written["number"] or 0)
        numbered = gate in (*_COUNTED, FlexGate.TIMER, FlexGate.ONE_SHOT)
        if (code or 0) > 0xFFFF and (kind not in _BY_TYPE or (numbered and number != stated)):
            raise _broken(setting, "has a code and a text that disagree")
        entry = FlexEntry(setting, gate, stated)
    elif kind in _BY_TYPE and (text == setting.text or (_BY_TYPE[kind] is FlexGate.ASSIGN and text.startswith("="))):
        entry = FlexEntry(setting, _BY_TYPE[kind], number)
    else:
        return FlexEntry(setting)
    highest = {FlexGate.ONE_SHOT: EITHER, FlexGate.TIMER: 999, FlexGate.ASSIGN: 999} | dict.fromkeys(
        _COUNTED, _MOST_INPUTS
    )
    if entry.gate in highest and not 1 <= entry.number <= highest[entry.gate]:
        raise _broken(setting, f"is {text}, which no relay accepts")
    return entry


def _parsed(settings: UrFunction) -> FlexProgram:
    count = max((slot.item for slot in settings.export.rows.get(_ENTRY, ())), default=1)
    equations: dict[int, FlexEquation] = {}
    pending: list[FlexEntry] = []
    stack: list[str] = []
    for item in range(1, count + 1):
        entry = _entry(settings.item(item).setting(_ENTRY))
        if entry.gate is FlexGate.END:
            break
        if entry.inputs > len(stack):
            raise _broken(entry.setting, f"takes {entry.inputs} of the operands before it, and there are {len(stack)}")
        inputs = [stack.pop() for _ in range(entry.inputs)][::-1]
        if entry.gate is not FlexGate.ASSIGN:
            pending.append(entry)
            stack.append(_spelled(entry, inputs))
            continue
        _refuse_leftovers(entry, stack)
        if entry.number in equations:
            raise _broken(entry.setting, f"assigns virtual output {entry.number} a second time")
        written = f"{entry.setting.key}: VO{entry.number} = {_unwrapped(inputs[0])}"
        equations[entry.number] = FlexEquation(tuple(pending), entry.setting._replace(written=written))
        pending, stack = [], []
    if entry.gate is not FlexGate.END and count not in _FULL_LENGTHS:
        raise _broken(entry.setting, "is the last, and is not END")
    _refuse_leftovers(entry, stack)
    later = (settings.item(number).find(_ENTRY) for number in range(item + 1, count + 1))
    return FlexProgram(
        equations, None, next((one for one in later if one and _entry(one).gate is not FlexGate.END), None)
    )


def _refuse_leftovers(entry: FlexEntry, stack: list[str]) -> None:
    """An Off may stand between equations to part them."""
    if unused := [text for text in stack if text != OFF]:
        raise _broken(entry.setting, f"ends an equation that does not use {_unwrapped(unused[-1])}")


def _spelled(entry: FlexEntry, inputs: list[str]) -> str:
    if entry.gate is None:
        operand = operand_of(entry.setting)
        return "NOT " * operand.negated + operand.label
    if entry.gate in (*_COUNTED, FlexGate.XOR):
        text = f"({f' {entry.gate} '.join(inputs)})"
    elif entry.gate is FlexGate.NOT:
        text = f"NOT {inputs[0]}"
    else:
        shot = next((f"{word} ONE SHOT" for word, edge in _SHOTS.items() if edge == entry.number), "")
        name = {FlexGate.TIMER: f"TIMER {entry.number}", FlexGate.ONE_SHOT: shot}.get(entry.gate, entry.gate)
        text = f"{name}[{', '.join(map(_unwrapped, inputs))}]"
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}...{')' * text.startswith('(')}"


def _unwrapped(text: str) -> str:
    return text[1:-1] if text.startswith("(") and text.endswith(")") else text
