"""The settings that differ between two inventories of one relay."""

import re
from enum import StrEnum

from relaylint.model.inventory import GENERAL_SECTION, Entry, Inventory, Section, group_section
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Setting

from .values import Likeness, likeness

_FACTS_SECTION = "the relay itself"


class PairedBy(StrEnum):
    """Why two relays were taken to be the same one."""

    PATH = "path"
    ALONE = "only-relay"
    STEM = "path-without-suffix"
    SET = "set"
    NAME = "name"


class ChangedSetting(NamedTuple):
    old: Setting
    new: Setting


class SectionDifferences(NamedTuple):
    title: str
    changed: list[ChangedSetting]
    comments: list[ChangedSetting]
    """Equations of which only the comment differs. They do not count as a difference."""
    only_old: list[Setting]
    only_new: list[Setting]


class LoneSection(NamedTuple):
    """A section that only one side has."""

    title: str
    size: int


class RelayDifferences(NamedTuple):
    old_id: str
    new_id: str
    paired_by: PairedBy
    versions: tuple[str, str]
    """The model and firmware that each side states. They are no settings."""
    compared: int
    """How many settings both sides hold."""
    sections: list[SectionDifferences]
    sections_only_old: list[LoneSection]
    sections_only_new: list[LoneSection]
    is_whole: bool
    """Whether both sides could be read in full."""

    @property
    def changed_count(self) -> int:
        return sum(len(section.changed) for section in self.sections)

    @property
    def is_one_sided(self) -> bool:
        """Whether either side holds settings that the other lacks."""
        if self.sections_only_old or self.sections_only_new:
            return True
        return any(section.only_old or section.only_new for section in self.sections)

    @property
    def differs(self) -> bool:
        return bool(self.changed_count) or self.is_one_sided


def differences_between(old: Inventory, new: Inventory, paired_by: PairedBy) -> RelayDifferences:
    old_sections, new_sections = _sections_like(old, new), _sections_like(new, old)
    sections = []
    compared = 0
    for title in sorted(old_sections.keys() & new_sections.keys(), key=_in_natural_order):
        compared += len(old_sections[title].keys() & new_sections[title].keys())
        found = _section_differences(title, old_sections[title], new_sections[title])
        if found.changed or found.comments or found.only_old or found.only_new:
            sections.append(found)
    if changed_facts := _changed_facts(old, new):
        compared += len(changed_facts)
        sections.insert(0, SectionDifferences(_FACTS_SECTION, changed_facts, comments=[], only_old=[], only_new=[]))
    return RelayDifferences(
        old_id=old.id,
        new_id=new.id,
        paired_by=paired_by,
        versions=(old.version, new.version),
        compared=compared,
        sections=sections,
        sections_only_old=_lone_sections(old_sections, new_sections),
        sections_only_new=_lone_sections(new_sections, old_sections),
        is_whole=not (old.problems or new.problems),
    )


def _changed_facts(old: Inventory, new: Inventory) -> list[ChangedSetting]:
    changed = []
    for name, old_text in old.facts.items():
        new_text = new.facts.get(name, old_text)
        before = Setting.absent(name, old.path)._replace(text=old_text)
        after = Setting.absent(name, new.path)._replace(text=new_text)
        if likeness(Entry(before), Entry(after)) is Likeness.DIFFERENT:
            changed.append(ChangedSetting(before, after))
    return changed


def _in_natural_order(title: str) -> str:
    """Sorts block 2 before block 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(4), title)


def _sections_like(inventory: Inventory, other: Inventory) -> dict[str, Section]:
    """The sections of an inventory, arranged as the other side's are.

    A disturbance header lists its active group among its general settings, and an XRIO file keeps them apart. So
    each setting that the other side has in that group is moved to the group's section.
    """
    if inventory.mixed_group is None or other.mixed_group is not None:
        return inventory.sections
    title = group_section(inventory.mixed_group)
    keys_in_group = other.sections.get(title, {})
    sections: dict[str, Section] = {}
    for key, entry in inventory.sections.get(GENERAL_SECTION, {}).items():
        sections.setdefault(title if key in keys_in_group else GENERAL_SECTION, {})[key] = entry
    return inventory.sections | {GENERAL_SECTION: {}} | sections


def _lone_sections(own: dict[str, Section], others: dict[str, Section]) -> list[LoneSection]:
    titles = sorted(own.keys() - others.keys(), key=_in_natural_order)
    return [LoneSection(title, len(own[title])) for title in titles]


def _section_differences(title: str, old: Section, new: Section) -> SectionDifferences:
    only_new = [entry.setting for key, entry in new.items() if key not in old]
    found = SectionDifferences(title, changed=[], comments=[], only_old=[], only_new=only_new)
    for key, old_entry in old.items():
        if key not in new:
            found.only_old.append(old_entry.setting)
            continue
        alike = likeness(old_entry, new[key])
        if alike is Likeness.DIFFERENT:
            found.changed.append(ChangedSetting(old_entry.setting, new[key].setting))
        elif alike is Likeness.OTHER_COMMENT:
            found.comments.append(ChangedSetting(old_entry.setting, new[key].setting))
    return found
