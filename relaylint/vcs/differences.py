"""The values that differ between the two sides of a change: settings, cells of the table and the configuration."""

import tomllib
from collections.abc import Iterator

from relaylint.files.reading import decode
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.settings import Source

# Stands for the group's number, for a value that belongs to no setting group.
_NO_GROUP = 0


class Difference(NamedTuple):
    name: str
    groups: tuple[int, ...]
    """Empty for a value of the facilities table, of a ratings source or of the configuration."""
    before: str | None
    after: str | None
    """None where the value is absent or does not matter."""


def relay_differences(before: Assessment, after: Assessment) -> tuple[Difference, ...]:
    """What differs in a relay's row, and in the groups that both sides judge. Two models share no settings."""
    old, new = _relay_values(before), _relay_values(after)
    compared = {_NO_GROUP}
    if before.device.model == after.device.model:
        compared |= set(before.chosen_groups.numbers) & set(after.chosen_groups.numbers)
    groups_by_change: dict[tuple[str, str | None, str | None], list[int]] = {}
    for name, number in old | new:
        was, now = old.get((name, number)), new.get((name, number))
        if number not in compared or _means_the_same(was, now):
            continue
        groups = groups_by_change.setdefault((name, was, now), [])
        if number != _NO_GROUP:
            groups.append(number)
    return tuple(
        Difference(name, tuple(sorted(groups)), was, now) for (name, was, now), groups in groups_by_change.items()
    )


def _relay_values(relay: Assessment) -> dict[tuple[str, int], str]:
    """The text of each value that the verdict rests on, by its name and its group's number."""
    row = relay.row
    values = {(f"table: {name}", _NO_GROUP): text for name, text in row.cells.items()}
    values |= {(f"{row.place_of(name).path}: {name}", _NO_GROUP): text for name, text in row.joined.items()}
    for under_standard in relay.standards or (relay,):
        for group in under_standard.groups:
            for setting in group.settings:
                if setting.text:
                    values.update({(setting.key, number): setting.text for number in group.numbers})
    return values


def _means_the_same(before: str | None, after: str | None) -> bool:
    """`6.4` is the same as `6.40`, and words may differ in letter case and spacing."""
    before, after = before or "", after or ""
    try:
        return float(before) == float(after)
    except ValueError:
        return before.upper().split() == after.upper().split()


def configured_differences(before: Audit, after: Audit) -> tuple[Difference, ...]:
    """What differs in the configuration and in a company's rulesets."""
    old, new = _configured_values(before), _configured_values(after)
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    return tuple(Difference(key, (), old.get(key), new.get(key)) for key in changed)


def _configured_values(audit: Audit) -> dict[str, str]:
    values = {}
    for source in [audit.config.source, *(ruleset.source for ruleset in audit.rulesets)]:
        if source:
            for key, text in _flattened(deciding_values(source), ""):
                values[f"{source.path}: {key}"] = text
    return values


def deciding_values(source: Source) -> dict[str, object]:
    """The keys of a configuration or ruleset, without `[[answers]]`, which only records why other values changed."""
    values = tomllib.loads(decode(source.content))
    values.pop("answers", None)
    return values


def _flattened(value: object, key: str) -> Iterator[tuple[str, str]]:
    """Each value of a TOML document under its whole key, such as `bits[1].state`."""
    if isinstance(value, dict):
        for name, member in value.items():
            yield from _flattened(member, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, member in enumerate(value, 1):
            yield from _flattened(member, f"{key}[{number}]")
    elif key != "version" and not key.startswith("owner."):
        yield key, " ".join(map(str, value)) if isinstance(value, list) else str(value)
