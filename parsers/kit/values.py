"""Settings as checked numbers, choices and switches, with `--set` applied."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Parameter, Role, Setting, Unstated, Unusable

from . import doubts

_SWITCHED = dict.fromkeys(("YES", "TRUE", "ON", "1"), True) | dict.fromkeys(("NO", "FALSE", "OFF", "0"), False)


class Range(NamedTuple):
    """The values that a relay accepts for a kind of setting, in its own unit."""

    unit: str
    minimum: float
    maximum: float
    step: float = 0.01
    primary_unit: str = ""

    def parameter(self, setting: Setting, value: float, role: Role = Role.OTHER, to_primary: float = 1.0) -> Parameter:
        unit, minimum, maximum, step, primary_unit = self
        return Parameter(setting, value, unit, role, to_primary, primary_unit, step, minimum, maximum)


def as_number(text: str) -> float | None:
    """A number in plain decimal notation, or None. `float` alone would take `nan` and `1_0`."""
    try:
        return None if text.strip("0123456789.+-Ee") else float(text)
    except ValueError:
        return None


def squashed(word: str) -> str:
    """A choice without the case, spaces and hyphens in which exports differ."""
    return "".join(word.replace("-", " ").replace("_", " ").upper().split())


class Values(ABC):
    """The settings of one function in one group. Whatever is missing, damaged or out of range raises `Unusable`.

    A reader supplies `exported`. It overrides `number_in` or `word_in` if its format writes units or codes in values.
    """

    adjustments: Adjustments
    export_again: str
    """The remedy for a missing or damaged setting, as a sentence."""

    @abstractmethod
    def exported(self, name: str) -> Setting:
        """The setting as the file has it, or `Setting.absent`. If it is damaged, raises `Unusable` with it."""

    def number_in(self, text: str, accepted: Range) -> float | None:
        return as_number(text)

    def word_in(self, text: str, options: Sequence[str]) -> str | None:
        """The option that the text means, or None if it means none of them."""
        word = squashed(text)
        return next((option for option in options if squashed(option) == word), None)

    def override(self, setting: Setting) -> str | None:
        return self.adjustments.override(setting.name, setting.scope)

    def find(self, name: str) -> Setting | None:
        """The setting with `--set` applied, or None if the export lacks it. `--set` can replace a damaged value."""
        try:
            setting = self.exported(name)
        except Unusable as damage:
            if damage.doubt.setting is None or self.override(damage.doubt.setting) is None:
                raise
            setting = damage.doubt.setting
        if setting.origin is Unstated.ABSENT:
            return None
        return setting.overridden(self.override(setting)) if self.adjustments.overrides else setting

    def setting(self, name: str) -> Setting:
        if setting := self.find(name):
            return setting
        raise doubts.missing(self.exported(name), self.export_again)

    def present(self, *names: str) -> list[Setting]:
        """Those of the named settings that the export has."""
        return [setting for name in names if (setting := self.find(name))]

    def invalid(self, setting: Setting, problem: str) -> Unusable:
        return doubts.invalid(setting, problem, f"Correct the value. {self.export_again}")

    def checked(self, setting: Setting, text: str, accepted: Range) -> float:
        """The number in `text`, which is the setting's value or one item of it."""
        value = self.number_in(text, accepted)
        if value is None or not accepted.minimum <= value <= accepted.maximum:
            bounds = f"{accepted.minimum:,.10g} to {accepted.maximum:,.10g} {accepted.unit}".strip()
            raise self.invalid(setting, f"is no number from {bounds}")
        return value

    def number(self, name: str, accepted: Range, role: Role = Role.OTHER, to_primary: float = 1.0) -> Parameter:
        setting = self.setting(name)
        return accepted.parameter(setting, self.checked(setting, setting.text, accepted), role, to_primary)

    def choice(self, name: str, options: Sequence[str], if_absent: str | None = None) -> str:
        if if_absent is not None and self.find(name) is None:
            return if_absent
        setting = self.setting(name)
        if (option := self.word_in(setting.text, options)) is None:
            raise self.invalid(setting, f"is none of {', '.join(options)}")
        return option

    def switch(self, name: str, if_absent: bool | None = None) -> bool:
        if if_absent is not None and self.find(name) is None:
            return if_absent
        setting = self.setting(name)
        if (state := _SWITCHED.get(setting.text.upper())) is None:
            raise self.invalid(setting, "is neither on nor off")
        return state
