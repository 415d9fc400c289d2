"""The one place where the core reaches `parsers` and `rulesets`: by name, and only when first needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from pathlib import Path

    from click import Command

    from relaylint.facilities.columns import Columns
    from relaylint.model.errors import InputProblem
    from relaylint.model.inventory import Inventory
    from relaylint.model.relay import Relay
    from relaylint.model.ruleset import Ruleset
    from relaylint.model.settings import Patcher
    from relaylint.model.standard import Explanation, Standards


class Parsers(Protocol):
    def folder_members(self, folder: Path, names: Sequence[str]) -> Sequence[str]: ...
    def is_deciding_member(self, name: str) -> bool: ...
    def unread_parts(self, path: Path) -> Sequence[InputProblem]: ...
    def is_export(self, path: Path) -> bool: ...
    def read(self, path: Path) -> Sequence[Relay]: ...
    def inventories(self, path: Path) -> Sequence[Inventory]: ...
    def patch_of(self, path: Path) -> Patcher | None: ...
    def database_lines(self, path: Path) -> list[str]: ...


class Rulesets(Protocol):
    def open_standards(self, names_or_paths: Sequence[str], margin_pct: float | None) -> Standards: ...
    def columns(self) -> Columns: ...
    def rule_names(self) -> list[str]: ...
    def rules_of(self, ruleset: Ruleset) -> set[str]: ...
    def explanations(self) -> Mapping[str, Explanation]: ...
    def calculations(self) -> list[Command]: ...


if TYPE_CHECKING:
    # In a checkout the package lies beside this one, where the type checker can see that it fits.
    import rulesets as _rulesets

    _fitting_rulesets: Rulesets = _rulesets


@cache
def load(name: str) -> ModuleType:
    return import_module(f"relaylint.{name}")


def parsers() -> Parsers:
    if TYPE_CHECKING:  # The type checker knows the package by its folder's name.
        import parsers as package
    else:
        package = load("parsers")
    return package


def rulesets() -> Rulesets:
    return cast(Rulesets, load("rulesets"))
