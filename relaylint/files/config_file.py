"""Reading and checking each key of `relaylint.toml`."""

import os
from pathlib import Path

from relaylint.model.config import BitState, Config, Owner, RatingsSource, RemedialOnly
from relaylint.model.questions import EITHER
from relaylint.model.ruleset import Severity

from .answers import read_answer
from .reading import shown
from .spelling import quoted
from .toml_file import BACKSLASH_REMEDY, TomlTable, load_toml

FORMAT_VERSION = 1
_FILES = ("ruleset", "rulesets", "facilities", "ratings", "waivers", "baseline")
_TABLES = ("severities", "bits", "remedial_action", "owner", "answers")
_KEYS = ("version", *_FILES, "exclude", "groups", "margin_pct", *_TABLES)
_OWNER_DATES = ("deadline", "listed_deadline")


def read_config(file: Path) -> Config:
    """The configuration as written, with no defaults filled in. `file` is absolute."""
    top = load_toml(file)
    top.require_version(FORMAT_VERSION)
    top.allow_only(_KEYS)
    root = file.parent
    config = Config(
        root=root,
        source=top.source,
        rulesets=_rulesets(top, root),
        facilities=_path(top, "facilities", root),
        waivers=_path(top, "waivers", root),
        baseline=_path(top, "baseline", root),
        exclude=tuple(_with_slashes(top, "exclude", glob).removeprefix("./") for glob in top.texts("exclude")),
        groups=tuple(sorted(set(top.integers("groups", minimum=1, maximum=99)))),
        bits=_bits(top),
        remedial=tuple(map(_remedial, top.tables("remedial_action"))),
        margin_pct=top.number("margin_pct", minimum=0, maximum=100),
        severities=_severities(top.table("severities")),
        owner=_owner(top.table("owner")),
        ratings=tuple(_ratings(entry, root) for entry in top.tables("ratings")),
        answers=tuple(map(read_answer, top.tables("answers"))),
    )
    top.raise_problems()
    return config


def _with_slashes(table: TomlTable, key: str, text: str) -> str:
    """A path or glob with forward slashes. If its backslashes were misread, a problem is noted and it is empty."""
    # In "data\ratings.csv", TOML takes the \r for a control character.
    if any(letter < " " for letter in text):
        table.problem(key, f"`{key}` holds a control character, made by a backslash in double quotes", BACKSLASH_REMEDY)
        return ""
    return text.replace("\\", "/")


def _path(table: TomlTable, key: str, root: Path) -> Path | None:
    text = table.text(key)
    return Path(os.path.normpath(root / _with_slashes(table, key, text))) if text else None


def _rulesets(top: TomlTable, root: Path) -> tuple[str, ...]:
    """`rulesets` overrides `ruleset`."""
    single = top.text("ruleset")
    several = top.texts("rulesets")
    if top.values.get("rulesets") == []:
        top.problem("rulesets", "`rulesets` is empty", 'Name one or more, such as ["prc-023-6", "prc-025-2"].')
    if several:
        names = [_with_slashes(top, "rulesets", name) for name in several]
    else:
        names = [_with_slashes(top, "ruleset", single or "")]
    return tuple(_ruleset_name_or_path(name, root) for name in names if name)


def _ruleset_name_or_path(written: str, root: Path) -> str:
    if written.lower().endswith(".toml") or "/" in written:
        return shown(root / written)
    return written


def _relay(entry: TomlTable, *, required: bool) -> str:
    return _with_slashes(entry, "relay", entry.text("relay", required=required) or "*")


def _bits(top: TomlTable) -> tuple[BitState, ...]:
    bits: dict[tuple[str, str], BitState] = {}
    for entry in top.tables("bits"):
        entry.allow_only(BitState._fields)
        name = entry.text("bit", required=True)
        is_either = str(entry.values.get("state")).lower() == EITHER
        state = None if is_either else _bit_state(entry)
        # A bit that may be in either state takes nothing out of the audit, so it needs no reason.
        reason = entry.text("reason", required=not is_either) or ""
        relay = _relay(entry, required=False)
        if name is None or (state is None and not is_either):
            continue
        first = bits.setdefault((name.upper(), relay), BitState(name, state, reason, relay))
        if first.state != state:
            entry.problem("state", f"bit {quoted(name)} is stated twice, with different states", "Keep one entry.")
    return tuple(bits.values())


def _bit_state(entry: TomlTable) -> bool | None:
    written = entry.values.get("state")
    # Relay manuals give a bit's states as 0 and 1.
    if type(written) is int and written in (0, 1):
        return bool(written)
    return entry.flag("state", required=True)


def _remedial(entry: TomlTable) -> RemedialOnly:
    entry.allow_only(RemedialOnly._fields)
    element = entry.text("element", required=True) or ""
    reason = entry.text("reason", required=True) or ""
    return RemedialOnly(_relay(entry, required=True), element, reason)


def _ratings(entry: TomlTable, root: Path) -> RatingsSource:
    entry.allow_only(("file", "sheet", "key", "columns", "select", "partial", "unused"))
    file = _with_slashes(entry, "file", entry.text("file", required=True) or "")
    columns = entry.table("columns")
    select = entry.table("select")
    return RatingsSource(
        path=Path(os.path.normpath(root / file)),
        columns={name: columns.text(name, required=True) or "" for name in columns.values},
        key=entry.texts("key"),
        sheet=entry.text("sheet") or "",
        select={header: _selected(select, header) for header in select.values},
        partial=bool(entry.flag("partial")),
        unused=entry.texts("unused"),
        line=entry.line(),
    )


def _selected(select: TomlTable, header: str) -> tuple[str, ...]:
    written = select.values[header]
    values = written if isinstance(written, list) else [written]
    if not values or any(type(value) not in (str, int, float) for value in values):
        message = f"`select` has no usable value for {quoted(header)}"
        select.problem(header, message, "Give a text in quotes, a number, or a list of them.")
    return tuple(map(_as_cell_text, values))


def _as_cell_text(value: object) -> str:
    """A TOML value as a table's cell would spell it: 230.0 is `230`."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _severities(table: TomlTable) -> dict[str, Severity] | None:
    choices = {severity.value: severity for severity in Severity}
    severities = {}
    for rule in table.values:
        if severity := table.choice(rule, choices):
            severities[rule] = severity
    return severities or None


def _owner(table: TomlTable) -> Owner:
    table.allow_only(Owner._fields)
    values: list[object] = []
    for key in Owner._fields:
        if key in _OWNER_DATES:
            values.append(table.day(key))
        else:
            values.append(table.text(key) or "")
    return Owner._make(values)
