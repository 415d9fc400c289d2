"""Figures that stand with a circuit's name where no table can be read.

That is above a header, on a sheet with no header, or on a sheet that has a column for each circuit.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from relaylint.files.notation import Notation
from relaylint.files.table import HEADER_SEARCH_ROWS, Row, Table, column_letters
from relaylint.model.facility import ValuePlace
from relaylint.model.questions import Evidence, RatingsPart, UnusedRatings
from relaylint.model.records import NamedTuple

from .line_ends import key_from_either_end
from .rating_headers import names_another_quantity, unit_of
from .source_sheet import KV_IN_NAME
from .sources import UnusedFigure, without_season, without_voltage
from .unused_figures import figure_kind, numbers_in

ABOVE_THE_HEADER = "rows above the header"
"""What a question, and `unused`, call those rows of a sheet that is in use."""
_MOST_HEADINGS = 3
_FIGURE = re.compile(r"(?i)\d[\d.,/\s']*(?:k?A|[kM]VA|MW|amps?)?\W*")


class _Mention(NamedTuple):
    """A cell that may name a circuit, alone or with the cell to its left."""

    name: str
    position: int
    """The index of its row."""
    column: int


class _HeadedCell(NamedTuple):
    row: Row
    column: int
    heading: str
    """The text that says what the cell holds. It is empty if there is none."""


class StrayFigures:
    def __init__(self, table: Table, subject: str, entry_index: int) -> None:
        """If the table has a header, names are looked for only in and above it."""
        self._table = table
        self._subject = subject
        self._part = UnusedRatings(entry_index, RatingsPart.UNREADABLE)
        searched = self._rows = table.rows
        if table.header.cells:
            searched = [*table.above, table.header]
            self._rows = [*searched, *table.rows]
        self._mentions: dict[str, list[_Mention]] = {}
        for position, row in enumerate(searched):
            may_head_columns = position < HEADER_SEARCH_ROWS
            if not may_head_columns and not any(map(_is_figure, row.cells)):
                continue
            for mention in _mentions_in(row, position):
                self._mentions.setdefault(_plain_key(mention.name), []).append(mention)
        self._mentions.pop("", None)

    def of_circuit(self, names: Sequence[str], kv: float | None) -> Iterator[UnusedFigure]:
        for key in dict.fromkeys(map(_plain_key, names)):
            for mention in self._mentions.get(key, ()):
                stated_kv = KV_IN_NAME.search(mention.name)
                if stated_kv and kv and float(stated_kv[1]) != kv:
                    continue
                for cell in self._cells_beside(mention) or self._cells_below(mention):
                    yield from self._figures_in(cell)

    def _cells_beside(self, mention: _Mention) -> list[_HeadedCell]:
        row = self._rows[mention.position]
        cells = []
        for index in range(mention.column + 1, len(row.cells)):
            if _is_figure(row.cells[index]):
                cells.append(_HeadedCell(row, index, self._heading_above(mention.position, index)))
        return cells

    def _heading_above(self, position: int, index: int) -> str:
        for row in reversed(self._rows[:position]):
            text = _cell(row, index)
            if text and not _is_figure(text):
                return text
        return ""

    def _cells_below(self, mention: _Mention) -> list[_HeadedCell]:
        """Where each circuit has a column, the first cells of a row say what its figures are."""
        cells = []
        for row in self._rows[mention.position + 1 :]:
            if _is_figure(_cell(row, mention.column)):
                headings = [text for text in row.cells[: mention.column] if not _is_figure(text)]
                cells.append(_HeadedCell(row, mention.column, " ".join(headings[:_MOST_HEADINGS]).strip()))
        return cells

    def _figures_in(self, cell: _HeadedCell) -> Iterator[UnusedFigure]:
        row, index, heading = cell
        if names_another_quantity(heading):
            return
        table = self._table
        place = ValuePlace(table.source.path, table.sheet, row.number, column_letters(index), heading)
        notation = Notation(table._replace(rows=[row]), [index])
        for value, own_unit in numbers_in(row.cells[index], notation):
            yield UnusedFigure(
                value=value,
                unit=own_unit or unit_of(heading),
                kind=figure_kind(heading, mapped_as=""),
                season="",
                place=place,
                subject=self._subject,
                part=self._part,
                evidence=Evidence(place.cited, "; ".join(filter(None, row.cells))),
            )


def _mentions_in(row: Row, position: int) -> Iterator[_Mention]:
    """A line's two ends may stand in two cells. A bare number is taken for a name only if it begins its row."""
    filled = [(index, text) for index, text in enumerate(row.cells) if text]
    names = [(index, text) for index, text in filled if not _is_figure(text) or index == filled[0][0]]
    for index, text in names:
        yield _Mention(text, position, index)
    for (_, near_end), (index, far_end) in pairwise(names):
        yield _Mention(f"{near_end} - {far_end}", position, index)


@lru_cache(2**14)  # A long sheet repeats most of its texts.
def _plain_key(name: str) -> str:
    return key_from_either_end(without_voltage(without_season(name)))


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _is_figure(text: str) -> bool:
    """Whether a cell is a number with at most its unit, such as `2,400 A`. `4-hour rating` is none."""
    return bool(_FIGURE.fullmatch(text))
