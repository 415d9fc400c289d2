"""Findings for a person at a terminal. Colour is always written; click drops it where there is no terminal."""

from collections.abc import Iterator, Sequence

from click import style

from relaylint.model.figures import Label
from relaylint.model.results import Assessment, Audit, Finding, Verdict
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause
from relaylint.model.words import amperes, counted, group_list

from .wording import left_out_counts, lines_of, printable, remarks, summary_line, trial_line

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


def render(audit: Audit, verbose: bool = False) -> str:
    """Of more than a few relays, what needs no action is cut short unless `verbose`."""
    is_brief = len(audit.relays) > _RELAYS_IN_FULL and not verbose
    out_of_scope = {relay.id for relay in audit.relays if relay.verdict is Verdict.NOT_APPLICABLE}
    blocks, lines = [], []
    for finding in printed_findings(audit):
        if is_brief and (finding.severity is Severity.NOTE or finding.relay in out_of_scope):
            lines.append(finding_line(finding))
        else:
            blocks.append("\n".join(finding_lines(finding, audit.ruleset.margin_pct)))
    listed = audit.relays
    if is_brief:
        listed = tuple(one for one in listed if one.verdict in (Verdict.FAIL, Verdict.UNDETERMINED))
    summary = [*_verdict_table(listed), *(_least_margin(audit) if not listed else ()), *closing_lines(audit)]
    return "\n\n".join(filter(None, [*blocks, "\n".join(lines), "\n".join(summary)])) + "\n"


def printed_findings(audit: Audit) -> list[Finding]:
    """All but those that repeat an input error, which goes to standard error."""
    told = {relay.id for relay in audit.relays if not relay.device.format} if audit.problems else ()
    return [one for one in audit.findings if one.rule != Cause.UNREADABLE or one.relay not in told]


def closing_lines(audit: Audit) -> Iterator[str]:
    if counts := left_out_counts(audit.left_out):
        yield f"left out: {counts} (--verbose lists them)"
    if audit.trial:
        yield style(trial_line(audit), fg="yellow")
    unread = f"; {counted(len(audit.problems), 'input error')}" if audit.problems else ""
    yield style(printable(summary_line(audit)) + unread, bold=True)


def _least_margin(audit: Audit) -> Iterator[str]:
    passing = [one for one in audit.relays if one.verdict is Verdict.PASS and one.limit and one.limit.demand]
    if passing:
        relay = min(passing, key=lambda one: (one.limit and one.limit.margin_pct) or 0.0)
        yield f"closest pass: {printable(relay.shown_id)}, {_standing(relay)}"


def _heading(finding: Finding) -> str:
    kind = "waived" if finding.leniency.waiver else finding.severity
    return style(f"{kind}[{finding.rule}]", fg=_SEVERITY_COLOURS[finding.severity], bold=True)


def _place(finding: Finding) -> tuple[str, str]:
    """The file and line; and the relay and groups there, in brackets."""
    setting = finding.setting
    place = setting.place if setting and setting.path else finding.path + (f":{finding.line}" if finding.line else "")
    inside = finding.inside if not (setting and setting.stream) else ""
    about = ", ".join(filter(None, [inside, group_list(finding.groups) if finding.groups else ""]))
    return printable(place), f" ({printable(about)})" if about else ""


def finding_line(finding: Finding) -> str:
    place, about = _place(finding)
    return f"{place or 'relaylint'}: {_heading(finding)}: {printable(finding.message)}{about}"


def finding_lines(finding: Finding, margin_pct: float) -> Iterator[str]:
    yield _heading(finding) + style(f": {printable(finding.message)}", bold=True)
    yield f"  {style('-->', fg='blue')} {''.join(_place(finding))}"
    setting = finding.setting
    labels = finding.labels or ((Label(setting, ""),) if setting and setting.text else ())
    yield from label_lines(labels, finding.path, setting.stream if setting else "")
    if finding.leniency.waiver:
        finding = finding._replace(notes=(), suggestions=(), advice=())
    for remark in remarks(finding, margin_pct):
        first, *further = lines_of(remark)
        yield f"  {style('=', fg='blue')} {printable(first)}"
        yield from (printable(f"      {line}") for line in further)


def label_lines(labels: Sequence[Label], path: str, stream: str) -> Iterator[str]:
    quotes = [printable(label.setting.quoted) for label in labels]
    quotes = [quote if len(quote) <= _QUOTED_WIDTH else quote[: _QUOTED_WIDTH - 3] + "..." for quote in quotes]
    width = max((len(quote) for quote in quotes if len(quote) <= _ALIGNED_WIDTH), default=0)
    gutter = max([3, *(len(str(label.setting.line or "")) for label in labels)])
    for (setting, note), quote in zip(labels, quotes, strict=True):
        if (setting.path, setting.stream) != (path, stream):
            note = f"{note} (in {(setting.stream or setting.path).rpartition('/')[2]})".strip()
        number = style(f"{setting.line or '':>{gutter}} |", fg="blue")
        yield f"{number} {quote:<{width}}    {style(printable(note), dim=True)}" if note else f"{number} {quote}"


def _verdict_table(relays: Sequence[Assessment]) -> Iterator[str]:
    order = list(Verdict)
    rows = [
        (
            relay.verdict,
            printable(relay.shown_id),
            printable(relay.device.model),
            "; ".join(filter(None, [_standing(relay) + _capability(relay), _cause(relay)])),
        )
        for relay in sorted(relays, key=lambda relay: order.index(relay.verdict))
    ]
    widths = [max((len(row[column]) for row in rows), default=0) for column in range(3)]
    for verdict, name, model, standing in rows:
        coloured = style(f"{verdict:<{widths[0]}}", fg=VERDICT_COLOURS[verdict])
        yield f"{coloured}  {name:<{widths[1]}}  {model:<{widths[2]}}  {standing}".rstrip()


def _cause(relay: Assessment) -> str:
    """The rules behind a verdict that the relay's limit does not explain."""
    if relay.verdict is Verdict.WAIVED:
        return ", ".join(dict.fromkeys(one.rule for one in relay.findings if one.is_waived))
    if relay.verdict is Verdict.FAIL and relay.limit and relay.limit.falls_short():
        return ""
    return ", ".join(dict.fromkeys(one.rule for one in relay.findings if one.severity is Severity.ERROR))


def _capability(relay: Assessment) -> str:
    known_a = relay.capability.known_a if relay.capability and _standing(relay) else None
    return f"; circuit's capability {amperes(known_a)}" if known_a else ""


def _standing(relay: Assessment) -> str:
    limit = relay.limit
    if relay.scope and not relay.scope.applies:
        return printable(relay.scope.reason)
    if limit and limit.demand:
        return f"limit {amperes(limit.amperes)}, needs {amperes(limit.demand.amperes)} ({limit.margin_pct:+.1f}%)"
    if limit:
        return f"limit {amperes(limit.amperes)}"
    return "no element trips on load" if relay.verdict is Verdict.PASS else ""
