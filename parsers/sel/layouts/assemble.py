"""Puts the files of one relay together, and doubts what is missing, cut or at odds."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from relaylint.model.settings import Cause, Doubt, Setting, Source, Stated

from ..store import ClassText, SettingsClass, SettingsSet
from .classfile import ClassBlock, ClassFile, Identity
from .names import ALL_CLASSES, FREE_FORM_PREFIXES, class_key, class_title, file_label, group_of, side_key
from .rows import SEPARATOR, ClassRows, find_value, same_value, scan

_EXPORT_AGAIN = "Export the settings again, or restore the file."
_FREE_FORM_SIZES = (100, 250)


class Member(NamedTuple):
    """A file of a folder, or a stream of a database."""

    name: str
    path: str
    stream: str
    file: ClassFile
    is_record: bool = False
    """It is part of a capture or event file, which tells what a relay held. No value of it is to be edited."""


class _Class(NamedTuple):
    member: Member
    block: ClassBlock


def section_of(
    rows: ClassRows, path: str, stream: str, first_line: int, whole: bool, remedy: str, origin: Stated
) -> SettingsClass:
    values, offsets, written = rows.values, rows.offsets, rows.written

    def locate(name: str) -> Setting:
        text = "" if name in rows.flaws else values[name]
        return Setting(name, text, path, first_line + offsets[name], written(name), "", stream, origin)

    damaged = {
        name: Doubt(Cause.INVALID_SETTING, f"{name} {flaw.message}", remedy, locate(name))
        for name, flaw in rows.flaws.items()
    }
    return SettingsClass(path, stream, values, locate, damaged, whole, offsets)


def assemble(path: str, format: str, members: Sequence[Member], sources: tuple[Source, ...]) -> SettingsSet:
    """An index counts as a member. Where two hold one class, the earlier is read."""
    identity = next((member.file.identity for member in members if member.file.identity.fid), Identity())
    doubts = [_foreign(member, identity) for member in members if member.file.identity.contradicts(identity)][:1]
    classes: dict[str, _Class] = {}
    damage: dict[str, Doubt] = {}
    for member in members:
        for key, block in _classes_in(member, doubts):
            held = _Class(member, block)
            first = classes.setdefault(key, held)
            if first is not held and (doubt := _disagreement(first, held)):
                damage[key] = doubt
    damage.update(_cut_classes(classes))

    listed = dict.fromkeys(key for member in members for key in member.file.listed)
    for key in listed:
        if key not in classes and group_of(key) is None:
            classes[key] = _Class(Member("", path, "", ClassFile(identity, (), ())), ClassBlock(key, 1, "", False))
            message = f"the export's index lists the {class_title(key)}, but they are missing"
            damage[key] = Doubt(Cause.MISSING_SETTING, message, _EXPORT_AGAIN, Setting.absent("", path))
    # Automation matters only to an equation that uses its variables, and `whole` tells that one.
    doubts += [doubt for key, doubt in damage.items() if key in "GOT"]
    sections: dict[str, SettingsClass] = {}

    def section(key: str) -> SettingsClass:
        if key not in sections:
            sections[key] = _section(key, classes[key], key not in damage)
        return sections[key]

    def text_of(key: str) -> ClassText:
        member, block = classes[key]
        return ClassText(block.body, block.closed, member.is_record, member.path, member.stream, block.first_line)

    return SettingsSet(
        path,
        format,
        identity.fid,
        tuple(classes),
        section,
        sources,
        expected_groups=tuple(sorted({group for key in (*listed, *classes) if (group := group_of(key))})),
        doubts=tuple(doubts),
        group_doubts=tuple((group, doubt) for key, doubt in damage.items() if (group := group_of(key))),
        side_classes=_side_classes(path, members),
        text_of=text_of,
    )


def _origin(stream: str) -> Stated:
    """The lines of a database's stream are not lines of the file, so its values have no span."""
    return Stated(None if stream else find_value)


def class_section(block: ClassBlock, path: str, stream: str) -> SettingsClass:
    rows = scan(block.body)
    return section_of(
        rows, path, stream, block.first_line, bool(rows.offsets) and not rows.cut, _EXPORT_AGAIN, _origin(stream)
    )


def _side_classes(path: str, members: Sequence[Member]) -> dict[str, Callable[[], SettingsClass]]:
    """One that the index lists is empty until a file gives it."""
    lost = partial(class_section, ClassBlock("", 1, "", False), path, "")
    side: dict[str, Callable[[], SettingsClass]] = {key: lost for member in members for key in member.file.listed_side}
    for member in members:
        for block in member.file.blocks:
            if key := side_key(block.label):
                side[key] = partial(class_section, block, member.path, member.stream)
    return side


def _doubt(member: Member, line: int | None, message: str, remedy: str = _EXPORT_AGAIN) -> Doubt:
    return Doubt(Cause.UNREADABLE, message, remedy, Setting.absent("", member.path, line, stream=member.stream))


def _foreign(member: Member, identity: Identity) -> Doubt:
    message = f"{member.name} is from an {member.file.identity}, and other files here are from an {identity}"
    return _doubt(member, 1, message, "Keep each relay's files in a folder of their own, from one export.")


def _classes_in(member: Member, doubts: list[Doubt]) -> list[tuple[str, ClassBlock]]:
    blocks = member.file.blocks
    label = file_label(member.name)
    named = class_key(label) if label and label != ALL_CLASSES else None
    if named and not (blocks and blocks[0].label):
        return [(named, blocks[0] if blocks else ClassBlock("", 1, "", False))]
    held = [(key, block) for block in blocks if (key := class_key(block.label))]
    if named and all(key != named for key, _ in held):
        message = f"{member.name} is named for class {label}, but holds class {blocks[0].label}"
        doubts.append(_doubt(member, blocks[0].first_line - 1, message))
    return held


def _disagreement(first: _Class, second: _Class) -> Doubt | None:
    ours, theirs = scan(first.block.body), scan(second.block.body)
    for name, text in theirs.values.items():
        if name in ours.values and not same_value(ours.values[name], text):
            message = f"{name} is {text!r} in {second.member.name} but {ours.values[name]!r} in {first.member.name}"
            line = second.block.first_line + theirs.offsets[name]
            return _doubt(second.member, line, message, "Remove the copy that is out of date.")
    return None


def _cut_classes(classes: dict[str, _Class]) -> dict[str, Doubt]:
    """A cut at the end of a row shows only against another group's file, which has the same rows and more."""
    lengths = {key: held.block.body.count("\n") for key, held in classes.items() if group_of(key)}
    longest = {key[0]: key for key in sorted(lengths, key=lengths.__getitem__)}
    cut = {}
    for key, (member, block) in classes.items():
        sibling = longest.get(key[0])
        shorter = sibling is not None and lengths[key] < lengths[sibling]
        if not shorter and block.body.endswith(SEPARATOR + "\n"):
            continue
        rows = scan(block.body)
        doubt = partial(_doubt, member, block.first_line + block.body.rstrip("\n").count("\n"))
        if not rows.offsets:
            if not block.closed:
                cut[key] = _doubt(member, None, f"{member.name} is empty: it holds no {class_title(key)}")
        elif rows.cut and not block.closed:
            cut[key] = doubt(f"{member.name} is cut short in the middle of a line")
        elif sibling and shorter and not block.closed and _is_start_of(rows, scan(classes[sibling].block.body)):
            cut[key] = doubt(f"{member.name} is cut short: it ends at {list(rows.offsets)[-1]}, and other groups go on")
    return cut


def _is_start_of(rows: ClassRows, longer: ClassRows) -> bool:
    names, more = list(rows.offsets), list(longer.offsets)
    return len(names) < len(more) and more[: len(names)] == names


def _section(key: str, held: _Class, sound: bool) -> SettingsClass:
    member, block = held
    rows = scan(block.body)
    whole = sound and _has_every_line(rows, FREE_FORM_PREFIXES.get(key[0]), block.closed)
    origin = Stated() if member.is_record else _origin(member.stream)
    return section_of(rows, member.path, member.stream, block.first_line, whole, _EXPORT_AGAIN, origin)


def _has_every_line(rows: ClassRows, prefix: str | None, closed: bool) -> bool:
    """Whether numbered free-form lines run unbroken to the end of their class."""
    if prefix is None or not any(name.startswith(prefix) for name in rows.offsets):
        return True
    size = len(rows.offsets)
    return rows.offsets.keys() == _line_names(prefix, size) and (closed or size in _FREE_FORM_SIZES)


@lru_cache(maxsize=8)
def _line_names(prefix: str, size: int) -> frozenset[str]:
    return frozenset(f"{prefix}{number}" for number in range(1, size + 1))
