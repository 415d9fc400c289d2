"""Instrument transformers' ratios, from TCTR and TVTR."""

import math
import re
from collections.abc import Callable

from relaylint.model.relay import Ratio, Winding
from relaylint.model.settings import Unusable

from ..kit.ratios import Ratios
from .context import IedContext
from .data_objects import Number, invalid
from .devices import LogicalNode
from .numbers import parse_number

_SECONDARY_CURRENTS = ("ARtgSec", "ARtgScnd", "ARtgScy")
_SECONDARY_VOLTAGES = ("VRtgSec", "VRtgScnd", "VRtgScy")


def winding(context: IedContext, linked_ct: LogicalNode | None = None) -> Winding:
    """The ratios that all phase inputs share. Where they differ, nothing tells which a function uses."""
    ct = _agreed(context, _current_inputs(context, linked_ct), _ct_ratio)
    if not context.dialect.trusts_vt:
        return Winding(ct=ct)
    return Winding(ct=ct, pt=_agreed(context, _phase_inputs(context, "TVTR"), _vt_ratio))


def ratios(context: IedContext, linked_ct: LogicalNode | None = None) -> Ratios:
    """The file's own ratios, or else those of the facilities table."""
    own = winding(context, linked_ct)
    return Ratios(lambda: own.ct, lambda: own.pt, context.values.adjustments)


def rated_primary_a(context: IedContext, linked_ct: LogicalNode | None) -> Number | None:
    """The CTs' rated primary current, if they all have the same."""
    ratings = [_positive(context, node, "ARtg") for node in _current_inputs(context, linked_ct)]
    amperes = {rating.si_value if rating else None for rating in ratings}
    return ratings[0] if len(amperes) == 1 else None


def _current_inputs(context: IedContext, linked_ct: LogicalNode | None) -> list[LogicalNode]:
    """The CTs that a function may measure: the one to which the file links it, or else every phase CT."""
    return [linked_ct] if linked_ct else _phase_inputs(context, "TCTR")


def _phase_inputs(context: IedContext, node_class: str) -> list[LogicalNode]:
    nodes = context.ied.all_of_class(node_class)
    return [node for node in nodes if not re.fullmatch(context.dialect.neutral_input, node.name)]


def _agreed(
    context: IedContext, nodes: list[LogicalNode], read: Callable[[IedContext, LogicalNode], Ratio | None]
) -> Ratio | None:
    """The ratio of these inputs, if each has one and all are the same."""
    first = None
    for node in nodes:
        ratio = read(context, node)
        if ratio is None or (first and not math.isclose(ratio.value, first.value, rel_tol=1e-4)):
            return None
        first = first or ratio
    return first


def _positive(context: IedContext, node: LogicalNode, name: str) -> Number | None:
    number = context.values.number(node, name)
    if number and number.value < 0:
        raise invalid(number.setting, "is negative")
    return number if number and number.value else None


def _ct_ratio(context: IedContext, node: LogicalNode) -> Ratio | None:
    rated = _positive(context, node, "ARtg")
    primary_a = rated.si_value if rated else None
    if rated and primary_a and (secondary_a := _secondary_a(context, node)):
        return Ratio(primary_a / secondary_a, rated.setting, primary_a)
    ratio = _positive(context, node, "Rat")
    return Ratio(ratio.si_value, ratio.setting, primary_a) if ratio else None


def _secondary_a(context: IedContext, node: LogicalNode) -> float | None:
    """A CT's rated secondary current: a choice such as `5A`, in the TCTR or in a GAPC of its logical device."""
    for holder in (node, *context.ied.of_class(node.device, "GAPC")):
        for name in _SECONDARY_CURRENTS:
            if setting := context.values.text(holder, name):
                amperes = parse_number(setting.text.upper().removesuffix("A").strip())
                if amperes is None or amperes <= 0:
                    raise invalid(setting, "is no rated current")
                return amperes
    return None


def _vt_ratio(context: IedContext, node: LogicalNode) -> Ratio | None:
    rated = _positive(context, node, "VRtg")
    for name in _SECONDARY_VOLTAGES:
        if rated and (secondary := _positive(context, node, name)):
            return Ratio(rated.si_value / secondary.si_value, rated.setting)
    ratio = _positive(context, node, "Rat")
    return Ratio(ratio.si_value, ratio.setting) if ratio else None


def usable_winding(context: IedContext, linked_ct: LogicalNode | None) -> Winding:
    """The ratios to compare with the facilities table. A damaged one is reported only by a setting that needs it."""
    try:
        return context.values.cached(lambda: winding(context, linked_ct), "ratios", linked_ct)
    except Unusable:
        return Winding()
