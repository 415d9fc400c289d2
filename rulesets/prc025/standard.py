"""Assessing a plant's relay under PRC-025: each of its sides at that side's test point."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from relaylint.model.errors import InputProblem
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.facility import Facility
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding
from relaylint.model.ruleset import Requirement, Ruleset, Scope, Severity
from relaylint.model.standard import Case, Cell, OtherRelays, ReportTable

from ..common.assessing import assessment, limiting_element
from ..common.judged import headroom
from ..common.verdicts import rule_findings
from ..registry import StandardFamily
from .columns import NAME, TITLE, PlantRow
from .empty_cells import with_other_answers
from .group import PlantGroup, PlantYardstick
from .options import NOT_THE_LOW_SIDE, Place, contradictions
from .places import sides_of
from .plausible import low_output_warnings
from .rules import voltage_control

_ON_CLOSING = Exclusion(
    ExclusionKind.OUTSIDE_TEST, f"it trips only on closing, and Table 1 of {TITLE} lists no switch-on-to-fault"
)
_OPTION_COLUMNS = (
    *("Circuit", "Station", "Relay", "Type", "Generation"),
    *("Option", "Test kV", "Angle (deg)", "Required (A)", "Limit (A)", "Verdict"),
)


class GeneratorLoadability(NamedTuple):
    margin_pct: float = 5.0

    @property
    def ruleset(self) -> Ruleset:
        return Ruleset(NAME, TITLE, "the plant's output at the test point of each relay's option", self.margin_pct, {})

    def why_not(self, facility: Facility) -> str:
        return "" if facility.in_plant else f"a row of type `{facility.type}` is no part of a plant or its tie line"

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        problems = []
        for column, message, remedy in contradictions(PlantRow.of(facility)):
            place = facility.place_of(column)
            problems.append(InputProblem(message, remedy, place.path, place.line))
        return problems

    def depends_on_circuit(self, facility: Facility) -> bool:
        return False

    def report_tables(self, audit: Audit, today: date) -> Iterator[ReportTable]:
        note = "The option of each relay's element with the least margin."
        yield ReportTable(f"{TITLE} options", note, _OPTION_COLUMNS, list(_option_rows(audit)))

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        return with_other_answers(case, self._assess_sides)

    def _assess_sides(self, case: Case) -> Assessment:
        row = PlantRow.of(case.facility)
        covered = [side for side in sides_of(row, case.groups.values()) if side.place is not Place.AUXILIARY_LOW_SIDE]
        if not covered:
            return case.blank._replace(scope=Scope(False, NOT_THE_LOW_SIDE))
        sides = [_side(PlantYardstick(case, side, self.margin_pct)) for side in covered]
        findings: list[Finding] = []
        groups: list[GroupResult] = []
        for side in sides:
            findings += side.findings
            groups += side.groups
        tightest = min(sides, key=lambda side: headroom(side.limit) if side.limit else math.inf)
        return tightest._replace(
            scope=_scope(row),
            findings=(*findings, *_unknown_names(case, row), *low_output_warnings(row)),
            groups=tuple(groups),
            may_trip_lower=any(side.may_trip_lower or not side.requirement for side in sides),
        )


def _scope(row: PlantRow) -> Scope:
    if row.in_scope is False:
        return Scope(False, "the table puts it out of scope")
    return Scope(True, f"the row's type is `{row.type}`")


def _option_rows(audit: Audit) -> Iterator[tuple[Cell, ...]]:
    for relay in audit.relays:
        requirement = relay.requirement
        if not (relay.applies and requirement and requirement.load_point):
            continue
        row, point = PlantRow.of(relay.row), requirement.load_point
        named = (row.circuit, row.station, relay.id, row.type, row.generation)
        tested = (requirement.criterion, point.voltage_pu * requirement.kv, point.angles_deg[0])
        yield (*named, *tested, relay.required_a, relay.limit_a, str(relay.verdict))


def _side(yardstick: PlantYardstick) -> Assessment:
    groups = {number: PlantGroup(yardstick, number, group) for number, group in yardstick.case.groups.items()}
    judged_groups = list(groups.values())
    result = assessment(yardstick, judged_groups, rule_findings(StandardFamily.PRC_025, judged_groups))
    return result._replace(
        requirement=_requirement(yardstick, judged_groups),
        groups=tuple(_own_part(groups[evidence.numbers[0]], evidence) for evidence in result.groups),
        load_point=yardstick.load_point,
    )


def _requirement(yardstick: PlantYardstick, groups: Sequence[PlantGroup]) -> Requirement | None:
    """What a side must carry, under the option of its element with the least margin."""
    point = yardstick.point
    if point is None:
        return None
    requirement = yardstick.work_out("", point.nominal_kv)
    limiting = limiting_element(groups)
    if requirement is None or limiting is None:
        return requirement
    function = limiting.judged.function_of(limiting.element)
    return replace(requirement, criterion=point.options[function], citation=point.citation(function))


def _own_part(judged: PlantGroup, result: GroupResult) -> GroupResult:
    """A group's evidence without the elements of other sides, which have evidence of their own."""

    def is_shown(winding: str) -> bool:
        return judged.yardstick.is_shown_here(judged.group, winding)

    elements = voltage_control.evidence(judged, list(_with_closing_left_out(judged, result.elements)))
    return result._replace(
        elements=tuple(evidence for evidence in elements if is_shown(evidence.element.winding)),
        requirements=tuple(
            (name, required) for name, required in result.requirements if judged.yardstick.is_here(judged.group, name)
        ),
        windings=tuple(winding for winding in result.windings if is_shown(winding.name)),
        assumptions=(*result.assumptions, *judged.yardstick.assumptions),
    )


def _with_closing_left_out(judged: PlantGroup, results: Sequence[ElementResult]) -> Iterator[ElementResult]:
    only_on_closing = judged.tripping_only_on_closing()
    for result in results:
        if result.element.key in only_on_closing:
            result = result._replace(reason=str(_ON_CLOSING), exclusions=(_ON_CLOSING,))
        yield result


def _unknown_names(case: Case, row: PlantRow) -> Iterator[Finding]:
    keys: set[str] = set()
    for group in case.groups.values():
        keys.update(map(str.upper, group.elements))
    is_generator = row.type == "generator"
    why = "the relay has no such element" if is_generator else "only a generator has that exclusion"
    for name in row.overload_elements:
        if name.upper() not in keys or not is_generator:
            yield Finding(
                "unused-configuration",
                Severity.WARNING,
                f"`overload_elements` names {name}, but {why}",
                path=row.table,
                line=row.row,
                advice=("correct or remove it; `relaylint show` prints each element's key",),
            )
