"""The statements and blocks of a RIO file."""

import re
from collections.abc import Iterator
from functools import cache

import pyparsing as pp

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple

EXPORT_AGAIN = "Export the RIO file again."
_DEEPEST = 16
_LONGEST_LINE = 2000
# Quoted text and line comments come first, so that a `/*` inside them opens nothing.
_COMMENT = re.compile(r'(?P<quoted>"[^"\n]*")|^[ \t]*(?:REM\b|//|;|#).*|/\*(?s:.*?)(?P<closing>\*/|\Z)', re.I | re.M)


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
    """The grammar of one line. `parse` nests the blocks with a stack, so that no input can exhaust the recursion."""
    quoted = pp.QuotedString('"', convert_whitespace_escapes=False) + pp.FollowedBy(pp.Literal(",") | pp.StringEnd())
    value = quoted | pp.Regex("[^,]*")
    return pp.Regex(r"[A-Za-z][^\s,]*") + value + pp.ZeroOrMore(pp.Suppress(",") + value)


def _refusal(message: str, path: str, line: int) -> InputError:
    return InputError(InputProblem(message, EXPORT_AGAIN, path, line))


def _without_comments(text: str, path: str) -> str:
    """The text with a space in the place of each comment. Every line keeps its number."""

    def replacement(found: re.Match[str]) -> str:
        if found["quoted"]:
            return found["quoted"]
        if found["closing"] == "":
            raise _refusal("has a comment that is never closed", path, text.count("\n", 0, found.start()) + 1)
        return " " + "\n" * found[0].count("\n")

    return _COMMENT.sub(replacement, text.rstrip("\x1a\0 \t\n"))


def _statements(text: str, path: str) -> Iterator[Statement]:
    for number, line in enumerate(_without_comments(text, path).split("\n"), 1):
        written = " ".join(line.split())
        if not written:
            continue
        if len(written) > _LONGEST_LINE:
            raise _refusal(f"has a line of over {_LONGEST_LINE:,} characters", path, number)
        try:
            keyword, *values = _grammar().parse_string(written, parse_all=True)
        except pp.ParseException as error:
            message = f"has a line that is not a keyword with its values: {written[:40]!r}"
            raise _refusal(message, path, number) from error
        yield Statement(keyword.upper(), tuple(value.strip() for value in values), number, written)


def find_values(text: str, line_start: int, keyword: str, item: int) -> tuple[int, int] | None:
    """The `Finder` of a statement. It gives the span of all that follows the keyword, less any quotes."""
    # Comments become spaces of the same length, so that every offset stays as it is.
    blanked = _COMMENT.sub(lambda found: found["quoted"] or re.sub(".", " ", found[0]), text)
    line = blanked[line_start:].partition("\n")[0].rstrip()
    values = re.match(r'\s*\S+\s*(?:"([^"]*)"|(.*))$', line)
    if values is None:
        return None
    start, end = values.span(values.lastindex or 0)
    return line_start + start, line_start + end


def parse(text: str, path: str) -> RioBlock:
    """The file's one outer block."""
    whole_file = RioBlock("", 1, [], [])
    open_blocks = [whole_file]
    for statement in _statements(text, path):
        if statement.keyword == "BEGIN":
            _begin_block(open_blocks, statement, path)
        elif statement.keyword == "END":
            _end_block(open_blocks, statement, path)
        else:
            open_blocks[-1].statements.append(statement)
    innermost = open_blocks[-1]
    if innermost is not whole_file:
        raise _refusal(f"is cut short: BEGIN {innermost.name} has no END", path, innermost.line)
    if not whole_file.named("PROTECTIONDEVICE", "TESTOBJECT"):
        raise _refusal("begins with neither BEGIN PROTECTIONDEVICE nor BEGIN TESTOBJECT", path, 1)
    return whole_file.blocks[0]


def _block_name(statement: Statement) -> str:
    """The name after BEGIN or END, without any remark that follows it."""
    return re.split("[ ;]|//", statement.values[0])[0].upper()


def _begin_block(open_blocks: list[RioBlock], statement: Statement, path: str) -> None:
    name, parent = _block_name(statement), open_blocks[-1]
    if len(open_blocks) > _DEEPEST:
        raise _refusal(f"nests blocks more than {_DEEPEST} deep", path, statement.line)
    if len(open_blocks) == 1 and parent.blocks:
        raise _refusal(f"goes on with BEGIN {name} after the end of the device", path, statement.line)
    block = RioBlock(name, statement.line, [], [])
    parent.blocks.append(block)
    open_blocks.append(block)


def _end_block(open_blocks: list[RioBlock], statement: Statement, path: str) -> None:
    name, open_name = _block_name(statement), open_blocks[-1].name
    short_name = open_name.partition("-")[0]  # BEGIN ZONE-OVERREACH closes with END ZONE.
    if len(open_blocks) == 1 or name not in (open_name, short_name):
        expected = f"END {open_name}" if open_name else "no END"
        raise _refusal(f"has END {name} where {expected} belongs", path, statement.line)
    open_blocks.pop()
