"""Sentences that several outputs share, and users' text made harmless in them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from relaylint.model.figures import Limit
from relaylint.model.questions import Question
from relaylint.model.remedies import Change
from relaylint.model.results import Audit, Finding, Omission, Omitted, Suggestion, Verdict, WaiverKind
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes, counted, figure, listed

# Few runs need these patterns, so they are compiled on first use.
_UNPRINTABLE = r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
# GitHub Actions obeys a line of its log that starts with `::`, or that holds `##[` anywhere.
_LEADING_COLONS = r"^(\s*):(?=:)"
_RELAYS_NAMED = 8

OMITTED_NOUNS = {
    Omitted.SETTINGS: "unread settings file",
    Omitted.TABLE_PART: "unused sheet, column or row",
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
    return re.sub(_UNPRINTABLE, lambda match: ascii(match[0])[1:-1], text.replace("\t", " "))


def markdown_literal(text: str) -> str:
    """Escapes users' text, so that in Markdown it makes no markup, link or mention."""
    return re.sub(r"[\\`*_\[\]<>|#~&!@:$]", lambda match: f"&#{ord(match[0])};", printable(text))


def assignments(changes: Iterable[Change]) -> str:
    return ", ".join(f"{change.setting.key} = {change.text}" for change in changes)


def suggestion_line(suggestion: Suggestion, margin_pct: float) -> str:
    """Such as `greatest reach: Z2MP = 6.40 (with 5% margin: Z2MP = 6.09)`."""
    text = f"{suggestion.purpose}: {assignments(suggestion.changes)}{_cost(suggestion.caveat)}"
    limiting = {(change.setting.key, change.text) for change in suggestion.changes}
    further = [change for change in suggestion.with_margin if (change.setting.key, change.text) not in limiting]
    if further:
        text += f" (with {margin_pct:g}% margin: {assignments(further)}{_cost(suggestion.margin_caveat)})"
    return text


def _cost(caveat: str) -> str:
    return f", but {caveat}" if caveat else ""


def waiver_line(finding: Finding) -> str:
    """Why a violation does not fail its relay. It is empty for a finding that is not waived."""
    waiver = finding.leniency.waiver
    if waiver is None:
        return f"a violation, waived by lowering its severity to {finding.severity}" if finding.leniency.lowered else ""
    if waiver.kind is WaiverKind.BASELINE:
        return f"in the baseline ({waiver.path}): known, and no worse than it was"
    term = "until" if waiver.kind is WaiverKind.TEMPORARY else "to be reviewed by"
    return f"{waiver.kind} waiver, {term} {waiver.until}: {waiver.justification}"


def shell_word(text: str) -> str:
    """The text as one argument. Double quotes work in cmd, PowerShell and sh, unless they would expand something."""
    if re.fullmatch(r"[\w./+-]+", text):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def answer_command(question: Question) -> str:
    """Such as `relaylint answer bit-IN105-k3f2aa VALUE`. The question must be open."""
    assert question.handle
    options = "".join(f" --relay {shell_word(relay_id)}" for relay_id in question.handle.only_relays)
    return f"relaylint answer {question.handle.id} VALUE{options}"


def question_remarks(finding: Finding) -> list[str]:
    """Each open question of a finding, with the command that answers it."""
    lines = []
    for question in finding.questions:
        if question.handle:
            values = listed((shell_word(choice.value) for choice in question.choices), "or")
            choices = f" with {values}" if values else ""
            lines.append(f"{question.text} Run `{answer_command(question)}`{choices}.")
    return lines


def relay_list(relay_ids: Sequence[str]) -> str:
    names = [printable(relay_id) for relay_id in relay_ids]
    if len(names) > _RELAYS_NAMED + 1:
        names[_RELAYS_NAMED:] = [f"{len(names) - _RELAYS_NAMED:,} more"]
    return listed(names)


def remarks(finding: Finding, margin_pct: float) -> list[str]:
    """All that follows a finding's message: its source, suggestions, other ways out, and waiver."""
    suggestions = [suggestion_line(suggestion, margin_pct) for suggestion in finding.suggestions]
    return [line for line in (*finding.notes, *suggestions, *finding.advice, waiver_line(finding)) if line]


def limit_line(limit: Limit) -> str:
    """The load limit in amperes, in MVA, as a margin, and as the highest rating that it supports."""
    text = amperes(limit.amperes)
    if limit.kv:
        text += f" ({limit.mva:,.0f} MVA at {figure(limit.kv, 4)} kV)"
    if limit.reverse:
        text += " in reverse"
    if limit.demand:
        text += f", margin {limit.margin_pct:+.1f}% on {amperes(limit.demand.amperes)} required"
        text += f"; supports a {limit.demand.basis} under {amperes(limit.supported_a or 0.0)}"
    return text


def summary_line(audit: Audit) -> str:
    """Such as `3 relays under PRC-023-6: 1 fail, 2 pass (1 error)`."""
    text = f"{counted(len(audit.relays), 'relay')} under {audit.title}"
    verdicts = Counter(relay.verdict for relay in audit.relays)
    if verdicts:
        counts = [f"{verdicts[verdict]:,} {verdict.replace('-', ' ')}" for verdict in Verdict if verdicts[verdict]]
        text += f": {', '.join(counts)}"
    severities = Counter(finding.severity for finding in audit.findings)
    if severities:
        counts = [counted(severities[severity], severity) for severity in Severity if severities[severity]]
        text += f" ({', '.join(counts)})"
    return text


def left_out_counts(left_out: Iterable[Omission]) -> str:
    """Such as `1 excluded export, 3 other files`; empty if there is nothing."""
    counts: Counter[Omitted] = Counter()
    for omission in left_out:
        counts[omission.kind] += omission.quantity
    return ", ".join(_omitted_count(kind, counts[kind]) for kind in OMITTED_NOUNS if counts[kind])


def _omitted_count(kind: Omitted, count: int) -> str:
    if kind is Omitted.TABLE_PART and count > 1:
        return f"{count:,} unused sheets, columns or rows"
    return counted(count, OMITTED_NOUNS[kind])


def trial_line(audit: Audit) -> str:
    return printable(f"this is a trial, with {', '.join(audit.trial)}; no file was changed")
