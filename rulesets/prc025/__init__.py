"""PRC-025: generator relay loadability."""

from __future__ import annotations

from typing import TYPE_CHECKING

from relaylint.facilities.columns import Columns, declared_by
from relaylint.model.standard import Standard

from .columns import PlantRow

if TYPE_CHECKING:
    from click import Command

NAMES: tuple[str, ...] = ("prc-025-2",)


def open_standard(name_or_path: str, margin_pct: float | None) -> Standard:
    from .standard import GeneratorLoadability

    return GeneratorLoadability() if margin_pct is None else GeneratorLoadability(margin_pct)


def own_columns() -> Columns:
    return declared_by(PlantRow)


def calculations() -> list[Command]:
    from .calculator import generator

    return [generator]
