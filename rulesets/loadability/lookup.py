"""Turns a ruleset's name, or the path of a company's file, into a Ruleset."""

import os
import tomllib
from typing import Any

from .parameters import BUILT_IN, LoadabilityRuleset, Method, Thresholds


def load_ruleset(name_or_path: str) -> LoadabilityRuleset:
    """Raises InputError for an unknown name, or for a file with a fault."""
    if (name := name_or_path.lower()) in BUILT_IN:
        return _built_in(name)
    from .company import read_company_ruleset

    return read_company_ruleset(name_or_path, BUILT_IN, _built_in)


def _built_in(name: str) -> LoadabilityRuleset:
    values = _values(name)
    return LoadabilityRuleset(
        name=name,
        title=values["title"],
        method=Method(values["method"]),
        voltage_pu=values["voltage_pu"],
        angles_deg=tuple(map(float, values["angles_deg"])),
        scope_kv=float(values["scope_kv"]),
        listed_kv=float(values["listed_kv"]),
        exempt_delay_s=float(values["exempt_delay_s"]),
        exempt_thermal_models=values["exempt_thermal_models"],
        swing_blocking_required=values["swing_blocking_required"],
        thresholds=Thresholds(**_floats(values["thresholds"])),
        factors=_floats(values["factors"]),
        severities={},
    )


def _values(name: str) -> dict[str, Any]:
    """Reads a built-in ruleset's file, over that of the ruleset which it extends.

    A TOML table such as `[factors]` replaces the parent's whole, so that a ruleset has only the factors that it uses.
    """
    with open(os.path.join(os.path.dirname(__file__), f"{name}.toml"), "rb") as file:
        values = tomllib.load(file)
    if "extends" in values:
        return _values(values["extends"]) | values
    return values


def _floats(table: dict[str, float]) -> dict[str, float]:
    return {key: float(value) for key, value in table.items()}
