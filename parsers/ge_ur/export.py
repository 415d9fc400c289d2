"""Reads the rows of a `.urs` file.

A file has a HEADER line, then one row for each setting, then END. A row is `DATA,label,id,group,instance,item,value`.
"""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from relaylint.files.reading import read_text
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Source

from ..kit.format import is_xml

LABEL_PREFIX = "UR_DATA_"
SAVE_AGAIN = "Save the settings again from EnerVista UR Setup as a .urs file."
_ROW = re.compile(rf"DATA *, *{LABEL_PREFIX}([^,]+),[^,]*, *(\d{{1,5}}) *, *(\d{{1,5}}) *, *(\d{{1,5}}) *,(.*)", re.I)
_VALUE = re.compile(r"(?:[^,\n]*,){6}[^\S\n]*(.*?)[^\S\n]*$", re.M)
_LIKE_A_ROW = re.compile(r"DATA *(?:,|$)", re.I)
_MOST_GROUPS = 8
_TRANSFORMER_MODELS = ("T35", "T60")
_GENERATOR_MODELS = ("G30", "G60")
_T = TypeVar("_T")


class Slot(NamedTuple):
    """Which of a label's rows is meant. Each number counts from 1."""

    group: int
    instance: int = 1
    """Such as the number of a zone."""
    item: int = 1
    """Such as the phase of a BLOCK setting."""


class UrRow(NamedTuple):
    text: str
    line: int
    contradicted_at: int | None = None
    """A later line that gives the same setting another value."""


class UrExport(NamedTuple):
    source: Source
    order_code: str
    firmware: str
    rows: Mapping[str, Mapping[Slot, UrRow]]
    """By label, in upper case and without its prefix."""
    memo: dict[str, Any]
    """What `derived` has worked out so far."""

    def derived(self, key: str, work_out: Callable[[], _T]) -> _T:
        """Caches a result that depends only on the rows, so that all groups and trial settings share it."""
        if key not in self.memo:
            self.memo[key] = work_out()
        found: _T = self.memo[key]
        return found

    @property
    def is_for_transformers(self) -> bool:
        return self.model in _TRANSFORMER_MODELS

    @property
    def is_for_generators(self) -> bool:
        return self.model in _GENERATOR_MODELS

    @property
    def model(self) -> str:
        return self.order_code.partition("-")[0].upper()


def read_export(path: Path) -> UrExport:
    text, source = read_text(path)
    if is_xml(text, "URDevice"):
        raise _refusal(source, "is a GE UR settings file in XML, and relaylint reads only the .urs form")
    order_code = firmware = ""
    rows: dict[str, dict[Slot, UrRow]] = {}
    has_ended = False
    lines = text.rstrip().split("\n")
    for number, line in enumerate(map(str.strip, lines), 1):
        if match := _ROW.match(line):
            _add_row(rows, match, number, source)
            has_ended = False
        elif line[:6].upper() == "HEADER" and line.count(",") >= 3:
            if rows:
                raise _refusal(source, "holds a second export after the first", number)
            order_code, firmware = _order_code_and_firmware(line)
        elif line.rstrip("\x1a").upper() == "END":
            has_ended = True
        elif not has_ended and number < len(lines) and _LIKE_A_ROW.match(line):
            raise _refusal(source, "has a line that is not DATA,UR_DATA_label,id,group,instance,item,value", number)
    if not has_ended:
        raise _refusal(source, "is cut short: its last setting is not followed by END", len(lines))
    if not order_code:
        raise _refusal(source, "has no HEADER line with the relay's order code", 1)
    return UrExport(source, order_code, firmware, rows, memo={})


def _refusal(source: Source, message: str, line: int | None = None) -> InputError:
    return InputError(InputProblem(message, SAVE_AGAIN, source.path, line))


def _add_row(rows: dict[str, dict[Slot, UrRow]], match: re.Match[str], line: int, source: Source) -> None:
    label, group, instance, item, value = match.groups()
    slot = Slot(int(group), int(instance), int(item))
    if slot.group > _MOST_GROUPS:
        raise _refusal(source, f"names setting group {slot.group}, which no UR relay has", line)
    value = value.strip()
    slots = rows.setdefault(label.strip().upper(), {})
    first = slots.setdefault(slot, UrRow(value, line))
    if first.text != value:
        slots[slot] = first._replace(contradicted_at=line)


def _order_code_and_firmware(header: str) -> tuple[str, str]:
    """The header writes firmware 7.40 as `740`."""
    fields = [field.strip() for field in header.split(",")]
    version = fields[4] if len(fields) > 4 else ""
    return fields[3], re.sub(r"^(\d)(\d\d)$", r"\1.\2", version)


def find_value(text: str, line_start: int, name: str, item: int) -> tuple[int, int] | None:
    """A row's whole value, with its unit or code: `12.00 ohms`, `1 (Quad)`."""
    row = _VALUE.match(text, line_start)
    return row.span(1) if row else None


def name_and_scope(label: str, slot: Slot, slots: Mapping[Slot, UrRow]) -> tuple[str, str]:
    """A row's name and scope. Item 2 of instance 1 of `PHASE_TOC_X_BLOCK` is `PHASE_TOC_1_BLOCK`, with scope `B`."""
    group, instance, item = slot
    name = f"{label}_".replace("_X_", f"_{instance}_", 1)[:-1]
    scope = []
    has_several_instances = instance > 1 or (group, 2, item) in slots
    if name == label and has_several_instances:
        scope.append(str(instance))
    has_several_items = item > 1 or (group, instance, 2) in slots
    if has_several_items:
        is_phase = label.endswith("_BLOCK") and 1 <= item <= 3
        scope.append("ABC"[item - 1] if is_phase else str(item))
    return name, ".".join(scope)
