"""One run of some equations through every history, and the trips that can be read from it.

For `TR = 50P2 AND SV5T`, where SV5 times 50L for 20 minutes: from no load, TR turns true after 20 minutes. With an
earlier load above 50L but below 50P2, the timer has run out, and TR turns true at once. An earlier load above 50P2
would itself have tripped, so that history is void.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .axis import BitLayout, runs
from .gates import Freedom, Op
from .histories import Given, Histories, Measurement
from .plan import ArmedGate, EvaluationPlan
from .processor import TICKS_PER_S, Delays, GateCause, GateValue, Processor, Witness, extent
from .states import Mask, Split, StateSpace, essential, example, in_some_state, mapped
from .trips import History

BitState = tuple[int, bool]
"""A free bit's gate, and its state."""


class RunInputs(NamedTuple):
    """All that a trial depends on, besides its plan. Only the order of the currents matters, not their values."""

    flow_count: int
    cells: int
    measurements: tuple[Measurement, ...]
    delays: tuple[tuple[int, Delays], ...]
    """By timer; empty where the plan sums them."""
    open_intervals_s: tuple[float, ...]
    cycle_s: float
    exempt_delay_s: float
    certain: bool
    isolated: bool


class Way(NamedTuple):
    """A `Trip` in terms of the plan's equations and gates, and of the axis's flows and cells."""

    equation: int
    source: int
    flow: int
    cells: tuple[tuple[int, int], ...]
    history: History
    delay_s: float
    timers: tuple[int, ...]
    joined_to: frozenset[str]
    arming: tuple[BitState, ...]
    witness: Witness


class Truth(NamedTuple):
    """When an equation can be true in service, through whatever cause."""

    has_state: bool
    """Some state of the free bits keeps it false with no load."""
    under_load: bool
    without_load: bool


class RunResult(NamedTuple):
    ways: tuple[Way, ...]
    truths: tuple[Truth, ...]
    loose: frozenset[int]
    """The gates that were not followed exactly."""


class LogicRun:
    def __init__(self, plan: EvaluationPlan, question: RunInputs, space: StateSpace, loose: frozenset[int]) -> None:
        self._plan, self._question, self._space, self._loose = plan, question, space, loose
        self._gates, self._memory = plan.network.gates, plan.memory
        self._terms = list(zip(plan.equations, plan.terms, strict=True))
        self._states = self._states_in_service()
        self._axis = BitLayout(question.flow_count, question.cells)
        self._histories = histories = Histories(
            self._axis, question.measurements, plan.memory, question.open_intervals_s, question.cycle_s
        )
        self._processor = processor = self._new_processor(plan.numbers, histories.cases)
        self._earlier_scans, self._step_scan = [], 0
        if plan.sums_delays:
            processor.start(self._unchanging(processor) | histories.under_load(plan.inputs))
            return
        processor.start(self._unchanging(processor) | histories.at_start(plan.inputs))
        phases = histories.before(plan.inputs) if plan.memory.anything else ()
        self._earlier_scans = [processor.run(given, ticks) for given, ticks in phases]
        self._step_scan = processor.run(histories.under_load(plan.inputs))

    def answer(self) -> RunResult:
        return RunResult(tuple(self._ways()), tuple(map(self._truth, self._plan.equations)), self._loose)

    def _new_processor(self, numbers: Sequence[int], cases: int) -> Processor:
        return Processor(self._plan.network, self._space, numbers, cases, dict(self._question.delays), self._loose)

    def _unchanging(self, processor: Processor) -> Given:
        given: Given = {}
        question = self._question
        for number in processor.readings:
            op, _, data, _ = self._gates[number]
            if op is Op.CONSTANT:
                given[number] = processor.always if data else 0, 0
            elif op is Op.UNKNOWN:
                given[number] = (processor.always ^ processor.may, 0) if question.certain else (processor.may,) * 2
            elif op is Op.FREE:
                is_received, _ = data
                if is_received and question.isolated:
                    given[number] = 0, 0
                else:
                    is_loose = number in self._loose
                    given[number] = processor.may if is_loose else self._space.split(number, 0, processor.always), 0
        return given

    def _states_in_service(self) -> dict[int, Mask]:
        """For each equation's gate, the states of the free bits that meet the facts and do not trip it with no load.

        Two cases are run. In the first no element is picked up. In the second any may be, which serves where an
        undercurrent element would leave no state. Checks, and so the voltage, are open in both.
        """
        gates, plan = self._gates, self._plan
        roots, facts = [one.gate for one in plan.equations], plan.facts if plan.free else ()
        if plan.needs_pickup and not facts:
            return dict.fromkeys(roots, -1)
        processor = self._new_processor(plan.network.behind([*roots, *facts]), 2)
        values = {Op.PICKUP: 0b0010, Op.CHECK: 0b0011, Op.CLOSED: 0b1111, Op.DURING: 0, Op.JUST_CLOSED: 0}
        given: Given = {one: (values[gates[one].op], 0) for one in processor.readings if gates[one].op in values}
        # A delayed undercurrent element rules out no state, since load can arrive before it has run out.
        processor.start(
            self._unchanging(processor) | given,
            run_out=lambda driven: mapped(driven, lambda value: value if value & 0b1000 else value & 0b1011),
        )
        in_service: Mask = -1
        for fact in facts:
            met = in_service & mapped(processor.readings[fact][-1].value, lambda value: -1 if value & 0b10 else 0)
            in_service = met or in_service
        found = {}
        for root in roots:
            tripping = processor.surely(processor.readings[root][-1].value)
            quiet = mapped(tripping, lambda cases: 0 if cases & 0b01 else -1)
            found[root] = in_service & quiet or in_service & mapped(tripping, lambda cases: 0 if cases & 0b10 else -1)
        return found

    def _truth(self, equation: ArmedGate) -> Truth:
        histories, states = self._histories, self._states[equation.gate]
        values = [one.value & states for one in self._processor.between(equation.armed, self._step_scan)]
        loaded, unloaded = (
            histories.possible & ~histories.no_load,
            histories.no_load & histories.of_kind[History.NO_LOAD],
        )
        without_load = any(self._processor.surely(value) & unloaded for value in values)
        return Truth(bool(states), any(value & loaded for value in values), without_load)

    def _caused(self, reading: GateValue) -> Mask:
        return extent({one: mask for one, mask in reading.why_true.items() if self._gates[one.source].op is Op.PICKUP})

    def _void_histories(self) -> tuple[Mask, dict[int, Mask]]:
        """Where the earlier load would have tripped the relay, and for each term where it would have tripped that.

        Above a load that trips in time the relay fails anyway. There, such a trip voids no history of another term,
        so that it hides no finding.
        """
        if not self._memory.anything:
            return 0, {}
        processor, histories, (first, end) = self._processor, self._histories, self._earlier_scans[:2]
        ever: Mask = 0
        in_time: Mask = 0
        failing = 0
        by_term: dict[int, Mask] = {}
        for equation, terms in self._terms:
            states = self._states[equation.gate] & ~histories.of_kind[History.CLOSING]
            # An equation that was true before any load came says nothing about that load.
            unloaded = processor.between(equation.armed, first - 1, first)[-1].value
            for term in terms:
                for reading in processor.between(term, first, end):
                    if caused := self._caused(reading) & states:
                        surely = caused & processor.surely(reading.value)
                        by_term[term], ever = by_term.get(term, 0) | surely, ever | surely & ~unloaded
                        in_time = in_time | caused if self._is_in_time(reading, first) else in_time
                for reading in processor.between(term, self._step_scan):
                    if self._is_in_time(reading, self._step_scan):
                        failing |= in_some_state(self._caused(reading) & states) & histories.of_kind[History.NO_LOAD]
        return ever & ~(in_time & histories.unfolded(self._axis.upward(failing))), by_term

    def _is_in_time(self, reading: GateValue, since_scan: int) -> bool:
        ticks = self._processor.scan_ticks
        return (ticks[reading.scan] - ticks[since_scan]) / TICKS_PER_S < self._question.exempt_delay_s

    def _first_causes(self, term: int, cases: Mask) -> Iterator[tuple[GateCause, int, Mask]]:
        """Each cause of a term under load, with the scan and the cases in which it first appears."""
        processor, histories = self._processor, self._histories
        readings = processor.between(term, self._step_scan)
        seen: dict[GateCause, Mask] = {}
        # After a reclose, what an element left in a timer or latch before can trip with no load at all.
        stale: dict[int, Mask] = {}
        for reading in readings if self._memory.load else ():
            without_load = processor.surely(reading.value) & histories.closing & histories.no_load
            for cause, mask in reading.why_true.items() if without_load else ():
                rows = mapped(mask & without_load, self._axis.row.__mul__)
                stale[cause.source] = stale.get(cause.source, 0) | rows
        for reading in readings:
            for cause, mask in reading.why_true.items():
                before = seen.get(cause, 0)
                if mask == before:
                    continue
                if self._gates[cause.source].op is Op.CHECK:
                    others = {
                        one: m for one, m in reading.why_true.items() if self._gates[one.source].op is not Op.CHECK
                    }
                    mask = mask & ~extent(others)
                seen[cause] = before | mask
                if new := mask & cases & ~(before | stale.get(cause.source, 0)):
                    yield cause, max(reading.scan, self._step_scan), new

    def _ways(self) -> Iterator[Way]:
        void, void_for = self._void_histories()
        histories = self._histories
        for index, (equation, terms) in enumerate(self._terms):
            cases = self._states[equation.gate] & (histories.possible & ~histories.no_load) & ~void
            found: dict[GateCause, dict[int, Mask]] = {}
            for term in terms:
                for cause, scan, mask in self._first_causes(term, cases & ~void_for.get(term, 0)):
                    by_scan = found.setdefault(cause, {})
                    by_scan[scan] = by_scan.get(scan, 0) | mask
            for cause, by_scan in found.items():
                yield from self._distinct_ways(index, cause, sorted(by_scan.items()))

    def _distinct_ways(self, equation: int, cause: GateCause, by_scan: list[tuple[int, Mask]]) -> Iterator[Way]:
        """A plainer history that trips as fast, whatever the free bits, leaves nothing more to tell."""
        histories, axis, ticks = self._histories, self._axis, self._processor.scan_ticks
        told: list[tuple[int, int]] = []
        for history in sorted(histories.of_kind):
            for scan, mask in by_scan:
                bits = histories.folded(in_some_state(mask) & histories.of_kind[history])
                for sooner, known in told:
                    bits &= ~known if ticks[sooner] <= ticks[scan] else -1
                for shift in range(0, axis.size, axis.cells):
                    if row := bits & axis.row << shift:
                        way = self._way(equation, cause, history, scan, mask, row)
                        told += [] if way.arming else [(scan, row)]
                        yield way

    def _way(self, index: int, cause: GateCause, history: History, scan: int, mask: Mask, row: int) -> Way:
        equation, ticks = self._plan.equations[index], self._processor.scan_ticks
        flow = (row.bit_length() - 1) // self._axis.cells
        cases = self._histories.unfolded(row & -row) & self._histories.of_kind[history] & in_some_state(mask)
        case = cases & -cases
        state = example(mask, case)
        return Way(
            index,
            cause.source,
            flow,
            runs(row >> flow * self._axis.cells),
            history,
            (ticks[scan] - ticks[self._step_scan]) / TICKS_PER_S,
            tuple(sorted(cause.timers)),
            frozenset([self._gates[number].data.key for number in cause.joined_to]),
            self._arming(equation, mask, case, state) if isinstance(mask, Split) else (),
            Witness(self._processor, equation.gate, cause.source, case, state, scan),
        )

    def _arming(self, equation: ArmedGate, mask: Mask, case: int, state: dict[int, bool]) -> tuple[BitState, ...]:
        mentioned = [number for number, is_set in state.items() if self._is_mentioned(number, is_set)]
        needed = essential(state, self._states[equation.gate] & case & ~mask, mentioned)
        return tuple((number, needed[number]) for number in sorted(needed) if number in mentioned)

    def _is_mentioned(self, number: int, is_set: bool) -> bool:
        freedom: Freedom = self._gates[number].data
        _, mentioned = freedom
        return mentioned[is_set]
