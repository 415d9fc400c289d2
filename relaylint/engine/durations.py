"""Finds the lengths of an earlier load, and of a fault, that the timers in some logic can tell apart.

Take `TR = 67P2T * SV5T * !SV6T`, where a light load starts both SV5 (20 minutes) and SV6 (30 minutes). The stage is
armed only if the light load has lasted between 20 and 30 minutes. The outcome can change only where two timers end
together, so a few lengths around those moments stand for all.
"""

from collections.abc import Container, Iterable, Mapping
from itertools import product

from relaylint.model.records import NamedTuple

from .clock import Delays, to_ticks
from .decision_diagrams import TooTangled
from .gates import GateNetwork, Op
from .plan import EvaluationPlan

_LONGEST_FAULT_S = 10.0
_MOST_LENGTHS = 64
_CHANGED_BY_LOAD = (Op.PICKUP, Op.CHECK, Op.CLOSED, Op.JUST_CLOSED)


class Durations(NamedTuple):
    """The lengths to try, in ticks, besides a load that lasts until all is still and a fault that trips at once."""

    of_earlier_load: tuple[int, ...] = ()
    of_fault: tuple[int, ...] = ()


def durations_to_try(
    plan: EvaluationPlan, delays: Mapping[int, Delays], cycle_s: float, approximated: Container[int]
) -> Durations:
    """Raises `TooTangled` if there are too many."""
    cycle, gates = to_ticks(cycle_s), plan.network.gates
    # Feedback that is approximated forgets nothing, so for it the longest load is the worst.
    changed_by_load = {number for number in plan.numbers if gates[number].op in _CHANGED_BY_LOAD}
    changed_by_load |= {number for number in plan.network.fed_by if number not in approximated}
    of_earlier_load: set[int] = set()
    for term in plan.passing_terms:
        ends = _timer_ends(plan.network, [term], delays, changed_by_load)
        # One timer was started by the earlier load, and the other by the step that follows it.
        for earlier_end, later_end in product(ends, {0, *ends}):
            of_earlier_load |= {cycle, earlier_end - later_end, earlier_end - later_end - cycle}
    ends = _timer_ends(plan.network, plan.outlasting_fault, delays, {*plan.changed_by_fault, *plan.network.fed_by})
    of_fault = [end + cycle for end in ends if end <= to_ticks(_LONGEST_FAULT_S)]
    return Durations(_bounded(of_earlier_load), _bounded(of_fault))


def _timer_ends(
    network: GateNetwork, roots: Iterable[int], delays: Mapping[int, Delays], changed: Container[int]
) -> set[int]:
    """The times at which the timers behind some gates can end, after the gates in `changed` have changed."""
    changes_at: dict[int, set[int]] = {}
    ends: set[int] = set()
    for number in network.behind(roots):
        gate = network.gates[number]
        times = {0} if number in changed else set()
        for source in gate.inputs:
            times |= changes_at[source]
        if gate.op is Op.TIMER:
            own_delays = delays[number].shortest, delays[number].dropout
            times = {time + delay for time, delay in product(times, own_delays)}
            ends.update(_bounded(times))
        changes_at[number] = times
    return ends


def _bounded(lengths: Iterable[int]) -> tuple[int, ...]:
    positive = sorted(length for length in lengths if length > 0)
    if len(positive) > _MOST_LENGTHS:
        raise TooTangled
    return tuple(positive)
