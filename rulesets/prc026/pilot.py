"""Zones that a pilot scheme trips without their timers, where the export does not show which."""

from collections.abc import Collection, Iterable

from relaylint.model.logic import Pickup
from relaylint.model.questions import RELAY_MARK, Question, value_question
from relaylint.model.relay import ElementKind, Group, PathKind, TripPath
from relaylint.model.words import listed

NO_ZONES = "NONE"


def zone_keys(group: Group) -> list[str]:
    return [key for key, element in group.elements.items() if element.kind is ElementKind.DISTANCE]


def with_pilot_paths(group: Group, names: Collection[str]) -> Group:
    """The group with a path that trips at once for each zone whose upper-case key is in `names`."""
    paths = (
        TripPath(f"{key} with the pilot scheme", PathKind.PILOT, Pickup(key))
        for key in zone_keys(group)
        if key.upper() in names
    )
    return group._replace(paths=(*group.paths, *paths)) if names else group


def candidates(group: Group) -> set[str]:
    """The upper-case keys of the zones that a scheme may trip. It uses a reverse zone only to block."""
    aims = ((key, group.elements[key].reach) for key in zone_keys(group))
    return {key.upper() for key, aim in aims if aim and not aim.reverse}


def zones_question(groups: Iterable[Group]) -> Question:
    keys: list[str] = []
    for group in groups:
        keys += zone_keys(group)
    text = f"Which zones of {RELAY_MARK} does a pilot scheme trip? Give their keys with commas between, or none."
    if keys:
        text += f" The relay has {listed(dict.fromkeys(keys))}."
    return value_question("pilot_zones", text=text)


def unknown_names(names: Iterable[str], groups: Iterable[Group]) -> list[str]:
    known: set[str] = set()
    for group in groups:
        known.update(map(str.upper, zone_keys(group)))
    return [name for name in names if name not in known and name != NO_ZONES]
