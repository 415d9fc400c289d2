"""The two ends of a line: the columns in which a list gives them, and a line's name as seen from its other end."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

from relaylint.files.spelling import words
from relaylint.files.table import Table

from .rating_headers import rating_in, unit_of
from .sources import name_key

_ROWS_SAMPLED = 200
_OPPOSITE_WORDS = (
    ("from", "to"),
    ("fr", "to"),
    ("1", "2"),
    ("a", "b"),
    ("a", "z"),
    ("i", "j"),
    ("local", "remote"),
    ("near", "far"),
    ("sending", "receiving"),
    ("start", "end"),
    ("origin", "destination"),
)
_WORDS_OF_PLACES = frozenset(
    ("from", "to", "remote", "far", "end", "terminal", "node", "bus", "station", "substation", "sub")
)
_ABOUT_OTHER_THINGS = re.compile(
    r"\b(?:kv|voltage|owner\w*|area|zone|region|limit\w*|notes?|comments?|remarks?|status|date|season|type|kind|"
    r"conductor|equipment|element|by|source|basis|rev\w*|duration|period|case|condition|scope|bes|"
    r"months?|day|time|temp\w*|ambient|weather|scenario|direction|units?)\b"
)
CIRCUIT_NUMBER_HEADER = r"(?:ckt|circuit|cct)(?: id| no| number)?"

_TIME_OF_YEAR = re.compile(r"(?i)day|night|hot|cold|jan(?:uary)?|jul(?:y)?|dec(?:ember)?")
_MOST_CONDITIONS = 12

_BETWEEN_ENDS = re.compile(r"(?i)\s*[-–—/]\s*|\s+to\s+")
_NO_STATION = r"(?:\d[\d.]* ?kv|lines?|ln|ckt|circuit|cct|no|[a-z]?\d+[a-z]?|[a-z])"
_BEFORE_THE_ENDS = re.compile(rf"(?i)(?:{_NO_STATION}\b\W*)*")
_AFTER_THE_ENDS = re.compile(rf"(?i)(?:\W+{_NO_STATION}\b)*\W*$")
_LONGEST_NAME = 120


def keys_from_other_end(name: str) -> list[str]:
    """The `name_key` of `Birch-Alder 230 kV` for `Alder-Birch 230 kV`. `Line 23-1` names no ends, and gives none.

    A number beside a station may be the line's or the station's own, so both readings are given.
    """
    if len(name) > _LONGEST_NAME:
        return []
    keys = []
    for separator in _BETWEEN_ENDS.finditer(name):
        first, second = name[: separator.start()], name[separator.end() :]
        before = _BEFORE_THE_ENDS.match(first)
        after = _AFTER_THE_ENDS.search(second)
        assert before
        assert after
        near, far = first[before.end() :], second[: after.start()]
        if not near or _BEFORE_THE_ENDS.fullmatch(second):
            continue
        for between in (" ", " to "):
            keys.append(name_key(f"{before[0]} {far}{between}{near} {after[0]}"))
            keys.append(name_key(f"{second}{between}{first}"))
    return list(dict.fromkeys(keys))


def key_from_either_end(name: str) -> str:
    """One key for `Alder-Birch 2` and `BIRCH to ALDER 2`. A name that is not plainly two ends gives its `name_key`."""
    start = _BEFORE_THE_ENDS.match(name)
    end = _AFTER_THE_ENDS.search(name) if len(name) <= _LONGEST_NAME else None
    if not (start and end):
        return name_key(name)
    ends = _BETWEEN_ENDS.split(name[start.end() : end.start()])
    return name_key(" ".join([start[0], *sorted(ends, key=name_key), end[0]])) if any(ends) else name_key(name)


def end_columns(table: Table) -> tuple[int, int] | None:
    """The two columns that hold a line's ends. Their headers are opposites, or the same stations stand in both."""
    headers = table.header.cells
    indexes = [index for index, header in enumerate(headers) if _may_name_a_place(header)]
    names = {index: _station_names(table, index) for index in indexes}
    header_words = {index: _words_and_numbers(headers[index]) for index in indexes}
    opposite = [
        (left, right)
        for left, right in combinations(indexes, 2)
        if _are_opposites(header_words[left], header_words[right])
    ]
    # Where a list has both the buses' names and their numbers, the names are what a relay's files can be matched with.
    for left, right in opposite:
        if names[left] and names[right]:
            return left, right
    for left, right in opposite:
        if _WORDS_OF_PLACES.intersection(header_words[left]):
            return left, right
    for left, right in combinations(indexes, 2):
        if len(names[left] | names[right]) > 2 and _share_stations(table, left, right, names[left] & names[right]):
            return left, right
    return None


def distinguishing_columns(table: Table, keys: Sequence[int], mapped: Collection[int]) -> list[int]:
    """The columns besides the key that tell circuits apart: their ends, their station and their circuit number."""
    indexes = set(end_columns(table) or ())
    for index, header in enumerate(table.header.cells):
        if index in mapped or not _may_name_a_place(header):
            continue
        header_words = _words_and_numbers(header)
        follows_key = index - 1 in keys and _station_names(table, index)
        is_circuit_number = re.fullmatch(CIRCUIT_NUMBER_HEADER, " ".join(header_words))
        if _WORDS_OF_PLACES.intersection(header_words) or is_circuit_number or follows_key:
            indexes.add(index)
    return sorted(indexes.difference(keys))


def _may_name_a_place(header: str) -> bool:
    if not header or _ABOUT_OTHER_THINGS.search(" ".join(words(header))):
        return False
    return not rating_in(header) and unit_of(header) in ("", "a")


def _words_and_numbers(header: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d]+", " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))))


def _are_opposites(left: Sequence[str], right: Sequence[str]) -> bool:
    """Whether two headers differ in one word only, as `From Bus` and `To Bus`, or `Node 1` and `Node 2`."""
    if len(left) != len(right):
        return False
    differing = [pair for pair in zip(left, right, strict=True) if pair[0] != pair[1]]
    return len(differing) == 1 and (differing[0] in _OPPOSITE_WORDS or differing[0][::-1] in _OPPOSITE_WORDS)


def _station_names(table: Table, index: int) -> set[str]:
    """A column's texts that may be stations. A column with words such as `Winter` or `LTE` has none."""
    texts = {row.cells[index] for row in table.rows[:_ROWS_SAMPLED]}
    names = [text for text in texts if text[:1].isalpha() and len(text) > 1]
    if len(names) <= _MOST_CONDITIONS and any(rating_in(name) or _TIME_OF_YEAR.fullmatch(name) for name in names):
        return set()
    return set(map(name_key, names))


def _share_stations(table: Table, left: int, right: int, shared: Collection[str]) -> bool:
    """Whether some names stand in both columns, but not in one row, as they would in a name and its copy."""
    rows = [row.cells for row in table.rows[:_ROWS_SAMPLED] if row.cells[left]]
    return bool(shared) and sum(cells[left] == cells[right] for cells in rows) * 4 < len(rows)
