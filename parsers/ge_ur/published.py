"""The operands by which an element may leave the relay unseen, since GOOSE data sets cannot be read."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from relaylint.model.logic import Expr, Pickup

from .export import UrExport
from .functions import display
from .logic import Logic
from .operands import holds_operand, named, operand_of
from .program import program_of
from .schemes import blocking_elements

_ZONE, _STAGES = "PH DIST Z", ("PHASE TOC", "PHASE IOC")
_TRIP_LED = "TRIP_LED_INPUT"
# The labels of settings that only show or record their operand.
_SHOWING = re.compile(r"(?:^|_)(?:LEDS?|OSCILLOGRAPHY|FAULT_REPORT|DATA_LOGGER|FLEX_?STATES?|DISPLAY|PMU)(?:_|$)")


class LooseOperands(NamedTuple):
    likely_trips: list[str]
    others: list[str]


def loose_operands(logic: Logic, known_trips: Sequence[Expr], all_outputs: Sequence[Expr]) -> LooseOperands:
    """The operands through which the enabled elements would have to leave the relay.

    If no zone reaches a known trip, whatever carries a zone probably trips. In a relay without zones, the same holds
    for overcurrent. So does a virtual output that lights the TRIP LED.
    """
    zones = [key for key in logic.models if key.startswith(_ZONE)]
    stages = [key for key in logic.models if key.startswith(_STAGES)]
    tripping = _elements_behind(logic, known_trips)
    in_use = _elements_behind(logic, [*all_outputs, *blocking_elements(logic)])
    not_tripping = [key for key in (*zones, *stages) if key not in tripping and not logic.is_stated_false(f"{key} OP")]
    if not not_tripping:
        return LooseOperands([], [])
    export = logic.settings.export
    passed_on = export.derived("operands passed on", lambda: operands_in_settings(export, without=_SHOWING))
    carriers = _carriers(logic, not_tripping)
    dead_ends = [name for name in carriers if name not in passed_on]
    if not tripping.isdisjoint(zones or stages):
        lighting = [operand_of(setting).name for setting in logic.operands_matching(_TRIP_LED)]
        likely = [name for name in carriers if name in lighting]
    else:
        unused_zones = [key for key in not_tripping if key in zones and key not in in_use]
        likely = list(dict.fromkeys([*_zone_carriers(logic, unused_zones), *dead_ends]))
    return LooseOperands(likely, [name for name in dead_ends if name not in likely])


def operands_in_settings(export: UrExport, without: re.Pattern[str] | None = None) -> set[str]:
    """The operands that any setting names, leaving out the labels in which `without` is found."""
    texts: set[str] = set()
    for label, slots in export.rows.items():
        if not (without and without.search(label)):
            texts.update(row.text for row in slots.values() if row.text.endswith(")"))
    return {named(display(text)).name for text in texts if holds_operand(text)}


def _elements_behind(logic: Logic, outputs: Sequence[Expr]) -> set[str]:
    return {expr.element for expr in logic.behind(*outputs) if isinstance(expr, Pickup)}


def _zone_carriers(logic: Logic, zones: Sequence[str]) -> list[str]:
    """The virtual outputs that carry the zones. A zone that none carries can be published by its own operand."""
    names: list[str] = []
    for zone in zones:
        names += _carriers(logic, [zone]) or [f"{zone} OP"]
    return names


def _carriers(logic: Logic, element_keys: Sequence[str]) -> list[str]:
    """The virtual outputs whose equations read one of these elements, directly or through each other."""
    reads = {}
    for number, equation in program_of(logic.settings).equations.items():
        reads[f"VO{number}"] = {operand_of(entry.setting).name for entry in equation.entries if entry.gate is None}
    carrying = {f"{key} OP" for key in element_keys} | {f"{key} PKP" for key in element_keys}
    while readers := [name for name in reads if name not in carrying and not reads[name].isdisjoint(carrying)]:
        carrying.update(readers)
    return [name for name in reads if name in carrying]
