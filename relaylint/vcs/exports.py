"""Finding exports, and the rows that name them, in a tree of which only a part is on the disk."""

import os
import re
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import chain, islice
from pathlib import Path

from relaylint import plugins
from relaylint.audit.discovery import Discovery
from relaylint.audit.request import Project
from relaylint.audit.rows import exports_of, is_glob, row_target
from relaylint.files.reading import archive_of
from relaylint.model.config import Config
from relaylint.model.errors import InputError
from relaylint.model.facility import Facility
from relaylint.model.words import folded

from .trees import PROJECT_NAMES, Tree, with_parents

# A folder with more text files than this is a collection of exports, and not one export with renamed files.
_MOST_TEXT_FILES = 100
_MISC = "misc"


def is_part_by_name(path: str) -> bool:
    """Whether a file's name and place alone make it a part of an export that is a folder."""
    return plugins.parsers().is_deciding_member(os.path.basename(path)) or export_folder(path) != os.path.dirname(path)


def may_be_member(path: str) -> bool:
    """Whether a file's name allows it to be a part of an export that is a folder."""
    return path.lower().endswith(".txt") or is_part_by_name(path)


def export_folder(path: str) -> str:
    """The folder that a file would be a part of."""
    folder = os.path.dirname(path)
    return os.path.dirname(folder) if os.path.basename(folder).lower() == _MISC else folder


def provide_exports(tree: Tree, paths: Collection[str]) -> None:
    """Puts some paths on the disk, with whatever beside them decides whether they are a part of a larger export."""
    wanted = list(paths)
    for folder in {export_folder(path) for path in paths if may_be_member(path)}:
        beside = list(filter(may_be_member, tree.unprovided(folder)))
        if len(beside) > _MOST_TEXT_FILES:
            beside = list(filter(is_part_by_name, beside))
        wanted += [*beside, os.path.join(folder, _MISC)]
    tree.provide(wanted)


def export_of(path: str, discovery: Discovery) -> str | None:
    """The export that a file is, or is a part of, or was until it was deleted."""
    if os.path.isfile(path) and not archive_of(path):
        export = discovery.export_of(path)
        return export if export != path or plugins.parsers().is_export(Path(path)) else None
    folder = export_folder(path)
    return folder if not os.path.lexists(path) and may_be_member(path) and discovery.members(folder) else None


def holds_settings(tree: Tree, paths: Collection[str], config: Config) -> bool:
    """Whether any path is a part of an export or a project's own file, or is a folder or archive that may hold one."""
    provide_exports(tree, paths)
    discovery = Discovery(config)
    for path in filter(os.path.lexists, paths):
        if os.path.basename(path).lower() in PROJECT_NAMES or os.path.isdir(path) or archive_of(path):
            return True
        if is_part_by_name(path) or export_of(path, discovery):
            return True
    return False


class RowsByPath:
    """A project's rows, found by the paths that they name."""

    def __init__(self, tree: Tree, project: Project) -> None:
        self._tree, self._config, self._folder = tree, project.config, project.table_folder
        self._naming: dict[str, list[Facility]] = {}
        self._naming_below: dict[str, list[Facility]] = {}
        self._globs = [(row, _parts(self.target(row))) for row in project.rows if is_glob(row)]
        for row in project.rows:
            target, *parents = with_parents(folded(self.target(row)))
            self._naming.setdefault(target, []).append(row)
            for parent in parents:
                self._naming_below.setdefault(parent, []).append(row)

    def target(self, row: Facility) -> str:
        return row_target(row, self._folder)

    def concerning(self, path: str) -> list[Facility]:
        """The rows that name a path, or something in it, or a folder above it; and the globs that may."""
        rows: list[Facility] = []
        for parent in with_parents(folded(path)):
            rows += self._naming.get(parent, ())
        rows += self._naming_below.get(folded(path), ())
        parts = _parts(path)
        rows += [row for row, pattern in self._globs if _overlap(pattern, parts)]
        return _distinct(rows)

    def concerning_any(self, paths: Iterable[str]) -> list[Facility]:
        return _distinct(chain.from_iterable(map(self.concerning, paths)))

    def provide(self, rows: Iterable[Facility]) -> None:
        """Puts all that some rows name on the disk."""
        provide_exports(self._tree, {self._fixed_part(row) for row in rows})

    def _fixed_part(self, row: Facility) -> str:
        """The row's path as far as it has no wildcard: the folder `north` for `north/line-*.rdb`."""
        start = re.split(r"[*?\[]", row.file)[0]
        if start == row.file or self._tree.exists(self.target(row)):
            return self.target(row)
        return os.path.normpath(os.path.join(self._folder, start.rpartition("/")[0]))

    def exports(self, row: Facility) -> list[str]:
        """A row's exports that are on the disk. A glob gets at least one put there, so none means a bad row."""
        found = self._resolved(row)
        if found or not is_glob(row):
            return found
        pattern, fixed = _parts(self.target(row)), self._fixed_part(row)
        files = [fixed] if fixed == self.target(row) else self._tree.unprovided(fixed, deep=True)
        candidates = (path for path in files if _overlap(pattern, _parts(path)))
        # The first candidate is nearly always an export, so the batches start small.
        batch_size = 1
        while not found and (batch := list(islice(candidates, batch_size))):
            provide_exports(self._tree, batch)
            found = self._resolved(row)
            batch_size *= 8
        return found

    def _resolved(self, row: Facility) -> list[str]:
        try:
            return exports_of(row, self._folder, Discovery(self._config))
        except InputError:
            return []


def _distinct(rows: Iterable[Facility]) -> list[Facility]:
    return list({id(row): row for row in rows}.values())


def _parts(path: str) -> list[str]:
    return folded(path).split(os.sep)


def _overlap(pattern: Sequence[str], parts: Sequence[str]) -> bool:
    """Whether a glob may match a path, a folder above it, or something in it."""
    for wanted, part in zip(pattern, parts, strict=False):
        if wanted == "**":
            break
        if wanted != part and not fnmatchcase(part, wanted):
            return False
    return True
