"""Table 1 lists no switch-on-to-fault, so PRC-025 counts only the trips of a breaker that has long been closed."""

from collections.abc import Container, Iterator, Sequence

from relaylint.engine.analysis import Trips
from relaylint.engine.load import Load
from relaylint.engine.trips import Trip
from relaylint.model.relay import Element, PathKind, TripPath


class TripsInService(Trips):
    """How each element trips or closes an output, without the ways that need a closing of the breaker."""

    def __init__(self, load: Load, paths: Sequence[TripPath], left_out: Container[str]) -> None:
        super().__init__(load, [path for path in paths if path.kind is not PathKind.SOTF], left_out)
        in_service = {key: _without_closing(trips) for key, trips in self.by_element.items()}
        self.by_element = {key: trips for key, trips in in_service.items() if trips}

    def driving(self, kind: PathKind) -> Iterator[tuple[TripPath, Element, list[Trip]]]:
        for path, element, trips in super().driving(kind):
            if in_service := _without_closing(trips):
                yield path, element, in_service


def _without_closing(trips: Sequence[Trip]) -> list[Trip]:
    return [trip for trip in trips if not trip.on_closing]
