"""The element that the calculator is asked about."""

from typing import NamedTuple


class DescribedElement(NamedTuple):
    """An element described by hand, in primary units. It operates where all the parts that are given do."""

    mta_deg: float | None = None
    reach_ohm: float | None = None
    offset_ohm: float = 0.0
    """How far the circle reaches behind the relay."""
    lens_deg: float | None = None
    blinder_deg: float | None = None
    blinder_ohm: float | None = None
    """Where a pair of blinders crosses the R axis, to the right and to the left."""
    pickup_a: float | None = None
    reverse: bool = False
