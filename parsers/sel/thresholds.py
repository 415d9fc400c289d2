"""The number in a comparison, as a setting of its own that a finding can name and a suggestion can move.

The level of `LIAFM > 900` on line PROTSEL5 is `PROTSEL5.LIAFM`. A second comparison of LIAFM on that line has
`PROTSEL5.LIAFM:2`, and a level that PLT09 switches has `PROTSEL5.LIAFM:PLT09_SET`. The level of
`LIAFM > PMV02` stands where PMV02 is set to a number: on line PROTSEL4 that is `PROTSEL4.PMV02`.
"""

import math
import re
from typing import NamedTuple

from relaylint.model.logic import Ref
from relaylint.model.settings import Parameter, Place, Role, Setting, Stated, Unstated

from ..kit.values import as_number
from .builder import SelGroupBuilder
from .layouts.rows import find_value
from .program import NUMBER, find_number
from .readings import AnalogReading, unit_of
from .selogic import Amount, Arithmetic, parse_amount
from .switching import ALWAYS, Selection
from .values import malformed

_VARIABLE = re.compile(r"[PA]?MV\d+")
_STEPS = {"A primary": 1.0, "A secondary": 0.01, "ohm secondary": 0.01}


class Threshold(NamedTuple):
    setting: Setting
    value: float
    on_left: bool
    measured: AnalogReading
    """The other side of the comparison."""

    def parameter(self, operates_above: bool, pickup_a: float | None) -> Parameter:
        """`pickup_a` is the current that the level comes to, where that is the same at any voltage and angle."""
        unit = self._unit()
        if not self.value:
            return Parameter(self.setting, 0.0, unit)
        role = Role.PICKUP if operates_above == (self.value > 0) else Role.REACH
        step = _STEPS.get(unit) or min(10.0 ** (math.floor(math.log10(abs(self.value))) - 3), 1.0)
        if pickup_a:
            return Parameter(self.setting, self.value, unit, role, pickup_a / self.value, "A", max(step, 1e-8))
        return Parameter(self.setting, self.value, unit, role, step=max(step, 1e-8))

    def _unit(self) -> str:
        """The unit of the measured quantities, if they share one and the arithmetic keeps it."""
        units = {unit_of(analog) for analog in self.measured.analogs}
        powers = {abs(power) for term in self.measured.formula.terms for _, power in term.powers}
        return units.pop() if len(units) == 1 and powers == {1} else ""


def threshold(
    builder: SelGroupBuilder, name: str, selection: Selection, sides: tuple[AnalogReading, AnalogReading]
) -> Threshold | None:
    """A comparison's level. None unless one side is a constant and the other changes with load."""
    comparison, equation, position = builder.comparisons[name]
    on_left = sides[0].is_constant
    level, measured = sides if on_left else sides[::-1]
    if not level.is_constant or not measured.follows_load:
        return None
    subject = _first_name(comparison.right if on_left else comparison.left)
    alike = [
        text
        for text, (other, setting, _) in builder.comparisons.items()
        if setting == equation and subject in (_first_name(other.left), _first_name(other.right))
    ]
    place = alike.index(name)
    own_name = selection.tagged(f"{subject}:{place + 1}" if place else subject)
    value = level.formula.constant
    is_as_exported = selection is ALWAYS and equation.name not in builder.values.overrides
    origin = _level_origin(equation, name, comparison.operator, on_left) if is_as_exported else Unstated.DERIVED
    setting = equation._replace(
        name=own_name, text=repr(value), scope=equation.name, written=equation.quoted, origin=origin
    )
    if selection is ALWAYS and setting.key not in builder.values.overrides:
        holder = _holder(builder, comparison.left if on_left else comparison.right, position)
        return Threshold(holder or setting, value, on_left, measured)
    return Threshold(*overridden_level(builder, setting, value), on_left, measured)


def _level_origin(equation: Setting, name: str, operator: str, on_left: bool) -> Place:
    """A level has a span of its own if it is a plain number, in a comparison that stands once in its equation."""
    sides = name.partition("@")[0].split(f" {operator} ")
    if len(sides) != 2 or not re.fullmatch(NUMBER, sides[not on_left]):
        return Unstated.DERIVED
    left, right = (r"\s*".join(map(re.escape, side.replace(" ", ""))) for side in sides)
    left, right = (f"(?P<level>{left})", right) if on_left else (left, f"(?P<level>{right})")
    pattern = rf"(?i)(?<![\w.]){left}\s*{operator}\s*{right}(?![\w.])"
    found = list(re.finditer(pattern, equation.text.partition("#")[0]))
    if len(found) != 1:
        return Unstated.DERIVED
    return Stated(find_number, found[0].start("level")) if equation.origin == Stated(find_value) else Stated()


def _holder(builder: SelGroupBuilder, level: Amount, position: int | None) -> Setting | None:
    """The setting with the number, where the level is a math variable that is set to one, however indirectly."""
    family, values = builder.family, builder.values
    while isinstance(level, Ref) and _VARIABLE.fullmatch(name := builder.real_name(level.name)):
        if not family.dialect.free_form:
            if as_number(values.text(name)) is not None:
                return values.setting(name)
            text = values.text(name)
        elif line := builder.assignment(name, position):
            if number := line.number:
                return number.overridden(values.overrides.get(number.key))
            text, position = line.text, line.position
        else:
            break
        parsed = parse_amount(text)
        level = parsed if isinstance(parsed, Ref) else 0.0
    return None


def overridden_level(builder: SelGroupBuilder, setting: Setting, value: float) -> tuple[Setting, float]:
    """A level inside an equation, with the value that `--set` or a suggestion gives it, if any."""
    text = builder.values.overrides.get(setting.key)
    if text is None:
        return setting, value
    setting = setting.overridden(text)
    given = as_number(setting.text)
    if given is None or not math.isfinite(given):
        raise malformed(setting, "is no number")
    return setting, given


def _first_name(amount: Amount) -> str:
    if isinstance(amount, Arithmetic):
        return next(filter(None, map(_first_name, amount.terms)), "")
    return amount.name if isinstance(amount, Ref) else ""
