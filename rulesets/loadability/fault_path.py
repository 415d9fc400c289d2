"""What a relay measures while a transformer's high side feeds a three-phase fault beyond its low side.

A fault is named by its fraction of the greatest through-fault, which is the same at both sides. Smaller faults lie
farther out. All impedances are taken as reactances, so that in per unit

    voltage at a PT = 1 − fraction × (impedance between the source and the PT) / (source's + transformer's impedance)

Behind a source of 1% and a transformer of 9%, half of the greatest fault leaves 0.95 pu at the high side and 0.5 pu at
the low side. The greatest leaves 0.9 pu and nothing.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from relaylint.engine.geometry import ray, solve, unit_ray
from relaylint.model.facility import Facility
from relaylint.model.power import phase_volts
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

    def carrying(self, share: float) -> "FaultedInput":
        """As one of several inputs on its side, which has only a part of the current."""
        return self._replace(greatest_a=max(self.greatest_a * share, _NO_CURRENT_A))

    def voltage_pu(self, fraction: float) -> float:
        return 1 - fraction * self.drop_pu

    def current_a(self, fraction: float) -> float:
        return _NO_CURRENT_A if self.side is TransformerSide.TERTIARY else fraction * self.greatest_a

    def is_inside(self, region: Region, fraction: float) -> bool:
        fault = ray(self.kv, self.voltage_pu(fraction), FAULT_ANGLE_DEG + 180 * self.reverse)
        return any(low <= self.current_a(fraction) < high for low, high in solve(region, fault))

    def edges(self, region: Region) -> Iterator[float]:
        """The fractions at which the fault can enter or leave a region."""
        for shape in shapes(region):
            if isinstance(shape, VoltageAbove):
                yield from [(1 - shape.level_v / (1000 * self.kv)) / self.drop_pu] if self.drop_pu else []
            elif isinstance(shape, Positive):
                yield from self._searched_edges(shape)
            elif self.side is TransformerSide.TERTIARY:
                continue
            elif isinstance(shape, CurrentAbove):
                yield shape.pickup_a / self.greatest_a
            else:
                total_ohm = phase_volts(self.kv, 1.0) / self.greatest_a
                # At one volt, a current is an admittance. The relay sees total_ohm × (1 / fraction − drop_pu).
                for interval in solve(shape, unit_ray(FAULT_ANGLE_DEG + 180 * self.reverse)):
                    inverses = (1 / (siemens * total_ohm) + self.drop_pu for siemens in interval if siemens)
                    yield from (1 / inverse for inverse in inverses if inverse > 0)

    def _searched_edges(self, shape: Positive) -> Iterator[float]:
        """A formula in both voltage and current has no closed form along the fault's path."""
        fractions = [min(max(point / _SCAN_POINTS, 1e-6), 1 - 1e-6) for point in range(_SCAN_POINTS + 1)]
        for (low, was_inside), (high, is_inside) in pairwise((one, self.is_inside(shape, one)) for one in fractions):
            if was_inside != is_inside:
                for _ in range(_BISECTIONS):
                    middle = (low + high) / 2
                    low, high = (middle, high) if self.is_inside(shape, middle) == was_inside else (low, middle)
                yield high


def faulted_input(data: Facility, side: TransformerSide, kv: float, line_x_ohm: float = 0.0) -> FaultedInput:
    """Raises LacksData. `line_x_ohm` is the part of the source that lies between the relay and the transformer."""
    greatest_a = greatest_fault_a(data, kv)[1]
    if side is TransformerSide.LOW:
        return FaultedInput(side, kv, greatest_a, 1.0)
    # A tertiary's voltage lies between those of the two sides. The high side's gives undervoltage the least credit.
    source_share = (data.source_pct or 0.0) / ((data.impedance_pct or 0.0) + (data.source_pct or 0.0))
    return FaultedInput(side, kv, greatest_a, source_share - line_x_ohm * greatest_a / phase_volts(kv, 1.0))


def spans_between(edges: Iterable[float], least: float) -> list[tuple[float, float]]:
    """The fractions from `least` to 1, cut at some edges."""
    inner = {rounded for edge in edges if least < (rounded := round(edge, 9)) < 1}
    return list(pairwise([least, *sorted(inner), 1.0]))
