"""The text of the 400 series' free-form logic and aliases, indexed once for every build."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from relaylint.model.settings import Cause, Doubt, Place, Setting, Stated, Unstated
from relaylint.model.words import bits_entry

from ..kit.values import as_number
from .layouts.names import FREE_FORM_PREFIXES, class_title
from .layouts.rows import filled, find_value
from .store import SettingsClass
from .values import EXPORT_EVERY_CLASS, SelValues, malformed

NUMBER = r"(?:- *)?[\d.]+(?:[Ee][-+]?\d+)?"
_AUTOMATION_BLOCKS = tuple(f"A{n}" for n in range(1, 11))
# Automation comes after all protection logic, so that each sees the other's last assignment.
_AUTOMATION_START = 10**9
_LEAST_SHARE_OF_AN_EXPORT = 0.8
_TARGET = re.compile(r"P[SM]V\d\d|A[SM]V\d{3}|[PA](?:LT\d\d[SR]|(?:CT|ST|CN)\d\d(?:IN|PU|DO|PT|PV|R))")
_is_target = lru_cache(maxsize=1024)(_TARGET.fullmatch)
_INPUT_ENDING = re.compile(r"(?<=\d)[A-Z]+$")
_TRIP_EQUATION = re.compile(r"TR.*|DT.*|.*TC\d*")


class Assignment:
    """A line of free-form logic. `text` is its expression, and `position` its place in the order of processing."""

    def __init__(self, position: int, text: str, section: SettingsClass, name: str, override: str | None) -> None:
        self.position, self.text = position, text
        self._section, self._name, self._override = section, name, override
        self._setting: Setting | None = None

    @property
    def setting(self) -> Setting:
        if self._setting is None:
            section, name = self._section, self._name
            found = section.locate(name) if name in section.names else Setting.absent(name, section.path)
            self._setting = found if self._override is None else found.overridden(self._override)
        return self._setting

    @property
    def number(self) -> Setting | None:
        """The number of a line such as `PMV02 := 3200`, as a setting of its own: `PROTSEL4.PMV02`."""
        if as_number(self.text) is None:
            return None
        line = self.setting
        origin: Place = Stated() if self._override is None else Unstated.DERIVED
        if self._override is None and line.origin == Stated(find_value):
            origin = Stated(find_number, line.text.upper().index(self.text, line.text.index(":=")))
        target = _split(line.text)[0]
        return line._replace(name=target, text=self.text, scope=line.name, written=line.quoted, origin=origin)


def find_number(text: str, line_start: int, name: str, offset: int) -> tuple[int, int] | None:
    """The number that begins `offset` characters into an equation."""
    equation = find_value(text, line_start, name, 0)
    number = equation and re.compile(NUMBER).match(text, equation[0] + offset)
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
    texts = {**filled(section.values), **overrides}
    numbered = [(number, name) for name in texts if (number := _line_number(name, prefix)) is not None]
    return [(name, texts[name]) for _, name in sorted(numbered)]


@lru_cache(maxsize=1024)
def _line_number(name: str, prefix: str) -> int | None:
    digits = name.removeprefix(prefix)
    return int(digits) if digits != name and digits.isdecimal() and len(name) < 20 else None


def _aliases(values: SelValues) -> dict[str, str]:
    section = values.export.section("T")
    if section is None:
        return {}
    texts = {**filled(section.values), **values.overrides}
    pairs = ((text, texts.get("AL" + name[2:])) for name, text in texts.items() if text and name[:2] == "AR")
    return {alias.upper(): real.upper() for alias, real in pairs if real}


def aliases(values: SelValues) -> Mapping[str, str]:
    """Alias to real name."""
    if any(name.startswith(("AL", "AR")) for name in values.overrides):
        return _aliases(values)
    return values.export.derived("aliases", lambda: _aliases(values))


@lru_cache(maxsize=1024)
def _split(line: str) -> tuple[str, str, str]:
    """A line's target, `:=` and expression, without its comment."""
    target, assigns, text = line.partition("#")[0].upper().partition(":=")
    return target.strip(), assigns, text.strip()


def _lost_line(section: SettingsClass, prefix: str) -> Doubt | None:
    """The doubt for a gap in the line numbers. A file with many gaps was typed by hand, and has lost no line."""
    if section.whole:
        return None
    numbers = {number for name in section.values if (number := _line_number(name, prefix)) is not None}
    last = max(numbers, default=0)
    if not last > len(numbers) >= _LEAST_SHARE_OF_AN_EXPORT * last:
        return None
    lost = min(set(range(1, last + 1)) - numbers)
    place = Setting.absent(f"{prefix}{lost}", section.path, stream=section.stream)
    return Doubt(Cause.MISSING_SETTING, f"line {lost} of the logic is missing", "Export the settings again.", place)


def _index(values: SelValues, keys: tuple[str, ...]) -> SelogicProgram:
    assignments: dict[str, list[Assignment]] = {}
    real, prefix = aliases(values), FREE_FORM_PREFIXES[keys[0][0]]
    incomplete, damage, position = "", None, _AUTOMATION_START if keys[0][0] == "A" else 0
    settings = values.export.settings
    if keys[0][0] == "A" and not any(key in settings.classes for key in keys):
        incomplete = (
            "event files hold no automation logic" if settings.from_event else "the export holds no automation logic"
        )
    for key in keys:
        section = values.export.section(key)
        if section is None or not section.whole:
            incomplete = (
                incomplete or f"the export {'holds only part of' if section else 'lacks'} the {class_title(key)}"
            )
        if section is None:
            continue
        damage = damage or next(iter(section.damaged.values()), None) or _lost_line(section, prefix)
        # A line that the user tries out belongs to the first block.
        overrides = values.overrides if key == keys[0] else {}
        for name, line in _lines(section, prefix, overrides):
            target, assigns, text = _split(line)
            position += 1
            if not (target or assigns):
                continue
            target = real.get(target, target)
            assignment = Assignment(position, text, section, name, line if name in overrides else None)
            if assigns and _is_target(target):
                assignments.setdefault(target, []).append(assignment)
            elif assigns and target.replace("_", "").isalnum() and "T" not in values.export.settings.classes:
                incomplete = incomplete or f"{name} assigns {target}, and the export lacks the aliases"
            elif assigns or target != "NA":
                damage = damage or malformed(assignment.setting, "assigns no variable").doubt
    single = {target: lines[0].text for target, lines in assignments.items() if len(lines) == 1}
    return SelogicProgram(assignments, len(single) < len(assignments), single, incomplete, damage)


def read_program(values: SelValues, automation: bool) -> SelogicProgram:
    keys = _AUTOMATION_BLOCKS if automation else (f"L{values.number}",)
    if any(name.startswith(("PROTSEL", "AUTO_", "AL", "AR")) for name in values.overrides):
        return _index(values, keys)
    return values.export.derived(keys, lambda: _index(values, keys))


def _reader(values: SelValues, variable: str) -> tuple[str, Setting] | None:
    """The word by which an equation reads a variable, timer or latch, and that equation. Trip logic comes first."""
    names = [variable, *(alias for alias, real in aliases(values).items() if real.startswith(variable))]
    word = re.compile(rf"\b(?:{variable}[A-Z]*|{'|'.join(map(re.escape, names))})\b(?! *:=)")
    readers = []
    for key in (f"S{values.number}", f"L{values.number}", "O", "G", *_AUTOMATION_BLOCKS):
        if section := values.export.section(key):
            for name, own in section.values.items():
                text = values.overrides.get(name, own).upper()
                if any(one in text for one in names) and (found := word.search(text.partition("#")[0])):
                    rank = 0 if _TRIP_EQUATION.fullmatch(name) else 1 if key[0] == "L" else 2
                    readers.append((rank, found[0], section, name))
    if not readers:
        return None
    _, bit, section, name = min(readers, key=lambda reader: reader[0])
    return bit, section.locate(name).overridden(values.overrides.get(name))


def missing_logic(values: SelValues, target: str, why: str) -> Doubt:
    """The doubt for a target whose logic is absent, such as `AST01IN`. It names the bit that is read, `AST01Q`."""
    variable = _INPUT_ENDING.sub("", target)
    bit, setting = _reader(values, variable) or (variable, None)
    remedy = EXPORT_EVERY_CLASS
    if values.export.settings.from_event:
        remedy = "Check a QuickSet export of the relay instead: it holds all the logic."
    if variable[1:3] != "MV":  # A math variable has no state to declare.
        remedy += f" Or, if {bit} keeps one state under load, declare it in relaylint.toml:{bits_entry(bit, False)}"
    return Doubt(Cause.UNKNOWN_LOGIC, f"{bit} cannot be followed: {why}", remedy, setting)
