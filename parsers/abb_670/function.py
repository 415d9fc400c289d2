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
def _spellings(iec_name: str) -> tuple[str, ...]:
    """A setting's IEC name and its ANSI names, in upper case."""
    spellings = [iec_name.upper()]
    for pattern, ansi_start in _ANSI_NAMES:
        if re.match(pattern, iec_name):
            spellings.append(re.sub(pattern, ansi_start, iec_name, count=1).upper())
    return tuple(spellings)


def turn_deg(direction: str) -> int:
    """How far a characteristic is turned from its forward position."""
    return 180 if direction == REVERSE else 0


class AbbFunction(Values):
    export_again = EXPORT_AGAIN

    def __init__(self, export: AbbExport, block: FunctionBlock, group: int, adjustments: Adjustments) -> None:
        self.export = export
        self.block = block
        self.group = group
        self.adjustments = adjustments
        self.scope = block.scope
        self.label = f"{block.scope} ({block.title})" if block.title else block.scope
        self.consulted: list[Setting] = []
        """The choices and base values that were read."""

    def related(self, block: FunctionBlock) -> "AbbFunction":
        """Another function that serves this one. What is read from it is added to this one's `consulted`."""
        other = AbbFunction(self.export, block, self.group, self.adjustments)
        other.consulted = self.consulted
        return other

    def only(self, *types: str) -> "AbbFunction | None":
        """The relay's one function of these types. With several, the file does not tell which serves this one."""
        blocks = self.export.of_type(*types)
        return self.related(blocks[0]) if len(blocks) == 1 else None

    @property
    def switch_or_heading(self) -> Setting:
        """The place to cite for the whole function: its Operation setting, or else its first line."""
        return self.find("Operation") or Setting.absent(self.scope, self.export.source.path, self.block.line)

    def _entries(self, name: str) -> list[AbbEntry]:
        entries: list[AbbEntry] = []
        for spelling in _spellings(name):
            by_group = self.block.entries.get(spelling, {})
            entries += by_group.get(self.group, ())
            entries += by_group.get(EVERY_GROUP, ())
        return entries

    def exported(self, name: str) -> Setting:
        path = self.export.source.path
        entries = self._entries(name)
        if not entries:
            return Setting.absent(name, path, self.block.line, self.scope)
        first = entries[0]
        setting = Setting(first.name, first.text, path, first.line, scope=self.scope, origin=first.origin)
        for other in entries[1:]:
            if (other.text, other.unit) != (first.text, first.unit):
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
        """`On` in the IEC edition of the relay, and `Enabled` in the ANSI edition."""
        return "Enabled" if squashed(self.setting("Operation").text) in _ANSI_WORDS else "On"

    def is_stated_false(self, input_name: str) -> bool:
        """Whether the configuration states that one of the function's logic inputs is never set."""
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
        owner._checked_unit(name, _BASES[name].unit)
        base = owner.number(name, _BASES[name])
        self.consulted.append(base.setting)
        return base

    def _checked_unit(self, name: str, *known_units: str) -> str:
        """The unit that the file gives for a setting. Any but the known ones makes the setting unusable."""
        setting = self.setting(name)
        unit = self._entries(name)[0].unit
        if unit.upper().replace(" ", "") not in map(str.upper, known_units):
            listed = " and ".join(filter(None, known_units))
            raise self.invalid(setting, f"is in {unit[:20]!r}, where relaylint knows {listed}")
        return unit

    def ohms(self, name: str, role: Role = Role.OTHER, accepted: Range = OHMS) -> Parameter:
        self._checked_unit(name, "Ohm/p", "Ohm/l", "Ohm/ph", "Ohm", "")
        return self.number(name, accepted, role)

    def amperes(
        self, name: str, least_pct: float, most_pct: float, role: Role = Role.OTHER, share: float = 1
    ) -> Parameter:
        """A current, which XRIO gives in per cent of `IBase` and a header gives in amperes.

        The element picks up at `share` times the setting in each phase: 1/√3 for a setting from phase to phase.
        """
        one_pct_a = self.base("IBase").value / 100
        if self._checked_unit(name, "%IB", "A").startswith("%"):
            return self.number(name, Range("% of IBase", least_pct, most_pct, 1, "A"), role, one_pct_a * share)
        accepted = Range("A", round(least_pct * one_pct_a, 3), round(most_pct * one_pct_a, 3), one_pct_a, "A")
        return self.number(name, accepted, role, share)

    def volts(self, name: str) -> Parameter:
        """A voltage from 1 to 100 per cent of `UBase`. XRIO gives it in per cent, and a header in kilovolts."""
        one_pct_kv = self.base("UBase").value / 100
        if self._checked_unit(name, "%UB", "%VB", "kV").startswith("%"):
            return self.number(name, Range("% of UBase", 1, 100, 1, "V"), to_primary=one_pct_kv * 1000)
        accepted = Range("kV", round(one_pct_kv, 3), round(100 * one_pct_kv, 3), one_pct_kv, "V")
        return self.number(name, accepted, to_primary=1000)
