"""The working of one required current: reads a row of the table, and writes down each step."""

from collections.abc import Iterable

from relaylint.model.errors import InputProblem
from relaylint.model.power import amperes_of
from relaylint.model.questions import Question, value_question
from relaylint.model.records import NamedTuple
from relaylint.model.ruleset import Demand, LacksData
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import listed

from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, Method
from .figures import amps, figure

Demands = tuple[Demand, Demand | None]
"""Forward and reverse. A formula that gives no reverse demand sets `Steps.reverse_lacks`."""

_OF_THE_CIRCUIT = ("capacitor_emergency_a", "practical_limit_a", "agreed_by")


class Rating(NamedTuple):
    """A current on which a requirement is based, at the voltage of the current input."""

    amperes: float
    name: str
    given: float
    """The value as the table has it, in MVA or in amperes."""
    in_mva: bool


class Need(NamedTuple):
    """Something that a formula needs and a row lacks."""

    words: str
    """It names the columns in backticks, such as "a rating (`rating_a` or `rating_mva`)"."""
    columns: tuple[str, ...] = ()
    """The cells that the user is asked for."""

    @classmethod
    def of(cls, column: str) -> "Need":
        return cls(f"`{column}`", (column,))


def lacking(purpose: str, *needs: Need) -> LacksData:
    """The error for data that a row lacks, with a question for each cell."""
    message = f"{purpose} needs {listed(need.words for need in needs)}"
    remedy = f"Fill in {'that value' if len(needs) == 1 else 'those values'} in the facilities table."
    questions: list[Question] = []
    for need in needs:
        questions += [value_question(column, of_circuit=column in _OF_THE_CIRCUIT) for column in need.columns]
    return LacksData(Doubt(Cause.MISSING_DATA, message, remedy, questions=tuple(questions)))


def row_problem(facility: LoadabilityRow, message: str, remedy: str) -> InputProblem:
    sheet = f"sheet `{facility.sheet}`, " if facility.sheet else ""
    place = f"{sheet}row {facility.row}: " if facility.row else ""
    return InputProblem(place + message, remedy, facility.table, facility.row)


class Steps:
    """The worksheet on which a criterion's formula works out what one current input must carry.

    Amperes in the table are at `table_kv`, the voltage of the row's side. Results are at the input's own `kv`.
    `purpose` names the criterion in the error for missing data.
    """

    def __init__(
        self, facility: LoadabilityRow, ruleset: LoadabilityRuleset, winding: str, kv: float, purpose: str
    ) -> None:
        self.facility = facility
        self.ruleset = ruleset
        self.winding = winding
        self.kv = kv
        self.table_kv = facility.side_kv or kv
        self.purpose = purpose
        self.steps: list[str] = []
        self.long_line_ohm: complex | None = None
        self.reverse_lacks: Doubt | None = None

    @property
    def chosen_in(self) -> str:
        """The column that names the row's criterion or exception under this ruleset."""
        return "exception" if self.ruleset.method is Method.EXCEPTIONS else "criterion"

    def lacks(self, *needs: Need) -> LacksData:
        return lacking(self.purpose, *needs)

    def given(self, *columns: str) -> list[float]:
        """The values of some columns. Raises LacksData for an empty cell or a zero, which no formula can use."""
        values = [getattr(self.facility, column) for column in columns]
        if not all(values):
            raise self.lacks(*(Need.of(column) for column, value in zip(columns, values, strict=True) if not value))
        return values

    def in_amperes(self, name: str, current_a: float) -> Rating:
        return Rating(current_a * (self.table_kv / self.kv), name, given=current_a, in_mva=False)

    def in_mva(self, name: str, mva: float) -> Rating:
        return Rating(amperes_of(mva, self.kv), name, given=mva, in_mva=True)

    def ratings(self) -> list[Rating]:
        """The 4-hour ratings of all seasons."""
        ratings = []
        for column, value in self.facility.ratings.items():
            if not value:
                continue
            # The column `rating_winter_mva`, for example, holds the winter rating in MVA.
            _, *season, unit = column.split("_")
            name = " ".join((*season, "rating"))
            ratings.append(self.in_mva(name, value) if unit == "mva" else self.in_amperes(name, value))
        return ratings

    def ratings_15min(self) -> list[Rating]:
        ratings = []
        if rating_a := self.facility.rating_15min("a"):
            ratings.append(self.in_amperes("15-minute rating", rating_a))
        if rating_mva := self.facility.rating_15min("mva"):
            ratings.append(self.in_mva("15-minute rating", rating_mva))
        return ratings

    def highest(self, ratings: list[Rating], *needs: Need) -> Rating:
        """Writes down each rating, and returns the highest. `needs` says what the row lacks if there is none."""
        if not ratings:
            raise self.lacks(*needs)
        for rating in ratings:
            self.note(rating)
        return max(ratings)

    def note(self, rating: Rating) -> None:
        """Writes down a rating, with its conversion to amperes at this input."""
        if rating.in_mva:
            working = f"{figure(rating.given)} MVA / (√3 × {self.kv:g} kV) = "
        elif self.facility.transformer and self.facility.side_kv is None:
            raise self.lacks(Need.of("low_kv" if self.facility.side == "low" else "kv"))
        elif self.table_kv != self.kv:
            working = f"{amps(rating.given)} × {self.table_kv:g} kV / {self.kv:g} kV = "
        else:
            working = ""
        self.steps.append(f"{rating.name} = {working}{amps(rating.amperes)}")

    def current(self, column: str, name: str) -> Rating:
        """Reads a column in amperes, and writes it down."""
        rating = self.in_amperes(name, *self.given(column))
        self.note(rating)
        return rating

    def worked_out(self, name: str, formula: str, current_a: float) -> Rating:
        """Writes down a current that a formula gives at the table's voltage, and refers it to this input."""
        self.steps.append(f"{name} = {formula} = {amps(current_a)}")
        rating = self.in_amperes(name, current_a)
        if self.table_kv != self.kv:
            self.note(rating)
        return rating

    def demand(self, factor: float, basis: Rating, label: str = "required") -> Demand:
        demand = Demand(factor, basis.amperes, basis.name)
        self.steps.append(f"{label} = {factor:g} × {amps(basis.amperes)} = {amps(demand.amperes)}")
        return demand

    def both_ways(self, factor: float, basis: Rating) -> Demands:
        """Requires the same current forward and in reverse."""
        demand = self.demand(factor, basis)
        return demand, demand

    def larger(self, choices: Iterable[tuple[float, Rating]]) -> Demands:
        """Requires, in both directions, the largest of several products of a factor and a rating."""
        demands = [Demand(factor, basis.amperes, basis.name) for factor, basis in choices]
        demand = max(demands, key=lambda demand: demand.amperes)
        terms = " and ".join(f"{demand.factor:g} × {amps(demand.basis_a)}" for demand in demands)
        if len(demands) > 1:
            terms = f"the larger of {terms}"
        self.steps.append(f"required = {terms} = {amps(demand.amperes)}")
        return demand, demand
