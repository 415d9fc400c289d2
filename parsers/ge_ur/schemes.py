"""Pilot schemes and the trip output. Their labels differ between models, so their settings are found by patterns."""

import re
from re import Match

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, During, Expr, FreeBit, Moment, Not, Pickup, Signal
from relaylint.model.records import NamedTuple
from relaylint.model.relay import PathKind, Pilot, TripPath
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from .logic import Logic, any_of, perhaps, switched_off
from .operands import is_switched_on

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
    """Whether a reverse zone blocks it."""


# A relay that can trip one pole, such as a D60, has `1P` in its labels. A `1` alone marks the ground scheme.
_PHASE = "(?:1P_)?(?!1|SCHEME_?1)"
_GROUND = "_?1_(?:1P_)?"
SCHEMES = {
    "DUTT": _Scheme(f"DUTT_{_PHASE}", 1),
    "PUTT": _Scheme(f"PUTT_{_PHASE}"),
    "POTT": _Scheme(f"POTT_{_PHASE}", permissive=True),
    "POTT1": _Scheme(f"POTT{_GROUND}", None, permissive=True),
    "HYB POTT": _Scheme(f"HYB(?:RID)?_POTT_{_PHASE}", permissive=True, reverse_zone=True),
    "DIR BLOCK": _Scheme(f"(?:DIR_BLOCK|BLOCKING|BLOCK(?=_SCHEME)|DCB)_(?:SCHEME_)?{_PHASE}", reverse_zone=True),
    "DIR BLOCK1": _Scheme(f"(?:DIR_BLOCK|BLOCKING|BLOCK|DCB)(?:_SCHEME)?{_GROUND}", None),
    "DCUB": _Scheme(f"(?:DCUB|UNBLOCKING)_(?:SCHEME_)?{_PHASE}", permissive=True, reverse_zone=True),
    "DCUB1": _Scheme(f"(?:DCUB|UNBLOCKING){_GROUND}", None, permissive=True),
}
_ENABLE = "(?:SCHEME_)?FUNCTION"


def is_recognised(enable_label: str) -> bool:
    return any(re.fullmatch(scheme.labels + _ENABLE, enable_label) for scheme in SCHEMES.values())


def _enables(logic: Logic, scheme: _Scheme) -> list[Setting]:
    return list(logic.matching(scheme.labels + _ENABLE))


def _is_on(enables: list[Setting]) -> bool:
    return any(is_switched_on(enable) for enable in enables)


def _not_found(logic: Logic, operand: str, what: str) -> Unusable:
    message = f"the logic reads {operand}, and no setting in the export is recognised as {what}"
    return Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, REPLACE_WITH_ELEMENT_TABLE, logic.named_at.get(operand)))


def _reverse_elements(logic: Logic, scheme: _Scheme) -> Expr:
    """What blocks a scheme: zone 4, or zone 3 in a relay with three zones, and any operand that is set as reverse."""
    causes: list[Expr] = []
    if scheme.zone:
        zones = {slot.instance for slot in logic.settings.export.rows.get("PHASE_DISTANCE_Z_X_FUNCTION", ())}
        reverse_zone = 4 if 4 in zones else 3
        causes.append(logic.ref(f"PH DIST Z{reverse_zone} PKP"))
    causes.append(logic.inputs(logic.operands_matching(rf"{scheme.labels}\w*REV\w*")))
    return any_of(*causes)


def blocking_elements(logic: Logic) -> list[Expr]:
    """What holds off each enabled scheme that has a reverse zone."""
    blockable = [scheme for scheme in SCHEMES.values() if scheme.reverse_zone]
    return [_reverse_elements(logic, scheme) for scheme in blockable if _is_on(_enables(logic, scheme))]


def pilot_scheme(logic: Logic, name: Match[str]) -> Signal:
    """A scheme operates for its forward elements, as if the other end always agreed."""
    title, state = name.groups()
    scheme = SCHEMES[title]
    enables = _enables(logic, scheme)
    if not enables:
        raise _not_found(logic, name[0], "that scheme's")
    if not _is_on(enables):
        return switched_off(enables[0])
    if state == "TX INIT":
        return Signal(_reverse_elements(logic, scheme), enables[0])
    is_sending = state.startswith("TX")
    # PUTT sends with zone 1, and trips with zone 2.
    zone = 1 if title == "PUTT" and is_sending else scheme.zone
    forward_settings = logic.operands_matching(rf"{scheme.labels}(?!(?:\w*_)?(?:{_NOT_FORWARD})(?:_|$))\w+")
    forward = [logic.inputs(forward_settings)]
    if zone:
        forward.append(logic.ref(f"PH DIST Z{zone} PKP"))
    if title == "DUTT" and not is_sending:
        forward.append(FreeBit("a transfer trip", received=True))
    blocked = logic.inputs(logic.operands_matching(rf"{scheme.labels}(?:SCHEME_)?BLOCK"))
    return Signal(And((any_of(*forward), Not(blocked))), enables[0])


def needs_the_other_end(name: str) -> bool:
    """Whether an operand leads to a trip only with a pilot signal, or in the absence of one."""
    match = re.fullmatch(rf"({'|'.join(SCHEMES)}) (OP|TRIP \w+|TX\d?|TX STOP)", name)
    if match is None:
        return False
    title, state = match.groups()
    if title == "PUTT":
        return not state.startswith("TX")
    return title != "DUTT"


def enabled_for_zone_2(logic: Logic) -> str:
    """The title of the first scheme that is on and trips with the overreaching zone, or nothing."""
    for title, scheme in SCHEMES.items():
        if scheme.zone == 2 and _is_on(_enables(logic, scheme)):
            return title
    return ""


def _titles_in_use(logic: Logic) -> list[str]:
    """The enabled schemes whose operands the logic reads. Only an enabled scheme's signal is an `And`."""
    read = [
        name for name, signal in logic.signals.items() if isinstance(signal.expr, And) and needs_the_other_end(name)
    ]
    titles = []
    for title in SCHEMES:
        if any(name.startswith(f"{title} ") for name in read):
            titles.append(title)
    return titles


def pilot(logic: Logic) -> tuple[Pilot | None, list[TripPath]]:
    """The scheme that the logic uses, and the paths that block it. Of several, the one that earns the least credit."""
    pilots = []
    blocking_paths = []
    for title in _titles_in_use(logic):
        scheme = SCHEMES[title]
        pilots.append(_describe(logic, title))
        if scheme.reverse_zone:
            blocks = _reverse_elements(logic, scheme)
            blocking_paths.append(TripPath(title, PathKind.BLOCKING, blocks, _enables(logic, scheme)[0]))
    # The other end's credit rests on the elements in these paths. With none, permission would seem never to come.
    pilot_exprs = [path.expr for path in logic.built.paths if path.kind is PathKind.PILOT]
    if not any(isinstance(expr, Pickup) for expr in logic.behind(*pilot_exprs)):
        return None, blocking_paths
    least_credit = min(pilots, key=lambda pilot: (pilot.permissive, not pilot.modified_by), default=None)
    return least_credit, blocking_paths


def _describe(logic: Logic, title: str) -> Pilot:
    """Echo and weak-infeed logic count as on unless a setting is found that turns them off."""
    scheme = SCHEMES[title]
    label_endings = {"echo": "ECHO"}
    if title == "HYB POTT":
        label_endings["weak-infeed"] = "WEAK_?INFEED"
    settings = _enables(logic, scheme)
    features_on = []
    for feature, ending in label_endings.items():
        switches = list(logic.matching(rf"{scheme.labels}\w*{ending}"))
        settings += switches
        if not switches or _is_on(switches):
            features_on.append(feature)
    logic.built.settings += settings
    modified_by = f"{' and '.join(features_on)} logic" if features_on else ""
    return Pilot(title, scheme.permissive, modified_by, tuple(settings))


def has_trip_output(logic: Logic) -> bool:
    """Whether the relay uses the function Trip Output, which gathers trips without FlexLogic."""
    modes = list(logic.matching(_TRIP_MODE))
    return _is_on(modes) if modes else bool(logic.operands_matching(_TRIP_INPUTS))


def trip_output(logic: Logic, name: Match[str]) -> Signal:
    """Balanced load trips three poles. A single pole trips only for the fault before a reclose."""
    if name[0] != TRIP_OUTPUT:
        three_pole = logic.ref(TRIP_OUTPUT)
        return Signal(And((three_pole, perhaps())) if name[0] == "TRIP 1-POLE" else three_pole)
    modes = list(logic.matching(_TRIP_MODE))
    if modes and not _is_on(modes):
        return switched_off(modes[0])
    inputs = list(logic.matching(_TRIP_INPUTS))
    if not inputs:
        raise _not_found(logic, TRIP_OUTPUT, "an input of the trip output")
    unwired_operands = [f"{title} OP" for title, scheme in SCHEMES.items() if _is_on(_enables(logic, scheme))]
    if "LINE PICKUP" in logic.models:
        unwired_operands.append("LINE PICKUP OP")
    logic.built.assumptions.append(
        Assumption(
            AssumptionKind.AGAINST_RELAY,
            "enabled pilot schemes and line pickup drive the trip output without being wired",
        )
    )
    causes = (logic.inputs(inputs), *map(logic.ref, unwired_operands), During(Moment.TRIP))
    return Signal(any_of(*causes), modes[0] if modes else None)
