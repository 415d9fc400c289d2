"""Assessing a relay under PRC-026."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.figures import GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding, doubt_finding
from relaylint.model.ruleset import LacksData, Ruleset, Scope
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case, OtherRelays, ReportTable

from ..common.verdicts import rule_findings
from ..registry import StandardFamily
from . import pilot
from .columns import NAME, TITLE, SwingRow
from .judged import SwingGroup
from .swings import System
from .systems import require_relays_capacitor, systems_of


class StableSwings(NamedTuple):
    margin_pct: float = 5.0

    @property
    def ruleset(self) -> Ruleset:
        return Ruleset(NAME, TITLE, "stable power swings", self.margin_pct, {})

    def why_not(self, facility: Facility) -> str:
        return "" if SwingRow.of(facility).prc_026 else "the table does not list it for swings (`prc_026`)"

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        return ()

    def depends_on_circuit(self, facility: Facility) -> bool:
        return False

    def report_tables(self, audit: Audit, today: date) -> Iterable[ReportTable]:
        return ()

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        result = case.blank._replace(scope=Scope(True, "it is listed for stable swings"))
        try:
            systems = systems_of(case.facility)
            require_relays_capacitor(case.facility, case.groups.values())
        except LacksData as lack:
            return result._replace(findings=(doubt_finding(case.facility.cited(lack.doubt), case.relay.path),))
        groups = [SwingGroup.of(case, number, systems, self.margin_pct) for number in case.groups]
        result = result._replace(findings=(*_unknown_pilot_zones(case), *rule_findings(StandardFamily.PRC_026, groups)))
        if not case.adjustments.described:
            return result
        from .evidence import group_results

        return result._replace(groups=tuple(_with_capacitor_note(found, systems) for found in group_results(groups)))


def _with_capacitor_note(result: GroupResult, systems: Sequence[System]) -> GroupResult:
    if len(systems) == 1:
        return result
    states = " and ".join(system.capacitor_state for system in systems)
    note = Assumption(AssumptionKind.AGAINST_RELAY, f"the line is judged {states}, and the worse result counts")
    return result._replace(assumptions=(*result.assumptions, note))


def _unknown_pilot_zones(case: Case) -> Iterator[Finding]:
    for name in pilot.unknown_names(SwingRow.of(case.facility).pilot_zones, case.groups.values()):
        message = f"`pilot_zones` names {name}, and the relay has no such zone that is on"
        question = pilot.zones_question(case.groups.values())
        doubt = Doubt(
            Cause.MISSING_DATA,
            message,
            "Correct it. `relaylint show` prints each element's key.",
            questions=(question,),
        )
        yield doubt_finding(case.facility.cited(doubt), case.relay.path)
