"""Takes apart the name of a relay or of a circuit: `L2302 Birch 21-1` is a line's number, a station and a device."""

import re
import unicodedata
from collections.abc import Iterator
from enum import StrEnum, auto
from functools import lru_cache

from relaylint.model.records import NamedTuple


class PartKind(StrEnum):
    PLACE = auto()
    """Words that stand together and may name a station, or several."""
    VOLTAGE = auto()
    BANK = auto()
    CIRCUIT = auto()
    """The number of one of several parallel circuits, as in `ckt 2`."""
    LINE = auto()
    """A number that is marked as a line's, as in `L2302` or `line 23-1`."""
    NUMBER = auto()
    """A number with nothing to say what it counts."""
    OTHER = auto()
    """A device number, a revision, a breaker or the like, which says nothing of the circuit."""


class NamePart(NamedTuple):
    kind: PartKind
    text: str
    """In lower case. A number has no leading zeros, and a place's words are joined by a space or by a hyphen."""

    @property
    def words(self) -> list[str]:
        return re.split("[ -]", self.text)

    @property
    def letters(self) -> str:
        return "".join(self.words)


_GAP = r"[ _#.-]*(?:no[ .]*)?"
_DEVICE = r"(?:11|21|25|27|50|51|52|59|67|68|78|79|85|87)"
_FIGURES = rf"\d+(?:[-_.](?!{_DEVICE}(?:[a-z]|-\d))\d+(?! ?kv|\d))*(?:[a-z](?![a-z]))?"
_COUNTED_THINGS = (
    "rev|revision|v|ver|version|cb|bkr|breaker|pcb|ocb|gcb|panel|main|relay|group|set|system|sys|pri|primary|backup|bu"
)
_COMMON_PATTERNS = (
    r"(?P<voltage>\d+(?:\.\d+)?)[ _-]?kv",
    rf"(?P<other>(?:19|20)\d\d[-_.]\d\d[-_.]\d\d|(?:{_COUNTED_THINGS}){_GAP}\d[\d-]*|52[-_]\d+)",
    rf"(?:bank|bk|xfmr|transformer|auto|at|tx|tr|t){_GAP}(?P<bank>{_FIGURES})",
    rf"(?:ckt|circuit|cct){_GAP}(?P<circuit>\d\d?)(?![-_.]?\d|[a-z])",
    rf"(?:line|ln|l|ckt|circuit|cct){_GAP}(?P<line>{_FIGURES})",
)
_DEVICE_PATTERN = rf"(?P<device>{_DEVICE}(?:[a-z]{{1,3}}\d?|(?!\d))(?:[ _#-]+\d(?!\d))?)"
_LAST_PATTERNS = (rf"(?P<number>[a-z]{{0,2}}{_FIGURES})", r"(?P<word>[^\W\d_]+)")
_PARTS_OF_CIRCUITS = re.compile("|".join((*_COMMON_PATTERNS, *_LAST_PATTERNS)))
_PARTS_OF_RELAYS = re.compile("|".join((*_COMMON_PATTERNS, _DEVICE_PATTERN, *_LAST_PATTERNS)))
_FILLER = re.compile(
    r"lines?|ln|ckt|circuit|cct|no|sub|substation|ss|station|terminal|relays?|settings?|exports?|set|group|primary"
    r"|backup|pri|bu|distance|differential|diff|protection|pilot|dcb|pott|copy|final|rev|as|left|found|tx|xfmr"
    r"|transformer|bank|auto|kv|[a-df-mo-rt-vx-z]"
)
"""Words that name no station. The letters N, E, S and W may be part of one's name."""


@lru_cache(4096)  # A station stands in the names of several circuits.
def name_parts(name: str, of_relay: bool) -> list[NamePart]:
    """Only a relay's name has device numbers: a line may well be called `21-1`."""
    text = _plain(name)
    parts: list[NamePart] = []
    word_end = None
    for found in (_PARTS_OF_RELAYS if of_relay else _PARTS_OF_CIRCUITS).finditer(text):
        group = str(found.lastgroup)
        joint = "/" if word_end is None else text[word_end : found.start()]
        word_end = None
        if group != "word":
            parts.append(_numbered_part(group, found[group]))
        elif not _FILLER.fullmatch(found[0]):
            word_end = found.end()
            _add_word(parts, found[0], joint)
    return parts


def _plain(name: str) -> str:
    """In lower case, without accents, with a space where a capital begins a word, and a hyphen for a dash or `to`."""
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", re.sub("[–—−]", "-", name))
        name = "".join(letter for letter in letters if not unicodedata.combining(letter))
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold().replace("'", "")
    return re.sub(r"(?<![a-z])to(?![a-z])", "-", name)


def _numbered_part(group: str, text: str) -> NamePart:
    kind = PartKind.OTHER if group == "device" else PartKind(group)
    if kind is PartKind.VOLTAGE:
        return NamePart(kind, text)
    return NamePart(kind, re.sub(r"(?<!\d)0+(?=\d)", "", re.sub("[_.]", "-", text)))


def _add_word(parts: list[NamePart], word: str, joint: str) -> None:
    """A word continues the place before it, unless a slash, a bracket or the like stands between them."""
    if joint.strip(" _.-"):
        parts.append(NamePart(PartKind.PLACE, word))
        return
    between = "-" if "-" in joint else " "
    parts[-1] = NamePart(PartKind.PLACE, parts[-1].text + between + word)


def texts_of(parts: list[NamePart], *kinds: PartKind) -> Iterator[str]:
    return (part.text for part in parts if part.kind in kinds)
