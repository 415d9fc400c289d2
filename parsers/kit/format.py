"""The interface between a file format and the list of formats in `parsers`."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from relaylint.files.reading import decode, read_start, unreadable
from relaylint.model.errors import InputProblem
from relaylint.model.inventory import Inventory
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Relay
from relaylint.model.settings import Patcher

HEAD_BYTES = 16 * 1024
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class Head(NamedTuple):
    """The start of a file, as bytes and as text. A format is recognised by this alone."""

    path: Path
    data: bytes
    text: str


class Format(NamedTuple):
    """Each format's package has one, as `FORMAT`. Its functions import the reader only when they are called."""

    recognises: Callable[[Head], bool]
    read: Callable[[Path], Sequence[Relay]]
    suffixes: tuple[str, ...] = ()
    """A file with one of these is read even if it is not recognised, so that damage is reported."""
    members: Callable[[Path, Sequence[str]], Sequence[str]] | None = None
    """For a format whose export can be a folder: picks the entries of a folder that belong to such an export."""
    is_deciding_member: Callable[[str], bool] | None = None
    """Tells whether a file of this name, in such a folder, holds settings that an audit reads."""
    as_lines: Callable[[Path], list[str]] | None = None
    """For a format whose export can be binary: gives its settings as lines of text, for `git diff`."""
    patch: Patcher | None = None
    """For a format that `fix` may write: spells a new value. It is called only for settings that have a span."""
    unread_parts: Callable[[Path], Sequence[InputProblem]] | None = None
    """Reports the parts of any file that look like settings of this format, but would not be read."""
    inventories: Callable[[Path], Sequence[Inventory]] | None = None
    """Lists every setting of each relay in an export. Only a format whose settings cannot be read has none."""


def is_xml(text: str, root: str) -> bool:
    return text.lstrip().startswith("<") and re.search(rf"(?i)<{root}[\s>]", text) is not None


def is_markdown(text: str) -> bool:
    """Whether the text is a document that only quotes a table."""
    return re.search(r"(?m)^(?:```|\|? ?:?-{3,}:? ?\|)", text) is not None


def read_head(path: Path) -> Head:
    try:
        data = read_start(path, HEAD_BYTES)
    except OSError as error:
        raise unreadable(path, error) from error
    return Head(path, data, decode(data))
