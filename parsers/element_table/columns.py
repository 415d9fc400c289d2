"""The element table's columns and words. Users store these tables: add to them, and never change a meaning."""

from enum import Enum, StrEnum

from relaylint.files.cells import ChoiceColumn
from relaylint.files.spelling import squashed
from relaylint.files.table import VERSION_COLUMN

FORMAT_VERSION = 1
MAIN_SETTINGS = ("reach_ohm", "reactance_ohm", "right_ohm", "left_ohm", "load_ohm", "pickup_a")
"""The columns to which a row's `units` and `step` apply."""
UNDERVOLTAGES = ("undervoltage_pu", "undervoltage_ll_v", "undervoltage_ln_v")
RESTRAINTS = ("restraint_pu", "restraint_ll_v", "restraint_ln_v")
_VOLTAGES = (*UNDERVOLTAGES, *RESTRAINTS, "restraint_floor_pct")
_ANGLES = ("angle_deg", "blinder_deg", "lens_deg", "load_angle_deg")
SHAPING = (*MAIN_SETTINGS, *_VOLTAGES, *_ANGLES, "offset_ohm", "shape", "curve", "time_dial", "supervised_by")
"""The columns that shape an element. A value in one that the row's function does not read is refused as a slip."""
NUMBERS = (
    *MAIN_SETTINGS,
    *_VOLTAGES,
    *_ANGLES,
    "offset_ohm",
    "ct_ratio",
    "pt_ratio",
    "winding_kv",
    "delay_s",
    "time_dial",
    "step",
    "minimum",
    "maximum",
    "max_angle_deg",
)
SETTABLE = frozenset(
    (
        *SHAPING,
        *NUMBERS,
        "enabled",
        "units",
        "direction",
        "zone",
        "scheme",
        "echo",
        "blocks",
        "inner_zone",
        "frees_itself",
    )
)
"""The columns that `--set` and suggestions may change."""
COLUMNS = (
    *("relay", "model", "station", "groups", "element", "function", "winding", "reason", VERSION_COLUMN),
    *sorted(SETTABLE),
)
_BY_SQUASHED = {name.replace("_", ""): name for name in COLUMNS} | {"group": "groups"}


def column_name(header: str) -> str | None:
    """The column that a header means, whatever its case and spacing. It is None for a column of the user's own."""
    return _BY_SQUASHED.get(squashed(header))


class RowFunction(StrEnum):
    DISTANCE = "distance"
    OVERCURRENT = "overcurrent"
    RESTRAINED = "voltage-restrained overcurrent"
    CONTROLLED = "voltage-controlled overcurrent"
    SOTF = "switch-on-to-fault"
    SWING_BLOCKING = "swing blocking"
    SWING_TRIPPING = "swing tripping"
    BLINDER = "blinder"
    LOAD_ENCROACHMENT = "load encroachment"
    FAULT_DETECTOR = "fault detector"
    GROUND = "ground"
    NEGATIVE_SEQUENCE = "negative sequence"
    LOSS_OF_FIELD = "loss of field"
    DIFFERENTIAL = "differential"
    REVERSE_POWER = "reverse power"
    ACCIDENTAL_ENERGISING = "accidental energising"
    VOLTS_PER_HERTZ = "volts per hertz"
    FREQUENCY = "frequency"
    EXCLUDED = "excluded"


class Shape(StrEnum):
    MHO = "mho"
    OFFSET_MHO = "offset mho"
    LENS = "lens"
    QUADRILATERAL = "quadrilateral"
    IMPEDANCE = "impedance"
    REACTANCE = "reactance"
    BLINDERS = "blinders"


class Scheme(StrEnum):
    DIRECT = "direct"
    SOTF = "switch-on-to-fault"
    POTT = "POTT"
    DCUB = "DCUB"
    DCB = "DCB"
    PUTT = "PUTT"
    PILOT = "pilot"
    PILOT_BLOCKING = "pilot blocking"
    NONE = "none"


class Direction(Enum):
    FORWARD = "forward"
    REVERSE = "reverse"
    BOTH = "both"


OVERCURRENTS = (RowFunction.OVERCURRENT, RowFunction.RESTRAINED, RowFunction.CONTROLLED)
SUPERVISORS = (RowFunction.BLINDER, RowFunction.LOAD_ENCROACHMENT, RowFunction.FAULT_DETECTOR)
FUNCTION = ChoiceColumn(
    {function.value: function for function in RowFunction}
    | {
        "phase distance": RowFunction.DISTANCE,
        "phase overcurrent": RowFunction.OVERCURRENT,
        "51V-R": RowFunction.RESTRAINED,
        "51V-C": RowFunction.CONTROLLED,
        "sotf": RowFunction.SOTF,
        "out-of-step blocking": RowFunction.SWING_BLOCKING,
        "out-of-step tripping": RowFunction.SWING_TRIPPING,
        "loss of excitation": RowFunction.LOSS_OF_FIELD,
        "accidental energization": RowFunction.ACCIDENTAL_ENERGISING,
        "inadvertent energization": RowFunction.ACCIDENTAL_ENERGISING,
        "overexcitation": RowFunction.VOLTS_PER_HERTZ,
        "ground distance": RowFunction.GROUND,
        "ground overcurrent": RowFunction.GROUND,
    }
)
SHAPE = ChoiceColumn({shape.value: shape for shape in Shape} | {"quad": Shape.QUADRILATERAL, "tomato": Shape.LENS})
SCHEME = ChoiceColumn({scheme.value: scheme for scheme in Scheme} | {"sotf": Scheme.SOTF})
DIRECTION = ChoiceColumn(
    {direction.value: direction for direction in Direction}
    | {"f": Direction.FORWARD, "fwd": Direction.FORWARD, "r": Direction.REVERSE, "rev": Direction.REVERSE}
    | {"none": Direction.BOTH, "non-directional": Direction.BOTH}
)
IS_SECONDARY = ChoiceColumn({"primary": False, "secondary": True, "pri": False, "sec": True})
