"""Changing some entries of the waivers file or the baseline, with every other byte kept."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Waiver

from .reading import read_bytes, reading_copies, shown
from .waivers import FORMAT_VERSION, entry_text, read_waivers
from .writing import write_atomically

_BASELINE_HEAD = "# Violations that were known when `relaylint baseline` wrote this. Each holds until it gets worse.\n"
_WAIVERS_HEAD = "# Accepted violations. Each holds while its limit does not drop and its requirement does not rise.\n"


class EntryEdits(NamedTuple):
    """An index is an entry's place among those that the file has before the edits."""

    added: list[Waiver]
    changed: dict[int, Waiver]
    removed: list[int]


def existing_entries(path: Path | None, baseline: bool) -> tuple[Waiver, ...]:
    """Raises InputError for a file with problems."""
    return read_waivers(path, baseline)[0] if path and path.exists() else ()


def edit_entries(path: Path, edits: EntryEdits, baseline: bool) -> None:
    """Call it with the file locked. Raises InputError, and then changes nothing."""
    if not path.exists():
        head = _BASELINE_HEAD if baseline else _WAIVERS_HEAD
        text = "\n".join([f"{head}version = {FORMAT_VERSION}\n", *map(entry_text, edits.added)])
        write_atomically(path, text.encode("utf-8"))
        return
    earlier = existing_entries(path, baseline)
    changed = {index: new for index, new in edits.changed.items() if entry_text(new) != entry_text(earlier[index])}
    edits = edits._replace(changed=changed)
    if not any(edits):
        return
    key = "violation" if baseline else "waiver"
    try:
        content = _edited(read_bytes(path), key, edits)
        with reading_copies({str(path): content}):
            is_as_meant = list(map(entry_text, read_waivers(path, baseline)[0])) == _meant_texts(earlier, edits)
    except (InputError, ValueError):  # The errors of both TOML libraries are ValueErrors.
        is_as_meant = False
    if not is_as_meant:
        remedy = f"Save it as UTF-8 with ordinary line ends, and write each of its entries under a heading [[{key}]]."
        raise InputError(
            InputProblem("would not be valid after the change, and was left as it is", remedy, shown(path))
        )
    write_atomically(path, content)


def _meant_texts(earlier: Sequence[Waiver], edits: EntryEdits) -> list[str]:
    removed = set(edits.removed)
    kept = [edits.changed.get(index, entry) for index, entry in enumerate(earlier) if index not in removed]
    return list(map(entry_text, (*kept, *edits.added)))


def _edited(content: bytes, key: str, edits: EntryEdits) -> bytes:
    from .toml_editing import TomlEditor

    editor = TomlEditor(content)
    for index, entry in edits.changed.items():
        with editor.entry(key, index) as table:
            _update(table, _toml_values(entry))
    for index in sorted(edits.removed, reverse=True):
        editor.remove_entry(key, index)
    for entry in edits.added:
        editor.add_entry(key, _toml_values(entry))
    return editor.content()


def _toml_values(entry: Waiver) -> dict[str, Any]:
    """The entry's values, each of which keeps the spelling that `entry_text` gives it."""
    import tomlkit

    _heading, _, keys = entry_text(entry).partition("\n")
    return dict(tomlkit.parse(keys))


def _update(table: Any, values: dict[str, Any]) -> None:
    """A value that stays the same is not touched."""
    for name in set(table) - set(values):
        del table[name]
    for name, value in values.items():
        if table.get(name) != value:
            table[name] = value
