"""The audit as SARIF 2.1.0, within the demands and limits of GitHub's code scanning."""

import functools
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import quote

import click

from relaylint import __version__
from relaylint.files.reading import decode, read_bytes
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Audit, Finding
from relaylint.model.standard import Explanation

from .alerts import Alert, alerts
from .as_json import Json, dumped, finding_json, rulesets_json
from .explaining import explanations, rule_markdown, rule_text
from .locations import Location, Locations
from .wording import printable, waiver_line

MOST_RESULTS = 25_000
_MOST_RELATED = 99
_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_PROPERTIES = ("relay", "groups", "element", "setting", "stream", "required_a", "limit_a", "suggestions")
Locator = Callable[[Location], Json]


def render(audit: Audit) -> str:
    locations, rules = Locations(audit), explanations()
    found = alerts(audit, locations, with_input_errors=False)
    indexes = {rule: index for index, rule in enumerate(rules)}
    locate = functools.partial(_physical_location, line_lengths=functools.lru_cache(16)(_line_lengths))
    notifications = [_notification(problem, locations, locate) for problem in audit.problems]
    if len(found) > MOST_RESULTS:
        text = f"Only the {MOST_RESULTS:,} most severe of {len(found):,} findings are here; --format json has all."
        notifications.append({"level": "warning", "message": {"text": text}})
    # Code scanning rejects the whole upload of a run that failed. An unreadable export is a result of its own.
    has_run = bool(audit.relays) or not audit.problems
    run = {
        "tool": {"driver": {"name": "relaylint", "version": __version__, "rules": list(map(_rule, rules.values()))}},
        "invocations": [{"executionSuccessful": has_run, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(alert, indexes[alert.finding.rule], locations, locate) for alert in found[:MOST_RESULTS]],
        "properties": {"ruleset": audit.ruleset.name, **rulesets_json(audit)},
    }
    return dumped({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _literal(text: str) -> str:
    """Escapes text for a SARIF message, in which square brackets make a link and braces a placeholder."""
    return re.sub(r"[\\\[\]]", r"\\\g<0>", text).replace("{", "{{").replace("}", "}}")


def _rule(explanation: Explanation) -> Json:
    reason = " ".join(dict(explanation.sections)["Reason"].partition("\n\n")[0].split())
    return {
        "id": explanation.rule,
        "name": explanation.rule.title().replace("-", ""),
        "shortDescription": {"text": explanation.summary},
        "fullDescription": {"text": f"{explanation.summary} {reason}"},
        "help": {"text": click.unstyle(rule_text(explanation, 100)), "markdown": rule_markdown(explanation)},
        "defaultConfiguration": {"level": explanation.severity},
        "properties": {"tags": ["undetermined" if explanation.undetermined else "loadability"]},
    }


def _result(alert: Alert, rule_index: int, locations: Locations, locate: Locator) -> Json:
    finding = alert.finding
    quoted_lines, related = _related(finding, locations, locate)
    lines = [*map(_literal, alert.lines), *quoted_lines]
    located = locate(alert.location)
    if finding.relay:
        located["logicalLocations"] = [{"fullyQualifiedName": printable(finding.relay), "kind": "resource"}]
    facts = finding_json(finding)
    waivers = [printable(waiver_line(finding))] if finding.leniency.waiver else []
    return {
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        "level": finding.severity,
        "message": {"text": "\n".join(lines)},
        "locations": [located],
        "relatedLocations": related,
        "partialFingerprints": {"primaryLocationLineHash": alert.fingerprint},
        "suppressions": [{"kind": "external", "status": "accepted", "justification": text} for text in waivers],
        "properties": {key: facts[key] for key in _PROPERTIES if facts[key]},
    }


def _related(finding: Finding, locations: Locations, locate: Locator) -> tuple[list[str], list[Json]]:
    """A line of the message for each setting that the finding quotes, and the locations to which those lines link."""
    lines: list[str] = []
    related: list[Json] = []
    for setting, note in finding.labels[:_MOST_RELATED]:
        quoted = _literal(printable(setting.quoted))
        remark = _literal(printable(f": {note}")) if note else ""
        if setting != finding.setting and os.path.isfile(setting.path):
            location = locations.at(setting.path, setting.line)
            related.append({"id": len(related) + 1, **locate(location), "message": {"text": quoted + remark}})
            # GitHub shows a related location only where the message links to it.
            quoted = f"[{quoted}]({len(related)})"
        lines.append(quoted + remark)
    return lines, related


def _notification(problem: InputProblem, locations: Locations, locate: Locator) -> Json:
    text = _literal(printable(str(problem._replace(path=""))))
    located = [locate(locations.at(problem.path, problem.line))] if problem.path else []
    return {"level": "error", "message": {"text": text}, "locations": located}


def _physical_location(location: Location, line_lengths: Callable[[str], Sequence[int]]) -> Json:
    lengths, line = line_lengths(location.text_file), location.line
    length = lengths[line - 1] if line <= len(lengths) else 0
    region = {"startLine": line, "startColumn": 1, "endLine": line, "endColumn": max(length, 1) + 1}
    artifact = {"uri": quote(os.fsencode(location.path)), "uriBaseId": "%SRCROOT%"}
    if os.path.isabs(location.path):
        artifact = {"uri": Path(location.path).as_uri()}
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}


def _line_lengths(path: str) -> list[int]:
    """The length of each of a file's lines; none if the file is not text or is too large to read."""
    try:
        return list(map(len, decode(read_bytes(path)).split("\n"))) if path else []
    except InputError:
        return []
