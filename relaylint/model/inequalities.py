"""Finds where a formula is positive, as one magnitude of the load, the unknown, runs from zero to infinity.

Take `abs(I − 500) − 100`. The argument of `abs` is zero at 500. Below that the formula is `400 − I`, and above it
`I − 600`, so the sign can change only at 400, 500 and 600. One trial value between each two of those gives the sign:
it is positive up to 400, and from 600 on.

In general, between the roots of its functions' arguments, a formula is a ratio of two sums of powers. A sum of two
terms has one root, by formula. A longer one has at most one between each two turning points, and halving finds it.
"""

import math
from itertools import pairwise

from .formulas import Applied, Formula, FormulaInputs, MathFunction, Term, Variable

_PowerSum = dict[float, float]
"""A sum of powers of the unknown, as the coefficient of each power: 3·x² − 5 is `{2: 3, 0: -5}`."""
_Ratio = tuple[_PowerSum, _PowerSum]
"""A numerator and a denominator."""

_LEAST_ROOT, _GREATEST_ROOT = 1e-9, 1e12
_HALVINGS = 60


def is_solvable(formula: Formula, unknown: Variable) -> bool:
    """False if the unknown stands under the square root of a sum, as in √(I² + 100)."""
    functions = [factor for factor in formula.all_factors() if isinstance(factor, Applied)]
    under_root = [applied.argument for applied in functions if applied.function is MathFunction.ROOT]
    return not any(unknown in argument.variables() for argument in under_root)


def positive_spans(
    formula: Formula, unknown: Variable, load: FormulaInputs, or_zero: bool = False
) -> tuple[tuple[float, float], ...]:
    """The spans of the unknown in which the formula is positive, in order.

    `load` gives the other variables. `or_zero` adds the spans throughout which the formula is zero.
    """
    spans: list[tuple[float, float]] = []
    for low, high in pairwise((0.0, *_edges(formula, unknown, load), math.inf)):
        value = _load_between(low, high, unknown, load).value(formula)
        if value > 0 or (or_zero and value == 0):
            if spans and spans[-1][1] == low:
                low, _ = spans.pop()
            spans.append((low, high))
    return tuple(spans)


def _load_between(low: float, high: float, unknown: Variable, load: FormulaInputs) -> FormulaInputs:
    inside = (low + high) / 2 if high < math.inf else 2 * low + 1
    return load._replace(magnitudes={**load.magnitudes, unknown: inside})


def _edges(formula: Formula, unknown: Variable, load: FormulaInputs) -> list[float]:
    """The values of the unknown at which the formula can change sign, in order."""
    edges: set[float] = set()
    for term in formula.terms:
        for factor, _ in term.powers:
            if isinstance(factor, Applied):
                edges.update(_edges(factor.argument, unknown, load))
    for low, high in pairwise((0.0, *sorted(edges), math.inf)):
        numerator, _ = _as_ratio(formula, unknown, _load_between(low, high, unknown, load))
        edges.update(root for root in _roots(numerator) if low < root < high)
    return sorted(edges)


def _as_ratio(formula: Formula, unknown: Variable, near: FormulaInputs) -> _Ratio:
    """The ratio that the formula is equal to around one load."""
    numerator: _PowerSum = {}
    denominator = _constant(1.0)
    for term in formula.terms:
        above, below = _term_as_ratio(term, unknown, near)
        numerator = _sum(_product(numerator, below), _product(above, denominator))
        denominator = _product(denominator, below)
    return numerator, denominator


def _term_as_ratio(term: Term, unknown: Variable, near: FormulaInputs) -> _Ratio:
    above, below = _constant(term.coefficient), _constant(1.0)
    for factor, power in term.powers:
        if factor is unknown:
            above = _product(above, {power: 1.0})
        elif isinstance(factor, Applied) and unknown in factor.argument.variables():
            top, bottom = _function_as_ratio(factor, unknown, near)
            if power < 0:
                top, bottom = bottom, top
            for _ in range(round(abs(power))):
                above, below = _product(above, top), _product(below, bottom)
        else:
            above = _product(above, _constant(near.raised(factor, power)))
    return above, below


def _function_as_ratio(applied: Applied, unknown: Variable, near: FormulaInputs) -> _Ratio:
    top, bottom = _as_ratio(applied.argument, unknown, near)
    if applied.function is MathFunction.INVERSE:
        return bottom, top
    if applied.function is MathFunction.ABS and near.value(applied.argument) < 0:
        return _product(top, _constant(-1.0)), bottom
    return top, bottom


def _constant(value: float) -> _PowerSum:
    return {0.0: value}


def _sum(first: _PowerSum, second: _PowerSum) -> _PowerSum:
    result = dict(first)
    for power, coefficient in second.items():
        result[power] = result.get(power, 0.0) + coefficient
    return result


def _product(first: _PowerSum, second: _PowerSum) -> _PowerSum:
    result: _PowerSum = {}
    for first_power, first_coefficient in first.items():
        for second_power, second_coefficient in second.items():
            power = first_power + second_power
            result[power] = result.get(power, 0.0) + first_coefficient * second_coefficient
    return result


def _roots(power_sum: _PowerSum) -> list[float]:
    """The positive values of the unknown at which a sum of powers changes sign."""
    terms = sorted((power, coefficient) for power, coefficient in power_sum.items() if coefficient)
    signs = {coefficient > 0 for _, coefficient in terms}
    if len(signs) < 2:
        return []
    if len(terms) == 2:
        return _roots_of_two_terms(terms)
    # Dividing by the lowest power moves no root, and leaves a derivative that is one term shorter.
    lowest, _ = terms[0]
    derivative = {power - lowest - 1: coefficient * (power - lowest) for power, coefficient in terms[1:]}
    roots = []
    for low, high in pairwise(sorted((_LEAST_ROOT, *_roots(derivative), _GREATEST_ROOT))):
        if _is_positive(terms, low) != _is_positive(terms, high):
            roots.append(_root_by_halving(terms, low, high))
    return roots


def _roots_of_two_terms(terms: list[tuple[float, float]]) -> list[float]:
    (lower_power, first), (higher_power, second) = terms
    power = higher_power - lower_power
    is_in_range = abs(math.log(abs(first)) - math.log(abs(second))) < power * math.log(_GREATEST_ROOT)
    return [math.pow(-first / second, 1 / power)] if is_in_range else []


def _root_by_halving(terms: list[tuple[float, float]], low: float, high: float) -> float:
    starts_positive = _is_positive(terms, low)
    for _ in range(_HALVINGS):
        middle = math.sqrt(low * high)
        if _is_positive(terms, middle) == starts_positive:
            low = middle
        else:
            high = middle
    return high


def _is_positive(terms: list[tuple[float, float]], at: float) -> bool:
    dominant_power, _ = terms[-1] if at > 1 else terms[0]  # It is divided out, so that no power overflows.
    return sum(coefficient * math.pow(at, power - dominant_power) for power, coefficient in terms) > 0
