"""The figures of a loadability ruleset, which the TOML files here hold, and what a criterion requires."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from relaylint.model.records import NamedTuple
from relaylint.model.ruleset import Requirement, Severity
from relaylint.model.settings import Doubt, Source

BUILT_IN = ("prc-023-6", "prc-023-4", "beyond-zone-3", "ieee-psrc")


class Method(StrEnum):
    """How a ruleset turns a facility's data into a required current."""

    CRITERIA = "criteria"
    EXCEPTIONS = "exceptions"
    MARGINS = "margins"


class Thresholds(NamedTuple):
    """The figures that rules compare with."""

    thin_margin_pct: float
    blinder_spare_deg: float
    off_angle_deg: float
    sotf_voltage_pu: float
    coverage_factor: float
    voltage_tolerance_pct: float
    long_line_reach_factor: float
    long_line_angle_deg: float
    overload_time_s: float
    near_pickup_factor: float
    top_oil_c: float
    hot_spot_c: float
    damage_time_s: float
    """How long a transformer withstands its greatest through-fault."""
    damage_from_fraction: float
    """The fraction of that current from which the mechanical limit holds."""
    study_age_days: float


class LoadabilityRuleset(NamedTuple):
    name: str
    title: str
    """As a finding cites it, such as `PRC-023-6`."""
    method: Method
    voltage_pu: float
    angles_deg: tuple[float, ...]
    """Load angles, lagging positive. Each is tested in both directions."""
    scope_kv: float
    listed_kv: float
    """From here up to `scope_kv`, a circuit is in scope if it is listed."""
    exempt_delay_s: float
    """Definite delays from this length on are exempt; infinite where none is."""
    exempt_thermal_models: bool
    swing_blocking_required: bool
    thresholds: Thresholds
    factors: Mapping[str, float]
    """The multipliers of the criteria."""
    severities: Mapping[str, Severity]
    """Rule name to severity, where it differs from the rule's own."""
    source: Source | None = None
    """A company's own file."""


@dataclass(frozen=True)
class LoadRequirement(Requirement):
    """What a criterion or exception requires of one current input."""

    damage_curve: bool = False
    """Fault protection must also act within the transformer's damage curve."""
    long_line: bool = False
    """The zones must also meet the long-line conditions on reach and torque angle."""
    long_line_ohm: complex | None = None
    """With `long_line`: the line's or the apparent impedance, whichever bounds the zones."""
    reverse_lacks: Doubt | None = None
    """Why `reverse` is None. It makes a relay undetermined only if something can trip in reverse."""

    def duty_lines(self) -> tuple[str, ...]:
        """One line for each clause that puts duties on the owner."""
        texts_by_clause: dict[str, list[str]] = {}
        for duty in self.duties:
            texts_by_clause.setdefault(duty.requirement, []).append(duty.text)
        return tuple(f"duty under {clause}: {'; '.join(texts)}" for clause, texts in texts_by_clause.items())
