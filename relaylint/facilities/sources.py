"""What the join asks of a ratings source, whether it is a table or a network case."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

from relaylint.files.reading import shown
from relaylint.files.spelling import without_footnote_marks
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import CellProblem, Facility, ValuePlace
from relaylint.model.questions import Evidence, UnusedRatings
from relaylint.model.records import NamedTuple
from relaylint.model.results import Omission
from relaylint.model.settings import Doubt, Source

CASE_SUFFIX = ".raw"
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SEASON = "summer|winter|spring|fall|autumn|shoulder"
_SEASON_AT_THE_END = re.compile(
    rf"(?i)(?<=\S) ?(?:[(\[](?:{SEASON})[)\]]|, ?(?:{SEASON})|(?<=\w )(?<! to )(?:summer|winter))$"
)
_VOLTAGE = re.compile(r"(?i)(?<![\d.])\d+(?:\.\d+)? ?kv\b")
_OTHER_CASE_FORMS = {
    ".epc": "a PSLF case",
    ".aux": "a PowerWorld auxiliary file",
    ".pwb": "a PowerWorld case",
    ".rawx": "a PSS/E case in the RAWX form",
    ".sav": "a saved case",
    ".m": "a MATPOWER case",
}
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


class FigureKind(Enum):
    """What a header says of the figures under it."""

    RATING = auto()
    SHORT_TIME = auto()
    """A rating that lasts 30 minutes or less."""
    NAMEPLATE = auto()
    UNKNOWN = auto()


class UnusedFigure(NamedTuple):
    """A number that a source holds for a circuit, that is not used, and that could be a rating."""

    value: float
    unit: str
    """As `unit_of` gives it. Empty if the sheet states none."""
    kind: FigureKind
    season: str
    place: ValuePlace
    subject: str
    """The header, sheet, file or branch that the user is asked about."""
    part: UnusedRatings | None
    """None for a row with no name, which no answer can tie to a circuit."""
    evidence: Evidence


class CircuitValues(NamedTuple):
    """What a source holds for one circuit."""

    values: Sequence[Given] = ()
    lack: str = ""
    """Empty if the source has the circuit. Otherwise it is the remedy, which suggests similar names."""
    hints: Sequence[str] = ()
    """Values that the source holds and its entry does not map, which a finding about missing data points out."""
    is_ambiguous: bool = False
    """The source lacks the circuit because it has several of that name."""
    unused_figures: Sequence[UnusedFigure] = ()
    problems: Sequence[CellProblem] = ()
    """The circuit's mapped cells that cannot be read."""
    doubts: Sequence[Doubt] = ()
    """Why the source may be out of date."""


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
    """Warnings about what was not used. This list grows as circuits are looked up."""

    @property
    def sheets_read(self) -> Sequence[str]: ...

    @property
    def files_beside(self) -> Sequence[Source]:
        """The files beside it that have its headers. No entry names them, and yet they can decide a verdict."""

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        """The workbook's sheets that no entry reads. Call this after all circuits have been looked up."""

    def look_up(self, row: Facility) -> CircuitValues: ...

    def circuits(self) -> Iterator[ListedCircuit]: ...

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        """The user's own circuits that no row has named."""


def refuse_other_case_forms(path: Path) -> None:
    """Raises InputError for a network case in a form that is not read."""
    if form := _OTHER_CASE_FORMS.get(path.suffix.lower()):
        remedy = "Save it as a PSS/E RAW file, or its table of branches as CSV, and name that file."
        raise InputError(InputProblem(f"is {form}, which relaylint does not read", remedy, shown(path)))


def is_for_transformers(column: str) -> bool:
    return column in TRANSFORMER_COLUMNS or column.startswith("winding_")


@lru_cache(2**16)  # `init` reads the names of a long list several times.
def name_key(name: str) -> str:
    """A name without its letter case, spaces, punctuation and Unicode form. Numbers stay apart: `23-1` is not `231`."""
    if not name.isascii():
        name = without_footnote_marks(name)
        name = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return "-".join(map(_letters_and_digits, _BETWEEN_DIGITS.split(name)))


def without_season(name: str) -> str:
    """`Alder-Birch (winter)` is a row of Alder-Birch. A station may be called Birch Spring, or Winter."""
    return _SEASON_AT_THE_END.sub("", name)


def without_voltage(name: str) -> str:
    return _VOLTAGE.sub(" ", name).strip()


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
