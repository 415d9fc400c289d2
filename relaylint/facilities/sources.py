"""What the join asks of a ratings source, whether it is a table or a network case."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility, ValuePlace
from relaylint.model.results import Omission
from relaylint.model.settings import Source

CASE_SUFFIX = ".raw"
TRANSFORMER_COLUMNS = ("low_kv", "side", "nameplate_mva", "emergency_mva", "base_mva", "impedance_pct", "source_pct")
_ASCII_PUNCTUATION = bytes(code for code in range(128) if not chr(code).isalnum())
_NAMES_COMPARED = 200


class Given(NamedTuple):
    """One value for a column of the facilities table."""

    column: str
    value: Any
    text: str
    """As written, or as worked out from what is."""
    place: ValuePlace


class CircuitValues(NamedTuple):
    """What a source holds for one circuit."""

    values: Sequence[Given] = ()
    lack: str = ""
    """If the source does not have the circuit: the remedy, with the nearest names."""
    hints: Sequence[str] = ()
    """What the source holds besides, for a finding about missing data."""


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


class OpenSource(Protocol):
    entry: RatingsSource
    source: Source
    key_column: str
    """The column of the facilities table that names a circuit in this source."""
    left_out: list[Omission]
    """Like `problems`, it grows as circuits are looked up."""

    @property
    def problems(self) -> Sequence[InputProblem]: ...

    @property
    def sheets_read(self) -> Sequence[str]: ...

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        """For when the circuits have been looked up."""

    def look_up(self, row: Facility) -> CircuitValues: ...

    def circuits(self) -> Iterator[ListedCircuit]: ...

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        """The user's own circuits that no row has named."""


def is_for_transformers(column: str) -> bool:
    return column in TRANSFORMER_COLUMNS or column.startswith("winding_")


def name_key(name: str) -> str:
    """A name without its letter case, spaces, punctuation and Unicode form."""
    if name.isascii():
        return name.encode().translate(None, _ASCII_PUNCTUATION).lower().decode()
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()))


def nearest_keys(key: str, known: Collection[str], likeness: float = 0.5) -> list[str]:
    from difflib import get_close_matches

    candidates: Iterable[str] = known
    if len(known) > _NAMES_COMPARED:
        # One slip leaves some quarter of a name whole, and comparing every name would take seconds.
        size = max(len(key) // 4, 3)
        pieces = [key[start : start + size] for start in range(0, max(len(key) - size + 1, 1), size)]
        hits: dict[str, int] = {}
        for piece in pieces:
            for name in [name for name in known if piece in name]:
                hits[name] = hits.get(name, 0) + 1
        candidates = sorted(hits, key=hits.__getitem__, reverse=True)[:_NAMES_COMPARED]
    return get_close_matches(key[:100], list(candidates), 3, likeness)
