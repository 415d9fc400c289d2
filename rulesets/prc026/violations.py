"""The finding for an element that trips on a stable swing, and the settings that it is advised to change."""

from collections.abc import Iterator
from functools import partial

from relaylint.advice.search import KIND_OF_ROLE, Changes, Trial, scaled_magnitude
from relaylint.engine.trace import route
from relaylint.model.figures import Label
from relaylint.model.relay import Element, ElementKind
from relaylint.model.results import Advice, Finding
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Parameter, Role

from ..common.arming import arming_questions
from ..common.findings import finding_on
from ..registry import severity_of
from .columns import TITLE
from .judged import SwingGroup
from .tripping import SwingTrip

_EXEMPTIONS = "swing blocking, or a delay of 15 cycles or more, exempts it"


def swing_violation(
    judged: SwingGroup, rule: str, found: SwingTrip, message: str, margin: Margin, criterion: str
) -> Finding:
    element = judged.group.elements[found.trip.element]
    notes = (f"{TITLE} Attachment B {criterion}", *_guesses(judged, element, found))
    way = route(found.load, found.trip)
    labels = [Label(parameter.setting, "") for parameter in element.parameters[:1]]
    labels += [Label(equation, way.description) for equation in way.equations[:1]]
    finding = finding_on(judged, rule, severity_of(rule), message, element, *notes)
    finding = finding._replace(
        margin=margin,
        labels=tuple(labels),
        advice=(_EXEMPTIONS,),
        questions=arming_questions(judged, [found.trip, *judged.swing_trips.failing.get(element.key, ())], message),
    )
    judged.case.request_advice(finding, partial(_advice, judged, element, margin))
    return finding


def _guesses(judged: SwingGroup, element: Element, found: SwingTrip) -> Iterator[str]:
    if found.system.capacitor_state:
        yield f"it fares worse {found.system.capacitor_state}"
    if not found.is_timed:
        yield "its delay is not known, so it is taken to trip in under 15 cycles"
    if found.trip.approximation:
        yield found.trip.approximation
    swing = judged.group.swing
    if swing and element.kind is ElementKind.DISTANCE and element.key not in swing.unblocked:
        yield "swing blocking is on, but earns no credit: the export does not show that it blocks this zone"


def _advice(judged: SwingGroup, element: Element, margin: Margin) -> Advice:
    """One suggestion for each setting that sizes the element, and that is enough by itself."""
    roles = (Role.PICKUP,) if element.kind is ElementKind.OVERCURRENT else (Role.REACH, Role.BLINDER)
    trial = Trial(judged, element)
    suggestions = []
    for parameter in element.parameters:
        if parameter.role in roles and (changes := _least_changes(trial, parameter, margin, 1.0)):
            with_margin = _least_changes(trial, parameter, margin, 1 + judged.margin_pct / 100)
            suggestions.append(trial.suggestion(KIND_OF_ROLE[parameter.role], changes, with_margin))
    return Advice(tuple(suggestions))


def _least_changes(trial: Trial[SwingGroup], parameter: Parameter, margin: Margin, factor: float) -> Changes:
    """A current is in proportion to its pickup, which gives a first guess. An angle is not so to a reach."""
    guess = None
    if parameter.role is Role.PICKUP:
        guess = scaled_magnitude(parameter, margin._replace(required=margin.required * factor))
    return trial.least_changes(parameter, lambda changed: changed.passes(trial.element.key, factor), guess)
