"""Lists every statement of a RIO file."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from relaylint.files.reading import decode
from relaylint.model.inventory import GENERAL_SECTION, Inventory
from relaylint.model.settings import Setting

from .reader import read_relay
from .syntax import RioBlock, parse

_NAMING_KEYWORDS = ("NAME", "LABEL", "INDEX", "TYPE", "FAULTLOOP")


def list_settings(path: Path) -> Inventory:
    relay = read_relay(path)
    inventory = Inventory(
        path=relay.path,
        kind="RIO",
        sections={},
        problems=[],
        facts={},
        name=relay.name,
        station=relay.station,
        version=relay.model,
    )
    root = parse(decode(relay.sources[0].content), relay.path)
    for setting in _settings_in(root, relay.path, scope=""):
        inventory.add(GENERAL_SECTION, setting)
    return inventory


def _settings_in(block: RioBlock, path: str, scope: str) -> Iterator[Setting]:
    for statement in block.statements:
        yield Setting(statement.keyword, ", ".join(statement.values), path, statement.line, scope=scope)
    seen: Counter[str] = Counter()
    for inner in block.blocks:
        title = _title(inner)
        seen[title] += 1
        if seen[title] > 1:
            title += f" ({seen[title]})"
        yield from _settings_in(inner, path, f"{scope}.{title}" if scope else title)


def _title(block: RioBlock) -> str:
    """Such as `ZONE[Z2 TRIPPING LL]`. A zone is known by its names, so that the order of the zones does not matter."""
    values = {statement.keyword: statement.values[0] for statement in block.statements}
    names = [values[keyword] for keyword in _NAMING_KEYWORDS if keyword in values]
    if not names or block.name == "DEVICE":
        return block.name
    return f"{block.name}[{' '.join(names)}]"
