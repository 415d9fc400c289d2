"""A setting group as PRC-025 sees it: the elements of one side, against that side's test point."""

import math
from collections.abc import Iterator
from functools import cached_property

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.trips import Conditions
from relaylint.engine.wiring import reached
from relaylint.model.figures import Limit
from relaylint.model.logic import Check
from relaylint.model.regions import HalfPlane, Region, shapes
from relaylint.model.relay import Element, ElementKind, Group
from relaylint.model.ruleset import LacksData, LoadPoint, Requirement
from relaylint.model.standard import Case

from ..common.judged import JudgedGroup, Tolerances, Yardstick
from .columns import PlantRow
from .controlled import controls
from .options import TITLE, DeviceFunction, OptionPoint, Place, auxiliary_point, generation_point
from .overload import exclusion
from .places import TOLERANCE_PCT, PlantSide, at_nominal_voltages, side_of, unplaced

_OPERATOR_S = 900
"""An element that waits this long leaves the operator time to act, and is excluded."""
_WITHOUT_DATA = LoadPoint(1.0, (30.0,))
_BOTH = (False, True)


class PlantYardstick(Yardstick):
    def __init__(self, case: Case, side: PlantSide, margin_pct: float) -> None:
        self.side, self.row = side, PlantRow.of(case.facility)
        self.point: OptionPoint | None = None
        lacks = []
        try:
            self.point = self._find_point() if self.row.side_kv else None
        except LacksData as lack:
            lacks.append(lack.doubt)
        directions, note = self._directions(case)
        self.assumptions = [note] if note and self.point else []
        is_one_input = not any(winding.kv for group in case.groups.values() for winding in group.windings.values())
        if self.row.type in ("step-up", "auxiliary") and is_one_input and "side" not in self.row.values:
            self.assumptions.append("the relay is on the transformer's high side, as `side` is empty")
        point = self.point
        self.load_point = LoadPoint(point.voltage_pu, (point.angle_deg,), directions) if point else _WITHOUT_DATA
        voltage_pu, angles_deg, directions = self.load_point
        conditions = Conditions(voltage_pu, angles_deg, _OPERATOR_S, directions=directions)
        tolerances = Tolerances(margin_pct, 5, 0, 0.75, 1.2, TOLERANCE_PCT)
        super().__init__(case._replace(facility=self.row), conditions, tolerances, thermal_models_exempt=True)
        self.lacks += lacks

    def _find_point(self) -> OptionPoint:
        place, kv, winding = self.side
        if place is None or kv is None:
            raise unplaced(self.side)
        return auxiliary_point(self.row, kv, winding) if place is Place.AUXILIARY else generation_point(self.row, place)

    def _directions(self, case: Case) -> tuple[tuple[bool, ...], str]:
        """The flows to test, and what was assumed about them."""
        if self.side.place is Place.AUXILIARY:
            return _BOTH, f"{TITLE} gives auxiliary load no angle, so it is tested at 30 deg in both directions"
        if any(len(group.windings) > 1 for group in case.groups.values()) and self.side.place is Place.HIGH_SIDE:
            return _BOTH, "the polarity of a high-side input is not known, so load is tested in both directions"
        if self.row.type == "step-up" and self.side.place is Place.HIGH_SIDE and not self.row.end:
            return _BOTH, "the relay may look into the step-up or away: load flows both ways, as `end` is empty"
        if self.row.end == "system":
            return (True,), ""
        return (
            False,
        ), "" if self.row.end else "the relay's forward direction is towards the system, as `end` is empty"

    @property
    def load_area_deg(self) -> float:
        return math.ceil(super().load_area_deg)

    def work_out(self, winding: str, kv: float) -> Requirement | None:
        point = self.point
        if point is None:
            return None
        # A winding of another side has no element here, but doubts are weighed in its amperes too.
        demand = point.demand._replace(basis_a=point.demand.basis_a * point.nominal_kv / kv)
        option = point.options[DeviceFunction.OVERCURRENT]
        return Requirement(option, point.citation(), kv, demand, demand, point.steps, load_point=self.load_point)

    def is_here(self, group: Group, winding: str) -> bool:
        return side_of(self.row, group.windings.get(winding)) == self.side

    def left_out(self, group: Group) -> dict[str, str]:
        reasons = super().left_out(group)
        for key, element in group.elements.items():
            if not self.is_here(group, element.winding):
                reasons.setdefault(key, "it is judged at its own side's test point")
            elif self.side.place is Place.AUXILIARY and element.kind is not ElementKind.OVERCURRENT:
                reasons.setdefault(key, f"{TITLE} covers only the overcurrent elements of an auxiliary transformer")
        if self.side.place is Place.UNIT and self.point:
            analysis = self.analysis(group, dict(reasons))
            for control in controls(analysis, self.conditions):
                if control.is_only_way:
                    reasons[control.element.key] = "it is voltage-controlled, so only its voltage setting is judged"
            # A trial of a new pickup must clear the required current, and not merely enter the exclusion.
            if any(group.elements is one.elements for one in self.case.groups.values()):
                for element in filter(self.is_named_overload, group.elements.values()):
                    is_met, figures = self.overload_exclusion(analysis, element)
                    if is_met:
                        reasons.setdefault(element.key, f"it is overload protection: {figures}")
        return reasons

    def analysis(self, group: Group, left_out: dict[str, str]) -> GroupAnalysis:
        return GroupAnalysis(group, self.row.side_kv, self.row.trip_outputs, left_out)

    def is_named_overload(self, element: Element) -> bool:
        return element.key.upper() in map(str.upper, self.row.overload_elements)

    def overload_exclusion(self, analysis: GroupAnalysis, element: Element) -> tuple[bool, str]:
        return exclusion(analysis, self.conditions, element, self.row.generation_mva or 0.0)


class PlantGroup(JudgedGroup):
    yardstick: PlantYardstick

    def __init__(self, yardstick: PlantYardstick, number: int, group: Group, permission: Region | None = None) -> None:
        super().__init__(yardstick, number, at_nominal_voltages(yardstick.row, group), permission)

    @cached_property
    def with_controlled(self) -> GroupAnalysis:
        """The group with its voltage-controlled elements, which the test of current leaves out."""
        others = {
            key: "" for key, one in self.group.elements.items() if not self.yardstick.is_here(self.group, one.winding)
        }
        return self.yardstick.analysis(self.group, Yardstick.left_out(self.yardstick, self.group) | others)

    def function_of(self, element: Element) -> DeviceFunction:
        if element.kind is not ElementKind.OVERCURRENT:
            return DeviceFunction.DISTANCE
        checks = (expr for expr in reached(self.group, [element.supervision]) if isinstance(expr, Check))
        edges = (shape for check in checks for shape in shapes(check.region))
        is_directional = any(isinstance(edge, HalfPlane) and not edge.distance_ohm for edge in edges)
        return DeviceFunction.DIRECTIONAL if is_directional else DeviceFunction.OVERCURRENT

    def other_ways(self, element: Element, limit: Limit) -> Iterator[str]:
        yardstick = self.yardstick
        row, place = yardstick.row, yardstick.side.place
        if place is Place.UNIT and element.kind is ElementKind.OVERCURRENT:
            is_met, figures = yardstick.overload_exclusion(self, element)
            if yardstick.is_named_overload(element):
                yield f"`overload_elements` names it, but it is not excluded: {figures}"
            elif is_met:
                yield f"if it is overload protection, write {element.key} in `overload_elements`: {figures}"
            if row.generation == "asynchronous":
                yield "option 5b compares the curve with the resource's capability: record that as a technical waiver"
        if place is not Place.AUXILIARY and row.generation != "asynchronous" and row.prc_025_method == "a":
            other = "b (calculated voltage) or c (simulated)" if row.on_generator_bus else "b (simulated)"
            yield f"`prc_025_method` {other} may require less"
