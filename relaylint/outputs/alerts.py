"""Findings as CI services take them: worst first, each with a location, a text and a lasting fingerprint."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from relaylint.model.results import Audit, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause
from relaylint.model.words import group_list

from .locations import Location, Locations, path_from
from .wording import printable, remark_lines

INPUT_ERROR = "input-error"
_POSITION = re.compile(r"\b(?:row|line) \d+")


class Alert(NamedTuple):
    finding: Finding
    location: Location
    lines: tuple[str, ...]
    """The message, and then its remarks. Each is printable."""
    fingerprint: str


def input_error_findings(audit: Audit) -> list[Finding]:
    """The input problems that no relay's finding reports, as findings, for a format that has no list of errors."""
    reported = {(one.path, one.line) for one in audit.findings if one.rule == Cause.UNREADABLE}
    return [
        Finding(INPUT_ERROR, Severity.ERROR, one.message, path=one.path, line=one.line, advice=(one.remedy,))
        for one in audit.problems
        if (one.path, one.line) not in reported
    ]


def alerts(audit: Audit, locations: Locations, with_input_errors: bool) -> list[Alert]:
    findings = [*(input_error_findings(audit) if with_input_errors else ()), *audit.findings]
    found = []
    for finding, fingerprint in zip(findings, _fingerprints(findings, audit, locations), strict=True):
        location = locations.of(finding)
        lines = (_headline(finding, location), *remark_lines(finding, audit.ruleset.margin_pct))
        found.append(Alert(finding, location, tuple(map(printable, lines)), fingerprint))
    # The services show only so many, and drop the last.
    order = list(Severity)
    return sorted(found, key=lambda alert: order.index(alert.finding.severity))


def _headline(finding: Finding, location: Location) -> str:
    about = [finding.relay, group_list(finding.groups) if finding.groups else ""]
    if not location.text_file:
        about += [finding.setting.stream if finding.setting else "", f"line {finding.line}" if finding.line else ""]
    message = f"waived: {finding.message}" if finding.leniency.waiver else finding.message
    return f"{message} ({', '.join(filter(None, about))})" if any(about) else message


def _fingerprints(findings: list[Finding], audit: Audit, locations: Locations) -> Iterator[str]:
    """A hash of each finding's rule, relay and element. It outlasts a change of line, value or working directory."""
    config = audit.config
    root = locations.repository or (config.root if config.source or config.facilities else None)

    def lasting(path: str) -> str:
        return path_from(root, path) if root else os.path.basename(os.path.abspath(path)) if path else ""

    relays = {relay.id: [lasting(relay.path), relay.inside] for relay in audit.relays}
    seen: Counter[str] = Counter()
    for finding in findings:
        about: list[object]
        if finding.relay:
            subject = finding.element or (finding.setting.key if finding.setting else "")
            about = [*relays[finding.relay], subject, finding.groups[:1]]
        else:
            about = [lasting(finding.path), "" if finding.rule == INPUT_ERROR else _POSITION.sub("", finding.message)]
        identity = json.dumps([finding.rule, *about])
        seen[identity] += 1
        yield hashlib.sha256(f"{identity}{seen[identity]}".encode()).hexdigest()[:32]
