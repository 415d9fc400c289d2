"""Out-of-step blocking and tripping."""

from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import TRUE, And, Check, Edge, Expr, Fixed, FreeBit, Pickup, Signal, Unknown
from relaylint.model.regions import AllOf, HalfPlane
from relaylint.model.relay import Element, ElementKind, SwingBlocking, SwingSupervision
from relaylint.model.settings import Parameter, Role, Setting, Unusable

from ..kit import elements
from ..kit.values import as_number
from .builder import SelGroupBuilder, off
from .family import INSTANT_AMPS, SWING_OHMS, Bit, Swing, SwingZone
from .inputs import line, line_angle
from .retuning import ElementShape
from .service import cycle_s
from .values import Absent, SelValues

_GEOMETRY = Assumption(
    AssumptionKind.MEANING, "the blinders run parallel to the line angle, and the top and bottom at right angles to it"
)
_MIRRORED = Assumption(
    AssumptionKind.MEANING, "left and bottom mirror right and top, since the advanced settings are off"
)


def build_swing(builder: SelGroupBuilder, table: Swing) -> SwingBlocking | None:
    """Adds the outer and inner zones, or records why the scheme has none."""
    state: Expr
    try:
        reason = builder.values.disabled_by(table.enables, table.outer.right)
        if not reason:
            return _blocking(builder, table)
        state = off(reason)
    except Unusable as error:
        state = Unknown(error.doubt)
        if not isinstance(error, Absent):  # The outer zone is judged even where no equation names it.
            builder.doubts.append(error.doubt)
    builder.states[table.outer.right] = builder.states[table.inner.right] = state
    return None


def _blocking(builder: SelGroupBuilder, table: Swing) -> SwingBlocking:
    frees_itself = _setting_that_ends_block(builder.values, table)
    unblocked = []
    for zone in builder.family.zones:
        if zone.reach not in builder.elements:
            continue
        if builder.values.choice(f"OOSB{zone.number}{table.suffix}", ("Y", "N"), "Y") == "N":
            unblocked.append(zone.reach)
    for element in (_zone(builder, table, table.outer, "outer"), _zone(builder, table, table.inner, "inner")):
        builder.elements[element.key] = element
        builder.states[element.key] = Pickup(element.key)
    return SwingBlocking(table.outer.right, table.inner.right, frees_itself, tuple(unblocked), _timer(builder, table))


def _timer(builder: SelGroupBuilder, table: Swing) -> Parameter | None:
    """The blocking delay. No verdict rests on it, so one that cannot be read is simply not known."""
    name = f"OSBD{table.suffix}"
    cycles = as_number(builder.values.text_or_empty(name))
    if cycles is None or cycles <= 0:
        return None
    return Parameter(builder.values.setting(name), cycles, "cycles", to_primary=cycle_s(builder))


def _setting_that_ends_block(values: SelValues, table: Swing) -> Setting | None:
    latched = values.choice(table.latch, ("Y", "N"), "")
    if table.always_frees:
        return values.setting(table.enables[-1].name)
    if latched == "N":
        return values.setting(table.latch)
    return None


def blocked_by_swings(builder: SelGroupBuilder, table: Swing) -> SwingSupervision:
    """The distance zones that OOSBn lets the scheme block, and the bits that are true while it does.

    The scheme of EOOS = Y1 blocks them too, though it has no swing zones.
    """
    values = builder.values
    if table.outer.right not in builder.elements and values.text_or_empty(table.enables[-1].name) != "Y1":
        return SwingSupervision()
    blocked, bits = [], [f"OSB{table.suffix}"]
    settings = [values.setting(table.enables[-1].name)]
    for zone in builder.family.zones:
        if values.text_or_empty(f"OOSB{zone.number}{table.suffix}") == "Y":
            blocked.append(zone.reach)
            bits.append(f"OSB{zone.number}{table.suffix}")
            settings.append(values.setting(f"OOSB{zone.number}{table.suffix}"))
    return SwingSupervision(tuple(blocked), tuple(bits), tuple(settings))


def _zone(builder: SelGroupBuilder, table: Swing, zone: SwingZone, title: str) -> Element:
    values, measured, angle = builder.values, line(builder), line_angle(builder)
    shape = builder.tunables.shape(zone.right, partial(_box, table, zone, angle, measured.ohms))
    parameters = shape.parameters
    supervision: Expr = TRUE
    if values.has(table.detector):
        detector = values.parameter(table.detector, INSTANT_AMPS, Role.OTHER, measured.amperes)
        parameters += (detector,)
        supervision = Check(elements.current_above(detector), measured.winding)
    geometry = (_GEOMETRY, _MIRRORED) if _is_mirrored(values, table) else (_GEOMETRY,)
    return Element(
        key=zone.right,
        label=f"{title} swing zone",
        kind=ElementKind.SWING,
        region=shape.region,
        parameters=parameters,
        supervision=supervision,
        winding=measured.winding,
        assumptions=geometry + measured.assumptions,
        breaker=measured.breaker,
    )


def _is_mirrored(values: SelValues, table: Swing) -> bool:
    return bool(table.advanced) and not values.is_yes(table.advanced)


def _box(table: Swing, zone: SwingZone, angle: Parameter, ohms: float, values: SelValues) -> ElementShape:
    right = values.parameter(zone.right, SWING_OHMS, Role.BLINDER, ohms)
    top = values.parameter(zone.top, SWING_OHMS, Role.REACH, ohms)
    parameters = [right, top]
    if _is_mirrored(values, table):
        left, bottom = right, top
    else:
        left = _negative(values, table, zone.left, Role.BLINDER, ohms)
        bottom = _negative(values, table, zone.bottom, Role.REACH, ohms)
        parameters += [left, bottom]
    edges = []
    for edge, turn_deg in ((right, -90), (top, 0), (left, 90), (bottom, 180)):
        edges.append(HalfPlane(angle.value + turn_deg, abs(edge.primary), edge.setting))
    return ElementShape(AllOf(tuple(edges)), (*parameters, angle))


def _negative(values: SelValues, table: Swing, name: str, role: Role, ohms: float) -> Parameter:
    """A left or bottom edge, which the relay takes as a negative number."""
    accepted = SWING_OHMS._replace(lowest=table.least_behind)
    value = values.amount(name, -accepted.highest, 0.0 - accepted.lowest)
    return values.parameter(name, accepted, role, ohms, abs(value))._replace(value=value)


def swing_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    table, part = builder.family.swing, bit.names[0]
    assert table, "only a family with a swing table has these bits"
    zone = table.outer if part in ("outer", "blocks") else table.inner
    state = builder.states[zone.right]
    if isinstance(state, Fixed):
        if part == "blocks" and builder.values.get(table.enables[-1].name) == "Y1":
            return Signal(FreeBit("swing blocking"))  # This scheme has no zones, so no setting says when it blocks.
        return Signal(state)
    if part == "trips" and builder.values.choice("EOOST", ("N", "I", "O", "C", "Y")) == "N":
        return Signal(And((state, off("EOOST = N"))))
    if part == "blocks":
        return Signal(Edge(state))  # The block times out, so it never keeps a zone from tripping on load.
    return Signal(state)
