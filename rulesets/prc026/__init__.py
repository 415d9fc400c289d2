"""PRC-026: relay performance during stable power swings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from relaylint.facilities.columns import Columns, declared_by
from relaylint.model.standard import Standard

from .columns import SwingRow

if TYPE_CHECKING:
    from click import Command

NAMES: tuple[str, ...] = ("prc-026-2",)


def open_standard(name_or_path: str, margin_pct: float | None) -> Standard:
    from .standard import StableSwings

    return StableSwings() if margin_pct is None else StableSwings(margin_pct)


def own_columns() -> Columns:
    return declared_by(SwingRow)


def calculations() -> list[Command]:
    from .calculator import swing

    return [swing]
