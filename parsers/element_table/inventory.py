"""Lists every filled cell of an element table's own columns."""

import re
from pathlib import Path

from relaylint.files.notation import reads_two_ways
from relaylint.files.table import VERSION_COLUMN
from relaylint.model.inventory import Inventory, group_section
from relaylint.model.relay import Relay
from relaylint.model.settings import Setting

from .columns import NUMBERS
from .reader import read_relays, rows_by_relay_name
from .rows import WrittenRow

_NO_SETTINGS = ("relay", "station", "model", "groups", "element", VERSION_COLUMN)


def list_settings(path: Path) -> list[Inventory]:
    relays = read_relays(path)
    rows = rows_by_relay_name(path, problems=[])
    return [_inventory(relay, rows[relay.selector.upper()]) for relay in relays]


def _inventory(relay: Relay, rows: list[WrittenRow]) -> Inventory:
    inventory = Inventory(
        path=relay.path,
        kind="element table",
        sections={},
        problems=[],
        facts={},
        selector=relay.selector,
        name=relay.selector,
        station=relay.station,
        version=relay.model,
    )
    for doubt in relay.doubts:
        inventory.add_doubt(doubt)
    for group in relay.groups:
        # The reader has refused any row that repeats an element with other values.
        elements = {row.name.upper(): row for row in rows if not row.groups or group in row.groups}
        for row in elements.values():
            _add_row(inventory, group_section(group), row)
    return inventory


def _add_row(inventory: Inventory, title: str, row: WrittenRow) -> None:
    for column, cell in row.cells.items():
        if column in _NO_SETTINGS:
            continue
        text = str(cell)
        has_decimal_comma = column in NUMBERS and re.fullmatch(r"-?\d+,\d+", text) and not reads_two_ways(text)
        if has_decimal_comma:
            text = text.replace(",", ".")
        inventory.add(title, Setting(column, text, inventory.path, row.number, scope=row.name, stream=row.table.sheet))
