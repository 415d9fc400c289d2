"""Phase overcurrent stages, the starters of distance zones, and switch-on-to-fault detectors."""

import re
from typing import NamedTuple

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, And, Check, Expr, FreeBit, Pickup, Ref, Signal
from relaylint.model.regions import AllOf, AnyOf, HalfPlane, Outside, Region
from relaylint.model.relay import Excluded, PathKind, TripPath
from relaylint.model.settings import Parameter

from ..kit.elements import current_above, overcurrent, timed, undervoltage, voltage_above
from ..kit.remedies import VoltageCheck
from . import quantities
from .context import IedContext, SclFunctionModel
from .devices import LogicalNode
from .functions import NameHint, SclFunction
from .timing import after, never, stage_curve
from .values import NoValues, word

DIRECTIONS = ("NonDirectional", "Forward", "Reverse")
_DIRECTION_DEG = 45
_ALTERNATIVE_PICKUP = re.compile(r"StrVal(?:CLP|BI|Rc\w+)", re.IGNORECASE)
_STARTER_LEVELS = ("VPhPh1", "VPhPh2", "VPhG1", "VPhG2")


class Starter(NamedTuple):
    region: Region
    parameters: tuple[Parameter, ...]


def is_blocked(context: IedContext, node: LogicalNode) -> bool:
    """Whether a stage is set to pick up but not to trip."""
    name = context.dialect.trip_block
    return bool(name and context.values.switch(node, name, cautious=False))


def trips_by_itself(context: IedContext, node: LogicalNode, delay: Parameter | None) -> bool:
    if is_blocked(context, node):
        context.values.assume(AssumptionKind.MEANING, f"{context.dialect.trip_block} keeps it from tripping by itself")
        return False
    if delay and never(delay):
        context.values.assume(
            AssumptionKind.MEANING, f"{delay.setting.name} = {delay.setting.text} is a delay that never runs out"
        )
        return False
    return True


def _direction(context: IedContext, direction: str | None) -> Expr:
    if direction not in ("forward", "reverse"):
        return TRUE
    context.values.assume(
        AssumptionKind.FOR_RELAY,
        f"{direction} is within 90 deg of {_DIRECTION_DEG + 180 * (direction == 'reverse')} deg",
    )
    return Check(HalfPlane(_DIRECTION_DEG + 180 * (direction == "forward"), 0.0))


def stage(context: IedContext, function: SclFunction) -> SclFunctionModel:
    node, values = function.node, context.values
    pickup = quantities.current(context, function, "StrVal")
    if pickup is None:
        raise NoValues
    if values.switch(node, "VolRst"):
        raise values.unsupported(node, "voltage-restrained overcurrent")
    if function.name_hint is NameHint.UNCLEAR:
        values.assume(
            AssumptionKind.AGAINST_RELAY,
            "nothing says whether it measures phase or ground current, so it counts as phase",
        )
    multiplier = quantities.factor(context, node, "StrValMult")
    if multiplier and multiplier.primary != 1:
        values.assume(
            AssumptionKind.AGAINST_RELAY,
            "StrValMult applies only while an input is set: the lower of the two pickups counts",
        )
        pickup = pickup._replace(to_primary=pickup.to_primary * min(multiplier.primary, 1))
    inverse = stage_curve(context, node)
    delay = None if inverse else quantities.seconds(context, node, "OpDlTmms")
    numbers = tuple(filter(None, [multiplier, delay, *(inverse.parameters if inverse else ())]))
    direction = _direction(context, values.choice(node, "DirMod", DIRECTIONS))
    elements = [overcurrent(node.scope, f"phase overcurrent {function.title}", pickup, numbers, direction)]
    signals = {}
    for other in _lower_pickups(context, function, pickup):
        key, armed = other.setting.key, f"{other.setting.key}.Active".upper()
        label = f"{elements[0].label} at {other.setting.name}"
        state = values.adjustments.fixed_bits.get(armed, FreeBit(f"the changeover to {other.setting.name}"))
        signals[armed] = Signal(state)
        elements.append(overcurrent(key, label, other, numbers, And((direction, Ref(armed)))))

    def delayed(operand: Expr) -> Expr:
        if inverse:
            return timed(operand, inverse.curve)
        return operand if delay is None and node.node_class == "PIOC" else after(operand, delay)

    trips = trips_by_itself(context, node, delay)
    paths = tuple(TripPath(element.key, PathKind.TRIP, delayed(Pickup(element.key))) for element in elements if trips)
    return SclFunctionModel(tuple(elements), paths, signals=signals)


def _lower_pickups(context: IedContext, function: SclFunction, pickup: Parameter) -> list[Parameter]:
    """Pickups that cold load, reclosing or an input can put in the place of StrVal."""
    titles = function.node.titles
    names = [name for name in titles if _ALTERNATIVE_PICKUP.fullmatch(name)]
    switches = [name for name, title in titles.items() if names and word(title) == "dynamicsettings"]
    if any(context.values.switch(function.node, name) is False for name in switches):
        return []
    found = (quantities.current(context, function, name, may_be_zero=True) for name in names)
    return [other for other in found if other and other.primary < pickup.primary * (1 - 1e-6)]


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
    level = max(levels, key=lambda one: one.primary)
    values.assume(
        AssumptionKind.AGAINST_RELAY,
        "the starter picks up at PhStr2, or from PhStr1 below the highest of its voltage levels",
    )
    depressed = AllOf((current_above(low), Outside(voltage_above(level))))
    return Starter(AnyOf((current_above(high), depressed)), (high, low, *levels))


def starter(context: IedContext, function: SclFunction) -> SclFunctionModel:
    """A starter as an element: it also trips by itself, as the last stage behind its zones."""
    node = function.node
    region, numbers = starter_region(context, function)
    paths = []
    for name, direction in (("OpDlForw", "forward"), ("OpDlNonDir", None)):
        delay = quantities.seconds(context, node, name)
        numbers += tuple(filter(None, [delay]))
        if trips_by_itself(context, node, delay):
            expr = after(And((Pickup(node.scope), _direction(context, direction))), delay)
            paths.append(TripPath(f"{node.scope}.{name}", PathKind.TRIP, expr, delay.setting if delay else None))
    label = f"distance starter {function.title}"
    element = overcurrent(node.scope, label, numbers[0], numbers[1:])._replace(region=region)
    return SclFunctionModel((element,), tuple(paths))


def phase_selection(context: IedContext, function: SclFunction) -> SclFunctionModel:
    """The node that zones share. With an operate delay of its own, it is a backup stage."""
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
    direction = _direction(context, values.choice(node, "DirMod", DIRECTIONS))
    element = overcurrent(node.scope, f"phase selection {function.title}", pickup, (delay,), direction)
    return SclFunctionModel((element,), (TripPath(node.scope, PathKind.TRIP, after(Pickup(node.scope), delay)),))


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
    mode = values.text(node, "OpModSof")
    level = None
    if mode and word(mode.text) in ("voltageandcurrent", "currentandvoltage", "2"):
        level = quantities.voltage(context, node, "SetPhV", to_ground=True)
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
    element = overcurrent(node.scope, label, pickup, filter(None, [level, delay]))
    paths = () if is_blocked(context, node) else (TripPath(node.scope, PathKind.SOTF, expr),)
    return SclFunctionModel((element,), paths, remedies=[VoltageCheck(level)] if level else ())
