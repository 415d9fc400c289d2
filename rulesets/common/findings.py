"""Builds findings. Every standard uses `finding_at` and `finding_on`, and the rest is for limits in amperes."""

from collections.abc import Sequence

from relaylint.engine.trips import Trip
from relaylint.model.figures import Label, Limit
from relaylint.model.questions import Question
from relaylint.model.relay import Element
from relaylint.model.results import Advice, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Setting
from relaylint.model.words import amperes

from .group import GroupWithRow
from .judged import JudgedGroup
from .violations import Goal, Violation, trips_on_load


def finding_at(judged: GroupWithRow, rule: str, severity: Severity, message: str, setting: Setting | None) -> Finding:
    """A finding at a setting's line, or at the relay's export if there is no setting."""
    path, line = (setting.path, setting.line) if setting else (judged.case.relay.path, None)
    return Finding(rule, severity, message, path=path, line=line, groups=(judged.number,), setting=setting)


def finding_on(
    judged: GroupWithRow, rule: str, severity: Severity, message: str, element: Element, *notes: str
) -> Finding:
    """A finding at an element's main reach or pickup."""
    finding = finding_at(judged, rule, severity, message, main_setting(element))
    return finding._replace(element=element.key, notes=notes)


def main_setting(element: Element) -> Setting | None:
    return element.parameters[0].setting if element.parameters else None


def circuit_name(judged: JudgedGroup, limit: Limit, element: Element) -> str:
    row = judged.facility
    if row.transformer and element.winding in judged.winding_kv:
        return f"the {limit.kv:.4g} kV winding of {row.circuit or 'the transformer'}"
    if not row.circuit:
        return "the transformer" if row.transformer else "the circuit"
    if "kv" in row.circuit.lower():
        return row.circuit
    return f"{row.circuit} {limit.kv:.4g} kV"


def on_load(judged: JudgedGroup, element: Element, limit: Limit, verb: str) -> str:
    """Such as: zone 2 trips on load at 2,052 A; Alder-Birch 230 kV must carry 3,000 A."""
    load = "reverse load" if limit.reverse else "load"
    must_carry = f"{circuit_name(judged, limit, element)} must carry {amperes(limit.required_a or 0.0)}"
    return f"{element.label} {verb} {load} at {amperes(limit.amperes)}; {must_carry}"


def element_finding(
    judged: JudgedGroup, rule: str, severity: Severity, message: str, element: Element, limit: Limit
) -> Finding:
    """A finding at the reach, blinder or pickup that load crosses."""
    from .derivation import crossed_parameter
    from .labels import size_label

    parameter = crossed_parameter(judged, element, limit)
    finding = finding_at(judged, rule, severity, message, parameter.setting if parameter else None)
    labels: tuple[Label, ...] = ()
    if parameter and not judged.case.is_trial:
        labels = (size_label(element, parameter, limit),)
    return finding._replace(element=element.key, margin=limit.margin, labels=labels)


def explained(
    judged: JudgedGroup, finding: Finding, violation: Violation, goal: Goal, trips: Sequence[Trip]
) -> Finding:
    """Adds the other lines that bear on a finding and the standard's clause, and asks for advice on it."""

    def advise() -> Advice:
        from .suggestions import advice_on

        return advice_on(judged, violation, goal)

    judged.case.request_advice(finding, advise)
    if judged.case.is_trial:
        return finding
    from .labels import with_supporting_labels

    element, limit, _ = violation
    approximations = dict.fromkeys(trip.approximation for trip in trips)
    notes = (judged.citation(element), *judged.limit_notes(element, limit), *approximations, *finding.notes)
    labels = with_supporting_labels(finding.labels, judged, violation, trips)
    return finding._replace(
        labels=labels,
        notes=tuple(note for note in notes if note),
        questions=_bit_questions(judged, finding, violation, trips),
    )


def _bit_questions(
    judged: JudgedGroup, finding: Finding, violation: Violation, told: Sequence[Trip]
) -> tuple[Question, ...]:
    """`told` holds the trips that the finding tells of. The element may have others that fail too."""
    if not (told and told[0].arming):
        return ()
    from .arming import arming_questions

    element, _, closing_only = violation
    others = judged.trips.of(element) if closing_only else judged.trips.in_service(element)
    failing = [told[0], *(trip for trip in others if judged.limit(trip).falls_short())]
    return arming_questions(judged, failing, finding.message)


def trip_violation(judged: JudgedGroup, rule: str, severity: Severity, violation: Violation, note: str = "") -> Finding:
    """The whole finding for an element that trips on load that must be carried."""
    from relaylint.engine.trace import telling

    element, limit, closing_only = violation
    if closing_only:
        verb = "trips when the breaker closes onto"
        trips = telling(judged.trips.of(element), limit.angle_deg)[:1]
    else:
        verb = "trips on"
        trips = telling(judged.trips.in_service(element), limit.angle_deg)
    finding = element_finding(judged, rule, severity, on_load(judged, element, limit, verb), element, limit)
    if note:
        finding = finding._replace(notes=(note,))
    return explained(judged, finding, violation, trips_on_load, trips)
