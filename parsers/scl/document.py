"""Safe XML parsing, one top-level section at a time, so that a large station need not stand whole in memory."""

import codecs
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from lxml import etree

from relaylint.files.reading import decode, refuse_conflict_markers
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Stated

Xml: TypeAlias = etree._Element

MAX_BYTES = 2 * 2**30
MAX_DEPTH = 2048
"""The XML library's own limit."""
_CHUNK_BYTES = 2**16
_LAST_EXACT_LINE = 65534
_DOCTYPE = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_LATE_DECLARATION = re.compile(rb"(\s+)(<\?xml\s[^>]*>)")
_MARKUP = r"""(?s)<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|(?P<end></)|(?P<start><(?:[^>"']++|"[^"]*"|'[^']*')*+>)"""
_CONTENT = r"(?s)(?:\s|<!--.*?-->|<!\[CDATA\[)*+([^<]*?)(?:\s|<!--.*?-->|]]>)*+</"
_INDEX_IN_FILE = "relaylintIndex"
"""An attribute that is set in memory alone: how many elements stand before this one in its parent, in the file."""
_EXPORT_AGAIN = "Export the file again."


def sections(data: bytes, path: str) -> Iterator[Xml]:
    """The children of the root, each as soon as it is complete. The caller clears what it does not need."""
    data = _plain_utf8(data)
    _refuse_unsafe(data, path)
    for index, section in enumerate(_parsed_sections(data, path)):
        section.set(_INDEX_IN_FILE, str(index))  # Counting back from each of a thousand IEDs would be slow.
        yield section


def _parsed_sections(data: bytes, path: str) -> Iterator[Xml]:
    parser = _safe_parser()
    root: Xml | None = None
    section: Xml | None = None
    at_end = False
    try:
        for chunk in _chunks(data):
            _feed(parser, chunk, path)
            root = _latest_root(parser, root)
            if section is None and root is not None:
                section = next(iter(root), None)
            # A section is complete once the next one has begun.
            while section is not None and (following := section.getnext()) is not None:
                yield section
                section = following
        at_end = True
        parser.close()
    except etree.XMLSyntaxError as error:
        refuse_conflict_markers(decode(data), path)
        raise InputError(_syntax_problem(error, path, at_end)) from error
    if root is None:
        raise InputError(InputProblem("is XML, but its root element is not SCL", "Export the device as SCL.", path))
    if section is None:
        yield from root
    else:
        yield from (section, *section.itersiblings())


def _safe_parser() -> etree.XMLPullParser:
    return etree.XMLPullParser(
        events=("start",),
        tag="{*}SCL",
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,  # Makers embed whole project archives as text.
        collect_ids=False,
        remove_comments=True,
        remove_pis=True,
    )


def _feed(parser: etree.XMLPullParser, chunk: bytes, path: str) -> None:
    parser.feed(chunk)
    # With entities off, an undeclared one raises nothing, and the parser silently starts anew.
    for entry in parser.feed_error_log.filter_from_fatals():
        raise InputError(_malformed(entry.message.strip(), path, entry.line))


def _latest_root(parser: etree.XMLPullParser, root: Xml | None) -> Xml | None:
    """The SCL root element if the last chunk opened it, or else the `root` that was known before."""
    for _, element in parser.read_events():
        if isinstance(element, Xml) and element.getparent() is None:
            root = element
    return root


def line_of(element: Xml) -> int | None:
    """The line on which an element starts.

    The XML library keeps an element's line in 16 bits. Beyond that, it reports the line on which the text after the
    start tag ends, so the line breaks in that text are taken off again.
    """
    line = element.sourceline
    if not isinstance(line, int):
        return None
    if line <= _LAST_EXACT_LINE:
        return line
    following_text = element.text
    if not following_text and len(element) == 0:
        following_text = element.tail
    return line - (following_text or "").count("\n")


@dataclass(frozen=True, slots=True)
class _TextFinder:
    """Finds an element's text by counting tags, since the XML library keeps no offsets and a file may be one line."""

    steps: tuple[int, ...]
    """The way down to the element: `(0, 2, 1)` is the second child of the root's third child."""

    def __call__(self, text: str, line_start: int, name: str, item: int) -> tuple[int, int] | None:
        here, wanted = [0], list(self.steps)
        for markup in re.finditer(_MARKUP, text):
            if markup["start"] and here == wanted:
                content = re.compile(_CONTENT).match(text, markup.end())
                return content.span(1) if content and not markup[0].endswith("/>") else None
            if markup["end"]:
                here.pop()
                here[-1] += 1
            elif markup["start"] and markup[0].endswith("/>"):
                here[-1] += 1
            elif markup["start"]:
                here.append(0)
        return None


def origin_of(element: Xml) -> Stated:
    """Where an element's text stands. Readers may clear other elements, but only `keep_only` may remove them."""
    steps = []
    while (parent := element.getparent()) is not None:
        steps.append(int(element.get(_INDEX_IN_FILE) or parent.index(element)))
        element = parent
    return Stated(_TextFinder((0, *reversed(steps))))


def keep_only(section: Xml, wanted: Collection[Xml]) -> None:
    """Frees all of a section but the wanted elements, each whole, and the elements that enclose them."""
    kept_children: dict[Xml, set[Xml]] = {section: set()}
    for element in wanted:
        while element is not section and (parent := element.getparent()) is not None:
            kept_children.setdefault(parent, set()).add(element)
            element = parent
    for parent, children in kept_children.items():
        if parent not in wanted:
            _remove_other_children(parent, children)


def _remove_other_children(parent: Xml, kept: set[Xml]) -> None:
    """Removes each run of unwanted children at once, which is several times faster than clearing them one by one."""
    end = len(parent)
    for index in sorted(map(parent.index, kept), reverse=True):
        parent[index].set(_INDEX_IN_FILE, str(index))
        del parent[index + 1 : end]
        end = index
    del parent[:end]


def attribute(element: Xml, name: str) -> str:
    return (element.get(name) or "").strip()


def local_name(element: Xml) -> str:
    """Files use several namespaces for the same language, or none."""
    return str(element.tag).rpartition("}")[2]


def _chunks(data: bytes) -> Iterator[bytes]:
    """The data in pieces that end after a tag. Text that arrived in two pieces would get the wrong line number."""
    start = 0
    while start < len(data):
        end = data.find(b">", start + _CHUNK_BYTES) + 1 or len(data)
        yield data[start:end]
        start = end


def _plain_utf8(data: bytes) -> bytes:
    """The file as UTF-8 with plain line ends. The bytes tell the encoding, because editors leave it misdeclared."""
    if 0 in data[:200]:
        data = decode(data).encode()
    elif not _is_utf8(data):
        data = _from_code_page(data).encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if late := _LATE_DECLARATION.match(data):
        data = late[2] + late[1] + data[late.end() :]
    return data.rstrip(b"\x1a\0")


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in _chunks(data):
            decoder.decode(chunk)
    except UnicodeDecodeError:
        return False
    return True


def _from_code_page(data: bytes) -> str:
    declared = _DECLARED_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            pass
    return decode(data)


def _refuse_unsafe(data: bytes, path: str) -> None:
    if doctype := _DOCTYPE.match(data):
        message = "has a document type declaration (DOCTYPE); SCL needs none, and entities are never expanded"
        line = data.count(b"\n", 0, doctype.end()) + 1
        raise InputError(InputProblem(message, "Remove it, or export the file again.", path, line))
    if data.rfind(b"\n>>>>>>>") >= 0:  # The one marker that is well-formed XML.
        refuse_conflict_markers(decode(data), path)


def _syntax_problem(error: etree.XMLSyntaxError, path: str, at_end: bool) -> InputProblem:
    reason = re.sub(r", line \d+, column \d+$", "", error.msg or "").strip().rstrip(".")
    if "Excessive depth" in reason:
        return InputProblem(f"nests elements deeper than the limit of {MAX_DEPTH:,}", _EXPORT_AGAIN, path, error.lineno)
    if at_end and "Extra content" not in reason:
        return InputProblem(f"is cut short ({reason})", "Export or copy the whole file again.", path, error.lineno)
    return _malformed(reason, path, error.lineno)


def _malformed(reason: str, path: str, line: int | None) -> InputProblem:
    return InputProblem(f"is not well-formed XML ({reason})", "Mend that line, or export the file again.", path, line)
