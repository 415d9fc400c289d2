"""Which rows of the facilities table speak of which export, and of which relay in it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from relaylint import plugins
from relaylint.files.reading import archive_of, as_on_disk, exists, is_folder, list_folder, name_on_disk
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Relay
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.words import folded, listed

from .discovery import HIDDEN_PREFIXES, Discovery

_NAMES_LISTED = 12


def row_target(row: Facility, table_folder: str) -> str:
    return os.path.normpath(os.path.join(table_folder, row.file))


def is_glob(row: Facility) -> bool:
    return any(mark in row.file for mark in "*?[")


def circuit_key(row: Facility) -> tuple[str, str] | None:
    """Identifies a row's circuit. Many stations have a `T1`, so a transformer's name counts within its station."""
    if not row.circuit:
        return None
    if row.transformer:
        return folded(row.circuit), folded(row.station)
    return _line_key(row.circuit), ""


@cache
def _line_key(name: str) -> str:
    """Each terminal may name its line from its own end."""
    from relaylint.facilities.line_ends import key_from_either_end

    return key_from_either_end(name) or folded(name)


def is_far_end(row: Facility, other: Facility) -> bool:
    """Whether `other` may be at another end of the row's line. A row with no `station` may be anywhere."""
    elsewhere = not row.station or folded(row.station) != folded(other.station)
    return other is not row and elsewhere and circuit_key(row) == circuit_key(other)


def exports_of(row: Facility, table_folder: str, discovery: Discovery) -> list[str]:
    """The exports that a row names, in any letter case, as on Windows. Raises InputError if there is none."""
    target = row_target(row, table_folder)
    if target in discovery.exports:
        return [target]
    exports: list[str] = []
    # A name such as `Line [2]` is taken as a glob only if no file has it.
    if paths := spelled_on_disk(target):
        for path in paths:
            exports += _named_exports(path, row, discovery)
    elif is_glob(row):
        for path in dict.fromkeys(map(discovery.export_of, _matches(target, literal=False))):
            exports += _matched_exports(path, row, discovery)
    if not exports:
        fault = "matches no export" if is_glob(row) else "does not exist"
        remedy = "Restore the export, or correct or remove the row."
        raise _row_error(row, f"`file` names {row.file}, which {fault}", remedy)
    return exports


def _row_error(row: Facility, message: str, remedy: str) -> InputError:
    return InputError(InputProblem(message, remedy, row.table, row.row))


def row_wins_warning(name: str, row: Facility) -> Finding:
    message = f"`exclude` fits {name}, but this row names it, so it is judged"
    advice = ("remove the row, or narrow `exclude`",)
    return Finding("unused-configuration", Severity.WARNING, message, path=row.table, line=row.row, advice=advice)


def spelled_on_disk(path: str) -> list[str]:
    """What an absolute path names, whatever its letter case and Unicode form."""
    return [as_on_disk(path)] if exists(path) else _matches(path, literal=True)


def _is_archive(path: str) -> bool:
    return path.lower().endswith(".zip") and archive_of(path) is not None


def _named_exports(path: str, row: Facility, discovery: Discovery) -> list[str]:
    if _is_archive(path):
        if exports := _in_archive(path, row, discovery):
            return exports
        missing = f"relay {row.relay}" if row.relay else "export"
        message = f"`file` names the archive {row.file}, which holds no {missing}"
        raise _row_error(row, message, "Correct the row, or the archive.")
    export = discovery.export_of(path)
    if is_folder(export) and not discovery.members(export):
        remedy = f"Name one relay's export, or several with a glob such as `{row.file.rstrip('/')}/*`."
        raise _row_error(row, f"`file` names the folder {row.file}, which is no export", remedy)
    return [export]


def _in_archive(path: str, row: Facility, discovery: Discovery) -> list[str]:
    """The archive's exports. If there are several, the row's `relay` picks among them."""
    contents = discovery.below(path, heeding_exclude=is_glob(row))
    if contents.problems:
        raise InputError(*contents.problems)
    if not row.relay or len(contents.exports) < 2:
        return list(contents.exports)
    name = folded(row.relay)
    name_without_part = name.rpartition("/")[0]
    wanted = {name, name_without_part} - {""}
    return [export for export in contents.exports if not wanted.isdisjoint(map(folded, _names_of(export)))]


def _names_of(export: str) -> Iterator[str]:
    """The name of the file or folder, and then those of the relays in it."""
    yield os.path.basename(export)
    with suppress(InputError):  # The audit reports it when it reads the archive.
        for relay in plugins.parsers().read(Path(export)):
            yield relay.name
            yield relay.selector


def _matched_exports(path: str, row: Facility, discovery: Discovery) -> list[str]:
    """The exports at a path that the row's glob matches."""
    if discovery.is_excluded(path):
        return []
    if _is_archive(path):
        return _in_archive(path, row, discovery)
    if is_folder(path):
        return [path] if discovery.members(path) else []
    if plugins.parsers().is_export(Path(path)):
        return [path]
    _warn_if_meant_as_export(path, row, discovery)
    return []


def _warn_if_meant_as_export(path: str, row: Facility, discovery: Discovery) -> None:
    """A table that a glob matches is meant to be an export, and so is any file whose suffix the glob spells out."""
    from .passed_over import TABLE_SUFFIXES, unread_settings

    suffix = os.path.splitext(path)[1].lower()
    if path not in discovery.own_files and suffix and (suffix in TABLE_SUFFIXES or row.file.lower().endswith(suffix)):
        reason = f"{os.path.basename(path)} fits the table's `{row.file}`, but is no export that relaylint knows"
        discovery.left_out.append(unread_settings(path, reason, "Mend its header, or export it again."))


def _matches(pattern: str, literal: bool) -> list[str]:
    """The paths that fit an absolute pattern in any letter case. With `literal`, `*`, `?` and `[` are no wildcards."""
    anchor, *parts = Path(pattern).parts
    found = [as_on_disk(anchor)]
    for part in parts:
        deeper: list[str] = []
        for folder in found:
            if part == "**" and not literal:
                deeper += [below for below, _, _ in os.walk(folder)]
            else:
                deeper += [os.path.join(folder, name) for name in _names_that_fit(folder, part, literal)]
        found = deeper
    return sorted(set(found))


def _names_that_fit(folder: str, part: str, literal: bool) -> list[str]:
    if exists(os.path.join(folder, part)):
        return [name_on_disk(folder, part)]
    try:
        names = list_folder(folder)
    except OSError:
        return []
    wanted = folded(part)
    if literal:
        return [name for name in names if folded(name) == wanted]
    return [name for name in names if fnmatchcase(folded(name), wanted) and not name.startswith(HIDDEN_PREFIXES)]


class RelayWithRow(NamedTuple):
    """A relay, or one part of it, and its row."""

    relay: Relay
    part: str
    row: Facility | None

    @property
    def inside(self) -> str:
        """What the table's `relay` column calls it."""
        return f"{self.relay.selector}/{self.part}" if self.part else self.relay.selector


def pair(relays: Sequence[Relay], rows: Sequence[Facility]) -> tuple[list[RelayWithRow], list[InputProblem]]:
    """Gives each relay of one export its row.

    A row that names the relay beats one for the whole file, and a row that names the file beats a glob.
    """
    by_name = _parts_by_name(relays)
    all_relays = [(index, "") for index in range(len(relays))]
    is_lone_relay = len(relays) == 1 and not relays[0].selector
    rows_by_part: list[dict[str, Facility]] = [{} for _ in relays]
    problems: list[InputProblem] = []
    for row in sorted(rows, key=_generality):
        named = by_name.get(folded(row.relay), []) if row.relay and not is_lone_relay else all_relays
        if not named and not is_glob(row):
            problems.append(_no_such_relay(row, relays))
        for index, part in named:
            earlier = rows_by_part[index].setdefault(part, row)
            if _contradict(earlier, row, relays[index]):
                message = f"this row and row {earlier.row} both describe {relays[index].path}, and they differ"
                problems.append(InputProblem(message, "Keep one of them.", row.table, row.row))
    pairings: list[RelayWithRow] = []
    for relay, own_rows in zip(relays, rows_by_part, strict=True):
        pairings += _pairings(relay, own_rows)
    return pairings, problems


def _parts_by_name(relays: Sequence[Relay]) -> dict[str, list[tuple[int, str]]]:
    """For each name that `relay` may hold: the relay's index, and the part's name or "" for the whole relay.

    A set's name means that set alone, even if the relay in an older set calls itself the same.
    """
    by_name: dict[str, list[tuple[int, str]]] = {}
    set_names = {folded(relay.selector) for relay in relays}
    for index, relay in enumerate(relays):
        own_names = {folded(relay.name)} - set_names
        for name in {folded(relay.selector), *own_names} - {""}:
            by_name.setdefault(name, []).append((index, ""))
            for part in relay.parts:
                by_name.setdefault(f"{name}/{folded(part)}", []).append((index, part))
    return by_name


def _pairings(relay: Relay, rows_by_part: dict[str, Facility]) -> list[RelayWithRow]:
    """A relay is judged whole, unless a row names one of its parts."""
    whole_row = rows_by_part.get("")
    if relay.as_model and whole_row and whole_row.model:
        relay = relay.as_model(whole_row.model)
    if set(rows_by_part) <= {""}:
        return [RelayWithRow(relay, "", whole_row)]
    return [RelayWithRow(relay, part, rows_by_part.get(part, whole_row)) for part in relay.parts]


def _generality(row: Facility) -> tuple[bool, bool]:
    """Sorts the most specific row first."""
    return not row.relay, is_glob(row)


def _contradict(first: Facility, second: Facility, relay: Relay) -> bool:
    """Whether neither row beats the other, and they could give different results."""
    if first is second or _generality(first) != _generality(second):
        return False
    if relay.as_model and first.model != second.model:
        return True
    return _deciding_values(first) != _deciding_values(second)


def _deciding_values(row: Facility) -> dict[str, object]:
    """What a row says that can decide a result: a lower 15-minute rating does not, nor how a PT ratio is spelled."""
    values = {name: value for name, value in row.values.items() if "15min" not in name}
    highest = {f"rating_15min_{unit}": row.rating_15min(unit) for unit in ("a", "mva")}
    return {**values, **highest, "pt_ratio": row.pt_ratio and row.pt_ratio.value, "file": "", "relay": "", "model": ""}


def _no_such_relay(row: Facility, relays: Sequence[Relay]) -> InputProblem:
    from relaylint.files.spelling import nearest

    names = []
    for relay in relays:
        names += [relay.selector, *(f"{relay.selector}/{part}" for part in relay.parts)]
    meant = nearest(row.relay, names) if len(names) > _NAMES_LISTED else None
    remedy = f"Did you mean `{meant}`?" if meant else f"It holds {listed(names[:_NAMES_LISTED])}."
    return InputProblem(f"`relay` names {row.relay}, which is not in {row.file}", remedy, row.table, row.row)
