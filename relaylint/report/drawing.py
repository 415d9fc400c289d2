"""What every plot is made of, and how its labels keep clear of each other."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.results import Assessment

_COLOURS = 8
WIDTH, HEIGHT = 400, 400
"""Of the area inside the axes, in SVG units. Points are complex numbers, with y downwards."""
_LETTER_WIDTH, _LINE_HEIGHT = 7.6, 14


class Trace(NamedTuple):
    style: str
    """CSS classes. Each differs by more than its colour."""
    path: str
    legend: str
    tag: str = ""


class Tag(NamedTuple):
    text: str
    x: int
    y: int
    style: str


class Tick(NamedTuple):
    at: int
    text: str
    """Empty for a line of the minor grid."""


class Plot(NamedTuple):
    title: str
    x_title: str
    y_title: str
    x_ticks: Sequence[Tick]
    y_ticks: Sequence[Tick]
    traces: Sequence[Trace]
    tags: Sequence[Tag]


def path_of(points: Iterable[complex], closed: bool = False) -> str:
    """Without the points that lie on a straight stretch, which are most of a polygon's sweep."""
    kept: list[complex] = []
    for point in points:
        if len(kept) > 1:
            before, step = kept[-1] - kept[-2], point - kept[-1]
            turn = step * before.conjugate()
            if turn.real >= 0 and abs(turn.imag) <= 0.002 * abs(turn):
                kept.pop()
        kept.append(point)
    pairs = " ".join(f"{round(point.real, 1):g} {round(point.imag, 1):g}" for point in kept)
    return f"M{pairs}{'Z' * closed}" if kept else ""


def tag_of(key: str, number: int) -> str:
    """An element's own name where that is short, else its number in the legend."""
    return key if len(key) <= 10 else f"({number + 1})"


def colour_of(group: GroupResult, result: ElementResult) -> str:
    """An element has one colour in all plots of its group, and shares it only where there are more than eight."""
    drawn = [one.element.key for one in group.elements if one.trips]
    return f"c{drawn.index(result.element.key) % _COLOURS}"


def is_at_fault(relay: Assessment, group: GroupResult, result: ElementResult) -> bool:
    """It trips on load, or a violation of another kind names it."""
    named = (one for one in relay.findings if one.element == result.element.key and group.numbers[0] in one.groups)
    return result.violates or any(one.is_violation or one.leniency.waiver for one in named)


def marker(at: complex, size: float = 5.5) -> str:
    return path_of([at + size, at + size * 1j, at - size, at - size * 1j], closed=True)


class Canvas:
    """Collects traces, and gives each one's tag the first of its places that is free."""

    def __init__(self) -> None:
        self.traces: list[Trace] = []
        self.tags: list[Tag] = []
        self._taken: list[tuple[complex, complex]] = []

    def keep_clear(self, at: complex) -> None:
        self._taken.append((at, complex(9, 9)))

    def add(self, trace: Trace, places: Iterable[complex] = ()) -> None:
        self.traces.append(trace)
        half = complex(len(trace.tag) * _LETTER_WIDTH / 2 + 2, _LINE_HEIGHT / 2 + 1)
        for place in places if trace.tag else ():
            if self._is_free(place, half):
                self._taken.append((place, half))
                self.tags.append(Tag(trace.tag, round(place.real), round(place.imag), trace.style))
                return

    def _is_free(self, at: complex, half: complex) -> bool:
        if not (half.real <= at.real <= WIDTH - half.real and half.imag <= at.imag <= HEIGHT - half.imag):
            return False
        return all(
            abs(at.real - other.real) >= half.real + size.real or abs(at.imag - other.imag) >= half.imag + size.imag
            for other, size in self._taken
        )
