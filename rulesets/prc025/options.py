"""Table 1 of PRC-025-2: which option holds at a place in a plant, and its test point."""

import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from relaylint.model.power import ROOT3
from relaylint.model.regions import phase_deg
from relaylint.model.ruleset import Demand, LacksData
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import amperes, figure, listed

from .columns import PlantRow

NAME, TITLE = "prc-025-2", "PRC-025-2"
CONTROL_PU = 0.75
"""Options 3 and 6: a voltage-controlled element's voltage setting is under this share of the generator bus voltage."""
_SYNCHRONOUS_MARGIN, _ASYNCHRONOUS_MARGIN, _AUXILIARY_MARGIN = 1.15, 1.3, 1.5
_BUS_PU, _BUS_MVAR_PER_MW = 0.95, 1.5
_SYSTEM_PU, _SYSTEM_MVAR_PER_MW = 0.85, 1.2
_AUXILIARY_DEG = 30.0
_LIKELY_PU = (0.6, 1.3)
_WIDEST_TAP = 0.2


class Place(Enum):
    """Where a relay measures."""

    UNIT = "the generator"
    LOW_SIDE = "the step-up's generator side"
    HIGH_SIDE = "the step-up's high side or a tie line"
    AUXILIARY = "an auxiliary transformer"


class DeviceFunction(Enum):
    DISTANCE = "21"
    OVERCURRENT = "50, 51"
    DIRECTIONAL = "67"
    CONTROLLED = "51V-C"


# For each function in the order above: the synchronous option, whose letter is the method's, then the asynchronous one.
_NUMBERS = {
    Place.UNIT: (("1{}", "4"), ("2{}", "5a"), ("2{}", "5a"), ("3", "6")),
    Place.LOW_SIDE: (("7{}", "10"), ("8{}", "11"), ("9{}", "12")),
    Place.HIGH_SIDE: (("14{}", "17"), ("15{}", "18"), ("16{}", "19")),
}


class OptionPoint(NamedTuple):
    """The load that the elements at one place must carry."""

    place: Place
    options: dict[DeviceFunction, str]
    """A mixed plant has two for each function, as `14a+17`."""
    nominal_kv: float
    voltage_pu: float
    load_mva: complex
    """Without the margin; a mixed plant's has its two margins in it, and a `margin` of 1."""
    margin: float
    steps: tuple[str, ...]

    @property
    def kv(self) -> float:
        return self.voltage_pu * self.nominal_kv

    @property
    def angle_deg(self) -> float:
        return phase_deg(self.load_mva)

    @property
    def demand(self) -> Demand:
        return Demand(self.margin, 1000 * abs(self.load_mva) / (ROOT3 * self.kv), "load current")

    def citation(self, function: DeviceFunction | None = None) -> str:
        """Of one function's option, or of all that share this point."""
        shared = (option for one, option in self.options.items() if one is not DeviceFunction.CONTROLLED)
        options = [self.options[function]] if function else list(dict.fromkeys(shared))
        demand, plural = self.demand, "s" if len(options) > 1 or "+" in options[0] else ""
        current = f"{100 * demand.factor:g}% of " * (demand.factor != 1) + amperes(demand.basis_a)
        angle = "" if self.place is Place.AUXILIARY else f", {self.angle_deg:.1f} deg"
        return f"{TITLE} option{plural} {listed(options)}: {current} at {figure(self.kv, 4)} kV{angle}"


def own_place(row: PlantRow) -> Place:
    if row.on_generator_bus:
        return Place.UNIT if row.type == "generator" else Place.LOW_SIDE
    return Place.AUXILIARY if row.type == "auxiliary" else Place.HIGH_SIDE


def contradictions(row: PlantRow) -> Iterator[tuple[str, str, str]]:
    """What makes a row unusable, as a column, a message and a remedy. Data that is merely missing is not among them."""
    method, place = row.prc_025_method, own_place(row)
    if place is not Place.AUXILIARY and row.generation == "asynchronous" and method != "a":
        remedy = "Leave it empty. Record a study under option 5b as a technical waiver."
        yield "prc_025_method", f"`prc_025_method` {method} is not for asynchronous generation", remedy
    elif method == "c" and not row.on_generator_bus:
        other = "measured current" if place is Place.AUXILIARY else "simulated values"
        yield "prc_025_method", f"{TITLE} has no `prc_025_method` c at {place.value}", f"Write a, or b for {other}."
    if row.gsu_high_kv and row.gsu_low_kv and row.gsu_low_kv >= row.gsu_high_kv:
        yield "gsu_low_kv", "`gsu_low_kv` is not below `gsu_high_kv`", "Exchange them."
    if row.asynchronous_mva and row.generation == "synchronous":
        yield "asynchronous_mva", "`asynchronous_mva` is given, but `generation` is synchronous", "Write mixed there."
    if row.generation == "mixed" and (row.asynchronous_mva or 0) >= (row.generation_mva or math.inf):
        remedy = "`generation_mva` is the sum of both kinds."
        yield "asynchronous_mva", "`asynchronous_mva` is not less than `generation_mva`", remedy


def _lacking(message: str, remedy: str) -> LacksData:
    return LacksData(Doubt(Cause.MISSING_DATA, message, remedy))


def _needed(row: PlantRow, *columns: str) -> list[float]:
    if absent := [f"`{column}`" for column in columns if getattr(row, column) is None]:
        raise _lacking(f"{TITLE} needs {listed(absent)}", f"Fill {'them' if absent[1:] else 'it'} in.")
    return [getattr(row, column) for column in columns]


def _complex_mva(load_mva: complex) -> str:
    parts = f"{figure(load_mva.real)} + j{figure(load_mva.imag)}"
    return f"{parts} = {figure(abs(load_mva))} MVA at {phase_deg(load_mva):.1f}°"


def _with_current(point: OptionPoint) -> OptionPoint:
    times = f"{point.margin:g} × " * (point.margin != 1)
    quotient = f"{figure(abs(point.load_mva))} MVA / (√3 × {figure(point.kv)} kV)"
    return point._replace(steps=(*point.steps, f"required = {times}{quotient} = {figure(point.demand.amperes)} A"))


def auxiliary_point(row: PlantRow, kv: float, winding: str = "") -> OptionPoint:
    """Options 13a and 13b, for a winding of a nominal voltage. Raises LacksData."""
    is_own_row = row.type == "auxiliary"
    if is_own_row and row.gsu_high_kv and abs(kv / row.gsu_high_kv - 1) < 0.1:
        remedy = "Write the transformer's own voltages in `kv` and `low_kv`, and leave `gsu_high_kv` empty."
        raise _lacking(f"{kv:g} kV is the system's voltage, which may not be the auxiliary transformer's", remedy)
    method = row.prc_025_method if is_own_row else "a"
    if method == "b":
        measured_a, side_kv = _needed(row, "measured_a", *row.side_kv_columns)
        mva = ROOT3 * side_kv * measured_a / 1000
        step = f"load = √3 × {side_kv:g} kV × {figure(measured_a)} A measured = {figure(mva)} MVA"
    else:
        mva = row.winding_mva.get(winding.upper()) or _needed(row, "nameplate_mva")[0]
        step = f"load = {figure(mva)} MVA, the top nameplate rating"
    options = dict.fromkeys((DeviceFunction.OVERCURRENT, DeviceFunction.DIRECTIONAL), f"13{method}")
    load_mva = mva * complex(math.cos(math.radians(_AUXILIARY_DEG)), math.sin(math.radians(_AUXILIARY_DEG)))
    return _with_current(OptionPoint(Place.AUXILIARY, options, kv, 1.0, load_mva, _AUXILIARY_MARGIN, (step,)))


def generation_point(row: PlantRow, place: Place) -> OptionPoint:
    """Every option but 13. Raises LacksData."""
    if not row.generation:
        raise _lacking(f"{TITLE} needs `generation`", "Write synchronous, asynchronous or mixed: none is assumed.")
    at_bus, kind = place is not Place.HIGH_SIDE, row.generation
    # A study is of the row's own side. A relay's windings on the other side take the plain option.
    method = row.prc_025_method if at_bus == row.on_generator_bus else "a"
    columns = ["kv", *("gsu_high_kv", "gsu_low_kv") * at_bus, "generation_mva", "power_factor"]
    _needed(row, *columns, *["reported_mw"] * (kind != "asynchronous"), *["asynchronous_mva"] * (kind == "mixed"))
    nominal_kv, total_mva, steps = row.kv or 0.0, row.generation_mva or 0.0, []
    if at_bus:
        if abs(nominal_kv / (row.gsu_high_kv or nominal_kv) - 1) > _WIDEST_TAP:
            message = f"`kv` is {row.kv:g}, which a step-up winding of {row.gsu_high_kv:g} kV cannot be connected to"
            raise _lacking(message, "Write the transmission system's voltage in `kv`, and check `gsu_high_kv`.")
        nominal_kv = row.generator_kv or 0.0
        steps.append(f"Vg = {row.kv:g} × {row.gsu_low_kv:g} / {row.gsu_high_kv:g} = {figure(nominal_kv)} kV")
    if kind == "asynchronous":
        voltage_pu, load_mva, margin = 1.0, _asynchronous_load(row, total_mva, steps), _ASYNCHRONOUS_MARGIN
    else:
        asynchronous_mva = (row.asynchronous_mva or 0.0) if kind == "mixed" else 0.0
        voltage_pu, load_mva = _synchronous(row, total_mva - asynchronous_mva, at_bus, method, nominal_kv, steps)
        margin = _SYNCHRONOUS_MARGIN
        if asynchronous_mva:
            load_mva = margin * load_mva + _ASYNCHRONOUS_MARGIN * _asynchronous_load(row, asynchronous_mva, steps)
            parts = f"{margin:g} × synchronous + {_ASYNCHRONOUS_MARGIN:g} × asynchronous"
            steps.append(f"load = {parts} = {_complex_mva(load_mva)}")
            margin = 1.0
        elif row.added_mvar:
            steps.append("`added_mvar` counts only for asynchronous generation")
    kinds = {"synchronous": slice(0, 1), "asynchronous": slice(1, 2), "mixed": slice(0, 2)}[kind]
    numbers = zip(DeviceFunction, _NUMBERS[place], strict=False)
    options = {function: "+".join(pair[kinds]).format(method) for function, pair in numbers}
    return _with_current(OptionPoint(place, options, nominal_kv, voltage_pu, load_mva, margin, tuple(steps)))


def _asynchronous_load(row: PlantRow, mva: float, steps: list[str]) -> complex:
    power_factor, added_mvar = row.power_factor or 1.0, row.added_mvar or 0.0
    load_mva = complex(mva * power_factor, mva * math.sqrt(1 - power_factor**2) + added_mvar)
    given = f"{figure(mva)} MVA at a power factor of {power_factor:g}, and {figure(added_mvar)} Mvar added"
    steps.append(f"asynchronous load = {given} = {_complex_mva(load_mva)}")
    return load_mva


def _synchronous(
    row: PlantRow, mva: float, at_bus: bool, method: str, nominal_kv: float, steps: list[str]
) -> tuple[float, complex]:
    """The voltage in per unit, and the load."""
    rated_mw, reported_mw = mva * (row.power_factor or 1.0), row.reported_mw or 0.0
    steps.append(f"Pn = {figure(mva)} MVA × {row.power_factor:g} = {figure(rated_mw)} MW")
    if method == ("c" if at_bus else "b"):
        simulated_kv, mvar = _needed(row, "simulated_kv", "simulated_mvar")
        voltage_pu, source = simulated_kv / nominal_kv, f"{figure(mvar)} simulated"
        if not _LIKELY_PU[0] <= voltage_pu <= _LIKELY_PU[1]:
            message = f"`simulated_kv` is {figure(voltage_pu, 3)} pu of the relay's {figure(nominal_kv, 4)} kV"
            raise _lacking(message, "Give the simulated voltage at the relay, in kV from line to line.")
    else:
        voltage_pu, share = (_BUS_PU, _BUS_MVAR_PER_MW) if at_bus else (_SYSTEM_PU, _SYSTEM_MVAR_PER_MW)
        mvar, source = share * rated_mw, f"{share:g} × Pn"
        if method == "b":
            voltage_pu = _calculated_pu(row, rated_mw, reported_mw / rated_mw, steps)
    load_mva = complex(reported_mw, mvar)
    steps.append(f"synchronous load = {figure(reported_mw)} reported + j({source}) = {_complex_mva(load_mva)}")
    steps.append(f"V = {figure(voltage_pu)} × {figure(nominal_kv)} = {figure(voltage_pu * nominal_kv)} kV")
    return voltage_pu, load_mva


def _calculated_pu(row: PlantRow, rated_mw: float, p: float, steps: list[str]) -> float:
    """Method b: the generator bus voltage that sends p + jq through the step-up to a high side at 0.85 pu."""
    impedance_pct, base_mva = _needed(row, "impedance_pct", "base_mva")
    x, q = impedance_pct / 100 * rated_mw / base_mva, _BUS_MVAR_PER_MW
    b = _SYSTEM_PU**2 + 2 * q * x
    discriminant = b**2 - 4 * x**2 * (p**2 + q**2)
    if discriminant < 0:
        message = f"no generator voltage sends this load through a step-up of {impedance_pct:g}% on {base_mva:g} MVA"
        raise _lacking(message, "Check `impedance_pct` and `base_mva`.")
    voltage_pu = math.sqrt((b + math.sqrt(discriminant)) / 2)
    steps += (
        f"on Pn: X = {impedance_pct:g}% × {figure(rated_mw)} / {base_mva:g} = {figure(x)}, p = {figure(p)}, q = {q:g}",
        f"b = {_SYSTEM_PU:g}² + 2qX = {figure(b)}; V = √((b + √(b² − 4X²(p² + q²))) / 2) = {figure(voltage_pu)} pu",
    )
    return voltage_pu
