"""Algebra on balanced load: sums of products of its current, voltage and angle.

Three-phase power less 700 MW is `3·V·I·cos θ − 7e8`. Like terms are always merged, so that P / S is just `cos θ`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from .words import figure

_CANCELLED = 1e-12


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
        return math.sqrt(max(value, 0.0)) if self is MathFunction.ROOT else 1 / (value or _CANCELLED)


class Applied(NamedTuple):
    function: MathFunction
    argument: Formula

    def __str__(self) -> str:
        return f"{self.function}({self.argument})"


Factor = Variable | Angle | Applied


class Term(NamedTuple):
    coefficient: float
    powers: tuple[tuple[Factor, float], ...] = ()

    def power_of(self, factor: Factor) -> float:
        return dict(self.powers).get(factor, 0.0)


class Formula(NamedTuple):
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
        return _merged(
            _term(first.coefficient * second.coefficient, (*first.powers, *second.powers))
            for first in self.terms
            for second in other.terms
        )

    def all_terms(self) -> Iterator[Term]:
        """Its own terms, and those inside its functions."""
        for term in self.terms:
            yield term
            for factor, _ in term.powers:
                if isinstance(factor, Applied):
                    yield from factor.argument.all_terms()

    def variables(self) -> set[Variable | Angle]:
        return {factor for term in self.all_terms() for factor, _ in term.powers if not isinstance(factor, Applied)}

    def common_factor(self) -> tuple[Formula, Formula]:
        """The powers of current and voltage that every term has alike, which are positive; and what is left."""
        shared = [
            (variable, powers.pop())
            for variable in (Variable.CURRENT, Variable.VOLTS)
            if len(powers := {term.power_of(variable) for term in self.terms}) == 1
        ]
        common = Formula((_term(1.0, shared),))
        return common, self.times(_raised(common, -1))

    def __str__(self) -> str:
        parts = []
        for coefficient, powers in sorted(self.terms, key=lambda term: (term.coefficient < 0, not term.powers)):
            factors = [f"{factor}" if power == 1 else f"{factor}^{power:g}" for factor, power in powers]
            number = [figure(abs(coefficient), 6)] if abs(coefficient) != 1 or not factors else []
            parts.append(f"{'−' if coefficient < 0 else '+'} {' × '.join((*number, *factors))}")
        return " ".join(parts).removeprefix("+ ") or "0"


def _term(coefficient: float, powers: Iterable[tuple[Factor, float]]) -> Term:
    summed: dict[Factor, float] = {}
    for factor, power in powers:
        summed[factor] = summed.get(factor, 0.0) + power
    return Term(coefficient, tuple(sorted((one for one in summed.items() if one[1]), key=lambda one: str(one[0]))))


def _merged(terms: Iterable[Term]) -> Formula:
    summed: dict[tuple[tuple[Factor, float], ...], float] = {}
    for coefficient, powers in terms:
        total = summed.get(powers, 0.0) + coefficient
        summed[powers] = 0.0 if abs(total) < _CANCELLED * abs(coefficient) else total
    return Formula(tuple(Term(coefficient, powers) for powers, coefficient in summed.items() if coefficient))


def product(coefficient: float, *factors: Factor) -> Formula:
    """With no factors, a constant."""
    return _merged([_term(coefficient, ((factor, 1.0) for factor in factors))])


def _raised(single: Formula, exponent: float) -> Formula:
    [(coefficient, powers)] = single.terms
    return Formula((Term(math.pow(coefficient, exponent), tuple((one, power * exponent) for one, power in powers)),))


def applied(function: MathFunction, argument: Formula) -> Formula:
    """Common powers of current and voltage move out of the function: √(P² + Q²) is in proportion to current."""
    if function is MathFunction.INVERSE and len(argument.terms) == 1:
        return _raised(argument, -1)
    common, rest = argument.common_factor()
    outside = _raised(common, {MathFunction.ABS: 1, MathFunction.ROOT: 0.5, MathFunction.INVERSE: -1}[function])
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
        return round((math.cos if factor is Variable.COSINE else math.sin)(math.radians(self.angle_deg)), 15)

    def raised(self, factor: Factor, power: float) -> float:
        base = self.of(factor)
        try:
            return math.pow(base or (_CANCELLED if power < 0 else 0.0), power)
        except OverflowError:
            return math.inf

    def value(self, formula: Formula) -> float:
        """Exactly zero where the terms cancel but for rounding."""
        values = [c * math.prod(self.raised(*one) for one in powers) for c, powers in formula.terms]
        total = sum(values)
        return 0.0 if abs(total) < _CANCELLED * max(map(abs, values), default=0.0) else total
