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
from relaylint.model.settings import Parameter, Role

from ..kit import curves
from ..kit.elements import Timing, timed
from .columns import SCHEME, RowFunction, Scheme
from .entry import ElementRow, split_names
from .measures import RowNumbers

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
_KINDS = {Scheme.DIRECT: PathKind.TRIP, Scheme.SOTF: PathKind.SOTF, Scheme.PILOT_BLOCKING: PathKind.BLOCKING}
_PILOTS = (Scheme.POTT, Scheme.DCUB, Scheme.DCB, Scheme.PUTT, Scheme.PILOT)


def _read_schemes(text: str, notation: Notation) -> tuple[Scheme, ...]:
    return tuple(dict.fromkeys(SCHEME(word, notation) for word in split_names(text, notation)))


def schemes_of(entry: ElementRow, function: RowFunction) -> tuple[Scheme, ...]:
    given = entry.get("scheme", _read_schemes)
    if function is RowFunction.SWING_BLOCKING:
        if given and given != (Scheme.NONE,):
            remedy = "Empty the cell. A zone that trips as well needs a second row."
            raise entry.invalid("scheme", "a swing-blocking zone does not trip", remedy)
        return ()
    schemes = given or (Scheme.SOTF if function is RowFunction.SOTF else Scheme.DIRECT,)
    return tuple(scheme for scheme in schemes if scheme is not Scheme.NONE)


def _timing(row: RowNumbers, is_overcurrent: bool) -> Timing:
    entry = row.entry
    delay_s = entry.get("delay_s", _DELAY.read)
    name = entry.get("curve", read_text) if is_overcurrent else None
    if name is None or squashed(name) in _DEFINITE:
        return delay_s
    formula = _FORMULAS.get(squashed(name))
    dial = entry.get("time_dial", _DIAL.read)
    if formula is None or dial is None:
        lack = "no time_dial is given" if formula else f"there is no formula for the curve {name}"
        row.assumptions.append(
            Assumption(AssumptionKind.AGAINST_RELAY, f"{lack}, so nothing rests on its operating time")
        )
        return Curve(name, None)
    setting = entry.setting("time_dial")
    row.parameters["time_dial"] = Parameter(setting, dial, "", Role.TIME_DIAL, minimum=_DIAL.minimum)
    return Curve(name, formula, dial, adder_s=delay_s or 0.0)


def paths(
    row: RowNumbers, schemes: Sequence[Scheme], dead_line: Expr | None, is_overcurrent: bool
) -> Iterator[TripPath]:
    """The row's timing is that of its direct trip where it has one: its other schemes then act at once."""
    entry = row.entry
    pickup = Pickup(entry.name)
    timer = timed(pickup, _timing(row, is_overcurrent), shown="")
    times_all = Scheme.DIRECT not in schemes and (entry.has("delay_s") or entry.has("curve"))
    for scheme in schemes:
        is_timed = times_all or scheme is Scheme.DIRECT
        expr: Expr = timer if is_timed else pickup
        if scheme is Scheme.SOTF and dead_line is not None:
            expr = And((expr, dead_line))
        setting = entry.setting("scheme") if entry.has("scheme") else None
        name = f"{entry.name} {'trip' if scheme is Scheme.DIRECT else scheme}"
        yield TripPath(name, _KINDS.get(scheme, PathKind.PILOT), expr, setting)


def pilot_of(rows: Sequence[tuple[ElementRow, Sequence[Scheme]]]) -> Pilot | None:
    """Permissive only if every pilot row is, and unmodified only if each says that there is no echo."""
    piloted = [(entry, scheme) for entry, schemes in rows for scheme in schemes if scheme in _PILOTS]
    if not piloted:
        return None
    names = dict.fromkeys(scheme for _, scheme in piloted)
    echoes = {entry.get("echo", YES_OR_NO) for entry, _ in piloted}
    modified_by = "echo or weak-infeed logic" if True in echoes else ""
    if None in echoes:
        modified_by = modified_by or "echo or weak-infeed logic, which an empty `echo` cell does not rule out"
    chosen_by = tuple(entry.setting(name) for entry, _ in piloted for name in ("scheme", "echo") if entry.has(name))
    return Pilot(" and ".join(names), set(names) <= {Scheme.POTT, Scheme.DCUB}, modified_by, chosen_by)
