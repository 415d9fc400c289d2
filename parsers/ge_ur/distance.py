"""Phase distance zones."""

import re

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Check
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, Region, lens, line_through, offset_lens, polar, wedge
from relaylint.model.relay import Reach
from relaylint.model.settings import Parameter, Role, Setting

from ..kit import doubts, elements
from ..kit.remedies import reshapings
from ..kit.values import Range
from .banks import Banks
from .functions import PICKUP, TIMER, UrFunction, UrFunctionModel, display

_REACH = Range("ohm secondary", 0.02, 500, 0.01, "ohm")
_ANGLE = Range("deg", 30, 90, 1)
_BLINDER_ANGLE = Range("deg", 60, 90, 1)
_CONNECTION = re.compile(r"(?:DY|YD)(?:[13579]|11)")
_FORWARD, _REVERSE, _BOTH_WAYS = _DIRECTIONS = ("Forward", "Reverse", "Non-directional")
_SUPERVISION_LEVEL = Assumption(
    AssumptionKind.MEANING, "the current supervision picks up at its setting, in per unit of the CT's primary rating"
)
_COMPENSATED = Assumption(
    AssumptionKind.MEANING, "its transformer connection turns voltage and current alike, so balanced load is unchanged"
)
_BLINDERS = Assumption(AssumptionKind.MEANING, "a blinder crosses the R axis at its setting, and slopes at its RCA")


class _ZoneSettings(NamedTuple):
    """The settings that a zone has whatever its shape."""

    direction: str
    is_quad: bool
    reach: Parameter
    angle: Parameter
    comparator_limit: Parameter

    @property
    def turn_deg(self) -> int:
        """A reverse zone is the forward one, turned by half a circle."""
        return 180 if self.direction == _REVERSE else 0

    @property
    def tip_ohm(self) -> complex:
        return polar(self.reach.primary, self.angle.value + self.turn_deg)


class _Edges(NamedTuple):
    """Some of the regions whose overlap is the zone, and the further settings that give them."""

    bounds: list[Region]
    parameters: list[Parameter]


def zone(function: UrFunction, banks: Banks) -> UrFunctionModel:
    compensation = _transformer_compensation(function)
    settings = _read_settings(function, banks)
    detector = function.number("CURR_SUPV", PICKUP, to_primary=banks.base_a)
    delay = function.number("DELAY", TIMER)
    bounds, shape_parameters = _all_edges(function, banks, settings)
    number = function.slot.instance
    key = f"PH DIST Z{number}"
    element = elements.zone(
        key=key,
        label=f"zone {number}",
        region=AllOf(tuple(bounds)),
        # The operand SUPN takes its pickup from the last parameter.
        parameters=(*shape_parameters, detector),
        reach=_reach(settings, number),
        supervision=Check(elements.current_above(detector)),
        assumptions=_assumptions(settings, is_compensated=bool(compensation)),
    )
    return UrFunctionModel(
        elements=(element,),
        path=elements.timed_path(f"{key} OP", key, delay.value, delay.setting),
        settings=(function.setting("DIRECTION"), function.setting("SHAPE"), *compensation),
        offers=() if settings.is_quad else (lambda: reshapings(shape_parameters),),
    )


def _read_settings(function: UrFunction, banks: Banks) -> _ZoneSettings:
    return _ZoneSettings(
        direction=function.choice("DIRECTION", _DIRECTIONS),
        is_quad=function.choice("SHAPE", ("Mho", "Quad")) == "Quad",
        reach=function.number("REACH", _REACH, Role.REACH, banks.ohm_factor),
        angle=function.number("RCA", _ANGLE, Role.TORQUE_ANGLE),
        comparator_limit=function.number("COMP_LIMIT", _ANGLE, Role.LENS_ANGLE),
    )


def _reach(settings: _ZoneSettings, zone_number: int) -> Reach:
    is_narrowed = settings.comparator_limit.value != 90 and settings.direction != _BOTH_WAYS
    return Reach(
        ohm=settings.reach.primary,
        angle_deg=settings.angle.value,
        reverse=settings.direction == _REVERSE,
        mho=not settings.is_quad and not is_narrowed,
        zone=zone_number,
        angle_setting=settings.angle.setting,
    )


def _all_edges(function: UrFunction, banks: Banks, settings: _ZoneSettings) -> _Edges:
    parts = []
    if settings.is_quad:
        parts.append(_quad_edges(function, banks, settings))
    if settings.direction == _BOTH_WAYS:
        parts.append(_non_directional_edges(function, banks, settings))
    else:
        parts.append(_directional_edges(function, settings))
    edges = _Edges([], [settings.reach, settings.angle, settings.comparator_limit])
    for part in parts:
        edges.bounds.extend(part.bounds)
        edges.parameters.extend(part.parameters)
    return edges


def _quad_edges(function: UrFunction, banks: Banks, settings: _ZoneSettings) -> _Edges:
    """The reactance line and both blinders. A comparator limit under 90 degrees bends the line into a roof."""
    edges = _Edges([], [])
    axis_deg = settings.angle.value + settings.turn_deg
    bend_deg = 90 - settings.comparator_limit.value
    for tilt_deg in sorted({bend_deg, -bend_deg}):
        edges.bounds.append(line_through(settings.tip_ohm, axis_deg + tilt_deg, settings.reach.setting))
    for side, side_deg in (("RIGHT", 0), ("LEFT", 180)):
        blinder = function.number(f"QUAD_{side}_BLINDER", _REACH, Role.BLINDER, banks.ohm_factor)
        slope = function.number(f"QUAD_{side}_BLINDER_RCA", _BLINDER_ANGLE)
        edges.bounds.append(elements.blinder(blinder, slope.value, side_deg + settings.turn_deg))
        edges.parameters.extend((blinder, slope))
    return edges


def _non_directional_edges(function: UrFunction, banks: Banks, settings: _ZoneSettings) -> _Edges:
    """A quadrilateral's reverse reactance line, or the whole circle of an offset mho."""
    behind = function.number("REV_REACH", _REACH, Role.REACH, banks.ohm_factor)
    behind_angle = function.number("REV_REACH_RCA", _ANGLE)
    tail_ohm = -polar(behind.primary, behind_angle.value)
    bound: Region
    if settings.is_quad:
        bound = line_through(tail_ohm, behind_angle.value + 180, behind.setting)
    else:
        bound = offset_lens(settings.tip_ohm, tail_ohm, 90, settings.reach.setting, behind.setting)
    return _Edges([bound], [behind, behind_angle])


def _directional_edges(function: UrFunction, settings: _ZoneSettings) -> _Edges:
    """The directional comparator, and for a mho its circle or lens."""
    bounds: list[Region] = []
    if not settings.is_quad:
        # A lens lies wholly under the reactance comparator that shares its limit, so that adds no edge.
        bounds.append(lens(settings.tip_ohm, settings.comparator_limit.value, setting=settings.reach.setting))
    angle = function.number("DIR_RCA", _ANGLE)
    limit = function.number("DIR_COMP_LIMIT", _ANGLE)
    axis_deg = angle.value + settings.turn_deg
    bounds.append(wedge(axis_deg - limit.value, axis_deg + limit.value))
    return _Edges(bounds, [angle, limit])


def _assumptions(settings: _ZoneSettings, is_compensated: bool) -> list[Assumption]:
    assumptions = [_SUPERVISION_LEVEL]
    if is_compensated:
        assumptions.append(_COMPENSATED)
    if settings.is_quad:
        assumptions.append(_BLINDERS)
    if settings.direction == _BOTH_WAYS and settings.comparator_limit.value < 90:
        edge = "the reverse reactance line" if settings.is_quad else "an offset mho"
        assumptions.append(
            Assumption(AssumptionKind.NO_CREDIT, f"no credit is given for the comparator limit on {edge}")
        )
    return assumptions


def _transformer_compensation(function: UrFunction) -> list[Setting]:
    """The settings of a zone that looks through a transformer, as a generator's backup zone does."""
    settings = function.present("XFMR_VOL_CONNECTION", "XFMR_CURR_CONNECTION")
    in_use = [setting for setting in settings if display(setting.text).upper() not in ("NONE", "0")]
    if not in_use:
        return []
    connections = [display(setting.text).upper() for setting in in_use]
    turns_both_alike = len(connections) == 2 and connections[0] == connections[1]
    if turns_both_alike and _CONNECTION.fullmatch(connections[0]):
        return in_use
    message = (
        f"zone {function.slot.instance} looks through a transformer ({in_use[0].key}) "
        "with its CTs and VTs not known to be on one side, which is not modelled"
    )
    raise doubts.unsupported(in_use[0], message, doubts.REPLACE_WITH_ELEMENT_TABLE)
