"""Breaks the lines that are too wide for a terminal.

A line breaks at a gap between a table's columns if it can, and otherwise between words. What the reader must see or
copy in one piece is never broken: a number with its unit, a setting with its value, a path, and a command.
"""

import os
import re
from collections.abc import Iterator
from itertools import product

_COLOUR_CODE = r"\x1b\[[0-9;]*m"
_UNITS = r"[kM]?VA|[km]?A|k?V|MW|M[Vv][Aa][Rr]|ohms?|deg|pu|m?s|Hz|cycles?|minutes?|hours?|%"
_UNBREAKABLE = re.compile(
    "|".join(
        (
            r"`[^`]*`",
            r"(?:^ *|: +|\$ )relaylint [a-z]+\b.*",  # A command that stands on its own, to the end of its line.
            r'^ *\w+ = ".*"$',  # A line of configuration.
            r"^ *--> \S+",
            r"^ *(?:\d* \||[=-]|\d+\.) +\S",  # A marker stays with the first word after it.
            rf"\d (?:{_UNITS})(?: (?:primary|secondary))?(?!\w)",
            r"\S = \S",
            r"\S (?:->|<-)",
            r"\b(?:zone|groups?|criterion|line|winding) \d",
        )
    )
)
# What starts a quoted line, a remark, a place or an item of a list. Further lines hang under the text after it.
_MARKER = re.compile(r" *(?:\d* \||-->|[=-]|\d+\.) +")
_GAP = re.compile(r"(?<=\S) +(?=\S)")
_HANGING_INDENT = 4
_NARROWEST_COLUMN = 28
_MOST_WORDS_AROUND = 4


def wrapped(text: str, width: int) -> str:
    """The text with no line wider than `width`, except for pieces that cannot be broken. Colours are kept."""
    return "\n".join(_wrapped_line(line, width) for line in text.split("\n"))


def _wrapped_line(line: str, width: int) -> str:
    plain = re.sub(_COLOUR_CODE, "", line)
    if len(plain) <= width:
        return line
    replacements: dict[int, str] = {}
    for gap, indent in _breaks(plain, width):
        replacements.update(dict.fromkeys(range(gap.start(), gap.end()), ""))
        replacements[gap.start()] = "\n" + " " * indent
    pieces = []
    position = 0
    for piece in re.findall(rf"{_COLOUR_CODE}|.", line):
        is_colour = len(piece) > 1
        if is_colour:
            pieces.append(piece)
        else:
            pieces.append(replacements.get(position, piece))
            position += 1
    return "".join(pieces)


def _breaks(line: str, width: int) -> Iterator[tuple[re.Match[str], int]]:
    """The gaps at which a line breaks, each with the indent of what follows."""
    gaps = _breakable_gaps(line)
    indent = min(_hanging_indent(line), width // 2)
    # A table's last column wraps within itself, if there is room.
    columns = [gap for gap in gaps if len(gap[0]) > 1]
    if columns and width - columns[-1].end() >= _NARROWEST_COLUMN:
        indent = columns[-1].end()
        gaps = [gap for gap in gaps if gap.start() > indent]
    end_of_room = width
    while len(line) > end_of_room and (gap := _best_gap(line, gaps, end_of_room)):
        yield gap, indent
        gaps = gaps[gaps.index(gap) + 1 :]
        end_of_room = gap.end() + width - indent


def _hanging_indent(line: str) -> int:
    if marker := _MARKER.match(line):
        return marker.end()
    return len(line) - len(line.lstrip()) + _HANGING_INDENT


def _breakable_gaps(line: str) -> list[re.Match[str]]:
    kept_together: set[int] = set()
    position = 0
    while piece := _UNBREAKABLE.search(line, position):
        kept_together.update(range(piece.start(), piece.end()))
        # Pieces may share a character, as the 5 of `ZLF = 5 ohm`. A closing backquote opens nothing.
        position = piece.end() if piece[0].endswith("`") else piece.end() - 1
    return [gap for gap in _GAP.finditer(line) if gap.start() not in kept_together]


def _best_gap(line: str, gaps: list[re.Match[str]], end_of_room: int) -> re.Match[str] | None:
    """The last gap between columns that fits, or else the last between words, or else the first beyond the room."""
    fitting = [gap for gap in reversed(gaps) if gap.start() <= end_of_room]
    between_columns = [gap for gap in fitting if len(gap[0]) > 1]
    for gap in (*between_columns, *fitting, *gaps[len(fitting) :]):
        if not _is_inside_a_path(line, gap):
            return gap
    return None


def _is_inside_a_path(line: str, gap: re.Match[str]) -> bool:
    """Only the disk can tell the space in `planning/Facility Ratings.xlsx` from one between two words."""
    before = line[: gap.start()].rsplit(" ", _MOST_WORDS_AROUND)[-_MOST_WORDS_AROUND:]
    after = line[gap.end() :].split(" ", _MOST_WORDS_AROUND)[:_MOST_WORDS_AROUND]
    for first, last in product(range(len(before)), range(len(after))):
        head = " ".join(before[first:]).lstrip("(\"'")
        tail = re.split(r"[:#\[]", " ".join(after[: last + 1]))[0].rstrip(".,;)\"'")
        if tail and os.path.lexists(head + gap[0] + tail):
            return True
    return False
