"""The waivers file and the baseline: reading them, and spelling their entries."""

import json
import math
from pathlib import Path

from relaylint.model.results import Waiver, WaiverKind
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Source

from .toml_file import TomlTable, load_toml

FORMAT_VERSION = 1
_KINDS = {"temporary": WaiverKind.TEMPORARY, "technical": WaiverKind.TECHNICAL}
_COMMON_KEYS = ("relay", "rule", "element", "groups", "limit_a", "required_a", "actual", "required", "unit", "state")
_OWN_KEYS = {
    WaiverKind.TEMPORARY: ("kind", "justification", "plan", "expires"),
    WaiverKind.TECHNICAL: ("kind", "basis", "review"),
    WaiverKind.BASELINE: (),
}


def read_waivers(path: Path, baseline: bool = False) -> tuple[tuple[Waiver, ...], Source]:
    document = load_toml(path)
    document.require_version(FORMAT_VERSION)
    name = "violation" if baseline else "waiver"
    document.allow_only(("version", name))
    waivers = [_waiver(entry, baseline) for entry in document.tables(name)]
    document.raise_problems()
    return tuple(filter(None, waivers)), document.source


def _waiver(entry: TomlTable, baseline: bool) -> Waiver | None:
    kind = WaiverKind.BASELINE if baseline else entry.choice("kind", _KINDS, required=True)
    if kind is None:
        return None
    entry.allow_only((*_COMMON_KEYS, *_OWN_KEYS[kind]))
    state = entry.text("state") or ""
    relay = entry.text("relay", required=True) or ""
    waiver = Waiver(
        kind,
        relay=relay.replace("\\", "/").removeprefix("./").removesuffix("/"),
        rule=entry.text("rule", required=True) or "",
        element=entry.text("element", required=not state) or "",
        margin=_margin(entry, required=not state),
        path=entry.source.path,
        line=entry.line(),
        groups=entry.integers("groups", minimum=1),
        state=state,
    )
    if kind is WaiverKind.TEMPORARY:
        justification = entry.text("justification", required=True) or ""
        plan = entry.text("plan", required=True) or ""
        return waiver._replace(justification=justification, plan=plan, until=entry.day("expires", required=True))
    if kind is WaiverKind.TECHNICAL:
        basis = entry.text("basis", required=True) or ""
        return waiver._replace(justification=basis, until=entry.day("review", required=True))
    return waiver


def _margin_keys(unit: str) -> tuple[str, str]:
    return ("limit_a", "required_a") if unit == "A" else ("actual", "required")


def _margin(entry: TomlTable, required: bool) -> Margin | None:
    """The figures that were accepted. An entry with a `state` may leave either out, and it then sets no limit."""
    unit = entry.text("unit") or "A"
    actual, demanded = (entry.number(key, minimum=0, required=required) for key in _margin_keys(unit))
    if actual is None and demanded is None:
        return None
    return Margin(actual or 0.0, math.inf if demanded is None else demanded, unit)


def _toml_string(text: str) -> str:
    # TOML escapes text as JSON does, except that it also escapes the DEL character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _relay_text(relay: str) -> str:
    """A folder's name may begin or end with a space, which reading would strip. `./` and `/` around it keep it."""
    return relay if relay == relay.strip() else f"./{relay}/"


def entry_text(waiver: Waiver) -> str:
    """A waiver as an entry of the waivers file, or of the baseline."""
    texts = {"relay": _relay_text(waiver.relay), "rule": waiver.rule, "element": waiver.element, "state": waiver.state}
    values = {key: _toml_string(text) for key, text in texts.items() if text}
    if waiver.groups:
        values["groups"] = str(list(waiver.groups))
    if waiver.margin:
        values |= _margin_values(waiver.margin)
    values |= _justification_values(waiver)
    heading = "[[violation]]" if waiver.kind is WaiverKind.BASELINE else "[[waiver]]"
    lines = [f"{key} = {value}" for key, value in values.items()]
    return "\n".join([heading, *lines]) + "\n"


def _margin_values(margin: Margin) -> dict[str, str]:
    figures = zip(_margin_keys(margin.unit), (margin.actual, margin.required), strict=True)
    values = {key: f"{figure:.2f}" for key, figure in figures if math.isfinite(figure)}
    if margin.unit != "A":
        values["unit"] = _toml_string(margin.unit)
    return values


def _justification_values(waiver: Waiver) -> dict[str, str]:
    if waiver.kind is WaiverKind.BASELINE:
        return {}
    kind = _toml_string(waiver.kind)
    justification = _toml_string(waiver.justification)
    until = str(waiver.until)
    if waiver.kind is WaiverKind.TEMPORARY:
        return {"kind": kind, "justification": justification, "plan": _toml_string(waiver.plan), "expires": until}
    return {"kind": kind, "basis": justification, "review": until}
