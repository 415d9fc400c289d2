"""Findings as CI services take them: worst first, each with a location, a text and a lasting fingerprint."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Audit, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause
from relaylint.model.words import group_list

from .locations import Location, Locations, path_from
from .wording import printable, question_remarks, remarks

INPUT_ERROR = "input-error"
_POSITION = re.compile(r"\b(?:row|line) \d+")


class Alert(NamedTuple):
    finding: Finding
    location: Location
    lines: tuple[str, ...]
    """The message, and then its remarks and questions. Each is printable."""
    fingerprint: str


def input_error_findings(audit: Audit) -> list[Finding]:
    """The input problems that no relay's finding reports, as findings, for a format that has no list of errors."""
    reported = {(finding.path, finding.line) for finding in audit.findings if finding.rule == Cause.UNREADABLE}
    return [_as_finding(problem) for problem in audit.problems if (problem.path, problem.line) not in reported]


def _as_finding(problem: InputProblem) -> Finding:
    message, remedy, path, line = problem
    return Finding(INPUT_ERROR, Severity.ERROR, message, path=path, line=line, advice=(remedy,))


def alerts(audit: Audit, locations: Locations, with_input_errors: bool) -> list[Alert]:
    findings = list(audit.findings)
    if with_input_errors:
        findings = [*input_error_findings(audit), *findings]
    found = []
    for finding, fingerprint in zip(findings, _fingerprints(findings, audit, locations), strict=True):
        location = locations.of(finding)
        lines = [_headline(finding, location), *remarks(finding, audit.ruleset.margin_pct)]
        lines += question_remarks(finding)
        found.append(Alert(finding, location, tuple(map(printable, lines)), fingerprint))
    # The services show only so many, and drop the last.
    order = list(Severity)
    return sorted(found, key=lambda alert: order.index(alert.finding.severity))


def _headline(finding: Finding, location: Location) -> str:
    """The message, with the relay and groups in brackets. They also name a place that the service cannot show."""
    about = [finding.relay]
    if finding.groups:
        about.append(group_list(finding.groups))
    if not location.text_file and finding.setting:
        about.append(finding.setting.stream)
    if not location.text_file and finding.line:
        about.append(f"line {finding.line}")
    message = f"waived: {finding.message}" if finding.leniency.waiver else finding.message
    return f"{message} ({', '.join(filter(None, about))})" if any(about) else message


def _fingerprints(findings: list[Finding], audit: Audit, locations: Locations) -> Iterator[str]:
    """A hash of each finding's rule, relay and element. It outlasts a change of line, value or working directory."""
    root = locations.repository
    if root is None and (audit.config.source or audit.config.facilities):
        root = audit.config.root
    relay_names = {relay.id: [_lasting_path(relay.path, root), relay.inside] for relay in audit.relays}
    seen: Counter[str] = Counter()
    for finding in findings:
        about: list[object]
        if finding.relay:
            about = [*relay_names[finding.relay], _subject(finding), finding.groups[:1]]
        elif finding.rule == INPUT_ERROR:
            about = [_lasting_path(finding.path, root), ""]
        else:
            about = [_lasting_path(finding.path, root), _POSITION.sub("", finding.message)]
        identity = json.dumps([finding.rule, *about])
        seen[identity] += 1
        yield hashlib.sha256(f"{identity}{seen[identity]}".encode()).hexdigest()[:32]


def _subject(finding: Finding) -> str:
    if finding.element or finding.setting is None:
        return finding.element
    return finding.setting.key


def _lasting_path(path: str, root: Path | None) -> str:
    """A name for a file that is the same from any working directory."""
    if root:
        return path_from(root, path)
    return os.path.basename(os.path.abspath(path)) if path else ""
