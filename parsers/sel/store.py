"""One SEL relay's settings, in the same form whichever kind of export they came from.

SEL divides a relay's settings into classes, such as the settings of group 1, its logic, and the global settings.
The modules in `layouts` make a `SettingsSet` from an export, and the rest of the SEL reader sees only that.
"""

from collections.abc import Callable, Container, Mapping

from relaylint.model.records import NamedTuple
from relaylint.model.settings import Doubt, Setting, Source


class SettingsClass(NamedTuple):
    """The settings of one class. Names are upper case."""

    path: str
    stream: str
    """Where the class lies inside a database. Empty for a text file."""
    values: Mapping[str, str]
    """Each setting's text by its name. Lines of free-form logic are named as `PROTSEL1` and `AUTO_1` are."""
    locate: Callable[[str], Setting]
    """The setting of a name in `values`, with its line. Finding lines is slow, so it is done only on demand."""
    damaged: Mapping[str, Doubt]
    """Names whose value cannot be trusted: a cut line, or one given twice with different values. Not in `values`."""
    whole: bool
    """Whether the class was read to its end, so that an absent free-form line is known to be empty."""
    names: Container[str]
    """The names in `values` and in `damaged` together."""


class ClassText(NamedTuple):
    """One class as written, before it is scanned."""

    body: str
    closed: bool
    """Another class follows it in the file, so its end is not cut off."""
    is_record: bool
    """It comes from a capture or an event file, which is not to be edited."""
    path: str
    stream: str
    first_line: int


class SettingsSet(NamedTuple):
    path: str
    format: str
    fid: str
    """The firmware identifier, such as `SEL-411L-1-R126-V0-Z020004-D20200229`; else RELAYTYPE; else empty."""
    classes: tuple[str, ...]
    """The classes present, named alike in every family: `S1`... for groups, `L1`... for their logic, `A1`... for
    automation, `G` for global, `O` for outputs, `T` for the aliases of the 400 series."""
    section: Callable[[str], SettingsClass]
    """Gives the settings of one of `classes`. A class is scanned when it is first asked for."""
    sources: tuple[Source, ...]
    hides_disabled: bool = False
    """Captures and event reports leave out the settings of functions that are off."""
    from_event: bool = False
    """An event report or COMTRADE header, which holds one group and no automation logic."""
    selector: str = ""
    """The set's name inside a database."""
    active_group: int | None = None
    """The group that was active, if a capture or event report states it."""
    expected_groups: tuple[int, ...] = ()
    """Groups that the export's own index lists, present or not."""
    doubts: tuple[Doubt, ...] = ()
    group_doubts: tuple[tuple[int, Doubt], ...] = ()
    """As (group, doubt): damage to a group's own files, which matters only if that group is judged."""
    side_classes: Mapping[str, Callable[[], SettingsClass]] = {}
    """Scanned on demand: serial ports (`P1`...), the 87L port (`P87`), the breaker monitor (`M`) and the bay (`B`)."""
    text_of: Callable[[str], ClassText] | None = None
    """Gives the unscanned text of one of `classes`. None for a listing, in which a class may be scattered."""
