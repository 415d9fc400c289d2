"""Sets of intervals of current, held as the bits of one integer.

The ends of all intervals cut the current axis into cells, inside which nothing changes. Each flow has a row of bits:
one for no current at all, then one for each cell. With pickups of 1,000 and 2,000 A, a row's bits stand for 0 A, up to
1,000 A, up to 2,000 A, and the rest. And, or and not over all currents are then single integer operations, and exact.
"""

import math
from collections.abc import Iterable

from .geometry import Intervals, Solution


class BitLayout:
    """The layout of the bits, which is all that the logic needs to know of the currents."""

    def __init__(self, flow_count: int, cells: int) -> None:
        self.cells, self.size = cells, flow_count * cells
        self.row, self.all = (1 << cells) - 1, (1 << self.size) - 1
        self.no_load = self.all // self.row

    def from_cell(self, cell: int) -> int:
        """That cell and all higher ones, for every flow."""
        return (self.row >> cell << cell) * self.no_load

    def upward(self, mask: int) -> int:
        """With every higher current of each flow."""
        for shift in range(0, self.size, self.cells):
            mask |= (-(mask >> shift & self.row) & self.row) << shift
        return mask


class Axis(BitLayout):
    def __init__(self, flow_count: int, solutions: Iterable[Solution]) -> None:
        ends = {end for solution in solutions for intervals in solution for interval in intervals for end in interval}
        self._edges_a = [0.0, *sorted({0.0, math.inf, *ends})]
        self._bit_from = {edge: 1 << cell for cell, edge in enumerate(self._edges_a)}
        super().__init__(flow_count, len(self._edges_a) - 1)

    def mask(self, solution: Solution, at_no_load: bool) -> int:
        mask, shift, bit_from = self.no_load if at_no_load else 0, 0, self._bit_from
        for intervals in solution:
            for low, high in intervals:
                mask |= (bit_from[high] - bit_from[low]) << shift
            shift += self.cells
        return mask

    def currents(self, cells: Iterable[tuple[int, int]], scale: float) -> Intervals:
        edges_a = self._edges_a
        return tuple([(edges_a[first] * scale, edges_a[end] * scale) for first, end in cells])


def runs(row: int) -> tuple[tuple[int, int], ...]:
    """The first cell of each run of set bits, and the cell after its last."""
    found = []
    while row:
        low = row & -row
        found.append((low.bit_length() - 1, ((row + low) & ~row).bit_length() - 1))
        row &= row + low
    return tuple(found)
