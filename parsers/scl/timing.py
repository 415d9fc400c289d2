"""How long after its pickup an element trips."""

import math
from typing import NamedTuple

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.curves import UNKNOWN_DELAY, Curve, PowerLaw
from relaylint.model.logic import Expr, Timer
from relaylint.model.settings import Parameter

from ..kit import curves
from ..kit.elements import timed
from . import quantities
from .context import IedContext
from .devices import LogicalNode
from .values import word

_DEFINITE = frozenset({"ansidefinitetime", "iecdefinitetime", "definitetime", "none", "0", "5", "15"})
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
    return timed(operand, delay.primary, f"{delay.value:g} ms") if delay else timed(operand, None)


def never(delay: Parameter | None) -> bool:
    return delay is not None and math.isinf(delay.primary)


def stage_curve(context: IedContext, node: LogicalNode) -> CurveSettings | None:
    """An overcurrent stage's inverse-time curve; None for definite time."""
    setting = context.values.text(node, "TmACrv")
    if setting is None:
        # With a dial and no curve, the definite delay beside them may be unused.
        return CurveSettings(UNKNOWN_DELAY) if quantities.factor(context, node, "TmMult") else None
    name = word(setting.text)
    if name in _DEFINITE:
        return None
    dial, least = quantities.factor(context, node, "TmMult"), quantities.seconds(context, node, "MinOpTmms")
    formula = _FORMULAS.get(name)
    if formula is None or dial is None:
        return CurveSettings(Curve(setting.text, None))
    if "ansi" in name or name in ("1", "2", "4"):
        context.values.assume(
            AssumptionKind.FOR_RELAY,
            "the ANSI curve has the constants of IEEE C37.112, with the dial as a plain factor",
        )
    minimum_s = least.primary if least and not never(least) else 0.0
    return CurveSettings(
        Curve(setting.text, formula, dial.primary, minimum_s=minimum_s), (dial, *filter(None, [least]))
    )
