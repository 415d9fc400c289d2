"""The form of a relay family's table. Unless its description says otherwise, a string is the name of a setting.

An `input_name` is a key of `Inputs.currents`. Where it is left out, the first input is meant.
"""

from collections.abc import Mapping
from enum import StrEnum, unique
from functools import partial

from relaylint.model.curves import PowerLaw
from relaylint.model.exclusions import Exclusion
from relaylint.model.logic import Signal
from relaylint.model.records import NamedTuple

from ..kit.values import Range
from .catalogue import Catalogue
from .quantities import Analog


class Enable(NamedTuple):
    """A setting that turns a function on, such as `E51P = 1`. A value in neither `on` nor `off` is invalid."""

    name: str
    on: frozenset[str]
    off: frozenset[str]
    is_list: bool = False
    """The value lists several items, of which one in `on` is enough."""
    if_absent: bool | None = None
    """The function's state on models that lack this enable."""


class RatedRange(NamedTuple):
    """The values that a setting takes on a 5 A relay. Other variants go as far as `lowest` and `highest`."""

    usual: Range
    lowest: float
    highest: float


ohms = partial(Range, "ohm secondary", primary_unit="ohm")
amps = partial(Range, "A secondary", primary_unit="A")
OHMS = RatedRange(ohms(0.05, 64), 0.05, 320)
QUAD_BLINDER = RatedRange(ohms(0.05, 50), 0.05, 750)
SWING_OHMS = RatedRange(ohms(0.05, 70), 0.05, 700)
GENERATOR_OHMS = RatedRange(ohms(0.1, 100, 0.1), 0.05, 500)
INSTANT_AMPS = RatedRange(amps(0.25, 100), 0.01, 170)
INVERSE_AMPS = RatedRange(amps(0.25, 16), 0.01, 24)


class VoltageInput(NamedTuple):
    ratio: str
    nominal: str = ""
    """The nominal voltage: secondary volts from line to line, unless one of the next two fields says otherwise."""
    line_to_neutral: bool = False
    """Ignored where the setting `connection` says DELTA."""
    primary_kv: bool = False
    connection: str = ""
    winding: str = ""
    """The setting that names the current input of the winding that it measures."""


class CurrentInput(NamedTuple):
    ratio: str = ""
    kv: str = ""
    """The winding's voltage, where the relay's inputs may be at different voltages."""
    connection: str = ""
    voltage_input: str = ""
    """A key of `Inputs.voltages`, or the setting that chooses one."""
    members: tuple[str, ...] = ()
    """The other inputs that this one adds up."""


class Breaker(NamedTuple):
    name: str
    a_contacts: tuple[str, ...] = ()
    """The equations that are true while it is closed: one, or one for each pole."""
    b_contact: str = ""
    close: str = ""
    """The equation that closes it."""
    input_name: str = ""
    """The current input whose current passes it."""
    enables: tuple[Enable, ...] = ()
    """The settings that make it one of the circuit's breakers."""
    monitored: tuple[Enable, ...] = ()
    """The settings without which the relay ignores its contacts."""
    poles: str = ""
    """The setting that is 3 where the first contact stands for all poles."""
    assigned: tuple[str, ...] = ()
    """In place of `enables`: the breaker is in use if a contact input is assigned one of these functions."""


class Disconnect(NamedTuple):
    """The word bits of a disconnect. Its two contacts are also the equations that define it."""

    closed: str
    opened: str
    a_contact: str
    b_contact: str
    label: str
    """The setting that holds the engineer's name for it."""


class BreakerFailure(NamedTuple):
    """One way in which a breaker's failure logic is started and trips."""

    initiations: str
    """The equations that start it, as patterns of a catalogue."""
    enables: tuple[Enable, ...]
    delay: str
    detector: str = ""
    """The word bit of the current detector that the failure trip needs."""
    retrip_bits: str = ""
    """Patterns, as in a catalogue."""
    retrip_delay: str = ""


class StubBus(NamedTuple):
    """The equation that is true while the line's own disconnect is open, and so is false in service."""

    equation: str
    enables: tuple[Enable, ...]


class Reclose(NamedTuple):
    """A kind of reclose, and its first open interval."""

    interval: str
    enables: tuple[Enable, ...]
    armed_by: str = ""


class ZoneNames(NamedTuple):
    """A phase distance zone: a mho, or a quadrilateral if it has a blinder."""

    number: int
    enables: tuple[Enable, ...]
    reach: str
    detector: str
    direction: str = ""
    torque: str = ""
    blinder: str = ""

    @property
    def form(self) -> str:
        return "quad" if self.blinder else "mho"


class Distance(NamedTuple):
    zones: tuple[ZoneNames, ...]
    advanced: str = ""
    """The enable without which the fault detectors in `advanced_detectors` sit at their minimum."""
    advanced_detectors: range = range(1, 6)
    tilt: str = ""
    extension: tuple[str, ...] = ()
    """Enables of the zone 1 extension."""
    blocked_by_load: bool = True
    """Whether load encroachment acts without being in the torque control."""


class LoadAreas(NamedTuple):
    enables: tuple[Enable, ...]
    suffix: str = ""
    """Follows ZLF, PLAF, ZLOAD and the other names."""


class SwingZone(NamedTuple):
    right: str
    top: str
    left: str
    bottom: str


class Swing(NamedTuple):
    enables: tuple[Enable, ...]
    outer: SwingZone
    inner: SwingZone
    advanced: str = ""
    """The enable without which left and bottom mirror right and top."""
    detector: str = ""
    latch: str = ""
    always_frees: bool = False
    """The block ends by itself on every model, with no `latch` setting."""
    least_behind: float = SWING_OHMS.lowest
    """The least magnitude of the left and bottom settings."""
    suffix: str = ""
    """What follows OOSBn, OSB and OSBn."""


class SwitchOnToFault(NamedTuple):
    enables: tuple[Enable, ...]
    equation: str
    timers: tuple[str, ...] = ("52AEND", "CLOEND")
    monitor: str = ""
    """An equation that arms it even with the timers off."""
    reset: str = ""
    reset_level: str = ""
    fixed_reset_pu: float | None = None
    """The level on models without `reset_level`."""


class PilotScheme(NamedTuple):
    choices: tuple[str, ...]
    """One setting that names the scheme, or one enable for each scheme."""
    equations: tuple[str, ...]
    """The pilot trip equations. Only the first must be in the export."""
    blocking_bit: str


class StageNames(NamedTuple):
    """A phase overcurrent element. It has inverse time if it has a curve."""

    title: str
    """Such as `50P1`. Bits name the stage by it, and so do findings."""
    pickup: str
    enables: tuple[Enable, ...] = ()
    torque: str = ""
    input_name: str = ""
    quantity: str = ""
    """The setting that selects what it measures, in place of `input_name`."""
    direction: str = ""
    curve: str = ""
    dial: str = ""
    adder: str = ""
    minimum: str = ""
    accepted: RatedRange = INSTANT_AMPS
    phase_to_phase: bool = False
    supervised_key: str = ""
    """Such as `67P1`: the key of the supervised element, where logic also reads the stage unsupervised."""
    restraint_floor: float | None = None
    """Under voltage restraint: the least share of the pickup. It is full at the nominal voltage of its input."""


@unique
class BitKind(StrEnum):
    """How a word bit follows from the settings. The parentheses list what `Bit.names` holds, and a test checks it.

    A `bit`, `stage`, `breaker`, `zone`, `input` or `voltage` must be in the family's table. `a|b` is one of those
    words. A name with `?` may be left out, and those ahead of `...` repeat.
    """

    ANY_OF = "any of these bits is true (bit, ...)"
    NONE_OF = "all of these bits are false (bit, ...)"
    UNLESS_OFF = "`Bit.signal`, but false if one of these settings is N, OFF or 0 (enable, ...)"
    SETTABLE = "the equation of the same name; a free bit if the export lacks it ()"
    OUTPUT = "the equation of the same name, which may be blank ()"
    VARIABLE = "the equation of the same name, which its enable only hides ()"
    TRANSMITTED = "a transmitted bit, which two classes may set ()"
    EQUATION = "an equation, under each name that it has in some layout (setting, ...)"
    ASSIGNED_INPUT = "a contact input to which the setting of the same name gives a function ()"
    GROUP = "a setting group is active (number)"
    POSITION = "a breaker's position, or its a or b contact (breaker, closed|open|a|b)"
    CLOSE = "the command to close a breaker (breaker)"
    DISCONNECT = "the position of the disconnect that this bit shows closed, or one of its contacts (bit)"
    STUB_BUS = "the stub-bus condition, which is false in service (equation)"
    INITIATION = "breaker failure is initiated (equation)"
    MIRRORED = "a Mirrored Bits channel is healthy (channel, digital|analog)"
    DIFFERENTIAL_CHANNEL = "a 411L's channel is active, healthy or required (1|2|3, AC|OK|RQ)"
    DIFFERENTIAL_ROLE = "a 411L's part in the differential scheme (master|outstation|standby|lost)"
    LETTERED_CHANNEL = "a 311L's channel is healthy (X|Y)"
    DELAYED = "a timer's output (bit, pickup, dropout?)"
    VARIABLE_TIMER = "a timer whose delays the enable may hide (bit, pickup, dropout)"
    LATCH = "a latch (set, reset)"
    COUNTER = "a counter has reached its preset (count, reset)"
    FREE_FORM_VARIABLE = "a variable of free-form logic ()"
    FREE_FORM_INPUT = "the input of a free-form timer or counter ()"
    FREE_FORM_LATCH = "a free-form latch ()"
    FREE_FORM_TIMER = "a free-form timer's output (timer)"
    FREE_FORM_SEQUENCER = "a free-form sequencing timer's output (timer)"
    FREE_FORM_COUNTER = "a free-form counter's output (counter)"
    ZONE = "a distance zone of one of these shapes is picked up (zone, mho|quad, mho|quad?)"
    BACKUP_ZONE = "a generator's backup distance zone is picked up (number, input)"
    FIELD_ZONE = "a loss-of-field zone is picked up (number, input)"
    SLIP_ZONE = "the impedance is inside a generator's out-of-step zone (input)"
    GENERATOR_LOAD = "load is in the load-encroachment area of a generator's side (input)"
    STAGE = "a stage is picked up, and its torque control and direction allow it (stage)"
    UNSUPERVISED_STAGE = "a stage's current is above its pickup, whatever its supervision (stage)"
    INVERSE = "an inverse-time stage has timed out (stage)"
    RESET = "an inverse-time stage has reset (stage)"
    ANY_STAGE = "any of these stages, each through the bit after it (stage, bit, ...)"
    DIRECTED = "a bit, in the direction that a setting gives (bit, direction)"
    DIRECTION = "the phase directional element (F|R, input, angle)"
    LOAD_AREA = "load is in a load-encroachment area (F|R)"
    SWING = "a swing zone, or what the scheme does (outer|inner|blocks|trips)"
    SOTF_WINDOW = "switch-on-to-fault is armed ()"
    PILOT = "while a pilot scheme is on, this bit or else the pilot equation (bit?)"
    OVERVOLTAGE = "an overvoltage element (level, phase|line, voltage?)"
    UNDERVOLTAGE = "an undervoltage element (level, phase|line, voltage?)"
    SELECTABLE_OVERVOLTAGE = "an overvoltage element on a chosen quantity (level, quantity, torque)"
    SELECTABLE_UNDERVOLTAGE = "an undervoltage element on a chosen quantity (level, quantity, torque)"
    INVERSE_VOLTAGE = "an inverse-time voltage element (title)"
    VOLTAGE_WINDOW = "the voltage is between two levels (low, high)"
    LINE_AND_BUS = "line and bus are dead or live (DLLB|LLDB|DLDB, breaker)"
    OPEN_PHASE = "an input carries no current (input)"
    ANY_LOAD = "any load may make it true (description, input)"
    TYPED_POWER = "a power element whose type setting says watts or vars (title, type, delay, input?)"
    SELECTABLE_POWER = "a power element on a chosen quantity (32OP|32UP, number)"
    POWER_FACTOR = "the power factor is below a level (lagging, leading, delay)"
    LAGGING = "the power factor is lagging or leading (LG|LD)"
    DEMAND = "a demand element, on an input or on the one that a setting chooses (pickup, minutes, meter, source)"
    THERMAL = "a thermal model, which some rulesets exempt (description)"
    UNMODELLED = "it responds to load and is not modelled; false if its pickup is OFF (description, pickup?)"


class Bit(NamedTuple):
    kind: BitKind
    names: tuple[str, ...] = ()
    enables: tuple[Enable, ...] = ()
    signal: Signal | None = None


class TripEquation(NamedTuple):
    name: str
    enables: tuple[Enable, ...] = ()


class ExcludedFunction(NamedTuple):
    """A function that load cannot trip. It is listed as excluded where one of its settings is not N or OFF."""

    patterns: str
    label: str
    exclusion: Exclusion


class Dialect(NamedTuple):
    """How a family writes its logic and its delays."""

    keywords: bool
    """Whether equations read `A AND NOT B`, rather than `A * !B`."""
    free_form: bool = False
    """Whether variables, latches and timers are set by numbered lines such as `PSV01 := Z2P`."""
    in_cycles: bool = True
    """Whether delays are in cycles, rather than seconds."""
    no_torque_control: tuple[str | None, ...] = ("1",)
    """The values of a torque control that leave its element free; None if it may be absent."""


class Inputs(NamedTuple):
    """What a family measures."""

    currents: Mapping[str, CurrentInput]
    voltages: Mapping[str, VoltageInput] = {}
    analogs: Catalogue[Analog] = Catalogue()
    """The quantities that logic can compare, and that a setting can select for an element."""
    selectable: bool = False
    """Whether the global settings choose the line's current and voltage among the inputs."""
    impedance_input: str = ""
    """The current input of the distance, load, swing and directional elements, or the setting that chooses it."""

    @property
    def has_windings(self) -> bool:
        """Whether there are several current inputs, which may be at different voltages."""
        return len(self.currents) > 1


class Overcurrent(NamedTuple):
    """A family's phase overcurrent elements."""

    curves: Mapping[str, PowerLaw]
    stages: tuple[StageNames, ...] = ()
    detectors: tuple[StageNames, ...] = ()
    """Current detectors that are meant to be picked up by load: they are elements only where logic uses them."""
    directional: tuple[Enable, ...] = ()
    """The enables of the phase directional element."""
    directional_detector: str = ""

    def titled(self, title: str) -> StageNames:
        """The stage or detector that a word bit names."""
        return next(stage for stage in (*self.stages, *self.detectors) if stage.title == title)


class Switchgear(NamedTuple):
    """The breakers and disconnects that a family watches, and how it recloses."""

    breakers: tuple[Breaker, ...] = ()
    failures: tuple[BreakerFailure, ...] = ()
    disconnects: tuple[Disconnect, ...] = ()
    class_of_disconnects: str = ""
    """The settings class that holds their equations, for all groups."""
    stub_bus: StubBus | None = None
    recloses: tuple[Reclose, ...] = ()


class Family(NamedTuple):
    """Everything that the builder has to know about the relays of one family."""

    bits: Catalogue[Signal | Bit]
    dialect: Dialect
    inputs: Inputs
    overcurrent: Overcurrent
    switchgear: Switchgear
    trips: tuple[TripEquation, ...]
    """The export must hold these, unlike `optional_trips`."""
    optional_trips: tuple[str, ...] = ()
    line_ohms: str = ""
    line_angle: str = ""
    distance: Distance | None = None
    generator_zones: tuple[str, ...] = ()
    """The pickup bits of backup and loss-of-field zones, which are listed even where no logic reads them."""
    load: LoadAreas | None = None
    swing: Swing | None = None
    sotf: SwitchOnToFault | None = None
    scheme: PilotScheme | None = None
    excluded: tuple[ExcludedFunction, ...] = ()
    unsupported_values: Mapping[str, tuple[str, ...]] = {}
    """By setting: the starts of values, such as `APP = 221G`, under which this table does not describe the relay."""
    factory_values: Mapping[str, float] = {}
    """A group that has all of these values is taken to be at its factory settings."""
    transformer: bool = False
    """Load passes a breaker of each main winding. On other relays one closed breaker is enough."""

    @property
    def zones(self) -> tuple[ZoneNames, ...]:
        return self.distance.zones if self.distance else ()

    @property
    def load_suffix(self) -> str:
        return self.load.suffix if self.load else ""
