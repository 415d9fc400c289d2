"""What leaves the relay, and which of it trips. A UR has no trip equation, so only the facilities table can tell."""

import re
from collections.abc import Iterator

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Expr, Fixed, Unknown
from relaylint.model.questions import output_question, value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Cause, Doubt, Unusable

from . import contacts
from .functions import UrFunction, display
from .logic import Logic
from .operands import named
from .pilot_routes import split_by_pilot
from .program import program_of
from .published import loose_operands, operands_in_settings, zones_tripping_by
from .schemes import TRIP_OUTPUT, has_trip_output

# The labels of settings that send an operand over a channel, such as a direct output or a GOOSE bit.
_SENT = (
    r"(?!CONTACT_OUTPUT|VIRTUAL_|TRIP_|DCMA|DNP|\w*(?:ANALOG|OUT_OF|RESET))"
    r"(?:\w*_)?(?:OUTPUTS?|OUT|TXGOOSE|GGIO1|DNA|USERST|DTT)(?:_\w*)?"
)
_SEPARATORS = r"[,;\n]"
_ALL_TRIP = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "every contact and sent bit is taken to trip; the table's `trip_outputs` can name those that do",
)
_GOOSE = Assumption(
    AssumptionKind.UNLISTED_OUTPUT,
    "GOOSE data sets cannot be read, so an operand that shows no sign of tripping is taken not to be published",
)
_UNREAD = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "the relay uses GOOSE, so a virtual output that no setting reads is taken to be published",
)


class Outputs(NamedTuple):
    paths: list[TripPath]
    tripping: tuple[str, ...]
    """The names of the paths that trip."""
    is_guess: bool
    """The table names none, and protection drives several in different ways, of which any may be an alarm."""


class _Output(NamedTuple):
    path: TripPath
    aliases: set[str]
    """What the table's `trip_outputs` may call it, in upper case."""
    name: str
    """The one of these that an answer writes there."""


def read_outputs(logic: Logic) -> Outputs | None:
    """None if no protection element reaches an output, as in a file whose logic has not been written."""
    built = logic.built
    assumption_count = len(built.assumptions)
    setting_count = len(built.settings)
    outputs = _all_outputs(logic)
    listed, doubts = _listed_in_table(logic, outputs)
    paths = [output.path for output in outputs]
    if not _carry_protection(logic, paths):
        # The outputs decide nothing, so what was noted while they were read is dropped.
        del built.assumptions[assumption_count:]
        del built.settings[setting_count:]
        return None
    built.doubts += doubts
    not_tripping = _names_not_tripping(logic, outputs)
    table_decides = bool(listed) and not doubts
    if table_decides:
        known_trips = [output for output in outputs if output.path in listed]
    else:
        known_trips = [output for output in outputs if output.aliases.isdisjoint(not_tripping)]
        built.assumptions.append(_ALL_TRIP)
    built.assumptions.append(_GOOSE)
    _note_program_flaws(logic)
    tripping_paths = [output.path for output in known_trips]
    is_guess = not table_decides and _count_distinct_trips(logic, tripping_paths) > 1
    likely_trips: list[TripPath] = []
    other_paths: list[TripPath] = []
    with built.doubting():
        likely_trips, other_paths = _loose_paths(logic, outputs, known_trips, not_tripping)
    tripping = {path.name for path in (*tripping_paths, *likely_trips)}
    in_doubt = {path.name for path in likely_trips}
    certain_paths = [path for path in paths if path.name not in in_doubt]
    judged = _paths_to_judge(logic, [*certain_paths, *likely_trips, *other_paths], tripping)
    return Outputs(judged, tuple(sorted(tripping)), is_guess)


def _loose_paths(
    logic: Logic, outputs: list[_Output], known_trips: list[_Output], not_tripping: set[str]
) -> tuple[list[TripPath], list[TripPath]]:
    """The paths of what is not known to trip: those that probably do, each under a doubt, and other loose operands."""
    trip_exprs = [output.path.expr for output in known_trips]
    loose = loose_operands(logic, trip_exprs, [output.path.expr for output in outputs])
    implied = tuple(output.name for output in known_trips if _is_driven(logic, output.path.expr))
    settled = not_tripping.union(*(output.aliases for output in outputs))
    likely_trips = []
    if not zones_tripping_by(logic, trip_exprs):
        for output in outputs:
            if output.aliases.isdisjoint(not_tripping) and zones_tripping_by(logic, [output.path.expr]):
                likely_trips.append(_unlisted_with_zones(output, implied))
    for name in loose.likely_trips:
        if name not in settled:
            likely_trips.append(_may_trip_by_goose(_operand_as_output(logic, name), implied))
    return likely_trips, [_operand_as_output(logic, name).path for name in loose.others if name not in settled]


def _unlisted_with_zones(output: _Output, implied_outputs: tuple[str, ...]) -> TripPath:
    message = f"load operates {output.path.name}, which carries a zone, and no zone reaches the listed `trip_outputs`"
    return _under_doubt(output, message, f"Say whether {output.name} trips a breaker.", implied_outputs)


def _may_trip_by_goose(output: _Output, implied_outputs: tuple[str, ...]) -> TripPath:
    message = f"load operates {output.path.name}, which reaches no contact and may trip a breaker by GOOSE"
    remedy = f"Look in the relay's GOOSE data sets for {output.name}, and for any operand that it drives."
    return _under_doubt(output, message, remedy, implied_outputs)


def _under_doubt(output: _Output, message: str, remedy: str, implied_outputs: tuple[str, ...]) -> TripPath:
    """The output's path, changed so that load which operates it raises a question instead of a failure."""
    question = output_question(output.name, implied_outputs=implied_outputs)
    doubt = Doubt(Cause.UNKNOWN_LOGIC, message, remedy, output.path.setting, (question,))
    return output.path._replace(expr=And((output.path.expr, Unknown(doubt))))


def _carry_protection(logic: Logic, paths: list[TripPath]) -> bool:
    """Whether a protection element reaches any of the outputs. It may reach one whose setting is damaged."""
    if any(isinstance(path.expr, Unknown) for path in paths):
        return True
    names = logic.names_behind(*(path.expr for path in paths))
    return not logic.protective.isdisjoint(names)


def _note_program_flaws(logic: Logic) -> None:
    program = program_of(logic.settings)
    if program.doubt:
        logic.built.doubts.append(program.doubt)
    if program.after_end:
        clause = f"FlexLogic entry {program.after_end.scope} and those after it follow an END, and do not run"
        logic.assume(AssumptionKind.MEANING, clause)


def _count_distinct_trips(logic: Logic, paths: list[TripPath]) -> int:
    """The number of outputs that protection drives. Outputs that read the same signals count once."""
    signal_sets = {frozenset(logic.names_behind(path.expr)) for path in paths}
    return sum(not logic.protective.isdisjoint(names) for names in signal_sets)


def _paths_to_judge(logic: Logic, paths: list[TripPath], tripping: set[str]) -> list[TripPath]:
    """The paths that depend on a measurement. Each that trips is split into its local and its pilot-aided part."""
    judged = []
    for path in paths:
        if not logic.reads_measurement(path.expr):
            continue
        if path.name in tripping:
            judged += split_by_pilot(logic, path)
        else:
            judged.append(path)
    return judged


def _all_outputs(logic: Logic) -> list[_Output]:
    outputs = [_contact_output(logic, contact, aliases) for contact, aliases in contacts.aliases(logic.settings)]
    with logic.built.doubting():
        outputs += _sent_bits(logic)
        outputs += _possibly_published(logic, outputs)
    return outputs


def _contact_output(logic: Logic, contact: UrFunction, aliases: set[str]) -> _Output:
    path = _contact_path(logic, contact)
    fits_in_a_list = not re.search(_SEPARATORS, path.name)
    return _Output(path, aliases, path.name if fits_in_a_list else f"Cont Op {contact.slot.instance}")


def _contact_path(logic: Logic, contact: UrFunction) -> TripPath:
    name = contacts.name_of(contact)
    try:
        operation = contact.setting("OPERATION")
        closes = logic.inputs([operation, contact.setting("SEALIN")])
    except Unusable as problem:
        return TripPath(name, PathKind.OUTPUT, Unknown(problem.doubt), problem.doubt.setting)
    return TripPath(name, PathKind.OUTPUT, closes, operation)


def _sent_bits(logic: Logic) -> Iterator[_Output]:
    for setting in logic.operands_matching(_SENT):
        operand = named(display(setting.text))
        path = TripPath(setting.key, PathKind.OUTPUT, logic.read(setting), setting)
        yield _Output(path, {setting.key, operand.name}, setting.key)


def _possibly_published(logic: Logic, outputs: list[_Output]) -> list[_Output]:
    """The trip output and the virtual outputs that no setting passes on. They can leave the relay only by GOOSE."""
    published = []
    if has_trip_output(logic) and TRIP_OUTPUT not in logic.names_behind(*(output.path.expr for output in outputs)):
        published.append(_operand_as_output(logic, TRIP_OUTPUT))
    equations = program_of(logic.settings).equations
    if not equations:
        return published
    export = logic.settings.export
    operands_read = export.derived("operands", lambda: operands_in_settings(export))
    uses_goose = any(name.startswith("RXG") for name in operands_read)
    if uses_goose:
        logic.built.assumptions.append(_UNREAD)
        for number in equations:
            if f"VO{number}" not in operands_read:
                published.append(_operand_as_output(logic, f"VO{number}"))
    return published


def _operand_as_output(logic: Logic, name: str) -> _Output:
    expr = logic.ref(name)
    logic.complete()
    return _Output(TripPath(logic.label(name), PathKind.OUTPUT, expr, logic.signals[name].setting), {name}, name)


def _listed_in_table(logic: Logic, outputs: list[_Output]) -> tuple[list[TripPath], list[Doubt]]:
    """The outputs that `trip_outputs` names, and a doubt for each item of it that cannot be a trip output."""
    listed = []
    doubts = []
    for item in _items(logic.built.adjustments.trip_outputs):
        problems = []
        for name in _names_in(item.upper(), outputs):
            paths = _find_or_add(logic, name, outputs)
            listed += paths
            if not paths:
                problems.append("is no contact, sent bit or virtual output of the export")
            elif not any(_is_driven(logic, path.expr) for path in paths):
                problems.append("nothing drives")
        if problems:
            remedy = "Name each by its name, position or number, with commas between: `Trip 1, H2, 5`."
            message = f"`trip_outputs` names {item}, which {problems[0]}"
            doubts.append(Doubt(Cause.MISSING_SETTING, message, remedy, questions=(value_question("trip_outputs"),)))
    return listed, doubts


def _items(cell: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(_SEPARATORS, cell) if part.strip()]


def _names_not_tripping(logic: Logic, outputs: list[_Output]) -> set[str]:
    """The names in `other_outputs`. One that the export lacks does no harm, as it takes nothing out of the audit."""
    names: set[str] = set()
    for item in _items(logic.built.adjustments.other_outputs):
        names.update(_names_in(item.upper(), outputs))
    return names


def _names_in(item: str, outputs: list[_Output]) -> list[str]:
    """An item is one name, such as `TRIP 1`, or else several, such as `H1 AND H2` or `H1/H2`."""
    if _is_operand(item) or any(item in output.aliases for output in outputs):
        return [item]
    if as_printed := re.fullmatch(r".* \((VO\d{1,3})\)", item):
        return [as_printed[1]]
    parts = [word for word in re.split(r"[\s/+&|]+", item) if word not in ("", "AND")]
    return parts or [item]


def _find_or_add(logic: Logic, name: str, outputs: list[_Output]) -> list[TripPath]:
    """The paths of the outputs with this name. An operand that is no output yet, such as `VO7`, is added to them."""
    paths = [output.path for output in outputs if name in output.aliases]
    if paths or not _is_operand(name):
        return paths
    output = _operand_as_output(logic, named(name).name)
    output.aliases.add(name)
    outputs.append(output)
    return [output.path]


def _is_operand(name: str) -> bool:
    return bool(re.fullmatch(r"VO\d{1,3}|TRIP ?BUS \d OP|TRIP 3-POLE|(?:PH DIST Z|PHASE [TI]OC)\d OP", name))


def _is_driven(logic: Logic, expr: Expr) -> bool:
    """Whether an output reads protection, or anything else that can change state."""
    if isinstance(expr, Unknown):
        return True
    names = logic.names_behind(expr)
    return any(name in logic.protective or not isinstance(logic.signals[name].expr, Fixed) for name in names)
