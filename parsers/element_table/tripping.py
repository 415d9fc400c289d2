"""How a row's element trips: its schemes and its timing."""

from collections.abc import Iterator, Sequence

from relaylint.files import quantities as units
from relaylint.files.cells import YES_OR_NO, read_text
from relaylint.files.notation import Notation
from relaylint.files.quantities import Quantity
from relaylint.files.spelling import squashed
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve, Polynomial, PowerLaw
from relaylint.model.logic import And, Expr, Pickup
from relaylint.model.relay import PathKind, Pilot, TripPath
from relaylint.model.settings import Parameter, Role, Setting

from ..kit import curves
from ..kit.elements import Timing, timed
from .columns import SCHEME, RowFunction, Scheme
from .measures import RowNumbers
from .rows import ElementRow, split_names

CURVES: dict[str, PowerLaw | Polynomial] = {
    "IEEE moderately inverse": curves.IEEE_MODERATELY_INVERSE,
    "IEEE very inverse": curves.IEEE_VERY_INVERSE,
    "IEEE extremely inverse": curves.IEEE_EXTREMELY_INVERSE,
    "IEC standard inverse": curves.IEC_STANDARD_INVERSE,
    "IEC very inverse": curves.IEC_VERY_INVERSE,
    "IEC extremely inverse": curves.IEC_EXTREMELY_INVERSE,
    "IEC long time": curves.IEC_LONG_TIME,
    "IEC short time": curves.IEC_SHORT_TIME,
    "US moderately inverse": curves.US_MODERATELY_INVERSE,
    "US inverse": curves.US_INVERSE,
    "US very inverse": curves.US_VERY_INVERSE,
    "US extremely inverse": curves.US_EXTREMELY_INVERSE,
    "US short time": curves.US_SHORT_TIME,
    "IAC inverse": curves.IAC_INVERSE,
    "IAC very inverse": curves.IAC_VERY_INVERSE,
    "IAC extremely inverse": curves.IAC_EXTREMELY_INVERSE,
    "IAC short inverse": curves.IAC_SHORT_INVERSE,
}
_FORMULAS = {squashed(name): formula for name, formula in CURVES.items()}
_DEFINITE = ("definite", "definitetime", "dt")
_DELAY = Quantity("s", {**units.SECONDS, "cycles": 1 / 60, "cyc": 1 / 60}, 0, 86_400)
_DIAL = Quantity("", units.PLAIN, 0.01, 100)
_PATH_KINDS = {Scheme.DIRECT: PathKind.TRIP, Scheme.SOTF: PathKind.SOTF, Scheme.PILOT_BLOCKING: PathKind.BLOCKING}
_PILOTS = (Scheme.POTT, Scheme.DCUB, Scheme.DCB, Scheme.PUTT, Scheme.PILOT)


def _read_schemes(text: str, notation: Notation) -> tuple[Scheme, ...]:
    return tuple(dict.fromkeys(SCHEME(word, notation) for word in split_names(text, notation)))


def schemes_of(row: ElementRow, function: RowFunction) -> tuple[Scheme, ...]:
    """The schemes by which a row trips. An empty cell means a direct trip, except on a switch-on-to-fault row."""
    given = row.get("scheme", _read_schemes)
    if function is RowFunction.SWING_BLOCKING:
        if given and given != (Scheme.NONE,):
            remedy = "Empty the cell. A zone that trips as well needs a second row."
            raise row.invalid("scheme", "a swing-blocking zone does not trip", remedy)
        return ()
    if not given:
        return (Scheme.SOTF,) if function is RowFunction.SOTF else (Scheme.DIRECT,)
    return tuple(scheme for scheme in given if scheme is not Scheme.NONE)


def _timing(numbers: RowNumbers, is_overcurrent: bool) -> Timing:
    row = numbers.row
    delay_s = row.get("delay_s", _DELAY.read)
    name = row.get("curve", read_text) if is_overcurrent else None
    if name is None or squashed(name) in _DEFINITE:
        return delay_s
    formula = _FORMULAS.get(squashed(name))
    dial = row.get("time_dial", _DIAL.read)
    if formula is None or dial is None:
        lack = "no time_dial is given" if formula else f"there is no formula for the curve {name}"
        numbers.assumptions.append(
            Assumption(AssumptionKind.AGAINST_RELAY, f"{lack}, so nothing rests on its operating time")
        )
        return Curve(name, None)
    setting = row.setting("time_dial")
    numbers.keep(Parameter(setting, dial, "", Role.TIME_DIAL, minimum=_DIAL.minimum))
    return Curve(name, formula, dial, adder_s=delay_s or 0.0)


def paths(
    numbers: RowNumbers, schemes: Sequence[Scheme], dead_line: Expr | None, is_overcurrent: bool
) -> Iterator[TripPath]:
    """A trip path for each of the row's schemes.

    If the row trips directly, its delay or curve belongs to that trip, and its other schemes act at once. Otherwise
    the delay applies to every scheme but a pilot scheme, since what is typed there is often the zone's step timer.
    `dead_line` is the voltage check of switch-on-to-fault.
    """
    row = numbers.row
    pickup = Pickup(row.name)
    timer = timed(pickup, _timing(numbers, is_overcurrent), shown="")
    delays_other_schemes = Scheme.DIRECT not in schemes and (row.has("delay_s") or row.has("curve"))
    for scheme in schemes:
        is_timed = scheme is Scheme.DIRECT or (delays_other_schemes and scheme not in _PILOTS)
        expr: Expr = timer if is_timed else pickup
        if scheme is Scheme.SOTF and dead_line is not None:
            expr = And((expr, dead_line))
        setting = row.setting("scheme") if row.has("scheme") else None
        name = f"{row.name} {'trip' if scheme is Scheme.DIRECT else scheme}"
        yield TripPath(name, _PATH_KINDS.get(scheme, PathKind.PILOT), expr, setting)


def pilot_of(schemes_by_row: Sequence[tuple[ElementRow, Sequence[Scheme]]]) -> Pilot | None:
    """The relay's pilot scheme. It is permissive only if every pilot row is, and free of echo only if each says so."""
    pilot_schemes: list[Scheme] = []
    echoes: set[bool | None] = set()
    settings: list[Setting] = []
    for row, schemes in schemes_by_row:
        for scheme in schemes:
            if scheme in _PILOTS:
                pilot_schemes.append(scheme)
                echoes.add(row.get("echo", YES_OR_NO))
                settings += [row.setting(column) for column in ("scheme", "echo") if row.has(column)]
    if not pilot_schemes:
        return None
    modified_by = ""
    if True in echoes:
        modified_by = "echo or weak-infeed logic"
    elif None in echoes:
        modified_by = "echo or weak-infeed logic, which an empty `echo` cell does not rule out"
    return Pilot(
        scheme=" and ".join(dict.fromkeys(pilot_schemes)),
        permissive=set(pilot_schemes) <= {Scheme.POTT, Scheme.DCUB},
        modified_by=modified_by,
        settings=tuple(settings),
    )
