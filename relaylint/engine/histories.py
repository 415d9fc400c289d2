"""The histories that can lead up to a load, laid side by side so that one run of the logic covers them all.

A case is one history, one flow and one cell of current. Each history has a block of cases, which the axis lays out.
All histories pass through the same phases together:

    for ever            until all is still      up to the closing                           from then on
    no load, or open    the earlier load        the same                                    the load of the case
    open                open                    open, then the close command                "
    no load             the earlier load        a trip, the open interval, the command      "
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from relaylint.model.logic import Moment

from .axis import BitLayout
from .gates import Gate, Op
from .plan import Memory
from .processor import TICKS_PER_S
from .states import Mask
from .trips import History

# A fault is cleared in about 3 cycles, and relays hold their trip for about 12.
_CLEARING_CYCLES, _TRIP_CYCLES, _OPEN_CYCLES, _COMMAND_CYCLES = 3, 12, 20, 3

Given = dict[int, tuple[Mask, Mask]]


class Measurement(NamedTuple):
    """Where an element's own region, or a check, holds."""

    gate: int
    at_test: int
    at_nominal: int
    """Masks of the axis. Only their bits for no load need be right, unless earlier loads are tried."""
    when_dead: bool


class _Situation(NamedTuple):
    measured: frozenset[int]
    """The pickups and checks whose regions hold."""
    closed: bool = True
    moments: tuple[Moment, ...] = ()


class _Story(NamedTuple):
    history: History
    start: _Situation
    earlier: _Situation
    lowest_cell: int = 0
    """The load that trips is no lower than the earlier one."""
    events: tuple[tuple[int, _Situation], ...] = ()
    """What begins so many ticks before the closing, earliest first."""


class Histories:
    def __init__(
        self,
        axis: BitLayout,
        measurements: Sequence[Measurement],
        memory: Memory,
        open_intervals_s: Sequence[float],
        cycle_s: float,
    ) -> None:
        self._axis, self._measurements = axis, {one.gate: one for one in measurements}
        self._stories = list(self._all_stories(memory, open_intervals_s, cycle_s))
        self._blocks = [axis.all << index * axis.size for index in range(len(self._stories))]
        self.cases = axis.size * len(self._stories)
        self._in_each = ((1 << self.cases) - 1) // axis.all
        self.no_load = axis.no_load * self._in_each
        self.possible = 0
        self.of_kind: dict[History, int] = {}
        for story, block in zip(self._stories, self._blocks, strict=True):
            self.of_kind[story.history] = self.of_kind.get(story.history, 0) | block
            self.possible |= axis.from_cell(story.lowest_cell) * (block & -block)
        self.closing = self.of_kind[History.CLOSING] | self.of_kind.get(History.RECLOSING, 0)

    def _all_stories(self, memory: Memory, open_intervals_s: Sequence[float], cycle_s: float) -> Iterator[_Story]:
        measurements = self._measurements
        rest = _Situation(frozenset([number for number, one in measurements.items() if one.at_nominal & 1]))
        dead = _Situation(frozenset([number for number, one in measurements.items() if one.when_dead]), closed=False)
        yield _Story(History.NO_LOAD, rest, rest)
        if not memory.anything:
            yield _Story(History.CLOSING, rest, rest)
            return
        loads = self._earlier_loads() if memory.load else {rest.measured: 0}
        for measured, cell in loads.items():
            if measured != rest.measured:
                yield _Story(History.LIGHTER_LOAD, rest, _Situation(measured), cell)
            if memory.for_ever:
                yield _Story(History.LIGHTER_LOAD, dead, _Situation(measured), cell)

        def ticks(cycles: float) -> int:
            return round(cycles * cycle_s * TICKS_PER_S)

        command = (Moment.CLOSE_COMMAND,)
        # A breaker closes on command onto a dead line, or one that the other end has energised.
        for waiting in dict.fromkeys((dead, rest._replace(closed=False))):
            commanded = waiting._replace(moments=command)
            yield _Story(History.CLOSING, waiting, waiting, events=((ticks(_COMMAND_CYCLES), commanded),))
            if memory.length_of_command:  # It stands until the breaker closes, which can wait for a synchronism check.
                yield _Story(History.CLOSING, waiting, commanded)
        intervals = [round(seconds * TICKS_PER_S) for seconds in open_intervals_s] or [ticks(_OPEN_CYCLES)]
        for interval in dict.fromkeys(max(one, 2) for one in intervals):
            for measured, cell in loads.items():
                events = (
                    (interval + ticks(_TRIP_CYCLES), _Situation(measured, moments=(Moment.TRIP,))),
                    (
                        interval + ticks(_TRIP_CYCLES - _CLEARING_CYCLES),
                        _Situation(rest.measured, True, (Moment.TRIP,)),
                    ),
                    (interval, dead._replace(moments=(Moment.POLE_OPEN,))),
                    (min(ticks(_COMMAND_CYCLES), interval // 2), dead._replace(moments=(Moment.POLE_OPEN, *command))),
                )
                yield _Story(History.RECLOSING, rest, _Situation(measured), cell, events)

    def _earlier_loads(self) -> dict[frozenset[int], int]:
        """Each set of regions that a load can be inside, at nominal or the test voltage, with its lowest cell."""
        axis, found = self._axis, dict[frozenset[int], int]()
        nominal = [(number, one.at_nominal) for number, one in self._measurements.items()]
        at_test = [(number, one.at_test) for number, one in self._measurements.items()]
        for cell in range(axis.cells):
            for masks, bit in product((nominal, at_test), range(cell, axis.size, axis.cells)):
                found.setdefault(frozenset([number for number, mask in masks if mask >> bit & 1]), cell)
        return found

    def folded(self, cases: int) -> int:
        """The bits of the axis that any history holds."""
        size, found = self._axis.size, 0
        while cases:
            found |= cases
            cases >>= size
        return found & self._axis.all

    def unfolded(self, bits: int) -> int:
        return bits * self._in_each

    def at_start(self, inputs: Sequence[tuple[int, Gate]]) -> Given:
        return self._given(inputs, [story.start for story in self._stories])

    def before(self, inputs: Sequence[tuple[int, Gate]]) -> Iterator[tuple[Given, int | None]]:
        """The earlier load, then each phase up to the closing, with its length in ticks."""
        situations = [story.earlier for story in self._stories]
        yield self._given(inputs, situations), None
        times = sorted({0, *(ticks for story in self._stories for ticks, _ in story.events)}, reverse=True)
        for ticks, next_ticks in pairwise(times):
            situations = [
                dict(story.events).get(ticks, now) for story, now in zip(self._stories, situations, strict=True)
            ]
            yield self._given(inputs, situations), ticks - next_ticks

    def under_load(self, inputs: Sequence[tuple[int, Gate]]) -> Given:
        given: Given = {}
        for number, gate in inputs:
            if number in self._measurements:
                holds = self._measurements[number].at_test
                moved = self._axis.all & ~holds if holds & 1 else holds
                given[number] = self._certainly(self.unfolded(holds)), self.unfolded(moved)
            elif gate.op is Op.JUST_CLOSED:
                # The window may last for as long as a trip takes, and may end at once.
                given[number] = self.closing, 0
            else:
                given[number] = self._certainly((1 << self.cases) - 1 if gate.op is Op.CLOSED else 0), 0
        return given

    def _certainly(self, cases: int) -> int:
        return cases | cases << self.cases

    def _given(self, inputs: Sequence[tuple[int, Gate]], situations: Sequence[_Situation]) -> Given:
        blocks: dict[_Situation, int] = {}
        for situation, block in zip(situations, self._blocks, strict=True):
            blocks[situation] = blocks.get(situation, 0) | block
        given: Given = {}
        for number, gate in inputs:
            cases = 0
            for situation, block in blocks.items():
                if number in situation.measured or (number not in self._measurements and _holds(gate, situation)):
                    cases |= block
            given[number] = self._certainly(cases), 0
        return given


def _holds(gate: Gate, situation: _Situation) -> bool:
    return gate.data in situation.moments if gate.op is Op.DURING else situation.closed == (gate.op is Op.CLOSED)
