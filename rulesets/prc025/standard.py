"""Assessing a plant's relay under PRC-025: each of its sides at that side's test point."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.figures import GroupResult
from relaylint.model.results import Assessment, Audit, Finding
from relaylint.model.ruleset import Ruleset, Scope, Severity
from relaylint.model.standard import Case, OtherRelays, ReportTable

from ..common import rules as common
from ..common.assessing import assessment, doubt_findings
from ..common.judged import headroom
from .columns import PlantRow
from .group import PlantGroup, PlantYardstick
from .options import NAME, TITLE, contradictions
from .places import sides_of
from .rules import voltage_control

_GROUP_RULES: tuple[Callable[[PlantGroup], Iterable[Finding]], ...] = (
    common.zone_overreach.check,
    common.out_of_step_trip.check,
    common.sotf_fault_detector.check,
    common.overcurrent_pickup.check,
    voltage_control.check,
    common.ratio_mismatch.check,
    common.voltage_mismatch.check,
    common.load_encroachment_angle.check,
    common.sotf_voltage_supervision.check,
    common.blocking_zone_on_load.check,
    common.output_on_load.check,
    common.thin_margin.check,
    common.trips_without_load.check,
    doubt_findings,
)


class GeneratorLoadability(NamedTuple):
    margin_pct: float = 5.0

    @property
    def ruleset(self) -> Ruleset:
        return Ruleset(NAME, TITLE, "the plant's output at the test point of each relay's option", self.margin_pct, {})

    def why_not(self, facility: Facility) -> str:
        return "" if facility.in_plant else f"a row of type `{facility.type}` is no part of a plant or its tie line"

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        return [
            InputProblem(message, remedy, place.path, place.line)
            for column, message, remedy in contradictions(PlantRow.of(facility))
            for place in [facility.place_of(column)]
        ]

    def depends_on_circuit(self, facility: Facility) -> bool:
        return False

    def report_tables(self, audit: Audit, today: date) -> Iterator[ReportTable]:
        rows = [
            (
                *(relay.row.circuit, relay.row.station, relay.id, relay.row.type, PlantRow.of(relay.row).generation),
                *(requirement.criterion, point.voltage_pu * requirement.kv, point.angles_deg[0]),
                *(relay.required_a, relay.limit_a, str(relay.verdict)),
            )
            for relay in audit.relays
            if relay.applies and (requirement := relay.requirement) and (point := requirement.load_point)
        ]
        columns = ("Circuit", "Station", "Relay", "Type", "Generation", "Option", "Test kV", "Angle (deg)")
        note = "The option of each relay's element with the least margin."
        yield ReportTable(f"{TITLE} options", note, (*columns, "Required (A)", "Limit (A)", "Verdict"), rows)

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        row = PlantRow.of(case.facility)
        sides = [_side(PlantYardstick(case, side, self.margin_pct)) for side in sides_of(row, case.groups.values())]
        scope = Scope(True, f"the row's type is `{row.type}`")
        return min(sides, key=lambda one: headroom(one.limit) if one.limit else float("inf"))._replace(
            scope=Scope(False, "the table puts it out of scope") if row.in_scope is False else scope,
            findings=(*(finding for one in sides for finding in one.findings), *_unknown_names(case, row)),
            groups=tuple(group for one in sides for group in one.groups),
            may_trip_lower=any(one.may_trip_lower or not one.requirement for one in sides),
        )


def _side(yardstick: PlantYardstick) -> Assessment:
    groups = [PlantGroup(yardstick, number, group) for number, group in yardstick.case.groups.items()]
    findings = [_with_own_option(judged, one) for judged in groups for check in _GROUP_RULES for one in check(judged)]
    result, point = assessment(yardstick, groups, findings), yardstick.point
    requirement = yardstick.work_out("", point.nominal_kv) if point else None
    for judged in groups if point and requirement and result.limit else ():
        for key, limit in judged.trip_limits.items():
            element = judged.group.elements[key]
            if point and requirement and (limit, element.label) == (result.limit, result.limited_by):
                function = judged.function_of(element)
                requirement = replace(requirement, criterion=point.options[function], citation=point.citation(function))
    by_number = {judged.number: judged for judged in groups}
    own = tuple(_own_part(by_number[group.numbers[0]], group) for group in result.groups)
    return result._replace(requirement=requirement, groups=own, load_point=yardstick.load_point)


def _with_own_option(judged: PlantGroup, finding: Finding) -> Finding:
    """The shared rules cite all the options of a test point. A finding about one element needs only its own."""
    point, element = judged.yardstick.point, judged.group.elements.get(finding.element)
    if point is None or element is None or point.citation() not in finding.notes:
        return finding
    own = point.citation(judged.function_of(element))
    return finding._replace(notes=tuple(own if note == point.citation() else note for note in finding.notes))


def _own_part(judged: PlantGroup, result: GroupResult) -> GroupResult:
    """Without the elements of other sides, which have a result of their own."""
    yardstick, group, elements = judged.yardstick, judged.group, voltage_control.evidence(judged, result.elements)
    return result._replace(
        elements=tuple(one for one in elements if yardstick.is_here(group, one.element.winding)),
        requirements=tuple(one for one in result.requirements if yardstick.is_here(group, one[0])),
        windings=tuple(one for one in result.windings if yardstick.is_here(group, one.name)),
        assumptions=(*result.assumptions, *yardstick.assumptions),
    )


def _unknown_names(case: Case, row: PlantRow) -> Iterator[Finding]:
    keys = {key.upper() for group in case.groups.values() for key in group.elements}
    for name in row.overload_elements:
        if name.upper() not in keys or row.type != "generator":
            why = "the relay has no such element" if row.type == "generator" else "only a generator has that exclusion"
            message = f"`overload_elements` names {name}, but {why}"
            advice = ("correct or remove it; `relaylint show` prints each element's key",)
            yield Finding(
                "unused-configuration", Severity.WARNING, message, path=row.table, line=row.row, advice=advice
            )
