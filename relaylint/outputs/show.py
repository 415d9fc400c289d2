"""A relay's elements, trip paths, assumptions and load limits, as text or JSON."""

from collections.abc import Iterator

from click import style

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.results import Assessment, Audit, Finding
from relaylint.model.settings import Cause, Parameter
from relaylint.model.words import amperes, figure, group_list

from .as_json import SCHEMA_VERSION, Json, dumped, finding_json, relay_json, rounded
from .wording import limit_line, lines_of, printable

_DIRECTIONS = {(False, True): "both directions", (False,): "forward", (True,): "in reverse"}
_TOLD_ELSEWHERE = (Cause.MISSING_FACILITY, Cause.MISSING_DATA, Cause.UNREADABLE)


def _is_about_the_export(finding: Finding) -> bool:
    """Whether `show` prints a finding: it needs no rating, but does need the data that a group is built from."""
    return finding.undetermined and (finding.rule not in _TOLD_ELSEWHERE or bool(finding.groups))


def render_text(audit: Audit) -> str:
    return "\n".join("\n".join(_relay_lines(relay)) + "\n" for relay in audit.relays if relay.device.format)


def _line(indent: int, text: str, colour: str | None = None, bold: bool = False) -> str:
    return "  " * indent + style(printable(text), fg=colour, bold=bold or None)


def _relay_lines(relay: Assessment) -> Iterator[str]:
    yield _line(
        0,
        f"{relay.id}: {', '.join(filter(None, [relay.device.name, relay.device.model, relay.device.format]))}",
        bold=True,
    )
    for one in relay.standards:
        if one.ruleset and one.scope:
            yield _line(1, f"{one.ruleset.title} {'applies' if one.applies else 'does not apply'}: {one.scope.reason}")
    if relay.scope and not relay.applies and not relay.standards:
        yield _line(1, f"not applicable: {relay.scope.reason}")
    for finding in relay.findings:
        if _is_about_the_export(finding):
            place = finding.setting.place if finding.setting else finding.path
            yield _line(1, f"undetermined: {finding.message} ({place})", "magenta")
            yield from (_line(2, line) for advice in finding.advice for line in lines_of(advice))
    if relay.groups and relay.load_point:
        limits = [one.limit for group in relay.groups for one in group.elements if one.limit and one.limit.kv]
        voltages = " and ".join(dict.fromkeys(figure(limit.kv, 4) for limit in limits))
        source = "" if relay.facility and relay.facility.kv else ", as the relay is set; --kv gives another"
        angles = ", ".join(f"{angle:g}" for angle in relay.load_point.angles_deg)
        of = f" of {voltages} kV{source}" if voltages else ""
        directions = _DIRECTIONS[relay.load_point.directions]
        yield _line(1, f"load at {angles} deg, {directions}, and {relay.load_point.voltage_pu:g} pu{of}")
    if relay.requirement:
        yield _line(1, relay.requirement.citation)
    if relay.capability:
        yield _line(1, f"the circuit's capability is {relay.capability.described}")
    if relay.withstand:
        yield _line(1, "through-faults:")
        yield from (_line(2, step) for step in relay.withstand.steps)
    if relay.chosen_groups.basis:
        yield _line(1, f"{group_list(relay.chosen_groups.numbers)}: {relay.chosen_groups.basis}")
    for group in relay.groups:
        yield ""
        yield from _group_lines(group, relay)
    for one in relay.further_standards:
        assert one.ruleset
        yield from ("", _line(1, f"under {one.ruleset.title}", bold=True))
        yield from (line for group in one.groups for line in _group_lines(group, relay))


def _group_lines(group: GroupResult, relay: Assessment) -> Iterator[str]:
    is_open = any(_is_about_the_export(finding) for finding in relay.findings)
    if group.bound:
        standing = (
            f"{'an' if any(one.violates for one in group.elements) else 'no'} element is shown to trip on a swing"
        )
    elif group.limit:
        standing = f"load limit {'at most ' * is_open}{limit_line(group.limit)}"
    elif any(result.trips for result in group.elements):
        standing = "the export tells no nominal voltage: give --kv for the load limits"
    else:
        standing = "no load limit is known" if is_open else "no element trips on load"
    yield _line(1, f"{group_list(group.numbers)}: {standing}", bold=True)
    yield from (_line(2, step) for step in (group.bound.steps if group.bound else ()))
    for winding in group.windings:
        facts = [f"{figure(winding.kv.primary)} kV"] if winding.kv else []
        ratios = (("CT", winding.ct), ("PT", winding.pt))
        facts += [f"{kind} {figure(ratio.value)}:1 ({ratio.setting.name})" for kind, ratio in ratios if ratio]
        if facts:
            yield _line(2, f"{f'winding {winding.name}' if winding.name else 'ratios'}: {', '.join(facts)}")
    for setting, kind in group.paths:
        yield _line(2, f"{kind}: {setting.quoted} ({setting.short_place})")
    for result in group.elements:
        yield from _element_lines(result)
        yield from (_line(3, step) for step in result.steps if group.bound)
    for reason in dict.fromkeys(one.reason for one in group.excluded):
        yield _line(2, f"excluded: {', '.join(one.label for one in group.excluded if one.reason == reason)}: {reason}")
    shared: dict[str, list[str]] = {str(assumption): [] for assumption in group.assumptions}
    for result in group.elements:
        for assumption in result.element.assumptions:
            shared.setdefault(str(assumption), []).append(result.element.label)
    for assumption, labels in shared.items():
        yield _line(2, f"assumed{' for ' * bool(labels)}{', '.join(labels)}: {assumption}")


def _element_lines(result: ElementResult) -> Iterator[str]:
    element, limit = result.element, result.limit
    at = f"{amperes(limit.amperes)}{' in reverse' * limit.reverse}" if limit else ""
    if result.trips:
        standing = f"trips at {at}" if limit else "trips"
        standing += f" ({limit.margin_pct:+.1f}%)" if limit and limit.demand else ""
    else:
        standing = f"{f'picks up at {at}, ' * bool(limit)}{result.standing}"
    yield _line(2, f"{element.label} [{element.key}]: {standing}", "red" if result.violates else None, result.trips)
    if element.parameters:
        yield _line(3, "; ".join(map(_parameter, element.parameters)))
    if result.crossed and result.crossed not in [parameter.setting for parameter in element.parameters[:1]]:
        yield _line(3, f"the limit is set by {result.crossed.key} = {result.crossed.text}")
    for route in result.routes:
        yield _line(3, f"{route.path}: {route.description}" if route.equations else route.description)


def _parameter(parameter: Parameter) -> str:
    setting = parameter.setting
    text = f"{setting.key} = {figure(parameter.value, 6)} {parameter.unit}".rstrip()
    if not parameter.value and not parameter.unit:  # An equation in which no one number is the level.
        text = f"{setting.key} = {setting.text}"
    converted = parameter.primary_unit and parameter.to_primary != 1
    facts = [f"{figure(parameter.primary)} {parameter.primary_unit} primary"] if converted else []
    facts += [f"line {setting.line}"] if setting.line else []
    return f"{text} ({', '.join(facts)})" if facts else text


def render_json(audit: Audit) -> str:
    relays = [{**relay_json(relay), **_groups_json(relay)} for relay in audit.relays]
    findings = [finding_json(finding) for finding in audit.findings if finding.undetermined]
    return dumped({"schema_version": SCHEMA_VERSION, "relays": relays, "findings": findings})


def _groups_json(relay: Assessment) -> Json:
    further = {one.ruleset.name: list(map(_group_json, one.groups)) for one in relay.further_standards if one.ruleset}
    own = list(map(_group_json, relay.groups))
    return {"setting_groups": own, **({"setting_groups_under": further} if further else {})}


def _group_json(group: GroupResult) -> Json:
    return {
        "groups": group.numbers,
        "limit_a": rounded(group.limit.amperes) if group.limit else None,
        "elements": list(map(_element_json, group.elements)),
        "excluded": [{"label": one.label, "reason": one.reason} for one in group.excluded],
        "assumptions": [str(assumption) for assumption in group.assumptions],
    }


def _element_json(result: ElementResult) -> Json:
    element = result.element
    return {
        "element": element.key,
        "label": element.label,
        "kind": element.kind,
        "winding": element.winding or None,
        "trips": result.trips,
        "reason": result.reason or None,
        "limit_a": rounded(result.limit.amperes) if result.limit else None,
        "settings": [
            {
                "setting": one.setting.name,
                "key": one.setting.key,
                "value": one.value,
                "unit": one.unit,
                "primary": rounded(one.primary),
                "path": one.setting.path,
                "line": one.setting.line,
            }
            for one in element.parameters
        ],
        "paths": [{"name": one.path, "kind": one.kind, "description": one.description} for one in result.routes],
        "assumptions": [str(assumption) for assumption in element.assumptions],
    }
