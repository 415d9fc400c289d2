"""Checked values of one setting group, with the user's overrides. What cannot be trusted raises `Unusable`."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar, cast

from relaylint.model.settings import Cause, Doubt, Parameter, Role, Setting, Unusable

from ..kit import doubts
from ..kit.values import as_number
from .family import Enable, RatedRange
from .layouts.names import class_title
from .store import SettingsClass, SettingsSet

Derived = TypeVar("Derived")
CORRECT_IT = "Correct it in the relay's settings, or export them again."
EXPORT_EVERY_CLASS = "Export the relay's settings again, with every class."
_number = lru_cache(maxsize=4096)(as_number)
_SIDE_CLASSES = {"52A": "M", "BK_": "M", "BK1": "M", "BK2": "M", "89A": "B", "89B": "B", "E87": "P87", "87P": "P87"}
"""The side class that may hold a setting, by the start of its name."""


def malformed(setting: Setting, problem: str) -> Unusable:
    """The error for an equation that cannot be used. `problem` ends a sentence that begins with its name."""
    return Unusable(Doubt(Cause.INVALID_SETTING, f"{setting.key} {problem}", CORRECT_IT, setting))


def unmodelled_function(bit: str, what: str, setting: Setting | None) -> Unusable:
    remedy = f"Judge it by hand, and state in the configuration that {bit} is false under load."
    return doubts.unsupported(setting, f"{bit} is {what}, which responds to load and is not modelled", remedy)


class Absent(Unusable):
    """The export has no trace of a whole function, as on a model that lacks it."""


class SelExport:
    """A relay's classes, with what is derived from them once for all its builds."""

    def __init__(self, settings: SettingsSet) -> None:
        self.settings = settings
        self._sections: dict[str, SettingsClass | None] = {}
        self._derived: dict[object, object] = {}
        self.groups: dict[int, _Exported] = {}
        self.reads_active_group = False
        """Some logic that was built asks which group is active, so groups of the same text may behave differently."""
        self.reusable: dict[object, tuple[dict[str, str | None], object]] = {}
        """The latest result of each `SelValues.reused`, with the texts that it rests on."""

    def section(self, key: str) -> SettingsClass | None:
        if key not in self._sections:
            side = self.settings.side_classes.get(key)
            self._sections[key] = self.settings.section(key) if key in self.settings.classes else side and side()
        return self._sections[key]

    def derived(self, key: object, derive: Callable[[], Derived]) -> Derived:
        if key not in self._derived:
            self._derived[key] = derive()
        return cast(Derived, self._derived[key])


class _Exported(dict[str, str | None]):
    """One group's texts in upper case, each looked up on first use. None for a setting that the export lacks."""

    def __init__(self, export: SelExport, classes: tuple[str, ...]) -> None:
        self._export = export
        self._sections = [section for key in classes if (section := export.section(key))]
        self.holders: dict[str, SettingsClass] = {}
        self.settings: dict[str, Setting] = {}

    def __missing__(self, name: str) -> str | None:
        for section in self._sections:
            if name in section.names:
                break
        else:
            side = self._export.section(_SIDE_CLASSES[name[:3]]) if name[:3] in _SIDE_CLASSES else None
            if side is None or name not in side.names:
                self[name] = None
                return None
            section = side
        if name in section.damaged:
            raise Unusable(section.damaged[name])
        self.holders[name] = section
        text = self[name] = section.values[name].upper()
        return text


class _Layer(dict[str, str | None]):
    """Texts that lie over others. It notes each name that it has to ask those for."""

    def __init__(self, texts: Mapping[str, str | None], below: Mapping[str, str | None]) -> None:
        super().__init__(texts)
        self._below = below
        self.asked: list[str] = []

    def __missing__(self, name: str) -> str | None:
        self.asked.append(name)
        text = self[name] = self._below[name]
        return text


class SelValues:
    def __init__(self, export: SelExport, own: SettingsClass, number: int, overrides: Mapping[str, str]) -> None:
        self.export = export
        self.own = own
        """The group's own settings class."""
        self.number = number
        self.overrides = overrides
        self.consulted: dict[str, None] = {}
        """The enables and choices that were read."""
        self.doubts: list[Doubt] = []
        """Problems that make the group undetermined even if no trip depends on them."""
        self._classes = (f"S{number}", f"L{number}", "G", "O")
        if number not in export.groups:
            export.groups[number] = _Exported(export, self._classes)
        self._exported = export.groups[number]
        self._texts: Mapping[str, str | None] = self._exported
        if overrides:
            given = {name: text.strip().upper() for name, text in overrides.items()}
            self._texts = _Layer(self._exported | given, self._exported)

    def active_group(self) -> int:
        """The group's number, for logic that reads it."""
        self.export.reads_active_group = True
        return self.number

    def reused(self, key: object, derive: Callable[[], Derived]) -> Derived:
        """The result from an earlier group or trial, if each text that `derive` read then is the same now.

        `derive` must have no other effect, and its result no `Setting`, since that names one group's file.
        """
        texts, earlier = self._texts, self.export.reusable
        with suppress(Unusable):
            if key in earlier and earlier[key][0] == {name: texts[name] for name in earlier[key][0]}:
                return cast(Derived, earlier[key][1])
        self._texts = noting = _Layer({}, texts)
        try:
            result = derive()
        finally:
            self._texts = texts
        with suppress(Unusable):
            earlier[key] = {name: texts[name] for name in noting.asked}, result
        return result

    def get(self, name: str) -> str | None:
        """The text in upper case, or None if the export lacks the setting."""
        return self._texts[name]

    def text(self, name: str) -> str:
        text = self._texts[name]
        if text is None:
            raise self.missing(name)
        return text

    def text_or_empty(self, name: str) -> str:
        """The text, or "" if the setting is absent or damaged. Only for uses that are safe without the value."""
        try:
            return self._texts[name] or ""
        except Unusable:
            return ""

    def has(self, name: str) -> bool:
        try:
            return self._texts[name] is not None
        except Unusable:
            return True

    def setting(self, name: str) -> Setting:
        """The setting with its place. One that the export lacks has no text and no line."""
        exported = self._exported
        if name not in exported.settings:
            try:
                found = None if exported[name] is None else exported.holders[name].locate(name)
            except Unusable as error:
                found = error.doubt.setting
            exported.settings[name] = found or Setting.absent(name, self.own.path, stream=self.own.stream)
        setting = exported.settings[name]
        return setting.overridden(self.overrides[name]) if name in self.overrides else setting

    def missing(self, name: str) -> Unusable:
        remedy = EXPORT_EVERY_CLASS
        if lacking := [class_title(key) for key in self._classes[1:3] if key not in self.export.settings.classes]:
            remedy += f" This export has no {' and no '.join(lacking)}."
        return doubts.missing(self.setting(name), remedy)

    def invalid(self, name: str, reason: str) -> Unusable:
        return doubts.invalid(self.setting(name), reason, CORRECT_IT)

    def amount(self, name: str, lowest: float, highest: float) -> float:
        return self.checked(name, _number(self.text(name)), lowest, highest)

    def checked(self, name: str, value: float | None, lowest: float, highest: float) -> float:
        if value is None:
            raise self.invalid(name, "is no number")
        if not lowest <= value <= highest:
            raise self.invalid(name, f"is outside its range of {lowest:g} to {highest:g}")
        return value

    def parameter(
        self, name: str, accepted: RatedRange, role: Role, to_primary: float, value: float | None = None
    ) -> Parameter:
        """A setting in secondary ohms or amperes. `value` is its magnitude, where its text is not just that."""
        usual, lowest, highest = accepted
        value = self.checked(name, _number(self.text(name)) if value is None else value, lowest, highest)
        if not usual.minimum <= value <= usual.maximum:
            usual = usual._replace(minimum=lowest, maximum=highest)
        return usual.parameter(self.setting(name), value, role, to_primary)

    def choice(self, name: str, allowed: tuple[str, ...], if_absent: str | None = None) -> str:
        text = self._texts[name]
        if text is None:
            return self.text(name) if if_absent is None else if_absent
        if text not in allowed:
            raise self.invalid(name, f"is none of {', '.join(allowed)}")
        self.consulted[name] = None
        return text

    def is_yes(self, name: str) -> bool:
        """Whether an option is Y. It is N on models that lack it."""
        return self.choice(name, ("Y", "N"), "N") == "Y"

    def disabled_by(self, enables: tuple[Enable, ...], own_setting: str = "") -> str:
        """The enable that turns a function off, as `E51 = N`; empty if it is on.

        `witness` is one of the function's own settings: where that is present, its enable should be too.
        """
        try:
            for enable in enables:
                text = self._texts[enable.name]
                if text is None:
                    if not self._on_without(enable, own_setting):
                        return f"the relay has no {enable.name}"
                    continue
                self.consulted[enable.name] = None
                if text not in enable.on and (text in enable.off or not self._lists_it(enable, text)):
                    return f"{enable.name} = {text}"
        except Absent:
            raise
        except Unusable as error:
            self.doubts.append(error.doubt)
            raise
        return ""

    def is_on(self, enables: tuple[Enable, ...]) -> bool | None:
        """Whether a function is on; None if an enable is absent or damaged. Unlike `closed_by`, it raises no doubt."""
        state: bool | None = True
        for enable in enables:
            text = self.text_or_empty(enable.name)
            items = set(text.replace(",", " ").split()) if enable.is_list else {text}
            if text and items <= enable.off:
                return False
            if items.isdisjoint(enable.on) and not (enable.if_absent and not self.has(enable.name)):
                state = None
        return state

    def _lists_it(self, enable: Enable, text: str) -> bool:
        items = set(text.replace(",", " ").split()) if enable.is_list else None
        if not items or not items <= enable.on | enable.off:
            raise self.invalid(enable.name, "is no value that this enable takes")
        return not items.isdisjoint(enable.on)

    def _on_without(self, enable: Enable, own_setting: str) -> bool:
        if enable.if_absent:
            return True
        if self.has(own_setting):
            raise self.missing(enable.name)
        if enable.if_absent is None:
            raise Absent(self.missing(enable.name).doubt)
        return False
