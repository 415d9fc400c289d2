"""Asks about the free bits on which a violation rests."""

from collections.abc import Sequence

from relaylint.engine.trips import Arming, Trip
from relaylint.model.questions import Question, bit_question
from relaylint.model.words import listed

from .group import StandardGroup


def arming_questions(judged: StandardGroup, failing: Sequence[Trip], consequence: str) -> tuple[Question, ...]:
    """A question for each bit that arms the first of an element's failing trips.

    Nothing is asked if one of the trips needs no bit that is still open, since the element then fails whatever is
    answered. `consequence` is a clause such as `zone 2 trips on load at 2,052 A`.
    """
    if not failing or not all(_open_bits(judged, trip) for trip in failing):
        return ()
    trip = failing[0]
    why = f"While {listed(arming.text for arming in trip.arming)}, {consequence}."
    return tuple(bit_question(arming.bit, why) for arming in _open_bits(judged, trip))


def _open_bits(judged: StandardGroup, trip: Trip) -> list[Arming]:
    either_bits = judged.case.adjustments.either_bits
    return [arming for arming in trip.arming if arming.bit and arming.bit.upper() not in either_bits]
