"""Finding a circuit's rows in the sheets of a ratings source."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

from relaylint.files.spelling import quoted, words
from relaylint.files.table import Row
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.words import listed

from .line_ends import keys_from_other_end
from .source_sheet import KV_IN_NAME, SourceSheet
from .sources import name_key, nearest_keys, without_season, without_voltage

_NAMES_LISTED = 4
_VOLTAGE_TOLERANCE = 0.1


class Listing(NamedTuple):
    """A row of the source. One circuit may have several, such as one on each season's sheet."""

    sheet: SourceSheet
    position: int
    """The index in the sheet's rows."""

    @property
    def row(self) -> Row:
        return self.sheet.table.rows[self.position]

    @property
    def name(self) -> str:
        return self.sheet.name(self.row)

    @property
    def full_name(self) -> str:
        """Its name with the cells that tell it from other circuits of that name, as in `T1 Fir`."""
        cells = self.row.cells
        return " ".join(filter(None, [self.name, *(cells[index] for index in self.sheet.distinguishing)]))

    @property
    def full_name_from_other_end(self) -> str:
        indexes = [*self.sheet.keys, *self.sheet.distinguishing]
        return " ".join(self.row.cells[self.sheet.opposite(index)] for index in indexes)

    @property
    def names(self) -> list[str]:
        """The names under which another list may have it: its own, and that of its two ends in either order."""
        sheet = self.sheet
        if sheet.ends is None or not set(sheet.ends) <= set(sheet.keys):
            return [self.name]
        return [self.name, sheet.name_from_other_end(self.row)]

    @property
    def is_selected(self) -> bool:
        return self.sheet.selects(self.row)

    @property
    def station(self) -> str:
        index = self.sheet.indexes.get("station")
        return "" if index is None else self.row.cells[index]

    @property
    def particulars(self) -> frozenset[str]:
        """Its ends, station and circuit number, as far as its name does not hold them already."""
        name_words = set(words(self.name))
        cells = [self.row.cells[index] for index in self.sheet.distinguishing]
        return frozenset(name_key(cell) for cell in cells if not name_words.issuperset(words(cell)))


class Found(NamedTuple):
    listings: Sequence[Listing] = ()
    remedy: str = ""
    """Where no circuit was found: what the source has instead."""
    is_ambiguous: bool = False


class Listings:
    """The rows of some sheets, by the names under which the facilities table may ask for them."""

    def __init__(self, sheets: Sequence[SourceSheet], ignoring_voltage: bool = False) -> None:
        """With `ignoring_voltage`, `Alder-Birch 230 kV` and `Alder-Birch` are one name.

        That is for sheets that need not list every circuit, where a name that is not found would go unnoticed.
        """
        self._ignoring_voltage = ignoring_voltage
        self._by_key_without_voltage: dict[str, list[Listing]] = {}
        self._by_key: dict[str, list[Listing]] = {}
        self._by_other_key: dict[str, list[Listing]] = {}
        """By the name with its two ends swapped, and by the far end where the key is only one of the ends."""
        for sheet in sheets:
            for position, row in enumerate(sheet.table.rows):
                listing = Listing(sheet, position)
                self._by_key.setdefault(name_key(sheet.name(row)), []).append(listing)
                if sheet.key_holds_an_end:
                    self._by_other_key.setdefault(name_key(sheet.name_from_other_end(row)), []).append(listing)
        self._by_key.pop("", None)
        self._by_other_key.pop("", None)
        self._by_full_key: dict[str, list[Listing]] | None = None
        self._is_shared: dict[str, bool] = {}
        self._suggestions: dict[str, str] = {}

    def __iter__(self) -> Iterator[Listing]:
        return chain.from_iterable(self._by_key.values())

    def find(self, row: Facility, other_names: Sequence[str] = ()) -> Found:
        of_that_name = list(dict.fromkeys(chain.from_iterable(map(self._of_name, (row.circuit, *other_names)))))
        if self._ignoring_voltage and not of_that_name:
            alike = chain.from_iterable(map(self._of_name_without_voltage, (row.circuit, *other_names)))
            of_that_name = [listing for listing in dict.fromkeys(alike) if _may_be_at_voltage(listing, row)]
        selected = [listing for listing in of_that_name if listing.is_selected]
        listings = _of_this_circuit(selected, row)
        if _are_several_circuits(listings):
            names = list(dict.fromkeys(quoted(listing.full_name) for listing in listings))
            return Found(listings, f"Did you mean {listed(names[:_NAMES_LISTED], 'or')}?", is_ambiguous=True)
        if listings:
            return Found(listings)
        if selected:
            stations = listed(dict.fromkeys(quoted(listing.station) for listing in selected[:_NAMES_LISTED]))
            return Found(remedy=f"It has that name at {stations}, and the row's `station` is {quoted(row.station)}.")
        if of_that_name:
            first = of_that_name[0]
            return Found(remedy=f"`select` leaves out its {first.sheet.table.place(first.row.number)}.")
        return Found()

    def has_name(self, name: str) -> bool:
        """Whether a circuit has the name, from either end, and with or without its voltage."""
        return bool(self._of_name(name) or self._of_name_without_voltage(name))

    @property
    def headers(self) -> Sequence[str]:
        """Those of the first sheet that lists a circuit."""
        first = next(iter(self), None)
        return first.sheet.table.header.cells if first else ()

    def identifying_name(self, listing: Listing) -> str:
        """The shortest name that finds this circuit and no other."""
        key = name_key(listing.name)
        if key not in self._is_shared:
            namesakes = [*self._by_key.get(key, ()), *self._by_other_key.get(key, ())]
            self._is_shared[key] = _are_several_circuits(namesakes)
        return listing.full_name if self._is_shared[key] else listing.name

    def _of_name(self, name: str) -> list[Listing]:
        keys = [name_key(name), *keys_from_other_end(name)]
        found: list[Listing] = []
        for key in keys:
            found += self._by_key.get(key, ())
            found += self._by_other_key.get(key, ())
        if not found:
            for key in keys:
                found += self._full_keys().get(key, ())
        if not found and without_season(name) != name:
            return self._of_name(without_season(name))
        return found

    def _of_name_without_voltage(self, name: str) -> list[Listing]:
        if not self._by_key_without_voltage:
            for listing in self:
                self._by_key_without_voltage.setdefault(name_key(without_voltage(listing.name)), []).append(listing)
        plain = without_voltage(name)
        found: list[Listing] = []
        for key in filter(None, [name_key(plain), *keys_from_other_end(plain)]):
            found += self._by_key_without_voltage.get(key, ())
        return found

    def _full_keys(self) -> dict[str, list[Listing]]:
        if self._by_full_key is None:
            self._by_full_key = {}
            for listing in self:
                if listing.sheet.distinguishing:
                    self._by_full_key.setdefault(name_key(listing.full_name), []).append(listing)
                    self._by_full_key.setdefault(name_key(listing.full_name_from_other_end), []).append(listing)
        return self._by_full_key

    def similar_names(self, circuit: str) -> str:
        """A remedy that suggests the names most like one that the source lacks."""
        key = name_key(circuit)
        if key not in self._suggestions:
            names = [quoted(self._by_key[near][0].name) for near in nearest_keys(key, self._by_key, likeness=0.3)]
            remedy = f"Did you mean {listed(names, 'or')}?" if names else "Write its name as that file does."
            self._suggestions[key] = remedy
        return self._suggestions[key]


def _may_be_at_voltage(listing: Listing, row: Facility) -> bool:
    listed_kv = listing.sheet.circuit(listing.row).kv
    stated = KV_IN_NAME.search(row.circuit)
    own_kv = float(stated[1]) if stated else row.kv
    return not (listed_kv and own_kv) or math.isclose(listed_kv, own_kv, rel_tol=_VOLTAGE_TOLERANCE)


def _are_several_circuits(listings: Sequence[Listing]) -> bool:
    """Whether rows of one name have different ends or numbers. Sheets with other headers cannot be compared."""
    if len(listings) < 2:
        return False
    by_headers: dict[tuple[str, ...], set[frozenset[str]]] = {}
    for listing in listings:
        sheet = listing.sheet
        headers = tuple(sheet.table.header.cells[index] for index in sheet.distinguishing)
        if listing.particulars:
            by_headers.setdefault(headers, set()).add(listing.particulars | _own_end(listing))
    return any(len(particulars) > 1 for particulars in by_headers.values())


def _own_end(listing: Listing) -> set[str]:
    """Where the key is one end of the line, it counts with the other, so that `A, B` and `B, A` are one line."""
    sheet = listing.sheet
    return {name_key(listing.row.cells[index]) for index in sheet.ends or () if index in sheet.keys}


def _of_this_circuit(listings: list[Listing], row: Facility) -> list[Listing]:
    """Tells apart circuits of one name: `T1` at each station, or a line at two voltages."""
    if row.station:
        at_station = [listing for listing in listings if name_key(listing.station) in ("", name_key(row.station))]
        # A line may be listed under the station at its other end.
        if at_station or row.transformer:
            listings = at_station
    if len(listings) < 2:
        return listings
    voltages = [listing.sheet.circuit(listing.row).kv for listing in listings]
    if row.kv and row.kv in voltages:
        listings = [listing for listing, kv in zip(listings, voltages, strict=True) if kv in (row.kv, None)]
    if not _are_several_circuits(listings):
        return listings
    return _between_the_rows_stations(listings, row) or listings


def _between_the_rows_stations(listings: Sequence[Listing], row: Facility) -> list[Listing]:
    """The listings that name no place other than the row's own stations."""
    stations = {name_key(row.station), name_key(row.remote_station), name_key(row.circuit)}
    between = []
    for listing in listings:
        places = {name for name in listing.particulars | _own_end(listing) if not name.isdigit()}
        if places <= stations:
            between.append(listing)
    return between
