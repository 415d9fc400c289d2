"""Assessing a relay under a loadability ruleset: which rules run, and in which order."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.figures import Capability, Withstand
from relaylint.model.results import Assessment, Audit, Finding
from relaylint.model.ruleset import LacksData, Ruleset
from relaylint.model.standard import Case, OtherRelays, ReportTable
from relaylint.model.words import listed

from ..common import rules as common
from ..common.assessing import assessment, doubt_findings
from . import rules
from .capability import capability_of, lowest_limits
from .columns import LoadabilityRow
from .criteria import check_facility, scope_of
from .criteria.traits import asks_pilot_credit, capability_factor, is_transformer_protection
from .directions import lacking_reverse_data
from .explained import ExplainedGroup
from .group import LoadabilityGroup, LoadabilityYardstick
from .parameters import LoadabilityRuleset

_Relay = Sequence[LoadabilityGroup]

_GROUP_RULES: tuple[Callable[[LoadabilityGroup], Iterable[Finding]], ...] = (
    common.zone_overreach.check,
    rules.psb_outer_zone.check,
    common.out_of_step_trip.check,
    common.sotf_fault_detector.check,
    common.overcurrent_pickup.check,
    rules.transformer_overcurrent.check,
    rules.transformer_overload.check,
    rules.long_line_conditions.check,
    common.ratio_mismatch.check,
    common.voltage_mismatch.check,
    common.implausible_data.check,
    common.load_encroachment_angle.check,
    common.sotf_voltage_supervision.check,
    common.blocking_zone_on_load.check,
    common.output_on_load.check,
    common.off_angle_load.check,
    rules.overload_near_pickup.check,
    common.zone_coverage.check,
    common.zone_delay.check,
    common.pickup_above_fault.check,
    common.swing_coordination.check,
    common.relay_thermal_limit.check,
    common.ct_thermal_limit.check,
    common.thin_margin.check,
    common.trips_without_load.check,
    lacking_reverse_data,
    doubt_findings,
)


class Loadability(NamedTuple):
    parameters: LoadabilityRuleset

    @property
    def ruleset(self) -> Ruleset:
        own = self.parameters
        angles = listed(f"{angle:g}°" for angle in own.angles_deg)
        test = f"load at {own.voltage_pu:g} pu and {angles}, both directions"
        return Ruleset(
            own.name, own.title, test, own.thresholds.thin_margin_pct, own.severities, own.source, own.scope_kv
        )

    def why_not(self, facility: Facility) -> str:
        return f"a row of type `{facility.type}` comes under PRC-025" if facility.in_plant else ""

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        return check_facility(LoadabilityRow.of(facility), self.parameters)

    def depends_on_circuit(self, facility: Facility) -> bool:
        traits = (asks_pilot_credit, is_transformer_protection, capability_factor)
        row = LoadabilityRow.of(facility)
        return any(trait(row, self.parameters) for trait in traits)

    def report_tables(self, audit: Audit, today: date) -> Iterable[ReportTable]:
        from .lists import report_tables

        return report_tables(audit, self.parameters, today)

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        ruleset, row = self.parameters, LoadabilityRow.of(case.facility) if case.blank.facility else None
        scope = scope_of(row, ruleset) if row else None
        findings = list(rules.row_checks.check(row, scope, ruleset, case.today)) if row and scope else []
        yardstick = LoadabilityYardstick(case, ruleset)
        plain, others = _judged(yardstick), [_judged(LoadabilityYardstick(one, ruleset)) for one in circuit.cases]
        own, credit_findings = _with_pilot_credit(plain, others, circuit.unread)
        findings += credit_findings
        findings += [finding for judged in own for check in _GROUP_RULES for finding in check(judged)]
        findings += common.pilot_coordination.check(own, circuit)
        capability = withstand = None
        if own and capability_factor(yardstick.facility, ruleset):
            # Each relay counts as its own assessment has it, so that all of them state one figure.
            rests = ([other for other in (plain, *others) if other is not one] for one in others)
            credited = [_with_pilot_credit(*relay, circuit.unread)[0] for relay in zip(others, rests, strict=True)]
            capability, capability_findings = _capability(own, credited, circuit.unread)
            findings += capability_findings
        try:
            if own and is_transformer_protection(yardstick.facility, ruleset):
                withstand, damage_findings = _damage(own, others, circuit.unread)
                findings += damage_findings
        except LacksData as lack:
            yardstick.lacks.append(lack.doubt)
        return assessment(yardstick, own, findings)._replace(scope=scope, capability=capability, withstand=withstand)


def _judged(yardstick: LoadabilityYardstick) -> _Relay:
    return [ExplainedGroup(yardstick, number, group) for number, group in yardstick.case.groups.items()]


def _with_pilot_credit(own: _Relay, others: Sequence[_Relay], unread: int) -> tuple[_Relay, list[Finding]]:
    if not own or not asks_pilot_credit(own[0].facility, own[0].ruleset):
        return own, []
    permission, finding = rules.pilot_credit.check(own, others, unread)
    if permission:
        credited = [ExplainedGroup(one.yardstick, one.number, one.group, permission) for one in own]
        for one in credited:
            one.remote_ends = rules.pilot_credit.keying_groups(one, others)
        return credited, [finding]
    return own, [finding]


def _damage(own: _Relay, others: Sequence[_Relay], unread: int) -> tuple[Withstand | None, list[Finding]]:
    """Raises LacksData."""
    from .fault_credit import armed_trips
    from .through_faults import ThroughFaults

    requirements = (
        one.requirement(one.group.elements[trip.element].winding) for one in own for trip in armed_trips(one)
    )
    if not any(requirement and requirement.damage_curve for requirement in requirements):
        return None, []
    rows = [groups[0].facility for groups in (own, *others)]
    data = next((row for row in rows if row.base_mva and row.impedance_pct and row.source_pct is not None), rows[0])
    return rules.transformer_damage_curve.check(ThroughFaults(data, own[0].ruleset, (own, *others)), own, unread)


def _capability(own: _Relay, others: Sequence[_Relay], unread: int) -> tuple[Capability | None, list[Finding]]:
    """There is none where no element of the circuit trips on load."""
    facility, circuit = own[0].facility, [judged for groups in (own, *others) for judged in groups]
    kv, lowest = facility.side_kv, lowest_limits(circuit)
    if not (kv and lowest):
        return None, []
    capability = capability_of(circuit, lowest[0], kv, unread)
    return capability, [
        *rules.rating_above_capability.check(facility, own[0].ruleset, capability, kv),
        *rules.long_line_capability.check(own[0], circuit, capability, lowest),
    ]
