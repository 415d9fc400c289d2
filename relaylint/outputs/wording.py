"""Sentences that several outputs share, and users' text made harmless in them."""

import re
from collections import Counter
from collections.abc import Iterable

from relaylint.model.figures import Limit
from relaylint.model.remedies import Change
from relaylint.model.results import Audit, Finding, Omission, Omitted, Suggestion, Verdict, WaiverKind
from relaylint.model.ruleset import Severity
from relaylint.model.words import BITS_HEADING, amperes, counted, figure

# Few runs need these patterns, so they are compiled on first use.
_UNPRINTABLE = r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
# GitHub Actions obeys a line of its log that starts with `::`, or that holds `##[` anywhere.
_LEADING_COLONS = r"^(\s*):(?=:)"

OMITTED_NOUNS = {
    Omitted.SETTINGS: "unread settings file",
    Omitted.TABLE_PART: "unused table part",
    Omitted.CIRCUIT: "circuit",
    Omitted.EXCLUDED: "excluded export",
    Omitted.UNSELECTED: "unselected export",
    Omitted.GROUP: "setting group",
    Omitted.IGNORED: "ignored finding",
    Omitted.REMARK: "table remark",
    Omitted.FILE: "other file",
}


def printable(text: str) -> str:
    """Text on one line, with control characters and workflow commands escaped, so that it cannot forge output."""
    if "::" in text:
        text = re.sub(_LEADING_COLONS, r"\1\\x3a", text)
    text = text.replace("##[", r"##\x5b")
    if text.isprintable():
        return text
    return re.sub(_UNPRINTABLE, lambda match: " " if match[0] == "\t" else ascii(match[0])[1:-1], text)


def markdown_literal(text: str) -> str:
    """Escapes users' text, so that in Markdown it makes no markup, link or mention."""
    return re.sub(r"[\\`*_\[\]<>|#~&!@:$]", lambda match: f"&#{ord(match[0])};", printable(text))


def assignments(changes: Iterable[Change]) -> str:
    return ", ".join(f"{change.setting.key} = {change.text}" for change in changes)


def suggestion_line(suggestion: Suggestion, margin_pct: float) -> str:
    text = f"{suggestion.purpose}: {assignments(suggestion.changes)}"
    if suggestion.caveat:
        text += f", but that {suggestion.caveat}"
    plain = {(change.setting.key, change.text) for change in suggestion.changes}
    if further := [change for change in suggestion.with_margin if (change.setting.key, change.text) not in plain]:
        cost = f", but that {suggestion.margin_caveat}" if suggestion.margin_caveat else ""
        text += f" (with {margin_pct:g}% margin: {assignments(further)}{cost})"
    return text


def waiver_line(finding: Finding) -> str:
    waiver = finding.leniency.waiver
    if waiver is None:
        return f"a violation, waived by lowering its severity to {finding.severity}" if finding.leniency.lowered else ""
    if waiver.kind is WaiverKind.BASELINE:
        return f"in the baseline ({waiver.path}): known, and no worse than it was"
    term = "until" if waiver.kind is WaiverKind.TEMPORARY else "to be reviewed by"
    return f"{waiver.kind} waiver, {term} {waiver.until}: {waiver.justification}"


def remarks(finding: Finding, margin_pct: float) -> list[str]:
    """All that follows a finding's message: its source, suggestions, other ways out, and waiver."""
    suggestions = [suggestion_line(suggestion, margin_pct) for suggestion in finding.suggestions]
    return [line for line in (*finding.notes, *suggestions, *finding.advice, waiver_line(finding)) if line]


def lines_of(remark: str) -> list[str]:
    """A remark's sentence, and then the lines of a `[[bits]]` entry if it ends in one."""
    sentence, heading, entry = remark.partition(BITS_HEADING)
    return [sentence, *(heading + entry).split("\n")[1:]]


def remark_lines(finding: Finding, margin_pct: float) -> list[str]:
    return [line for remark in remarks(finding, margin_pct) for line in lines_of(remark)]


def limit_line(limit: Limit) -> str:
    """The load limit in amperes, in MVA, as a margin, and as the highest rating that it supports."""
    text = amperes(limit.amperes) + (f" ({limit.mva:,.0f} MVA at {figure(limit.kv, 4)} kV)" if limit.kv else "")
    text += " in reverse" if limit.reverse else ""
    if limit.demand:
        text += f", margin {limit.margin_pct:+.1f}% on {amperes(limit.demand.amperes)} required"
        text += f"; supports a {limit.demand.basis} under {amperes(limit.supported_a or 0.0)}"
    return text


def summary_line(audit: Audit) -> str:
    verdicts = Counter(relay.verdict for relay in audit.relays)
    severities = Counter(finding.severity for finding in audit.findings)
    by_verdict = ", ".join(f"{verdicts[one]:,} {one.replace('-', ' ')}" for one in Verdict if verdicts[one])
    by_severity = ", ".join(counted(severities[one], one) for one in Severity if severities[one])
    text = f"{counted(len(audit.relays), 'relay')} under {audit.title}"
    return text + (f": {by_verdict}" if by_verdict else "") + (f" ({by_severity})" if by_severity else "")


def left_out_counts(left_out: Iterable[Omission]) -> str:
    """Such as `1 excluded export, 3 other files`; empty if there is nothing."""
    counts: Counter[Omitted] = Counter()
    for one in left_out:
        counts[one.kind] += one.quantity
    return ", ".join(counted(counts[kind], noun) for kind, noun in OMITTED_NOUNS.items() if counts[kind])


def trial_line(audit: Audit) -> str:
    return printable(f"this is a trial, with {', '.join(audit.trial)}; no file was changed")
