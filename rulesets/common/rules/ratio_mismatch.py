"""The table's CT or PT ratio differs from the relay's."""

import math
from collections.abc import Iterator, Sequence

from relaylint.model.facility import RatioValue
from relaylint.model.questions import value_question
from relaylint.model.relay import Ratio
from relaylint.model.results import Finding, WaiverTerms
from relaylint.model.words import figure

from ...registry import severity_of
from ..findings import finding_at
from ..inputs import InputGroup
from ..windings import described_windings

NAME = "ratio-mismatch"
SEVERITY = severity_of(NAME)

# Ratios such as 1800.87 are rounded when they are set or listed.
_ROUNDING = 0.002


def is_same_ratio(own: Ratio, listed: RatioValue) -> bool:
    return math.isclose(own.value, listed.value, rel_tol=_ROUNDING)


def check(given: InputGroup) -> Iterator[Finding]:
    row = given.facility
    if row.ct_ratio:
        ratios = [winding.ct for winding in described_windings(given) if winding.ct]
        yield from _compare(given, "CT", row.ct_ratio, ratios)
    if row.pt_ratio:
        ratios = [winding.pt for winding in described_windings(given) if winding.pt]
        yield from _compare(given, "PT", row.pt_ratio, ratios)


def _compare(given: InputGroup, kind: str, listed: RatioValue, ratios: Sequence[Ratio]) -> Iterator[Finding]:
    if not ratios or any(is_same_ratio(ratio, listed) for ratio in ratios):
        return
    own = ratios[0]
    column = f"{kind.lower()}_ratio"
    place = given.facility.place_of(column)
    values = f"{figure(own.value)}:1 in the relay and {figure(listed.value)}:1 in the table"
    yield finding_at(given, NAME, SEVERITY, f"the {kind} ratio is {values}", own.setting)._replace(
        element=own.setting.key,
        waiver_terms=WaiverTerms(values),
        notes=("every limit is worked out from the relay's ratio",),
        advice=(f"correct the setting, or `{column}` at {place.path}:{place.line}",),
        questions=(value_question(column),),
    )
