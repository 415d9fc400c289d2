"""Every setting of one relay, as text, whether or not an audit reads it."""

from .errors import InputProblem
from .records import NamedTuple
from .settings import Doubt, Setting

GENERAL_SECTION = "general settings"
"""The title of the settings that belong to no one setting group."""
ACTIVE_GROUP = "active setting group"
PART_NUMBER = "part number"


def group_section(number: int) -> str:
    return f"settings of group {number}"


class Entry(NamedTuple):
    """One setting of an inventory."""

    setting: Setting
    comment_mark: str = ""
    """The sign that starts a comment in this value. It is empty if the value can have no comment."""


Section = dict[str, Entry]
"""Entries by a key that every form of the relay's export gives alike."""


class Inventory(NamedTuple):
    """A relay's settings, in sections. Every form of one maker's export gives a section the same title."""

    path: str
    kind: str
    """What the forms that can be compared have in common, such as `RIO`. Other kinds name their settings otherwise."""
    sections: dict[str, Section]
    problems: list[InputProblem]
    """What could not be read, and so is missing from the sections."""
    facts: dict[str, str]
    """What only some forms state, such as `ACTIVE_GROUP`. A fact is compared only if both sides state it."""
    selector: str = ""
    """The relay's name in a file that can hold several."""
    name: str = ""
    station: str = ""
    version: str = ""
    """The model and firmware, as far as the export states them."""
    mixed_group: int | None = None
    """The setting group whose values stand among the general settings, in a form that does not tell them apart."""

    @property
    def id(self) -> str:
        return f"{self.path}#{self.selector}" if self.selector else self.path

    def add(self, title: str, setting: Setting, key: str = "", comment_mark: str = "") -> None:
        """A setting whose key is taken gets a number, so that none hides another: the second LINE is `LINE (2)`."""
        section = self.sections.setdefault(title, {})
        key = key or setting.key.upper()
        if key in section:
            count = 2
            while f"{key} ({count})" in section:
                count += 1
            key = f"{key} ({count})"
            setting = setting._replace(name=f"{setting.name} ({count})")
        section[key] = Entry(setting, comment_mark)

    def add_doubt(self, doubt: Doubt) -> None:
        where = doubt.setting or Setting.absent("", self.path)
        path = f"{where.path}[{where.stream}]" if where.stream else where.path
        self.problems.append(InputProblem(doubt.message, doubt.remedy, path, where.line))
