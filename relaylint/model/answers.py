"""The record of an answer, as an `[[answers]]` entry of `relaylint.toml` holds it.

The record decides no verdict. The cells and keys that the answer changed do that. The record lets the report cite the
answer, and lets the user take it back.
"""

from collections.abc import Mapping
from datetime import date

from .questions import QuestionKind
from .records import NamedTuple


class RowName(NamedTuple):
    """The two cells that identify a row of the facilities table, wherever the row is moved."""

    file: str
    relay: str


class ChangedCell(NamedTuple):
    row: RowName
    column: str
    previous: str
    written: str


class AddedRow(NamedTuple):
    row: RowName
    cells: Mapping[str, str]
    """The row's other filled cells, by column name or by the header of a column of the user's own."""


class AddedColumn(NamedTuple):
    column: str


class AddedToConfig(NamedTuple):
    """An item that was added to a list or a table of `relaylint.toml`."""

    key: str
    """Such as `exclude` or `bits`; or `unused` or `columns` inside a `[[ratings]]` entry."""
    item: str | Mapping[str, object]
    ratings_index: int | None = None
    """The position of the `[[ratings]]` entry that holds the key, or None for a key at the top level."""
    started_with: tuple[str, ...] | None = None
    """If the list did not exist before: the items that were written in front of this one."""


TableChange = ChangedCell | AddedRow | AddedColumn
FileChange = TableChange | AddedToConfig


class RecordedAnswer(NamedTuple):
    id: str
    """The id that the question had."""
    kind: QuestionKind
    subject: str
    relays: tuple[str, ...]
    value: str
    reason: str = ""
    answered_on: date | None = None
    changes: tuple[FileChange, ...] = ()
    """What the answer changed, with each previous value."""
