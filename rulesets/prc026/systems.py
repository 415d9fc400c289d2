"""The two-machine systems that a row of the facilities table describes, and the figures that cannot be true."""

from collections.abc import Iterable

from relaylint.model.facility import Facility
from relaylint.model.questions import Question, value_question
from relaylint.model.relay import Group
from relaylint.model.ruleset import LacksData
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import figure, listed

from ..common.suspect_cells import suspect_cells
from .columns import TITLE, SwingRow
from .swings import USUAL_ANGLE_DEG, System

_REACTANCES = ("source_x_ohm", "line_x_ohm", "remote_source_x_ohm")
_RESISTANCES = ("source_r_ohm", "line_r_ohm", "remote_source_r_ohm")
_OF_THE_CIRCUIT = ("capacitor_x_ohm", "generation_mva", "gsu_high_kv", "gsu_low_kv")
_SERIES_COMPENSATED_CRITERION = 4
_SMALL_UNIT_MVA = 100
"""Where the row gives no rating, ohms that are too great even for such a unit raise the question."""
_GREATEST_PU = 2.0
"""The greatest believable reactance of a machine, its step-up or its system, on the machine's rating."""


def systems_of(facility: Facility) -> tuple[System, ...]:
    """One system, or for a compensated line two: with its capacitor, and with that bypassed. Raises LacksData.

    A resistance that is not given is 0. A reactance is never assumed.
    """
    row = SwingRow.of(facility)
    _require_cells(row)
    _check_generator_ohms(row)
    system = System(
        kv=row.side_kv or 0.0,
        source_ohm=row.source_ohm or 0j,
        line_ohm=row.line_ohm or 0j,
        remote_ohm=row.remote_source_ohm or 0j,
        angle_deg=row.swing_angle_deg or USUAL_ANGLE_DEG,
    )
    capacitor_ohm = row.capacitor_x_ohm
    if not capacitor_ohm:
        return (system,)
    if capacitor_ohm >= system.line_ohm.imag:
        message = f"a `capacitor_x_ohm` of {capacitor_ohm:g} cancels the line's whole {system.line_ohm.imag:g} ohm"
        remedy = "Give both in primary ohms, and `line_x_ohm` without the compensation."
        raise LacksData(suspect_cells(message, remedy, [_question("capacitor_x_ohm"), _question("line_x_ohm")]))
    compensated = system._replace(
        line_ohm=system.line_ohm - 1j * capacitor_ohm,
        capacitor_state=f"with the series capacitor's {capacitor_ohm:g} ohm taken off the line",
    )
    return compensated, system._replace(capacitor_state="with the series capacitor bypassed")


def require_relays_capacitor(facility: Facility, groups: Iterable[Group]) -> None:
    """Raises LacksData if the relay is set for a series capacitor, and the row is silent about it."""
    setting = next(filter(None, (group.service.series_capacitor for group in groups)), None)
    if setting is None or SwingRow.of(facility).capacitor_x_ohm is not None:
        return
    message = f"{setting.key} shows a series capacitor, so {TITLE} needs `capacitor_x_ohm`"
    remedy = "Give the reactance of the line's capacitors in primary ohms, or 0 if none is in service."
    raise LacksData(Doubt(Cause.MISSING_DATA, message, remedy, setting, (_question("capacitor_x_ohm"),)))


def _question(column: str, why: str = "") -> Question:
    return value_question(column, why, of_circuit=column in _OF_THE_CIRCUIT)


def _require_cells(row: SwingRow) -> None:
    needed = [*row.side_kv_columns, *_REACTANCES]
    remedy = "Give the impedances behind the relay, of the circuit and beyond it, with parallel paths removed."
    if row.on_generator_bus:
        remedy += " They are in ohms at the generator's own bus, and the circuit is the step-up."
    if _shows_capacitor(row):
        needed.append("capacitor_x_ohm")
        remedy += " The row shows a series capacitor, which counts too."
    if lacking := [column for column in needed if getattr(row, column) is None]:
        message = f"{TITLE} needs {listed(f'`{column}`' for column in lacking)}"
        why = f"{TITLE} works out a stable swing from it. {remedy}"
        questions = tuple(_question(column, why) for column in lacking)
        raise LacksData(Doubt(Cause.MISSING_DATA, message, remedy, questions=questions))


def _shows_capacitor(row: SwingRow) -> bool:
    """Whether the row says that the line is compensated, or tells another standard of its capacitor."""
    if row.values.get("criterion") == _SERIES_COMPENSATED_CRITERION:
        return True
    return bool(row.values.get("series_compensated")) or any(name.startswith("capacitor_") for name in row.values)


def _check_generator_ohms(row: SwingRow) -> None:
    """A study prints ohms at the system's voltage. At 345 kV they are 298 times those of a 20 kV generator bus."""
    rated_mva = row.values.get("generation_mva")
    if not (row.on_generator_bus and row.side_kv):
        return
    base_ohm = row.side_kv**2 / (rated_mva or _SMALL_UNIT_MVA)
    given_ohm = {column: getattr(row, column) for column in (*_RESISTANCES, *_REACTANCES) if getattr(row, column)}
    greatest = max(given_ohm, key=given_ohm.__getitem__)
    greatest_pu = given_ohm[greatest] / base_ohm
    if greatest_pu <= _GREATEST_PU:
        return
    if not rated_mva:
        message = f"`{greatest}` is large for a generator's bus, and the row has no `generation_mva` to check it by"
        remedy = "Give the unit's nameplate MVA, and every impedance in ohms at the generator's own bus."
        raise LacksData(suspect_cells(message, remedy, [_question("generation_mva"), _question(greatest)]))
    bus = f"the generator's bus of {figure(row.side_kv, 4)} kV"
    message = (
        f"`{greatest}` is {figure(greatest_pu, 3)} pu on {figure(rated_mva)} MVA at {bus}, "
        "so the row's ohms were probably given at the step-up's high side"
    )
    factor = (row.side_kv / (row.kv or row.side_kv)) ** 2
    remedy = f"Give every impedance at {bus}: multiply ohms at {row.kv:g} kV by {figure(factor, 4)}."
    why = f"{message[:1].upper()}{message[1:]}. {remedy}"
    # The greatest is asked for last. Once it is corrected the doubt ends, and the others must be right by then.
    suspects = [*sorted(given_ohm, key=given_ohm.__getitem__), "generation_mva", *reversed(row.side_kv_columns)]
    raise LacksData(suspect_cells(message, remedy, [_question(column, why) for column in suspects]))
