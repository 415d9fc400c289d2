"""Elements, their supervision and their trip paths, from parameters that a reader has checked."""

from collections.abc import Iterable

from relaylint.model.assumptions import Assumption
from relaylint.model.curves import UNKNOWN_DELAY, Curve
from relaylint.model.logic import TRUE, And, Check, Expr, FreeBit, Not, Or, Pickup, Timer
from relaylint.model.power import ROOT3
from relaylint.model.regions import (
    AllOf,
    AnyOf,
    CurrentAbove,
    Disc,
    HalfPlane,
    Outside,
    Region,
    Sector,
    VoltageAbove,
    line_through,
    polar,
)
from relaylint.model.relay import Element, ElementKind, PathKind, Reach, Restraint, TripPath
from relaylint.model.settings import Parameter, Setting

Timing = float | Curve | None
"""A definite delay in seconds, an inverse-time curve, or None where the export gives neither."""


def current_above(pickup: Parameter) -> CurrentAbove:
    return CurrentAbove(pickup.primary, pickup.setting)


def voltage_above(level: Parameter) -> VoltageAbove:
    """The check that the voltage exceeds a level, whose `primary` is in volts from line to line."""
    return VoltageAbove(level.primary, level.setting)


def undervoltage(level: Parameter, winding: str = "") -> Expr:
    return Not(Check(voltage_above(level), winding))


def measured_on(expr: Expr, winding: str) -> Expr:
    """The same supervision or trip condition, with each of its checks moved to one winding."""
    if isinstance(expr, Check):
        return expr._replace(winding=winding)
    if isinstance(expr, (Not, Timer)):
        return expr._replace(operand=measured_on(expr.operand, winding))
    if isinstance(expr, (And, Or)):
        return type(expr)(tuple(measured_on(operand, winding) for operand in expr.operands))
    return expr


def blinder(crossing: Parameter, slope_deg: float, side_deg: float) -> HalfPlane:
    """The origin's side of a line that crosses the R axis: on the right for a `side_deg` of 0, or left for 180."""
    return line_through(polar(crossing.primary, side_deg), slope_deg - 90 + side_deg, crossing.setting)


def load_sector(axis_deg: float, limit: Parameter, half_angle: Parameter, by_resistance: bool = True) -> Region:
    """A load area about the R axis, forward at 0 or reverse at 180. It begins at a resistance, or else at a radius."""
    half_deg, ohm = half_angle.primary, limit.primary
    before_area = HalfPlane(axis_deg, ohm, limit.setting) if by_resistance else Disc(0j, ohm, limit.setting)
    sector = Sector(axis_deg - half_deg, axis_deg + half_deg, half_angle.setting, half_angle.setting)
    return AllOf((sector, Outside(before_area)))


def overcurrent(
    key: str,
    label: str,
    pickup: Parameter,
    others: Iterable[Parameter] = (),
    supervision: Expr = TRUE,
    winding: str = "",
    assumptions: Iterable[Assumption] = (),
    breaker: str = "",
) -> Element:
    """An overcurrent element. `others` are its numbers besides the pickup, such as a delay or a time dial."""
    return Element(
        key=key,
        label=label,
        kind=ElementKind.OVERCURRENT,
        region=current_above(pickup),
        parameters=(pickup, *others),
        supervision=supervision,
        pickup_a=pickup.primary,
        winding=winding,
        assumptions=tuple(assumptions),
        breaker=breaker,
    )


def restrained(element: Element, full_v: float, floor: float = 0.0) -> Element:
    """Adds voltage restraint to an overcurrent element. `full_v` and `floor` are as in `Restraint`.

    A pickup that falls in step with the voltage is a fixed impedance. For example, 1,000 A at 13.8 kV picks up inside
    a circle of 13,800 / √3 / 1,000 = 8 ohms about the origin.
    """
    full = element.region
    assert isinstance(full, CurrentAbove)
    if not full.pickup_a:
        return element
    lowered: Region = Disc(0j, full_v / ROOT3 / full.pickup_a, full.setting)
    if floor:
        lowered = AllOf((lowered, CurrentAbove(floor * full.pickup_a, full.setting)))
    return element._replace(region=AnyOf((full, lowered)), restraint=Restraint(full_v, floor))


def zone(
    key: str,
    label: str,
    region: Region,
    parameters: Iterable[Parameter],
    reach: Reach | None,
    supervision: Expr = TRUE,
    winding: str = "",
    assumptions: Iterable[Assumption] = (),
    kind: ElementKind = ElementKind.DISTANCE,
) -> Element:
    return Element(
        key=key,
        label=label,
        kind=kind,
        region=region,
        parameters=tuple(parameters),
        supervision=supervision,
        reach=reach,
        winding=winding,
        assumptions=tuple(assumptions),
    )


def timed(operand: Expr, timing: Timing, shown: str | None = None) -> Timer:
    """A timer on `operand`. `shown` is a definite delay in the relay's own unit, where that is not seconds."""
    if timing is None or isinstance(timing, Curve):
        return Timer(operand, curve=timing or UNKNOWN_DELAY)
    return Timer(operand, timing, shown=f"{timing:g} s" if shown is None else shown)


def timed_path(name: str, key: str, timing: Timing, setting: Setting | None = None) -> TripPath:
    """The path by which the element of `key` trips directly."""
    return TripPath(name, PathKind.TRIP, timed(Pickup(key), timing), setting)


def timer_has_run() -> FreeBit:
    """Another zone may have run a shared timer out. Protection against a fault cannot count on that."""
    return FreeBit("a timer that another zone has started", received=True, hidden=True)
