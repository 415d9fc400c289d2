"""A comparison as text, as Markdown for a pull request, or as JSON."""

from click import style

from relaylint.model.results import Assessment
from relaylint.model.words import amperes, counted, group_list
from relaylint.outputs.as_json import SCHEMA_VERSION, dumped, finding_json, relay_json
from relaylint.outputs.wording import markdown_literal, printable

from .comparison import ChangeEffect, Comparison, RelayChange
from .differences import Difference

_UNUSED = "(not in use)"


def _before_and_after(change: RelayChange) -> dict[str, str]:
    def facts(relay: Assessment | None) -> list[str]:
        currents = (relay.limit_a, relay.required_a) if relay else (None, None)
        return [relay.verdict if relay else "none", *("none" if one is None else amperes(one) for one in currents)]

    sides = zip(("verdict", "limit", "required"), facts(change.before), facts(change.after), strict=True)
    return {name: was if was == now else f"{was} -> {now}" for name, was, now in sides}


def _name(difference: Difference) -> str:
    return f"{difference.name} ({group_list(difference.groups)})" if difference.groups else difference.name


def _remarks(change: RelayChange) -> list[str]:
    """Where the relay came from, and each finding that the change brings in, makes worse or excuses."""
    lines = []
    if change.moved_from:
        lines.append(f"moved from {change.moved_from}")
        was_waived = change.before is not None and any(one.leniency.waiver for one in change.before.findings)
        if was_waived and change.new_errors:
            lines[0] += f'; to carry its waivers and baseline entries over, write `relay = "{change.id}"` in them'
    courses = {id(one.finding): f"{one.course} " for one in change.violations}
    lines += [f"{courses.get(id(one), '')}{one.severity}[{one.rule}]: {one.message}" for one in change.new_errors]
    for finding, course, excuse in change.violations:
        if excuse:
            groups = f" ({group_list(finding.groups)})" if finding.groups else ""
            lines += [f"{course} violation[{finding.rule}]{groups}, {excuse}: {finding.message}"]
    return lines


def _summary(comparison: Comparison) -> str:
    between = f"from {comparison.old} to {comparison.new}"
    if not comparison.changes:
        return f"nothing that bears on loadability changed {between}"
    worse = sum(change.is_for_the_worse for change in comparison.changes)
    return f"{counted(len(comparison.changes), 'relay')} changed {between}, {worse or 'none'} for the worse"


def as_text(comparison: Comparison) -> str:
    blocks = []
    for change in comparison.changes:
        colour = "red" if change.is_for_the_worse else "green" if change.effect is ChangeEffect.FIXED else None
        lines = ["; ".join(f"{name} {text}" for name, text in _before_and_after(change).items())]
        lines += [f"{_name(one)}: {one.before or _UNUSED} -> {one.after or _UNUSED}" for one in change.differences]
        lines += _remarks(change)
        heading = style(printable(f"{change.id}: {change.effect}"), fg=colour, bold=True)
        blocks.append("\n".join([heading, *(f"  {printable(line)}" for line in lines)]))
    return "\n\n".join([*blocks, printable(_summary(comparison))]) + "\n"


def as_markdown(comparison: Comparison) -> str:
    lines = [f"**relaylint:** {markdown_literal(_summary(comparison))}."]
    if comparison.changes:
        lines += ["", "| Relay | ChangeEffect | Verdict | Limit | Required |", "|---|---|---|---|---|"]
    for change in comparison.changes:
        effect = f"**{change.effect}**" if change.is_for_the_worse else change.effect
        cells = [text.replace("->", "→") for text in _before_and_after(change).values()]
        lines.append(f"| {' | '.join([markdown_literal(change.id), effect, *cells])} |")
    for change in comparison.changes:
        if change.differences or _remarks(change):
            lines += ["", f"#### {markdown_literal(change.id)}"]
        if change.differences:
            lines += ["", "| Setting | Before | After |", "|---|---|---|"]
        for one in change.differences:
            lines.append(
                f"| {' | '.join(map(markdown_literal, (_name(one), one.before or _UNUSED, one.after or _UNUSED)))} |"
            )
        if remarks := _remarks(change):
            lines += ["", *(f"- {markdown_literal(remark)}" for remark in remarks)]
    lines += [f"\nNot read: {markdown_literal(str(problem))}" for problem in comparison.problems]
    return "\n".join(lines) + "\n"


def as_json(comparison: Comparison) -> str:
    relays = [
        {
            "id": change.id,
            "effect": change.effect.name.lower().replace("_", "-"),
            "regression": change.is_regression,
            "before": relay_json(change.before) if change.before else None,
            "after": relay_json(change.after) if change.after else None,
            "settings": [difference._asdict() for difference in change.differences],
            "moved_from": change.moved_from or None,
            "violations": [
                {"change": one.course, "excused_by": one.excuse or None, **finding_json(one.finding)}
                for one in change.violations
            ],
            "findings": list(map(finding_json, change.new_errors)),
        }
        for change in comparison.changes
    ]
    problems = [problem._asdict() for problem in comparison.problems]
    sides = {"old": comparison.old, "new": comparison.new}
    return dumped({"schema_version": SCHEMA_VERSION, **sides, "relays": relays, "input_errors": problems})
