"""Which setting groups a relay's logic can select, by its switches SS1 to SS6."""

import re
from collections.abc import Mapping, Sequence

from relaylint.model.logic import FALSE, And, Edge, Expr, Fixed, FreeBit, Not, Or, Ref
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Setting, Unusable

from .builder import UNUSED
from .family import Family
from .program import aliases, read_program
from .selogic import SelogicEquation, constant_state, names_in, parse
from .store import SettingsClass
from .values import SelExport, SelValues

_SWITCHES = {number: f"SS{number}" for number in range(1, 7)}
_GROUP_BIT = re.compile(r"SG(\d)")
_VARIABLE = re.compile(r"((?:SV|LV|S\dV)\d+)T?")
_FREE_FORM_VARIABLE = re.compile(r"[PA]SV\d+")
_FREE_FORM_TIMER = re.compile(r"([PA]CT\d+)Q")
_EITHER_STATE = FreeBit()
_ASSIGNABLE_INPUT = re.compile(r"(?:IN|RMB)\d+[AB]?")


def pinned_groups(export: SelExport, family: Family, present: Sequence[int]) -> tuple[int, ...]:
    """The one group whose switch is always true. Where each group has switches of its own, they must all agree."""
    keywords, shared = family.dialect.keywords, export.section("G")
    switches_are_global = keywords or (shared is not None and "SS1" in shared.values)
    keys = ["G"] if switches_are_global else [f"L{number}" for number in present]
    selected = set()
    for key in keys:
        number = _always_selected(export.section(key), keywords)
        if number is None:
            return ()
        selected.add(number)
    return tuple(selected) if len(selected) == 1 else ()


def _always_selected(section: SettingsClass | None, keywords: bool) -> int | None:
    """The one group whose switch is always true, if the class shows that all the others' are always false."""
    if section is None or not section.whole or not section.damaged.keys().isdisjoint(_SWITCHES.values()):
        return None
    states = {}
    for number, name in _SWITCHES.items():
        if name in section.values:
            states[number] = constant_state(section.values[name], keywords)
    if len(states) < 2 or None in states.values():
        return None
    selected = [number for number, state in states.items() if state]
    return selected[0] if len(selected) == 1 else None


def selectable_groups(
    family: Family, export: SelExport, active: Sequence[int], adjustments: Adjustments
) -> dict[int, Setting]:
    """The other groups that the logic can select while one of `active` is in force, each with its switch."""
    others = [number for number in _SWITCHES if number not in active]
    if not others:
        return {}
    found: dict[int, Setting] = {}
    for number in active:
        own = export.section(f"S{number}")
        if own is None:
            continue
        values = SelValues(export, own, number, adjustments.overrides)
        logic = _SwitchLogic(family, values, adjustments.fixed_bits)
        for other in others:
            if other not in found and logic.can_assert(_SWITCHES[other]):
                found[other] = values.setting(_SWITCHES[other])
        if not values.has("SS1"):
            found |= {other: switch for other, switch in _selected_by_inputs(values).items() if other in others}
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
        self._family = family
        self._values = values
        self._stated = stated

    def can_assert(self, switch: str) -> bool:
        try:
            text = self._values.get(switch)
        except Unusable:
            return True
        if text is None or text in UNUSED:
            return False
        expr = self._parsed(text)
        return _state(expr, self._known_states(names_in(expr))) is not False

    def _parsed(self, text: str) -> Expr:
        equation = parse(text, self._family.dialect.keywords)
        return equation.expr if isinstance(equation, SelogicEquation) else _EITHER_STATE

    def _definitions(self, names: Sequence[str]) -> dict[str, Expr]:
        """The equations of these bits, and of all that those read. A bit that the settings leave open is free."""
        definitions: dict[str, Expr] = {}
        pending = list(names)
        while pending:
            name = pending.pop()
            if name not in definitions:
                definitions[name] = self._definition(name)
                pending += names_in(definitions[name])
        return definitions

    def _known_states(self, names: Sequence[str]) -> dict[str, bool]:
        """The bits whose state the settings fix. Repeated passes handle feedback and long chains without recursion."""
        definitions = self._definitions(names)
        known: dict[str, bool] = {}
        while True:
            known_before = len(known)
            for name, expr in reversed(definitions.items()):
                if name not in known and (state := _state(expr, known)) is not None:
                    known[name] = state
            if len(known) == known_before:
                return known

    def _definition(self, name: str) -> Expr:
        """A bit's equation. An input, a latch, an element and logic that the export lacks can be in either state."""
        if name in self._stated:
            return self._stated[name]
        if group := _GROUP_BIT.fullmatch(name):
            return Fixed(int(group[1]) == self._values.number)
        if self._family.dialect.free_form:
            return self._free_form_definition(name)
        variable = _VARIABLE.fullmatch(name)
        if variable is None:
            return _EITHER_STATE
        # A variable beyond the enabled count keeps its equation and stays false, as a timer may.
        return _at_most(self._parsed(self._values.text_or_empty(variable[1])))

    def _free_form_definition(self, name: str) -> Expr:
        real_names = aliases(self._values)
        if real_names.get(name, name) != name:
            return Ref(real_names[name])
        for alias, state in self._stated.items():
            if real_names.get(alias) == name:
                return state
        if _FREE_FORM_VARIABLE.fullmatch(name):
            return self._assigned(name)
        if timer := _FREE_FORM_TIMER.fullmatch(name):
            return _at_most(self._assigned(f"{timer[1]}IN"))
        return _EITHER_STATE

    def _assigned(self, target: str) -> Expr:
        program = read_program(self._values, automation=target.startswith("A"))
        lines = program.assignments.get(target, ())
        if program.damage or len(lines) > 1:
            return _EITHER_STATE
        if lines:
            return self._parsed(lines[0].text)
        return _EITHER_STATE if program.incomplete else FALSE


def _at_most(driven_by: Expr) -> Expr:
    """A bit such as a timer's output: false if what drives it always is, and else in either state."""
    return And((driven_by, _EITHER_STATE))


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
        return _joined_state(states, deciding=isinstance(expr, Or))
    return None


def _joined_state(states: list[bool | None], deciding: bool) -> bool | None:
    """One true term decides an OR, and one false term decides an AND."""
    if deciding in states:
        return deciding
    return None if None in states else not deciding
