"""Puts a relay's assessment together from its groups, for a standard that tests at a load point."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple

from relaylint.model.figures import Limit
from relaylint.model.questions import value_question
from relaylint.model.relay import Element
from relaylint.model.results import Assessment, Finding, doubt_finding
from relaylint.model.ruleset import LoadPoint
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case
from relaylint.model.words import listed

from .judged import JudgedGroup, JudgedT, Yardstick, headroom


class LimitingElement(NamedTuple, Generic[JudgedT]):
    judged: JudgedT
    element: Element
    limit: Limit


def limiting_element(groups: Sequence[JudgedT]) -> LimitingElement[JudgedT] | None:
    """The tripping element with the least margin in any group. None if load trips nothing."""
    candidates = []
    for judged in groups:
        for key, limit in judged.trip_limits.items():
            candidates.append(LimitingElement(judged, judged.group.elements[key], limit))
    return min(candidates, key=lambda candidate: headroom(candidate.limit), default=None)


def assessment(yardstick: Yardstick, groups: Sequence[JudgedGroup], findings: Iterable[Finding]) -> Assessment:
    """The assessment with these findings, the limit of least margin, what the row lacks, and any evidence wanted."""
    case, conditions = yardstick.case, yardstick.conditions
    result = _with_least_margin(case.blank, groups)
    if any(map(_compares_each_phase, groups)):
        from .phases import one_for_all_phases

        findings = one_for_all_phases(findings, groups, case)
    lacks = [doubt_finding(case.facility.cited(doubt), case.relay.path) for doubt in _lacks(yardstick)]
    result = result._replace(
        load_point=LoadPoint(conditions.voltage_pu, conditions.angles_deg),
        findings=(*findings, *lacks),
        may_trip_lower=not all(judged.is_read_whole for judged in groups),
    )
    if not case.adjustments.described:
        return result
    from .load_evidence import group_results

    return result._replace(groups=group_results(groups))


def _with_least_margin(blank: Assessment, groups: Sequence[JudgedGroup]) -> Assessment:
    if limiting := limiting_element(groups):
        judged, element, limit = limiting
        return blank._replace(
            limit=limit if judged.has_limits else None,
            limited_by=element.label,
            requirement=judged.requirement(element.winding),
        )
    if not groups:
        return blank
    first_winding = next(iter(groups[0].group.windings), "")
    return blank._replace(requirement=groups[0].requirement(first_winding))


def _compares_each_phase(judged: JudgedGroup) -> bool:
    return any(element.phase_threshold for element in judged.group.elements.values())


def _lacks(yardstick: Yardstick) -> Iterator[Doubt]:
    case = yardstick.case
    row = case.facility
    if case.blank.facility and not row.side_kv:
        absent = [column for column in row.side_kv_columns if not getattr(row, column)]
        message = f"the row gives no {listed((f'`{column}`' for column in absent), 'or')}"
        why = "The voltage decides whether the standard applies, and at which current each zone trips."
        questions = tuple(value_question(column, why, suggested=_kv_in_export(case, column)) for column in absent)
        yield Doubt(Cause.MISSING_DATA, message, "Fill it in, in the facilities table.", questions=questions)
    yield from yardstick.lacks


def _kv_in_export(case: Case, column: str) -> str | None:
    """The voltage that a line relay's PT is made for, as a suggestion for its `kv`."""
    if column != "kv" or case.facility.type != "line":
        return None
    for group in case.groups.values():
        for winding in group.windings.values():
            if winding.pt_nominal_kv:
                return f"{winding.pt_nominal_kv:.3g}"
    return None
