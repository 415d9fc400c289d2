"""A group's signals, each built when an output, a BLOCK setting or another signal first names it."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from relaylint.model.assumptions import Assumption
from relaylint.model.logic import (
    FALSE,
    TRUE,
    Expr,
    Fixed,
    FreeBit,
    Not,
    Or,
    Ref,
    Signal,
    Unknown,
    operands,
)
from relaylint.model.settings import Parameter, Setting, Unusable

from ..kit.group import GroupBuilder
from .banks import Banks
from .functions import UrFunction, UrFunctionModel
from .operands import OFF, ON, holds_operand, operand_of, words

COPY_MARK = "\n"
"""Parts a signal's name from the purpose of a copy of it."""


class SupervisingSettings(NamedTuple):
    """What a supervising signal brings to the elements that it blocks."""

    source: str
    parameters: tuple[Parameter, ...]
    assumptions: tuple[Assumption, ...] = ()


class Logic:
    def __init__(
        self, built: GroupBuilder, settings: UrFunction, banks: Banks, define: Callable[["Logic", str], Signal]
    ) -> None:
        self.built, self.settings, self.banks, self.signals = built, settings, banks, built.signals
        self.models: dict[str, UrFunctionModel] = {}
        """The enabled functions that this build judges, by the start of their operands, such as `PH DIST Z2`."""
        self.sources: dict[str, str] = {}
        """By the key of an element."""
        self.measurements: dict[str, SupervisingSettings] = {}
        self.named_at: dict[str, Setting] = {}
        self.labels: dict[str, str] = {}
        self.protective: set[str] = set()
        """Signals that are, or may be, operands of protection elements."""
        self.unknown: set[str] = set()
        self._define = define
        self._wanted: list[str] = []

    def ref(self, name: str) -> Ref:
        self._wanted.append(name)
        return Ref(name)

    def read(self, setting: Setting) -> Expr:
        """The operand that a setting names."""
        operand, text = operand_of(setting), words(setting)
        if operand.name in (OFF, ON):
            return Fixed(operand.name == ON, f"{setting.key} is {operand.name.title()}")
        if text != operand.name and (stated := self.settings.adjustments.fixed_bits.get(text)):
            self._state(text, stated)
            return Ref(text)
        self.labels.setdefault(operand.name, operand.label)
        self.named_at.setdefault(operand.name, setting)
        return Not(self.ref(operand.name)) if operand.negated else self.ref(operand.name)

    def _state(self, name: str, stated: Fixed) -> None:
        self.signals[name] = Signal(stated)
        self.protective.update([name] if name.endswith((" OP", " PKP", " TRIP")) else [])

    def input(self, function: UrFunction, ending: str) -> Expr:
        """As `read`, for a function's setting, which is noted among those that decide the result."""
        setting = function.setting(ending)
        if words(setting) != OFF:
            self.built.settings.append(setting)
        return self.read(setting)

    def inputs(self, settings: Iterable[Setting]) -> Expr:
        """True while any of these settings' operands is."""
        used = [setting for setting in settings if operand_of(setting).name != OFF]
        self.built.settings += used
        return any_of(*map(self.read, used))

    def unblocked(self, function: UrFunction, phases: int = 1) -> Expr:
        """An element with a block for each phase operates while any one phase is free."""
        blocks = block_settings(function, phases)
        self.built.settings += blocks
        states = dict.fromkeys(map(self.read, blocks))
        return any_of(*(Fixed(not one.state, one.reason) if isinstance(one, Fixed) else Not(one) for one in states))

    def matching(self, pattern: str) -> Iterator[Setting]:
        """Settings whose labels have been seen in no export, and so are found by their words."""
        export, group = self.settings.export, self.settings.slot.group
        for label in export.derived(pattern, lambda: [*filter(re.compile(pattern).fullmatch, export.rows)]):
            slots = export.rows[label]
            for slot in [one for one in slots if one.group == group] or [one for one in slots if one.group == 1]:
                yield UrFunction(export, self.settings.adjustments, slot).setting(label)

    def operands_matching(self, pattern: str) -> list[Setting]:
        """Those of `matching` that name an operand. A value from `--set` has no code to tell that by."""
        found = self.matching(pattern)
        return [one for one in found if holds_operand(one.text) or re.search(r"(?i)^[a-z].* (?:OP|PKP)$", one.text)]

    def complete(self) -> None:
        """Builds every signal that has been named. A list takes the place of recursion, as chains can be long."""
        bits = self.settings.adjustments.fixed_bits
        while self._wanted:
            name = self._wanted.pop()
            if name in self.signals:
                continue
            if stated := bits.get(name) or bits.get(self.label(name).upper()):
                self._state(name, stated)
                continue
            try:
                self.signals[name] = self._define(self, name)
            except Unusable as problem:
                self.signals[name] = Signal(Unknown(problem.doubt))
                self.protective.add(name)

    def behind(self, *roots: Expr) -> list[Expr]:
        """All that some expressions read, however indirectly, short of what supervises elements."""
        self.complete()
        found, stack, seen = [], [*roots][::-1], set()
        while stack:
            found.append(expr := stack.pop())
            if not isinstance(expr, Ref):
                stack += reversed(operands(expr))
            elif expr.name not in seen:
                seen.add(expr.name)
                stack.append(self.signals[expr.name].expr)
        return found

    def names_behind(self, *roots: Expr) -> list[str]:
        return list(dict.fromkeys(expr.name for expr in self.behind(*roots) if isinstance(expr, Ref)))

    def label(self, name: str) -> str:
        name = name.partition(COPY_MARK)[0]
        return self.labels.get(name, name)


def block_settings(function: UrFunction, phases: int = 1) -> list[Setting]:
    return [function.item(phase + 1).setting("BLOCK") for phase in range(phases)]


def any_of(*terms: Expr) -> Expr:
    if any(isinstance(term, Fixed) and term.state for term in terms):
        return TRUE
    return terms[0] if len(terms) == 1 else Or(terms) if terms else FALSE


def perhaps() -> FreeBit:
    """A condition inside the relay that is not followed, and that may or may not hold."""
    return FreeBit(hidden=True)


def disabled(function: UrFunction) -> Signal | None:
    """The state of every operand of a function, even of its DPO, if that function is disabled."""
    if function.is_on():
        return None
    enable = function.setting("FUNCTION")
    return Signal(Fixed(False, f"{enable.key} is Disabled"), enable)
