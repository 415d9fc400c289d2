"""A relay's elements, trip paths, assumptions and load limits, as text or JSON."""

from collections.abc import Iterable, Iterator

from click import style

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.results import Assessment, Audit, Finding
from relaylint.model.settings import Cause, Parameter
from relaylint.model.words import amperes, figure, group_list

from .as_json import SCHEMA_VERSION, Json, dumped, finding_json, relay_json, rounded
from .limit_table import table_lines
from .wording import limit_line, printable

_DIRECTIONS = {(False, True): "both directions", (False,): "forward", (True,): "in reverse"}
_TOLD_ELSEWHERE = (Cause.MISSING_FACILITY, Cause.MISSING_DATA, Cause.UNREADABLE)


def _is_about_the_export(finding: Finding) -> bool:
    """Whether `show` prints a finding: it needs no rating, but does need the data that a group is built from."""
    return finding.undetermined and (finding.rule not in _TOLD_ELSEWHERE or bool(finding.groups))


def render_text(audit: Audit) -> str:
    blocks = ["\n".join(_relay_lines(relay)) + "\n" for relay in audit.relays if relay.device.format]
    return "\n".join(blocks)


def _line(indent: int, text: str, colour: str | None = None, bold: bool = False) -> str:
    return "  " * indent + style(printable(text), fg=colour, bold=bold or None)


def _lines(indent: int, texts: Iterable[str]) -> list[str]:
    return [_line(indent, text) for text in texts]


def _relay_lines(relay: Assessment) -> Iterator[str]:
    device = relay.device
    yield _line(0, f"{relay.id}: {', '.join(filter(None, [device.name, device.model, device.format]))}", bold=True)
    yield from _tables(relay)
    yield from _lines(1, _scopes(relay))
    yield from _doubt_lines(relay)
    yield from _lines(1, _test_conditions(relay))
    yield from _lines(1, relay.exhibits.remarks)
    for working in relay.exhibits.workings:
        yield _line(1, f"{working.title}:")
        yield from _lines(2, working.steps)
    if relay.chosen_groups.basis:
        yield _line(1, f"{group_list(relay.chosen_groups.numbers)}: {relay.chosen_groups.basis}")
    for group in relay.groups:
        yield ""
        yield from _group_lines(group, relay)
    for part in relay.further_standards:
        assert part.ruleset
        yield ""
        yield _line(1, f"under {part.ruleset.title}", bold=True)
        for group in part.groups:
            yield from _group_lines(group, relay)


def _tables(relay: Assessment) -> Iterator[str]:
    """A table of elements and limits for each standard that judged the relay."""
    lines = list(table_lines(relay.groups))
    for part in relay.further_standards:
        further = list(table_lines(part.groups))
        if part.ruleset and further:
            lines += [f"under {printable(part.ruleset.title)}:", *further]
    if not lines:
        return
    if any(map(_is_about_the_export, relay.findings)):
        lines.append("The relay is undetermined, as told below, so it may trip at a lower load than these.")
    yield from (f"  {line}" for line in lines)
    yield ""


def _scopes(relay: Assessment) -> Iterator[str]:
    """Whether each standard of the run applies. Of a single standard, only that it does not."""
    for part in relay.standards:
        if part.ruleset and part.scope:
            verb = "applies" if part.applies else "does not apply"
            yield f"{part.ruleset.title} {verb}: {part.scope.reason}"
    if relay.scope and not relay.applies and not relay.standards:
        yield f"not applicable: {relay.scope.reason}"


def _doubt_lines(relay: Assessment) -> Iterator[str]:
    for finding in filter(_is_about_the_export, relay.findings):
        place = finding.setting.place if finding.setting else finding.path
        yield _line(1, f"undetermined: {finding.message} ({place})", "magenta")
        yield from _lines(2, finding.advice)


def _test_conditions(relay: Assessment) -> Iterator[str]:
    point = relay.load_point
    if relay.groups and point:
        angles = ", ".join(f"{angle:g}" for angle in point.angles_deg)
        yield f"load at {angles} deg, {_DIRECTIONS[point.directions]}, and {point.voltage_pu:g} pu{_of_voltages(relay)}"
    if relay.requirement:
        yield relay.requirement.citation


def _of_voltages(relay: Assessment) -> str:
    """Such as ` of 345 and 230 kV`. It is empty if no limit has a voltage."""
    voltages = []
    for group in relay.groups:
        voltages += [figure(result.limit.kv, 4) for result in group.elements if result.limit and result.limit.kv]
    if not voltages:
        return ""
    source = "" if relay.row.kv else ", as the relay is set; --kv gives another"
    return f" of {' and '.join(dict.fromkeys(voltages))} kV{source}"


def _group_lines(group: GroupResult, relay: Assessment) -> Iterator[str]:
    yield _line(1, f"{group_list(group.numbers)}: {_group_outcome(group, relay)}", bold=True)
    for working in group.exhibits.workings:
        yield from _lines(2, working.steps)
    yield from _lines(2, _ratios(group))
    for setting, kind in group.paths:
        yield _line(2, f"{kind}: {setting.quoted} ({setting.short_place})")
    for result in group.elements:
        yield from _element_lines(result)
        # Where no load limit tells how a group fares, only the steps tell it of an element.
        if group.exhibits.outcome:
            yield from _lines(3, result.steps)
    yield from _lines(2, _exclusions(group))
    yield from _lines(2, _assumptions(group))


def _group_outcome(group: GroupResult, relay: Assessment) -> str:
    if group.exhibits.outcome:
        return group.exhibits.outcome
    is_in_doubt = any(map(_is_about_the_export, relay.findings))
    if group.limit:
        name = "load limit at most" if is_in_doubt else "load limit"
        return f"{name} {limit_line(group.limit)}"
    if any(result.trips for result in group.elements):
        return "the export tells no nominal voltage: give --kv for the load limits"
    return "no load limit is known" if is_in_doubt else "no element trips on load"


def _ratios(group: GroupResult) -> Iterator[str]:
    for winding in group.windings:
        facts = [f"{figure(winding.kv.primary)} kV"] if winding.kv else []
        ratios = (("CT", winding.ct), ("PT", winding.pt))
        facts += [f"{kind} {figure(ratio.value)}:1 ({ratio.setting.name})" for kind, ratio in ratios if ratio]
        if facts:
            heading = f"winding {winding.name}" if winding.name else "ratios"
            yield f"{heading}: {', '.join(facts)}"


def _exclusions(group: GroupResult) -> Iterator[str]:
    labels_by_reason: dict[str, list[str]] = {}
    for function in group.excluded:
        labels_by_reason.setdefault(function.reason, []).append(function.label)
    for reason, labels in labels_by_reason.items():
        yield f"excluded: {', '.join(labels)}: {reason}"


def _assumptions(group: GroupResult) -> Iterator[str]:
    labels_by_assumption: dict[str, list[str]] = {str(assumption): [] for assumption in group.assumptions}
    for result in group.elements:
        for assumption in result.element.assumptions:
            labels_by_assumption.setdefault(str(assumption), []).append(result.element.label)
    for words, labels in labels_by_assumption.items():
        heading = f"assumed for {', '.join(labels)}" if labels else "assumed"
        yield f"{heading}: {words}"


def _element_lines(result: ElementResult) -> Iterator[str]:
    element = result.element
    colour = "red" if result.violates else None
    yield _line(2, f"{element.label} [{element.key}]: {_element_outcome(result)}", colour, bold=result.trips)
    if element.parameters:
        yield _line(3, "; ".join(map(_parameter, element.parameters)))
    main_setting = element.parameters[0].setting if element.parameters else None
    if result.crossed and result.crossed != main_setting:
        yield _line(3, f"the limit is set by {result.crossed.key} = {result.crossed.text}")
    for route in result.routes:
        yield _line(3, f"{route.path}: {route.description}" if route.equations else route.description)


def _element_outcome(result: ElementResult) -> str:
    limit = result.limit
    if limit is None:
        return "trips" if result.trips else result.standing
    current = f"{amperes(limit.amperes)} in reverse" if limit.reverse else amperes(limit.amperes)
    if not result.trips:
        return f"picks up at {current}, {result.standing}"
    return f"trips at {current} ({limit.margin_pct:+.1f}%)" if limit.demand else f"trips at {current}"


def _parameter(parameter: Parameter) -> str:
    setting = parameter.setting
    text = f"{setting.key} = {figure(parameter.value, 6)} {parameter.unit}".rstrip()
    if not parameter.value and not parameter.unit:  # An equation in which no one number is the level.
        text = f"{setting.key} = {setting.text}"
    facts = []
    if parameter.primary_unit and parameter.to_primary != 1:
        facts.append(f"{figure(parameter.primary)} {parameter.primary_unit} primary")
    if setting.line:
        facts.append(f"line {setting.line}")
    return f"{text} ({', '.join(facts)})" if facts else text


def render_json(audit: Audit) -> str:
    relays = [{**relay_json(relay), **_groups_json(relay)} for relay in audit.relays]
    findings = [finding_json(finding) for finding in audit.findings if finding.undetermined]
    return dumped({"schema_version": SCHEMA_VERSION, "relays": relays, "findings": findings})


def _groups_json(relay: Assessment) -> Json:
    facts: Json = {"setting_groups": list(map(_group_json, relay.groups))}
    parts = relay.further_standards
    if further := {part.ruleset.name: list(map(_group_json, part.groups)) for part in parts if part.ruleset}:
        facts["setting_groups_under"] = further
    return facts


def _group_json(group: GroupResult) -> Json:
    return {
        "groups": group.numbers,
        "limit_a": rounded(group.limit.amperes) if group.limit else None,
        "elements": list(map(_element_json, group.elements)),
        "excluded": [{"label": function.label, "reason": function.reason} for function in group.excluded],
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
        "settings": list(map(_parameter_json, element.parameters)),
        "paths": [{"name": way.path, "kind": way.kind, "description": way.description} for way in result.routes],
        "assumptions": [str(assumption) for assumption in element.assumptions],
    }


def _parameter_json(parameter: Parameter) -> Json:
    setting = parameter.setting
    return {
        "setting": setting.name,
        "key": setting.key,
        "value": parameter.value,
        "unit": parameter.unit,
        "primary": rounded(parameter.primary),
        "path": setting.path,
        "line": setting.line,
    }
