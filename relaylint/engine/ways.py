"""Reads the ways to trip from a finished run of the logic.

Take `TR = 50P2 AND SV5T`, where SV5 times 50L for 20 minutes. From no load, TR turns true after 20 minutes. With an
earlier load above 50L but below 50P2, the timer has run out, and TR turns true at once: that is a second way. An
earlier load above 50P2 would itself have tripped the relay, so that history cannot happen, and is called void.
"""

from collections.abc import Iterator
from itertools import product

from relaylint.model.records import NamedTuple

from .causes import GateCause, extent, of_kind
from .clock import TICKS_PER_S
from .current_axis import CellRuns, cell_runs, lowest_bit
from .decision_diagrams import EVERY_CASE, Mask, Split, essential_bits, example_state, in_some_state, mapped
from .gates import ArmedGate, Op
from .logic_run import LogicRun
from .processor import Reading, Witness
from .trips import History

BitState = tuple[int, bool]
"""A free bit's gate, and its state."""


class Way(NamedTuple):
    """A `Trip` in the terms of a run: equations and flows by position, gates by number, and currents as cells."""

    equation: int
    source: int
    flow: int
    cells: CellRuns
    history: History
    delay_s: float
    timers: tuple[int, ...]
    joined_to: frozenset[str]
    arming: tuple[BitState, ...]
    witness: Witness
    improbable: tuple[int, ...] = ()
    """The free bits that are probably set, and that this way needs to be clear."""


class _Onset(NamedTuple):
    """The cases in which a cause first makes an equation true in one scan."""

    cause: GateCause
    scan: int
    cases: Mask
    in_probable_states: Mask
    """The part of `cases` in which each free bit that is probably set is so."""


class _VoidHistories:
    """Finds the cases whose earlier load would itself have tripped."""

    def __init__(self, run: LogicRun) -> None:
        self._run = run
        self.for_term: dict[int, Mask] = {}
        """Where the earlier load would have tripped through this very term of an equation."""
        self.for_all: Mask = 0
        """Where the earlier load would have tripped through any term.

        Above a load that trips within the exempt delay, the relay fails anyway. Such a trip is left out of this mask,
        so that the finding for one element does not hide that for another.
        """
        self._tripped: Mask = 0
        self._tripped_in_time: Mask = 0
        self._failing_loads = 0
        if run.plan.memory.anything:
            self._find()

    def _find(self) -> None:
        run = self._run
        first, end = run.earlier_scans[:2]
        for equation, terms in zip(run.plan.equations, run.plan.terms, strict=True):
            states = run.service_states[equation.gate] & ~run.histories.of_kind[History.CLOSING]
            # An equation that was true before any load came says nothing about that load.
            true_before = run.processor.between(equation.armed, first - 1, first)[-1].value
            for term in terms:
                self._note_earlier_trips(term, run.processor.between(term, first, end), states, true_before)
                self._note_failing_loads(term, states)
        fails_anyway = run.histories.in_every_story(run.layout.upward(self._failing_loads))
        self.for_all = self._tripped & ~(self._tripped_in_time & fails_anyway)

    def _note_earlier_trips(self, term: int, readings: list[Reading], states: Mask, true_before: Mask) -> None:
        """A load that trips in the end is no earlier load, even for a short stay."""
        with_short_stays = self._run.histories.with_short_stays
        for reading in readings:
            caused = self._caused_by_elements(reading) & states
            if not caused:
                continue
            surely = caused & self._run.processor.surely(reading.value)
            self.for_term[term] = self.for_term.get(term, 0) | with_short_stays(surely)
            self._tripped = self._tripped | with_short_stays(surely & ~true_before)
            if self._is_in_time(reading, self._run.earlier_scans[0]):
                self._tripped_in_time = self._tripped_in_time | with_short_stays(caused)

    def _note_failing_loads(self, term: int, states: Mask) -> None:
        run = self._run
        for reading in run.processor.between(term, run.load_scan):
            if self._is_in_time(reading, run.load_scan):
                caused = in_some_state(self._caused_by_elements(reading) & states)
                self._failing_loads |= caused & run.histories.of_kind[History.NO_LOAD]

    def _caused_by_elements(self, reading: Reading) -> Mask:
        return extent(of_kind(reading.why_true, self._run.plan.network.gates, Op.PICKUP).values())

    def _is_in_time(self, reading: Reading, since_scan: int) -> bool:
        return _seconds_between(self._run, since_scan, reading.scan) < self._run.inputs.exempt_delay_s


def find_ways(run: LogicRun) -> Iterator[Way]:
    void = _VoidHistories(run)
    for index, equation in enumerate(run.plan.equations):
        possible = run.service_states[equation.gate] & run.histories.loaded & ~void.for_all
        by_cause: dict[GateCause, dict[int, Mask]] = {}
        for term in run.plan.terms[index]:
            for cause, scan, cases in _onsets(run, term, possible & ~void.for_term.get(term, 0)):
                by_scan = by_cause.setdefault(cause, {})
                by_scan[scan] = by_scan.get(scan, 0) | cases
        probable = run.probable_states(equation) if run.plan.probably_set else EVERY_CASE
        for cause, by_scan in by_cause.items():
            onsets = [_Onset(cause, scan, by_scan[scan], by_scan[scan] & probable) for scan in sorted(by_scan)]
            yield from _distinct_ways(run, index, onsets)
            if probable != EVERY_CASE and not run.inputs.certain:
                yield from _improbable_ways(run, index, onsets)


def _onsets(run: LogicRun, term: int, possible: Mask) -> Iterator[tuple[GateCause, int, Mask]]:
    """Each cause of a term under load, with the scan and the cases in which it first appears."""
    readings = run.processor.between(term, run.load_scan)
    left_over = _left_over_from_before(run, readings)
    seen: dict[GateCause, Mask] = {}
    for reading in readings:
        for cause, cases in reading.why_true.items():
            before = seen.get(cause, 0)
            if cases == before:
                continue
            if run.plan.network.gates[cause.source].op is Op.CHECK:
                cases = cases & ~_caused_by_more_than_checks(run, reading)
            seen[cause] = before | cases
            if new := cases & possible & ~(before | left_over.get(cause.source, 0)):
                yield cause, max(reading.scan, run.load_scan), new


def _caused_by_more_than_checks(run: LogicRun, reading: Reading) -> Mask:
    """A check is told as a cause only where it acts alone."""
    gates = run.plan.network.gates
    return extent(cases for cause, cases in reading.why_true.items() if gates[cause.source].op is not Op.CHECK)


def _left_over_from_before(run: LogicRun, readings: list[Reading]) -> dict[int, Mask]:
    """For each source: the flows and stories in which it trips after a closing even with no load.

    What an element left in a timer or a latch before a reclose can do that. The load after it is then not the cause.
    """
    left_over: dict[int, Mask] = {}
    if not run.plan.memory.load:
        return left_over

    def whole_rows(no_load_bits: int) -> int:
        return no_load_bits * run.layout.row

    for reading in readings:
        without_load = run.processor.surely(reading.value) & run.histories.closing & run.histories.no_load
        if not without_load:
            continue
        for cause, cases in reading.why_true.items():
            left_over[cause.source] = left_over.get(cause.source, 0) | mapped(cases & without_load, whole_rows)
    return left_over


def _distinct_ways(run: LogicRun, equation: int, onsets: list[_Onset]) -> Iterator[Way]:
    """The ways of one cause. A way is left out if a plainer history trips as fast, whatever the free bits."""
    layout, histories, ticks = run.layout, run.histories, run.processor.scan_ticks
    told: list[tuple[int, int]] = []
    for history in sorted(histories.of_kind):
        for onset in onsets:
            currents = _currents(run, onset.in_probable_states, history)
            for told_ticks, told_currents in told:
                if told_ticks <= ticks[onset.scan]:
                    currents &= ~told_currents
            for row in layout.rows_of(currents):
                way = _way(run, equation, onset, history, row, onset.in_probable_states)
                if not way.arming:
                    told.append((ticks[onset.scan], row))
                yield way


def _improbable_ways(run: LogicRun, equation: int, onsets: list[_Onset]) -> Iterator[Way]:
    """The ways of one cause at the currents at which it trips only while, say, a disconnect is open."""
    for history, onset in product(sorted(run.histories.of_kind), onsets):
        currents = _currents(run, onset.cases, history) & ~_currents(run, onset.in_probable_states, history)
        for row in run.layout.rows_of(currents):
            way = _way(run, equation, onset, history, row, onset.cases)
            clear = [number for number in run.plan.probably_set if way.witness.state.get(number) is False]
            needed = [number for number in clear if (number, False) in way.arming]
            yield way._replace(improbable=tuple(needed or clear))


def _currents(run: LogicRun, cases: Mask, history: History) -> int:
    return run.histories.in_any_story(in_some_state(cases) & run.histories.of_kind[history])


def _way(run: LogicRun, index: int, onset: _Onset, history: History, row: int, examples: Mask) -> Way:
    """`row` holds the currents of one flow. The lowest of them serves as the example, in a state of `examples`."""
    equation, histories = run.plan.equations[index], run.histories
    flow = (row.bit_length() - 1) // run.layout.cells
    at_lowest_current = histories.in_every_story(lowest_bit(row)) & histories.of_kind[history]
    case = lowest_bit(at_lowest_current & in_some_state(examples))
    state = example_state(examples, case)
    return Way(
        equation=index,
        source=onset.cause.source,
        flow=flow,
        cells=cell_runs(row >> flow * run.layout.cells),
        history=history,
        delay_s=_seconds_between(run, run.load_scan, onset.scan),
        timers=tuple(sorted(onset.cause.timers)),
        joined_to=frozenset([run.plan.network.gates[number].data.key for number in onset.cause.joined_to]),
        arming=_arming(run, equation, onset.cases, case, state),
        witness=Witness(run.processor.readings, equation.gate, onset.cause.source, case, state, onset.scan),
    )


def _arming(
    run: LogicRun, equation: ArmedGate, tripping: Mask, case: int, state: dict[int, bool]
) -> tuple[BitState, ...]:
    """The free bits of a state that the trip really needs, and that a finding mentions."""
    if not isinstance(tripping, Split):
        return ()
    gates = run.plan.network.gates
    free = [number for number in state if gates[number].op is Op.FREE]  # The others are what a fault asserted.
    told = [number for number in free if gates[number].data.is_told(state[number])]
    not_tripping = run.service_states[equation.gate] & case & ~tripping
    needed = essential_bits(state, not_tripping, told)
    return tuple((number, needed[number]) for number in sorted(needed) if number in told)


def _seconds_between(run: LogicRun, first_scan: int, last_scan: int) -> float:
    ticks = run.processor.scan_ticks
    return (ticks[last_scan] - ticks[first_scan]) / TICKS_PER_S
