"""Records of how the contacts of a bay's disconnects are wired to the relay's inputs."""

from collections.abc import Mapping, Sequence

from relaylint.model.records import NamedTuple

from .family import Disconnect
from .selogic import SelogicEquation


class DisconnectContact(NamedTuple):
    """The equation of a disconnect's a or b contact."""

    disconnect: Disconnect
    setting: str
    equation: SelogicEquation

    @property
    def state_when_closed(self) -> bool:
        return self.setting == self.disconnect.a_contact


class InputTie(NamedTuple):
    """An input that is wired to one contact of a disconnect, and so shows its position."""

    contact: DisconnectContact
    state_when_closed: bool


class DisconnectWiring(NamedTuple):
    ties: Mapping[str, InputTie]
    """By the name of the input."""
    other_contacts: Sequence[DisconnectContact]
    """The contacts whose equation is more than one input of their own."""
