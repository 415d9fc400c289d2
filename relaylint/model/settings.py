"""Settings as they stand in an export, so that every number can be traced to a file and a line."""

from collections.abc import Callable
from enum import Enum, StrEnum

from .questions import Question
from .records import NamedTuple


class Source(NamedTuple):
    """A file that was read."""

    path: str
    content: bytes


class Digest(NamedTuple):
    """The path and checksum of a file that was read. Results keep these instead of its content."""

    path: str
    sha256: str
    """Empty unless the audit was asked for detail."""


Finder = Callable[[str, int, str, int], tuple[int, int] | None]
"""`find(text, line_offset, setting_name, item)` gives the start and end of a setting's value in a file's decoded text.

It must be a module-level function, so that settings can be compared and pickled."""

Patcher = Callable[[str, str, bytes], str]
"""`patch(old_text, new_value, file_content)` gives the text that replaces a setting's value in its file."""


class Stated(NamedTuple):
    """The export holds the value. Its bytes are looked for only on demand, by `files.spans.span_of`."""

    find: Finder | None = None
    """None if the value cannot be edited as text: it is in a database, a workbook or a terminal capture."""
    item: int = 0
    """What `find` needs besides the line and the name, such as the number of a column."""
    locked_because: str = ""
    """Why the text must not be edited although it can be found. It is a clause that follows the setting's name."""


class Unstated(Enum):
    """Why an export has no text for a setting's value."""

    DERIVED = "derived"
    """The value is worked out from other settings, or is a default that several settings share."""
    ABSENT = "absent"
    """The export has no such value. The setting's file and line say where it belongs."""


Place = Stated | Unstated


class Setting(NamedTuple):
    """One value as written, under the vendor's name."""

    name: str
    text: str
    path: str
    line: int | None
    """Counted from 1. Inside a database it is the line within `stream`."""
    written: str = ""
    """How the export spells the line, where that is not `name = text`."""
    scope: str = ""
    """Tells apart settings of one name, as a logical node does. Empty if the name is unique in the relay."""
    stream: str = ""
    """The set and stream inside a database, or the sheet of a workbook."""
    origin: Place = Stated()
    """How the export holds the value. An override changes `text` and leaves this as it is."""

    @classmethod
    def absent(cls, name: str, path: str, line: int | None = None, scope: str = "", stream: str = "") -> "Setting":
        return cls(name, "", path, line, "", scope, stream, Unstated.ABSENT)

    def overridden(self, text: str | None) -> "Setting":
        """A copy with the text that `--set` or a suggestion gives. With None, the setting is unchanged."""
        return self if text is None else self._replace(text=text.strip(), written="")

    @property
    def key(self) -> str:
        """The name that addresses this setting alone in `--set`."""
        return f"{self.scope}.{self.name}" if self.scope else self.name

    @property
    def quoted(self) -> str:
        return self.written or f"{self.key} = {self.text}"

    @property
    def place(self) -> str:
        file = f"{self.path}[{self.stream}]" if self.stream else self.path
        return f"{file}:{self.line}" if self.line else file

    @property
    def short_place(self) -> str:
        """The file and line without the folders, for a message that has already named the relay."""
        file = (self.stream or self.path).rpartition("/")[2]
        return f"{file}:{self.line}" if self.line else file


class Role(Enum):
    """What a number does to its element, which tells a suggestion which way to move it."""

    REACH = "reach"
    BLINDER = "blinder"
    PICKUP = "pickup"
    TORQUE_ANGLE = "torque angle"
    LENS_ANGLE = "comparator angle"
    LOAD_LIMIT = "load encroachment limit"
    TIME_DIAL = "time dial"
    OTHER = "setting"

    @property
    def safer_when_higher(self) -> bool:
        """Whether a greater magnitude lets more load through."""
        return self in (Role.PICKUP, Role.TORQUE_ANGLE)


class Parameter(NamedTuple):
    """A numeric setting with its meaning, and the values that the relay accepts for it."""

    setting: Setting
    value: float
    """In the relay's own units."""
    unit: str
    """Such as `ohm secondary`, `A secondary`, `ohm primary`, `pu` or `deg`."""
    role: Role = Role.OTHER
    to_primary: float = 1.0
    primary_unit: str = ""
    """`ohm`, `A` or `V`; empty where there is nothing to convert."""
    step: float = 0.01
    minimum: float = 0.0
    """`minimum` and `maximum` apply to the magnitude, so a negative setting such as a left blinder keeps its sign."""
    maximum: float = float("inf")

    @property
    def primary(self) -> float:
        return self.value * self.to_primary


class Cause(StrEnum):
    """Why something could not be judged. Each is the name of the rule that reports it."""

    MISSING_FACILITY = "missing-facility"
    MISSING_DATA = "missing-facility-data"
    MISSING_RULESET = "missing-ruleset"
    CONTRADICTORY_DATA = "contradictory-data"
    MISSING_SETTING = "missing-setting"
    INVALID_SETTING = "invalid-setting"
    UNKNOWN_LOGIC = "unknown-logic"
    UNSUPPORTED_FUNCTION = "unsupported-function"
    UNSUPPORTED_MODEL = "unsupported-model"
    UNREADABLE = "unreadable-export"
    GROUP_NOT_JUDGED = "group-not-judged"


class Doubt(NamedTuple):
    """Something that keeps a relay from being judged."""

    cause: Cause
    message: str
    """What is wrong, naming the setting or function. It starts in lower case and has no full stop."""
    remedy: str
    """What the user can do about it, as a whole sentence."""
    setting: Setting | None = None
    """Where to look. For a missing setting: its name, no text, and the file that should hold it."""
    questions: tuple[Question, ...] = ()
    """What the user can answer to settle the doubt. With none, the remedy names the file to supply or repair."""


class Unusable(Exception):
    """A needed value is missing, damaged or not modelled. Code that catches this must report its doubt."""

    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt)
        self.doubt = doubt
