"""Algebra on balanced load: sums of products of its current, voltage and angle.

Three-phase power less 700 MW is `3·V·I·cos θ − 7e8`. Like terms are always merged, so that P / S is just `cos θ`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum

from .records import NamedTuple
from .words import figure

_CANCELLED = 1e-12
"""A sum this much smaller than its terms is zero but for rounding. It also stands in for zero as a divisor."""


class Variable(StrEnum):
    CURRENT = "I"
    """Primary amperes."""
    VOLTS = "V"
    """Primary volts from line to neutral."""
    COSINE = "cos θ"
    """θ is the angle by which the current lags the voltage."""
    SINE = "sin θ"


class Angle(NamedTuple):
    """θ plus an offset, in degrees, brought within ±180."""

    offset_deg: float = 0.0

    def __str__(self) -> str:
        return f"(θ {self.offset_deg:+g}°)" if self.offset_deg else "θ"


class MathFunction(StrEnum):
    ABS = "abs"
    ROOT = "√"
    INVERSE = "1/"

    def of(self, value: float) -> float:
        if self is MathFunction.ABS:
            return abs(value)
        if self is MathFunction.ROOT:
            return math.sqrt(max(value, 0.0))
        return 1 / (value or _CANCELLED)


_EXPONENTS = {MathFunction.ABS: 1, MathFunction.ROOT: 0.5, MathFunction.INVERSE: -1}
"""The power to which each function raises a positive number."""


class Applied(NamedTuple):
    """A function of a formula, such as `abs(cos θ)`."""

    function: MathFunction
    argument: Formula

    def __str__(self) -> str:
        return f"{self.function}({self.argument})"


Factor = Variable | Angle | Applied


class Term(NamedTuple):
    """A number times some factors, each raised to a power."""

    coefficient: float
    powers: tuple[tuple[Factor, float], ...] = ()

    def power_of(self, factor: Factor) -> float:
        return dict(self.powers).get(factor, 0.0)

    def unsigned_text(self) -> str:
        parts = []
        if abs(self.coefficient) != 1 or not self.powers:
            parts.append(figure(abs(self.coefficient), 6))
        for factor, power in self.powers:
            parts.append(str(factor) if power == 1 else f"{factor}^{power:g}")
        return " × ".join(parts)


class Formula(NamedTuple):
    """A sum of terms. With none, it is zero."""

    terms: tuple[Term, ...] = ()

    @property
    def is_constant(self) -> bool:
        return not any(term.powers for term in self.terms)

    @property
    def constant(self) -> float:
        """The term that load does not move."""
        return next((term.coefficient for term in self.terms if not term.powers), 0.0)

    @property
    def is_impedance(self) -> bool:
        """Whether voltage and current count only through their ratio."""
        return all(term.power_of(Variable.VOLTS) == -term.power_of(Variable.CURRENT) for term in self.all_terms())

    def plus(self, other: Formula) -> Formula:
        return _merged((*self.terms, *other.terms))

    def scaled(self, by: float) -> Formula:
        return Formula(tuple(Term(term.coefficient * by, term.powers) for term in self.terms if term.coefficient * by))

    def times(self, other: Formula) -> Formula:
        products = []
        for first, second in itertools.product(self.terms, other.terms):
            products.append(_term(first.coefficient * second.coefficient, (*first.powers, *second.powers)))
        return _merged(products)

    def all_terms(self) -> Iterator[Term]:
        """Its own terms, and those inside its functions."""
        for term in self.terms:
            yield term
            for factor, _ in term.powers:
                if isinstance(factor, Applied):
                    yield from factor.argument.all_terms()

    def all_factors(self) -> Iterator[Factor]:
        for term in self.all_terms():
            for factor, _ in term.powers:
                yield factor

    def variables(self) -> set[Variable | Angle]:
        return {factor for factor in self.all_factors() if not isinstance(factor, Applied)}

    def common_factor(self) -> tuple[Formula, Formula]:
        """Splits off the powers of current and voltage that all terms share: `I·cos θ + I` gives `I`, `cos θ + 1`."""
        shared = []
        for variable in (Variable.CURRENT, Variable.VOLTS):
            powers = {term.power_of(variable) for term in self.terms}
            if len(powers) == 1:
                shared.append((variable, powers.pop()))
        common = Formula((_term(1.0, shared),))
        return common, self.times(_raised(common, -1))

    def __str__(self) -> str:
        """Positive terms come first, and a constant comes last among those of its sign."""
        parts = []
        for term in sorted(self.terms, key=lambda term: (term.coefficient < 0, not term.powers)):
            sign = "−" if term.coefficient < 0 else "+"
            parts.append(f"{sign} {term.unsigned_text()}")
        return " ".join(parts).removeprefix("+ ") or "0"


def _term(coefficient: float, powers: Iterable[tuple[Factor, float]]) -> Term:
    summed: dict[Factor, float] = {}
    for factor, power in powers:
        summed[factor] = summed.get(factor, 0.0) + power
    remaining = sorted((factor for factor, power in summed.items() if power), key=str)
    return Term(coefficient, tuple((factor, summed[factor]) for factor in remaining))


def _merged(terms: Iterable[Term]) -> Formula:
    summed: dict[tuple[tuple[Factor, float], ...], float] = {}
    for coefficient, powers in terms:
        total = summed.get(powers, 0.0) + coefficient
        summed[powers] = 0.0 if abs(total) < _CANCELLED * abs(coefficient) else total
    return Formula(tuple(Term(coefficient, powers) for powers, coefficient in summed.items() if coefficient))


def product(coefficient: float, *factors: Factor) -> Formula:
    """The formula that is a number times some factors. With no factors, it is a constant."""
    return _merged([_term(coefficient, ((factor, 1.0) for factor in factors))])


def _raised(single: Formula, exponent: float) -> Formula:
    """A formula of a single term, raised to a power."""
    [(coefficient, powers)] = single.terms
    raised_powers = tuple((factor, power * exponent) for factor, power in powers)
    return Formula((Term(math.pow(coefficient, exponent), raised_powers),))


def applied(function: MathFunction, argument: Formula) -> Formula:
    """A function of a formula. Common powers of current and voltage move outside: `abs(I·cos θ)` is `I·abs(cos θ)`."""
    if function is MathFunction.INVERSE and len(argument.terms) == 1:
        return _raised(argument, -1)
    common, rest = argument.common_factor()
    outside = _raised(common, _EXPONENTS[function])
    if rest.is_constant:
        return outside.scaled(function.of(rest.constant))
    if function is MathFunction.ABS and all(_is_positive(term) for term in rest.terms):
        return argument
    size = max(abs(term.coefficient) for term in rest.terms)
    return outside.times(product(function.of(size), Applied(function, rest.scaled(1 / size))))


def _is_positive(term: Term) -> bool:
    return term.coefficient > 0 and all(factor in (Variable.CURRENT, Variable.VOLTS) for factor, _ in term.powers)


class FormulaInputs(NamedTuple):
    """Values for the variables of a formula."""

    magnitudes: Mapping[Variable, float]
    """The current and the voltage."""
    angle_deg: float = 0.0

    def of(self, factor: Factor) -> float:
        if isinstance(factor, Applied):
            return factor.function.of(self.value(factor.argument))
        if isinstance(factor, Angle):
            return 180 - (180 - self.angle_deg - factor.offset_deg) % 360
        if factor in self.magnitudes:
            return self.magnitudes[factor]
        angle = math.radians(self.angle_deg)
        value = math.cos(angle) if factor is Variable.COSINE else math.sin(angle)
        return round(value, 15)  # So that cos 90° is exactly zero.

    def raised(self, factor: Factor, power: float) -> float:
        base = self.of(factor)
        if base == 0:
            base = _CANCELLED if power < 0 else 0.0
        try:
            return math.pow(base, power)
        except OverflowError:
            return math.inf

    def value(self, formula: Formula) -> float:
        """The formula's value. It is exactly zero where the terms cancel but for rounding."""
        values = [self._term_value(term) for term in formula.terms]
        total = sum(values)
        largest = max(map(abs, values), default=0.0)
        return 0.0 if abs(total) < _CANCELLED * largest else total

    def _term_value(self, term: Term) -> float:
        return term.coefficient * math.prod(self.raised(factor, power) for factor, power in term.powers)
