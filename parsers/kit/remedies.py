"""Remedies, derived from what a reader declares of its relay. The engine then tunes and proves each."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from relaylint.model.remedies import Change, Remedy, RemedyKind, RemedyTarget
from relaylint.model.settings import Parameter, Role, Setting, Unusable

_RESHAPINGS = {Role.TORQUE_ANGLE: RemedyKind.TORQUE_ANGLE, Role.LENS_ANGLE: RemedyKind.LENS}


class AreaAngle(NamedTuple):
    """A setting that bounds a load area's sector: it holds `axis_deg + sign * half-angle`."""

    setting: Setting
    value_deg: float | None
    """None where the setting has no value yet."""
    step_deg: float = 0.0
    """A new half-angle is rounded up to this, if it is not 0."""
    axis_deg: float = 0.0
    sign: int = 1
    both_ways: bool = True
    """False if it bounds only the sector about `axis_deg`."""
    unit: str = "deg"
    to_deg: float = 1.0

    def widened(self, target: RemedyTarget) -> Iterator[Change]:
        half_deg = target.load_angle_deg
        matters = self.both_ways or (target.reverse if self.axis_deg else target.forward)
        if self.value_deg is None or (matters and self.sign * (self.value_deg - self.axis_deg) < half_deg):
            half_deg = math.ceil(half_deg / self.step_deg) * self.step_deg if self.step_deg else half_deg
            yield Change(self.setting, f"{round((self.axis_deg + self.sign * half_deg) / self.to_deg, 4):g}", self.unit)


class LoadArea(NamedTuple):
    """Load encroachment or blinders that can supervise an element, whether or not they do so now."""

    forward: Parameter | None
    reverse: Parameter | None
    """Where the area begins in each direction. One setting may serve both."""
    angles: Sequence[AreaAngle | Change] = ()
    """In the relay's order. A `Change` among them fills in a setting that the export hides."""
    enabling: Sequence[Change] = ()
    """What switches it on, if it is off."""
    wiring: Sequence[Change] = ()
    """What makes it block the element, if it does not."""
    kind: RemedyKind = RemedyKind.LOAD_ENCROACHMENT
    own_words: str = ""

    def remedy(self, target: RemedyTarget) -> Remedy:
        sides = ((self.forward, target.forward), (self.reverse, target.reverse))
        limits = dict.fromkeys(limit for limit, fails in sides if limit and fails)
        widened = (new for one in self.angles for new in ([one] if isinstance(one, Change) else one.widened(target)))
        return Remedy(self.kind, (*self.enabling, *widened, *self.wiring), tuple(limits), self.own_words)


class VoltageCheck(NamedTuple):
    """The undervoltage check or voltage reset that can keep switch-on-to-fault from tripping a live line."""

    level: Parameter | None
    """Its `primary` is in volts from line to line. None where the level is fixed."""
    enabling: Sequence[Change] = ()
    """What puts it into effect, if it is not."""
    own_words: str = ""
    number_format: str = ".7g"
    keeps_lower_level: bool = False
    """Whether a level that is already below the target stays, rather than being raised to it."""

    def remedy(self, target: RemedyTarget) -> Remedy | None:
        if target.sotf_voltage_pu is None:
            return None
        changes, level, volts = list(self.enabling), self.level, target.sotf_voltage_pu * target.kv * 1000
        if level and not (self.keeps_lower_level and level.primary <= volts):
            value = math.floor(volts / level.to_primary / level.step + 1e-9) * level.step
            value = min(max(value, level.minimum), level.maximum)
            changes.append(Change(level.setting, format(value, self.number_format), level.unit))
        return Remedy(RemedyKind.VOLTAGE_CHECK, tuple(changes), own_words=self.own_words) if changes else None


Offer = Callable[[], Iterable[LoadArea | VoltageCheck | Remedy]]
"""Declares what a relay offers for one element. It is called only if the element fails, and may raise `Unusable`."""


def reshapings(parameters: Iterable[Parameter]) -> list[Remedy]:
    """A remedy for each of a zone's angles that can draw it away from load."""
    return [Remedy(_RESHAPINGS[one.role], tuned=(one,)) for one in parameters if one.role in _RESHAPINGS]


def derive(offers: Iterable[Offer], target: RemedyTarget) -> list[Remedy]:
    found: list[Remedy | None] = []
    for offer in offers:
        with suppress(Unusable):  # A remedy that rests on a damaged value could not be proven.
            found += [one if isinstance(one, Remedy) else one.remedy(target) for one in offer()]
    return [remedy for remedy in found if remedy]
