"""Slips in the facilities table that show when a row is compared with itself, its circuit's rows or its relay."""

import re
from collections.abc import Iterator, Mapping, Sequence

from relaylint.files.spelling import quoted, squashed
from relaylint.model.facility import Facility
from relaylint.model.power import amperes_of
from relaylint.model.results import Assessment, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes, folded

from .rows import circuit_key, is_glob

# A rating in MVA and the same in amperes differ by their rounding.
_ROUNDING = 0.01
_NOT_UNDER = (("nameplate_mva", "base_mva", "self-cooled"), ("emergency_mva", "nameplate_mva", "top"))

_RowKey = tuple[str, int | None]


def _key(row: Facility) -> _RowKey:
    return row.sheet, row.row


def row_findings(rows: Sequence[Facility], relays: Sequence[Assessment]) -> Iterator[Finding]:
    """About the rows of these relays."""
    relays_of: dict[_RowKey, list[Assessment]] = {}
    for relay in relays:
        if relay.row.table:
            relays_of.setdefault(_key(relay.row), []).append(relay)
    circuits: dict[object, list[Facility]] = {}
    for row in rows:
        if row.circuit and row.type == "line":
            circuits.setdefault(circuit_key(row), []).append(row)
    stations = {folded(row.station) for row in rows} - {""}
    for own in relays_of.values():
        yield from _implausible_ratings(own[0].row)
        yield from _of_another_relay(own[0].row, own)
    for ends in circuits.values():
        if judged := [row for row in ends if _key(row) in relays_of]:
            scopes = {
                _key(row): any(one.applies for one in relays_of[_key(row)] if one.device.format) for row in judged
            }
            yield from _mismatches(ends, scopes)
            yield from _missing_terminals([row for row in judged if scopes[_key(row)]], ends, stations)


def _warning(rule: str, row: Facility, column: str, message: str, advice: str) -> Finding:
    place = row.place_of(column)
    message += f" (sheet {quoted(place.sheet)})" if place.sheet else ""
    return Finding(rule, Severity.WARNING, message, path=place.path, line=place.line, advice=(advice,))


def _ratings_a(row: Facility, short: bool) -> dict[str, float]:
    """The 15-minute or the 4-hour ratings by column, in amperes."""
    return {
        name: amperes_of(value, row.kv) if name.endswith("_mva") and row.kv else value
        for name, value in row.values.items()
        if name.startswith("rating_") and ("15min" in name) == short and (row.kv or name.endswith("_a"))
    }


def _season(column: str) -> str:
    return re.sub(r"rating|_15min|_(?:a|mva)$", "", column)


def _implausible_ratings(row: Facility) -> Iterator[Finding]:
    advice = "check both figures and their units, and that the columns are not swapped"
    short = _ratings_a(row, short=True)
    for column, short_a in short.items():
        # A rating with no season is the highest of all seasons.
        longer = {name: a for name, a in _ratings_a(row, False).items() if _season(column) in ("", _season(name))}
        if longer and short_a < longer[highest := max(longer, key=longer.__getitem__)] * (1 - _ROUNDING):
            message = f"`{column}`, {amperes(short_a)}, is under the 4-hour `{highest}`, {amperes(longer[highest])}"
            yield _warning("implausible-data", row, column, message, advice)
    for column, other, kind in _NOT_UNDER:
        mva, other_mva = getattr(row, column), getattr(row, other)
        if mva and other_mva and mva < other_mva:
            message = f"`{column}`, {mva:g} MVA, is under the {kind} rating in `{other}`, {other_mva:g} MVA"
            yield _warning("implausible-data", row, column, message, advice)


def _of_another_relay(row: Facility, relays: Sequence[Assessment]) -> Iterator[Finding]:
    for column in ("name", "model") if not is_glob(row) else ():
        written = row.cells.get(row.place_of(column).header, "")
        own = [text for relay in relays if relay.device.format and (text := getattr(relay.device, column))]
        if squashed(written) and own and not any(_is_same_name(written, text) for text in own):
            message = f"`{column}` is {quoted(written)}, but {row.file} calls itself {quoted(own[0])}"
            advice = "check that the export is this row's relay; if it is, correct or empty the cell"
            yield _warning("implausible-data", row, column, message, advice)


def _is_same_name(one: str, other: str) -> bool:
    """One may say more than the other, but not by going on in a number: `Line 1` is not `Line 12`."""
    shorter, longer = sorted((one, other), key=lambda name: len(squashed(name)))
    letters = r"[\W_]*".join(map(re.escape, squashed(shorter)))
    return squashed(one) == squashed(other) or bool(re.search(rf"(?<!\d){letters}(?!\d)", folded(longer)))


def _mismatches(ends: Sequence[Facility], scopes: Mapping[_RowKey, bool]) -> Iterator[Finding]:
    """`scopes` holds the rows whose relays were judged."""
    if len(ends) < 2:
        return
    compared: list[tuple[str, list[tuple[float, str, str, Facility]]]] = [
        ("voltage", [(row.kv, f"{row.kv:g} kV", "kv", row) for row in ends if row.kv])
    ]
    for what, short in (("rating", False), ("15-minute rating", True)):
        highest = ((max((a, name) for name, a in own.items()), row) for row in ends if (own := _ratings_a(row, short)))
        compared.append((what, [(a, amperes(a), name, row) for (a, name), row in highest]))
    known = ((scopes.get(_key(row), row.in_scope), row) for row in ends)
    words = {False: "out of scope", True: "in scope"}
    compared.append(("scope", [(float(one), words[one], "in_scope", row) for one, row in known if one is not None]))
    for what, values in compared:
        values.sort(key=lambda one: one[0])
        if values and values[0][0] < values[-1][0] * (1 - _ROUNDING):
            (_, least, column, row), (_, most, _, other) = values[0], values[-1]
            message = f"the rows of {row.circuit} differ in {what}: {least} for {row.file}, {most} for {other.file}"
            advice = "give every row of a line the same figures, or give two lines two names in `circuit`"
            yield _warning("circuit-mismatch", row, column, message, advice)


def _missing_terminals(judged: Sequence[Facility], ends: Sequence[Facility], stations: set[str]) -> Iterator[Finding]:
    accounted = {folded(row.station) for row in ends}
    for row in judged:
        whole = [row.remote_station] if folded(row.remote_station) in stations else []
        for remote in whole or re.split(r" *(?:[,;/&+]| and ) *", row.remote_station):
            if folded(remote) in stations and folded(remote) not in accounted:
                accounted.add(folded(remote))
                message = f"{row.circuit} ends at {remote}, which is in the table but has no row for this circuit"
                advice = f"add the export and the row of the relay at {remote}, or spell `circuit` alike in both rows"
                yield _warning("terminal-missing", row, "remote_station", message, advice)
