"""Readers of relay exports. A format is recognised by its content, and its reader is imported only when needed."""

from collections.abc import Sequence
from pathlib import Path

from relaylint.files.reading import archive_of, is_folder, is_lfs_pointer, list_folder, read_bytes, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay
from relaylint.model.settings import Patcher

from . import abb_670, element_table, ge_ur, rio, scl, sel, unsupported
from .kit.format import WORKBOOK_SUFFIXES, Format, Head, read_head

FORMATS = (scl.FORMAT, abb_670.FORMAT, ge_ur.FORMAT, rio.FORMAT, sel.FORMAT, unsupported.FORMAT, element_table.FORMAT)
"""The first format that recognises a file reads it, so the formats with an unmistakable mark come first."""
_READABLE = "a form that relaylint reads, such as QuickSet text, IEC 61850 SCL, a UR settings file or RIO"
_CLOSED_FORMATS = {
    ".pcmp": "a PCM600 project",
    ".pcmi": "a PCM600 device",
    ".dz5": "a DIGSI 5 project",
    ".dex5": "a DIGSI 5 device",
    ".dex": "a DIGSI 4 device",
}
"""Files that hold settings in a form that only the maker's program reads."""


def _format_of(head: Head) -> Format | None:
    return next((candidate for candidate in FORMATS if candidate.recognises(head)), None)


def folder_members(folder: Path, names: Sequence[str]) -> Sequence[str]:
    """Those of a folder's entries that together make the folder itself one export."""
    for candidate in FORMATS:
        if candidate.members and (members := candidate.members(folder, names)):
            return members
    return ()


def is_deciding_member(name: str) -> bool:
    """Whether a file of this name, in a folder that is one export, holds settings that an audit reads."""
    return any(candidate.is_deciding_member and candidate.is_deciding_member(name) for candidate in FORMATS)


def is_export(path: Path) -> bool:
    """Whether a file should be read. One that is named like an export counts, so that damage is not passed over."""
    if any(path.suffix.lower() in candidate.suffixes for candidate in FORMATS):
        return True
    head = read_head(path)
    if is_lfs_pointer(head.data):
        return path.suffix.lower() in (".txt", ".xml")
    return _format_of(head) is not None


def unread_parts(path: Path) -> Sequence[InputProblem]:
    """What looks like relay settings in a file, and is read by no format."""
    if (kind := _CLOSED_FORMATS.get(path.suffix.lower())) and not is_export(path):
        message = f"{path.name} is named like {kind}, which relaylint cannot read"
        return [InputProblem(message, f"Export its settings in {_READABLE}; then name it in `exclude`.", shown(path))]
    problems: list[InputProblem] = []
    for candidate in FORMATS:
        if candidate.unread_parts:
            problems += candidate.unread_parts(path)
    if problems or (path.suffix.lower() in WORKBOOK_SUFFIXES and is_export(path)):
        return problems
    from .unsupported.loose import loose_settings

    return loose_settings(path)


def patch_of(path: Path) -> Patcher | None:
    """How to write new values into an export, if its format may be written."""
    reader = _folder_format(path) if is_folder(path) else _format_of(read_head(path))
    return reader.patch if reader and not archive_of(path) else None


def _folder_format(path: Path) -> Format:
    """The format of an export that is a folder. The last one is the fallback: its reader says what is wrong."""
    *others, fallback = [candidate for candidate in FORMATS if candidate.members]
    for candidate in others:
        if candidate.members and candidate.members(path, list_folder(path)):
            return candidate
    return fallback


def read(path: Path) -> Sequence[Relay]:
    """The relays in a file or in a folder that is one export."""
    return _reader_of(path).read(path)


def inventories(path: Path) -> Sequence[Inventory]:
    """Every setting of each relay in an export. Raises InputError if it has no relay whose settings can be listed."""
    reader = _reader_of(path)
    if reader.inventories is None:
        message = f"is a form of settings that relaylint cannot read ({reader.read(path)[0].format})"
        raise InputError(InputProblem(message, f"Export the settings in {_READABLE}.", shown(path)))
    if found := reader.inventories(path):
        return found
    raise InputError(InputProblem("holds no relay", "Export it again, with its devices.", shown(path)))


def _reader_of(path: Path) -> Format:
    if is_folder(path):
        return _folder_format(path)
    head = read_head(path)
    if is_lfs_pointer(head.data):
        read_bytes(path)  # This raises the error that tells the user to fetch the file from Git LFS.
    reader = _format_of(head)
    if reader is None:
        message = "is no relay export that relaylint knows" if head.data else "is empty"
        remedy = f"Export the settings again in {_READABLE}, or enter them in an element table."
        raise InputError(InputProblem(message, remedy, shown(path)))
    return reader


def database_lines(path: Path) -> list[str]:
    """A binary export as lines of text. The last binary format is the fallback: its reader says what is wrong."""
    *others, fallback = [candidate for candidate in FORMATS if candidate.as_lines]
    chosen = next((candidate for candidate in others if candidate.recognises(read_head(path))), fallback)
    assert chosen.as_lines
    return chosen.as_lines(path)
