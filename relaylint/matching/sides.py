"""The exports on each side of a comparison: under two paths, or changed between two revisions."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from relaylint import plugins
from relaylint.audit.discovery import Discovery
from relaylint.audit.passed_over import passed_over, unread_parts
from relaylint.files.config import load_config
from relaylint.files.reading import archive_of, as_on_disk, exists, is_folder, relative, shown
from relaylint.model.config import Config
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.inventory import Inventory
from relaylint.model.results import Omission
from relaylint.model.words import folded, listed
from relaylint.vcs.exports import export_of, provide_exports
from relaylint.vcs.records import Repository
from relaylint.vcs.revisions import commits_named
from relaylint.vcs.trees import RecordedTree, Tree, lies_in

_NOT_COMPARED = "Its settings are not compared. Give them in a form that relaylint reads, or move the file away."


class Side:
    """The exports of one side, and what could not be read of them."""

    def __init__(self, label: str, tree: Tree, top: str, selector: str = "") -> None:
        """`selector` picks one relay out of a file that holds several."""
        self.label = label
        self.exports: dict[str, str] = {}
        """The absolute path of each export, by its path from the side's top."""
        self.problems: list[InputProblem] = []
        self.tree = tree
        self._top = top
        self._selector = selector

    def search(self, paths: Iterable[str]) -> None:
        """Adds the exports at and below some paths, and those in the zip archives there."""
        discovery = Discovery(Config(Path(self._top)))
        discovery.add(map(Path, paths))
        discovery.add(map(Path, list(discovery.archives)))
        self.exports.update({relative(export, self._top): export for export in discovery.exports})
        self._add_problems(discovery.problems)
        self.add_unread(discovery.left_out)

    def add_unread(self, left_out: Iterable[Omission]) -> None:
        """Notes a problem for each unread file that may hold settings, so that the sides are not called the same."""
        unread = [omission for omission in left_out if omission.rule]
        self._add_problems(InputProblem(part.reason, _NOT_COMPARED, part.path, part.line) for part in unread)

    def read(self, name: str) -> list[Inventory] | None:
        """The relays of one export. None if it cannot be read."""
        export = self.exports[name]
        with self.tree.entered():
            try:
                inventories = self._selected(list(plugins.parsers().inventories(Path(export))))
                if not is_folder(export) and Path(export).suffix.lower().startswith((".xls", ".ods")):
                    self.add_unread(unread_parts(export))
            except InputError as error:
                self._add_problems(error.problems)
                return None
        for inventory in inventories:
            self._add_problems(inventory.problems)
        return inventories

    def _selected(self, inventories: list[Inventory]) -> list[Inventory]:
        if not self._selector:
            return inventories
        chosen = [inventory for inventory in inventories if folded(inventory.selector) == folded(self._selector)]
        if not chosen:
            names = listed(inventory.selector or inventory.name for inventory in inventories)
            raise InputError(
                InputProblem(f"holds no relay {self._selector}", f"It holds {names}.", inventories[0].path)
            )
        return chosen

    def _add_problems(self, problems: Iterable[InputProblem]) -> None:
        for problem in problems:
            if isinstance(self.tree, RecordedTree):
                problem = problem._replace(path=f"{self.tree.revision[:10]}:{problem.path}")
            self.problems.append(problem)


def path_and_selector(argument: str) -> tuple[str, str] | None:
    """Reads `PATH` or `FILE#RELAY`. None if the argument names nothing on the disk."""
    if exists(argument):
        return argument, ""
    for index, letter in enumerate(argument):
        if letter == "#" and exists(argument[:index]):
            return argument[:index], argument[index + 1 :]
    return None


def side_at(path: str, selector: str) -> Side:
    label = shown(Path(path))
    if selector:
        label += f"#{selector}"
    top = Discovery(Config(Path.cwd())).export_of(as_on_disk(path))
    side = Side(label, Tree(Path.cwd(), in_git=False), top, selector)
    side.search([top])
    if not side.exports and not side.problems:
        side.problems.append(InputProblem("holds no relay export", "Name an export, or a folder of exports.", label))
    return side


@contextmanager
def sides_of_revisions(old: str, new: str | None) -> Iterator[tuple[Side, Side]]:
    """Each side has the exports in which any file differs. With no `new`, that side is the working tree."""
    commits = commits_named(old, new)
    repository = commits.repository
    working_tree = Tree(repository)
    config = load_config(Path.cwd())
    project = config.root if config.source or config.facilities else repository
    changed = Repository(repository).changes(commits.old, commits.new)
    with tempfile.TemporaryDirectory(prefix="relaylint-") as folder:
        scratch = Path(folder).resolve()
        old_tree = RecordedTree(repository, commits.old, scratch / "0")
        new_tree = RecordedTree(repository, commits.new, scratch / "1") if commits.new else working_tree
        old_side = Side(commits.old_label, old_tree, str(old_tree.top))
        new_side = Side(commits.new_label, new_tree, str(new_tree.top))
        names = _changed_exports(old_side, changed, project) | _changed_exports(new_side, changed, project)
        for side in (old_side, new_side):
            _add_exports(side, sorted(names))
        yield old_side, new_side


def _changed_exports(side: Side, changed: list[str], project: Path) -> set[str]:
    """The names of the project's exports, archives and submodules that hold a changed file."""
    tree = side.tree
    names = set()
    with tree.entered():
        paths = sorted(path for path in tree.with_aliases(changed) if lies_in(path, tree.counterpart(project)))
        provide_exports(tree, paths)
        discovery = Discovery(Config(tree.top))
        for path in paths:
            if archive_of(path) or os.path.isdir(path):
                names.add(tree.name(path))
            elif export := export_of(path, discovery):
                names.add(tree.name(export))
            elif os.path.isfile(path):
                side.add_unread(passed_over(path))
    return names


def _add_exports(side: Side, names: list[str]) -> None:
    tree = side.tree
    with tree.entered():
        paths = [tree.path(name) for name in names]
        tree.provide(paths)
        side.search(filter(os.path.lexists, paths))
