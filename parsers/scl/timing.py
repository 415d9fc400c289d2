"""How long after its pickup an element trips."""

import math

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.curves import UNKNOWN_DELAY, Curve, PowerLaw
from relaylint.model.logic import Expr, Timer
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Parameter

from ..kit import curves
from ..kit.elements import timed
from . import quantities
from .context import IedContext
from .devices import LogicalNode
from .values import word

_DEFINITE = frozenset({"ansidefinitetime", "iecdefinitetime", "definitetime", "none", "0", "5", "15"})
# A curve goes by its ordinal in the standard, or by its name as makers spell it.
_FORMULAS: dict[str, PowerLaw] = {
    **dict.fromkeys(("1", "ansiextremelyinverse", "ansiextremlyinverse"), curves.IEEE_EXTREMELY_INVERSE),
    **dict.fromkeys(("2", "ansiveryinverse"), curves.IEEE_VERY_INVERSE),
    **dict.fromkeys(("4", "ansimoderateinverse", "ansimoderatelyinverse"), curves.IEEE_MODERATELY_INVERSE),
    **dict.fromkeys(("9", "iecnormalinverse"), curves.IEC_STANDARD_INVERSE),
    **dict.fromkeys(("10", "iecveryinverse"), curves.IEC_VERY_INVERSE),
    **dict.fromkeys(("12", "iecextremelyinverse", "iecextremlyinverse"), curves.IEC_EXTREMELY_INVERSE),
    **dict.fromkeys(("13", "iecshorttimeinverse"), curves.IEC_SHORT_TIME),
    **dict.fromkeys(("14", "ieclongtimeinverse"), curves.IEC_LONG_TIME),
}


class CurveSettings(NamedTuple):
    curve: Curve
    parameters: tuple[Parameter, ...] = ()


def after(operand: Expr, delay: Parameter | None) -> Timer:
    """A definite delay, or an unknown one if the file gives none."""
    if delay is None:
        return timed(operand, None)
    return timed(operand, delay.primary, f"{delay.value:g} ms")


def is_endless(delay: Parameter) -> bool:
    return math.isinf(delay.primary)


def stage_curve(context: IedContext, node: LogicalNode) -> CurveSettings | None:
    """An overcurrent stage's inverse-time curve. It is None if the stage has a definite delay."""
    setting = context.values.text(node, "TmACrv")
    if setting is None:
        # A time dial suggests a curve that the file does not name, so the definite delay may be unused.
        has_dial = quantities.factor(context, node, "TmMult") is not None
        return CurveSettings(UNKNOWN_DELAY) if has_dial else None
    name = word(setting.text)
    if name in _DEFINITE:
        return None
    dial = quantities.factor(context, node, "TmMult")
    minimum_time = quantities.seconds(context, node, "MinOpTmms")
    formula = _FORMULAS.get(name)
    if formula is None or dial is None:
        return CurveSettings(Curve(setting.text, None))
    if "ansi" in name or name in ("1", "2", "4"):
        words = "the ANSI curve has the constants of IEEE C37.112, with the dial as a plain factor"
        context.values.assume(AssumptionKind.USUAL_MEANING, words)
    minimum_s = 0.0
    if minimum_time and not is_endless(minimum_time):
        minimum_s = minimum_time.primary
    curve = Curve(setting.text, formula, dial.primary, minimum_s=minimum_s)
    return CurveSettings(curve, quantities.given(dial, minimum_time))
