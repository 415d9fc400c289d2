"""Gathers the settings of one class from the lines that a relay prints. A long value may run over several lines."""

import re

from .listing_lines import cells, unquoted
from .names import FREE_FORM_PREFIXES
from .rows import ClassRows, RowCollector

# A line of free-form logic or an alias, such as `12: PSV01 := IN101`.
_NUMBERED = re.compile(r" *(\d{1,4}) *:(?!=)(.*)")
# The end of an equation that must go on, and the start of a line that can only continue one.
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
        self._numbered_lines: set[int] = set()
        # The setting that is being read. `_pieces` holds its value, line by line.
        self._name = ""
        self._line = 0
        self._written = ""
        self._pieces: list[str] = []
        self._after_blank_line = False

    def take(self, line: str, number: int) -> None:
        text = line.strip()
        if not text:
            self._after_blank_line = True
            return
        if self._sign == ":=" and self._pieces and self._pieces[-1].endswith("\\"):
            self._unwrap(line)
        elif self.key[0] in "LAT" and (numbered := _NUMBERED.fullmatch(line)):
            row_number = int(numbered[1])
            self._numbered_lines.add(row_number)
            prefix = FREE_FORM_PREFIXES.get(self.key[0], "")
            self._start(f"{prefix}{row_number}", numbered[2].strip(), text, number)
        elif found := list(cells(line, self._sign)):
            for name, value, written in found:
                self._start(name, value, written, number)
        elif self._pieces and self._continues(line):
            self._pieces.append(text)
            self._written += f" {text}"
        else:
            self.end_setting()
            return
        self.last_line = number
        self._after_blank_line = False

    def _unwrap(self, line: str) -> None:
        """Joins a line to one that ended in a backslash. The relay may have broken it at a space or inside a word."""
        head = self._pieces[-1].removesuffix("\\")
        tail = line.strip()
        if "#" in self._written:
            # In a comment, only the indent shows whether there was a space.
            at_space = line[self._wrap_indent :].startswith(" ")
        else:
            at_space = bool(_OPEN_END.search(head) or _OPERATOR_FIRST.match(tail))
        joint = " " if at_space or head.endswith(" ") else ""
        self._pieces[-1] = head.rstrip() + joint + tail
        self._written = self._written.removesuffix("\\").rstrip() + joint + tail

    def _continues(self, line: str) -> bool:
        """Whether a line with no name is the rest of a long value, rather than the title of a category."""
        text = line.strip()
        previous = self._pieces[-1]
        in_comment = "#" in previous
        if _OPERATOR_FIRST.match(text) or (_OPEN_END.search(previous) and not in_comment):
            return True
        is_number = previous.replace(".", "").isdigit()
        if self._after_blank_line or is_number:
            return False
        return bool(_TERMS.fullmatch(text)) or (in_comment and line.startswith(" "))

    def _start(self, name: str, text: str, written: str, number: int) -> None:
        self.end_setting()
        self._name = name
        self._pieces = [text]
        self._written = written
        self._line = number

    def end_setting(self, cut: bool = False) -> None:
        if not self._pieces:
            return
        text = " ".join(self._pieces)
        written = self._written
        self._pieces = []
        if cut or (self._sign == ":=" and text.endswith("\\")):
            self._collector.distrust(self._name, self._line, written, "is cut short")
        elif self.key == "T" and self._name.isdigit():
            # Alias 3 is listed as one line with two names. A settings file holds them as AL3 and AR3.
            for prefix, part in zip(("AL", "AR"), re.findall(r"\w+", text), strict=False):
                self._collector.add(prefix + self._name, part, self._line, written)
        else:
            self._collector.add(self._name, unquoted(text), self._line, written)

    @property
    def free_form(self) -> bool:
        return bool(self._numbered_lines)

    @property
    def unbroken(self) -> bool:
        """No numbered line is missing."""
        return len(self._numbered_lines) == max(self._numbered_lines, default=0)

    def rows(self) -> ClassRows:
        return self._collector.rows()
