"""The value of one data object, such as a stage's `StrVal`, in one setting group.

The value comes from the node itself (the instance). If the node gives none, it comes from the object's type.
"""

import math
from functools import cached_property

from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Setting, Unstated, Unusable

from ..kit import doubts
from .devices import LogicalNode
from .document import line_of, origin_of
from .numbers import MAX_GROUPS, parse_number, power_of_ten, unit_name, whole_number
from .templates import Val, may_import

_VALUE_PATHS = ("setmag.f", "setmag.i", "setmag", "setval", "setcharact", "stval")
_FLOAT32_NOISE = 1e-5
# No real setting comes near these bounds, and they keep a product of settings from overflowing.
_SMALLEST, _GREATEST = 1e-9, 1e9
_SYMBOLS = {1.0: "", 1e3: "k", 1e6: "M", 1e-3: "m", 1e-2: "c"}
_MODES = {"1": "on", "2": "blocked", "3": "test", "4": "test/blocked", "5": "off"}
_ORDINALS = {
    "dirmod": {"1": "NonDirectional", "2": "Forward", "3": "Reverse"},
    "mod": _MODES,
    "beh": _MODES,
    "mode": _MODES,
}
"""The standard's enumerations, for files that write ordinals and lack the type."""


def invalid(setting: Setting, problem: str, remedy: str = "Correct the value, or export the file again.") -> Unusable:
    return doubts.invalid(setting, problem, remedy)


def only_specified(setting: Setting) -> Unusable:
    message = f'{setting.key} = {setting.text} is a design figure (valKind="Spec"), not a setting in service'
    return Unusable(Doubt(Cause.MISSING_SETTING, message, "Export the settings of the configured device.", setting))


class RawValue(NamedTuple):
    """A data object's value as text, before it is read as a number, a choice or a switch."""

    setting: Setting
    path: str
    """The attribute that holds it, such as `setmag.f`."""
    default_of: str = ""
    """The id of the type whose default this is. It is empty if the node has a value of its own."""
    only_specified: bool = False
    """Its `valKind` is `Spec`: a value that was asked for in the design, which the device need not have."""
    after_scaling: bool = False
    """True if `--set` replaced a scaled integer. The user gives the real value, so no scale factor applies."""

    @property
    def note(self) -> str:
        """The words of the assumption to print if the value is used. They are empty if nothing is assumed."""
        return f"{self.setting.quoted}: the node has no value of its own" if self.default_of else ""


class _Units(NamedTuple):
    name: str
    multiplier: float


class _Scaling(NamedTuple):
    """How an integer gives the real value: integer × factor + offset."""

    factor: float
    offset: float


class _Limits(NamedTuple):
    step: float | None
    minimum: float | None
    maximum: float | None


class Number(NamedTuple):
    """A numeric setting in the file's own unit."""

    setting: Setting
    value: float
    unit: str
    multiplier: str
    scale: float
    """The multiplier as a factor."""
    limits: _Limits
    note: str
    """See `RawValue.note`."""

    @property
    def si_value(self) -> float:
        return self.value * self.scale


class DataObject:
    """Reads a data object's value, unit and limits. Damage in any of them raises `Unusable`."""

    def __init__(self, file: str, node: LogicalNode, name: str, group: int) -> None:
        self._file, self._node, self._name, self._group = file, node, name, group
        self._own = node.values(name.lower())
        self._type = node.templates.object_type(node.type, name.lower())
        # If the instance has values for other groups only, this group was left out, and the type's default is not it.
        self._from_type = not any(path in self._own for path in _VALUE_PATHS)

    @cached_property
    def found(self) -> RawValue | None:
        """The value that the file gives for this setting group, if it gives any."""
        source = self._type.defaults if self._from_type else self._own
        for path in _VALUE_PATHS:
            if path not in source:
                continue
            val = self._in_group(source[path])
            if val and val.text:
                return self._raw_value(val, path)
        return None

    def _raw_value(self, val: Val, path: str) -> RawValue:
        setting = self._value_setting(val, path)
        structure = path.partition(".")[0]
        value_kind = val.kind or self._type.kinds.get(path) or self._type.kinds.get(structure)
        is_specified = value_kind == "spec"
        if not self._from_type:
            return RawValue(setting, path, only_specified=is_specified)
        setting = setting._replace(written=f"{setting.quoted} (default of the type {self._type.id})")
        return RawValue(setting, path, default_of=self._type.id, only_specified=is_specified)

    def overridden(self, text: str) -> RawValue | None:
        """The value that `--set` gives. For a scaled integer, `text` is the value after scaling."""
        path = self._path_to_override()
        if val := self._val_to_override(path):
            setting = self._value_setting(val, path)
        else:
            setting = Setting.absent(self._name, self._file, self._node.line, self._node.scope)
        setting = setting.overridden(text)
        if not setting.text:
            return None
        return RawValue(setting, path, after_scaling=path == "setmag.i")

    def _path_to_override(self) -> str:
        for path in _VALUE_PATHS:
            if path in self._own or path in self._type.enumerations:
                return path
        if self._from_type and self.found:
            return self.found.path
        return "setval"

    def _val_to_override(self, path: str) -> Val | None:
        """The last value for this group, or else the last for all groups. Damaged values may be replaced too."""
        for group in (str(self._group), ""):
            for val in reversed(self._own.get(path, ())):
                if val.group == group:
                    return val
        return None

    def as_choice(self, found: RawValue) -> Setting:
        """The setting, with an enumeration's ordinal turned into its text: `2` becomes `Forward`."""
        setting = found.setting
        if not setting.text.lstrip("-").isdigit():
            return setting
        standard_texts = _ORDINALS.get(self._name.lower(), {})
        text = self._enumerated(found.path, setting.text) or standard_texts.get(setting.text)
        if not text:
            return setting
        return setting._replace(text=text, written=f"{setting.quoted} ({text})")

    @cached_property
    def number(self) -> Number | None:
        return self.as_number(self.found)

    def as_number(self, found: RawValue | None) -> Number | None:
        if found is None:
            return None
        setting, value = found.setting, _parsed(found.setting)
        if found.default_of and value == 0:
            return None  # A type's default of 0 is a placeholder.
        if found.only_specified:
            raise only_specified(setting)
        unit, scale = self._units.name, self._units.multiplier
        is_integer = found.path == "setmag.i"
        if is_integer:
            if not found.after_scaling:
                setting, value = self._scaled(setting, value)
            if not unit and _SYMBOLS.get(scale) == "c":
                unit = "pu"
            scale = 1.0  # The scale factor alone gives SI units: the multiplier belongs to the floating-point form.
        limits = self._limits(is_integer)
        _refuse_out_of_range(setting, value, limits)
        if value and not _SMALLEST <= abs(value * scale) <= _GREATEST:
            raise invalid(setting, "is beyond what any relay accepts")
        symbol = _SYMBOLS.get(scale, f"×{scale:g} ")
        return Number(setting, value, unit, multiplier=symbol, scale=scale, limits=limits, note=found.note)

    @cached_property
    def _units(self) -> _Units:
        unit, multiplier = self._detail("units.siunit"), self._detail("units.multiplier")
        name = unit_name(unit.text) if unit else ""
        if multiplier is None:
            return _Units(name, 1.0)
        factor = power_of_ten(multiplier.text)
        if factor is None:
            raise invalid(multiplier, "is no multiplier")
        return _Units(name, factor)

    @cached_property
    def _scaling(self) -> _Scaling:
        factor = self._detail_number("svc.scalefactor")
        offset = self._detail_number("svc.offset") or 0.0
        return _Scaling(1.0 if factor is None else factor, offset)

    def _scaled(self, setting: Setting, integer: float) -> tuple[Setting, float]:
        """The setting and its value once the integer is scaled. The setting still quotes the integer."""
        if self._units.multiplier != 1 and not self._detail_number("svc.scalefactor"):
            problem = "is an integer with a multiplier and no scale factor, so its size is unknown"
            remedy = "Export the device with its scale factors (sVC), or with floating-point values."
            raise invalid(setting, problem, remedy)
        factor, offset = self._scaling
        value = integer * factor + offset
        return setting._replace(text=f"{value:.10g}", written=f"{setting.quoted} (× {factor:g} + {offset:g})"), value

    def _limits(self, for_integer: bool) -> _Limits:
        step = self._limit("stepsize", for_integer)
        minimum = self._limit("minval", for_integer)
        maximum = self._limit("maxval", for_integer)
        if not step and for_integer:
            step = self._scaling.factor
        return _Limits(step, minimum, maximum)

    def _limit(self, path: str, for_integer: bool) -> float | None:
        """A step or bound in the unit of the value, although one may be an integer and the other floating-point.

        A limit of 0 is the placeholder of a shared type, so it counts as none.
        """
        limit = self._detail_number(f"{path}.f") or self._detail_number(path)
        if limit:
            if for_integer:
                limit *= self._units.multiplier
        elif integer := self._detail_number(f"{path}.i"):
            limit = integer * self._scaling.factor
            if path != "stepsize":
                limit += self._scaling.offset
            if not for_integer:
                limit /= self._units.multiplier
        return float(f"{limit:.7g}") if limit else None

    def _setting(self, val: Val, path: str = "") -> Setting:
        name = f"{self._name}.{path}" if path else self._name
        return Setting(name, val.text, self._file, line_of(val.element), scope=self._node.scope)

    def _value_setting(self, val: Val, path: str) -> Setting:
        """The setting that holds the value, with its place in the file if `fix` may write there.

        It may not write a type's default, which other nodes share, nor a scaled integer, which is not the value shown.
        """
        is_derived = self._from_type or (path == "setmag.i" and self._scaling != _Scaling(factor=1, offset=0))
        stated = origin_of(val.element)._replace(locked_because=self._why_locked(val, path))
        origin = Unstated.DERIVED if is_derived else stated
        return Setting(self._name, val.text, self._file, line_of(val.element), scope=self._node.scope, origin=origin)

    def _why_locked(self, val: Val, path: str) -> str:
        """Why a new text for a value would not reach the device whole. Empty if it would."""
        if "setmag.f" in self._own and "setmag.i" in self._own:
            return "is given as both `f` and `i`, which must agree: change it in the maker's tool"
        structure = path.partition(".")[0]
        nearest_first = (
            may_import(val.element.getparent()),
            self._type.imports.get(path),
            self._type.imports.get(structure),
        )
        if next((allowed for allowed in nearest_first if allowed is not None), True):
            return ""
        return 'has valImport="false", so the maker\'s tool would ignore a new value: change it there'

    def _in_group(self, given: list[Val]) -> Val | None:
        """The value for this setting group, or else the value for all groups. Repeated values must agree."""
        for_this_group, for_all_groups = [], []
        for val in given:
            if not val.group:
                for_all_groups.append(val)
            elif (number := whole_number(val.group, MAX_GROUPS)) == self._group:
                for_this_group.append(val)
            elif number is None:
                raise invalid(self._setting(val), f"is for the setting group {val.group}, which cannot exist")
        candidates = for_this_group or for_all_groups
        if not candidates:
            return None
        first, *repeats = candidates
        for repeat in repeats:
            if _comparable(repeat.text) != _comparable(first.text):
                problem = f"contradicts the value {first.text} on line {line_of(first.element)}"
                raise invalid(self._setting(repeat), problem, "Keep one of them.")
        return first

    def _detail(self, path: str) -> Setting | None:
        """A unit, limit or scale factor, from the node or else from the type."""
        given = self._own.get(path) or self._type.defaults.get(path)
        if not given:
            return None
        val = self._in_group(given) or given[0]  # Some writers mark a detail with the first group alone.
        if not val.text:
            return None
        text = self._enumerated(path, val.text)
        if text is not None:
            val = val._replace(text=text)
        return self._setting(val, path)

    def _detail_number(self, path: str) -> float | None:
        detail = self._detail(path)
        return _parsed(detail) if detail else None

    def _enumerated(self, path: str, ordinal: str) -> str | None:
        """The text that an ordinal stands for in the attribute's enumeration, if it has one."""
        enumeration = self._type.enumerations.get(path)
        if not enumeration:
            return None
        texts = self._node.templates.enum_texts(enumeration)
        if ordinal in texts.values():  # It only looks like an ordinal, and is one of the texts.
            return None
        return texts.get(ordinal)


def _refuse_out_of_range(setting: Setting, value: float, limits: _Limits) -> None:
    low, high = limits.minimum or -math.inf, limits.maximum or math.inf
    if not low - abs(low) * _FLOAT32_NOISE <= value <= high + abs(high) * _FLOAT32_NOISE:
        raise invalid(setting, f"is outside its range of {limits.minimum or 0:g} to {high:g}")


def _parsed(setting: Setting) -> float:
    value = parse_number(setting.text)
    if value is None:
        raise invalid(setting, "is no plain, finite number", "Write it with a decimal point and no other separator.")
    return value


def _comparable(text: str) -> float | str:
    number = parse_number(text)
    return text.lower() if number is None else number
