"""Where a formula is positive, as one magnitude of the load runs from zero to infinity.

Between the roots of its functions' arguments a formula is a ratio of two sums of powers, so its sign can change only at
those roots and at the roots of the numerator. Two terms have one root, by formula. More terms have at most one between
each two turning points, where halving finds it to the last digit.
"""

import math
from itertools import pairwise

from .formulas import Applied, Formula, FormulaInputs, MathFunction, Variable

_Powers = dict[float, float]
"""Coefficients by the power of the unknown."""
_LEAST, _GREATEST = 1e-9, 1e12
_HALVINGS = 60


def is_solvable(formula: Formula, unknown: Variable) -> bool:
    """False if the unknown stands under the square root of a sum, as in √(I² + 100)."""
    factors = (factor for term in formula.all_terms() for factor, _ in term.powers if isinstance(factor, Applied))
    return not any(one.function is MathFunction.ROOT and unknown in one.argument.variables() for one in factors)


def positive_spans(
    formula: Formula, unknown: Variable, load: FormulaInputs, or_zero: bool = False
) -> tuple[tuple[float, float], ...]:
    """Sorted and disjoint. `load` gives the other variables. `or_zero` adds spans throughout which it is zero."""
    spans: list[tuple[float, float]] = []
    for low, high in pairwise((0.0, *_edges(formula, unknown, load), math.inf)):
        value = _between(low, high, unknown, load).value(formula)
        if value > 0 or (or_zero and value == 0):
            spans.append((spans.pop()[0] if spans and spans[-1][1] == low else low, high))
    return tuple(spans)


def _between(low: float, high: float, unknown: Variable, load: FormulaInputs) -> FormulaInputs:
    inside = (low + high) / 2 if high < math.inf else 2 * low + 1
    return load._replace(magnitudes={**load.magnitudes, unknown: inside})


def _edges(formula: Formula, unknown: Variable, load: FormulaInputs) -> list[float]:
    functions = {factor for term in formula.terms for factor, _ in term.powers if isinstance(factor, Applied)}
    edges = {edge for one in functions for edge in _edges(one.argument, unknown, load)}
    for low, high in pairwise((0.0, *sorted(edges), math.inf)):
        numerator, _ = _ratio(formula, unknown, _between(low, high, unknown, load))
        edges.update(root for root in _roots(numerator) if low < root < high)
    return sorted(edges)


def _ratio(formula: Formula, unknown: Variable, near: FormulaInputs) -> tuple[_Powers, _Powers]:
    """The numerator and denominator that hold around one load."""
    numerator: _Powers = {}
    denominator = {0.0: 1.0}
    for coefficient, powers in formula.terms:
        above, below = {0.0: coefficient}, {0.0: 1.0}
        for factor, power in powers:
            if factor is unknown:
                above = _product(above, {power: 1.0})
            elif isinstance(factor, Applied) and unknown in factor.argument.variables():
                top, bottom = _ratio(factor.argument, unknown, near)
                if factor.function is MathFunction.ABS and near.value(factor.argument) < 0:
                    top = _product(top, {0.0: -1.0})
                if (factor.function is MathFunction.INVERSE) != (power < 0):
                    top, bottom = bottom, top
                for _ in range(round(abs(power))):
                    above, below = _product(above, top), _product(below, bottom)
            else:
                above = _product(above, {0.0: near.raised(factor, power)})
        numerator = _product(numerator, below)
        for power, value in _product(above, denominator).items():
            numerator[power] = numerator.get(power, 0.0) + value
        denominator = _product(denominator, below)
    return numerator, denominator


def _product(first: _Powers, second: _Powers) -> _Powers:
    result: _Powers = {}
    for power, value in first.items():
        for other_power, other_value in second.items():
            result[power + other_power] = result.get(power + other_power, 0.0) + value * other_value
    return result


def _roots(powers: _Powers) -> list[float]:
    terms = sorted((power, value) for power, value in powers.items() if value)
    if len({value > 0 for _, value in terms}) < 2:
        return []
    lowest, first = terms[0]
    if len(terms) == 2:
        power, second = terms[1]
        if abs(math.log(abs(first)) - math.log(abs(second))) < (power - lowest) * math.log(_GREATEST):
            return [math.pow(-first / second, 1 / (power - lowest))]
        return []
    turns = _roots({power - lowest - 1: value * (power - lowest) for power, value in terms[1:]})
    roots = []
    for low, high in pairwise(sorted((_LEAST, *turns, _GREATEST))):
        if (starts := _is_positive(terms, low)) != _is_positive(terms, high):
            for _ in range(_HALVINGS):
                middle = math.sqrt(low * high)
                low, high = (middle, high) if _is_positive(terms, middle) == starts else (low, middle)
            roots.append(high)
    return roots


def _is_positive(terms: list[tuple[float, float]], at: float) -> bool:
    dominant = terms[-1][0] if at > 1 else terms[0][0]  # Divided out, so that no power overflows.
    return sum(value * math.pow(at, power - dominant) for power, value in terms) > 0
