"""Assessing a relay under a loadability ruleset."""

from collections.abc import Iterable, Sequence
from datetime import date

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.ruleset import Ruleset
from relaylint.model.standard import Case, OtherRelays, ReportTable
from relaylint.model.words import listed

from ..common.assessing import assessment
from ..common.verdicts import rule_findings
from ..registry import StandardFamily
from .columns import LoadabilityRow
from .criteria import check_facility
from .criteria.traits import asks_pilot_credit, capability_factor, is_transformer_protection
from .exhibits import exhibits_of
from .parameters import LoadabilityRuleset
from .relay import LoadabilityRelay


class Loadability(NamedTuple):
    parameters: LoadabilityRuleset

    @property
    def ruleset(self) -> Ruleset:
        own = self.parameters
        angles = listed(f"{angle:g}°" for angle in own.angles_deg)
        return Ruleset(
            name=own.name,
            title=own.title,
            test=f"load at {own.voltage_pu:g} pu and {angles}, both directions",
            margin_pct=own.thresholds.thin_margin_pct,
            severities=own.severities,
            source=own.source,
            scope_kv=own.scope_kv,
            voltage_tolerance_pct=own.thresholds.voltage_tolerance_pct,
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
        relay = LoadabilityRelay(case, circuit, self.parameters)
        findings = rule_findings(StandardFamily.PRC_023, relay.groups, relay)
        if case.facility.transformer:
            from .transformer_questions import with_low_side_question, with_tertiary_doubts

            findings = with_tertiary_doubts(findings, relay.groups)
            findings = with_low_side_question(findings, case.facility, self.parameters)
        withstand, _ = relay.damage
        result = assessment(relay.yardstick, relay.groups, findings)
        exhibits = exhibits_of(relay.capability, withstand)
        if case.adjustments.described:
            from .duties import unmet_duties

            duties = unmet_duties(relay.row, self.parameters, result.findings, case.today)
            exhibits = exhibits._replace(unmet_duties=tuple(duties))
        return result._replace(scope=relay.scope, capability=relay.capability, exhibits=exhibits)
