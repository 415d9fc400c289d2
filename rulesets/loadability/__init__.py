"""PRC-023 and its forerunners."""

from __future__ import annotations

from typing import TYPE_CHECKING

from relaylint.facilities.columns import Columns, declared_by
from relaylint.model.standard import Standard

from .columns import LoadabilityRow
from .parameters import BUILT_IN

if TYPE_CHECKING:
    from click import Command

NAMES: tuple[str, ...] = BUILT_IN


def open_standard(name_or_path: str, margin_pct: float | None) -> Standard:
    from .lookup import load_ruleset
    from .standard import Loadability

    ruleset = load_ruleset(name_or_path)
    if margin_pct is not None:
        ruleset = ruleset._replace(thresholds=ruleset.thresholds._replace(thin_margin_pct=margin_pct))
    return Loadability(ruleset)


def own_columns() -> Columns:
    return declared_by(LoadabilityRow)


def calculations() -> list[Command]:
    from .calculator.commands import COMMANDS

    return COMMANDS
