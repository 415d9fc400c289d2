"""The signals of one setting group.

A relay has thousands of operands, and few matter. An operand becomes a signal only when an output, a BLOCK setting or
another signal names it: `ref` asks for it, and `complete` builds all that have been asked for.
"""

import re
from collections.abc import Callable, Iterable, Iterator

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import (
    FALSE,
    TRUE,
    Check,
    Expr,
    Fixed,
    FreeBit,
    Not,
    Or,
    Pickup,
    Ref,
    Signal,
    Unknown,
    operands,
)
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Parameter, Setting, Unusable

from ..kit.elements import measured_on
from ..kit.group import GroupBuilder
from .functions import UrFunction, UrFunctionModel, display
from .operands import OFF, ON, holds_operand, operand_of, words
from .sources import Sources

COPY_MARK = "\n"
"""In the name of a copied signal, this separates the original's name from the purpose of the copy."""
_JOINED_BY_OR = re.compile(r"OR\((.+), ([^,]+)\)")


class SupervisingSettings(NamedTuple):
    """The settings behind a load area or a direction. They are reported with each element that it blocks."""

    source: str
    parameters: tuple[Parameter, ...]
    assumptions: tuple[Assumption, ...] = ()


class Logic:
    def __init__(self, built: GroupBuilder, settings: UrFunction, define: Callable[["Logic", str], Signal]) -> None:
        self.built = built
        self.settings = settings
        self.setup = Sources(settings)
        """The banks and the winding of each source."""
        self.signals = built.signals
        self.models: dict[str, UrFunctionModel] = {}
        """The enabled functions that this build judges, by the start of their operands, such as `PH DIST Z2`."""
        self.sources: dict[str, str] = {}
        """The source that each element measures, by the element's key."""
        self.measurements: dict[str, SupervisingSettings] = {}
        """The load areas and directions, by the name of their operand."""
        self.named_at: dict[str, Setting] = {}
        """The first setting that names each operand, for messages about it."""
        self.labels: dict[str, str] = {}
        self.protective: set[str] = set()
        """Signals that are, or may be, operands of protection elements."""
        self.unknown: set[str] = set()
        """Operands that the catalogue does not list."""
        self._define = define
        self._wanted: list[str] = []

    def ref(self, name: str) -> Ref:
        self._wanted.append(name)
        return Ref(name)

    def read(self, setting: Setting) -> Expr:
        """The operand that a setting names, or the two that a suggestion joins in it."""
        if joined := _JOINED_BY_OR.fullmatch(setting.text):
            return any_of(*(self.read(setting._replace(text=text)) for text in joined.groups()))
        operand = operand_of(setting)
        if operand.name in (OFF, ON):
            return Fixed(operand.name == ON, f"{setting.key} is {operand.name.title()}")
        # The configuration may state a bit by the whole text of the setting, with the owner's name in it.
        text = words(setting)
        if text != operand.name and (stated := self.settings.adjustments.fixed_bits.get(text)):
            self._add_stated(text, stated)
            return Ref(text)
        self.labels.setdefault(operand.name, operand.label)
        self.named_at.setdefault(operand.name, setting)
        return Not(self.ref(operand.name)) if operand.negated else self.ref(operand.name)

    def _add_stated(self, name: str, stated: Fixed) -> None:
        self.signals[name] = Signal(stated)
        if name.endswith((" OP", " PKP", " TRIP")):
            self.protective.add(name)

    def measured(self, source: str, expr: Expr) -> Expr:
        """The expression with each of its checks on the winding of a source."""
        return measured_on(expr, self.setup.winding_name(source))

    def assume(self, kind: AssumptionKind, clause: str) -> None:
        self.built.assumptions.append(Assumption(kind, clause))

    def is_stated_false(self, bit: str) -> bool:
        stated = self.settings.adjustments.fixed_bits.get(bit)
        return stated is not None and not stated.state

    def input(self, function: UrFunction, ending: str) -> Expr:
        """The operand that a function's setting names. The setting is recorded as one that decides the result."""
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
        return any_of(*map(_negated, states))

    def matching(self, pattern: str) -> Iterator[Setting]:
        """The settings whose labels match a pattern. This serves functions whose exact labels are not known."""
        export = self.settings.export
        labels = export.derived(pattern, lambda: list(filter(re.compile(pattern).fullmatch, export.rows)))
        for label in labels:
            slots = export.rows[label]
            in_this_group = [slot for slot in slots if slot.group == self.settings.slot.group]
            # A setting outside the groups is saved with group 1.
            for slot in in_this_group or [slot for slot in slots if slot.group == 1]:
                yield UrFunction(export, self.settings.adjustments, slot).setting(label)

    def operands_matching(self, pattern: str) -> list[Setting]:
        """The matching settings that name an operand."""
        return [setting for setting in self.matching(pattern) if _names_operand(setting)]

    def complete(self) -> None:
        """Builds every signal that has been named. A list takes the place of recursion, as chains can be long."""
        bits = self.settings.adjustments.fixed_bits
        while self._wanted:
            name = self._wanted.pop()
            if name in self.signals:
                continue
            if stated := bits.get(name) or bits.get(self.label(name).upper()):
                self._add_stated(name, stated)
                continue
            try:
                self.signals[name] = self._define(self, name)
            except Unusable as problem:
                self.signals[name] = Signal(Unknown(problem.doubt))
                self.protective.add(name)

    def scratch_copy(self) -> "Logic":
        """A logic with the same elements, for looking into operands without recording their settings and doubts."""
        copy = Logic(GroupBuilder(self.built.adjustments), self.settings, self._define)
        copy.models = self.models
        copy.sources = self.sources
        return copy

    def behind(self, *roots: Expr, not_through: re.Pattern[str] | None = None) -> list[Expr]:
        """Every expression that the roots read, directly or through signals.

        It stops at an element's pickup, and at each signal whose name matches `not_through`.
        """
        self.complete()
        found = []
        seen = set()
        stack = list(reversed(roots))
        while stack:
            expr = stack.pop()
            found.append(expr)
            if not isinstance(expr, Ref):
                stack += reversed(operands(expr))
            elif expr.name not in seen and not (not_through and not_through.fullmatch(expr.name)):
                seen.add(expr.name)
                stack.append(self.signals[expr.name].expr)
        return found

    def names_behind(self, *roots: Expr) -> list[str]:
        return list(dict.fromkeys(expr.name for expr in self.behind(*roots) if isinstance(expr, Ref)))

    def reads_measurement(self, root: Expr) -> bool:
        """Whether an expression depends on current or voltage, or may do so."""
        return any(isinstance(expr, Pickup | Check | Unknown) for expr in self.behind(root))

    def label(self, name: str) -> str:
        """The name of a signal as it is printed."""
        name = name.partition(COPY_MARK)[0]
        return self.labels.get(name, name)


def _negated(expr: Expr) -> Expr:
    if isinstance(expr, Fixed):
        return Fixed(not expr.state, expr.reason)
    return Not(expr)


def _names_operand(setting: Setting) -> bool:
    """A value from `--set` has no code, so it is recognised by its ending."""
    return holds_operand(setting.text) or bool(re.search(r"(?i)^[a-z].* (?:OP|PKP)$", setting.text))


def joined_by_or(setting: Setting, operand: str) -> str:
    """The text that stands for a virtual output which ORs a setting's present operand with another."""
    return f"OR({display(setting.text)}, {operand})"


def block_settings(function: UrFunction, phases: int = 1) -> list[Setting]:
    return [function.item(phase + 1).setting("BLOCK") for phase in range(phases)]


def any_of(*terms: Expr) -> Expr:
    if any(isinstance(term, Fixed) and term.state for term in terms):
        return TRUE
    if not terms:
        return FALSE
    return terms[0] if len(terms) == 1 else Or(terms)


def perhaps() -> FreeBit:
    """A condition inside the relay that is not followed, and that may or may not hold."""
    return FreeBit(hidden=True)


def disabled(function: UrFunction) -> Signal | None:
    """None if the function is enabled. Otherwise the signal for any of its operands: even DPO is then false."""
    if function.is_on():
        return None
    return switched_off(function.setting("FUNCTION"))


def switched_off(enable: Setting) -> Signal:
    """The signal for an operand of the function that this setting disables."""
    return Signal(Fixed(False, f"{enable.key} is Disabled"), enable)
