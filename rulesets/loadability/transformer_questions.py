"""The facts about a transformer that are asked for only where a violation rests on them."""

from collections.abc import Sequence

from relaylint.model.facility import Facility
from relaylint.model.questions import RELAY_MARK, value_question
from relaylint.model.results import Finding
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import amperes, figure

from ..common.windings import TransformerSide, side_of
from .group import LoadabilityGroup
from .parameters import LoadabilityRuleset


def with_low_side_question(findings: Sequence[Finding], row: Facility, ruleset: LoadabilityRuleset) -> list[Finding]:
    """A transformer with no `low_kv` is taken to be in scope. A violation or a doubt then asks for that voltage."""
    if not (row.kv and ruleset.scope_kv) or row.low_kv or row.in_scope is not None:
        return list(findings)
    why = f"{ruleset.title} applies to a listed transformer, or one whose low side is {ruleset.scope_kv:g} kV or more."
    question = value_question("low_kv", why)
    return [
        finding._replace(questions=(question, *finding.questions))
        if finding.is_violation or finding.undetermined
        else finding
        for finding in findings
    ]


def with_tertiary_doubts(findings: Sequence[Finding], groups: Sequence[LoadabilityGroup]) -> list[Finding]:
    """A tertiary cannot carry the whole bank's rating. Where it would fail on that, its own rating is asked for."""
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
