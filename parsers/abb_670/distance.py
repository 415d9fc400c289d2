"""Phase distance zones: the six of ZMFPDIS, and the single zones ZMQPDIS (quadrilateral) and ZMHPDIS (mho)."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Check, Or, Pickup
from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, Disc, HalfPlane, Region, mho, offset_lens, phase_deg, polar, wedge
from relaylint.model.relay import Element, Excluded, Reach
from relaylint.model.settings import Parameter, Role

from ..kit import elements
from ..kit.remedies import Offer, reshapings
from ..kit.values import Range
from . import load
from .catalogue import AbbFunctionKind
from .function import BOTH_WAYS, DELAY, DIRECTIONS, FORWARD, OHMS, OHMS_OR_ZERO, REVERSE, AbbFunction, turn_deg
from .stage import AbbStage, StageReader

_QUADRILATERAL, _MHO, _OFFSET = "Quadrilateral", "Mho", "Offset"
_MODES = ("Off", _QUADRILATERAL, _MHO, _OFFSET)
_USUAL_ZONES = ("Z1", "Z2", "Z3", "Z4", "Z5", "ZRV")
_FIXED_DIRECTIONS = {"Z1": FORWARD, "Z2": FORWARD, "ZRV": REVERSE}
_FIXED_SECTOR_DEG = (-15.0, 120.0)
_WIDEST_SECTOR_DEG = (-45.0, 175.0)
_LOOP_OHMS = OHMS._replace(unit="ohm per loop")
# A reverse zone operates at this share of its minimum operating current.
_REVERSE_CURRENT_SHARE = 0.75
_TIMER_SWITCHES = ("Timer tPP", "TimertPP", "OpModetPP")
_PHASE_TIMER_OFF = ("Disable all", "Enable Ph-E", "Enable Ph-G", "Off")
_OWN_TIMER = ("No Links", "LoopLink", "LoopLink (tPP-tPE)", "LoopLink (tPP-tPG)")

_LINKED_TIMER = Assumption(
    AssumptionKind.AGAINST_RELAY, "another zone can start its timer, so its delay may have run out before it picks up"
)
_CIRCLE_ABOUT_ORIGIN = Assumption(
    AssumptionKind.AGAINST_RELAY, "a non-directional mho is the circle of its reach about the origin"
)
_UNTRIMMED_MHO = Assumption(AssumptionKind.NO_CREDIT, "the directional limits do not trim a mho")
_WIDEST_DIRECTION = Assumption(
    AssumptionKind.AGAINST_RELAY, "the file has no ZDRDIR, or several, so the direction is as wide as it can be set"
)
_UNTRIMMED_OFFSET_MHO = Assumption(AssumptionKind.NO_CREDIT, "the directional line of an offset mho earns no credit")
_POINTS_EITHER_WAY = Assumption(AssumptionKind.AGAINST_RELAY, "ZPP of a reverse offset mho may point either way")


class _Shape(NamedTuple):
    region: Region
    """The characteristic before any directional limit cuts it."""
    parameters: Sequence[Parameter]
    reach: Reach
    sector_deg: tuple[float, float] | None = None
    """The limits of the forward direction, if a directional element cuts the region."""
    assumptions: Sequence[Assumption] = ()


def full_scheme(function: AbbFunction) -> Iterator[StageReader]:
    """The zones of ZMFPDIS. Later versions add zones, which are found by the names of their settings."""
    zones = list(_USUAL_ZONES)
    for name in function.block.entries:
        match = re.fullmatch(r"(?:OPMODE|RF(?:LT)?)PP(Z\w+)", name)
        if match and match[1] not in zones:
            zones.append(match[1])
    for zone in zones:
        yield partial(_full_scheme_zone, function, zone)


def _full_scheme_zone(function: AbbFunction, zone: str) -> Iterator[AbbStage | Excluded]:
    yield from _ground_loops(function, f"OpModePE{zone}", f"{function.scope}.{zone}")
    mode = function.choice(f"OpModePP{zone}", _MODES)
    if mode == "Off":
        return
    direction = function.choice(f"DirMode{zone}", DIRECTIONS, if_absent=_FIXED_DIRECTIONS.get(zone))
    # Zone 1 has a reach of its own for the phase loops (X1PPZ1). The others may share one with the ground loops (X1Z2).
    has_phase_reach = zone == "Z1" or function.find(f"X1PP{zone}")
    reach_suffix = f"PP{zone}" if has_phase_reach else zone
    if mode == _QUADRILATERAL:
        shape = _quadrilateral(function, reach_suffix, f"RFPP{zone}", direction)
    else:
        shape = _full_scheme_mho(function, reach_suffix, mode, direction)
    yield _stage(function, zone, shape, direction, load.own_area(function, is_mho=mode != _QUADRILATERAL))


def _full_scheme_mho(function: AbbFunction, reach_suffix: str, mode: str, direction: str) -> _Shape:
    reactance, resistance, reach = _line_reach(function, reach_suffix, direction)
    parameters = (reactance, resistance)
    about_origin = Disc(0j, reach.ohm, reactance.setting)
    if mode == _OFFSET:
        return _Shape(about_origin, parameters, reach, _FIXED_SECTOR_DEG)
    if direction == BOTH_WAYS:
        return _Shape(about_origin, parameters, reach, assumptions=[_CIRCLE_ABOUT_ORIGIN])
    sign = -1 if reach.reverse else 1
    tip_ohm = complex(resistance.primary, reactance.primary) * sign
    return _Shape(mho(tip_ohm, setting=reactance.setting), parameters, reach, assumptions=[_UNTRIMMED_MHO])


def quadrilateral_zone(function: AbbFunction) -> Iterator[AbbStage | Excluded]:
    """ZMQPDIS or ZMQAPDIS. A separate function, ZDRDIR, gives its directional limits."""
    direction = function.choice("OperationDir", ("Off", *DIRECTIONS))
    if direction == "Off":
        return
    yield from _ground_loops(function, "OperationPE", function.scope)
    if not function.is_on("OperationPP", if_absent="On"):
        return
    shape = _quadrilateral(function, "", "RFPP", direction)
    if limits := function.only("ZDRDIR"):
        lower_edge = limits.number("ArgDir", Range("deg", 5, 45, 1))
        upper_edge = limits.number("ArgNegRes", Range("deg", 90, 175, 1))
        parameters = (*shape.parameters, lower_edge, upper_edge)
        shape = shape._replace(parameters=parameters, sector_deg=(-lower_edge.value, upper_edge.value))
    elif direction != BOTH_WAYS:
        shape = shape._replace(sector_deg=_WIDEST_SECTOR_DEG, assumptions=[_WIDEST_DIRECTION])
    yield _stage(function, "", shape, direction, load.quadrilateral_area(function))


def mho_zone(function: AbbFunction) -> Iterator[AbbStage | Excluded]:
    """ZMHPDIS, which is a plain or an offset mho."""
    direction = function.choice("DirMode", ("Off", _OFFSET, FORWARD, REVERSE))
    if direction == "Off":
        return
    yield from _ground_loops(function, "OpModePE", function.scope)
    if not function.is_on("OpModePP", if_absent="On"):
        return
    ahead = function.ohms("ZPP", Role.REACH)
    angle = function.number("ZAngPP", Range("deg", 10, 90, 1), Role.TORQUE_ANGLE)
    reach = Reach(ahead.primary, angle.value, reverse=direction == REVERSE, angle_setting=angle.setting)
    if direction == _OFFSET:
        behind = function.ohms("ZRevPP", Role.REACH)
        direction = function.choice("OffsetMhoDir", DIRECTIONS)
        shape = _offset_mho(ahead, behind, angle, reach, direction)
    else:
        tip_ohm = polar(ahead.primary, angle.value + turn_deg(direction))
        shape = _Shape(mho(tip_ohm, setting=ahead.setting), (ahead, angle), reach)
    yield _stage(function, "", shape, direction, load.mho_area(function))


def _offset_mho(ahead: Parameter, behind: Parameter, angle: Parameter, reach: Reach, direction: str) -> _Shape:
    tip_ohm = polar(ahead.primary, angle.value)
    tail_ohm = -polar(behind.primary, angle.value)
    circles = [offset_lens(tip_ohm, tail_ohm, 90, ahead.setting, behind.setting)]
    assumptions = []
    if direction != BOTH_WAYS:
        assumptions.append(_UNTRIMMED_OFFSET_MHO)
    if direction == REVERSE:
        circles.append(offset_lens(-tip_ohm, -tail_ohm, 90, ahead.setting, behind.setting))
        assumptions.append(_POINTS_EITHER_WAY)
    return _Shape(AnyOf(tuple(circles)), (ahead, angle, behind), reach, assumptions=assumptions)


def _ground_loops(function: AbbFunction, switch_name: str, zone_name: str) -> Iterator[Excluded]:
    switch = function.find(switch_name)
    if switch and not function.word_in(switch.text, ["Off"]):
        yield Excluded(f"ground loops of {zone_name}", AbbFunctionKind.GROUND.exclusion, switch)


def _line_reach(function: AbbFunction, suffix: str, direction: str) -> tuple[Parameter, Parameter, Reach]:
    """The settings X1 and R1, and the reach along the line that they give."""
    reactance = function.ohms(f"X1{suffix}", Role.REACH)
    resistance = function.ohms(f"R1{suffix}", accepted=OHMS_OR_ZERO)
    tip_ohm = complex(resistance.primary, reactance.primary)
    return reactance, resistance, Reach(abs(tip_ohm), phase_deg(tip_ohm), reverse=direction == REVERSE)


def _quadrilateral(function: AbbFunction, reach_suffix: str, fault_resistance_name: str, direction: str) -> _Shape:
    reactance, resistance, reach = _line_reach(function, reach_suffix, direction)
    # The fault resistance is set for a loop of two phases, so each phase sees half of it.
    fault_resistance = function.ohms(fault_resistance_name, Role.BLINDER, _LOOP_OHMS)._replace(to_primary=0.5)
    top = HalfPlane(90, reactance.primary, reactance.setting)
    bottom = HalfPlane(-90, reactance.primary, reactance.setting)
    right = side(fault_resistance, reach.angle_deg, 0)
    left = side(fault_resistance, reach.angle_deg, 180)
    parameters = (reactance, resistance, fault_resistance)
    return _Shape(AllOf((top, bottom, right, left)), parameters, reach._replace(mho=False), _FIXED_SECTOR_DEG)


def side(crossing: Parameter, slope_deg: float, side_deg: float) -> Region:
    """A quadrilateral's right (0) or left (180) side: it slopes with the line, and is upright past the R axis."""
    return AnyOf((elements.blinder(crossing, slope_deg, side_deg), elements.blinder(crossing, 90, side_deg)))


def _stage(function: AbbFunction, zone: str, shape: _Shape, direction: str, area: load.LoadSupervision) -> AbbStage:
    """`zone` ends the names of the zone's settings, such as `Z2`. It is empty in a function that is one zone."""
    delay = function.number(f"tPP{zone}", DELAY)
    parameters = [*shape.parameters, delay, *area.parameters]
    supervision = area.releases
    if least_current := _least_current(function, zone, direction):
        parameters.append(least_current)
        supervision = And((supervision, Check(elements.current_above(least_current))))
    key = f"{function.scope}.{zone}" if zone else function.scope
    undirected = elements.zone(
        key=key,
        label=f"zone {zone[1:]} of {function.label}" if zone else f"zone {function.label}",
        region=shape.region,
        parameters=parameters,
        reach=shape.reach._replace(zone=_zone_number(function, zone)),
        supervision=supervision,
        assumptions=(*shape.assumptions, *area.assumptions),
    )
    path = elements.timed_path(key, key, delay.value, delay.setting)
    if _shares_timer(function, zone):
        path = path._replace(expr=Or((path.expr, And((Pickup(key), elements.timer_has_run())))))
        undirected = undirected._replace(assumptions=(*undirected.assumptions, _LINKED_TIMER))
    offers: tuple[Offer, ...] = (*area.offers, partial(reshapings, shape.parameters))
    stage = AbbStage(undirected, path, offers, has_timer=_has_timer(function, zone))
    if shape.sector_deg is None or direction == BOTH_WAYS:
        return stage
    return stage._replace(element=_directed(undirected, shape.sector_deg, direction), undirected=undirected)


def _has_timer(function: AbbFunction, zone: str) -> bool:
    """Whether the timer of the phase loops is on. Each type of zone has its own name for the switch."""
    if zone:
        mode = function.find(f"TimerMode{zone}")
        function.consulted += function.present(f"TimerMode{zone}")
        return mode is None or function.word_in(mode.text, _PHASE_TIMER_OFF) is None
    return all(function.is_on(switch, if_absent="On") for switch in _TIMER_SWITCHES)


def _shares_timer(function: AbbFunction, zone: str) -> bool:
    """Whether another zone can start this zone's timer. A word that is not known may mean so."""
    link = function.find(f"TimerLinks{zone}")
    if link is None:
        return False
    function.consulted.append(link)
    return function.word_in(link.text, _OWN_TIMER) is None


def _least_current(function: AbbFunction, zone: str, direction: str) -> Parameter | None:
    """The zone's minimum operating current, which is set from phase to phase."""
    name = f"IMinOpPP{zone}"
    if not function.find(name):
        return None
    share = _REVERSE_CURRENT_SHARE if direction == REVERSE else 1
    return function.amperes(name, least_pct=1, most_pct=6000, share=share / ROOT3)


def _zone_number(function: AbbFunction, zone: str) -> int | None:
    if re.fullmatch("Z[1-9]", zone):
        return int(zone[1])
    # ZMQPDIS is made for zone 1, and ZMQAPDIS for the others.
    return 1 if function.block.type == "ZMQPDIS" else None


def _directed(zone: Element, forward_sector_deg: tuple[float, float], direction: str) -> Element:
    from_deg, to_deg = forward_sector_deg
    facing = wedge(from_deg + turn_deg(direction), to_deg + turn_deg(direction))
    return zone._replace(region=AllOf((zone.region, facing)))
