"""The options of the calculations for loadability, and the row, ruleset and element that they describe."""

from collections.abc import Mapping
from functools import partial

import click

from relaylint.facilities.columns import COMMON, declared_by
from relaylint.files import quantities as units
from relaylint.files.cells import CellReader
from relaylint.files.quantities import Quantity
from relaylint.model.errors import InputError, InputProblem

from ...common.calculator.options import OHM, Values, option_name, options_read_by, ratios_of
from ..columns import LoadabilityRow
from ..criteria import check_facility
from ..lookup import load_ruleset
from ..parameters import BUILT_IN, LoadabilityRuleset, Method
from .zone import DescribedElement

_COLUMNS = {**COMMON, **declared_by(LoadabilityRow)}
_AMPERES = Quantity("A", units.AMPERES, 0.001, 1_000_000).read
_READERS: Mapping[str, CellReader[object]] = {
    **{name: column.read for name, column in _COLUMNS.items()},
    "reach_ohm": OHM,
    "offset_ohm": Quantity("ohm", units.OHMS, -100_000, 100_000).read,
    "blinder_ohm": OHM,
    "mta_deg": Quantity("deg", units.DEGREES, 1, 120).read,
    "line_angle_deg": Quantity("deg", units.DEGREES, 1, 90).read,
    "lens_deg": Quantity("deg", units.DEGREES, 10, 170).read,
    "blinder_deg": Quantity("deg", units.DEGREES, 1, 120).read,
    "pickup_a": _AMPERES,
    "current_a": _AMPERES,
    "dial": Quantity("", units.PLAIN, 0.001, 1000).read,
}


def columns(*names: str) -> dict[str, str]:
    """A group of options that are columns of the table, each with the column's help."""
    return {name: _COLUMNS[name].help for name in names}


VOLTAGE = columns("kv")
SIDES = columns("low_kv", "side")
RATINGS = columns("rating_a", "rating_mva", "rating_15min_a", "rating_15min_mva")
LINE = columns("line_r_ohm", "line_x_ohm", "apparent_r_ohm", "apparent_x_ohm")
TRANSFORMER = columns("type", *SIDES, "nameplate_mva", "emergency_mva")
CRITERIA = columns(
    *("criterion", "exception", *LINE, "terminals", "line_b_half_s", "source_r_ohm", "source_x_ohm"),
    *("remote_source_r_ohm", "remote_source_x_ohm", "breaker_ka", "remote_breaker_ka", "capacitor_emergency_a"),
    *("end_fault_a", "max_flow_a", "reverse_flow_a", "practical_limit_a", "generation_mva"),
)
MARGINS = columns("margin_pct", "tapped_load_mva", "cold_load_pct")
LOAD_POINT = columns("voltage_pu", "load_angle_deg")
TORQUE_ANGLE = {"mta_deg": "The zone's maximum torque angle."}
REACH = {"reach_ohm": "The zone's reach at that angle."}
SHAPE = {
    **TORQUE_ANGLE,
    "offset_ohm": "For an offset mho: how far it reaches behind the relay; negative if it starts ahead.",
    "lens_deg": "For a lens: its comparator limit. A mho has 90, a tomato more.",
    "blinder_deg": "For a pair of blinders: their angle to the R axis.",
}
SIZE = {
    **REACH,
    "blinder_ohm": "Where the blinders cross the R axis, right and left.",
    "pickup_a": "An overcurrent pickup, or the zone's fault detector.",
}
FACILITY = {**VOLTAGE, **RATINGS, **TRANSFORMER, **CRITERIA, **MARGINS, **LOAD_POINT}

_ELEMENT_SETTINGS = {
    "reach_ohm": ("reach", "ohm"),
    "offset_ohm": ("offset", "ohm"),
    "blinder_ohm": ("blinder", "ohm"),
    "pickup_a": ("pickup", "A"),
}
"""The options that `--secondary` converts, each with its label and unit."""

_OWN_COLUMNS = {
    "criterion": (Method.CRITERIA, Method.EXCEPTIONS),
    "exception": (Method.EXCEPTIONS,),
    "margin_pct": (Method.MARGINS,),
    "tapped_load_mva": (Method.MARGINS,),
    "cold_load_pct": (Method.MARGINS,),
}
"""The columns that only some methods read."""

options = partial(options_read_by, _READERS)


def facility_of(values: Values) -> LoadabilityRow:
    given = {name: value for name, value in values.items() if name in _COLUMNS and value is not None}
    # Who agreed changes no figure: the calculator states that duty instead.
    facility = LoadabilityRow(agreed_by="not asked", **given)
    if facility.kv and facility.low_kv and facility.low_kv > facility.kv:
        raise click.UsageError("--low-kv is above --kv, which is the high side.")
    return facility


def ruleset_for(name: str | None, method: Method, facility: LoadabilityRow) -> LoadabilityRuleset:
    """The named ruleset, or else the first built-in one of the method, at the voltage and angle that were given."""
    ruleset = load_ruleset(name) if name else _first_of(method)
    # A table serves several rulesets, but an option that changes nothing is a mistake.
    problems = [
        InputProblem(f"{ruleset.title} has no use for `{column}`", f"Add `--ruleset {_first_of(methods[0]).name}`.")
        for column, methods in _OWN_COLUMNS.items()
        if getattr(facility, column) is not None and ruleset.method not in methods
    ]
    if not problems:
        problems = list(check_facility(facility, ruleset))
    if problems:
        raise InputError(*problems)
    return ruleset._replace(
        voltage_pu=facility.voltage_pu or ruleset.voltage_pu,
        angles_deg=ruleset.angles_deg if facility.load_angle_deg is None else (facility.load_angle_deg,),
    )


def _first_of(method: Method) -> LoadabilityRuleset:
    return next(ruleset for ruleset in map(load_ruleset, BUILT_IN) if ruleset.method is method)


def kv_of(facility: LoadabilityRow) -> float:
    if facility.side_kv is None:
        raise click.UsageError("--side low needs --low-kv.")
    return facility.side_kv


def in_primary(values: Values) -> tuple[Values, tuple[str, ...]]:
    """The values with an element's settings converted, if `--secondary` says so, and the steps that do it."""
    if not values.get("secondary"):
        return values, ()
    converted, steps, ratios = dict(values), [], ratios_of(values)
    for name, (label, unit) in _ELEMENT_SETTINGS.items():
        secondary = values.get(name)
        if not secondary:
            continue
        factor = ratios.to_primary(unit)
        if factor is None:
            needed = "--ct-ratio and --pt-ratio" if unit == "ohm" else "--ct-ratio"
            raise click.UsageError(f"--secondary needs {needed}.")
        converted[name] = secondary * factor
        ratio = f"{ratios.pt:g} / {ratios.ct:g}" if unit == "ohm" else f"{factor:g}"
        steps.append(f"{label} = {secondary:g} × {ratio} = {converted[name]:,.6g} {unit} primary")
    return converted, tuple(steps)


def zone_of(values: Values) -> DescribedElement:
    """The element that the options describe. Raises UsageError for options that do not fit together."""
    zone = DescribedElement(**{name: values[name] for name in DescribedElement._fields if values.get(name)})
    if zone.lens_deg and zone.offset_ohm:
        raise click.UsageError("Give --lens-deg or --offset-ohm, not both.")
    if zone.reach_ohm and -zone.offset_ohm >= zone.reach_ohm:
        raise click.UsageError("A negative --offset-ohm is where the zone starts, so --reach-ohm must be longer.")
    needs = {"offset_ohm": "mta_deg", "lens_deg": "mta_deg", "reverse": "mta_deg"}
    # `calc reach` works the sizes out, and so has no options for them. The other commands need each with its angle.
    if "reach_ohm" in values:
        needs |= {"mta_deg": "reach_ohm", "reach_ohm": "mta_deg"}
        needs |= {"blinder_deg": "blinder_ohm", "blinder_ohm": "blinder_deg"}
    for given, needed in needs.items():
        if values.get(given) and not values.get(needed):
            raise click.UsageError(f"{option_name(given)} needs {option_name(needed)}.")
    return zone
