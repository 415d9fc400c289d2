"""Sources, and the CT and VT banks behind them.

Each element measures a source, such as `SRC 1`, and each source names its banks by a code. relaylint cannot tell which
bank a code means. If all banks have one ratio, that does not matter. If they differ, the ratio
in the facilities table picks the bank.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.power import ROOT3
from relaylint.model.relay import Ratio, Winding
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.ratios import CT, PT
from ..kit.values import Range
from .functions import UrFunction

SOURCES = tuple(f"SRC {number}" for number in range(1, 7))
_NO_BANK = "0"
_CT_PRIMARY = Range("A", 1, 65000, 1)
_VT_RATIO = Range("", 1, 24000, 0.01)
_VT_SECONDARY = Range("V", 25, 240, 0.1)


class _Bank(NamedTuple):
    ratio: Ratio
    secondary: float
    """Rated amperes, or nominal volts as the setting gives them."""
    settings: tuple[Setting, ...]
    to_line: float = 1.0
    """Turns a VT's nominal voltage into that from line to line."""


class _BankInUse(NamedTuple):
    ratio: float
    """The bank's ratio, or the facilities table's if the export's banks differ."""
    bank: _Bank


def _ct_bank(bank: UrFunction) -> _Bank:
    primary = bank.number("PRIMARY", _CT_PRIMARY)
    secondary_a = 1 if bank.choice("SECONDARY", ("1 A", "5 A")) == "1 A" else 5
    ratio = Ratio(primary.value / secondary_a, primary.setting, primary.value)
    return _Bank(ratio, secondary_a, (primary.setting, bank.setting("SECONDARY")))


def _vt_bank(bank: UrFunction) -> _Bank:
    ratio = bank.number("RATIO", _VT_RATIO)
    secondary = bank.number("SECONDARY", _VT_SECONDARY)
    to_line = ROOT3 if bank.choice("CONNECTION", ("Wye", "Delta")) == "Wye" else 1.0
    settings = (ratio.setting, secondary.setting, bank.setting("CONNECTION"))
    return _Bank(Ratio(ratio.value, ratio.setting), secondary.value, settings, to_line)


class Banks:
    """The CT and VT ratios of one group. Each is read only when an element needs it."""

    def __init__(self, settings: UrFunction) -> None:
        self._settings = settings
        self._used: dict[str, _Bank] = {}
        self._banks_differ = False
        self.assumptions: list[Assumption] = []

    @cached_property
    def _ct(self) -> _BankInUse:
        banks = [_ct_bank(bank) for bank in self._settings.ungrouped("PHASE_CT_X_").instances("PRIMARY", "SECONDARY")]
        # Of two banks with one ratio, the lower rating gives the lower pickups.
        banks.sort(key=lambda bank: bank.secondary)
        return self._bank_in_use("CT", banks, CT, self._settings.adjustments.ct_ratio)

    @cached_property
    def _vt(self) -> _BankInUse:
        banks = [_vt_bank(bank) for bank in self._settings.ungrouped("PHASE_VT_X_").instances("RATIO", "SECONDARY")]
        # Of two banks with one ratio, the higher voltage gives voltage checks the less credit.
        banks.sort(key=lambda bank: -bank.secondary * bank.to_line)
        return self._bank_in_use("VT", banks, PT, self._settings.adjustments.pt_ratio)

    def _bank_in_use(self, kind: str, banks: Sequence[_Bank], column: str, table_ratio: float | None) -> _BankInUse:
        if not banks:
            message = f"the export holds no phase {kind} bank"
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, "Export the whole relay, with its system setup."))
        ratios = sorted({bank.ratio.value for bank in banks})
        if len(ratios) == 1:
            self._used[kind] = banks[0]
            return _BankInUse(ratios[0], banks[0])
        listed = ", ".join(f"{ratio:g}:1" for ratio in ratios)
        if table_ratio is None:
            message = f"the phase {kind} banks differ ({listed}), and the table gives no `{column}` to choose one"
            remedy = f"Give the ratio of the protection's source as `{column}` in the facilities table."
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, banks[0].ratio.setting))
        self._banks_differ = True
        self._used[kind] = min(banks, key=lambda bank: abs(bank.ratio.value - table_ratio))
        self.assumptions.append(
            Assumption(
                AssumptionKind.FROM_TABLE,
                f"the phase {kind} banks differ ({listed}), so the table's `{column}` is used",
            )
        )
        return _BankInUse(table_ratio, self._used[kind])

    @property
    def ohm_factor(self) -> float:
        """Turns secondary ohms into primary ohms."""
        return self._vt.ratio / self._ct.ratio

    @property
    def base_a(self) -> float:
        """One per unit of current, in primary amperes."""
        ratio, bank = self._ct
        return ratio * bank.secondary

    @property
    def base_v(self) -> float:
        """One per unit of voltage, in primary volts from line to line."""
        ratio, bank = self._vt
        return ratio * bank.secondary * bank.to_line

    @property
    def sequence_base_v(self) -> float:
        """As `base_v`, for an element that measures from phase to ground whatever the VTs' connection."""
        ratio, bank = self._vt
        return ratio * bank.secondary * ROOT3

    @property
    def settings(self) -> tuple[Setting, ...]:
        """The settings of the banks that have been used."""
        settings: list[Setting] = []
        for bank in self._used.values():
            settings += bank.settings
        return tuple(settings)

    @property
    def winding(self) -> Winding:
        ct = self._used.get("CT")
        vt = self._used.get("VT")
        ct_ratio = ct.ratio if ct else None
        if vt is None:
            return Winding("", ct_ratio)
        return Winding("", ct_ratio, vt.ratio, pt_nominal_kv=self.base_v / 1000)

    def same_input(self, first: str, second: str, bank: str = "PHASE_CT") -> bool:
        """Whether two sources are known to measure the same currents, or with `PHASE_VT` the same voltages."""
        if first == second:
            return True
        first_code = self._bank_code(first, bank)
        return first_code == self._bank_code(second, bank) and first_code != _NO_BANK

    def _bank_code(self, source: str, bank: str) -> str:
        code = self._settings.ungrouped("SOURCE_X_", SOURCES.index(source) + 1).find(bank)
        return code.text if code else _NO_BANK

    def need_separate_rows(self, sources: Sequence[str], transformer: bool) -> bool:
        """Whether the sources may differ in ratio or voltage, so that each needs a row of the facilities table."""
        if not self._banks_differ and not transformer:
            return False
        return not all(self.same_input(sources[0], other) for other in sources)
