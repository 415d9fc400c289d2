"""Which overcurrent elements a voltage controls, found from how they trip and not from their names."""

import math
from collections.abc import Iterator

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.trips import Conditions
from relaylint.model.records import NamedTuple
from relaylint.model.regions import CurrentAbove, VoltageAbove, shapes
from relaylint.model.relay import Element

from .options import CONTROL_PU

_JUST_UNDER = 1 - 1e-6


class Control(NamedTuple):
    """An overcurrent element that an undervoltage level releases."""

    element: Element
    level: VoltageAbove
    level_pu: float
    is_only_way: bool
    """At normal voltage it cannot trip at all."""

    @property
    def is_too_high(self) -> bool:
        return self.level_pu > CONTROL_PU * _JUST_UNDER


def under(conditions: Conditions, level_pu: float) -> Conditions:
    """The conditions in which every voltage check sees a voltage just under a level."""
    return conditions._replace(check_pu=level_pu * _JUST_UNDER)


def controls(analysis: GroupAnalysis, conditions: Conditions, least_pu: float = CONTROL_PU) -> Iterator[Control]:
    """The overcurrent elements that trip at less current once the voltage falls under a level of `least_pu` or more.

    Each comes with the highest such level.
    """
    levels_pu = _levels_pu(analysis, least_pu)
    if not levels_pu:
        return
    for element in analysis.group.elements.values():
        if not isinstance(element.region, CurrentAbove):
            continue
        at_normal_voltage_a = _lowest_trip_a(analysis, element, conditions._replace(check_pu=1.0))
        for level_pu, level in _highest_first(levels_pu, element):
            if _lowest_trip_a(analysis, element, under(conditions, level_pu)) < at_normal_voltage_a * _JUST_UNDER:
                yield Control(element, level, level_pu, is_only_way=at_normal_voltage_a == math.inf)
                break


def _levels_pu(analysis: GroupAnalysis, least_pu: float) -> list[tuple[float, VoltageAbove]]:
    """The voltage checks that are set from `least_pu` up to 1 pu, each with its level in per unit."""
    levels = []
    for check in analysis.checks:
        for shape in shapes(check.region):
            if isinstance(shape, VoltageAbove) and (kv := analysis.kv(check.winding)):
                level_pu = shape.level_v / 1000 / kv
                if least_pu * _JUST_UNDER < level_pu <= 1:
                    levels.append((level_pu, shape))
    return list(dict.fromkeys(levels))


def _highest_first(levels: list[tuple[float, VoltageAbove]], element: Element) -> list[tuple[float, VoltageAbove]]:
    """Of equal levels, the one among the element's own settings comes first."""
    own_settings = {parameter.setting for parameter in element.parameters}

    def rank(entry: tuple[float, VoltageAbove]) -> tuple[float, bool]:
        level_pu, level = entry
        return -level_pu, level.setting not in own_settings

    return sorted(levels, key=rank)


def _lowest_trip_a(analysis: GroupAnalysis, element: Element, conditions: Conditions) -> float:
    trips = analysis.trips_under(conditions).in_service(element)
    return min((trip.lowest_a for trip in trips), default=math.inf)
