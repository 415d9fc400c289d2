"""Tells a contact that probably trips the breaker from one that only alarms or starts breaker failure.

The sign is that the relay's own trip bit operates the contact with no current flowing. That holds for
`OUT101 = TRIP + 67P2T`. It does not hold for `OUT106 = TRIP * 50P3`, which also needs current.
"""

from relaylint.model.logic import Moment
from relaylint.model.relay import TripPath

from .attempts import MOST_STEPS
from .clock import Delays, to_ticks
from .decision_diagrams import Mask, StateSpace, TooTangled
from .gates import Op
from .load import Load
from .plan import EvaluationPlan, plan_for
from .processor import Given, NeverSettles, Processor

# The run has two cases, since the voltage during a trip may be healthy or lost. These are their bits in a mask.
_LIVE, _DEAD = 0b01, 0b10
_CASES = 2


def is_operated_by_trip_bit(load: Load, path: TripPath) -> bool:
    """Whether a trip bit operates the path with no current flowing, in some state of the free bits."""
    plan = plan_for(load.network, load.network.equations(path), facts=())
    trip_bits = [number for number, gate in plan.inputs if gate.data is Moment.TRIP]
    if not trip_bits:
        return False
    try:
        return _changes_with(trip_bits, load, plan)
    except (TooTangled, NeverSettles):
        return True  # The path reads a trip bit, and a guess must go against the relay.


def _changes_with(trip_bits: list[int], load: Load, plan: EvaluationPlan) -> bool:
    space = StateSpace(MOST_STEPS)
    processor = Processor(plan.network, space, plan.numbers, _CASES, _delays(load, plan), approximated=())
    processor.start(_without_current(load, plan, space, processor))
    at_rest = [processor.readings[equation.gate][-1].value for equation in plan.equations]
    first_scan = processor.run(dict.fromkeys(trip_bits, (processor.always, 0)))
    for equation, before in zip(plan.equations, at_rest, strict=True):
        if any(reading.value & ~before for reading in processor.between(equation.gate, first_scan)):
            return True
    return False


def _delays(load: Load, plan: EvaluationPlan) -> dict[int, Delays]:
    delays = {}
    for number in plan.timers:
        timer = load.network.timer(number)
        delays[number] = Delays(to_ticks(timer.pickup_s), to_ticks(timer.pickup_s), to_ticks(timer.dropout_s))
    return delays


def _without_current(load: Load, plan: EvaluationPlan, space: StateSpace, processor: Processor) -> Given:
    """The value of each input while the breaker is closed and no current flows."""
    values: dict[int, Mask] = {}
    for number in plan.numbers:
        gate = plan.network.gates[number]
        if gate.op is Op.FREE:
            values[number] = space.split(number, 0, processor.always)
        elif gate.op is Op.UNKNOWN:
            values[number] = processor.may
        elif gate.op is Op.CLOSED or (gate.op is Op.CONSTANT and gate.data):
            values[number] = processor.always
        else:
            values[number] = 0
    _, measurements = load.measured(plan)
    for measurement in measurements:
        cases = _LIVE if measurement.holds_without_load else 0
        if measurement.when_dead:
            cases |= _DEAD
        values[measurement.gate] = cases | cases << _CASES
    return {number: (value, 0) for number, value in values.items()}
