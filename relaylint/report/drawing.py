"""What every plot is made of, and how its labels keep clear of each other.

A place in a plot is a complex number in SVG units, with y downwards.
"""

from collections.abc import Iterable, Sequence

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple

WIDTH, HEIGHT = 300, 300
"""The area inside the axes. At this size, labels print at 9 pt when two plots stand side by side."""
LETTER_WIDTH, LINE_HEIGHT = 8.6, 16
LINE_KEY, AREA_KEY, POINT_KEY = "M0 6H30", "M1 1H29V11H1Z", "M10 6 15 1 20 6 15 11Z"
"""The samples that stand in a legend."""
_COLOURS = 8
_LONGEST_TAG = 10


class Trace(NamedTuple):
    style: str
    """CSS classes. Each differs by more than its colour."""
    path: str
    legend: str = ""
    tag: str = ""
    key: str = LINE_KEY


class Tag(NamedTuple):
    text: str
    x: int
    y: int
    style: str


class Tick(NamedTuple):
    at: int
    text: str
    """Empty for a line of the minor grid."""


class PlotAxis(NamedTuple):
    title: str
    ticks: Sequence[Tick]


class Plot(NamedTuple):
    title: str
    across: PlotAxis
    up: PlotAxis
    traces: Sequence[Trace]
    tags: Sequence[Tag]


def path_of(places: Iterable[complex], closed: bool = False) -> str:
    """An SVG path, without the points that lie on a straight stretch."""
    kept: list[complex] = []
    for place in places:
        if len(kept) > 1:
            turn = (place - kept[-1]) * (kept[-1] - kept[-2]).conjugate()
            if turn.real >= 0 and abs(turn.imag) <= 0.002 * abs(turn):
                kept.pop()
        kept.append(place)
    if not kept:
        return ""
    path = "M" + " ".join(f"{place.real:.1f} {place.imag:.1f}" for place in kept)
    return f"{path}Z" if closed else path


def circle(centre: complex, radius: float) -> str:
    half = f"a{radius:.2f} {radius:.2f} 0 1 0"
    width = 2 * round(radius, 2)
    return f"M{centre.real - radius:.1f} {centre.imag:.1f}{half} {width:.2f} 0{half} {-width:.2f} 0Z"


def diamond(at: complex, size: float = 5) -> str:
    return path_of([at + size, at + size * 1j, at - size, at - size * 1j], closed=True)


def tag_of(key: str, number: int) -> str:
    """An element's own name where that is short, else its number in the legend."""
    return key if len(key) <= _LONGEST_TAG else f"({number + 1})"


def colour_of(group: GroupResult, result: ElementResult) -> str:
    """An element has one colour in all plots of its group, and shares it only where there are more than eight."""
    drawn = [other.element.key for other in group.elements if other.trips]
    return f"c{drawn.index(result.element.key) % _COLOURS}"


class Canvas:
    """Collects traces, and gives each one's tag the first of its places that is free."""

    def __init__(self) -> None:
        self.traces: list[Trace] = []
        self.tags: list[Tag] = []
        self._taken: list[tuple[complex, complex]] = []

    def keep_clear(self, at: complex) -> None:
        self._taken.append((at, complex(6, 6)))

    def add(self, trace: Trace, places: Iterable[complex] = ()) -> None:
        self.traces.append(trace)
        if not trace.tag:
            return
        half_size = complex(len(trace.tag) * LETTER_WIDTH / 2 + 2, LINE_HEIGHT / 2 + 1)
        for place in places:
            if self._is_free(place, half_size):
                self._taken.append((place, half_size))
                self.tags.append(Tag(trace.tag, round(place.real), round(place.imag), trace.style))
                return

    def _is_free(self, at: complex, half: complex) -> bool:
        if not (half.real <= at.real <= WIDTH - half.real and half.imag <= at.imag <= HEIGHT - half.imag):
            return False
        return all(
            abs(at.real - other.real) >= half.real + size.real or abs(at.imag - other.imag) >= half.imag + size.imag
            for other, size in self._taken
        )
