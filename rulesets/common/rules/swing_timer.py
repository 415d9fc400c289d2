"""Swing blocking would take a fast swing for a fault, because its timer is too long for its blinders."""

from collections.abc import Iterator

from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.words import figure

from ..findings import finding_at
from ..group import StandardGroup

NAME = "swing-timer"
SEVERITY = Severity.NOTE

_SLOW_SWING_HZ = 0.5


def check(judged: StandardGroup) -> Iterator[Finding]:
    swing, stated_hz = judged.group.swing, judged.facility.max_slip_hz
    if swing is None or (stated_hz is None and judged.facility.source_x_ohm is None):
        return
    from ..swing_slip import slip_limit, why_slip_is_unknown

    limit = slip_limit(judged.group, judged.facility)
    if limit is None:
        if stated_hz:
            message = f"`max_slip_hz` is not checked, as {why_slip_is_unknown(judged.group, judged.facility)}"
            yield finding_at(judged, NAME, Severity.NOTE, message, None)
        return
    wanted_hz = stated_hz or _SLOW_SWING_HZ
    if limit.hertz >= wanted_hz:
        return
    message = f"swing blocking notices slips only up to {figure(limit.hertz, 3)} Hz, and misses one of {wanted_hz:g} Hz"
    severity = Severity.WARNING if stated_hz else SEVERITY
    yield finding_at(judged, NAME, severity, message, limit.timer.setting)._replace(
        element=swing.outer,
        margin=Margin(limit.hertz, wanted_hz, "Hz"),
        notes=(limit.working, "a faster swing is taken for a fault, and the zones are free to trip"),
        kind=FindingKind.PROTECTION_LOSS,
    )
