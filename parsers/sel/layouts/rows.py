"""Scans the `NAME,"value"` rows of one class.

QuickSet ends each row with a separator character, after which a comment may follow. A class in just that form is
split in a few passes over its whole text, which a fleet needs for speed. Any other class is read row by row.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, compress

from relaylint.model.records import NamedTuple

SEPARATOR = "\x1c"
PADDING = " \t\0\x02\x03\x1a\x1c\xa0"
_ROW_END = f'"{SEPARATOR}\n'
_CACHED_CHARACTERS = 64 * 1024
_ROWS_IN_A_PIECE = 32
_PIECE = re.compile(rf"(?:.*+\n){{1,{_ROWS_IN_A_PIECE}}}+")
_ROW = r'"?([\w%][\w%./ -]*)"?[ \t]*,(.*)'


class Flaw(NamedTuple):
    offset: int
    message: str
    """Completes "<name> ..."."""


class ClassRows(NamedTuple):
    """The rows of a class. They name no file, so relays whose classes are identical can share them."""

    values: Mapping[str, str]
    offsets: Mapping[str, int]
    """Each name's line, counted from the first of the class."""
    written: Callable[[str], str]
    """Gives a name's row as the file has it."""
    flaws: Mapping[str, Flaw]
    cut: bool = False
    """It breaks off in the middle of a row."""


class RowCollector:
    """Gathers settings one by one, and sets aside those that cannot be trusted."""

    def __init__(self) -> None:
        self.values: dict[str, str] = {}
        self._offsets: dict[str, int] = {}
        self._written: dict[str, str] = {}
        self._flaws: dict[str, Flaw] = {}

    def add(self, name: str, text: str, offset: int, written: str) -> None:
        if name in self.values:
            if not same_value(self.values[name], text):
                self.distrust(name, offset, written, f"is given twice, as {self.values[name]!r} and as {text!r}")
        elif name not in self._flaws:
            self.values[name] = text
            self._offsets[name] = offset
            self._written[name] = written

    def distrust(self, name: str, offset: int, written: str, message: str) -> None:
        self.values.pop(name, None)
        self._flaws[name] = Flaw(offset, message)
        self._offsets[name] = offset
        self._written[name] = written

    def rows(self, cut: bool = False) -> ClassRows:
        return ClassRows(self.values, self._offsets, self._written.__getitem__, self._flaws, cut)


def same_value(first: str, second: str) -> bool:
    """Whether two texts differ at most in spacing, letter case or the way that a number is written."""
    if first == second or "".join(first.upper().split()) == "".join(second.upper().split()):
        return True
    try:
        return float(first) == float(second)
    except ValueError:
        return False


def scan(body: str) -> ClassRows:
    return _scan_cached(body) if len(body) <= _CACHED_CHARACTERS else _scan(body)


def _scan(body: str) -> ClassRows:
    return _scan_regular(body) or _scan_regular(_without_comments(body)) or _scan_row_by_row(body)


# Unused groups, their logic, outputs and aliases are the same text from one relay to the next.
_scan_cached = lru_cache(maxsize=32)(_scan)


class _LazyValues(Mapping[str, str]):
    """A class's values by name. An audit reads only a tenth of them, and a dict of them all is slow to build."""

    def __init__(self, offsets: Mapping[str, int], texts_by_piece: Sequence[Sequence[str]]) -> None:
        self._offsets = offsets
        self.texts_by_piece = texts_by_piece

    def __getitem__(self, name: str) -> str:
        offset = self._offsets[name]
        return self.texts_by_piece[offset // _ROWS_IN_A_PIECE][offset % _ROWS_IN_A_PIECE].strip()

    def __contains__(self, name: object) -> bool:
        return name in self._offsets

    def __iter__(self) -> Iterator[str]:
        return iter(self._offsets)

    def __len__(self) -> int:
        return len(self._offsets)


def filled(values: Mapping[str, str]) -> dict[str, str]:
    """The values that are not empty. In a class of logic they are few."""
    if isinstance(values, _LazyValues):
        names = compress(values, chain.from_iterable(values.texts_by_piece))
        return {name: text for name in names if (text := values[name])}
    return {name: text for name, text in values.items() if text}


def _scan_regular(body: str) -> ClassRows | None:
    """Splits a class that is exactly as QuickSet writes it, several times faster than a pattern can.

    It goes by pieces of some rows. Groups and relays differ in few settings, so most pieces have been split before.
    """
    if not body.endswith(_ROW_END):
        return None
    pieces = [_split_piece(text) for text in _PIECE.findall(body)]
    names, offsets = _names_in(tuple([piece.without_values for piece in pieces]))
    if not names or len(offsets) != len(names):
        return None
    texts = [piece.texts for piece in pieces]

    def written(name: str) -> str:
        offset = offsets[name]
        return f'{names[offset]},"{texts[offset // _ROWS_IN_A_PIECE][offset % _ROWS_IN_A_PIECE]}"'

    return ClassRows(_LazyValues(offsets, texts), offsets, written, {})


class _Piece(NamedTuple):
    """Some rows that follow each other, taken apart."""

    without_values: str
    texts: Sequence[str]


_IRREGULAR = _Piece(without_values="is no row", texts=())


@lru_cache(maxsize=512)
def _split_piece(piece: str) -> _Piece:
    # Between the quotes, names and values take turns.
    cells = piece.split('"')
    has_unpaired_quote = len(cells) % 2 == 0
    texts = cells[1::2]
    joined = "".join(texts)
    if has_unpaired_quote or "\n" in joined or SEPARATOR in joined or "\0" in joined:
        return _IRREGULAR
    return _Piece('"'.join(cells[0::2]), texts)


@lru_cache(maxsize=32)
def _names_in(pieces_without_values: tuple[str, ...]) -> tuple[Sequence[str], Mapping[str, int]]:
    """Every relay of one settings version has the same names in the same order, so they are checked once."""
    without_values = "".join(pieces_without_values)
    if not re.fullmatch(rf"(?:[\w%]++,{_ROW_END})++", without_values):
        return (), {}
    names = without_values.split("," + _ROW_END)[:-1]
    return names, {name.upper(): offset for offset, name in enumerate(names)}


def _without_comments(body: str) -> str:
    """The class with each row ending in a bare separator, as `_scan_regular` needs it."""
    if SEPARATOR not in body:
        return body.replace('"\n', _ROW_END)
    return re.sub(f"{SEPARATOR}[^\n]+", SEPARATOR, body)


def _scan_row_by_row(body: str) -> ClassRows:
    row = re.compile(_ROW)
    collector = RowCollector()
    lines = body.rstrip("\0\x1a").split("\n")
    cut = False
    for offset, line in enumerate(lines):
        written = line.lstrip(PADDING).partition(SEPARATOR)[0].rstrip(PADDING)
        if not written:
            continue
        is_last_line = offset == len(lines) - 1
        match = row.fullmatch(written)
        if match is None:
            cut = is_last_line and "=>" not in line  # A prompt may follow a file that a relay printed.
            continue
        name = match[1].strip().upper()
        columns = match[2]
        text = _value(columns.strip())
        # A bare value at the very end of a file may have lost digits.
        is_unfinished = is_last_line and SEPARATOR not in line and not re.search('[",]', columns)
        cut = is_unfinished or text is None
        if text is None or is_unfinished:
            collector.distrust(name, offset, written, "is cut short")
        elif "\0" in text:
            collector.distrust(name, offset, written.replace("\0", "?"), "holds NUL bytes")
        else:
            collector.add(name, text.strip(), offset, written)
    return collector.rows(cut)


def _value(columns: str) -> str | None:
    """The first column after the name; a relay's own files add the range, type and prompt. None if it has no end."""
    if not columns.startswith('"'):
        text = columns.partition(",")[0]
        return None if '"' in text else text
    if match := re.match(r'"((?:[^"]++|"")*+)"\s*(?:,|$)', columns):
        return match[1].replace('""', '"')
    # Some drivers do not double a quote inside a value.
    return columns[1:-1] if len(columns) > 1 and columns.endswith('"') else None


def find_value(text: str, line_start: int, name: str, item: int) -> tuple[int, int] | None:
    """The start and end of the value in the row at `line_start`, without its quotes and the space around it."""
    line = text[line_start:].partition("\n")[0].partition(SEPARATOR)[0].rstrip(PADDING)
    columns = line.partition(",")[2].lstrip()
    value = _value(columns)
    if value is None:
        return None
    quote_length = 1 if columns.startswith('"') else 0
    if not columns.startswith(value, quote_length):
        value = value.replace('"', '""')  # The file doubles the quotes inside the value.
    columns_start = line_start + len(line) - len(columns)
    leading_spaces = len(value) - len(value.lstrip())
    start = columns_start + quote_length + leading_spaces
    return start, start + len(value.strip())
