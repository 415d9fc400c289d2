"""Change sheets as text and as Markdown."""

from collections import Counter
from collections.abc import Iterator

from click import style

from relaylint.model.results import Assessment, Finding, Verdict
from relaylint.model.words import amperes, counted, figure, group_list, listed
from relaylint.outputs.wording import markdown_literal, printable, suggestion_line

from .results import ArmingBit, ChangeSheet, Coverage, ElementChange, Fixes, LogicUse, Review, SharedChange, Status

REVIEW = (
    "An engineer must review these changes, coordinate them with the neighbouring protection, and load them into the "
    "relays: relaylint edits only files."
)
_HEADINGS = {
    Status.WRITABLE: "can be written",
    Status.WRITTEN: "written",
    Status.BY_HAND: "to enter by hand",
    Status.UNRESOLVED: "left for an engineer",
}
_COLOURS = {Status.WRITABLE: "green", Status.WRITTEN: "green", Status.BY_HAND: "yellow", Status.UNRESOLVED: "red"}
_COLUMNS = ("File and line", "Groups", "Setting", "Old", "New", "Unit", "Remedy")
_IDS_LISTED = 5


def as_text(fixes: Fixes) -> str:
    blocks = [_sheet_as_text(sheet) for sheet in fixes.relays]
    blocks.append("\n".join(map(printable, summary(fixes))))
    return "\n\n".join(blocks) + "\n"


def _sheet_as_text(sheet: ChangeSheet) -> str:
    relay = sheet.before
    heading = printable(f"{relay.id} ({relay.device.model}): {_HEADINGS[sheet.status]}")
    lines = [_outcome(sheet)]
    for change in sheet.shared_changes:
        edit = change.edits[0]
        values = f"{edit.setting.text or '(none)'} -> {edit.text} {edit.unit}".rstrip()
        lines.append(f"{edit.setting.key}: {values}  ({edit.purpose}; {group_list(change.groups)})")
        lines += [f"    {place}" for place in _places(change)]
    for element in sheet.review.elements:
        lines.append(f"= {_coverage_line(element)}")
        lines += [f"    {detail}" for detail in _element_details(element)]
    lines += [f"= {remark}" for remark in _remarks(sheet)]
    indented = [f"  {printable(line)}" for line in lines]
    return "\n".join([style(heading, fg=_COLOURS[sheet.status], bold=True), *indented])


def as_markdown(fixes: Fixes) -> str:
    blocks = ["# Setting changes", *map(markdown_literal, summary(fixes))]
    for sheet in fixes.relays:
        blocks += _sheet_as_markdown(sheet)
    blocks += [f"Error: {markdown_literal(str(problem))}" for problem in fixes.problems]
    return "\n\n".join(blocks) + "\n"


def _sheet_as_markdown(sheet: ChangeSheet) -> Iterator[str]:
    relay = sheet.before
    about = ", ".join(filter(None, (relay.row.station, relay.row.circuit, relay.device.model)))
    yield f"## {markdown_literal(relay.id)}: {_HEADINGS[sheet.status]}"
    yield markdown_literal(f"{about}: {_outcome(sheet).replace('->', '→')}.")
    if sheet.edits:
        rows = [_COLUMNS, ("---",) * len(_COLUMNS), *map(_markdown_cells, sheet.shared_changes)]
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)
    items = []
    for element in sheet.review.elements:
        items.append(f"- {markdown_literal(_coverage_line(element).replace('->', '→'))}")
        items += [f"  - {markdown_literal(detail)}" for detail in _element_details(element)]
    items += [f"- {markdown_literal(remark)}" for remark in _remarks(sheet)]
    if items:
        yield "\n".join(items)


def _markdown_cells(change: SharedChange) -> tuple[str, ...]:
    edit = change.edits[0]
    cells = (
        ", ".join(_places(change)),
        group_list(change.groups),
        edit.setting.key,
        edit.setting.text or "(none)",
        edit.text,
        edit.unit,
        edit.purpose,
    )
    return tuple(map(markdown_literal, cells))


def _places(change: SharedChange) -> list[str]:
    return list(dict.fromkeys(edit.setting.place for edit in change.edits))


def _outcome(sheet: ChangeSheet) -> str:
    before, after = sheet.before, sheet.after
    needs = f", needs {amperes(after.required_a)}" if after.required_a else ""
    if after is before:
        return f"limit {_limit(before)}{needs}"
    is_unknown = after.limit is None and after.verdict is Verdict.UNDETERMINED
    new_limit = "not known" if is_unknown else _limit(after)
    return f"limit {_limit(before)} -> {new_limit}{needs}; verdict {before.verdict} -> {after.verdict}"


def _limit(relay: Assessment) -> str:
    return amperes(relay.limit_a) if relay.limit_a is not None else "none"


def _coverage_line(element: ElementChange) -> str:
    """Such as: zone 2 (groups 1, 2): reach 93.6 ohm -> 61 ohm; 187% -> 122% of the line."""
    old_figures, new_figures = _figures(element.before), _figures(element.after)
    parts = []
    for wording, old in old_figures.items():
        new = new_figures.get(wording, "none")
        parts.append(wording.format(f"still {old}" if new == old else f"{old} -> {new}"))
    return f"{element.label} ({group_list(element.groups)}): {'; '.join(parts) or 'its coverage is not known'}"


def _figures(coverage: Coverage) -> dict[str, str]:
    """Each figure of a coverage, by the words that go around it."""
    figures = {}
    if coverage.reach_ohm is not None:
        figures["reach {}"] = _ohms(coverage.reach_ohm)
    if coverage.line_pct is not None:
        figures["{} of the line"] = f"{coverage.line_pct:.0f}%"
    if coverage.resistive_ohm is not None:
        figures["resistive reach {}"] = _ohms(coverage.resistive_ohm)
    if coverage.pickup_a:
        figures["pickup {}"] = amperes(coverage.pickup_a)
    if coverage.pickup_a and coverage.fault_a:
        multiple = coverage.fault_a / coverage.pickup_a
        figures[f"the row's fault of {amperes(coverage.fault_a)} is {{}} times the pickup"] = f"{multiple:.2f}"
    return figures


def _ohms(value_ohm: float) -> str:
    return f"{figure(value_ohm, 3)} ohm"


def _element_details(element: ElementChange) -> Iterator[str]:
    yield from map(_use_line, element.uses)
    yield from map(_arming_line, element.arming)


def _use_line(use: LogicUse) -> str:
    if use.setting is None:
        return f"used in {use.name}"
    if use.setting.key == use.name:
        return f"used in {use.name}: {use.setting.text} ({use.setting.short_place})"
    return f"used in {use.name}, as set by {use.setting.quoted} ({use.setting.short_place})"


def _arming_line(arming: ArmingBit) -> str:
    state = "set" if arming.state else "clear"
    reason = f'your reason: "{arming.reason}"' if arming.reason else "no reason is recorded"
    return f"armed while {arming.bit} is {state}; {reason}"


def _remarks(sheet: ChangeSheet) -> Iterator[str]:
    yield from _review_remarks(sheet.review)
    if not sheet.edits and not sheet.remaining:
        yield "the changes to another relay of its circuit clear it"
    yield from (f"caveat: {caveat}" for caveat in sheet.caveats)
    yield from (f"another remedy was skipped: {bar.reason}" for bar in sheet.skipped)
    if sheet.reason:
        yield f"not written: {sheet.reason}"
    for finding in sheet.remaining:
        yield from _remaining_remarks(finding)
    if not sheet.remaining:
        doubts = dict.fromkeys(finding.message for finding in sheet.after.findings if finding.undetermined)
        yield from (f"still undetermined: {message}" for message in doubts)


def _review_remarks(review: Review) -> Iterator[str]:
    by_groups: dict[tuple[int, ...], list[str]] = {}
    for setting, groups in review.brought_into_use:
        by_groups.setdefault(groups, []).append(f"{setting.key} = {setting.text}")
    for groups, settings in by_groups.items():
        yield f"unchanged, but now in use ({group_list(groups)}): {', '.join(settings)}"
    for finding in review.warnings:
        if not finding.undetermined:
            yield f"present {finding.severity}: {_finding_line(finding)}"
    for check, columns in review.unchecked:
        names = listed(f"`{column}`" for column in columns)
        yield f"not checked: {check}; fill in {names}" if columns else f"not checked: {check}"


def _remaining_remarks(finding: Finding) -> Iterator[str]:
    yield f"remains: {_finding_line(finding)}"
    for suggestion in finding.suggestions:
        yield f"not taken: {suggestion_line(suggestion._replace(with_margin=()), 0)}"
    yield from (advice for advice in finding.advice if "\n" not in advice)


def _finding_line(finding: Finding) -> str:
    groups = f" ({group_list(finding.groups)})" if finding.groups else ""
    return f"{finding.rule}: {finding.message}{groups}"


def summary(fixes: Fixes) -> Iterator[str]:
    sheets = fixes.relays
    counts = Counter(sheet.status for sheet in sheets)
    by_status = ", ".join(f"{counts[status]:,} {heading}" for status, heading in _HEADINGS.items() if counts[status])
    failing = f"{len(sheets):,} failing: {by_status}" if sheets else "none failing: nothing to change"
    yield f"{counted(len(fixes.audit.relays), 'relay')}, {failing}"
    if ids := list(fixes.undetermined):
        if len(ids) > _IDS_LISTED:
            ids[_IDS_LISTED:] = [f"{len(ids) - _IDS_LISTED:,} more"]
        yield f"Undetermined, and so not fixed: {listed(ids)}. `relaylint check` says why."
    if unread := [omission for omission in fixes.audit.left_out if omission.rule]:
        yield f"Left out of the audit: {counted(len(unread), 'item')}, which `relaylint check` names."
    if counts[Status.WRITABLE]:
        yield "No file was changed: `--write` makes the changes that can be written."
    if any(sheet.edits for sheet in sheets):
        yield REVIEW


def beside_diff(fixes: Fixes) -> Iterator[str]:
    """What a diff cannot hold."""
    for sheet in fixes.relays:
        relay_id = sheet.before.id
        if sheet.reason:
            yield f"{relay_id} is not in the diff: {sheet.reason}"
        yield from (f"{relay_id}: caveat: {caveat}" for caveat in sheet.caveats)
        yield from (f"{relay_id}: {remark}" for remark in _review_remarks(sheet.review))
    yield from summary(fixes)
