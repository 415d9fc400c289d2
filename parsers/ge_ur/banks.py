"""Sources, and the CT and VT banks behind them.

A source's code is a mask of module positions, and which bank stands at each is not established.
So the export's ratio is used where all banks have the same, and otherwise the facilities table's ratio picks the bank.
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
    """The facilities table's, where the export's banks differ."""
    bank: _Bank


def _ct_bank(bank: UrFunction) -> _Bank:
    primary = bank.number("PRIMARY", _CT_PRIMARY)
    secondary_a = 1 if bank.choice("SECONDARY", ("1 A", "5 A")) == "1 A" else 5
    ratio = Ratio(primary.value / secondary_a, primary.setting, primary.value)
    return _Bank(ratio, secondary_a, (primary.setting, bank.setting("SECONDARY")))


def _vt_bank(bank: UrFunction) -> _Bank:
    ratio, secondary = bank.number("RATIO", _VT_RATIO), bank.number("SECONDARY", _VT_SECONDARY)
    to_line = ROOT3 if bank.choice("CONNECTION", ("Wye", "Delta")) == "Wye" else 1.0
    settings = (ratio.setting, secondary.setting, bank.setting("CONNECTION"))
    return _Bank(Ratio(ratio.value, ratio.setting), secondary.value, settings, to_line)


class Banks:
    """The ratios of one build. Each is read only when an element needs it."""

    def __init__(self, settings: UrFunction) -> None:
        self._settings = settings
        self._used: dict[str, _Bank] = {}
        self._differ = False
        self.assumptions: list[Assumption] = []

    @cached_property
    def _ct(self) -> _BankInUse:
        banks = [_ct_bank(bank) for bank in self._settings.ungrouped("PHASE_CT_X_").instances("PRIMARY", "SECONDARY")]
        # Of two banks with one ratio, the lower rating gives the lower pickups.
        return self._bank_in_use(
            "CT", sorted(banks, key=lambda bank: bank.secondary), CT, self._settings.adjustments.ct_ratio
        )

    @cached_property
    def _vt(self) -> _BankInUse:
        banks = [_vt_bank(bank) for bank in self._settings.ungrouped("PHASE_VT_X_").instances("RATIO", "SECONDARY")]
        # Of two banks with one ratio, the higher voltage gives voltage checks the less credit.
        banks.sort(key=lambda bank: -bank.secondary * bank.to_line)
        return self._bank_in_use("VT", banks, PT, self._settings.adjustments.pt_ratio)

    def _bank_in_use(self, kind: str, banks: Sequence[_Bank], column: str, stated: float | None) -> _BankInUse:
        if not banks:
            message = f"the export holds no phase {kind} bank"
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, "Export the whole relay, with its system setup."))
        ratios = sorted({bank.ratio.value for bank in banks})
        if len(ratios) == 1:
            self._used[kind] = banks[0]
            return _BankInUse(ratios[0], banks[0])
        listed = ", ".join(f"{ratio:g}:1" for ratio in ratios)
        if stated is None:
            message = f"the phase {kind} banks differ ({listed}), and the table gives no `{column}` to choose one"
            remedy = f"Give the ratio of the protection's source as `{column}` in the facilities table."
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, banks[0].ratio.setting))
        self._differ = True
        self._used[kind] = min(banks, key=lambda bank: abs(bank.ratio.value - stated))
        self.assumptions.append(
            Assumption(
                AssumptionKind.FROM_TABLE,
                f"the phase {kind} banks differ ({listed}), so the table's `{column}` is used",
            )
        )
        return _BankInUse(stated, self._used[kind])

    @property
    def ohm_factor(self) -> float:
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
        return tuple(setting for bank in self._used.values() for setting in bank.settings)

    @property
    def winding(self) -> Winding:
        ct, vt = self._used.get("CT"), self._used.get("VT")
        return Winding("", ct.ratio if ct else None, vt.ratio if vt else None, None, self.base_v / 1000 if vt else None)

    def same_input(self, first: str, second: str, bank: str = "PHASE_CT") -> bool:
        """Whether two sources are known to measure the same currents, or with `PHASE_VT` the same voltages."""
        if first == second:
            return True
        sources = (self._settings.ungrouped("SOURCE_X_", SOURCES.index(name) + 1) for name in (first, second))
        codes = {code.text if (code := source.find(bank)) else "0" for source in sources}
        return len(codes) == 1 and codes != {"0"}

    def need_separate_rows(self, sources: Sequence[str], transformer: bool) -> bool:
        """Whether the sources may differ in ratio or voltage, so that each needs a row of the facilities table."""
        return (self._differ or transformer) and not all(self.same_input(sources[0], other) for other in sources)
