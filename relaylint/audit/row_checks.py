"""Slips in the facilities table that show when a row is compared with itself, its circuit's rows or its relay."""

import re
from collections.abc import Iterator, Mapping, Sequence

from relaylint.files.spelling import quoted, squashed
from relaylint.model.facility import Facility
from relaylint.model.power import amperes_of
from relaylint.model.questions import value_question
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes, folded

from .rows import circuit_key, is_glob

# A rating in MVA and the same in amperes differ by their rounding.
_ROUNDING = 0.01
# A column, the column that it should not be under, and what the latter's rating is called.
_TRANSFORMER_RATINGS = (("nameplate_mva", "base_mva", "self-cooled"), ("emergency_mva", "nameplate_mva", "top"))
_STATION_SEPARATOR = r" *(?:[,;/&+]| and ) *"
_CHECK_RATINGS = "check both figures and their units, and that the columns are not swapped"

_RowKey = tuple[str, int | None]


class _Entry(NamedTuple):
    """What one row of a line says of something on which all its rows should agree."""

    value: float
    text: str
    column: str
    row: Facility


class _Slip(NamedTuple):
    rule: str
    row: Facility
    column: str
    message: str
    advice: str
    suggested: str | None = None
    can_be_answered: bool = True
    """Whether a new value in this cell can end it."""


def _key(row: Facility) -> _RowKey:
    return row.sheet, row.row


def row_findings(rows: Sequence[Facility], relays: Sequence[Assessment]) -> Iterator[Finding]:
    """Warnings about the rows of the audited relays. `rows` is the whole table."""
    relays_by_row: dict[_RowKey, list[Assessment]] = {}
    for relay in relays:
        if relay.row.table and not relay.row.cell_problems:
            relays_by_row.setdefault(_key(relay.row), []).append(relay)
    for slip in _slips([row for row in rows if not row.cell_problems], relays_by_row):
        yield _warning(slip, relays_by_row)


def _slips(rows: Sequence[Facility], relays_by_row: Mapping[_RowKey, Sequence[Assessment]]) -> Iterator[_Slip]:
    in_scope: dict[_RowKey, bool] = {}
    for key, own_relays in relays_by_row.items():
        row = own_relays[0].row
        readable = [relay for relay in own_relays if relay.device.format]
        in_scope[key] = any(relay.applies for relay in readable)
        yield from _implausible_line_ratings(row)
        yield from _implausible_transformer_ratings(row)
        yield from _names_of_another_relay(row, readable)
    stations = {folded(row.station) for row in rows} - {""}
    for ends in _rows_of_each_line(rows):
        if any(_key(row) in in_scope for row in ends):
            yield from _mismatches(ends, in_scope)
            yield from _missing_terminals([row for row in ends if in_scope.get(_key(row))], ends, stations)


def _rows_of_each_line(rows: Sequence[Facility]) -> list[list[Facility]]:
    lines: dict[object, list[Facility]] = {}
    for row in rows:
        if row.circuit and row.type == "line":
            lines.setdefault(circuit_key(row), []).append(row)
    return list(lines.values())


def _warning(slip: _Slip, relays_by_row: Mapping[_RowKey, Sequence[Assessment]]) -> Finding:
    """A cell of the facilities table is asked about. A cell of a ratings source has to be corrected there."""
    row = slip.row
    place = row.place_of(slip.column)
    message = slip.message
    if place.sheet:
        message += f" (sheet {quoted(place.sheet)})"
    finding = Finding(slip.rule, Severity.WARNING, message, path=place.path, line=place.line, advice=(slip.advice,))
    if slip.column in row.joined:
        return finding._replace(advice=(slip.advice, f"the value comes from {place.cited}: correct it there"))
    relay_ids = tuple(relay.id for relay in relays_by_row.get(_key(row), ()))
    if not (slip.can_be_answered and relay_ids):
        return finding
    question = value_question(slip.column, f"{message}.", suggested=slip.suggested)
    return finding._replace(questions=(question._replace(relays=relay_ids),))


def _ratings_a(row: Facility, fifteen_minute: bool) -> dict[str, float]:
    """The 15-minute or the 4-hour ratings by column, in amperes."""
    ratings_a = {}
    for column, value in row.values.items():
        if not column.startswith("rating_") or ("15min" in column) != fifteen_minute:
            continue
        if column.endswith("_a"):
            ratings_a[column] = value
        elif row.kv:
            ratings_a[column] = amperes_of(value, row.kv) if column.endswith("_mva") else value
    return ratings_a


def _season(column: str) -> str:
    return re.sub(r"rating|_15min|_(?:a|mva)$", "", column)


def _implausible_line_ratings(row: Facility) -> Iterator[_Slip]:
    """A 15-minute rating should not be under the 4-hour rating of its season."""
    for column, short_a in _ratings_a(row, fifteen_minute=True).items():
        four_hour_a = _ratings_a(row, fifteen_minute=False)
        # A rating with no season is the highest of all seasons.
        comparable = [other for other in four_hour_a if _season(column) in ("", _season(other))]
        highest = max(comparable, key=four_hour_a.__getitem__, default=None)
        if highest and short_a < four_hour_a[highest] * (1 - _ROUNDING):
            message = (
                f"`{column}`, {amperes(short_a)}, is under the 4-hour `{highest}`, {amperes(four_hour_a[highest])}"
            )
            yield _Slip("implausible-data", row, column, f"for {row.file}, {message}", _CHECK_RATINGS)


def _implausible_transformer_ratings(row: Facility) -> Iterator[_Slip]:
    for column, other, kind in _TRANSFORMER_RATINGS:
        mva, other_mva = getattr(row, column), getattr(row, other)
        if mva and other_mva and mva < other_mva:
            message = f"`{column}`, {mva:g} MVA, is under the {kind} rating in `{other}`, {other_mva:g} MVA"
            yield _Slip("implausible-data", row, column, f"for {row.file}, {message}", _CHECK_RATINGS)


def _names_of_another_relay(row: Facility, relays: Sequence[Assessment]) -> Iterator[_Slip]:
    """The row's `name` and `model` should be those that its export gives."""
    if is_glob(row):
        return
    for column in ("name", "model"):
        written = row.cells.get(row.place_of(column).header, "")
        exported = [text for relay in relays if (text := getattr(relay.device, column))]
        if squashed(written) and exported and not any(_is_same_name(written, text) for text in exported):
            message = f"`{column}` is {quoted(written)}, but {row.file} calls itself {quoted(exported[0])}"
            advice = "check that the export is this row's relay; if it is, correct or empty the cell"
            yield _Slip("implausible-data", row, column, message, advice, suggested=exported[0])


def _is_same_name(first: str, second: str) -> bool:
    """Whether one name holds the other, punctuation aside. `Line 1` is in `Alder line-1`, but not in `Line 12`."""
    if squashed(first) == squashed(second):
        return True
    shorter, longer = sorted((first, second), key=lambda name: len(squashed(name)))
    letters = r"[\W_]*".join(map(re.escape, squashed(shorter)))
    return bool(re.search(rf"(?<!\d){letters}(?!\d)", folded(longer)))


def _mismatches(ends: Sequence[Facility], in_scope: Mapping[_RowKey, bool]) -> Iterator[_Slip]:
    """The rows of one line should agree. `in_scope` holds what the audit found, for the rows that it judged."""
    if len(ends) < 2:
        return
    compared = {
        "voltage": [_Entry(row.kv, f"{row.kv:g} kV", "kv", row) for row in ends if row.kv],
        "rating": list(_highest_ratings(ends, fifteen_minute=False)),
        "15-minute rating": list(_highest_ratings(ends, fifteen_minute=True)),
        "scope": list(_scopes(ends, in_scope)),
    }
    for what, entries in compared.items():
        if not entries:
            continue
        entries.sort(key=lambda entry: entry.value)
        least, most = entries[0], entries[-1]
        if least.value < most.value * (1 - _ROUNDING):
            values = f"{least.text} for {least.row.file}, {most.text} for {most.row.file}"
            message = f"the rows of {least.row.circuit} differ in {what}: {values}"
            advice = "give every row of a line the same figures, or give two lines two names in `circuit`"
            yield _Slip("circuit-mismatch", least.row, least.column, message, advice)


def _highest_ratings(rows: Sequence[Facility], fifteen_minute: bool) -> Iterator[_Entry]:
    for row in rows:
        if ratings_a := _ratings_a(row, fifteen_minute):
            highest_a, column = max((rating_a, column) for column, rating_a in ratings_a.items())
            yield _Entry(highest_a, amperes(highest_a), column, row)


def _scopes(rows: Sequence[Facility], in_scope: Mapping[_RowKey, bool]) -> Iterator[_Entry]:
    for row in rows:
        applies = in_scope.get(_key(row), row.in_scope)
        if applies is not None:
            yield _Entry(float(applies), "in scope" if applies else "out of scope", "in_scope", row)


def _missing_terminals(judged: Sequence[Facility], ends: Sequence[Facility], stations: set[str]) -> Iterator[_Slip]:
    """If a line ends at another station of the table, that station should have a row for it."""
    accounted_for = {folded(row.station) for row in ends}
    for row in judged:
        for remote in _remote_stations(row, stations):
            if folded(remote) not in accounted_for:
                accounted_for.add(folded(remote))
                message = f"{row.circuit} ends at {remote}, which is in the table but has no row for this circuit"
                advice = f"add the export and the row of the relay at {remote}, or spell `circuit` alike in both rows"
                yield _Slip("terminal-missing", row, "remote_station", message, advice, can_be_answered=False)


def _remote_stations(row: Facility, stations: set[str]) -> list[str]:
    """The stations of the table that `remote_station` names. One station's own name may hold a separator."""
    if folded(row.remote_station) in stations:
        return [row.remote_station]
    return [name for name in re.split(_STATION_SEPARATOR, row.remote_station) if folded(name) in stations]
