"""Finds the load angles at which a formula, such as a power or a power factor, peaks or changes sign.

`cos θ − 0.9` changes sign at ±25.8°. `P + Q`, which is `3·V·I·(cos θ + sin θ)`, peaks at 45°.
"""

import math
from collections.abc import Iterator

from relaylint.model.formulas import Angle, Applied, Factor, Formula, MathFunction, Term, Variable, product
from relaylint.model.regions import phase_deg

_HAIR_DEG = 1e-6
_MAGNITUDES = {Variable.CURRENT, Variable.VOLTS}
_PEAK_DIRECTIONS = {Variable.COSINE: 1, Variable.SINE: 1j}
"""a·cos θ + b·sin θ is a cosine that peaks at the angle of a + jb, and is as high as that number is long."""
_EVERY_DEGREE = range(-180, 180)
"""The candidates where there is no closed form."""


def formula_features_deg(formula: Formula) -> Iterator[float]:
    if formula.variables() <= _MAGNITUDES:
        return
    yield from (0.0, 90.0, 180.0, 270.0)
    yield from _peaks_deg(formula)
    for zero_deg in _zeros_deg(formula):
        yield zero_deg - _HAIR_DEG
        yield zero_deg + _HAIR_DEG


def _peaks_deg(formula: Formula) -> Iterator[float]:
    """The peaks and troughs of each pair of terms that differ only in having cos θ or sin θ."""
    peaks: dict[object, complex] = {}
    for coefficient, powers in formula.all_terms():
        for variable, direction in _PEAK_DIRECTIONS.items():
            if (variable, 1) in powers:
                other_factors = tuple((factor, power) for factor, power in powers if factor is not variable)
                peaks[other_factors] = peaks.get(other_factors, 0) + coefficient * direction
    for peak in peaks.values():
        yield phase_deg(peak)
        yield phase_deg(-peak)


def _zeros_deg(formula: Formula) -> Iterator[float]:
    """Where a formula of the angle alone changes sign."""
    if formula.variables() & _MAGNITUDES:
        return
    moving = [term for term in formula.terms if term.powers]
    level = -formula.constant
    if all(map(_is_plain_sinusoid, moving)):
        yield from _sinusoids_at_level_deg(moving, level)
    elif len(moving) == 1:
        yield from _term_at_level_deg(moving[0], level / moving[0].coefficient)
    else:
        yield from _EVERY_DEGREE


def _is_plain_sinusoid(term: Term) -> bool:
    return term.powers in (((Variable.COSINE, 1),), ((Variable.SINE, 1),))


def _sinusoids_at_level_deg(terms: list[Term], level: float) -> Iterator[float]:
    peak: complex = 0
    for term in terms:
        variable = Variable.COSINE if term.power_of(Variable.COSINE) else Variable.SINE
        peak += term.coefficient * _PEAK_DIRECTIONS[variable]
    if peak and abs(level) <= abs(peak):
        from_peak_deg = math.degrees(math.acos(level / abs(peak)))
        yield phase_deg(peak) - from_peak_deg
        yield phase_deg(peak) + from_peak_deg


def _term_at_level_deg(term: Term, level: float) -> Iterator[float]:
    """Where the factors of a term multiply to a level."""
    sine_power = term.power_of(Variable.SINE)
    is_tangent = len(term.powers) == 2 and sine_power != 0 and sine_power == -term.power_of(Variable.COSINE)
    if len(term.powers) == 1:
        [(factor, power)] = term.powers
        size = _root(level, power)
        yield from _factor_at_value_deg(factor, size)
        yield from _factor_at_value_deg(factor, -size)
    elif is_tangent:
        angle_deg = math.degrees(math.atan(_root(level, sine_power)))
        yield from (angle_deg, -angle_deg, 180 + angle_deg, 180 - angle_deg)
    elif level:
        yield from _EVERY_DEGREE


def _root(level: float, power: float) -> float:
    return math.pow(abs(level), 1 / power) if level else 0.0


def _factor_at_value_deg(factor: Factor, value: float) -> Iterator[float]:
    if isinstance(factor, Angle):
        yield value - factor.offset_deg
    elif isinstance(factor, Applied):
        yield from _zeros_deg(factor.argument.plus(product(-_argument_giving(factor.function, value))))
    else:
        yield from _zeros_deg(product(1, factor).plus(product(-value)))


def _argument_giving(function: MathFunction, value: float) -> float:
    if function is MathFunction.ABS:
        return value
    if function is MathFunction.ROOT:
        return value**2
    return 1 / value if value else 0.0
