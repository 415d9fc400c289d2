"""Dividing an audit into jobs: exports whose verdicts depend on each other stay together."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path

from relaylint.files.reading import archive_of, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.results import Finding, Omission
from relaylint.model.words import folded

from .discovery import Discovery, absolute
from .next_lines import NextLines
from .request import Project, Request
from .rows import circuit_key, exports_of, is_far_end, is_glob, row_target, row_wins_warning

# More rows than this under one name are no single line.
_MOST_ROWS_OF_A_LINE = 32

FarEnd = tuple[str, Facility]
"""The export and the row of a relay at another end of a line."""


class Item(NamedTuple):
    """One export of a job, with the rows that name it."""

    export: str
    rows: tuple[Facility, ...]
    reported: bool
    """False for an export that is read only because another's verdict depends on it."""
    far_ends: tuple[FarEnd, ...] = ()
    """The other ends of its lines. They are read only if a rule asks for them."""
    heeds_exclude: bool = True
    """False if the user asks for one of its sets by name, which is then judged even if `exclude` fits it."""
    next_lines: tuple[FarEnd, ...] = ()
    """The relays of the lines that go on from those ends. They too are read only on demand."""


Job = tuple[Item, ...]


class AuditPlan(NamedTuple):
    jobs: list[Job]
    problems: list[InputProblem]
    left_out: list[Omission]
    whole_project: bool
    """Whether every relay is audited. Only then can a waiver or a statement be called unused."""
    findings: Sequence[Finding] = ()


def make_plan(request: Request, project: Project) -> AuditPlan:
    """Finds the exports that the request asks for, and the others that their verdicts depend on."""
    paths = list(request.paths) or [project.config.root]
    discovery = Discovery(project.config, project.own_files)
    discovery.add(paths)
    table = _TableIndex(project, discovery)
    covers_root = _lies_under(str(project.config.root), {folded(absolute(path)) for path in paths})

    reported = _exports_asked_for(paths, covers_root, table)
    findings = list(_excluded_but_named(reported, table))
    if covers_root and not request.facilities and discovery.left_out:
        discovery.left_out += _copies_of_tables(project, discovery)
    reported = _selected(reported, request, table)
    circuits = table.circuits_of(reported)
    if request.with_circuits:
        reported = list(dict.fromkeys(chain(reported, *circuits)))
    jobs = _jobs(reported, circuits, table, request)

    problems = [*discovery.problems, *table.problems]
    if not jobs and not problems:
        problems.append(_no_relay_found(paths, request))
    return AuditPlan(
        jobs=jobs,
        problems=problems,
        left_out=_still_left_out(discovery.left_out, reported),
        whole_project=covers_root and not request.is_narrowed,
        findings=findings,
    )


class _TableIndex:
    """The exports that the table's rows name.

    It looks at the disk only for the rows that it is asked about, so that one relay of thousands is quick to check.
    """

    def __init__(self, project: Project, discovery: Discovery) -> None:
        self.project = project
        self.discovery = discovery
        self.problems: list[InputProblem] = []
        self._folder = project.table_folder
        self._rows_by_export: dict[str, list[Facility]] = {}
        self._exports_by_row: dict[int, list[str]] = {}

    def rows_of(self, export: str) -> Sequence[Facility]:
        """The rows that name an export, among those that were resolved."""
        return self._rows_by_export.get(export, ())

    def may_name(self, row: Facility, folded_paths: set[str]) -> bool:
        """Whether a row may name something at or under these paths. The disk is not looked at."""
        return is_glob(row) or _lies_under(row_target(row, self._folder), folded_paths)

    def resolve(self, row: Facility) -> list[str]:
        """The exports that a row names. A row that names none adds to `problems`."""
        if id(row) in self._exports_by_row:
            return self._exports_by_row[id(row)]
        try:
            exports = exports_of(row, self._folder, self.discovery)
        except InputError as error:
            exports = []
            self.problems += error.problems
        self._exports_by_row[id(row)] = exports
        for export in exports:
            self._rows_by_export.setdefault(export, []).append(row)
        return exports

    def circuits_of(self, exports: Iterable[str]) -> list[list[str]]:
        """All exports of each of their circuits in which one relay's verdict depends on the others."""
        circuits = []
        for rows in self._circuit_rows(chain.from_iterable(map(self.rows_of, exports))).values():
            if any(map(self.project.standard.depends_on_circuit, rows)):
                circuits.append(list(chain.from_iterable(map(self.resolve, rows))))
        return circuits

    def far_ends_of(self, exports: Iterable[str]) -> dict[str, list[FarEnd]]:
        """For each export, the relays at the other stations of its lines."""
        line_rows: list[tuple[str, Facility]] = []
        for export in exports:
            line_rows += [(export, row) for row in self.rows_of(export) if not row.transformer]
        lines = self._circuit_rows(row for _, row in line_rows)
        far_ends: dict[str, list[FarEnd]] = {}
        for export, row in line_rows:
            far_ends.setdefault(export, []).extend(self._far_ends(row, lines.get(circuit_key(row), [])))
        return far_ends

    def next_lines_of(self, export: str) -> Iterator[FarEnd]:
        """The relays of the next lines, for each row of an export."""
        for row in self.rows_of(export):
            if not row.remote_station:
                continue
            for other in self._next_lines.after(row):
                yield from ((path, other) for path in self._exports_if_any(other))

    @cached_property
    def _next_lines(self) -> NextLines:
        return NextLines(self.project.rows)

    def _far_ends(self, row: Facility, line: Sequence[Facility]) -> Iterator[FarEnd]:
        if len(line) > _MOST_ROWS_OF_A_LINE:
            return
        for other in line:
            if is_far_end(row, other):
                yield from ((export, other) for export in self._exports_if_any(other))

    def _circuit_rows(self, rows: Iterable[Facility]) -> dict[object, list[Facility]]:
        """All rows of the circuits that these rows are on, by `circuit_key`."""
        wanted = {circuit_key(row) for row in rows if row.circuit}
        if not wanted:
            return {}
        circuits: dict[object, list[Facility]] = {}
        for row in self.project.rows:
            if (key := circuit_key(row)) in wanted:
                circuits.setdefault(key, []).append(row)
        return circuits

    def _exports_if_any(self, row: Facility) -> list[str]:
        """As `resolve`, but in silence: a bad row is reported by the audit that is asked about it."""
        if id(row) in self._exports_by_row:
            return self._exports_by_row[id(row)]
        try:
            return exports_of(row, self._folder, self.discovery)
        except InputError:
            return []


def _exports_asked_for(paths: Sequence[Path], covers_root: bool, table: _TableIndex) -> list[str]:
    """The exports that were found under the paths, and any others there that a row names."""
    discovery = table.discovery
    exports = dict(discovery.exports)
    tops = [absolute(path) for path in paths]
    asked = {folded(path) for path in (*tops, *exports)}
    # A row may name the archive around what is asked for.
    concerned = asked | {folded(archive) for archive in map(archive_of, tops) if archive}
    for row in table.project.rows:
        if covers_root or table.may_name(row, concerned):
            named = [export for export in table.resolve(row) if covers_root or _lies_under(export, asked)]
            exports.update(dict.fromkeys(named))
    if discovery.archives:
        from .archives import rest_of_archives

        exports.update(dict.fromkeys(rest_of_archives(discovery, exports)))
    return list(exports)


def _selected(exports: list[str], request: Request, table: _TableIndex) -> list[str]:
    """The exports of the stations and circuits that the request names. The others are noted as left out."""
    if not (request.is_narrowed or request.ignored_rules):
        return exports
    from .selection import require_known_names, selects, unselected

    require_known_names(request, table.project.rows)
    if not (request.stations or request.circuits):
        return exports
    selected = []
    for export in exports:
        if any(selects(request, row) for row in table.rows_of(export)):
            selected.append(export)
        else:
            table.discovery.left_out.append(unselected(shown(Path(export))))
    return selected


def _jobs(reported: list[str], circuits: list[list[str]], table: _TableIndex, request: Request) -> list[Job]:
    stand_in = request.facility
    far_ends = {} if stand_in else table.far_ends_of(reported)
    # The ends of a line share a job, so that neither is read twice. Files of several relays would chain all into one.
    with_one_row = {export for export in reported if len(table.rows_of(export)) == 1}
    together = [*circuits]
    for export in reported:
        ends = far_ends.get(export, []) if export in with_one_row else []
        together.append([export, *(other for other, _ in ends if other in with_one_row)])
    reported_exports = set(reported)
    with_named_set = {absolute(path) for path, _ in request.relays}

    def item_of(export: str) -> Item:
        rows = (stand_in,) if stand_in else tuple(table.rows_of(export))
        return Item(
            export,
            rows,
            reported=export in reported_exports,
            far_ends=tuple(far_ends.get(export, ())),
            heeds_exclude=export not in with_named_set,
            next_lines=() if stand_in else tuple(table.next_lines_of(export)),
        )

    return [tuple(map(item_of, exports)) for exports in joined(together)]


def joined(sets: Iterable[list[str]]) -> list[list[str]]:
    """Merges the sets that share a member, and sorts all: [b, c], [d] and [a, b] give [a, b, c] and [d]."""
    set_of: dict[str, set[str]] = {}
    for members in sets:
        overlapping = [set_of.setdefault(member, {member}) for member in members]
        largest = max(overlapping, key=len, default=set())
        for other in overlapping:
            if other is not largest:
                largest |= other
                set_of.update(dict.fromkeys(other, largest))
    distinct = {id(members): members for members in set_of.values()}
    return sorted(map(sorted, distinct.values()))


def _no_relay_found(paths: Sequence[Path], request: Request) -> InputProblem:
    where = ", ".join(f"{shown(Path(path))}/" for path in paths[:3])
    if request.stations or request.circuits:
        where += " for that station and circuit"
    return InputProblem(f"no relay was found in {where}", "`--verbose` lists the files that were passed over.")


def _copies_of_tables(project: Project, discovery: Discovery) -> Iterator[Omission]:
    """Files that look like another version of the table or of a ratings file, and are not read."""
    if project.table is None:
        return
    from relaylint.facilities.unused import copies_beside

    for original in (project.table, *(source.path for source in project.config.ratings)):
        for path, omission in copies_beside(original):
            if path not in discovery.own_files and not discovery.is_excluded(path):
                yield omission


def _excluded_but_named(exports: Iterable[str], table: _TableIndex) -> Iterator[Finding]:
    for export in filter(table.discovery.is_excluded, exports):
        for row in table.rows_of(export):
            yield row_wins_warning(shown(Path(export)), row)


def _still_left_out(left_out: Sequence[Omission], exports: Sequence[str]) -> list[Omission]:
    """Drops what a row or an argument brought in after all. A warning about a file replaces its plain entry."""
    if not left_out:
        return []
    used = {shown(Path(path)) for path in (*exports, *map(archive_of, exports)) if path}
    unused = [omission for omission in left_out if omission.path not in used]
    warned_of = {omission.path for omission in unused if omission.rule}
    return [omission for omission in unused if omission.rule or omission.path not in warned_of]


def _lies_under(path: str, folded_paths: set[str]) -> bool:
    """Whether an absolute path, or a folder above it, is among some paths whose letter case is folded."""
    path = folded(path)
    while path:
        if path in folded_paths:
            return True
        path = path.rpartition(os.sep)[0]
    return os.sep in folded_paths
