"""The rating is more than the relay's current input can carry continuously."""

from collections.abc import Iterator

from relaylint.model.relay import Winding
from relaylint.model.results import Finding
from relaylint.model.words import amperes, figure

from ...registry import severity_of
from ..findings import finding_at
from ..judged import JudgedGroup

NAME = "relay-thermal-limit"
SEVERITY = severity_of(NAME)

_CONTINUOUS_TIMES_NOMINAL = 3
_ASSUMED_NOMINAL_A = 5.0
_ASSUMPTION = f"the export does not give the relay's nominal current, so {_ASSUMED_NOMINAL_A:g} A is assumed"


def check(judged: JudgedGroup) -> Iterator[Finding]:
    for winding in judged.group.windings.values() or [Winding()]:
        if winding.name.upper() not in judged.facility.windings_left_out:
            yield from _check_winding(judged, winding)


def _check_winding(judged: JudgedGroup, winding: Winding) -> Iterator[Finding]:
    # The table has one `ct_ratio`, which can stand in only for a relay's sole current input.
    is_sole_input = len(judged.group.windings) <= 1
    ratio = winding.ct or (judged.facility.ct_ratio if is_sole_input else None)
    if not ratio:
        return
    requirement = judged.requirement(winding.name)
    if not requirement or not requirement.rating_a:
        return
    rating_secondary_a = requirement.rating_a / ratio.value
    nominal_a = _stated_nominal_a(winding)
    limit_secondary_a = _CONTINUOUS_TIMES_NOMINAL * (nominal_a or _ASSUMED_NOMINAL_A)
    if rating_secondary_a <= limit_secondary_a * (1 + 1e-9):
        return
    where = "" if is_sole_input else f" in winding {winding.name}"
    message = (
        f"the rating, {amperes(requirement.rating_a)}, is {figure(rating_secondary_a, 3)} A secondary{where}; "
        f"the relay's input carries {limit_secondary_a:g} A"
    )
    finding = finding_at(judged, NAME, SEVERITY, message, winding.ct.setting if winding.ct else None)
    yield finding._replace(notes=() if nominal_a else (_ASSUMPTION,))


def _stated_nominal_a(winding: Winding) -> float | None:
    """The input's nominal current, which is the CT's secondary rating, if the export states it."""
    if winding.ct and winding.ct.primary_a:
        return winding.ct.primary_a / winding.ct.value
    return None
