"""Figures in a plant's row that cannot be true. A slip in any of them can lower the load that a relay must carry."""

import math
from collections.abc import Iterator

from relaylint.model.questions import RELAY_MARK, Choice, value_question
from relaylint.model.results import Finding
from relaylint.model.ruleset import LacksData
from relaylint.model.words import figure

from ..common.suspect_cells import EMPTY_CELL, suspect_cells
from ..registry import severity_of
from .asking import cell_question, untrue
from .columns import PlantRow

_WIDEST_TAP = 0.2
"""A step-up's high-side rating differs from the system's voltage by no more than this share."""
_HIGHEST_MACHINE_KV = 40
_LEAST_SIMULATED_PU, _GREATEST_SIMULATED_PU = 0.6, 1.3
_LEAST_SHARE_OF_RATED_MVAR = 0.25
"""A machine under field forcing gives more than its rated Mvar. The step-up and a tie line absorb only some."""
_GREATEST_STEP_UP_PCT = 50
_LEAST_USUAL_OUTPUT = 0.3
"""A unit's reported output is rarely under this share of its nameplate MW."""


def check_plant(row: PlantRow) -> None:
    """Raises LacksData if the row's type and its generation cannot both be true, or its output and its rating."""
    if row.type == "collector" and row.generation != "asynchronous":
        message = f"a collector gathers wind or solar generation, but `generation` is {row.generation}"
        raise untrue(message, "Correct it, or write generator in `type`.", "generation", "type")
    if row.type == "generator-tie" and row.side == "low":
        raise untrue("`side` is low, but a tie line is on the step-up's high side", "Correct it.", "side", "type")
    suspects = ["reported_mw", "generation_mva"]
    nameplate_mva, machines = row.generation_mva or 0.0, "a nameplate"
    if row.generation == "mixed":
        suspects.append("asynchronous_mva")
        nameplate_mva, machines = row.synchronous_mva, "a synchronous nameplate"
    if row.reported_mw and row.reported_mw > nameplate_mva:
        message = (
            f"a `reported_mw` of {figure(row.reported_mw)} cannot come from {machines} of {figure(nameplate_mva)} MVA"
        )
        raise untrue(
            message, "Check it and `generation_mva`. Both are sums over the units behind the relay.", *suspects
        )


def check_step_up_voltages(row: PlantRow, system_kv: float, high_kv: float, low_kv: float) -> None:
    """Raises LacksData."""
    if abs(system_kv / high_kv - 1) > _WIDEST_TAP:
        message = f"`kv` is {system_kv:g}, which a step-up winding of {high_kv:g} kV cannot be connected to"
        remedy = "Write the transmission system's voltage in `kv`, and check `gsu_high_kv`."
        raise untrue(message, remedy, "kv", "gsu_high_kv")
    if row.type == "generator" and row.generation == "synchronous" and low_kv > _HIGHEST_MACHINE_KV:
        message = f"`gsu_low_kv` is {low_kv:g}, and no synchronous generator is wound for so high a voltage"
        raise untrue(message, "Write the voltage of the winding that the generator feeds.", "gsu_low_kv", "type")


def check_step_up_reactance(row: PlantRow, impedance_pct: float, base_mva: float) -> None:
    """Raises LacksData."""
    on_nameplate_pct = impedance_pct * row.synchronous_mva / base_mva
    if on_nameplate_pct > _GREATEST_STEP_UP_PCT:
        message = (
            f"a step-up of {impedance_pct:g}% on {base_mva:g} MVA would have {figure(on_nameplate_pct, 3)}% "
            f"on the generators' {figure(row.synchronous_mva)} MVA"
        )
        raise untrue(message, "Check `base_mva` and `impedance_pct`.", "base_mva", "impedance_pct", "generation_mva")


def check_simulation(row: PlantRow, simulated_kv: float, simulated_mvar: float, nominal_kv: float) -> None:
    """Raises LacksData."""
    voltage_pu = simulated_kv / nominal_kv
    if not _LEAST_SIMULATED_PU <= voltage_pu <= _GREATEST_SIMULATED_PU:
        message = f"`simulated_kv` is {figure(voltage_pu, 3)} pu of the relay's {figure(nominal_kv, 4)} kV"
        suspects = ["simulated_kv", *row.side_kv_columns]
        if row.type == "step-up":
            suspects.append("side")
        raise untrue(message, "Give the simulated voltage at the relay, in kV from line to line.", *suspects)
    rated_mvar = row.synchronous_mva * math.sqrt(1 - (row.power_factor or 1.0) ** 2)
    if simulated_mvar < _LEAST_SHARE_OF_RATED_MVAR * rated_mvar:
        message = (
            f"`simulated_mvar` is {figure(simulated_mvar)}, far under the {figure(rated_mvar, 3)} Mvar of the nameplate"
        )
        remedy = "Give the reactive output of all the units behind the relay, at peak field forcing."
        raise untrue(message, remedy, "simulated_mvar", "generation_mva", "power_factor")


def check_auxiliary_voltages(row: PlantRow, kv: float) -> None:
    """Raises LacksData. `kv` is that of the winding to be judged."""
    if row.gsu_high_kv and abs(kv / row.gsu_high_kv - 1) < 0.1:
        message = f"{kv:g} kV is the system's voltage, which may not be the auxiliary transformer's"
        remedy = "Write the transformer's own high side in `kv`. If it is fed at this voltage, empty `gsu_high_kv`."
        is_fed_from_system = value_question(
            "gsu_high_kv",
            text=f"You have confirmed that the transformer of {RELAY_MARK} is fed at {kv:g} kV. "
            "Shall `gsu_high_kv`, which it does not need, be cleared?",
            choices=(Choice(EMPTY_CELL, "Yes, it is fed from the system"),),
        )
        raise LacksData(suspect_cells(message, remedy, [cell_question("kv"), is_fed_from_system]))


def low_output_warnings(row: PlantRow) -> Iterator[Finding]:
    """A very low `reported_mw` can be true of a derated unit, so it does not keep the relay from being judged."""
    if row.type == "auxiliary" or not (row.reported_mw and row.power_factor):
        return
    rated_mw = row.synchronous_mva * row.power_factor
    if row.reported_mw < _LEAST_USUAL_OUTPUT * rated_mw:
        yield Finding(
            "implausible-data",
            severity_of("implausible-data"),
            f"`reported_mw` is only {row.reported_mw / rated_mw:.0%} of the nameplate's {figure(rated_mw, 4)} MW",
            path=row.table,
            line=row.row,
            advice=("check that it is the sum over all the units behind the relay",),
            questions=(cell_question("reported_mw"),),
        )
