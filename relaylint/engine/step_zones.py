"""How distance zones trip for faults, apart from any pilot or switch-on-to-fault scheme."""

import math
from collections.abc import Iterable

from relaylint.model.relay import PathKind

from .trips import Conditions, History, Trip


def fault_conditions(*angles_deg: float) -> Conditions:
    """Faults at every distance along some angles, ahead of the relay and behind it. Voltage checks see no voltage."""
    return Conditions(voltage_pu=1.0, angles_deg=angles_deg, exempt_delay_s=math.inf, check_pu=0.0)


def is_unaided(trip: Trip) -> bool:
    """Whether a trip needs no pilot scheme, no closing of the breaker and no earlier load."""
    return trip.history is History.NO_LOAD and trip.path.kind not in (PathKind.PILOT, PathKind.SOTF)


def step_delay_s(trips: Iterable[Trip]) -> float | None:
    """The delay of a zone's step timer, from the zone's trips. None if it has no unaided trip of a known delay.

    A bit that arms a trip may be a pilot signal. So an armed trip counts only if it is delayed, and there is no other.
    """
    unaided = [trip for trip in trips if is_unaided(trip) and not trip.curves]
    delays_s = [trip.delay_s for trip in unaided if not trip.arming]
    if not delays_s:
        delays_s = [trip.delay_s for trip in unaided if trip.delay_s]
    return min(delays_s, default=None)
