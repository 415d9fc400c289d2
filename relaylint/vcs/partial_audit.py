"""Auditing some exports of a project in a tree, with no more of the tree on the disk than they need."""

import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from relaylint.audit.discovery import absolute
from relaylint.audit.request import Project
from relaylint.audit.rows import circuit_key, is_glob
from relaylint.audit.run import Progress, run_audit
from relaylint.files.reading import archive_of
from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Audit
from relaylint.model.ruleset import Severity

from .exports import RowsByPath, export_folder, may_be_member, provide_exports
from .projects import ProjectInTree
from .trees import Tree

# With more paths than this, reading the whole table is quicker than looking for their names in it.
_MOST_NAMES_NEAR = 200


def audit_of(site: ProjectInTree, paths: Collection[str], progress: Progress | None = None) -> Audit | None:
    """Audits some paths of a project, with the relays that depend on them. None if the project has none of them."""
    if site.top in paths:
        project = site.opened()
        RowsByPath(site.tree, project).provide(project.rows)
        site.tree.provide([site.top])
        return run_audit(site.request, progress, project)
    project, paths = _with_circuits(site, paths)
    if not paths:
        return None
    audit = run_audit(site.request._replace(paths=[Path(path) for path in sorted(paths)]), progress, project)
    # For an export that is gone, the row that still names it says more than "no such file".
    gone = {os.path.normcase(path) for path in paths if not os.path.exists(path)}
    problems = [problem for problem in audit.problems if not _is_about_whole_file(problem, gone)]
    return audit._replace(problems=tuple(problems or audit.problems))


def _is_about_whole_file(problem: InputProblem, paths: set[str]) -> bool:
    return not problem.line and os.path.normcase(absolute(problem.path)) in paths


def names_near(tree: Tree, paths: Collection[str]) -> set[str] | None:
    """File and folder names, one of which any row about these paths must hold. None if all rows have to be read."""
    if len(paths) > _MOST_NAMES_NEAR or not all(map(tree.exists, paths)):
        return None
    folders = [export_folder(path) for path in paths if may_be_member(path)]
    return {os.path.basename(path) for path in (*paths, *folders)}


def rows_of_circuits(project: Project, rows: Iterable[Facility]) -> list[Facility]:
    """All rows of the circuits that some rows are on."""
    circuits = {circuit_key(row) for row in rows} - {None}
    return [row for row in project.rows if circuit_key(row) in circuits]


def depends_on_circuit(project: Project, row: Facility) -> bool:
    """Whether a change to another relay of the circuit can change this row's verdict."""
    # Once the rule that compares a line's ends is an error, a change at one end can fail the other alone.
    compares_ends = project.ruleset.severities.get("pilot-coordination") is Severity.ERROR
    return compares_ends or project.standard.depends_on_circuit(row)


def _with_circuits(site: ProjectInTree, changed: Collection[str]) -> tuple[Project, set[str]]:
    """Puts the exports and the rest of their circuits on the disk.

    Returns the project to audit them in, and their paths with those of the relays whose verdicts depend on them.
    """
    provide_exports(site.tree, changed)
    paths = {archive_of(path) or path for path in changed}
    while True:
        project = site.opened(names_near(site.tree, paths))
        rows = RowsByPath(site.tree, project)
        own_rows = rows.concerning_any(paths)
        circuit_rows = rows_of_circuits(project, own_rows)
        rows.provide([*circuit_rows, *(row for row in own_rows if not is_glob(row))])
        further = set(_interdependent_exports(project, rows, circuit_rows)) - paths
        if not further:
            break
        paths |= further  # These files may hold relays of yet other circuits.
    # Any other glob would seem to match nothing, as its matches are not written out.
    needed = {id(row) for row in own_rows + circuit_rows}
    kept = tuple(row for row in project.rows if not is_glob(row) or id(row) in needed)
    for row in filter(is_glob, kept):
        rows.exports(row)  # Puts at least one match on the disk.
    return project._replace(rows=kept), {path for path in paths if os.path.lexists(path) or rows.concerning(path)}


def _interdependent_exports(project: Project, rows: RowsByPath, circuit_rows: list[Facility]) -> Iterator[str]:
    """The exports of each of these circuits in which one relay's verdict depends on the others."""
    circuits = {circuit_key(row) for row in circuit_rows if depends_on_circuit(project, row)}
    for row in circuit_rows:
        if circuit_key(row) in circuits:
            yield from (archive_of(export) or export for export in rows.exports(row))
