"""Findings for a person at a terminal. Colour is always written; click drops it where there is no terminal."""

from collections.abc import Iterator, Sequence
from operator import itemgetter

from click import style

from relaylint.model.figures import Label
from relaylint.model.results import Assessment, Audit, Finding, Omission, Omitted, Verdict
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause
from relaylint.model.words import amperes, counted, group_list

from .wording import (
    left_out_counts,
    printable,
    question_remarks,
    relay_list,
    remarks,
    summary_line,
    trial_line,
)

_SEVERITY_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTE: "cyan"}
VERDICT_COLOURS = {
    Verdict.FAIL: "red",
    Verdict.UNDETERMINED: "magenta",
    Verdict.WAIVED: "yellow",
    Verdict.PASS: "green",
    Verdict.NOT_APPLICABLE: None,
}
_ALIGNED_WIDTH = 24
_QUOTED_WIDTH = 110
_RELAYS_IN_FULL = 5
_TABLE_PARTS_NAMED = 2


def render(audit: Audit, verbose: bool = False) -> str:
    """Of more than a few relays, what needs no action is cut short unless `verbose`."""
    is_brief = len(audit.relays) > _RELAYS_IN_FULL and not verbose
    findings = printed_findings(audit)
    told_once: list[tuple[Finding, Sequence[str]]] = [(finding, ()) for finding in findings]
    if not verbose:
        told_once = _once_for_each_question(findings, audit)
    out_of_scope = {relay.id for relay in audit.relays if relay.verdict is Verdict.NOT_APPLICABLE}
    blocks, single_lines = [], []
    for finding, other_relays in told_once:
        needs_no_action = finding.severity is Severity.NOTE or finding.relay in out_of_scope
        if is_brief and needs_no_action:
            single_lines.append(finding_line(finding))
        else:
            blocks.append("\n".join(finding_lines(finding, audit.ruleset.margin_pct, other_relays)))
    summary = [*_verdict_lines(audit, is_brief), *closing_lines(audit), *_next_command(audit)]
    return "\n\n".join(filter(None, [*blocks, "\n".join(single_lines), "\n".join(summary)])) + "\n"


def printed_findings(audit: Audit) -> list[Finding]:
    """All findings but those that repeat an input error, which goes to standard error."""
    if not audit.problems:
        return list(audit.findings)
    unread = {relay.id for relay in audit.relays if not relay.device.format}
    return [finding for finding in audit.findings if finding.rule != Cause.UNREADABLE or finding.relay not in unread]


def _once_for_each_question(findings: Sequence[Finding], audit: Audit) -> list[tuple[Finding, Sequence[str]]]:
    """Where several relays wait for one answer, only the first relay's findings are kept, with the others' ids.

    A finding that only says what is missing is also dropped while its relay waits for an earlier answer, such as
    whether it is in service at all.
    """
    asked_relays = {relay_id for question in audit.questions for relay_id in question.relays}
    relays_of_topic: dict[tuple[str, ...], dict[str, None]] = {}
    kept: list[tuple[Finding, dict[str, None]]] = []
    for finding in findings:
        question_ids = [question.handle.id for question in finding.questions if question.handle]
        if not question_ids or not finding.relay or finding.severity is Severity.NOTE:
            is_waiting = finding.undetermined and finding.questions and finding.relay in asked_relays
            if not is_waiting:
                kept.append((finding, {}))
            continue
        relays = relays_of_topic.setdefault((finding.rule, finding.severity, finding.element, *question_ids), {})
        relays[finding.relay] = None
        if finding.relay == next(iter(relays)):
            kept.append((finding, relays))
    return [(finding, list(relays)[1:]) for finding, relays in kept]


def closing_lines(audit: Audit) -> Iterator[str]:
    yield from _left_out_lines(audit.left_out)
    if audit.trial:
        yield style(trial_line(audit), fg="yellow")
    summary = printable(summary_line(audit))
    if audit.problems:
        summary += f"; {counted(len(audit.problems), 'input error')}"
    yield style(summary, bold=True)


def _left_out_lines(left_out: Sequence[Omission]) -> Iterator[str]:
    """One or two unused parts of a table are named. All else is counted."""
    table_parts = [omission for omission in left_out if omission.kind is Omitted.TABLE_PART]
    if len(table_parts) <= _TABLE_PARTS_NAMED:
        yield from (printable(f"left out: {part.path}: {part.reason}") for part in table_parts)
        left_out = [omission for omission in left_out if omission.kind is not Omitted.TABLE_PART]
    if counts := left_out_counts(left_out):
        yield f"left out: {counts} (--verbose lists them)"


def _next_command(audit: Audit) -> Iterator[str]:
    deciding = [question for question in audit.questions if question.decides]
    if deciding:
        waiting = {relay_id for question in deciding for relay_id in question.relays}
        what = f"{counted(len(deciding), 'open question')} about {counted(len(waiting), 'relay')}"
        yield f"Next, for {what}, run `relaylint questions`."


def _heading(finding: Finding) -> str:
    kind = "waived" if finding.leniency.waiver else finding.severity
    return style(f"{kind}[{finding.rule}]", fg=_SEVERITY_COLOURS[finding.severity], bold=True)


def _place(finding: Finding) -> str:
    """The finding's file and line."""
    if finding.setting and finding.setting.path:
        return printable(finding.setting.place)
    return printable(f"{finding.path}:{finding.line}" if finding.line else finding.path)


def _brackets(finding: Finding) -> str:
    """What the place does not tell, such as ` (groups 1-3)`: the relay, unless it is in that path, and the groups."""
    parts = []
    if finding.relay and _is_at_a_row(finding):
        parts.append(finding.relay)
    elif finding.inside and not (finding.setting and finding.setting.stream):
        parts.append(finding.inside)
    if finding.groups:
        parts.append(group_list(finding.groups))
    return f" ({printable(', '.join(parts))})" if parts else ""


def _is_at_a_row(finding: Finding) -> bool:
    """Whether the finding lies in the table or a ratings source, rather than in the relay's own export."""
    export = finding.relay.removesuffix(f"#{finding.inside}").rpartition("/")[2]
    return export not in finding.path.split("/")


def finding_line(finding: Finding) -> str:
    return f"{_place(finding) or 'relaylint'}: {_heading(finding)}: {printable(finding.message)}{_brackets(finding)}"


def finding_lines(finding: Finding, margin_pct: float, other_relays: Sequence[str] = ()) -> Iterator[str]:
    """`other_relays` have a finding of the same kind, which waits for the same answer."""
    yield _heading(finding) + style(f": {printable(finding.message)}", bold=True)
    yield f"  {style('-->', fg='blue')} {_place(finding)}{_brackets(finding)}"
    setting, labels = finding.setting, finding.labels
    if not labels and setting and setting.text:
        labels = (Label(setting, ""),)
    yield from label_lines(labels, finding.path, setting.stream if setting else "")
    if finding.leniency.waiver:
        finding = finding._replace(notes=(), suggestions=(), advice=(), questions=())
    told = [*remarks(finding, margin_pct), *question_remarks(finding)]
    if other_relays:
        told.append(f"the same answer is awaited for {relay_list(other_relays)} (--verbose prints each finding)")
    for remark in told:
        yield f"  {style('=', fg='blue')} {printable(remark)}"


def label_lines(labels: Sequence[Label], path: str, stream: str) -> Iterator[str]:
    """Quotes lines of an export, each with its number and its note. A line outside `path` and `stream` says where."""
    quotes = [_shortened(printable(label.setting.quoted)) for label in labels]
    width = max((len(quote) for quote in quotes if len(quote) <= _ALIGNED_WIDTH), default=0)
    gutter = max([3, *(len(str(label.setting.line or "")) for label in labels)])
    for (setting, note), quote in zip(labels, quotes, strict=True):
        if (setting.path, setting.stream) != (path, stream):
            note = f"{note} (in {(setting.stream or setting.path).rpartition('/')[2]})".strip()
        number = style(f"{setting.line or '':>{gutter}} |", fg="blue")
        yield f"{number} {quote:<{width}}    {style(printable(note), dim=True)}" if note else f"{number} {quote}"


def _shortened(quote: str) -> str:
    return quote if len(quote) <= _QUOTED_WIDTH else quote[: _QUOTED_WIDTH - 3] + "..."


def _verdict_lines(audit: Audit, is_brief: bool) -> Iterator[str]:
    """A line for each relay. A brief list has only those that need action, or else the closest pass."""
    if not is_brief:
        return _verdict_table(audit.relays)
    needing_action = [relay for relay in audit.relays if relay.verdict in (Verdict.FAIL, Verdict.UNDETERMINED)]
    return _verdict_table(needing_action) if needing_action else _closest_pass(audit)


def _closest_pass(audit: Audit) -> Iterator[str]:
    passes = []
    for relay in audit.relays:
        if relay.verdict is Verdict.PASS and relay.limit and relay.limit.margin_pct is not None:
            passes.append((relay.limit.margin_pct, relay))
    if passes:
        _, relay = min(passes, key=itemgetter(0))
        yield f"closest pass: {printable(relay.shown_id)}, {_standing(relay)}"


def _verdict_table(relays: Sequence[Assessment]) -> Iterator[str]:
    worst_first = list(Verdict)
    verdict_width = max((len(relay.verdict) for relay in relays), default=0)
    id_width = max((len(printable(relay.shown_id)) for relay in relays), default=0)
    model_width = max((len(printable(relay.device.model)) for relay in relays), default=0)
    for relay in sorted(relays, key=lambda relay: worst_first.index(relay.verdict)):
        verdict = style(f"{relay.verdict:<{verdict_width}}", fg=VERDICT_COLOURS[relay.verdict])
        names = f"{printable(relay.shown_id):<{id_width}}  {printable(relay.device.model):<{model_width}}"
        standing = "; ".join(filter(None, [_standing(relay), *_named_currents(relay), _cause(relay)]))
        yield f"{verdict}  {names}  {standing}".rstrip()


def _cause(relay: Assessment) -> str:
    """The rules behind a verdict that the relay's limit does not explain."""
    if relay.verdict is Verdict.FAIL and relay.limit and relay.limit.falls_short():
        return ""
    if relay.verdict is Verdict.WAIVED:
        rules = [finding.rule for finding in relay.findings if finding.is_waived]
    else:
        rules = [finding.rule for finding in relay.findings if finding.severity is Severity.ERROR]
    return ", ".join(dict.fromkeys(rules))


def _named_currents(relay: Assessment) -> list[str]:
    if not _standing(relay):
        return []
    return [f"{current.label} {amperes(current.amperes)}" for current in relay.exhibits.currents]


def _standing(relay: Assessment) -> str:
    limit = relay.limit
    if relay.scope and not relay.scope.applies:
        return printable(relay.scope.reason)
    if limit and limit.demand:
        return f"limit {amperes(limit.amperes)}, needs {amperes(limit.demand.amperes)} ({limit.margin_pct:+.1f}%)"
    if limit:
        return f"limit {amperes(limit.amperes)}"
    return "no element trips on load" if relay.verdict is Verdict.PASS else ""
