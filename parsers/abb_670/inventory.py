"""Lists every setting of an XRIO file or a disturbance header."""

from pathlib import Path

from relaylint.files.reading import decode
from relaylint.model.inventory import ACTIVE_GROUP, GENERAL_SECTION, Inventory, group_section
from relaylint.model.settings import Setting

from ..kit.xml_tree import parse_xml
from .export import EVERY_GROUP, EXPORT_AGAIN, AbbEntry, AbbExport, read_export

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
        facts=_facts_of_header(export),
    )
    for block in export.blocks.values():
        for entries_by_group in block.entries.values():
            for group, entries in entries_by_group.items():
                _add_entries(inventory, block.scope, group, entries)
    return inventory


def _facts_of_header(export: AbbExport) -> dict[str, str]:
    """A disturbance header gives the ratios of its CTs and VTs with its channels, and not among its settings."""
    if export.recorded_group is None:
        return {}
    facts = {ACTIVE_GROUP: str(export.recorded_group)}
    root = parse_xml(decode(export.source.content), export.source.path, EXPORT_AGAIN)
    for channels in root.all("analoguechannels"):
        for channel in channels.children:
            for side in ("primary", "secondary"):
                name = f"{side} rating of analogue channel {channel.attribute('channelno')}"
                facts[name] = channel.attribute(f"{side}transformerrating")
    return facts


def _add_entries(inventory: Inventory, scope: str, group: int, entries: list[AbbEntry]) -> None:
    title = GENERAL_SECTION if group == EVERY_GROUP else group_section(group)
    for entry in entries:
        text = entry.text if entry.unit == _NO_UNIT else f"{entry.text} {entry.unit}".strip()
        inventory.add(title, Setting(entry.name, text, inventory.path, entry.line, scope=scope))
