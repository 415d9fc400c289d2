"""A comparison as text, as Markdown for a pull request, or as JSON."""

from collections.abc import Iterable

from click import style

from relaylint.model.results import Assessment
from relaylint.model.words import amperes, counted, group_list
from relaylint.outputs.as_json import SCHEMA_VERSION, Json, dumped, finding_json, relay_json
from relaylint.outputs.wording import markdown_literal, printable

from .comparison import ChangeEffect, Comparison, RelayChange
from .differences import Difference

_UNUSED = "(not in use)"


def _standing(relay: Assessment | None) -> dict[str, str]:
    if relay is None:
        return {"verdict": "none", "limit": "none", "required": "none"}
    return {"verdict": relay.verdict, "limit": _current(relay.limit_a), "required": _current(relay.required_a)}


def _current(current_a: float | None) -> str:
    return "none" if current_a is None else amperes(current_a)


def _before_and_after(change: RelayChange) -> dict[str, str]:
    facts = _standing(change.before)
    for name, now in _standing(change.after).items():
        if now != facts[name]:
            facts[name] = f"{facts[name]} -> {now}"
    return facts


def _name(difference: Difference) -> str:
    return f"{difference.name} ({group_list(difference.groups)})" if difference.groups else difference.name


def _remarks(change: RelayChange) -> list[str]:
    """Where the relay came from, and each finding that the change brings in, makes worse or excuses."""
    lines = [_move_remark(change)] if change.moved_from else []
    courses = {id(violation.finding): f"{violation.course} " for violation in change.violations}
    for error in change.new_errors:
        lines.append(f"{courses.get(id(error), '')}{error.severity}[{error.rule}]: {error.message}")
    for finding, course, excuse in change.violations:
        if excuse:
            groups = f" ({group_list(finding.groups)})" if finding.groups else ""
            lines.append(f"{course} violation[{finding.rule}]{groups}, {excuse}: {finding.message}")
    return lines


def _move_remark(change: RelayChange) -> str:
    remark = f"moved from {change.moved_from}"
    was_waived = change.before and any(finding.leniency.waiver for finding in change.before.findings)
    if was_waived and change.new_errors:
        remark += f'; to carry its waivers and baseline entries over, write `relay = "{change.id}"` in them'
    return remark


def _summary(comparison: Comparison) -> str:
    between = f"from {comparison.old} to {comparison.new}"
    if not comparison.changes:
        return f"nothing that bears on loadability changed {between}"
    worse = sum(change.is_for_the_worse for change in comparison.changes)
    return f"{counted(len(comparison.changes), 'relay')} changed {between}, {worse or 'none'} for the worse"


def as_text(comparison: Comparison) -> str:
    blocks = list(map(_text_block, comparison.changes))
    return "\n\n".join([*blocks, printable(_summary(comparison))]) + "\n"


def _text_block(change: RelayChange) -> str:
    lines = ["; ".join(f"{name} {text}" for name, text in _before_and_after(change).items())]
    for difference in change.differences:
        lines.append(f"{_name(difference)}: {difference.before or _UNUSED} -> {difference.after or _UNUSED}")
    lines += _remarks(change)
    heading = style(printable(f"{change.id}: {change.effect}"), fg=_colour(change), bold=True)
    return "\n".join([heading, *(f"  {printable(line)}" for line in lines)])


def _colour(change: RelayChange) -> str | None:
    if change.is_for_the_worse:
        return "red"
    return "green" if change.effect is ChangeEffect.FIXED else None


def as_markdown(comparison: Comparison) -> str:
    lines = [f"**relaylint:** {markdown_literal(_summary(comparison))}."]
    if comparison.changes:
        lines += ["", "| Relay | Effect | Verdict | Limit | Required |", "|---|---|---|---|---|"]
    for change in comparison.changes:
        effect = f"**{change.effect}**" if change.is_for_the_worse else change.effect
        cells = [text.replace("->", "→") for text in _before_and_after(change).values()]
        lines.append(_table_row([markdown_literal(change.id), effect, *cells]))
    for change in comparison.changes:
        if details := _markdown_details(change):
            lines += ["", f"#### {markdown_literal(change.id)}", *details]
    lines += [f"\nNot read: {markdown_literal(str(problem))}" for problem in comparison.problems]
    return "\n".join(lines) + "\n"


def _markdown_details(change: RelayChange) -> list[str]:
    lines = []
    if change.differences:
        lines += ["", "| Setting | Before | After |", "|---|---|---|"]
    for difference in change.differences:
        cells = (_name(difference), difference.before or _UNUSED, difference.after or _UNUSED)
        lines.append(_table_row(map(markdown_literal, cells)))
    if remarks := _remarks(change):
        lines += ["", *(f"- {markdown_literal(remark)}" for remark in remarks)]
    return lines


def _table_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def as_json(comparison: Comparison) -> str:
    return dumped(
        {
            "schema_version": SCHEMA_VERSION,
            "old": comparison.old,
            "new": comparison.new,
            "relays": list(map(_change_json, comparison.changes)),
            "input_errors": [problem._asdict() for problem in comparison.problems],
        }
    )


def _change_json(change: RelayChange) -> Json:
    violations = [
        {"change": violation.course, "excused_by": violation.excuse or None, **finding_json(violation.finding)}
        for violation in change.violations
    ]
    return {
        "id": change.id,
        "effect": change.effect.name.lower().replace("_", "-"),
        "regression": change.is_regression,
        "before": relay_json(change.before) if change.before else None,
        "after": relay_json(change.after) if change.after else None,
        "settings": [difference._asdict() for difference in change.differences],
        "moved_from": change.moved_from or None,
        "violations": violations,
        "findings": list(map(finding_json, change.new_errors)),
    }
