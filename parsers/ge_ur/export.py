"""The rows of a `.urs` file."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from relaylint.files.reading import read_text
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from ..kit.format import is_xml

LABEL_PREFIX = "UR_DATA_"
SAVE_AGAIN = "Save the settings again from EnerVista UR Setup as a .urs file."
_ROW = re.compile(rf"DATA *, *{LABEL_PREFIX}([^,]+),[^,]*, *(\d{{1,5}}) *, *(\d{{1,5}}) *, *(\d{{1,5}}) *,(.*)", re.I)
_VALUE = re.compile(r"(?:[^,\n]*,){6}[^\S\n]*(.*?)[^\S\n]*$", re.M)
_LIKE_A_ROW = re.compile(r"DATA *(?:,|$)", re.I)
_MOST_GROUPS = 8
_TRANSFORMER_MODELS = ("T35", "T60")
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

    def derived(self, key: str, work_out: Callable[[], _T]) -> _T:
        """What follows from the rows alone is worked out once for all builds."""
        if key not in self.memo:
            self.memo[key] = work_out()
        found: _T = self.memo[key]
        return found

    @property
    def is_for_transformers(self) -> bool:
        return self.model in _TRANSFORMER_MODELS

    @property
    def model(self) -> str:
        return self.order_code.partition("-")[0].upper()


def read_export(path: Path) -> UrExport:
    text, source = read_text(path)

    def refusal(message: str, line: int | None = None) -> InputError:
        return InputError(InputProblem(message, SAVE_AGAIN, source.path, line))

    if is_xml(text, "URDevice"):
        raise refusal("is a GE UR settings file in XML, and relaylint reads only the .urs form")
    order_code = firmware = ""
    rows: dict[str, dict[Slot, UrRow]] = {}
    ended = False
    lines = text.rstrip().split("\n")
    for number, line in enumerate(map(str.strip, lines), 1):
        if row := _ROW.match(line):
            slot = Slot(int(row[2]), int(row[3]), int(row[4]))
            if slot.group > _MOST_GROUPS:
                raise refusal(f"names setting group {slot.group}, which no UR relay has", number)
            value = row[5].strip()
            slots = rows.setdefault(row[1].strip().upper(), {})
            first = slots.setdefault(slot, UrRow(value, number))
            if first.text != value:
                slots[slot] = first._replace(contradicted_at=number)
            ended = False
        elif line[:6].upper() == "HEADER" and len(fields := line.split(",")) > 3:
            if rows:
                raise refusal("holds a second export after the first", number)
            order_code, firmware = fields[3].strip(), re.sub(r"^(\d)(\d\d)$", r"\1.\2", "".join(fields[4:5]).strip())
        elif line.rstrip("\x1a").upper() == "END":
            ended = True
        elif not ended and number < len(lines) and _LIKE_A_ROW.match(line):
            raise refusal("has a line that is not DATA,UR_DATA_label,id,group,instance,item,value", number)
    if not ended:
        raise refusal("is cut short: its last setting is not followed by END", len(lines))
    if not order_code:
        raise refusal("has no HEADER line with the relay's order code", 1)
    return UrExport(source, order_code, firmware, rows, {})


def find_value(text: str, line_start: int, name: str, item: int) -> tuple[int, int] | None:
    """A row's whole value, with its unit or code: `12.00 ohms`, `1 (Quad)`."""
    row = _VALUE.match(text, line_start)
    return row.span(1) if row else None


def name_and_scope(label: str, slot: Slot, slots: Mapping[Slot, UrRow]) -> tuple[str, str]:
    """A row's name and scope. Item 2 of instance 1 of `PHASE_TOC_X_BLOCK` is `PHASE_TOC_1_BLOCK`, with scope `B`."""
    group, instance, item = slot
    name = f"{label}_".replace("_X_", f"_{instance}_", 1)[:-1]
    scope = []
    if name == label and (instance > 1 or (group, 2, item) in slots):
        scope.append(str(instance))
    if item > 1 or (group, instance, 2) in slots:
        scope.append("ABC"[item - 1] if label.endswith("_BLOCK") and 1 <= item <= 3 else str(item))
    return name, ".".join(scope)
