"""The survey of an OpenDocument spreadsheet. `workbook_survey` says what a survey is for.

The XML is searched as text, which is much faster than parsing it. A row or cell may stand for many, with a count.
"""

import html
import re
from itertools import product, starmap

from .table import UNCALCULATED
from .workbook_survey import PERCENT, SHOWN_UNIT, CellIndex, SheetSurvey, SurveyBuilder, password_error

_FIGURE_WITH_UNIT = rf"<text:p>[\d.,\s]++(?i:({SHOWN_UNIT}))</text:p>"
_CELL_TAG = re.compile(rf"<table:(?:covered-)?table-cell\b([^>]*)>(?:\s*{_FIGURE_WITH_UNIT})?")
_REPEATED_COLUMNS = re.compile(r"""number-columns-repeated\s*=\s*["'](\d+)""")
_NEEDS_A_LOOK = re.compile(r"""["'](?:error|percentage)["']|s-spanned|table:formula""")


def survey_ods(parts: dict[str, bytes], path: str) -> dict[str, SheetSurvey]:
    if b"encryption-data" in parts.get("meta-inf/manifest.xml", b""):
        raise password_error(path)
    content = parts["content.xml"].decode()
    parts["content.xml"] = _without_raised_footnotes(content).encode()
    builder = SurveyBuilder(path)
    # A run of spaces is stored as a count too, and could exhaust memory as cells could.
    space_counts = re.findall(r"""text:c\s*=\s*["'](\d+)""", content)
    builder.require_room(sum(map(int, space_counts)))
    for sheet in re.split(r"<table:table(?=[\s>])", content)[1:]:
        _survey_sheet(sheet, builder)
    return builder.surveys


def _without_raised_footnotes(content: str) -> str:
    """Removes each raised footnote mark that follows other text, since calamine would read `2400¹` as 24001."""
    raised = r"""<style:style ([^<>]*)>\s*<style:text-properties [^<>]*text-position=["'](?:super|[1-9])"""
    for tag in re.findall(raised, content):
        name = re.escape(_attribute(tag, "style:name"))
        mark = rf"""(?<!<text:p>)<text:span text:style-name=["']{name}["']>[\d\s,()*]*+[a-z]?\)?</text:span>"""
        content = re.sub(mark, "", content)
    return content


def _survey_sheet(sheet: str, builder: SurveyBuilder) -> None:
    row = height = width = 0
    for row_xml in re.split(r"<table:table-row(?=[\s>/])", sheet)[1:]:
        tag = _opening_tag(row_xml)
        repeats = int(_attribute(tag, "rows-repeated") or 1) if "repeated" in tag else 1
        if filled := _up_to_last_value(row_xml):
            height, width = row + repeats, max(width, _column_count(filled))
            builder.require_room(height * width)
            if _NEEDS_A_LOOK.search(filled) or re.search(_FIGURE_WITH_UNIT, filled):
                _survey_row(filled, range(row, row + repeats), builder)
        row += repeats
    builder.finish_sheet(_attribute(_opening_tag(sheet), "table:name"), height, width)


def _opening_tag(xml: str) -> str:
    return xml[: xml.index(">")]


def _attribute(tag: str, name: str) -> str:
    found = re.search(rf"""{name}\s*=\s*(["'])(.*?)\1""", tag)
    return html.unescape(found[2]) if found else ""


def _up_to_last_value(row_xml: str) -> str:
    """A row's XML without the empty cells at its end."""
    last = max(row_xml.rfind("office:value"), row_xml.rfind("table:formula"))
    if last < 0:
        return ""
    next_cell = _CELL_TAG.search(row_xml, last)
    return row_xml[: next_cell.start()] if next_cell else row_xml


def _column_count(row_xml: str) -> int:
    tags = row_xml.count("<table:table-cell") + row_xml.count("<table:covered-table-cell")
    repeats = sum(int(count) - 1 for count in _REPEATED_COLUMNS.findall(row_xml))
    return tags + repeats


def _survey_row(row_xml: str, rows: range, builder: SurveyBuilder) -> None:
    column = 0
    for tag, unit in _CELL_TAG.findall(row_xml):
        repeated = _REPEATED_COLUMNS.search(tag)
        count = int(repeated[1]) if repeated else 1
        if unit or _NEEDS_A_LOOK.search(tag):
            cells = list(starmap(CellIndex, product(rows, range(column, column + count))))
            if unit:
                builder.units.update(dict.fromkeys(cells, unit))
            _survey_cells(tag, cells, builder)
        column += count


def _survey_cells(tag: str, cells: list[CellIndex], builder: SurveyBuilder) -> None:
    """Notes what one tag says of all the cells that it stands for."""
    if _attribute(tag, "calcext:value-type") == "error":
        builder.valueless.update(dict.fromkeys(cells, "#VALUE!"))
    elif "office:value" not in tag and "table:formula" in tag and tag.endswith("/"):
        builder.valueless.update(dict.fromkeys(cells, UNCALCULATED))
    elif _attribute(tag, "office:value-type") == "percentage":
        builder.units.update(dict.fromkeys(cells, PERCENT))
    rows_below = int(_attribute(tag, "rows-spanned") or 1) - 1
    columns_beside = int(_attribute(tag, "columns-spanned") or 1) - 1
    if rows_below or columns_beside:
        builder.merged += [(cell, CellIndex(cell.row + rows_below, cell.column + columns_beside)) for cell in cells]
