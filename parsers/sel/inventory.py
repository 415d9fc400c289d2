"""Lists every setting of an SEL export, with each class under one title whichever form it came in."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from relaylint.files.reading import decode, is_folder, list_folder, read_text, shown
from relaylint.model.errors import InputProblem
from relaylint.model.inventory import ACTIVE_GROUP, PART_NUMBER, Inventory
from relaylint.model.settings import Cause, Setting

from ..kit.format import read_head
from .layouts.classfile import ClassBlock, split
from .layouts.database import stream_texts
from .layouts.detect import Layout, folder_members, layout_of
from .layouts.listed_class import ListedClass
from .layouts.listing_lines import PAGING, clean, command_of, heading_of, sign_of, unstamped, wrap_indent
from .layouts.names import CLASS_WORDS, class_key, class_title, file_label, side_key
from .layouts.rows import PADDING, ClassRows, same_value, scan
from .layouts.table import read_rows_by_relay, read_settings_table
from .layouts.table_header import class_label
from .relay import read_sets
from .store import SettingsSet

_EXPORT_AGAIN = "Export the settings again."
_BAY_SCREEN = "BAY_SCREEN.TXT"
_TITLES = {"T": "aliases and labels", "F": "front panel settings", "R": "report settings", "N": "notes"}
# A relay prints no line of free-form logic, and no alias, after the last that is in use.
_NUMBERED_LINE = re.compile(r"(?:PROTSEL|AUTO_|AL|AR)\d+")
# In a name such as `LINE #2`, the sign starts no comment.
_FREE_TEXT = re.compile(r"\w*ID\d*|\w*NAM\w*")
_NO_SETTINGS = ("FID", "RELAYTYPE", "BFID", "PARTNO")
_CHECKSUM = re.compile(r'" *, *"[0-9A-Fa-f]{4}"\s*$')


def list_settings(path: Path) -> list[Inventory]:
    layout = None if is_folder(path) else layout_of(read_head(path))
    if layout is Layout.TABLE:
        return [_named(inventory) for inventory in _from_table(path)]
    streams = stream_texts(path) if layout is Layout.DATABASE else {}
    inventories = []
    for settings in read_sets(path):
        inventory = _empty_inventory(settings)
        if layout is Layout.DATABASE:
            for name, text in streams[settings.selector].items():
                _add_file(inventory, text, Setting.absent(name, settings.path, stream=f"{settings.selector}/{name}"))
        elif layout is Layout.RELAY_OUTPUT:
            _add_relay_output(inventory, settings)
        else:
            for file in _text_files(path):
                _add_file(inventory, read_text(file)[0], Setting.absent(file.name, shown(file)))
        inventories.append(_named(inventory))
    return inventories


def _empty_inventory(settings: SettingsSet) -> Inventory:
    """A class that is merely absent is no problem here, since the comparison says which side lacks it."""
    inventory = Inventory(
        path=settings.path,
        kind="SEL",
        sections={},
        problems=[],
        selector=settings.selector,
        version=settings.fid,
        facts={ACTIVE_GROUP: str(settings.active_group)} if settings.active_group else {},
    )
    for doubt in (*settings.doubts, *(doubt for _, doubt in settings.group_doubts)):
        if doubt.cause is not Cause.MISSING_SETTING:
            inventory.add_doubt(doubt)
    return inventory


def _named(inventory: Inventory) -> Inventory:
    def first_text(*names: str) -> str:
        for _, section in sorted(inventory.sections.items()):
            for name in filter(section.__contains__, names):
                return section[name].setting.text
        return ""

    return inventory._replace(name=first_text("RID", "RELID"), station=first_text("SID", "TID", "TRMID"))


def _title(label: str) -> str:
    """One title for the labels that relay families and forms give a class: `1` and `S1`, or `R` and `R1`."""
    key = class_key(label) or side_key(label) or re.sub(r"^([FRN])1$", r"\1", label)
    if key in _TITLES:
        return _TITLES[key]
    if class_key(key):
        return class_title(key)
    return f"port {key[1:]}" if re.fullmatch(r"P(?:\d+|F)", key) else f"class {key}"


def _add_setting(inventory: Inventory, label: str, setting: Setting) -> None:
    """A folder may hold a class twice, in its own file and in SET_ALL.TXT. The two must then agree."""
    title = _title(label)
    section = inventory.sections.setdefault(title, {})
    if earlier := section.get(setting.name):
        if not same_value(earlier.setting.text, setting.text):
            _add_flaw(inventory, setting, f"has another value in {earlier.setting.short_place}")
        return
    if not setting.text and _NUMBERED_LINE.fullmatch(setting.name):
        return
    has_equations = class_key(label) not in (None, "T")
    may_have_comment = has_equations and "#" in setting.text and not _FREE_TEXT.fullmatch(setting.name)
    inventory.add(title, setting, key=setting.name, comment_mark="#" if may_have_comment else "")


def _add_flaw(inventory: Inventory, setting: Setting, flaw: str) -> None:
    path = f"{setting.path}[{setting.stream}]" if setting.stream else setting.path
    inventory.problems.append(InputProblem(f"{setting.name} {flaw}", _EXPORT_AGAIN, path, setting.line))


def _add_rows(inventory: Inventory, label: str, rows: ClassRows, file: Setting, first_line: int) -> None:
    """`file` tells the path and stream that hold the rows."""
    for name, offset in rows.offsets.items():
        text = "" if name in rows.flaws else rows.values[name]
        setting = Setting(name, text, file.path, first_line + offset, stream=file.stream)
        if name in rows.flaws:
            _add_flaw(inventory, setting, rows.flaws[name].message)
        else:
            _add_setting(inventory, label, setting)


def _text_files(path: Path) -> list[Path]:
    if not is_folder(path):
        return [path]
    names = sorted(folder_members(path, list_folder(path)))
    return [path / name for name in names if not is_folder(os.path.join(path, name))]


def _add_file(inventory: Inventory, text: str, file: Setting) -> None:
    """Adds a file of a folder, or a stream of a database. `file` tells its name, path and stream."""
    if file.name.upper() == _BAY_SCREEN:
        checksum = hashlib.sha256(text.strip().encode(errors="replace")).hexdigest()[:12]
        inventory.add("bay screen", file._replace(name=_BAY_SCREEN, text=f"a drawing with the checksum {checksum}"))
        return
    class_file = split(text)
    _add_part_number(inventory, class_file.identity.part_number)
    for block in class_file.blocks:
        label = block.label or file_label(file.name) or file.name.upper()
        rows = scan(block.body)
        _add_rows(inventory, label, rows, file, block.first_line)
        for line in _other_lines(block, rows):
            _add_flaw(inventory, file._replace(name="the line", line=line), 'is not of the form NAME,"value"')


def _add_part_number(inventory: Inventory, part_number: str) -> None:
    """The part number tells a relay with 1 A inputs from one with 5 A inputs."""
    if part_number:
        inventory.facts.setdefault(PART_NUMBER, part_number)


def _other_lines(block: ClassBlock, rows: ClassRows) -> Iterator[int]:
    """The numbers of the lines that are neither blank nor a row. A row that repeats an earlier one is a row."""
    offsets = set(rows.offsets.values())
    for offset, line in enumerate(block.body.split("\n")):
        if offset not in offsets and line.strip(PADDING) and not scan(line + "\n").offsets:
            yield block.first_line + offset


def _add_relay_output(inventory: Inventory, settings: SettingsSet) -> None:
    text = unstamped(decode(settings.sources[0].content))
    file = Setting.absent("", settings.path)
    embeds_files = settings.text_of is not None
    if embeds_files:
        _add_part_number(inventory, split(text).identity.part_number)
        for block in split(text).blocks:
            if block.label:
                _add_rows(inventory, block.label, scan(block.body), file, block.first_line)
        return
    for key in settings.classes:
        section = settings.section(key)
        for name in section.values:
            _add_setting(inventory, key, section.locate(name))
        for doubt in section.damaged.values():
            inventory.add_doubt(doubt)
    for label, listed in _classes_that_decide_nothing(text).items():
        _add_rows(inventory, label, listed.rows(), file, first_line=0)


def _classes_that_decide_nothing(text: str) -> Mapping[str, ListedClass]:
    """The ports, reports, front panel and the like of a listing, which an audit passes over."""
    sign, indent = sign_of(text), wrap_indent(text)
    classes: dict[str, ListedClass] = {}
    label = commanded_label = ""
    is_dialogue = False
    for number, written in enumerate(text.split("\n"), 1):
        line = PAGING.sub("", clean(written))
        if (words := command_of(line)) is not None:
            label = commanded_label = _label_asked_for(words)
            is_dialogue = bool(words) and words[0].startswith("SET")
        elif heading := heading_of(line):
            label = "" if heading.kind else commanded_label or class_label(line.strip(" :")) or line.strip().upper()
        elif label and not is_dialogue:
            if label not in classes:
                classes[label] = ListedClass(label, sign, indent)
            classes[label].take(_CHECKSUM.sub("", line), number)
    for listed in classes.values():
        listed.end_setting()
    return classes


def _label_asked_for(words: list[str]) -> str:
    """`P1` for `SHO P 1`. It is empty for other commands, and for the classes that an audit reads."""
    if len(words) < 2 or not words[0].startswith("SHO"):
        return ""
    letter, *rest = words[1:]
    letter = CLASS_WORDS.get(letter, letter)
    if len(letter) > 1 or not letter.isalpha() or letter in "SLAGOT":
        return ""
    return letter + "".join(word for word in rest if word.isdigit() or word == "F")


def _from_table(path: Path) -> Iterator[Inventory]:
    rows_by_relay = read_rows_by_relay(path)
    for tabled in read_settings_table(path):
        inventory = _empty_inventory(tabled.settings)
        for row in rows_by_relay[inventory.selector]:
            label = class_label(row.group)
            if label is None or row.name in _NO_SETTINGS:
                continue  # The table's reader has a doubt about each class that it does not know.
            setting = Setting(row.name, row.value, inventory.path, row.number, stream=row.sheet.table.sheet)
            if row.flaw:
                _add_flaw(inventory, setting, row.flaw)
            else:
                _add_setting(inventory, label, setting)
        yield inventory
