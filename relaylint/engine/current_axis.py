"""Holds sets of intervals of current as the bits of one integer, which is called a mask.

The ends of all the intervals cut the axis of current into cells, inside which nothing changes. Each flow has a row of
bits: the lowest for no current at all, then one for each cell. With pickups of 1,000 A and 2,000 A, a row is:

    bit              3             2                1             0
    current          over 2,000    1,000 to 2,000   up to 1,000   none
    A (1,000 A)      1             1                0             0
    B (2,000 A)      1             0                0             0
    A AND NOT B      0             1                0             0

So AND, OR and NOT over all currents are single operations on integers, and they are exact.
"""

import math
from collections.abc import Iterable

from .geometry import Intervals, Solution

CellRuns = tuple[tuple[int, int], ...]
"""Runs of neighbouring cells: the first cell of each, and the cell after its last."""


class BitLayout:
    """Where each flow and cell stands in a mask. A run of the logic needs to know no more about the currents."""

    def __init__(self, flow_count: int, cells: int) -> None:
        self.cells = cells
        self.size = flow_count * cells
        self.row = (1 << cells) - 1
        """The bits of the first flow."""
        self.all = (1 << self.size) - 1
        self.no_load = self.all // self.row
        """The lowest bit of every row. Multiplying one row by it copies that row to every flow."""

    def from_cell(self, cell: int) -> int:
        """That cell and all higher ones, for every flow."""
        return (self.row >> cell << cell) * self.no_load

    def rows_of(self, mask: int) -> list[int]:
        """The mask split by flow, each part in its own place. Flows that hold nothing are left out."""
        rows = [mask & self.row << shift for shift in range(0, self.size, self.cells)]
        return [row for row in rows if row]

    def upward(self, mask: int) -> int:
        """The mask with every current above its lowest one added, flow by flow."""
        for shift in range(0, self.size, self.cells):
            row = mask >> shift & self.row
            # A number and its negative together hold the lowest set bit and all above it.
            mask |= (-row & self.row) << shift
        return mask


class CurrentAxis(BitLayout):
    """A layout that also knows the currents at which its cells begin."""

    def __init__(self, flow_count: int, ends_a: Iterable[float]) -> None:
        self._starts_a = [0.0, *sorted({0.0, math.inf, *ends_a})]
        self._bit_starting_at = {start_a: 1 << cell for cell, start_a in enumerate(self._starts_a)}
        super().__init__(flow_count, len(self._starts_a) - 1)

    def mask(self, solution: Solution, at_no_load: bool) -> int:
        mask = self.no_load if at_no_load else 0
        bit_starting_at = self._bit_starting_at
        shift = 0
        for intervals in solution:
            for low_a, high_a in intervals:
                # The difference of two single bits holds every bit from the lower one up to the higher.
                mask |= (bit_starting_at[high_a] - bit_starting_at[low_a]) << shift
            shift += self.cells
        return mask

    def currents(self, cells: CellRuns, scale: float) -> Intervals:
        starts_a = self._starts_a
        return tuple([(starts_a[first] * scale, starts_a[end] * scale) for first, end in cells])


def lowest_bit(mask: int) -> int:
    return mask & -mask


def cell_runs(row: int) -> CellRuns:
    """The runs of set bits in a row: 0b1101 gives (0, 1) and (2, 4)."""
    runs = []
    while row:
        first = lowest_bit(row)
        carried = row + first  # The carry clears the lowest run, and sets the bit after it.
        runs.append((first.bit_length() - 1, lowest_bit(carried).bit_length() - 1))
        row &= carried
    return tuple(runs)
