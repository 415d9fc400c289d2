"""The line on which each key of a valid TOML document stands, which tomllib does not tell."""

import re
import tomllib
from collections.abc import Iterator

KeyPath = tuple[str | int, ...]
"""The way to a value. `("bits", 1, "state")` is the key `state` of the second `[[bits]]` entry."""

_TOKEN = "|".join(
    (
        r"(?s)#[^\n]*",  # A comment.
        r'"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}',  # The four kinds of string.
        r"'''.*?'{3,5}",
        r'"(?:[^"\\]|\\.)*+"',
        r"'[^']*'",
        r"[\n\[\]{},=.]",  # Punctuation.
        r"[^\s\[\]{},=.#\"']+",  # A bare key, or a piece of a value.
    )
)


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each token that is no comment, with its line."""
    line = 1
    for token in re.findall(_TOKEN, text):
        if token[0] != "#":
            yield token, line
            line += token.count("\n")


class _Walk:
    """Walks through the tokens once, noting each key's line. It checks nothing, since tomllib has accepted the text."""

    def __init__(self, text: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._last_item: dict[KeyPath, int] = {}
        """For each array of tables, the index of its latest `[[entry]]`."""
        self._tokens = _tokens(text)
        self._advance()
        table: KeyPath = ()
        while self._token:
            if self._token == "\n":
                self._advance()
            elif self._token == "[":
                table = self._header()
            else:
                self._pair(table)

    def _advance(self) -> None:
        self._token, self._line = next(self._tokens, ("", 0))

    def _key(self, path: KeyPath, end: str) -> KeyPath:
        """Reads a dotted key up to and including the token `end`, and returns `path` extended by it."""
        while self._token != end:
            if self._token != ".":
                if path in self._last_item:
                    path = (*path, self._last_item[path])
                name = self._token
                if name[0] in "\"'":
                    name = tomllib.loads(f"quoted={name}")["quoted"]
                path = (*path, name)
                self.lines.setdefault(path, self._line)
            self._advance()
        self._advance()
        return path

    def _header(self) -> KeyPath:
        """Reads a `[table]` or `[[entry]]` line, and returns the path of the keys below it."""
        line = self._line
        self._advance()
        if self._token != "[":
            return self._key((), "]")
        self._advance()
        array = self._key((), "]")
        self._advance()
        self._last_item[array] = self._last_item.get(array, -1) + 1
        item = (*array, self._last_item[array])
        self.lines[item] = line
        return item

    def _pair(self, table: KeyPath) -> None:
        self._value(self._key(table, "="))

    def _value(self, path: KeyPath) -> None:
        """Passes over a value. In a list or an inline table, it notes the line of each item."""
        closer = {"[": "]", "{": "}"}.get(self._token)
        if closer is None:
            while self._token not in ("\n", ",", "]", "}", ""):
                self._advance()
            return
        self._advance()
        index = 0
        while self._token != closer:
            if self._token in ("\n", ","):
                self._advance()
            elif closer == "}":
                self._pair(path)
            else:
                self.lines[(*path, index)] = self._line
                self._value((*path, index))
                index += 1
        self._advance()


def key_lines(text: str) -> dict[KeyPath, int]:
    return _Walk(text).lines
