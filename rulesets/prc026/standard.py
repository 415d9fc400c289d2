"""Assessing a relay under PRC-026."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.figures import GroupResult
from relaylint.model.results import Assessment, Audit, Finding, doubt_finding
from relaylint.model.ruleset import LacksData, Ruleset, Scope
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case, OtherRelays, ReportTable
from relaylint.model.words import listed

from . import pilot
from .columns import SwingRow
from .judged import TITLE, SwingGroup
from .rules import swing_block_gap, swing_overcurrent, swing_region
from .swings import USUAL_ANGLE_DEG, System

NAME = "prc-026-2"
_LOSS_OF_FIELD = re.compile(r"loss.of.(field|excitation)|under.?excitation", re.IGNORECASE)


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
        result, path = case.blank._replace(scope=Scope(True, "it is listed for stable swings")), case.relay.path
        try:
            system = system_of(case.facility)
        except LacksData as lack:
            return result._replace(findings=(doubt_finding(case.facility.cited(lack.doubt), path),))
        groups = [SwingGroup(case, number, group, system, self.margin_pct) for number, group in case.groups.items()]
        findings = list(_unknown_pilot_zones(case))
        for judged in groups:
            findings += [*swing_region.check(judged), *swing_overcurrent.check(judged), *swing_block_gap.check(judged)]
            findings += (*_loss_of_field(judged), *_unseen_scheme(judged))
            findings += [doubt_finding(one, path, (judged.number,)) for one in (*judged.group.doubts, *judged.doubts)]
        return result._replace(findings=tuple(findings), groups=_evidence(groups) if case.adjustments.described else ())


def _unknown_pilot_zones(case: Case) -> Iterator[Finding]:
    for name in pilot.unknown_names(SwingRow.of(case.facility).pilot_zones, case.groups.values()):
        message = f"`pilot_zones` names {name}, and the relay has no such zone that is on"
        doubt = Doubt(Cause.MISSING_DATA, message, "Correct it. `relaylint show` prints each element's key.")
        yield doubt_finding(case.facility.cited(doubt), case.relay.path)


def _unseen_scheme(judged: SwingGroup) -> Iterator[Finding]:
    """A zone that only its timer exempts is in doubt while a scheme may bypass the timer."""
    if SwingRow.of(judged.case.facility).pilot_zones or not (scheme := judged.group.unseen_scheme()):
        return
    group = pilot.with_pilot_paths(judged.group, pilot.candidates(judged.group))
    aided = SwingGroup(judged.case, judged.number, group, judged.system, 0.0)
    keys = [key for key in aided.zones if swing_region.fits(judged, key) and not swing_region.fits(aided, key)]
    if keys:
        message = (
            f"{scheme} is on, and the export does not show which zones it trips without delay; "
            f"a stable swing enters {listed(keys)}"
        )
        remedy = "Write the keys of the scheme's zones in the row's `pilot_zones`, or none."
        yield judged.undetermined(group.elements[keys[0]], Cause.MISSING_DATA, message, remedy)


def _loss_of_field(judged: SwingGroup) -> Iterator[Finding]:
    """The standard covers it, but it responds to no load, so the readers only name it."""
    case = judged.case
    if case.facility.type == "generator":
        described = case.relay.build(judged.number, case.adjustments._replace(described=True))
        for one in described.notes.excluded:
            if _LOSS_OF_FIELD.search(f"{one.label} {one.reason}"):
                message = f"{one.label} is on, and relaylint does not read its zones, which {TITLE} covers"
                remedy = "Enter them in an element table as reverse offset mho zones with their delays."
                doubt = Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, one.setting)
                yield doubt_finding(doubt, case.relay.path, (judged.number,))


def _evidence(groups: Sequence[SwingGroup]) -> tuple[GroupResult, ...]:
    """Groups whose elements are set alike and fare alike are shown once."""
    from .evidence import group_result

    results: dict[object, GroupResult] = {}
    for result in map(group_result, groups):
        facts = tuple(
            (one.element.key, one.reason, one.steps, *(parameter.primary for parameter in one.element.parameters))
            for one in result.elements
        )
        twin = results.get(facts)
        results[facts] = twin._replace(numbers=(*twin.numbers, *result.numbers)) if twin else result
    return tuple(results.values())
