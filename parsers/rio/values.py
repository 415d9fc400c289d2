"""The statements of one block as settings."""

import re

from relaylint.model.relay import Adjustments
from relaylint.model.settings import Setting, Stated, Unusable

from ..kit import doubts
from ..kit.values import Range, Values
from .syntax import EXPORT_AGAIN, RioBlock, Statement, find_values

STEP = 0.001
"""The step of a suggested value. RIO states no steps, and its writers give three decimals."""
LARGEST = 1e6
ANY_NUMBER = Range("", -LARGEST, LARGEST)
# Writers put the largest 32-bit number, scaled, for a stage that is set to infinity.
_SET_TO_INFINITY = re.compile(r"(?:214748364[78]|429496729[56])0{0,6}")
_STATED = Stated(find_values)


class RioSection(Values):
    """A block, with the scope by which `--set` addresses its settings."""

    export_again = EXPORT_AGAIN

    def __init__(self, block: RioBlock, path: str, adjustments: Adjustments, scope: str = "") -> None:
        self.block, self.path, self.adjustments, self.scope = block, path, adjustments, scope

    def inside(self, block: RioBlock, scope: str | None = None) -> "RioSection":
        return RioSection(block, self.path, self.adjustments, self.scope if scope is None else scope)

    @property
    def heading(self) -> Setting:
        """The block's BEGIN line, for a message about the whole block to point at."""
        return self._absent(self.block.name)

    def _absent(self, name: str) -> Setting:
        return Setting.absent(name, self.path, self.block.line, self.scope)._replace(written=f"BEGIN {self.block.name}")

    def as_written(self, statement: Statement) -> Setting:
        keyword, values, line, written = statement
        return Setting(keyword, ", ".join(values), self.path, line, written, self.scope, origin=_STATED)

    def exported(self, name: str) -> Setting:
        found = [statement for statement in self.block.statements if statement.keyword == name]
        if not found:
            return self._absent(name)
        if other := next((statement for statement in found if statement.values != found[0].values), None):
            raise doubts.contradicted(self.as_written(found[0]), other.line, EXPORT_AGAIN)
        return self.as_written(found[0])

    def words(self, keyword: str) -> str:
        """The text of a name or label, which `--set` cannot change. It is empty if the block has none."""
        for statement in self.block.statements:
            if statement.keyword == keyword:
                return ", ".join(statement.values)
        return ""

    def amount(self, keyword: str, minimum: float = -LARGEST, maximum: float = LARGEST) -> float:
        return self.number(keyword, Range("", minimum, maximum)).value

    def amount_unless_infinite(self, keyword: str) -> float | None:
        """The setting's value, or None if it is set to infinity."""
        text = self.setting(keyword).text
        if _SET_TO_INFINITY.fullmatch(text.replace(".", "", 1)) and float(text) > LARGEST:
            return None
        return self.amount(keyword, 0)

    def unsupported(self, what: str, setting: Setting | None = None) -> Unusable:
        return doubts.unsupported(setting or self.heading, f"{self.scope} {what}".strip())
