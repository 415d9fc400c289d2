"""Putting new values into the bytes of an export, and touching no other byte."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from relaylint import plugins
from relaylint.files.spans import span_of
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Setting, Stated, Unstated

from .results import SettingEdit


class Unwritable(Exception):
    """Its message says why a person has to enter the edits."""


class Replacement(NamedTuple):
    path: str
    start: int
    end: int
    data: bytes


def has_span(setting: Setting) -> bool:
    return isinstance(setting.origin, Stated) and setting.origin.find is not None


def replacements(export: Path, edits: Sequence[SettingEdit], contents: Mapping[str, bytes]) -> list[Replacement]:
    """Raises Unwritable unless every edit can be made."""
    patch = plugins.parsers().patch_of(export)
    if patch is None or any(edit.setting.origin == Stated() for edit in edits):
        raise Unwritable("relaylint does not write this kind of file")
    found = []
    for edit in edits:
        setting, content = edit.setting, contents.get(edit.setting.path)
        if setting.origin is Unstated.ABSENT:
            raise Unwritable(f"the export has no {setting.key} to change")
        span = span_of(setting, content) if content else None
        if content is None or span is None:
            raise Unwritable(f"{setting.key} has no text of its own in the export")
        try:
            written = content[span.start : span.end].decode(span.encoding)
            data = patch(written, edit.text, content).encode(span.encoding)
        except UnicodeError:
            raise Unwritable(f"the file's encoding cannot hold the new {setting.key}") from None
        found.append(Replacement(setting.path, span.start, span.end, data))
    return found


def patched(contents: Mapping[str, bytes], wanted: Sequence[Replacement]) -> dict[str, bytes]:
    """The new content of each file that changes."""
    ordered = sorted(set(wanted))
    for first, second in pairwise(ordered):
        if first.path == second.path and (second.start < first.end or second.start == first.start):
            raise Unwritable("two changes fall on the same text")
    files: dict[str, bytes] = {}
    for path, start, end, data in reversed(ordered):
        content = files.get(path, contents[path])
        files[path] = content[:start] + data + content[end:]
    return files
