"""What the workbook's sheets hold. Required currents, limits and margins are formulas, with their values stored."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.standard import ReportTable
from relaylint.model.words import counted

from .evidence import ReportContents
from .overview import CIRCUITS_NOTE, ListedRelay, actions, circuits, circuits_with_no_relay
from .relay_rows import (
    ELEMENT_COLUMNS,
    GROUND_COLUMNS,
    LOAD_COLUMNS,
    WorkbookRows,
    can_be_looked_up,
    deciding_demand,
    limiting_result,
    load_cells,
    margin_cell,
)
from .sheet_rows import Computed, SheetRow, XmlRow, written_rows
from .wording import SIGNERS, finding_remarks, margin_words, quantity


class ReportSheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[XmlRow]
    notes: Sequence[str] = ()
    """They stand under the rows."""
    has_filter: bool = True


_TERMINAL_COLUMNS = (
    *("Relay", "Verdict", "Standard", "Decided by", "Margin", *LOAD_COLUMNS, "Load margin", "Basis is the"),
    *("Criterion", "Limited by", "Station", "Circuit", "kV", "Model", "Groups", "Calculation", "Capability (A)"),
    *("Firmware", "Still open"),
)
_TERMINAL_LOAD_LETTERS = "FGHI"
"""Where `LOAD_COLUMNS` stand among the terminals' columns."""
_LOAD_MARGIN = "=J{row}"
_DECIDING_LIMIT = "=INDEX(Elements!F:F,MATCH(A{row},Elements!V:V,0))"
_HOW_TO_USE = "Change a terminal's Basis (A), or an element's Value, angle or ratios. Margins follow; verdicts stay."
_MOST_ACTIONS = 10


def sheets(evidence: ReportContents, of_relays: Sequence[WorkbookRows]) -> Iterator[ReportSheet]:
    audit = evidence.audit
    yield _sheet("Summary", (evidence.title, "Entry"), _summary(evidence))._replace(has_filter=False)
    yield _sheet("Terminals", _TERMINAL_COLUMNS, map(_terminal, evidence.entries))
    yield ReportSheet("Elements", ELEMENT_COLUMNS, list(chain.from_iterable(rows.elements for rows in of_relays)))
    yield _circuits(evidence)
    yield from map(_sheet_of, evidence.changes)
    yield ReportSheet("Grounds", GROUND_COLUMNS, list(chain.from_iterable(rows.grounds for rows in of_relays)))
    yield _findings(audit)
    yield from map(_sheet_of, (*evidence.reliances, *evidence.lists))
    if joined := list(_joined_values(audit.relays)):
        yield _sheet("Ratings", ("Relay", "Column", "Value", "File", "Sheet", "Cell or line", "Header"), joined)
    yield _sheet("Sources", ("Path", "SHA-256"), evidence.sources)


def _sheet(name: str, columns: Sequence[str], rows: Iterable[SheetRow], notes: Sequence[str] = ()) -> ReportSheet:
    return ReportSheet(name, columns, written_rows(columns, list(rows)), notes)


def _sheet_of(table: ReportTable) -> ReportSheet:
    """A sheet's name is short and holds no colon. A list such as `R3: circuits…` goes by its clause alone."""
    starts_with_clause = table.title[1:2].isdigit()
    name = table.title.partition(":")[0] if starts_with_clause else table.title.replace(":", ",")
    notes = (table.title, table.note) if table.note else ()
    return _sheet(name, table.columns, table.rows, notes)


def _summary(evidence: ReportContents) -> Iterator[SheetRow]:
    for answer in evidence.answers:
        yield f"Do the relays comply with {answer.ruleset.title}?", answer.sentence
        counts = ", ".join(f"{count:,} {verdict.replace('-', ' ')}" for verdict, count in answer.counts.items())
        yield f"Relays under {answer.ruleset.title}", counts
    for note in (*evidence.cautions, *evidence.reservations, *(table.note for table in evidence.changes[:1])):
        yield "Note", note
    needed = list(actions(evidence.entries))
    for action in needed[:_MOST_ACTIONS]:
        entry, words = action.entry, action.words
        if entry.decision.finding and entry.standard:
            words += f" ({entry.standard} {margin_words(entry.decision.margin)}".rstrip() + ")"
        yield "Needs action", f"{entry.relay.id} ({action.status}): {words}"
    if further := len(needed[_MOST_ACTIONS:]):
        yield "Needs action", f"and {further:,} more"
    for rule, count in Counter(finding.rule for finding in evidence.audit.project_findings).items():
        yield "About the project", f"{rule}: {counted(count, 'finding')}, on the sheet Findings"
    yield from ((role, None) for role in SIGNERS)
    yield from evidence.provenance
    yield "How to use", _HOW_TO_USE


def _decided_by(entry: ListedRelay) -> str:
    subject, margin = entry.decision.subject, entry.decision.margin
    if margin is None:
        return subject
    return f"{subject}: {quantity(margin.actual, margin.unit)} must exceed {quantity(margin.required, margin.unit)}"


def _terminal(entry: ListedRelay) -> SheetRow:
    relay, margin = entry.relay, entry.decision.margin
    row, demand, requirement = relay.row, deciding_demand(relay), relay.requirement
    limit = None
    if relay.limit:
        follows_element = limiting_result(relay) and can_be_looked_up(relay)
        limit = Computed(_DECIDING_LIMIT if follows_element else "", relay.limit.amperes)
    is_load_margin = relay.limit is not None and margin == relay.limit.margin
    return (
        *(relay.id, str(relay.verdict), entry.standard, _decided_by(entry)),
        margin_cell(margin, _LOAD_MARGIN if is_load_margin else ""),
        *load_cells(_TERMINAL_LOAD_LETTERS, demand, limit),
        demand.basis if demand else None,
        requirement.criterion if requirement else None,
        *(relay.limited_by, row.station, row.circuit, row.kv, relay.device.model),
        " ".join(map(str, relay.chosen_groups.numbers)),
        "; ".join(requirement.steps) if requirement else None,
        relay.exhibits.current_a("capability_a"),
        relay.device.firmware,
        "; ".join(entry.open_matters),
    )


def _circuits(evidence: ReportContents) -> ReportSheet:
    rows: list[SheetRow] = []
    for circuit in circuits(evidence.entries):
        for end in circuit.ends:
            verdicts = (str(circuit.worst.relay.verdict), end.station, str(end.worst.relay.verdict))
            decided = (end.worst.standard, margin_cell(end.worst.decision.margin))
            relay_ids = ", ".join(entry.relay.id for entry in end.entries)
            gaps = ("; ".join(end.open_matters), circuit.absent_end)
            rows.append((circuit.name, *verdicts, *decided, relay_ids, *gaps))
    columns = ("Circuit", "Circuit's verdict", "Terminal", "Terminal's verdict", "Standard", "Margin", "Relays")
    lacking = [omission.reason for omission in circuits_with_no_relay(evidence.audit)]
    return _sheet("Circuits", (*columns, "Still open", "Not judged at"), rows, (CIRCUITS_NOTE, *lacking))


def _findings(audit: Audit) -> ReportSheet:
    rows: list[SheetRow] = []
    for finding in audit.findings:
        severity = "waived" if finding.is_waived else str(finding.severity)
        names = (finding.relay, severity, finding.rule, finding.element)
        place = (finding.path, finding.line, " ".join(map(str, finding.groups)))
        remedies = "; ".join(finding_remarks(finding, audit.ruleset.margin_pct))
        rows.append((*names, finding.limit_a, finding.required_a, *place, finding.message, remedies))
    figures = ("Limit (A)", "Required (A)", "Place", "Line", "Groups")
    return _sheet("Findings", ("Relay", "Severity", "Rule", "Element", *figures, "Message", "Remedies"), rows)


def _joined_values(relays: Sequence[Assessment]) -> Iterator[SheetRow]:
    for relay in relays:
        for column, text in relay.row.joined.items():
            place = relay.row.place_of(column)
            yield relay.id, column, text, place.path, place.sheet, place.cell or place.line, place.header
