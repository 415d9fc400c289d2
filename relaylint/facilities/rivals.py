"""Reading the unused figures of the ratings sources as ratings that would beat those in use.

The audit judges the relay again with each such rival, and asks about those with which it would not pass.
"""

from collections.abc import Iterable, Iterator

from relaylint.files.spelling import quoted
from relaylint.model.facility import Facility, RivalRating
from relaylint.model.power import amperes_of, mva_of
from relaylint.model.questions import USE, Choice, Question, RatingsPart, UnusedRatings, source_question
from relaylint.model.records import NamedTuple

from .rating_headers import POWER_UNITS
from .sources import FigureKind, UnusedFigure

_MOST_TIMES_THE_RATING = 2
"""A figure with no unit is taken for something else if it is more than this many times the rating in use."""
_HIGHEST_RATING_A = 100_000


class _Reading(NamedTuple):
    """A figure in one of the units that it may have."""

    amperes: float
    unit: str
    """`a` or `mva`, as a column's name ends."""
    text: str


def rivals_of(row: Facility, figures: Iterable[UnusedFigure]) -> tuple[RivalRating, ...]:
    """`row` has the values of the sources. Without its voltage, the relay cannot be judged at all."""
    kv = row.side_kv
    if not kv:
        return ()
    in_use_a = _ratings_in_use_a(row, kv)
    rivals = []
    for figure in figures:
        for reading in _readings(figure, kv, max(in_use_a.values())):
            for column in _columns_it_may_be(figure, row, in_use_a):
                if reading.amperes > in_use_a[column] * (1 + 1e-9):
                    rivals.append(_rival(figure, reading, column, row, kv))
    return tuple(rivals)


def _ratings_in_use_a(row: Facility, kv: float) -> dict[str, float]:
    """The highest rating of each kind, or 0, by a column that stands for the kind."""
    four_hour_a = []
    for column, value in row.ratings.items():
        four_hour_a.append(amperes_of(value, kv) if column.endswith("_mva") else value)
    return {
        "rating_a": max(four_hour_a, default=0.0),
        "rating_15min_a": max(row.rating_15min("a") or 0.0, amperes_of(row.rating_15min("mva") or 0.0, kv)),
        "nameplate_mva": amperes_of(row.nameplate_mva or 0.0, kv),
        "emergency_mva": amperes_of(row.emergency_mva or 0.0, kv),
    }


def _readings(figure: UnusedFigure, kv: float, highest_in_use_a: float) -> Iterator[_Reading]:
    value = figure.value * {"ka": 1e3, "kva": 1e-3}.get(figure.unit, 1)
    in_amperes = _Reading(value, "a", f"{value:,g} A")
    in_mva = _Reading(amperes_of(value, kv), "mva", f"{value:,g} MVA")
    most_a: float = _HIGHEST_RATING_A
    if figure.unit:
        readings = [in_mva if figure.unit in POWER_UNITS else in_amperes]
    else:
        readings = [in_amperes, in_mva]
        if highest_in_use_a or figure.kind is FigureKind.UNKNOWN:
            most_a = _MOST_TIMES_THE_RATING * highest_in_use_a
    return (reading for reading in readings if reading.amperes <= most_a)


def _columns_it_may_be(figure: UnusedFigure, row: Facility, in_use_a: dict[str, float]) -> Iterator[str]:
    """A transformer must carry its highest emergency rating, however short that lasts."""
    if figure.kind is FigureKind.NAMEPLATE:
        yield "nameplate_mva"
    if row.transformer or row.nameplate_mva:
        yield "emergency_mva"
    if figure.kind is FigureKind.SHORT_TIME or in_use_a["rating_15min_a"]:
        yield "rating_15min_a"
    if figure.kind is not FigureKind.SHORT_TIME:
        yield "rating_a"
    if row.transformer and not row.nameplate_mva and figure.kind is FigureKind.RATING:
        yield "nameplate_mva"


def _rival(figure: UnusedFigure, reading: _Reading, column: str, row: Facility, kv: float) -> RivalRating:
    under = f" under {quoted(figure.place.header)}" if figure.place.header else ""
    description = f"the figure{under} at {figure.place.cited}, read as {reading.text}, is not used"
    value = mva_of(reading.amperes, kv) if column.endswith("_mva") else reading.amperes
    if figure.part is None:
        remedy = f"Its row has no name. If it belongs to {quoted(figure.subject)} above, repeat that name in the file."
        return RivalRating(column, value, figure.place, description, remedy, question=None)
    question = _question(figure, figure.part, _column_to_map(figure, reading, column, row))
    return RivalRating(column, value, figure.place, description, "", question)


def _column_to_map(figure: UnusedFigure, reading: _Reading, column: str, row: Facility) -> str:
    """A name for the figure's column that the entry does not use yet, such as `rating_winter_a`."""
    taken = dict(figure.part.columns) if figure.part else {}
    is_own_column = column == "nameplate_mva" or (column == "emergency_mva" and not row.transformer)
    if is_own_column and column not in taken:
        return column
    is_short = column == "rating_15min_a" or figure.kind is FigureKind.SHORT_TIME
    stem = "_".join(filter(None, ["rating_15min" if is_short else "rating", figure.season]))
    name = f"{stem}_{reading.unit}"
    number = 2
    while name in taken:
        name = f"{stem}_{number}_{reading.unit}"
        number += 1
    return name


def _question(figure: UnusedFigure, part: UnusedRatings, column: str) -> Question:
    subject, path = figure.subject, figure.place.path
    if part.part is RatingsPart.UNREADABLE:
        text = (
            f"Are figures such as that at {figure.place.cited} ratings in force? They stand outside any table that "
            "relaylint can read. If they are, copy them into the circuits' rows of the ratings that are in use."
        )
        return source_question(subject, part, text, "", choices=())._replace(evidence=(figure.evidence,))
    choice = Choice(USE, "Yes, use it too: the highest rating counts")
    if part.part is RatingsPart.COLUMN:
        text = f"Are the figures under {quoted(subject)} in {path} ratings?"
        choice = Choice(column, f"Yes, {_meaning_of(column)}: the highest counts")
    elif part.part is RatingsPart.SHEET:
        text = f"Does the sheet {quoted(subject)} of {path} hold ratings that are in force?"
    elif part.part is RatingsPart.FILE:
        text = f"Does {path} hold ratings that are in force?"
    else:
        text = f"Has the branch {subject} of {path} replaced the one beside it, which is out of service?"
        choice = Choice(USE, "Yes, the relay protects that branch")
    return source_question(subject, part, text, "", (choice,))._replace(evidence=(figure.evidence,))


def _meaning_of(column: str) -> str:
    unit = "MVA" if column.endswith("_mva") else "amperes"
    if column == "nameplate_mva":
        return "top nameplate ratings in MVA"
    return f"15-minute ratings in {unit}" if "15min" in column else f"4-hour or emergency ratings in {unit}"
