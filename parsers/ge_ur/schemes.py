"""Pilot schemes and the trip output. No export with their labels has been seen, so they are matched by their words."""

import re
from re import Match
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, During, Expr, Fixed, FreeBit, Moment, Not, Pickup, Signal
from relaylint.model.relay import PathKind, Pilot, TripPath
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .logic import Logic, any_of, perhaps
from .operands import words

TRIP_OUTPUT = "TRIP 3-POLE"
_TRIP_MODE = r"TRIP_(?:OUTPUT_)?(?:MODE|FUNCTION)"
_TRIP_INPUTS = r"TRIP_(?!BUS|LED)\w*?(?:POLE|[13]_?P)\w*?_INP\w*"
_NOT_FORWARD = r"BLOCK|BLK|RX\w*|REV\w*|ECHO|COND|LOG\w*"


class _Scheme(NamedTuple):
    labels: str
    """A pattern for the start of its labels."""
    zone: int | None = 2
    """The phase zone with which it trips. A ground scheme has none."""
    permissive: bool = False
    reverse_zone: bool = False


SCHEMES = {
    "DUTT": _Scheme("DUTT_", 1),
    "PUTT": _Scheme("PUTT_"),
    "POTT": _Scheme("POTT_(?!1)", permissive=True),
    "POTT1": _Scheme("POTT_?1_", None, permissive=True),
    "HYB POTT": _Scheme("HYB(?:RID)?_POTT_", permissive=True, reverse_zone=True),
    "DIR BLOCK": _Scheme("(?:DIR_BLOCK|BLOCKING|BLOCK_SCHEME|DCB)_(?!1|SCHEME_?1)", reverse_zone=True),
    "DIR BLOCK1": _Scheme("(?:DIR_BLOCK|BLOCKING|BLOCK|DCB)(?:_SCHEME)?_?1_", None),
    "DCUB": _Scheme("(?:DCUB|UNBLOCKING)_(?!1)", permissive=True, reverse_zone=True),
    "DCUB1": _Scheme("(?:DCUB|UNBLOCKING)_?1_", None, permissive=True),
}


def _enables(logic: Logic, scheme: _Scheme) -> list[Setting]:
    return list(logic.matching(rf"{scheme.labels}(?:SCHEME_)?FUNCTION"))


def _is_on(enables: list[Setting]) -> bool:
    return any(words(one) not in ("DISABLED", "OFF") or one.text.startswith("1") for one in enables)


def _not_found(logic: Logic, operand: str, what: str) -> Unusable:
    message = f"the logic reads {operand}, and no setting in the export is recognised as {what}"
    remedy = (
        f"Check it by hand. If load cannot trip through it, state the bit `{operand}` as false in the configuration."
    )
    return Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, remedy, logic.named_at.get(operand)))


def _reverse_zone(logic: Logic, scheme: _Scheme) -> Expr:
    zones = {slot.instance for slot in logic.settings.export.rows.get("PHASE_DISTANCE_Z_X_FUNCTION", ())}
    zone = [logic.ref(f"PH DIST Z{4 if 4 in zones else 3} PKP")] if scheme.zone else []
    return any_of(*zone, logic.inputs(logic.operands_matching(rf"{scheme.labels}\w*REV\w*")))


def pilot_scheme(logic: Logic, name: Match[str]) -> Signal:
    """A scheme operates for its forward elements, as if the other end always agreed."""
    title, state = name.groups()
    scheme = SCHEMES[title]
    enables = _enables(logic, scheme)
    if not enables:
        raise _not_found(logic, name[0], "that scheme's")
    if not _is_on(enables):
        return Signal(Fixed(False, f"{enables[0].key} is Disabled"), enables[0])
    if state == "TX INIT":
        return Signal(_reverse_zone(logic, scheme), enables[0])
    zone = 1 if title == "PUTT" and state.startswith("TX") else scheme.zone
    others = logic.operands_matching(rf"{scheme.labels}(?!(?:\w*_)?(?:{_NOT_FORWARD})(?:_|$))\w+")
    forward = [logic.inputs(others), *([logic.ref(f"PH DIST Z{zone} PKP")] if zone else [])]
    if title == "DUTT" and not state.startswith("TX"):
        forward.append(FreeBit("a transfer trip", received=True))
    blocked = logic.inputs(logic.operands_matching(rf"{scheme.labels}(?:SCHEME_)?BLOCK"))
    return Signal(And((any_of(*forward), Not(blocked))), enables[0])


def needs_the_other_end(name: str) -> bool:
    """Whether an operand leads to a trip only with a pilot signal, or in the absence of one."""
    found = re.fullmatch(rf"({'|'.join(SCHEMES)}) (OP|TRIP \w+|TX\d?|TX STOP)", name)
    return bool(found and found[1] != "DUTT" and not (found[1] == "PUTT" and found[2].startswith("TX")))


def enabled_for_zone_2(logic: Logic) -> str:
    """The first scheme that is on and trips with the overreaching zone, if any."""
    return next((title for title, one in SCHEMES.items() if one.zone == 2 and _is_on(_enables(logic, one))), "")


def _in_use(logic: Logic) -> list[str]:
    used = {name for name, signal in logic.signals.items() if isinstance(signal.expr, And)}
    return [title for title in SCHEMES if any(needs_the_other_end(one) for one in used if one.startswith(f"{title} "))]


def pilot(logic: Logic) -> tuple[Pilot | None, list[TripPath]]:
    """The scheme that the logic uses, and what blocks it. Of several, the one that earns the least credit."""
    found, blocking = [], []
    for title in _in_use(logic):
        scheme = SCHEMES[title]
        extras = {"echo": "ECHO", **({"weak-infeed": "WEAK_?INFEED"} if title == "HYB POTT" else {})}
        switches = {what: list(logic.matching(rf"{scheme.labels}\w*{end}")) for what, end in extras.items()}
        chosen = (*_enables(logic, scheme), *(one for settings in switches.values() for one in settings))
        logic.built.settings += chosen
        modified_by = " and ".join(what for what, settings in switches.items() if not settings or _is_on(settings))
        found.append(Pilot(title, scheme.permissive, modified_by and f"{modified_by} logic", chosen))
        if scheme.reverse_zone:
            blocking.append(
                TripPath(title, PathKind.BLOCKING, _reverse_zone(logic, scheme), _enables(logic, scheme)[0])
            )
    # The credit rests on what the other end's pilot paths read. Without those, it would seem never to give permission.
    aided = logic.behind(*(path.expr for path in logic.built.paths if path.kind is PathKind.PILOT))
    if not any(isinstance(one, Pickup) for one in aided):
        return None, blocking
    return min(found, key=lambda one: (one.permissive, not one.modified_by), default=None), blocking


def has_trip_output(logic: Logic) -> bool:
    modes = list(logic.matching(_TRIP_MODE))
    return _is_on(modes) if modes else bool(logic.operands_matching(_TRIP_INPUTS))


def trip_output(logic: Logic, name: Match[str]) -> Signal:
    """Balanced load trips three poles. A single pole trips only for the fault before a reclose."""
    if name[0] != TRIP_OUTPUT:
        whole = logic.ref(TRIP_OUTPUT)
        return Signal(And((whole, perhaps())) if name[0] == "TRIP 1-POLE" else whole)
    modes = list(logic.matching(_TRIP_MODE))
    if modes and not _is_on(modes):
        return Signal(Fixed(False, f"{modes[0].key} is Disabled"), modes[0])
    inputs = list(logic.matching(_TRIP_INPUTS))
    if not inputs:
        raise _not_found(logic, TRIP_OUTPUT, "an input of the trip output")
    inside = [f"{title} OP" for title, scheme in SCHEMES.items() if _is_on(_enables(logic, scheme))]
    inside += ["LINE PICKUP OP"] if "LINE PICKUP" in logic.models else []
    logic.built.assumptions.append(
        Assumption(
            AssumptionKind.AGAINST_RELAY,
            "enabled pilot schemes and line pickup drive the trip output without being wired",
        )
    )
    causes = (logic.inputs(inputs), *map(logic.ref, inside), During(Moment.TRIP))
    return Signal(any_of(*causes), modes[0] if modes else None)
