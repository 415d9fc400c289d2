"""Dividing an audit into jobs: exports whose verdicts depend on each other stay together."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from relaylint.files.reading import archive_of, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Finding, Omission, Omitted
from relaylint.model.ruleset import Severity
from relaylint.model.words import folded

from .discovery import Discovery, absolute
from .request import Project, Request
from .rows import circuit_key, exports_of, is_far_end, is_glob, row_target

# More rows than this under one name are no single line.
_MOST_ROWS_OF_A_LINE = 32


class Item(NamedTuple):
    export: str
    rows: tuple[Facility, ...]
    reported: bool
    """False for an export that is read only because another's verdict depends on it."""
    far_ends: "tuple[tuple[str, Facility], ...]" = ()
    """The exports and rows of the other ends of its lines. They are read only if a rule asks for them."""


Job = tuple[Item, ...]


class AuditPlan(NamedTuple):
    jobs: list[Job]
    problems: list[InputProblem]
    left_out: list[Omission]
    whole_project: bool
    findings: Sequence[Finding] = ()


def make_plan(request: Request, project: Project) -> AuditPlan:
    discovery = Discovery(project.config, project.own_files)
    paths = list(request.paths) or [project.config.root]
    discovery.add(paths)
    tops = {folded(absolute(path)) for path in paths}
    whole = any(folder in tops for folder in _with_parents(folded(str(project.config.root))))
    table = _Table(project, discovery)
    reported = dict(discovery.exports)
    asked = tops | {folded(export) for export in reported}
    # A row may name the archive around what is asked for.
    concerned = asked | {folded(archive) for top in map(absolute, paths) if (archive := archive_of(top))}
    for row in project.rows:
        if whole or table.may_concern(row, concerned):
            for export in table.resolve(row):
                if whole or not asked.isdisjoint(_with_parents(folded(export))):
                    reported.setdefault(export)
    reported.update(dict.fromkeys(_rest_of_archives(discovery, reported)))
    overruled = [one for export in reported for one in _overruled(export, table.rows_of.get(export, ()), discovery)]
    if whole and project.table and not request.facilities and discovery.left_out:
        discovery.left_out += _copies_of_tables(project.table, project, discovery)
    if request.is_narrowed or request.ignored_rules:
        from .selection import require_known_names, selects, unselected

        require_known_names(request, project.rows)
        for export in list(reported) if request.stations or request.circuits else ():
            if not any(selects(request, row) for row in table.rows_of.get(export, ())):
                discovery.left_out.append(unselected(shown(Path(export))))
                del reported[export]
    circuits = table.circuits_of(reported)
    if request.with_circuits:
        reported.update(dict.fromkeys(export for exports in circuits for export in exports))
    stand_in = (request.facility,) if request.facility else ()
    far = {} if stand_in else table.far_ends_of(reported)
    # The ends of a line share a job, so that neither is read twice. Files of several relays would chain all into one.
    single = {export for export in reported if len(table.rows_of.get(export, ())) == 1}
    lines = [[export, *(other for other, _ in far[export] if other in single)] for export in far if export in single]
    jobs = [
        tuple(
            Item(export, stand_in or tuple(table.rows_of.get(export, ())), export in reported, far.get(export, ()))
            for export in exports
        )
        for exports in joined([*circuits, *lines, *([export] for export in reported)])
    ]
    problems = [*discovery.problems, *table.problems]
    if not jobs and not problems:
        where = ", ".join(f"{shown(Path(path))}/" for path in paths[:3])
        where += " for that station and circuit" if request.stations or request.circuits else ""
        problems.append(
            InputProblem(f"no relay was found in {where}", "`--verbose` lists the files that were passed over.")
        )
    return AuditPlan(
        jobs, problems, _unused(discovery.left_out, reported), whole and not request.is_narrowed, overruled
    )


def _rest_of_archives(discovery: Discovery, exports: Collection[str]) -> list[str]:
    """An archive that a row leads into is read whole. Any other is named, with a warning if it may hold settings."""
    named = {archive_of(export) for export in exports} if discovery.archives else ()
    found: list[str] = []
    for archive in discovery.archives:
        from .passed_over import unread_settings

        inner, name = discovery.below(archive), os.path.basename(archive)
        if archive in named:
            found += inner.exports
            discovery.left_out += inner.left_out
            discovery.problems += inner.problems
        elif inner.problems:
            reason = f"{name} may hold relay settings, and {inner.problems[0].message}"
            discovery.left_out.append(unread_settings(archive, reason, "Unpack it, or make it again."))
        elif inner.exports or any(one.rule for one in inner.left_out):
            reason = f"the archive {name} holds relay settings, which are not judged"
            discovery.left_out.append(unread_settings(archive, reason, "Name it in the table's `file`, or unpack it."))
        else:
            discovery.left_out.append(Omission(Omitted.FILE, shown(Path(archive)), "the archive holds no relay export"))
    return found


def _copies_of_tables(table: Path, project: Project, discovery: Discovery) -> Iterator[Omission]:
    from relaylint.facilities.unused import copies_beside

    for original in (table, *(source.path for source in project.config.ratings)):
        for path, omission in copies_beside(original):
            if path not in discovery.own_files and not discovery.is_excluded(path):
                yield omission


def _overruled(export: str, rows: Sequence[Facility], discovery: Discovery) -> Iterator[Finding]:
    for row in rows if discovery.is_excluded(export) else ():
        message = f"`exclude` fits {shown(Path(export))}, but this row names it, so it is judged"
        advice = ("remove the row, or narrow `exclude`",)
        yield Finding("unused-configuration", Severity.WARNING, message, path=row.table, line=row.row, advice=advice)


def _unused(left_out: Sequence[Omission], exports: Iterable[str]) -> list[Omission]:
    """Without what a row or an argument brought in after all. A warning about a file replaces its plain entry."""
    if not left_out:
        return []
    used = {shown(Path(path)) for export in exports for path in (export, archive_of(export)) if path}
    warned = {one.path for one in left_out if one.rule}
    return [one for one in left_out if one.path not in used and (one.rule or one.path not in warned)]


def _with_parents(path: str) -> Iterable[str]:
    while path:
        yield path
        path = path.rpartition(os.sep)[0]
    yield os.sep


class _Table:
    """Looks at the disk only for rows that are asked about, so that one relay of thousands is quick to check."""

    def __init__(self, project: Project, discovery: Discovery) -> None:
        self.project, self.discovery = project, discovery
        self.folder = project.table_folder
        self.rows_of: dict[str, list[Facility]] = {}
        self.problems: list[InputProblem] = []
        self._resolved: dict[int, list[str]] = {}

    def may_concern(self, row: Facility, asked: set[str]) -> bool:
        return is_glob(row) or not asked.isdisjoint(_with_parents(folded(row_target(row, self.folder))))

    def resolve(self, row: Facility) -> list[str]:
        if id(row) not in self._resolved:
            try:
                self._resolved[id(row)] = exports_of(row, self.folder, self.discovery)
            except InputError as error:
                self._resolved[id(row)] = []
                self.problems += error.problems
            for export in self._resolved[id(row)]:
                self.rows_of.setdefault(export, []).append(row)
        return self._resolved[id(row)]

    def far_ends_of(self, exports: Iterable[str]) -> dict[str, tuple[tuple[str, Facility], ...]]:
        """For each export, the relays at the other stations of its lines."""
        own = [(export, row) for export in exports for row in self.rows_of.get(export, ()) if not row.transformer]
        lines: dict[object, list[Facility]] = {circuit_key(row): [] for _, row in own if row.circuit}
        for row in self.project.rows if lines else ():
            lines.get(circuit_key(row), []).append(row)
        found: dict[str, list[tuple[str, Facility]]] = {}
        for export, row in own:
            rows = lines.get(circuit_key(row), [])
            for other in rows if len(rows) <= _MOST_ROWS_OF_A_LINE else ():
                if is_far_end(row, other):
                    found.setdefault(export, []).extend((path, other) for path in self._exports_if_any(other))
        return {export: tuple(ends) for export, ends in found.items()}

    def _exports_if_any(self, row: Facility) -> list[str]:
        """A row's own problems are for the audit that is asked about it."""
        try:
            return (
                self._resolved[id(row)] if id(row) in self._resolved else exports_of(row, self.folder, self.discovery)
            )
        except InputError:
            return []

    def circuits_of(self, exports: Iterable[str]) -> list[list[str]]:
        """The exports of each circuit that holds one of these, and on which some verdict depends as a whole."""
        wanted = {circuit_key(row) for export in exports for row in self.rows_of.get(export, ())} - {None}
        circuits: dict[object, list[Facility]] = {}
        for row in self.project.rows:
            if (key := circuit_key(row)) in wanted:
                circuits.setdefault(key, []).append(row)
        return [
            [export for row in rows for export in self.resolve(row)]
            for rows in circuits.values()
            if any(self.project.standard.depends_on_circuit(row) for row in rows)
        ]


def joined(sets: Iterable[list[str]]) -> list[list[str]]:
    """Sets that share a member, merged; in the order of their paths."""
    home: dict[str, set[str]] = {}
    for members in sets:
        homes = [home.setdefault(member, {member}) for member in members]
        largest = max(homes, key=len, default=set())
        for other in homes:
            if other is not largest:
                largest |= other
                home.update(dict.fromkeys(other, largest))
    return sorted(sorted(members) for members in {id(members): members for members in home.values()}.values())
