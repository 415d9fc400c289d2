"""Runs some equations through every history, in every state of the free bits that a relay in service can be in.

A state in which an equation trips with no load is not one of those. In `TR = Z1P OR IN101`, IN101 must be clear.
"""

from collections.abc import Sequence

from relaylint.model.records import NamedTuple

from .causes import UNTIMED
from .clock import Delays
from .current_axis import BitLayout
from .decision_diagrams import EVERY_CASE, Mask, StateSpace, mapped
from .durations import Durations, durations_to_try
from .gates import ArmedGate, Op
from .histories import Histories, Measurement
from .plan import EvaluationPlan
from .processor import Given, Processor
from .trips import History

# The states of service are found in a small run of two cases. In the idle one, no element is picked up. In the other,
# any element may be. These are the bits of a gate's value in that run.
_MAY_WHEN_IDLE, _MAY_WITH_PICKUPS, _MUST_WHEN_IDLE, _MUST_WITH_PICKUPS = 0b0001, 0b0010, 0b0100, 0b1000
_INPUTS_IN_SERVICE = {
    Op.PICKUP: _MAY_WITH_PICKUPS,
    Op.CHECK: _MAY_WHEN_IDLE | _MAY_WITH_PICKUPS,
    Op.CLOSED: _MAY_WHEN_IDLE | _MAY_WITH_PICKUPS | _MUST_WHEN_IDLE | _MUST_WITH_PICKUPS,
    Op.DURING: 0,
    Op.FAULT: 0,
    Op.JUST_CLOSED: 0,
}


class RunInputs(NamedTuple):
    """All that a run depends on, besides its plan. It holds the order of the currents, but not their values."""

    flow_count: int
    cells: int
    measurements: tuple[Measurement, ...]
    delays: tuple[tuple[int, Delays], ...]
    """Each timer's gate with its delays. Empty where the plan sums them."""
    open_intervals_s: tuple[float, ...]
    cycle_s: float
    exempt_delay_s: float
    certain: bool
    isolated: bool


class Truth(NamedTuple):
    """When an equation can be true in service, through whatever cause."""

    has_state: bool
    """Some state of the free bits keeps it false with no load."""
    under_load: bool
    without_load: bool


class LogicRun:
    """A finished run. Its processor holds every reading of every gate."""

    def __init__(
        self, plan: EvaluationPlan, inputs: RunInputs, space: StateSpace, approximated: frozenset[int]
    ) -> None:
        self.plan = plan
        self.inputs = inputs
        self._space = space
        self._approximated = approximated
        self.service_states = self._states_in_service()
        """For each equation's gate: a mask that is full in the states of service, and empty in the others."""
        self.layout = BitLayout(inputs.flow_count, inputs.cells)
        self.histories = Histories(
            self.layout, inputs.measurements, plan.memory, inputs.open_intervals_s, inputs.cycle_s, self._durations()
        )
        self.processor = self._new_processor(plan.numbers, self.histories.cases)
        self.earlier_scans: list[int] = []
        """The first scan of each phase before the load, beginning with the earlier load."""
        self.load_scan = 0
        """The scan in which the load under test arrives."""
        self._run_histories()

    def _durations(self) -> Durations:
        if UNTIMED in self._approximated or not self.plan.memory.anything:
            return Durations()
        return durations_to_try(self.plan, dict(self.inputs.delays), self.inputs.cycle_s, self._approximated)

    def _run_histories(self) -> None:
        plan, processor, histories = self.plan, self.processor, self.histories
        unchanging = self._unchanging_inputs(processor)
        if plan.sums_delays:
            processor.start(unchanging | histories.under_load(plan.inputs))
            return
        processor.start(unchanging | histories.at_start(plan.inputs))
        if plan.memory.anything:
            in_fault = {number: self._free_value(processor, number) for number in plan.changed_by_fault}
            phases = histories.before_load(plan.inputs, in_fault)
            self.earlier_scans = [processor.run(given, ticks) for given, ticks in phases]
        self.load_scan = processor.run(histories.under_load(plan.inputs))

    def probable_states(self, equation: ArmedGate) -> Mask:
        """A mask that is full where each bit that is probably set is so. If service rules that out, it is all full."""
        states: Mask = EVERY_CASE
        for number in self.plan.probably_set:
            if number not in self._approximated:
                states = states & self._space.split(number, 0, EVERY_CASE)
        return states if states & self.service_states[equation.gate] else EVERY_CASE

    def truth(self, equation: ArmedGate) -> Truth:
        states = self.service_states[equation.gate]
        values = [reading.value & states for reading in self.processor.between(equation.armed, self.load_scan)]
        never_loaded = self.histories.no_load & self.histories.of_kind[History.NO_LOAD]
        return Truth(
            has_state=bool(states),
            without_load=any(self.processor.surely(value) & never_loaded for value in values),
            under_load=any(value & self.histories.loaded for value in values),
        )

    def _new_processor(self, numbers: Sequence[int], cases: int) -> Processor:
        delays = dict(self.inputs.delays)
        return Processor(self.plan.network, self._space, numbers, cases, delays, self._approximated)

    def _unchanging_inputs(self, processor: Processor) -> Given:
        """The constants, the free bits and what could not be read, which are the same in every phase."""
        given: Given = {}
        for number in processor.readings:
            op, _, data, _ = self.plan.network.gates[number]
            if op is Op.CONSTANT:
                given[number] = (processor.always if data else 0), 0
            elif op is Op.FREE:
                given[number] = self._free_value(processor, number, data.is_received), 0
            elif op is Op.UNKNOWN and self.inputs.certain:
                # With only its high half set, neither the gate nor its opposite may be true.
                given[number] = processor.always ^ processor.may, 0
            elif op is Op.UNKNOWN:
                given[number] = processor.may, processor.may
        return given

    def _free_value(self, processor: Processor, number: int, is_received: bool = False) -> Mask:
        if is_received and self.inputs.isolated:
            return 0
        if number in self._approximated:
            return processor.may
        return self._space.split(number, 0, processor.always)

    def _states_in_service(self) -> dict[int, Mask]:
        """The states of the free bits that meet the facts of service, and do not trip an equation with no load."""
        plan = self.plan
        roots = [equation.gate for equation in plan.equations]
        facts = plan.facts if plan.free else ()
        if plan.needs_pickup and not facts:
            return dict.fromkeys(roots, EVERY_CASE)
        processor = self._run_in_service([*roots, *facts])
        meeting_facts: Mask = EVERY_CASE
        for fact in facts:
            meeting_this_too = meeting_facts & _states_with(processor.readings[fact][-1].value, _MAY_WITH_PICKUPS)
            if meeting_this_too:  # A fact that no state can meet is ignored.
                meeting_facts = meeting_this_too
        states = {}
        for root in roots:
            tripping = processor.surely(processor.readings[root][-1].value)
            states[root] = meeting_facts & _states_without(tripping, _MAY_WHEN_IDLE)
            if not states[root]:  # An undercurrent element trips it when idle, in every state.
                states[root] = meeting_facts & _states_without(tripping, _MAY_WITH_PICKUPS)
        return states

    def _run_in_service(self, roots: list[int]) -> Processor:
        network = self.plan.network
        processor = self._new_processor(network.behind(roots), cases=2)
        given = self._unchanging_inputs(processor)
        for number in processor.readings:
            op = network.gates[number].op
            if op in _INPUTS_IN_SERVICE:
                given[number] = _INPUTS_IN_SERVICE[op], 0
        processor.start(given, timer_output=lambda driven: mapped(driven, _not_yet_run_out))
        return processor


def _not_yet_run_out(driven: int) -> int:
    """A delayed undercurrent element rules out no state, since load can arrive before its timer has run out."""
    return driven if driven & _MUST_WITH_PICKUPS else driven & ~_MUST_WHEN_IDLE


def _states_with(value: Mask, bit: int) -> Mask:
    return mapped(value, lambda bits: EVERY_CASE if bits & bit else 0)


def _states_without(value: Mask, bit: int) -> Mask:
    return mapped(value, lambda bits: 0 if bits & bit else EVERY_CASE)
