"""The records that go into the engine (`Conditions`) and come out of it (`Trip`, `PossibleTrip`, `Outcome`)."""

from enum import IntEnum

from relaylint.model.curves import Curve
from relaylint.model.logic import Check
from relaylint.model.records import NamedTuple
from relaylint.model.relay import TripPath
from relaylint.model.settings import Doubt

from .geometry import Intervals
from .processor import Witness


class Conditions(NamedTuple):
    """The load under which a group is evaluated."""

    voltage_pu: float
    angles_deg: tuple[float, ...]
    """The load angles. Each is tried in each of `directions`, which makes one flow."""
    exempt_delay_s: float
    """A trip that takes this long is exempt. Even so, a load that causes one cannot be the steady, earlier load."""
    check_pu: float | None = None
    """If given, the voltage checks see this voltage instead of `voltage_pu`."""
    spare_deg: float = 0.0
    """Load counts as inside a load area only if its angle is this far inside the area's edge."""
    certain: bool = False
    """Gives only the trips that rest on no doubt: not on logic that could not be read, nor on an open disconnect."""
    isolated: bool = False
    """Takes every signal from another relay as clear."""
    timed_at_ka_kv: float | None = None
    """If given, inverse-time elements take their time at this current × voltage. Otherwise they take none."""
    directions: tuple[bool, ...] = (False, True)
    """The directions of load to try: False is forward, and True is reverse."""


class Flow(NamedTuple):
    """Load in one direction, at one angle."""

    angle_deg: float
    """The angle of the impedance that the relay sees. Reverse load at 30° has 210°."""
    reverse: bool
    voltage_pu: float


class History(IntEnum):
    """What goes before the load that trips, plainest first."""

    NO_LOAD = 0
    LIGHTER_LOAD = 1
    CLOSING = 2
    RECLOSING = 3


class InverseTime(NamedTuple):
    """An inverse-time curve that a trip has to wait for."""

    element: str
    """The key of the element whose pickup the curve is reckoned from. Empty if the curve times something else."""
    curve: Curve


class Arming(NamedTuple):
    """The state of a free bit on which a trip rests."""

    text: str
    """Such as `PLT02 is set`."""
    bit: str
    """The name by which a user can declare it; empty if there is none."""
    state: bool


class Trip(NamedTuple):
    """One way in which load makes an element drive a path."""

    element: str
    path: TripPath
    flow: Flow
    currents: Intervals
    """In the amperes of the element's own winding."""
    history: History
    delay_s: float
    """The time from the step in load. The times of `curves` add to it, unless the conditions had them timed."""
    curves: tuple[InverseTime, ...]
    joined_to: frozenset[str]
    """For an overcurrent element: the others that the logic joins to it by AND."""
    arming: tuple[Arming, ...]
    """The states of free bits that the trip needs, at the lowest of its currents."""
    approximation: str
    """What was simplified, against the relay, if the path's logic is too tangled for an exact answer."""
    witness: Witness
    """An example of the trip, from which `trace` finds its route."""

    @property
    def lowest_a(self) -> float:
        return self.currents[0][0]

    @property
    def on_closing(self) -> bool:
        return self.history >= History.CLOSING


class PossibleTrip(NamedTuple):
    """Something that could not be judged may drive a path."""

    doubt: Doubt
    flow: Flow
    lowest_a: float
    """In amperes at the load's reference voltage."""
    delay_s: float
    element: str = ""
    """The key of the element that trips, where the doubt is only about the state that arms it."""


class Outcome(NamedTuple):
    """What load does to some paths."""

    trips: tuple[Trip, ...]
    possible: tuple[PossibleTrip, ...]
    true_without_load: tuple[TripPath, ...]
    """Paths that a voltage or undercurrent element drives by itself."""
    elements: frozenset[str]
    """The keys of the elements that the paths read, leaving out terms that are always false."""
    checks: tuple[Check, ...]
    """The checks that the paths read, in the same sense."""
    approximations: tuple[str, ...]
