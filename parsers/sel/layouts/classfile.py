"""A settings file: an `[INFO]` header, then one class, or every class in turn."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .names import class_key, side_key
from .rows import PADDING


class Identity(NamedTuple):
    fid: str = ""
    part_number: str = ""

    @property
    def model(self) -> str:
        """The firmware identifier without its revision, settings version and date."""
        return re.split(r"-R(?:\d|XXX)", self.fid, maxsplit=1)[0]

    def contradicts(self, other: "Identity") -> bool:
        """Whether the two cannot be one relay. Firmware may be upgraded, and an offline set has none."""
        if self == other:
            return False
        if self.part_number and other.part_number and self.part_number != other.part_number:
            return True
        return self.model != self.fid and other.model != other.fid and self.model != other.model

    def __str__(self) -> str:
        return f"{self.model} (part number {self.part_number})" if self.part_number else self.model


class ClassBlock(NamedTuple):
    label: str
    """As in the header, in upper case."""
    first_line: int
    """Of the body."""
    body: str
    closed: bool
    """Another header follows it."""


class ClassFile(NamedTuple):
    identity: Identity
    blocks: tuple[ClassBlock, ...]
    """The classes, whether or not they can decide a result. Rows ahead of any header have an empty label."""
    listed: tuple[str, ...]
    """The deciding classes of its `[CLASSES]` index."""
    listed_side: tuple[str, ...] = ()
    """The side classes of that index."""


_NO_CLASS = frozenset({"INFO", "CLASSES", "STORAGE", "FRONTPANEL", "IOBOARDS", "COMCARDS"})
_HEADER = re.compile(r'[\s"\0\x02]*\[ *(\w+) *\][\s",\0\x1a]*')
_LONGEST_HEADER = 200


def split(text: str) -> ClassFile:
    blocks = list(_blocks(text))
    info = next((block.body for block in blocks if block.label == "INFO"), "")
    index = next((block.body for block in blocks if block.label == "CLASSES"), "")
    labels = [row.partition(",")[0].strip(PADDING + '"').upper() for row in index.split("\n") if row]
    classes = tuple(block for block in blocks if block.label not in _NO_CLASS)
    listed, side = (tuple(filter(None, map(key, labels))) for key in (class_key, side_key))
    return ClassFile(_identity(info), classes, listed, side)


@lru_cache(maxsize=16)
def _identity(info: str) -> Identity:
    fields = {}
    for line in info.upper().split("\n"):
        name, _, value = line.partition("=")
        fields[name.strip(PADDING + '"')] = value.partition(",")[0].strip(PADDING + '"')
    return Identity(fields.get("FID") or fields.get("RELAYTYPE", ""), fields.get("PARTNO", ""))


def _blocks(text: str) -> Iterator[ClassBlock]:
    label, start, line = "", 0, 1
    bracket = text.find("[")
    while bracket >= 0:
        line_start = text.rfind("\n", 0, bracket) + 1
        line_end = text.find("\n", bracket) + 1 or len(text)
        if line_end - line_start < _LONGEST_HEADER and (header := _HEADER.fullmatch(text, line_start, line_end)):
            if label:
                yield ClassBlock(label, line, text[start:line_start], True)
            line += text.count("\n", start, line_end)
            label, start = header[1].upper(), line_end
        bracket = text.find("[", line_end)
    yield ClassBlock(label, line, text[start:], False)
