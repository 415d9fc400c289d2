"""What is known about an output that the facilities table does not list as tripping."""

from collections.abc import Iterator, Sequence

from relaylint.engine.reasons import is_read_by
from relaylint.engine.wiring import reached
from relaylint.model.logic import Timer, Unknown
from relaylint.model.questions import YES, Question, output_question
from relaylint.model.relay import Element, ElementKind, Group, PathKind, TripPath

from .group import StandardGroup

CLOSED_BY_TRIP_BIT = "the relay's trip bit closes it too"


def is_said_not_to_trip(judged: StandardGroup, output: TripPath) -> bool:
    # Some makers' outputs have names with spaces, which the table's reader splits.
    whole_names = [" ".join(name.split()) for name in judged.case.adjustments.other_outputs.upper().split(",")]
    return output.name.upper() in (*judged.facility.other_outputs, *whole_names)


def sign_of_tripping(judged: StandardGroup, output: TripPath, element: Element) -> str:
    """Why an output that an element closes probably trips a breaker, as a clause. Empty if nothing shows it."""
    if judged.group.trip_outputs is not None:
        return ""  # The reader has worked out which outputs trip, and raises its own doubts.
    if judged.is_operated_by_trip_bit(output):
        return CLOSED_BY_TRIP_BIT
    if element.kind is ElementKind.DISTANCE and not _trips_by_some_zone(judged):
        return "it carries a zone, and no zone reaches a trip equation"
    if _is_only_way_to_trip(judged, output):
        return "it carries a time-overcurrent element, and no phase element reaches a trip equation"
    return ""


def _is_only_way_to_trip(judged: StandardGroup, output: TripPath) -> bool:
    """An instantaneous stage does not count, since a breaker's control relay gives out its current detectors."""
    group = judged.group
    carried = reached(group, [output.expr], into_elements=False)
    if not any(isinstance(expr, Timer) and expr.curve for expr in carried):
        return False
    return not any(is_read_by(group, judged.trip_paths, element) for element in group.elements.values())


def _trips_by_some_zone(judged: StandardGroup) -> bool:
    zones = [element for element in judged.group.elements.values() if element.kind is ElementKind.DISTANCE]
    return any(is_read_by(judged.group, judged.trip_paths, zone) for zone in zones)


def unread_outputs(judged: StandardGroup) -> Iterator[TripPath]:
    """The unlisted outputs that a trip bit closes, and that also read something unknown, as `TRIP + XYZ` does."""
    group = judged.group
    if group.trip_outputs is not None:
        return
    listed_ids = set(map(id, judged.trip_paths))
    outputs = [path for path in group.paths if path.kind is PathKind.OUTPUT and id(path) not in listed_ids]
    if not _read_unknown(group, outputs):  # Few relays have any, and one look at all outputs shows that.
        return
    for output in outputs:
        is_open = _read_unknown(group, [output]) and not is_said_not_to_trip(judged, output)
        if is_open and judged.is_operated_by_trip_bit(output):
            yield output


def _read_unknown(group: Group, outputs: Sequence[TripPath]) -> bool:
    return Unknown in map(type, reached(group, [output.expr for output in outputs], into_elements=False))


def question_about(judged: StandardGroup, output: TripPath, consequence: str, sign: str) -> Question:
    """`consequence` is a clause such as `zone 4 closes OUT201 on load at 1,600 A`."""
    why = f"{consequence[:1].upper()}{consequence[1:]}."
    if sign:
        why += f" {output.name} probably trips, as {sign}."
    counted = judged.group.trip_outputs
    question = output_question(output.name, why, implied_outputs=counted.names if counted else ())
    return question._replace(suggested=YES) if sign else question
