"""The statements and blocks of a RIO file."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pyparsing as pp

from relaylint.model.errors import InputError, InputProblem

EXPORT_AGAIN = "Export the RIO file again."
_DEEPEST = 16
_LONGEST_LINE = 2000
# Quoted text and line comments come first, so that a `/*` inside them opens nothing.
_COMMENT = re.compile(r'("[^"\n]*")|^[ \t]*(?:REM\b|//|;|#).*|/\*(?s:.*?)(\*/|\Z)', re.I | re.M)


class Statement(NamedTuple):
    keyword: str
    values: tuple[str, ...]
    line: int
    written: str


class RioBlock(NamedTuple):
    name: str
    line: int
    statements: list[Statement]
    blocks: list["RioBlock"]

    def named(self, *names: str) -> list["RioBlock"]:
        return [block for block in self.blocks if block.name in names]


@cache
def _grammar() -> pp.ParserElement:
    """One line. Blocks are nested by a stack, so that no input can exhaust the parser's recursion."""
    quoted = pp.QuotedString('"', convert_whitespace_escapes=False) + pp.FollowedBy(pp.Literal(",") | pp.StringEnd())
    value = quoted | pp.Regex("[^,]*")
    return pp.Regex(r"[A-Za-z][^\s,]*") + value + pp.ZeroOrMore(pp.Suppress(",") + value)


def _statements(text: str, path: str) -> Iterator[Statement]:
    def blanked(comment: re.Match[str]) -> str:
        if comment[2] == "":
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(InputProblem("has a comment that is never closed", EXPORT_AGAIN, path, line))
        return comment[1] or " " + "\n" * comment[0].count("\n")

    for number, line in enumerate(_COMMENT.sub(blanked, text.rstrip("\x1a\0 \t\n")).split("\n"), 1):
        if not (written := " ".join(line.split())):
            continue
        if len(written) > _LONGEST_LINE:
            raise InputError(
                InputProblem(f"has a line of over {_LONGEST_LINE:,} characters", EXPORT_AGAIN, path, number)
            )
        try:
            keyword, *values = _grammar().parse_string(written, parse_all=True)
        except pp.ParseException as error:
            message = f"has a line that is not a keyword with its values: {written[:40]!r}"
            raise InputError(InputProblem(message, EXPORT_AGAIN, path, number)) from error
        yield Statement(keyword.upper(), tuple(value.strip() for value in values), number, written)


def find_values(text: str, line_start: int, keyword: str, item: int) -> tuple[int, int] | None:
    """The `Finder` of a statement: all that follows its keyword."""
    blanked = _COMMENT.sub(lambda comment: comment[1] or re.sub(".", " ", comment[0]), text)
    found = re.match(r'\s*\S+\s*(?:"([^"]*)"|(.*))$', blanked[line_start:].partition("\n")[0].rstrip())
    return found and (line_start + found.start(found.lastindex or 0), line_start + found.end(found.lastindex or 0))


def parse(text: str, path: str) -> RioBlock:
    """The file's one outer block."""

    def refusal(message: str, line: int) -> InputError:
        return InputError(InputProblem(message, EXPORT_AGAIN, path, line))

    stack = [RioBlock("", 1, [], [])]
    for statement in _statements(text, path):
        name = re.split("[ ;]|//", statement.values[0])[0].upper()
        inner = stack[-1]
        if statement.keyword == "BEGIN":
            if len(stack) > _DEEPEST:
                raise refusal(f"nests blocks more than {_DEEPEST} deep", statement.line)
            if len(stack) == 1 and inner.blocks:
                raise refusal(f"goes on with BEGIN {name} after the end of the device", statement.line)
            stack.append(RioBlock(name, statement.line, [], []))
            inner.blocks.append(stack[-1])
        elif statement.keyword == "END":
            # BEGIN ZONE-OVERREACH closes with END ZONE.
            if len(stack) == 1 or name not in (inner.name, inner.name.partition("-")[0]):
                expected = f"END {inner.name}" if inner.name else "no END"
                raise refusal(f"has END {name} where {expected} belongs", statement.line)
            stack.pop()
        else:
            inner.statements.append(statement)
    if len(stack) > 1:
        raise refusal(f"is cut short: BEGIN {stack[-1].name} has no END", stack[-1].line)
    if not stack[0].named("PROTECTIONDEVICE", "TESTOBJECT"):
        raise refusal("begins with neither BEGIN PROTECTIONDEVICE nor BEGIN TESTOBJECT", 1)
    return stack[0].blocks[0]
