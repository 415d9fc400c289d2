"""Finds the settings files that have several names, so that a change to one relay would change another."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from relaylint.audit.request import Project
from relaylint.audit.rows import is_glob, row_target
from relaylint.files.reading import shown
from relaylint.files.writing import file_identity
from relaylint.model.results import Audit

Links = Mapping[str, tuple[str, ...]]
"""For each file that is linked to others, their paths."""


def find_links(audit: Audit, project: Project, whole_project: bool) -> Links:
    """The links among the audited files. After an audit of part of a project, the other rows' files count too."""
    paths = set(audit.paths_read)
    if not whole_project:
        paths.update(_files_of_rows(project))
    links = {}
    for names in group_by_file(paths).values():
        for name in names:
            # A row may spell a file in another letter case, which on Windows is no second name.
            if others := tuple(other for other in names if other.casefold() != name.casefold()):
                links[name] = others
    return links


def group_by_file(paths: Iterable[str]) -> dict[object, list[str]]:
    """The paths that name each file, by its `file_identity`."""
    names_by_file: dict[object, list[str]] = {}
    for path in sorted(paths):
        names_by_file.setdefault(file_identity(path), []).append(path)
    return names_by_file


def _files_of_rows(project: Project) -> Iterator[str]:
    for row in project.rows:
        if not row.file:
            continue
        target = row_target(row, project.table_folder)
        matches = glob.glob(target, recursive=True) if is_glob(row) else []
        for export in (target, *matches):
            yield from map(shown, _files_in(export))


def _files_in(export: str) -> Iterator[Path]:
    if os.path.isfile(export):
        yield Path(export)
    for folder, _, names in os.walk(export):
        yield from (Path(folder, name) for name in names)
