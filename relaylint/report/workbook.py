"""The report as a workbook. Required current and margin are live formulas, with the audit's own values stored."""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.relay import Winding
from relaylint.model.results import Assessment
from relaylint.model.ruleset import Demand
from relaylint.model.standard import Cell
from relaylint.model.words import group_list
from relaylint.outputs.wording import printable, remark_lines

from .drawing import is_at_fault
from .evidence import Evidence
from .limit_formula import working

_WIDEST_COLUMN, _LONGEST_TEXT = 60, 32_000


class _Formula(NamedTuple):
    text: str
    """`{row}` stands for the cell's own row."""
    value: float
    style: str = "amperes"


_Row = Sequence[Cell | _Formula]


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
_DECIDING_LIMIT = "=INDEX(Elements!F:F,MATCH(A{row},Elements!V:V,0))"


def _figures(demand: Demand | None, limit: float | _Formula | None, basis: _Formula | None = None) -> _Row:
    """Columns C to G of the terminals and of the elements."""
    if demand is None:
        return None, None, None, limit, None
    limit_a = limit.value if isinstance(limit, _Formula) else limit
    margin = None if limit_a is None else _Formula("=F{row}/E{row}-1", limit_a / demand.amperes - 1, "share")
    return basis or demand.basis_a, demand.factor, _Formula("=C{row}*D{row}", demand.amperes), limit, margin


def _can_be_looked_up(relay: Assessment) -> bool:
    """Rows are looked up by name, so that the sheets can be sorted. MATCH takes these signs as wildcards."""
    return not set(relay.id) & set("*?~") and len(relay.id) < 256


def _deciding(relay: Assessment) -> ElementResult | None:
    results = (one for group in relay.groups for one in group.elements)
    return next((one for one in results if one.trips and relay.limit and one.limit == relay.limit), None)


def _demand(relay: Assessment) -> Demand | None:
    return relay.limit.demand if relay.limit else relay.requirement.forward if relay.requirement else None


def _terminal(relay: Assessment) -> _Row:
    row, demand, requirement = relay.row, _demand(relay), relay.requirement
    follows = relay.limit and _deciding(relay) and _can_be_looked_up(relay)
    limit = _Formula(_DECIDING_LIMIT, relay.limit_a or 0.0) if follows else relay.limit_a
    return (
        *(relay.id, str(relay.verdict), *_figures(demand, limit), demand.basis if demand else None),
        *(requirement.criterion if requirement else None, relay.limited_by, row.station, row.circuit, row.kv),
        relay.device.model,
        " ".join(map(str, relay.chosen_groups.numbers)),
        "; ".join(requirement.steps) if requirement else None,
        relay.exhibits.current_a("capability_a"),
        relay.device.firmware,
    )


def _element(relay: Assessment, group: GroupResult, result: ElementResult, decides: bool) -> _Row:
    demand = result.limit.demand if result.limit and result.trips else None
    follows = demand is not None and demand == _demand(relay) and _can_be_looked_up(relay)
    lookup = "=INDEX(Terminals!C:C,MATCH(A{row},Terminals!A:A,0))"
    basis = _Formula(lookup, demand.basis_a) if demand and follows else None
    limit, inputs = _limit_and_inputs(group, result)
    return (
        *(relay.id, result.element.label, *_figures(demand, limit, basis)),
        "fails" if is_at_fault(relay, group, result) else "passes" if result.trips else result.standing,
        group_list(group.numbers),
        *inputs,
        relay.id if decides else None,
        "; ".join(route.description for route in result.routes),
        "; ".join(result.steps),
        "; ".join(map(str, (*result.element.assumptions, *group.assumptions))),
    )


def _limit_and_inputs(group: GroupResult, result: ElementResult) -> tuple[float | _Formula | None, _Row]:
    """The limit, and columns J to U."""
    winding = next((one for one in group.windings if one.name == result.element.winding), Winding())
    limit, found = result.limit, working(result, winding)
    ratios = [ratio.value if ratio else None for ratio in (winding.ct, winding.pt)]
    load = (limit.angle_deg % 180, limit.voltage_pu, limit.kv) if limit else (None,) * 3
    if found and limit:
        primary = _Formula("=" + found.primary_formula.format(**_CELLS), found.primary, "figure")
        named = (found.shape, found.setting.key, found.setting.place, found.value)
        inputs = (*named, *ratios, primary, found.angle_deg, found.second, *load)
        return _Formula("=" + found.limit_formula.format(**_CELLS), limit.amperes), inputs
    own = next((one for one in result.element.parameters if one.value or one.unit), None)
    key, place, value, primary_value = (
        (own.setting.key, own.setting.place, own.value, own.primary) if own else [None] * 4
    )
    edge = "no formula: see Calculation" if limit else None
    return limit.amperes if limit else None, (edge, key, place, value, *ratios, primary_value, None, None, *load)


def _grounds(relays: Sequence[Assessment]) -> Iterator[_Row]:
    for relay in relays:
        for group in relay.groups:
            for text, settings in group.grounds:
                cited = [(one.key, one.text, one.place) for one in settings] or [("", "", "")]
                yield from ((relay.id, group_list(group.numbers), text, *one) for one in cited)


def _elements(relays: Sequence[Assessment]) -> Iterator[_Row]:
    for relay in relays:
        deciding = _deciding(relay)
        for group in (group for one in (relay, *relay.further_standards) for group in one.groups):
            yield from (_element(relay, group, result, result is deciding) for result in group.elements)
            for one in group.excluded:
                yield (relay.id, one.label, *[None] * 5, f"excluded: {one.reason}", group_list(group.numbers))


def _sheets(evidence: Evidence) -> Iterator[tuple[str, Sequence[str], Sequence[_Row]]]:
    audit = evidence.audit
    figures = ("Basis (A)", "Factor", "Required (A)", "Limit (A)", "Margin")
    how = "Change a terminal's Basis (A), or an element's Value, angle or ratios. Margins follow; verdicts stay."
    summary: list[_Row] = [("Do the relays comply?", evidence.answer), *(("Note", one) for one in evidence.cautions)]
    summary += [*((f"Relays: {verdict}", count) for verdict, count in evidence.counts.items()), *evidence.provenance]
    summary += [("How to use", how), *((role, None) for role in ("Prepared by", "Reviewed by", "Approved by"))]
    yield "Summary", (f"Relay loadability under {audit.title}", "Entry"), summary
    about = ("Basis is the", "Criterion", "Limited by", "Station", "Circuit", "kV", "Model", "Groups", "Calculation")
    yield (
        "Terminals",
        ("Relay", "Verdict", *figures, *about, "Capability (A)", "Firmware"),
        [_terminal(relay) for relay in audit.relays],
    )
    inputs = ("Edge", "Setting", "Place", *_INPUTS.values(), "Decides")
    columns = ("Relay", "Element", *figures, "Standing", "Groups", *inputs, "Path", "Calculation", "Assumptions")
    yield "Elements", columns, list(_elements(audit.relays))
    yield (
        "Grounds",
        ("Relay", "Groups", "The result rests on", "Setting", "Value", "Place"),
        list(_grounds(audit.relays)),
    )
    margin_pct = audit.ruleset.margin_pct
    findings: list[_Row] = [
        (
            *(one.relay, "waived" if one.leniency.waiver else str(one.severity), one.rule, one.element, one.limit_a),
            *(one.required_a, one.path, one.line, " ".join(map(str, one.groups)), one.message),
            "; ".join(remark_lines(one, margin_pct)),
        )
        for one in audit.findings
    ]
    where = ("Limit (A)", "Required (A)", "Place", "Line", "Groups")
    yield "Findings", ("Relay", "Severity", "Rule", "Element", *where, "Message", "Remedies"), findings
    for table in (evidence.waivers, *evidence.lists):
        name = table.title.partition(":")[0] if table.title[1:2].isdigit() else table.title.replace(":", ",")
        note = [(), (table.title,), (table.note,)] if table.note else []
        yield name, table.columns, [*table.rows, *note]
    joined: list[_Row] = [
        (relay.id, column, text, place.path, place.sheet, place.cell or place.line, place.header)
        for relay in audit.relays
        for column, text in relay.row.joined.items()
        for place in [relay.row.place_of(column)]
    ]
    if joined:
        yield "Ratings", ("Relay", "Column", "Value", "File", "Sheet", "Cell or line", "Header"), joined
    yield "Sources", ("Path", "SHA-256"), evidence.sources


def render(evidence: Evidence, progress: Callable[[int, int], None]) -> bytes:
    data = io.BytesIO()
    book = Workbook(data, {"in_memory": True})
    book.set_properties(
        {"author": "relaylint", "title": "Relay loadability", "created": evidence.made.replace(tzinfo=None)}
    )
    styles = {
        "header": book.add_format({"bold": True, "bg_color": "#DDE3EA", "bottom": 1}),
        "amperes": book.add_format({"num_format": "#,##0.0"}),
        "share": book.add_format({"num_format": "+0.0%;[Red]-0.0%;0.0%"}),
        "figure": book.add_format({"num_format": "#,##0.000"}),
        "date": book.add_format({"num_format": "yyyy-mm-dd"}),
    }
    sheets = list(_sheets(evidence))
    for done, (name, columns, rows) in enumerate(sheets, 1):
        sheet = book.add_worksheet(name)
        for index, column in enumerate(columns):
            sheet.write_string(0, index, column, styles["header"])
            texts = (cell for row in rows if len(row) > 1 and isinstance(cell := (*row[index:], None)[0], str))
            sheet.set_column(index, index, min(max([len(column) + 3, 9, *map(len, texts)]), _WIDEST_COLUMN) + 1)
        for number, row in enumerate(rows, 1):
            for index, cell in enumerate(row):
                _write(sheet, styles, number, index, cell, columns[index].endswith("(A)"))
        sheet.freeze_panes(1, 1)
        if name != "Summary":
            sheet.autofilter(0, 0, sum(len(row) > 1 for row in rows), len(columns) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        progress(done, len(sheets))
    book.close()
    return data.getvalue()


def _write(sheet: Any, styles: dict[str, Any], row: int, column: int, cell: Cell | _Formula, is_amperes: bool) -> None:
    if isinstance(cell, _Formula):
        style = styles[cell.style]
        sheet.write_formula(row, column, cell.text.format(row=row + 1), style, cell.value)
    elif isinstance(cell, str):
        # Always as a string: users' text is never a formula or a link. XlsxWriter passes <r>...</r> on as markup.
        text = printable(cell)[:_LONGEST_TEXT]
        if text:
            sheet.write_string(row, column, f" {text}" if text.startswith("<r>") else text)
    elif isinstance(cell, date):
        sheet.write_datetime(row, column, cell, styles["date"])
    elif cell is not None and math.isfinite(cell):
        sheet.write_number(row, column, cell, styles["amperes"] if is_amperes else None)
