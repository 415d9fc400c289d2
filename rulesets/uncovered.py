"""Rows that need a standard which does not judge them: the run lacks it, or the row's `type` keeps it away."""

from collections.abc import Iterator, Sequence

from relaylint.model.facility import Facility
from relaylint.model.questions import CIRCUIT_MARK, RELAY_MARK, Choice, ruleset_question, value_question
from relaylint.model.records import NamedTuple
from relaylint.model.ruleset import Ruleset
from relaylint.model.settings import Cause, Doubt

from .common.suspect_cells import EMPTY_CELL, suspect_cells

_FOR_PLANTS, _FOR_SWINGS = "prc-025-2", "prc-026-2"
_TYPES = (
    Choice("generator-tie", "A line that only exports a plant's output"),
    Choice("collector", "A feeder that gathers a wind or solar plant's output"),
    Choice("generator", "A generator"),
    Choice("step-up", "A generator's step-up transformer"),
    Choice("auxiliary", "A unit's auxiliary transformer"),
    Choice("line", "A line of the network"),
    Choice("transformer", "A transformer of the network"),
)


class Uncovered(NamedTuple):
    reason: str
    """Why the relay is in scope all the same."""
    doubt: Doubt


def uncovered_reasons(row: Facility, rulesets: Sequence[Ruleset]) -> Iterator[Uncovered]:
    names = {ruleset.name for ruleset in rulesets}
    if row.in_scope is not False:
        if row.in_plant and _FOR_PLANTS not in names:
            yield _lacking_ruleset(f"a row of type `{row.type}` comes under PRC-025", _FOR_PLANTS)
        if not row.in_plant and row.values.get("generation"):
            yield _generation_outside_a_plant(row)
    if _FOR_SWINGS not in names and row.values.get("prc_026"):
        yield _lacking_ruleset("`prc_026` lists the circuit for stable swings", _FOR_SWINGS)


def _lacking_ruleset(reason: str, ruleset: str) -> Uncovered:
    message = f"{reason}, and {ruleset} is not among the rulesets"
    remedy = f"Add {ruleset} to the project's rulesets. For one run, give each ruleset with --ruleset."
    return Uncovered(reason, Doubt(Cause.MISSING_RULESET, message, remedy, questions=(ruleset_question(ruleset),)))


def _generation_outside_a_plant(row: Facility) -> Uncovered:
    reason = "the row fills in `generation`, which only PRC-025 reads"
    message = f"{reason}, but that standard does not judge a row of type `{row.type}`"
    remedy = "Write the plant's part in `type`, such as generator-tie or collector. Or else empty `generation`."
    which_type = value_question("type", text=f"What does {RELAY_MARK} protect?", choices=_TYPES)
    no_generation = value_question(
        "generation",
        text=f"You have confirmed that {CIRCUIT_MARK} is part of the network. Shall `generation` be cleared?",
        choices=(Choice(EMPTY_CELL, "Yes, it is no part of a plant"),),
    )
    return Uncovered(reason, suspect_cells(message, remedy, [which_type, no_generation]))
