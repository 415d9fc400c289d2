"""What a result takes for granted. Code decides by the kind, and the words are only printed."""

from enum import Enum, auto

from .records import NamedTuple


class AssumptionKind(Enum):
    MEANING = auto()
    """How a setting's unit, geometry or curve is read, by the maker's manual or the format's standard."""
    AGAINST_RELAY = auto()
    """The export leaves something open, and the reading under which the relay trips soonest is used."""
    NO_CREDIT = auto()
    """Supervision that might hold an element off is not counted."""
    NO_LOGIC = auto()
    """The export has no readable trip logic, so every enabled element is taken to trip."""
    FROM_TABLE = auto()
    """The facilities table gives a value that the export lacks."""
    STATED_BY_USER = auto()
    """The configuration states it."""
    SIMPLIFIED_LOGIC = auto()
    """The logic is too tangled for an exact answer, so the engine erred towards an alarm."""

    # The kinds below favour the relay, and nobody is asked. docs/reference/assumptions.md has an entry for each.
    POTENTIAL_HEALTHY = auto()
    CHANNELS_HEALTHY = auto()
    NO_BREAKER_FAILURE = auto()
    THERMAL_MODEL_EXCLUDED = auto()
    UNLISTED_OUTPUT = auto()
    TRIPS_WITHOUT_LOAD = auto()
    EXPORT_COMPLETE = auto()
    USUAL_MEANING = auto()
    USUAL_WIRING = auto()
    USUAL_TIMING = auto()
    EVEN_SPLIT = auto()
    PLANT_EXPORTS = auto()
    EMPTY_RESISTANCE = auto()
    SWINGS_NOTICED = auto()

    @property
    def favours_relay(self) -> bool:
        return self.value >= AssumptionKind.POTENTIAL_HEALTHY.value


class Assumption(NamedTuple):
    kind: AssumptionKind
    words: str
    """A clause in lower case, such as `ohms in the file are primary`."""

    def __str__(self) -> str:
        return self.words
