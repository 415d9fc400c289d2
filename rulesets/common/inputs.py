"""The first stage of an audit: a relay's settings are compared with its row, outside every standard."""

import heapq
from collections.abc import Sequence

from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group
from relaylint.model.results import Assessment, Finding
from relaylint.model.standard import Case

from ..registry import POSITION, StandardFamily, Subject, checks


class InputGroup(NamedTuple):
    """One setting group beside its row, as the rules about inputs read it."""

    case: Case
    number: int
    group: Group
    voltage_tolerance_pct: float

    @property
    def facility(self) -> Facility:
        return self.case.facility


def input_findings(case: Case, voltage_tolerance_pct: float) -> list[Finding]:
    findings: list[Finding] = []
    for number, group in case.groups.items():
        given = InputGroup(case, number, group, voltage_tolerance_pct)
        for check in checks(StandardFamily.EVERY, Subject.INPUTS):
            findings += check(given)
    return findings


def with_input_findings(assessment: Assessment, inputs: Sequence[Finding]) -> Assessment:
    """A standard's assessment, with the findings about the inputs listed among its own."""
    if not inputs:
        return assessment
    return assessment._replace(findings=tuple(heapq.merge(assessment.findings, inputs, key=_place_in_list)))


def _place_in_list(finding: Finding) -> tuple[tuple[int, ...], int]:
    return finding.groups, POSITION.get(finding.rule, 0)
