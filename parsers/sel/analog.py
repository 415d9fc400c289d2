"""Comparisons of analog quantities in logic, which make elements, angle checks and voltage checks of their own."""

import math
import operator
import re
from functools import partial

from relaylint.model.curves import Curve
from relaylint.model.formulas import Formula, FormulaInputs, Variable, product
from relaylint.model.inequalities import is_solvable, positive_spans
from relaylint.model.logic import And, Check, Expr, Fixed, FreeBit, Not, Or, Pickup, Signal, Timer
from relaylint.model.power import ROOT3, phase_volts
from relaylint.model.regions import AllOf, AnyOf, CurrentAbove, Outside, Positive, Region, VoltageAbove
from relaylint.model.relay import ElementKind
from relaylint.model.settings import Parameter, Setting

from .arithmetic import Calculator, Origin, added, constant
from .breakers import load_shares
from .builder import SelGroupBuilder
from .quantities import POWER_UNITS, MeasuredQuantity
from .readings import AnalogReading, unmodelled
from .selogic import AnalogComparison
from .switching import Selection, States, switched
from .thresholds import Threshold, threshold

_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_CURRENT, _VOLTS = Variable.CURRENT, Variable.VOLTS
_FREE = FreeBit("a comparison that load does not decide")
_ON_THE_EDGE = FreeBit("a comparison whose two sides are equal at this angle of load")
_ALWAYS = "balanced load always gives this result"
_LIGHTEST_A = 1e-3
_USUAL_KV, _USUAL_ANGLE_DEG = 230.0, 30.0
"""These only decide whether a comparison is named as an element or as its inverse. They change no result."""


def comparison_bit(builder: SelGroupBuilder, name: str) -> Signal:
    comparison, setting, position = builder.comparisons[name]
    return Signal(
        switched(
            builder, partial(_sides, builder, comparison, Origin(setting, position)), partial(_test, builder, name)
        )
    )


def _sides(
    builder: SelGroupBuilder, comparison: AnalogComparison, origin: Origin, states: States | None
) -> tuple[AnalogReading, AnalogReading]:
    def reduced(calculator: Calculator) -> tuple[AnalogReading, AnalogReading]:
        return calculator.reduce(comparison.left, origin), calculator.reduce(comparison.right, origin)

    left, right = reduced(Calculator(builder, states))
    if len(left.breakers | right.breakers) > 1 and (shares := load_shares(builder, states)):
        return reduced(Calculator(builder, states, shares))
    return left, right


def _test(
    builder: SelGroupBuilder, name: str, selection: Selection, sides: tuple[AnalogReading, AnalogReading]
) -> Expr:
    """The comparison, for one state of the bits that switch it."""
    comparison, setting, _ = builder.comparisons[name]
    test, level = comparison.operator, threshold(builder, name, selection, sides)
    left, right = sides
    if level:
        left, right = (constant(level.value), right) if level.on_left else (left, constant(level.value))
    excess = added(right, left, -1) if test[0] == "<" else added(left, right, -1)
    if excess.is_constant:
        return Fixed(_TESTS[test](excess.formula.constant * (-1 if test[0] == "<" else 1), 0), _ALWAYS)
    if not excess.follows_load:
        return _without_load(builder, excess, test, setting)
    if excess.varies or test in ("=", "<>"):
        raise unmodelled(setting, "compares load with something other than a fixed level")
    if len(excess.windings) != 1:
        raise unmodelled(setting, "computes with the load of more than one winding")
    if not is_solvable(excess.formula, _CURRENT):
        raise unmodelled(setting, "takes the square root of a sum that is not in proportion to current")
    _, by_angle = excess.formula.common_factor()
    if not by_angle.is_constant and _CURRENT not in by_angle.variables():
        builder.assumptions += sorted(excess.assumptions, key=str)
        return angle_check(by_angle, next(iter(excess.windings)), setting)
    if by_angle.is_constant:  # Such as `3S_F > 0`, which any current meets or none.
        excess = excess._replace(formula=product(by_angle.constant, _CURRENT))
    return _element(builder, name, selection, excess, level)


def angle_check(formula: Formula, winding: str, setting: Setting | None) -> Expr:
    """True at any current where the formula is positive. Load exactly on the edge may fall to either side."""
    on_the_edge = And((Check(Positive(formula, setting, or_zero=True), winding), _ON_THE_EDGE))
    return Or((Check(Positive(formula, setting), winding), on_the_edge))


def _element(
    builder: SelGroupBuilder, name: str, selection: Selection, excess: AnalogReading, level: Threshold | None
) -> Expr:
    """Makes an element of a comparison. Elements pick up on rising load, so `LIAFM < 100` is NOT `LIAFM > 100`."""
    comparison, setting, _ = builder.comparisons[name]
    [winding] = excess.windings
    kv = builder.windings[winding].kv if winding in builder.windings else None
    volts = phase_volts(kv.value if kv else builder.adjustments.kv or _USUAL_KV, 1.0)
    light = FormulaInputs({_CURRENT: _LIGHTEST_A / 1000, _VOLTS: volts}, _USUAL_ANGLE_DEG)
    under = light.value(excess.formula) > 0 and (
        excess.formula.variables() != {_CURRENT} or positive_spans(excess.formula, _CURRENT, light) != ((0, math.inf),)
    )
    formula = excess.formula.scaled(-1) if under else excess.formula
    pickup_a = None
    if formula.variables() == {_CURRENT}:
        spans = positive_spans(formula, _CURRENT, light)
        if not spans:
            return Fixed(False, _ALWAYS)
        pickup_a = max(spans[0][0], _LIGHTEST_A) if spans[0][1] == math.inf else None
    if level:
        operates_above = (comparison.operator[0] == ">") ^ level.on_left ^ under
        parameter = level.parameter(operates_above, pickup_a)
    else:
        parameter = Parameter(setting, pickup_a or 0.0, "A primary" if pickup_a else "")
    key, kind = selection.titled(name), ElementKind.DISTANCE if formula.is_impedance else ElementKind.OVERCURRENT
    label = f"{'impedance' if kind is ElementKind.DISTANCE else _subject(excess)} comparison {name.partition('@')[0]}"
    region = CurrentAbove(pickup_a, parameter.setting) if pickup_a else Positive(formula, parameter.setting)
    element = excess.element(key, selection.titled(label), region, parameter, selection.armed(builder))
    builder.elements[key] = element._replace(
        kind=kind, pickup_a=pickup_a, phase_threshold=_for_any_phase(selection, name)
    )
    if under:
        return Not(Pickup(key))
    is_demand = any(analog.demand for analog in excess.analogs)
    return Timer(Pickup(key), curve=Curve("a demand meter", None)) if is_demand else Pickup(key)


def _for_any_phase(selection: Selection, name: str) -> str:
    """`LIAFM > 900` and `LIBFM > 900` differ only in their phase's letter."""
    return selection.titled(re.sub("[ABC]", "*", name.partition("@")[0]))


def _subject(excess: AnalogReading) -> str:
    if any(analog.measures in POWER_UNITS for analog in excess.analogs):
        return "power"
    return "current" if all(analog.measures is MeasuredQuantity.CURRENT for analog in excess.analogs) else "load"


def _without_load(builder: SelGroupBuilder, excess: AnalogReading, test: str, setting: Setting) -> Expr:
    if excess.counts:
        return Or((*map(builder.ref, sorted(excess.counts)), _FREE))
    if excess.varies or len(excess.windings) > 1 or test in ("=", "<>") or not is_solvable(excess.formula, _VOLTS):
        return _FREE
    [winding] = excess.windings
    spans = positive_spans(excess.formula, _VOLTS, FormulaInputs({}))
    if len(spans) == 1 and not spans[0][0] and spans[0][1] < math.inf:
        return Not(Check(VoltageAbove(spans[0][1] * ROOT3, setting), winding))
    bands: list[Region] = []
    for low, high in spans:
        above = VoltageAbove(low * ROOT3, setting)
        bands.append(AllOf((above, Outside(VoltageAbove(high * ROOT3, setting)))) if high < math.inf else above)
    return Check(bands[0] if len(bands) == 1 else AnyOf(tuple(bands)), winding)
