"""Runs the logic exactly if a bounded number of steps is enough, and otherwise approximates it against the relay.

1. The exact run.
2. A run in which each use of a free bit takes its own worst state, so that no decision diagram is needed.
3. A run without time, in which timers give no delay and nothing is forgotten. It always ends after a few scans.

In the first two, feedback that never settles is taken in whichever state is worse, and the run begins again.
"""

import math
from contextlib import closing
from functools import lru_cache

from relaylint.model.records import NamedTuple
from relaylint.model.words import listed

from .causes import UNTIMED
from .decision_diagrams import StateSpace, TooTangled
from .gates import ArmedGate, Op
from .logic_run import LogicRun, RunInputs, Truth
from .network import LogicNetwork
from .plan import EvaluationPlan
from .processor import NeverSettles
from .ways import Way, find_ways

MOST_STEPS = 100_000
STEPS_FOR_A_GATE = 100
MOST_FREE_BITS = 200
_UNTIED = "the logic is too tangled for an exact answer: each use of a free bit is taken in its own worst state"


class RunResult(NamedTuple):
    ways: tuple[Way, ...]
    truths: tuple[Truth, ...]
    """For each of the plan's equations."""
    approximated: frozenset[int]
    """The gates that were not followed exactly."""


def best_result(plan: EvaluationPlan, inputs: RunInputs) -> RunResult:
    steps = MOST_STEPS + STEPS_FOR_A_GATE * len(plan.numbers)
    return _best_result(plan, inputs, steps, MOST_FREE_BITS)


@lru_cache(maxsize=256)
def _best_result(plan: EvaluationPlan, inputs: RunInputs, steps: int, most_free_bits: int) -> RunResult:
    toggling: set[int] = set()
    for untied in _free_bits_to_untie(plan, most_free_bits):
        with closing(StateSpace(steps)) as space:
            while space.steps_left >= 0:
                try:
                    return _result(plan, inputs, space, untied | toggling)
                except NeverSettles as error:
                    toggling.add(error.number)
                except TooTangled:
                    break
    everything = frozenset([UNTIMED, *range(len(plan.network.gates))])
    with closing(StateSpace(math.inf)) as space:
        return _result(plan, inputs, space, everything)


def _free_bits_to_untie(plan: EvaluationPlan, most_free_bits: int) -> list[frozenset[int]]:
    """For each attempt that follows time: the free bits that it approximates."""
    numbers = plan.network.behind([*plan.numbers, *plan.facts])
    free = frozenset(number for number in numbers if plan.network.gates[number].op is Op.FREE)
    free |= frozenset(plan.changed_by_fault)
    attempts: list[frozenset[int]] = []
    if len(free) <= most_free_bits:
        attempts.append(frozenset())
    if free:
        attempts.append(free)
    return attempts


def _result(plan: EvaluationPlan, inputs: RunInputs, space: StateSpace, approximated: frozenset[int]) -> RunResult:
    run = LogicRun(plan, inputs, space, approximated)
    return RunResult(tuple(find_ways(run)), tuple(map(run.truth, plan.equations)), approximated)


def approximation_note(network: LogicNetwork, approximated: frozenset[int], equation: ArmedGate) -> str:
    """Says what was approximated behind an equation. Empty if its answer is exact."""
    if not approximated:
        return ""
    if UNTIMED in approximated:
        return f"{_UNTIED}, and timers, latches and edges give no delay and forget nothing"
    gates = [network.gates[number] for number in network.behind(equation) if number in approximated]
    notes = []
    if any(gate.op is not Op.FEEDBACK for gate in gates):
        notes.append(_UNTIED)
    toggling = [network.shown(gate.data) or "an element" for gate in gates if gate.op is Op.FEEDBACK]
    if toggling:
        notes.append(f"{listed(toggling)} can keep toggling, and is taken in whichever state is worse")
    return "; ".join(notes)
