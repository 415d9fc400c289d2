"""GE Multilin Universal Relays, as EnerVista UR Setup saves them (`.urs`)."""

import re
from collections.abc import Sequence
from pathlib import Path

from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay

from ..kit.format import Format, Head, is_xml


def recognises(head: Head) -> bool:
    if head.text.lstrip().startswith("<"):
        return is_xml(head.text, "URDevice")
    header_or_row = r"(?im)^[ \t]*(?:HEADER *, *GE ?(?:MULTILIN|VERNOVA|POWER)|DATA *, *UR_DATA_)"
    return re.search(header_or_row, head.text) is not None


def read(path: Path) -> Sequence[Relay]:
    from .reader import read_relay

    return (read_relay(path),)


def _inventories(path: Path) -> Sequence[Inventory]:
    from .inventory import list_settings

    return (list_settings(path),)


FORMAT = Format(recognises, read, (".urs",), inventories=_inventories)
