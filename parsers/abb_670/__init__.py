"""ABB (Hitachi Energy) 670 and 650 series: PCM600's XRIO export, and the header of a disturbance record."""

import re
from collections.abc import Sequence
from pathlib import Path

from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay

from ..kit.format import Format, Head, is_xml


def recognises(head: Head) -> bool:
    if is_xml(head.text, "XRio"):
        return re.search(r"IedIdentifier *\| *RE[A-Z] ?6[57]0", head.text, re.IGNORECASE) is not None
    return is_xml(head.text, "DisturbanceRecording")


def read(path: Path) -> Sequence[Relay]:
    from .reader import read_relay

    return (read_relay(path),)


def _inventories(path: Path) -> Sequence[Inventory]:
    from .inventory import list_settings

    return (list_settings(path),)


FORMAT = Format(recognises, read, (".xrio",), inventories=_inventories)
