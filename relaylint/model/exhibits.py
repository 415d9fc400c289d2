"""What a standard adds to the evidence, in forms that an output can present without knowing the standard."""

from enum import StrEnum

from .records import NamedTuple
from .regions import Region
from .ruleset import Margin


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


class AreaPart(NamedTuple):
    tag: str
    """The short label that stands in it, such as `lens`."""
    region: Region
    label_ohm: complex


class MarkedPoint(NamedTuple):
    tag: str
    legend: str
    ohm: complex


class AllowedArea(NamedTuple):
    """An area of the R-X diagram, inside which the zones must stay."""

    name: str
    """Such as `unstable swing region`."""
    parts: tuple[AreaPart, ...]
    """The area is their union."""
    landmarks: tuple[MarkedPoint, ...] = ()
    """The points from which the area is constructed, such as the two sources. A line joins them by way of the relay."""
    deciding: MarkedPoint | None = None
    """The point of a zone that has the least margin."""


class RuleMargin(NamedTuple):
    """How a relay fares under a rule whose findings carry no margin."""

    rule: str
    subject: str
    """What is compared, such as `through-fault withstand`."""
    margin: Margin


class Compliance(StrEnum):
    """The report's answer for one standard, worst first. The values stand in the HTML."""

    NO = "no"
    NOT_SHOWN = "not-shown"
    NONE_JUDGED = "none-judged"
    YES = "yes"


class UnmetDuty(NamedTuple):
    """Something that a standard asks of a relay's owner, and that the relay's verdict does not cover."""

    words: str
    """What the relay has, such as `a rating above its capability under R3`."""
    best_answer: Compliance
    """The report's answer can be no better than this."""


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
    margins: tuple[RuleMargin, ...] = ()
    unmet_duties: tuple[UnmetDuty, ...] = ()

    def current_a(self, key: str) -> float | None:
        return next((current.amperes for current in self.currents if current.key == key), None)
