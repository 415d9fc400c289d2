"""Which relays a set of changed files can affect."""

import glob
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from relaylint.audit.discovery import HIDDEN_PREFIXES, Discovery, absolute
from relaylint.audit.request import Project
from relaylint.audit.rows import is_glob
from relaylint.files.reading import archive_of, exists
from relaylint.model.config import BitState, Config
from relaylint.model.errors import InputError
from relaylint.model.facility import Facility
from relaylint.model.results import Waiver
from relaylint.model.ruleset import Severity
from relaylint.model.words import folded

from .differences import deciding_values
from .exports import (
    RowsByPath,
    export_folder,
    export_of,
    holds_settings,
    is_part_by_name,
    may_be_member,
    provide_exports,
)
from .partial_audit import depends_on_circuit, names_near, rows_of_circuits
from .projects import ProjectInTree, with_file
from .trees import PROJECT_NAMES, Tree, lies_in, with_parents

_Entry = TypeVar("_Entry")
# Only an audit of the whole project finds these. They are warnings, unless the configuration makes them errors.
_WHOLE_PROJECT_RULES = (
    "waiver-unused",
    "unused-configuration",
    "unread-settings",
    "table-column",
    "circuit-without-relay",
    "circuit-mismatch",
    "terminal-missing",
    "implausible-data",
)


def affected(site: ProjectInTree, changed: Collection[str], other: Tree) -> set[str]:
    """The absolute paths to audit: `site.top` stands for all. `other` is the tree on the other side of the change.

    A deleted export that a row still names is included, so that the audit reports it.
    """
    files = [path for path in changed if path not in site.inputs]
    changed_bits = _changed_bits(site, changed, other)
    # A configuration that differs in nothing but its bits, or its record of answers, is no change for other relays.
    accounted = set() if changed_bits is None else {_config_path(site)}
    has_changed_input = bool(changed_bits or _changed_inputs(site, changed) - accounted)
    own_files = list(filter(site.owns, files))
    try:
        project = site.opened(None if has_changed_input else names_near(site.tree, files))
    except InputError:
        if changed_bits or _changed_inputs(site, changed) - accounted or _may_bear_on_relays(site, own_files, other):
            raise
        return set()  # It was as bad before, or a share is offline. That is no concern of this change.
    inputs = _changed_inputs(site, changed) - accounted  # Opening the project may have found further inputs.
    # A configuration or table that comes or goes decides which project the exports under it belong to.
    homes = [os.path.dirname(path) for path in files if os.path.basename(path).lower() in PROJECT_NAMES]
    if _bears_on_every_relay(site, inputs, homes):
        return {site.top}
    if inputs:
        project = site.opened()
    rows = RowsByPath(site.tree, project)
    paths = _affected_by_files(site, project, rows, files, other)
    for home in filter(site.owns, homes):
        paths.update(_exports_in(site, home))
    paths.update(_affected_by_inputs(site, project, rows, inputs, other))
    paths.update(_affected_by_bits(site, rows, changed_bits or ()))
    if (has_changed_input or own_files or paths) and _has_whole_project_errors(project.ruleset.severities):
        return {site.top}
    has_emptied_table = inputs and site.table and not project.rows
    return {site.top} if has_emptied_table else paths


def _changed_inputs(site: ProjectInTree, changed: Collection[str]) -> set[str]:
    """The project's inputs that changed, or that lie in a changed link, archive or submodule."""
    keys = set(map(folded, changed))
    return {path for path in site.inputs if not keys.isdisjoint(with_parents(folded(path)))}


def _row_files(site: ProjectInTree) -> set[str]:
    """The table and the ratings files."""
    paths = [site.table, *(source.path for source in site.config.ratings)]
    return {str(path) for path in paths if path}


def _bears_on_every_relay(site: ProjectInTree, changed_inputs: set[str], changed_homes: Collection[str]) -> bool:
    """A row or a waiver is about its own relays. Any other input, such as a ruleset, may bear on all."""
    if changed_inputs - _row_files(site) - {str(site.config.waivers), str(site.config.baseline)}:
        return True
    return site.is_declared and any(lies_in(site.top, home) for home in changed_homes)


def _has_whole_project_errors(severities: Mapping[str, Severity]) -> bool:
    return any(severities.get(rule) is Severity.ERROR for rule in _WHOLE_PROJECT_RULES)


def _may_bear_on_relays(site: ProjectInTree, files: Collection[str], other: Tree) -> bool:
    """Whether some changed files may matter to a project whose rows cannot be read. Notes and drawings do not."""
    if not files:
        return False
    if _has_whole_project_errors(site.config.severities or {}) or holds_settings(site.tree, files, site.config):
        return True
    with other.entered():
        return holds_settings(other, [other.path(site.tree.name(path)) for path in files], Config(other.top))


def _config_path(site: ProjectInTree) -> str:
    return absolute(site.config.source.path) if site.config.source else ""


def _changed_bits(site: ProjectInTree, changed: Collection[str], other: Tree) -> set[BitState] | None:
    """The `[[bits]]` entries that came or went. None unless the configuration changed, and in no other deciding key."""
    if _config_path(site) not in _changed_inputs(site, changed):
        return None
    earlier = _read_in_other(site, other, lambda old_site: [old_site.config])
    if not earlier or _without_bits(earlier[0]) != _without_bits(site.config):
        return None
    old_bits, new_bits = earlier[0].bits, site.config.bits
    # Of two entries that fit one relay, their order decides which counts.
    if [bit for bit in old_bits if bit in new_bits] != [bit for bit in new_bits if bit in old_bits]:
        return None
    return set(old_bits) ^ set(new_bits)


def _without_bits(config: Config) -> object:
    if config.source is None:
        return None
    return config.source.path, deciding_values(config.source) | {"bits": None}


def _affected_by_bits(site: ProjectInTree, rows: RowsByPath, bits: Iterable[BitState]) -> Iterator[str]:
    for bit in bits:
        path = None if glob.has_magic(bit.relay) else relay_path(site, bit.relay)
        yield from _relay_if_audited(site, rows, path or site.top)


def _relay_if_audited(site: ProjectInTree, rows: RowsByPath, path: str) -> Iterable[str]:
    return [path] if path == site.top else _still_audited(site, rows, [path])


def _is_discovered(site: ProjectInTree, path: str, discovery: Discovery) -> bool:
    """Whether `check` comes to a path without a row's help: it is neither excluded nor hidden."""
    if discovery.is_excluded(path):
        return False
    name = os.path.relpath(path, site.top) if lies_in(path, site.top) else site.tree.name(path)
    return not any(part.startswith(HIDDEN_PREFIXES) for part in Path(name).parts if part != "..")


def _exports_in(site: ProjectInTree, folder: str) -> list[str]:
    discovery = Discovery(site.config)
    if not _is_discovered(site, folder, discovery):
        return []
    site.tree.provide([folder])
    discovery.add([Path(folder)])
    return [export for export in discovery.exports if site.owns(export)]


class _TouchedExports:
    """Sorts changed files into the exports that they are parts of, and the rest."""

    def __init__(self, site: ProjectInTree, other: Tree) -> None:
        self._site, self._other = site, other
        self._discovery = Discovery(site.config)
        self.exports: set[str] = set()
        self.other_paths: set[str] = set()
        """Changed paths that are no export now. A row may still name one."""

    def may_count(self, path: str, rows: RowsByPath) -> bool:
        """Whether a row may name the file, or `check` would find it. The file need not be on the disk."""
        if rows.concerning(export_folder(path) if may_be_member(path) else path):
            return True
        is_inside = self._site.owns(path) or lies_in(path, self._site.top)
        return is_inside and _is_discovered(self._site, path, self._discovery)

    def add(self, path: str) -> None:
        if os.path.isdir(path):  # A link to a folder.
            self.exports.update(_exports_in(self._site, path))
            self.other_paths.add(path)
        elif export := export_of(path, self._discovery):
            self.exports.add(export)
        else:
            self._add_former_part(path)
            self.other_paths.add(path)

    def _add_former_part(self, path: str) -> None:
        """A file that is no part of an export now may have been one before the change."""
        folder = export_folder(path)
        if may_be_member(path) and self._discovery.members(folder):
            if self._was_there(path):  # Damage may have made a part unrecognisable.
                self.exports.add(folder)
        elif is_part_by_name(path) and not os.path.lexists(path) and os.path.isdir(folder):
            # The files that are left of a folder's export may be exports of their own.
            left = [os.path.join(folder, name) for name in os.listdir(folder)]
            self.exports.update(
                file for file in filter(may_be_member, left) if export_of(file, self._discovery) == file
            )
            self.other_paths.add(folder)

    def is_discovered(self, export: str) -> bool:
        """Whether this project's `check` finds an export without a row."""
        site = self._site
        if not _is_discovered(site, export, self._discovery):
            return False
        if site.owns(export):
            return True
        # A new export of a project that lies within this one is found by this one's `check` too.
        return bool(site.table) and lies_in(export, site.top) and not self._was_there(export)

    def _was_there(self, path: str) -> bool:
        return self._other.exists(self._other.path(self._site.tree.name(path)))


def _affected_by_files(
    site: ProjectInTree, project: Project, rows: RowsByPath, files: Collection[str], other: Tree
) -> set[str]:
    """The exports that some changed files are, or were, parts of."""
    touched = _TouchedExports(site, other)
    files = [path for path in files if touched.may_count(path, rows)]
    provide_exports(site.tree, files)
    for path in files:
        touched.add(path)
    paths = set(filter(touched.is_discovered, touched.exports))
    paths.update(_named_by_rows(rows, touched.exports | touched.other_paths))
    # A glob that loses a match takes a relay out of its circuit.
    deleted = [path for path in touched.other_paths if not os.path.lexists(path)]
    thinned_globs = filter(is_glob, rows.concerning_any(deleted))
    return paths | _exports_of_rows(site, rows, _dependent_rows(project, thinned_globs))


def _named_by_rows(rows: RowsByPath, touched: set[str]) -> Iterator[str]:
    """The exports at or under the touched paths that a row names. A row that is left with none gives its own path."""
    named = rows.concerning_any(touched)
    rows.provide(row for row in named if not is_glob(row))
    for row in named:
        exports = rows.exports(row)
        if not exports:
            yield rows.target(row)
        yield from (export for export in exports if not touched.isdisjoint(with_parents(export)))


def _affected_by_inputs(
    site: ProjectInTree, project: Project, rows: RowsByPath, inputs: set[str], other: Tree
) -> Iterator[str]:
    """The exports whose rows, waivers or baseline entries changed."""
    if inputs & _row_files(site):
        yield from _exports_of_rows(site, rows, _changed_rows(site, project, other))
    if str(site.config.waivers) in inputs:
        yield from _affected_by_waivers(site, rows, other, baseline=False)
    if str(site.config.baseline) in inputs:
        yield from _affected_by_waivers(site, rows, other, baseline=True)


def _dependent_rows(project: Project, rows: Iterable[Facility]) -> list[Facility]:
    """The rows of the same circuits whose verdicts depend on the rest of their circuit."""
    return [row for row in rows_of_circuits(project, rows) if depends_on_circuit(project, row)]


def _read_in_other(site: ProjectInTree, other: Tree, read: Callable[[ProjectInTree], list[_Entry]]) -> list[_Entry]:
    """Entries as the other tree has them. If they cannot be read there are none, so that all count as changed."""
    try:
        with other.entered():
            return read(site.in_other(other))
    except InputError:
        return []


def _changed_rows(site: ProjectInTree, project: Project, other: Tree) -> list[Facility]:
    """Rows that came, went or differ, with what ratings sources give them; and the rows that depend on those."""
    old = {_meaning(row): row for row in _read_in_other(site, other, _rows_as_written)}
    new = {_meaning(row): row for row in _rows_as_written(site)}
    gone = [row for meaning, row in old.items() if meaning not in new]
    come = [row for meaning, row in new.items() if meaning not in old]
    rows = [with_file(row, site.tree.counterpart) for row in gone + come]
    return rows + _dependent_rows(project, rows)


def _rows_as_written(site: ProjectInTree) -> list[Facility]:
    return [with_file(row, site.tree.original) for row in site.opened().rows]


def _meaning(row: Facility) -> object:
    """All that a row says, without where in the table it stands."""
    doubts = tuple(doubt.message for doubt in row.doubts)
    rivals = frozenset((rival.column, rival.value) for rival in row.rivals)
    return frozenset(row.values.items()), doubts, rivals, bool(row.remarks), bool(row.cell_problems)


def _exports_of_rows(site: ProjectInTree, rows: RowsByPath, changed: Collection[Facility]) -> set[str]:
    """The exports of some rows. Where a row is gone, they count only if `check` still comes to them."""
    rows.provide(changed)
    paths: set[str] = set()
    for row in changed:
        if exports := rows.exports(row):
            paths.update(_still_audited(site, rows, exports))
        elif any(present.file == row.file for present in rows.concerning(rows.target(row))):
            paths.add(rows.target(row))  # The audit reports that the row names no export.
    return paths


def _still_audited(site: ProjectInTree, rows: RowsByPath, exports: Iterable[str]) -> Iterator[str]:
    discovery = Discovery(site.config)
    for export in exports:
        path = archive_of(export) or export
        named_by = rows.concerning(path)
        if path != export:  # An archive is read whole, and only while a row leads into it.
            if named_by:
                yield path
            continue
        is_discovered = lies_in(path, site.top) and _is_discovered(site, path, discovery)
        if is_discovered or any(not is_glob(row) or path in rows.exports(row) for row in named_by):
            yield path


def _affected_by_waivers(site: ProjectInTree, rows: RowsByPath, other: Tree, baseline: bool) -> Iterator[str]:
    read = partial(_waivers_as_written, baseline=baseline)
    old, new = set(_read_in_other(site, other, read)), set(read(site))
    for entry in old ^ new:
        if path := relay_path(site, entry.relay):
            yield from _relay_if_audited(site, rows, path)
        elif entry in new:
            yield site.top  # Its audit says that there is no such relay.


def _waivers_as_written(site: ProjectInTree, baseline: bool) -> list[Waiver]:
    """The entries without their places, so that one which only moved within the file has not changed."""
    from relaylint.files.waivers import read_waivers

    path = site.config.baseline if baseline else site.config.waivers
    site.tree.provide([str(path)])
    if not (path and os.path.lexists(path)):
        return []
    waivers, _ = read_waivers(path, baseline)
    return [waiver._replace(path="", line=None) for waiver in waivers]


def relay_path(site: ProjectInTree, identifier: str) -> str | None:
    """The path of the relay with an id, put on the disk. None if there is no such path.

    An id may spell its path in another letter case. Only the whole project's audit then finds it, so this is its top.
    """
    while identifier and not site.tree.exists(absolute(site.config.root / identifier)):
        identifier = identifier.rpartition("#")[0]
    if not identifier:
        return None
    path = absolute(site.config.root / identifier)
    provide_exports(site.tree, [path])
    return path if exists(path) else site.top
