"""Why a function is left out of an audit. Code decides by the kind, and the words are only printed."""

from enum import Enum

from .records import NamedTuple


class ExclusionKind(Enum):
    """Each value is the reason that is printed, unless the reader has more exact words for it."""

    GROUND = "it responds to ground current"
    GROUND_OR_NEGATIVE_SEQUENCE = "it measures ground or negative-sequence current"
    NEGATIVE_SEQUENCE = "it responds to negative-sequence quantities"
    DIFFERENTIAL = "through-load makes no difference current"
    LOSS_OF_POTENTIAL = "it needs a loss of potential"
    LOSS_OF_COMMUNICATIONS = "it needs a loss of communications"
    LOSS_OF_FIELD = "it responds to a loss of field"
    BREAKER_FAILURE = "it needs a breaker failure"
    THERMAL_MODEL = "it is a thermal model"
    LONG_DELAY = "its definite delay is long enough to be exempt"
    REMEDIAL_ACTION = "it serves only a remedial action scheme"
    WINDING_LEFT_OUT = "its winding is left out"
    STATED_BY_USER = "the configuration says so"
    OUTSIDE_TEST = "the standard does not judge it at this test point"
    NEVER_TRIPS = "it cannot trip as it is set"
    NOT_LOAD_RESPONSIVE = "balanced load does not operate it"


class Exclusion(NamedTuple):
    """The reason that a function, or a bit of the logic, cannot trip on load."""

    kind: ExclusionKind
    own_words: str = ""
    """A more exact reason than the kind's own, such as `it needs an arc flash`. It may quote the user."""

    def __str__(self) -> str:
        return self.own_words or self.kind.value
