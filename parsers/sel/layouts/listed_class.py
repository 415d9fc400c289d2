"""One class of a listing, gathered line by line."""

import re

from .listing_lines import cells, unquoted
from .names import FREE_FORM_PREFIXES
from .rows import ClassRows, RowCollector

_NUMBERED = re.compile(r" *(\d{1,4}) *:(?!=)(.*)")
_OPEN_END = re.compile(r"(?:[+*!(,\\]|\b(?:AND|OR|NOT|[RF]_TRIG))$")
_OPERATOR_FIRST = re.compile(r"[+*)]|(?:AND|OR)\b")
_TERMS = re.compile(r"[A-Z0-9_ ()+*!/\\<>=.,-]+(?:#.*)?")


class ListedClass:
    """A relay may show a class more than once; `whole` is set when one showing is seen from start to end."""

    def __init__(self, key: str, sign: str, wrap_indent: int) -> None:
        self.key = key
        self.whole = False
        self.last_line = 0
        self._sign = sign
        self._wrap_indent = wrap_indent
        self._collector = RowCollector()
        self._numbers: set[int] = set()
        self._name, self._line, self._written = "", 0, ""
        self._pieces: list[str] = []
        self._after_gap = False

    def take(self, line: str, number: int) -> None:
        text = line.strip()
        if not text:
            self._after_gap = True
            return
        if self._sign == ":=" and self._pieces and self._pieces[-1].endswith("\\"):
            self._unwrap(line)
        elif self.key[0] in "LAT" and (numbered := _NUMBERED.fullmatch(line)):
            self._numbers.add(int(numbered[1]))
            self._start(
                FREE_FORM_PREFIXES.get(self.key[0], "") + str(int(numbered[1])), numbered[2].strip(), text, number
            )
        elif found := list(cells(line, self._sign)):
            for name, value, written in found:
                self._start(name, value, written, number)
        elif self._pieces and self._continues(line):
            self._pieces.append(text)
            self._written += f" {text}"
        else:
            self.end_setting()
            return
        self.last_line, self._after_gap = number, False

    def _unwrap(self, line: str) -> None:
        """A relay wraps at a space where it can, and else in the middle of a word."""
        head, tail = self._pieces[-1][:-1], line.strip()
        if "#" in self._written:
            at_space = line[self._wrap_indent :].startswith(" ")
        else:
            at_space = bool(_OPEN_END.search(head) or _OPERATOR_FIRST.match(tail))
        joint = " " if at_space or head.endswith(" ") else ""
        self._pieces[-1] = head.rstrip() + joint + tail
        self._written = self._written.removesuffix("\\").rstrip() + joint + tail

    def _continues(self, line: str) -> bool:
        """Whether a line with no name is the rest of a long value, rather than the title of a category."""
        text = line.strip()
        if _OPERATOR_FIRST.match(text) or (_OPEN_END.search(self._pieces[-1]) and "#" not in self._pieces[-1]):
            return True
        if self._after_gap or self._pieces[-1].replace(".", "").isdigit():
            return False
        return bool(_TERMS.fullmatch(text) or (line[0] == " " and "#" in self._pieces[-1]))

    def _start(self, name: str, text: str, written: str, number: int) -> None:
        self.end_setting()
        self._name, self._pieces, self._written, self._line = name, [text], written, number

    def end_setting(self, cut: bool = False) -> None:
        if not self._pieces:
            return
        text, written = " ".join(self._pieces), self._written
        self._pieces = []
        if cut or (self._sign == ":=" and text.endswith("\\")):
            self._collector.distrust(self._name, self._line, written, "is cut short")
        elif self.key == "T" and self._name.isdigit():
            for prefix, part in zip(("AL", "AR"), re.findall(r"\w+", text), strict=False):
                self._collector.add(prefix + self._name, part, self._line, written)
        else:
            self._collector.add(self._name, unquoted(text), self._line, written)

    @property
    def free_form(self) -> bool:
        return bool(self._numbers)

    @property
    def unbroken(self) -> bool:
        """No numbered line is missing."""
        return len(self._numbers) == max(self._numbers, default=0)

    def rows(self) -> ClassRows:
        return self._collector.rows()
