"""The settings of one function in one group, under their IEC or ANSI names, in per cent or in primary units."""

import re
from collections.abc import Sequence
from functools import cache

from relaylint.model.relay import Adjustments
from relaylint.model.settings import Parameter, Role, Setting

from ..kit import doubts
from ..kit.values import Range, Values, squashed
from .export import EVERY_GROUP, EXPORT_AGAIN, AbbEntry, AbbExport, FunctionBlock

FORWARD, REVERSE, BOTH_WAYS = DIRECTIONS = ("Forward", "Reverse", "Non-directional")
DELAY = Range("s", 0, 6000, 0.001)
OHMS = Range("ohm primary", 0.01, 10000, 0.01, "ohm")
OHMS_OR_ZERO = OHMS._replace(minimum=0)
_BASE_NUMBER = Range("", 1, 12, 1)
_BASES = {"IBase": Range("A", 1, 99999, 1, "A"), "UBase": Range("kV", 0.05, 2000, 0.01)}
_ANSI_WORDS = {"DISABLED": "Off", "ENABLED": "On"}
# A pattern for the start of an IEC name, and what the ANSI edition of the relay calls it.
_ANSI_NAMES = (
    (r"DirMode(\d)", r"DirModeSel\1"),
    (r"I(\d)>$", r"Pickup\1"),
    (r"k(\d|_OC)", r"TD\1"),
    (r"(IP>>|I>)$", "Pickup"),
    ("StValMult", "MultPU"),
    ("StartCurr", "PickupCurr"),
    ("RFPP", "RFltPP"),
    ("RLdFw$", "RLdFwd"),
    ("RLdRv$", "RLdRev"),
    ("ArgLd", "LdAngle"),
    ("Arg", "Ang"),
    ("IMinOp", "IMinPU"),
    ("IPh<", "IphPickup"),
    ("UPh<", "UVPickup"),
    ("UBase", "VBase"),
    ("OpModePE", "OpModePG"),
    ("OperationPE", "OperationPG"),
    ("LoadEncMode", "LoadEnchMode"),
)


@cache
def _spellings(name: str) -> tuple[str, ...]:
    others = (re.sub(iec, ansi, name, count=1) for iec, ansi in _ANSI_NAMES if re.match(iec, name))
    return tuple(one.upper() for one in (name, *others))


class AbbFunction(Values):
    export_again = EXPORT_AGAIN

    def __init__(self, export: AbbExport, block: FunctionBlock, group: int, adjustments: Adjustments) -> None:
        self.export, self.block, self.group, self.adjustments = export, block, group, adjustments
        self.scope = block.scope
        self.label = f"{block.scope} ({block.title})" if block.title else block.scope
        self.consulted: list[Setting] = []
        """The choices and base values that were read."""

    def related(self, block: FunctionBlock) -> "AbbFunction":
        other = AbbFunction(self.export, block, self.group, self.adjustments)
        other.consulted = self.consulted
        return other

    def only(self, *types: str) -> "AbbFunction | None":
        """The relay's one function of these types. With several, the file does not tell which serves this one."""
        blocks = self.export.of_type(*types)
        return self.related(blocks[0]) if len(blocks) == 1 else None

    @property
    def heading(self) -> Setting:
        return Setting.absent(self.scope, self.export.source.path, self.block.line)

    def _entries(self, name: str) -> list[AbbEntry]:
        held = (self.block.entries.get(spelling, {}) for spelling in _spellings(name))
        return [entry for by_group in held for group in (self.group, EVERY_GROUP) for entry in by_group.get(group, ())]

    def exported(self, name: str) -> Setting:
        path, entries = self.export.source.path, self._entries(name)
        if not entries:
            return Setting.absent(name, path, self.block.line, self.scope)
        first = entries[0]
        setting = Setting(first.name, first.text, path, first.line, scope=self.scope, origin=first.origin)
        if other := next((entry for entry in entries if (entry.text, entry.unit) != (first.text, first.unit)), None):
            raise doubts.contradicted(setting, other.line, EXPORT_AGAIN)
        return setting

    def word_in(self, text: str, options: Sequence[str]) -> str | None:
        return super().word_in(_ANSI_WORDS.get(squashed(text), text), options)

    def choice(self, name: str, options: Sequence[str], if_absent: str | None = None) -> str:
        self.consulted += self.present(name)
        return super().choice(name, options, if_absent)

    def is_on(self, name: str = "Operation", if_absent: str | None = None) -> bool:
        return self.choice(name, ("Off", "On"), if_absent) == "On"

    def word_for_on(self) -> str:
        """As this edition of the relay spells it."""
        return "Enabled" if squashed(self.setting("Operation").text) in _ANSI_WORDS else "On"

    def is_stated_false(self, input_name: str) -> bool:
        stated = self.adjustments.fixed_bits.get(f"{self.scope}.{input_name}")
        return stated is not None and not stated.state

    def base(self, name: str) -> Parameter:
        """`IBase` or `UBase`: the function's own in version 1 of the series, and later that of a `GBASVAL`."""
        owner = self
        if not self.find(name):
            number = self.number("GlobalBaseSel", _BASE_NUMBER)
            block = self.export.blocks.get(f"GBASVAL:{number.value:g}")
            if block is None:
                raise self.invalid(number.setting, "names base values that the file does not hold")
            self.consulted.append(number.setting)
            owner = self.related(block)
        owner._unit(name, _BASES[name].unit)
        base = owner.number(name, _BASES[name])
        self.consulted.append(base.setting)
        return base

    def _unit(self, name: str, *known: str) -> str:
        setting, unit = self.setting(name), self._entries(name)[0].unit
        if unit.upper().replace(" ", "") not in (one.upper() for one in known):
            raise self.invalid(
                setting, f"is in {unit[:20]!r}, where relaylint knows {' and '.join(filter(None, known))}"
            )
        return unit

    def ohms(self, name: str, role: Role = Role.OTHER, accepted: Range = OHMS) -> Parameter:
        self._unit(name, "Ohm/p", "Ohm/l", "Ohm/ph", "Ohm", "")
        return self.number(name, accepted, role)

    def amperes(
        self, name: str, least_pct: float, most_pct: float, role: Role = Role.OTHER, share: float = 1
    ) -> Parameter:
        """XRIO has per cent of `IBase`, and a header amperes. The element sees `share` of that in each phase."""
        one_pct_a = self.base("IBase").value / 100
        if self._unit(name, "%IB", "A").startswith("%"):
            return self.number(name, Range("% of IBase", least_pct, most_pct, 1, "A"), role, one_pct_a * share)
        accepted = Range("A", round(least_pct * one_pct_a, 3), round(most_pct * one_pct_a, 3), one_pct_a, "A")
        return self.number(name, accepted, role, share)

    def volts(self, name: str) -> Parameter:
        """From 1 to 100 per cent of `UBase`, which a header gives as that share of its kilovolts."""
        one_pct_kv = self.base("UBase").value / 100
        if self._unit(name, "%UB", "%VB", "kV").startswith("%"):
            return self.number(name, Range("% of UBase", 1, 100, 1, "V"), to_primary=one_pct_kv * 1000)
        accepted = Range("kV", round(one_pct_kv, 3), round(100 * one_pct_kv, 3), one_pct_kv, "V")
        return self.number(name, accepted, to_primary=1000)
