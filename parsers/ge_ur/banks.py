"""The CT and VT banks behind one source.

Each element measures a source, such as `SRC 1`. The source names its banks by a bit mask, in the order of the modules:
F1 is 1, F5 is 2, M1 is 4 and M5 is 8, so 5 is the sum of F1 and M1. If the mask cannot be matched with the file's
banks and those differ, the ratio in the facilities table picks one.
"""

import copy
import re
from functools import cached_property

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.power import ROOT3
from relaylint.model.questions import bit_question, value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Ratio
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit import ratios
from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from ..kit.values import Range
from .export import UrExport
from .functions import UrFunction, code_of
from .operands import operand_of, stated_state

SOURCES = tuple(f"SRC {number}" for number in range(1, 7))
CT, VT = "CT", "VT"
_CT_PRIMARY = Range("A", 1, 65000, 1)
_VT_RATIO = Range("", 1, 24000, 0.01)
_VT_SECONDARY = Range("V", 25, 240, 0.1)
# The slots that CT/VT modules fill, in order. An L90 has its second module in slot L.
_MODULE_SLOTS = ("FMU", "FLS")
# The two banks of each CT/VT module, by the letter that ends its type: `8L` has a CT bank and a VT bank.
_MODULE_BANKS = {**dict.fromkeys("ABFGLM", (CT, VT)), **dict.fromkeys("CDHJNR", (CT, CT)), "V": (VT, VT)}
_VOLTAGE_TOLERANCE = 0.1


class Bank(NamedTuple):
    ratio: Ratio
    secondary: float
    """Rated amperes, or nominal volts as the setting gives them."""
    settings: tuple[Setting, ...]
    to_line: float = 1.0
    """Turns a VT's nominal voltage into that from line to line."""

    @property
    def rated(self) -> float:
        """The primary amperes of a CT, or the primary volts of a VT from line to line."""
        return self.ratio.value * self.secondary * self.to_line


class LargerCt(NamedTuple):
    """The larger CT of a source that an operand switches between two."""

    bank: Bank
    switch: Setting
    is_alternate: bool


def _ct_bank(bank: UrFunction) -> Bank:
    primary = bank.number("PRIMARY", _CT_PRIMARY)
    secondary_a = 1 if bank.choice("SECONDARY", ("1 A", "5 A")) == "1 A" else 5
    ratio = Ratio(primary.value / secondary_a, primary.setting, primary.value)
    return Bank(ratio, secondary_a, (primary.setting, bank.setting("SECONDARY")))


def _vt_bank(bank: UrFunction) -> Bank:
    ratio = bank.number("RATIO", _VT_RATIO)
    secondary = bank.number("SECONDARY", _VT_SECONDARY)
    to_line = ROOT3 if bank.choice("CONNECTION", ("Wye", "Delta")) == "Wye" else 1.0
    settings = (ratio.setting, secondary.setting, bank.setting("CONNECTION"))
    return Bank(Ratio(ratio.value, ratio.setting), secondary.value, settings, to_line)


_READERS = {CT: _ct_bank, VT: _vt_bank}


def _bank_bits(export: UrExport, kind: str) -> list[int]:
    """The mask's bit for each bank of a kind, in order. Empty if the order code has a module that is not known."""
    modules = [part for part in export.order_code.upper().split("-")[3:] if re.fullmatch(r"[A-Z]8\w", part)]
    slots = "".join(module[0] for module in modules)
    is_in_order = any(known.startswith(slots) for known in _MODULE_SLOTS)
    if not is_in_order or any(module[2] not in _MODULE_BANKS for module in modules):
        return []
    kinds: list[str] = []
    for module in modules:
        kinds += _MODULE_BANKS[module[2]]
    return [1 << position for position, bank_kind in enumerate(kinds) if bank_kind == kind]


def is_same_voltage(first: float, second: float) -> bool:
    return abs(first / second - 1) <= _VOLTAGE_TOLERANCE


class Banks:
    """One source's CT and VT ratios. Each is read only when an element needs it."""

    def __init__(self, source: UrFunction, side_kv: float | None = None, all_sides_kv: tuple[float, ...] = ()) -> None:
        """The voltages are those of a transformer's windings: the one that this source measures, and all of them."""
        self._source = source
        self._side_kv = side_kv
        self._all_sides_kv = all_sides_kv
        self.used: dict[str, Bank] = {}
        self.larger_ct: LargerCt | None = None
        self.is_ratio_from_table = False
        self.assumptions: list[Assumption] = []
        self.doubts: list[Doubt] = []
        self.settings: list[Setting] = []

    @cached_property
    def _ct(self) -> Bank:
        return self._in_use(CT, ratios.CT, self._source.adjustments.ct_ratio)

    @cached_property
    def _vt(self) -> Bank:
        return self._in_use(VT, ratios.PT, self._source.adjustments.pt_ratio)

    def _instances(self, kind: str) -> list[UrFunction]:
        return self._source.ungrouped(f"PHASE_{kind}_X_").instances("PRIMARY", "RATIO", "SECONDARY")

    def mask(self, ending: str) -> int:
        setting = self._source.find(ending)
        if setting is None:
            return 0
        return code_of(setting.text) or 0

    def named(self, kind: str, ending: str = "") -> Bank | None:
        """The bank that the source's mask names, if that is certain. Summed CTs are scaled to the largest."""
        mask = self.mask(ending or f"PHASE_{kind}")
        bits = _bank_bits(self._source.export, kind)
        instances = self._instances(kind)
        is_whole = [bank.slot.instance for bank in instances] == list(range(1, len(bits) + 1))
        if not mask or not is_whole or mask & ~sum(bits):
            return None
        banks = [_READERS[kind](bank) for bank, bit in zip(instances, bits, strict=True) if mask & bit]
        return max(banks, key=lambda bank: bank.rated)

    def _in_use(self, kind: str, column: str, table_ratio: float | None) -> Bank:
        normal = self.named(kind)
        if normal is None:
            return self._by_ratio(kind, column, table_ratio)
        self.settings.append(self._source.setting(f"PHASE_{kind}"))
        return self._record(kind, self._normal_or_alternate(kind, normal))

    def _record(self, kind: str, bank: Bank) -> Bank:
        self.used[kind] = bank
        self.settings += bank.settings
        return bank

    def _normal_or_alternate(self, kind: str, normal: Bank) -> Bank:
        """An operand can switch the source to another bank, as for a transfer breaker."""
        switch = self._source.find(f"SWITCH_ALT_{kind}")
        if switch is None:
            return normal
        is_switched = stated_state(switch, self._source.adjustments)
        ending = f"ALT_PHASE_{kind}"
        if is_switched is False or not self.mask(ending):
            return normal
        alternate = self.named(kind, ending)
        if alternate is None:
            raise self._source.invalid(self._source.setting(ending), f"names no phase {kind} bank of this relay")
        self.settings += (switch, self._source.setting(ending))
        if is_switched:
            return alternate
        if (alternate.ratio.value, alternate.rated) == (normal.ratio.value, normal.rated):
            return normal
        if kind == CT and alternate.secondary == normal.secondary and not self._source.export.is_for_transformers:
            return self._smaller_ct(switch, normal, alternate)
        self.doubts.append(self._switching_doubt(kind, switch))
        return normal

    def _smaller_ct(self, switch: Setting, normal: Bank, alternate: Bank) -> Bank:
        """Every load limit is in proportion to the CT ratio, so the smaller CT gives the lowest of each."""
        smaller, larger = sorted((normal, alternate), key=lambda bank: bank.rated)
        self.larger_ct = LargerCt(larger, switch, is_alternate=larger is alternate)
        clause = (
            f"{operand_of(switch).label} switches the source between CTs of {smaller.ratio.value:g}:1 and "
            f"{larger.ratio.value:g}:1, and the smaller one is judged"
        )
        self.assumptions.append(Assumption(AssumptionKind.AGAINST_RELAY, clause))
        return smaller

    def with_ct(self, bank: Bank) -> "Banks":
        switched = copy.copy(self)
        switched._ct = bank
        return switched

    def _switching_doubt(self, kind: str, switch: Setting) -> Doubt:
        """Neither of two VTs is always the worse. Nor is either CT of a transformer, which must also trip in time."""
        operand = operand_of(switch)
        message = f"{operand.label} switches a source to a {kind} of another ratio, and relaylint judges only one"
        if operand.name in self._source.adjustments.either_bits:
            return Doubt(Cause.UNSUPPORTED_FUNCTION, message, REPLACE_WITH_ELEMENT_TABLE, switch)
        remedy = f"Say which state {operand.label} has in service."
        return Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, switch, (bit_question(operand.name),))

    def _by_ratio(self, kind: str, column: str, table_ratio: float | None) -> Bank:
        """For a source whose mask names no known bank: any bank if all are alike, or else the table's."""
        banks = [_READERS[kind](bank) for bank in self._instances(kind)]
        if not banks:
            message = f"the export holds no phase {kind} bank"
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, "Export the whole relay, with its system setup."))
        # Of banks with one ratio, the lowest rated CT gives the lowest pickups, and the highest VT the least credit.
        banks.sort(key=lambda bank: bank.secondary * bank.to_line, reverse=kind == VT)
        values = sorted({bank.ratio.value for bank in banks})
        if len(values) == 1:
            return self._record(kind, banks[0])
        listed = ", ".join(f"{value:g}:1" for value in values)
        if table_ratio is None:
            message = f"the phase {kind} banks differ ({listed}), and the table gives no `{column}` to choose one"
            remedy = f"Give the ratio of the protection's source as `{column}` in the facilities table."
            setting = banks[0].ratio.setting
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, setting, (value_question(column),)))
        self.is_ratio_from_table = True
        clause = f"the phase {kind} banks differ ({listed}), so the table's `{column}` is used"
        self.assumptions.append(Assumption(AssumptionKind.FROM_TABLE, clause))
        nearest = self._record(kind, min(banks, key=lambda bank: abs(bank.ratio.value - table_ratio)))
        return nearest._replace(ratio=nearest.ratio._replace(value=table_ratio))

    @property
    def _vt_ratio(self) -> float:
        """The VT's ratio as seen from the source's own winding. The VT may stand on the transformer's other side."""
        vt_kv = self.vt_kv
        if self._side_kv and not is_same_voltage(vt_kv, self._side_kv):
            for other_kv in self._all_sides_kv:
                if is_same_voltage(vt_kv, other_kv):
                    return self._vt.ratio.value * self._side_kv / other_kv
        return self._vt.ratio.value

    @property
    def vt_kv(self) -> float:
        return self._vt.rated / 1000

    @property
    def ohm_factor(self) -> float:
        """Turns secondary ohms into primary ohms."""
        return self._vt_ratio / self._ct.ratio.value

    @property
    def base_a(self) -> float:
        """One per unit of current, in primary amperes."""
        return self._ct.rated

    @property
    def base_v(self) -> float:
        """One per unit of voltage, in primary volts from line to line."""
        return self._vt_ratio * self._vt.secondary * self._vt.to_line

    @property
    def sequence_base_v(self) -> float:
        """As `base_v`, for an element that measures from phase to ground whatever the VTs' connection."""
        return self._vt_ratio * self._vt.secondary * ROOT3
