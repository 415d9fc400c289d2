"""Finds the rows of the lines that go on from a line's remote station."""

from collections.abc import Iterable

from relaylint.model.facility import Facility
from relaylint.model.words import folded

from .rows import circuit_key


def is_at_remote_station(row: Facility, other: Facility) -> bool:
    return bool(row.remote_station) and folded(row.remote_station) == folded(other.station)


class NextLines:
    def __init__(self, rows: Iterable[Facility]) -> None:
        self._by_station: dict[str, list[Facility]] = {}
        for row in rows:
            if row.station and row.type == "line":
                self._by_station.setdefault(folded(row.station), []).append(row)

    def after(self, row: Facility) -> list[Facility]:
        """The rows of the lines at a row's remote station, without those that lead back to its own station."""
        home = folded(row.station)
        circuits_at_home = {circuit_key(other) for other in (row, *self._by_station.get(home, ())) if other.circuit}
        next_rows = []
        for other in self._by_station.get(folded(row.remote_station), ()):
            leads_back = circuit_key(other) in circuits_at_home or is_at_remote_station(other, row)
            if other is not row and not leads_back:
                next_rows.append(other)
        return next_rows
