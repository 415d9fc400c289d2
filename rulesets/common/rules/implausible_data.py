"""A figure is possible, but so unlikely that its unit or its place was probably mistaken.

The delay of a trip and the required current follow from a standard's test point, so this runs under every standard.
"""

from collections.abc import Iterator

from relaylint.model.questions import value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import ElementKind, Winding
from relaylint.model.results import Finding
from relaylint.model.ruleset import Demand
from relaylint.model.words import amperes, duration, listed

from ...registry import severity_of
from ..findings import finding_on
from ..group import StandardGroup
from ..windings import described_windings

NAME = "implausible-data"
SEVERITY = severity_of(NAME)

_LONGEST_ZONE_DELAY_S = 60
_LEAST_SHARE_OF_CT = 0.2
# A transformer's CTs are often sized for the bus or for the fault current, and not for its load.
_LEAST_SHARE_OF_TRANSFORMER_CT = 0.1
_TRANSFORMERS = ("transformer", "step-up", "auxiliary")
_HIGHEST_RATIO_TO_5_A = 1000


class _CtLoading(NamedTuple):
    share: float
    """The required current over the CT's rated primary current."""
    primary_a: float
    is_stated: bool
    """False where the CT's rating is inferred from its ratio."""
    demand: Demand


def check(judged: StandardGroup) -> Iterator[Finding]:
    yield from _long_delays(judged)
    yield from _small_requirement(judged)


def _long_delays(judged: StandardGroup) -> Iterator[Finding]:
    trips = judged.worst.outcome.trips
    for key in dict.fromkeys([trip.element for trip in trips if trip.delay_s >= _LONGEST_ZONE_DELAY_S]):
        element = judged.group.elements[key]
        delays_s = [trip.delay_s for trip in trips if trip.element == key]
        is_exempt = key in judged.worst.too_slow
        if element.kind is not ElementKind.DISTANCE or not (is_exempt or min(delays_s) >= _LONGEST_ZONE_DELAY_S):
            continue
        message = f"{element.label} has a delay of {duration(max(delays_s))}"
        if is_exempt:
            message += ", so long that this trip is not judged"
        advice = "check the delay's unit: `delay_s` in an element table is in seconds, not milliseconds or cycles"
        yield finding_on(judged, NAME, SEVERITY, message, element)._replace(advice=(advice,))


def _small_requirement(judged: StandardGroup) -> Iterator[Finding]:
    row = judged.facility
    loadings = [_ct_loading(judged, winding) for winding in described_windings(judged)]
    highest = max(filter(None, loadings), default=None)
    least_share = _LEAST_SHARE_OF_TRANSFORMER_CT if row.type in _TRANSFORMERS else _LEAST_SHARE_OF_CT
    if highest is None or highest.share >= least_share:
        return
    columns = row.ratings or [name for name in row.values if name.endswith(("_a", "_mva"))]
    where = listed(f"`{name}`" for name in columns) or "the row"
    inferred = "the CT's rating is inferred from its ratio: `ct_ratio` such as 600:1 states it"
    required = amperes(highest.demand.amperes)
    yield Finding(
        NAME,
        SEVERITY,
        f"the required {required} is only {highest.share:.0%} of the CT's {amperes(highest.primary_a)}",
        path=row.table or judged.case.relay.path,
        line=row.row,
        notes=() if highest.is_stated else (inferred,),
        advice=(f"check the {highest.demand.basis} and its unit, in {where}",),
        questions=tuple(value_question(column) for column in row.ratings if column not in row.joined),
    )


def _ct_loading(judged: StandardGroup, winding: Winding) -> _CtLoading | None:
    in_table = judged.facility.ct_ratio
    ratio = winding.ct or in_table
    requirement = judged.requirement(winding.name) if ratio else None
    if ratio is None or requirement is None:
        return None
    stated_a = (in_table and in_table.primary) or (winding.ct and winding.ct.primary_a)
    secondary_a = 5 if ratio.value < _HIGHEST_RATIO_TO_5_A else 1
    primary_a = stated_a or ratio.value * secondary_a
    return _CtLoading(requirement.forward.amperes / primary_a, primary_a, bool(stated_a), requirement.forward)
