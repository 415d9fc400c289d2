"""The bytes of a file that hold a setting's value."""

from relaylint.model.records import NamedTuple
from relaylint.model.settings import Setting, Stated

from .reading import decode, encoding_of


class Span(NamedTuple):
    """`content[start:end].decode(encoding)` is a value as it is written, without the quotes or space around it."""

    start: int
    end: int
    encoding: str


def span_of(setting: Setting, content: bytes) -> Span | None:
    """Where a setting's value stands in its file's content. None if it is derived, absent, or not stored as text."""
    origin = setting.origin
    if not isinstance(origin, Stated) or origin.find is None:
        return None
    text = decode(content)
    lines_above = (setting.line or 1) - 1
    from_setting_line = text.split("\n", lines_above)[-1]
    line_start = len(text) - len(from_setting_line)
    found = origin.find(text, line_start, setting.name, origin.item)
    if found is None:
        return None
    encoding, skipped = encoding_of(content)
    characters = content[skipped:].decode(encoding, "replace")

    def byte_offset(text_offset: int) -> int:
        before = characters[: _undecoded(characters, text_offset)]
        return skipped + len(before.encode(encoding, "replace"))

    start, end = found
    return Span(byte_offset(start), byte_offset(end), encoding)


def _undecoded(characters: str, offset: int) -> int:
    """An offset in decoded text, moved past the byte-order marks and carriage returns that `decode` drops."""
    offset += len(characters) - len(characters.lstrip("\ufeff"))
    line_end = characters.find("\r\n")
    while 0 <= line_end < offset:
        offset += 1
        line_end = characters.find("\r\n", line_end + 2)
    return offset
