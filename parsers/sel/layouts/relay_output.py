"""A file that a relay or its event software wrote: what kind it is, and the form in which it holds the settings."""

import re
from pathlib import Path

from relaylint.files.reading import decode, read_bytes, read_text
from relaylint.model.errors import InputError

from ...kit.format import HEAD_BYTES, Head
from ..store import SettingsSet
from .listing_lines import FID, comes_from_a_relay, lists_settings, quotes_a_listing, unstamped

_EMBEDDED_FILE = re.compile(r'^[\x02 "]*\[INFO\]\W*+(?:.*\n){0,4}?\W*+(?:RELAYTYPE|FID) *=', re.MULTILINE | re.I)
_EMBEDDED_GROUP = re.compile(r"^\[S?\d\]", re.MULTILINE | re.IGNORECASE)
_COMPRESSED = re.compile(r'^[\x02 ]*"SETTINGS", *"', re.MULTILINE | re.IGNORECASE)


def holds_settings(head: Head) -> bool:
    text = unstamped(head.text)
    if lists_settings(text):
        return True
    if not comes_from_a_relay(text) or quotes_a_listing(text):
        return False
    if head.path.suffix.lower() == ".cev":
        return True
    if len(head.data) == HEAD_BYTES:
        # An event report has its settings after the samples, and a capture may begin with other commands.
        try:
            text = unstamped(decode(read_bytes(head.path)))
        except InputError:
            return True  # Reading it will give the cause.
    return _embeds_files(text) or lists_settings(text)


def _embeds_files(text: str) -> bool:
    """Newer relays copy their settings files into a COMTRADE header, and FILE SHOW prints them."""
    return bool(_EMBEDDED_FILE.search(text) and _EMBEDDED_GROUP.search(text))


def read_relay_output(path: Path) -> SettingsSet:
    from .assemble import Member, assemble
    from .classfile import split
    from .listing import read_listing

    text, source = read_text(path)
    text = unstamped(text)
    is_compressed = bool(_COMPRESSED.search(text))
    is_report = is_compressed or bool(re.search(r"^[^\w\n]*Event *:", text, re.MULTILINE | re.IGNORECASE))
    format = "SEL event report" if is_report else "SEL terminal capture"
    if path.suffix.lower() == ".hdr":
        format = "COMTRADE header"
        is_report = True
    active_group = _active_group(text)
    if not _embeds_files(text):
        # A compressed report closes its settings with a checksum, so they may not simply end with the file.
        settings = read_listing(text, source, format, active_group, is_report=is_report and not is_compressed)
        return settings._replace(from_event=is_report)
    member = Member(path.name, source.path, stream="", file=split(text), is_record=True)
    settings = assemble(source.path, format, [member], (source,))
    if fid := FID.search(text):
        settings = settings._replace(fid=fid[1].upper())
    return settings._replace(active_group=active_group, from_event=is_report)


def _active_group(text: str) -> int | None:
    """From the reply to GRO, the summary of an event, or the GROUP column of a compressed report."""
    if stated := re.findall(r"(?:Active Group *=|\bGroup:) *([1-9])\b", text, re.IGNORECASE):
        return int(stated[-1])
    start = text.find('"GROUP"')
    if start < 0:
        return None
    import csv

    line_start = text.rfind("\n", 0, start) + 1
    two_lines = text[line_start:].split("\n", 2)[:2]
    try:
        headings, values = csv.reader(two_lines)
    except (csv.Error, ValueError):
        return None
    group = dict(zip(headings, values, strict=False)).get("GROUP", "").strip()
    return int(group) if re.fullmatch("[1-9]", group) else None
