"""Three-phase faults along a line, and the zones that trip for them once their supervision is counted."""

import math
from collections.abc import Sequence

from relaylint.engine.geometry import Solution, solve, unit_ray
from relaylint.engine.load import RegionQuery
from relaylint.engine.trips import Trip
from relaylint.model.facility import Facility
from relaylint.model.power import phase_volts
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, CurrentAbove, Disc, Outside, Region, Sector, phase_deg, shapes
from relaylint.model.relay import Element, ElementKind, PathKind
from relaylint.model.results import FindingKind

from .coverage import own_line_ohm
from .judged import JudgedGroup

Span = tuple[float, float]
"""From and to, as fractions of the line."""

# A blocking scheme waits a few cycles for its signal, which is less than any step timer.
_LEAST_STEP_DELAY_S = 0.1


class RowFault(NamedTuple):
    """A fault whose current the row gives, or lets us estimate."""

    name: str
    amperes: float
    loss: FindingKind = FindingKind.PROTECTION_LOSS
    """How a finding that rests on this fault is marked."""
    notes: tuple[str, ...] = ()


def line_end_fault(row: Facility) -> RowFault | None:
    """The row's own figure, or else an estimate from the line's and the source's impedance at nominal voltage."""
    if row.end_fault_a:
        return RowFault("line-end fault", row.end_fault_a)
    if row.source_x_ohm is None or row.transformer:
        return None
    line_ohm, kv = row.line_ohm, row.side_kv
    if not line_ohm or not kv:
        return None
    estimate_a = phase_volts(kv, 1.0) / abs(line_ohm + (row.source_ohm or 0j))
    note = "the fault is estimated from the line's and the source's impedance: give `end_fault_a` to have it checked"
    return RowFault("estimated line-end fault", estimate_a, FindingKind.ESTIMATED_LOSS, (note,))


def current_in_winding_a(judged: JudgedGroup, element: Element, table_a: float) -> float:
    """Refers a current of the table, which is at the voltage of the row's side, to the element's winding."""
    return table_a * judged.load.reference_kv / judged.load.kv(element.winding)


class LineFaults:
    """A fault at Z draws E / (source + Z). Where the row tells nothing of the source, it is as strong as can be."""

    def __init__(self, judged: JudgedGroup, line_ohm: complex) -> None:
        self._judged, self._line_ohm = judged, abs(line_ohm)
        self._ray = unit_ray(phase_deg(line_ohm))
        facility = judged.facility
        self._volts = phase_volts(judged.known_kv or math.inf, 1.0)
        if facility.end_fault_a:
            self._source_ohm = max(self._volts / facility.end_fault_a - abs(own_line_ohm(judged) or line_ohm), 0.0)
        else:
            self._source_ohm = abs(facility.source_ohm or 0j)

    def _in_ohms(self, region: Region) -> Region:
        """A current detector sees the faults up to some distance, as a circle about the origin does."""
        if type(region) is CurrentAbove and region.pickup_a > 0:
            return Disc(0j, self._volts / region.pickup_a - self._source_ohm)
        if type(region) is Outside:
            return Outside(self._in_ohms(region.part))
        if isinstance(region, AllOf | AnyOf):
            return type(region)(tuple(map(self._in_ohms, region.parts)))
        return region

    def _spans(self, intervals: Sequence[Span], volts: float) -> list[Span]:
        line_a = volts / self._line_ohm
        return [(line_a / high, line_a / low if low else math.inf) for low, high in intervals]

    def inside(self, region: Region) -> list[Span]:
        return self._spans(solve(self._in_ohms(region), self._ray), 1.0)

    def tripped(self, zones: Sequence[Element], up_to: float) -> list[Span]:
        """Where some zone trips. The logic is run only if something that it reads could hold a zone off."""
        spans = []
        if self._may_be_held_off(up_to):
            for trip in self.trips():
                spans += self._spans(trip.currents, self._test_volts(trip))
        else:
            for zone in zones:
                spans += self.inside(zone.region)
        return spans

    def farthest_tripped(self, with_pilot: bool) -> float:
        """The farthest fault, up to the line's end, for which a zone trips. It is 1 if the fault at the end trips."""
        farthest = 0.0
        for trip in self.trips():
            if not with_pilot and _may_need_pilot_signal(trip):
                continue
            for near, far in self._spans(trip.currents, self._test_volts(trip)):
                if near <= 1:
                    farthest = max(farthest, min(far, 1.0))
        return farthest

    def _test_volts(self, trip: Trip) -> float:
        return phase_volts(self._judged.load.kv(self._judged.group.elements[trip.element].winding), 1.0)

    def _may_be_held_off(self, up_to: float) -> bool:
        """Whether some load area, blinder or current detector may hold a zone off for a fault on the line."""
        judged = self._judged
        if any(self._may_object(check.region, up_to) for check in judged.worst.outcome.checks):
            return True
        for key, trips in judged.worst.by_element.items():
            element = judged.group.elements[key]
            is_detector = element.kind is ElementKind.OVERCURRENT and any(trip.joined_to for trip in trips)
            if is_detector and not any(far >= up_to for _, far in self.inside(element.region)):
                return True
        return False

    def _may_object(self, check: Region, up_to: float) -> bool:
        """A check that holds on all the line objects only if it is a load area. One that never holds, if a detector."""
        spans = self.inside(check)
        if not any(near < up_to for near, _ in spans):
            return isinstance(check, CurrentAbove)
        covers_line = any(near == 0 and far >= up_to for near, far in spans)
        return not covers_line or any(isinstance(shape, Sector) for shape in shapes(check))

    def trips(self) -> list[Trip]:
        """The trips of distance zones for forward faults, with the circuit in service."""
        judged = self._judged
        conditions = judged.conditions._replace(voltage_pu=1.0, angles_deg=(self._ray.angle_deg,), check_pu=0.0)
        found = []
        for key, trips in judged.trips_measuring(conditions, self._measure).by_element.items():
            if judged.group.elements[key].kind is ElementKind.DISTANCE:
                found += [trip for trip in trips if not (trip.flow.reverse or trip.on_closing)]
        return found

    def _measure(self, query: RegionQuery) -> Solution:
        return query.under_load(self._in_ohms(query.region))


def _may_need_pilot_signal(trip: Trip) -> bool:
    """A scheme may be written out in logic, as in `Z3P AND RMB1A`. So a fast trip that a bit arms is taken for one."""
    if trip.path.kind is PathKind.PILOT:
        return True
    return bool(trip.arming) and not trip.curves and trip.delay_s < _LEAST_STEP_DELAY_S


def first_gap(spans: Sequence[Span], up_to: float) -> Span | None:
    """The nearest part of the line, up to a fraction of it, that no span holds."""
    reached = 0.0
    for near, far in (*sorted(spans), (math.inf, math.inf)):
        if reached >= up_to:
            break
        if near > reached + 1e-6:
            return reached, near
        reached = max(reached, far)
    return None
