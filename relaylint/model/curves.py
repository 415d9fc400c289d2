"""Inverse-time characteristics: the time to trip as a function of M, the current divided by the pickup."""

import math

from .records import NamedTuple


class PowerLaw(NamedTuple):
    """The time a / (M^p - 1) + b, which is the form of the IEEE and IEC curves."""

    a: float
    b: float
    p: float

    def seconds(self, multiple: float) -> float:
        return self.a / (math.pow(multiple, self.p) - 1) + self.b

    def __str__(self) -> str:
        return f"{self.a:g} / (M^{self.p:g} − 1) + {self.b:g}"


class Polynomial(NamedTuple):
    """The time a + b/(M-c) + d/(M-c)^2 + e/(M-c)^3, which is fitted to induction-disc relays."""

    a: float
    b: float
    c: float
    d: float
    e: float

    def seconds(self, multiple: float) -> float:
        span = multiple - self.c
        return self.a + self.b / span + self.d / span**2 + self.e / span**3

    def __str__(self) -> str:
        span = f"(M − {self.c:g})"
        return f"{self.a:g} + {self.b:g}/{span} + {self.d:g}/{span}² + {self.e:g}/{span}³"


class DemandResponse(NamedTuple):
    """The time that a demand meter takes from no load to the pickup.

    A thermal meter shows 90% of a step after one period. A rolling one averages over the last period.
    """

    period_s: float
    rolling: bool

    def seconds(self, multiple: float) -> float:
        if self.rolling:
            return self.period_s * (1 / multiple)
        return self.period_s * math.log10(multiple / (multiple - 1))

    def __str__(self) -> str:
        if self.rolling:
            return f"{self.period_s:g} / M"
        return f"{self.period_s:g} × log10(M / (M − 1))"


class Curve(NamedTuple):
    """The timing of a time-overcurrent element. With no formula the time is unknown, and no rule may rely on it."""

    name: str
    formula: PowerLaw | Polynomial | DemandResponse | None
    dial: float = 1.0
    adder_s: float = 0.0
    minimum_s: float = 0.0
    flat_above: float = math.inf
    """The multiple of pickup beyond which the relay gets no faster."""
    known_below_s: float = math.inf
    """A time this long or longer counts as unknown, because earlier load can make it shorter than the formula says."""

    def seconds(self, multiple: float) -> float | None:
        """The time to trip at a multiple of the pickup. None if it is not known."""
        if self.formula is None:
            return None
        if multiple <= 1 + 1e-12:
            return math.inf
        at_unit_dial_s = self.formula.seconds(min(multiple, self.flat_above))
        time_s = max(self.dial * at_unit_dial_s + self.adder_s, self.minimum_s)
        return None if time_s >= self.known_below_s else time_s


UNKNOWN_DELAY = Curve("a delay that the file does not give", None)
