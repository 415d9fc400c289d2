"""A company's own ruleset: a TOML file that extends a built-in one."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from relaylint.files.spelling import nearest, quoted
from relaylint.files.toml_file import TomlTable, load_toml
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.ruleset import Severity

from .parameters import LoadabilityRuleset

FORMAT_VERSION = 1

# The ranges catch slips, such as 85 for 0.85; they do not say what is wise.
_Ranges = Mapping[str, tuple[float, float]]
_NUMBERS: _Ranges = {
    "voltage_pu": (0.3, 1.2),
    "scope_kv": (0, 1500),
    "listed_kv": (0, 1500),
    "exempt_delay_s": (60, 1e9),
}
_FLAGS = ("exempt_thermal_models", "swing_blocking_required")
_KEYS = ("version", "extends", "name", "title", "angles_deg", *_NUMBERS, *_FLAGS, "factors", "thresholds", "severities")
_FACTOR_RANGE = (1, 10)
_SPECIAL_FACTOR_RANGES: _Ranges = {
    "source_voltage_pu": (0.8, 1.5),
    "long_line_share": (0.1, 1),
    "distance_margin_pct": (0, 500),
    "overcurrent_margin_pct": (0, 500),
    "cold_load_pct": (0, 1000),
    "lowest_voltage_pu": (0.3, 1),
}
_THRESHOLDS: _Ranges = {
    "thin_margin_pct": (0, 100),
    "blinder_spare_deg": (0, 45),
    "off_angle_deg": (0, 89),
    "sotf_voltage_pu": (0.1, 1),
    "coverage_factor": (1, 5),
    "voltage_tolerance_pct": (0, 100),
    "long_line_reach_factor": (1, 5),
    "long_line_angle_deg": (45, 90),
    "overload_time_s": (60, 86_400),
    "near_pickup_factor": (1, 2),
    "top_oil_c": (40, 250),
    "hot_spot_c": (40, 250),
    "damage_time_s": (0.1, 10),
    "damage_from_fraction": (0.1, 1),
    "study_age_days": (1, 36_500),
}


def read_company_ruleset(
    path: str, names: Sequence[str], built_in: Callable[[str], LoadabilityRuleset]
) -> LoadabilityRuleset:
    if not path.lower().endswith(".toml") and not os.path.isfile(path):
        meant = nearest(path, names)
        remedy = f"Did you mean `{meant}`?" if meant else f"Give {', '.join(names)}, or the path of a TOML file."
        raise InputError(InputProblem(f"there is no ruleset {quoted(path)}", remedy))
    file = load_toml(Path(path))
    file.require_version(FORMAT_VERSION)
    file.allow_only(_KEYS)
    parent = file.choice("extends", {name: name for name in names}, required=True)
    if parent is None:
        file.raise_problems()
    ruleset = _extended(built_in(parent or ""), file, _name(file, Path(path), names))
    file.raise_problems()
    return ruleset


def _name(file: TomlTable, path: Path, taken: Sequence[str]) -> str:
    """The ruleset's name, which is never a built-in one: a company's results must not pass for the standard's."""
    name = file.text("name")
    if name and name.lower() in taken:
        file.problem("name", f"the name {quoted(name)} is that of a built-in ruleset", "Choose another.")
    if name:
        return name
    return path.name if path.stem.lower() in taken else path.stem


def _extended(base: LoadabilityRuleset, file: TomlTable, name: str) -> LoadabilityRuleset:
    """The built-in ruleset, with each figure that the file gives in place of its own."""
    changes: dict[str, Any] = _numbers(file, _NUMBERS)
    changes |= {key: flag for key in _FLAGS if (flag := file.flag(key)) is not None}
    factors, thresholds, severities = file.table("factors"), file.table("thresholds"), file.table("severities")
    factors.allow_only(base.factors)
    thresholds.allow_only(_THRESHOLDS)
    factor_ranges = {key: _SPECIAL_FACTOR_RANGES.get(key, _FACTOR_RANGE) for key in base.factors}
    ruleset = base._replace(
        name=name,
        title=file.text("title") or f"{name} (after {base.title})",
        angles_deg=_angles_deg(file) or base.angles_deg,
        factors={**base.factors, **_numbers(factors, factor_ranges)},
        thresholds=base.thresholds._replace(**_numbers(thresholds, _THRESHOLDS)),
        severities=_severities(severities),
        source=file.source,
        **changes,
    )
    if "listed_kv" in changes and ruleset.listed_kv > ruleset.scope_kv:
        file.problem("listed_kv", f"`listed_kv` is above `scope_kv`, which is {ruleset.scope_kv:g}", "Lower it.")
    return ruleset._replace(listed_kv=min(ruleset.listed_kv, ruleset.scope_kv))


def _severities(table: TomlTable) -> dict[str, Severity]:
    choices = {severity.value: severity for severity in Severity}
    chosen = {rule: table.choice(rule, choices) for rule in table.values}
    return {rule: severity for rule, severity in chosen.items() if severity}


def _angles_deg(file: TomlTable) -> tuple[float, ...]:
    if file.values.get("angles_deg") == []:
        file.problem("angles_deg", "`angles_deg` is empty, so nothing would be tested", "Give at least one load angle.")
    return tuple(dict.fromkeys(file.numbers("angles_deg", minimum=-89, maximum=89)))


def _numbers(table: TomlTable, ranges: _Ranges) -> dict[str, float]:
    found = {key: table.number(key, minimum=low, maximum=high) for key, (low, high) in ranges.items()}
    return {key: value for key, value in found.items() if value is not None}
