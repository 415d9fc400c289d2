"""Lists every setting of a `.urs` file."""

from pathlib import Path

from relaylint.files.reading import decode
from relaylint.model.errors import InputProblem
from relaylint.model.inventory import Inventory, group_section
from relaylint.model.settings import Setting

from .export import SAVE_AGAIN, Slot, UrExport, name_and_scope, read_export

# A file gives group 1 to every setting that belongs to no group.
_FIRST_SECTION = "general settings and group 1"
_OTHER_SECTION = "labels and other data"
# The header holds the time of saving, and MODIFIED is the editor's own flag.
_NO_SETTINGS = ("HEADER", "END", "DATA", "URPC_DATA,MODIFIED")


def list_settings(path: Path) -> Inventory:
    export = read_export(path)
    relay_name = export.rows.get("RELAY_NAME", {}).get(Slot(1))
    inventory = Inventory(
        path=export.source.path,
        kind="GE UR",
        sections={},
        problems=[],
        facts={},
        name=relay_name.text if relay_name else "",
        version=f"{export.order_code} {export.firmware}".strip(),
    )
    for label, slots in export.rows.items():
        for slot, row in slots.items():
            name, scope = name_and_scope(label, slot, slots)
            setting = Setting(name, row.text, inventory.path, row.line, scope=scope)
            if row.contradicted_at:
                message = f"{setting.key} has another value on line {row.contradicted_at}"
                inventory.problems.append(InputProblem(message, SAVE_AGAIN, inventory.path, row.line))
            title = group_section(slot.group) if slot.group > 1 else _FIRST_SECTION
            inventory.add(title, setting, key=f"{label},{slot.instance},{slot.item}")
    _add_other_lines(inventory, export)
    return inventory


def _add_other_lines(inventory: Inventory, export: UrExport) -> None:
    """Adds lines such as `URPC_DATA,FPLABELS,1,LED 1`, of which the last field is the value."""
    for number, line in enumerate(decode(export.source.content).split("\n"), 1):
        name, _, text = line.strip().rpartition(",")
        if name and not name.upper().startswith(_NO_SETTINGS):
            inventory.add(_OTHER_SECTION, Setting(name.removeprefix("URPC_DATA,"), text, inventory.path, number))
