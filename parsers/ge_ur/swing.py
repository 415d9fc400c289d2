"""Power swing detection: one enable serves both blocking and out-of-step tripping."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Check, Pickup
from relaylint.model.regions import AllOf, Region, line_through, offset_lens, polar
from relaylint.model.relay import Element, ElementKind, PathKind, TripPath
from relaylint.model.remedies import Remedy, RemedyKind
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit.elements import blinder, current_above
from ..kit.remedies import reshapings
from ..kit.values import Range
from .banks import Banks
from .functions import PICKUP, UrFunction, UrFunctionModel

OUTER, INNER = "POWER SWING OUTER", "POWER SWING INNER"
TRIP = "POWER SWING TRIP"
_REACH = Range("ohm secondary", 0.1, 500, 0.01, "ohm")
_DELAY = Range("s", 0.001, 65.535, 0.001)
_RCA = Range("deg", 40, 90, 1)
_LIMIT_ANGLE = Range("deg", 40, 140, 1)
_BLINDERS = Assumption(
    AssumptionKind.MEANING,
    "the blinders cross the R axis at their settings, slope at the forward RCA, and trim either shape",
)


def power_swing(function: UrFunction, banks: Banks) -> UrFunctionModel:
    outer = _characteristic(function, banks, "OUTER")
    inner = _characteristic(function, banks, "INNER")
    path = TripPath(TRIP, PathKind.TRIP, Pickup(INNER), function.setting("FUNCTION"))
    return UrFunctionModel((outer, inner), path, (function.setting("SHAPE"),))


def timer(function: UrFunction) -> Parameter | None:
    """The blocking delay of two-step mode. Three-step mode times the way to a middle zone, which is not read."""
    try:
        if function.choice("MODE", ("Two Step", "Three Step")) != "Two Step":
            return None
        return function.number("DELAY_1_PICKUP", _DELAY)
    except Unusable:  # No verdict rests on the timer.
        return None


def narrowings(zone: Element) -> list[Remedy]:
    """The ways to make a swing zone narrower."""
    blinders = tuple(parameter for parameter in zone.parameters if parameter.role is Role.BLINDER)
    return [Remedy(RemedyKind.SUPERVISING_BLINDERS, tuned=blinders), *reshapings(zone.parameters)]


def _characteristic(function: UrFunction, banks: Banks, which: str) -> Element:
    """`which` is `OUTER` or `INNER`."""
    is_quad = function.choice("SHAPE", ("Mho Shape", "Quad Shape")) == "Quad Shape"
    has_own_reaches = is_quad and which == "OUTER"
    ahead = function.number("QUAD_FWD_OUT" if has_own_reaches else "FWD_REACH", _REACH, Role.REACH, banks.ohm_factor)
    behind = function.number("QUAD_REV_OUT" if has_own_reaches else "REV_REACH", _REACH, Role.REACH, banks.ohm_factor)
    right = function.number(f"{which}_RGT_BLD", _REACH, Role.BLINDER, banks.ohm_factor)
    left = function.number(f"{which}_LFT_BLD", _REACH, Role.BLINDER, banks.ohm_factor)
    angle = function.number("FWD_RCA", _RCA)
    detector = function.number("SUPV", PICKUP, to_primary=banks.base_a)
    parameters = [ahead, behind, right, left, angle, detector]
    tip_ohm = polar(ahead.primary, angle.value)
    bounds: list[Region] = [blinder(right, angle.value, 0), blinder(left, angle.value, 180)]
    if is_quad:
        bounds.append(line_through(tip_ohm, angle.value, ahead.setting))
        bounds.append(line_through(-polar(behind.primary, angle.value), angle.value + 180, behind.setting))
    else:
        behind_angle = function.number("REV_RCA", _RCA)
        limit = function.number(f"{which}_LIMIT_ANGLE", _LIMIT_ANGLE, Role.LENS_ANGLE)
        parameters += (behind_angle, limit)
        tail_ohm = -polar(behind.primary, behind_angle.value)
        bounds.append(offset_lens(tip_ohm, tail_ohm, limit.value, ahead.setting, behind.setting))
    return Element(
        key=f"POWER SWING {which}",
        label=f"{which.lower()} power swing zone",
        kind=ElementKind.SWING,
        region=AllOf(tuple(bounds)),
        parameters=tuple(parameters),
        supervision=Check(current_above(detector)),
        assumptions=(_BLINDERS,),
    )
