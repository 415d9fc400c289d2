"""The unused figures in a circuit's row of a ratings source, unless a header plainly calls them something else."""

import re
from collections.abc import Collection, Iterator

from relaylint.files.notation import BadCell, Notation
from relaylint.files.quantities import PLAIN, Quantity
from relaylint.files.spelling import squashed, without_footnote_marks
from relaylint.files.table import Row, StoredNumber, column_letters
from relaylint.model.questions import Evidence, RatingsPart, UnusedRatings

from .listings import Listing
from .merging import is_rating
from .passed_over import unnamed_rows_below
from .rating_headers import is_short_time, names_another_quantity, rating_in, transformer_column, unit_of
from .source_sheet import SourceSheet, header_indexes
from .sources import SEASON, FigureKind, UnusedFigure

_ANY_NUMBER = Quantity("", PLAIN, 0, 1e9)
_NUMBER = r"\d+(?:[.,]\d+|[ '’]\d{3}\b)*"
_FIGURE = re.compile(rf"(?i)(?<![\w.,])({_NUMBER})(?: ?(k?A|[kM]VA|MW|amps?|amperes)\b)?")
_BEGINS_WITH_FIGURE = re.compile(r"(?i)(?:[~≈<>(]|about|approx\.?)? ?\d")
_RATING_IN_REMARK = re.compile(
    rf"(?i)\b(?:(?:up|re-?)?rat(?:ed?|ing)|emergency|lte|{SEASON})(?: to| at| is| of| now|:| =)* ?"
    rf"(?!(?:19|20)\d\d\b)({_NUMBER})"
)
"""As in `uprated to 2400`. In `winter 2024` the figure is a year."""
_NO_RATING = re.compile(
    r"(?i)^\d{1,4}([-/.])\d\d?\1\d{1,4}(?:$|[ T])"
    r"|^[\d.,/ x-]+(?:kv|mi|miles?|km|ft|kcmil|mcm|acs[rs]|aac|ohms?|%)(?!\w)\D*$"
)
"""A date, or a figure in a unit of another kind, such as `230 kV` or `795 ACSR`."""
_LONGEST_CELL = 300


def in_other_columns(listing: Listing, entry_index: int, unused: Collection[str]) -> Iterator[UnusedFigure]:
    """The figures of a row that is in use, under the headers that its entry neither maps nor lists as `unused`."""
    sheet = listing.sheet
    left_out = {*sheet.indexes.values(), *sheet.keys, *sheet.indexes_under(unused)}
    part = UnusedRatings(entry_index, RatingsPart.COLUMN, columns=tuple(sheet.entry.columns.items()))
    for index in range(len(listing.row.cells)):
        if index not in left_out:
            yield from _figures(sheet, listing.row, index, _column_name(sheet, index), part)
    for row in unnamed_rows_below(sheet, listing.position):
        for index in sheet.rating_indexes:
            yield from _figures(sheet, row, index, subject=listing.name, part=None)


def in_unread_row(
    listing: Listing, subject: str, part: UnusedRatings, unused: Collection[str]
) -> Iterator[UnusedFigure]:
    """The figures of a circuit's row in a sheet or file that no entry reads."""
    sheet = listing.sheet
    not_ratings = [index for column, index in sheet.indexes.items() if not is_rating(column)]
    left_out = {*not_ratings, *sheet.keys, *sheet.indexes_under(unused)}
    for index in range(len(listing.row.cells)):
        if index not in left_out:
            yield from _figures(sheet, listing.row, index, subject, part)


def _column_name(sheet: SourceSheet, index: int) -> str:
    """What the configuration can call a column: its header, or `column E` if that is empty or stands twice."""
    header = sheet.table.header.cells[index]
    if squashed(header) and header_indexes(sheet.table.header.cells, header) == [index]:
        return " ".join(header.split())
    return f"column {column_letters(index)}"


def _figures(
    sheet: SourceSheet, row: Row, index: int, subject: str, part: UnusedRatings | None
) -> Iterator[UnusedFigure]:
    text = row.cells[index]
    if not re.search(r"\d", text) or index in (sheet.ends or ()):
        return
    header = _meaningful_header(sheet, index)
    mapped_as = next((column for column, mapped in sheet.indexes.items() if mapped == index), "")
    if not mapped_as and names_another_quantity(header):
        return
    unit = sheet.units.of_cell(row, index) or mapped_as.rpartition("_")[2]
    rating = rating_in(header)
    for value, own_unit in numbers_in(text, sheet.notation):
        yield UnusedFigure(
            value=value,
            unit=own_unit or unit,
            kind=figure_kind(header, mapped_as),
            season=rating.season if rating else "",
            place=sheet.place(row, index),
            subject=subject,
            part=part,
            evidence=Evidence(sheet.place(row, index).cited, _row_text(sheet, row)),
        )


def _meaningful_header(sheet: SourceSheet, index: int) -> str:
    """A column's header, with the one above it if it says no more than a season or a unit."""
    header = sheet.table.header.cells[index]
    rating = rating_in(header)
    if rating and rating.hours is None and not rating.is_emergency and rating_in(sheet.units.heading_above(index)):
        return f"{sheet.units.heading_above(index)} {header}"
    return header


def figure_kind(header: str, mapped_as: str) -> FigureKind:
    if "nameplate_mva" in (mapped_as, transformer_column(header)):
        return FigureKind.NAMEPLATE
    if "15min" in mapped_as or (not mapped_as and is_short_time(header)):
        return FigureKind.SHORT_TIME
    return FigureKind.RATING if mapped_as or rating_in(header) else FigureKind.UNKNOWN


def numbers_in(text: str, notation: Notation) -> Iterator[tuple[float, str]]:
    """Each number of a cell, with its unit if it has one. A remark must give a unit, or call it a rating."""
    is_stored = isinstance(text, StoredNumber)
    text = " ".join(without_footnote_marks(text[:_LONGEST_CELL]).replace("\n", " ; ").split())
    if _NO_RATING.search(text):
        return
    takes_bare_figures = _BEGINS_WITH_FIGURE.match(text)
    said_to_be_ratings = _RATING_IN_REMARK.findall(text)
    for figure, unit in _FIGURE.findall(text):
        if not (unit or takes_bare_figures or figure in said_to_be_ratings):
            continue
        try:
            yield _ANY_NUMBER.read(StoredNumber(figure) if is_stored else figure, notation), unit_of(unit)
        except BadCell:
            if re.fullmatch(r"\d+[.,]\d{3}", figure):  # The mark may be decimal, or group thousands.
                thousands = float(re.sub(r"\D", "", figure))
                yield from ((thousands, unit_of(unit)), (thousands / 1000, unit_of(unit)))


def _row_text(sheet: SourceSheet, row: Row) -> str:
    cells = zip(sheet.table.header.cells, row.cells, strict=True)
    return "; ".join(f"{header}: {cell}".removeprefix(": ") for header, cell in cells if cell).replace("\n", " ")
