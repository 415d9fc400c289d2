"""Lays the histories that can lead up to a load side by side, so that one run of the logic covers them all.

A case is one story, one flow and one cell of current. A story is one sequence of events, of one kind of `History`. It
has a block of bits in every mask, which is laid out as `current_axis` describes. With one flow and three cells, a
pickup in the top cell, and the two stories of logic that remembers nothing:

    story               closing     no load
    cell                2 1 0       2 1 0
    the pickup          1 0 0       1 0 0
    just closed         1 1 1       0 0 0
    both                1 0 0       0 0 0

All stories pass through the same four phases together:

    kind            for ever            until all is still    up to the closing                       from then on
    no load         no load             no load               no load                                 the case's load
    lighter load    no load, or open    the earlier load      the earlier load                        the case's load
    a short stay    no load, or open    the same              the earlier load, for a while           the case's load
    closing         open                open                  open, then the close command            the case's load
    reclosing       no load             the earlier load      a fault, the open interval, the command the case's load

A short stay counts as a lighter load or, if it begins with the breaker open, as a closing. During the fault, each
measurement and ground bit that the logic can remember is a free bit. `durations` gives the lengths of stays and faults.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product

from relaylint.model.logic import Moment
from relaylint.model.records import NamedTuple

from .clock import to_ticks
from .current_axis import BitLayout, lowest_bit
from .decision_diagrams import Mask, mapped
from .durations import Durations
from .gates import Gate, Op
from .plan import Memory
from .processor import Given
from .trips import History

# A fault is cleared in about 3 cycles, and relays hold their trip for about 12.
_CLEARING_CYCLES = 3
_TRIP_CYCLES = 12
_USUAL_OPEN_CYCLES = 20
_COMMAND_CYCLES = 3
_SHORTEST_OPEN_TICKS = 2
_NO_CURRENT = 1
"""The bit of a mask that stands for no current in the first flow."""


class Measurement(NamedTuple):
    """Where load is inside an element's own region, or inside a check. The masks are those of the current axis."""

    gate: int
    at_test: int
    at_nominal: int
    """Unless earlier loads are tried, only its bits for no load are filled in."""
    when_dead: bool

    @property
    def holds_without_load(self) -> bool:
        return bool(self.at_nominal & _NO_CURRENT)


class _Situation(NamedTuple):
    """What the relay sees during one phase of a story."""

    inside: frozenset[int]
    """The pickups and checks whose regions are entered."""
    closed: bool = True
    moments: tuple[Moment, ...] = ()
    faulted: bool = False


class _Story(NamedTuple):
    history: History
    start: _Situation
    earlier: _Situation
    lowest_cell: int = 0
    """The cell of the earlier load. The load that trips is no lower."""
    events: tuple[tuple[int, _Situation], ...] = ()
    """The situations that follow, earliest first, each with the ticks by which it begins before the closing."""
    is_short_stay: bool = False
    """It cuts short the earlier load of the last story before it that is no short stay."""


def _short_stays(
    history: History, start: _Situation, load: _Situation, cell: int, stays: Sequence[int]
) -> Iterator[_Story]:
    for ticks in stays:
        yield _Story(history, start, start, cell, events=((ticks, load),), is_short_stay=True)


class _Storyteller:
    """Lists the stories that logic with a given memory can tell apart."""

    def __init__(self, layout: BitLayout, measurements: Sequence[Measurement], memory: Memory, cycle_s: float) -> None:
        self._layout = layout
        self._measurements = measurements
        self._memory = memory
        self._cycle_s = cycle_s
        self._unloaded = _Situation(frozenset(found.gate for found in measurements if found.holds_without_load))
        self._dead = _Situation(frozenset(found.gate for found in measurements if found.when_dead), closed=False)

    def stories(self, open_intervals_s: Sequence[float], durations: Durations) -> Iterator[_Story]:
        yield _Story(History.NO_LOAD, self._unloaded, self._unloaded)
        if not self._memory.anything:
            yield _Story(History.CLOSING, self._unloaded, self._unloaded)
            return
        loads = self._earlier_loads()
        yield from self._lighter_loads(loads, durations.of_earlier_load)
        yield from self._closings()
        shortest_fault = self._ticks(_CLEARING_CYCLES)
        faults = sorted({max(ticks, shortest_fault) for ticks in (0, *durations.of_fault)})
        for open_ticks, fault_ticks in product(self._open_intervals(open_intervals_s), faults):
            for load, cell in loads.items():
                events = self._reclose(load, fault_ticks, open_ticks)
                yield _Story(History.RECLOSING, self._unloaded, load, cell, events)

    def _earlier_loads(self) -> dict[_Situation, int]:
        """Each set of regions that a load can be inside, at nominal or the test voltage, with its lowest cell."""
        if not self._memory.load:
            return {self._unloaded: 0}
        layout = self._layout
        at_nominal = [(found.gate, found.at_nominal) for found in self._measurements]
        at_test = [(found.gate, found.at_test) for found in self._measurements]
        lowest_cells: dict[frozenset[int], int] = {}
        for cell in range(layout.cells):
            bits_of_cell = range(cell, layout.size, layout.cells)
            for masks, bit in product((at_nominal, at_test), bits_of_cell):
                inside = frozenset([gate for gate, mask in masks if mask >> bit & 1])
                lowest_cells.setdefault(inside, cell)
        return {_Situation(inside): cell for inside, cell in lowest_cells.items()}

    def _lighter_loads(self, loads: dict[_Situation, int], stays: Sequence[int]) -> Iterator[_Story]:
        for load, cell in loads.items():
            if load != self._unloaded:
                yield _Story(History.LIGHTER_LOAD, self._unloaded, load, cell)
                yield from _short_stays(History.LIGHTER_LOAD, self._unloaded, load, cell, stays)
            if self._memory.for_ever or stays:  # The logic may still hold what it saw while the line was dead.
                yield _Story(History.LIGHTER_LOAD, self._dead, load, cell)
                yield from _short_stays(History.CLOSING, self._dead, load, cell, stays)

    def _closings(self) -> Iterator[_Story]:
        """A breaker closes on command onto a dead line, or onto one that the other end has energised."""
        energised = self._unloaded._replace(closed=False)
        for waiting in dict.fromkeys((self._dead, energised)):
            commanded = waiting._replace(moments=(Moment.CLOSE_COMMAND,))
            yield _Story(History.CLOSING, waiting, waiting, events=((self._ticks(_COMMAND_CYCLES), commanded),))
            # The command stands until the breaker closes, which can wait for a synchronism check.
            if self._memory.length_of_command:
                yield _Story(History.CLOSING, waiting, commanded)

    def _open_intervals(self, open_intervals_s: Sequence[float]) -> list[int]:
        intervals = [to_ticks(seconds) for seconds in open_intervals_s] or [self._ticks(_USUAL_OPEN_CYCLES)]
        return list(dict.fromkeys(max(ticks, _SHORTEST_OPEN_TICKS) for ticks in intervals))

    def _reclose(self, load: _Situation, fault_ticks: int, open_ticks: int) -> tuple[tuple[int, _Situation], ...]:
        faulted = _Situation(load.inside, faulted=True)
        tripping = _Situation(load.inside, moments=(Moment.TRIP,), faulted=True)
        cleared = _Situation(self._unloaded.inside, moments=(Moment.TRIP,))
        pole_open = _Situation(self._dead.inside, closed=False, moments=(Moment.POLE_OPEN,))
        commanded = _Situation(self._dead.inside, closed=False, moments=(Moment.POLE_OPEN, Moment.CLOSE_COMMAND))
        cleared_ticks = open_ticks + self._ticks(_TRIP_CYCLES - _CLEARING_CYCLES)
        return (
            (cleared_ticks + fault_ticks, faulted),
            (cleared_ticks + self._ticks(_CLEARING_CYCLES), tripping),
            (cleared_ticks, cleared),
            (open_ticks, pole_open),
            (min(self._ticks(_COMMAND_CYCLES), open_ticks // 2), commanded),
        )

    def _ticks(self, cycles: float) -> int:
        return to_ticks(cycles * self._cycle_s)


class Histories:
    """The stories of one run: masks of their cases, and the values that they give the input gates in each phase."""

    def __init__(
        self,
        layout: BitLayout,
        measurements: Sequence[Measurement],
        memory: Memory,
        open_intervals_s: Sequence[float],
        cycle_s: float,
        durations: Durations,
    ) -> None:
        self._layout = layout
        self._measurements = {measurement.gate: measurement for measurement in measurements}
        self._stories = list(_Storyteller(layout, measurements, memory, cycle_s).stories(open_intervals_s, durations))
        self._blocks = [layout.all << index * layout.size for index in range(len(self._stories))]
        self._short_stays = self._find_short_stays()
        self.cases = layout.size * len(self._stories)
        self._every_case = (1 << self.cases) - 1
        self._first_of_each_block = self._every_case // layout.all
        self.no_load = self.in_every_story(layout.no_load)
        self.loaded = 0
        """The cases that have some load, and no less than the earlier load of their story."""
        self.of_kind: dict[History, int] = {}
        for story, block in zip(self._stories, self._blocks, strict=True):
            self.of_kind[story.history] = self.of_kind.get(story.history, 0) | block
            self.loaded |= layout.from_cell(story.lowest_cell) * lowest_bit(block)
        self.loaded &= ~self.no_load
        self.closing = self.of_kind[History.CLOSING] | self.of_kind.get(History.RECLOSING, 0)

    def in_any_story(self, cases: int) -> int:
        """The mask of the current axis that holds whatever any story holds."""
        found = 0
        while cases:
            found |= cases
            cases >>= self._layout.size
        return found & self._layout.all

    def in_every_story(self, axis_mask: int) -> int:
        return axis_mask * self._first_of_each_block

    def with_short_stays(self, cases: Mask) -> Mask:
        """The cases, together with the same cases in each story that cuts their earlier load short."""
        if not self._short_stays:
            return cases
        return mapped(cases, self._with_short_stays)

    def _with_short_stays(self, cases: int) -> int:
        for block, copies in self._short_stays.items():
            cases |= (cases & block) * copies
        return cases

    def _find_short_stays(self) -> dict[int, int]:
        """For the block of each story that has short stays: the factor that copies it into their blocks."""
        factors: dict[int, int] = {}
        whole_index = 0
        for index, story in enumerate(self._stories):
            if not story.is_short_stay:
                whole_index = index
                continue
            block = self._blocks[whole_index]
            factors[block] = factors.get(block, 0) | 1 << (index - whole_index) * self._layout.size
        return factors

    def at_start(self, inputs: Sequence[tuple[int, Gate]]) -> Given:
        return self._given(inputs, [story.start for story in self._stories])

    def before_load(
        self, inputs: Sequence[tuple[int, Gate]], in_fault: Mapping[int, Mask]
    ) -> Iterator[tuple[Given, int | None]]:
        """The earlier load, which lasts until all is still. Then each phase up to the closing, with its ticks.

        `in_fault` gives the value during a fault of each input that the fault can change.
        """
        situations = [story.earlier for story in self._stories]
        yield self._given(inputs, situations), None
        changes_at: dict[int, dict[int, _Situation]] = {0: {}}
        for index, story in enumerate(self._stories):
            for ticks, situation in story.events:
                changes_at.setdefault(ticks, {})[index] = situation
        for ticks, next_ticks in pairwise(sorted(changes_at, reverse=True)):
            for index, situation in changes_at[ticks].items():
                situations[index] = situation
            given = self._given(inputs, situations)
            yield given | self._during_faults(given, situations, in_fault), ticks - next_ticks

    def _during_faults(self, given: Given, situations: Sequence[_Situation], in_fault: Mapping[int, Mask]) -> Given:
        """The inputs that a fault changes. What only the fault picks up is no cause of a trip on load."""
        if not in_fault:
            return {}
        blocks = [block for situation, block in zip(situations, self._blocks, strict=True) if situation.faulted]
        faulted = self._certainly(sum(blocks))
        changed: Given = {}
        for number, value in in_fault.items():
            under_load, counts_as_cause = given[number]
            changed[number] = (under_load & ~faulted) | (value & faulted), counts_as_cause
        return changed

    def under_load(self, inputs: Sequence[tuple[int, Gate]]) -> Given:
        given: Given = {}
        for number, gate in inputs:
            if number in self._measurements:
                inside = self._measurements[number].at_test
                # A measurement counts as a cause where current has changed it.
                changed = self._layout.all & ~inside if inside & _NO_CURRENT else inside
                given[number] = self._certainly(self.in_every_story(inside)), self.in_every_story(changed)
            elif gate.op is Op.JUST_CLOSED:
                # It may be true, but need not be: the window may last as long as a trip takes, or may end at once.
                given[number] = self.closing, 0
            elif gate.op is Op.CLOSED:
                given[number] = self._certainly(self._every_case), 0
            else:
                given[number] = 0, 0
        return given

    def _certainly(self, cases: int) -> int:
        """The value of a gate that both may be and must be true in these cases."""
        return cases | cases << self.cases

    def _given(self, inputs: Sequence[tuple[int, Gate]], situations: Sequence[_Situation]) -> Given:
        """The values of the inputs while each story is in its situation."""
        inside = dict.fromkeys(self._measurements, 0)
        during: dict[Moment, int] = {}
        closed = 0
        for situation, block in zip(situations, self._blocks, strict=True):
            for number in situation.inside:
                inside[number] |= block
            for moment in situation.moments:
                during[moment] = during.get(moment, 0) | block
            if situation.closed:
                closed |= block
        # The window after closing is armed for as long as the breaker is open.
        of_status = {Op.CLOSED: closed, Op.JUST_CLOSED: self._every_case & ~closed, Op.FAULT: 0}
        given: Given = {}
        for number, gate in inputs:
            if number in inside:
                cases = inside[number]
            elif gate.op is Op.DURING:
                cases = during.get(gate.data, 0)
            else:
                cases = of_status[gate.op]
            given[number] = self._certainly(cases), (cases if gate.op is Op.PICKUP else 0)
        return given
