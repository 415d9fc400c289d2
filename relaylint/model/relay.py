"""The element model that every reader produces. All quantities are primary."""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from types import MappingProxyType

from .assumptions import Assumption
from .exclusions import Exclusion
from .logic import TRUE, Expr, Fixed, ServiceFact, Signal
from .records import NamedTuple
from .regions import Region
from .remedies import Remedy, RemedyTarget
from .settings import Doubt, Parameter, Setting, Source


class ElementKind(StrEnum):
    DISTANCE = "distance"
    SWING = "swing"
    OVERCURRENT = "overcurrent"


class Reach(NamedTuple):
    """How a distance zone is aimed."""

    ohm: float
    angle_deg: float
    """The maximum torque angle, given as for a forward zone."""
    reverse: bool = False
    mho: bool = True
    """A plain or offset circle, rather than a lens or polygon."""
    zone: int | None = None
    """The zone's number, where the export gives one. Zone 1 is meant to underreach."""
    angle_setting: Setting | None = None
    unextended: float = 1.0
    """The share of the reach that is left while no pilot signal or recloser extends the zone. 1 is all of it."""


class Restraint(NamedTuple):
    """Voltage restraint: an overcurrent element's pickup falls in step with the voltage."""

    full_v: float
    """The voltage, from line to line, at and above which the pickup is as set."""
    floor: float = 0.0
    """The share of its setting below which the pickup does not fall."""

    def share(self, line_v: float) -> float:
        return min(max(line_v / self.full_v, self.floor), 1.0)


class Element(NamedTuple):
    """An enabled function that responds to balanced load."""

    key: str
    """Unique in its group and the same from one revision to the next: waivers name it. Such as `Z2MP`."""
    label: str
    """Its name in a sentence, such as `zone 2` or `phase overcurrent 50P1`."""
    kind: ElementKind
    region: Region
    """Its own characteristic, which plots draw. Fault detectors, load areas and torque control are `supervision`."""
    parameters: tuple[Parameter, ...]
    """Its numeric settings, the main reach or pickup first. Every setting that a shape refers to must be here."""
    supervision: Expr = TRUE
    reach: Reach | None = None
    pickup_a: float | None = None
    winding: str = ""
    assumptions: tuple[Assumption, ...] = ()
    breaker: str = ""
    """The breaker through which its current flows, if that one may be open. `BreakerClosed` uses the same name."""
    phase_threshold: str = ""
    """A name shared by the elements that apply one threshold to phases A, B and C. It is empty in all others."""
    restraint: Restraint | None = None
    """Voltage restraint, which `region` already includes. Voltage control is a check in `supervision` or the logic."""
    advice: str = ""
    """What its reader advises if it trips on load, besides a change of settings."""

    def pickup_at(self, line_v: float) -> float | None:
        """The pickup current at a voltage from line to line."""
        return self.pickup_a * self.restraint.share(line_v) if self.restraint and self.pickup_a else self.pickup_a


class PathKind(StrEnum):
    TRIP = "trip"
    PILOT = "pilot"
    SOTF = "switch-on-to-fault"
    """Counts only just after closing. The expression holds any voltage check, but needs no `JustClosed`."""
    OUTPUT = "output"
    """A contact outside the trip logic. It trips only if the facilities table lists it."""
    BLOCKING = "pilot blocking"
    """What holds off pilot tripping, such as a reverse zone."""


class TripPath(NamedTuple):
    """An equation whose result leaves the relay. Paths of a scheme that is off are left out."""

    name: str
    kind: PathKind
    expr: Expr
    setting: Setting | None = None


class Excluded(NamedTuple):
    """An enabled function that balanced load cannot operate, such as a ground zone."""

    label: str
    exclusion: Exclusion
    setting: Setting | None = None

    @property
    def reason(self) -> str:
        return str(self.exclusion)


class Ratio(NamedTuple):
    """An instrument transformer's ratio, N:1, as the export gives it."""

    value: float
    setting: Setting
    primary_a: float | None = None
    """A CT's rated primary current, where the export tells it."""


class Winding(NamedTuple):
    """A current input. A relay with only one calls it "" and takes its voltage from the facilities table."""

    name: str = ""
    ct: Ratio | None = None
    pt: Ratio | None = None
    kv: Parameter | None = None
    """A multi-winding relay's own setting for this winding; its `primary` is in kV."""
    pt_nominal_kv: float | None = None
    """PT ratio × nominal secondary volts, line to line."""


def winding_kv_column(winding: str) -> str:
    """The column of the facilities table that gives a winding's voltage: `winding_src1_kv` for `SRC 1`."""
    return f"winding_{''.join(filter(str.isalnum, winding)).lower()}_kv"


class SwingBlocking(NamedTuple):
    """An impedance-based swing-blocking scheme. Its zones are elements, named here by key."""

    outer: str
    inner: str | None = None
    frees_itself: Setting | None = None
    """The setting, such as an unblocking timer, by which the relay ends a block on its own. It may have none."""
    unblocked: tuple[str, ...] = ()
    """The keys of the distance zones that the scheme is known not to block."""
    timer: Parameter | None = None
    """The least time from the outer zone to the inner one that marks a swing. Its `primary` is in seconds."""


class Pilot(NamedTuple):
    """A communication-aided scheme."""

    scheme: str
    permissive: bool
    """Permissive overreaching or unblocking, as opposed to blocking or underreaching."""
    modified_by: str = ""
    """Echo or weak-infeed logic that is on, or that cannot be ruled out."""
    settings: tuple[Setting, ...] = ()
    """The settings that choose the scheme, and its echo and weak-infeed logic."""


def no_remedies(element: Element, target: RemedyTarget) -> Sequence[Remedy]:
    return ()


class SwingSupervision(NamedTuple):
    """What the relay holds off while it blocks a swing."""

    elements: tuple[str, ...] = ()
    """The elements that swing blocking is known to supervise inside the relay, whatever the logic says."""
    bits: tuple[str, ...] = ()
    """The signals that are true while a swing is blocked."""
    settings: tuple[Setting, ...] = ()
    """The settings that switch the scheme on, and choose what it blocks."""


class Service(NamedTuple):
    """What the settings say about the circuit in service."""

    facts: tuple[ServiceFact, ...] = ()
    open_intervals_s: tuple[float, ...] = ()
    """How long the breaker stays open before its first reclose, for each kind of reclose that is on."""
    series_capacitor: Setting | None = None
    """The setting that shows a series capacitor in front of the relay, if any does."""


class TripOutputs(NamedTuple):
    """The `OUTPUT` paths that trip, where the reader works that out from `Adjustments.trip_outputs`."""

    names: tuple[str, ...]
    is_guess: bool = False
    """True if some outputs may be only alarms. They count against the relay, and earn no credit as protection."""


class ReaderNotes(NamedTuple):
    """What a reader has to tell about a group besides its elements and logic. `show` and the report print it."""

    excluded: tuple[Excluded, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    settings: tuple[Setting, ...] = ()
    """Settings that decide the result and stand in no element, signal or path: enables, directions, scheme choices."""


class SideEquation(NamedTuple):
    """An equation on which no verdict rests, such as the one that initiates breaker failure."""

    expr: Expr
    setting: Setting
    serves_breaker_failure: bool


class WholeLogic(NamedTuple):
    """A group's side equations, with a build of the group that holds every signal which they read."""

    group: "Group"
    side_equations: tuple[SideEquation, ...]


class Group(NamedTuple):
    """One setting group, with its elements and its trip logic."""

    elements: Mapping[str, Element]
    paths: tuple[TripPath, ...]
    signals: Mapping[str, Signal] = MappingProxyType({})
    """The signal behind every name that a `Ref` reaches."""
    windings: Mapping[str, Winding] = MappingProxyType({})
    line_ohm: complex | None = None
    swing: SwingBlocking | None = None
    swing_supervision: SwingSupervision = SwingSupervision()
    pilot: Pilot | None = None
    has_logic: bool = True
    """False where the export has no readable logic, so that every enabled element was taken to trip."""
    tells_schemes: bool = False
    """True if the export says which zones trip only with a pilot signal, although it has no logic."""
    notes: ReaderNotes = ReaderNotes()
    doubts: tuple[Doubt, ...] = ()
    """Problems that always make the group undetermined. One that matters only if a trip needs it is an `Unknown`."""
    remedies: Callable[[Element, RemedyTarget], Sequence[Remedy]] = no_remedies
    service: Service = Service()
    cycle_s: float = 1 / 60
    bit_name: Callable[[str], str] = str
    """Turns a key of `signals` into the bit's name in the export. They differ where several signals share a name."""
    trip_outputs: TripOutputs | None = None
    unseen_scheme: Callable[[], str] = str
    """Gives the name of a pilot or acceleration scheme that is on, if the export does not show which zones it uses."""
    comparators: tuple[Setting, ...] = ()
    """The thresholds of comparators that are in use, and whose inputs the export does not show."""
    whole_logic: Callable[[], WholeLogic] | None = None
    """Reads the rest of the logic, in a format whose `paths` and `signals` leave some out."""

    @property
    def guesses_trip_outputs(self) -> bool:
        return self.trip_outputs is not None and self.trip_outputs.is_guess


class Adjustments(NamedTuple):
    """The inputs to `Relay.build` that do not come from the export: `--set`, the configuration and the table."""

    overrides: Mapping[str, str] = MappingProxyType({})
    """New values, by upper-case `Setting.key` or name. A name changes every setting so named, but a key wins."""
    fixed_bits: Mapping[str, Fixed] = MappingProxyType({})
    """The states that the user has declared, by the bit's name or alias in upper case."""
    ct_ratio: float | None = None
    """This, `pt_ratio` and `kv` come from the facilities table. A reader uses them only if the export has none."""
    pt_ratio: float | None = None
    kv: float | None = None
    empty_kv_columns: tuple[str, ...] = ()
    """The table's columns to ask for while `kv` is None."""
    part: str = ""
    """One of `Relay.parts`, or empty for the whole relay."""
    described: bool = True
    """When False, nobody reads `Group.notes`, and a reader may save the work."""
    focus: str = ""
    """The key of the only element that is asked about, if any. A reader may leave out what cannot bear on it."""
    trip_outputs: str = ""
    """The table's `trip_outputs` cell as written. It is not split, because an output's name may hold spaces."""
    other_outputs: str = ""
    """The table's `other_outputs` cell as written: the outputs that do not trip."""
    either_bits: frozenset[str] = frozenset()
    """The upper-case names of the bits that, by the user's word, can be in either state in service."""
    side_kvs: tuple[float, ...] = ()
    """Every voltage that the table gives for the circuit, such as both sides of a transformer."""
    is_side_stated: bool = False
    """Whether the table's `side` is filled in."""
    winding_kvs: Mapping[str, float] = MappingProxyType({})
    """The table's `winding_N_kv` cells, by column. Each replaces the relay's own setting."""

    def winding_kv(self, winding: str) -> float | None:
        return self.winding_kvs.get(winding_kv_column(winding)) if self.winding_kvs else None

    def override(self, name: str, scope: str = "") -> str | None:
        """The text that replaces a setting's own, if any."""
        scoped = self.overrides.get(f"{scope}.{name}".upper()) if scope else None
        return scoped if scoped is not None else self.overrides.get(name.upper())


def no_group_switches(active: Sequence[int], adjustments: Adjustments) -> Mapping[int, Setting]:
    return {}


Move = Callable[[Setting], Setting]
"""Turns a setting of one group into the same setting of another group."""


def no_copies(original: int, later: int) -> Move | None:
    return None


class GroupFacts(NamedTuple):
    """What an export tells about its setting groups as a whole: which can be active, and which are alike."""

    pinned: tuple[int, ...] = ()
    """The only groups that can be active, where the export settles that."""
    pinned_by: str = ""
    """How the export settles it, such as `SS1 is always true`."""
    factory: Callable[[], tuple[int, ...]] = tuple
    """Gives the groups that look like the maker's untouched defaults."""
    selectable: Callable[[Sequence[int], Adjustments], Mapping[int, Setting]] = no_group_switches
    """Gives the groups that the relay can switch to from the given ones, each with the setting that selects it."""
    copy_of: Callable[[int, int], Move | None] = no_copies
    """Takes a group that has been built and a later one. Gives a `Move` if they are certain to behave alike."""


class Relay(NamedTuple):
    """One device's settings. Groups are built on demand, because a suggestion is proven by building them again."""

    path: str
    name: str
    model: str
    format: str
    """The format's name for people, such as `IEC 61850 SCL`."""
    sources: tuple[Source, ...]
    groups: tuple[int, ...]
    """The numbers of its setting groups. If there are none, it is not `protective`, or else `doubts` says why."""
    build: Callable[[int, Adjustments], Group]
    """Builds the group of a number. It never raises on bad values: they become the group's doubts."""
    has_setting: Callable[[str], bool]
    """Whether an upper-case key or name of `Adjustments.overrides` addresses anything."""
    selector: str = ""
    """What the table's `relay` column calls it, in a format that can hold several relays."""
    parts: tuple[str, ...] = ()
    """Function groups with load-responsive functions, which the table may give rows of their own."""
    group_facts: GroupFacts = GroupFacts()
    protective: bool = True
    """False for a device with no load-responsive function at all, such as a meter."""
    transformer: bool = False
    """Whether the model is made for transformers; a hint for `init`, as `station` is."""
    station: str = ""
    doubts: tuple[Doubt, ...] = ()
    can_trip: Callable[[str], bool] = bool
    """Tells whether an upper-case name is of a kind of output that gives a `TripPath` when it is in use."""
    firmware: str = ""
    as_model: Callable[[str], "Relay"] | None = None
    """For an export that does not name its model: gives the relay under the `model` of its row in the table."""
    from_event: bool = False
    """Whether the settings come from the record of an event, and so may have changed since."""

    def with_copy_test(self, copy_of: Callable[[int, int], Move | None]) -> "Relay":
        """The relay with another test of whether one group is a copy of another."""
        return self._replace(group_facts=self.group_facts._replace(copy_of=copy_of))
