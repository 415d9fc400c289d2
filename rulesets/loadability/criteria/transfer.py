"""The most power that can cross a line: 90 degrees between its ends. Sources are cited as in `lines.py`."""

import math

from relaylint.model.power import ROOT3, amperes_of
from relaylint.model.questions import value_question
from relaylint.model.regions import phase_deg
from relaylint.model.ruleset import LacksData
from relaylint.model.settings import Cause, Doubt

from .figures import ROOT_2, figure
from .steps import Demands, Need, Rating, Steps

Sources = tuple[complex, complex]
"""The impedances behind the local and the remote bus."""

_FOR_CAPACITORS = {"criterion": "4", "exception": "5"}
_NAME = "current at greatest power transfer"


def transfer(sheet: Steps) -> Demands:
    """Section 1.3: a margin over the greatest transfer, behind the studied sources if the row gives both."""
    return _required(sheet, _studied_sources(sheet))


def transfer_between_infinite_sources(sheet: Steps) -> Demands:
    """Exception 2: only the line's own impedance limits the transfer."""
    sheet.steps.append("the programme's prose puts no margin on this exception; its formula does, and is followed")
    return _required(sheet, None)


def transfer_behind_breakers(sheet: Steps) -> Demands:
    """Exception 3: the sources are the strongest that the breakers can interrupt."""
    sheet.given("line_x_ohm", "breaker_ka", "remote_breaker_ka")
    return _required(sheet, _breaker_sources(sheet))


def transfer_behind_studied_sources(sheet: Steps) -> Demands:
    """Exception 4: as section 1.3, but the row must give both sources."""
    columns = ("line_x_ohm", "source_x_ohm", "remote_source_x_ohm")
    if missing := [Need.of(column) for column in columns if getattr(sheet.facility, column) is None]:
        raise sheet.lacks(*missing)
    return transfer(sheet)


def series_capacitor(sheet: Steps) -> Demands:
    """Section 1.4: the greater of the capacitor's emergency rating and the transfer with it bypassed."""
    return _with_capacitor(sheet, _studied_sources(sheet))


def series_capacitor_or_breakers(sheet: Steps) -> Demands:
    """Exception 5, which takes its transfer current from any of exceptions 2 to 4."""
    return _with_capacitor(sheet, _studied_sources(sheet) or _breaker_sources(sheet))


def _with_capacitor(sheet: Steps, sources: Sources | None) -> Demands:
    sheet.given("line_x_ohm", "capacitor_emergency_a")
    factor, bypassed = sheet.ruleset.factors["series_capacitor"], _transfer_current(sheet, sources)
    capacitor = sheet.current("capacitor_emergency_a", "series capacitor's emergency rating")
    return sheet.larger([(factor, capacitor), (factor, bypassed)])


def _required(sheet: Steps, sources: Sources | None) -> Demands:
    if sheet.facility.series_compensated:
        message = "the line has a series capacitor, which lets it carry more than its reactance alone would"
        remedy = "Use criterion 4, and give `capacitor_emergency_a`."
        question = value_question(sheet.chosen_in, suggested=_FOR_CAPACITORS[sheet.chosen_in], of_circuit=True)
        raise LacksData(Doubt(Cause.MISSING_DATA, message, remedy, questions=(question,)))
    factor = sheet.ruleset.factors["transfer_with_sources" if sources else "transfer"]
    return sheet.both_ways(factor, _transfer_current(sheet, sources))


def _studied_sources(sheet: Steps) -> Sources | None:
    row = sheet.facility
    if row.source_x_ohm is not None and row.remote_source_x_ohm is not None:
        local = complex(row.source_r_ohm or 0, row.source_x_ohm)
        return local, complex(row.remote_source_r_ohm or 0, row.remote_source_x_ohm)
    if row.source_x_ohm is not None or row.remote_source_x_ohm is not None:
        sheet.steps.append("only one of `source_x_ohm` and `remote_source_x_ohm` is given, so neither is used")
    return None


def _breaker_sources(sheet: Steps) -> Sources | None:
    """The source impedances at which a bus fault equals each breaker's rating; None unless both are given."""
    local_ka, remote_ka = sheet.facility.breaker_ka, sheet.facility.remote_breaker_ka
    if not (local_ka and remote_ka):
        return None

    def source(name: str, interrupting_ka: float) -> complex:
        x_ohm = sheet.table_kv / (ROOT3 * interrupting_ka)
        sheet.steps.append(f"{name} = {sheet.table_kv:g} kV / (√3 × {interrupting_ka:g} kA) = {figure(x_ohm)} ohm")
        return 1j * x_ohm

    return source("local source", local_ka), source("remote source", remote_ka)


def _transfer_current(sheet: Steps, sources: Sources | None) -> Rating:
    """Section 1.3: the current with 90 degrees between the two sources. None stands for infinite sources."""
    row, kv = sheet.facility, sheet.table_kv
    (line_x_ohm,) = sheet.given("line_x_ohm")
    series_ohm = [complex(row.line_r_ohm or 0, line_x_ohm), *(sources or ())]
    source_pu = sheet.ruleset.factors["source_voltage_pu"] if sources else 1.0
    if row.line_b_half_s is not None:
        return _long_line_current(sheet, series_ohm, source_pu, row.line_b_half_s)
    volts = f"{figure(kv * 1000)} V"
    reactance = " + ".join(figure(part.imag) for part in series_ohm)
    if sources:
        volts, reactance = f"{source_pu:g} × {volts}", f"({reactance})"
    current_a = ROOT_2 * source_pu * kv * 1000 / (ROOT3 * sum(series_ohm).imag)
    return sheet.worked_out(_NAME, f"√2 × {volts} / (√3 × {reactance} ohm)", current_a)


def _long_line_current(sheet: Steps, series_ohm: list[complex], source_pu: float, b_half_s: float) -> Rating:
    """Appendix A: the same current, with the line's resistance and charging counted.

    As in the 2005 job aids, the power is turned into a current at nominal voltage.
    """
    total_ohm, kv = sum(series_ohm, 0j), sheet.table_kv
    source_kv, ohm = source_pu * kv, abs(total_ohm)
    cos, sin = total_ohm.real / ohm, total_ohm.imag / ohm
    mw = source_kv**2 * (cos + sin) / ohm
    mvar = source_kv**2 * ((sin - cos) / ohm - b_half_s)
    parts = " + ".join(f"({figure(part.real)} + j{figure(part.imag)})" for part in series_ohm)
    angle, squared = figure(phase_deg(total_ohm)), f"({figure(source_kv)} kV)²"
    sheet.steps += (
        f"Z = {parts} = {figure(ohm)} ohm at {angle} deg",
        f"U = {source_pu:g} × {kv:g} kV = {figure(source_kv)} kV",
        f"P = {squared} × (cos {angle} + sin {angle}) / {figure(ohm)} ohm = {mw:,.3f} MW",
        f"Q = {squared} × ((sin {angle} − cos {angle}) / {figure(ohm)} ohm − {b_half_s:g} S) = {mvar:,.3f} Mvar",
    )
    formula = f"√({mw:,.3f}² + {abs(mvar):,.3f}²) MVA / (√3 × {kv:g} kV)"
    return sheet.worked_out(_NAME, formula, amperes_of(math.hypot(mw, mvar), kv))
