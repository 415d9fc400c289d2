"""A transformer's protection is slower than its mechanical withstand."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from relaylint.advice.search import Trial, scaled_magnitude
from relaylint.model.figures import Withstand
from relaylint.model.questions import RELAY_MARK, Question, value_question
from relaylint.model.relay import Element
from relaylint.model.remedies import RemedyKind
from relaylint.model.results import Advice, Finding, FindingKind, WaiverTerms
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Cause, Parameter, Role, Setting
from relaylint.model.words import amperes, duration, listed

from ...common.findings import finding_at, main_setting
from ...common.rules import assumed_wiring
from ...registry import severity_of
from ..group import LoadabilityGroup
from ..through_faults import ThroughFaults

NAME = "transformer-damage-curve"
SEVERITY = severity_of(NAME)


def check(
    faults: ThroughFaults, judged_groups: Sequence[LoadabilityGroup], unread: int
) -> tuple[Withstand, list[Finding]]:
    """Judges one relay's part in a transformer's protection. `unread` counts its other relays that were not read."""
    if faults.doubted:
        trusting = faults.trusting()
        if not all(map(trusting.is_in_time, judged_groups)):
            faults = trusting  # It is too slow whichever outputs trip.
    findings: list[Finding] = []
    for judged in judged_groups:
        if faults.is_in_time(judged):
            findings += _assumed_wiring(faults, judged)
            continue
        fraction, _ = faults.worst(judged)
        element = faults.credit(judged).responsible(fraction)
        if element is None:
            continue
        if unread or faults.doubted or faults.has_unknown_times(judged):
            findings.append(_not_known(faults, judged, element, unread))
        else:
            findings.append(_too_slow(faults, judged, element))
    return faults.summary(judged_groups), findings


def _assumed_wiring(faults: ThroughFaults, judged: LoadabilityGroup) -> Iterator[Finding]:
    """A note for each element without which the curve is not met, where the export does not show that it trips."""
    if judged.group.has_logic or judged.group.tells_schemes or judged.case.is_trial:
        return
    elements = {stage.element.key: stage.element for stage in faults.credit(judged).stages}
    for element in elements.values():
        if faults.depends_on(judged, element):
            message = f"the damage curve is met only by {element.label}, which is assumed to be wired to trip"
            advice = "check in the relay's logic that it trips, and is not only a blocking signal or an alarm"
            finding = finding_at(judged, assumed_wiring.NAME, assumed_wiring.SEVERITY, message, main_setting(element))
            yield finding._replace(element=element.key, advice=(advice,))


def _dial(element: Element) -> Parameter | None:
    return next((parameter for parameter in element.parameters if parameter.role is Role.TIME_DIAL), None)


def _setting(element: Element) -> Setting | None:
    dial = _dial(element)
    return dial.setting if dial else main_setting(element)


def _worst_fault(faults: ThroughFaults, judged: LoadabilityGroup, element: Element) -> tuple[str, str]:
    """The words for the worst fault, and for how long the transformer withstands it."""
    fraction, _ = faults.worst(judged)
    fault = f"a through-fault of {amperes(fraction * faults.greatest_a(judged.kv(element.winding)))}"
    return fault, f"the transformer withstands it for {duration(faults.allowed_s(fraction))}"


def _not_known(faults: ThroughFaults, judged: LoadabilityGroup, element: Element, unread: int) -> Finding:
    questions: tuple[Question, ...] = ()
    if faults.doubted:
        remedy = f"An alarm earns no credit. Fill in `trip_outputs` for {listed(faults.doubted)}."
        text = f"Which outputs of {RELAY_MARK} trip a breaker? Give all their names, with commas between."
        questions = (value_question("trip_outputs", text=text)._replace(relays=tuple(faults.doubted)),)
    elif unread:
        remedy = "The relays that were read are too slow. Correct the export of the transformer's other relay."
    else:
        remedy = "Enter the elements whose curve or delay could not be read in an element table."
    fault, withstood = _worst_fault(faults, judged, element)
    message = f"it is not known whether {fault} is cleared in time; {withstood}"
    finding = finding_at(judged, Cause.MISSING_SETTING, SEVERITY, message, _setting(element))
    return finding._replace(kind=FindingKind.UNDETERMINED, advice=(remedy,), questions=questions)


def _too_slow(faults: ThroughFaults, judged: LoadabilityGroup, element: Element) -> Finding:
    fraction, trip_s = faults.worst(judged)
    advice = "add an element that is fast enough over the whole range"
    if trip_s < math.inf:
        state, slow = duration(trip_s), f"takes {duration(trip_s)} to clear"
        advice = f"speed up {element.label}, or {advice}"
    else:
        state, slow = "no trip", "does not trip for"
    notes = [f"{judged.ruleset.title} R1 criterion 10.1, over all the relays of the transformer"]
    if refusals := list(faults.credit(judged).refusals(fraction)):
        notes += [faults.FEEDING, *refusals]
    fault, withstood = _worst_fault(faults, judged, element)
    message = f"the fastest protection {slow} {fault}; {withstood}"
    finding = finding_at(judged, NAME, SEVERITY, message, _setting(element))._replace(
        element=element.key,
        waiver_terms=WaiverTerms(f"{state} at {fraction:.0%} of the greatest fault"),
        notes=tuple(notes),
        advice=(advice,),
    )
    judged.case.request_advice(finding, partial(_faster_dial, faults, judged, element))
    return finding


def _faster_dial(faults: ThroughFaults, judged: LoadabilityGroup, element: Element) -> Advice:
    def time_margin(group: LoadabilityGroup) -> Margin:
        fraction, trip_s = faults.worst(group)
        return Margin(faults.allowed_s(fraction), trip_s, "s")

    def is_in_time(changed: LoadabilityGroup) -> bool:
        return bool(faults.credit(changed).stages) and time_margin(changed).ratio >= 1

    dial, margin = _dial(element), time_margin(judged)
    if dial is None or margin.required == math.inf:
        return Advice()
    trial = Trial(judged, element)
    changes = trial.least_changes(dial, is_in_time, scaled_magnitude(dial, margin))
    if not changes:
        return Advice()
    return Advice((trial.suggestion(RemedyKind.TIME_DIAL, changes, own_words="highest time dial"),))
