"""Splits the FlexLogic program into one equation for each virtual output.

The program is a list of entries, in which a gate follows its inputs: `A`, `B`, `OR(2)`, `= VO1` means `VO1 = A OR B`.
"""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import TypeVar

from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .export import SAVE_AGAIN
from .functions import UrFunction, code_of
from .operands import OFF, operand_of, words

_ENTRY = "FLEXLOGIC_ENTRY"
_FULL_LENGTHS = (512, 1024)
_MOST_INPUTS = 16
_LONGEST_QUOTE = 160
_T = TypeVar("_T")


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


# A code holds a type and a number. The types of the gates are 0x20, 0x22 and so on, in the order above.
_BY_TYPE = dict(zip(range(0x20, 0x36, 2), FlexGate, strict=True))
RISING, FALLING, EITHER = 1, 2, 3
_SHOTS = {"POSITIVE": RISING, "NEGATIVE": FALLING, "DUAL": EITHER}
_COUNTED = (FlexGate.OR, FlexGate.AND, FlexGate.NOR, FlexGate.NAND)
_HIGHEST_NUMBER = {
    FlexGate.ONE_SHOT: EITHER,
    FlexGate.TIMER: 999,
    FlexGate.ASSIGN: 999,
    **dict.fromkeys(_COUNTED, _MOST_INPUTS),
}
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
    def input_count(self) -> int:
        if self.gate is None:
            return 0
        if self.gate in _COUNTED:
            return self.number
        return 2 if self.gate in (FlexGate.XOR, FlexGate.LATCH) else 1


class FlexEquation(NamedTuple):
    entries: tuple[FlexEntry, ...]
    assignment: Setting
    """The entry that ends the equation. A finding quotes it as the whole equation, in ordinary notation."""


class FlexProgram(NamedTuple):
    equations: Mapping[int, FlexEquation]
    """By the number of the virtual output."""
    doubt: Doubt | None = None
    """Why the program cannot be read. It then has no equations."""
    after_end: Setting | None = None
    """The first entry that stands after END, and that the relay does not run."""


def program_of(settings: UrFunction) -> FlexProgram:
    """The relay's program. It is read only once, unless `--set` changes an entry."""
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


def pop_inputs(stack: list[_T], entry: FlexEntry) -> list[_T]:
    """Takes an entry's inputs off the top of the stack, and returns them in the program's order."""
    first = len(stack) - entry.input_count
    inputs = stack[first:]
    del stack[first:]
    return inputs


def _entry(setting: Setting) -> FlexEntry:
    entry = _gate_by_text(setting) or _gate_by_code(setting)
    if entry is None:
        return FlexEntry(setting)
    if entry.gate in _HIGHEST_NUMBER and not 1 <= entry.number <= _HIGHEST_NUMBER[entry.gate]:
        raise _broken(setting, f"is {words(setting)}, which no relay accepts")
    return entry


def _gate_by_text(setting: Setting) -> FlexEntry | None:
    match = _GATE_TEXT.fullmatch(words(setting))
    if match is None:
        return None
    if match["shot"]:
        entry = FlexEntry(setting, FlexGate.ONE_SHOT, _SHOTS[match["shot"]])
    else:
        entry = FlexEntry(setting, FlexGate(match["gate"]), int(match["number"] or 0))
    code = code_of(setting.text) or 0
    if code > 0xFFFF:
        coded_type, coded_number = _type_and_number(code)
        is_numbered = entry.gate in _HIGHEST_NUMBER
        if coded_type not in _BY_TYPE or (is_numbered and coded_number != entry.number):
            raise _broken(setting, "has a code and a text that disagree")
    return entry


def _gate_by_code(setting: Setting) -> FlexEntry | None:
    """The code decides if there is no text, and for an assignment, whose text holds the owner's name for the output."""
    coded_type, number = _type_and_number(code_of(setting.text) or 0)
    gate = _BY_TYPE.get(coded_type)
    if gate is None:
        return None
    text = words(setting)
    is_bare_code = text == setting.text
    if is_bare_code or (gate is FlexGate.ASSIGN and text.startswith("=")):
        return FlexEntry(setting, gate, number)
    return None


def _type_and_number(code: int) -> tuple[int, int]:
    """Newer firmware gives each 16 bits of the code, and older firmware 8."""
    return divmod(code, 0x10000 if code > 0xFFFF else 0x100)


def _parsed(settings: UrFunction) -> FlexProgram:
    length = max((slot.item for slot in settings.export.rows.get(_ENTRY, ())), default=1)
    equations: dict[int, FlexEquation] = {}
    pending: list[FlexEntry] = []
    stack: list[str] = []  # The terms that no gate has used yet, in ordinary notation.
    for item in range(1, length + 1):
        entry = _entry(settings.item(item).setting(_ENTRY))
        if entry.gate is FlexGate.END:
            break
        if entry.input_count > len(stack):
            problem = f"takes {entry.input_count} of the operands before it, and there are {len(stack)}"
            raise _broken(entry.setting, problem)
        inputs = pop_inputs(stack, entry)
        if entry.gate is not FlexGate.ASSIGN:
            pending.append(entry)
            stack.append(_spelled(entry, inputs))
            continue
        _refuse_leftovers(entry, stack)
        if entry.number in equations:
            raise _broken(entry.setting, f"assigns virtual output {entry.number} a second time")
        written = f"{entry.setting.key}: VO{entry.number} = {_unwrapped(inputs[0])}"
        equations[entry.number] = FlexEquation(tuple(pending), entry.setting._replace(written=written))
        pending.clear()
        stack.clear()
    if entry.gate is not FlexGate.END and length not in _FULL_LENGTHS:
        raise _broken(entry.setting, "is the last, and is not END")
    _refuse_leftovers(entry, stack)
    return FlexProgram(equations, after_end=_first_in_use(settings, range(item + 1, length + 1)))


def _first_in_use(settings: UrFunction, items: range) -> Setting | None:
    """The first of these entries that is not END."""
    for item in items:
        setting = settings.item(item).find(_ENTRY)
        if setting and _entry(setting).gate is not FlexGate.END:
            return setting
    return None


def _refuse_leftovers(entry: FlexEntry, stack: list[str]) -> None:
    """An equation must use all of its terms. An unused Off is allowed, since owners put one between equations."""
    if unused := [text for text in stack if text != OFF]:
        raise _broken(entry.setting, f"ends an equation that does not use {_unwrapped(unused[-1])}")


def _spelled(entry: FlexEntry, inputs: list[str]) -> str:
    """An entry with its inputs in ordinary notation, such as `(A OR B)` or `TIMER 3[A]`."""
    if entry.gate is None:
        operand = operand_of(entry.setting)
        return f"NOT {operand.label}" if operand.negated else operand.label
    if entry.gate in (*_COUNTED, FlexGate.XOR):
        joined = f" {entry.gate} ".join(inputs)
        return _shortened(f"({joined})")
    if entry.gate is FlexGate.NOT:
        return _shortened(f"NOT {inputs[0]}")
    arguments = ", ".join(map(_unwrapped, inputs))
    return _shortened(f"{_gate_name(entry)}[{arguments}]")


def _gate_name(entry: FlexEntry) -> str:
    if entry.gate is FlexGate.TIMER:
        return f"TIMER {entry.number}"
    if entry.gate is FlexGate.ONE_SHOT:
        edge_name = next(word for word, edge in _SHOTS.items() if edge == entry.number)
        return f"{edge_name} ONE SHOT"
    return str(entry.gate)


def _shortened(text: str) -> str:
    if len(text) <= _LONGEST_QUOTE:
        return text
    closing = ")" if text.startswith("(") else ""
    return f"{text[:_LONGEST_QUOTE]}...{closing}"


def _unwrapped(text: str) -> str:
    return text[1:-1] if text.startswith("(") and text.endswith(")") else text
