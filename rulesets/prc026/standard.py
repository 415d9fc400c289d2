"""Assessing a relay under PRC-026."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Assessment, Audit, Finding, doubt_finding
from relaylint.model.ruleset import LacksData, Ruleset, Scope
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case, OtherRelays, ReportTable
from relaylint.model.words import listed

from ..common.verdicts import rule_findings
from ..registry import StandardFamily
from . import pilot
from .columns import SwingRow
from .judged import TITLE, SwingGroup
from .swings import USUAL_ANGLE_DEG, System

NAME = "prc-026-2"


def system_of(facility: Facility) -> System:
    """Raises LacksData. A resistance that is not given is 0, as for the line; a reactance is never assumed."""
    row = SwingRow.of(facility)
    needed = (*row.side_kv_columns, "source_x_ohm", "line_x_ohm", "remote_source_x_ohm")
    if lacking := [f"`{column}`" for column in needed if getattr(row, column) is None]:
        remedy = "Give the impedances behind the relay, of the circuit and beyond it, with parallel paths removed."
        raise LacksData(Doubt(Cause.MISSING_DATA, f"{TITLE} needs {listed(lacking)}", remedy))
    source_ohm = complex(row.source_r_ohm or 0.0, row.source_x_ohm or 0.0)
    remote_ohm = complex(row.remote_source_r_ohm or 0.0, row.remote_source_x_ohm or 0.0)
    system = System(
        row.side_kv or 0.0, source_ohm, row.line_ohm or 0j, remote_ohm, row.swing_angle_deg or USUAL_ANGLE_DEG
    )
    if not system.total_ohm:
        raise LacksData(
            Doubt(Cause.MISSING_DATA, "the sources' and the line's impedances add up to 0", "Correct them.")
        )
    return system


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
            system = system_of(case.facility)
        except LacksData as lack:
            return result._replace(findings=(doubt_finding(case.facility.cited(lack.doubt), case.relay.path),))
        groups = [SwingGroup.of(case, number, system, self.margin_pct) for number in case.groups]
        result = result._replace(findings=(*_unknown_pilot_zones(case), *rule_findings(StandardFamily.PRC_026, groups)))
        if not case.adjustments.described:
            return result
        from .evidence import group_results

        return result._replace(groups=group_results(groups))


def _unknown_pilot_zones(case: Case) -> Iterator[Finding]:
    for name in pilot.unknown_names(SwingRow.of(case.facility).pilot_zones, case.groups.values()):
        message = f"`pilot_zones` names {name}, and the relay has no such zone that is on"
        doubt = Doubt(Cause.MISSING_DATA, message, "Correct it. `relaylint show` prints each element's key.")
        yield doubt_finding(case.facility.cited(doubt), case.relay.path)
