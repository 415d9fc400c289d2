"""Phase distance zones."""

import re

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Check
from relaylint.model.regions import AllOf, Region, lens, line_through, offset_lens, polar, wedge
from relaylint.model.relay import Reach
from relaylint.model.settings import Role, Setting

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


def zone(function: UrFunction, banks: Banks) -> UrFunctionModel:
    compensation = _transformer_compensation(function)
    direction = function.choice("DIRECTION", _DIRECTIONS)
    quad = function.choice("SHAPE", ("Mho", "Quad")) == "Quad"
    reach = function.number("REACH", _REACH, Role.REACH, banks.ohm_factor)
    angle = function.number("RCA", _ANGLE, Role.TORQUE_ANGLE)
    limit = function.number("COMP_LIMIT", _ANGLE, Role.LENS_ANGLE)
    detector = function.number("CURR_SUPV", PICKUP, to_primary=banks.base_a)
    delay = function.number("DELAY", TIMER)
    turn_deg = 180 if direction == _REVERSE else 0
    tip_ohm = polar(reach.primary, angle.value + turn_deg)
    assumptions = [
        Assumption(
            AssumptionKind.MEANING,
            "the current supervision picks up at its setting, in per unit of the CT's primary rating",
        )
    ]
    if compensation:
        assumptions.append(
            Assumption(
                AssumptionKind.MEANING,
                "its transformer connection turns voltage and current alike, so balanced load is unchanged",
            )
        )

    bounds: list[Region] = []
    parameters = [reach, angle, limit]
    if quad:
        tilts_deg = sorted({90 - limit.value, limit.value - 90})
        bounds += [line_through(tip_ohm, angle.value + turn_deg + tilt, reach.setting) for tilt in tilts_deg]
        for side, side_deg in (("RIGHT", 0), ("LEFT", 180)):
            blinder = function.number(f"QUAD_{side}_BLINDER", _REACH, Role.BLINDER, banks.ohm_factor)
            slope = function.number(f"QUAD_{side}_BLINDER_RCA", _BLINDER_ANGLE)
            bounds.append(elements.blinder(blinder, slope.value, side_deg + turn_deg))
            parameters += (blinder, slope)
        assumptions.append(
            Assumption(AssumptionKind.MEANING, "a blinder crosses the R axis at its setting, and slopes at its RCA")
        )
    if direction == _BOTH_WAYS:
        behind = function.number("REV_REACH", _REACH, Role.REACH, banks.ohm_factor)
        behind_angle = function.number("REV_REACH_RCA", _ANGLE)
        parameters += (behind, behind_angle)
        tail_ohm = -polar(behind.primary, behind_angle.value)
        if quad:
            bounds.append(line_through(tail_ohm, behind_angle.value + 180, behind.setting))
        else:
            bounds.append(offset_lens(tip_ohm, tail_ohm, 90, reach.setting, behind.setting))
        if limit.value < 90:
            narrowed = "the reverse reactance line" if quad else "an offset mho"
            assumptions.append(
                Assumption(AssumptionKind.NO_CREDIT, f"no credit is given for the comparator limit on {narrowed}")
            )
    else:
        # A lens lies wholly under the reactance comparator that shares its limit, so that adds no edge.
        bounds += [] if quad else [lens(tip_ohm, limit.value, setting=reach.setting)]
        dir_rca, dir_limit = function.number("DIR_RCA", _ANGLE), function.number("DIR_COMP_LIMIT", _ANGLE)
        bounds.append(wedge(dir_rca.value + turn_deg - dir_limit.value, dir_rca.value + turn_deg + dir_limit.value))
        parameters += (dir_rca, dir_limit)

    number = function.slot.instance
    key = f"PH DIST Z{number}"
    circular = not quad and (limit.value == 90 or direction == _BOTH_WAYS)
    element = elements.zone(
        key,
        f"zone {number}",
        AllOf(tuple(bounds)),
        (*parameters, detector),
        Reach(reach.primary, angle.value, direction == _REVERSE, circular, number, angle.setting),
        Check(elements.current_above(detector)),
        assumptions=assumptions,
    )
    path = elements.timed_path(f"{key} OP", key, delay.value, delay.setting)
    choices = (function.setting("DIRECTION"), function.setting("SHAPE"), *compensation)
    return UrFunctionModel((element,), path, choices, () if quad else (lambda: reshapings(parameters),))


def _transformer_compensation(function: UrFunction) -> list[Setting]:
    """The settings of a zone that looks through a transformer, as a generator's backup zone does."""
    settings = function.present("XFMR_VOL_CONNECTION", "XFMR_CURR_CONNECTION")
    used = [setting for setting in settings if display(setting.text).upper() not in ("NONE", "0")]
    connections = {display(setting.text).upper() for setting in used}
    if used and (len(used) < 2 or len(connections) > 1 or not _CONNECTION.fullmatch(connections.pop())):
        message = (
            f"zone {function.slot.instance} looks through a transformer ({used[0].key}) "
            "with its CTs and VTs not known to be on one side, which is not modelled"
        )
        raise doubts.unsupported(used[0], message, "Enter the zone, as seen from the circuit, in an element table.")
    return used
