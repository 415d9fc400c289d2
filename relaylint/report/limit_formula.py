"""An element's load limit as a spreadsheet formula of its setting, its angle and the ratios."""

import math
from collections.abc import Callable, Iterator
from itertools import product

from relaylint.model.figures import ElementResult, Limit
from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Winding
from relaylint.model.settings import Setting


class _EdgeInputs(NamedTuple):
    primary: float
    angle: float
    load: float
    second: float
    """A primary offset, or a lens's comparator limit."""

    @property
    def off(self) -> float:
        """The angle between the element's own and the load's."""
        return self.angle - self.load


def _cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def _offset_mho(edge: _EdgeInputs) -> float:
    along = (edge.primary - edge.second) * _cos(edge.off)
    return (along + math.sqrt(along**2 + 4 * edge.primary * edge.second)) / 2


class _EdgeShape(NamedTuple):
    """An edge's impedance at the load angle, once for the spreadsheet and once for Python."""

    name: str
    formula: str
    ohms: Callable[[_EdgeInputs], float]


_OFF = "RADIANS({angle}-{load})"
_ALONG = "({primary}-{second})*COS(" + _OFF + ")"
_SHAPES = (
    _EdgeShape("circle about the origin", "{primary}", lambda edge: edge.primary),
    _EdgeShape("mho", "{primary}*ABS(COS(" + _OFF + "))", lambda edge: edge.primary * abs(_cos(edge.off))),
    _EdgeShape(
        "line across the reach", "{primary}/ABS(COS(" + _OFF + "))", lambda edge: edge.primary / abs(_cos(edge.off))
    ),
    _EdgeShape(
        "blinder, set on the R axis",
        "{primary}*ABS(SIN(RADIANS({angle}))/SIN(" + _OFF + "))",
        lambda edge: edge.primary * abs(_sin(edge.angle) / _sin(edge.off)),
    ),
    _EdgeShape(
        "blinder, set by its distance",
        "{primary}/ABS(SIN(" + _OFF + "))",
        lambda edge: edge.primary / abs(_sin(edge.off)),
    ),
    _EdgeShape("resistance", "{primary}/ABS(COS(RADIANS({load})))", lambda edge: edge.primary / abs(_cos(edge.load))),
    _EdgeShape("reactance", "{primary}/ABS(SIN(RADIANS({load})))", lambda edge: edge.primary / abs(_sin(edge.load))),
    _EdgeShape("offset mho", "(" + _ALONG + "+SQRT((" + _ALONG + ")^2+4*{primary}*{second}))/2", _offset_mho),
    _EdgeShape(
        "lens",
        "{primary}*SIN(RADIANS({second})-ABS(" + _OFF + "))/SIN(RADIANS({second}))",
        lambda edge: edge.primary * _sin(edge.second - abs(edge.off)) / _sin(edge.second),
    ),
)


class LimitFormula(NamedTuple):
    """In the two formulas, a name in braces stands for the cell that holds that figure."""

    setting: Setting
    value: float
    primary: float
    primary_formula: str
    shape: str = "pickup"
    limit_formula: str = "{primary}"
    angle_deg: float | None = None
    second: float | None = None


def limit_formula(result: ElementResult, winding: Winding) -> LimitFormula | None:
    """The formula that gives the audit's own limit. None where the edge is of another shape."""
    if result.limit is None or result.crossed is None:
        return None
    for as_pickup in _conversions(result, result.crossed, winding):
        if math.isclose(as_pickup.primary, result.limit.amperes, rel_tol=1e-7):
            return as_pickup
        if as_edge := _as_edge(as_pickup, result, result.limit):
            return as_edge
    return None


def _as_edge(converted: LimitFormula, result: ElementResult, limit: Limit) -> LimitFormula | None:
    """Tries each shape with each of the element's angles and offsets, until one gives the limit's impedance."""
    parameters = result.element.parameters
    angles = [parameter.value for parameter in parameters if parameter.unit == "deg"]
    seconds = [parameter.primary for parameter in parameters if parameter.primary_unit == "ohm"] + angles
    for shape, angle, second in product(_SHAPES, angles or [0.0], seconds or [0.0]):
        needs_angle = "{angle}" in shape.formula
        try:
            ohm = shape.ohms(_EdgeInputs(converted.primary, angle, limit.angle_deg % 180, second))
        except (ZeroDivisionError, ValueError):
            continue
        if math.isclose(ohm, limit.ohm, rel_tol=1e-7) and (angles or not needs_angle):
            return converted._replace(
                shape=shape.name,
                limit_formula="{pu}*{kv}*1000/SQRT(3)/(" + shape.formula + ")",
                angle_deg=angle if needs_angle else None,
                second=second if "{second}" in shape.formula else None,
            )
    return None


def _conversions(result: ElementResult, setting: Setting, winding: Winding) -> Iterator[LimitFormula]:
    """The ways from a setting to its primary value. Supervision has no parameter to say which, so all are given."""
    factors = {"{value}": 1.0}
    if winding.ct:
        factors["{value}*{ct}"] = winding.ct.value
        factors["{value}*{ct}/SQRT(3)"] = winding.ct.value / ROOT3
    if winding.ct and winding.pt:
        factors["{value}*{pt}/{ct}"] = winding.pt.value / winding.ct.value
    for parameter in result.element.parameters:
        if parameter.setting.key == setting.key:
            fitting = (formula for formula, factor in factors.items() if math.isclose(factor, parameter.to_primary))
            formula = next(fitting, f"{{value}}*{parameter.to_primary!r}")
            if parameter.value < 0:
                formula = f"ABS({formula})"
            yield LimitFormula(setting, parameter.value, abs(parameter.primary), formula)
            return
    try:
        value = float(setting.text.partition(" ")[0])
    except ValueError:
        return
    for formula, factor in factors.items():
        yield LimitFormula(setting, value, value * factor, formula)
