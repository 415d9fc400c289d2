"""A tertiary winding cannot carry the whole bank's rating, so its own is asked for where that decides a verdict."""

from collections.abc import Sequence

from relaylint.model.questions import RELAY_MARK, value_question
from relaylint.model.results import Finding
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import amperes, figure

from ..common.windings import TransformerSide, side_of
from .group import LoadabilityGroup


def with_tertiary_doubts(findings: Sequence[Finding], groups: Sequence[LoadabilityGroup]) -> list[Finding]:
    """Replaces each violation of a tertiary that has no rating of its own by a question for that rating."""
    by_number = {judged.number: judged for judged in groups}
    results = []
    for finding in findings:
        if finding.is_violation and finding.limit_a is not None and finding.groups:
            finding = _doubt_if_tertiary(finding, by_number[finding.groups[0]])
        results.append(finding)
    return results


def _doubt_if_tertiary(finding: Finding, judged: LoadabilityGroup) -> Finding:
    element = judged.group.elements.get(finding.element)
    if element is None or element.winding.upper() in judged.facility.winding_mva:
        return finding
    if side_of(judged, element.winding) is not TransformerSide.TERTIARY:
        return finding
    winding = f"winding {element.winding}, of {figure(judged.winding_kv[element.winding])} kV,"
    stem = f"winding_{element.winding.lower()}"
    trips = f"{element.label} trips at {amperes(finding.limit_a or 0)}"
    message = f"{winding} is a tertiary with no rating of its own, and {trips}"
    question = value_question(
        f"{stem}_mva",
        why=f"A tertiary cannot carry the whole bank's rating, and {element.label} would fail on that.",
        text=f"What is the top nameplate rating, in MVA, of {winding} in {RELAY_MARK}?",
    )
    remedy = f"Give its top rating in `{stem}_mva`. If it carries no load, say why in `{stem}_left_out`."
    return judged.undetermined(Doubt(Cause.MISSING_DATA, message, remedy, finding.setting, (question,)))
