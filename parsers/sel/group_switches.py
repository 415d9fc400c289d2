"""Which setting groups a relay's logic can select, by its switches SS1 to SS6."""

import re
from collections.abc import Mapping, Sequence

from relaylint.model.logic import FALSE, And, Edge, Expr, Fixed, FreeBit, Not, Or, Ref
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Setting, Unusable

from .builder import UNUSED
from .family import Family
from .program import aliases, read_program
from .selogic import SelogicEquation, names_in, parse
from .values import SelExport, SelValues

_SWITCHES = {number: f"SS{number}" for number in range(1, 7)}
_GROUP_BIT = re.compile(r"SG(\d)")
_VARIABLE = re.compile(r"((?:SV|LV|S\dV)\d+)T?")
_FREE_FORM_VARIABLE = re.compile(r"[PA]SV\d+|([PA]CT\d+)Q")
_ASSIGNABLE_INPUT = re.compile(r"(?:IN|RMB)\d+[AB]?")


def pinned_groups(export: SelExport, family: Family, present: Sequence[int]) -> tuple[int, ...]:
    """The one group whose switch is always true. Where each group has switches of its own, they must all agree."""
    shared = export.section("G")
    keys = (
        ["G"]
        if family.dialect.keywords or (shared and "SS1" in shared.values)
        else [f"L{number}" for number in present]
    )
    selected = set()
    for key in keys:
        section = export.section(key)
        sound = section and section.whole and section.damaged.keys().isdisjoint(_SWITCHES.values())
        if not section or not sound or (number := _always_selected(section.values, family.dialect.keywords)) is None:
            return ()
        selected.add(number)
    return tuple(selected) if len(selected) == 1 else ()


def _always_selected(texts: Mapping[str, str], keywords: bool) -> int | None:
    """The one group whose switch is always true, if all the others' are always false."""
    states = {}
    for number, name in _SWITCHES.items():
        if name in texts:
            equation = parse(texts[name], keywords)
            if not (isinstance(equation, SelogicEquation) and isinstance(equation.expr, Fixed)):
                return None
            states[number] = equation.expr.state
    selected = [number for number, state in states.items() if state]
    return selected[0] if len(selected) == 1 and len(states) > 1 else None


def selectable_groups(
    family: Family, export: SelExport, active: Sequence[int], adjustments: Adjustments
) -> dict[int, Setting]:
    """The other groups that the logic can select while one of `active` is in force, each with its switch."""
    others = [number for number in _SWITCHES if number not in active]
    found: dict[int, Setting] = {}
    for number in active if others else ():
        if own := export.section(f"S{number}"):
            values = SelValues(export, own, number, adjustments.overrides)
            logic = _SwitchLogic(family, values, adjustments.fixed_bits)
            for other in others:
                if other not in found and logic.can_assert(_SWITCHES[other]):
                    found[other] = values.setting(_SWITCHES[other])
            if not values.has("SS1"):
                found |= {other: by for other, by in _selected_by_inputs(values).items() if other in others}
    return found


def _selected_by_inputs(values: SelValues) -> dict[int, Setting]:
    """The 321 assigns inputs to SS1 to SS3, as `IN5 = SS2`. They are taken as the bits of the group's number."""
    shared = values.export.section("G")
    inputs = filter(_ASSIGNABLE_INPUT.fullmatch, shared.values if shared else ())
    assigned = {values.get(name): name for name in inputs}
    found: dict[int, Setting] = {}
    for bit in (1, 2, 3):
        if name := assigned.get(_SWITCHES[bit]):
            found = {number: values.setting(name) for number in _SWITCHES if number < 2**bit} | found
    return found


class _SwitchLogic:
    """What the settings of one active group decide. A bit that they leave open can take either state."""

    def __init__(self, family: Family, values: SelValues, stated: Mapping[str, Fixed]) -> None:
        self._family, self._values, self._stated = family, values, stated

    def can_assert(self, switch: str) -> bool:
        try:
            text = self._values.get(switch)
        except Unusable:
            return True
        if text is None or text in UNUSED:
            return False
        expr = self._parsed(text)
        return expr is None or _state(expr, self._known_states(names_in(expr))) is not False

    def _parsed(self, text: str) -> Expr | None:
        equation = parse(text, self._family.dialect.keywords)
        return equation.expr if isinstance(equation, SelogicEquation) else None

    def _known_states(self, names: Sequence[str]) -> dict[str, bool]:
        """The bits whose state the settings fix. Repeated passes handle feedback and long chains without recursion."""
        definitions: dict[str, Expr | None] = {}
        pending = list(names)
        while pending:
            if (name := pending.pop()) not in definitions:
                definitions[name] = expr = self._definition(name)
                pending += names_in(expr) if expr is not None else ()
        known: dict[str, bool] = {}
        settled = False
        while not settled:
            settled = True
            for name, expr in reversed(definitions.items()):
                if name not in known and expr is not None and (state := _state(expr, known)) is not None:
                    known[name], settled = state, False
        return known

    def _definition(self, name: str) -> Expr | None:
        """A bit's equation. None for a free bit, a latch or an element, and for logic that the export lacks."""
        if name in self._stated:
            return self._stated[name]
        if group := _GROUP_BIT.fullmatch(name):
            return Fixed(int(group[1]) == self._values.number)
        if self._family.dialect.free_form:
            return self._free_form_definition(name)
        variable = _VARIABLE.fullmatch(name)
        try:
            text = self._values.get(variable[1]) if variable else None
        except Unusable:
            return None
        if variable is None or text is None:
            return None
        # A variable beyond the enabled count keeps its equation and stays false, as a timer may.
        return None if (expr := self._parsed(text)) is None else _at_most(expr)

    def _free_form_definition(self, name: str) -> Expr | None:
        real_names = aliases(self._values)
        if real_names.get(name, name) != name:
            return Ref(real_names[name])
        for alias, state in self._stated.items():
            if real_names.get(alias) == name:
                return state
        variable = _FREE_FORM_VARIABLE.fullmatch(name)
        if variable is None:
            return None
        program = read_program(self._values, automation=name[0] == "A")
        lines = program.assignments.get(f"{variable[1]}IN" if variable[1] else name, ())
        if program.damage or len(lines) > 1:
            return None
        if not lines:
            return None if program.incomplete else FALSE
        expr = self._parsed(lines[0].text)
        return _at_most(expr) if variable[1] and expr is not None else expr


def _at_most(driven_by: Expr) -> Expr:
    """A bit such as a timer's output: false if what drives it always is, and else in either state."""
    return And((driven_by, FreeBit()))


def _state(expr: Expr, known: Mapping[str, bool]) -> bool | None:
    """An expression's state, or None if it can be either."""
    if isinstance(expr, Fixed):
        return expr.state
    if isinstance(expr, Ref):
        return known.get(expr.name)
    if isinstance(expr, Not):
        state = _state(expr.operand, known)
        return None if state is None else not state
    if isinstance(expr, Edge):
        # A bit that is true in this group, such as its own SG, rises when the group comes into force.
        return False if _state(expr.operand, known) is False and expr.rising else None
    if isinstance(expr, And | Or):
        states = [_state(operand, known) for operand in expr.operands]
        deciding = isinstance(expr, Or)
        return deciding if deciding in states else None if None in states else not deciding
    return None
