"""Out-of-step blocking and tripping."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import TRUE, And, Check, Edge, Expr, Fixed, FreeBit, Pickup, Signal, Unknown
from relaylint.model.regions import AllOf, HalfPlane
from relaylint.model.relay import Element, ElementKind, SwingBlocking
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit import elements
from ..kit.values import as_number
from .builder import SelGroupBuilder, off
from .family import INSTANT_AMPS, SWING_OHMS, Bit, Swing, SwingZone
from .inputs import line, line_angle
from .values import Absent

_GEOMETRY = Assumption(
    AssumptionKind.MEANING, "the blinders run parallel to the line angle, and the top and bottom at right angles to it"
)
_MIRRORED = Assumption(
    AssumptionKind.MEANING, "left and bottom mirror right and top, since the advanced settings are off"
)


def build_swing(builder: SelGroupBuilder, table: Swing) -> SwingBlocking | None:
    values = builder.values
    state: Expr
    try:
        if not (reason := values.disabled_by(table.enables, table.outer.right)):
            return _blocking(builder, table)
        state = off(reason)
    except Unusable as error:
        state = Unknown(error.doubt)
        if not isinstance(error, Absent):  # The outer zone is judged even where no equation names it.
            builder.doubts.append(error.doubt)
    builder.states[table.outer.right] = builder.states[table.inner.right] = state
    return None


def _blocking(builder: SelGroupBuilder, table: Swing) -> SwingBlocking:
    values = builder.values
    latched = values.choice(table.latch, ("Y", "N"), "")
    frees = table.enables[-1].name if table.always_frees else table.latch if latched == "N" else ""
    zones = builder.family.distance.zones if builder.family.distance else ()
    unblocked = [
        zone.reach
        for zone in zones
        if zone.reach in builder.elements and values.choice(f"OOSB{zone.number}{table.suffix}", ("Y", "N"), "Y") == "N"
    ]
    for element in (_zone(builder, table, table.outer, "outer"), _zone(builder, table, table.inner, "inner")):
        builder.elements[element.key] = element
        builder.states[element.key] = Pickup(element.key)
    return SwingBlocking(table.outer.right, table.inner.right, values.setting(frees) if frees else None, (*unblocked,))


def blocked_by_swings(builder: SelGroupBuilder, table: Swing) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The zones that OOSBn hands to the scheme, with or without zones of its own, and the bits that show the block."""
    values = builder.values
    if table.outer.right not in builder.elements and values.text_or_empty(table.enables[-1].name) != "Y1":
        return (), ()
    zones = builder.family.distance.zones if builder.family.distance else ()
    blocked = [zone for zone in zones if values.text_or_empty(f"OOSB{zone.number}{table.suffix}") == "Y"]
    bits = (f"OSB{number}{table.suffix}" for number in ("", *(zone.number for zone in blocked)))
    return tuple(zone.reach for zone in blocked), tuple(bits)


def _zone(builder: SelGroupBuilder, table: Swing, zone: SwingZone, title: str) -> Element:
    values, measured, angle = builder.values, line(builder), line_angle(builder)
    right = values.parameter(zone.right, SWING_OHMS, Role.BLINDER, measured.ohms)
    top = values.parameter(zone.top, SWING_OHMS, Role.REACH, measured.ohms)
    left, bottom, parameters = right, top, [right, top]
    mirrored = bool(table.advanced) and not values.is_yes(table.advanced)
    if not mirrored:
        left = _negative(builder, table, zone.left, Role.BLINDER, measured.ohms)
        bottom = _negative(builder, table, zone.bottom, Role.REACH, measured.ohms)
        parameters += [left, bottom]
    edges = ((right, -90), (top, 0), (left, 90), (bottom, 180))
    region = AllOf(tuple(HalfPlane(angle.value + turn, abs(edge.primary), edge.setting) for edge, turn in edges))
    parameters.append(angle)
    supervision: Expr = TRUE
    if values.has(table.detector):
        detector = values.parameter(table.detector, INSTANT_AMPS, Role.OTHER, measured.amperes)
        parameters.append(detector)
        supervision = Check(elements.current_above(detector), measured.winding)
    label, notes = f"{title} swing zone", (_GEOMETRY, *((_MIRRORED,) if mirrored else ()), *measured.assumptions)
    element = elements.zone(zone.right, label, region, parameters, None, supervision, measured.winding, notes)
    return element._replace(kind=ElementKind.SWING, breaker=measured.breaker)


def _negative(builder: SelGroupBuilder, table: Swing, name: str, role: Role, ohms: float) -> Parameter:
    accepted = SWING_OHMS._replace(lowest=table.least_behind)
    value = builder.values.checked(name, as_number(builder.values.text(name)), -accepted.highest, 0.0 - accepted.lowest)
    return builder.values.parameter(name, accepted, role, ohms, abs(value))._replace(value=value)


def swing_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    table, part = builder.family.swing, bit.names[0]
    assert table, "only a family with a swing table has these bits"
    state = builder.states[(table.outer if part in ("outer", "blocks") else table.inner).right]
    if isinstance(state, Fixed):
        without_zones = part == "blocks" and builder.values.get(table.enables[-1].name) == "Y1"
        return Signal(FreeBit("swing blocking") if without_zones else state)
    if part == "trips" and builder.values.choice("EOOST", ("N", "I", "O", "C", "Y")) == "N":
        return Signal(And((state, off("EOOST = N"))))
    # The block times out, so that it never keeps a zone from tripping on load.
    return Signal(Edge(state) if part == "blocks" else state)
