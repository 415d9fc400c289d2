"""Inverse-time characteristics."""

import math
from typing import NamedTuple


class PowerLaw(NamedTuple):
    """a / (M^p - 1) + b, M being the current over the pickup."""

    a: float
    b: float
    p: float

    def seconds(self, multiple: float) -> float:
        return self.a / (math.pow(multiple, self.p) - 1) + self.b

    def __str__(self) -> str:
        return f"{self.a:g} / (M^{self.p:g} − 1) + {self.b:g}"


class Polynomial(NamedTuple):
    """a + b/(M-c) + d/(M-c)^2 + e/(M-c)^3, the fit to induction-disc relays."""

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


class Curve(NamedTuple):
    """The timing of a time-overcurrent element. With no formula the time is unknown, and no rule may rely on it."""

    name: str
    formula: PowerLaw | Polynomial | None
    dial: float = 1.0
    adder_s: float = 0.0
    minimum_s: float = 0.0
    flat_above: float = math.inf
    """The multiple of pickup beyond which the relay gets no faster."""

    def seconds(self, multiple: float) -> float | None:
        if self.formula is None:
            return None
        if multiple <= 1 + 1e-12:
            return math.inf
        return max(self.dial * self.formula.seconds(min(multiple, self.flat_above)) + self.adder_s, self.minimum_s)


UNKNOWN_DELAY = Curve("a delay that the file does not give", None)
