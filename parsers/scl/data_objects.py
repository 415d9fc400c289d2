"""What the file says of one data object in one setting group: in the instance, else in its type."""

import math
from functools import cached_property
from typing import NamedTuple

from relaylint.model.settings import Cause, Doubt, Setting, Unstated, Unusable

from ..kit import doubts
from .devices import LogicalNode
from .document import line_of, origin_of
from .numbers import MAX_GROUPS, parse_number, power_of_ten, unit_name, whole_number
from .templates import Val

_VALUE_PATHS = ("setmag.f", "setmag.i", "setmag", "setval", "setcharact", "stval")
_FLOAT32_NOISE = 1e-5
# No setting of any unit comes near these, and within them no product of settings overflows.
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
    """The type that gave it, if the instance did not."""
    only_specified: bool = False
    """Its `valKind` is `Spec`: a value that was asked for in the design, which the device need not have."""
    after_scaling: bool = False
    """It comes from `--set` in the place of a scaled integer, and so needs no scale factor or multiplier."""

    @property
    def note(self) -> str:
        """The assumption to print if the value is used."""
        return f"{self.setting.quoted}: the node has no value of its own" if self.default_of else ""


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

    @property
    def si_value(self) -> float:
        return self.value * self.scale


class DataObject:
    def __init__(self, file: str, node: LogicalNode, name: str, group: int) -> None:
        self._file, self._node, self._name, self._group = file, node, name, group
        self._own = node.values(name.lower())
        self._type = node.templates.object_type(node.type, name.lower())
        # If the instance has values for other groups only, this group was left out, and the type's default is not it.
        self._from_type = not any(path in self._own for path in _VALUE_PATHS)

    @cached_property
    def found(self) -> RawValue | None:
        source = self._type.defaults if self._from_type else self._own
        for path in _VALUE_PATHS:
            if path in source and (val := self._in_group(source[path])) and val.text:
                setting = self._value_setting(val, path)
                kinds = self._type.kinds
                specified = (val.kind or kinds.get(path) or kinds.get(path.partition(".")[0])) == "spec"
                if not self._from_type:
                    return RawValue(setting, path, only_specified=specified)
                written = f"{setting.quoted} (default of the type {self._type.id})"
                return RawValue(setting._replace(written=written), path, self._type.id, specified)
        return None

    def overridden(self, text: str) -> RawValue | None:
        """The value that `--set` gives. For a scaled integer, `text` is the value after scaling."""
        paths = (path for path in _VALUE_PATHS if path in self._own or path in self._type.enumerations)
        path = next(paths, None) or (self.found.path if self._from_type and self.found else "setval")
        given = self._own.get(path, ())
        val = next((val for group in (str(self._group), "") for val in reversed(given) if val.group == group), None)
        absent = Setting.absent(self._name, self._file, self._node.line, self._node.scope)
        setting = (self._value_setting(val, path) if val else absent).overridden(text)
        return RawValue(setting, path, after_scaling=path == "setmag.i") if setting.text else None

    def as_choice(self, found: RawValue) -> Setting:
        """The setting, with an enumeration's ordinal turned into its text."""
        setting = found.setting
        if not setting.text.lstrip("-").isdigit():
            return setting
        text = self._enumerated(found.path, setting.text) or _ORDINALS.get(self._name.lower(), {}).get(setting.text)
        return setting._replace(text=text, written=f"{setting.quoted} ({text})") if text else setting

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
        unit, scale = self._units
        is_integer = found.path == "setmag.i"
        if is_integer:
            if not found.after_scaling:
                setting, value = self._scaled(setting, value)
            # The scale factor alone gives SI units: the multiplier belongs to the floating-point form.
            unit, scale = unit or ("pu" if _SYMBOLS.get(scale) == "c" else ""), 1.0
        limits = self._limits(is_integer)
        low, high = limits.minimum or -math.inf, limits.maximum or math.inf
        if not low - abs(low) * _FLOAT32_NOISE <= value <= high + abs(high) * _FLOAT32_NOISE:
            raise invalid(setting, f"is outside its range of {limits.minimum or 0:g} to {high:g}")
        if value and not _SMALLEST <= abs(value * scale) <= _GREATEST:
            raise invalid(setting, "is beyond what any relay accepts")
        symbol = _SYMBOLS.get(scale, f"×{scale:g} ")
        return Number(setting, value, unit, symbol, scale, limits, found.note)

    @cached_property
    def _units(self) -> tuple[str, float]:
        unit, multiplier = self._detail("units.siunit"), self._detail("units.multiplier")
        scale = power_of_ten(multiplier.text) if multiplier else 1.0
        if multiplier and scale is None:
            raise invalid(multiplier, "is no multiplier")
        return unit_name(unit.text if unit else ""), scale or 1.0

    @cached_property
    def _scaling(self) -> tuple[float, float]:
        factor = self._detail_number("svc.scalefactor")
        return 1.0 if factor is None else factor, self._detail_number("svc.offset") or 0.0

    def _scaled(self, setting: Setting, integer: float) -> tuple[Setting, float]:
        if self._units[1] != 1 and not self._detail_number("svc.scalefactor"):
            problem = "is an integer with a multiplier and no scale factor, so its size is unknown"
            raise invalid(
                setting, problem, "Export the device with its scale factors (sVC), or with floating-point values."
            )
        factor, offset = self._scaling
        value = integer * factor + offset
        return setting._replace(text=f"{value:.10g}", written=f"{setting.quoted} (× {factor:g} + {offset:g})"), value

    def _limits(self, for_integer: bool) -> _Limits:
        """In the value's unit. A limit of 0 is the placeholder of a shared type, so it counts as none."""
        multiplier = self._units[1]
        limits = []
        for path in ("stepsize", "minval", "maxval"):
            value = self._detail_number(f"{path}.f") or self._detail_number(path)
            if value:
                value *= multiplier if for_integer else 1
            elif whole := self._detail_number(f"{path}.i"):
                value = whole * self._scaling[0] + (self._scaling[1] if path != "stepsize" else 0)
                value /= 1 if for_integer else multiplier
            limits.append(float(f"{value:.7g}") if value else None)
        return _Limits(limits[0] or (self._scaling[0] if for_integer else None), limits[1], limits[2])

    def _setting(self, val: Val, path: str = "") -> Setting:
        name = f"{self._name}.{path}" if path else self._name
        return Setting(name, val.text, self._file, line_of(val.element), scope=self._node.scope)

    def _value_setting(self, val: Val, path: str) -> Setting:
        """A type's default serves other nodes too, and a scaled integer is not the number shown: neither has a span."""
        derived = self._from_type or (path == "setmag.i" and self._scaling != (1, 0))
        origin = Unstated.DERIVED if derived else origin_of(val.element)
        return Setting(self._name, val.text, self._file, line_of(val.element), scope=self._node.scope, origin=origin)

    def _in_group(self, given: list[Val]) -> Val | None:
        own, common = [], []
        for val in given:
            if not val.group:
                common.append(val)
            elif (number := whole_number(val.group, MAX_GROUPS)) == self._group:
                own.append(val)
            elif number is None:
                raise invalid(self._setting(val), f"is for the setting group {val.group}, which cannot exist")
        candidates = own or common
        for other in candidates[1:]:
            first = candidates[0]
            if _comparable(other.text) != _comparable(first.text):
                problem = f"contradicts the value {first.text} on line {line_of(first.element)}"
                raise invalid(self._setting(other), problem, "Keep one of them.")
        return candidates[0] if candidates else None

    def _detail(self, path: str) -> Setting | None:
        """A unit, limit or scale factor. These are as good from the type as from the instance."""
        given = self._own.get(path) or self._type.defaults.get(path)
        # Some writers mark them with the first group alone.
        val = (self._in_group(given) or given[0]) if given else None
        if val is None or not val.text:
            return None
        text = self._enumerated(path, val.text)
        return self._setting(val if text is None else val._replace(text=text), path)

    def _detail_number(self, path: str) -> float | None:
        detail = self._detail(path)
        return _parsed(detail) if detail else None

    def _enumerated(self, path: str, ordinal: str) -> str | None:
        enumeration = self._type.enumerations.get(path)
        words = self._node.templates.enum_texts(enumeration) if enumeration else {}
        return None if ordinal in words.values() else words.get(ordinal)


def _parsed(setting: Setting) -> float:
    value = parse_number(setting.text)
    if value is None:
        raise invalid(setting, "is no plain, finite number", "Write it with a decimal point and no other separator.")
    return value


def _comparable(text: str) -> float | str:
    number = parse_number(text)
    return text.lower() if number is None else number
