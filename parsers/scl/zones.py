"""Distance zones, with what supervises them, how they trip, and the swing band around them."""

import cmath
import math
import re

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, And, Check, Or, Pickup
from relaylint.model.regions import AnyOf, grown, phase_deg
from relaylint.model.relay import Element, ElementKind, Excluded, PathKind, Reach, TripPath
from relaylint.model.remedies import Remedy, RemedyKind
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit.elements import current_above
from ..kit.remedies import reshapings
from . import quantities
from .context import IedContext, LoadAreaSettings, SclFunctionModel, ZoneSupervision
from .devices import LogicalNode
from .functions import SclFunction, SclFunctionKind
from .load_areas import OWN_NAMES, holds_area, outside_load
from .overcurrent import starter_region, trips_by_itself
from .shapes import Characteristic, characteristic
from .timing import after
from .values import NoValues, word

BAND_NAMES = ("SwgVal", "SwgRis", "SwgReact")
_ZONE_NAME = re.compile(r"\bZ(?:one|n)?[ _-]?(\d{1,2}[A-Z]?)\b", re.IGNORECASE)
_ZONE_PREFIX = re.compile(r"Z(?:one|n)?(\d{1,2})P?_?", re.IGNORECASE)
_GROUND_LOOPS = "phase ground loops only"
_LOOPS = ("all loops", _GROUND_LOOPS, "phase phase loops only")


def zone(context: IedContext, function: SclFunction) -> SclFunctionModel:
    node, values = function.node, context.values
    common = _common_node(context, function)
    name = _zone_name(context, node)
    label = f"zone {name or function.title}"
    # A number that only the description gives must not switch a zone off.
    has_own_number = re.fullmatch(context.dialect.prefixes.numbered_by_instance, node.prefix)
    if common and has_own_number and not _is_selected(context, common, name):
        return SclFunctionModel()
    if values.choice(node, "ZoneMod", _LOOPS) == word(_GROUND_LOOPS) or values.switch(node, "OpModPP") is False:
        exclusion = Exclusion(ExclusionKind.GROUND, "it measures ground loops only")
        return SclFunctionModel(excluded=(Excluded(label, exclusion, values.of_node(node)),))
    shape = characteristic(context, node, common)
    area = _load_area(context, node, common)
    supervision = _supervision(context, function, area)
    delay = _delay(context, node)
    element = Element(
        key=node.scope,
        label=label,
        kind=ElementKind.DISTANCE,
        region=shape.region,
        parameters=quantities.given(*shape.parameters, *supervision.parameters, delay),
        supervision=supervision.expr,
        reach=_reach(shape, name),
    )
    paths = _trip_paths(context, function, shape, delay)
    remedies = reshapings([shape.angle]) if shape.is_circle and shape.angle else []
    return SclFunctionModel((element,), paths, load_area=area, remedies=remedies)


def _reach(shape: Characteristic, zone_name: str) -> Reach:
    return Reach(
        ohm=abs(shape.reach_ohm),
        angle_deg=phase_deg(shape.reach_ohm),
        reverse=shape.direction == "reverse",
        mho=shape.is_circle,
        zone=int(zone_name) if zone_name.isdigit() else None,
        angle_setting=shape.angle.setting if shape.angle else None,
    )


def _trip_paths(
    context: IedContext, function: SclFunction, shape: Characteristic, delay: Parameter | None
) -> tuple[TripPath, ...]:
    """The zone's direct trip. A forward zone that has none may still trip through a pilot scheme."""
    node = function.node
    if trips_by_itself(context, node, delay):
        return (TripPath(node.scope, PathKind.TRIP, after(Pickup(node.scope), delay)),)
    if shape.direction != "reverse" and (scheme := teleprotection(context, function)):
        words = f"it does not trip by itself, but {scheme.scope} may use it"
        context.values.assume(AssumptionKind.AGAINST_RELAY, words)
        return (TripPath(f"{node.scope} with {scheme.name}", PathKind.PILOT, Pickup(node.scope)),)
    return ()


def _supervision(context: IedContext, function: SclFunction, area: LoadAreaSettings | None) -> ZoneSupervision:
    starting = _starting_condition(context, function, area)
    detector = _fault_detector(context, function)
    conditions = [condition for condition in (starting, detector) if condition]
    if not conditions:
        return ZoneSupervision(TRUE, ())
    return _joined(And, conditions)


def _joined(gate: type[And] | type[Or], conditions: list[ZoneSupervision]) -> ZoneSupervision:
    parameters: list[Parameter] = []
    for condition in conditions:
        parameters += condition.parameters
    return ZoneSupervision(gate(tuple(condition.expr for condition in conditions)), tuple(parameters))


def _delay(context: IedContext, node: LogicalNode) -> Parameter | None:
    for switch, name in (("PhDlMod", "PhDlTmms"), ("TmDlMod", "OpDlTmms")):
        if delay := quantities.seconds(context, node, name):
            if context.values.switch(node, switch) is False:
                context.values.assume(
                    AssumptionKind.AGAINST_RELAY,
                    f"{switch} is off, which can mean no delay or no trip: the zone counts",
                )
                return None
            return delay
    return None


def _zone_name(context: IedContext, node: LogicalNode) -> str:
    """The zone's number, such as `2` or `1B`. Only some makers number a zone by its node's instance."""
    if re.fullmatch(context.dialect.prefixes.numbered_by_instance, node.prefix):
        return node.instance if re.fullmatch(r"[0-9]{1,2}", node.instance) else ""
    found = _ZONE_PREFIX.fullmatch(node.prefix) or _ZONE_NAME.search(node.description)
    return found[1] if found else ""


def _common_node(context: IedContext, function: SclFunction) -> LogicalNode | None:
    """The node that holds this zone's shared settings. Of several, it is the one with the zone's description."""
    nodes = [other.node for other in context.beside(function, SclFunctionKind.ZONES_COMMON)]
    if len(nodes) > 1:
        nodes = [node for node in nodes if node.description == function.node.description]
    return nodes[0] if len(nodes) == 1 else None


def _is_selected(context: IedContext, common: LogicalNode, zone_name: str) -> bool:
    """Whether the zone is among the active ones. SelActZn reads `Zone 1`, `Zones 1-3` or `All 5 zones`."""
    selection = context.values.text(common, "SelActZn")
    if selection is None or not zone_name.isdigit():
        return True
    last_active = re.search(r"\b([1-9])\D*$", selection.text)
    return last_active is None or int(zone_name) <= int(last_active[1])


def _impedance_starters(context: IedContext, zone_node: LogicalNode) -> list[LogicalNode]:
    pattern = context.dialect.prefixes.impedance_starter
    general_nodes = context.ied.of_class(zone_node.device, "GAPC")
    return [node for node in general_nodes if re.fullmatch(pattern, node.prefix) and context.is_on(node)]


def _load_area(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> LoadAreaSettings | None:
    if holds_area(node, OWN_NAMES):
        return LoadAreaSettings(node, OWN_NAMES)
    names = context.dialect.names.shared_load_area
    holders = [common] if common else _impedance_starters(context, node)
    if names and len(holders) == 1 and holds_area(holders[0], names):
        return LoadAreaSettings(holders[0], names)
    return None


def _starting_condition(
    context: IedContext, function: SclFunction, area: LoadAreaSettings | None
) -> ZoneSupervision | None:
    """The condition under which the zone measures. It is None if nothing is known to hold the zone off.

    The zone starts if the impedance is outside its load area, or if any of its overcurrent starters picks up.
    A load area in the zone's own node blocks the zone whatever the starters do.
    """
    outside = outside_load(context, area) if area else None
    starters = [other for other in context.beside(function, SclFunctionKind.STARTER) if context.is_on(other.node)]
    if not starters or (area and area.node is function.node):
        return outside
    if _impedance_starters(context, function.node) and not outside:
        return None  # With no load area, the impedance starter may start the zone on any load.
    ways_to_start = [outside] if outside else []
    for starter in starters:
        try:
            region, parameters = starter_region(context, starter)
        except (Unusable, NoValues):  # The starter's own element reports it.
            return None
        ways_to_start.append(ZoneSupervision(Check(region), parameters))
    context.values.assume(AssumptionKind.MEANING, "the zone operates only once a starter has picked up")
    return _joined(Or, ways_to_start)


def _fault_detector(context: IedContext, function: SclFunction) -> ZoneSupervision | None:
    number = context.values.number(function.node, "PhStr")
    if number is None or number.unit != "A":
        return None
    detector = quantities.current(context, function, "PhStr", may_be_zero=True)
    if detector is None:
        return None
    context.values.assume(AssumptionKind.MEANING, "the zone operates only above PhStr, a phase current")
    return ZoneSupervision(Check(current_above(detector)), (detector,))


def teleprotection(context: IedContext, function: SclFunction) -> LogicalNode | None:
    """The pilot scheme (PSCH) that is on in the zone's function group, if there is one."""
    for node in context.ied.all_nodes():
        if node.node_class == "PSCH" and context.tree.part(node.device) == function.part and context.is_on(node):
            return node
    return None


def line_ohm(context: IedContext, function: SclFunction) -> complex | None:
    """The protected line's impedance, if the zone's function group has a ZLIN and its ohms are primary."""
    line = context.nearest(function.node, "ZLIN")
    if line is None or not context.dialect.primary_ohms:
        return None

    def positive(name: str, unit: str) -> float | None:
        number = context.values.number(line, name)
        return number.si_value if number and number.unit == unit and number.value > 0 else None

    angle_deg, magnitude_ohm, reactance_ohm = (
        positive("ZPsAng", "deg"),
        positive("ZPsMag", "ohm"),
        positive("XPs", "ohm"),
    )
    if angle_deg and magnitude_ohm:
        return cmath.rect(magnitude_ohm, math.radians(angle_deg))
    if reactance_ohm:
        return complex(positive("RPs", "ohm") or 0.0, reactance_ohm)
    for reactance_unit, length_unit, units_per_length in (("ohm/km", "m", 1000), ("ohm/mi", "mi", 1)):
        ohm_per_length = positive("LineReact", reactance_unit) if angle_deg else None
        if angle_deg and ohm_per_length and (length := positive("LineLength", length_unit)):
            reactance_ohm = ohm_per_length * length / units_per_length
            return reactance_ohm * complex(1 / math.tan(math.radians(angle_deg)), 1)
    return None


def swing_zone(context: IedContext, function: SclFunction, tripping: list[Element]) -> SclFunctionModel:
    """RPSB gives the width of a band around the tripping zones, not the reach of a zone of its own."""
    node, values = function.node, context.values
    label = f"power swing detection {function.title}"
    widths = [quantities.impedance(context, node, name, Role.BLINDER, may_be_zero=True) for name in BAND_NAMES]
    bands = [width for width in widths if width]
    if not bands:
        if not context.dialect.needs_no_thresholds or any(map(node.declares, BAND_NAMES)):
            raise NoValues
        reason = Exclusion(
            ExclusionKind.NOT_LOAD_RESPONSIVE, "it follows the impedance's rate of change, and has no zone of its own"
        )
        return SclFunctionModel(excluded=(Excluded(label, reason, values.of_node(node)),))
    if re.match("OST|OOS", node.prefix, re.IGNORECASE):
        raise values.unsupported(node, "out-of-step tripping with no inner zone in the file")
    if not tripping:
        reason = Exclusion(ExclusionKind.NEVER_TRIPS, "no distance zone trips, so its band surrounds nothing")
        return SclFunctionModel(excluded=(Excluded(label, reason, bands[0].setting),))
    bands.sort(key=lambda band: -band.primary)
    widest = bands[0]
    values.assume(
        AssumptionKind.MEANING,
        f"the outer zone is the tripping zones, grown on every side by the widest of {', '.join(BAND_NAMES)}",
    )
    region = grown(AnyOf(tuple(zone.region for zone in tripping)), widest.primary, widest.setting)
    element = Element(
        node.scope, f"swing-blocking outer zone {function.title}", ElementKind.SWING, region, tuple(bands)
    )
    remedies = (Remedy(RemedyKind.SWING_BAND, tuned=tuple(bands)),) if len(bands) > 1 else ()
    return SclFunctionModel((element,), remedies=remedies)
