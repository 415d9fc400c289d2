"""The operands by which an element may leave the relay unseen, since GOOSE data sets cannot be read."""

import re
from collections.abc import Mapping, Sequence

from relaylint.model.logic import Expr, Pickup
from relaylint.model.records import NamedTuple

from .export import UrExport
from .functions import display
from .logic import Logic
from .operands import holds_operand, named, operand_of
from .program import program_of
from .schemes import blocking_elements
from .swing import OUTER

_ZONE, _STAGES = "PH DIST Z", ("PHASE TOC", "PHASE IOC")
_TRIP_LED = "TRIP_LED_INPUT"
# The labels of settings that only show or record their operand.
_SHOWING = re.compile(r"(?:^|_)(?:LEDS?|OSCILLOGRAPHY|FAULT_REPORT|DATA_LOGGER|FLEX_?STATES?|DISPLAY|PMU)(?:_|$)")
# A zone behind one of these only keys a channel, or acts just after closing. That is not how the zone trips in service.
_SIDE_DUTIES = re.compile(r".* TX(?:\d| INIT| STOP)?|LINE PICKUP .*")


class LooseOperands(NamedTuple):
    """Operands that carry an element which reaches no known trip."""

    likely_trips: list[str]
    others: list[str]


def loose_operands(logic: Logic, known_trips: Sequence[Expr], all_outputs: Sequence[Expr]) -> LooseOperands:
    """The operands through which the enabled elements would have to leave the relay.

    If no zone reaches a known trip, whatever carries a zone probably trips. In a relay without zones, the same holds
    for overcurrent. So does a virtual output that lights the TRIP LED. A stage that is wired nowhere can still be
    published by its own operand.
    """
    zones = [key for key in logic.models if key.startswith(_ZONE)]
    stages = [key for key in logic.models if key.startswith(_STAGES)]
    tripping = _elements_behind(logic, known_trips).difference(zones) | zones_tripping_by(logic, known_trips)
    not_tripping = _elements_able_to_trip(logic) - tripping
    if not not_tripping:
        return LooseOperands([], [])
    carried = _elements_by_carrier(logic)
    carriers = [name for name, keys in carried.items() if keys & not_tripping]
    export = logic.settings.export
    passed_on = export.derived("operands passed on", lambda: operands_in_settings(export, without=_SHOWING))
    dead_ends = [name for name in carriers if name not in passed_on]
    wired = _elements_behind(logic, all_outputs).union(*carried.values())
    unwired_stages = [f"{key} OP" for key in stages if key in not_tripping and key not in wired]
    if tripping.isdisjoint(zones or stages):
        in_use = _elements_behind(logic, blocking_elements(logic)) | zones_tripping_by(logic, all_outputs)
        unused_zones = [key for key in zones if key in not_tripping and key not in in_use]
        likely = list(dict.fromkeys([*_zone_carriers(unused_zones, carried), *dead_ends]))
        if not zones:
            likely += unwired_stages
    else:
        lighting = [operand_of(setting).name for setting in logic.operands_matching(_TRIP_LED)]
        likely = [name for name in carriers if name in lighting]
    return LooseOperands(likely, [name for name in (*dead_ends, *unwired_stages) if name not in likely])


def zones_tripping_by(logic: Logic, outputs: Sequence[Expr]) -> set[str]:
    """The zones that would trip in service, if these outputs were wired to the breaker."""
    behind = logic.behind(*outputs, not_through=_SIDE_DUTIES)
    return {expr.element for expr in behind if isinstance(expr, Pickup) and expr.element.startswith(_ZONE)}


def _elements_able_to_trip(logic: Logic) -> set[str]:
    keys: set[str] = set()
    for model in logic.models.values():
        if not logic.is_stated_false(model.path.name):
            keys.update(element.key for element in model.elements)
    return keys - {OUTER}


def operands_in_settings(export: UrExport, without: re.Pattern[str] | None = None) -> set[str]:
    """The operands that any setting names, leaving out the labels in which `without` is found."""
    texts: set[str] = set()
    for label, slots in export.rows.items():
        if not (without and without.search(label)):
            texts.update(row.text for row in slots.values() if row.text.endswith(")"))
    return {named(display(text)).name for text in texts if holds_operand(text)}


def _elements_behind(logic: Logic, outputs: Sequence[Expr]) -> set[str]:
    return {expr.element for expr in logic.behind(*outputs) if isinstance(expr, Pickup)}


def _zone_carriers(zones: Sequence[str], carried: Mapping[str, set[str]]) -> list[str]:
    """The operands that carry the zones. A zone that none carries can be published by its own operand."""
    names: list[str] = []
    for zone in zones:
        names += [name for name, keys in carried.items() if zone in keys] or [f"{zone} OP"]
    return names


def _elements_by_carrier(logic: Logic) -> dict[str, set[str]]:
    """The elements behind each virtual output and trip bus, whether directly or through schemes and latches."""
    names = [f"VO{number}" for number in program_of(logic.settings).equations]
    buses = logic.settings.ungrouped("TRIP_BUS_X_").instances("FUNCTION")
    names += [f"TRIPBUS {bus.slot.instance} OP" for bus in buses]
    scratch = logic.scratch_copy()
    return {name: _elements_behind(scratch, [scratch.ref(name)]) for name in names}
