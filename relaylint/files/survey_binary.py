"""The survey of Excel's two binary forms, .xls and .xlsb. `workbook_survey` says what a survey is for.

Both are sequences of records, each with a type and a body. Microsoft's [MS-XLS] and [MS-XLSB] give their layouts.
"""

import io
import struct
from collections.abc import Iterable, Iterator, Mapping

from .workbook_survey import (
    CellIndex,
    SheetSurvey,
    SurveyBuilder,
    link_targets,
    password_error,
    units_by_style,
)

_ERROR_VALUES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

# The record types of .xls.
_XLS_BEGIN = 0x809
_XLS_END = 0xA
_XLS_PASSWORD = 0x2F
_XLS_SHEET = 0x85
_XLS_FORMAT = 0x41E
_XLS_STYLE = 0xE0
_XLS_STRINGS = 0xFC
_XLS_SHEET_SIZE = 0x200
_XLS_FORMULA = 0x6
_XLS_FLAG_OR_ERROR = 0x205
_XLS_RUN_OF_NUMBERS = 0xBD
_XLS_NUMBERS_AND_TEXTS = (0x203, 0x27E, 0xFD, 0x204, 0xD6)
_XLS_CELLS = frozenset((_XLS_FORMULA, _XLS_FLAG_OR_ERROR, _XLS_RUN_OF_NUMBERS, *_XLS_NUMBERS_AND_TEXTS))

# The record types of .xlsb.
_XLSB_ROW = 0
_XLSB_CELLS = frozenset(range(2, 12))
_XLSB_ERROR_CELLS = (3, 11)
_XLSB_FORMAT = 44
_XLSB_STYLE = 47
_XLSB_SHEET = 156
_XLSB_MERGED = 176
_XLSB_BEGIN_CELL_STYLES = 617
_XLSB_END_CELL_STYLES = 618


def _error_value(code: int) -> str:
    return _ERROR_VALUES.get(code, "#VALUE!")


def _two_byte_number(record: bytes, offset: int) -> int:
    number: int = struct.unpack_from("<H", record, offset)[0]
    return number


def survey_xls(data: bytes, path: str) -> dict[str, SheetSurvey]:
    stream = _xls_stream(data, path)
    sheet_starts: dict[str, int] = {}
    formats: dict[int, str] = {}
    style_formats: list[int] = []
    for kind, record in _xls_records(stream, 0):
        if kind == _XLS_PASSWORD:
            raise password_error(path)
        if kind == _XLS_SHEET:
            sheet_starts[_xls_text(record[6], record[7:])] = struct.unpack_from("<I", record)[0]
        elif kind == _XLS_FORMAT:
            number, length = struct.unpack_from("<HH", record)
            formats[number] = _xls_text(length, record[4:])
        elif kind == _XLS_STYLE:
            style_formats.append(_two_byte_number(record, 2))
        elif kind == _XLS_STRINGS and struct.unpack_from("<I", record, 4)[0] > len(stream):
            raise ValueError("it counts more texts than it holds")
    builder = SurveyBuilder(path)
    units = units_by_style(formats, style_formats)
    for name, start in sheet_starts.items():
        _survey_xls_sheet(name, _xls_records(stream, start), units, builder)
    return builder.surveys


def _xls_stream(data: bytes, path: str) -> bytes:
    import olefile

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise password_error(path)
    with olefile.OleFileIO(io.BytesIO(data)) as file:
        if not file.exists("Workbook"):
            raise ValueError("it holds no workbook of Excel 97 or later")
        stream: bytes = file.openstream("Workbook").read()
    return stream


def _xls_records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The type and body of each record of the part that begins at `position`. A chart nested in it is skipped."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _XLS_BEGIN:
            depth += 1
        elif kind == _XLS_END:
            depth -= 1
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _xls_text(length: int, data: bytes) -> str:
    has_wide_characters = data[0] & 1
    if has_wide_characters:
        return data[1 : 1 + 2 * length].decode("utf-16-le")
    return data[1 : 1 + length].decode("latin-1")


def _survey_xls_sheet(
    name: str, records: Iterable[tuple[int, bytes]], units: Mapping[int, str], builder: SurveyBuilder
) -> None:
    height = width = 0
    for kind, record in records:
        if kind == _XLS_SHEET_SIZE:
            _check_xls_size(record)
        if kind not in _XLS_CELLS:
            continue
        row, column = struct.unpack_from("<HH", record)
        # In a run of numbers, each cell takes six bytes and begins with its style.
        count = len(record) // 6 - 1 if kind == _XLS_RUN_OF_NUMBERS else 1
        height, width = max(height, row + 1), max(width, column + count)
        if kind == _XLS_FLAG_OR_ERROR and record[7]:
            builder.valueless[CellIndex(row, column)] = _error_value(record[6])
        elif kind == _XLS_FORMULA and _xls_formula_gave_error(record):
            builder.valueless[CellIndex(row, column)] = _error_value(record[8])
        if not units:
            continue
        for offset in range(count):
            if unit := units.get(_two_byte_number(record, 4 + 6 * offset)):
                builder.units[CellIndex(row, column + offset)] = unit
    builder.finish_sheet(name, height, width)


def _check_xls_size(record: bytes) -> None:
    top, bottom, left, right = struct.unpack_from("<IIHH", record)
    if not (top <= bottom <= 2**16 and left <= right <= 2**8 + 1):
        raise ValueError("a sheet has an impossible size")


def _xls_formula_gave_error(record: bytes) -> bool:
    result_is_no_number = record[12:14] == b"\xff\xff"
    return result_is_no_number and record[6] == 2


def survey_xlsb(parts: dict[str, bytes], path: str) -> dict[str, SheetSurvey]:
    units = _xlsb_units(parts)
    builder = SurveyBuilder(path)
    targets = link_targets(parts["xl/_rels/workbook.bin.rels"])
    for kind, record in _xlsb_records(parts["xl/workbook.bin"]):
        if kind == _XLSB_SHEET:
            link, name_start = _xlsb_text(record, 8)
            name, _ = _xlsb_text(record, name_start)
            sheet = parts[targets.pop(link)] if link else b""
            _survey_xlsb_sheet(name, sheet, units, builder)
    return builder.surveys


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and body of each record.

    The type and the size are each written seven bits to a byte. The eighth bit says that another byte follows.
    """
    position = 0
    while position < len(part):
        kind = part[position]
        position += 1
        if kind > 127:
            kind = (kind & 127) | (part[position] << 7)
            position += 1
        size = part[position] & 127
        shift = 7
        while part[position] > 127:
            position += 1
            size |= (part[position] & 127) << shift
            shift += 7
        position += 1
        if position + size > len(part):
            raise ValueError("a part is cut short")
        yield kind, part[position : position + size]
        position += size


def _xlsb_text(record: bytes, start: int) -> tuple[str, int]:
    """The text at an offset of a record, and the offset after it."""
    length = max(struct.unpack_from("<i", record, start)[0], 0)
    end = start + 4 + 2 * length
    return record[start + 4 : end].decode("utf-16-le"), end


def _xlsb_units(parts: Mapping[str, bytes]) -> dict[int, str]:
    formats: dict[int, str] = {}
    style_formats: list[int] = []
    in_cell_styles = False
    for kind, record in _xlsb_records(parts.get("xl/styles.bin", b"")):
        if kind == _XLSB_FORMAT:
            formats[_two_byte_number(record, 0)], _ = _xlsb_text(record, 2)
        elif kind == _XLSB_BEGIN_CELL_STYLES:
            in_cell_styles = True
        elif kind == _XLSB_END_CELL_STYLES:
            in_cell_styles = False
        elif kind == _XLSB_STYLE and in_cell_styles:
            style_formats.append(_two_byte_number(record, 2))
    return units_by_style(formats, style_formats)


def _survey_xlsb_sheet(name: str, sheet: bytes, units: Mapping[int, str], builder: SurveyBuilder) -> None:
    row = height = width = 0
    for kind, record in _xlsb_records(sheet):
        if kind == _XLSB_ROW:
            (row,) = struct.unpack_from("<I", record)
        elif kind in _XLSB_CELLS:
            column, style = struct.unpack_from("<IH", record)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in _XLSB_ERROR_CELLS:
                builder.valueless[CellIndex(row, column)] = _error_value(record[8])
            elif style in units:
                builder.units[CellIndex(row, column)] = units[style]
        elif kind == _XLSB_MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            builder.merged.append((CellIndex(top, left), CellIndex(bottom, right)))
    builder.finish_sheet(name, height, width)
