"""Strict reading of a TOML file that users edit.

A method that reads a key does not raise. If the value is wrong, it notes a problem and returns None or an empty tuple,
as it does for an absent key. Read every key, then call `raise_problems`, so that the user sees all mistakes at once.
"""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Collection, Mapping
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from .reading import read_text
from .spelling import nearest, quoted

if TYPE_CHECKING:
    from .toml_lines import KeyPath

_Value = TypeVar("_Value")
BACKSLASH_REMEDY = "Write paths with forward slashes, or put them in 'single quotes'."


class _Document:
    """What all tables of one file share: its text, and the problems found so far."""

    def __init__(self, text: str, source: Source) -> None:
        self.text = text
        self.source = source
        self.problems: list[InputProblem] = []

    @cached_property
    def lines(self) -> Mapping[KeyPath, int]:
        from .toml_lines import key_lines

        return key_lines(self.text)


class TomlTable:
    """The document's top level, or a table in it."""

    def __init__(self, document: _Document, path: KeyPath, values: Mapping[str, object]) -> None:
        self._document = document
        self._path = path
        self.values = values

    @property
    def source(self) -> Source:
        return self._document.source

    def line(self, key: str | None = None) -> int | None:
        """The line of a key. With no key, or an absent one, the line on which this table begins."""
        lines = self._document.lines
        if key is not None and (*self._path, key) in lines:
            return lines[(*self._path, key)]
        return lines.get(self._path)

    def problem(self, key: str | None, message: str, remedy: str = "") -> None:
        self._document.problems.append(InputProblem(message, remedy, self.source.path, self.line(key)))

    def raise_problems(self) -> None:
        """Raises one InputError with the problems of the whole file, in the order of their lines."""
        if self._document.problems:
            raise InputError(*sorted(self._document.problems, key=lambda problem: problem.line or 0))

    def allow_only(self, known: Collection[str]) -> None:
        """Notes a problem for each key that is not known."""
        for key in self.values:
            if key not in known:
                self.problem(key, f"unknown key {self._named(key)}", self._unknown_key_remedy(key, known))

    def _unknown_key_remedy(self, key: str, known: Collection[str]) -> str:
        if meant := nearest(key, known):
            return f"Did you mean `{meant}`?"
        remedy = f"The keys here are {', '.join(known)}."
        if self._path:
            remedy += " A top-level key must stand above the first table."
        return remedy

    def require_version(self, newest: int) -> None:
        """Raises at once if the file is in a newer format, since its other keys may then mean something else."""
        version = self.integer("version", minimum=1)
        if version is not None and version > newest:
            message = f"is in format version {version}, and this relaylint reads up to version {newest}"
            raise InputError(InputProblem(message, "Upgrade relaylint.", self.source.path, self.line("version")))

    def text(self, key: str, *, required: bool = False) -> str | None:
        """A key's text, stripped of surrounding space. Blank text counts as absent."""
        value = self._get(key, str, "text in quotes", required)
        if value is not None and required and not value.strip():
            self.problem(key, f"{self._named(key)} is empty", "Fill it in.")
        return (value or "").strip() or None

    def choice(self, key: str, choices: Mapping[str, _Value], *, required: bool = False) -> _Value | None:
        """Looks a key's word up in `choices`, whose words are in lower case. The file may use any letter case."""
        wanted = "one of " + ", ".join(f'"{word}"' for word in choices)
        value = self._get(key, str, wanted, required)
        if value is None:
            return None
        word = value.strip().lower()
        if word not in choices:
            self._wrong(key, wanted)
        return choices.get(word)

    def flag(self, key: str, *, required: bool = False) -> bool | None:
        return self._get(key, bool, "true or false, without quotes", required)

    def integer(
        self, key: str, *, minimum: float = -math.inf, maximum: float = math.inf, required: bool = False
    ) -> int | None:
        wanted = f"a whole number{_bounds(minimum, maximum)}"
        value = self._get(key, int, wanted, required)
        if value is None or _is_within(value, minimum, maximum):
            return value
        self._wrong(key, wanted)
        return None

    def number(
        self, key: str, *, minimum: float = -math.inf, maximum: float = math.inf, required: bool = False
    ) -> float | None:
        """A finite number; both bounds are allowed values."""
        value = self.values.get(key)
        if isinstance(value, int | float) and _is_within(value, minimum, maximum):
            return float(value)
        if value is not None or required:
            self._wrong(key, f"a number{_bounds(minimum, maximum)}")
        return None

    def day(self, key: str, *, required: bool = False) -> date | None:
        """A TOML date, or the same in quotes."""
        value = self.values.get(key)
        if isinstance(value, date):
            return value.date() if isinstance(value, datetime) else value
        if isinstance(value, str):
            try:
                return date.fromisoformat(value.strip())
            except ValueError:
                pass
        if value is not None or required:
            self._wrong(key, "a date such as 2027-06-30")
        return None

    def texts(self, key: str) -> tuple[str, ...]:
        items = self._items(key)
        found = tuple(item.strip() for item in items if isinstance(item, str) and item.strip())
        return self._whole_list(key, found, "a list of texts in quotes, none of them empty")

    def integers(self, key: str, *, minimum: float = -math.inf, maximum: float = math.inf) -> tuple[int, ...]:
        found = tuple(item for item in self._items(key) if isinstance(item, int) and _is_within(item, minimum, maximum))
        return self._whole_list(key, found, f"a list of whole numbers{_bounds(minimum, maximum)}")

    def numbers(self, key: str, *, minimum: float = -math.inf, maximum: float = math.inf) -> tuple[float, ...]:
        items = (item for item in self._items(key) if isinstance(item, int | float))
        found = tuple(float(item) for item in items if _is_within(item, minimum, maximum))
        return self._whole_list(key, found, f"a list of numbers{_bounds(minimum, maximum)}")

    def table(self, key: str) -> TomlTable:
        """The table under a key; an empty one if the key is absent."""
        values = self._get(key, dict, f"a table, begun by the line [{key}]", required=False)
        return TomlTable(self._document, (*self._path, key), values or {})

    def tables(self, key: str) -> tuple[TomlTable, ...]:
        wanted = f"tables, each begun by the line [[{key}]]"
        items = self._get(key, list, wanted, required=False) or []
        if not all(isinstance(item, dict) for item in items):
            self._wrong(key, wanted)
            return ()
        return tuple(TomlTable(self._document, (*self._path, key, index), item) for index, item in enumerate(items))

    def _get(self, key: str, kind: type[_Value], wanted: str, required: bool) -> _Value | None:
        value = self.values.get(key)
        if isinstance(value, kind):
            return value
        if value is not None or required:
            self._wrong(key, wanted)
        return None

    def _items(self, key: str) -> list[object]:
        """A key's list. A single value reads as a list of one."""
        value = self.values.get(key, [])
        return value if isinstance(value, list) else [value]

    def _whole_list(self, key: str, found: tuple[_Value, ...], wanted: str) -> tuple[_Value, ...]:
        """`found` holds the valid items of a key's list. One invalid item makes the whole list wrong."""
        if len(found) == len(self._items(key)):
            return found
        self._wrong(key, wanted)
        return ()

    def _named(self, key: str) -> str:
        """A key's full name for a message, such as `owner.phone`."""
        return quoted(".".join(part for part in (*self._path, key) if isinstance(part, str)))

    def _wrong(self, key: str, wanted: str) -> None:
        state = f"cannot be {_described(self.values[key])}" if key in self.values else "is missing"
        self.problem(key, f"{self._named(key)} {state}", f"Give {wanted}.")


def _is_within(value: float, minimum: float, maximum: float) -> bool:
    # Python counts booleans as numbers. The comparison with 1e300 also stops NaN, and integers too long for a float.
    return not isinstance(value, bool) and abs(value) < 1e300 and minimum <= value <= maximum


def _bounds(minimum: float, maximum: float) -> str:
    if minimum > -math.inf and maximum < math.inf:
        return f" from {minimum:g} to {maximum:g}"
    if maximum < math.inf:
        return f" up to {maximum:g}"
    if minimum > -math.inf:
        return f" of {minimum:g} or more"
    return ""


def _described(value: object) -> str:
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list):
        return "this list"
    if isinstance(value, int) and value.bit_length() > 64:
        return "so large"
    return f"the text {quoted(value)}" if isinstance(value, str) else quoted(str(value).lower())


def _syntax_problem(error: Exception, text: str, path: str) -> InputProblem:
    """Rewords an error of tomllib, which gives the line and the kind of mistake only in its message."""
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", str(error))
    if place is None:
        return InputProblem("is no valid TOML: a value is too long or too deeply nested", "Simplify it.", path)
    problem = str(error)[: place.start()]
    line = int(place[1]) if place[1] else text.rstrip("\n").count("\n") + 1
    written = text.split("\n")[line - 1]
    if "overwrite" in problem or "twice" in problem:
        remedy = "Give each key and table once."
    elif "\\" in written:
        remedy = BACKSLASH_REMEDY
    elif re.search("[“”‘’]", written):
        remedy = 'Use straight "quotes", not the curly ones of a word processor.'
    else:
        remedy = 'Write key = "text", key = 1.5 or key = true.'
    return InputProblem(f"is no valid TOML: {problem[:1].lower()}{problem[1:200]}", remedy, path, line)


def load_toml(path: Path) -> TomlTable:
    """Reads a TOML file, in any encoding that Windows editors save, and returns its top-level table."""
    text, source = read_text(path)
    # The time that tomllib takes grows with the square of a key's parts.
    if key := re.search(r"(?m)^[ \t\[]*+(?:[\w-]++\.){100}", text):
        line = text.count("\n", 0, key.start()) + 1
        raise InputError(InputProblem("has a key of more than 100 parts", "Correct the key.", source.path, line))
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_problem(error, text, source.path)) from error
    return TomlTable(_Document(text, source), (), values)
