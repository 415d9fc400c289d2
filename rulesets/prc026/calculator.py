"""`relaylint calc swing`."""

from typing import Any

import click

from relaylint.facilities.columns import COMMON, declared_by
from relaylint.files import quantities as units
from relaylint.files.quantities import Quantity
from relaylint.model.regions import mho, phase_deg, polar

from ..common.calculator.calculation import CalculatedFigure, Calculation
from ..common.calculator.options import OHM, RATIOS, columns_as_options, format_option, options_read_by
from ..common.calculator.output import print_result
from .columns import NAME, TITLE, SwingRow
from .evidence import system_steps
from .swings import System, least_angle_deg
from .systems import systems_of

_COLUMNS = {**COMMON, **declared_by(SwingRow)}
_READERS = {
    **{name: column.read for name, column in _COLUMNS.items()},
    "mta_deg": Quantity("deg", units.DEGREES, 1, 120).read,
    "reach_ohm": OHM,
}
_SYSTEM = (
    "kv",
    "source_r_ohm",
    "source_x_ohm",
    "line_r_ohm",
    "line_x_ohm",
    "remote_source_r_ohm",
    "remote_source_x_ohm",
    "capacitor_x_ohm",
    "swing_angle_deg",
)
_ZONE = {"mta_deg": "A forward mho's maximum torque angle. Default: the line's.", "reach_ohm": "Its primary reach."}
_HALVINGS = 40


def greatest_reach_ohm(system: System, mta_deg: float) -> float:
    """The longest forward mho that no stable swing enters, by bisection: a longer mho holds every shorter one."""
    # No mho that fits is wider than the two loss-of-synchronism circles together.
    fitting_ohm, too_long_ohm = 0.0, 4 * system.circles[0].radius_ohm
    for _ in range(_HALVINGS):
        reach_ohm = (fitting_ohm + too_long_ohm) / 2
        if least_angle_deg(system, mho(polar(reach_ohm, mta_deg))) >= system.angle_deg:
            fitting_ohm = reach_ohm
        else:
            too_long_ohm = reach_ohm
    return fitting_ohm


@click.command()
@options_read_by(_READERS, {name: _COLUMNS[name].help for name in _SYSTEM}, _ZONE, RATIOS, required=("kv",))
@format_option
def swing(**values: Any) -> None:
    """The current of a stable swing, and the greatest mho that rides through it (PRC-026).

    \b
    relaylint calc swing --kv 230 --source-x-ohm 10 --line-x-ohm 20 --remote-source-x-ohm 20
    """
    with columns_as_options():
        systems = systems_of(SwingRow(**{name: values[name] for name in _SYSTEM if values[name] is not None}))
    system = systems[-1]  # The line's own angle is that without a capacitor.
    mta_deg = values["mta_deg"] or phase_deg(system.line_ohm)
    current_a = max(state.current_a for state in systems)
    reach_ohm = min(greatest_reach_ohm(state, mta_deg) for state in systems)
    figures = [
        CalculatedFigure("swing_current_a", "a fast pickup must be above", current_a, "A"),
        CalculatedFigure("reach_ohm", f"greatest mho reach at {mta_deg:.1f}°", reach_ohm, "ohm"),
    ]
    if values["reach_ohm"]:
        angle_deg = min(least_angle_deg(state, mho(polar(values["reach_ohm"], mta_deg))) for state in systems)
        figures.append(CalculatedFigure("trip_angle_deg", "the mho trips from a separation of", angle_deg, "deg"))
        figures.append(
            CalculatedFigure("margin_deg", f"margin to {system.angle_deg:g}°", angle_deg - system.angle_deg, "deg")
        )
    steps: list[str] = []
    for state in systems:
        if state.capacitor_state:
            steps.append(f"{state.capacitor_state}:")
        steps += system_steps(state)
    print_result(Calculation(f"{TITLE} Attachment B", tuple(steps), tuple(figures)), values, NAME)
