"""A comparison of all settings as text, as Markdown or as JSON."""

from collections.abc import Iterator

from click import style

from relaylint.model.settings import Setting
from relaylint.model.words import counted
from relaylint.outputs.as_json import SCHEMA_VERSION, Json, dumped
from relaylint.outputs.wording import markdown_literal, printable

from .differences import ChangedSetting, PairedBy, RelayDifferences, SectionDifferences
from .pairing import SettingsComparison

_PAIRED_BY = {
    PairedBy.ALONE: "paired because each side has one relay",
    PairedBy.STEM: "paired by their paths, apart from the suffix",
    PairedBy.SET: "paired by the name of the set or device",
    PairedBy.NAME: "paired by the relay's and the station's names in the settings",
}
# Of more settings than this that only one side holds, only the names are printed.
_MOST_LONE_VALUES = 20
_LONGEST_VALUE = 1000
_ABSENT = "(not held)"


def _value(setting: Setting) -> str:
    if len(setting.text) > _LONGEST_VALUE:
        return f"(a text of {len(setting.text):,} characters, in {setting.short_place})"
    return setting.text or "(empty)"


def _is_worth_telling(relay: RelayDifferences) -> bool:
    """A relay whose settings are the same is listed only if it was paired by a guess, or its firmware differs."""
    return relay.differs or bool(relay.sections) or any(_remarks(relay))


def _heading(relay: RelayDifferences) -> str:
    names = relay.new_id if relay.old_id == relay.new_id else f"{relay.old_id} -> {relay.new_id}"
    if relay.changed_count:
        return f"{names}: {relay.changed_count:,} of {counted(relay.compared, 'setting')} changed"
    if relay.is_one_sided:
        return f"{names}: no change in the {counted(relay.compared, 'setting')} that both sides hold"
    if not relay.is_whole:
        return f"{names}: no change in the {counted(relay.compared, 'setting')} that could be read"
    return f"{names}: the same in all of {counted(relay.compared, 'setting')}"


def _remarks(relay: RelayDifferences) -> Iterator[str]:
    if relay.paired_by in _PAIRED_BY:
        yield _PAIRED_BY[relay.paired_by]
    old_version, new_version = relay.versions
    if old_version and new_version and old_version != new_version:
        yield f"model and firmware: {old_version} -> {new_version}"


def _lone_sections(relay: RelayDifferences, comparison: SettingsComparison) -> Iterator[str]:
    for label, sections in ((comparison.old, relay.sections_only_old), (comparison.new, relay.sections_only_new)):
        for section in sections:
            yield f"only in {label}: {section.title} ({counted(section.size, 'setting')})"


def _lone_relays(comparison: SettingsComparison) -> Iterator[str]:
    for label, relay_ids in ((comparison.old, comparison.only_old), (comparison.new, comparison.only_new)):
        for relay_id in relay_ids:
            yield f"{relay_id}: this relay is only in {label}"


def _summary(comparison: SettingsComparison) -> str:
    between = f"from {comparison.old} to {comparison.new}"
    relays = comparison.relays
    if not comparison.differs and not comparison.problems:
        if not relays:
            return f"no export changed {between}"
        compared = counted(sum(relay.compared for relay in relays), "setting")
        return f"no setting differs {between} ({compared} of {counted(len(relays), 'relay')} compared)"
    changed = sum(relay.changed_count for relay in relays)
    parts = [f"{counted(len(relays), 'relay')} compared {between}"]
    if changed:
        changed_relays = sum(1 for relay in relays if relay.changed_count)
        parts.append(f"{counted(changed, 'setting')} changed in {counted(changed_relays, 'relay')}")
    if one_sided := sum(relay.is_one_sided for relay in relays):
        parts.append(f"{counted(one_sided, 'relay')} with settings that only one side holds")
    if unpaired := len(comparison.only_old) + len(comparison.only_new):
        parts.append(f"{counted(unpaired, 'relay')} on one side only")
    if comparison.problems:
        parts.append(f"the comparison is incomplete, with {counted(len(comparison.problems), 'input error')}")
    return "; ".join(parts)


def as_text(comparison: SettingsComparison) -> str:
    blocks = ["\n".join(_relay_lines(relay, comparison)) for relay in filter(_is_worth_telling, comparison.relays)]
    blocks.append("\n".join(map(printable, _lone_relays(comparison))))
    blocks.append(style(printable(_summary(comparison)), bold=True))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _relay_lines(relay: RelayDifferences, comparison: SettingsComparison) -> Iterator[str]:
    yield style(printable(_heading(relay)), fg="red" if relay.changed_count else None, bold=True)
    yield from (f"  {printable(remark)}" for remark in _remarks(relay))
    for section in relay.sections:
        yield f"  {printable(section.title)}:"
        yield from (f"    {printable(line)}" for line in _section_lines(section, comparison))
    yield from (f"  {printable(line)}" for line in _lone_sections(relay, comparison))


def _section_lines(section: SectionDifferences, comparison: SettingsComparison) -> Iterator[str]:
    for old, new in section.changed:
        yield f"{new.key}: {_value(old)} -> {_value(new)}  ({new.short_place})"
    for old, new in section.comments:
        yield f"{new.key}, in its comment only: {_value(old)} -> {_value(new)}  ({new.short_place})"
    for label, settings in ((comparison.old, section.only_old), (comparison.new, section.only_new)):
        if len(settings) > _MOST_LONE_VALUES:
            yield f"only in {label}, {_names(settings)}"
        else:
            yield from (f"only in {label}: {setting.key} = {_value(setting)}" for setting in settings)


def _names(settings: list[Setting]) -> str:
    return f"{counted(len(settings), 'setting')}: {', '.join(setting.key for setting in settings)}"


def as_markdown(comparison: SettingsComparison) -> str:
    lines = [f"**relaylint:** {markdown_literal(_summary(comparison))}."]
    lines += _bullets(list(_lone_relays(comparison)))
    for relay in filter(_is_worth_telling, comparison.relays):
        lines += ["", f"#### {markdown_literal(_heading(relay))}"]
        rows: list[tuple[str, ...]] = []
        remarks = list(_remarks(relay))
        for section in relay.sections:
            rows += _table_rows(section)
            remarks += _long_lists(section, comparison)
        if rows:
            lines += ["", "| Section | Setting | Before | After |", "|---|---|---|---|"]
            lines += [f"| {' | '.join(map(markdown_literal, row))} |" for row in rows]
        lines += _bullets([*remarks, *_lone_sections(relay, comparison)])
    lines += [f"\nNot read: {markdown_literal(str(problem))}" for problem in comparison.problems]
    return "\n".join(lines) + "\n"


def _bullets(texts: list[str]) -> list[str]:
    return ["", *(f"- {markdown_literal(text)}" for text in texts)] if texts else []


def _table_rows(section: SectionDifferences) -> Iterator[tuple[str, ...]]:
    for old, new in section.changed:
        yield section.title, new.key, _value(old), _value(new)
    for old, new in section.comments:
        yield section.title, f"{new.key} (comment only)", _value(old), _value(new)
    if len(section.only_old) <= _MOST_LONE_VALUES:
        yield from ((section.title, old.key, _value(old), _ABSENT) for old in section.only_old)
    if len(section.only_new) <= _MOST_LONE_VALUES:
        yield from ((section.title, new.key, _ABSENT, _value(new)) for new in section.only_new)


def _long_lists(section: SectionDifferences, comparison: SettingsComparison) -> Iterator[str]:
    for label, settings in ((comparison.old, section.only_old), (comparison.new, section.only_new)):
        if len(settings) > _MOST_LONE_VALUES:
            yield f"{section.title}: only in {label}, {_names(settings)}"


def as_json(comparison: SettingsComparison) -> str:
    return dumped(
        {
            "schema_version": SCHEMA_VERSION,
            "old": comparison.old,
            "new": comparison.new,
            "same": not comparison.differs and not comparison.problems,
            "relays": list(map(_relay_json, comparison.relays)),
            "relays_only_in_old": comparison.only_old,
            "relays_only_in_new": comparison.only_new,
            "input_errors": [problem._asdict() for problem in comparison.problems],
        }
    )


def _relay_json(relay: RelayDifferences) -> Json:
    settings: list[Json] = []
    for section in relay.sections:
        settings += _section_json(section)
    return {
        "old": relay.old_id,
        "new": relay.new_id,
        "paired_by": relay.paired_by,
        "same": relay.is_whole and not relay.differs,
        "old_version": relay.versions[0] or None,
        "new_version": relay.versions[1] or None,
        "compared": relay.compared,
        "settings": settings,
        "sections_only_in_old": [section._asdict() for section in relay.sections_only_old],
        "sections_only_in_new": [section._asdict() for section in relay.sections_only_new],
    }


def _section_json(section: SectionDifferences) -> Iterator[Json]:
    def entry(change: str, name: str, old: Setting | None, new: Setting | None) -> Json:
        sides = {"before": _setting_json(old), "after": _setting_json(new)}
        return {"section": section.title, "name": name, "change": change, **sides}

    pairs: dict[str, list[ChangedSetting]] = {"changed": section.changed, "comment": section.comments}
    for change, changed in pairs.items():
        yield from (entry(change, new.key, old, new) for old, new in changed)
    yield from (entry("only-in-old", old.key, old, None) for old in section.only_old)
    yield from (entry("only-in-new", new.key, None, new) for new in section.only_new)


def _setting_json(setting: Setting | None) -> Json | None:
    if setting is None:
        return None
    return {"value": setting.text, "path": setting.path, "stream": setting.stream or None, "line": setting.line}
