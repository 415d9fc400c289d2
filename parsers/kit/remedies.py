"""Turns the features that a reader declares for its relay into remedies. The engine then tunes and proves each one."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change, Remedy, RemedyKind, RemedyTarget
from relaylint.model.settings import Parameter, Role, Setting, Unusable

_RESHAPINGS = {Role.TORQUE_ANGLE: RemedyKind.TORQUE_ANGLE, Role.LENS_ANGLE: RemedyKind.LENS}


class AreaAngle(NamedTuple):
    """A setting for the angle of one edge of a load area. Its value is `axis_deg + sign * half-angle`.

    For example, the lower edge of a reverse area that spans 180 ± 30 degrees has `axis_deg` 180 and `sign` -1, and is
    set to 150.
    """

    setting: Setting
    value_deg: float | None
    """None where the setting has no value yet."""
    step_deg: float = 0.0
    """A new half-angle is rounded up to this, if it is not 0."""
    axis_deg: float = 0.0
    sign: int = 1
    both_ways: bool = True
    """Whether the setting bounds both the forward and the reverse area, rather than only the one about `axis_deg`."""
    unit: str = "deg"
    to_deg: float = 1.0

    def widened(self, target: RemedyTarget) -> Iterator[Change]:
        """The change that makes the area cover the load's angle, if one is needed."""
        half_deg = target.load_angle_deg
        if self.value_deg is not None:
            is_wide_enough = self.sign * (self.value_deg - self.axis_deg) >= half_deg
            if is_wide_enough or not self._faces_failing_load(target):
                return
        if self.step_deg:
            half_deg = math.ceil(half_deg / self.step_deg) * self.step_deg
        value = (self.axis_deg + self.sign * half_deg) / self.to_deg
        yield Change(self.setting, f"{round(value, 4):g}", self.unit)

    def _faces_failing_load(self, target: RemedyTarget) -> bool:
        if self.both_ways:
            return True
        return target.reverse if self.axis_deg else target.forward


class LoadArea(NamedTuple):
    """Load encroachment or blinders that can supervise an element, whether or not they do so now."""

    forward: Parameter | None
    reverse: Parameter | None
    """Where the area begins in each direction. One setting may serve both."""
    angles: Sequence[AreaAngle | Change] = ()
    """The area's angles, in the relay's order. A `Change` among them fills in a setting that the export hides."""
    enabling: Sequence[Change] = ()
    """The changes that switch the area on, if it is off."""
    wiring: Sequence[Change] = ()
    """The changes that make the area block the element, if it does not yet."""
    kind: RemedyKind = RemedyKind.LOAD_ENCROACHMENT
    own_words: str = ""

    def remedy(self, target: RemedyTarget) -> Remedy:
        """Switches the area on, widens it and wires it. Its limit is tuned in each direction in which load trips."""
        changes = list(self.enabling)
        for angle in self.angles:
            if isinstance(angle, Change):
                changes.append(angle)
            else:
                changes += angle.widened(target)
        changes += self.wiring
        limits = []
        if self.forward and target.forward:
            limits.append(self.forward)
        if self.reverse and target.reverse and self.reverse not in limits:
            limits.append(self.reverse)
        return Remedy(self.kind, tuple(changes), tuple(limits), self.own_words)


class VoltageCheck(NamedTuple):
    """The undervoltage check or voltage reset that can keep switch-on-to-fault from tripping a live line."""

    level: Parameter | None
    """The voltage setting, whose `primary` is in volts from line to line. It is None if the relay's level is fixed."""
    enabling: Sequence[Change] = ()
    """The changes that put the check into effect, if it is not yet."""
    own_words: str = ""
    number_format: str = ".7g"
    keeps_lower_level: bool = False
    """Whether a level that is already below the target stays, rather than being raised to it."""
    kind: RemedyKind = RemedyKind.VOLTAGE_CHECK

    def remedy(self, target: RemedyTarget) -> Remedy | None:
        if target.sotf_voltage_pu is None:
            return None
        changes = list(self.enabling)
        target_v = target.sotf_voltage_pu * target.kv * 1000
        level = self.level
        if level and not (self.keeps_lower_level and level.primary <= target_v):
            changes.append(
                Change(level.setting, format(_rounded_down(level, target_v), self.number_format), level.unit)
            )
        if not changes:
            return None
        return Remedy(self.kind, tuple(changes), own_words=self.own_words)


def _rounded_down(level: Parameter, primary_v: float) -> float:
    """A primary voltage as a value for the setting: rounded down to its step, and kept within its range."""
    steps = math.floor(primary_v / level.to_primary / level.step + 1e-9)
    return min(max(steps * level.step, level.minimum), level.maximum)


Offer = Callable[[], Iterable[LoadArea | VoltageCheck | Remedy]]
"""Declares what a relay offers for one element. It is called only if the element fails, and may raise `Unusable`."""


def reshapings(parameters: Iterable[Parameter]) -> list[Remedy]:
    """A remedy for each of a zone's angles that can draw it away from load."""
    angles = [parameter for parameter in parameters if parameter.role in _RESHAPINGS]
    return [Remedy(_RESHAPINGS[angle.role], tuned=(angle,)) for angle in angles]


def derive(offers: Iterable[Offer], target: RemedyTarget) -> list[Remedy]:
    remedies = []
    for offer in offers:
        with suppress(Unusable):  # A remedy that rests on a damaged value could not be proven.
            remedies += _remedies_of(offer, target)
    return remedies


def _remedies_of(offer: Offer, target: RemedyTarget) -> list[Remedy]:
    remedies = []
    for feature in offer():
        remedy = feature if isinstance(feature, Remedy) else feature.remedy(target)
        if remedy:
            remedies.append(remedy)
    return remedies
