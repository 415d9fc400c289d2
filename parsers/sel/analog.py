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
from .builder import SelGroupBuilder, UsedComparison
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
    """The signal of a comparison, whose name is its own text, such as `LIAFM > 900`."""
    used = builder.comparisons[name]
    compute_sides = partial(_sides, builder, used.comparison, Origin(used.setting, used.position))
    return Signal(switched(builder, compute_sides, partial(_test, builder, name)))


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
    test = comparison.operator
    level = threshold(builder, name, selection, sides)
    excess = _excess(sides, test, level)
    if excess.is_constant:
        left_less_right = -excess.formula.constant if test.startswith("<") else excess.formula.constant
        return Fixed(_TESTS[test](left_less_right, 0), _ALWAYS)
    if not excess.follows_load:
        return _without_load(builder, excess, test, setting)
    _require_solvable(excess, test, setting)
    _, by_angle = excess.formula.common_factor()
    if by_angle.is_constant:  # Such as `3S_F > 0`, which any current meets or none.
        excess = excess._replace(formula=product(by_angle.constant, _CURRENT))
    elif _CURRENT not in by_angle.variables():
        builder.assumptions += sorted(excess.assumptions, key=str)
        return angle_check(by_angle, next(iter(excess.windings)), setting)
    return _element(builder, name, selection, excess, level)


def _excess(sides: tuple[AnalogReading, AnalogReading], test: str, level: Threshold | None) -> AnalogReading:
    """The difference of the two sides that is positive while the comparison holds. The level may be overridden."""
    left, right = sides
    if level and level.on_left:
        left = constant(level.value)
    elif level:
        right = constant(level.value)
    return added(right, left, -1) if test.startswith("<") else added(left, right, -1)


def _require_solvable(excess: AnalogReading, test: str, setting: Setting) -> None:
    if excess.varies or test in ("=", "<>"):
        raise unmodelled(setting, "compares load with something other than a fixed level")
    if len(excess.windings) != 1:
        raise unmodelled(setting, "computes with the load of more than one winding")
    if not is_solvable(excess.formula, _CURRENT):
        raise unmodelled(setting, "takes the square root of a sum that is not in proportion to current")


def angle_check(formula: Formula, winding: str, setting: Setting | None) -> Expr:
    """True at any current where the formula is positive. Load exactly on the edge may fall to either side."""
    on_the_edge = And((Check(Positive(formula, setting, or_zero=True), winding), _ON_THE_EDGE))
    return Or((Check(Positive(formula, setting), winding), on_the_edge))


def _element(
    builder: SelGroupBuilder, name: str, selection: Selection, excess: AnalogReading, level: Threshold | None
) -> Expr:
    """Makes an element of a comparison. Elements pick up on rising load, so `LIAFM < 100` is NOT `LIAFM > 100`."""
    light_load = _light_load(builder, excess)
    inverted = _holds_only_at_light_load(excess.formula, light_load)
    formula = excess.formula.scaled(-1) if inverted else excess.formula
    pickup_a = None
    if formula.variables() == {_CURRENT}:
        spans = positive_spans(formula, _CURRENT, light_load)
        if not spans:
            return Fixed(False, _ALWAYS)
        from_a, to_a = spans[0]
        if to_a == math.inf:
            pickup_a = max(from_a, _LIGHTEST_A)
    parameter = _parameter(builder.comparisons[name], level, inverted, pickup_a)
    region = CurrentAbove(pickup_a, parameter.setting) if pickup_a else Positive(formula, parameter.setting)
    key, text = selection.titled(name), name.partition("@")[0]
    label = selection.titled(f"{_subject(excess, formula)} comparison {text}")
    builder.elements[key] = excess.element(key, label, region, parameter, selection.armed(builder))._replace(
        kind=ElementKind.DISTANCE if formula.is_impedance else ElementKind.OVERCURRENT,
        pickup_a=pickup_a,
        # `LIAFM > 900` and `LIBFM > 900` differ only in their phase's letter.
        phase_threshold=selection.titled(re.sub("[ABC]", "*", text)),
    )
    if inverted:
        return Not(Pickup(key))
    if any(analog.demand for analog in excess.analogs):
        return Timer(Pickup(key), curve=Curve("a demand meter", None))
    return Pickup(key)


def _light_load(builder: SelGroupBuilder, excess: AnalogReading) -> FormulaInputs:
    """Next to no current, at nominal voltage."""
    [winding_name] = excess.windings
    winding = builder.windings.get(winding_name)
    table_kv = builder.adjustments.kv or _USUAL_KV
    kv = winding.kv.value if winding and winding.kv else table_kv
    return FormulaInputs({_CURRENT: _LIGHTEST_A / 1000, _VOLTS: phase_volts(kv, 1.0)}, _USUAL_ANGLE_DEG)


def _holds_only_at_light_load(excess: Formula, light_load: FormulaInputs) -> bool:
    if light_load.value(excess) > 0:
        is_of_current = excess.variables() == {_CURRENT}
        return not is_of_current or positive_spans(excess, _CURRENT, light_load) != ((0, math.inf),)
    return False


def _parameter(used: UsedComparison, level: Threshold | None, inverted: bool, pickup_a: float | None) -> Parameter:
    """The element's level. Without one that can be moved, the whole equation stands for it."""
    if level is None:
        return Parameter(used.setting, pickup_a or 0.0, "A primary" if pickup_a else "")
    operates_above = used.comparison.operator.startswith(">")
    if level.on_left:
        operates_above = not operates_above
    if inverted:
        operates_above = not operates_above
    return level.parameter(operates_above, pickup_a)


def _subject(excess: AnalogReading, formula: Formula) -> str:
    if formula.is_impedance:
        return "impedance"
    if any(analog.measures in POWER_UNITS for analog in excess.analogs):
        return "power"
    if all(analog.measures is MeasuredQuantity.CURRENT for analog in excess.analogs):
        return "current"
    return "load"


def _without_load(builder: SelGroupBuilder, excess: AnalogReading, test: str, setting: Setting) -> Expr:
    """A comparison that the current does not move: one of counts, of voltages, or of something unknown."""
    if excess.counts:
        return Or((*map(builder.ref, sorted(excess.counts)), _FREE))
    if excess.varies or len(excess.windings) > 1 or test in ("=", "<>") or not is_solvable(excess.formula, _VOLTS):
        return _FREE
    [winding] = excess.windings
    spans = positive_spans(excess.formula, _VOLTS, FormulaInputs({}))
    if len(spans) != 1:
        return Check(AnyOf(tuple(_voltage_band(low_v, high_v, setting) for low_v, high_v in spans)), winding)
    [(low_v, high_v)] = spans
    if low_v == 0 and high_v < math.inf:
        return Not(Check(VoltageAbove(high_v * ROOT3, setting), winding))
    return Check(_voltage_band(low_v, high_v, setting), winding)


def _voltage_band(low_v: float, high_v: float, setting: Setting) -> Region:
    """The voltages between two levels, which are given from line to neutral."""
    above_low = VoltageAbove(low_v * ROOT3, setting)
    if high_v == math.inf:
        return above_low
    return AllOf((above_low, Outside(VoltageAbove(high_v * ROOT3, setting))))
