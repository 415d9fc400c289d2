"""Recognises a table of SEL settings by its headers, and reads the names that it gives to the settings classes."""

import re
from collections.abc import Sequence
from functools import lru_cache

from relaylint.files.delimited import find_separator
from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, read_bytes, shown
from relaylint.files.spelling import squashed
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError

from ...kit.format import Head, is_markdown
from .names import is_class_label

NEEDED_COLUMNS = ("group", "setting", "value")
_COLUMNS = (
    {name: name for name in NEEDED_COLUMNS}
    | dict.fromkeys(("relay", "relayname", "relayid", "device", "devicename", "deviceid"), "relay")
    | dict.fromkeys(("station", "substation"), "station")
    | dict.fromkeys(("model", "relaymodel", "relaytype"), "model")
    | {"fid": "fid"}
)
# Each class in words, in upper case, with its label in QuickSet.
_CLASSES_IN_WORDS = (
    (r"(?:SETTINGS? GROUP|GROUP|SET) ?(\d)", r"S\1"),
    (r"(?:(?:SE)?LOGIC(?: GROUP)?|PROTECTION(?: LOGIC)?) ?(\d)", r"L\1"),
    (r"GROUP ?(\d) (?:SE)?LOGIC", r"L\1"),
    (r"AUTOMATION(?: LOGIC| BLOCK)? ?(\d\d?)", r"A\1"),
    (r"PORT ?(\d+|F)", r"P\1"),
    (r"(\d)\.0+", r"\1"),  # A program that took the column for numbers has written group 1 as `1.0`.
    (r"GLOBAL", "G"),
    (r"OUTPUTS?", "O"),
    (r"ALIAS(?:ES)?", "T1"),
    (r"(?:BREAKER )?MONITOR", "SM"),
    (r"BAY(?: CONTROL)?", "B1"),
    (r"FRONT PANEL|TEXT", "F"),
    (r"REPORTS?", "R"),
    (r"NOTES", "N"),
    (r"(?:DNP|MODBUS|ETHERNET/IP|IEC ?60870)[\w ]*", "D"),
)
SETTING_NAME = re.compile(r"[\w%][\w%./-]*|LOGIC [A-Z]")


def column_name(header: str) -> str | None:
    return _COLUMNS.get(squashed(header))


def header_score(cells: Sequence[str]) -> int:
    """How many of a row's cells name our columns. It is 0 unless the row has `Group`, `Setting` and `Value`."""
    names = {column_name(cell) for cell in cells if cell} - {None}
    return len(names) if names.issuperset(NEEDED_COLUMNS) else 0


@lru_cache(maxsize=256)
def class_label(cell: str) -> str | None:
    """QuickSet's label for the class in a `Group` cell: `L1` for `L1` or `SELogic Group 1`. None if it is no class."""
    text = " ".join(cell.upper().replace("_", " ").replace("-", " ").split()).removesuffix(" SETTINGS")
    for pattern, label in _CLASSES_IN_WORDS:
        if found := re.fullmatch(pattern, text):
            text = found.expand(label)
            break
    return text if is_class_label(text) else None


def is_settings_table(head: Head) -> bool:
    """Other programs use these headers too, so some row must also give a setting of one of SEL's classes."""
    is_workbook = head.data.startswith((ZIP_MARK, COMPOUND_FILE_MARK))
    try:
        if not (_workbook_may_have_header(head) if is_workbook else _text_has_header(head.text)):
            return False
        tables = read_tables(head.path, header_score)
    except InputError:
        return not is_workbook  # Reading the damaged table gives the cause. Other people's workbooks may be locked.
    for table in tables:
        indexes = table.columns(column_name, [])
        for row in table.rows:
            if class_label(row.cells[indexes["group"]]) and SETTING_NAME.fullmatch(row.cells[indexes["setting"]]):
                return True
    return False


def _text_has_header(text: str) -> bool:
    return not is_markdown(text) and find_separator(text.split("\n"), header_score) is not None


def _workbook_may_have_header(head: Head) -> bool:
    """A quick test that spares most workbooks from being opened."""
    from relaylint.files.workbook_survey import may_mention

    # The markup of a workbook in XML has these words too, but only a cell's text has them straight after a tag.
    is_xml = head.data.startswith(ZIP_MARK) and head.path.suffix.lower() != ".xlsb"
    prefix = ">" if is_xml else ""
    words = [f"{prefix}{name}".encode() for name in NEEDED_COLUMNS]
    return may_mention(read_bytes(head.path), shown(head.path), words)
