"""The survey: a first pass over a workbook, before the calamine library reads its values.

It has two purposes. It refuses a workbook that would exhaust memory: calamine unpacks without limit, and lays a sheet
out as one rectangle that reaches to the farthest stray cell. And it notes what calamine would hide: an error value or
an uncalculated formula comes out as an empty cell, 10% as 0.1, and `1000 MVA` as 1000 if the unit is in
the number format.

This module holds what the surveys of all forms share.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element, ParseError, iterparse

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple

from .reading import COMPOUND_FILE_MARK

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_CELLS = 5_000_000
SAVE_AGAIN = "Save it again from a spreadsheet program, as .xlsx or CSV."
_PARTS = (".xml", ".rels", ".bin", "mimetype")
PERCENT = "%"
SHOWN_UNIT = r"k?A|[kM]VA|MW|amps?|amperes"
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, OSError, LookupError, ValueError, RuntimeError)


class CellIndex(NamedTuple):
    row: int
    column: int
    """Rows and columns count from 0."""


class SheetSurvey(NamedTuple):
    valueless: Mapping[CellIndex, str]
    """Error values and uncalculated formulas, each with the text that stands for it."""
    units: Mapping[CellIndex, str]
    """What a number format shows after a figure: `PERCENT`, or a unit of current or power."""
    struck: Sequence[CellIndex] = ()
    merged: Sequence[tuple[CellIndex, CellIndex]] = ()
    """The first and last cell of each merged range, in the forms for which calamine does not give them."""


def too_large(problem: str, path: str) -> InputError:
    remedy = "Delete stray far cells, or copy the table into a workbook of its own."
    return InputError(InputProblem(f"is too large a workbook: {problem}", remedy, path))


def password_error(path: str) -> InputError:
    return InputError(InputProblem("is protected by a password", "Save a copy without one.", path))


class SurveyBuilder:
    """Collects the survey of one sheet after another, and counts the cells that calamine would lay out."""

    def __init__(self, path: str) -> None:
        self.surveys: dict[str, SheetSurvey] = {}
        self._path = path
        self._cell_count = 0
        # These three are of the sheet in hand.
        self.valueless: dict[CellIndex, str] = {}
        self.units: dict[CellIndex, str] = {}
        self.merged: list[tuple[CellIndex, CellIndex]] = []

    def require_room(self, cells: int) -> None:
        if self._cell_count + cells > MAX_CELLS:
            raise too_large(f"it has over {MAX_CELLS:,} cells", self._path)

    def finish_sheet(self, name: str, height: int, width: int) -> None:
        self.require_room(height * width)
        self._cell_count += height * width
        self.surveys[name] = SheetSurvey(self.valueless, self.units, merged=self.merged)
        self.valueless, self.units, self.merged = {}, {}, []


def may_mention(data: bytes, path: str, words: Sequence[bytes]) -> bool:
    """Whether the workbook may hold all of some lower-case words. This is much quicker than reading its cells."""
    return all(_mentions(data, path, words))


def may_mention_any(data: bytes, path: str, words: Sequence[bytes]) -> bool:
    return any(_mentions(data, path, words))


def _mentions(data: bytes, path: str, words: Sequence[bytes]) -> Iterator[bool]:
    """Whether the workbook holds each word in turn. One that cannot be unpacked may hold any."""
    try:
        parts = [data] if data.startswith(COMPOUND_FILE_MARK) else list(unpack(data, path).values())
    except DAMAGE:
        yield True
        return
    lower_case_parts = [part.lower() for part in parts]
    for word in words:
        as_utf16 = word.decode().encode("utf-16-le")
        yield any(word in part or as_utf16 in part for part in lower_case_parts)


def unpack(data: bytes, path: str) -> dict[str, bytes]:
    """The workbook's parts by lower-case name, since spreadsheet programs ignore a part's letter case."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.lower().endswith(_PARTS)]
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise too_large(f"it unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB", path)
        parts = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is packed as no spreadsheet program does")
            with archive.open(member) as part:
                parts[member.filename.replace("\\", "/").lower()] = part.read(member.file_size + 1)
        return parts


def plain_xml(part: bytes) -> bytes:
    """The part itself, unless it could define entities that expand without limit, or hide them in UTF-16."""
    if b"<!DOCTYPE" in part or b"\0" in part:
        raise ValueError("it holds XML that no spreadsheet program writes")
    return part


def xml_elements(part: bytes, *names: str) -> Iterator[Element]:
    """The XML elements with one of `names`, in any namespace. Each is cleared after use, to save memory."""
    if not part:
        return
    for _, element in iterparse(io.BytesIO(plain_xml(part))):
        element.tag = local_name(element.tag)
        if element.tag in names:
            yield element
            element.clear()


def local_name(name: str) -> str:
    """An XML name without its namespace."""
    return name.rpartition("}")[2]


def link_targets(links: bytes) -> dict[str, str]:
    """The name of the part that each of a workbook's links leads to."""
    targets = {}
    for link in xml_elements(links, "Relationship"):
        target = link.attrib["Target"].lower()
        if not target.startswith(("/", "xl/")):
            target = f"xl/{target}"
        targets[link.attrib["Id"]] = posixpath.normpath(target).lstrip("/")
    return targets


def _unit_in_format(code: str) -> str:
    """What a number format shows after a figure. A percent sign that is quoted or escaped is only text."""
    placeholders = re.sub(r'"[^"]*"|[\\_*].', "", code)
    if PERCENT in placeholders:
        return PERCENT
    if re.search(r"[0#],(?![0#])", placeholders):
        return ""  # The format divides by 1,000, so its unit is not that of the stored number.
    for_positive_numbers = code.partition(";")[0]
    text = re.sub(r'[_*].|\[[^$\]]*\]|[\[\]$"\\\s0#?.,]|General', "", for_positive_numbers)
    return text if re.fullmatch(SHOWN_UNIT, text, re.IGNORECASE) else ""


def units_by_style(formats: Mapping[int, str], style_formats: Iterable[int]) -> dict[int, str]:
    """The unit of each style that shows one, given the formats' codes by number and each style's format."""
    units = {number: _unit_in_format(code) for number, code in {**_BUILT_IN_FORMATS, **formats}.items()}
    return {index: units[number] for index, number in enumerate(style_formats) if units.get(number)}
