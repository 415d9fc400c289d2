"""Runs a network of gates through time, as the relay's processor does, for every case at once.

A value is a mask with two bits for each case: in its low half, whether the gate *may* be true; in its high half,
whether it *must* be. The two differ only behind something that is unknown or approximated.

Beside its value, a gate keeps its causes: the elements through which it is true. In `A OR (B AND IN1)`, at a load that
picks up both, the causes are A in every state, and B where IN1 is set. Time jumps from one timer's end to the next.

Take `TR = T(A, 1 s) AND NOT B`, and three cases of load: none, enough for A, enough for A and B. Written in that order:

    time   A     B     T(A)   TR    cause of TR
    start  000   000   000    000
    0      011   001   000    000                  the timer starts in the last two cases
    1 s    011   001   011    010   A, in 010      it ends there; B holds TR off in the last
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from .gates import Gate, Network, Op
from .states import Mask, StateSpace, in_state, mapped

TICKS_PER_S = 120_000
"""Makes whole numbers of milliseconds, and of eighths of a cycle at 50 and 60 Hz."""
UNTIMED = -1
"""Stands among a cause's timers for timers that were not followed."""
_MOST_CHANGES = 48
_NONE = frozenset[int]()


class GateCause(NamedTuple):
    """All three hold the numbers of gates."""

    source: int
    """A pickup, a check or something unknown."""
    timers: frozenset[int] = _NONE
    """Those on its way whose time the processor does not count: curves, and all that it has no delays for."""
    joined_to: frozenset[int] = _NONE


Causes = Mapping[GateCause, Mask]
_NO_CAUSES: Causes = {}


class GateValue(NamedTuple):
    value: Mask
    why_true: Causes
    why_false: Causes
    scan: int
    """From which the gate has been so."""


_UNREAD = GateValue(0, _NO_CAUSES, _NO_CAUSES, -1)


class Delays(NamedTuple):
    """Of one timer, in ticks."""

    shortest: int
    longest: int
    """The bounds of its pickup delay."""
    dropout: int


class NeverSettles(Exception):
    def __init__(self, number: int) -> None:
        self.number = number


class Processor:
    def __init__(
        self,
        network: Network,
        space: StateSpace,
        numbers: Sequence[int],
        cases: int,
        delays: Mapping[int, Delays],
        loose: Container[int],
    ) -> None:
        """A `loose` gate is not followed exactly: it may be true once its input has been, and may always be false."""
        self._gates, self._space, self._cases = network.gates, space, cases
        self._delays, self._loose = delays, loose
        self.may = (1 << cases) - 1
        self.always = self.may | self.may << cases
        self.readings: dict[int, list[GateValue]] = {number: [] for number in numbers}
        self.scan_ticks: list[int] = []
        self._feedback = [(number, network.fed_by[number]) for number in numbers if number in network.fed_by]
        self._fed_by = network.fed_by
        self._now = dict.fromkeys(numbers, _UNREAD)
        self._program = [(n, self._gates[n], sum([1 << i for i in {n, *self._gates[n].inputs}])) for n in numbers]
        self._given: dict[int, tuple[Mask, Mask]] = {}
        self._running: dict[int, dict[int, Mask]] = {}
        self._due: dict[int, int] = {}
        self._last_input: dict[int, GateValue] = {}
        self._stale = 0
        self._ticks = 0
        self._started = False
        self._run_out: Callable[[Mask], Mask] | None = None

    def opposite(self, value: Mask) -> Mask:
        return mapped(value, self._opposite)

    def _opposite(self, value: int) -> int:
        return (value >> self._cases | (value & self.may) << self._cases) ^ self.always

    def surely(self, value: Mask) -> Mask:
        """The cases in which a gate is true whatever is unknown."""
        return mapped(value, lambda both: both & both >> self._cases)

    def start(self, given: Mapping[int, tuple[Mask, Mask]], run_out: Callable[[Mask], Mask] | None = None) -> None:
        """Things have been so for ever. `given` holds the value of each input, and where it counts as a cause.

        Every pickup delay has run out, unless `run_out` says what a delayed timer makes of its input.
        """
        self._given, self._stale, self._run_out = dict(given), -1, run_out
        self._settle({})
        self._started = True

    def run(self, given: Mapping[int, tuple[Mask, Mask]], ticks: int | None = None) -> int:
        """Changes inputs, and goes on for a time or else until all is still. Returns the number of the first scan."""
        first, changes = len(self.scan_ticks), dict[int, int]()
        for number, value in given.items():
            if self._given[number] != value:
                self._given[number] = value
                self._stale |= 1 << number
        end = None if ticks is None else self._ticks + ticks
        while True:
            self._stale |= self._due.pop(self._ticks, 0)
            self._settle(changes)
            next_ticks = min(self._due, default=None)
            if next_ticks is None or (end is not None and next_ticks >= end):
                self._ticks = self._ticks if end is None else end
                return first
            self._ticks = next_ticks

    def between(self, number: int, first_scan: int, end_scan: int | None = None) -> list[GateValue]:
        """A gate's readings from one scan up to another."""
        readings = self.readings[number]
        start = len(readings) - 1
        while start and readings[start].scan > first_scan:
            start -= 1
        return readings[start:] if end_scan is None else [one for one in readings[start:] if one.scan < end_scan]

    def _settle(self, changes: dict[int, int]) -> None:
        self._scan()
        while True:
            for number, source in self._feedback:
                if self._update(number, *self._fed_back(number, self._now[source])):
                    self._stale |= 1 << number
                    changes[number] = changes.get(number, 0) + 1
                    if changes[number] > _MOST_CHANGES and number not in self._loose:
                        raise NeverSettles(number)
            if not self._stale:
                return
            self._scan()

    def _scan(self) -> None:
        stale, self._stale, steps = self._stale, 0, 1
        if stale:
            for number, gate, reads in self._program:
                if stale & reads and gate.op is not Op.FEEDBACK:
                    steps += 1
                    if self._update(number, *self._evaluated(number, gate)):
                        stale |= 1 << number
        self.scan_ticks.append(self._ticks)
        self._space.spend(steps + len(self._program) // 32)

    def _update(self, number: int, value: Mask, why_true: Causes, why_false: Causes) -> bool:
        before = self._now[number]
        if value == before.value and why_true == before.why_true and why_false == before.why_false and before.scan >= 0:
            return False
        reading = self._now[number] = GateValue(value, why_true, why_false, len(self.scan_ticks))
        self.readings[number].append(reading)
        return True

    def _evaluated(self, number: int, gate: Gate) -> tuple[Mask, Causes, Causes]:
        op, now = gate.op, self._now
        if op is Op.PICKUP:
            return self._pickup(number, now[gate.inputs[0]])
        if op is Op.OR or op is Op.AND:
            return self._joined([now[one] for one in gate.inputs], op is Op.AND)
        if op is Op.NOT:
            operand = now[gate.inputs[0]]
            return self.opposite(operand.value), operand.why_false, operand.why_true
        if op is Op.TIMER:
            return self._timer(number, gate, now[gate.inputs[0]])
        if op is Op.LATCH:
            return self._latch(number, *(now[one] for one in gate.inputs))
        if op is Op.PULSE:
            return self._pulse(number, gate.data, now[gate.inputs[0]])
        value, causing = self._given[number]
        if not causing:
            return value, _NO_CAUSES, _NO_CAUSES
        cause = {GateCause(number): causing}
        return value, _within(cause, value), _within(cause, self.opposite(value))

    def _pickup(self, number: int, supervision: GateValue) -> tuple[Mask, Causes, Causes]:
        """What supervises an element is not what trips, but a doubt there stays a doubt."""
        inside = self._given[number][0]
        value = inside & supervision.value
        picked_up = value & self.may
        why_true: Causes = {GateCause(number): picked_up} if picked_up else _NO_CAUSES
        if not (supervision.why_true or supervision.why_false):
            return value, why_true, _NO_CAUSES
        why_true = self._waiting(why_true, supervision.why_true, joins=False)
        doubts_true, doubts_false = self._doubts(supervision.why_true), self._doubts(supervision.why_false)
        return value, _merged([why_true, _within(doubts_true, value)]), _within(doubts_false, inside)

    def _doubts(self, causes: Causes) -> Causes:
        return {cause: mask for cause, mask in causes.items() if self._gates[cause.source].op is Op.UNKNOWN}

    def _joined(self, operands: list[GateValue], needs_all: bool) -> tuple[Mask, Causes, Causes]:
        """An AND needs all its inputs to be true, and an OR needs all to be false: the causes mirror each other."""
        value = operands[0].value
        for operand in operands[1:]:
            value = value & operand.value if needs_all else value | operand.value
        for_true = [one.why_true for one in operands if one.why_true]
        for_false = [one.why_false for one in operands if one.why_false]
        if needs_all:
            return value, self._together(for_true, value), _merged(for_false)
        return value, _merged(for_true), self._together(for_false, self.opposite(value)) if for_false else _NO_CAUSES

    def _together(self, operands: list[Causes], holds: Mask) -> Causes:
        operands = [causes for one in operands if (causes := _within(one, holds))]
        found = []
        for index, causes in enumerate(operands):
            for other in (*operands[:index], *operands[index + 1 :]):
                causes = self._waiting(causes, other, joins=True)
            found.append(causes)
        return _merged(found)

    def _waiting(self, causes: Causes, others: Causes, joins: bool) -> Causes:
        """Causes that have to wait for one of some others take on its curves, and note its element."""
        gates = self._gates
        partners = [(other, mask) for other, mask in others.items() if gates[other.source].op is Op.PICKUP]
        if UNTIMED in self._loose:
            partners = [(other, mask) for other, mask in partners if other.timers]
            joins = False
        if not partners or not (joins or any(other.timers for other, _ in partners)):
            return causes
        self._space.spend(len(causes) * len(partners))
        alone = ~extent(dict(partners))
        found = [_within(causes, alone)]
        for cause, mask in causes.items():
            notes = joins and gates[cause.source].op is Op.PICKUP and gates[cause.source].data.is_overcurrent
            for other, other_mask in partners:
                if both := mask & other_mask:
                    joined_to = (cause.joined_to | {other.source}) - {cause.source} if notes else cause.joined_to
                    found.append({GateCause(cause.source, cause.timers | other.timers, joined_to): both})
        return _merged(found)

    def _remembered(self, number: int, value: Mask, sets: GateValue, clears: GateValue) -> tuple[Mask, Causes, Causes]:
        """A gate with memory keeps its causes while nothing drives it the same way afresh."""
        before, why_true, why_false = self._now[number], _within(sets.why_true, value), _NO_CAUSES
        if before.why_true:
            why_true = _merged([why_true, _within(before.why_true, value & ~self.surely(sets.value))])
        if clears.why_true or before.why_false:
            is_false = self.opposite(value)
            kept = _within(before.why_false, is_false & ~self.surely(clears.value))
            why_false = _merged([_within(clears.why_true, is_false), kept])
        return value, why_true, why_false

    def _inverted(self, reading: GateValue) -> GateValue:
        return GateValue(self.opposite(reading.value), reading.why_false, reading.why_true, reading.scan)

    def _loosely(self, number: int, value: Mask, why_true: Causes, why_false: Causes) -> tuple[Mask, Causes, Causes]:
        before = self._now[number]
        why_true, why_false = _merged([before.why_true, why_true]), _merged([before.why_false, why_false])
        return (before.value | value) & self.may, why_true, why_false

    def _fed_back(self, number: int, source: GateValue) -> tuple[Mask, Causes, Causes]:
        if number in self._loose:
            return self._loosely(number, source.value, source.why_true, source.why_false)
        return source.value, source.why_true, source.why_false

    def _timer(self, number: int, gate: Gate, operand: GateValue) -> tuple[Mask, Causes, Causes]:
        if number in self._loose:
            return self._loosely(number, operand.value, _timed(operand.why_true, UNTIMED), operand.why_false)
        timing = gate.data
        if (timing.is_inverse or number not in self._delays) and operand.why_true:
            operand = operand._replace(why_true=_timed(operand.why_true, number))
        if self._started:
            value = self._timer_output(number, self._delays[number], operand.value)
        else:
            is_delayed = timing.delays_pickup or timing.is_inverse
            value = self._run_out(operand.value) if self._run_out and is_delayed else operand.value
        before = self._now[number]
        if timing.delays_dropout or operand.why_false or before.why_false:
            return self._remembered(number, value, operand, self._inverted(operand))
        return value, _within(operand.why_true, value), _NO_CAUSES

    def _timer_output(self, number: int, delays: Delays, driven: Mask) -> Mask:
        """The output takes the input's state once the two have differed for the whole delay."""
        output = self._now[number].value
        rising, falling = driven & ~output, output & ~driven
        waiting = rising | falling
        running: dict[int, Mask] = {}
        for due, mask in self._running.get(number, {}).items():
            if mask := mask & waiting:
                rising, falling, running[due] = rising & ~mask, falling & ~mask, mask
        starts = [(delays.shortest, rising & self.may), (delays.longest, rising & ~self.may), (delays.dropout, falling)]
        for delay, mask in starts:
            if mask:
                due = self._ticks + delay
                running[due] = running.get(due, 0) | mask
                if delay:
                    self._due[due] = self._due.get(due, 0) | 1 << number
        turning = running.pop(self._ticks, 0)
        self._running[number] = running
        return output & ~turning | driven & turning if turning else output

    def _latch(self, number: int, sets: GateValue, resets: GateValue) -> tuple[Mask, Causes, Causes]:
        if number in self._loose:
            why_true, why_false = _merged([sets.why_true, resets.why_false]), _merged([sets.why_false, resets.why_true])
            return self._loosely(number, sets.value, why_true, why_false)
        value = (self._now[number].value | sets.value) & self.opposite(resets.value)
        _, why_true, why_false = self._remembered(number, value, sets, resets)
        # Load can also hold a latch by lifting its reset, or keep it clear by lifting its set.
        why_true = _merged([why_true, _within(resets.why_false, value)])
        return value, why_true, _merged([why_false, _within(sets.why_false, self.opposite(value))])

    def _pulse(self, number: int, rising: bool, operand: GateValue) -> tuple[Mask, Causes, Causes]:
        before = self._last_input.get(number, operand) if self._started else operand
        self._last_input[number] = operand
        causes = _merged([operand.why_true, operand.why_false, before.why_true, before.why_false])
        if number in self._loose:
            return self._loosely(number, self.may, causes, causes)
        if before is not operand:
            self._stale |= 1 << number
        true, false = (operand, before) if rising else (before, operand)
        value = true.value & self.opposite(false.value)
        return value, _within(causes, value), self._doubts(causes)


class Witness(NamedTuple):
    """One case and one state of the free bits in which a gate has a cause, for following the logic back."""

    processor: Processor
    root: int
    source: int
    case: int
    state: Mapping[int, bool]
    scan: int

    def latest(self, network: Network, number: int, wanted: bool, up_to_scan: int) -> int | None:
        """The last scan in which the same source gave a gate the wanted state."""
        if network.gates[number].op is Op.NOT:
            number, wanted = network.gates[number].inputs[0], not wanted
        for reading in reversed(self.processor.readings.get(number, ())):
            if reading.scan <= up_to_scan:
                causes = reading.why_true if wanted else reading.why_false
                masks = (mask for cause, mask in causes.items() if cause.source == self.source)
                if any(in_state(mask, self.state) & self.case for mask in masks):
                    return up_to_scan
                up_to_scan = reading.scan - 1
        return None


def extent(causes: Causes) -> Mask:
    total: Mask = 0
    for mask in causes.values():
        total = total | mask
    return total


def _within(causes: Causes, bounds: Mask) -> Causes:
    if not causes:
        return causes
    return {cause: inside for cause, mask in causes.items() if (inside := mask & bounds)}


def _merged(parts: Iterable[Causes]) -> Causes:
    found: Causes = _NO_CAUSES
    for part in parts:
        if found and part:
            found = {**found, **{cause: found.get(cause, 0) | mask for cause, mask in part.items()}}
        elif part:
            found = part
    return found


def _timed(causes: Causes, timer: int) -> Causes:
    return _merged({cause._replace(timers=cause.timers | {timer}): mask} for cause, mask in causes.items())
