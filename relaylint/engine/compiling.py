"""Compiles trip logic once for all the groups in which it has the same shape.

A relay's groups, the trials of a suggested value and most relays of a fleet differ only in reaches, pickups and delays.
Each gets its own copy of the gates, exactly as compiling would have made them, so no group affects another's result.
"""

from collections.abc import Hashable, Sequence

from relaylint.model.logic import Or
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group, TripPath

from .bounded_cache import BoundedCache
from .gates import OFF, ArmedGate
from .network import LogicNetwork
from .outlines import Details, outlines_behind

_NO_GROUP = Group(elements={}, paths=())


class _Compiled(NamedTuple):
    network: LogicNetwork
    """It belongs to no group, so that the cache keeps no relay's files in memory."""
    equations: list[tuple[ArmedGate, ...]]
    """For each of the trip paths."""


_compiled = BoundedCache[Hashable, _Compiled](256)


def compiled_logic(group: Group, trip_paths: Sequence[TripPath], thermal_models_exempt: bool) -> LogicNetwork:
    """A network in which the trip paths are already gates. Any other logic of the group is added when asked for."""
    shape, details = _shape_and_details(group, trip_paths)
    key = shape, thermal_models_exempt
    compiled = _compiled.get(key)
    if compiled is None or not compiled.network.has_bit_names_of(group):
        compiled = _compiled.keep(key, _compile(LogicNetwork(group, thermal_models_exempt, details), trip_paths))
    network = compiled.network.copy_for(group, details)
    network.adopt_equations(trip_paths, compiled.equations)
    return network


def _compile(network: LogicNetwork, trip_paths: Sequence[TripPath]) -> _Compiled:
    network.note_memory(Or(tuple(path.expr for path in trip_paths)))
    equations = [network.equations(path) for path in trip_paths]
    if any(of_path[0].armed != OFF for of_path in equations):
        network.service_facts()
    return _Compiled(network.copy_for(_NO_GROUP, Details()), equations)


def _shape_and_details(group: Group, trip_paths: Sequence[TripPath]) -> tuple[Hashable, Details]:
    """Everything of the group that compiling reads, but for the names by which its bits are shown."""
    facts = group.service.facts
    roots = [path.expr for path in trip_paths] + [fact.expr for fact in facts]
    outlines, element_keys = outlines_behind(group, roots)
    details = Details()
    slots = []
    for outline in outlines:
        for detail, identity in outline.details:
            slots.append(details.slot(detail, identity))
    elements = [group.elements[key] for key in element_keys]
    shape = (
        tuple([outline.shape for outline in outlines]),
        tuple(slots),
        tuple([(element.kind, element.breaker) for element in elements]),
        tuple([path.kind for path in trip_paths]),
        tuple([fact.shows for fact in facts]),
    )
    return shape, details
