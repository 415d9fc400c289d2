"""The projects of a tree, each opened with no more of the tree written out than it needs."""

import os
from collections.abc import Callable, Collection, Iterable
from functools import partial
from pathlib import Path

from relaylint.audit.discovery import absolute
from relaylint.audit.inputs import named_files
from relaylint.audit.request import Project, Request, open_project
from relaylint.facilities.sources import TABLE_SUFFIXES
from relaylint.files.config import load_config
from relaylint.files.reading import shown
from relaylint.model.config import Config
from relaylint.model.errors import InputError
from relaylint.model.facility import Facility

from .trees import PROJECT_NAMES, Tree, lies_in, with_parents


class ProjectInTree:
    """A project as one tree has it. Use it inside `tree.entered()`."""

    def __init__(self, tree: Tree, home: str, request: Request, owns: Callable[[str], bool] = lambda _: True) -> None:
        """`owns` tells whether no other project is nearer to a path. Raises InputError for a bad configuration."""
        self.tree = tree
        self.given_request = request
        self.owns = owns
        config_file = _in_tree(tree, request.config)
        if config_file:
            tree.provide([str(config_file)])
        as_written = load_config(Path(home), config_file)
        self.config = _config_in_tree(tree, as_written)
        has_own_table = not request.facilities and _has_own_table(home, as_written, config_file)
        self.top = home if has_own_table else str(self.config.root)
        """The folder that an audit of the whole project covers."""
        self.table = None if request.facility else _in_tree(tree, request.facilities or self.config.facilities)
        rulesets = _rulesets_in_tree(tree, request.rulesets)
        self.request = request._replace(
            paths=(Path(self.top),), config=config_file, facilities=self.table, rulesets=rulesets
        )
        tree.provide(map(absolute, rulesets))
        self.inputs = named_files(self.config, self.request)
        """The files that it depends on, beside its exports. Opening it adds any others that were read."""
        self._project: Project | None = None
        self._near: Collection[str] | None = None

    @property
    def is_declared(self) -> bool:
        """False for the stand-in that takes the exports outside every project."""
        return bool(self.config.source or self.table or self.request.facility)

    def opened(self, near: Collection[str] | None = None) -> Project:
        """The project with its table read. Given the names of files and folders, it may lack rows about others."""
        if self._project is None or not self._has_rows_near(near):
            self._near = None if near is None else {*near, *(self._near or ())}
            self._project = self._open()
        return self._project

    def _has_rows_near(self, names: Collection[str] | None) -> bool:
        if self._near is None:  # All rows were read.
            return True
        return names is not None and set(names).issubset(self._near)

    def _provide_tables_beside_sources(self) -> None:
        """A file beside a ratings source may be its next revision, and the audit looks into it."""
        for folder in {str(source.path.parent) for source in self.config.ratings}:
            self.tree.provide(path for path in self.tree.unprovided(folder) if path.lower().endswith(TABLE_SUFFIXES))

    def _open(self) -> Project:
        self._provide_tables_beside_sources()
        while True:
            self.tree.provide(self.inputs)
            try:
                project = open_project(self.request, self._near, self.config)
                break
            except InputError as error:
                # One input may name another, which was not written out.
                wanted = {absolute(problem.path) for problem in error.problems if problem.path} - self.inputs
                self.inputs |= wanted
                if all(os.path.lexists(path) or not self.tree.exists(path) for path in wanted):
                    raise
        self.inputs |= {absolute(source.path) for source in project.sources}
        rows = tuple(with_file(row, self.tree.counterpart) for row in project.rows)
        return project._replace(rows=rows, exists=self.tree.exists)

    def in_other(self, tree: Tree) -> "ProjectInTree":
        """The project at the same place in another tree. Call it inside that tree."""
        return ProjectInTree(tree, tree.path(self.tree.name(self.top)), self.given_request)


def _in_tree(tree: Tree, path: Path | None) -> Path | None:
    return tree.counterpart(absolute(path)) if path else None


def _config_in_tree(tree: Tree, config: Config) -> Config:
    """A configuration may name a file by its absolute path, and that path must lead to the tree's own version."""
    return config._replace(
        rulesets=_rulesets_in_tree(tree, config.rulesets),
        facilities=_in_tree(tree, config.facilities),
        waivers=_in_tree(tree, config.waivers),
        baseline=_in_tree(tree, config.baseline),
        ratings=tuple(source._replace(path=tree.counterpart(source.path)) for source in config.ratings),
    )


def _rulesets_in_tree(tree: Tree, names: Iterable[str]) -> tuple[str, ...]:
    """A built-in name stays as it is, like a path that already leads into the tree."""
    translated = []
    for name in names:
        path = tree.counterpart(absolute(name))
        translated.append(name if str(path) == absolute(name) else shown(path))
    return tuple(translated)


def _has_own_table(home: str, config: Config, config_file: Path | None) -> bool:
    """One configuration may serve several tables, each for the folder in which it lies."""
    if home == str(config.root) or not lies_in(home, config.root):
        return False
    return config.facilities != load_config(config.root, config_file).facilities


def with_file(row: Facility, translate: Callable[[str], Path]) -> Facility:
    """A row whose path, if it is absolute, is translated from one tree to another."""
    return Facility(**{**vars(row), "file": translate(row.file).as_posix()}) if os.path.isabs(row.file) else row


class _Homes:
    """Finds the folders that hold a configuration or a table. Such a folder is the home of a project."""

    def __init__(self) -> None:
        self._is_home: dict[str, bool] = {}
        self.project_keys: dict[str, object] = {}
        """What tells each home's project from the others. Several homes may be of one project."""

    def is_home(self, folder: str) -> bool:
        if folder not in self._is_home:
            try:
                self._is_home[folder] = any(name.lower() in PROJECT_NAMES for name in os.listdir(folder))
            except OSError:
                self._is_home[folder] = False
        return self._is_home[folder]

    def nearest(self, path: str) -> str:
        """The nearest home at or above a path; empty if there is none."""
        return next(filter(self.is_home, with_parents(path)), "")

    def belongs_to(self, project_key: object, path: str) -> bool:
        return self.project_keys.get(self.nearest(path)) == project_key

    def folder_outside_all(self) -> str:
        """A folder from which no configuration or table is found."""
        folders = list(with_parents(os.getcwd()))
        highest = max((index for index, folder in enumerate(folders) if self.is_home(folder)), default=-1)
        return folders[min(highest + 1, len(folders) - 1)]


def projects_in(tree: Tree, changed: Collection[str], request: Request) -> list[ProjectInTree]:
    """Every project of a tree, and last the stand-in that takes the exports outside them all.

    A bad configuration raises InputError only if a change lies under it.
    """
    homes = _Homes()
    touched = set(map(homes.nearest, set(map(os.path.dirname, changed))))
    folders = {*touched, *map(os.path.dirname, tree.project_files()), homes.nearest(os.getcwd())}
    for home in filter(None, touched):
        folders.update(filter(homes.is_home, with_parents(home)))
    found: dict[object, ProjectInTree] = {}
    for home in sorted(folders, key=lambda home: (not home, home)):
        try:
            project = ProjectInTree(tree, home or homes.folder_outside_all(), request)
        except InputError:
            if home in touched:
                raise
            continue
        key = (project.top, project.table)
        homes.project_keys[home] = key
        project.owns = partial(homes.belongs_to, key)
        found.setdefault(key, project)
    projects = list(found.values())
    return projects if request.facilities else _without_claimed_tables(projects)


def _without_claimed_tables(projects: list[ProjectInTree]) -> list[ProjectInTree]:
    """A table that a configuration elsewhere names is no project of its own."""
    claimed: set[str] = set()
    for project in projects:
        if project.config.source:
            claimed |= project.inputs
    return [project for project in projects if project.config.source or str(project.table) not in claimed]
