"""Tells SEL exports from other files and folders, reading as little as it can."""

import os
import re
from collections.abc import Sequence
from enum import Enum, auto
from pathlib import Path

from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, decode, is_lfs_pointer, list_folder, read_start

from ...kit.format import Head
from .classfile import ClassFile, split
from .names import ALL_CLASSES, class_key, file_label
from .rows import SEPARATOR

_WHOLE_OLE_MARK = COMPOUND_FILE_MARK + b"\xa1\xb1\x1a\xe1"
_SNIFFED_BYTES = 1024
# No model has this many classes, so a folder with more text files is a collection of exports.
_MOST_FILES_IN_A_SET = 80
# What QuickSet writes beside the class files, and what it writes in the folder Misc.
_COMPANIONS = frozenset({"misc", "cfg.txt", "bay_screen.txt"})
_MISC_FILES = frozenset({"cfg.txt", "device.txt", "databaseversion.txt", "dmycmts5010"})


class Layout(Enum):
    DATABASE = auto()
    SETTINGS_FILE = auto()
    TABLE = auto()
    """A CSV file or workbook with one setting to a row."""
    RELAY_OUTPUT = auto()
    """Settings as the relay prints them: a terminal capture, an event report or a COMTRADE header."""


def layout_of(head: Head) -> Layout | None:
    if head.data.startswith(_WHOLE_OLE_MARK):
        from .database import holds_relays

        if head.path.suffix.lower() == ".rdb" or holds_relays(head.path):
            return Layout.DATABASE
    if head.data.startswith((COMPOUND_FILE_MARK, ZIP_MARK)):
        return Layout.TABLE if _is_table(head) else None
    if _starts_settings_file(head.text):
        # A file with no class is only an index, unless its name shows that it is what is left of a class file.
        is_export = file_label(head.path.name) or split(head.text).blocks
        return Layout.SETTINGS_FILE if is_export else None
    lower_case = head.text.lower()
    if "setting" in lower_case and "value" in lower_case and _is_table(head):
        return Layout.TABLE
    if "=" not in head.text:
        return None
    from .relay_output import holds_settings

    return Layout.RELAY_OUTPUT if holds_settings(head) else None


def _is_table(head: Head) -> bool:
    from .table_header import is_settings_table

    return is_settings_table(head)


def _starts_settings_file(text: str) -> bool:
    """Whether the text begins with `[INFO]` and the relay's type. A short note or a conflict marker may come first."""
    before, header, after = text[:_SNIFFED_BYTES].upper().partition("[INFO]")
    if not header or before.strip().count("\n") > 1:
        return False
    # A document or a terminal capture may quote a settings file.
    if "`" in before or "=>" in before or "SET_" in before:
        return False
    return bool(re.match(r"[^\w\n]*\n(?:.*\n){0,4}?\W*(?:RELAYTYPE|FID) *=", after))


def folder_members(folder: Path, names: Sequence[str]) -> Sequence[str]:
    """The entries that make a folder one QuickSet export; none if it is not one."""
    class_files, companions, other_texts = _sorted_by_role(names)
    misc = next((name for name in companions if name.lower() == "misc"), None)
    has_misc = misc is not None and _is_quickset_misc(os.path.join(folder, misc))
    if misc and not has_misc:
        companions.remove(misc)
    if not has_misc and not _holds_a_class_file(folder, class_files):
        class_files = []
    if 0 < len(other_texts) <= _MOST_FILES_IN_A_SET:
        class_files += _renamed_members(folder, other_texts, class_files, has_misc)
    if not class_files and not has_misc:
        return ()
    return class_files + companions


def _sorted_by_role(names: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """The files that are named for a class, QuickSet's companion files, and all other text files."""
    class_files = []
    companions = []
    other_texts = []
    for name in names:
        if file_label(name):
            class_files.append(name)
        elif name.lower() in _COMPANIONS:
            companions.append(name)
        elif name.lower().endswith(".txt"):
            other_texts.append(name)
    return class_files, companions, other_texts


def _holds_a_class_file(folder: Path, names: list[str]) -> bool:
    """SET_ALL.TXT does not count, since it is a whole export by itself."""
    return any(_is_class_file(folder, name) for name in names if file_label(name) != ALL_CLASSES)


def _is_quickset_misc(path: str) -> bool:
    try:
        found = {name.lower(): name for name in list_folder(path) if name.lower() in _MISC_FILES}
    except OSError:
        return False
    if len(found) == 1 and "cfg.txt" in found:
        return _starts_settings_file(decode(_start_of(os.path.join(path, found["cfg.txt"]))))
    return len(found) > 1


def _start_of(path: str) -> bytes:
    try:
        return read_start(path, _SNIFFED_BYTES)
    except OSError:
        return b""


def _is_class_file(folder: Path, name: str) -> bool:
    """Whether a file with a class's name is one, or is what damage leaves of one."""
    data = _start_of(os.path.join(folder, name))
    text = decode(data)
    if _starts_settings_file(text):
        return True
    if class_key(file_label(name) or "") is None:
        return False
    is_blank = not text.strip(" \n\0")
    has_traces = text.startswith(("[", "<<<<<<<")) or f'"{SEPARATOR}' in text
    return is_blank or has_traces or is_lfs_pointer(data)


def _sniff_class_file(folder: Path, name: str) -> ClassFile | None:
    """The start of a file that holds one class and no index. None for any other file."""
    text = decode(_start_of(os.path.join(folder, name)))
    if not _starts_settings_file(text):
        return None
    file = split(text)
    return file if len(file.blocks) == 1 and not file.listed else None


def _renamed_members(folder: Path, other_texts: list[str], class_files: list[str], has_misc: bool) -> list[str]:
    """The class files that have been given other names, and that belong to the folder's relay."""
    renamed = {name: file for name in other_texts if (file := _sniff_class_file(folder, name))}
    if not renamed:
        return []
    for class_file in class_files:
        if known := _sniff_class_file(folder, class_file):
            return [name for name, file in renamed.items() if not file.identity.contradicts(known.identity)]
    return list(renamed) if _are_one_set(list(renamed.values()), has_misc) else []


def _are_one_set(files: list[ClassFile], has_misc: bool) -> bool:
    labels = {file.blocks[0].label for file in files}
    identities = {file.identity for file in files}
    if len(labels) < len(files) or len(identities) > 1:
        return False
    # Files of groups alone could each be from another relay of the same model, so another kind of class is needed.
    is_group = [(class_key(label) or "").startswith("S") for label in labels]
    return has_misc or (any(is_group) and not all(is_group))
