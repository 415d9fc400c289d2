"""Choosing which of a planners' rating columns stand for the 4-hour and the 15-minute ratings."""

import re
from collections.abc import Collection, Iterator, Mapping

from relaylint.model.records import NamedTuple

from .rating_headers import NORMAL_H, SHORT_TIME_H, RatingHeader

Ratings = Mapping[str, RatingHeader]
"""A table's rating columns, by their headers."""


class Guess(NamedTuple):
    """One line of an entry's `columns`."""

    column: str
    header: str
    remark: str = ""
    is_used: bool = True
    """False for a line that is written as a comment, for the user to decide."""


def guess_ratings(ratings: Ratings) -> Iterator[Guess]:
    """For each season, the rating nearest to 4 hours; and then the 15-minute ones."""
    taken: set[str] = set()
    for guess in (*_four_hour_guesses(ratings), *_fifteen_minute_guesses(ratings)):
        rating = ratings[guess.header]
        column = _free_column_name(guess.column, rating, taken)
        taken.add(column)
        if not rating.unit:
            yield Guess(column, guess.header, "the header names no unit: if it is MVA, end the name in `_mva`", False)
        elif rating.unit == "mw":
            yield Guess(column, guess.header, "it is in MW, which is less than the rating in MVA", False)
        else:
            yield guess._replace(column=column)


def _free_column_name(stem: str, rating: RatingHeader, taken: Collection[str]) -> str:
    """Adds the season and unit to a name, as in `rating_winter_a`, and a number if that name is taken."""
    unit = "mva" if rating.unit in ("mva", "kva", "mw") else "a"
    if rating.season:
        stem += f"_{rating.season}"
    name = f"{stem}_{unit}"
    number = 2
    while name in taken:
        name = f"{stem}_{number}_{unit}"
        number += 1
    return name


def _four_hour_guesses(ratings: Ratings) -> Iterator[Guess]:
    # The highest rating counts, so a normal one does no harm beside an emergency one. Alone, it would be too lenient.
    has_other_than_normal = any(
        rating.hours != NORMAL_H and rating.unit not in ("", "mw") for rating in ratings.values()
    )
    for season in dict.fromkeys(rating.season for rating in ratings.values()):
        of_season = {header: rating for header, rating in ratings.items() if rating.season == season}
        for header in _nearest_to_4_hours(of_season):
            rating = ratings[header]
            is_used = rating.hours != NORMAL_H or has_other_than_normal
            yield Guess("rating", header, _caution(rating), is_used)


def _nearest_to_4_hours(ratings: Ratings) -> Iterator[str]:
    least_distance_h = min(map(_distance_from_4_hours, ratings.values()))
    has_4_hour_rating = any(rating.hours == 4 for rating in ratings.values())
    for header, rating in ratings.items():
        # A rating of no stated length may be the higher one, and the highest counts.
        may_be_4_hours = rating.hours is None and not has_4_hour_rating
        if _distance_from_4_hours(rating) == least_distance_h or may_be_4_hours:
            yield header


def _distance_from_4_hours(rating: RatingHeader) -> float:
    """In hours. A bare `Emergency` ranks just after 4 hours, and a bare `Rating` just before 15 minutes."""
    if rating.hours is None:
        return 0.1 if rating.is_emergency else 3.7
    return abs(rating.hours - 4)


def _caution(rating: RatingHeader) -> str:
    """What the user should know before taking a rating as the 4-hour one."""
    if rating.hours == 4:
        return ""
    if rating.hours == NORMAL_H:
        return "a NORMAL rating, which is under the 4-hour one: use it only if there is no higher"
    if rating.hours is not None:
        return "not a 4-hour rating, but the nearest to one"
    if rating.is_emergency:
        return "taken as the 4-hour rating"
    return "taken as the 4-hour rating, but it may be a NORMAL one, which is lower: check"


def _fifteen_minute_guesses(ratings: Ratings) -> Iterator[Guess]:
    for header, rating in ratings.items():
        if rating.hours == SHORT_TIME_H and rating.unit and re.search(r"(?i)15|fifteen|\bste\b", header):
            remark = "" if "15" in header else "taken as the 15-minute rating"
            yield Guess("rating_15min", header, remark)
