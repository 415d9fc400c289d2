"""The shape of a standard's demands. The numbers themselves are data in `rulesets/`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from .records import NamedTuple
from .relay import ElementKind
from .settings import Source, Unusable

VOLTAGE_TOLERANCE_PCT = 10.0
"""How far a relay's voltage may be from the table's, unless a ruleset says otherwise."""


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Ruleset(NamedTuple):
    """What the results say of the standard under which they were reached."""

    name: str
    title: str
    """As a finding cites it, such as `PRC-023-6`."""
    test: str
    """In words, such as `load at 0.85 pu and 30°, both directions`."""
    margin_pct: float
    """What a suggestion keeps to spare."""
    severities: Mapping[str, Severity]
    """Rule name to severity, where it differs from the rule's own."""
    source: Source | None = None
    """A company's own file."""
    scope_kv: float | None = None
    """The voltage from which every circuit is in scope, in a standard that has one."""
    voltage_tolerance_pct: float = VOLTAGE_TOLERANCE_PCT


class Margin(NamedTuple):
    """A figure of the relay's against the one that it has to exceed."""

    actual: float
    required: float
    unit: str = "A"

    @property
    def ratio(self) -> float:
        return self.actual / self.required if self.required else math.inf


class LoadPoint(NamedTuple):
    """The conditions under which a relay must carry its load."""

    voltage_pu: float
    angles_deg: tuple[float, ...]
    directions: tuple[bool, ...] = (False, True)
    """False for forward, True for reverse."""


class Scope(NamedTuple):
    applies: bool
    reason: str
    unconfirmed: bool = False
    """The voltage is one at which circuits can be listed, and the table does not say."""


class Duty(NamedTuple):
    """What the owner takes on under a clause of the standard."""

    requirement: str
    """Such as `R3`."""
    text: str


class Demand(NamedTuple):
    """One required current, as `factor` × `basis_a`."""

    factor: float
    basis_a: float
    basis: str
    """What `basis_a` is: `winter rating`, `line-end fault current`."""

    @property
    def amperes(self) -> float:
        return self.factor * self.basis_a


@dataclass(frozen=True)
class Requirement:
    """What one current input of a relay must carry. A standard may add fields of its own."""

    criterion: str
    """The clause that applies, in short: `1`, `exception 7`."""
    citation: str
    """One line that names the standard's clause, the current and the test point."""
    kv: float
    forward: Demand
    reverse: Demand | None
    """None where the row has no data for load in reverse."""
    steps: tuple[str, ...]
    """The calculation with its numbers put in, enough to repeat it on a calculator."""
    overcurrent: Demand | None = None
    """Replaces both directions for overcurrent elements, where the method treats them apart."""
    rating_a: float | None = None
    """The highest continuous or 4-hour rating, where the table gives one."""
    duties: tuple[Duty, ...] = ()
    protects_transformer: bool = False
    overload_s: float | None = None
    """An overcurrent element may pick up below the requirement if it takes at least this long."""
    load_point: LoadPoint | None = None
    """Given where a relay's current inputs may differ in it."""

    def demand(self, kind: ElementKind, reverse: bool) -> Demand | None:
        if self.overcurrent and kind is ElementKind.OVERCURRENT:
            return self.overcurrent
        return self.reverse if reverse else self.forward


class LacksData(Unusable):
    """The table's row does not hold what the standard needs."""
