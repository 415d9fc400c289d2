"""The text of the 400 series' free-form logic and aliases, indexed once for every build."""

import re
from collections.abc import Container, Iterator, Mapping
from functools import lru_cache

from relaylint.model.questions import unknown_function_question
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Place, Setting, Stated, Unstated

from ..kit.values import as_number
from .layouts.names import FREE_FORM_PREFIXES, class_title
from .layouts.rows import filled, find_value
from .sharing import filled_texts, shared_between_relays
from .store import SettingsClass, SettingsSet
from .values import EXPORT_EVERY_CLASS, SelValues, malformed

NUMBER = r"(?:- *)?[\d.]+(?:[Ee][-+]?\d+)?"
_AUTOMATION_BLOCKS = tuple(f"A{n}" for n in range(1, 11))
# Automation comes after all protection logic, so that each sees the other's last assignment.
_AUTOMATION_START = 10**9
_LEAST_SHARE_OF_AN_EXPORT = 0.8
_LONGEST_LINE_NAME = 19
_TARGET = re.compile(r"P[SM]V\d\d|A[SM]V\d{3}|[PA](?:LT\d\d[SR]|(?:CT|ST|CN)\d\d(?:IN|PU|DO|PT|PV|R))")
_is_target = lru_cache(maxsize=1024)(_TARGET.fullmatch)
_INPUT_ENDING = re.compile(r"(?<=\d)[A-Z]+$")
_TRIP_EQUATION = re.compile(r"TR.*|DT.*|.*TC\d*")


class Assignment:
    """A line of free-form logic. `text` is its expression, and `position` its place in the order of processing."""

    def __init__(self, position: int, text: str, section: SettingsClass, name: str, override: str | None) -> None:
        self.position = position
        self.text = text
        self._section = section
        self._name = name
        self._override = override
        self._setting: Setting | None = None

    @property
    def setting(self) -> Setting:
        """The whole line. It is located only on demand, since most lines are never read."""
        if self._setting is None:
            if self._name in self._section.names:
                exported = self._section.locate(self._name)
            else:
                exported = Setting.absent(self._name, self._section.path)
            self._setting = exported.overridden(self._override)
        return self._setting

    @property
    def number(self) -> Setting | None:
        """The number of a line such as `PMV02 := 3200`, as a setting of its own: `PROTSEL4.PMV02`."""
        if as_number(self.text) is None:
            return None
        line = self.setting
        target = _split(line.text).target
        return line._replace(
            name=target, text=self.text, scope=line.name, written=line.quoted, origin=self._number_origin()
        )

    def _number_origin(self) -> Place:
        line = self.setting
        if self._override is not None:
            return Unstated.DERIVED
        if line.origin != Stated(find_value):
            return Stated()
        return Stated(find_number, line.text.upper().index(self.text, line.text.index(":=")))


def find_number(text: str, line_start: int, name: str, offset: int) -> tuple[int, int] | None:
    """The span of the number that begins `offset` characters into an equation."""
    equation = find_value(text, line_start, name, 0)
    if equation is None:
        return None
    number = re.compile(NUMBER).match(text, equation[0] + offset)
    return number.span() if number else None


class SelogicProgram(NamedTuple):
    """The protection logic of one group, or the automation logic."""

    assignments: Mapping[str, list[Assignment]]
    """By the real name of the target, in order."""
    repeated: bool
    """Whether any target is assigned more than once."""
    single: Mapping[str, str]
    """The expression of each target that only one line assigns."""
    incomplete: str
    """Why a target with no assignment here may have one in the relay."""
    damage: Doubt | None
    """Set if a line is missing or unreadable. That line could assign any variable, so none can be trusted."""


def _lines(section: SettingsClass, prefix: str, overrides: Mapping[str, str]) -> list[tuple[str, str]]:
    """The name and text of each line that is not empty, in order."""
    numbered = []
    for name, text in {**filled_texts(section.values), **overrides}.items():
        number = _line_number(name, prefix)
        if number is not None:
            numbered.append((number, name, text))
    return [(name, text) for _, name, text in sorted(numbered)]


@lru_cache(maxsize=2048)
def _line_number(name: str, prefix: str) -> int | None:
    """12 for `PROTSEL12`. None for a setting that is no line of logic."""
    digits = name.removeprefix(prefix)
    if name.startswith(prefix) and digits.isdecimal() and len(name) <= _LONGEST_LINE_NAME:
        return int(digits)
    return None


def _pair_aliases(texts: Mapping[str, str]) -> dict[str, str]:
    """The relay pairs its settings by number: `AL3` holds a real name, and `AR3` the alias that replaces it."""
    real_names = {}
    for name, alias in texts.items():
        if not alias or not name.startswith("AR"):
            continue
        if real_name := texts.get("AL" + name[2:]):
            real_names[alias.upper()] = real_name.upper()
    return real_names


@shared_between_relays
def _exported_aliases(texts: Mapping[str, str]) -> Mapping[str, str]:
    return _pair_aliases(filled(texts))


def aliases(values: SelValues) -> Mapping[str, str]:
    """The real name of each alias."""
    section = values.export.section("T")
    if section is None:
        return {}
    if any(name.startswith(("AL", "AR")) for name in values.overrides):
        return _pair_aliases({**filled(section.values), **values.overrides})
    return values.export.derived("aliases", lambda: _exported_aliases(section.values))


class _LineParts(NamedTuple):
    target: str
    assigns: bool
    """Whether the line has a `:=`. If not, `target` is all of it."""
    expression: str


@lru_cache(maxsize=1024)
def _split(line: str) -> _LineParts:
    target, sign, expression = line.partition("#")[0].upper().partition(":=")
    return _LineParts(target.strip(), bool(sign), expression.strip())


def _lost_line(section: SettingsClass, prefix: str) -> Doubt | None:
    """The doubt for a gap in the line numbers. A file with many gaps was typed by hand, and has lost no line."""
    if section.whole:
        return None
    every_number = (_line_number(name, prefix) for name in section.values)
    numbers = {number for number in every_number if number is not None}
    last = max(numbers, default=0)
    if len(numbers) >= last or len(numbers) < _LEAST_SHARE_OF_AN_EXPORT * last:
        return None
    lost = min(set(range(1, last + 1)) - numbers)
    place = Setting.absent(f"{prefix}{lost}", section.path, stream=section.stream)
    return Doubt(Cause.MISSING_SETTING, f"line {lost} of the logic is missing", "Export the settings again.", place)


class _Indexer:
    """Sorts the lines of protection or automation logic by their targets. It keeps the first problem of each kind."""

    def __init__(self, values: SelValues, automation: bool) -> None:
        self._export = values.export
        self._real_names = aliases(values)
        self._prefix = FREE_FORM_PREFIXES["A" if automation else "L"]
        self._position = _AUTOMATION_START if automation else 0
        self._assignments: dict[str, list[Assignment]] = {}
        self._incomplete = _why_no_automation(values.export.settings) if automation else ""
        self._damage: Doubt | None = None

    def add_block(self, key: str, overrides: Mapping[str, str]) -> None:
        section = self._export.section(key)
        if section is None:
            self._incomplete = self._incomplete or f"the export lacks the {class_title(key)}"
            return
        if not section.whole:
            self._incomplete = self._incomplete or f"the export holds only part of the {class_title(key)}"
        self._damage = self._damage or next(iter(section.damaged.values()), None) or _lost_line(section, self._prefix)
        for name, text in _lines(section, self._prefix, overrides):
            self._position += 1
            parts = _split(text)
            if parts.target or parts.assigns:
                line = Assignment(self._position, parts.expression, section, name, overrides.get(name))
                self._add_line(name, parts, line)

    def _add_line(self, name: str, parts: _LineParts, line: Assignment) -> None:
        target = self._real_names.get(parts.target, parts.target)
        if parts.assigns and _is_target(target):
            self._assignments.setdefault(target, []).append(line)
        elif parts.assigns and self._may_be_an_alias(target):
            self._incomplete = self._incomplete or f"{name} assigns {target}, and the export lacks the aliases"
        elif parts.assigns or target != "NA":
            self._damage = self._damage or malformed(line.setting, "assigns no variable").doubt

    def _may_be_an_alias(self, target: str) -> bool:
        return target.replace("_", "").isalnum() and "T" not in self._export.settings.classes

    def program(self) -> SelogicProgram:
        single = {target: lines[0].text for target, lines in self._assignments.items() if len(lines) == 1}
        repeated = len(single) < len(self._assignments)
        return SelogicProgram(self._assignments, repeated, single, self._incomplete, self._damage)


def _why_no_automation(settings: SettingsSet) -> str:
    if any(key in settings.classes for key in _AUTOMATION_BLOCKS):
        return ""
    return "event files hold no automation logic" if settings.from_event else "the export holds no automation logic"


def read_program(values: SelValues, automation: bool) -> SelogicProgram:
    keys = _AUTOMATION_BLOCKS if automation else (f"L{values.number}",)

    def index() -> SelogicProgram:
        indexer = _Indexer(values, automation)
        indexer.add_block(keys[0], values.overrides)  # A line that the user tries out belongs to the first block.
        for key in keys[1:]:
            indexer.add_block(key, {})
        return indexer.program()

    if any(name.startswith(("PROTSEL", "AUTO_", "AL", "AR")) for name in values.overrides):
        return index()
    return values.export.derived(keys, index)


class _Reader(NamedTuple):
    """An equation that reads a variable, and the word by which it does."""

    word: str
    class_key: str
    section: SettingsClass
    name: str

    def rank(self) -> int:
        """Trip logic is the most telling to quote, and next to it protection logic."""
        if _TRIP_EQUATION.fullmatch(self.name):
            return 0
        return 1 if self.class_key.startswith("L") else 2


def _readers(values: SelValues, variable: str) -> Iterator[_Reader]:
    """The equations that read a variable, timer or latch, under its own name or an alias."""
    names = [variable, *(alias for alias, real in aliases(values).items() if real.startswith(variable))]
    word = re.compile(rf"\b(?:{variable}[A-Z]*|{'|'.join(map(re.escape, names))})\b(?! *:=)")
    for key in (f"S{values.number}", f"L{values.number}", "O", "G", *_AUTOMATION_BLOCKS):
        section = values.export.section(key)
        if section is None:
            continue
        for name, exported in section.values.items():
            text = values.overrides.get(name, exported)
            if found := word.search(text.partition("#")[0].upper()):
                yield _Reader(found[0], key, section, name)


def missing_logic(values: SelValues, target: str, why: str, either_bits: Container[str]) -> Doubt:
    """The doubt for a target whose logic is absent, such as `AST01IN`. It names the bit that is read, `AST01Q`."""
    variable = _INPUT_ENDING.sub("", target)
    bit, setting = variable, None
    if reader := min(_readers(values, variable), key=_Reader.rank, default=None):
        bit = reader.word
        setting = reader.section.locate(reader.name).overridden(values.overrides.get(reader.name))
    remedy = EXPORT_EVERY_CLASS
    if values.export.settings.from_event:
        remedy = "Check a QuickSet export of the relay instead: it holds all the logic."
    doubt = Doubt(Cause.UNKNOWN_LOGIC, f"{bit} cannot be followed: {why}", remedy, setting)
    is_math_variable = variable[1:3] == "MV"
    if is_math_variable or aliases(values).get(bit, bit) in either_bits:
        return doubt
    remedy += f" Or say whether load can operate {bit}."
    return doubt._replace(remedy=remedy, questions=(unknown_function_question(bit),))
