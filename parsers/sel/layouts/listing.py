"""Settings as a relay prints them: a terminal capture, or the end of an event report or COMTRADE header."""

import re
from functools import partial

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Cause, Doubt, Setting, Source, Stated

from ..store import SettingsClass, SettingsSet
from .assemble import section_of
from .classfile import Identity
from .listed_class import ListedClass
from .listing_lines import FID, PAGING, Heading, cells, clean, command_of, heading_of, sign_of, wrap_indent
from .names import class_title, group_of, side_key

_CAPTURE_AGAIN = "Capture the settings again, from the SHO command to the prompt that follows the listing."
_END_OF_REPORT = re.compile(r'" *, *"[0-9A-F]{4}"\s*$|^SAM/CYC', re.IGNORECASE)
_CHANGED = re.compile(r"\s*Settings (?:saved|copied)", re.IGNORECASE)
_ABORTED = re.compile(r"\s*(?:Command Aborted|Invalid (?:Command|Access|Parameter))", re.IGNORECASE)


def _side_class(letter: str, number: int | None, words: list[str]) -> str:
    """Only the command tells these classes, since their headings are also titles within the global settings."""
    if letter == "P":
        return side_key("PF" if "F" in words else f"P{number}") or ""
    return letter if letter in "MB" else ""


class _Transcript:
    """Follows commands and headings to tell which class each line belongs to."""

    def __init__(self, text: str, active_group: int | None) -> None:
        self.classes: dict[str, ListedClass] = {}
        self.side_classes: dict[str, ListedClass] = {}
        self.changed_at: int | None = None
        self._sign = sign_of(text)
        self._wrap_indent = wrap_indent(text)
        self._group = active_group or 1
        self._heading: Heading | None = None
        self._current: ListedClass | None = None
        self._command = self._side = ""
        self._partial = self._paused = False

    def take(self, line: str, number: int) -> None:
        line, pages = PAGING.subn("", clean(line))
        if pages:
            self._paused = True
            if not line.strip():
                return
        if (words := command_of(line)) is not None:
            self._end_class()
            self._start_command(words)
        elif _CHANGED.match(line):
            self.changed_at = number if self.classes else None
        elif _ABORTED.match(line):
            self._partial = True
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
        self._partial, self._side = False, ""
        if self._command == "SHO":
            words = [word for word in words[1:] if not word.startswith("TER")]
            letter = next((word for word in words if len(word) == 1 and word.isalpha()), "S")
            number = next((int(word) for word in words if re.fullmatch(r"[0-9]{1,2}", word)), None)
            self._side = _side_class(letter, number, words)
            self._heading = Heading(letter if letter in "SLAGOT" else "", number)
            # With a setting's name, the relay starts there.
            self._partial = any(len(word) > 1 and not word.isdigit() for word in words)

    def _start_class(self, heading: Heading) -> None:
        announced = self._heading if self._current is None else None
        if announced is None:
            self._paused = False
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
        return self.classes.get(key) or self.classes.setdefault(key, ListedClass(key, self._sign, self._wrap_indent))

    def _take_settings(self, line: str, number: int) -> None:
        if self._current is None and self._side and not (self._heading and self._heading.kind):
            listed = ListedClass(self._side, self._sign, self._wrap_indent)
            self._current = self.side_classes.setdefault(self._side, listed) if line.strip() else None
        if self._current is None:
            line = line.lstrip('"')
            first = next(cells(line, self._sign), ("",))[0]
            if self._heading is None and not self._command and first in ("RID", "RELID"):
                self._heading = Heading("S", None)
            if not (self._heading and self._heading.kind and (first or re.match(r" *1 *:", line))):
                return
            self._current = self._open(self._heading)
        self._current.take(line, number)
        self._paused = self._paused and not line.strip()

    def _end_class(self) -> None:
        if self._current:
            # A prompt straight after a page break means that the listing was broken off.
            self._current.end_setting()
            self._current.whole |= not (self._partial or self._paused)
        self._current = self._heading = None
        self._paused = False

    def finish(self, mid_line: bool) -> ListedClass | None:
        """The class in which the file ends, if it does so with no prompt."""
        if self._current:
            self._current.end_setting(cut=mid_line)
        return self._current


def read_listing(text: str, source: Source, format: str, active_group: int | None, is_report: bool) -> SettingsSet:
    path = source.path
    transcript = _Transcript(text, active_group)
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        transcript.take(line, number)
    mid_line = bool(clean(lines[-1]).strip())
    last = transcript.finish(mid_line)
    classes = transcript.classes
    if not classes:
        remedy = "Capture the output of SHO, or an event report that includes the settings."
        raise InputError(InputProblem("holds no group, logic or global settings", remedy, path))

    def doubt(line: int | None, message: str, remedy: str = _CAPTURE_AGAIN) -> Doubt:
        return Doubt(Cause.UNREADABLE, message, remedy, Setting.absent("", path, line))

    cut = {
        key: doubt(held.last_line, f"the listing of the {class_title(key)} is incomplete")
        for key, held in classes.items()
        if not held.whole and not (held is last and is_report and not mid_line and _may_end_a_report(held))
    }
    doubts = [problem for key, problem in cut.items() if key in "GOT"]
    if transcript.changed_at:
        doubts.append(doubt(transcript.changed_at, "settings were changed after they were listed"))
    fids = [Identity(fid) for fid in dict.fromkeys(map(str.upper, FID.findall(text)))]
    if other := next((fid for fid in fids if fid.contradicts(fids[0])), None):
        doubts.append(doubt(None, f"the file holds both an {fids[0]} and an {other}", "Keep one relay to a file."))

    def section(held: ListedClass) -> SettingsClass:
        return section_of(held.rows(), path, "", 0, held.whole and held.unbroken, _CAPTURE_AGAIN, Stated())

    sections = {key: section(held) for key, held in classes.items()}
    side = {key: held for key, held in transcript.side_classes.items() if held.whole and held.rows().offsets}
    return SettingsSet(
        path,
        format,
        fids[0].fid if fids else _model_in_name(classes),
        tuple(classes),
        sections.__getitem__,
        (source,),
        hides_disabled=True,
        active_group=active_group,
        expected_groups=tuple(sorted({group for key in classes if (group := group_of(key))})),
        doubts=tuple(doubts),
        group_doubts=tuple((group, problem) for key, problem in cut.items() if (group := group_of(key))),
        side_classes={key: partial(section, held) for key, held in side.items()},
    )


def _may_end_a_report(held: ListedClass) -> bool:
    """A report saved as a file has no prompt after it. Every relay prints its outputs after its trip equations."""
    return group_of(held.key) is None or held.free_form or any(name.startswith("OUT") for name in held.rows().values)


def _model_in_name(classes: dict[str, ListedClass]) -> str:
    """SHO does not print the model, but the factory's relay identifier is the model, and many owners keep it."""
    for held in classes.values():
        values = held.rows().values
        if match := re.match(
            r"SEL-T?\d{3}[A-Z]{0,2}(?:-\d)?\b", (values.get("RID") or values.get("RELID", "")).upper()
        ):
            return match[0]
    return ""
