"""Phase overcurrent stages, the starters of distance zones, and switch-on-to-fault detectors."""

import re

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, And, Check, Expr, FreeBit, Pickup, Ref, Signal
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, Outside, Region, wedge
from relaylint.model.relay import Element, Excluded, PathKind, TripPath
from relaylint.model.settings import Parameter

from ..kit.elements import current_above, overcurrent, timed, undervoltage, voltage_above
from ..kit.remedies import VoltageCheck
from . import quantities
from .context import IedContext, SclFunctionModel
from .devices import LogicalNode
from .functions import NameHint, SclFunction
from .timing import CurveSettings, after, is_endless, stage_curve
from .values import NoValues, word

DIRECTIONS = ("NonDirectional", "Forward", "Reverse")
_ALTERNATIVE_PICKUP = re.compile(r"StrVal(?:CLP|BI|Rc\w+)", re.IGNORECASE)
_STARTER_LEVELS = ("VPhPh1", "VPhPh2", "VPhG1", "VPhG2")


class Starter(NamedTuple):
    region: Region
    parameters: tuple[Parameter, ...]


def is_blocked(context: IedContext, node: LogicalNode) -> bool:
    """Whether a stage is set to pick up but not to trip."""
    name = context.dialect.names.trip_block
    return bool(name and context.values.switch(node, name, cautious=False))


def trips_by_itself(context: IedContext, node: LogicalNode, delay: Parameter | None) -> bool:
    if is_blocked(context, node):
        context.values.assume(
            AssumptionKind.MEANING, f"{context.dialect.names.trip_block} keeps it from tripping by itself"
        )
        return False
    if delay and is_endless(delay):
        context.values.assume(
            AssumptionKind.MEANING, f"{delay.setting.name} = {delay.setting.text} is a delay that never runs out"
        )
        return False
    return True


def _directional_check(context: IedContext, direction: str | None) -> Expr:
    """Where a forward or reverse stage can operate: within 90 degrees of any torque angle from 0 to 90 degrees."""
    if direction not in ("forward", "reverse"):
        return TRUE
    words = "its directional unit may have any torque angle from 0 to 90 deg"
    context.values.assume(AssumptionKind.AGAINST_RELAY, words)
    turn_deg = 180 if direction == "reverse" else 0
    return Check(wedge(turn_deg - 90, turn_deg + 180))


def stage(context: IedContext, function: SclFunction) -> SclFunctionModel:
    """An overcurrent stage: an element for its pickup, and one for each lower pickup that can replace it."""
    node, values = function.node, context.values
    pickup, multiplier = _pickup_and_multiplier(context, function)
    inverse = stage_curve(context, node)
    delay = None if inverse else quantities.seconds(context, node, "OpDlTmms")
    parameters = quantities.given(multiplier, delay)
    if inverse:
        parameters += inverse.parameters
    direction = _directional_check(context, values.choice(node, "DirMod", DIRECTIONS))
    label = f"phase overcurrent {function.title}"
    elements = [overcurrent(node.scope, label, pickup, parameters, direction)]
    signals = {}
    for lower in _lower_pickups(context, function, pickup):
        key, name = lower.setting.key, lower.setting.name
        active_bit = f"{key}.Active".upper()
        state = values.adjustments.fixed_bits.get(active_bit, FreeBit(f"the changeover to {name}"))
        signals[active_bit] = Signal(state)
        elements.append(overcurrent(key, f"{label} at {name}", lower, parameters, And((direction, Ref(active_bit)))))
    paths = []
    if trips_by_itself(context, node, delay):
        paths = [_stage_path(node, element, inverse, delay) for element in elements]
    return SclFunctionModel(tuple(elements), tuple(paths), signals=signals)


def _pickup_and_multiplier(context: IedContext, function: SclFunction) -> tuple[Parameter, Parameter | None]:
    """A stage's StrVal and StrValMult. A multiplier below 1 is already counted in the pickup's primary value."""
    node, values = function.node, context.values
    pickup = quantities.current(context, function, "StrVal")
    if pickup is None:
        raise NoValues
    if values.switch(node, "VolRst"):
        raise values.unsupported(node, "voltage-restrained overcurrent")
    if function.name_hint is NameHint.UNCLEAR:
        words = "nothing says whether it measures phase or ground current, so it counts as phase"
        values.assume(AssumptionKind.AGAINST_RELAY, words)
    multiplier = quantities.factor(context, node, "StrValMult")
    if multiplier and multiplier.primary != 1:
        words = "StrValMult applies only while an input is set: the lower of the two pickups counts"
        values.assume(AssumptionKind.AGAINST_RELAY, words)
        pickup = pickup._replace(to_primary=pickup.to_primary * min(multiplier.primary, 1))
    return pickup, multiplier


def _stage_path(
    node: LogicalNode, element: Element, inverse: CurveSettings | None, delay: Parameter | None
) -> TripPath:
    picked_up = Pickup(element.key)
    if inverse:
        return TripPath(element.key, PathKind.TRIP, timed(picked_up, inverse.curve))
    if delay is None and node.node_class == "PIOC":  # This class is instantaneous.
        return TripPath(element.key, PathKind.TRIP, picked_up)
    return TripPath(element.key, PathKind.TRIP, after(picked_up, delay))


def _lower_pickups(context: IedContext, function: SclFunction, pickup: Parameter) -> list[Parameter]:
    """The pickups below StrVal that cold load, reclosing or an input can put in its place."""
    node = function.node
    names = [name for name in node.titles if _ALTERNATIVE_PICKUP.fullmatch(name)]
    if not names:
        return []
    for name, title in node.titles.items():
        if word(title) == "dynamicsettings" and context.values.switch(node, name) is False:
            return []
    alternatives = [quantities.current(context, function, name, may_be_zero=True) for name in names]
    return [other for other in alternatives if other and other.primary < pickup.primary * (1 - 1e-6)]


def starter_region(context: IedContext, function: SclFunction) -> Starter:
    return context.values.cached(lambda: _starter_region(context, function), "starter", function.node)


def _starter_region(context: IedContext, function: SclFunction) -> Starter:
    """A starter picks up at PhStr2 at any voltage, and already at PhStr1 once the voltage is low."""
    node, values = function.node, context.values
    high = quantities.current(context, function, "PhStr2")
    if high is None:
        raise NoValues
    if any(re.fullmatch(r"PhStr(?![12]$).+|.*Phi.*", name) for name in node.titles):
        raise values.unsupported(node, "a starter with angle-dependent thresholds")
    if node.node_class != "PVOC":
        return Starter(current_above(high), (high,))
    low = quantities.current(context, function, "PhStr1")
    found = (quantities.voltage(context, node, name, to_ground=name.startswith("VPhG")) for name in _STARTER_LEVELS)
    levels = [level for level in found if level]
    if low is None or not levels:
        raise values.missing(node, "VPhPh1" if low else "PhStr1")
    level = max(levels, key=lambda voltage: voltage.primary)
    values.assume(
        AssumptionKind.AGAINST_RELAY,
        "the starter picks up at PhStr2, or from PhStr1 below the highest of its voltage levels",
    )
    at_low_voltage = AllOf((current_above(low), Outside(voltage_above(level))))
    return Starter(AnyOf((current_above(high), at_low_voltage)), (high, low, *levels))


def starter(context: IedContext, function: SclFunction) -> SclFunctionModel:
    """A starter as an element: it also trips by itself, as the last stage behind its zones."""
    node = function.node
    region, parameters = starter_region(context, function)
    paths = []
    for name, direction in (("OpDlForw", "forward"), ("OpDlNonDir", None)):
        delay = quantities.seconds(context, node, name)
        parameters += quantities.given(delay)
        if trips_by_itself(context, node, delay):
            expr = after(And((Pickup(node.scope), _directional_check(context, direction))), delay)
            paths.append(TripPath(f"{node.scope}.{name}", PathKind.TRIP, expr, delay.setting if delay else None))
    label = f"distance starter {function.title}"
    element = overcurrent(node.scope, label, parameters[0], parameters[1:])._replace(region=region)
    return SclFunctionModel((element,), tuple(paths))


def phase_selection(context: IedContext, function: SclFunction) -> SclFunctionModel:
    """The node that holds the zones' shared settings. If it has an operate delay, it also trips as a backup stage."""
    node, values = function.node, context.values
    delay = quantities.seconds(context, node, "OpDlTmms")
    if delay is None:
        return SclFunctionModel()
    method = values.text(node, "PhSelMod")
    if method is None or word(method.text) != "overcurrent":
        raise values.unsupported(node, "a phase selection that trips by voltage or impedance")
    pickup = quantities.current(context, function, "PhStr")
    if pickup is None:
        raise values.missing(node, "PhStr")
    direction = _directional_check(context, values.choice(node, "DirMod", DIRECTIONS))
    element = overcurrent(node.scope, f"phase selection {function.title}", pickup, (delay,), direction)
    return SclFunctionModel((element,), (TripPath(node.scope, PathKind.TRIP, after(Pickup(node.scope), delay)),))


def _dead_line_level(context: IedContext, node: LogicalNode) -> Parameter | None:
    """The voltage below which switch-on-to-fault may trip, if its mode includes a voltage check."""
    mode = context.values.text(node, "OpModSof")
    if mode and word(mode.text) in ("voltageandcurrent", "currentandvoltage", "2"):
        return quantities.voltage(context, node, "SetPhV", to_ground=True)
    return None


def switch_onto_fault(context: IedContext, function: SclFunction) -> SclFunctionModel:
    node, values = function.node, context.values
    label = f"switch-on-to-fault detector {function.title}"
    pickup = quantities.current(context, function, "StrVal")
    if pickup is None:
        if not context.dialect.needs_no_thresholds or node.declares("StrVal"):
            raise NoValues
        reason = Exclusion(
            ExclusionKind.NOT_LOAD_RESPONSIVE, "it has no threshold, and is taken only to speed other stages up"
        )
        return SclFunctionModel(
            excluded=(Excluded(f"switch-on-to-fault {function.title}", reason, values.of_node(node)),)
        )
    expr: Expr = Pickup(node.scope)
    level = _dead_line_level(context, node)
    if level:
        values.assume(
            AssumptionKind.MEANING, "SetPhV is a primary voltage to ground, above which the detector does not trip"
        )
        expr = And((expr, undervoltage(level)))
    elif node.declares("SetPhV"):
        values.assume(
            AssumptionKind.NO_CREDIT,
            "a voltage check earns credit only with OpModSof = VoltageAndCurrent and a value for SetPhV",
        )
    delay = quantities.seconds(context, node, "OpDlTmms")
    element = overcurrent(node.scope, label, pickup, quantities.given(level, delay))
    paths = () if is_blocked(context, node) else (TripPath(node.scope, PathKind.SOTF, expr),)
    return SclFunctionModel((element,), paths, remedies=[VoltageCheck(level)] if level else ())
