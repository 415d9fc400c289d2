"""The questions about a plant's row, for cells that are empty or cannot be right."""

from relaylint.model.questions import RELAY_MARK, Choice, Question, value_question
from relaylint.model.ruleset import LacksData
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import listed

from ..common.suspect_cells import suspect_cells
from .columns import TITLE, PlantRow

_OF_THE_UNIT = frozenset(
    (
        *("generation", "generation_mva", "power_factor", "reported_mw", "asynchronous_mva"),
        *("gsu_high_kv", "gsu_low_kv", "measured_a"),
    )
)
_CHOICES = {
    "generation": (
        Choice("synchronous", "Synchronous machines"),
        Choice("asynchronous", "Inverters or induction machines"),
        Choice("mixed", "Both kinds"),
    ),
    "end": (
        Choice("plant", "Towards the system, as at a tie line's plant end"),
        Choice("system", "Towards the plant, as at a tie line's system end"),
    ),
    "side": (Choice("high", "The high side"), Choice("low", "The low side")),
}
_TEXTS = {
    "end": f"Which way does the forward direction of {RELAY_MARK} point?",
    "side": f"On which side of its transformer does {RELAY_MARK} measure?",
}


def cell_question(column: str) -> Question:
    text, choices = _TEXTS.get(column, ""), _CHOICES.get(column, ())
    return value_question(column, text=text, choices=choices, of_circuit=column in _OF_THE_UNIT)


def require(row: PlantRow, *columns: str) -> None:
    """Raises LacksData, with a question for each of the columns that is empty."""
    absent = [column for column in columns if getattr(row, column) in (None, "")]
    if not absent:
        return
    message = f"{TITLE} needs {listed(f'`{column}`' for column in absent)}"
    remedy = f"Fill {'them' if len(absent) > 1 else 'it'} in, in the facilities table."
    raise LacksData(Doubt(Cause.MISSING_DATA, message, remedy, questions=tuple(map(cell_question, absent))))


def needed(row: PlantRow, *columns: str) -> list[float]:
    """The figures in some columns. Raises LacksData if any is empty."""
    require(row, *columns)
    return [getattr(row, column) for column in columns]


def untrue(message: str, remedy: str, *suspects: str) -> LacksData:
    """The error for figures that cannot all be true. `suspects` are their columns, the likeliest slip first."""
    return LacksData(suspect_cells(message, remedy, [cell_question(column) for column in suspects]))
