"""Change sheets as JSON."""

import math

from relaylint.model.results import Assessment
from relaylint.model.settings import Setting
from relaylint.outputs.as_json import SCHEMA_VERSION, dumped, finding_json

from .presenting import REVIEW
from .results import ChangeSheet, Coverage, ElementChange, Fixes, LogicUse, SettingEdit, SharedChange

_Json = dict[str, object]


def as_json(fixes: Fixes) -> str:
    return dumped(
        {
            "schema_version": SCHEMA_VERSION,
            "notice": REVIEW,
            "relays": [sheet_json(sheet) for sheet in fixes.relays],
            "undetermined": fixes.undetermined,
            "input_errors": [problem._asdict() for problem in fixes.problems],
        }
    )


def sheet_json(sheet: ChangeSheet) -> _Json:
    review = sheet.review
    return {
        "id": sheet.before.id,
        "path": sheet.before.path,
        "status": sheet.status,
        "reason": sheet.reason or None,
        "before": _standing_json(sheet.before),
        "after": _standing_json(sheet.after),
        "changes": [_edit_json(edit) for edit in sheet.edits],
        "shared_changes": [_shared_change_json(change) for change in sheet.shared_changes],
        "caveats": sheet.caveats,
        "bars": [bar._asdict() for bar in sheet.bars],
        "skipped": [bar._asdict() for bar in sheet.skipped],
        "elements": [_element_json(element) for element in review.elements],
        "brought_into_use": [
            _setting_json(setting) | {"groups": groups} for setting, groups in review.brought_into_use
        ],
        "warnings": [finding_json(finding) for finding in review.warnings],
        "not_checked": [unchecked._asdict() for unchecked in review.unchecked],
        "remaining": [finding_json(finding) for finding in sheet.remaining],
    }


def _rounded(value: float | None, decimals: int) -> float | None:
    return round(value, decimals) if value is not None and math.isfinite(value) else None


def _standing_json(relay: Assessment) -> _Json:
    return {
        "verdict": relay.verdict,
        "limit_a": _rounded(relay.limit_a, 1),
        "required_a": _rounded(relay.required_a, 1),
    }


def _place_json(setting: Setting) -> _Json:
    return {"path": setting.path, "stream": setting.stream or None, "line": setting.line}


def _setting_json(setting: Setting) -> _Json:
    return {"setting": setting.key, "value": setting.text, **_place_json(setting)}


def _values_json(edit: SettingEdit) -> _Json:
    return {"old": edit.setting.text, "new": edit.text, "unit": edit.unit, "purpose": edit.purpose}


def _edit_json(edit: SettingEdit) -> _Json:
    return {"setting": edit.setting.key, **_place_json(edit.setting), "groups": edit.groups, **_values_json(edit)}


def _shared_change_json(change: SharedChange) -> _Json:
    first = change.edits[0]
    places = [_place_json(edit.setting) for edit in change.edits]
    return {"setting": first.setting.key, "places": places, "groups": change.groups, **_values_json(first)}


def _element_json(element: ElementChange) -> _Json:
    return {
        "element": element.key,
        "label": element.label,
        "groups": element.groups,
        "before": _coverage_json(element.before),
        "after": _coverage_json(element.after),
        "uses": [_use_json(use) for use in element.uses],
        "arming": [arming._asdict() for arming in element.arming],
    }


def _coverage_json(coverage: Coverage) -> _Json:
    return {name: _rounded(value, 2) for name, value in coverage._asdict().items()}


def _use_json(use: LogicUse) -> _Json:
    return {"name": use.name, "kind": use.kind, "equation": _setting_json(use.setting) if use.setting else None}
