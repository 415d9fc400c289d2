"""A whole relay under a loadability ruleset, and the rules that need more than one of its groups.

The registry names the functions at the end. They import a rule only where the row calls for it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from relaylint.model.figures import Capability, Withstand
from relaylint.model.results import Finding
from relaylint.model.ruleset import LacksData
from relaylint.model.standard import Case, OtherRelays

from .criteria import scope_of
from .criteria.traits import asks_pilot_credit, capability_factor, is_transformer_protection
from .explained import ExplainedGroup
from .group import LoadabilityGroup, LoadabilityYardstick
from .parameters import LoadabilityRuleset
from .rules import row_checks

if TYPE_CHECKING:
    from .capability import ElementLimit

Groups = Sequence[LoadabilityGroup]
"""The setting groups of one relay."""


class LoadabilityRelay:
    def __init__(self, case: Case, circuit: OtherRelays, ruleset: LoadabilityRuleset) -> None:
        self.circuit = circuit
        self.ruleset = ruleset
        self.yardstick = LoadabilityYardstick.of(case, ruleset)
        self.row = self.yardstick.facility
        self.scope = scope_of(self.row, ruleset) if case.blank.facility else None
        self._without_credit = _judged(self.yardstick)
        self._others = [_judged(LoadabilityYardstick.of(other, ruleset)) for other in circuit.cases]
        self.groups, self.credit_findings = _with_pilot_credit(self._without_credit, self._others, circuit.unread)

    @cached_property
    def circuit_groups(self) -> Groups:
        """The groups of all the circuit's relays, each with its own pilot credit, so that all state one capability."""
        groups = list(self.groups)
        for other in self._others:
            rest = [relay for relay in (self._without_credit, *self._others) if relay is not other]
            groups += _with_pilot_credit(other, rest, self.circuit.unread)[0]
        return groups

    @cached_property
    def lowest_limits(self) -> Sequence[ElementLimit]:
        """The elements that set the circuit's capability. Empty where the criterion asks for none."""
        if not (self.groups and capability_factor(self.row, self.ruleset)):
            return ()
        from .capability import lowest_limits

        return lowest_limits(self.circuit_groups)

    @cached_property
    def capability(self) -> Capability | None:
        kv = self.row.side_kv
        if not (kv and self.lowest_limits):
            return None
        from .capability import capability_of

        return capability_of(self.circuit_groups, self.lowest_limits[0], kv, self.circuit.unread)

    @cached_property
    def damage(self) -> tuple[Withstand | None, list[Finding]]:
        """A transformer's withstand against its protection, and the findings where that is too slow."""
        if not (self.groups and is_transformer_protection(self.row, self.ruleset) and self._has_damage_curve()):
            return None, []
        from .rules import transformer_damage_curve
        from .through_faults import ThroughFaults

        relays = (self.groups, *self._others)
        rows = [groups[0].facility for groups in relays]
        with_impedances = [row for row in rows if row.base_mva and row.impedance_pct and row.source_pct is not None]
        try:
            faults = ThroughFaults((with_impedances or rows)[0], self.ruleset, relays)
            return transformer_damage_curve.check(faults, self.groups, self.circuit.unread)
        except LacksData as lack:
            self.yardstick.lacks.append(lack.doubt)
            return None, []

    def _has_damage_curve(self) -> bool:
        from .fault_credit import armed_trips

        for judged in self.groups:
            for trip in armed_trips(judged):
                requirement = judged.requirement(judged.group.elements[trip.element].winding)
                if requirement and requirement.damage_curve:
                    return True
        return False


def _judged(yardstick: LoadabilityYardstick) -> Groups:
    return [ExplainedGroup.of(yardstick, number, group) for number, group in yardstick.case.groups.items()]


def _with_pilot_credit(own: Groups, others: Sequence[Groups], unread: int) -> tuple[Groups, list[Finding]]:
    """A relay's groups with the remote end's permission, if the row asks for that credit and it holds."""
    if not own or not asks_pilot_credit(own[0].facility, own[0].ruleset):
        return own, []
    from .rules import pilot_credit

    permission, finding = pilot_credit.check(own, others, unread)
    if not permission:
        return own, [finding]
    credited = [ExplainedGroup.of(judged.yardstick, judged.number, judged.group, permission) for judged in own]
    for judged in credited:
        judged.remote_ends = pilot_credit.keying_groups(judged, others)
    return credited, [finding]


def check_row(relay: LoadabilityRelay) -> Iterable[Finding]:
    if relay.scope is None:
        return ()
    return row_checks.check(relay.row, relay.scope, relay.ruleset, relay.yardstick.case.today)


def check_credit(relay: LoadabilityRelay) -> Iterable[Finding]:
    return relay.credit_findings


def check_rating(relay: LoadabilityRelay) -> Iterable[Finding]:
    if relay.capability is None:
        return ()
    from .rules import rating_above_capability

    return rating_above_capability.check(relay.row, relay.ruleset, relay.capability, relay.row.side_kv or 0.0)


def state_capability(relay: LoadabilityRelay) -> Iterable[Finding]:
    if relay.capability is None:
        return ()
    from .rules import long_line_capability

    return long_line_capability.check(relay.groups[0], relay.circuit_groups, relay.capability, relay.lowest_limits)


def check_withstand(relay: LoadabilityRelay) -> Iterable[Finding]:
    return relay.damage[1]
