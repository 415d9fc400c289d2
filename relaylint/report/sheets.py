"""What the workbook's sheets hold. Required currents, limits and margins are formulas, with their values stored."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.relay import Winding
from relaylint.model.results import Assessment, Audit, Omitted
from relaylint.model.ruleset import Demand, Margin
from relaylint.model.standard import Cell, ReportTable
from relaylint.model.words import group_list

from .compliance import judged_parts
from .drawing import is_at_fault
from .evidence import ReportContents
from .limit_formula import limit_formula
from .overview import ListedRelay, actions, circuits
from .repeats import element_facts, shared_grounds
from .wording import SIGNERS, finding_remarks, margin_words, quantity


class Computed(NamedTuple):
    """A figure with a number format, and with the formula that gives it if there is one."""

    formula: str
    """`{row}` stands for the cell's own row."""
    value: float
    style: str = "amperes"


SheetRow = Sequence[Cell | Computed]


class ReportSheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[SheetRow]
    notes: Sequence[str] = ()
    """They stand under the rows."""
    has_filter: bool = True


_INPUTS = {
    "value": "Value",
    "ct": "CT ratio",
    "pt": "PT ratio",
    "primary": "Primary value",
    "angle": "Angle (°)",
    "second": "Offset (ohm) or lens angle (°)",
    "load": "Load angle (°)",
    "pu": "Test voltage (pu)",
    "kv": "kV",
}
"""The columns of the elements from which a limit is worked out. They start at M, and `Decides` follows them."""
_CELLS = {name: f"{letter}{{row}}" for name, letter in zip(_INPUTS, "MNOPQRSTU", strict=True)}
_LOAD_COLUMNS = ("Basis (A)", "Factor", "Required (A)", "Limit (A)")
_TERMINAL_COLUMNS = (
    *("Relay", "Verdict", "Standard", "Decided by", "Margin", *_LOAD_COLUMNS, "Load margin", "Basis is the"),
    *("Criterion", "Limited by", "Station", "Circuit", "kV", "Model", "Groups", "Calculation", "Capability (A)"),
    "Firmware",
)
_ELEMENT_COLUMNS = (
    *("Relay", "Element", *_LOAD_COLUMNS, "Margin", "Standing", "Groups", "Edge", "Setting", "Place"),
    *(*_INPUTS.values(), "Decides", "Path", "Calculation", "Assumptions", "Standard"),
)
_TERMINAL_LOAD_LETTERS, _ELEMENT_LOAD_LETTERS = "FGHI", "CDEF"
"""Where `_LOAD_COLUMNS` stand on each of the two sheets."""
_LOAD_MARGIN = "=J{row}"
_DECIDING_LIMIT = "=INDEX(Elements!F:F,MATCH(A{row},Elements!V:V,0))"
_TERMINAL_BASIS = "=INDEX(Terminals!F:F,MATCH(A{row},Terminals!A:A,0))"
_HOW_TO_USE = "Change a terminal's Basis (A), or an element's Value, angle or ratios. Margins follow; verdicts stay."
_MOST_ACTIONS = 10


def sheets(evidence: ReportContents) -> Iterator[ReportSheet]:
    audit = evidence.audit
    yield ReportSheet("Summary", (evidence.title, "Entry"), list(_summary(evidence)), has_filter=False)
    yield ReportSheet("Terminals", _TERMINAL_COLUMNS, list(map(_terminal, evidence.entries)))
    yield ReportSheet("Elements", _ELEMENT_COLUMNS, list(_elements(audit)))
    yield _circuits(evidence)
    yield from map(_sheet_of, evidence.changes)
    columns = ("Relay", "Groups", "The result rests on", "Setting", "Value", "Place")
    yield ReportSheet("Grounds", columns, list(_grounds(audit.relays)))
    yield _findings(audit)
    yield from map(_sheet_of, (*evidence.reliances, *evidence.lists))
    if joined := list(_joined_values(audit.relays)):
        yield ReportSheet("Ratings", ("Relay", "Column", "Value", "File", "Sheet", "Cell or line", "Header"), joined)
    yield ReportSheet("Sources", ("Path", "SHA-256"), evidence.sources)


def _sheet_of(table: ReportTable) -> ReportSheet:
    """A sheet's name is short and holds no colon. A list such as `R3: circuits…` goes by its clause alone."""
    name = table.title.partition(":")[0] if table.title[1:2].isdigit() else table.title.replace(":", ",")
    return ReportSheet(name, table.columns, table.rows, (table.title, table.note) if table.note else ())


def _summary(evidence: ReportContents) -> Iterator[SheetRow]:
    for answer in evidence.answers:
        yield f"Do the relays comply with {answer.ruleset.title}?", answer.sentence
        counts = ", ".join(f"{count:,} {verdict.replace('-', ' ')}" for verdict, count in answer.counts.items())
        yield f"Relays under {answer.ruleset.title}", counts
    for note in (*evidence.cautions, *evidence.reservations, *(table.note for table in evidence.changes[:1])):
        yield "Note", note
    needed = list(actions(evidence.entries))
    for entry, words, _ in needed[:_MOST_ACTIONS]:
        if entry.decision.finding and entry.standard:
            words += f" ({entry.standard} {margin_words(entry.decision.margin)}".rstrip() + ")"
        yield "Needs action", f"{entry.relay.id}: {words}"
    if further := len(needed[_MOST_ACTIONS:]):
        yield "Needs action", f"and {further:,} more"
    yield from ((role, None) for role in SIGNERS)
    yield from evidence.provenance
    yield "How to use", _HOW_TO_USE


def _share(margin: Margin | None, formula: str = "") -> Computed | None:
    return Computed(formula, margin.ratio - 1, "share") if margin else None


def _load_cells(
    letters: str, demand: Demand | None, limit: Computed | None, basis_formula: str = ""
) -> tuple[Cell | Computed, ...]:
    """The cells of `_LOAD_COLUMNS`, and the margin that follows them."""
    if demand is None:
        return None, None, None, limit, None
    basis, factor, required, limit_cell = (f"{letter}{{row}}" for letter in letters)
    margin = _share(Margin(limit.value, demand.amperes), f"={limit_cell}/{required}-1") if limit else None
    required_a = Computed(f"={basis}*{factor}", demand.amperes)
    return Computed(basis_formula, demand.basis_a), demand.factor, required_a, limit, margin


def _can_be_looked_up(relay: Assessment) -> bool:
    """Rows are looked up by name, so that the sheets can be sorted. MATCH takes these signs as wildcards."""
    return not set(relay.id) & set("*?~") and len(relay.id) < 256


def _limiting_result(relay: Assessment) -> ElementResult | None:
    for group in relay.groups:
        for result in group.elements:
            if result.trips and relay.limit and result.limit == relay.limit:
                return result
    return None


def _demand(relay: Assessment) -> Demand | None:
    if relay.limit:
        return relay.limit.demand
    return relay.requirement.forward if relay.requirement else None


def _decided_by(entry: ListedRelay) -> str:
    subject, margin = entry.decision.subject, entry.decision.margin
    if margin is None:
        return subject
    return f"{subject}: {quantity(margin.actual, margin.unit)} must exceed {quantity(margin.required, margin.unit)}"


def _terminal(entry: ListedRelay) -> SheetRow:
    relay, margin = entry.relay, entry.decision.margin
    row, demand, requirement = relay.row, _demand(relay), relay.requirement
    limit = None
    if relay.limit:
        follows_element = _limiting_result(relay) and _can_be_looked_up(relay)
        limit = Computed(_DECIDING_LIMIT if follows_element else "", relay.limit.amperes)
    is_load_margin = relay.limit is not None and margin == relay.limit.margin
    return (
        *(relay.id, str(relay.verdict), entry.standard, _decided_by(entry)),
        _share(margin, _LOAD_MARGIN if is_load_margin else ""),
        *_load_cells(_TERMINAL_LOAD_LETTERS, demand, limit),
        demand.basis if demand else None,
        requirement.criterion if requirement else None,
        *(relay.limited_by, row.station, row.circuit, row.kv, relay.device.model),
        " ".join(map(str, relay.chosen_groups.numbers)),
        "; ".join(requirement.steps) if requirement else None,
        relay.exhibits.current_a("capability_a"),
        relay.device.firmware,
    )


def _elements(audit: Audit) -> Iterator[SheetRow]:
    for relay in audit.relays:
        limiting = _limiting_result(relay)
        for part in judged_parts(relay):
            title = (part.ruleset or audit.ruleset).title
            for group, result in _distinct_elements(part):
                yield *_element(part, group, result, decides=result is limiting), title
            yield from _excluded(part)


def _distinct_elements(relay: Assessment) -> list[tuple[GroupResult, ElementResult]]:
    """An element that is alike in several groups is cited from the first, which then bears the numbers of all."""
    by_facts: dict[Hashable, tuple[GroupResult, ElementResult]] = {}
    for group in relay.groups:
        assumed = tuple(map(str, group.assumptions))
        for result in group.elements:
            facts = element_facts(result), is_at_fault(relay, group, result), assumed
            first, first_result = by_facts.setdefault(facts, (group, result))
            if first_result is not result:
                by_facts[facts] = first._replace(numbers=first.numbers + group.numbers), first_result
    return list(by_facts.values())


def _excluded(relay: Assessment) -> Iterator[SheetRow]:
    numbers: dict[tuple[str, str], set[int]] = {}
    for group in relay.groups:
        for function in group.excluded:
            numbers.setdefault((function.label, function.reason), set()).update(group.numbers)
    no_figures = _load_cells(_ELEMENT_LOAD_LETTERS, None, None)
    for (label, reason), groups in numbers.items():
        yield relay.id, label, *no_figures, f"excluded: {reason}", group_list(list(groups))


def _element(relay: Assessment, group: GroupResult, result: ElementResult, decides: bool) -> SheetRow:
    demand = result.limit.demand if result.limit and result.trips else None
    follows_terminal = demand is not None and demand == _demand(relay) and _can_be_looked_up(relay)
    limit, inputs = _limit_and_inputs(group, result)
    *load, margin = _load_cells(_ELEMENT_LOAD_LETTERS, demand, limit, _TERMINAL_BASIS if follows_terminal else "")
    standing = "passes" if result.trips else result.standing
    return (
        *(relay.id, result.element.label, *load, margin or _share(result.own_margin)),
        "fails" if is_at_fault(relay, group, result) else standing,
        group_list(group.numbers),
        *inputs,
        relay.id if decides else None,
        "; ".join(route.description for route in result.routes),
        "; ".join(result.steps),
        "; ".join(map(str, (*result.element.assumptions, *group.assumptions))),
    )


def _limit_and_inputs(group: GroupResult, result: ElementResult) -> tuple[Computed | None, SheetRow]:
    """The limit, and the columns from `Edge` to `kV`."""
    winding = next((winding for winding in group.windings if winding.name == result.element.winding), Winding())
    limit, found = result.limit, limit_formula(result, winding)
    ratios = (winding.ct and winding.ct.value, winding.pt and winding.pt.value)
    load = (limit.angle_deg % 180, limit.voltage_pu, limit.kv) if limit else (None, None, None)
    if found and limit:
        primary = Computed("=" + found.primary_formula.format(**_CELLS), found.primary, "figure")
        named = (found.shape, found.setting.key, found.setting.place, found.value)
        inputs = (*named, *ratios, primary, found.angle_deg, found.second, *load)
        return Computed("=" + found.limit_formula.format(**_CELLS), limit.amperes), inputs
    main = next((parameter for parameter in result.element.parameters if parameter.value or parameter.unit), None)
    setting = (main.setting.key, main.setting.place, main.value) if main else (None, None, None)
    plain_inputs = (*setting, *ratios, main.primary if main else None, None, None, *load)
    if limit is None:
        return None, (None, *plain_inputs)
    return Computed("", limit.amperes), ("no formula: see Calculation", *plain_inputs)


def _circuits(evidence: ReportContents) -> ReportSheet:
    rows: list[SheetRow] = []
    for circuit in circuits(evidence.entries):
        for end in circuit.ends:
            verdicts = (str(circuit.worst.relay.verdict), end.station, str(end.worst.relay.verdict))
            relay_ids = ", ".join(entry.relay.id for entry in end.entries)
            rows.append((circuit.name, *verdicts, end.worst.standard, _share(end.worst.decision.margin), relay_ids))
    columns = ("Circuit", "Circuit's verdict", "Terminal", "Terminal's verdict", "Standard", "Margin", "Relays")
    lacking = [left.reason for left in evidence.audit.left_out if left.kind is Omitted.CIRCUIT and left.rule]
    return ReportSheet("Circuits", columns, rows, lacking)


def _grounds(relays: Sequence[Assessment]) -> Iterator[SheetRow]:
    for relay in relays:
        for part in judged_parts(relay):
            for (text, settings), numbers in shared_grounds(part.groups):
                names = (relay.id, group_list(numbers), text)
                if not settings:
                    yield names
                yield from ((*names, setting.key, setting.text, setting.place) for setting in settings)


def _findings(audit: Audit) -> ReportSheet:
    rows: list[SheetRow] = []
    for finding in audit.findings:
        severity = "waived" if finding.leniency.waiver else str(finding.severity)
        names = (finding.relay, severity, finding.rule, finding.element)
        place = (finding.path, finding.line, " ".join(map(str, finding.groups)))
        remedies = "; ".join(finding_remarks(finding, audit.ruleset.margin_pct))
        rows.append((*names, finding.limit_a, finding.required_a, *place, finding.message, remedies))
    figures = ("Limit (A)", "Required (A)", "Place", "Line", "Groups")
    return ReportSheet("Findings", ("Relay", "Severity", "Rule", "Element", *figures, "Message", "Remedies"), rows)


def _joined_values(relays: Sequence[Assessment]) -> Iterator[SheetRow]:
    for relay in relays:
        for column, text in relay.row.joined.items():
            place = relay.row.place_of(column)
            yield relay.id, column, text, place.path, place.sheet, place.cell or place.line, place.header
