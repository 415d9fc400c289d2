"""Collects a RIO file's zones and stages into its one group, and converts their values by the device's ratings."""

import re
from functools import cached_property, partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, Excluded, Ratio, Winding
from relaylint.model.settings import Parameter, Role, Setting

from ..kit.elements import timed_path
from ..kit.group import GroupBuilder
from ..kit.ratios import CT, PT, Ratios
from ..kit.remedies import Offer
from ..kit.values import Range
from .values import ANY_NUMBER, LARGEST, STEP, RioSection

GROUND = Exclusion(ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE, "it measures ground or unbalanced faults")
_RESPONDS_TO_LOAD = re.compile("DIST|ZONE|OVERCURRENT|OVERLOAD|SWING|OUT.?OF.?STEP|SOTF|SWITCH.?ON")
"""Parts of a block's name that show a function that load can operate."""
_RATED_CURRENTS_A = (1, 5)
_RATINGS = {"IPRIM": (1, 100_000), "INOM": (0.1, 10), "VPRIM-LL": (1, 1_500_000), "VNOM": (1, 1000)}
"""The ranges of instrument transformers' ratings, in amperes and volts."""


class OhmUnit(NamedTuple):
    """The unit of the file's impedances."""

    unit: str
    to_primary: float

    def parameter(self, setting: Setting, value: float, role: Role) -> Parameter:
        return Range(self.unit, STEP, LARGEST, STEP, "ohm").parameter(setting, value, role, self.to_primary)


class RioGroupBuilder(GroupBuilder):
    def __init__(self, device: RioSection) -> None:
        super().__init__(device.adjustments)
        self._device = device
        self._key_counts: dict[str, int] = {}
        read_ct = partial(self._ratio, "IPRIM", "INOM")
        read_pt = partial(self._ratio, "VPRIM-LL", "VNOM")
        self._ratios = Ratios(read_ct, read_pt, device.adjustments, self.assumptions.append)
        self.zones_lack_ratio = False
        self.rating_settings: list[Setting] = []

    def _rating(self, keyword: str) -> float:
        return self._device.amount(keyword, *_RATINGS[keyword])

    def _ratio(self, primary_keyword: str, secondary_keyword: str) -> Ratio | None:
        settings = self._device.present(primary_keyword, secondary_keyword)
        if len(settings) < 2:
            return None
        self.rating_settings += settings
        primary = self._rating(primary_keyword)
        primary_a = primary if primary_keyword == "IPRIM" else None
        return Ratio(primary / self._rating(secondary_keyword), settings[0], primary_a)

    @cached_property
    def _rated_a(self) -> float:
        """The rated secondary current. Failing one, 1 A counts: it gives the lowest pickups and largest zones."""
        if self._device.find("INOM"):
            return self._rating("INOM")
        rating = self._device.find("RATING")
        if rating and "," in rating.text:
            rated_a = self._device.checked(rating, rating.text.split(",")[1].strip(), ANY_NUMBER)
            if rated_a in _RATED_CURRENTS_A:  # Some writers put the voltage in the place of the current.
                return rated_a
        self.assumptions.append(
            Assumption(AssumptionKind.AGAINST_RELAY, "the file gives no credible rated current, so it is taken as 1 A")
        )
        return min(_RATED_CURRENTS_A)

    def ohms(self, distance: RioSection) -> OhmUnit:
        self.rating_settings += distance.present("IMPPRIM", "IMPCORR")
        if distance.switch("IMPPRIM", if_absent=False):
            return OhmUnit("ohm primary", 1.0)
        if not self._ratios.find(PT) or not self._ratios.find(CT):
            self.zones_lack_ratio = True
        to_primary = self._ratios.ohms()
        if distance.switch("IMPCORR", if_absent=False):
            self.assumptions.append(
                Assumption(AssumptionKind.MEANING, "IMPCORR refers the impedances to a rated current of 1 A")
            )
            return OhmUnit("ohm secondary at 1 A", to_primary / self._rated_a)
        return OhmUnit("ohm secondary", to_primary)

    def base_a(self) -> float:
        """The rated current in primary amperes."""
        if not self._ratios.find(CT) and self._device.find("IPRIM"):
            return self._rating("IPRIM")
        return self._ratios.need(CT) * self._rated_a

    def winding(self) -> Winding:
        winding = self._ratios.winding()
        return winding._replace(pt_nominal_kv=self._rating("VPRIM-LL") / 1000) if winding.pt else winding

    def new_key(self, name: str, qualifier: str = "") -> str:
        """A key that `--set` can address and that no earlier stage has: a second `Z1` becomes `Z1_LL` or `Z1_2`."""
        key = re.sub(r"[\s=.]+", "_", name.strip()).upper()
        if key in self._key_counts and qualifier:
            key = f"{key}_{qualifier}"
        count = self._key_counts.get(key, 0) + 1
        self._key_counts[key] = count
        return key if count == 1 else self.new_key(f"{key}_{count}")

    def is_active(self, section: RioSection) -> bool:
        self.settings += section.present("ACTIVE")
        return section.switch("ACTIVE", if_absent=True)

    def add_unknown_block(self, section: RioSection, bit: str, what: str) -> None:
        """Doubts a block that is not read. Only one that is not known to respond to load can be answered for."""
        doubt = section.unsupported(what).doubt
        if _RESPONDS_TO_LOAD.search(section.block.name):
            self.doubts.append(doubt)
        else:
            self.doubt_unknown_function(bit, doubt)

    def add_unknown_part(self, section: RioSection) -> None:
        """Doubts a block that stands inside a function that is read."""
        name = section.block.name
        self.add_unknown_block(section, f"{section.scope}.{name}", f"has a {name}, which relaylint does not know")

    def add_stage(
        self, section: RioSection, element: Element, timing: float | Curve | None, delay: Setting | None, *offers: Offer
    ) -> None:
        """Adds a zone or stage that trips after `timing`, or excludes it. A `timing` of None is an infinite delay."""
        if timing is None:
            self.excluded.append(
                Excluded(element.label, Exclusion(ExclusionKind.NEVER_TRIPS, "its delay is set to infinity"), delay)
            )
        elif not self.excuses(element.key, element.label, section.heading):
            self.add(element, timed_path(element.key, element.key, timing, delay), offers=offers)
