"""Load closes an output contact outside the trip logic."""

from collections.abc import Iterator

from relaylint.engine.trace import route, telling
from relaylint.engine.trips import Trip
from relaylint.model.figures import Label, Limit
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, PathKind, TripPath
from relaylint.model.results import Finding, FindingKind

from ...registry import severity_of
from ..findings import element_finding, on_load
from ..judged import JudgedGroup
from ..unlisted_outputs import CLOSED_BY_TRIP_BIT, is_said_not_to_trip, question_about, sign_of_tripping, unread_outputs
from ..violations import carries_pickup, violations

NAME = "output-on-load"
SEVERITY = severity_of(NAME)


class _Closing(NamedTuple):
    """An element closes an output on load that must be carried."""

    output: TripPath
    element: Element
    trips: list[Trip]
    limit: Limit
    sign: str
    """Why the output probably trips a breaker. Empty if nothing shows that it does."""


def check(judged: JudgedGroup) -> Iterator[Finding]:
    """One finding for each element, about an output that probably trips if the element closes such an output."""
    yield from _about_unread_outputs(judged)
    failing_keys = {violation.element.key for violation in violations(judged)}
    if not carries_pickup(judged, besides=failing_keys):
        return
    by_element: dict[str, list[_Closing]] = {}
    for closing in _closings(judged, failing_keys):
        by_element.setdefault(closing.element.key, []).append(closing)
    for closings in by_element.values():
        probable = [closing for closing in closings if closing.sign]
        yield _finding(judged, probable or closings)


def _about_unread_outputs(judged: JudgedGroup) -> Iterator[Finding]:
    """What cannot be read is in doubt on an output that probably trips, as it is in a trip equation."""
    for output in unread_outputs(judged):
        question = question_about(
            judged, output, f"{output.name} reads logic that cannot be judged", CLOSED_BY_TRIP_BIT
        )
        note = f"{output.name} probably trips a breaker: {CLOSED_BY_TRIP_BIT}"
        for doubt in judged.doubts_if_tripping(output):
            yield judged.undetermined(doubt)._replace(notes=(note,), questions=(question, *doubt.questions))


def _closings(judged: JudgedGroup, failing_keys: set[str]) -> Iterator[_Closing]:
    for output, element, trips in judged.trips.driving(PathKind.OUTPUT):
        if element.key in failing_keys or is_said_not_to_trip(judged, output):
            continue
        limit = judged.limits(trips)[0]
        if not limit.falls_short():
            continue
        would_fail = any(_would_fail(judged, trip) for trip in trips)
        sign = sign_of_tripping(judged, output, element) if would_fail else ""
        if sign or not _belongs_to_another_rule(judged, element.key):
            yield _Closing(output, element, trips, limit, sign)


def _would_fail(judged: JudgedGroup, trip: Trip) -> bool:
    return trip.delay_s < judged.conditions.exempt_delay_s and judged.limit(trip).falls_short()


def _finding(judged: JudgedGroup, closings: list[_Closing]) -> Finding:
    """The finding tells of the first output, and asks about each."""
    output, element, trips, limit, sign = closings[0]
    message = on_load(judged, element, limit, f"closes {output.name} on")
    finding = element_finding(judged, NAME, SEVERITY, message, element, limit)
    way = route(judged.load, telling(trips, limit.angle_deg)[0])
    equation_labels = [Label(setting, way.description) for setting in way.equations[:1]]
    questions = []
    for closing in closings:
        consequence = on_load(judged, element, closing.limit, f"closes {closing.output.name} on")
        questions.append(question_about(judged, closing.output, consequence, closing.sign))
    return finding._replace(
        labels=(*finding.labels, *equation_labels),
        notes=(f"{output.name} probably trips a breaker: {sign}",) if sign else (),
        advice=(f"list {output.name} in the table's `trip_outputs` if it trips a breaker, or else in `other_outputs`",),
        kind=FindingKind.UNDETERMINED if sign else FindingKind.ORDINARY,
        questions=tuple(questions),
    )


def _belongs_to_another_rule(judged: JudgedGroup, element_key: str) -> bool:
    """True for an element that trips on load, keys a pilot scheme, detects swings or sends a blocking signal."""
    if element_key in judged.falling_short or element_key in judged.trips.pilot_only:
        return True
    swing = judged.group.swing
    if swing is not None and element_key == swing.outer:
        return True
    return any(element.key == element_key for _, element, _ in judged.trips.driving(PathKind.BLOCKING))
