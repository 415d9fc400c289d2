"""A pass rests on wiring that the export does not show."""

from collections.abc import Iterator

from relaylint.model.results import Finding
from relaylint.model.words import listed

from ...registry import severity_of
from ..findings import finding_at
from ..judged import JudgedGroup

NAME = "assumed-wiring"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    thresholds = judged.group.comparators
    if not thresholds:
        return
    names = listed(threshold.scope for threshold in thresholds)
    message = f"the export does not show what is wired to the comparator logic in use: {names}"
    advice = "check in the relay's logic that no comparator trips on a current or a power"
    yield finding_at(judged, NAME, SEVERITY, message, thresholds[0])._replace(advice=(advice,))
