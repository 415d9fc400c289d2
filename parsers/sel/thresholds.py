"""The number in a comparison, as a setting of its own that a finding can name and a suggestion can move.

The level of `LIAFM > 900` on line PROTSEL5 is `PROTSEL5.LIAFM`. A second comparison of LIAFM on that line has
`PROTSEL5.LIAFM:2`, and a level that PLT09 switches has `PROTSEL5.LIAFM:PLT09_SET`. The level of
`LIAFM > PMV02` stands where PMV02 is set to a number: on line PROTSEL4 that is `PROTSEL4.PMV02`.
"""

import math
import re

from relaylint.model.logic import Ref
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Parameter, Place, Role, Setting, Stated, Unstated

from ..kit.values import as_number
from .builder import SelGroupBuilder
from .layouts.rows import find_value
from .program import NUMBER, find_number
from .readings import AnalogReading, unit_of
from .selogic import Amount, Arithmetic, Broken, parse_amount
from .switching import ALWAYS, Selection
from .values import malformed

_VARIABLE = re.compile(r"[PA]?MV\d+")
_FINEST_STEP = 1e-8
_STEPS = {"A primary": 1.0, "A secondary": 0.01, "ohm secondary": 0.01}


class Threshold(NamedTuple):
    """The constant side of a comparison."""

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
        is_safer_when_greater = operates_above == (self.value > 0)
        role = Role.PICKUP if is_safer_when_greater else Role.REACH
        level = Parameter(self.setting, self.value, unit, role, step=self._step(unit))
        if pickup_a:
            return level._replace(to_primary=pickup_a / self.value, primary_unit="A")
        return level

    def _step(self, unit: str) -> float:
        """The usual step of the unit, or else one in the level's fourth digit."""
        if unit in _STEPS:
            return _STEPS[unit]
        fourth_digit = 10.0 ** (math.floor(math.log10(abs(self.value))) - 3)
        return max(min(fourth_digit, 1.0), _FINEST_STEP)

    def _unit(self) -> str:
        """The unit of the measured quantities, if they share one and the arithmetic keeps it."""
        units = {unit_of(analog) for analog in self.measured.analogs}
        powers: set[float] = set()
        for term in self.measured.formula.terms:
            powers.update(abs(power) for _, power in term.powers)
        return units.pop() if len(units) == 1 and powers == {1} else ""


def threshold(
    builder: SelGroupBuilder, name: str, selection: Selection, sides: tuple[AnalogReading, AnalogReading]
) -> Threshold | None:
    """A comparison's level. None unless one side is a constant and the other changes with load."""
    comparison, equation, position = builder.comparisons[name]
    on_left = sides[0].is_constant
    if on_left:
        level, measured = sides
        written_level, written_subject = comparison.left, comparison.right
    else:
        measured, level = sides
        written_subject, written_level = comparison.left, comparison.right
    if not level.is_constant or not measured.follows_load:
        return None
    overrides, value = builder.values.overrides, level.formula.constant
    origin: Place = Unstated.DERIVED
    if selection is ALWAYS and equation.name not in overrides:
        origin = _level_origin(equation, name, comparison.operator, on_left)
    setting = equation._replace(
        name=selection.tagged(_level_name(builder, name, _first_name(written_subject))),
        text=repr(value),
        scope=equation.name,
        written=equation.quoted,
        origin=origin,
    )
    if selection is ALWAYS and setting.key not in overrides:
        setting = _holder(builder, written_level, position) or setting
    else:
        setting, value = overridden_level(builder, setting, value)
    return Threshold(setting, value, on_left, measured)


def _level_name(builder: SelGroupBuilder, name: str, subject: str) -> str:
    """`LIAFM` for the first comparison of LIAFM in an equation, and `LIAFM:2` for the second."""
    equation = builder.comparisons[name].setting
    alike = []
    for text, (comparison, setting, _) in builder.comparisons.items():
        if setting == equation and subject in (_first_name(comparison.left), _first_name(comparison.right)):
            alike.append(text)
    count = alike.index(name) + 1
    return subject if count == 1 else f"{subject}:{count}"


def _level_origin(equation: Setting, name: str, operator: str, on_left: bool) -> Place:
    """A level has a span of its own if it is a plain number, in a comparison that stands once in its equation."""
    sides = name.partition("@")[0].split(f" {operator} ")
    level_side = "left" if on_left else "right"
    if len(sides) != 2 or not re.fullmatch(NUMBER, sides[0] if on_left else sides[1]):
        return Unstated.DERIVED
    left, right = map(_with_any_spacing, sides)
    pattern = rf"(?i)(?<![\w.])(?P<left>{left})\s*{operator}\s*(?P<right>{right})(?![\w.])"
    found = list(re.finditer(pattern, equation.text.partition("#")[0]))
    if len(found) != 1:
        return Unstated.DERIVED
    if equation.origin != Stated(find_value):
        return Stated()
    return Stated(find_number, found[0].start(level_side))


def _with_any_spacing(text: str) -> str:
    """A pattern for a text, wherever its spaces are."""
    return r"\s*".join(map(re.escape, text.replace(" ", "")))


def _holder(builder: SelGroupBuilder, level: Amount | Broken, position: int | None) -> Setting | None:
    """The setting that holds the number, where the level is a math variable.

    With `LIAFM > PMV02`, `PMV02 := PMV01` and `PMV01 := 900`, it is the 900 on the line of PMV01.
    """
    values = builder.values
    while isinstance(level, Ref):
        name = builder.real_name(level.name)
        if not _VARIABLE.fullmatch(name):
            return None
        if not builder.family.dialect.free_form:
            if as_number(values.text(name)) is not None:
                return values.setting(name)
            level = parse_amount(values.text(name))
            continue
        line = builder.assignment(name, position)
        if line is None:
            return None
        if number := line.number:
            return number.overridden(values.overrides.get(number.key))
        level, position = parse_amount(line.text), line.position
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
