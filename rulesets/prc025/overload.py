"""The exclusion of a generator's overload protection.

Nearly any inverse-time element near the required current is slow enough for it. So only those that the owner names
as overload protection can be excluded, and their settings are then checked.
"""

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.trips import Conditions
from relaylint.model.power import ROOT3
from relaylint.model.regions import CurrentAbove
from relaylint.model.relay import Element
from relaylint.model.words import amperes, figure

# PRC-025-2, Attachment 1, exclusions: it must not act under 115% of full load, nor within 7 s at 218%.
_LEAST_PICKUP_PU, _TIMED_AT_PU, _LEAST_S = 1.15, 2.18, 7.0


def exclusion(
    analysis: GroupAnalysis, conditions: Conditions, element: Element, nameplate_mva: float
) -> tuple[bool, str]:
    """Whether an element meets the exclusion for generators of a nameplate rating, and the figures that decide it."""
    if not isinstance(element.region, CurrentAbove):
        return False, "it is no plain overcurrent element"
    full_load_a = 1000 * nameplate_mva / (ROOT3 * (analysis.kv(element.winding) or 1.0))
    trips = analysis.trips_under(conditions._replace(timed_at_ka_kv=_TIMED_AT_PU * nameplate_mva / ROOT3)).of(element)
    times_s = [trip.delay_s for trip in trips if trip.lowest_a < _TIMED_AT_PU * full_load_a]
    timed_at = f"{100 * _TIMED_AT_PU:g}% of the full load of {amperes(full_load_a)}"
    if not times_s:
        return False, f"it does not trip at {timed_at}"
    if min(trip.lowest_a for trip in trips) < _LEAST_PICKUP_PU * full_load_a:
        return False, f"it acts under {100 * _LEAST_PICKUP_PU:g}% of the full load of {amperes(full_load_a)}"
    if min(times_s) < _LEAST_S:
        return False, f"it is not known to take {_LEAST_S:g} s at {timed_at}"
    return (
        True,
        f"it takes {figure(min(times_s), 3)} s at {timed_at}, and does not act under {100 * _LEAST_PICKUP_PU:g}%",
    )
