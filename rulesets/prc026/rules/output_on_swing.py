"""A stable swing closes an output contact outside the trip logic."""

from collections.abc import Iterator, Sequence

from relaylint.model.figures import Label
from relaylint.model.relay import Element, PathKind, TripPath
from relaylint.model.results import Finding, FindingKind

from ...common.coverage import zones_on
from ...common.findings import finding_on
from ...common.unlisted_outputs import is_said_not_to_trip, question_about, sign_of_tripping
from ...registry import severity_of
from ..judged import SwingGroup
from ..tripping import SwingTrips

NAME = "output-on-swing"
SEVERITY = severity_of(NAME)


def check(judged: SwingGroup) -> Iterator[Finding]:
    """One finding for each element, about the outputs that probably trip if the element closes any such."""
    if judged.doubts:  # Which elements trip by themselves is still open, and a trip bit passes those on to outputs.
        return
    outputs = _unlisted_outputs(judged)
    if not (outputs and _closing_elements(judged, outputs)):
        return
    by_element: dict[str, list[TripPath]] = {}
    for output in outputs:
        for key in _closing_elements(judged, [output]):
            by_element.setdefault(key, []).append(output)
    for key, closed in by_element.items():
        element = judged.group.elements[key]
        if probable := [output for output in closed if sign_of_tripping(judged, output, element)]:
            yield _finding(judged, element, probable)
        elif not _is_meant_to_signal(judged, element):
            yield _finding(judged, element, closed)


def _unlisted_outputs(judged: SwingGroup) -> list[TripPath]:
    tripping = {path.name for path in judged.trip_paths}
    outputs = [path for path in judged.group.paths if path.kind is PathKind.OUTPUT and path.name not in tripping]
    return [output for output in outputs if not is_said_not_to_trip(judged, output)]


def _closing_elements(judged: SwingGroup, outputs: Sequence[TripPath]) -> list[str]:
    """The keys of the elements that pass, and that would fail if these outputs tripped."""
    return [key for key in SwingTrips(judged, judged.systems, outputs).failing if judged.passes(key)]


def _is_meant_to_signal(judged: SwingGroup, element: Element) -> bool:
    """True for an element that detects swings or sends a blocking signal."""
    swing = judged.group.swing
    if swing is not None and element.key == swing.outer:
        return True
    return element in zones_on(judged.group, PathKind.BLOCKING)


def _finding(judged: SwingGroup, element: Element, outputs: Sequence[TripPath]) -> Finding:
    """The finding tells of the first output, and asks about each."""

    def consequence(output: TripPath) -> str:
        return f"{element.label} closes {output.name} in under 15 cycles on a stable swing"

    first = outputs[0]
    sign = sign_of_tripping(judged, first, element)
    questions = [
        question_about(judged, output, consequence(output), sign_of_tripping(judged, output, element))
        for output in outputs
    ]
    return finding_on(judged, NAME, SEVERITY, consequence(first), element)._replace(
        labels=(Label(first.setting, "closes the output"),) if first.setting else (),
        notes=(f"{first.name} probably trips a breaker: {sign}",) if sign else (),
        advice=(f"list {first.name} in the table's `trip_outputs` if it trips a breaker, or else in `other_outputs`",),
        kind=FindingKind.UNDETERMINED if sign else FindingKind.ORDINARY,
        questions=tuple(questions),
    )
