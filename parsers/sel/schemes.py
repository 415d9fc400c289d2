"""The equations whose results leave the relay: trips, switch-on-to-fault and pilot schemes."""

from collections.abc import Iterator

from relaylint.model.logic import TRUE, Check, Expr, Fixed, JustClosed, Not, Signal, Unknown
from relaylint.model.regions import VoltageAbove
from relaylint.model.relay import PathKind, Pilot, TripPath
from relaylint.model.settings import Unusable

from .builder import UNUSED, SelGroupBuilder, all_of, off
from .family import Bit, PilotScheme, SwitchOnToFault
from .inputs import line
from .values import Absent, SelValues

_PERMISSIVE = ("POTT", "POTT2", "POTT3", "DCUB1", "DCUB2")
_SCHEMES = ("N", "DCB", "PUTT", *_PERMISSIVE)


def _path(builder: SelGroupBuilder, name: str, kind: PathKind, supervision: Expr = TRUE) -> TripPath:
    expr, setting = builder.equation(name)
    if isinstance(expr, Unknown):
        builder.doubts.append(expr.doubt)
    return TripPath(name, kind, all_of(expr, supervision), setting)


def is_set(values: SelValues, name: str) -> bool:
    """Whether an equation is in use. A damaged one may be."""
    try:
        return (values.get(name) or "") not in UNUSED
    except Unusable:
        return True


def trip_paths(builder: SelGroupBuilder) -> Iterator[TripPath]:
    values = builder.values
    for name, enables in builder.family.trips:
        try:
            enabled = not values.disabled_by(enables)
        except Unusable:
            enabled = values.has(name)
        if enabled:
            yield _path(builder, name, PathKind.TRIP)
    for name in builder.family.optional_trips:
        if is_set(values, name):
            yield _path(builder, name, PathKind.TRIP)


def _never_armed(builder: SelGroupBuilder, table: SwitchOnToFault) -> str:
    """Why switch-on-to-fault is never armed. Empty if it can be."""
    values = builder.values
    if reason := values.disabled_by(table.enables, table.timers[0]):
        return reason
    for timer in table.timers:
        values.cite(timer)
    if all(values.get(timer) == "OFF" for timer in table.timers) and not is_set(values, table.monitor):
        return f"{' and '.join(table.timers)} are OFF"
    return ""


def _below_reset(builder: SelGroupBuilder, table: SwitchOnToFault) -> Expr:
    """True while the voltage is below the level that ends the switch-on-to-fault window."""
    values = builder.values
    if not values.is_yes(table.reset):
        return TRUE
    if table.fixed_reset_pu and not values.has(table.reset_level):
        level_pu, setting = table.fixed_reset_pu, values.setting(table.reset)
    else:
        level_pu, setting = values.amount(table.reset_level, 0.6, 1), values.setting(table.reset_level)
    measured = line(builder)
    if measured.nominal_v is None:
        raise values.missing(next(iter(builder.family.inputs.voltages.values())).nominal)
    return Not(Check(VoltageAbove(level_pu * measured.nominal_v, setting), measured.winding))


def sotf_paths(builder: SelGroupBuilder) -> Iterator[TripPath]:
    table = builder.family.sotf
    if table is None:
        return
    try:
        if not _never_armed(builder, table):
            yield _path(builder, table.equation, PathKind.SOTF, _below_reset(builder, table))
    except Absent as error:
        if is_set(builder.values, table.equation):
            builder.doubts.append(error.doubt)
    except Unusable as error:
        builder.doubts.append(error.doubt)


def sotf_window_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    table = builder.family.sotf
    assert table, "only a family with a switch-on-to-fault table has this bit"
    reason = _never_armed(builder, table)
    return Signal(off(reason) if reason else all_of(JustClosed(), _below_reset(builder, table)))


def _scheme_name(builder: SelGroupBuilder, table: PilotScheme) -> str:
    """The pilot scheme that is on, such as POTT, or N."""
    values = builder.values
    if not any(map(values.has, table.choices)):
        if is_set(values, table.equations[0]):
            raise values.missing(table.choices[0])
        return "N"
    if len(table.choices) == 1:
        return values.choice(table.choices[0], _SCHEMES)
    # The SEL-321 has an enable for each scheme, such as EPOTT.
    enabled = [name for name in table.choices if values.choice(name, ("N", "Y", "1", "2", "3"), "N") != "N"]
    return enabled[0].removeprefix("E") if enabled else "N"


def read_pilot(builder: SelGroupBuilder) -> tuple[Pilot | None, list[TripPath]]:
    """The pilot scheme that is on, if any, with its trip and blocking paths."""
    table, values = builder.family.scheme, builder.values
    if table is None:
        return None, []
    try:
        scheme = _scheme_name(builder, table)
        if scheme == "N":
            return None, []
        modified_by = _echo_and_weak_infeed(values)
    except Unusable as error:
        builder.doubts.append(error.doubt)
        return None, []
    paths = list(_pilot_paths(builder, table, scheme))
    settings = tuple(values.setting(name) for name in (*table.choices, "ETDPU", "EWFC") if values.has(name))
    if scheme.startswith(("POTT", "DCUB")):
        values.cite("ETDPU")
        values.cite("EWFC")
        return Pilot(scheme, permissive=True, modified_by=modified_by, settings=settings), paths
    return Pilot(scheme, permissive=False, settings=settings), paths


def _echo_and_weak_infeed(values: SelValues) -> str:
    """Names the logic that lets a permissive scheme trip though the far end sees no fault. Empty if there is none."""
    functions = []
    if values.get("ETDPU") != "OFF":
        functions.append("echo")
    if values.get("EWFC") not in ("N", None):
        functions.append("weak-infeed")
    return f"{' and '.join(functions)} logic" if functions else ""


def _pilot_paths(builder: SelGroupBuilder, table: PilotScheme, scheme: str) -> Iterator[TripPath]:
    values = builder.values
    required, *optional = table.equations
    yield _path(builder, required, PathKind.PILOT)
    for name in optional:
        if is_set(values, name):
            yield _path(builder, name, PathKind.PILOT)
    if values.has("DIR3") and values.setting("DIR3").text.upper() == "R":
        name = "DSTRT" if scheme == "DCB" else "Z3RB"
        yield TripPath(name, PathKind.BLOCKING, builder.ref(table.blocking_bit), values.setting("DIR3"))


def pilot_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A scheme's keying, blocking or timed bit follows another bit, or the pilot equation, while a scheme is on."""
    table = builder.family.scheme
    assert table, "only a family with a pilot table has these bits"
    if _scheme_name(builder, table) == "N":
        return Signal(Fixed(False, "no pilot scheme is on"))
    return Signal(builder.ref(bit.names[0])) if bit.names else builder.equation(table.equations[0])
