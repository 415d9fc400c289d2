"""A settings file: an `[INFO]` header, then one class, or every class in turn."""

import re
from collections.abc import Iterator
from functools import lru_cache

from relaylint.model.records import NamedTuple

from .names import class_key, side_key
from .rows import PADDING


class Identity(NamedTuple):
    """Which relay a file is from, by its firmware identifier (FID) and its part number."""

    fid: str = ""
    part_number: str = ""

    @property
    def model(self) -> str:
        """The firmware identifier without its revision, settings version and date."""
        return re.split(r"-R(?:\d|XXX)", self.fid, maxsplit=1)[0]

    def contradicts(self, other: "Identity") -> bool:
        """Whether the two cannot be one relay. The revision is ignored, since firmware may be upgraded."""
        if self == other:
            return False
        if self.part_number and other.part_number and self.part_number != other.part_number:
            return True
        # A set that was made offline gives only a relay type, which has no revision and cannot be compared.
        both_name_firmware = self.model != self.fid and other.model != other.fid
        return both_name_firmware and self.model != other.model

    def __str__(self) -> str:
        return f"{self.model} (part number {self.part_number})" if self.part_number else self.model


class ClassBlock(NamedTuple):
    """The text under one header, such as `[S1]`."""

    label: str
    """As in the header, in upper case."""
    first_line: int
    """The line of the file on which the body begins."""
    body: str
    closed: bool
    """Another header follows it."""


class ClassFile(NamedTuple):
    identity: Identity
    blocks: tuple[ClassBlock, ...]
    """The classes, whether or not they can decide a result. Rows ahead of any header have an empty label."""
    listed: tuple[str, ...]
    """The keys of the deciding classes that its `[CLASSES]` index lists."""
    listed_side: tuple[str, ...] = ()
    """The keys of the side classes that the index lists."""


EMPTY_BLOCK = ClassBlock(label="", first_line=1, body="", closed=False)
_NO_CLASS = frozenset({"INFO", "CLASSES", "STORAGE", "FRONTPANEL", "IOBOARDS", "COMCARDS"})
_HEADER = re.compile(r'[\s"\0\x02]*\[ *(\w+) *\][\s",\0\x1a]*')
_LONGEST_HEADER = 200


def split(text: str) -> ClassFile:
    """Divides a file at its headers. The rows of a class are not scanned yet."""
    classes = []
    other_bodies: dict[str, str] = {}
    for block in _blocks(text):
        if block.label in _NO_CLASS:
            other_bodies.setdefault(block.label, block.body)
        else:
            classes.append(block)
    identity = _identity(other_bodies.get("INFO", ""))
    if "CLASSES" not in other_bodies:
        return ClassFile(identity, tuple(classes), listed=())
    labels = [row.partition(",")[0].strip(PADDING + '"').upper() for row in other_bodies["CLASSES"].split("\n") if row]
    listed = tuple(filter(None, map(class_key, labels)))
    listed_side = tuple(filter(None, map(side_key, labels)))
    return ClassFile(identity, tuple(classes), listed, listed_side)


@lru_cache(maxsize=16)
def _identity(info: str) -> Identity:
    fields = {}
    for line in info.upper().split("\n"):
        name, _, value = line.partition("=")
        fields[name.strip(PADDING + '"')] = value.partition(",")[0].strip(PADDING + '"')
    return Identity(fields.get("FID") or fields.get("RELAYTYPE", ""), fields.get("PARTNO", ""))


def _blocks(text: str) -> Iterator[ClassBlock]:
    """Jumps from one `[` to the next, which is much faster than looking at every line."""
    label = ""
    body_start = 0
    body_line = 1
    bracket = text.find("[")
    while bracket >= 0:
        line_start = text.rfind("\n", 0, bracket) + 1
        line_end = text.find("\n", bracket) + 1 or len(text)
        if line_end - line_start < _LONGEST_HEADER and (header := _HEADER.fullmatch(text, line_start, line_end)):
            if label:
                yield ClassBlock(label, body_line, text[body_start:line_start], closed=True)
            label = header[1].upper()
            body_line += text.count("\n", body_start, line_end)
            body_start = line_end
        bracket = text.find("[", line_end)
    yield ClassBlock(label, body_line, text[body_start:], closed=False)
