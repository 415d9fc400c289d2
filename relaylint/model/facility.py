"""What is known about the circuit that a relay protects, and where each value is written."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Self

from .errors import InputProblem
from .questions import Question
from .records import NamedTuple
from .settings import Doubt, Setting

PLANT_TYPES = ("generator", "collector", "step-up", "auxiliary", "generator-tie")


class ValuePlace(NamedTuple):
    """The cell or line in which a value is written."""

    path: str
    sheet: str
    line: int | None
    """The line of a text file, or the row of a sheet."""
    letters: str = ""
    """The spreadsheet column, such as `D`; empty in a file that is no table."""
    header: str = ""
    """The column's header, as the file spells it."""

    @property
    def file(self) -> str:
        return f"{self.path}[{self.sheet}]" if self.sheet else self.path

    @property
    def cell(self) -> str:
        return f"{self.letters}{self.line}" if self.letters else ""

    @property
    def cited(self) -> str:
        """Such as `Ratings.xlsx[Lines]:D4`, or `winter.raw:320`."""
        return f"{self.file}:{self.cell or self.line}"


class Remark(NamedTuple):
    """A warning about a row that does not keep its relay from being judged."""

    rule: str
    message: str
    advice: str
    place: ValuePlace
    questions: tuple[Question, ...] = ()


class CellProblem(NamedTuple):
    """A cell that cannot be used, in the facilities table or in a ratings source. Its relay is not judged."""

    problem: InputProblem
    columns: tuple[str, ...] = ()
    """The columns of the facilities table in which a new value may mend it. With none, a file must be repaired."""


class RivalRating(NamedTuple):
    """An unused figure of a ratings source, read as a rating that is higher than the one in use."""

    column: str
    value: float
    place: ValuePlace
    description: str
    """A clause such as "the figure under `Cold Weather` at r.csv:C2, read as 2,400 A, is not used"."""
    remedy: str
    """Empty where the question is the way out."""
    question: Question | None
    """None if only a repair of the file can settle it."""


class RatioValue(NamedTuple):
    """A CT or PT ratio. `2000:5` has the value 400 and the primary 2000."""

    value: float
    primary: float | None
    """The rated primary amperes or volts, where both sides are written."""


def is_4_hour_rating(column: str) -> bool:
    """Whether a column holds a circuit's 4-hour rating, as `rating_a` and `rating_winter_mva` do."""
    return column.startswith("rating_") and "15min" not in column


class RowOrigin:
    """Where a row's values came from, and what came to light when the ratings sources were joined in."""

    table: str = ""
    """The table's path. Empty for data given on the command line."""
    sheet: str = ""
    row: int | None = None
    cells: Mapping[str, str] = {}
    """Every filled cell of the row under its header as written, unknown columns included, for the report."""
    places: Mapping[str, ValuePlace] = {}
    """Where each column is. A sheet's rows share these places, which therefore lack the row: use `place_of`."""
    joined: Mapping[str, str] = {}
    """The columns whose values come from a ratings source, each with its text there."""
    doubts: tuple[Doubt, ...] = ()
    """Each says that a source lacks the circuit, or contradicts the row or another source."""
    remarks: tuple[Remark, ...] = ()
    hints: tuple[str, ...] = ()
    """Unused values in the sources, which a finding about missing data points out."""
    cell_problems: tuple[CellProblem, ...] = ()
    rivals: tuple[RivalRating, ...] = ()
    circuit_questions: tuple[Question, ...] = ()
    """The row names no circuit of the sources. These are asked if a verdict needs a value of the circuit."""

    def place_of(self, column: str) -> ValuePlace:
        """Where a column's value is written; the row itself if no file has that column."""
        place = self.places.get(column) or ValuePlace(self.table, self.sheet, None)
        return place if place.line else place._replace(line=self.row)

    def cited(self, doubt: Doubt) -> Doubt:
        """Points a doubt at this row of the table, unless it already points at a setting."""
        if doubt.setting or not self.table:
            return doubt
        return doubt._replace(setting=Setting("", "", self.table, self.row))


_ORIGIN_FIELDS = frozenset(RowOrigin.__annotations__)


class RelayColumns:
    """Which relay a row is for, and how it is installed."""

    file: str = ""
    relay: str = ""
    model: str = ""
    station: str = ""
    breaker: str = ""
    groups: tuple[int, ...] = ()
    trip_outputs: tuple[str, ...] = ()
    other_outputs: tuple[str, ...] = ()
    sotf_new: bool = False
    ct_ratio: RatioValue | None = None
    pt_ratio: RatioValue | None = None
    ct_rating_factor: float | None = None


class CircuitColumns:
    """Which circuit the relay protects, of what type it is, and its voltages."""

    circuit: str = ""
    branch: str = ""
    remote_station: str = ""
    type: str = "line"
    in_scope: bool | None = None
    rated_by: str = ""
    rated_on: date | None = None
    kv: float | None = None
    low_kv: float | None = None
    gsu_high_kv: float | None = None
    gsu_low_kv: float | None = None
    side: str = "high"

    @property
    def transformer(self) -> bool:
        return self.type == "transformer"

    @property
    def in_plant(self) -> bool:
        """Whether the row is of a power plant, or of a line that only exports a plant's output."""
        return self.type in PLANT_TYPES

    @property
    def on_generator_bus(self) -> bool:
        return self.type in ("generator", "collector") or (self.type == "step-up" and self.side == "low")

    @property
    def side_kv(self) -> float | None:
        """The nominal voltage where the relay measures, for a relay with one current input."""
        if self.on_generator_bus:
            return self.generator_kv
        return self.low_kv if self.side == "low" else self.kv

    @property
    def side_kv_columns(self) -> tuple[str, ...]:
        """The columns that `side_kv` needs."""
        if self.on_generator_bus:
            return ("kv", "gsu_high_kv", "gsu_low_kv")
        return ("low_kv",) if self.side == "low" else ("kv",)

    @property
    def generator_kv(self) -> float | None:
        """The generator bus voltage that corresponds to the system's nominal voltage."""
        if not (self.kv and self.gsu_high_kv and self.gsu_low_kv):
            return None
        return self.kv * self.gsu_low_kv / self.gsu_high_kv


class LineColumns:
    """A line's impedances in primary ohms, those of the sources behind it, and its fault currents."""

    terminals: int | None = None
    line_r_ohm: float | None = None
    line_x_ohm: float | None = None
    line_b_half_s: float | None = None
    source_r_ohm: float | None = None
    source_x_ohm: float | None = None
    remote_source_r_ohm: float | None = None
    remote_source_x_ohm: float | None = None
    apparent_r_ohm: float | None = None
    apparent_x_ohm: float | None = None
    nearest_z_ohm: float | None = None
    end_fault_a: float | None = None
    min_fault_a: float | None = None
    backup_r_ohm: float | None = None
    backup_x_ohm: float | None = None
    fault_r_ohm: float | None = None
    max_slip_hz: float | None = None

    @property
    def line_ohm(self) -> complex | None:
        return _impedance(self.line_r_ohm, self.line_x_ohm)

    @property
    def apparent_ohm(self) -> complex | None:
        return _impedance(self.apparent_r_ohm, self.apparent_x_ohm)

    @property
    def source_ohm(self) -> complex | None:
        return _impedance(self.source_r_ohm, self.source_x_ohm)

    @property
    def remote_source_ohm(self) -> complex | None:
        return _impedance(self.remote_source_r_ohm, self.remote_source_x_ohm)

    @property
    def backup_ohm(self) -> complex | None:
        return _impedance(self.backup_r_ohm, self.backup_x_ohm)


def _impedance(r_ohm: float | None, x_ohm: float | None) -> complex | None:
    return None if x_ohm is None else complex(r_ohm or 0.0, x_ohm)


class TransformerColumns:
    """A transformer's ratings and impedance."""

    nameplate_mva: float | None = None
    emergency_mva: float | None = None
    base_mva: float | None = None
    impedance_pct: float | None = None
    source_pct: float | None = None


class Facility(RowOrigin, RelayColumns, CircuitColumns, LineColumns, TransformerColumns):
    """A row of the facilities table, with any values joined in from other files. It cannot be changed.

    A row stores only its filled cells, each as an attribute with the column's name. An empty cell reads as the default
    in one of the base classes, which list the columns that any standard needs. A standard declares its own columns in
    a subclass, and reads them from `Subclass.of(row)`.
    """

    def __init__(self, **values: object) -> None:
        self.__dict__.update(values)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Facility is immutable: {name} cannot be set")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Facility) and self.__dict__ == other.__dict__

    @classmethod
    def of(cls, facility: "Facility") -> Self:
        """The same row, with this class's columns as attributes."""
        return facility if isinstance(facility, cls) else cls(**facility.__dict__)

    @property
    def values(self) -> dict[str, Any]:
        """The value of each column that is filled in."""
        return {name: value for name, value in self.__dict__.items() if name not in _ORIGIN_FIELDS}

    def _with(self, **changes: object) -> Self:
        return self.__class__(**(self.__dict__ | changes))

    def with_value(self, column: str, value: object, place: ValuePlace, text: str = "") -> Self:
        """A copy that holds a value from another file."""
        places = {**self.places, column: place}
        joined = {**self.joined, column: text or str(value)}
        return self._with(**{column: value}, places=places, joined=joined)

    def with_join_results(self, **results: object) -> Self:
        """A copy with new values for some fields of `RowOrigin`."""
        return self._with(**results)

    def with_cell_problems(self, *problems: CellProblem) -> Self:
        return self._with(cell_problems=(*self.cell_problems, *problems)) if problems else self

    def without(self, *columns: str) -> Self:
        """A copy in which some cells are empty."""
        return self.__class__(**{name: value for name, value in self.__dict__.items() if name not in columns})

    def with_ratings(self, ratings: Mapping[str, float]) -> Self:
        """A copy in which `ratings` replace all of the row's 4-hour ratings."""
        replaced = {*self.ratings, *ratings}
        values = {name: value for name, value in self.__dict__.items() if name not in replaced}
        places = {name: place for name, place in self.places.items() if name not in replaced}
        joined = {name: text for name, text in self.joined.items() if name not in replaced}
        return self.__class__(**{**values, **ratings, "places": places, "joined": joined, "remarks": (), "rivals": ()})

    def _columns_named(self, start: str, end: str = "") -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name.startswith(start) and name.endswith(end)}

    @property
    def ratings(self) -> dict[str, float]:
        """The 4-hour ratings of all seasons, by column. A column's name ends in its unit, `_a` or `_mva`."""
        ratings = sorted(self._columns_named("rating_").items())
        return {column: rating for column, rating in ratings if is_4_hour_rating(column)}

    def rating_15min(self, unit: str) -> float | None:
        """The highest 15-minute rating of any season that is given in a unit, `a` or `mva`."""
        ratings = self._columns_named("rating_", f"_{unit}")
        return max((rating for column, rating in ratings.items() if "15min" in column), default=None)

    @property
    def winding_mva(self) -> dict[str, float]:
        """Each winding's own top rating, by the relay's name for the winding in upper case."""
        return self._by_winding("_mva")

    @property
    def winding_kvs(self) -> dict[str, float]:
        """The voltages that the row gives for the relay's windings, by column."""
        return self._columns_named("winding_", "_kv")

    @property
    def windings_left_out(self) -> dict[str, str]:
        """Why a winding carries no through-load, by its name in upper case."""
        return self._by_winding("_left_out")

    def _by_winding(self, end: str) -> dict[str, Any]:
        return {column.split("_")[1].upper(): value for column, value in self._columns_named("winding_", end).items()}
