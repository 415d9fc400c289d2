"""The audit as JUnit XML, with a test case for each relay."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import click

from relaylint.model.results import Assessment, Audit, Finding, Verdict
from relaylint.model.ruleset import Severity

from .alerts import input_error_findings
from .locations import Locations
from .text import finding_lines
from .wording import limit_line, printable, waiver_line

# XML has no spelling for these two, and `printable` takes care of the others.
_NON_CHARACTERS = str.maketrans({"\ufffe": "\\ufffe", "\uffff": "\\uffff"})
_COUNTS = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}


def render(audit: Audit) -> str:
    locations, margin_pct = Locations(audit), audit.ruleset.margin_pct
    suites = Element("testsuites", name="relaylint")
    ruleset_names = " ".join(ruleset.name for ruleset in audit.rulesets)
    suite = SubElement(suites, "testsuite", name=_text(f"relaylint {ruleset_names}"))
    for relay in audit.relays:
        case = _case(suite, f"relaylint.{relay.row.station or 'relays'}", relay.id)
        case.set("file", _text(locations.at(relay.path, None).path))
        _relay_outcome(case, relay, margin_pct)
    if audit.project_findings:
        _add_findings(_case(suite, "relaylint", "project"), "failure", audit.project_findings, margin_pct)
    if input_errors := input_error_findings(audit):
        _add_findings(_case(suite, "relaylint", "inputs"), "error", input_errors, margin_pct)
    for attribute, path in _COUNTS.items():
        for element in (suites, suite):
            element.set(attribute, str(len(suite.findall(path))))
    indent(suites)
    # ASCII with character references is UTF-8 too, and survives any console.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(suites, "us-ascii").decode()}\n'


def _text(text: str) -> str:
    return printable(text).translate(_NON_CHARACTERS)


def _case(suite: Element, group: str, name: str) -> Element:
    return SubElement(suite, "testcase", classname=_text(group), name=_text(name), time="0")


def _relay_outcome(case: Element, relay: Assessment, margin_pct: float) -> None:
    if relay.verdict is Verdict.WAIVED:
        reasons = dict.fromkeys(filter(None, map(waiver_line, relay.findings)))
        SubElement(case, "skipped", message=_text(f"waived: {'; '.join(reasons)}"))
    elif relay.verdict is Verdict.NOT_APPLICABLE:
        SubElement(case, "skipped", message=_text(f"not applicable: {relay.scope.reason if relay.scope else ''}"))
    standing = [_text(f"load limit {limit_line(relay.limit)}")] if relay.limit else []
    tag = "error" if relay.verdict is Verdict.UNDETERMINED else "failure"
    _add_findings(case, tag, relay.findings, margin_pct, standing)


def _add_findings(
    case: Element, tag: str, findings: Sequence[Finding], margin_pct: float, opening: Sequence[str] = ()
) -> None:
    """Adds findings to a test case: errors in one `tag` element, since viewers show only one; the rest as output."""

    def block(finding: Finding) -> str:
        return "\n".join(_text(click.unstyle(line)) for line in finding_lines(finding, margin_pct))

    errors = [finding for finding in findings if finding.severity is Severity.ERROR]
    others = [finding for finding in findings if finding.severity is not Severity.ERROR]
    if errors:
        outcome = SubElement(case, tag, message=_text(errors[0].message), type=errors[0].rule)
        outcome.text = "\n\n".join(map(block, errors))
    if opening or others:
        SubElement(case, "system-out").text = "\n\n".join([*opening, *map(block, others)])
