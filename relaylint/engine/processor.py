"""Runs a network of gates through time, as the relay's processor does, for every case at once.

A gate's value is a mask with two bits for each case. The low half says where the gate *may* be true, and the high half
where it *must* be. The two differ only behind something that is unknown or approximated. Beside its value, a gate keeps
its causes (see `causes`).

Take `TR = T(A, 1 s) AND NOT B`, and three cases of load: none, enough for A, enough for A and B. Written in that order:

    time   A     B     T(A)   TR    cause of TR
    start  000   000   000    000
    0      011   001   000    000                  the timer starts in the last two cases
    1 s    011   001   011    010   A, in 010      it ends there; B holds TR off in the last

One pass over the gates is a scan. A set of gates is held as an integer, with one bit for each gate's number.
"""

from collections.abc import Callable, Container, Mapping, Sequence

from relaylint.model.records import NamedTuple

from .causes import NO_CAUSES, UNTIMED, CauseJoiner, Causes, GateCause, extent, merged, of_kind, through_timer, within
from .clock import Clock, Delays
from .decision_diagrams import Mask, StateSpace, in_state, mapped
from .gates import GateNetwork, Op, Timing

_MOST_TOGGLES = 48
_EVERY_GATE = -1

Given = dict[int, tuple[Mask, Mask]]
"""For each input gate: its value, and the cases in which it counts as a cause."""

_State = tuple[Mask, Causes, Causes]
"""The first three fields of a `Reading`."""


class Reading(NamedTuple):
    """A gate's state, from one scan until the gate's next reading."""

    value: Mask
    why_true: Causes
    why_false: Causes
    scan: int


_UNREAD = Reading(0, NO_CAUSES, NO_CAUSES, -1)


class NeverSettles(Exception):
    """A feedback gate keeps toggling."""

    def __init__(self, number: int) -> None:
        self.number = number


class Processor:
    def __init__(
        self,
        network: GateNetwork,
        space: StateSpace,
        numbers: Sequence[int],
        cases: int,
        delays: Mapping[int, Delays],
        approximated: Container[int],
    ) -> None:
        """Runs the gates in `numbers`. An `approximated` one may be true once its input has been, and may be false."""
        self.may = (1 << cases) - 1
        self.always = self.may | self.may << cases
        self.readings: dict[int, list[Reading]] = {number: [] for number in numbers}
        self.scan_ticks: list[int] = []
        """The time of each scan."""
        self._gates = network.gates
        self._space = space
        self._cases = cases
        self._delays = delays
        self._approximated = approximated
        self._clock = Clock(self.may)
        self._joiner = CauseJoiner(network.gates, space, is_untimed=UNTIMED in approximated)
        self._feedback = [(number, network.fed_by[number]) for number in numbers if number in network.fed_by]
        self._program = [(number, self._wakened_by(number)) for number in numbers]
        self._now = dict.fromkeys(numbers, _UNREAD)
        self._given: Given = {}
        self._last_pulse_input: dict[int, Reading] = {}
        self._stale = 0
        """The gates that the next scan must work out again, with all that read them."""
        self._has_started = False
        self._output_at_start: Callable[[Mask], Mask] | None = None

    def _wakened_by(self, number: int) -> int:
        """The gate itself and its inputs. A feedback gate changes only between scans."""
        gate = self._gates[number]
        if gate.op is Op.FEEDBACK:
            return 0
        gates = 1 << number
        for source in gate.inputs:
            gates |= 1 << source
        return gates

    def opposite(self, value: Mask) -> Mask:
        """NOT: it may be true where the value need not be, and must be true where the value cannot be."""
        return mapped(value, self._opposite)

    def _opposite(self, value: int) -> int:
        halves_swapped = value >> self._cases | (value & self.may) << self._cases
        return halves_swapped ^ self.always

    def surely(self, value: Mask) -> Mask:
        """The cases in which a gate is true whatever is unknown."""
        return mapped(value, self._surely)

    def _surely(self, value: int) -> int:
        return value & value >> self._cases

    def start(self, given: Given, timer_output: Callable[[Mask], Mask] | None = None) -> None:
        """Begins as if the inputs had been so for ever.

        Every pickup delay has run out, unless `timer_output` says what a delayed timer makes of its input.
        """
        self._given = dict(given)
        self._stale = _EVERY_GATE
        self._output_at_start = timer_output
        for number, _ in self._feedback:
            for at_start in self._gates[number].inputs:
                self._update(number, (given[at_start][0], NO_CAUSES, NO_CAUSES))
        self._settle(toggles={})
        self._has_started = True

    def run(self, given: Given, ticks: int | None = None) -> int:
        """Changes inputs, and goes on for a time or else until all is still. Returns the number of the first scan."""
        first_scan = len(self.scan_ticks)
        for number, value in given.items():
            if self._given[number] != value:
                self._given[number] = value
                self._stale |= 1 << number
        end = None if ticks is None else self._clock.ticks + ticks
        toggles: dict[int, int] = {}
        while True:
            self._stale |= self._clock.take_due_timers()
            self._settle(toggles)
            if not self._clock.advance(end):
                return first_scan

    def between(self, number: int, first_scan: int, end_scan: int | None = None) -> list[Reading]:
        """The readings that a gate has from one scan up to another."""
        readings = self.readings[number]
        start = len(readings) - 1
        while start and readings[start].scan > first_scan:
            start -= 1
        if end_scan is None:
            return readings[start:]
        return [reading for reading in readings[start:] if reading.scan < end_scan]

    def _settle(self, toggles: dict[int, int]) -> None:
        """Scans until nothing changes. `toggles` counts the changes of each feedback gate."""
        while True:
            self._scan()
            for number, source in self._feedback:
                if self._update(number, self._fed_back(number, self._now[source])):
                    self._stale |= 1 << number
                    toggles[number] = toggles.get(number, 0) + 1
                    if toggles[number] > _MOST_TOGGLES and number not in self._approximated:
                        raise NeverSettles(number)
            if not self._stale:
                return

    def _scan(self) -> None:
        stale, self._stale = self._stale, 0
        steps = 1 + len(self._program) // 32
        if stale:
            for number, wakened_by in self._program:
                if stale & wakened_by:
                    steps += 1
                    if self._update(number, self._evaluated(number)):
                        stale |= 1 << number
        self.scan_ticks.append(self._clock.ticks)
        self._space.spend(steps)

    def _update(self, number: int, state: _State) -> bool:
        """Records a gate's state, and says whether it is new."""
        before = self._now[number]
        if state == before[:3] and before is not _UNREAD:
            return False
        reading = self._now[number] = Reading(*state, len(self.scan_ticks))
        self.readings[number].append(reading)
        return True

    def _evaluated(self, number: int) -> _State:
        op, inputs, data, _ = self._gates[number]
        if not inputs:
            return self._input(number)
        now = self._now
        if op is Op.OR:
            return self._any_of([now[source] for source in inputs])
        if op is Op.AND:
            return self._all_of([now[source] for source in inputs])
        operand = now[inputs[0]]
        if op is Op.PICKUP:
            return self._pickup(number, supervision=operand)
        if op is Op.NOT:
            return self.opposite(operand.value), operand.why_false, operand.why_true
        if op is Op.TIMER:
            return self._timer(number, data, operand)
        if op is Op.LATCH:
            return self._latch(number, sets=operand, resets=now[inputs[1]])
        return self._pulse(number, data, operand)

    def _input(self, number: int) -> _State:
        value, counts_as_cause = self._given[number]
        if not counts_as_cause:
            return value, NO_CAUSES, NO_CAUSES
        itself = {GateCause(number): counts_as_cause}
        return value, within(itself, value), within(itself, self.opposite(value))

    def _pickup(self, number: int, supervision: Reading) -> _State:
        """The element is the cause, and not what supervises it. But a doubt in the supervision stays a cause."""
        inside, counts_as_cause = self._given[number]
        value = inside & supervision.value
        picked_up = value & counts_as_cause
        why_true = {GateCause(number): picked_up} if picked_up else NO_CAUSES
        if not (supervision.why_true or supervision.why_false):
            return value, why_true, NO_CAUSES
        why_true = self._joiner.waiting_for(why_true, supervision.why_true, notes_partner=False)
        why_true = merged([why_true, within(self._doubts(supervision.why_true), value)])
        return value, why_true, within(self._doubts(supervision.why_false), inside)

    def _doubts(self, causes: Causes) -> Causes:
        return of_kind(causes, self._gates, Op.UNKNOWN)

    def _all_of(self, operands: list[Reading]) -> _State:
        """An AND is true through all its inputs together, and false through any one."""
        value = operands[0].value
        for operand in operands[1:]:
            value = value & operand.value
        why_true = self._joiner.together([operand.why_true for operand in operands], value)
        return value, why_true, merged([operand.why_false for operand in operands])

    def _any_of(self, operands: list[Reading]) -> _State:
        """An OR is true through any one input, and false through all of them together."""
        value = operands[0].value
        for operand in operands[1:]:
            value = value | operand.value
        why_true = merged([operand.why_true for operand in operands])
        for_false = [operand.why_false for operand in operands if operand.why_false]
        if not for_false:
            return value, why_true, NO_CAUSES
        return value, why_true, self._joiner.together(for_false, self.opposite(value))

    def _fed_back(self, number: int, source: Reading) -> _State:
        if number in self._approximated:
            return self._approximate(number, source.value, source.why_true, source.why_false)
        return source[:3]

    def _timer(self, number: int, timing: Timing, operand: Reading) -> _State:
        if number in self._approximated:
            return self._approximate(number, operand.value, through_timer(operand.why_true, UNTIMED), operand.why_false)
        is_counted = not timing.is_inverse and number in self._delays
        if operand.why_true and not is_counted:
            operand = operand._replace(why_true=through_timer(operand.why_true, number))
        value = self._timer_output(number, timing, operand.value)
        if timing.delays_dropout or operand.why_false or self._now[number].why_false:
            inverted = Reading(self.opposite(operand.value), operand.why_false, operand.why_true, operand.scan)
            return self._remembered(number, value, sets=operand, clears=inverted)
        return value, within(operand.why_true, value), NO_CAUSES

    def _timer_output(self, number: int, timing: Timing, driven: Mask) -> Mask:
        if self._has_started:
            return self._clock.timer_output(number, self._delays[number], driven, self._now[number].value)
        if self._output_at_start and (timing.delays_pickup or timing.is_inverse):
            return self._output_at_start(driven)
        return driven

    def _latch(self, number: int, sets: Reading, resets: Reading) -> _State:
        was_set = self._now[number].value
        if self._now[number] is _UNREAD:
            was_set = extent(self._now[at_start].value for at_start in self._gates[number].inputs[2:])
        if number in self._approximated:
            why_true = merged([sets.why_true, resets.why_false])
            why_false = merged([sets.why_false, resets.why_true])
            return self._approximate(number, was_set | sets.value, why_true, why_false)
        value = (was_set | sets.value) & self.opposite(resets.value)
        _, why_true, why_false = self._remembered(number, value, sets, resets)
        # Load can also hold a latch by lifting its reset, or keep it clear by lifting its set.
        why_true = merged([why_true, within(resets.why_false, value)])
        why_false = merged([why_false, within(sets.why_false, self.opposite(value))])
        return value, why_true, why_false

    def _pulse(self, number: int, rising: bool, operand: Reading) -> _State:
        before = self._last_pulse_input.get(number, operand) if self._has_started else operand
        self._last_pulse_input[number] = operand
        causes = merged([operand.why_true, operand.why_false, before.why_true, before.why_false])
        if number in self._approximated:
            return self._approximate(number, self.may, causes, causes)
        if before is not operand:
            self._stale |= 1 << number  # The pulse ends in the next scan.
        high, low = (operand, before) if rising else (before, operand)
        value = high.value & self.opposite(low.value)
        return value, within(causes, value), self._doubts(causes)

    def _remembered(self, number: int, value: Mask, sets: Reading, clears: Reading) -> _State:
        """A gate with a memory keeps its old causes, wherever nothing is now driving it the same way."""
        before = self._now[number]
        why_true = within(sets.why_true, value)
        if before.why_true:
            kept = within(before.why_true, value & ~self.surely(sets.value))
            why_true = merged([why_true, kept])
        if not (clears.why_true or before.why_false):
            return value, why_true, NO_CAUSES
        is_false = self.opposite(value)
        kept = within(before.why_false, is_false & ~self.surely(clears.value))
        return value, why_true, merged([within(clears.why_true, is_false), kept])

    def _approximate(self, number: int, value: Mask, why_true: Causes, why_false: Causes) -> _State:
        """The gate may be true wherever it has ever been driven, never has to be, and forgets no cause."""
        before = self._now[number]
        may_be_true = (before.value | value) & self.may
        return may_be_true, merged([before.why_true, why_true]), merged([before.why_false, why_false])


class Witness(NamedTuple):
    """One case and one state of the free bits in which a trip happens, for following the logic back from it."""

    readings: Mapping[int, Sequence[Reading]]
    """Those of the whole run, by gate."""
    root: int
    """The gate of the equation that trips."""
    source: int
    """The gate of the element that causes it."""
    case: int
    state: Mapping[int, bool]
    scan: int

    def latest_scan(self, network: GateNetwork, number: int, wanted: bool, up_to_scan: int) -> int | None:
        """The last scan in which the trip's source gave a gate the wanted state. None if it never did."""
        if network.gates[number].op is Op.NOT:
            number, wanted = network.gates[number].inputs[0], not wanted
        for reading in reversed(self.readings.get(number, ())):
            if reading.scan > up_to_scan:
                continue
            if self._is_among(reading.why_true if wanted else reading.why_false):
                return up_to_scan
            up_to_scan = reading.scan - 1
        return None

    def _is_among(self, causes: Causes) -> bool:
        masks = [mask for cause, mask in causes.items() if cause.source == self.source]
        return any(in_state(mask, self.state) & self.case for mask in masks)
