"""The load angles at which a formula, such as a power or a power factor, peaks or changes sign."""

import math
from collections.abc import Iterator

from relaylint.model.formulas import Angle, Applied, Formula, MathFunction, Term, Variable, product
from relaylint.model.regions import phase_deg

_HAIR_DEG = 1e-6
_PROJECTIONS = (Variable.COSINE, Variable.SINE)


def formula_features_deg(formula: Formula) -> Iterator[float]:
    if formula.variables() - {Variable.CURRENT, Variable.VOLTS}:
        yield from (0.0, 90.0, 180.0, 270.0, *_bulges_deg(formula))
        yield from (edge + side for edge in _zeros_deg(formula) for side in (-_HAIR_DEG, _HAIR_DEG))


def _bulges_deg(formula: Formula) -> Iterator[float]:
    """Terms that differ only as a·cos θ and b·sin θ add up to a cosine that peaks at the angle of a + jb."""
    peaks: dict[object, complex] = {}
    for coefficient, powers in formula.all_terms():
        for projection, direction in zip(_PROJECTIONS, (1, 1j), strict=True):
            if (projection, 1) in powers:
                rest = tuple(one for one in powers if one[0] is not projection)
                peaks[rest] = peaks.get(rest, 0) + coefficient * direction
    for peak in peaks.values():
        yield from (phase_deg(peak), phase_deg(-peak))


def _zeros_deg(formula: Formula) -> Iterator[float]:
    """Where a formula of the angle alone changes sign: a level of one angle, cosine, sine, tangent or their sum."""
    moving = [term for term in formula.terms if term.powers]
    level = -formula.constant
    if {Variable.CURRENT, Variable.VOLTS} & formula.variables():
        return
    if all(any(term.powers == ((one, 1),) for one in _PROJECTIONS) for term in moving):
        peak = sum(term.coefficient * (1 if term.power_of(Variable.COSINE) else 1j) for term in moving)
        if peak and abs(level) <= abs(peak):
            yield from (phase_deg(peak) + side * math.degrees(math.acos(level / abs(peak))) for side in (-1, 1))
    elif len(moving) == 1:
        yield from _levels_deg(moving[0], level / moving[0].coefficient)
    else:
        yield from range(-180, 180)  # No closed form, so every degree is a candidate.


def _levels_deg(term: Term, level: float) -> Iterator[float]:
    """Where the factors of a term multiply to a level."""
    (factor, power), *others = term.powers
    if not others:
        size = abs(level) ** (1 / power) if level else 0.0
        for value in (size, -size):
            if isinstance(factor, Angle):
                yield value - factor.offset_deg
            elif not isinstance(factor, Applied):
                yield from _zeros_deg(product(1, factor).plus(product(-value)))
            else:
                inner = {
                    MathFunction.ABS: value,
                    MathFunction.ROOT: value**2,
                    MathFunction.INVERSE: 1 / value if value else 0.0,
                }
                yield from _zeros_deg(factor.argument.plus(product(-inner[factor.function])))
    elif len(others) == 1 and (power := term.power_of(Variable.SINE)) == -term.power_of(Variable.COSINE) != 0:
        tangent_deg = math.degrees(math.atan(abs(level) ** (1 / power))) if level else 0.0
        yield from (tangent_deg, -tangent_deg, 180 + tangent_deg, 180 - tangent_deg)
    elif level:
        yield from range(-180, 180)
