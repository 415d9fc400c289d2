"""What leaves the relay, and which of it trips. A UR has no trip equation, so only the facilities table can tell."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Check, Expr, Fixed, Pickup, Unknown
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from . import contacts
from .export import UrExport
from .functions import UrFunction, display
from .logic import Logic
from .operands import holds_operand, named
from .pilot_routes import split_by_pilot
from .program import program_of
from .schemes import TRIP_OUTPUT, has_trip_output

_SENT = (
    r"(?!CONTACT_OUTPUT|VIRTUAL_|TRIP_|DCMA|DNP|\w*(?:ANALOG|OUT_OF|RESET))"
    r"(?:\w*_)?(?:OUTPUTS?|OUT|TXGOOSE|GGIO1|DNA|USERST|DTT)(?:_\w*)?"
)
_ALL_TRIP = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "every contact and sent bit is taken to trip; the table's `trip_outputs` can name those that do",
)
_GOOSE = Assumption(
    AssumptionKind.FOR_RELAY,
    "GOOSE data sets cannot be read; if an operand is published to trip, name it in the table's `trip_outputs`",
)
_UNREAD = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "the relay uses GOOSE, so a virtual output that no setting reads is taken to be published",
)


class _Output(NamedTuple):
    path: TripPath
    aliases: set[str]


def _path(logic: Logic, name: str, function: UrFunction, *endings: str) -> TripPath:
    try:
        settings = [function.setting(ending) for ending in endings]
        return TripPath(name, PathKind.OUTPUT, logic.inputs(settings), settings[0])
    except Unusable as problem:
        return TripPath(name, PathKind.OUTPUT, Unknown(problem.doubt), problem.doubt.setting)


def _sent(logic: Logic) -> Iterator[_Output]:
    for setting in logic.operands_matching(_SENT):
        operand = named(display(setting.text))
        yield _Output(TripPath(setting.key, PathKind.OUTPUT, logic.read(setting), setting), {setting.key, operand.name})


def _named_by_settings(export: UrExport) -> set[str]:
    texts = {row.text for slots in export.rows.values() for row in slots.values() if row.text.endswith(")")}
    return {named(display(text)).name for text in texts if holds_operand(text)}


def _operand(logic: Logic, name: str) -> _Output:
    expr = logic.ref(name)
    logic.complete()
    return _Output(TripPath(logic.label(name), PathKind.OUTPUT, expr, logic.signals[name].setting), {name})


def _dead_ends(logic: Logic, outputs: list[_Output]) -> Iterator[_Output]:
    """What no setting passes on can leave the relay only by GOOSE."""
    export = logic.settings.export
    if has_trip_output(logic) and TRIP_OUTPUT not in logic.names_behind(*(one.path.expr for one in outputs)):
        yield _operand(logic, TRIP_OUTPUT)
    equations = program_of(logic.settings).equations
    read = export.derived("operands", lambda: _named_by_settings(export)) if equations else set()
    if any(name.startswith("RXG") for name in read):
        logic.built.assumptions.append(_UNREAD)
        yield from (_operand(logic, name) for number in equations if (name := f"VO{number}") not in read)


def _all_outputs(logic: Logic) -> list[_Output]:
    found = [
        _Output(_path(logic, contacts.name_of(contact), contact, "OPERATION", "SEALIN"), aliases)
        for contact, aliases in contacts.aliases(logic.settings)
    ]
    with logic.built.doubting():
        found += _sent(logic)
        found += list(_dead_ends(logic, found))
    return found


def _listed(logic: Logic, outputs: list[_Output]) -> tuple[list[TripPath], list[Doubt]]:
    """The outputs that the table names. A virtual output or trip bus that it names is added to `outputs`."""
    found, doubts = [], []
    for item in filter(
        None, (" ".join(one.split()) for one in re.split(r"[,;\n]", logic.built.adjustments.trip_outputs))
    ):
        is_whole = any(item.upper() in one.aliases for one in outputs) or _is_operand(item.upper())
        parts = [word for word in re.split(r"[\s/+&|]+", item.upper()) if word not in ("", "AND")]
        problems = []
        for name in [item.upper()] if is_whole or not parts else parts:
            if _is_operand(name) and not any(name in one.aliases for one in outputs):
                outputs.append(_operand(logic, named(name).name))
                outputs[-1].aliases.add(name)
            paths = [one.path for one in outputs if name in one.aliases]
            found += paths
            if not any(isinstance(one, Unknown) or _is_driven(logic, one) for one in (path.expr for path in paths)):
                problems.append(
                    "nothing drives" if paths else "is no contact, sent bit or virtual output of the export"
                )
        remedy = "Name each by its name, position or number, with commas between: `Trip 1, H2, 5`."
        message = f"`trip_outputs` names {item}, which "
        doubts += [Doubt(Cause.MISSING_SETTING, message + problem, remedy) for problem in problems[:1]]
    return found, doubts


def _is_operand(name: str) -> bool:
    return bool(re.fullmatch(r"VO\d{1,3}|TRIP ?BUS \d OP|TRIP 3-POLE|(?:PH DIST Z|PHASE [TI]OC)\d OP", name))


def _is_driven(logic: Logic, expr: Expr) -> bool:
    return bool(logic.names_behind(expr)) and any(
        not isinstance(logic.signals[name].expr, Fixed) or name in logic.protective for name in logic.names_behind(expr)
    )


class Outputs(NamedTuple):
    paths: list[TripPath]
    tripping: tuple[str, ...]
    """The names of the paths that trip."""
    is_guess: bool
    """The table names none, and protection drives several in different ways, of which any may be an alarm."""


def read_outputs(logic: Logic) -> Outputs | None:
    """None if no protection element reaches an output, as in a file whose logic has not been written."""
    assumptions, settings = len(logic.built.assumptions), len(logic.built.settings)
    outputs = _all_outputs(logic)
    listed, doubts = _listed(logic, outputs)
    paths = [one.path for one in outputs]
    is_damaged = any(isinstance(path.expr, Unknown) for path in paths)
    if not is_damaged and logic.protective.isdisjoint(logic.names_behind(*(path.expr for path in paths))):
        del logic.built.assumptions[assumptions:], logic.built.settings[settings:]
        return None
    program = program_of(logic.settings)
    logic.built.doubts += (*doubts, *([program.doubt] if program.doubt else []))
    logic.built.assumptions += (*([] if listed and not doubts else [_ALL_TRIP]), _GOOSE, *_not_run(program.after_end))
    tripping = {path.name for path in (listed if listed and not doubts else paths)}
    drivers = {frozenset(logic.names_behind(path.expr)) for path in paths}
    is_guess = not (listed and not doubts) and sum(not logic.protective.isdisjoint(one) for one in drivers) > 1
    measured = [
        path for path in paths if any(isinstance(one, Pickup | Check | Unknown) for one in logic.behind(path.expr))
    ]
    split = [part for path in measured for part in (split_by_pilot(logic, path) if path.name in tripping else [path])]
    return Outputs(split, tuple(sorted(tripping)), is_guess)


def _not_run(entry: Setting | None) -> list[Assumption]:
    return (
        [
            Assumption(
                AssumptionKind.MEANING,
                f"FlexLogic entry {entry.scope} and those after it follow an END, and do not run",
            )
        ]
        if entry
        else []
    )
