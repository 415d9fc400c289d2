"""One function of a UR relay, such as a zone: its settings in one group, and what is built from them."""

import re
from collections.abc import Sequence

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments, Element, TripPath
from relaylint.model.settings import Setting, Stated

from ..kit import doubts
from ..kit.remedies import Offer
from ..kit.values import Range, Values, squashed
from .export import LABEL_PREFIX, SAVE_AGAIN, Slot, UrExport, find_value, name_and_scope

DISABLED, ENABLED = SWITCH = ("Disabled", "Enabled")
PICKUP = Range("pu", 0, 30, 0.001, "A")
VOLTAGE = Range("pu", 0, 3, 0.001, "V")
TIMER = Range("s", 0, 65.535, 0.001)
_CODED = re.compile(r"(\d{1,10})\s*\((.*)\)")
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+))\s*(.*)")
# `1,200` may be 1200 or 1.2, so it is refused.
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2},\d{3}")
_UNIT_SPELLINGS = {"ohm secondary": ("ohms", "ohm", "ω"), "deg": ("deg", "degrees", "°"), "": (":1",)}


class UrFunctionModel(NamedTuple):
    """An enabled function's elements before its BLOCK setting is applied, and the operand by which it trips."""

    elements: tuple[Element, ...]
    path: TripPath
    settings: tuple[Setting, ...] = ()
    offers: tuple[Offer, ...] = ()


def display(text: str) -> str:
    """The words of a value such as `1 (Quad)`. They may hold parentheses of their own."""
    coded = _CODED.fullmatch(text)
    return " ".join((coded[2] if coded else text).split())


def code_of(text: str) -> int | None:
    """The number of a value such as `1 (Quad)`, or of one that is only a number."""
    found = _CODED.fullmatch(text) or re.fullmatch(r"([0-9]{1,10})", text)
    return int(found[1]) if found else None


def override_keys(name: str, scope: str) -> tuple[str, ...]:
    """The names by which `--set` reaches a setting, the most specific first."""
    return (f"{scope}.{name}", name, LABEL_PREFIX + name) if scope else (name, LABEL_PREFIX + name)


class UrFunction(Values):
    """The settings whose labels share a prefix. Each is asked for by the rest of its label, such as `REACH`."""

    export_again = SAVE_AGAIN

    def __init__(self, export: UrExport, adjustments: Adjustments, slot: Slot, prefix: str = "") -> None:
        self.export = export
        self.adjustments = adjustments
        self.slot = slot
        self.prefix = prefix

    def sibling(self, prefix: str, instance: int = 1) -> "UrFunction":
        """Another function of the same setting group."""
        return UrFunction(self.export, self.adjustments, Slot(self.slot.group, instance), prefix)

    def ungrouped(self, prefix: str, instance: int = 1) -> "UrFunction":
        """A function that stands outside the setting groups, and is saved with the first."""
        return UrFunction(self.export, self.adjustments, Slot(1, instance), prefix)

    def item(self, number: int) -> "UrFunction":
        """The same function, for one item of a setting that has several, such as the BLOCK of phase B."""
        return UrFunction(self.export, self.adjustments, self.slot._replace(item=number), self.prefix)

    def instances(self, *endings: str) -> list["UrFunction"]:
        """Every instance of the function, such as each zone. Name two settings, and the loss of one row is noticed."""
        numbers: set[int] = set()
        for ending in endings:
            numbers.update(slot.instance for slot in self.export.rows.get(self.prefix + ending, ()))
        return [self.sibling(self.prefix, number) for number in sorted(numbers)]

    def exported(self, name: str) -> Setting:
        rows = self.export.rows.get(self.prefix + name, {})
        row = rows.get(self.slot)
        name, scope = name_and_scope(self.prefix + name, self.slot, rows if row else {})
        if row is None:
            return Setting.absent(name, self.export.source.path, scope=scope)
        setting = Setting(name, row.text, self.export.source.path, row.line, scope=scope, origin=Stated(find_value))
        if row.contradicted_at:
            raise doubts.contradicted(setting, row.contradicted_at, SAVE_AGAIN)
        return setting

    def override(self, setting: Setting) -> str | None:
        overrides = self.adjustments.overrides
        for key in override_keys(setting.name, setting.scope):
            if key in overrides:
                return overrides[key]
        return None

    def number_in(self, text: str, accepted: Range) -> float | None:
        quantity = _QUANTITY.fullmatch(text)
        if not quantity or _THOUSANDS_OR_DECIMALS.fullmatch(quantity[1]):
            return None
        units = ("", accepted.unit.lower(), *_UNIT_SPELLINGS.get(accepted.unit, ()))
        if quantity[2].lower() not in units:
            return None
        return float(quantity[1].replace(",", "."))

    def word_in(self, text: str, options: Sequence[str]) -> str | None:
        """`options` are in the order of their codes. An option's first word or its code may stand for it."""
        words = squashed(display(text))
        named = [option for option in options if words in (squashed(option), option.split()[0].upper())]
        if len(named) == 1:
            return named[0]
        if re.fullmatch(r"[0-9]{1,2}", text) and int(text) < len(options):
            return options[int(text)]
        return None

    def is_on(self, ending: str = "FUNCTION") -> bool:
        """Whether a switch is Enabled. Its code must agree with its word, so `1 (Disabled)` is refused."""
        is_enabled = self.choice(ending, SWITCH) == ENABLED
        setting = self.setting(ending)
        coded = _CODED.fullmatch(setting.text)
        if coded and int(coded[1]) != int(is_enabled):
            raise self.invalid(setting, "is neither 0 (Disabled) nor 1 (Enabled)")
        return is_enabled
