"""Settings as a relay prints them: a terminal capture, or the end of an event report or COMTRADE header."""

import re
from functools import partial

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Cause, Doubt, Setting, Source, Stated

from ..store import SettingsClass, SettingsSet
from .assemble import group_doubts, groups_among, relay_wide_doubts, section_of
from .classfile import Identity
from .listed_class import ListedClass
from .listing_lines import FID, PAGING, Heading, cells, clean, command_of, heading_of, sign_of, wrap_indent
from .names import CLASS_WORDS, class_title, group_of, side_key

_CAPTURE_AGAIN = "Capture the settings again, from the SHO command to the prompt that follows the listing."
# A compressed event report ends its settings with a checksum, or with the heading of its samples.
_END_OF_REPORT = re.compile(r'" *, *"[0-9A-F]{4}"\s*$|^SAM/CYC', re.IGNORECASE)
_CHANGED = re.compile(r"\s*Settings (?:saved|copied)", re.IGNORECASE)
_ABORTED = re.compile(r"\s*(?:Command Aborted|Invalid (?:Command|Access|Parameter))", re.IGNORECASE)


def _side_class(letter: str, number: int | None, words: list[str]) -> str:
    """The side class that a SHO command asks for. Its heading cannot tell, as global settings use the same titles."""
    if letter == "P":
        return side_key("PF" if "F" in words else f"P{number}") or ""
    return letter if letter in "MB" else ""


class _Transcript:
    """Follows commands and headings to tell which class each line belongs to."""

    def __init__(self, text: str, active_group: int | None) -> None:
        self.classes: dict[str, ListedClass] = {}
        self.side_classes: dict[str, ListedClass] = {}
        self.changed_at: int | None = None
        """The line on which the relay confirms a change of settings after some were listed."""
        self._sign = sign_of(text)
        self._wrap_indent = wrap_indent(text)
        self._group = active_group or 1
        self._heading: Heading | None = None
        """The class that a command or a heading has announced. It becomes `_current` with its first setting."""
        self._current: ListedClass | None = None
        self._command = ""
        """The first three letters of the last command."""
        self._side_key = ""
        self._is_partial = False
        """The command lists only a part of its class, or was aborted."""
        self._at_page_break = False
        """The relay has asked for a key press, and has printed nothing since."""

    def take(self, line: str, number: int) -> None:
        line, page_breaks = PAGING.subn("", clean(line))
        if page_breaks:
            self._at_page_break = True
            if not line.strip():
                return
        if (words := command_of(line)) is not None:
            self._end_class()
            self._start_command(words)
        elif _CHANGED.match(line):
            self.changed_at = number if self.classes else None
        elif _ABORTED.match(line):
            self._is_partial = True
            self._end_class()
        elif self._command == "SET":
            return  # Its dialogue shows old and new values alike.
        elif heading := heading_of(line):
            self._start_class(heading)
        elif end := _END_OF_REPORT.search(line):
            self._take_settings(line[: end.start()], number)
            self._end_class()
        else:
            self._take_settings(line, number)

    def _start_command(self, words: list[str]) -> None:
        self._command = words[0][:3] if words else ""
        self._is_partial = False
        self._side_key = ""
        if self._command == "SHO":
            self._start_showing([word for word in words[1:] if not word.startswith("TER")])

    def _start_showing(self, arguments: list[str]) -> None:
        """The arguments of SHO, without TERSE: `L 2` asks for the logic of group 2, and none for the active group."""
        arguments = [CLASS_WORDS.get(word, word) for word in arguments]
        letter = next((word for word in arguments if len(word) == 1 and word.isalpha()), "S")
        number = next((int(word) for word in arguments if re.fullmatch(r"[0-9]{1,2}", word)), None)
        self._side_key = _side_class(letter, number, arguments)
        self._heading = Heading(letter if letter in "SLAGOT" else "", number)
        # Given a setting's name, the relay starts its listing there.
        self._is_partial = any(len(word) > 1 and not word.isdigit() for word in arguments)

    def _start_class(self, heading: Heading) -> None:
        announced = self._heading if self._current is None else None
        if announced is None:
            self._at_page_break = False
            self._end_class()
        elif heading.kind == "S" and heading.number and announced.kind == "L":
            heading = Heading("L", heading.number)  # Logic is headed by its group.
        elif heading.number is None:
            heading = Heading(heading.kind, announced.number)
        if heading.kind in ("S", "L") and heading.number:
            self._group = heading.number
        self._heading = heading

    def _open(self, heading: Heading) -> ListedClass:
        key = heading.kind
        if key in ("S", "L"):
            self._group = heading.number or self._group
            key += str(self._group)
        elif key == "A":
            key += str(heading.number or 1)
        return self.classes.setdefault(key, ListedClass(key, self._sign, self._wrap_indent))

    def _take_settings(self, line: str, number: int) -> None:
        if self._current is None and self._expects_side_class() and line.strip():
            new_class = ListedClass(self._side_key, self._sign, self._wrap_indent)
            self._current = self.side_classes.setdefault(self._side_key, new_class)
        if self._current is None:
            # A compressed report opens its settings with a quote.
            line = line.lstrip('"')
            self._current = self._class_begun_by(line)
        if self._current is None:
            return
        self._current.take(line, number)
        if line.strip():
            self._at_page_break = False

    def _expects_side_class(self) -> bool:
        expects_deciding_class = self._heading is not None and bool(self._heading.kind)
        return bool(self._side_key) and not expects_deciding_class

    def _class_begun_by(self, line: str) -> ListedClass | None:
        """The announced class, if this line holds its first setting."""
        first_cell = next(cells(line, self._sign), None)
        # With no command and no heading, the relay's identifier shows where a group's settings begin.
        is_identifier = first_cell is not None and first_cell.name in ("RID", "RELID")
        if self._heading is None and not self._command and is_identifier:
            self._heading = Heading("S", None)
        if self._heading is None or not self._heading.kind:
            return None
        if first_cell or re.match(r" *1 *:", line):
            return self._open(self._heading)
        return None

    def _end_class(self) -> None:
        if self._current:
            self._current.end_setting()
            # A prompt straight after a page break means that the listing was broken off.
            if not self._is_partial and not self._at_page_break:
                self._current.whole = True
        self._current = self._heading = None
        self._at_page_break = False

    def finish(self, mid_line: bool) -> ListedClass | None:
        """The class in which the file ends, if it does so with no prompt."""
        if self._current:
            self._current.end_setting(cut=mid_line)
        return self._current


def read_listing(text: str, source: Source, format: str, active_group: int | None, is_report: bool) -> SettingsSet:
    """`is_report` allows the last class to end with the file. In a capture, a prompt must follow it."""
    path = source.path
    transcript = _Transcript(text, active_group)
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        transcript.take(line, number)
    ends_mid_line = bool(clean(lines[-1]).strip())
    last_class = transcript.finish(ends_mid_line)
    classes = transcript.classes
    if not classes:
        remedy = "Capture the output of SHO, or an event report that includes the settings."
        raise InputError(InputProblem("holds no group, logic or global settings", remedy, path))
    damage = _incomplete_classes(path, classes, last_class if is_report and not ends_mid_line else None)
    identities = [Identity(fid) for fid in dict.fromkeys(map(str.upper, FID.findall(text)))]
    sections = {key: _section(path, listed) for key, listed in classes.items()}
    return SettingsSet(
        path=path,
        format=format,
        fid=identities[0].fid if identities else _model_in_name(classes),
        classes=tuple(classes),
        section=sections.__getitem__,
        sources=(source,),
        hides_disabled=True,
        active_group=active_group,
        expected_groups=groups_among(classes),
        doubts=(*relay_wide_doubts(damage), *_doubts_about_file(path, transcript.changed_at, identities)),
        group_doubts=group_doubts(damage),
        side_classes={
            key: partial(_section, path, listed)
            for key, listed in transcript.side_classes.items()
            if listed.whole and listed.rows().offsets
        },
    )


def _section(path: str, listed: ListedClass) -> SettingsClass:
    whole = listed.whole and listed.unbroken
    return section_of(listed.rows(), path, stream="", first_line=0, whole=whole, remedy=_CAPTURE_AGAIN, origin=Stated())


def _doubt(path: str, line: int | None, message: str, remedy: str = _CAPTURE_AGAIN) -> Doubt:
    return Doubt(Cause.UNREADABLE, message, remedy, Setting.absent("", path, line))


def _incomplete_classes(
    path: str, classes: dict[str, ListedClass], last_of_report: ListedClass | None
) -> dict[str, Doubt]:
    doubts = {}
    for key, listed in classes.items():
        is_complete = listed.whole or (listed is last_of_report and _may_end_a_report(listed))
        if not is_complete:
            doubts[key] = _doubt(path, listed.last_line, f"the listing of the {class_title(key)} is incomplete")
    return doubts


def _doubts_about_file(path: str, changed_at: int | None, identities: list[Identity]) -> list[Doubt]:
    doubts = []
    if changed_at:
        doubts.append(_doubt(path, changed_at, "settings were changed after they were listed"))
    others = [identity for identity in identities if identity.contradicts(identities[0])]
    if others:
        message = f"the file holds both an {identities[0]} and an {others[0]}"
        doubts.append(_doubt(path, None, message, "Keep one relay to a file."))
    return doubts


def _may_end_a_report(listed: ListedClass) -> bool:
    """Whether a class that runs to the end of a report, with no prompt after it, can be taken as complete."""
    if group_of(listed.key) is None or listed.free_form:
        return True
    # Every relay prints its outputs after its trip equations.
    return any(name.startswith("OUT") for name in listed.rows().values)


def _model_in_name(classes: dict[str, ListedClass]) -> str:
    """SHO does not print the model, but the factory's relay identifier is the model, and many owners keep it."""
    for listed in classes.values():
        values = listed.rows().values
        identifier = values.get("RID") or values.get("RELID", "")
        if match := re.match(r"SEL-T?\d{3}[A-Z]{0,2}(?:-\d)?\b", identifier.upper()):
            return match[0]
    return ""
