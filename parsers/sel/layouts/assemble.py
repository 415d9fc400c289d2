"""Puts the files of one relay together, with a doubt for each class that is missing, cut short or contradicted."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial

from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Setting, Source, Stated

from ..store import ClassText, SettingsClass, SettingsSet
from .classfile import EMPTY_BLOCK, ClassBlock, ClassFile, Identity
from .names import (
    FREE_FORM_PREFIXES,
    RELAY_WIDE_KEYS,
    class_key,
    class_title,
    file_label,
    group_of,
    side_key,
)
from .rows import SEPARATOR, ClassRows, find_value, same_value, scan

_EXPORT_AGAIN = "Export the settings again, or restore the file."
# A full class of free-form logic has this many lines.
_FREE_FORM_SIZES = (100, 250)


class Member(NamedTuple):
    """A file of a folder, or a stream of a database."""

    name: str
    path: str
    stream: str
    file: ClassFile
    is_record: bool = False
    """It is part of a capture or event file, which tells what a relay held. No value of it is to be edited."""


class _HeldClass(NamedTuple):
    """A class, and the file that holds it."""

    member: Member
    block: ClassBlock


def assemble(path: str, format: str, members: Sequence[Member], sources: tuple[Source, ...]) -> SettingsSet:
    """`members` include the export's index, if it has one. Where two hold the same class, the earlier is read."""
    identity = next((member.file.identity for member in members if member.file.identity.fid), Identity())
    doubts = _doubts_about_other_relays(members, identity)
    classes, damage = _gather_classes(members, doubts)
    damage.update(_cut_classes(classes))
    listed = _listed_keys(members)
    for key in listed:
        # A missing group is reported later, and only if it is to be judged.
        if key not in classes and group_of(key) is None:
            classes[key] = _HeldClass(Member("", path, "", ClassFile(identity, (), ())), EMPTY_BLOCK)
            message = f"the export's index lists the {class_title(key)}, but they are missing"
            damage[key] = Doubt(Cause.MISSING_SETTING, message, _EXPORT_AGAIN, Setting.absent("", path))
    sections: dict[str, SettingsClass] = {}

    def section(key: str) -> SettingsClass:
        if key not in sections:
            sections[key] = _section(key, classes[key], is_sound=key not in damage)
        return sections[key]

    return SettingsSet(
        path=path,
        format=format,
        fid=identity.fid,
        classes=tuple(classes),
        section=section,
        sources=sources,
        expected_groups=groups_among([*listed, *classes]),
        doubts=(*doubts, *relay_wide_doubts(damage)),
        group_doubts=group_doubts(damage),
        side_classes=_side_classes(path, members),
        text_of=partial(_class_text, classes),
    )


def groups_among(keys: Iterable[str]) -> tuple[int, ...]:
    """The setting groups to which these classes belong."""
    return tuple(sorted({group for key in keys if (group := group_of(key))}))


def relay_wide_doubts(damage: Mapping[str, Doubt]) -> list[Doubt]:
    """The damage that bears on every group. Damaged automation matters only to an equation that reads it."""
    return [doubt for key, doubt in damage.items() if key in RELAY_WIDE_KEYS]


def group_doubts(damage: Mapping[str, Doubt]) -> tuple[tuple[int, Doubt], ...]:
    return tuple((group, doubt) for key, doubt in damage.items() if (group := group_of(key)))


def section_of(
    rows: ClassRows, path: str, stream: str, first_line: int, whole: bool, remedy: str, origin: Stated
) -> SettingsClass:
    """Places scanned rows in their file. `remedy` is what the user should do about a damaged row."""

    def locate(name: str) -> Setting:
        text = "" if name in rows.flaws else rows.values[name]
        return Setting(name, text, path, first_line + rows.offsets[name], rows.written(name), "", stream, origin)

    damaged = {
        name: Doubt(Cause.INVALID_SETTING, f"{name} {flaw.message}", remedy, locate(name))
        for name, flaw in rows.flaws.items()
    }
    return SettingsClass(path, stream, rows.values, locate, damaged, whole, names=rows.offsets)


def side_section(block: ClassBlock, path: str, stream: str) -> SettingsClass:
    rows = scan(block.body)
    whole = bool(rows.offsets) and not rows.cut
    return section_of(rows, path, stream, block.first_line, whole, _EXPORT_AGAIN, _origin(stream))


def _section(key: str, held: _HeldClass, is_sound: bool) -> SettingsClass:
    member, block = held
    rows = scan(block.body)
    whole = is_sound and has_every_line(rows, FREE_FORM_PREFIXES.get(key[0]), block.closed)
    origin = Stated() if member.is_record else _origin(member.stream)
    return section_of(rows, member.path, member.stream, block.first_line, whole, _EXPORT_AGAIN, origin)


def _class_text(classes: Mapping[str, _HeldClass], key: str) -> ClassText:
    member, block = classes[key]
    return ClassText(block.body, block.closed, member.is_record, member.path, member.stream, block.first_line)


def _origin(stream: str) -> Stated:
    """The lines of a database's stream are not lines of the file, so its values cannot be found and edited."""
    return Stated(None if stream else find_value)


def _listed_keys(members: Sequence[Member]) -> list[str]:
    keys: list[str] = []
    for member in members:
        keys += member.file.listed
    return keys


def _side_classes(path: str, members: Sequence[Member]) -> dict[str, Callable[[], SettingsClass]]:
    """A side class that the index lists, and that no member holds, is empty."""
    side_classes: dict[str, Callable[[], SettingsClass]] = {}
    for member in members:
        for listed_key in member.file.listed_side:
            side_classes[listed_key] = partial(side_section, EMPTY_BLOCK, path, "")
    for member in members:
        for block in member.file.blocks:
            if key := side_key(block.label):
                side_classes[key] = partial(side_section, block, member.path, member.stream)
    return side_classes


def _doubt(member: Member, line: int | None, message: str, remedy: str = _EXPORT_AGAIN) -> Doubt:
    return Doubt(Cause.UNREADABLE, message, remedy, Setting.absent("", member.path, line, stream=member.stream))


def _doubts_about_other_relays(members: Sequence[Member], identity: Identity) -> list[Doubt]:
    """Names the first file that comes from another relay, if any does."""
    for member in members:
        if member.file.identity.contradicts(identity):
            message = f"{member.name} is from an {member.file.identity}, and other files here are from an {identity}"
            return [_doubt(member, 1, message, "Keep each relay's files in a folder of their own, from one export.")]
    return []


def _gather_classes(members: Sequence[Member], doubts: list[Doubt]) -> tuple[dict[str, _HeldClass], dict[str, Doubt]]:
    """The first copy of each class, and a doubt for each class whose copies disagree. Both are by key."""
    classes: dict[str, _HeldClass] = {}
    disagreements = {}
    for member in members:
        for key, block in _classes_in(member, doubts):
            held = _HeldClass(member, block)
            if key not in classes:
                classes[key] = held
            elif doubt := _disagreement(classes[key], held):
                disagreements[key] = doubt
    return classes, disagreements


def _classes_in(member: Member, doubts: list[Doubt]) -> list[tuple[str, ClassBlock]]:
    """A file's deciding classes with their keys. A file that is named for another class adds to `doubts`."""
    blocks = member.file.blocks
    label_in_name = file_label(member.name)
    key_in_name = class_key(label_in_name) if label_in_name else None
    has_header = bool(blocks and blocks[0].label)
    if key_in_name and not has_header:
        return [(key_in_name, blocks[0] if blocks else EMPTY_BLOCK)]
    held = [(key, block) for block in blocks if (key := class_key(block.label))]
    if key_in_name and key_in_name not in dict(held):
        message = f"{member.name} is named for class {label_in_name}, but holds class {blocks[0].label}"
        doubts.append(_doubt(member, blocks[0].first_line - 1, message))
    return held


def _disagreement(first: _HeldClass, second: _HeldClass) -> Doubt | None:
    first_values = scan(first.block.body).values
    second_rows = scan(second.block.body)
    for name, text in second_rows.values.items():
        if name in first_values and not same_value(first_values[name], text):
            message = f"{name} is {text!r} in {second.member.name} but {first_values[name]!r} in {first.member.name}"
            line = second.block.first_line + second_rows.offsets[name]
            return _doubt(second.member, line, message, "Remove the copy that is out of date.")
    return None


def _cut_classes(classes: dict[str, _HeldClass]) -> dict[str, Doubt]:
    """A doubt for each class whose file is empty or cut short."""
    longer_siblings = _longer_siblings(classes)
    doubts = {}
    for key, held in classes.items():
        if held.block.closed:
            continue
        longer = longer_siblings.get(key)
        # Most files end with a whole row and are as long as their siblings. They need no scan.
        if longer is None and held.block.body.endswith(SEPARATOR + "\n"):
            continue
        if doubt := _doubt_if_cut(key, held, longer):
            doubts[key] = doubt
    return doubts


def _longer_siblings(classes: dict[str, _HeldClass]) -> dict[str, ClassBlock]:
    """For each group's class that is shorter than another group's, the longest of its kind: `S2` may give `S1`'s."""
    line_counts = {key: held.block.body.count("\n") for key, held in classes.items() if group_of(key)}
    longest_by_letter = {key[0]: key for key in sorted(line_counts, key=line_counts.__getitem__)}
    siblings = {}
    for key, line_count in line_counts.items():
        longest = longest_by_letter[key[0]]
        if line_count < line_counts[longest]:
            siblings[key] = classes[longest].block
    return siblings


def _doubt_if_cut(key: str, held: _HeldClass, longer_sibling: ClassBlock | None) -> Doubt | None:
    member, block = held
    rows = scan(block.body)
    if not rows.offsets:
        return _doubt(member, None, f"{member.name} is empty: it holds no {class_title(key)}")
    last_line = block.first_line + block.body.rstrip("\n").count("\n")
    if rows.cut:
        return _doubt(member, last_line, f"{member.name} is cut short in the middle of a line")
    # A cut at the end of a row shows only against another group's file, which has the same rows and more.
    if longer_sibling and is_start_of(rows, scan(longer_sibling.body)):
        last_name = list(rows.offsets)[-1]
        return _doubt(member, last_line, f"{member.name} is cut short: it ends at {last_name}, and other groups go on")
    return None


def is_start_of(rows: ClassRows, longer: ClassRows) -> bool:
    names = list(rows.offsets)
    longer_names = list(longer.offsets)
    return len(names) < len(longer_names) and longer_names[: len(names)] == names


def has_every_line(rows: ClassRows, prefix: str | None, closed: bool) -> bool:
    """Whether numbered free-form lines run unbroken to the end of their class."""
    if prefix is None or not any(name.startswith(prefix) for name in rows.offsets):
        return True
    size = len(rows.offsets)
    return rows.offsets.keys() == _line_names(prefix, size) and (closed or size in _FREE_FORM_SIZES)


@lru_cache(maxsize=8)
def _line_names(prefix: str, size: int) -> frozenset[str]:
    return frozenset(f"{prefix}{number}" for number in range(1, size + 1))
