"""Typed access to the statements of one block."""

import re
from typing import NamedTuple

from relaylint.model.relay import Adjustments
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Setting, Unusable

from .syntax import EXPORT_AGAIN, Block, Statement

STEP = 0.001
"""The file has no steps of its own; its writers give three decimals."""
LARGEST = 1e6
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_TRUTHS = {"YES": True, "TRUE": True, "ON": True, "1": True, "NO": False, "FALSE": False, "OFF": False, "0": False}
# Writers put the largest 32-bit number, scaled, for a stage that is set to infinity.
_SET_TO_INFINITY = re.compile(r"(?:214748364[78]|429496729[56])0{0,6}")


def invalid(setting: Setting, expected: str) -> Unusable:
    message = f"{setting.key} is {setting.text!r}, where {expected} is expected"
    return Unusable(Doubt(Cause.INVALID_SETTING, message, f"Correct the value. {EXPORT_AGAIN}", setting))


def number_in(setting: Setting, text: str, minimum: float = -LARGEST, maximum: float = LARGEST) -> float:
    if not _NUMBER.fullmatch(text) or not minimum <= float(text) <= maximum:
        raise invalid(setting, f"a number from {minimum:,.10g} to {maximum:,.10g}")
    return float(text)


class Ohms(NamedTuple):
    """The unit of the file's impedances."""

    unit: str
    to_primary: float

    def parameter(self, setting: Setting, value: float, role: Role) -> Parameter:
        return Parameter(setting, value, self.unit, role, self.to_primary, "ohm", STEP, STEP, LARGEST)


class Section(NamedTuple):
    """A block, with the scope by which `--set` addresses its settings."""

    block: Block
    path: str
    adjustments: Adjustments
    scope: str = ""

    def inside(self, block: Block, scope: str | None = None) -> "Section":
        return self._replace(block=block, scope=self.scope if scope is None else scope)

    @property
    def heading(self) -> Setting:
        name = self.block.name
        return Setting(name, "", self.path, self.block.line, f"BEGIN {name}", self.scope)

    def as_written(self, statement: Statement) -> Setting:
        text = ", ".join(statement.values)
        return Setting(statement.keyword, text, self.path, statement.line, statement.written, self.scope)

    def changed(self, setting: Setting) -> Setting:
        text = self.adjustments.override(setting.name, setting.scope)
        return setting if text is None else setting._replace(text=text.strip(), written="")

    def find(self, keyword: str) -> Setting | None:
        found = [statement for statement in self.block.statements if statement.keyword == keyword]
        if not found:
            return None
        setting = self.as_written(found[0])
        if other := next((statement for statement in found if statement.values != found[0].values), None):
            message = f"{setting.key} is given another value at line {other.line}"
            raise Unusable(Doubt(Cause.INVALID_SETTING, message, EXPORT_AGAIN, setting))
        return self.changed(setting)

    def setting(self, keyword: str) -> Setting:
        if setting := self.find(keyword):
            return setting
        missing = Setting(keyword, "", self.path, self.block.line, f"BEGIN {self.block.name}", self.scope)
        raise Unusable(Doubt(Cause.MISSING_SETTING, f"{missing.key} is not in the file", EXPORT_AGAIN, missing))

    def words(self, keyword: str) -> str:
        """A name or label, which decides nothing."""
        return next((", ".join(each.values) for each in self.block.statements if each.keyword == keyword), "")

    def number(self, keyword: str, minimum: float = -LARGEST, maximum: float = LARGEST) -> float:
        setting = self.setting(keyword)
        return number_in(setting, setting.text, minimum, maximum)

    def number_unless_infinite(self, keyword: str) -> float | None:
        text = self.setting(keyword).text
        if _SET_TO_INFINITY.fullmatch(text.replace(".", "", 1)) and float(text) > LARGEST:
            return None
        return self.number(keyword, 0)

    def truth(self, keyword: str, default: bool) -> bool:
        if (setting := self.find(keyword)) is None:
            return default
        if setting.text.upper() not in _TRUTHS:
            raise invalid(setting, "YES or NO")
        return _TRUTHS[setting.text.upper()]

    def choice(self, keyword: str, options: tuple[str, ...]) -> str:
        """The first option is the default."""
        if (setting := self.find(keyword)) is None:
            return options[0]
        if (word := re.sub("[-_ ]", "", setting.text.upper())) not in options:
            raise invalid(setting, f"one of {', '.join(options)}")
        return word

    def present(self, *keywords: str) -> list[Setting]:
        return [setting for keyword in keywords if (setting := self.find(keyword))]

    def unsupported(self, what: str, setting: Setting | None = None) -> Unusable:
        message = f"{self.scope} {what}".strip()
        remedy = "Enter the relay's phase elements in an element table."
        return Unusable(Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, setting or self.heading))
