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
from .shapes import characteristic
from .timing import after
from .values import NoValues, word

BAND_NAMES = ("SwgVal", "SwgRis", "SwgReact")
_ZONE_NAME = re.compile(r"\bZ(?:one|n)?[ _-]?(\d{1,2}[A-Z]?)\b", re.IGNORECASE)
_ZONE_PREFIX = re.compile(r"Z(?:one|n)?(\d{1,2})P?_?", re.IGNORECASE)
_LOOPS = ("all loops", "phase ground loops only", "phase phase loops only")


def zone(context: IedContext, function: SclFunction) -> SclFunctionModel:
    node, values = function.node, context.values
    common = _common_node(context, function)
    name = _zone_name(context, node)
    label = f"zone {name or function.title}"
    # A number that only the description gives must not switch a zone off.
    has_own_number = re.fullmatch(context.dialect.numbered_by_instance, node.prefix)
    if common and has_own_number and not _is_selected(context, common, name):
        return SclFunctionModel()
    if values.choice(node, "ZoneMod", _LOOPS) == word(_LOOPS[1]) or values.switch(node, "OpModPP") is False:
        return SclFunctionModel(
            excluded=(
                Excluded(label, Exclusion(ExclusionKind.GROUND, "it measures ground loops only"), values.of_node(node)),
            )
        )
    shape = characteristic(context, node, common)
    area = _load_area(context, node, common)
    checks = [
        check for check in (_starting_condition(context, function, area), _fault_detector(context, function)) if check
    ]
    delay = _delay(context, node)
    angle_deg = phase_deg(shape.reach_ohm)
    number = int(name) if name.isdigit() else None
    angle_setting = shape.angle.setting if shape.angle else None
    element = Element(
        node.scope,
        label,
        ElementKind.DISTANCE,
        shape.region,
        (*shape.parameters, *(one for check in checks for one in check.parameters), *filter(None, [delay])),
        And(tuple(check.expr for check in checks)) if checks else TRUE,
        Reach(abs(shape.reach_ohm), angle_deg, shape.direction == "reverse", shape.circle, number, angle_setting),
    )
    paths: tuple[TripPath, ...] = ()
    if trips_by_itself(context, node, delay):
        paths = (TripPath(node.scope, PathKind.TRIP, after(Pickup(node.scope), delay)),)
    elif shape.direction != "reverse" and (scheme := teleprotection(context, function)):
        values.assume(AssumptionKind.AGAINST_RELAY, f"it does not trip by itself, but {scheme.scope} may use it")
        paths = (TripPath(f"{node.scope} with {scheme.name}", PathKind.PILOT, Pickup(node.scope)),)
    remedies = reshapings([shape.angle]) if shape.circle and shape.angle else []
    return SclFunctionModel((element,), paths, load_area=area, remedies=remedies)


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
    if re.fullmatch(context.dialect.numbered_by_instance, node.prefix):
        return node.instance if re.fullmatch(r"[0-9]{1,2}", node.instance) else ""
    found = _ZONE_PREFIX.fullmatch(node.prefix) or _ZONE_NAME.search(node.description)
    return found[1] if found else ""


def _common_node(context: IedContext, function: SclFunction) -> LogicalNode | None:
    nodes = [other.node for other in context.beside(function, SclFunctionKind.ZONES_COMMON)]
    if len(nodes) > 1:
        nodes = [node for node in nodes if node.description == function.node.description]
    return nodes[0] if len(nodes) == 1 else None


def _is_selected(context: IedContext, common: LogicalNode, name: str) -> bool:
    """SelActZn reads `Zone 1`, `Zones 1-3` or `All 5 zones`."""
    selection = context.values.text(common, "SelActZn")
    last = re.search(r"\b([1-9])\D*$", selection.text) if selection else None
    return not (last and name.isdigit()) or int(name) <= int(last[1])


def _impedance_starters(context: IedContext, node: LogicalNode) -> list[LogicalNode]:
    generals = context.ied.of_class(node.device, "GAPC")
    return [
        one for one in generals if re.fullmatch(context.dialect.impedance_starter, one.prefix) and context.is_on(one)
    ]


def _load_area(context: IedContext, node: LogicalNode, common: LogicalNode | None) -> LoadAreaSettings | None:
    if holds_area(node, OWN_NAMES):
        return LoadAreaSettings(node, OWN_NAMES)
    names = context.dialect.shared_load_area
    holders = [common] if common else _impedance_starters(context, node)
    if names and len(holders) == 1 and holds_area(holders[0], names):
        return LoadAreaSettings(holders[0], names)
    return None


def _starting_condition(
    context: IedContext, function: SclFunction, area: LoadAreaSettings | None
) -> ZoneSupervision | None:
    """What lets the zone measure: being outside its load area, or any one of its starters."""
    outside = outside_load(context, area) if area else None
    starters = [other for other in context.beside(function, SclFunctionKind.STARTER) if context.is_on(other.node)]
    if not starters or (area and area.node is function.node):
        return outside
    ways = [outside] if outside else []
    if _impedance_starters(context, function.node) and not outside:
        return None
    for other in starters:
        try:
            region, numbers = starter_region(context, other)
        except (Unusable, NoValues):  # The starter's own element reports it.
            return None
        ways.append(ZoneSupervision(Check(region), numbers))
    context.values.assume(AssumptionKind.MEANING, "the zone operates only once a starter has picked up")
    return ZoneSupervision(Or(tuple(way.expr for way in ways)), tuple(one for way in ways for one in way.parameters))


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
    for node in context.ied.all_nodes():
        if node.node_class == "PSCH" and context.tree.part(node.device) == function.part and context.is_on(node):
            return node
    return None


def line_ohm(context: IedContext, function: SclFunction) -> complex | None:
    """The protected line's impedance, if the zone's function group has a ZLIN and its ohms are primary."""
    line = context.nearest(function.node, "ZLIN")
    if line is None or not context.dialect.primary_ohms:
        return None

    def figure(name: str, unit: str) -> float | None:
        number = context.values.number(line, name)
        return number.si_value if number and number.unit == unit and number.value > 0 else None

    angle_deg, magnitude_ohm, reactance_ohm = figure("ZPsAng", "deg"), figure("ZPsMag", "ohm"), figure("XPs", "ohm")
    if angle_deg and magnitude_ohm:
        return cmath.rect(magnitude_ohm, math.radians(angle_deg))
    if reactance_ohm:
        return complex(figure("RPs", "ohm") or 0.0, reactance_ohm)
    for per_length, length_unit, lengths in (("ohm/km", "m", 1000), ("ohm/mi", "mi", 1)):
        if angle_deg and (each := figure("LineReact", per_length)) and (length := figure("LineLength", length_unit)):
            return each * length / lengths * complex(1 / math.tan(math.radians(angle_deg)), 1)
    return None


def swing_zone(context: IedContext, function: SclFunction, tripping: list[Element]) -> SclFunctionModel:
    """RPSB gives the width of a band around the tripping zones, not the reach of a zone of its own."""
    node, values = function.node, context.values
    label = f"power swing detection {function.title}"
    bands = [band for name in BAND_NAMES if (band := quantities.impedance(context, node, name, Role.BLINDER, True))]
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
