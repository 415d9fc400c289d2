"""Changes of settings that can keep an element off load. Code decides by a remedy's kind, not by its words."""

from enum import Enum

from .records import NamedTuple
from .settings import Parameter, Setting


class RemedyKind(Enum):
    """Each value is the purpose that is printed, unless the reader has more exact words for it."""

    REACH = "greatest reach"
    BLINDER = "widest blinder"
    PICKUP = "lowest pickup"
    TIME_DIAL = "time dial"
    LOAD_ENCROACHMENT = "load encroachment"
    SUPERVISING_BLINDERS = "narrower blinders"
    NON_TRIPPING_ZONE = "a larger non-tripping zone"
    SWING_BAND = "a narrower swing band"
    TORQUE_ANGLE = "a higher torque angle"
    LENS = "a narrower lens"
    VOLTAGE_CHECK = "voltage reset"
    UNDERVOLTAGE_ELEMENT = "an undervoltage element"


class Change(NamedTuple):
    """A new value for a setting."""

    setting: Setting
    """The setting as it stands before the change, in the first group that the change is for."""
    text: str
    unit: str = ""
    in_groups: tuple[tuple[int, Setting], ...] = ()
    """In an assessment: each group of the finding, with the setting as it stands there. Groups may share one."""


class Remedy(NamedTuple):
    """A way other than its own reach or pickup to keep an element off load. The advice stage tunes and proves it."""

    kind: RemedyKind
    changes: tuple[Change, ...] = ()
    tuned: tuple[Parameter, ...] = ()
    """Once `changes` are made, these are moved together to the least drastic magnitude that passes."""
    own_words: str = ""
    """A more exact purpose than the kind's own, such as `an undervoltage check`."""

    @property
    def purpose(self) -> str:
        return self.own_words or self.kind.value


class RemedyTarget(NamedTuple):
    """What a remedy has to achieve. It spares the readers from knowing any standard's numbers."""

    forward: bool
    """Whether the element fails for forward load."""
    reverse: bool
    """Whether the element fails for reverse load."""
    load_angle_deg: float
    """The half-angle that a load area should have."""
    sotf_voltage_pu: float | None
    """The level for a voltage check, if the element trips only through switch-on-to-fault."""
    kv: float
    read_as: frozenset[str] = frozenset()
    """The names of the bits that carry the element's pickup, if it trips only through switch-on-to-fault."""
    needed_bits: frozenset[tuple[str, bool]] = frozenset()
    """The names and states of the bits that help an overcurrent element to act."""
