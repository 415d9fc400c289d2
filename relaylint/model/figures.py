"""The figures behind a verdict: each element's limit, its way to the trip, and what else the result rests on."""

import math

from .assumptions import Assumption
from .curves import Curve
from .exclusions import Exclusion
from .exhibits import Exhibits
from .power import mva_of, phase_volts
from .records import NamedTuple
from .regions import Region
from .relay import Element, Excluded, PathKind, Winding
from .ruleset import Demand, Margin, Requirement
from .settings import Setting
from .words import amperes


class Label(NamedTuple):
    """A line of the export that a finding points at, and what it contributes."""

    setting: Setting
    note: str


class Limit(NamedTuple):
    """The lowest current at which something operates, at one load angle, in its own winding's amperes."""

    amperes: float
    angle_deg: float
    reverse: bool
    kv: float
    voltage_pu: float
    demand: Demand | None

    @property
    def required_a(self) -> float | None:
        return self.demand.amperes if self.demand else None

    @property
    def mva(self) -> float:
        """At nominal voltage."""
        return mva_of(self.amperes, self.kv)

    @property
    def volts(self) -> float:
        """The test voltage, from line to neutral."""
        return phase_volts(self.kv, self.voltage_pu)

    @property
    def ohm(self) -> float:
        return self.volts / self.amperes if self.amperes else math.inf

    @property
    def margin(self) -> Margin | None:
        return Margin(self.amperes, self.demand.amperes) if self.demand else None

    @property
    def margin_pct(self) -> float | None:
        return 100 * (self.amperes / self.demand.amperes - 1) if self.demand else None

    @property
    def supported_a(self) -> float | None:
        """The highest rating, or other basis of the requirement, that this limit supports."""
        return self.amperes / self.demand.factor if self.demand else None

    def falls_short(self, factor: float = 1.0) -> bool:
        """Operating at the required current fails too, so equality is taken generously."""
        return self.demand is not None and self.amperes <= self.demand.amperes * factor * (1 + 1e-6)


class Route(NamedTuple):
    """How an element reaches one trip path."""

    path: str
    kind: PathKind
    equations: tuple[Setting, ...]
    """From the path's own down to the element."""
    delay_s: float
    curve: Curve | None
    description: str
    """Such as `trips through Z2PT after 20 cycles`."""


class ElementResult(NamedTuple):
    element: Element
    trips: bool
    """Whether load can trip through it. If not, `reason` says why, and `limit` is where it merely picks up."""
    limit: Limit | None
    """In the direction with the least margin; None if no load at the test angles operates it."""
    routes: tuple[Route, ...] = ()
    reason: str = ""
    crossed: Setting | None = None
    """The setting whose edge gives the limit: the element's own, or one of its supervision."""
    steps: tuple[str, ...] = ()
    """How the limit follows from the settings, with the numbers put in."""
    violates: bool = False
    may_trip: bool = False
    """It does not trip for certain, but what could not be read may let it."""
    exclusions: tuple[Exclusion, ...] = ()
    """The exclusions that `reason` tells of. A standard cites its clause by their kinds."""
    is_excluded: bool = False
    """The standard does not judge it, although it may well trip."""
    own_margin: Margin | None = None
    """Under a standard that compares something other than a load limit."""

    @property
    def margin(self) -> Margin | None:
        if self.trips and self.limit:
            return self.limit.margin
        return self.own_margin

    @property
    def standing_verb(self) -> str:
        """For an element that is not known to trip."""
        if self.is_excluded:
            return "is excluded"
        return "may trip" if self.may_trip else "does not trip"

    @property
    def standing(self) -> str:
        return f"{self.standing_verb}: {self.reason}"


class Ground(NamedTuple):
    """Something that a result rests on, with the settings that show it."""

    text: str
    settings: tuple[Setting, ...]


class GroupResult(NamedTuple):
    """One setting group, or several whose deciding settings are the same."""

    numbers: tuple[int, ...]
    limit: Limit | None
    elements: tuple[ElementResult, ...]
    excluded: tuple[Excluded, ...]
    assumptions: tuple[Assumption, ...]
    windings: tuple[Winding, ...]
    requirements: tuple[tuple[str, Requirement], ...]
    """By winding name."""
    load_areas: tuple[tuple[str, Region], ...]
    """Load encroachment that supervises an element, by winding name."""
    blinders: tuple[tuple[str, Region], ...]
    """What separate blinders let through, by winding name."""
    line_ohm: complex | None
    paths: tuple[Label, ...]
    """The trip equations and outputs, each with its kind."""
    settings: tuple[Setting, ...]
    """Every setting that the result depends on."""
    exhibits: Exhibits = Exhibits()
    grounds: tuple[Ground, ...] = ()
    permission: Region | None = None
    """Under a pilot credit: where the remote end's zones see the load too."""
    outer_swing_zone: str = ""
    """Its key among the elements."""
    inner_swing_zone: str = ""


class Withstand(NamedTuple):
    """A transformer's mechanical limit against its fastest protection. Currents are at `kv`."""

    kv: float
    greatest_fault_a: float
    curve: tuple[tuple[float, float], ...]
    """The mechanical limit, as (amperes, seconds) at its two ends; it is straight on log-log axes."""
    steps: tuple[str, ...]
    margin: Margin | None = None
    """The time allowed against the time taken, at the fault that leaves the least room."""


class Capability(NamedTuple):
    """What a circuit can carry: the lowest load limit of all its relays, over the standard's factor."""

    amperes: float
    """At the voltage of the assessed relay's row."""
    factor: float
    relay: str
    """The id of the relay that sets it."""
    element: str
    """The label of the element that sets it."""
    is_upper_bound: bool
    """Some relay of the circuit could not be read whole, and may trip lower."""

    @property
    def described(self) -> str:
        text = f"{amperes(self.amperes)}: the limit of {self.element} of {self.relay}, over {self.factor:g}"
        return f"at most {text}; a relay of the circuit could not be read whole" if self.is_upper_bound else text

    @property
    def known_a(self) -> float | None:
        return None if self.is_upper_bound else self.amperes
