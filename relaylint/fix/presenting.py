"""Change sheets as text, Markdown and JSON, and the patches as a diff."""

import difflib
import io
from collections import Counter
from collections.abc import Iterator

from click import style

from relaylint.model.results import Assessment, Verdict
from relaylint.model.words import amperes, counted, group_list, listed
from relaylint.outputs.as_json import SCHEMA_VERSION, dumped, finding_json
from relaylint.outputs.wording import markdown_literal, printable, suggestion_line

from .results import ChangeSheet, Fixes, SettingEdit, Status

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


def _limit(relay: Assessment) -> str:
    return amperes(relay.limit_a) if relay.limit_a is not None else "none"


def _outcome(fix: ChangeSheet) -> str:
    before, after = fix.before, fix.after
    needs = f", needs {amperes(after.required_a)}" if after.required_a else ""
    if after is before:
        return f"limit {_limit(before)}{needs}"
    limit = "not known" if after.limit is None and after.verdict is Verdict.UNDETERMINED else _limit(after)
    return f"limit {_limit(before)} -> {limit}{needs}; verdict {before.verdict} -> {after.verdict}"


def _cells(edit: SettingEdit) -> tuple[str, ...]:
    setting = edit.setting
    return (
        setting.place,
        group_list(edit.groups),
        setting.key,
        setting.text or "(none)",
        edit.text,
        edit.unit,
        edit.purpose,
    )


def _remarks(fix: ChangeSheet) -> Iterator[str]:
    if fix.reason:
        yield f"not written: {fix.reason}"
    if not fix.edits and not fix.remaining:
        yield "the changes to another relay of its circuit clear it"
    yield from (f"caveat: {caveat}" for caveat in fix.caveats)
    for finding in fix.remaining:
        groups = f" ({group_list(finding.groups)})" if finding.groups else ""
        yield f"remains: {finding.rule}: {finding.message}{groups}"
        for one in finding.suggestions:
            yield f"not taken: {suggestion_line(one._replace(with_margin=()), 0)}"
        yield from (advice for advice in finding.advice if "\n" not in advice)
    if not fix.remaining:
        doubts = dict.fromkeys(one.message for one in fix.after.findings if one.undetermined)
        yield from (f"still undetermined: {message}" for message in doubts)


def summary(fixes: Fixes) -> Iterator[str]:
    relays = fixes.relays
    counts = Counter(one.status for one in relays)
    by_status = ", ".join(f"{counts[status]:,} {heading}" for status, heading in _HEADINGS.items() if counts[status])
    failing = f"{len(relays):,} failing: {by_status}" if relays else "none failing: nothing to change"
    yield f"{counted(len(fixes.audit.relays), 'relay')}, {failing}"
    if ids := fixes.undetermined:
        named = [*ids[:_IDS_LISTED], *([f"{len(ids) - _IDS_LISTED:,} more"] if ids[_IDS_LISTED:] else [])]
        yield f"Undetermined, and so not fixed: {listed(named)}. `relaylint check` says why."
    if unread := [one for one in fixes.audit.left_out if one.rule]:
        yield f"Left out of the audit: {counted(len(unread), 'item')}, which `relaylint check` names."
    if counts[Status.WRITABLE]:
        yield "No file was changed: `--write` makes the changes that can be written."
    if any(one.edits for one in relays):
        yield REVIEW


def as_text(fixes: Fixes) -> str:
    blocks = []
    for fix in fixes.relays:
        heading = f"{fix.before.id} ({fix.before.device.model}): {_HEADINGS[fix.status]}"
        rows = [
            (place, groups, f"{key}: {old} -> {new} {unit}".rstrip(), purpose)
            for place, groups, key, old, new, unit, purpose in map(_cells, fix.edits)
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [_outcome(fix), *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)]
        lines += (f"= {remark}" for remark in _remarks(fix))
        heading = style(printable(heading), fg=_COLOURS[fix.status], bold=True)
        blocks.append("\n".join([heading, *(f"  {printable(line)}" for line in lines)]))
    return "\n\n".join([*blocks, "\n".join(map(printable, summary(fixes)))]) + "\n"


def as_markdown(fixes: Fixes) -> str:
    blocks = ["# Setting changes", *map(markdown_literal, summary(fixes))]
    for fix in fixes.relays:
        relay = fix.before
        about = ", ".join(filter(None, (relay.row.station, relay.row.circuit, relay.device.model)))
        blocks.append(f"## {markdown_literal(relay.id)}: {_HEADINGS[fix.status]}")
        blocks.append(markdown_literal(f"{about}: {_outcome(fix).replace('->', '→')}."))
        if fix.edits:
            rows = [_COLUMNS, ["---"] * len(_COLUMNS), *(map(markdown_literal, _cells(one)) for one in fix.edits)]
            blocks.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
        blocks.append("\n".join(f"- {markdown_literal(remark)}" for remark in _remarks(fix)))
    blocks += (f"Error: {markdown_literal(str(problem))}" for problem in fixes.problems)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _standing_json(relay: Assessment) -> dict[str, object]:
    figures = {"limit_a": relay.limit_a, "required_a": relay.required_a}
    return {"verdict": relay.verdict, **{name: value and round(value, 1) for name, value in figures.items()}}


def _edit_json(edit: SettingEdit) -> dict[str, object]:
    setting = edit.setting
    place = {"path": setting.path, "stream": setting.stream or None, "line": setting.line, "groups": edit.groups}
    return {
        "setting": setting.key,
        **place,
        "old": setting.text,
        "new": edit.text,
        "unit": edit.unit,
        "purpose": edit.purpose,
    }


def as_json(fixes: Fixes) -> str:
    relays = [
        {
            "id": fix.before.id,
            "path": fix.before.path,
            "status": fix.status,
            "reason": fix.reason or None,
            "before": _standing_json(fix.before),
            "after": _standing_json(fix.after),
            "changes": list(map(_edit_json, fix.edits)),
            "caveats": fix.caveats,
            "remaining": list(map(finding_json, fix.remaining)),
        }
        for fix in fixes.relays
    ]
    rest = {"undetermined": fixes.undetermined, "input_errors": [problem._asdict() for problem in fixes.problems]}
    return dumped({"schema_version": SCHEMA_VERSION, "notice": REVIEW, "relays": relays, **rest})


def as_diff(fixes: Fixes) -> bytes:
    """In each file's own bytes. With no `diff --git` header, git takes the paths from the working directory."""
    lines: list[bytes] = []
    for path, old, new in (patch for batch in fixes.batches for patch in batch.patches):
        before, after = io.BytesIO(old).readlines(), io.BytesIO(new).readlines()
        names = _quoted_for_git(f"a/{path}"), _quoted_for_git(f"b/{path}")
        lines += difflib.diff_bytes(difflib.unified_diff, before, after, *names)
    return b"".join(line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n" for line in lines)


def _quoted_for_git(path: str) -> bytes:
    name = path.encode("utf-8", "surrogateescape")
    if path.isprintable() and not any(mark in path for mark in '"\\'):
        return name + b"\t" * (" " in path)
    return b'"' + b"".join(b"\\%03o" % byte for byte in name) + b'"'


def beside_diff(fixes: Fixes) -> Iterator[str]:
    """What a diff cannot hold."""
    for fix in fixes.relays:
        if fix.reason:
            yield f"{fix.before.id} is not in the diff: {fix.reason}"
        yield from (f"{fix.before.id}: caveat: {caveat}" for caveat in fix.caveats)
    yield from summary(fixes)
