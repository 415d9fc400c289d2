"""Which exports may not hold the settings of a relay in service, to judge by their names.

The names decide nothing. They keep `init` from adding a row unasked, and they suggest an answer to the question.
"""

import posixpath
import re
from collections.abc import Iterator, Sequence

from relaylint.model.questions import NO, YES, QuestionKind, in_service_question
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Device, Finding
from relaylint.model.words import folded, listed

_OLD = (
    r"old|superseded|superceded|obsolete|retired|archive[ds]?|previous|prev|history|historical|removed|decommissioned"
    r"|void|bak|do not use|not in service|out of service"
    r"|as (?:left|found) (?:19|20)\d\d|(?:19|20)\d\d as (?:left|found)"
)
_PENDING = (
    r"pending|proposed|proposal|drafts?|future|preliminary|prelim|planned|wip|in progress|for review"
    r"|not (?:issued|applied|installed)"
)
_TEMPLATE = r"templates?|factory defaults?|typical"
_NOT_IN_SERVICE = re.compile(rf"\b(?:{_OLD}|{_PENDING}|{_TEMPLATE})\b")
_REVISION = re.compile(r"\b(?:rev|revision|ver|version|v|r) (\d+|[a-z])\b")
_OTHER_VERSION_MARKS = re.compile(
    r"\b(?:(?:19|20)\d\d \d\d \d\d|(?:19|20)\d{6}|copy of|copy(?: \d+)?|new|final|issued|current|in service"
    r"|bkup|bkp|orig|original|saved|as (?:left|found|built|set|designed))\b"
)
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DATE = re.compile(
    r"(?i)(?<![a-z\d])(?:"
    r"(?:(?:19|20)\d\d|\d\d?)([-._])\d\d?\1(?:(?:19|20)\d\d|\d\d)"  # 2019-03-15, 3-15-2019 or 15.03.19
    r"|[0-3]\d[0-3]\d(?:19|20)\d\d"  # 03152019
    rf"|(?:\d\d?[ _-]?)?{_MONTH}[ _-]?(?:\d\d?,?[ _-])?(?:19|20)\d\d"  # 15Mar2019 or March 15, 2019
    r")(?![-._]?\d)"
)
_YEAR = re.compile(r"(?<!\bline )(?<!\bln )(?<!\bl )(?<!\bckt )(?<!\bcircuit )\b(?:19|20)\d\d\b")
"""The 2012 of `line 2012` is the line's number."""
_OTHERS_LISTED = 3


class FoundSet(NamedTuple):
    """One export, or one set in a database."""

    file: str
    """From the project's root."""
    inside: str
    device: Device
    has_row: bool

    @property
    def id(self) -> str:
        return f"{self.file}#{self.inside}" if self.inside else self.file


class ServiceDoubt(NamedTuple):
    why: str
    """A clause such as `its name says "old"`."""
    suggested: str | None


def service_doubts(sets: Sequence[FoundSet]) -> dict[str, ServiceDoubt]:
    """By id, the sets with no row whose names, or whose neighbours, leave a doubt that they are in service."""
    doubts: dict[str, ServiceDoubt] = {}
    stations = _stations_named_like_old_files(sets)
    for settings in sets:
        if not settings.has_row and (doubt := _doubt_from_name(settings, stations)):
            doubts[settings.id] = doubt
    for find_doubts in (_events_beside_settings, _several_of_one_relay):
        doubts.update(find_doubts([settings for settings in sets if settings.id not in doubts]))
    return doubts


def _spaced_words(name: str) -> str:
    """`21P_Rev3-Old` gives `21 p rev 3 old`."""
    split_at_capitals = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", folded(split_at_capitals)))


def _stations_named_like_old_files(sets: Sequence[FoundSet]) -> set[str]:
    """A station may well be called Old Mill."""
    stations = map(_spaced_words, {settings.device.station for settings in sets})
    return {
        station for station in stations if _NOT_IN_SERVICE.match(station) and not _NOT_IN_SERVICE.fullmatch(station)
    }


def _doubt_from_name(settings: FoundSet, stations: set[str]) -> ServiceDoubt | None:
    text = _spaced_words(settings.id)
    for station in sorted(stations):
        text = text.replace(station, " ")
    found = _NOT_IN_SERVICE.search(text)
    return ServiceDoubt(f'its name says "{found[0]}"', NO) if found else None


def _own_name(settings: FoundSet) -> tuple[str, str]:
    return folded(settings.device.station), folded(settings.device.name)


def _events_beside_settings(sets: Sequence[FoundSet]) -> Iterator[tuple[str, ServiceDoubt]]:
    exports: dict[tuple[str, str], list[str]] = {}
    for settings in sets:
        if not settings.device.from_event:
            exports.setdefault(_own_name(settings), []).append(settings.id)
    for event in sets:
        if event.device.from_event and not event.has_row and _own_name(event) in exports:
            nearest = _nearest_path(event.id, exports[_own_name(event)])
            yield (
                event.id,
                ServiceDoubt(f"it seems to be an event file of the relay whose settings are in {nearest}", NO),
            )


def _nearest_path(path: str, others: Sequence[str]) -> str:
    return max(others, key=lambda other: len(posixpath.commonprefix([path, other])))


def _several_of_one_relay(sets: Sequence[FoundSet]) -> Iterator[tuple[str, ServiceDoubt]]:
    by_relay: dict[object, list[FoundSet]] = {}
    for settings in sets:
        for key in _relay_keys(settings):
            by_relay.setdefault(key, []).append(settings)
    for versions in by_relay.values():
        if len({version.id for version in versions}) < 2:
            continue
        likeliest = _likeliest_in_service(versions)
        for version in versions:
            if not version.has_row:
                yield version.id, _doubt_between_versions(version, versions, likeliest)


def _relay_keys(settings: FoundSet) -> Iterator[object]:
    """Two sets that have a key in common seem to be of one relay.

    A relay's own name counts only within one file, or among event files, since every line may have its `21P`.
    """
    device = settings.device
    yield device.model, _without_versions(settings)
    if device.name and device.name != device.model:
        yield device.model, _own_name(settings), "" if device.from_event else settings.file


def _without_versions(settings: FoundSet) -> tuple[str, ...]:
    """The path and the set's name without what tells versions apart: `2019/Line 4 rev 2.rdb` gives `line 4`."""
    stem = re.sub(r"(?i)\.[a-z]{3,4}$", "", settings.file)
    names = []
    for name in (*stem.split(posixpath.sep), settings.inside):
        without_copy_number = re.sub(r" \(\d\)$", "", name)
        text = _spaced_words(_DATE.sub(" ", without_copy_number))
        text = _REVISION.sub(_keep_relay_number, text)
        text = _YEAR.sub("", _OTHER_VERSION_MARKS.sub("", text))
        if text.strip():
            names.append(" ".join(text.split()))
    return tuple(names)


def _keep_relay_number(revision: re.Match[str]) -> str:
    """`R1` and `R2` are as often two relays as two revisions."""
    return revision[0] if revision[0].startswith("r ") else ""


def _likeliest_in_service(versions: Sequence[FoundSet]) -> list[FoundSet]:
    """Those that have a row, else the one with the highest revision number. Empty if nothing tells."""
    if with_row := [version for version in versions if version.has_row]:
        return with_row
    by_revision = {}
    for version in versions:
        if revisions := _REVISION.findall(_spaced_words(version.id)):
            by_revision[len(revisions[-1]), revisions[-1]] = version
    if len(by_revision) < len(versions):
        return []
    return [by_revision[max(by_revision)]]


def _doubt_between_versions(
    version: FoundSet, versions: Sequence[FoundSet], likeliest: Sequence[FoundSet]
) -> ServiceDoubt:
    others = [other.id for other in versions[: _OTHERS_LISTED + 1] if other.id != version.id]
    why = f"it seems to be of the same relay as {listed(others[:_OTHERS_LISTED])}"
    if not likeliest:
        return ServiceDoubt(why, None)
    return ServiceDoubt(why, YES if version in likeliest else NO)


def with_service_suggestions(relays: Sequence[Assessment]) -> tuple[Assessment, ...]:
    """The relays, with a reason and a suggested answer in each `in-service` question."""
    sets = []
    for relay in relays:
        file = relay.id.removesuffix(f"#{relay.inside}")
        sets.append(FoundSet(file, relay.inside, relay.device, has_row=relay.facility is not None))
    doubts = service_doubts(sets)
    results = []
    for relay in relays:
        if relay.facility is None:
            findings = (_with_suggestion(finding, relay.id, doubts.get(relay.id)) for finding in relay.findings)
            relay = relay._replace(findings=tuple(findings))
        results.append(relay)
    return tuple(results)


def _with_suggestion(finding: Finding, relay_id: str, doubt: ServiceDoubt | None) -> Finding:
    if not any(question.kind is QuestionKind.IN_SERVICE for question in finding.questions):
        return finding
    why = "It has no row in the facilities table"
    if doubt is None:
        return finding._replace(questions=(in_service_question(relay_id, f"{why}.", YES),))
    return finding._replace(questions=(in_service_question(relay_id, f"{why}, and {doubt.why}.", doubt.suggested),))
