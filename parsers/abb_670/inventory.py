"""Lists every setting of an XRIO file or a disturbance header."""

from pathlib import Path

from relaylint.model.inventory import GENERAL_SECTION, Inventory, group_section
from relaylint.model.settings import Setting

from .export import EVERY_GROUP, AbbEntry, read_export

_NO_UNIT = "-"


def list_settings(path: Path) -> Inventory:
    export = read_export(path)
    inventory = Inventory(
        path=export.source.path,
        kind="ABB",
        sections={},
        problems=[],
        name=export.name,
        version=export.model,
        mixed_group=export.recorded_group or None,
    )
    for block in export.blocks.values():
        for entries_by_group in block.entries.values():
            for group, entries in entries_by_group.items():
                _add_entries(inventory, block.scope, group, entries)
    return inventory


def _add_entries(inventory: Inventory, scope: str, group: int, entries: list[AbbEntry]) -> None:
    title = GENERAL_SECTION if group == EVERY_GROUP else group_section(group)
    for entry in entries:
        text = entry.text if entry.unit == _NO_UNIT else f"{entry.text} {entry.unit}".strip()
        inventory.add(title, Setting(entry.name, text, inventory.path, entry.line, scope=scope))
