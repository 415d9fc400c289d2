"""Finds the least drastic value, on a setting's own steps, that passes a test."""

import math
from collections.abc import Callable

from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter

# A setting with no upper limit is tried up to this multiple of its value.
_FURTHEST_FACTOR = 1e6
_MOST_DECIMALS = 9

ValueTest = Callable[[float], bool]
"""Is given a magnitude of the setting, in the relay's own units."""


def change_to(parameter: Parameter, magnitude: float) -> Change:
    """The change to a new magnitude, with the setting's own sign and as many decimals as its step has."""
    value = math.copysign(magnitude, parameter.value)
    return Change(parameter.setting, f"{value:.{_decimals(parameter.step)}f}", parameter.unit)


def _decimals(step: float) -> int:
    for decimals in range(_MOST_DECIMALS):
        if math.isclose(round(step, decimals), step):
            return decimals
    return _MOST_DECIMALS


class _Ladder(NamedTuple):
    """A setting's values, numbered by their steps towards safety. Position 0 is the present value, which fails."""

    step: float
    start: int
    """The present magnitude, in steps."""
    direction: int
    """1 if a greater magnitude is safer, and -1 if a smaller one is."""
    last: int
    """The position of the safest value in the setting's range."""

    @classmethod
    def of(cls, parameter: Parameter) -> "_Ladder":
        step = parameter.step
        present = abs(parameter.value) / step
        if parameter.role.safer_when_higher:
            start = math.floor(present + 1e-6)
            highest = math.floor(min(parameter.maximum / step, max(present, 1) * _FURTHEST_FACTOR) + 1e-6)
            return cls(step, start, direction=1, last=highest - start)
        start = math.ceil(min(present, parameter.maximum / step + 1) - 1e-6)
        lowest = max(math.ceil(parameter.minimum / step - 1e-6), 1)
        return cls(step, start, direction=-1, last=start - lowest)

    def magnitude(self, position: int) -> float:
        return (self.start + position * self.direction) * self.step

    def first_beyond(self, magnitude: float) -> int:
        position = math.floor((magnitude / self.step - self.start) * self.direction + 1e-4) + 1
        return min(max(position, 1), self.last)


def least_drastic(
    parameter: Parameter, passes: ValueTest, guess: float | None = None, next_step_fails: ValueTest | None = None
) -> float | None:
    """The passing magnitude nearest to the present one, which fails. None if the setting's range has none.

    `guess` is the magnitude at which a formula puts the limit. A right guess costs two trials: the first step beyond
    it passes, and the step before that fails. `next_step_fails` saves the second trial where it can tell from the
    first. After a wrong guess the search takes growing strides, and then halves what is left.
    """
    ladder = _Ladder.of(parameter)
    if ladder.last < 1:
        return None
    position, stride = (ladder.last, ladder.last) if guess is None else (ladder.first_beyond(guess), 1)
    failing = 0
    passing = None
    while passing is None or passing - failing > 1:
        magnitude = ladder.magnitude(position)
        if passes(magnitude):
            if stride == 1 and position > 1 and next_step_fails and next_step_fails(magnitude):
                return magnitude
            passing = position
            position = max(passing - stride, (failing + passing + 1) // 2) if stride > 1 else passing - 1
        elif position == ladder.last:
            return None
        else:
            failing = position
            furthest = ladder.last if passing is None else (failing + passing) // 2
            position = min(failing + stride, furthest)
        stride *= 4
    return ladder.magnitude(passing)
