"""The survey of an .xlsx workbook. `workbook_survey` says what a survey is for.

A cell is written as `<c r="B2" s="3" t="s"><v>7</v></c>`: its address, the index of its style, its type and its value.
The type `s` makes the value an index into the workbook's shared strings, and `e` an error. An `<f>` holds a formula.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from xml.etree.ElementTree import Element

from relaylint.model.records import NamedTuple

from .spelling import quoted
from .table import UNCALCULATED
from .workbook_survey import (
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    CellIndex,
    SheetSurvey,
    link_targets,
    local_name,
    plain_xml,
    too_large,
    units_by_style,
    xml_elements,
)

_STRINGS = "xl/sharedstrings.xml"
_WHOLE_CELL = re.compile(rb"(?s)<c [^>]*+(?<!/)>.*?</c>")
_ROW_OF_USUAL_CELL = rb'<c r="[A-Z]{1,3}+(\d{1,7}+)"(?: s="\d++")?+(?: t="\w++")?+/?>'
_FORMULA_WITH_ZERO_OR_NO_VALUE = rb"<f(?![^<]*(?:</f>)?<v>(?!0<)[^<])[\s>/]"
_RAISED_FOOTNOTE = re.compile(
    rb"(?<=</r>)\s*<r>\s*<rPr>(?:\s*<\w[^<>]*/>)*?\s*<vertAlign val=.superscript.\s*/>(?:\s*<\w[^<>]*/>)*+\s*</rPr>"
    rb"\s*<t[^<>]*>[\d\s,()\[\]*]*+[a-z]?[)\]]?</t>\s*</r>"
)


class _SkimmedSheet(NamedTuple):
    xml: bytes
    """Holds at least the cells that need a closer look."""
    height: int = 0
    width: int = 0
    """With `height`, the size of the area that the removed cells cover."""


def survey_xlsx(parts: dict[str, bytes], path: str) -> dict[str, SheetSurvey]:
    """Each sheet's survey. This also removes footnote marks and the declared number of shared strings from `parts`."""
    surveyor = _XlsxSurveyor(parts, path)
    sheets = {name: surveyor.survey_sheet(name, xml) for name, xml in _named_sheets(parts)}
    for name, xml in parts.items():
        parts[name] = _without_raised_footnotes(xml)
    if _STRINGS in parts:
        # calamine reserves memory for the declared number of strings, and aborts the process if there is not enough.
        parts[_STRINGS] = re.sub(rb"""(?<=\s)uniqueCount\s*=\s*["'][^"'<>]*["']""", b"", parts[_STRINGS])
    return sheets


def _named_sheets(parts: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
    targets = link_targets(parts["xl/_rels/workbook.xml.rels"])
    for sheet in xml_elements(parts["xl/workbook.xml"], "sheet"):
        attributes = {local_name(name): value for name, value in sheet.items()}
        if link := attributes["id"]:
            yield sheet.attrib["name"], parts[targets.pop(link)]


def _units_by_style(styles: bytes) -> dict[str, str]:
    formats: dict[int, str] = {}
    style_formats: list[int] = []
    for element in xml_elements(styles, "numFmt", "cellXfs"):
        if element.tag == "cellXfs":
            style_formats = [int(style.get("numFmtId") or 0) for style in element]
        else:
            formats[int(element.get("numFmtId") or 0)] = element.get("formatCode", "")
    return {str(index): unit for index, unit in units_by_style(formats, style_formats).items()}


def _without_raised_footnotes(xml: bytes) -> bytes:
    """Removes each raised footnote mark that follows other text, since calamine would read `2400¹` as 24001."""
    return _RAISED_FOOTNOTE.sub(b"", xml) if b"superscript" in xml else xml


def _has_strike(element: Element) -> bool:
    """Whether a font, or any part of a string, is struck through."""
    return any(local_name(child.tag) == "strike" and child.get("val") not in ("0", "false") for child in element.iter())


def _struck_styles(styles: bytes) -> set[str]:
    if b"strike" not in styles:
        return set()
    struck_fonts: set[str] = set()
    style_fonts: list[str] = []
    for element in xml_elements(styles, "fonts", "cellXfs"):
        if element.tag == "fonts":
            struck_fonts = {str(index) for index, font in enumerate(element) if _has_strike(font)}
        else:
            style_fonts = [style.get("fontId", "") for style in element]
    return {str(index) for index, font in enumerate(style_fonts) if font in struck_fonts}


def _struck_strings(strings: bytes) -> set[str]:
    if b"strike" not in strings:
        return set()
    return {str(index) for index, string in enumerate(xml_elements(strings, "si")) if _has_strike(string)}


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("a cell has no valid address")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


class _XlsxSurveyor:
    """Surveys one workbook's sheets in turn, and keeps count of their cells and text."""

    def __init__(self, parts: Mapping[str, bytes], path: str) -> None:
        self._path = path
        styles = parts.get("xl/styles.xml", b"")
        self._units = _units_by_style(styles)
        self._struck_styles = _struck_styles(styles)
        strings = plain_xml(parts.get(_STRINGS, b""))
        self._struck_strings = _struck_strings(strings)
        self._string_lengths = list(map(len, re.split(rb"<(?:\w+:)?si[\s>/]", strings)[1:]))
        # Programs that cannot calculate store 0 for each formula, and ask the next one to work them out.
        calculation = xml_elements(parts["xl/workbook.xml"], "calcPr")
        self._zero_is_placeholder = any(element.get("fullCalcOnLoad") in ("1", "true") for element in calculation)
        self._cell_count = 0
        self._character_count = 0

    def survey_sheet(self, name: str, xml: bytes) -> SheetSurvey:
        valueless: dict[CellIndex, str] = {}
        units: dict[CellIndex, str] = {}
        struck: list[CellIndex] = []
        xml, height, width = self._skim(xml)
        for row, column, cell in _filled_cells(xml):
            height, width = max(height, row + 1), max(width, column + 1)
            if self._cell_count + height * width > MAX_CELLS:
                raise too_large(f"sheet {quoted(name)} takes it over {MAX_CELLS:,} cells", self._path)
            kind, value = cell.get("t", "n"), cell.findtext("v")
            if self._is_struck(cell, kind, value):
                struck.append(CellIndex(row, column))
            if kind == "e":
                valueless[CellIndex(row, column)] = value or "#VALUE!"
            elif cell.find("f") is not None and self._is_uncalculated(kind, value):
                valueless[CellIndex(row, column)] = UNCALCULATED
            elif kind == "s" and value:
                self._count_string(int(value))
            elif kind == "n" and value and cell.get("s") in self._units:
                units[CellIndex(row, column)] = self._units[cell.attrib["s"]]
        self._cell_count += height * width
        return SheetSurvey(valueless, units, struck)

    def _is_struck(self, cell: Element, kind: str, value: str | None) -> bool:
        if cell.get("s") in self._struck_styles:
            return True
        if kind == "s":
            return value in self._struck_strings
        return kind == "inlineStr" and _has_strike(cell)

    def _is_uncalculated(self, kind: str, value: str | None) -> bool:
        if value == "":
            return kind != "str"  # A formula may well give an empty text.
        return value is None or (value == "0" and self._zero_is_placeholder)

    def _count_string(self, index: int) -> None:
        self._character_count += self._string_lengths[index]
        if self._character_count > MAX_UNPACKED_BYTES:
            raise too_large(f"its cells hold over {MAX_UNPACKED_BYTES // 2**20} MiB of text", self._path)

    def _skim(self, xml: bytes) -> _SkimmedSheet:
        """Removes the cells that hold a plain number or text, since parsing every cell of a long list takes seconds.

        A sheet stays whole if it is not written as spreadsheet programs write, or if it may be over a limit.
        """
        start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
        row_numbers = re.findall(_ROW_OF_USUAL_CELL, xml)
        has_prefixes_or_comments = re.search(rb":[cf][\s>/]", xml) or b"<!" in xml
        if not 0 <= start < end or has_prefixes_or_comments:
            return _SkimmedSheet(xml)
        if not row_numbers or len(row_numbers) != xml.count(b"<c", start, end):
            return _SkimmedSheet(xml)
        height = max(map(int, set(row_numbers)))
        column_letters = set(re.findall(rb'<c r="([A-Z]+)', xml))
        width = 1 + max(_column_index(letters.decode()) for letters in column_letters)
        character_count = self._character_count + self._most_characters(xml)
        if self._cell_count + height * width > MAX_CELLS or character_count > MAX_UNPACKED_BYTES:
            return _SkimmedSheet(xml)
        self._character_count = character_count
        kept = self._cells_to_look_at(xml, start, end)
        return _SkimmedSheet(b"%s<sheetData><row>%s</row>%s" % (xml[:start], kept, xml[end:]), height, width)

    def _most_characters(self, xml: bytes) -> int:
        """An upper bound on a sheet's text. The strings are added up singly only if a rough bound is too high."""
        string_cells = xml.count(b't="s"')
        rough_bound = string_cells * max(self._string_lengths, default=0)
        if self._character_count + rough_bound <= MAX_UNPACKED_BYTES:
            return rough_bound
        indexes = re.findall(rb't="s"><v>(\d+)<', xml)
        if len(indexes) != string_cells:
            return rough_bound
        return sum(self._string_lengths[int(index)] for index in indexes)

    def _cells_to_look_at(self, xml: bytes, start: int, end: int) -> bytes:
        """The XML of the cells that may be errors, uncalculated formulas, shown with a unit or struck through."""
        signs = [rb't="e"', _FORMULA_WITH_ZERO_OR_NO_VALUE]
        if styles := self._struck_styles.union(self._units):
            signs.append(rb's="(?:%s)"' % "|".join(styles).encode())
        if self._struck_strings:
            signs.append(rb't="s"><v>(?:%s)<' % "|".join(self._struck_strings).encode())
        if b"<strike" in xml:
            signs.append(b"<strike")
        cell_starts = set()
        for sign in signs:
            for found in re.compile(sign).finditer(xml, start, end):
                cell_starts.add(xml.rfind(b"<c ", start, found.start()))
        cells = [_WHOLE_CELL.match(xml, cell_start) for cell_start in sorted(cell_starts - {-1})]
        return b"".join(cell[0] for cell in cells if cell)


def _filled_cells(xml: bytes) -> Iterator[tuple[int, int, Element]]:
    """The row, column and element of each filled cell. A row or cell with no address follows the one before."""
    row = -1
    for row_element in xml_elements(xml, "row"):
        row_number = row_element.get("r")
        row = row + 1 if row_number is None else int(row_number) - 1
        column = -1
        for cell in row_element:
            column += 1
            if address := cell.get("r"):
                letters = address.rstrip("0123456789")
                row, column = int(address[len(letters) :]) - 1, _column_index(letters)
            if len(cell):
                yield row, column, cell
