"""An element picks up within a transformer's overload, and is neither slow nor thermally supervised."""

from collections.abc import Iterator

from relaylint.model.results import Finding, FindingKind
from relaylint.model.settings import Cause
from relaylint.model.words import amperes, duration

from ...common.findings import element_finding, trip_violation
from ...common.violations import overcurrent_violations, overload_seconds
from ...registry import severity_of
from ..group import LoadabilityGroup

NAME = "transformer-overload"
SEVERITY = severity_of(NAME)


def check(judged: LoadabilityGroup) -> Iterator[Finding]:
    for violation, requirement in overcurrent_violations(judged):
        if not requirement.overload_s:
            continue
        element, limit, _ = violation
        seconds = overload_seconds(judged, element, limit)
        at_load = f"at {amperes(limit.required_a or 0.0)}"
        if seconds is None:
            message = f"{element.label} picks up {at_load}, and its time there is not known"
            finding = element_finding(judged, Cause.MISSING_SETTING, SEVERITY, message, element, limit)
            remedy = "Enter the element with its curve in an element table, or raise its pickup."
            yield finding._replace(kind=FindingKind.UNDETERMINED, advice=(remedy,))
            continue
        allowed = duration(judged.thresholds.overload_time_s)
        note = f"it trips in {duration(seconds)} {at_load}, where the operator must have {allowed}"
        yield trip_violation(judged, NAME, SEVERITY, violation, note + _thermal_remark(judged))


def _thermal_remark(judged: LoadabilityGroup) -> str:
    facility, thresholds = judged.facility, judged.thresholds
    if judged.yardstick.thermally_supervised:
        if facility.thermal_bit:
            return f"; {facility.thermal_bit} does not supervise it"
        return "; for the credit of thermal supervision, name its bit in `thermal_bit`"
    if facility.top_oil_c or facility.hot_spot_c or facility.thermal_bit:
        return (
            f"; thermal supervision counts only with `top_oil_c` of {thresholds.top_oil_c:g} "
            f"or `hot_spot_c` of {thresholds.hot_spot_c:g} or more"
        )
    return ""
