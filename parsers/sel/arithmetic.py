"""SELogic arithmetic, reduced to a formula in the current, voltage and angle of balanced load."""

import math
from collections.abc import Callable, Mapping

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.formulas import Angle, Formula, MathFunction, Term, Variable, applied, product
from relaylint.model.logic import FreeBit, Not, Ref, Signal
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.doubts import USE_ELEMENT_TABLE
from .builder import SelGroupBuilder
from .catalogue import Catalogue, names_in_patterns
from .program import Assignment
from .quantities import Analog, MeasuredQuantity
from .readings import AnalogReading, reading, unmodelled
from .selogic import Amount, Arithmetic, Broken, SelogicEquation, parse, parse_amount
from .switching import NeedsState, States
from .values import malformed

_MAX_STEPS = 50
_MAX_TERMS = 24
_MAX_POWER = 8
_EVEN_SPLIT = Assumption(
    AssumptionKind.EVEN_SPLIT, "while both breakers are closed, each is taken to carry half of the load"
)
_OF_CONSTANTS: Mapping[str, Callable[[float], float]] = {
    "ABS": abs,
    "CEIL": math.ceil,
    "EXP": math.exp,
    "FLOOR": math.floor,
    "LN": math.log,
    "LOG": math.log10,
    "SQRT": math.sqrt,
}
_OF_LOAD = {"ABS": MathFunction.ABS, "SQRT": MathFunction.ROOT}
_FREE_FORM_MATH = frozenset(names_in_patterns("PMV{01-64} AMV{001-256}"))
_FIXED_MATH = frozenset(names_in_patterns("MV{01-64}"))
_FREE_FORM_BITS = frozenset(names_in_patterns("PSV{01-96} ASV{001-256}"))
_COUNTED_BITS: Catalogue[str] = Catalogue(
    ("{P,A}ST{01-48}ET", lambda logic, number: f"{logic}ST{number}IN"),
    ("{P,A}CN{01-32}CV", lambda logic, number: f"{logic}CN{number}IN"),
    ("SC{01-64}", lambda number: f"SC{number}CU"),
)
"""For each elapsed time or count, the bit that makes it grow."""


class Origin(NamedTuple):
    """The setting that holds an expression, its place in the logic, and how many steps led to it."""

    setting: Setting
    position: int | None = None
    depth: int = 0


def constant(value: float) -> AnalogReading:
    return AnalogReading(product(value))


def added(left: AnalogReading, right: AnalogReading, sign: float = 1.0) -> AnalogReading:
    return left.joined(right, left.formula.plus(right.formula.scaled(sign)))


class Calculator:
    """Works out arithmetic for one state of the bits in it. With no states, a bit is a value that is not known."""

    def __init__(
        self, builder: SelGroupBuilder, states: States | None, shares: Mapping[str, float] | None = None
    ) -> None:
        """`shares` is the part of the load in each breaker. Without it, each is taken to carry all."""
        self.builder = builder
        self.shares = shares or {}
        self.states = states
        self._variables: dict[tuple[str, int], AnalogReading] = {}

    def fixed_setting(self, name: str) -> float:
        """The value of a setting such as `3200 + 400 * PLT09`. It may depend on bits, but not on measurements."""
        values = self.builder.values
        setting = values.setting(name)
        result = self.reduce(_parsed(values.text(name), setting), Origin(setting))
        if not result.is_constant:
            raise unmodelled(setting, "varies while the relay runs")
        return result.formula.constant

    def assigned(self, target: str, line: Assignment, depth: int = 0) -> AnalogReading:
        """The value that one line of free-form logic gives its target."""
        text, overrides = line.text, self.builder.values.overrides
        if overrides and (number := line.number):
            text = overrides.get(number.key, text)
        return self._variable((target, line.position), text, Origin(line.setting, line.position, depth))

    def reduce(self, amount: Amount, origin: Origin) -> AnalogReading:
        """The value of parsed arithmetic."""
        if origin.depth > _MAX_STEPS:
            raise unmodelled(origin.setting, f"computes through more than {_MAX_STEPS} steps")
        origin = origin._replace(depth=origin.depth + 1)
        if isinstance(amount, Ref):
            return self._named(self.builder.real_name(amount.name), origin)
        if not isinstance(amount, Arithmetic):
            return _within_limits(constant(amount), origin)
        terms = [self.reduce(term, origin) for term in amount.terms]
        if amount.operators[0] in ("+", "-"):
            return _sum(amount.operators, terms, origin)
        if amount.operators[0] == "*":
            return _product(amount.operators, terms, origin)
        return _within_limits(_function(amount.operators[0], terms[0], origin), origin)

    def _named(self, name: str, origin: Origin) -> AnalogReading:
        """The value of a name, which may be an analog quantity, a math variable, a count or a word bit."""
        builder, dialect = self.builder, self.builder.family.dialect
        if analog := builder.family.inputs.analogs[name]:
            return self._analog(name, analog, origin)
        if dialect.free_form and name in _FREE_FORM_MATH:
            line = builder.assignment(name, origin.position)
            return self.assigned(name, line, origin.depth) if line else AnalogReading()
        if dialect.keywords and not dialect.free_form and name in _FIXED_MATH:
            own_origin = Origin(builder.values.setting(name), None, origin.depth)
            return self._variable((name, 0), builder.values.text(name), own_origin)
        if dialect.keywords and (counted := _COUNTED_BITS[name]):
            return AnalogReading(varies=True, counts=frozenset({counted}))
        return self._word_bit(name, origin)

    def _analog(self, name: str, analog: Analog, origin: Origin) -> AnalogReading:
        if name == "ACTGRP":
            return constant(self.builder.values.active_group())
        if analog.measures is MeasuredQuantity.OTHER_LOAD:
            raise unmodelled(origin.setting, f"computes with {name}")
        return self._shared(reading(self.builder, analog, origin.setting))

    def _word_bit(self, name: str, origin: Origin) -> AnalogReading:
        """A bit counts as 1 or 0. Raises `NeedsState` if `states` does not yet say which."""
        meaning = self.builder.family.bits[name]
        if meaning is None:
            message = f"{name} in {origin.setting.name} is no analog quantity that relaylint knows"
            remedy = f"Check its spelling. If it is spelt correctly, relaylint cannot follow it. {USE_ELEMENT_TABLE}"
            raise Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, remedy, origin.setting))
        if self.states is None:
            if isinstance(meaning, Signal) and isinstance(meaning.expr, FreeBit):
                return AnalogReading(varies=True)
            return AnalogReading(varies=True, counts=frozenset({name}))
        bit, inverted = self._selector(name, origin.position)
        if bit not in self.states:
            raise NeedsState(bit)
        return constant(float(self.states[bit] != inverted))

    def _shared(self, whole: AnalogReading) -> AnalogReading:
        """A breaker's part of a reading that was worked out for the whole load."""
        if whole.breaker not in self.shares:
            return whole
        formula = whole.formula.times(product(self.shares[whole.breaker]))
        return whole._replace(formula=formula, assumptions=whole.assumptions | {_EVEN_SPLIT}, breakers=frozenset({""}))

    def _selector(self, name: str, position: int | None) -> tuple[str, bool]:
        """The bit whose state decides a name's, and whether the name is its inverse.

        With `PSV06 := NOT IN205`, PSV06 is the inverse of IN205. The two then give two levels, rather than four.
        """
        builder = self.builder
        if not builder.family.dialect.free_form or name not in _FREE_FORM_BITS:
            return name, False
        line = builder.assignment(name, position)
        if line is None:
            return name, False
        lines = builder.program(name).assignments[name]
        if line is not lines[-1]:
            return f"{name}@{line.position}", False
        if len(lines) > 1 or name in map(builder.real_name, builder.adjustments.fixed_bits):
            return name, False
        return self._copied_bit(name, line) or (name, False)

    def _copied_bit(self, name: str, line: Assignment) -> tuple[str, bool] | None:
        """The bit that a variable's line copies or inverts. None if the line does more than that."""
        builder = self.builder
        equation = parse(line.text, keywords=True)
        if not isinstance(equation, SelogicEquation) or equation.comparisons:
            return None
        source = equation.expr.operand if isinstance(equation.expr, Not) else equation.expr
        if not isinstance(source, Ref):
            return None
        bit = builder.real_name(source.name)
        if not builder.family.bits[bit] or len(builder.program(name).assignments.get(bit, ())) > 1:
            return None
        return bit, isinstance(equation.expr, Not)

    def _variable(self, key: tuple[str, int], text: str, origin: Origin) -> AnalogReading:
        """A math variable's value. One that feeds itself may hold any value."""
        if key not in self._variables:
            self._variables[key] = AnalogReading(varies=True)
            self._variables[key] = self.reduce(_parsed(text, origin.setting), origin)
        return self._variables[key]


def _parsed(text: str, setting: Setting) -> Amount:
    amount = parse_amount(text)
    if isinstance(amount, Broken):
        raise malformed(setting, amount.reason)
    return amount


def _sum(operators: tuple[str, ...], terms: list[AnalogReading], origin: Origin) -> AnalogReading:
    result = constant(0.0)
    for operator, term in zip(operators, terms, strict=True):
        sign = 1.0 if operator == "+" else -1.0
        result = _within_limits(added(result, term, sign), origin)
    return result


def _product(operators: tuple[str, ...], terms: list[AnalogReading], origin: Origin) -> AnalogReading:
    result = constant(1.0)
    for operator, term in zip(operators, terms, strict=True):
        result = _within_limits(_multiplied(result, operator, term, origin), origin)
    return result


def _within_limits(result: AnalogReading, origin: Origin) -> AnalogReading:
    """Keeps a formula small enough to solve."""
    terms = list(result.formula.all_terms())
    if not all(1e-100 < abs(term.coefficient) < 1e100 for term in terms):
        raise malformed(origin.setting, "has a number out of range")
    if len(terms) > _MAX_TERMS or any(map(_has_high_power, terms)):
        what = f"a formula of more than {_MAX_TERMS} terms, or a power above {_MAX_POWER}"
        return _unknown_value(what, origin, result)
    return result


def _has_high_power(term: Term) -> bool:
    return any(abs(power) > _MAX_POWER for _, power in term.powers)


def _unknown_value(what: str, origin: Origin, *parts: AnalogReading) -> AnalogReading:
    """The result of arithmetic that cannot be followed. That is harmless unless load goes into it."""
    if any(part.follows_load for part in parts):
        raise unmodelled(origin.setting, f"computes {what}")
    return AnalogReading(varies=True, counts=frozenset().union(*(part.counts for part in parts)))


def _is_zero(value: AnalogReading) -> bool:
    return value.is_constant and not value.formula.constant


def _multiplied(left: AnalogReading, operator: str, right: AnalogReading, origin: Origin) -> AnalogReading:
    divides = operator == "/"
    if divides and _is_zero(right):
        return _unknown_value("load divided by zero", origin, left)
    if _is_zero(left) or _is_zero(right):
        return AnalogReading()
    # A value that no setting gives can be followed only while it is multiplied or divided by a constant.
    left_is_lost = left.varies and not right.is_constant
    right_is_lost = right.varies and (divides or not left.is_constant)
    if left_is_lost or right_is_lost:
        return _unknown_value("with load and a value that is not a setting", origin, left, right)
    factor = applied(MathFunction.INVERSE, right.formula) if divides else right.formula
    return left.joined(right, left.formula.times(factor))


def _function(name: str, argument: AnalogReading, origin: Origin) -> AnalogReading:
    if argument.is_constant and name in _OF_CONSTANTS:
        try:
            return constant(float(_OF_CONSTANTS[name](argument.formula.constant)))
        except (ValueError, OverflowError):
            return AnalogReading(varies=True)
    if name in _OF_LOAD and not argument.varies:
        return argument._replace(formula=applied(_OF_LOAD[name], argument.formula))
    if name in ("COS", "SIN") and not argument.varies and (turned := _cosine(argument.formula, name == "SIN")):
        return argument._replace(formula=turned)
    return _unknown_value(f"{name} of a value that changes with load", origin, argument)


def _cosine(degrees: Formula, sine: bool) -> Formula | None:
    """cos(±θ + a), expanded. Only a measured angle that is used unscaled shows that the function takes degrees."""
    sign, offset_deg = 0.0, degrees.constant
    if sine:
        offset_deg -= 90
    for coefficient, powers in degrees.terms:
        if not powers:
            continue
        factor, power = powers[0]
        if len(powers) > 1 or power != 1 or abs(coefficient) != 1 or not isinstance(factor, Angle):
            return None
        sign += coefficient
        offset_deg += coefficient * factor.offset_deg
    if abs(sign) != 1:
        return None
    along = round(math.cos(math.radians(offset_deg)), 15)
    across = round(math.sin(math.radians(offset_deg)), 15)
    return product(along, Variable.COSINE).plus(product(-sign * across, Variable.SINE))
