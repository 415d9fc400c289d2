"""The table's CT or PT ratio differs from the relay's."""

import math
from collections.abc import Iterator

from relaylint.model.results import Finding, WaiverTerms
from relaylint.model.ruleset import Severity
from relaylint.model.words import figure

from ..findings import finding_at
from ..judged import JudgedGroup
from ..windings import described_windings

NAME = "ratio-mismatch"
SEVERITY = Severity.ERROR


# Ratios such as 1800.87 are rounded when they are set or listed.
ROUNDING = 0.002


def check(judged: JudgedGroup) -> Iterator[Finding]:
    facility = judged.facility
    if facility.ct_ratio is None and facility.pt_ratio is None:
        return
    windings = described_windings(judged)
    for kind, listed, ratios in (
        ("CT", facility.ct_ratio, [winding.ct for winding in windings if winding.ct]),
        ("PT", facility.pt_ratio, [winding.pt for winding in windings if winding.pt]),
    ):
        if listed and ratios and not any(math.isclose(one.value, listed.value, rel_tol=ROUNDING) for one in ratios):
            own, column = ratios[0], f"{kind.lower()}_ratio"
            place = facility.place_of(column)
            values = f"{figure(own.value)}:1 in the relay and {figure(listed.value)}:1 in the table"
            yield finding_at(judged, NAME, SEVERITY, f"the {kind} ratio is {values}", own.setting)._replace(
                element=own.setting.key,
                waiver_terms=WaiverTerms(values),
                notes=("every limit is worked out from the relay's ratio",),
                advice=(f"correct the setting, or `{column}` at {place.path}:{place.line}",),
            )
