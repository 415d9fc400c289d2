"""How fast the relays of one transformer clear the through-faults of its mechanical damage curve.

Currents are fractions of the greatest through-fault, which is the same fraction at both sides.
"""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import chain

from relaylint.model.facility import Facility
from relaylint.model.figures import Withstand
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element
from relaylint.model.ruleset import Margin
from relaylint.model.words import figure

from ..common.derivation import time_formula
from ..common.windings import fault_splits
from .criteria import greatest_fault_a, mechanical_limit_s
from .fault_credit import FaultCredit
from .group import LoadabilityGroup
from .parameters import LoadabilityRuleset

_GRID_POINTS = 16
_REFINEMENTS = 20


class Clearing(NamedTuple):
    """A through-fault, and the time in which it is cleared."""

    fraction: float
    trip_s: float


class ThroughFaults:
    """Compares the clearing times of a transformer's relays with its mechanical limit (IEEE C57.109).

    The fastest relay clears a fault. But any setting group of another relay may be active, and a fault may divide in
    any way among a relay's breakers, so each other relay counts at its slowest.
    """

    FEEDING = "the high side feeds the fault, and each relay's forward direction is taken to be into the transformer"

    def __init__(
        self,
        data: Facility,
        ruleset: LoadabilityRuleset,
        relays: Sequence[Sequence[LoadabilityGroup]],
        trusts_guesses: bool = False,
    ) -> None:
        """Raises LacksData. `relays` holds the groups of each relay of the transformer."""
        self.data = data
        self.ruleset = ruleset
        self.relays = relays
        self.kv = data.kv or 1.0
        self.base_a, self._greatest_a = greatest_fault_a(data, self.kv)
        self._trusts_guesses = trusts_guesses
        self._credits_by_group: dict[LoadabilityGroup, list[FaultCredit]] = {}
        self._worst_by_credit: dict[FaultCredit, Clearing] = {}

    @property
    def doubted(self) -> list[str]:
        """The exports whose outputs earn no credit, as nobody has said which of them trip."""
        if self._trusts_guesses:
            return []
        paths = [judged.case.relay.path for judged in chain(*self.relays) if judged.group.guesses_trip_outputs]
        return list(dict.fromkeys(paths))

    def trusting(self) -> "ThroughFaults":
        """The same comparison, as if every output tripped."""
        return ThroughFaults(self.data, self.ruleset, self.relays, trusts_guesses=True)

    def greatest_a(self, kv: float | None) -> float:
        """The greatest through-fault in a winding of this voltage; by default, in the high side."""
        return self._greatest_a * self.kv / (kv or self.kv)

    def allowed_s(self, fraction: float) -> float:
        return mechanical_limit_s(fraction, 1.0, self.ruleset)

    def is_in_time(self, judged: LoadabilityGroup) -> bool:
        fraction, trip_s = self.worst(judged)
        return trip_s <= self.allowed_s(fraction) * (1 + 1e-6)

    def depends_on(self, judged: LoadabilityGroup, element: Element) -> bool:
        """Whether the group has other elements, and they would be too slow if this one did not trip."""
        others = [self._credits(relay) for relay in self._other_relays(judged)]
        credit = copy(self.credit(judged))
        credit.stages = [stage for stage in credit.stages if stage.element.key != element.key]
        return bool(credit.stages) and self._share_of_allowed_time(self._search_worst(credit, others)) > 1 + 1e-6

    def worst(self, judged: LoadabilityGroup) -> Clearing:
        """The fault that uses most of its allowed time while this group is active."""
        return self._worst_by_credit[self.credit(judged)]

    def credit(self, judged: LoadabilityGroup) -> FaultCredit:
        """What the group trips, with the fault divided among its breakers in the way that leaves the least room."""
        own_credits = self._credits([judged])
        for credit in own_credits:
            if credit not in self._worst_by_credit:
                others = [self._credits(relay) for relay in self._other_relays(judged)]
                self._worst_by_credit[credit] = self._search_worst(credit, others)
        return max(own_credits, key=lambda credit: self._share_of_allowed_time(self._worst_by_credit[credit]))

    def has_unknown_times(self, judged: LoadabilityGroup) -> bool:
        """Whether this group, or another relay, trips through an inverse curve whose formula is not known."""
        for credit in self._credits(chain([judged], *self._other_relays(judged))):
            for stage in credit.stages:
                if any(timing.curve.formula is None for timing in stage.trip.curves):
                    return True
        return False

    def _other_relays(self, judged: LoadabilityGroup) -> list[Sequence[LoadabilityGroup]]:
        return [relay for relay in self.relays if relay[0].case.id != judged.case.id]

    def _credits(self, judged_groups: Iterable[LoadabilityGroup]) -> list[FaultCredit]:
        """Each group's credit, for each way in which the fault can divide among its breakers."""
        found = []
        for judged in judged_groups:
            if judged not in self._credits_by_group:
                self._credits_by_group[judged] = [
                    FaultCredit(judged, self.data, shares, self._trusts_guesses) for shares in fault_splits(judged)
                ]
            found += self._credits_by_group[judged]
        return found

    def _share_of_allowed_time(self, clearing: Clearing) -> float:
        return clearing.trip_s / self.allowed_s(clearing.fraction)

    def _search_worst(self, own: FaultCredit, other_relays: list[list[FaultCredit]]) -> Clearing:
        """Tries a grid of faults, and those just outside each stage. Then it closes in on the worst by halving."""

        def worst_of(fractions: Iterable[float]) -> Clearing:
            clearings = (_clearing(fraction, own, other_relays) for fraction in fractions)
            return max(clearings, key=self._share_of_allowed_time)

        least = self.ruleset.thresholds.damage_from_fraction
        step = (1 - least) / _GRID_POINTS
        grid = [least + step * point for point in range(_GRID_POINTS)]
        edges = _just_outside_stages(chain([own], *other_relays))
        worst = worst_of([*grid, 1.0, *sorted(edge for edge in edges if least < edge < 1)])
        # Between those points, the share of the allowed time can peak only where one curve takes over from another.
        refinements = _REFINEMENTS if least < worst.fraction < 1 else 1
        for _ in range(refinements):
            step /= 2
            worst = worst_of((worst.fraction, max(worst.fraction - step, least), min(worst.fraction + step, 1.0)))
        return worst

    def summary(self, judged_groups: Sequence[LoadabilityGroup]) -> Withstand:
        """The damage curve at one relay's voltage, with the working for the fault that leaves the least room."""
        kv = judged_groups[0].known_kv or self.kv
        greatest_a, base_a = self.greatest_a(kv), self.base_a * self.kv / kv
        least, data = self.ruleset.thresholds.damage_from_fraction, self.data
        curve = tuple((fraction * greatest_a, self.allowed_s(fraction)) for fraction in (least, 1.0))
        steps = [
            f"self-cooled current = {data.base_mva:g} MVA / (√3 × {kv:g} kV) = {figure(base_a)} A",
            f"greatest through-fault = {figure(base_a)} A / ({data.impedance_pct:g}% + {data.source_pct:g}%) "
            f"= {figure(greatest_a)} A",
        ]
        clearings = [self.worst(judged) for judged in judged_groups if self.credit(judged).responsible(least)]
        if not clearings:
            steps.append("no element of this relay picks up at or below that, so the limit does not apply to it")
            return Withstand(kv, greatest_a, curve, tuple(steps))
        worst = max(clearings, key=self._share_of_allowed_time)
        fault_a, allowed_s = worst.fraction * greatest_a, self.allowed_s(worst.fraction)
        steps += [
            self.FEEDING,
            f"least room at {figure(fault_a)} A: allowed = {self.allowed_s(1.0):g} s × "
            f"({figure(greatest_a)} / {figure(fault_a)})² = {figure(allowed_s, 4)} s",
            self._fastest_element_step(worst, judged_groups),
        ]
        _, trip_s = worst
        return Withstand(kv, greatest_a, curve, tuple(steps), Margin(allowed_s, trip_s, "s"))

    def _fastest_element_step(self, clearing: Clearing, own_groups: Sequence[LoadabilityGroup]) -> str:
        """Names the element that clears a fault, and works out its time. On a tie, the relay's own is named."""
        fraction, trip_s = clearing
        for credit in self._credits(chain(own_groups, *self.relays)):
            judged, stage = credit.judged, credit.fastest_stage(fraction)
            if stage and trip_s < math.inf and credit.seconds(stage, fraction) == trip_s:
                formula = time_formula(judged, stage.trip, credit.current_a(stage.element, fraction))
                element = f"{stage.element.label} of {judged.case.relay.path}"
                return f"fastest there: {element}, which sees {credit.seen(stage.element, fraction)}; {formula}"
        return "no element is known to trip there"


def _clearing(fraction: float, own: FaultCredit, other_relays: list[list[FaultCredit]]) -> Clearing:
    times_s = [own.fastest_s(fraction)]
    for relay_credits in other_relays:
        times_s.append(max(credit.fastest_s(fraction) for credit in relay_credits))
    return Clearing(fraction, min(times_s))


def _just_outside_stages(fault_credits: Iterable[FaultCredit]) -> set[float]:
    """The faults that each stage just misses, where the clearing time can jump."""
    fractions = set()
    for credit in fault_credits:
        for stage in credit.stages:
            fractions |= {stage.low - 1e-10, stage.high + 1e-10}
    return fractions
