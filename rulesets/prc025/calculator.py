"""`relaylint calc generator`."""

import math
from collections.abc import Iterator
from typing import Any

import click

from relaylint.facilities.columns import COMMON, declared_by
from relaylint.files import quantities as units
from relaylint.files.quantities import Quantity
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import PLANT_TYPES
from relaylint.model.power import phase_volts
from relaylint.model.words import figure, listed

from ..common.calculator.calculation import CalculatedFigure, Calculation
from ..common.calculator.options import OHM, RATIOS, Values, columns_as_options, format_option, options_read_by
from ..common.calculator.output import print_result
from .columns import NAME, PlantRow
from .options import (
    CONTROL_PU,
    NOT_THE_LOW_SIDE,
    OptionPoint,
    Place,
    auxiliary_point,
    contradictions,
    generation_point,
    own_place,
)

_COLUMNS = {**COMMON, **declared_by(PlantRow)}
_READERS = {
    **{name: column.read for name, column in _COLUMNS.items()},
    "mta_deg": Quantity("deg", units.DEGREES, 1, 120).read,
    "reach_ohm": OHM,
}
_PLANT = {
    "type": "generator (default), collector, step-up, auxiliary or generator-tie.",
    **{
        name: _COLUMNS[name].help
        for name in (
            *("kv", "side", "generation", "generation_mva", "power_factor", "reported_mw", "added_mvar"),
            *("asynchronous_mva", "gsu_high_kv", "gsu_low_kv", "prc_025_method", "impedance_pct", "base_mva"),
            *("simulated_kv", "simulated_mvar", "low_kv", "nameplate_mva", "measured_a"),
        )
    },
}
_ZONE = {
    "mta_deg": "The maximum torque angle of a mho that looks towards the system.",
    "reach_ohm": "Its primary reach.",
}


def _point_of(values: Values) -> OptionPoint:
    given = {name: values[name] for name in _PLANT if values[name] is not None}
    given.setdefault("type", "generator")
    row = PlantRow(**given)
    if not row.in_plant:
        raise InputError(InputProblem(f"a {row.type} comes under PRC-023", f"Give {listed(PLANT_TYPES, 'or')}."))
    if problems := [InputProblem(message, remedy) for _, message, remedy in contradictions(row)]:
        raise InputError(*problems)
    place = own_place(row)
    if place is Place.AUXILIARY_LOW_SIDE:
        raise InputError(InputProblem(NOT_THE_LOW_SIDE, "Leave `side` out."))
    if place is Place.AUXILIARY:
        return auxiliary_point(row, values["kv"])
    return generation_point(row, place)


def _figures(point: OptionPoint) -> Iterator[CalculatedFigure]:
    demand = point.demand
    included = ", with both margins" if point.margin == 1 else ""
    yield CalculatedFigure("load_mva", f"load{included}", abs(point.load_mva), "MVA")
    yield CalculatedFigure("voltage_kv", "test voltage", point.kv, "kV")
    yield CalculatedFigure("load_a", f"load current{included}", demand.basis_a, "A")
    yield CalculatedFigure("required_a", "a pickup must be above", demand.amperes, "A")
    if point.place is not Place.AUXILIARY:
        yield CalculatedFigure("angle_deg", "load angle", point.angle_deg, "deg")
        yield CalculatedFigure(
            "load_ohm", f"load impedance{included}", phase_volts(point.kv, 1.0) / demand.basis_a, "ohm"
        )
    if point.place is Place.UNIT:
        yield CalculatedFigure("control_kv", "voltage control must be under", CONTROL_PU * point.nominal_kv, "kV")


def _with_mho(calculation: Calculation, point: OptionPoint, mta_deg: float, reach_ohm: float | None) -> Calculation:
    """Adds the greatest mho reach, Z / cos(MTA − load angle), and the load limit of the reach that was given."""
    required_a = point.demand.amperes
    towards_load = math.cos(math.radians(mta_deg - point.angle_deg))
    volts = phase_volts(point.kv, 1.0)
    greatest_ohm = volts / required_a / towards_load if towards_load > 1e-9 else math.inf
    cosine = f"cos({mta_deg:g}° − {figure(point.angle_deg, 4)}°)"
    step = f"greatest reach = {figure(volts)} V / ({figure(required_a)} A × {cosine})"
    figures = [CalculatedFigure("reach_ohm", f"greatest mho reach at {mta_deg:g}°", greatest_ohm, "ohm")]
    if reach_ohm:
        figures.append(CalculatedFigure("limit_a", "the mho's load limit", required_a * greatest_ohm / reach_ohm, "A"))
    carries_load = reach_ohm < greatest_ohm if reach_ohm else None
    return calculation.extended(steps=[step], figures=figures)._replace(carries_load=carries_load)


@click.command()
@options_read_by(_READERS, _PLANT, _ZONE, RATIOS, required=("kv",))
@format_option
def generator(**values: Any) -> None:
    """The load that a plant's relay must carry, and the greatest mho that carries it (PRC-025).

    \b
    relaylint calc generator --type auxiliary --kv 13.8 --nameplate-mva 60
    """
    with columns_as_options():
        point = _point_of(values)
    calculation = Calculation(point.citation(), point.steps, tuple(_figures(point)))
    if values["reach_ohm"] and not values["mta_deg"]:
        raise click.UsageError("--reach-ohm needs --mta-deg.")
    if values["mta_deg"]:
        if point.place is Place.AUXILIARY:
            raise click.UsageError("Option 13 is for overcurrent elements only.")
        calculation = _with_mho(calculation, point, values["mta_deg"], values["reach_ohm"])
    print_result(calculation, values, NAME)
