"""How long an inverse-time element waits, and how long a transformer can."""

import math

from relaylint.model.curves import Curve

from ...common.calculator.calculation import CalculatedFigure, Calculation
from ...common.windings import TransformerSide
from ..columns import LoadabilityRow
from ..criteria import greatest_fault_a, mechanical_limit_s
from ..criteria.figures import amps, figure
from ..fault_path import faulted_input
from ..parameters import LoadabilityRuleset


def curve_time(curve: Curve, current_a: float, pickup_a: float) -> Calculation:
    title = f"Curve {curve.name}, dial {curve.dial:g}"
    multiple = current_a / pickup_a
    time_s = curve.seconds(multiple) or math.inf
    step = f"M = {figure(current_a)} / {figure(pickup_a)} = {figure(multiple)}"
    calculation = Calculation(title, (step,), (CalculatedFigure("time_s", "operating time", time_s, "s"),))
    if time_s == math.inf:
        return calculation.extended(notes=["the current does not exceed the pickup, so the element never times out"])
    formula = str(curve.formula).replace("M", figure(multiple))
    return calculation.extended(steps=[f"time = {curve.dial:g} × ({formula}) = {time_s:,.3f} s"])


def damage_time(
    current_a: float | None, facility: LoadabilityRow, ruleset: LoadabilityRuleset, kv: float
) -> Calculation:
    """IEEE C57.109: the two ends of the mechanical limit, and its value at a current between them."""
    base_a, greatest_a = greatest_fault_a(facility, kv)
    fraction, limit_s = ruleset.thresholds.damage_from_fraction, ruleset.thresholds.damage_time_s
    least_a, notes = fraction * greatest_a, []
    steps = [
        f"self-cooled current = {facility.base_mva:g} MVA / (√3 × {kv:g} kV) = {amps(base_a)}",
        f"greatest through-fault = {amps(base_a)} / ({facility.impedance_pct:g}% + {facility.source_pct:g}%)"
        f" = {amps(greatest_a)}",
        f"start of the mechanical limit = {fraction:g} × {amps(greatest_a)} = {amps(least_a)}",
    ]
    figures = [CalculatedFigure("base_a", "self-cooled current", base_a, "A")]
    points = [("greatest_fault", "greatest through-fault", greatest_a), ("start", "start of the limit", least_a)]
    if current_a is not None and least_a <= current_a <= greatest_a:
        points.append(("fault", "given current", current_a))
    elif current_a is not None:
        notes.append(f"{amps(current_a)} is outside the range of the mechanical limit")
    high_side = faulted_input(facility, TransformerSide.HIGH, kv)
    low_side = faulted_input(facility, TransformerSide.LOW, kv)
    for key, label, fault_a in points:
        time_s = mechanical_limit_s(fault_a, greatest_a, ruleset)
        steps.append(
            f"time at {amps(fault_a)} = {limit_s:g} s × ({amps(greatest_a)} / {amps(fault_a)})² = {figure(time_s)} s"
        )
        high_pu, low_pu = high_side.voltage_pu(fault_a / greatest_a), low_side.voltage_pu(fault_a / greatest_a)
        steps.append(f"voltage at {amps(fault_a)} = {high_pu:.3f} pu at the high side, {low_pu:.3f} pu at the low side")
        figures += (
            CalculatedFigure(f"{key}_a", label, fault_a, "A"),
            CalculatedFigure(f"{key}_s", "time allowed there", time_s, "s"),
        )
    return Calculation("Mechanical limit of a transformer (IEEE C57.109)", tuple(steps), tuple(figures), tuple(notes))
