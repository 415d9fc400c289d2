"""Phase distance zones: the six of ZMFPDIS, and the single zones ZMQPDIS (quadrilateral) and ZMHPDIS (mho)."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Check
from relaylint.model.power import ROOT3
from relaylint.model.regions import AllOf, AnyOf, Disc, HalfPlane, Region, mho, offset_lens, phase_deg, polar, wedge
from relaylint.model.relay import Excluded, Reach
from relaylint.model.settings import Parameter, Role

from ..kit import elements
from ..kit.remedies import Offer, reshapings
from ..kit.values import Range
from . import load
from .catalogue import AbbFunctionKind
from .function import BOTH_WAYS, DELAY, DIRECTIONS, FORWARD, OHMS, OHMS_OR_ZERO, REVERSE, AbbFunction
from .stage import AbbStage, StageReader

_QUADRILATERAL, _MHO, _OFFSET = "Quadrilateral", "Mho", "Offset"
_MODES = ("Off", _QUADRILATERAL, _MHO, _OFFSET)
_FIXED_DIRECTIONS = {"Z1": FORWARD, "Z2": FORWARD, "Z3": None, "Z4": None, "Z5": None, "ZRV": REVERSE}
_FIXED_SECTOR_DEG = (-15.0, 120.0)
_WIDEST_SECTOR_DEG = (-45.0, 175.0)
_LOOP_OHMS = OHMS._replace(unit="ohm per loop")
_REVERSE_CURRENT_SHARE = 0.75


class _Shape(NamedTuple):
    region: Region
    """Without any directional limit."""
    parameters: Sequence[Parameter]
    reach: Reach
    sector_deg: tuple[float, float] | None = None
    """The limits of the forward direction, if a directional element cuts the region."""
    assumptions: Sequence[Assumption] = ()


def side(crossing: Parameter, slope_deg: float, side_deg: float) -> Region:
    """A quadrilateral's right (0) or left (180) side: it slopes with the line, and is upright past the R axis."""
    return AnyOf((elements.blinder(crossing, slope_deg, side_deg), elements.blinder(crossing, 90, side_deg)))


def _line(function: AbbFunction, suffix: str, direction: str) -> tuple[Parameter, Parameter, Reach]:
    x, r = function.ohms(f"X1{suffix}", Role.REACH), function.ohms(f"R1{suffix}", accepted=OHMS_OR_ZERO)
    tip_ohm = complex(r.primary, x.primary)
    return x, r, Reach(abs(tip_ohm), phase_deg(tip_ohm), direction == REVERSE)


def _quadrilateral(function: AbbFunction, line_suffix: str, resistance: str, direction: str) -> _Shape:
    x, r, reach = _line(function, line_suffix, direction)
    # The fault resistance is set for a loop of two phases.
    fault = function.ohms(resistance, Role.BLINDER, _LOOP_OHMS)._replace(to_primary=0.5)
    ends = (HalfPlane(end_deg, x.primary, x.setting) for end_deg in (90, -90))
    region = AllOf((*ends, side(fault, reach.angle_deg, 0), side(fault, reach.angle_deg, 180)))
    return _Shape(region, (x, r, fault), reach._replace(mho=False), _FIXED_SECTOR_DEG)


def _stage(function: AbbFunction, zone: str, shape: _Shape, direction: str, area: load.LoadSupervision) -> AbbStage:
    """`zone` ends the names of the zone's settings, such as `Z2`. It is empty in a function that is one zone."""
    delay = function.number(f"tPP{zone}", DELAY)
    parameters, supervision = [*shape.parameters, delay, *area.parameters], area.releases
    if function.find(f"IMinOpPP{zone}"):
        share = (_REVERSE_CURRENT_SHARE if direction == REVERSE else 1) / ROOT3
        parameters.append(function.amperes(f"IMinOpPP{zone}", 1, 6000, share=share))
        supervision = And((supervision, Check(elements.current_above(parameters[-1]))))
    key = f"{function.scope}.{zone}" if zone else function.scope
    label = f"zone {zone[1:]} of {function.label}" if zone else f"zone {function.label}"
    # ZMQPDIS is made for zone 1, and ZMQAPDIS for the others.
    number = int(zone[1]) if re.fullmatch("Z[1-9]", zone) else 1 if function.block.type == "ZMQPDIS" else None
    reach, assumptions = shape.reach._replace(zone=number), (*shape.assumptions, *area.assumptions)
    element = elements.zone(key, label, shape.region, parameters, reach, supervision, assumptions=assumptions)
    path = elements.timed_path(key, key, delay.value, delay.setting)
    offers: tuple[Offer, ...] = (*area.offers, partial(reshapings, shape.parameters))
    if shape.sector_deg is None or direction == BOTH_WAYS:
        return AbbStage(element, path, offers)
    facing = wedge(*(edge_deg + 180 * (direction == REVERSE) for edge_deg in shape.sector_deg))
    return AbbStage(element._replace(region=AllOf((shape.region, facing))), path, offers, element)


def _ground_loops(function: AbbFunction, switch: str, name: str) -> Iterator[Excluded]:
    if (setting := function.find(switch)) and not function.word_in(setting.text, ["Off"]):
        yield Excluded(f"ground loops of {name}", AbbFunctionKind.GROUND.exclusion, setting)


def full_scheme(function: AbbFunction) -> Iterator[StageReader]:
    """Later versions add zones, which are found by their settings."""
    named = (
        found[1] for name in function.block.entries if (found := re.fullmatch(r"(?:OPMODE|RF(?:LT)?)PP(Z\w+)", name))
    )
    return (partial(_full_scheme_zone, function, zone) for zone in dict.fromkeys((*_FIXED_DIRECTIONS, *named)))


def _full_scheme_zone(function: AbbFunction, zone: str) -> Iterator[AbbStage | Excluded]:
    yield from _ground_loops(function, f"OpModePE{zone}", f"{function.scope}.{zone}")
    mode = function.choice(f"OpModePP{zone}", _MODES)
    if mode == "Off":
        return
    direction = function.choice(f"DirMode{zone}", DIRECTIONS, _FIXED_DIRECTIONS.get(zone))
    line_suffix = f"PP{zone}" if zone == "Z1" or function.find(f"X1PP{zone}") else zone
    if mode == _QUADRILATERAL:
        shape = _quadrilateral(function, line_suffix, f"RFPP{zone}", direction)
    else:
        x, r, reach = _line(function, line_suffix, direction)
        if mode == _OFFSET or direction == BOTH_WAYS:
            guess = [
                Assumption(
                    AssumptionKind.AGAINST_RELAY, "a non-directional mho is the circle of its reach about the origin"
                )
            ] * (mode == _MHO)
            shape = _Shape(Disc(0j, reach.ohm, x.setting), (x, r), reach, _FIXED_SECTOR_DEG, guess)
        else:
            tip_ohm = complex(r.primary, x.primary) * (-1 if reach.reverse else 1)
            guess = [Assumption(AssumptionKind.NO_CREDIT, "the directional limits do not trim a mho")]
            shape = _Shape(mho(tip_ohm, setting=x.setting), (x, r), reach, None, guess)
    yield _stage(function, zone, shape, direction, load.own_area(function, mode != _QUADRILATERAL))


def quadrilateral_zone(function: AbbFunction) -> Iterator[StageReader]:
    def stage() -> Iterator[AbbStage | Excluded]:
        direction = function.choice("OperationDir", ("Off", *DIRECTIONS))
        if direction == "Off":
            return
        yield from _ground_loops(function, "OperationPE", function.scope)
        if not function.is_on("OperationPP", "On"):
            return
        shape, limits = _quadrilateral(function, "", "RFPP", direction), function.only("ZDRDIR")
        if limits:
            below = limits.number("ArgDir", Range("deg", 5, 45, 1))
            beyond = limits.number("ArgNegRes", Range("deg", 90, 175, 1))
            shape = shape._replace(
                parameters=(*shape.parameters, below, beyond), sector_deg=(-below.value, beyond.value)
            )
        else:
            guess = Assumption(
                AssumptionKind.AGAINST_RELAY,
                "the file has no ZDRDIR, or several, so the direction is as wide as it can be set",
            )
            shape = shape._replace(sector_deg=_WIDEST_SECTOR_DEG, assumptions=[guess] * (direction != BOTH_WAYS))
        yield _stage(function, "", shape, direction, load.quadrilateral_area(function))

    yield stage


def mho_zone(function: AbbFunction) -> Iterator[StageReader]:
    def stage() -> Iterator[AbbStage | Excluded]:
        direction = function.choice("DirMode", ("Off", _OFFSET, FORWARD, REVERSE))
        if direction == "Off":
            return
        yield from _ground_loops(function, "OpModePE", function.scope)
        if not function.is_on("OpModePP", "On"):
            return
        ahead = function.ohms("ZPP", Role.REACH)
        angle = function.number("ZAngPP", Range("deg", 10, 90, 1), Role.TORQUE_ANGLE)
        reach = Reach(ahead.primary, angle.value, direction == REVERSE, angle_setting=angle.setting)
        tip_ohm = polar(ahead.primary, angle.value + 180 * reach.reverse)
        shape = _Shape(mho(tip_ohm, setting=ahead.setting), (ahead, angle), reach)
        if direction == _OFFSET:
            behind = function.ohms("ZRevPP", Role.REACH)
            tail_ohm = -polar(behind.primary, angle.value)
            direction = function.choice("OffsetMhoDir", DIRECTIONS)
            signs = (1, -1) if direction == REVERSE else (1,)
            circles = (offset_lens(n * tip_ohm, n * tail_ohm, 90, ahead.setting, behind.setting) for n in signs)
            guesses = [
                Assumption(AssumptionKind.NO_CREDIT, "the directional line of an offset mho earns no credit")
            ] * (direction != BOTH_WAYS)
            guesses += [
                Assumption(AssumptionKind.AGAINST_RELAY, "ZPP of a reverse offset mho may point either way")
            ] * (direction == REVERSE)
            shape = _Shape(AnyOf(tuple(circles)), (ahead, angle, behind), reach, None, guesses)
        yield _stage(function, "", shape, direction, load.mho_area(function))

    yield stage
