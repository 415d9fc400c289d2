"""SELogic arithmetic, reduced to a formula in the current, voltage and angle of balanced load."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.formulas import Angle, Formula, MathFunction, Variable, applied, product
from relaylint.model.logic import FreeBit, Not, Ref, Signal
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .builder import SelGroupBuilder
from .catalogue import Catalogue
from .program import Assignment
from .quantities import MeasuredQuantity
from .readings import AnalogReading, reading, unmodelled
from .selogic import Amount, Arithmetic, Broken, SelogicEquation, parse, parse_amount
from .switching import NeedsState, States
from .values import malformed

_MAX_STEPS = 50
_MAX_TERMS = 24
_MAX_POWER = 8
_EVEN_SPLIT = Assumption(
    AssumptionKind.FOR_RELAY, "while both breakers are closed, each is taken to carry half of the load"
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
_STORED: Catalogue[str] = Catalogue(
    ("PMV{01-64} AMV{001-256}", "free-form"),
    ("MV{01-64}", "fixed"),
    ("{P,A}ST{01-48}ET {P,A}CN{01-32}CV", lambda *parts: "IN"),
    ("SC{01-64}", "CU"),
    ("PSV{01-96} ASV{001-256}", "bit"),
)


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
        origin = Origin(line.setting, line.position, depth)
        text = line.text
        if (overrides := self.builder.values.overrides) and (number := line.number):
            text = overrides.get(number.key, text)
        return self._variable((target, line.position), text, origin)

    def reduce(self, amount: Amount, origin: Origin) -> AnalogReading:
        if origin.depth > _MAX_STEPS:
            raise unmodelled(origin.setting, f"computes through more than {_MAX_STEPS} steps")
        origin = origin._replace(depth=origin.depth + 1)
        if isinstance(amount, Ref):
            return self._named(self.builder.real_name(amount.name), origin)
        if not isinstance(amount, Arithmetic):
            return _within_limits(constant(amount), origin)
        first = amount.operators[0]
        terms = [self.reduce(term, origin) for term in amount.terms]
        if first not in ("+", "-", "*"):
            return _within_limits(_function(first, terms[0], origin), origin)
        result = constant(1.0 if first == "*" else 0.0)
        for operator, term in zip(amount.operators, terms, strict=True):
            if first == "*":
                result = _within_limits(_multiplied(result, operator, term, origin), origin)
            else:
                result = _within_limits(added(result, term, 1.0 if operator == "+" else -1.0), origin)
        return result

    def _named(self, name: str, origin: Origin) -> AnalogReading:
        builder = self.builder
        if analog := builder.family.inputs.analogs[name]:
            if name == "ACTGRP":
                return constant(builder.values.active_group())
            if analog.measures is MeasuredQuantity.OTHER_LOAD:
                raise unmodelled(origin.setting, f"computes with {name}")
            return self._shared(reading(builder, analog, origin.setting))
        stored = _STORED[name] if builder.family.dialect.keywords else None
        if stored == "free-form" and builder.family.dialect.free_form:
            line = builder.assignment(name, origin.position)
            return self.assigned(name, line, origin.depth) if line else AnalogReading()
        if stored == "fixed" and not builder.family.dialect.free_form:
            own = Origin(builder.values.setting(name), None, origin.depth)
            return self._variable((name, 0), builder.values.text(name), own)
        if stored in ("IN", "CU"):
            return AnalogReading(varies=True, counts=frozenset({name.removesuffix("ET").removesuffix("CV") + stored}))
        meaning = builder.family.bits[name]
        if meaning is None:
            message = f"{name} in {origin.setting.name} is no analog quantity that relaylint knows"
            raise Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, "Check its spelling.", origin.setting))
        if self.states is None:
            free = isinstance(meaning, Signal) and isinstance(meaning.expr, FreeBit)
            return AnalogReading(varies=True, counts=frozenset(() if free else {name}))
        bit, inverted = self._selector(name, origin.position)
        if bit not in self.states:
            raise NeedsState(bit)
        return constant(float(self.states[bit] != inverted))

    def _shared(self, whole: AnalogReading) -> AnalogReading:
        if whole.breaker not in self.shares:
            return whole
        formula = whole.formula.times(product(self.shares[whole.breaker]))
        return whole._replace(formula=formula, assumptions=whole.assumptions | {_EVEN_SPLIT}, breakers=frozenset({""}))

    def _selector(self, name: str, position: int | None) -> tuple[str, bool]:
        """The bit that a name stands for, and whether inverted: `PSV06 := NOT IN205` gives no level of its own."""
        builder = self.builder
        line = (
            builder.assignment(name, position) if builder.family.dialect.free_form and _STORED[name] == "bit" else None
        )
        if line is None:
            return name, False
        lines = builder.program(name).assignments[name]
        if len(lines) > 1:
            return (name if line is lines[-1] else f"{name}@{line.position}"), False
        equation = parse(line.text, True)
        stated = {builder.real_name(one) for one in builder.adjustments.fixed_bits}
        if isinstance(equation, SelogicEquation) and not equation.comparisons and name not in stated:
            inverted = isinstance(equation.expr, Not)
            source = equation.expr.operand if isinstance(equation.expr, Not) else equation.expr
            real = builder.real_name(source.name) if isinstance(source, Ref) else ""
            if builder.family.bits[real] and len(builder.program(name).assignments.get(real, ())) < 2:
                return real, inverted
        return name, False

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


def _within_limits(result: AnalogReading, origin: Origin) -> AnalogReading:
    terms, setting = list(result.formula.all_terms()), origin.setting
    if not all(1e-100 < abs(term.coefficient) < 1e100 for term in terms):
        raise malformed(setting, "has a number out of range")
    if len(terms) > _MAX_TERMS or any(abs(power) > _MAX_POWER for term in terms for _, power in term.powers):
        return _unknown_value(
            f"a formula of more than {_MAX_TERMS} terms, or a power above {_MAX_POWER}", origin, result
        )
    return result


def _unknown_value(what: str, origin: Origin, *parts: AnalogReading) -> AnalogReading:
    if any(part.follows_load for part in parts):
        raise unmodelled(origin.setting, f"computes {what}")
    return AnalogReading(varies=True, counts=frozenset().union(*(part.counts for part in parts)))


def _multiplied(left: AnalogReading, operator: str, right: AnalogReading, origin: Origin) -> AnalogReading:
    is_zero = [part.is_constant and not part.formula.constant for part in (left, right)]
    if operator == "/" and is_zero[1]:
        return _unknown_value("load divided by zero", origin, left)
    if any(is_zero):
        return AnalogReading()
    if (left.varies and not right.is_constant) or (right.varies and (operator == "/" or not left.is_constant)):
        return _unknown_value("with load and a value that is not a setting", origin, left, right)
    factor = right.formula if operator == "*" else applied(MathFunction.INVERSE, right.formula)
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
    sign, offset_deg = 0.0, degrees.constant - 90 * sine
    for coefficient, powers in (term for term in degrees.terms if term.powers):
        factor, power = powers[0]
        if len(powers) > 1 or power != 1 or abs(coefficient) != 1 or not isinstance(factor, Angle):
            return None
        sign += coefficient
        offset_deg += coefficient * factor.offset_deg
    if abs(sign) != 1:
        return None
    along, across = (round(of(math.radians(offset_deg)), 15) for of in (math.cos, math.sin))
    return product(along, Variable.COSINE).plus(product(-sign * across, Variable.SINE))
