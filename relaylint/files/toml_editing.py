"""Edits a TOML file that a user keeps, and leaves its comments, order, encoding and line ends as they are.

tomlkit keeps comments, but it gathers the entries of an array of tables in one place. So the file is held as sections,
each from one top-level heading to the next, and tomlkit is given only the section that changes.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import tomlkit

from .reading import encoding_of

_HEADING = re.compile(r"(?m)^[ \t]*\[")
_UNCHANGED_BYTES = "surrogateescape"


class TomlEditor:
    """The content must be valid TOML."""

    def __init__(self, content: bytes) -> None:
        self._encoding, mark_length = encoding_of(content)
        self._mark = content[:mark_length]
        text = content[mark_length:].decode(self._encoding, _UNCHANGED_BYTES)
        self._has_windows_line_ends = "\r\n" in text and text.count("\r\n") == text.count("\n")
        if self._has_windows_line_ends:
            text = text.replace("\r\n", "\n")
        self._lacks_last_line_end = bool(text) and not text.endswith("\n")
        self._sections = _split_into_sections(text)
        # A baseline has thousands of sections, and each edit looks through them all.
        self._keys_of = cache(tomllib.loads)

    def content(self) -> bytes:
        text = "".join(self._sections)
        if self._lacks_last_line_end:
            text = text.removesuffix("\n")
        if self._has_windows_line_ends:
            text = text.replace("\n", "\r\n")
        return self._mark + b"".join(map(self._encoded, text))

    def _encoded(self, letter: str) -> bytes:
        try:
            return letter.encode(self._encoding, _UNCHANGED_BYTES)
        except UnicodeError:
            # Only new text can hold a letter that the file's code page lacks, and it stands in double quotes.
            return f"\\U{ord(letter):08X}".encode(self._encoding)

    def values(self) -> dict[str, Any]:
        return tomllib.loads("".join(self._sections))

    @contextmanager
    def top_level(self) -> Iterator[Any]:
        """Gives the keys above the first heading, to be changed in place."""
        keys, gap = _without_last_blank_lines(self._sections[0])
        document = tomlkit.parse(_with_line_end(keys))
        yield document
        self._sections[0] = tomlkit.dumps(document) + gap

    @contextmanager
    def entry(self, key: str, index: int) -> Iterator[Any]:
        """Gives one entry of an array of tables, to be changed in place."""
        if self._is_written_inline(key):
            with self.top_level() as document:
                yield document[key][index]
            return
        position = self._positions_of(key)[index]
        keys, remarks = _without_last_remarks(self._sections[position])
        section: Any = tomlkit.parse(_with_line_end(keys))
        yield section[key][0]
        changed = tomlkit.dumps(section)
        if "\n\n[" not in keys:  # tomlkit puts a blank line between a new key and a sub-table.
            changed = changed.replace("\n\n[", "\n[")
        self._sections[position] = changed + remarks

    def add_entry(self, key: str, entry: Mapping[str, object]) -> None:
        """Adds an entry to an array of tables, at the end of the file."""
        if self._is_written_inline(key):
            with self.top_level() as document:
                document[key].append(inline(entry))
            return
        table = tomlkit.table()
        for name, value in entry.items():
            table[name] = inline(value)
        self._sections[-1] = _with_line_end(self._sections[-1]) + "\n"
        self._sections.append(f"[[{key}]]\n{tomlkit.dumps(table)}")

    def remove_entry(self, key: str, index: int) -> None:
        """Removes an entry of an array of tables. Comments below it stay, as they may speak of what follows."""
        if self._is_written_inline(key):
            with self.top_level() as document:
                del document[key][index]
            return
        position = self._positions_of(key)[index]
        _, remarks = _without_last_remarks(self._sections.pop(position))
        above = self._sections[position - 1]
        if above == "\n" or above.endswith("\n\n"):
            above = above.removesuffix("\n")
        self._sections[position - 1] = above + remarks

    def _is_written_inline(self, key: str) -> bool:
        return key in self._keys_of(self._sections[0])

    def _positions_of(self, key: str) -> list[int]:
        headed_sections = list(enumerate(self._sections))[1:]
        return [position for position, section in headed_sections if key in self._keys_of(section)]


def _split_into_sections(text: str) -> list[str]:
    """The text above the first heading, and then each heading with its keys and its sub-tables."""
    sections = []
    start = 0
    for heading in _HEADING.finditer(text):
        # A line that starts with a bracket inside a long string or array leaves the text above it incomplete.
        if _is_complete(text[start : heading.start()]):
            sections.append(text[start : heading.start()])
            start = heading.start()
    sections.append(text[start:])

    joined = sections[:2]
    for section in sections[2:]:
        if _is_sub_table(section, joined[-1]):
            joined[-1] += section
        else:
            joined.append(section)
    return joined


def _is_complete(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _is_sub_table(section: str, above: str) -> bool:
    """Whether a section such as `[ratings.columns]` belongs to the `[[ratings]]` entry above it."""
    [(key, value)] = tomllib.loads(section).items()
    return isinstance(value, dict) and key in tomllib.loads(above)


def _without_last_blank_lines(section: str) -> tuple[str, str]:
    keys = section.rstrip("\n")
    if keys and keys != section:
        keys += "\n"
    return keys, section[len(keys) :]


def _without_last_remarks(section: str) -> tuple[str, str]:
    """Splits a section into its keys, and the comments and blank lines below them."""
    lines = re.findall(r"[^\n]*\n|[^\n]+", section)
    end = len(lines)
    while end > 1 and lines[end - 1].lstrip()[:1] in ("", "#") and _is_complete("".join(lines[: end - 1])):
        end -= 1
    return "".join(lines[:end]), "".join(lines[end:])


def _with_line_end(text: str) -> str:
    if text and not text.endswith("\n"):
        return text + "\n"
    return text


def inline(value: object) -> Any:
    """The value in a form that needs no heading of its own. A list of tables gets a line for each."""
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        for name, inner in value.items():
            table[name] = inline(inner)
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(inline(inner) for inner in value)
        return array.multiline(any(isinstance(inner, Mapping) for inner in value))
    return value
