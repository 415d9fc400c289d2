"""The least drastic value on a setting's own steps that passes a test."""

import math
from collections.abc import Callable

from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter

_FURTHEST_FACTOR = 1e6


def change_to(parameter: Parameter, magnitude: float) -> Change:
    decimals = next((places for places in range(9) if math.isclose(round(parameter.step, places), parameter.step)), 9)
    return Change(parameter.setting, f"{math.copysign(magnitude, parameter.value):.{decimals}f}", parameter.unit)


def least_drastic(parameter: Parameter, passes: Callable[[float], bool], guess: float | None = None) -> float | None:
    """The passing magnitude nearest to the present one, which fails; None if the setting's range has none.

    A right guess costs two trials: it passes, and the next step does not. A wrong one widens, then halves the bracket.
    """
    step, present = parameter.step, abs(parameter.value) / parameter.step
    safer = 1 if parameter.role.safer_when_higher else -1
    if safer > 0:
        failing = math.floor(present + 1e-6)
        furthest = math.floor(min(parameter.maximum / step, max(present, 1) * _FURTHEST_FACTOR) + 1e-6)
    else:
        failing = math.ceil(min(present, parameter.maximum / step + 1) - 1e-6)
        furthest = max(math.ceil(parameter.minimum / step - 1e-6), 1)
    # From here on, positions count steps towards safety from the failing value.
    last = (furthest - failing) * safer
    if last < 1:
        return None
    position = last if guess is None else math.floor((guess / step - failing) * safer + 1e-4) + 1
    position = min(max(position, 1), last)
    bad, good, stride = 0, None, 1 if guess is not None else last
    while good is None or good - bad > 1:
        if passes((failing + position * safer) * step):
            good = position
            position = max(good - stride, (bad + good + 1) // 2 if stride > 1 else bad + 1)
        elif position == last:
            return None
        else:
            bad = position
            position = min(bad + stride, last if good is None else (bad + good) // 2)
        stride *= 4
    return (failing + good * safer) * step
