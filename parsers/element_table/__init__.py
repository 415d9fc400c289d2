"""The element table: settings that the user types in, for relays with no export that relaylint reads."""

from collections.abc import Sequence
from pathlib import Path

from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK
from relaylint.model.errors import InputProblem
from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay

from ..kit.format import Format, Head


def recognises(head: Head) -> bool:
    is_workbook = head.data.startswith((ZIP_MARK, COMPOUND_FILE_MARK))
    text = head.text.lower()
    if not is_workbook and not ("element" in text and "function" in text):
        return False
    from . import detect

    return detect.in_workbook(head) if is_workbook else detect.in_text(head.text)


def read(path: Path) -> Sequence[Relay]:
    from .reader import read_relays

    return read_relays(path)


def _patch(written: str, value: str, content: bytes) -> str:
    from .patch import patch

    return patch(written, value, content)


def _unread_parts(path: Path) -> Sequence[InputProblem]:
    if not path.suffix.lower().startswith((".csv", ".tsv", ".xls", ".ods")):
        return ()
    from . import detect

    return detect.near_misses(path)


def _inventories(path: Path) -> Sequence[Inventory]:
    from .inventory import list_settings

    return list_settings(path)


FORMAT = Format(recognises, read, unread_parts=_unread_parts, patch=_patch, inventories=_inventories)
