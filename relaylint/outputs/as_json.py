"""The audit as JSON, for programs. Keys are only ever added; `schema_version` changes if one had to go."""

import json
import math
from collections.abc import Iterator

from relaylint import __version__
from relaylint.model.facility import Facility
from relaylint.model.figures import Label
from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Audit, Finding, Omission, Waiver
from relaylint.model.ruleset import Margin

from .questions import question_json

SCHEMA_VERSION = 1
Json = dict[str, object]


def render(audit: Audit) -> str:
    return dumped(
        {
            "schema_version": SCHEMA_VERSION,
            "version": __version__,
            "ruleset": audit.ruleset.name,
            **rulesets_json(audit),
            "relays": [relay_json(relay) for relay in audit.relays],
            "findings": [finding_json(finding) for finding in audit.findings],
            "input_errors": [problem._asdict() for problem in audit.problems],
            "left_out": [_omission_json(omission) for omission in audit.left_out],
            "trial": audit.trial,
            "questions": [question_json(question) for question in audit.questions],
        }
    )


def _omission_json(omission: Omission) -> Json:
    return {
        "kind": omission.kind,
        "path": omission.path,
        "line": omission.line,
        "reason": omission.reason,
        "rule": omission.rule or None,
    }


def rulesets_json(audit: Audit) -> Json:
    return {"rulesets": [ruleset.name for ruleset in audit.rulesets]} if len(audit.rulesets) > 1 else {}


def dumped(document: Json | list[Json]) -> str:
    # In the log of a GitHub job, `##[` would start a workflow command.
    return json.dumps(document, indent=2, allow_nan=False).replace("##[", r"##\u005b") + "\n"


def rounded(value: float | None) -> float | None:
    """A number to nine digits, which hides the last bits that differ between machines."""
    return float(f"{value:.9g}") if value is not None and math.isfinite(value) else None


def relay_json(relay: Assessment) -> Json:
    limit = relay.limit
    facts: Json = {
        "id": relay.id,
        "path": relay.path,
        "name": relay.device.name,
        "model": relay.device.model,
        "station": relay.row.station,
        "circuit": relay.row.circuit,
        "verdict": relay.verdict,
        "criterion": relay.requirement.criterion if relay.requirement else None,
        "groups": relay.chosen_groups.numbers,
        "required_a": rounded(relay.required_a),
        "limit_a": rounded(relay.limit_a),
        "limit_mva": rounded(limit.mva) if limit and limit.kv else None,
        "margin_pct": rounded(limit.margin_pct) if limit else None,
        "supported_rating_a": rounded(limit.supported_a) if limit else None,
        "capability_a": rounded(relay.exhibits.current_a("capability_a")),
        "limited_by": relay.limited_by or None,
        "duties": [duty.requirement for duty in relay.requirement.duties] if relay.requirement else [],
        "sourced_values": list(_sourced_values(relay.row)),
    }
    if relay.standards:
        facts["standards"] = [_standard_json(part) for part in relay.standards]
    return facts


def _standard_json(part: Assessment) -> Json:
    facts = relay_json(part)
    return {
        "ruleset": part.ruleset.name if part.ruleset else None,
        "applies": part.applies,
        "reason": part.scope.reason if part.scope else None,
        **{key: facts[key] for key in ("verdict", "criterion", "required_a", "limit_a", "margin_pct", "limited_by")},
    }


def _sourced_values(row: Facility) -> Iterator[Json]:
    for column, text in row.joined.items():
        place = row.place_of(column)
        where = {"path": place.path, "sheet": place.sheet or None, "line": place.line, "cell": place.cell or None}
        yield {"column": column, "value": text, **where}


def finding_json(finding: Finding) -> Json:
    setting = finding.setting
    facts: Json = {
        "rule": finding.rule,
        "severity": finding.severity,
        "relay": finding.relay or None,
        "groups": finding.groups,
        "element": finding.element or None,
        "setting": setting.name if setting else None,
        "path": finding.path,
        "stream": setting.stream if setting and setting.stream else None,
        "line": finding.line,
        "message": finding.message,
        "required_a": rounded(finding.required_a),
        "limit_a": rounded(finding.limit_a),
        "related": [_label_json(label) for label in finding.labels],
        "notes": [*finding.notes, *finding.advice],
        "suggestions": list(_suggestions(finding)),
        "waiver": _waiver(finding.leniency.waiver) if finding.leniency.waiver else None,
    }
    if finding.margin and finding.margin.unit != "A":
        facts["margin"] = _margin(finding.margin)
    if finding.rulesets:
        facts["rulesets"] = finding.rulesets
    if question_ids := [question.handle.id for question in finding.questions if question.handle]:
        facts["questions"] = question_ids
    return facts


def _label_json(label: Label) -> Json:
    setting = label.setting
    return {
        "setting": setting.name,
        "value": setting.text,
        "path": setting.path,
        "line": setting.line,
        "note": label.note,
    }


def _margin(margin: Margin) -> Json:
    return {"actual": rounded(margin.actual), "required": rounded(margin.required), "unit": margin.unit}


def _value(change: Change) -> float | str:
    try:
        return float(change.text)
    except ValueError:
        return change.text


def _suggestions(finding: Finding) -> Iterator[Json]:
    for number, suggestion in enumerate(finding.suggestions, 1):
        with_margin = {change.setting.key: _value(change) for change in suggestion.with_margin}
        for change in suggestion.changes:
            yield {
                "remedy": number,
                "purpose": suggestion.purpose,
                "setting": change.setting.name,
                "key": change.setting.key,
                "value": _value(change),
                "unit": change.unit,
                "value_with_margin": with_margin.get(change.setting.key),
                "limit_a": rounded(suggestion.limit_a),
                "caveat": suggestion.caveat or None,
                "raises": suggestion.raises,
                "caveat_with_margin": suggestion.margin_caveat or None,
            }


def _waiver(waiver: Waiver) -> Json:
    until = waiver.until.isoformat() if waiver.until else None
    return {"kind": waiver.kind, "justification": waiver.justification, "until": until, "path": waiver.path}
