"""An audit arranged for a reviewer. Both forms of the report are made from this."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from relaylint.audit.request import now
from relaylint.files.reading import digest
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Omitted, Verdict
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Digest
from relaylint.model.standard import ReportTable, Standards
from relaylint.model.words import counted, folded
from relaylint.outputs.wording import OMITTED_NOUNS, left_out_counts, relay_list

from . import reliance
from .compliance import StandardAnswer, standard_answers
from .overview import ListedRelay, worst_first
from .provenance import provenance, rating_list

if TYPE_CHECKING:
    from .changes import ChangesSince


class ReportContents(NamedTuple):
    audit: Audit
    """Its relays are in the order of `entries`."""
    entries: Sequence[ListedRelay]
    made: datetime
    answers: Sequence[StandardAnswer]
    cautions: tuple[str, ...]
    """Why the report is not of the whole project as it is set."""
    reservations: tuple[str, ...]
    """What the answers do not cover, where that could change them."""
    changes: tuple[ReportTable, ...]
    """Empty unless a revision to compare with was given. The first one's note sums the changes up."""
    reliances: tuple[ReportTable, ...]
    """The open questions, and the answers and assumptions on which passes rest."""
    lists: tuple[ReportTable, ...]
    provenance: tuple[tuple[str, str], ...]
    sources: tuple[Digest, ...]

    @property
    def title(self) -> str:
        return f"Relay settings under {self.audit.title}"


def gather(
    audit: Audit, standard: Standards, is_narrowed: bool, cautions: Sequence[str], history: "ChangesSince | None" = None
) -> ReportContents:
    """`is_narrowed` says that the audit covers only some of the project's relays."""
    entries = worst_first(audit)
    audit = audit._replace(relays=tuple(entry.relay for entry in entries))
    if is_narrowed:
        ids = {folded(relay.id) for relay in audit.relays}
        audit = audit._replace(waivers=tuple(waiver for waiver in audit.waivers if folded(waiver.relay) in ids))
    made = now()
    return ReportContents(
        audit=audit,
        entries=entries,
        made=made,
        answers=standard_answers(audit, is_narrowed),
        cautions=(*cautions, *_doubts_about_inputs(audit)),
        reservations=tuple(_reservations(audit)),
        changes=tuple(history.tables()) if history else (),
        reliances=(
            reliance.open_questions(audit),
            reliance.answers_behind_passes(audit),
            *reliance.other_answers(audit),
            *reliance.statements(audit),
            reliance.assumptions_behind_passes(audit),
        ),
        lists=(
            _waivers(audit),
            *standard.report_tables(audit, made.date()),
            *_by_standard(audit),
            rating_list(audit),
            _out_of_scope(audit),
            *_devices(audit),
            _left_out(audit),
        ),
        provenance=provenance(audit, made),
        sources=_sources(audit),
    )


def looks_like_template(relay: Assessment) -> bool:
    """Whether every judged group has the maker's default values, or nothing is enabled in a relay that passes."""
    is_blank = relay.verdict is Verdict.PASS and not any(group.elements or group.excluded for group in relay.groups)
    groups = relay.chosen_groups
    return is_blank or (bool(groups.factory) and groups.factory == groups.numbers)


def _doubts_about_inputs(audit: Audit) -> Iterator[str]:
    for problem in audit.problems:
        yield f"Not read: {problem}"
    if templates := [relay.id for relay in audit.relays if looks_like_template(relay)]:
        names = relay_list(templates)
        yield f"These exports look like factory templates, and may not be the settings in service: {names}."


def _reservations(audit: Audit) -> Iterator[str]:
    by_choice = (Omitted.EXCLUDED, Omitted.GROUP)
    if counts := left_out_counts(left for left in audit.left_out if left.rule or left.kind in by_choice):
        yield f"Left out, and listed below: {counts}."
    if failing := sum(map(_fails_out_of_scope, audit.relays)):
        yield f"{counted(failing, 'relay')} would fail, but the table says not in scope."
    if lowered := sum(finding.leniency.lowered for finding in audit.findings):
        yield f"The configuration lowers the severity of {counted(lowered, 'violation')}, which counts as a waiver."
    if audit.questions:
        yield f"The owner has {counted(len(audit.questions), 'open question')} to answer."
    if audit.config.answers:
        yield f"The audit takes {counted(len(audit.config.answers), 'recorded answer')} of the owner on trust."
    if statements := len(audit.config.bits) + len(audit.config.remedial):
        yield f"The configuration makes {counted(statements, 'statement')} on bits or remedial schemes, taken on trust."


def _fails_out_of_scope(relay: Assessment) -> bool:
    return relay.row.in_scope is False and any(finding.leniency.out_of_scope for finding in relay.findings)


def _sources(audit: Audit) -> tuple[Digest, ...]:
    digests = set(map(digest, audit.sources))
    for relay in audit.relays:
        digests.update(relay.sources)
    return tuple(sorted(digests))


def _waivers(audit: Audit) -> ReportTable:
    holding = {finding.leniency.waiver for finding in audit.findings}
    rows = []
    for waiver in audit.waivers:
        names = (waiver.relay, waiver.rule, waiver.element, str(waiver.kind), "yes" if waiver in holding else "no")
        rows.append((*names, *_margin_cells(waiver.margin), waiver.until, waiver.justification, waiver.plan))
    for finding in audit.findings:
        if finding.leniency.lowered:
            names = (finding.relay, finding.rule, finding.element, "lowered severity", "yes")
            reason = f"the rule's severity is set to {finding.severity}"
            rows.append((*names, *_margin_cells(finding.margin), None, reason, ""))
    columns = ("Relay", "Rule", "Element", "Kind", "Holds", "Limit", "Required", "Unit", "Until", "Reason", "Plan")
    return ReportTable("Waivers", "A waived violation is still a violation.", columns, rows)


def _margin_cells(margin: Margin | None) -> tuple[float | None, float | None, str]:
    """A margin may be of amperes, or of the degrees of a swing."""
    return (margin.actual, margin.required, margin.unit) if margin else (None, None, "")


def _by_standard(audit: Audit) -> Iterator[ReportTable]:
    rows = []
    for relay in audit.relays:
        for part in relay.standards:
            if part.ruleset and part.applies:
                reason = part.scope.reason if part.scope else ""
                rows.append((relay.row.circuit, relay.row.station, relay.id, part.ruleset.title, part.verdict, reason))
    if rows:
        note = "A relay's verdict is its worst under the standards that apply to it."
        columns = ("Circuit", "Station", "Relay", "Standard", "Verdict", "Why it applies")
        yield ReportTable("Standards", note, columns, rows)


def _out_of_scope(audit: Audit) -> ReportTable:
    rows = [
        (relay.row.circuit, relay.row.station, relay.row.kv, relay.id, relay.scope.reason)
        for relay in audit.relays
        if relay.scope and not relay.scope.applies and relay.device.protective
    ]
    note = "Where a rating is known, these relays are evaluated all the same, and their violations are warnings."
    return ReportTable("Out of scope", note, ("Circuit", "Station", "kV", "Relay", "Reason"), rows)


def _devices(audit: Audit) -> Iterator[ReportTable]:
    others = [relay for relay in audit.relays if not relay.device.protective]
    if rows := [(other.row.station, other.id, other.device.model, other.device.firmware) for other in others]:
        note = "They have no function that responds to load."
        yield ReportTable("Other devices", note, ("Station", "Device", "Model", "Firmware"), rows)


def _left_out(audit: Audit) -> ReportTable:
    rows = [(OMITTED_NOUNS[left.kind], left.path, left.line, left.reason, left.rule) for left in audit.left_out]
    note = "What relaylint saw and did not use. An entry with a warning could change a verdict."
    return ReportTable("Left out", note, ("Kind", "Path", "Line", "Reason", "Warning"), rows)
