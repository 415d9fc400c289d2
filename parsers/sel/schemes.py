"""The equations whose results leave the relay: trips, switch-on-to-fault, pilot schemes and output contacts."""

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


def _is_set(values: SelValues, name: str) -> bool:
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
        if _is_set(values, name):
            yield _path(builder, name, PathKind.TRIP)


def _never_armed(builder: SelGroupBuilder, table: SwitchOnToFault) -> str:
    values = builder.values
    if reason := values.disabled_by(table.enables, table.timers[0]):
        return reason
    values.consulted.update(dict.fromkeys(table.timers))
    if all(values.get(timer) == "OFF" for timer in table.timers) and not _is_set(values, table.monitor):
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
        raise values.missing(next(iter(builder.family.voltage_inputs.values())).nominal)
    return Not(Check(VoltageAbove(level_pu * measured.nominal_v, setting), measured.winding))


def sotf_paths(builder: SelGroupBuilder, table: SwitchOnToFault) -> Iterator[TripPath]:
    try:
        if not _never_armed(builder, table):
            yield _path(builder, table.equation, PathKind.SOTF, _below_reset(builder, table))
    except Absent as error:
        if _is_set(builder.values, table.equation):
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
        if _is_set(values, table.equations[0]):
            raise values.missing(table.choices[0])
        return "N"
    if len(table.choices) == 1:
        return values.choice(table.choices[0], _SCHEMES)
    chosen = [name[1:] for name in table.choices if values.choice(name, ("N", "Y", "1", "2", "3"), "N") != "N"]
    return chosen[0] if chosen else "N"


def pilot_paths(builder: SelGroupBuilder, table: PilotScheme) -> tuple[Pilot | None, list[TripPath]]:
    values = builder.values
    try:
        scheme = _scheme_name(builder, table)
        if scheme == "N":
            return None, []
        extras = {"echo": values.get("ETDPU") != "OFF", "weak-infeed": values.get("EWFC") not in ("N", None)}
    except Unusable as error:
        builder.doubts.append(error.doubt)
        return None, []
    first, *others = table.equations
    paths = [
        _path(builder, name, PathKind.PILOT) for name in (first, *others) if name == first or _is_set(values, name)
    ]
    if values.has("DIR3") and values.setting("DIR3").text.upper() == "R":
        blocking = builder.ref(table.blocking_bit)
        paths.append(
            TripPath("DSTRT" if scheme == "DCB" else "Z3RB", PathKind.BLOCKING, blocking, values.setting("DIR3"))
        )
    permissive = scheme.startswith(("POTT", "DCUB"))
    if permissive:
        values.consulted.update(ETDPU=None, EWFC=None)
    modified_by = " and ".join(name for name, is_on in extras.items() if is_on and permissive)
    chosen_by = tuple(map(values.setting, filter(values.has, (*table.choices, "ETDPU", "EWFC"))))
    return Pilot(scheme, permissive, modified_by and f"{modified_by} logic", chosen_by), paths


def pilot_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A scheme's keying, blocking or timed bit follows another bit, or the pilot equation, while a scheme is on."""
    table = builder.family.scheme
    assert table, "only a family with a pilot table has these bits"
    if _scheme_name(builder, table) == "N":
        return Signal(Fixed(False, "no pilot scheme is on"))
    return Signal(builder.ref(bit.names[0])) if bit.names else builder.equation(table.equations[0])
