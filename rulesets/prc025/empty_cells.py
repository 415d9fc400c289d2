"""A row that leaves `end` or `side` empty is tried with the other answer too, and asked if that changes the verdict."""

from collections.abc import Callable, Sequence

from relaylint.model.power import ROOT3
from relaylint.model.results import Assessment, Finding, doubt_finding
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case

from .asking import cell_question
from .columns import PlantRow
from .places import has_one_input

Assess = Callable[[Case], Assessment]

_LEAST_CARRIED_SHARE = 0.5
"""An element that would trip under this share of the plant's rating cannot be in service at that place."""


def with_other_answers(case: Case, assess: Assess) -> Assessment:
    result = assess(case)
    row = PlantRow.of(case.facility)
    if result.requirement is None:
        return result
    if row.may_face_the_plant:
        return _with_other_end(case, result, assess(_with_cell(case, "end", "system")))
    if row.type == "step-up" and "side" not in row.values and has_one_input(case):
        return _with_other_side(case, result, assess)
    return result


def _with_cell(case: Case, column: str, value: str) -> Case:
    """A trial of the case with one cell filled in. Nothing that was judged for the real row is used again."""
    row = case.facility.with_value(column, value, case.facility.place_of(column))
    trial = case.as_trial()._replace(blank=case.blank._replace(facility=row), facility=row, recent=None)
    if row.side_kv == case.facility.side_kv:
        return trial
    trial = trial._replace(adjustments=trial.adjustments._replace(kv=row.side_kv))
    return trial._replace(groups={number: trial.built(number) for number in case.groups})


def _obstacles(assessment: Assessment) -> list[Finding]:
    """The findings that keep a relay from passing."""
    return [finding for finding in assessment.findings if finding.is_violation or finding.undetermined]


def _identity(finding: Finding) -> tuple[str, str, tuple[int, ...]]:
    return finding.rule, finding.element or finding.message, finding.groups


def _only_in(assessment: Assessment, other: Assessment) -> list[Finding]:
    shared = set(map(_identity, _obstacles(other)))
    return [finding for finding in _obstacles(assessment) if _identity(finding) not in shared]


def _with_other_end(case: Case, at_plant: Assessment, at_system: Assessment) -> Assessment:
    """A failure at the plant end stands, and asks for `end` if the other end is free of it."""
    question = cell_question("end")
    only_at_plant = set(map(_identity, _only_in(at_plant, at_system)))
    findings = []
    for finding in at_plant.findings:
        if _identity(finding) in only_at_plant:
            note = "`end` is empty, so the relay is taken to look towards the system"
            finding = finding._replace(notes=(*finding.notes, note), questions=(*finding.questions, question))
        findings.append(finding)
    remedy = "Write plant in `end` if the relay's forward direction is towards the system, or else system."
    doubts = _doubts(case, _only_in(at_system, at_plant), "end", "looks towards the plant", remedy)
    return _with_doubts(at_plant._replace(findings=tuple(findings)), doubts)


def _with_other_side(case: Case, on_high_side: Assessment, assess: Assess) -> Assessment:
    """The low side carries many times the current, so a relay that is set for it passes easily on the high side."""
    if any(finding.is_violation for finding in on_high_side.findings):
        return on_high_side
    row = PlantRow.of(case.facility)
    remedy = "Write high or low in `side`."
    if row.generator_kv is None:
        message = "`side` is empty, and the row lacks the step-up's voltages by which to tell the relay's side"
        doubt = Doubt(Cause.MISSING_DATA, message, remedy, questions=(cell_question("side"),))
        return _with_doubts(on_high_side, [doubt_finding(row.cited(doubt), case.relay.path)])
    rated_a = 1000 * (row.generation_mva or 0.0) / (ROOT3 * row.generator_kv)
    on_low_side = assess(_with_cell(case, "side", "low"))
    failures = [
        finding
        for finding in on_low_side.findings
        if finding.is_violation and (finding.limit_a or 0.0) >= _LEAST_CARRIED_SHARE * rated_a
    ]
    return _with_doubts(on_high_side, _doubts(case, failures, "side", "is on the step-up's low side", remedy))


def _doubts(case: Case, obstacles: Sequence[Finding], column: str, otherwise: str, remedy: str) -> list[Finding]:
    """A doubt for each finding that holds only if the relay is as `otherwise` says."""
    findings = []
    for obstacle in obstacles:
        message = f"`{column}` is empty, and if the relay {otherwise}, {obstacle.message}"
        doubt = Doubt(Cause.MISSING_DATA, message, remedy, obstacle.setting, (cell_question(column),))
        findings.append(doubt_finding(case.facility.cited(doubt), case.relay.path, obstacle.groups))
    return findings


def _with_doubts(result: Assessment, doubts: Sequence[Finding]) -> Assessment:
    if not doubts:
        return result
    return result._replace(findings=(*result.findings, *doubts), may_trip_lower=True)
