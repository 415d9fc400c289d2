"""What a standard adds to the evidence, in forms that an output can present without knowing the standard."""

from typing import NamedTuple

from .regions import Region


class Working(NamedTuple):
    """A calculation with its numbers put in."""

    title: str
    """In lower case, such as `through-faults`."""
    steps: tuple[str, ...]


class NamedCurrent(NamedTuple):
    key: str
    """Its key in the JSON, such as `capability_a`."""
    label: str
    """Its name in a sentence, such as `circuit's capability`."""
    amperes: float


class LimitCurve(NamedTuple):
    """A curve for the time-current plot, under which the relay's own curves must stay."""

    legend: str
    tag: str
    """The short label that stands beside it in the plot."""
    kv: float
    """The voltage at which its currents flow."""
    points: tuple[tuple[float, float], ...]
    """As (amperes, seconds). The curve is straight between them on log-log axes."""


class AllowedArea(NamedTuple):
    """An area of the R-X diagram, inside which the zones must stay."""

    name: str
    """Such as `unstable swing region`."""
    parts: tuple[Region, ...]
    """The area is their union."""


class Exhibits(NamedTuple):
    """A standard's own evidence for a relay, or for one of its setting groups."""

    outcome: str = ""
    """How a group fares, where a load limit does not tell it."""
    remarks: tuple[str, ...] = ()
    """Clauses in lower case."""
    currents: tuple[NamedCurrent, ...] = ()
    workings: tuple[Working, ...] = ()
    curves: tuple[LimitCurve, ...] = ()
    area: AllowedArea | None = None

    def current_a(self, key: str) -> float | None:
        return next((current.amperes for current in self.currents if current.key == key), None)
