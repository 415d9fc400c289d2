"""Table 1 of PRC-025-2: which option holds at a place in a plant, and its test point."""

import math
from collections.abc import Iterator
from enum import Enum

from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg
from relaylint.model.ruleset import Demand
from relaylint.model.words import amperes, figure, listed

from . import plausible
from .asking import needed, require, untrue
from .columns import TITLE, PlantRow

NOT_THE_LOW_SIDE = f"{TITLE} option 13 covers only an auxiliary transformer's high side"
CONTROL_PU = 0.75
"""Options 3 and 6: a voltage-controlled element's voltage setting is under this share of the generator bus voltage."""
_SYNCHRONOUS_MARGIN, _ASYNCHRONOUS_MARGIN, _AUXILIARY_MARGIN = 1.15, 1.3, 1.5
_BUS_PU, _BUS_MVAR_PER_MW = 0.95, 1.5
_SYSTEM_PU, _SYSTEM_MVAR_PER_MW = 0.85, 1.2
_AUXILIARY_DEG = 30.0


class Place(Enum):
    """Where a relay measures."""

    UNIT = "the generator or a collector"
    LOW_SIDE = "the step-up's generator side"
    HIGH_SIDE = "the step-up's high side or a tie line"
    AUXILIARY = "an auxiliary transformer"
    AUXILIARY_LOW_SIDE = "an auxiliary transformer's low side"
    """Table 1 has no option for it."""


class DeviceFunction(Enum):
    """The kinds of element that Table 1 has options for, by device number."""

    DISTANCE = "21"
    OVERCURRENT = "50, 51"
    DIRECTIONAL = "67"
    CONTROLLED = "51V-C"


class _OptionNumbers(NamedTuple):
    """The options of Table 1 for one function at one place."""

    synchronous: str
    """Where the option has variants, `{}` stands for the letter of the row's `prc_025_method`."""
    asynchronous: str

    def for_generation(self, generation: str, method: str) -> str:
        synchronous = self.synchronous.format(method)
        if generation == "mixed":
            return f"{synchronous}+{self.asynchronous}"
        return synchronous if generation == "synchronous" else self.asynchronous


_TABLE_1 = {
    Place.UNIT: {
        DeviceFunction.DISTANCE: _OptionNumbers("1{}", "4"),
        DeviceFunction.OVERCURRENT: _OptionNumbers("2{}", "5a"),
        DeviceFunction.DIRECTIONAL: _OptionNumbers("2{}", "5a"),
        DeviceFunction.CONTROLLED: _OptionNumbers("3", "6"),
    },
    Place.LOW_SIDE: {
        DeviceFunction.DISTANCE: _OptionNumbers("7{}", "10"),
        DeviceFunction.OVERCURRENT: _OptionNumbers("8{}", "11"),
        DeviceFunction.DIRECTIONAL: _OptionNumbers("9{}", "12"),
    },
    Place.HIGH_SIDE: {
        DeviceFunction.DISTANCE: _OptionNumbers("14{}", "17"),
        DeviceFunction.OVERCURRENT: _OptionNumbers("15{}", "18"),
        DeviceFunction.DIRECTIONAL: _OptionNumbers("16{}", "19"),
    },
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
    is_mixed: bool = False
    """The plant has both synchronous and asynchronous generation."""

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
        """Cites one function's option, or else all the options that share this load."""
        if function:
            options = [self.options[function]]
        else:
            shared = (option for other, option in self.options.items() if other is not DeviceFunction.CONTROLLED)
            options = list(dict.fromkeys(shared))
        noun = "options" if len(options) > 1 or self.is_mixed else "option"
        demand = self.demand
        current = amperes(demand.basis_a)
        if demand.factor != 1:
            current = f"{100 * demand.factor:g}% of {current}"
        angle = "" if self.place is Place.AUXILIARY else f", {self.angle_deg:.1f} deg"
        return f"{TITLE} {noun} {listed(options)}: {current} at {figure(self.kv, 4)} kV{angle}"


def own_place(row: PlantRow) -> Place:
    """The place that the row's `type` and `side` name."""
    if row.on_generator_bus:
        return Place.LOW_SIDE if row.type == "step-up" else Place.UNIT
    if row.type == "auxiliary":
        return Place.AUXILIARY_LOW_SIDE if row.side == "low" else Place.AUXILIARY
    return Place.HIGH_SIDE


def contradictions(row: PlantRow) -> Iterator[tuple[str, str, str]]:
    """What makes a row unusable, as a column, a message and a remedy. Data that is merely missing is not among them."""
    method, place = row.prc_025_method, own_place(row)
    if row.type != "auxiliary" and row.generation == "asynchronous" and method != "a":
        remedy = "Leave it empty. Record a study under option 5b as a technical waiver."
        yield "prc_025_method", f"`prc_025_method` {method} is not for asynchronous generation", remedy
    elif method == "c" and not row.on_generator_bus:
        other = "measured current" if row.type == "auxiliary" else "simulated values"
        yield "prc_025_method", f"{TITLE} has no `prc_025_method` c at {place.value}", f"Write a, or b for {other}."
    if row.gsu_high_kv and row.gsu_low_kv and row.gsu_low_kv >= row.gsu_high_kv:
        yield "gsu_low_kv", "`gsu_low_kv` is not below `gsu_high_kv`", "Exchange them."
    if row.asynchronous_mva and row.generation == "synchronous":
        yield "asynchronous_mva", "`asynchronous_mva` is given, but `generation` is synchronous", "Write mixed there."
    if row.generation == "mixed" and (row.asynchronous_mva or 0) >= (row.generation_mva or math.inf):
        remedy = "`generation_mva` is the sum of both kinds."
        yield "asynchronous_mva", "`asynchronous_mva` is not less than `generation_mva`", remedy


def _stated_mva(load_mva: complex) -> str:
    parts = f"{figure(load_mva.real)} + j{figure(load_mva.imag)}"
    return f"{parts} = {figure(abs(load_mva))} MVA at {phase_deg(load_mva):.1f}°"


def _with_last_step(point: OptionPoint) -> OptionPoint:
    """Adds the step from the load to the required current."""
    times = "" if point.margin == 1 else f"{point.margin:g} × "
    quotient = f"{figure(abs(point.load_mva))} MVA / (√3 × {figure(point.kv)} kV)"
    return point._replace(steps=(*point.steps, f"required = {times}{quotient} = {figure(point.demand.amperes)} A"))


def auxiliary_point(row: PlantRow, kv: float, winding: str = "") -> OptionPoint:
    """Options 13a and 13b, for a winding of a nominal voltage. Raises LacksData."""
    is_own_row = row.type == "auxiliary"
    if is_own_row:
        plausible.check_auxiliary_voltages(row, kv)
    method = row.prc_025_method if is_own_row else "a"
    if method == "b":
        measured_a, side_kv = needed(row, "measured_a", *row.side_kv_columns)
        mva = ROOT3 * side_kv * measured_a / 1000
        step = f"load = √3 × {side_kv:g} kV × {figure(measured_a)} A measured = {figure(mva)} MVA"
    else:
        mva = row.winding_mva.get(winding.upper()) or needed(row, "nameplate_mva")[0]
        step = f"load = {figure(mva)} MVA, the top nameplate rating"
    options = dict.fromkeys((DeviceFunction.OVERCURRENT, DeviceFunction.DIRECTIONAL), f"13{method}")
    load_mva = mva * complex(math.cos(math.radians(_AUXILIARY_DEG)), math.sin(math.radians(_AUXILIARY_DEG)))
    return _with_last_step(OptionPoint(Place.AUXILIARY, options, kv, 1.0, load_mva, _AUXILIARY_MARGIN, (step,)))


def generation_point(row: PlantRow, place: Place) -> OptionPoint:
    """Every option of Table 1 but 13. Raises LacksData."""
    require(row, "generation")
    at_bus = place is not Place.HIGH_SIDE
    # A study is of the row's own side. A relay's windings on the other side take the plain option.
    method = row.prc_025_method if at_bus == row.on_generator_bus else "a"
    require(row, *_columns_needed(row.generation, at_bus))
    plausible.check_plant(row)
    steps: list[str] = []
    nominal_kv = _generator_bus_kv(row, steps) if at_bus else (row.kv or 0.0)
    load = _plant_load(row, at_bus, method, nominal_kv, steps)
    options = {
        function: numbers.for_generation(row.generation, method) for function, numbers in _TABLE_1[place].items()
    }
    point = OptionPoint(
        place=place,
        options=options,
        nominal_kv=nominal_kv,
        voltage_pu=load.voltage_pu,
        load_mva=load.mva,
        margin=load.margin,
        steps=tuple(steps),
        is_mixed=row.generation == "mixed",
    )
    return _with_last_step(point)


def _columns_needed(generation: str, at_bus: bool) -> list[str]:
    columns = ["kv"]
    if at_bus:
        columns += ["gsu_high_kv", "gsu_low_kv"]
    columns += ["generation_mva", "power_factor"]
    if generation != "asynchronous":
        columns.append("reported_mw")
    if generation == "mixed":
        columns.append("asynchronous_mva")
    return columns


def _generator_bus_kv(row: PlantRow, steps: list[str]) -> float:
    """Table 1's generator bus voltage: the system's nominal voltage through the step-up's turns ratio."""
    plausible.check_step_up_voltages(row, *needed(row, "kv", "gsu_high_kv", "gsu_low_kv"))
    bus_kv = row.generator_kv or 0.0
    steps.append(f"Vg = {row.kv:g} × {row.gsu_low_kv:g} / {row.gsu_high_kv:g} = {figure(bus_kv)} kV")
    return bus_kv


class _PlantLoad(NamedTuple):
    mva: complex
    voltage_pu: float
    margin: float


def _plant_load(row: PlantRow, at_bus: bool, method: str, nominal_kv: float, steps: list[str]) -> _PlantLoad:
    """The load of all the plant's generation. A mixed plant's is the sum of its two kinds, each with its margin."""
    if row.generation == "asynchronous":
        return _asynchronous_load(row, row.generation_mva or 0.0, steps)
    asynchronous_mva = row.asynchronous_mva or 0.0
    synchronous = _synchronous_load(row, row.synchronous_mva, at_bus, method, nominal_kv, steps)
    if not asynchronous_mva:
        if row.added_mvar:
            steps.append("`added_mvar` counts only for asynchronous generation")
        return synchronous
    asynchronous = _asynchronous_load(row, asynchronous_mva, steps)
    load_mva = synchronous.margin * synchronous.mva + asynchronous.margin * asynchronous.mva
    parts = f"{synchronous.margin:g} × synchronous + {asynchronous.margin:g} × asynchronous"
    steps.append(f"load = {parts} = {_stated_mva(load_mva)}")
    return _PlantLoad(load_mva, synchronous.voltage_pu, margin=1.0)


def _asynchronous_load(row: PlantRow, nameplate_mva: float, steps: list[str]) -> _PlantLoad:
    """Options 4, 5a, 10 to 12 and 17 to 19: the nameplate output at its power factor, and the reactive devices."""
    power_factor, added_mvar = row.power_factor or 1.0, row.added_mvar or 0.0
    load_mva = complex(nameplate_mva * power_factor, nameplate_mva * math.sqrt(1 - power_factor**2) + added_mvar)
    given = f"{figure(nameplate_mva)} MVA at a power factor of {power_factor:g}, and {figure(added_mvar)} Mvar added"
    steps.append(f"asynchronous load = {given} = {_stated_mva(load_mva)}")
    return _PlantLoad(load_mva, voltage_pu=1.0, margin=_ASYNCHRONOUS_MARGIN)


def _synchronous_load(
    row: PlantRow, nameplate_mva: float, at_bus: bool, method: str, nominal_kv: float, steps: list[str]
) -> _PlantLoad:
    """Options 1, 2, 7 to 9 and 14 to 16: the reported MW, with the Mvar and the voltage of field forcing."""
    rated_mw, reported_mw = nameplate_mva * (row.power_factor or 1.0), row.reported_mw or 0.0
    steps.append(f"Pn = {figure(nameplate_mva)} MVA × {row.power_factor:g} = {figure(rated_mw)} MW")
    simulation_method = "c" if at_bus else "b"
    if method == simulation_method:
        voltage_pu, mvar = _simulated_pu_and_mvar(row, nominal_kv)
        mvar_term = f"{figure(mvar)} simulated"
    else:
        voltage_pu, mvar_per_mw = (_BUS_PU, _BUS_MVAR_PER_MW) if at_bus else (_SYSTEM_PU, _SYSTEM_MVAR_PER_MW)
        mvar, mvar_term = mvar_per_mw * rated_mw, f"{mvar_per_mw:g} × Pn"
        if method == "b":
            voltage_pu = _calculated_pu(row, rated_mw, reported_mw, steps)
    load_mva = complex(reported_mw, mvar)
    steps.append(f"synchronous load = {figure(reported_mw)} reported + j({mvar_term}) = {_stated_mva(load_mva)}")
    steps.append(f"V = {figure(voltage_pu)} × {figure(nominal_kv)} = {figure(voltage_pu * nominal_kv)} kV")
    return _PlantLoad(load_mva, voltage_pu, _SYNCHRONOUS_MARGIN)


def _simulated_pu_and_mvar(row: PlantRow, nominal_kv: float) -> tuple[float, float]:
    simulated_kv, simulated_mvar = needed(row, "simulated_kv", "simulated_mvar")
    plausible.check_simulation(row, simulated_kv, simulated_mvar, nominal_kv)
    return simulated_kv / nominal_kv, simulated_mvar


def _calculated_pu(row: PlantRow, rated_mw: float, reported_mw: float, steps: list[str]) -> float:
    """Options 1b, 2b and 7b to 9b: the bus voltage that sends the load through the step-up to a high side at 0.85 pu.

    In per unit of the rated MW, with a load of p + jq and a reactance X, that voltage V solves
    V⁴ − bV² + X²(p² + q²) = 0, where b = 0.85² + 2qX. The higher root is the stable one.
    """
    impedance_pct, base_mva = needed(row, "impedance_pct", "base_mva")
    plausible.check_step_up_reactance(row, impedance_pct, base_mva)
    x_pu = impedance_pct / 100 * rated_mw / base_mva
    p_pu, q_pu = reported_mw / rated_mw, _BUS_MVAR_PER_MW
    b = _SYSTEM_PU**2 + 2 * q_pu * x_pu
    discriminant = b**2 - 4 * x_pu**2 * (p_pu**2 + q_pu**2)
    if discriminant < 0:
        message = f"no generator voltage sends this load through a step-up of {impedance_pct:g}% on {base_mva:g} MVA"
        suspects = ("impedance_pct", "base_mva", "reported_mw", "power_factor")
        raise untrue(message, "Check `impedance_pct` and `base_mva`.", *suspects)
    voltage_pu = math.sqrt((b + math.sqrt(discriminant)) / 2)
    reactance = f"{impedance_pct:g}% × {figure(rated_mw)} / {base_mva:g} = {figure(x_pu)}"
    steps += (
        f"on Pn: X = {reactance}, p = {figure(p_pu)}, q = {q_pu:g}",
        f"b = {_SYSTEM_PU:g}² + 2qX = {figure(b)}; V = √((b + √(b² − 4X²(p² + q²))) / 2) = {figure(voltage_pu)} pu",
    )
    return voltage_pu
