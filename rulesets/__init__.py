"""The registry of standards. Each has a folder of its own, which is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

from relaylint.model.standard import Explanation, Standard, Standards

from .combined import Combined
from .registry import RULES, StandardFamily

if TYPE_CHECKING:
    from click import Command

    from relaylint.facilities.columns import Columns
    from relaylint.model.ruleset import Ruleset


class Folder(Protocol):
    """What the package of a standard offers."""

    NAMES: tuple[str, ...]
    """Its built-in rulesets."""

    def open_standard(self, name_or_path: str, margin_pct: float | None) -> Standard: ...

    def own_columns(self) -> Columns:
        """The columns of the facilities table that it adds to the common ones."""

    def calculations(self) -> list[Command]: ...


def _loadability() -> Folder:
    from . import loadability

    return loadability


def _prc025() -> Folder:
    from . import prc025

    return prc025


def _prc026() -> Folder:
    from . import prc026

    return prc026


_FOLDERS: Mapping[str, Callable[[], Folder]] = {"loadability": _loadability, "prc025": _prc025, "prc026": _prc026}


def open_standard(name_or_path: str, margin_pct: float | None) -> Standard:
    """A built-in ruleset by its name, or a company's own from its file. Raises InputError."""
    for folder in _FOLDERS.values():
        if name_or_path.lower() in folder().NAMES:
            return folder().open_standard(name_or_path, margin_pct)
    return _loadability().open_standard(name_or_path, margin_pct)


def open_standards(names_or_paths: Sequence[str], margin_pct: float | None) -> Standards:
    """Of two rulesets for one standard, such as two editions of PRC-023, the last wins. Raises InputError."""
    opened = (open_standard(name, margin_pct) for name in names_or_paths)
    return Combined(list({type(standard): standard for standard in opened}.values()))


def columns() -> Columns:
    """The own columns of every standard, since one table serves them all."""
    every_column: Columns = {}
    for folder in _FOLDERS.values():
        every_column = {**every_column, **folder().own_columns()}
    return every_column


def rule_names() -> list[str]:
    return [rule.name for rule in RULES]


def rules_of(ruleset: Ruleset) -> set[str]:
    """The names of the rules that an audit under this ruleset can raise."""
    family = StandardFamily.PRC_023  # A company's own ruleset extends one of this family.
    if ruleset.source is None and ruleset.name in _prc025().NAMES:
        family = StandardFamily.PRC_025
    elif ruleset.source is None and ruleset.name in _prc026().NAMES:
        family = StandardFamily.PRC_026
    return {rule.name for rule in RULES if family in rule.standards}


def explanations() -> dict[str, Explanation]:
    """The text beside each rule, which feeds `explain`, the rules page and the help in SARIF."""
    import re
    from importlib.resources import files

    from relaylint.model.settings import Cause

    found = {}
    for rule in RULES:
        text = (files(f"{__name__}.{rule.folder}.rules") / f"{rule.file_stem}.md").read_text(encoding="utf-8")
        summary, *parts = (part.strip("\n") for part in re.split(r"(?m)^## (.+)$", text))
        sections = tuple(zip(parts[0::2], parts[1::2], strict=True))
        found[rule.name] = Explanation(rule.name, rule.severity, rule.name in set(Cause), summary, sections)
    return dict(sorted(found.items()))


def calculations() -> list[Command]:
    commands = []
    for folder in _FOLDERS.values():
        commands += folder().calculations()
    return commands
