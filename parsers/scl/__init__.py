"""IEC 61850 substation configuration files: SCD, CID, ICD, IID, SSD and SED."""

import re
from collections.abc import Sequence
from pathlib import Path

from relaylint.model.inventory import Inventory
from relaylint.model.relay import Relay

from ..kit.format import Format, Head

_PROLOG = r"(?:\s|<\?.*?\?>|<!--.*?-->)*+"
_ROOT = r"<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?SCL[\s>/\[]"
_SUFFIXES = (".scd", ".cid", ".icd", ".iid", ".ssd", ".sed", ".scl")


def recognises(head: Head) -> bool:
    if not head.text.lstrip().startswith("<"):
        return False
    # A long opening comment or a conflict marker can hide the root, and the reader then tells what the file is.
    return head.path.suffix.lower() in _SUFFIXES or re.match(_PROLOG + _ROOT, head.text, re.DOTALL) is not None


def read(path: Path) -> Sequence[Relay]:
    from .reader import read_relays

    return read_relays(path)


def _patch(written: str, value: str, content: bytes) -> str:
    return value.replace("&", "&amp;").replace("<", "&lt;")


def _inventories(path: Path) -> Sequence[Inventory]:
    from .inventory import list_settings

    return list_settings(path)


FORMAT = Format(recognises, read, _SUFFIXES, patch=_patch, inventories=_inventories)
