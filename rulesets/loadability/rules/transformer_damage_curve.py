"""A transformer's protection is slower than its mechanical withstand."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from relaylint.engine.search import change_to, least_drastic
from relaylint.model.figures import Withstand
from relaylint.model.results import Finding, Suggestion, WaiverTerms
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause, Role
from relaylint.model.words import amperes, duration, listed

from ...common.findings import finding_at
from ..group import LoadabilityGroup

if TYPE_CHECKING:
    from ..through_faults import ThroughFaults

NAME = "transformer-damage-curve"
SEVERITY = Severity.ERROR


def check(
    faults: ThroughFaults, judged_groups: Sequence[LoadabilityGroup], unread: int
) -> tuple[Withstand, list[Finding]]:
    """One relay's part in the protection of the transformer that `faults` describes. `unread` relays may help."""
    findings = []
    if faults.doubted and not all(map((trusting := faults.trusting()).is_in_time, judged_groups)):
        faults = trusting  # It is too slow whichever outputs trip.
    for judged in judged_groups:
        fraction, trip_s = faults.worst(judged)
        credit = faults.credit(judged)
        if faults.is_in_time(judged) or (element := credit.responsible(fraction)) is None:
            continue
        fault = f"a through-fault of {amperes(fraction * faults.greatest_a(judged.kv(element.winding)))}"
        allowed = f"the transformer withstands it for {duration(faults.allowed_s(fraction))}"
        dial = next((one for one in element.parameters if one.role is Role.TIME_DIAL), None)
        setting = next((one.setting for one in (dial, *element.parameters) if one), None)
        if unread or faults.doubted or faults.has_unknown_times(judged):
            message = f"it is not known whether {fault} is cleared in time; {allowed}"
            remedy = "Enter the elements whose curve or delay could not be read in an element table."
            if faults.doubted:
                remedy = f"An alarm earns no credit. Fill in `trip_outputs` for {listed(faults.doubted)}."
            elif unread:
                remedy = "The relays that were read are too slow. Correct the export of the transformer's other relay."
            finding = finding_at(judged, Cause.MISSING_SETTING, SEVERITY, message, setting)
            findings.append(finding._replace(undetermined=True, advice=(remedy,)))
            continue
        operates = trip_s != float("inf")
        slow = f"takes {duration(trip_s)} to clear" if operates else "does not trip for"
        finding = finding_at(judged, NAME, SEVERITY, f"the fastest protection {slow} {fault}; {allowed}", setting)
        add = "add an element that is fast enough over the whole range"
        refusals = list(credit.refusals(fraction))
        findings.append(
            finding._replace(
                element=element.key,
                waiver_terms=WaiverTerms(
                    f"{duration(trip_s) if operates else 'no trip'} at {fraction:.0%} of the greatest fault"
                ),
                notes=(
                    f"{judged.ruleset.title} R1 criterion 10.1, over all the relays of the transformer",
                    *([faults.FEEDING, *refusals] if refusals else []),
                ),
                suggestions=_faster(faults, judged, element.key) if operates and judged.case.advises(NAME) else (),
                advice=(f"speed up {element.label}, or {add}" if operates else add,),
            )
        )
    return faults.summary(judged_groups), findings


def _faster(faults: ThroughFaults, judged: LoadabilityGroup, key: str) -> tuple[Suggestion, ...]:
    dial = next((one for one in judged.group.elements[key].parameters if one.role is Role.TIME_DIAL), None)
    if dial is None:
        return ()

    def changed(magnitude: float) -> LoadabilityGroup:
        return judged.changed({dial.setting.key: change_to(dial, magnitude).text})

    def passes(magnitude: float) -> bool:
        trial = changed(magnitude)
        fraction, trip_s = faults.worst(trial)
        return bool(faults.credit(trial).stages) and trip_s <= faults.allowed_s(fraction)

    fraction, trip_s = faults.worst(judged)
    magnitude = least_drastic(dial, passes, dial.value * faults.allowed_s(fraction) / trip_s)
    if magnitude is None:
        return ()
    limit = changed(magnitude).trip_limits.get(key)
    return (Suggestion("highest time dial", (change_to(dial, magnitude),), limit.amperes if limit else None),)
