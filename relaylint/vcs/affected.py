"""Which relays a set of changed files can affect, and auditing those alone."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from relaylint.audit.discovery import HIDDEN_PREFIXES, Discovery, absolute
from relaylint.audit.request import Project
from relaylint.audit.rows import circuit_key, is_glob
from relaylint.audit.run import Progress, run_audit
from relaylint.files.reading import archive_of
from relaylint.model.errors import InputError
from relaylint.model.facility import Facility
from relaylint.model.results import Audit, Waiver
from relaylint.model.ruleset import Severity
from relaylint.model.words import folded

from .exports import RowsByPath, export_folder, export_of, is_part_by_name, may_be_member, provide_exports
from .projects import ProjectInTree, with_file
from .trees import PROJECT_NAMES, Tree, lies_in, with_parents

_Entry = TypeVar("_Entry")
_MOST_NAMES_NEAR = 200
# Only an audit of the whole project finds these. They are warnings, unless the configuration makes them errors.
_OF_THE_WHOLE = (
    *("waiver-unused", "unused-configuration", "unread-settings", "table-column"),
    *("circuit-without-relay", "circuit-mismatch", "terminal-missing", "implausible-data"),
)


def affected(at: ProjectInTree, changed: Collection[str], other: Tree) -> set[str]:
    """The absolute paths to audit: `at.top` stands for all. `other` is the tree on the other side of the change.

    A deleted export that a row still names is included, so that the audit reports it.
    """
    config, tree = at.config, at.tree
    keys = set(map(folded, changed))

    def changed_inputs() -> set[str]:
        return {path for path in at.inputs if not keys.isdisjoint(with_parents(folded(path)))}

    files = [path for path in changed if path not in at.inputs]
    is_own = bool(changed_inputs()) or any(map(at.owns, files))
    try:
        project = at.opened(None if changed_inputs() else _names_near(tree, files))
    except InputError:
        if is_own or changed_inputs():
            raise
        return set()  # It was as bad before, and is no concern of this change.
    inputs = changed_inputs()
    of_rows = {str(path) for path in (at.table, *(source.path for source in config.ratings)) if path}
    of_waivers = {str(config.waivers): False, str(config.baseline): True}
    # A configuration or table that comes or goes decides which project an export belongs to.
    homes = [os.path.dirname(path) for path in files if os.path.basename(path).lower() in PROJECT_NAMES]
    if inputs.difference(of_rows, of_waivers) or (at.is_declared and any(lies_in(at.top, home) for home in homes)):
        return {at.top}
    if inputs:
        project = at.opened()
    rows = RowsByPath(tree, project)
    paths = _of_files(at, project, rows, files, other)
    paths.update(export for home in homes if at.owns(home) for export in _exports_in(at, home))
    if not inputs.isdisjoint(of_rows):
        paths.update(_of_rows(at, rows, _changed_rows(at, project, other)))
    for path in inputs.intersection(of_waivers):
        paths.update(_of_waivers(at, rows, of_waivers[path], other))
    is_raised = any(project.ruleset.severities.get(rule) is Severity.ERROR for rule in _OF_THE_WHOLE)
    if (is_raised and (is_own or paths)) or (inputs and at.table and not project.rows):
        return {at.top}
    return paths


def _names_near(tree: Tree, paths: Collection[str]) -> set[str] | None:
    """Names of which a row about these paths must hold one; None if any row may be about them."""
    if len(paths) > _MOST_NAMES_NEAR or not all(map(tree.exists, paths)):
        return None
    return {os.path.basename(path) for path in (*paths, *map(export_folder, filter(may_be_member, paths)))}


def _is_found(at: ProjectInTree, path: str, discovery: Discovery) -> bool:
    """Whether `check` finds an export without a row's help."""
    parts = Path(os.path.relpath(path, at.top)).parts if lies_in(path, at.top) else Path(at.tree.name(path)).parts
    return not discovery.is_excluded(path) and not any(
        part.startswith(HIDDEN_PREFIXES) for part in parts if part != ".."
    )


def _exports_in(at: ProjectInTree, folder: str) -> list[str]:
    discovery = Discovery(at.config)
    if not _is_found(at, folder, discovery):
        return []
    at.tree.provide([folder])
    discovery.add([Path(folder)])
    return [export for export in discovery.exports if at.owns(export)]


def _of_files(at: ProjectInTree, project: Project, rows: RowsByPath, files: Collection[str], other: Tree) -> set[str]:
    tree, discovery = at.tree, Discovery(at.config)

    def was_there(path: str) -> bool:
        return other.exists(other.path(tree.name(path)))

    def may_count(path: str) -> bool:
        is_named = rows.concerning(export_folder(path) if may_be_member(path) else path)
        return bool(is_named) or ((at.owns(path) or lies_in(path, at.top)) and _is_found(at, path, discovery))

    files = list(filter(may_count, files))
    provide_exports(tree, files)
    exports: set[str] = set()
    others: set[str] = set()
    for path in files:
        folder = export_folder(path)
        if os.path.isdir(path):  # A link to a folder.
            exports.update(_exports_in(at, path))
        elif export := export_of(path, discovery):
            exports.add(export)
            continue
        elif may_be_member(path) and discovery.members(folder):
            exports.update([folder] if was_there(path) else [])  # Damage may have made a part unrecognisable.
        elif is_part_by_name(path) and not os.path.lexists(path) and os.path.isdir(folder):
            # What is left of a folder's export may be exports of their own.
            beside = filter(may_be_member, (os.path.join(folder, name) for name in os.listdir(folder)))
            exports.update(one for one in beside if export_of(one, discovery) == one)
            others.add(folder)
        others.add(path)
    paths = {
        export
        for export in exports
        if _is_found(at, export, discovery)
        # A new export of a project that lies within this one is found by this one's `check` too.
        and (at.owns(export) or (at.table and lies_in(export, at.top) and not was_there(export)))
    }
    touched = exports | others
    named = list({id(row): row for path in touched for row in rows.concerning(path)}.values())
    rows.provide(row for row in named if not is_glob(row))
    for row in named:
        own = rows.exports(row)
        paths.update([one for one in own if not touched.isdisjoint(with_parents(one))] if own else [rows.target(row)])
    # A glob that loses a match takes a relay out of its circuit.
    thinned = [row for path in others if not os.path.lexists(path) for row in rows.concerning(path) if is_glob(row)]
    return paths | _of_rows(at, rows, _dependent_mates(project, thinned))


def _depends_on_circuit(project: Project, row: Facility) -> bool:
    """Once the rule that compares a line's ends is an error, a change at one end can fail the other alone."""
    compares_ends = project.ruleset.severities.get("pilot-coordination") is Severity.ERROR
    return compares_ends or project.standard.depends_on_circuit(row)


def _dependent_mates(project: Project, rows: Iterable[Facility]) -> list[Facility]:
    """The rows of the same circuits whose verdicts depend on the rest of their circuit."""
    circuits = {circuit_key(row) for row in rows} - {None}
    return [row for row in project.rows if circuit_key(row) in circuits and _depends_on_circuit(project, row)]


def _earlier(at: ProjectInTree, other: Tree, read: Callable[[ProjectInTree], Iterable[_Entry]]) -> list[_Entry]:
    """Entries as the other tree has them. If they cannot be read there are none, so that all count as changed."""
    try:
        with other.entered():
            return list(read(at.in_other(other)))
    except InputError:
        return []


def _changed_rows(at: ProjectInTree, project: Project, other: Tree) -> list[Facility]:
    """Rows that came, went or differ, with what ratings sources give them; and the rows that depend on those."""

    def meaning(row: Facility) -> object:
        return frozenset(row.values.items()), tuple(doubt.message for doubt in row.doubts), bool(row.remarks)

    def as_written(side: ProjectInTree) -> Iterator[Facility]:
        return (with_file(row, side.tree.original) for row in side.opened().rows)

    before = _earlier(at, other, as_written)
    old, new = ({meaning(row): row for row in rows} for rows in (before, as_written(at)))
    rows = [
        with_file(row, at.tree.counterpart) for key, row in (*old.items(), *new.items()) if (key in old) != (key in new)
    ]
    return [*rows, *_dependent_mates(project, rows)]


def _of_rows(at: ProjectInTree, rows: RowsByPath, changed: Collection[Facility]) -> set[str]:
    """The exports of some rows. Where a row is gone, they count only if `check` still comes to them."""
    rows.provide(changed)
    paths: set[str] = set()
    for row in changed:
        exports = rows.exports(row)
        paths.update(_still_audited(at, rows, exports))
        if not exports and any(one.file == row.file for one in rows.concerning(rows.target(row))):
            paths.add(rows.target(row))
    return paths


def _still_audited(at: ProjectInTree, rows: RowsByPath, exports: Iterable[str]) -> Iterator[str]:
    discovery = Discovery(at.config)
    for export in exports:
        path = archive_of(export) or export  # An archive is read whole, and only while a row leads into it.
        is_found = path == export and lies_in(path, at.top) and _is_found(at, path, discovery)
        named = rows.concerning(path)
        if is_found or any(path != export or not is_glob(row) or path in rows.exports(row) for row in named):
            yield path


def _of_waivers(at: ProjectInTree, rows: RowsByPath, baseline: bool, other: Tree) -> Iterator[str]:
    from relaylint.files.waivers import read_waivers

    def entries(side: ProjectInTree) -> set[Waiver]:
        path = side.config.baseline if baseline else side.config.waivers
        side.tree.provide([str(path)])
        found = read_waivers(path, baseline)[0] if path and os.path.lexists(path) else ()
        return {waiver._replace(path="", line=None) for waiver in found}

    old, new = set(_earlier(at, other, entries)), entries(at)
    for entry in old ^ new:
        if path := relay_path(at, entry.relay):
            provide_exports(at.tree, [path])
            yield from _still_audited(at, rows, [path]) if at.tree.exists(path) else [at.top]
        elif entry in new:
            yield at.top  # Its audit says that there is no such relay.


def relay_path(at: ProjectInTree, identifier: str) -> str | None:
    """The path of the relay with an id; None if there is no such path."""
    while identifier and not at.tree.exists(absolute(at.config.root / identifier)):
        identifier = identifier.rpartition("#")[0]
    return absolute(at.config.root / identifier) if identifier else None


def audit_of(at: ProjectInTree, paths: Collection[str], progress: Progress | None = None) -> Audit | None:
    """Audits some paths of a project, with the relays that depend on them. None if the project has none of them."""
    if at.top in paths:
        project = at.opened()
        RowsByPath(at.tree, project).provide(project.rows)
        at.tree.provide([at.top])
        return run_audit(at.request, progress, project)
    project, paths = _with_circuits(at, set(paths))
    if not paths:
        return None
    audit = run_audit(at.request._replace(paths=[Path(path) for path in sorted(paths)]), progress, project)
    # For an export that is gone, the row that still names it says more than "no such file".
    gone = {os.path.normcase(path) for path in paths if not os.path.exists(path)}
    problems = [one for one in audit.problems if one.line or os.path.normcase(absolute(one.path)) not in gone]
    return audit._replace(problems=tuple(problems or audit.problems))


def _with_circuits(at: ProjectInTree, paths: set[str]) -> tuple[Project, set[str]]:
    """Provides the exports and the rest of their circuits, and adds those whose verdicts depend on them."""
    provide_exports(at.tree, paths)
    paths = {archive_of(path) or path for path in paths}
    while True:
        project = at.opened(_names_near(at.tree, paths))
        rows = RowsByPath(at.tree, project)
        about = {path: rows.concerning(path) for path in paths}
        own = {id(row): row for named in about.values() for row in named}
        circuits = {circuit_key(row) for row in own.values()} - {None}
        mates = [row for row in project.rows if circuit_key(row) in circuits]
        rows.provide([*mates, *(row for row in own.values() if not is_glob(row))])
        tied = {circuit_key(row) for row in mates if _depends_on_circuit(project, row)}
        further = {
            archive_of(path) or path for row in mates if circuit_key(row) in tied for path in rows.exports(row)
        } - paths
        if not further:
            break
        paths |= further
    # Any other glob would seem to match nothing, as its matches are not written out.
    needed = own.keys() | set(map(id, mates))
    kept = tuple(row for row in project.rows if not is_glob(row) or id(row) in needed)
    for row in filter(is_glob, kept):
        rows.exports(row)
    return project._replace(rows=kept), {path for path in paths if os.path.lexists(path) or about[path]}
