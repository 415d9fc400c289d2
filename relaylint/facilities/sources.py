"""What the join asks of a ratings source, whether it is a table or a network case."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility, ValuePlace
from relaylint.model.results import Omission
from relaylint.model.settings import Source

CASE_SUFFIX = ".raw"
TRANSFORMER_COLUMNS = ("low_kv", "side", "nameplate_mva", "emergency_mva", "base_mva", "impedance_pct", "source_pct")
_ASCII_PUNCTUATION = bytes(code for code in range(128) if not chr(code).isalnum())
_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\W_]+(?=\d)")
_PUNCTUATION = re.compile(r"[\W_]+")
_NAMES_COMPARED = 200


class Given(NamedTuple):
    """One value for a column of the facilities table."""

    column: str
    value: Any
    text: str
    """The value as its file writes it, or as a rounded figure if it was calculated."""
    place: ValuePlace


class CircuitValues(NamedTuple):
    """What a source holds for one circuit."""

    values: Sequence[Given] = ()
    lack: str = ""
    """Empty if the source has the circuit. Otherwise it is the remedy, which suggests similar names."""
    hints: Sequence[str] = ()
    """Values that the source holds and its entry does not map, which a finding about missing data points out."""
    is_ambiguous: bool = False
    """The source lacks the circuit because it has several of that name."""


class ListedCircuit(NamedTuple):
    """A circuit as a source lists it."""

    key: str
    """What a row of the facilities table writes to name it."""
    label: str
    """Its name, with any other names that the source has for it."""
    kv: float | None
    low_kv: float | None
    transformer: bool | None
    in_scope: bool | None
    sheet: str
    line: int
    ends: tuple[str, ...] = ()
    """Its stations or buses, where the source gives each a place of its own."""
    station: str = ""


class OpenSource(Protocol):
    """A ratings source that has been read, and in which circuits can be looked up."""

    entry: RatingsSource
    source: Source
    key_column: str
    """The column of the facilities table that names a circuit in this source."""
    left_out: list[Omission]
    """Warnings about what was not used. This list and `problems` grow as circuits are looked up."""

    @property
    def problems(self) -> Sequence[InputProblem]: ...

    @property
    def sheets_read(self) -> Sequence[str]: ...

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        """The workbook's sheets that no entry reads. Call this after all circuits have been looked up."""

    def look_up(self, row: Facility) -> CircuitValues: ...

    def circuits(self) -> Iterator[ListedCircuit]: ...

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        """The user's own circuits that no row has named."""


def is_for_transformers(column: str) -> bool:
    return column in TRANSFORMER_COLUMNS or column.startswith("winding_")


def name_key(name: str) -> str:
    """A name without its letter case, spaces, punctuation and Unicode form. Numbers stay apart: `23-1` is not `231`."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return "-".join(map(_letters_and_digits, _BETWEEN_DIGITS.split(name)))


def _letters_and_digits(text: str) -> str:
    if text.isascii():
        return text.encode().translate(None, _ASCII_PUNCTUATION).lower().decode()
    return _PUNCTUATION.sub("", text)


def nearest_keys(key: str, known: Collection[str], likeness: float = 0.5) -> list[str]:
    """Up to three of the known names that are most like `key`, the best first."""
    from difflib import get_close_matches

    candidates = _shortlist(key, known) if len(known) > _NAMES_COMPARED else list(known)
    return get_close_matches(key[:100], candidates, 3, likeness)


def _shortlist(key: str, known: Collection[str]) -> list[str]:
    """The names that hold the most quarters of `key`, since comparing every name of a long list takes seconds.

    A typing slip spoils only one or two quarters, so the name that was meant is among them.
    """
    size = max(len(key) // 4, 3)
    last_start = max(len(key) - size, 0)
    hits: Counter[str] = Counter()
    for start in range(0, last_start + 1, size):
        piece = key[start : start + size]
        hits.update([name for name in known if piece in name])
    return [name for name, _ in hits.most_common(_NAMES_COMPARED)]
