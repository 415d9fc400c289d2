"""Which elements of one setting group earn credit against a transformer's through-faults, and why others do not."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

from relaylint.engine.geometry import Solution, intersection
from relaylint.engine.load import RegionQuery
from relaylint.engine.trips import Trip
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region
from relaylint.model.relay import Element, ElementKind, PathKind
from relaylint.model.words import figure

from ..common.windings import TransformerSide, side_of
from .criteria import greatest_fault_a
from .fault_path import FAULT_ANGLE_DEG, FaultedInput, faulted_input, spans_between
from .group import LoadabilityGroup


class FaultStage(NamedTuple):
    """One way in which an element trips, and the fractions of the greatest fault for which it does."""

    element: Element
    trip: Trip
    low: float
    high: float


def armed_trips(judged: LoadabilityGroup) -> Iterator[Trip]:
    """The trips at the test point, then those that only a fault's angle or a collapse of the voltage brings."""
    collapsed = judged.load.conditions._replace(voltage_pu=1.0, angles_deg=(FAULT_ANGLE_DEG,), check_pu=0.0)
    for conditions in (judged.load.conditions, collapsed):
        for key, trips in judged.trips_under(conditions).by_element.items():
            if judged.group.elements[key].kind is not ElementKind.SWING:
                yield from trips


class FaultCredit:
    def __init__(
        self, judged: LoadabilityGroup, data: Facility, shares: Mapping[str, float], trusts_guesses: bool
    ) -> None:
        """`data` is the row that gives the transformer's impedances. `shares` is the fault's part in some breakers."""
        self.judged, self._data, self._shares = judged, data, shares
        self._doubts_outputs = judged.group.guesses_trip_outputs and not trusts_guesses
        elements = judged.group.elements.values()
        on_one_breaker = [element for element in elements if element.breaker in shares]
        self._shares_by_region = {id(element.region): shares[element.breaker] for element in on_one_breaker}
        self._inputs: dict[str, FaultedInput] = {}

    def input(self, winding: str) -> FaultedInput:
        if winding not in self._inputs:
            judged, row = self.judged, self.judged.facility
            line_x_ohm = 0.0 if row.transformer else row.line_x_ohm or 0.0
            self._inputs[winding] = faulted_input(
                self._data, side_of(judged, winding), judged.load.kv(winding), line_x_ohm
            )
        return self._inputs[winding]

    def measured(self, region: Region, winding: str) -> FaultedInput:
        """An element on one of a side's breakers has that breaker's share. One on their sum has the whole fault."""
        share = self._shares_by_region.get(id(region))
        return self.input(winding) if share is None else self.input(winding).carrying(share)

    def current_a(self, element: Element, fraction: float) -> float:
        return self.measured(element.region, element.winding).current_a(fraction)

    @cached_property
    def stages(self) -> list[FaultStage]:
        """The logic is run once for each span of faults in which no measurement changes."""
        judged, elements, read = self.judged, self.judged.group.elements, self.judged.worst.outcome
        if not judged.known_kv:
            return []
        measuring = [(elements[key].region, elements[key].winding) for key in read.elements]
        measuring += [(check.region, check.winding) for check in read.checks]
        edges: list[float] = []
        for region, winding in measuring:
            edges += self.measured(region, winding).edges(region)
        stages = []
        for low, high in spans_between(edges, judged.thresholds.damage_from_fraction):
            stages += [FaultStage(elements[trip.element], trip, low, high) for trip in self._trips_at((low + high) / 2)]
        return stages

    def _trips_at(self, fraction: float) -> Iterator[Trip]:
        """The trips for one fault. Load up to the self-cooled rating may go before it, and arm the logic."""
        judged = self.judged
        self_cooled_a = greatest_fault_a(self._data, judged.load.reference_kv)[0]

        def measure(query: RegionQuery) -> Solution:
            """Every current above the load stands for this one fault."""
            sees_fault = self.measured(query.region, query.winding).is_inside(query.region, fraction)
            at_fault = ((self_cooled_a, math.inf),) if sees_fault else ()
            load_range = ((0.0, self_cooled_a),)
            return [(*intersection(currents, load_range), *at_fault) for currents in query.under_load(query.region)]

        refused = [PathKind.PILOT, PathKind.SOTF]
        if self._doubts_outputs:
            refused.append(PathKind.OUTPUT)
        paths = [path for path in judged.trip_paths if path.kind not in refused]
        conditions = judged.conditions._replace(voltage_pu=1.0, certain=True, isolated=True)
        for trip in judged.trips_measuring(conditions, measure, paths).outcome.trips:
            is_protection = judged.group.elements[trip.element].kind is not ElementKind.SWING
            is_for_fault = trip.currents[-1][1] == math.inf and not trip.on_closing
            if is_protection and is_for_fault and trip.element not in judged.left_out:
                yield trip

    def seconds(self, stage: FaultStage, fraction: float) -> float:
        if not stage.low <= fraction <= stage.high:
            return math.inf
        seconds = self.judged.trips.seconds(stage.trip, self.current_a(stage.element, fraction))
        return math.inf if seconds is None else seconds

    def fastest_stage(self, fraction: float) -> FaultStage | None:
        return min(self.stages, key=lambda stage: (self.seconds(stage, fraction), stage.low), default=None)

    def fastest_s(self, fraction: float) -> float:
        return min([self.seconds(stage, fraction) for stage in self.stages], default=math.inf)

    def responsible(self, fraction: float) -> Element | None:
        """The element that a finding names. None where all pick up only above the greatest fault."""
        if stage := self.fastest_stage(fraction):
            return stage.element
        return next((self.judged.group.elements[key] for key in self._picking_up), None)

    @cached_property
    def _picking_up(self) -> dict[str, list[Trip]]:
        """The elements that pick up at or below the greatest fault, whether or not they earn credit."""
        found: dict[str, list[Trip]] = {}
        for trip in armed_trips(self.judged):
            element = self.judged.group.elements[trip.element]
            at = self.input(element.winding)
            if element.kind is ElementKind.OVERCURRENT:
                picks_up = trip.lowest_a <= at.current_a(1.0)
            else:
                spans = spans_between(at.edges(element.region), 0.0)
                picks_up = any(at.is_inside(element.region, (low + high) / 2) for low, high in spans)
            if picks_up:
                found.setdefault(trip.element, []).append(trip)
        return found

    def refusals(self, fraction: float) -> Iterator[str]:
        """Why each element that might seem to clear this fault does not."""
        credited = {stage.element.key for stage in self.stages if stage.low <= fraction <= stage.high}
        for key in dict.fromkeys(trip.element for trip in armed_trips(self.judged) if trip.element not in credited):
            element = self.judged.group.elements[key]
            if reason := self._refusal(element, fraction):
                yield f"{element.label} earns no credit: {reason}"

    def _refusal(self, element: Element, fraction: float) -> str:
        at, trips = self.input(element.winding), self._picking_up.get(element.key, [])
        if at.side is TransformerSide.TERTIARY:
            return f"the fault's current does not pass winding {element.winding}"
        if element.kind is ElementKind.OVERCURRENT and (element.pickup_a or 0.0) > at.current_a(fraction):
            return ""
        if (share := self._shares.get(element.breaker, 1.0)) < 1:
            state = f"carry only {share:.0%} of the fault" if share else "be open"
            return f"its breaker, {element.breaker}, may {state}"
        if trips and all(trip.on_closing for trip in trips):
            return "it trips only when the breaker closes"
        if trips and all(trip.on_closing or trip.path.kind is PathKind.PILOT for trip in trips):
            return "it needs a pilot signal"
        return f"unaided, it does not trip for {self.seen(element, fraction)}"

    def seen(self, element: Element, fraction: float) -> str:
        """Such as: 3,012 A in reverse at 0.5 pu on the low side."""
        at = self.measured(element.region, element.winding)
        flow = f"{figure(at.current_a(fraction), 4)} A {'in reverse' if at.reverse else 'forward'}"
        return f"{flow} at {round(at.voltage_pu(fraction), 3):g} pu on the {at.side}"
