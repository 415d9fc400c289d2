"""The rating is more than the current transformer can carry continuously."""

from collections.abc import Iterator

from relaylint.model.relay import Winding
from relaylint.model.results import Finding
from relaylint.model.words import amperes

from ...registry import severity_of
from ..findings import finding_at
from ..judged import JudgedGroup
from ..windings import described_windings

NAME = "ct-thermal-limit"
SEVERITY = severity_of(NAME)

# If no one states the CT's secondary rating, the larger of the usual two is assumed: it raises no false alarm.
_ASSUMED_SECONDARY_A = 5
_ASSUMPTION = f"a {_ASSUMED_SECONDARY_A} A secondary is assumed: write `ct_ratio` as primary:secondary to say otherwise"


def check(judged: JudgedGroup) -> Iterator[Finding]:
    rating_factor = judged.facility.ct_rating_factor
    if not rating_factor:
        return
    for winding in described_windings(judged) or [Winding()]:
        yield from _check_winding(judged, winding, rating_factor)


def _check_winding(judged: JudgedGroup, winding: Winding, rating_factor: float) -> Iterator[Finding]:
    requirement = judged.requirement(winding.name)
    ratio = winding.ct or judged.facility.ct_ratio
    if not ratio or not requirement or not requirement.rating_a:
        return
    stated_primary_a = _stated_primary_a(judged, winding)
    primary_a = stated_primary_a or ratio.value * _ASSUMED_SECONDARY_A
    limit_a = primary_a * rating_factor
    if not 0 < limit_a < requirement.rating_a * (1 - 1e-9):
        return
    message = (
        f"the rating, {amperes(requirement.rating_a)}, is above the CT's thermal limit of "
        f"{amperes(primary_a)} × {rating_factor:g} = {amperes(limit_a)}"
    )
    finding = finding_at(judged, NAME, SEVERITY, message, winding.ct.setting if winding.ct else None)
    yield finding._replace(notes=() if stated_primary_a else (_ASSUMPTION,))


def _stated_primary_a(judged: JudgedGroup, winding: Winding) -> float | None:
    """The CT's primary rating, from the table or else from the export. A bare ratio such as 400 does not state it."""
    table_ratio = judged.facility.ct_ratio
    if table_ratio and table_ratio.primary:
        return table_ratio.primary
    return winding.ct.primary_a if winding.ct else None
