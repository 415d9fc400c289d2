"""RIO, the relay description that test sets import, in its PROTECTIONDEVICE and TESTOBJECT dialects."""

import re
from collections.abc import Sequence
from pathlib import Path

from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay

from ..kit.format import Format, Head


def recognises(head: Head) -> bool:
    if head.text.lstrip().startswith("<"):
        return False
    return re.search(r"(?im)^[ \t]*BEGIN[ \t]+(?:PROTECTIONDEVICE|TESTOBJECT)[ \t]*(?:$|/|;)", head.text) is not None


def read(path: Path) -> Sequence[Relay]:
    from .reader import read_relay

    return (read_relay(path),)


def _inventories(path: Path) -> Sequence[Inventory]:
    from .inventory import list_settings

    return (list_settings(path),)


FORMAT = Format(recognises, read, (".rio",), inventories=_inventories)
