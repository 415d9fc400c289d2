"""From the file's units to primary ones."""

from functools import cached_property

from relaylint.model.relay import Ratio, Winding
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .values import Ohms, Section, number_in

_RATED_CURRENTS_A = (1, 5)
_RANGES = {"IPRIM": (1, 100_000), "INOM": (0.1, 10), "VPRIM-LL": (1, 1_500_000), "VNOM": (1, 1000)}
"""Of instrument transformers' ratings, in amperes and volts."""


class Ratios:
    """The file's own ratios, else those of the facilities table. Each is read only when an element needs it."""

    def __init__(self, device: Section) -> None:
        self._device = device
        self._ct: Ratio | None = None
        self._pt: Ratio | None = None
        self._pt_nominal_kv: float | None = None
        self.found_lacking = False
        self.settings: list[Setting] = []
        self.assumptions: list[str] = []

    def _stated(self, primary: str, secondary: str) -> tuple[float, float] | None:
        if len(present := self._device.present(primary, secondary)) < 2:
            return None
        self.settings += present
        return self._rating(primary), self._rating(secondary)

    def _rating(self, keyword: str) -> float:
        return self._device.number(keyword, *_RANGES[keyword])

    @cached_property
    def _ct_ratio(self) -> float | None:
        if stated := self._stated("IPRIM", "INOM"):
            self._ct = Ratio(stated[0] / stated[1], self._device.setting("IPRIM"), stated[0])
        return self._ct.value if self._ct else self._from_table("ct_ratio", self._device.adjustments.ct_ratio)

    @cached_property
    def _pt_ratio(self) -> float | None:
        if stated := self._stated("VPRIM-LL", "VNOM"):
            self._pt = Ratio(stated[0] / stated[1], self._device.setting("VPRIM-LL"))
            self._pt_nominal_kv = stated[0] / 1000
        return self._pt.value if self._pt else self._from_table("pt_ratio", self._device.adjustments.pt_ratio)

    def _from_table(self, column: str, ratio: float | None) -> float | None:
        if ratio:
            self.assumptions.append(f"the file has no such ratio, so the table's `{column}` of {ratio:g} is used")
        return ratio

    def _lacking(self, pt_too: bool) -> Unusable:
        self.found_lacking = True
        needed = (("ct_ratio", self._ct_ratio), *([("pt_ratio", self._pt_ratio)] if pt_too else []))
        columns = " and ".join(f"`{column}`" for column, ratio in needed if not ratio)
        message = f"the file holds secondary values, and neither it nor the facilities table gives {columns}"
        return Unusable(Doubt(Cause.MISSING_SETTING, message, f"Fill in {columns} in the relay's row of the table."))

    @cached_property
    def _rated_a(self) -> float | None:
        if self._device.find("INOM"):
            return self._rating("INOM")
        rating = self._device.find("RATING")
        # Some writers put the voltage in the place of the current.
        rated_a = number_in(rating, rating.text.split(",")[1].strip()) if rating and "," in rating.text else None
        return rated_a if rated_a in _RATED_CURRENTS_A else None

    def _rated_or_lowest_a(self) -> float:
        """The lowest rating gives the lowest pickups and the largest zones."""
        if self._rated_a is None:
            self.assumptions.append("the file gives no credible rated current, so it is taken as 1 A")
        return self._rated_a or min(_RATED_CURRENTS_A)

    def ohms(self, distance: Section) -> Ohms:
        self.settings += distance.present("IMPPRIM", "IMPCORR")
        if distance.truth("IMPPRIM", False):
            return Ohms("ohm primary", 1.0)
        if not (self._pt_ratio and self._ct_ratio):
            raise self._lacking(pt_too=True)
        if distance.truth("IMPCORR", False):
            self.assumptions.append("IMPCORR refers the impedances to a rated current of 1 A")
            return Ohms("ohm secondary at 1 A", self._pt_ratio / self._ct_ratio / self._rated_or_lowest_a())
        return Ohms("ohm secondary", self._pt_ratio / self._ct_ratio)

    def base_a(self) -> float:
        """The rated current in primary amperes."""
        if self._ct_ratio:
            return self._ct_ratio * self._rated_or_lowest_a()
        if self._device.find("IPRIM"):
            return self._rating("IPRIM")
        raise self._lacking(pt_too=False)

    @property
    def winding(self) -> Winding:
        return Winding("", self._ct, self._pt, None, self._pt_nominal_kv)
