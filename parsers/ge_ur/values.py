"""Typed access to the settings of one function in one setting group."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from relaylint.model.settings import Cause, Doubt, Parameter, Role, Setting, Unusable

from .export import LABEL_PREFIX, SAVE_AGAIN, Export, name_and_scope

DISABLED, ENABLED = SWITCH = ("Disabled", "Enabled")
_CODED = re.compile(r"(\d{1,10})\s*\((.*)\)")
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+))\s*(.*)")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2},\d{3}")
_SPELLINGS = {"ohm secondary": ("ohms", "ohm", "ω"), "deg": ("deg", "degrees", "°"), "": (":1",)}


class Range(NamedTuple):
    """The values that the relay accepts for a kind of setting."""

    unit: str
    minimum: float
    maximum: float
    step: float
    primary_unit: str = ""


PICKUP = Range("pu", 0, 30, 0.001, "A")
VOLTAGE = Range("pu", 0, 3, 0.001, "V")
TIMER = Range("s", 0, 65.535, 0.001)


def display(setting: Setting) -> str:
    """The words of `code (words)`, which may hold parentheses of their own."""
    coded = _CODED.fullmatch(setting.text)
    return " ".join((coded[2] if coded else setting.text).split())


def _squashed(text: str) -> str:
    return re.sub(r"[\s_-]", "", text).upper()


def invalid(setting: Setting, expected: str) -> Unusable:
    message = f"{setting.key} is {setting.text!r}, where {expected} is expected"
    return Unusable(Doubt(Cause.INVALID_SETTING, message, f"Correct the value. {SAVE_AGAIN}", setting))


class Function(NamedTuple):
    """The settings whose labels share a prefix, such as those of one zone."""

    export: Export
    overrides: Mapping[str, str]
    group: int
    prefix: str = ""
    instance: int = 1

    def sibling(self, prefix: str, instance: int = 1) -> "Function":
        return self._replace(prefix=prefix, instance=instance)

    def common(self, prefix: str, instance: int = 1) -> "Function":
        """A function that stands outside the setting groups."""
        return self._replace(prefix=prefix, instance=instance, group=1)

    def instances(self, *endings: str) -> Iterator["Function"]:
        """One for each instance that any of these settings has, so that a lost row is noticed."""
        numbers = {place[1] for ending in endings for place in self.export.rows.get(self.prefix + ending, ())}
        return (self._replace(instance=number) for number in sorted(numbers))

    def find(self, ending: str, item: int = 1) -> Setting | None:
        label, place = self.prefix + ending, (self.group, self.instance, item)
        places = self.export.rows.get(label, {})
        if (row := places.get(place)) is None:
            return None
        name, scope = name_and_scope(label, place, places)
        setting = Setting(name, row.text, self.export.source.path, row.line, scope=scope)
        for key in addresses(name, scope):
            if key in self.overrides:
                return setting._replace(text=self.overrides[key].strip())
        if row.contradicted_at:
            message = f"{setting.key} is given another value at line {row.contradicted_at}"
            raise Unusable(Doubt(Cause.INVALID_SETTING, message, SAVE_AGAIN, setting))
        return setting

    def setting(self, ending: str, item: int = 1) -> Setting:
        if setting := self.find(ending, item):
            return setting
        name, scope = name_and_scope(self.prefix + ending, (self.group, self.instance, item), {})
        missing = Setting(name, "", self.export.source.path, None, scope=scope)
        raise Unusable(Doubt(Cause.MISSING_SETTING, f"{missing.key} is not in the export", SAVE_AGAIN, missing))

    def number(self, ending: str, accepted: Range, role: Role = Role.OTHER, to_primary: float = 1.0) -> Parameter:
        setting = self.setting(ending)
        unit, minimum, maximum, step, primary_unit = accepted
        quantity = _QUANTITY.fullmatch(setting.text)
        if quantity and not _THOUSANDS_OR_DECIMALS.fullmatch(quantity[1]):
            value = float(quantity[1].replace(",", "."))
            if minimum <= value <= maximum and quantity[2].lower() in ("", unit.lower(), *_SPELLINGS.get(unit, ())):
                return Parameter(setting, value, unit, role, to_primary, primary_unit, step, minimum, maximum)
        raise invalid(setting, f"a number from {minimum:g} to {maximum:g} {unit}".strip())

    def choice(self, ending: str, options: Sequence[str]) -> str:
        """One of the options, which are in the order of their codes. Its first word or its code may stand for it."""
        setting = self.setting(ending)
        words = _squashed(display(setting))
        named = [option for option in options if words in (_squashed(option), option.split()[0].upper())]
        if len(named) == 1:
            return named[0]
        if re.fullmatch(r"[0-9]{1,2}", setting.text) and int(setting.text) < len(options):
            return options[int(setting.text)]
        raise invalid(setting, f"one of {', '.join(options)}")

    def is_on(self, ending: str = "FUNCTION") -> bool:
        on = self.choice(ending, SWITCH) == ENABLED
        setting = self.setting(ending)
        if (coded := _CODED.fullmatch(setting.text)) and int(coded[1]) != on:
            raise invalid(setting, "0 (Disabled) or 1 (Enabled)")
        return on


def addresses(name: str, scope: str) -> tuple[str, ...]:
    """The names by which `--set` reaches a setting, the most particular first."""
    return (f"{scope}.{name}", name, LABEL_PREFIX + name) if scope else (name, LABEL_PREFIX + name)
