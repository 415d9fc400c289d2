"""Instrument transformers' ratios, from TCTR and TVTR."""

import math
import re
from collections.abc import Callable

from relaylint.model.relay import Ratio, Winding
from relaylint.model.settings import Unusable

from .context import Context
from .data_objects import Number
from .devices import Node
from .doubts import invalid
from .numbers import parse_number

_SECONDARY_CURRENTS = ("ARtgSec", "ARtgScnd", "ARtgScy")
_SECONDARY_VOLTAGES = ("VRtgSec", "VRtgScnd", "VRtgScy")


def winding(context: Context, linked: Node | None = None) -> Winding:
    """The ratios that all phase inputs share. Where they differ, nothing tells which a function uses."""
    ct = _agreed(context, [linked] if linked else phase_inputs(context, "TCTR"), _ct_ratio)
    pt = _agreed(context, phase_inputs(context, "TVTR"), _vt_ratio) if context.dialect.trusts_vt else None
    return Winding(ct=ct, pt=pt)


def rated_primary_a(context: Context, linked: Node | None) -> Number | None:
    ratings = [_positive(context, node, "ARtg") for node in ([linked] if linked else phase_inputs(context, "TCTR"))]
    amperes = {rating.value * rating.scale if rating else None for rating in ratings}
    return ratings[0] if len(amperes) == 1 else None


def phase_inputs(context: Context, node_class: str) -> list[Node]:
    nodes = (node for node in context.device.all_nodes() if node.node_class == node_class)
    return [node for node in nodes if not re.fullmatch(context.dialect.neutral_input, node.name)]


def _agreed(context: Context, nodes: list[Node], read: Callable[[Context, Node], Ratio | None]) -> Ratio | None:
    first = None
    for node in nodes:
        ratio = read(context, node)
        if ratio is None or (first and not math.isclose(ratio.value, first.value, rel_tol=1e-4)):
            return None
        first = first or ratio
    return first


def _positive(context: Context, node: Node, name: str) -> Number | None:
    number = context.values.number(node, name)
    if number and number.value < 0:
        raise invalid(number.setting, "is negative")
    return number if number and number.value else None


def _ct_ratio(context: Context, node: Node) -> Ratio | None:
    rated = _positive(context, node, "ARtg")
    primary_a = rated.value * rated.scale if rated else None
    if rated and primary_a and (secondary_a := _secondary_a(context, node)):
        return Ratio(primary_a / secondary_a, rated.setting, primary_a)
    ratio = _positive(context, node, "Rat")
    return Ratio(ratio.value * ratio.scale, ratio.setting, primary_a) if ratio else None


def _secondary_a(context: Context, node: Node) -> float | None:
    """An enumeration such as `5A`, in the node itself or in the general node of its measuring point."""
    for holder in (node, *context.device.of_class(node.device, "GAPC")):
        for name in _SECONDARY_CURRENTS:
            if setting := context.values.text(holder, name):
                amperes = parse_number(setting.text.upper().removesuffix("A").strip())
                if amperes is None or amperes <= 0:
                    raise invalid(setting, "is no rated current")
                return amperes
    return None


def _vt_ratio(context: Context, node: Node) -> Ratio | None:
    rated = _positive(context, node, "VRtg")
    for name in _SECONDARY_VOLTAGES:
        if rated and (secondary := _positive(context, node, name)):
            return Ratio(rated.value * rated.scale / (secondary.value * secondary.scale), rated.setting)
    ratio = _positive(context, node, "Rat")
    return Ratio(ratio.value * ratio.scale, ratio.setting) if ratio else None


def usable_winding(context: Context, linked: Node | None) -> Winding:
    """For comparing with the table. A damaged ratio that converts a setting is reported where it does so."""
    try:
        return context.values.remembered(lambda: winding(context, linked), "ratios", linked)
    except Unusable:
        return Winding()
