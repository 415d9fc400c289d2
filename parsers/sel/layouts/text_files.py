"""QuickSet text on disk: a folder of class files, or one file."""

import os
from functools import lru_cache
from pathlib import Path

from relaylint.files.reading import decode, list_folder, read_bytes, refuse_conflict_markers, shown, unreadable
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from ..store import SettingsSet
from .assemble import Member, assemble
from .classfile import ClassFile, split
from .detect import folder_members
from .names import ALL_CLASSES, class_key, file_label
from .side_classes import with_side_files

_CACHED_BYTES = 64 * 1024


def read_folder(folder: Path) -> SettingsSet:
    path = shown(folder)
    names = folder_members(folder, _entries(str(folder)))
    if not names:
        raise InputError(InputProblem("is no QuickSet export", "Name the folder that holds the SET_*.TXT files.", path))
    prefix = "" if path == "." else f"{path}/"
    members = []
    sources = []
    for name in _files_to_read(str(folder), sorted(names)):
        member, source = _read_member(f"{folder}{os.sep}{name}", name, prefix + name)
        members.append(member)
        sources.append(source)
    if not any(_holds_rows(member) for member in members):
        message = "is a QuickSet export with no settings: its files are empty or missing"
        raise InputError(InputProblem(message, "Export the settings again, or restore the files.", path))
    settings = assemble(path, "QuickSet text", members, tuple(sources))
    return with_side_files(settings, f"{folder}{os.sep}", sorted(names), prefix)


def read_file(path: Path) -> SettingsSet:
    member, source = _read_member(str(path), path.name, shown(path))
    format = "SEL settings file" if len(member.file.blocks) > 1 else "QuickSet text"
    return assemble(member.path, format, [member], (source,))


def _holds_rows(member: Member) -> bool:
    return any(block.body.strip() for block in member.file.blocks)


def _entries(folder: str) -> list[str]:
    try:
        return list_folder(folder)
    except OSError as error:
        raise unreadable(folder, error) from error


def _files_to_read(folder: str, names: list[str]) -> list[str]:
    """The deciding class files, then files that may repeat them (such as SET_ALL.TXT), then the index."""
    classes = []
    repeats = []
    indexes = []
    for name in names:
        label = file_label(name)
        if label is not None and label != ALL_CLASSES:
            if class_key(label):
                classes.append(name)
        elif name.lower() == "misc":
            indexes += [f"{name}/{file}" for file in _entries(os.path.join(folder, name)) if file.lower() == "cfg.txt"]
        elif name.lower() == "cfg.txt":
            indexes.append(name)
        elif name.lower() != "bay_screen.txt":
            repeats.append(name)
    if files := classes + repeats + indexes:
        return files
    # With nothing else, a port's file still tells the model.
    return [name for name in names if file_label(name)][:1]


def _read_member(path: str, name: str, shown_path: str) -> tuple[Member, Source]:
    data = read_bytes(path)
    file = _split_cached(data) if len(data) <= _CACHED_BYTES else _split(data)
    if file is None:
        refuse_conflict_markers(decode(data), shown_path)
        file = split(decode(data))
    return Member(name, shown_path, "", file), Source(shown_path, data)


def _split(data: bytes) -> ClassFile | None:
    """None if the file may hold conflict markers. The caller checks those, as the error must name the file."""
    text = decode(data)
    return None if "<<<<<<<" in text or ">>>>>>>" in text else split(text)


# Many files are the same, byte for byte, from one relay to the next.
_split_cached = lru_cache(maxsize=64)(_split)
