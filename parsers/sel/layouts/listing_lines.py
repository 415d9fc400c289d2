"""The kinds of line in settings as a relay prints them, and the signs by which such a listing is recognised."""

import re
from collections.abc import Iterator

from relaylint.model.records import NamedTuple

FID = re.compile(r'(?<![A-Z])FID"? ?[=:,] ?"?(SEL-[\w-]+)', re.IGNORECASE)
PAGING = re.compile(r"Press (?:<?RETURN>?|<?ENTER>?|any key) to continue\.*|--+ ?More ?--+", re.IGNORECASE)
_ESCAPES_AND_CONTROLS = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|[\x00-\x07\x0b-\x1f\x7f]")
# Each access level has its own prompt, from `=` to `==>>`; the 400 series puts the level's letter first.
_PROMPT = re.compile(r"\s*(?:[A-Z]?=+>+(.*)|=(?:[A-Z0-9]{2,3}\w*(?: \w+)*)?\s*|(SHO(?:W|WSET)?(?: +\w+)*)\s*)", re.I)
_CELL = {
    ":=": re.compile(r"(?<!\S)([\w%]+) *:="),
    "=": re.compile(r"(?<!\S)(LOGIC [A-Z]|[\w%/]+) *=", re.IGNORECASE),
}
_HEADING = re.compile(
    r"\s*(?:(?P<S>group)|(?P<L>(?:se)?logic(?: group)?|protection)|(?P<A>automation)|(?P<G>global)|(?P<O>outputs?)"
    r"|(?P<T>alias(?:es)?)|(?P<other>port(?: F)?|report|front[ -]panel|notes))"
    r"(?: +(?P<number>\d\d?))?(?P<settings> settings)?:?\s*",
    re.IGNORECASE,
)
# The time stamps that terminal programs put before each line of a log.
_TIME = r"\d{1,2}:\d\d:\d\d(?:[.,:]\d{1,9})?(?: ?[AP]M)?(?:Z| ?UTC| ?[+-]\d\d:?\d\d)?"
_DATE = (
    r"(?:[A-Z][a-z]{2},? )?(?:\d{1,4}[-/.](?:\d\d?|[A-Z][a-z]{2})[-/.]\d{1,4}|\d{8}|[A-Z][a-z]{2} +\d\d?,?(?: \d{4})?)"
)
_STAMP = "|".join(
    (
        r"\[[\w ,./+-]{0,24}\d:\d\d[\w ,./:+-]{0,30}\]:?",  # Tera Term, minicom, MobaXterm, ExtraPuTTY
        r"\[ *\d+\.\d{3,}(?: +\d+\.\d+)?\]",  # seconds since the start
        rf"[(<](?:{_DATE}[ T_-]+)?{_TIME}[)>]:?",
        rf"(?:{_DATE}[ T_,-]+)?{_TIME}(?: \d{{4}}\b)?(?: ?(?:->|[:>|,]|-(?= )))?",  # SecureCRT, CoolTerm, ts
    )
)
_IDENTIFYING_SETTINGS = ("RID", "RELID", "Z1MAG", "CTRW", "ULTR", "ULTRIP")


class Heading(NamedTuple):
    kind: str
    """The first letter of the class's key; empty for a class that decides nothing."""
    number: int | None


class ListedCell(NamedTuple):
    """One setting on a line, such as `Z1MP := 6.24`. A line may hold several."""

    name: str
    text: str
    written: str


def unstamped(text: str) -> str:
    """The text without its time stamps. Every line stays, so that line numbers hold."""
    if not re.search(r"\d:\d\d|\d\.\d{3,}\]", text):
        return text
    return re.sub(rf"(?m)^[\x02\x03]*(?:(?:{_STAMP})[ \t]?)+", "", text)


def clean(line: str) -> str:
    """What the terminal showed: no control bytes, and nothing that was rubbed out."""
    line = _ESCAPES_AND_CONTROLS.sub("", line).replace("\t", " ").replace("\xa0", " ")
    if "\b" not in line:
        return line
    kept: list[str] = []
    for character in line:
        if character != "\b":
            kept.append(character)
        elif kept:
            kept.pop()
    return "".join(kept)


def command_of(line: str) -> list[str] | None:
    """The words typed at a prompt, which may be none; None if the line is no prompt."""
    match = _PROMPT.fullmatch(line)
    if match is None:
        return None
    typed = match[1] or match[2] or ""
    return typed.upper().replace("<ENTER>", "").split()


def heading_of(line: str) -> Heading | None:
    match = _HEADING.fullmatch(line)
    if match is None:
        return None
    kind = next((kind for kind in "SLAGOT" if match[kind]), "")
    number = int(match["number"]) if match["number"] else None
    if kind in ("S", "L", "A") and not (number or match["settings"]):
        return None  # A bare "Logic" or "Protection" is the title of a category.
    return Heading(kind, number)


def sign_of(text: str) -> str:
    """How a listing's cells assign: `:=`, or `=` on the older relays."""
    return ":=" if re.search(r"^ *\w+ *:=", text, re.MULTILINE) else "="


def cells(line: str, sign: str) -> Iterator[ListedCell]:
    """Each setting on a line that starts with one."""
    before_comment = line.partition("#")[0] if sign == ":=" else line
    names = list(_CELL[sign].finditer(before_comment))
    if not names or line[: names[0].start()].strip():
        return
    # A cell ends where the next one begins.
    ends = [name.start() for name in names[1:]] + [len(line)]
    for name, end in zip(names, ends, strict=True):
        yield ListedCell(name[1].upper(), line[name.end() : end].strip(), line[name.start() : end].rstrip())


def unquoted(text: str) -> str:
    """A compressed report holds its settings in one quoted field, inside which some firmware doubles every quote."""
    if len(text) >= 4 and text[:2] == text[-2:] == '""':
        text = text.replace('""', '"')
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def wrap_indent(text: str) -> int:
    """How far a listing indents the rest of a line that ends in a backslash."""
    return min(map(len, re.findall(r"\\\r?\n( *)", text)), default=0)


def comes_from_a_relay(text: str) -> bool:
    """Whether the start of a file is a relay's output, with or without settings."""
    return bool(FID.search(text) or re.search(r"^[\x02\x03 ]*[A-Z]?=+>+ ?[A-Za-z]{2,}", text, re.MULTILINE))


def quotes_a_listing(text: str) -> bool:
    """Documents and programs quote listings between these marks, which no relay prints."""
    return "```" in text or '"""' in text


def lists_settings(text: str) -> bool:
    """Whether a class's heading or a SHO command is followed by at least two settings of a relay."""
    if "=" not in text or quotes_a_listing(text):
        return False
    if not re.search(r"(?i)group|global|sho|logic|protection", text):
        return False
    sign = sign_of(text)
    is_from_a_relay = comes_from_a_relay(text)
    has_begun = False
    setting_count = 0
    for line in map(clean, text.split("\n")):
        if _introduces_a_class(line):
            has_begun = True
        elif has_begun:
            on_line = [cell.name for cell in cells(line, sign)]
            setting_count += len(on_line)
            is_from_a_relay = is_from_a_relay or any(name in _IDENTIFYING_SETTINGS for name in on_line)
            if is_from_a_relay and setting_count > 1:
                return True
    return False


def _introduces_a_class(line: str) -> bool:
    if heading_of(line):
        return True
    words = command_of(line)
    return bool(words and words[0].startswith("SHO"))
