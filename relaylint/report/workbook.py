"""Writes the report's sheets as a workbook that is set up for printing."""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from relaylint.model.results import Assessment
from relaylint.model.ruleset import Ruleset

from .evidence import ReportContents
from .relay_rows import WorkbookRows, relay_rows
from .sheet_rows import FORMAT_NUMBERS, FORMATS, cell_text
from .sheets import ReportSheet, sheets

_NARROWEST, _WIDEST, _WIDEST_OF_FEW = 10, 45, 90
"""The widths of columns, in characters. Longer text is wrapped."""
_PRINT_SCALE_PCT = 85
"""Type of 11 pt prints at over 9 pt. A sheet that is too wide goes on to further pages, rather than shrink."""


def relay_writer() -> Callable[[Assessment, Ruleset], WorkbookRows]:
    """The function that writes one relay's figures, for `audit_and_write`."""
    return relay_rows


def render(
    evidence: ReportContents, progress: Callable[[int, int], None], written: Mapping[str, WorkbookRows] | None = None
) -> bytes:
    """`written` holds the rows of the relays by their ids, if they have been written already."""
    audit = evidence.audit
    written = written or {relay.id: relay_rows(relay, audit.rulesets[0]) for relay in audit.relays}
    contents = list(sheets(evidence, [written[relay.id] for relay in audit.relays]))
    by_path = {f"xl/worksheets/sheet{number}.xml": content for number, content in enumerate(contents, 1)}
    data = io.BytesIO()
    with ZipFile(_without_rows(evidence, contents)) as empty, ZipFile(data, "w") as book:
        for done, member in enumerate(empty.infolist(), 1):
            xml = empty.read(member)
            if content := by_path.get(member.filename):
                xml = _with_rows(xml.decode(), content).encode("utf-8", "backslashreplace")
            book.writestr(member, xml, ZIP_DEFLATED, compresslevel=1)
            progress(done, len(empty.infolist()))
    return data.getvalue()


def _without_rows(evidence: ReportContents, contents: Sequence[ReportSheet]) -> io.BytesIO:
    """The workbook with each sheet's header, notes and layout, and room for its rows."""
    data = io.BytesIO()
    book = Workbook(data, {"in_memory": True})
    book.set_properties({"author": "relaylint", "title": evidence.title, "created": evidence.made.replace(tzinfo=None)})
    formats = {
        name: book.add_format({"valign": "top", "xf_index": FORMAT_NUMBERS[name], **properties})
        for name, properties in FORMATS.items()
    }
    for content in contents:
        sheet = book.add_worksheet(content.name)
        for column, title in enumerate(content.columns):
            sheet.write_string(0, column, title, formats["header"])
        for row, note in enumerate(content.notes, len(content.rows) + 2):
            sheet.merge_range(row, 0, row, len(content.columns) - 1, "", formats["text"])
            sheet.write_string(row, 0, cell_text(note), formats["text"])
            sheet.set_row(row, 30)  # Excel does not fit the height of merged cells to their text.
        _lay_out(sheet, content, evidence.made.date())
    book.close()
    return data


def _with_rows(xml: str, content: ReportSheet) -> str:
    """Puts a sheet's rows after its header."""
    header, end_of_header, rest = xml.partition("</row>")
    if not content.notes:  # Notes stand below the rows, so the stated size of their sheet is right already.
        last_cell = xl_rowcol_to_cell(len(content.rows), len(content.columns) - 1)
        header = re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"', header)
    rows = [row.placed(number) for number, row in enumerate(content.rows, 2)]
    return "".join([header, end_of_header, *rows, rest])


def _least_width(title: str) -> int:
    """A header wraps between its words, and leaves room for the filter's button."""
    return max(_NARROWEST, *(len(word) + 2 for word in title.split()))


def _widths(content: ReportSheet) -> list[int]:
    least_widths = map(_least_width, content.columns)
    by_column = zip(least_widths, *(row.text_lengths for row in content.rows), strict=True)
    widest = _WIDEST_OF_FEW if len(content.columns) <= 2 else _WIDEST
    return [min(max(lengths), widest) + 1 for lengths in by_column]


def _lay_out(sheet: Any, content: ReportSheet, made: date) -> None:
    for column, width in enumerate(_widths(content)):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 1)
    if content.has_filter:
        sheet.autofilter(0, 0, len(content.rows), len(content.columns) - 1)
    sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.7)
    sheet.set_print_scale(_PRINT_SCALE_PCT)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.print_across()
    sheet.hide_gridlines(0)
    sheet.set_header(f"&L&A&R{made}")
    sheet.set_footer("&R&P / &N")
