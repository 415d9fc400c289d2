"""Checked values of one setting group, with the user's overrides. What cannot be trusted raises `Unusable`."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar, cast

from relaylint.model.records import NamedTuple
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
"""The side class that may hold a setting, by the first three characters of the setting's name."""


def malformed(setting: Setting, problem: str) -> Unusable:
    """The error for an equation that cannot be used. `problem` ends a sentence that begins with its name."""
    return Unusable(Doubt(Cause.INVALID_SETTING, f"{setting.key} {problem}", CORRECT_IT, setting))


class Absent(Unusable):
    """The export has no trace of a whole function, as on a model that lacks it."""


class _Reusable(NamedTuple):
    """A result of `SelValues.reused`, with the text of each setting that was read to work it out."""

    result: object
    texts: dict[str, str | None]


class _ScannedClasses(dict[str, SettingsClass | None]):
    """A relay's settings classes by key, each scanned on first use. One that the export lacks gives None."""

    def __init__(self, settings: SettingsSet) -> None:
        self._settings = settings

    def __missing__(self, key: str) -> SettingsClass | None:
        section = None
        if key in self._settings.classes:
            section = self._settings.section(key)
        elif key in self._settings.side_classes:
            section = self._settings.side_classes[key]()
        self[key] = section
        return section


class SelExport:
    """A relay's settings classes, and the results that all builds of its groups share.

    Nothing that it holds may refer back to it. A relay's files are then freed at once, without the garbage collector.
    """

    def __init__(self, settings: SettingsSet) -> None:
        self.settings = settings
        self.reads_active_group = False
        """Some logic that was built asks which group is active, so groups of the same text may behave differently."""
        self._group_texts: dict[int, _ExportedTexts] = {}
        self.reusable: dict[object, _Reusable] = {}
        self._sections = _ScannedClasses(settings)
        self._derived: dict[object, object] = {}

    def section(self, key: str) -> SettingsClass | None:
        """A settings class such as `S1` or `G`, or None if the export lacks it. It is scanned on first use."""
        return self._sections[key]

    def texts_of_group(self, own: SettingsClass, number: int) -> "_ExportedTexts":
        if number not in self._group_texts:
            self._group_texts[number] = _ExportedTexts(self._sections, own, number)
        return self._group_texts[number]

    def derived(self, key: object, derive: Callable[[], Derived]) -> Derived:
        """A result that no override can change, which is therefore worked out only once."""
        if key not in self._derived:
            self._derived[key] = derive()
        return cast(Derived, self._derived[key])


class _ExportedTexts(dict[str, str | None]):
    """One group's texts in upper case, each looked up on first use. A setting that the export lacks gives None."""

    def __init__(self, classes: _ScannedClasses, own: SettingsClass, number: int) -> None:
        self._classes = classes
        self._own = own
        keys = (f"S{number}", f"L{number}", "G", "O")
        self._sections = [section for key in keys if (section := classes[key])]
        self._holders: dict[str, SettingsClass] = {}
        self._settings: dict[str, Setting] = {}

    def __missing__(self, name: str) -> str | None:
        section = self._holder(name)
        if section is None:
            self[name] = None
            return None
        if name in section.damaged:
            raise Unusable(section.damaged[name])
        self._holders[name] = section
        text = self[name] = section.values[name].upper()
        return text

    def _holder(self, name: str) -> SettingsClass | None:
        for section in self._sections:
            if name in section.names:
                return section
        if name[:3] not in _SIDE_CLASSES:
            return None
        side = self._classes[_SIDE_CLASSES[name[:3]]]
        return side if side and name in side.names else None

    def setting(self, name: str) -> Setting:
        if name not in self._settings:
            own = self._own
            self._settings[name] = self._locate(name) or Setting.absent(name, own.path, stream=own.stream)
        return self._settings[name]

    def _locate(self, name: str) -> Setting | None:
        try:
            if self[name] is None:
                return None
        except Unusable as error:
            return error.doubt.setting
        return self._holders[name].locate(name)


class _OverriddenTexts(dict[str, str | None]):
    """One group's texts, with the overrides in place of the export's own."""

    def __init__(self, exported: _ExportedTexts, overrides: Mapping[str, str]) -> None:
        super().__init__(exported)
        self._exported = exported
        for name, text in overrides.items():
            self[name] = text.strip().upper()

    def __missing__(self, name: str) -> str | None:
        return self._exported[name]


class SelValues:
    """Reads the settings for one build of one group, and notes which it was asked for."""

    def __init__(self, export: SelExport, own: SettingsClass, number: int, overrides: Mapping[str, str]) -> None:
        self.export = export
        self.own = own
        """The group's own settings class."""
        self.number = number
        self.overrides = overrides
        self.names_read: set[str] = set()
        """The settings that were read, apart from those read inside `read_apart`."""
        self.cited: dict[str, None] = {}
        """The enables and choices that a report has to quote, in the order of reading."""
        self.doubts: list[Doubt] = []
        """Problems that make the group undetermined even if no trip depends on them."""
        self._exported = export.texts_of_group(own, number)
        self._texts = _OverriddenTexts(self._exported, overrides) if overrides else self._exported

    def active_group(self) -> int:
        """The group's number, for logic that reads it."""
        self.export.reads_active_group = True
        return self.number

    def cite(self, name: str) -> None:
        """Has a report quote a setting that decides the result, though it stands in no element or equation."""
        self.cited[name] = None

    def read_apart(self, read: Callable[["SelValues"], Derived]) -> tuple[Derived, set[str]]:
        """The result of `read`, and the settings that it read. They join `names_read` only if it fails."""
        read_before = self.names_read
        read_now = self.names_read = set()
        try:
            return read(self), read_now
        except Unusable:
            read_before |= read_now
            raise
        finally:
            self.names_read = read_before

    def reused(self, key: object, derive: Callable[[], Derived]) -> Derived:
        """The result from an earlier group or build, if each setting that `derive` read then has the same text now.

        `derive` must have no other effect, and must not call `is_off`, `is_number` or `require`, which leave no record.
        Its result must hold no `Setting`, since that names one group's file.
        """
        earlier = self.export.reusable.get(key)
        if earlier and self._has_texts(earlier.texts):
            self.names_read.update(earlier.texts)
            return cast(Derived, earlier.result)
        result, names = self.read_apart(lambda _: derive())
        self.names_read |= names
        with suppress(Unusable):
            self.export.reusable[key] = _Reusable(result, {name: self._texts[name] for name in names})
        return result

    def _has_texts(self, texts: Mapping[str, str | None]) -> bool:
        try:
            return list(map(self._texts.__getitem__, texts)) == list(texts.values())
        except Unusable:
            return False

    def is_off(self, name: str) -> bool:
        """Whether a setting is OFF. Every number gives the same answer, so this does not count as reading it."""
        return self._texts[name] == "OFF"

    def require(self, name: str) -> None:
        """Raises if the export lacks a setting. As with `is_off`, this does not count as reading it."""
        if self._texts[name] is None:
            raise self.missing(name)

    def is_number(self, name: str) -> bool:
        """Whether a setting is a plain number. As with `is_off`, this does not count as reading it."""
        return _number(self._texts[name] or "") is not None

    def get(self, name: str) -> str | None:
        """The text in upper case, or None if the export lacks the setting."""
        self.names_read.add(name)
        return self._texts[name]

    def text(self, name: str) -> str:
        text = self.get(name)
        if text is None:
            raise self.missing(name)
        return text

    def text_or_empty(self, name: str) -> str:
        """The text, or "" if the setting is absent or damaged. Only for uses that are safe without the value."""
        try:
            return self.get(name) or ""
        except Unusable:
            return ""

    def has(self, name: str) -> bool:
        """Whether the export holds a setting, even a damaged one."""
        try:
            return self.get(name) is not None
        except Unusable:
            return True

    def setting(self, name: str) -> Setting:
        """The setting with its place. One that the export lacks has no text and no line."""
        self.names_read.add(name)
        setting = self._exported.setting(name)
        if name in self.overrides:
            return setting.overridden(self.overrides[name])
        return setting

    def missing(self, name: str) -> Unusable:
        remedy = EXPORT_EVERY_CLASS
        lacking = [class_title(key) for key in (f"L{self.number}", "G") if key not in self.export.settings.classes]
        if lacking:
            remedy += f" This export has no {' and no '.join(lacking)}."
        return doubts.missing(self.setting(name), remedy)

    def invalid(self, name: str, reason: str) -> Unusable:
        return doubts.invalid(self.setting(name), reason, CORRECT_IT)

    def amount(self, name: str, lowest: float, highest: float) -> float:
        """A setting's number, which must lie in a range."""
        return self.checked(name, _number(self.text(name)), lowest, highest)

    def checked(self, name: str, value: float | None, lowest: float, highest: float) -> float:
        """As `amount`, for a value that the caller has worked out from the setting."""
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
        if value is None:
            value = _number(self.text(name))
        value = self.checked(name, value, lowest, highest)
        if not usual.minimum <= value <= usual.maximum:
            usual = usual._replace(minimum=lowest, maximum=highest)
        return usual.parameter(self.setting(name), value, role, to_primary)

    def choice(self, name: str, allowed: tuple[str, ...], if_absent: str | None = None) -> str:
        """A setting that takes one of a few words. Without `if_absent`, the export must hold it."""
        text = self.get(name)
        if text is None:
            if if_absent is None:
                raise self.missing(name)
            return if_absent
        if text not in allowed:
            raise self.invalid(name, f"is none of {', '.join(allowed)}")
        self.cite(name)
        return text

    def is_yes(self, name: str) -> bool:
        """Whether an option is Y. It is N on models that lack it."""
        return self.choice(name, ("Y", "N"), "N") == "Y"

    def disabled_by(self, enables: tuple[Enable, ...], own_setting: str = "") -> str:
        """The enable that turns a function off, as `E51 = N`; empty if the function is on.

        `own_setting` is one of the function's own settings. If the export has that but lacks the enable, a line was
        lost. If it has neither, the model lacks the function, and `Absent` is raised unless the table expects that.
        """
        try:
            for enable in enables:
                if reason := self._why_off(enable, own_setting):
                    return reason
        except Absent:
            raise
        except Unusable as error:
            self.doubts.append(error.doubt)
            raise
        return ""

    def _why_off(self, enable: Enable, own_setting: str) -> str:
        text = self.get(enable.name)
        if text is None:
            return self._why_off_without(enable, own_setting)
        self.cited[enable.name] = None
        if text in enable.on:
            return ""
        if text not in enable.off and self._lists_function(enable, text):
            return ""
        return f"{enable.name} = {text}"

    def _why_off_without(self, enable: Enable, own_setting: str) -> str:
        if enable.if_absent:
            return ""
        if self.has(own_setting):
            raise self.missing(enable.name)
        if enable.if_absent is None:
            raise Absent(self.missing(enable.name).doubt)
        return f"the relay has no {enable.name}"

    def _lists_function(self, enable: Enable, text: str) -> bool:
        items = _items(enable, text)
        if not enable.is_list or not items or not items <= enable.on | enable.off:
            raise self.invalid(enable.name, "is no value that this enable takes")
        return not items.isdisjoint(enable.on)

    def is_on(self, enables: tuple[Enable, ...]) -> bool | None:
        """Whether a function is on; None if an enable is absent or damaged. Unlike `disabled_by`, it never raises."""
        state: bool | None = True
        for enable in enables:
            text = self.text_or_empty(enable.name)
            items = _items(enable, text)
            if text and items <= enable.off:
                return False
            if not items.isdisjoint(enable.on):
                continue
            if not enable.if_absent or self.has(enable.name):
                state = None
        return state


def _items(enable: Enable, text: str) -> set[str]:
    """The words of an enable's value: `S,T` gives S and T where the enable is a list."""
    return set(text.replace(",", " ").split()) if enable.is_list else {text}
