"""SEL relays: QuickSet folders and databases, settings files and tables, terminal captures and event reports."""

from collections.abc import Sequence
from pathlib import Path

from relaylint.files.reading import is_folder
from relaylint.model.errors import InputProblem
from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay

from ..kit.format import WORKBOOK_SUFFIXES, Format, Head, read_head
from .layouts.detect import Layout, folder_members, layout_of
from .layouts.names import class_key, file_label


def recognises(head: Head) -> bool:
    return layout_of(head) is not None


def read(path: Path) -> Sequence[Relay]:
    if not is_folder(path) and layout_of(read_head(path)) is Layout.TABLE:
        from .tabled import read_relays

        return read_relays(path)
    from .relay import read_sets, relay_from

    return [relay_from(settings) for settings in read_sets(path)]


def _is_deciding_member(name: str) -> bool:
    return bool(class_key(file_label(name) or ""))


def _database_lines(path: Path) -> list[str]:
    from .layouts.database import database_lines

    return database_lines(path)


def _patch(written: str, value: str, content: bytes) -> str:
    """The comment that ends an equation stays."""
    equation = written.partition("#")[0].rstrip()
    return (value if equation or not written else f"{value} ") + written[len(equation) :]


def _unread_parts(path: Path) -> Sequence[InputProblem]:
    if path.suffix.lower() not in WORKBOOK_SUFFIXES or layout_of(read_head(path)) is not Layout.TABLE:
        return ()
    from .layouts.table import unread_sheets

    return unread_sheets(path)


def _inventories(path: Path) -> Sequence[Inventory]:
    from .inventory import list_settings

    return list_settings(path)


FORMAT = Format(
    recognises,
    read,
    suffixes=(".rdb", ".cev"),
    members=folder_members,
    is_deciding_member=_is_deciding_member,
    as_lines=_database_lines,
    patch=_patch,
    unread_parts=_unread_parts,
    inventories=_inventories,
)
