"""Looks for relay settings in a file that no format recognises."""

import re
from pathlib import Path

from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, decode, read_bytes, read_start, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from ..kit.format import WORKBOOK_SUFFIXES, read_head
from ..kit.loose_settings import unread_sheet, unread_text

_MOST_BYTES = 4 * 2**20
"""How much of a text file is searched. One relay's settings fit into this, even as XML."""
_WORDS_IN_WORKBOOKS = (b"z1mag", b"50p1", b"51p", b"pickup", b"ibase", b"(z1)", b"ph. reach")


def loose_settings(path: Path) -> list[InputProblem]:
    head = read_head(path)
    if head.data.startswith((ZIP_MARK, COMPOUND_FILE_MARK)):
        return _in_workbook(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else []
    is_binary = "\0" in head.text.rstrip("\0")
    has_only_samples = not re.search("[A-Za-z]{2}", head.text)
    if is_binary or has_only_samples:
        return []
    return unread_text(decode(read_start(path, _MOST_BYTES)), path.name, shown(path))


def _in_workbook(path: Path) -> list[InputProblem]:
    from relaylint.files.workbook_survey import may_mention_any

    try:
        source = Source(shown(path), read_bytes(path))
        if not may_mention_any(source.content, source.path, _WORDS_IN_WORKBOOKS):
            return []
        from relaylint.files.workbook import read_workbook

        sheets = read_workbook(source)
    except InputError:  # Other people's workbooks may be locked or huge.
        return []
    problems = []
    for sheet in sheets:
        problems += unread_sheet(sheet)
    return problems
