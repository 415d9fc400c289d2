"""A setting group as PRC-025 sees it: the elements of one side, against that side's test point."""

import math
from collections.abc import Container, Iterator
from functools import cached_property

from relaylint.engine.analysis import GroupAnalysis, Trips
from relaylint.engine.trips import Conditions
from relaylint.engine.wiring import reached
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.figures import Limit
from relaylint.model.logic import Check
from relaylint.model.regions import HalfPlane, Region, shapes
from relaylint.model.relay import Element, ElementKind, Group
from relaylint.model.ruleset import LacksData, LoadPoint, Requirement
from relaylint.model.standard import Case

from ..common.judged import JudgedGroup, Tolerances, Yardstick
from .columns import TITLE, PlantRow
from .controlled import controls
from .in_service import TripsInService
from .options import NOT_THE_LOW_SIDE, DeviceFunction, OptionPoint, Place, auxiliary_point, generation_point
from .overload import exclusion
from .places import TOLERANCE_PCT, PlantSide, at_nominal_voltages, has_one_input, side_of, unplaced

_OPERATOR_S = 900
"""An element that waits this long leaves the operator time to act, and is excluded."""
_WITHOUT_DATA = LoadPoint(1.0, (30.0,))
_FORWARD, _REVERSE, _BOTH = (False,), (True,), (False, True)
_TOLERANCES = Tolerances(
    thin_margin_pct=0,
    blinder_spare_deg=5,
    off_angle_deg=0,
    sotf_voltage_pu=0.75,
    coverage_factor=1.2,
    voltage_tolerance_pct=TOLERANCE_PCT,
)
_OTHER_SIDE = Exclusion(ExclusionKind.OUTSIDE_TEST, "it is judged at its own side's test point")
_ONLY_OVERCURRENT = Exclusion(
    ExclusionKind.OUTSIDE_TEST, f"{TITLE} covers only the overcurrent elements of an auxiliary transformer"
)
_AUXILIARY_LOW_SIDE = Exclusion(ExclusionKind.OUTSIDE_TEST, NOT_THE_LOW_SIDE)
_SWING = Exclusion(ExclusionKind.OUTSIDE_TEST, f"Table 1 of {TITLE} lists no element that detects swings")
_CONTROLLED = Exclusion(ExclusionKind.OUTSIDE_TEST, "it is voltage-controlled, so only its voltage setting is judged")


class PlantYardstick(Yardstick):
    def __init__(self, case: Case, side: PlantSide, margin_pct: float) -> None:
        self.side, self.row = side, PlantRow.of(case.facility)
        self.point: OptionPoint | None = None
        lacks = []
        try:
            self.point = self._find_point() if self.row.side_kv else None
        except LacksData as lack:
            lacks.append(lack.doubt)
        directions, guess = self._directions(case)
        point = self.point
        self.assumptions = [guess] if guess and point else []
        if self.row.type in ("step-up", "auxiliary") and "side" not in self.row.values and has_one_input(case):
            words = "`side` is empty: the figures are for the high side"
            if self.row.type == "step-up":
                words += ", and the low side was tried too"
            self.assumptions.append(Assumption(AssumptionKind.AGAINST_RELAY, words))
        self.load_point = LoadPoint(point.voltage_pu, (point.angle_deg,), directions) if point else _WITHOUT_DATA
        voltage_pu, angles_deg, directions = self.load_point
        conditions = Conditions(voltage_pu, angles_deg, _OPERATOR_S, directions=directions)
        tolerances = _TOLERANCES._replace(thin_margin_pct=margin_pct)
        super().__init__(case._replace(facility=self.row), conditions, tolerances, thermal_models_exempt=True)
        self.lacks += lacks

    def _find_point(self) -> OptionPoint:
        place, kv, winding = self.side
        if place is None or kv is None:
            raise unplaced(self.row, self.side)
        return auxiliary_point(self.row, kv, winding) if place is Place.AUXILIARY else generation_point(self.row, place)

    def _directions(self, case: Case) -> tuple[tuple[bool, ...], Assumption | None]:
        """The flows to test, and what was assumed about them."""
        if reason := self._why_both_directions(case):
            return _BOTH, Assumption(AssumptionKind.AGAINST_RELAY, reason)
        if self.row.end == "system":
            return _REVERSE, None
        if self.row.end:
            return _FORWARD, None
        if self.row.may_face_the_plant:
            words = (
                "`end` is empty: the figures are for a relay that looks towards the system, and the other way was tried"
            )
            return _FORWARD, Assumption(AssumptionKind.AGAINST_RELAY, words)
        words = "the relay's forward direction is towards the system, as `end` is empty"
        return _FORWARD, Assumption(AssumptionKind.PLANT_EXPORTS, words)

    def _why_both_directions(self, case: Case) -> str:
        if self.side.place is Place.AUXILIARY:
            return f"{TITLE} gives auxiliary load no angle, so it is tested at 30 deg in both directions"
        if self.side.place is not Place.HIGH_SIDE:
            return ""
        if any(len(group.windings) > 1 for group in case.groups.values()):
            return "the polarity of a high-side input is not known, so load is tested in both directions"
        if self.row.type == "step-up" and not self.row.end:
            return "the relay may look into the step-up or away: load flows both ways, as `end` is empty"
        return ""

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
        return side_of(self.row, group, winding) == self.side

    def is_shown_here(self, group: Group, winding: str) -> bool:
        """An auxiliary transformer's low side has no test point, so its elements are listed with the other sides."""
        return self.is_here(group, winding) or side_of(self.row, group, winding).place is Place.AUXILIARY_LOW_SIDE

    def left_out(self, group: Group) -> dict[str, Exclusion]:
        exclusions = super().left_out(group)
        for key, element in group.elements.items():
            if outside_table := self._outside_table_1(group, element):
                exclusions.setdefault(key, outside_table)
        if self.side.place is not Place.UNIT or self.point is None:
            return exclusions
        analysis = self.analysis(group, set(exclusions))
        for control in controls(analysis, self.conditions):
            if control.is_only_way:
                exclusions[control.element.key] = _CONTROLLED
        return self._overload_protection(analysis) | exclusions

    def _outside_table_1(self, group: Group, element: Element) -> Exclusion | None:
        """Why no option of this side covers an element. None if one does."""
        if not self.is_here(group, element.winding):
            return _AUXILIARY_LOW_SIDE if self.is_shown_here(group, element.winding) else _OTHER_SIDE
        if element.kind is ElementKind.SWING:
            return _SWING
        if self.side.place is Place.AUXILIARY and element.kind is not ElementKind.OVERCURRENT:
            return _ONLY_OVERCURRENT
        return None

    def _overload_protection(self, analysis: GroupAnalysis) -> dict[str, Exclusion]:
        """The elements that the row names as overload protection, and that meet that exclusion."""
        elements = analysis.group.elements
        # A trial of a new pickup must clear the required current, and not merely enter the exclusion.
        if not any(elements is group.elements for group in self.case.groups.values()):
            return {}
        exclusions = {}
        for element in filter(self.is_named_overload, elements.values()):
            is_met, figures = self.overload_exclusion(analysis, element)
            if is_met:
                exclusions[element.key] = Exclusion(ExclusionKind.OUTSIDE_TEST, f"it is overload protection: {figures}")
        return exclusions

    def analysis(self, group: Group, left_out: Container[str]) -> GroupAnalysis:
        return GroupAnalysis(group, self.row.side_kv, self.row.trip_outputs, left_out)

    def is_named_overload(self, element: Element) -> bool:
        return self.row.type == "generator" and element.key.upper() in map(str.upper, self.row.overload_elements)

    def overload_exclusion(self, analysis: GroupAnalysis, element: Element) -> tuple[bool, str]:
        return exclusion(analysis, self.conditions, element, self.row.generation_mva or 0.0)


def _is_directional(check: Check) -> bool:
    return any(isinstance(shape, HalfPlane) and not shape.distance_ohm for shape in shapes(check.region))


class PlantGroup(JudgedGroup):
    yardstick: PlantYardstick

    def __init__(self, yardstick: PlantYardstick, number: int, group: Group, permission: Region | None = None) -> None:
        super().__init__(yardstick, number, at_nominal_voltages(yardstick.row, group), permission)

    def trips_under(self, conditions: Conditions) -> Trips:
        if conditions not in self._evaluated:
            self._evaluated[conditions] = TripsInService(self._load_under(conditions), self.trip_paths, self.left_out)
        return self._evaluated[conditions]

    def tripping_only_on_closing(self) -> set[str]:
        """The keys of the elements that load trips by switch-on-to-fault, and in no other way."""
        with_closing = Trips(self.worst.load, self.trip_paths, self.left_out)
        return with_closing.by_element.keys() - self.worst.by_element.keys()

    @cached_property
    def with_controlled(self) -> GroupAnalysis:
        """The group with its voltage-controlled elements, which the test of current leaves out."""
        left_out = set(self.case.left_out(self.group))
        for key, element in self.group.elements.items():
            if not self.yardstick.is_here(self.group, element.winding):
                left_out.add(key)
        return self.yardstick.analysis(self.group, left_out)

    def function_of(self, element: Element) -> DeviceFunction:
        if element.kind is not ElementKind.OVERCURRENT:
            return DeviceFunction.DISTANCE
        for expr in reached(self.group, [element.supervision]):
            if isinstance(expr, Check) and _is_directional(expr):
                return DeviceFunction.DIRECTIONAL
        return DeviceFunction.OVERCURRENT

    def citation(self, element: Element) -> str:
        """Several options share a test point. A finding about one element cites only that element's own."""
        point = self.yardstick.point
        return point.citation(self.function_of(element)) if point else ""

    def other_ways(self, element: Element, limit: Limit) -> Iterator[str]:
        yardstick = self.yardstick
        row, place = yardstick.row, yardstick.side.place
        if place is Place.UNIT and element.kind is ElementKind.OVERCURRENT:
            is_met, figures = yardstick.overload_exclusion(self, element)
            if yardstick.is_named_overload(element):
                yield f"`overload_elements` names it, but it is not excluded: {figures}"
            elif is_met and row.type == "generator":
                yield f"if it is overload protection, write {element.key} in `overload_elements`: {figures}"
            if row.generation == "asynchronous":
                yield "option 5b compares the curve with the resource's capability: record that as a technical waiver"
        if place is not Place.AUXILIARY and row.generation != "asynchronous" and row.prc_025_method == "a":
            other = "b (calculated voltage) or c (simulated)" if row.on_generator_bus else "b (simulated)"
            yield f"`prc_025_method` {other} may require less"
