"""What the reader of a function hands to the group."""

from collections.abc import Callable, Iterable, Sequence

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, Excluded, TripPath

from ..kit.remedies import Offer


class AbbStage(NamedTuple):
    """A step, zone or characteristic."""

    element: Element
    path: TripPath | None = None
    offers: Sequence[Offer] = ()
    undirected: Element | None = None
    """A zone's non-directional start, where that covers more than the zone. Switch-on-to-fault may use it."""
    has_timer: bool = True
    """False for a zone whose timer is switched off, so that it only starts."""
    may_only_feed_logic: bool = False
    """True for a step of a general function. Whether it trips is then a free bit, which the user is asked about."""


StageReader = Callable[[], Iterable[AbbStage | Excluded]]
"""Reads one stage. Each stage has its own reader, so that the others are still judged if one has a damaged setting."""
