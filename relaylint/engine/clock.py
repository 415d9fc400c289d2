"""The time in a run of the logic, and the timers that are running. Time jumps from one timer's end to the next."""

from relaylint.model.records import NamedTuple

from .decision_diagrams import Mask

TICKS_PER_S = 120_000
"""Makes whole numbers of milliseconds, and of eighths of a cycle at 50 and 60 Hz."""


def to_ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_S)


class Delays(NamedTuple):
    """The delays of one timer, in ticks. Its two pickup delays differ only if it has an inverse-time curve."""

    shortest: int
    """After this, the output may be true."""
    longest: int
    """After this, the output must be true."""
    dropout: int


class Clock:
    def __init__(self, may: int) -> None:
        """`may` is the half of a gate's value that says where it may be true."""
        self.ticks = 0
        self._may = may
        self._running: dict[int, dict[int, Mask]] = {}
        """For each timer: the times at which it ends, each with the cases in which it ends then."""
        self._due: dict[int, int] = {}
        """For each time: the timers that end then, as one bit for each gate's number."""

    def take_due_timers(self) -> int:
        return self._due.pop(self.ticks, 0)

    def advance(self, end: int | None) -> bool:
        """Goes to the next time at which a timer ends. If there is none before `end`, goes there and returns False."""
        next_ticks = min(self._due, default=None)
        if next_ticks is not None and (end is None or next_ticks < end):
            self.ticks = next_ticks
            return True
        if end is not None:
            self.ticks = end
        return False

    def timer_output(self, timer: int, delays: Delays, driven: Mask, output: Mask) -> Mask:
        """A timer's output takes the state of its input, `driven`, once the two have differed for the whole delay."""
        rising = driven & ~output
        falling = output & ~driven
        differing = rising | falling
        running: dict[int, Mask] = {}
        for due, cases in self._running.get(timer, {}).items():
            if still_running := cases & differing:
                running[due] = still_running
                rising = rising & ~still_running
                falling = falling & ~still_running
        self._running[timer] = running
        self._start(timer, delays.shortest, rising & self._may)
        self._start(timer, delays.longest, rising & ~self._may)
        self._start(timer, delays.dropout, falling)
        ending = running.pop(self.ticks, 0)
        if not ending:
            return output
        return (output & ~ending) | (driven & ending)

    def _start(self, timer: int, delay: int, cases: Mask) -> None:
        if not cases:
            return
        due = self.ticks + delay
        running = self._running[timer]
        running[due] = running.get(due, 0) | cases
        if delay:
            self._due[due] = self._due.get(due, 0) | 1 << timer
