"""The exports that lie beside one, which help the user to say whether it is in service."""

import posixpath
from collections.abc import Iterator, Sequence
from functools import cached_property

from relaylint.model.results import Assessment

_MOST_SHOWN = 3


class NearbyExports:
    def __init__(self, relays: Sequence[Assessment]) -> None:
        self._relays = {relay.id: relay for relay in relays}

    @cached_property
    def _by_holder(self) -> dict[str, list[Assessment]]:
        by_holder: dict[str, list[Assessment]] = {}
        for relay in self._relays.values():
            for holder in _holders(relay):
                by_holder.setdefault(holder, []).append(relay)
        return by_holder

    def of(self, relay_id: str) -> list[Assessment]:
        """A few from the nearest database or folder that holds others. Those of the same relay name come first."""
        own = self._relays[relay_id]
        for holder in _holders(own):
            if others := [relay for relay in self._by_holder[holder] if relay is not own]:
                return sorted(others, key=lambda relay: relay.device.name != own.device.name)[:_MOST_SHOWN]
        return []


def _holders(relay: Assessment) -> Iterator[str]:
    """Its file, and then each folder above. The project's own folder counts only for an export that lies in it."""
    path = relay.id.removesuffix(f"#{relay.inside}")
    yield path
    folder = posixpath.dirname(path)
    yield folder
    while folder := folder.rpartition("/")[0]:
        yield folder
