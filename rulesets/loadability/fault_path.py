"""What a relay measures while a transformer's high side feeds a three-phase fault beyond its low side.

A fault is named by its fraction of the greatest through-fault, which is the same at both sides. Smaller faults lie
farther out. All impedances are taken as reactances, so that in per unit

    voltage at a PT = 1 − fraction × (impedance between the source and the PT) / (source's + transformer's impedance)

Behind a source of 1% and a transformer of 9%, half of the greatest fault leaves 0.95 pu at the high side and 0.5 pu at
the low side. The greatest leaves 0.9 pu and nothing.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from relaylint.engine.geometry import ray, solve, unit_ray
from relaylint.model.facility import Facility
from relaylint.model.power import phase_volts
from relaylint.model.records import NamedTuple
from relaylint.model.regions import CurrentAbove, Positive, Region, VoltageAbove, shapes

from ..common.windings import TransformerSide
from .criteria import greatest_fault_a

# Just short of 90 degrees, as every real fault is: 90 itself lies on the edge of many a directional unit.
FAULT_ANGLE_DEG = 90 - 1e-4
_NO_CURRENT_A = 1e-9
_SCAN_POINTS, _BISECTIONS = 64, 30


class FaultedInput(NamedTuple):
    """One winding's CT and PT. Forward is into the transformer, so the low side sees the fault in reverse."""

    side: TransformerSide
    kv: float
    greatest_a: float
    drop_pu: float
    """How far the greatest fault pulls the voltage down."""

    @property
    def reverse(self) -> bool:
        return self.side is TransformerSide.LOW

    @property
    def angle_deg(self) -> float:
        return FAULT_ANGLE_DEG + 180 if self.reverse else FAULT_ANGLE_DEG

    def carrying(self, share: float) -> "FaultedInput":
        """The same input, if it is one of several on its side and carries only a share of the fault current."""
        return self._replace(greatest_a=max(self.greatest_a * share, _NO_CURRENT_A))

    def voltage_pu(self, fraction: float) -> float:
        return 1 - fraction * self.drop_pu

    def current_a(self, fraction: float) -> float:
        return _NO_CURRENT_A if self.side is TransformerSide.TERTIARY else fraction * self.greatest_a

    def is_inside(self, region: Region, fraction: float) -> bool:
        fault = ray(self.kv, self.voltage_pu(fraction), self.angle_deg)
        return any(low <= self.current_a(fraction) < high for low, high in solve(region, fault))

    def edges(self, region: Region) -> Iterator[float]:
        """The fractions at which the fault can enter or leave a region."""
        carries_current = self.side is not TransformerSide.TERTIARY
        for shape in shapes(region):
            if isinstance(shape, VoltageAbove):
                yield from self._voltage_edges(shape)
            elif isinstance(shape, Positive):
                yield from self._searched_edges(shape)
            elif carries_current and isinstance(shape, CurrentAbove):
                yield shape.pickup_a / self.greatest_a
            elif carries_current:
                yield from self._impedance_edges(shape)

    def _voltage_edges(self, level: VoltageAbove) -> Iterator[float]:
        """Solves 1 − fraction × drop_pu = the level. Behind an infinite source, the voltage never moves."""
        if self.drop_pu:
            level_pu = level.level_v / (1000 * self.kv)
            yield (1 - level_pu) / self.drop_pu

    def _impedance_edges(self, shape: Region) -> Iterator[float]:
        """The relay sees total_ohm × (1 / fraction − drop_pu). This solves that for each edge of the shape."""
        total_ohm = phase_volts(self.kv, 1.0) / self.greatest_a
        # The unit ray is at one volt, so its currents are admittances.
        for interval in solve(shape, unit_ray(self.angle_deg)):
            for edge_siemens in filter(None, interval):
                inverse_fraction = 1 / (edge_siemens * total_ohm) + self.drop_pu
                if inverse_fraction > 0:
                    yield 1 / inverse_fraction

    def _searched_edges(self, shape: Positive) -> Iterator[float]:
        """Scans for the edges of a formula in both voltage and current, which has no closed form along the path."""
        fractions = [min(max(point / _SCAN_POINTS, 1e-6), 1 - 1e-6) for point in range(_SCAN_POINTS + 1)]
        is_inside = {fraction: self.is_inside(shape, fraction) for fraction in fractions}
        for low, high in pairwise(fractions):
            if is_inside[low] != is_inside[high]:
                yield self._bisected_edge(shape, low, high)

    def _bisected_edge(self, shape: Positive, low: float, high: float) -> float:
        is_inside_at_low = self.is_inside(shape, low)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if self.is_inside(shape, middle) == is_inside_at_low:
                low = middle
            else:
                high = middle
        return high


def faulted_input(data: Facility, side: TransformerSide, kv: float, line_x_ohm: float = 0.0) -> FaultedInput:
    """The input on one side of the transformer. Raises LacksData.

    `line_x_ohm` is the part of the source impedance that lies between the relay and the transformer.
    """
    _, greatest_a = greatest_fault_a(data, kv)
    if side is TransformerSide.LOW:
        return FaultedInput(side, kv, greatest_a, drop_pu=1.0)
    # A tertiary's voltage lies between those of the two sides. The high side's gives undervoltage the least credit.
    source_share = (data.source_pct or 0.0) / ((data.impedance_pct or 0.0) + (data.source_pct or 0.0))
    line_share = line_x_ohm * greatest_a / phase_volts(kv, 1.0)
    return FaultedInput(side, kv, greatest_a, drop_pu=source_share - line_share)


def spans_between(edges: Iterable[float], least: float) -> list[tuple[float, float]]:
    """The fractions from `least` to 1, cut at some edges."""
    rounded_edges = {round(edge, 9) for edge in edges}
    inner = [edge for edge in rounded_edges if least < edge < 1]
    return list(pairwise([least, *sorted(inner), 1.0]))
