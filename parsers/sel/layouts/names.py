"""What SEL calls its classes of settings and their files.

A label is a class's name in an export, and differs between relay families: group 1 is `1` or `S1`. A key is
relaylint's one name for that class: `S1`. A side class, such as a port's, is needed only by some logic.
"""

import re
from functools import lru_cache

# Ports, protocol maps, front panel, reports, notes, bay control, breaker monitor and metering.
_OTHER = re.compile(r"P(?:\d+|F)|[BDEFIMNRT]\d?|DNP\w?|SM|HMI|CFG|TOU")
ALL_CLASSES = "ALL"
CLASS_WORDS = {"DNP": "D", "PORT": "P"}
"""The words by which SHO can ask for a class, each with the letter that does the same."""
SERIAL_PORTS = ("P1", "P2", "P3", "P4", "PF")
_SIDE_KEYS = {"SM": "M", "M1": "M", "B1": "B", "P87": "P87"} | {port: port for port in SERIAL_PORTS}
FREE_FORM_PREFIXES = {"L": "PROTSEL", "A": "AUTO_"}
RELAY_WIDE_KEYS = ("G", "O", "T")
"""The classes on which every group depends: global settings, outputs and aliases."""
_RELAY_WIDE_LABELS = {"G": "G", "G1": "G", "O": "O", "O1": "O", "T1": "T"}
_TITLES = {
    "S": "settings of group",
    "L": "logic of group",
    "A": "automation block",
    "G": "global settings",
    "O": "output settings",
    "T": "aliases",
}


@lru_cache(maxsize=256)
def class_key(label: str) -> str | None:
    """The key for an upper-case label such as `1` or `G1`. None for a class that decides no result."""
    if group := re.fullmatch(r"S?([1-9])", label):
        return f"S{group[1]}"
    if label == "L":
        return "L1"
    if re.fullmatch(r"L[1-9]|A\d\d?", label):
        return label
    return _RELAY_WIDE_LABELS.get(label)


def is_class_label(label: str) -> bool:
    """Whether any SEL relay has a class of this label, whether or not the class can decide a result."""
    return bool(class_key(label) or _OTHER.fullmatch(label))


def side_key(label: str) -> str | None:
    """The key for a serial port, the 87L port, the breaker monitor or the bay; None for any other class."""
    return _SIDE_KEYS.get(label)


def group_of(key: str) -> int | None:
    """The one setting group that a class belongs to, if it does not serve them all."""
    return int(key[1:]) if key[0] in "SL" else None


def class_title(key: str) -> str:
    """A class as messages name it: `logic of group 2` for `L2`."""
    letter, number = key[0], key[1:]
    return f"{_TITLES[letter]} {number}" if number else _TITLES[letter]


@lru_cache(maxsize=256)
def file_label(name: str) -> str | None:
    """The class that a file is named for, such as `S1` for `set_s1.txt`; None for any other name."""
    upper = name.upper()
    if not (upper.startswith("SET_") and upper.endswith(".TXT")):
        return None
    label = upper[4:-4]
    return label if label == ALL_CLASSES or is_class_label(label) else None
