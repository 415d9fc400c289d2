"""Choosing a column's value when the facilities table and the ratings sources each give one.

Of several ratings the highest counts, and a difference is only a warning. Any other values must agree, or the relay
cannot be judged.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from relaylint.files.cells import is_given
from relaylint.model.facility import Facility, RatioValue, Remark
from relaylint.model.power import amperes_of
from relaylint.model.questions import Choice, value_question
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.words import listed

from .sources import Given, name_key

# A case holds impedances in per unit to a few digits, and a rating that was converted from MVA has been rounded.
_ROUNDED_TOLERANCE = 0.01
_RATIO_TOLERANCE = 0.002
_EXACT_TOLERANCE = 1e-6


def is_rating(column: str) -> bool:
    """Whether a column holds a rating of any kind: of a line, a transformer, a winding or a capacitor."""
    return (
        column.startswith(("rating_", "nameplate_"))
        or "emergency" in column
        or (column.startswith("winding_") and column.endswith("_mva"))
    )


def merge(table_row: Facility, values: Sequence[Given]) -> tuple[Facility, list[Doubt]]:
    """The row with the sources' values, and a doubt for each column whose values contradict each other."""
    by_column: dict[str, list[Given]] = {}
    for given in values:
        by_column.setdefault(given.column, []).append(given)
    row = table_row
    doubts = []
    for column, from_sources in by_column.items():
        # A line has a station at each end, and a list of circuits does not tell which belong to a plant.
        if (column == "station" and table_row.station) or (column == "type" and table_row.in_plant):
            continue
        from_table = _table_values(table_row, column)
        if is_rating(column):
            chosen = max([*from_sources, *from_table], key=lambda given: given.value)
        else:
            chosen, doubt = _agreed_value([*from_table, *from_sources])
            if doubt:
                doubts.append(_with_question(doubt, from_sources) if from_table else doubt)
        if chosen not in from_table:
            row = row.with_value(column, chosen.value, chosen.place, chosen.text)
    return row, doubts


def _table_values(row: Facility, column: str) -> list[Given]:
    """The facilities table's own value for a column, if its cell is filled."""
    place = row.place_of(column)
    text = row.cells.get(place.header, "")
    if column in row.values:
        return [Given(column, row.values[column], text, place)]
    # A row does not store a value that equals the default, such as `line`, but a source can still contradict it.
    if is_given(text):
        return [Given(column, getattr(row, column, False), text, place)]
    return []


def _agreed_value(candidates: Sequence[Given]) -> tuple[Given, Doubt | None]:
    first, *others = candidates
    for other in others:
        if not _agree(first.column, other.value, first.value):
            return _keeping_in_scope(candidates), _contradiction(first, other)
    return first, None


def _with_question(doubt: Doubt, from_sources: Sequence[Given]) -> Doubt:
    """The table's cell can be answered, if the sources agree among themselves. Otherwise one of them needs repair."""
    given, disagreement = _agreed_value(from_sources)
    if disagreement:
        return doubt
    choice = Choice(given.text, f"As in {given.place.cited}")
    remedy = f"Correct the facilities table by an answer, or else {given.place.cited}."
    return doubt._replace(remedy=remedy, questions=(value_question(given.column, choices=(choice,)),))


def _keeping_in_scope(candidates: Sequence[Given]) -> Given:
    """Of contradictory values, the one that best keeps the relay in scope. Out of scope, its doubt would not count."""
    column = candidates[0].column
    if column in ("kv", "low_kv", "in_scope"):
        return max(candidates, key=lambda given: given.value)
    if column == "type":
        return next((given for given in candidates if given.value == "line"), candidates[0])
    return candidates[0]


def _agree(column: str, first: object, second: object) -> bool:
    if isinstance(first, RatioValue) and isinstance(second, RatioValue):
        return math.isclose(first.value, second.value, rel_tol=_RATIO_TOLERANCE)
    if isinstance(first, float) and isinstance(second, float):
        tolerance = _ROUNDED_TOLERANCE if column.startswith("line_") else _EXACT_TOLERANCE
        return math.isclose(first, second, rel_tol=tolerance)
    if isinstance(first, str) and isinstance(second, str):
        return name_key(first) == name_key(second)
    return first == second


def _contradiction(first: Given, second: Given) -> Doubt:
    message = f"`{first.column}` is {first.text} at {first.place.cited} and {second.text} at {second.place.cited}"
    place = Setting("", "", second.place.path, second.place.line)
    remedy = f"Correct {first.place.cited} or {second.place.cited}, or keep the value in one file only."
    return Doubt(Cause.CONTRADICTORY_DATA, message, remedy, place)


def rating_differences(row: Facility, table_row: Facility, values: Sequence[Given]) -> Iterator[Remark]:
    """A warning wherever two rows give different ratings of one kind and season. `row` is the merged one."""
    from_sources = [given for given in values if is_rating(given.column)]
    if not from_sources:
        return
    from_table: list[Given] = []
    for column in filter(is_rating, table_row.values):
        from_table += _table_values(table_row, column)

    def size(rating: Given) -> float:
        if rating.column.endswith("_mva") and row.side_kv:
            return amperes_of(rating.value, row.side_kv)
        return float(rating.value)

    lowest_first = sorted((*from_table, *from_sources), key=size)
    for ratings in _comparable_groups(lowest_first, row.side_kv):
        for peers in _peers_by_season(ratings, size):
            low, high = min(peers, key=size), max(peers, key=size)
            same_unit = low.column.endswith("_mva") == high.column.endswith("_mva")
            tolerance = _EXACT_TOLERANCE if same_unit else _ROUNDED_TOLERANCE
            if not math.isclose(size(low), size(high), rel_tol=tolerance):
                remark = _difference_remark(row, low, high)
                typed = [rating.column for rating in (low, high) if rating in from_table]
                yield remark._replace(questions=tuple(map(value_question, typed)))


def _comparable_groups(ratings: Iterable[Given], kv: float | None) -> list[list[Given]]:
    """The ratings by kind. Without a voltage they are also parted by unit, since amperes and MVA cannot be compared."""
    groups: dict[str, list[Given]] = {}
    for rating in ratings:
        kind = _kind_of(rating.column)
        if not kv:
            kind += "_" + rating.column.rpartition("_")[2]
        groups.setdefault(kind, []).append(rating)
    return list(groups.values())


def _kind_of(column: str) -> str:
    """A rating's column without its season and unit: `rating_winter_15min_a` is of the kind `rating_15min`."""
    name = column.rpartition("_")[0]
    if "15min" in name:
        return "rating_15min"
    return "rating" if name.startswith("rating") else name


def _season_of(column: str) -> str:
    kind_words = _kind_of(column).split("_")
    return "".join(word for word in column.split("_")[:-1] if word not in kind_words)


def _peers_by_season(ratings: Iterable[Given], size: Callable[[Given], float]) -> Iterator[list[Given]]:
    """For each season, the ratings that should be equal: one from each row that gives that season.

    A rating with no season stands for the highest of the year. So the table's `rating_a` is compared with the higher
    of a source's `rating_summer_a` and `rating_winter_a`.
    """
    by_row: dict[tuple[str, int | None], dict[str, Given]] = {}
    seasons = set()
    for rating in ratings:
        season = _season_of(rating.column)
        seasons.add(season)
        by_row.setdefault((rating.place.file, rating.place.line), {})[season] = rating
    for season in sorted(seasons):
        peers = []
        for by_season in by_row.values():
            if season in by_season:
                peers.append(by_season[season])
            elif not season:
                peers.append(max(by_season.values(), key=size))
        yield peers


def _difference_remark(row: Facility, low: Given, high: Given) -> Remark:
    both = (f"`{rating.column}` {rating.text} at {rating.place.cited}" for rating in (high, low))
    return Remark(
        rule="rating-difference",
        message=f"the ratings of {row.circuit or row.branch} differ: {listed(both)}",
        advice=f"the highest counts; correct or remove the other, at {low.place.cited}",
        place=low.place,
    )
