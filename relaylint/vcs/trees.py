"""The files on one side of a change: the working tree, or a revision that is written out as far as it is needed."""

import contextlib
import os
import shutil
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, product, repeat
from pathlib import Path

from relaylint.audit.discovery import absolute
from relaylint.files.config import CONFIG_NAME, TABLE_NAMES
from relaylint.files.reading import exists, relative
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.words import folded

from .records import ATTRIBUTES_NAME, INDEX, LINK_MODE, NOTHING, SUBMODULE_MODE, Repository, name_in, object_in

PROJECT_NAMES = (CONFIG_NAME, *TABLE_NAMES)
"""A file of one of these names makes its folder the home of a project."""
_FILE_MODE_START = "10"
_CHECKOUT_NAMES = (ATTRIBUTES_NAME, ".lfsconfig")


def with_parents(path: str) -> Iterator[str]:
    while True:
        yield path
        if (parent := os.path.dirname(path)) == path:
            return
        path = parent


def lies_in(path: str, folder: str | Path) -> bool:
    return (path + os.sep).startswith(str(folder).rstrip(os.sep) + os.sep)


class _Entry(NamedTuple):
    """One file, link or submodule of a revision."""

    key: str
    """Its name from the top of the outermost repository, with the letter case folded."""
    prefix: str
    """The name of the submodule that holds it, and a slash; empty in the outermost repository."""
    record: str

    @property
    def name(self) -> str:
        return self.prefix + name_in(self.record)


class _Listing:
    """The records of a revision and of its submodules, found by name in any letter case."""

    def __init__(self, repository: Repository, revision: str) -> None:
        self.repositories: dict[str, Repository] = {}
        """By `_Entry.prefix`."""
        self.attributes: dict[str, list[str]] = {}
        """The records of each repository's files that steer a checkout, by `_Entry.prefix`."""
        self.links: list[str] = []
        self.project_files: list[str] = []
        self.unavailable: list[str] = []
        """The submodules whose recorded commit is not on this machine."""
        # A fleet has 50,000 files, so these are bare tuples, and only those that are looked up become an `_Entry`.
        self._sorted: list[tuple[str, str, str]] = []
        self._add(repository, revision, "")
        self._sorted.sort()

    def _add(self, repository: Repository, revision: str, prefix: str) -> None:
        records = repository.records(revision)
        self.repositories[prefix] = repository
        self.attributes[prefix] = []
        # Folding all names as one text is much quicker than folding each.
        keys = folded("\0".join([prefix + name_in(record) for record in records])).split("\0")
        self._sorted += zip(keys, repeat(prefix), records, strict=False)
        notable_endings = (*PROJECT_NAMES, *_CHECKOUT_NAMES)
        for key, record in zip(keys, records, strict=False):
            if not record.startswith(_FILE_MODE_START) or key.endswith(notable_endings):
                self._note(_Entry(key, prefix, record))

    def _note(self, entry: _Entry) -> None:
        if entry.record.startswith(SUBMODULE_MODE):
            try:
                submodule = self.repositories[entry.prefix].submodule(name_in(entry.record))
                self._add(submodule, object_in(entry.record), f"{entry.name}/")
            except InputError:
                self.unavailable.append(entry.name)
        elif entry.record.startswith(LINK_MODE):
            self.links.append(entry.name)
        if entry.key.rpartition("/")[2] in PROJECT_NAMES:
            self.project_files.append(entry.name)
        elif entry.key.endswith(_CHECKOUT_NAMES):
            self.attributes[entry.prefix].append(entry.record)

    def _between(self, first: str, end: str) -> list[tuple[str, str, str]]:
        return self._sorted[bisect_left(self._sorted, (first,)) : bisect_left(self._sorted, (end,))]

    def _below(self, name: str) -> list[tuple[str, str, str]]:
        if name == ".":
            return self._sorted
        # The digit 0 is the character that sorts next after the slash.
        return self._between(f"{folded(name)}/", f"{folded(name)}0")

    def at(self, name: str) -> list[_Entry]:
        """The entries of a name. There may be several, which differ in letter case."""
        return list(map(_Entry._make, self._between(folded(name), f"{folded(name)}\0")))

    def below(self, name: str) -> list[_Entry]:
        return list(map(_Entry._make, self._below(name)))

    def directly_in(self, name: str) -> list[_Entry]:
        depth = _depth_below(name)
        return [_Entry(key, prefix, record) for key, prefix, record in self._below(name) if key.count("/") == depth]

    def has(self, name: str) -> bool:
        return bool(self.at(name) or self._below(name))


def _depth_below(name: str) -> int:
    """How many slashes there are in the name of a file that lies directly in this folder."""
    return 0 if name == "." else name.count("/") + 1


class Tree:
    """The working tree. All paths are absolute, and all names are from `top`, with forward slashes."""

    def __init__(self, top: Path, in_git: bool = True) -> None:
        self.top = self.repository = top
        self.revision = INDEX if in_git else NOTHING
        self.working_folder = Path.cwd()

    @cached_property
    def _listing(self) -> _Listing:
        return _Listing(Repository(self.repository), self.revision)

    def path(self, name: str) -> str:
        return absolute(self.top / name)

    def name(self, path: str | Path) -> str:
        return relative(path, self.top)

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Changes to this tree's counterpart of the working directory, so that paths show as the user knows them."""
        with contextlib.chdir(self.working_folder):
            yield

    def project_files(self) -> list[str]:
        return [path for path in map(self.path, self._listing.project_files) if os.path.lexists(path)]

    def with_aliases(self, names: Iterable[str]) -> set[str]:
        """The paths of some files, and the other paths that they have by way of symbolic links."""
        paths = set(map(self.path, names))
        targets = {link: os.path.realpath(link) for link in map(self.path, self._listing.links)}
        # A second pass serves a link that leads through another.
        for link, target in chain(targets.items(), targets.items()):
            next_hop = absolute(Path(link).parent / os.readlink(link)) if os.path.islink(link) else target
            aliases: set[str] = set()
            for folder in (target, next_hop):
                aliases.update(link + path.removeprefix(folder) for path in paths if lies_in(path, folder))
            paths |= aliases
            if not paths.isdisjoint(with_parents(next_hop)):
                paths.add(link)
        return paths

    def exists(self, path: str) -> bool:
        return os.path.lexists(path) or exists(path)

    def counterpart(self, path: str | Path) -> Path:
        """Where this tree has what the user's own disk has at an absolute path."""
        return self._by_way_of_repository(Path(path))

    def _by_way_of_repository(self, path: Path) -> Path:
        """A path that reaches the repository through a link or a mapped drive, spelt as git knows it."""
        if path.is_relative_to(self.repository):
            return path
        real_repository = os.path.realpath(self.repository)
        for start in (*reversed(path.parents), path):
            real = Path(os.path.realpath(start))
            if real.is_relative_to(real_repository):
                return self.repository / real.relative_to(real_repository) / path.relative_to(start)
        return path

    def original(self, path: str | Path) -> Path:
        """The reverse of `counterpart`."""
        return Path(path)

    def provide(self, paths: Iterable[str]) -> None:
        """Makes sure that all files at and below some paths are on the disk."""

    def unprovided(self, folder: str, deep: bool = False) -> list[str]:
        """The files in a folder, or with `deep` anywhere below it, that are not on the disk yet."""
        return []

    def borrow(self, path: str) -> None:
        """Takes a file from the user's own disk, whatever this tree has in its place."""


class RecordedTree(Tree):
    """A commit or the index, written into a scratch folder file by file as `provide` asks.

    The scratch folder stands for the whole drive, because a project may name files outside its repository. So
    `/home/relays/north.rdb` is written to `SCRATCH/tree/home/relays/north.rdb`.
    """

    def __init__(self, repository: Path, revision: str, scratch: Path) -> None:
        super().__init__(repository)
        self.revision, self._scratch, self._drive = revision, scratch, scratch / "tree"
        self.top, self.working_folder = self.counterpart(repository), self.counterpart(self.working_folder)
        self._written: set[_Entry] = set()
        self._is_started = False

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        if not self._is_started:
            self._is_started = True
            self._write_skeleton()
        with super().entered():
            yield

    def _write_skeleton(self) -> None:
        """Writes what finding any project needs: the links, and the configurations and tables in and above git."""
        for folder in (self.top, self.working_folder):
            folder.mkdir(parents=True, exist_ok=True)
        listing = self._listing
        self._write(chain.from_iterable(map(listing.at, (*listing.links, *listing.project_files))))
        for link in map(self.path, listing.links):
            self._keep_in_tree(Path(link))
        above = [folder / name for folder, name in product(self.repository.parents, PROJECT_NAMES)]
        self.provide([*self.project_files(), *(str(self._on_drive(path)) for path in above if path.is_file())])

    def _keep_in_tree(self, link: Path) -> None:
        """A link that names a file of the repository by its absolute path would lead to the working tree."""
        if not (link.is_symlink() and link.readlink().is_absolute()):
            return
        target = self.counterpart(link.readlink())
        if target.is_relative_to(self.top):
            link.unlink()
            link.symlink_to(target)

    def counterpart(self, path: str | Path) -> Path:
        path = Path(path)
        if path.is_relative_to(self._drive):
            return path
        path = self._by_way_of_repository(path)
        if path.anchor != self.repository.anchor:
            return path
        return self._on_drive(path)

    def _on_drive(self, path: Path) -> Path:
        return self._drive.joinpath(*path.parts[1:])

    def original(self, path: str | Path) -> Path:
        path = Path(path)
        return self.repository.anchor / path.relative_to(self._drive) if path.is_relative_to(self._drive) else path

    def exists(self, path: str) -> bool:
        if not lies_in(path, self.top):
            return super().exists(str(self.original(path)))
        if f".zip{os.sep}" in path.lower():
            self.provide([path])
            return super().exists(path)
        return self._listing.has(self.name(os.path.realpath(path)))

    def provide(self, paths: Iterable[str]) -> None:
        entries: list[_Entry] = []
        seen = set()
        waiting = list(paths)
        while waiting:
            path = waiting.pop()
            if path in seen or not lies_in(path, self._drive):
                continue
            seen.add(path)
            if self._listing.links:
                waiting.append(os.path.realpath(path))
            if lies_in(path, self.top):
                entries += self._entries_for(self.name(path))
                waiting += [link for link in map(self.path, self._listing.links) if lies_in(link, path)]
                continue
            self._bring_in(Path(path))
            if lies_in(str(self.top), path):
                waiting.append(str(self.top))
        self._write(entries)

    def _entries_for(self, name: str) -> list[_Entry]:
        """What has to be written for a name to be whole. Raises InputError if it lies in a missing submodule."""
        for submodule in self._listing.unavailable:
            if f"{name}/".startswith(f"{submodule}/"):
                message = "the commit that is recorded for this submodule is not on this machine"
                remedy = "Run `git submodule update --init --recursive`, or `git fetch` in the submodule."
                raise InputError(InputProblem(message, remedy, relative(self.path(submodule), self.working_folder)))
        # A path may lead into an archive, which is then a file above it.
        at_or_above = chain.from_iterable(map(self._listing.at, with_parents(name)))
        return [*at_or_above, *self._listing.below(name)]

    def unprovided(self, folder: str, deep: bool = False) -> list[str]:
        real = os.path.realpath(folder)
        if not lies_in(real, self.top):
            try:
                paths = [os.path.join(folder, name) for name in os.listdir(self.original(folder))]
            except OSError:
                return []
            return [path for path in paths if not os.path.lexists(path)]
        name = self.name(real)
        entries = self._listing.below(name) if deep else self._listing.directly_in(name)
        depth = _depth_below(name)
        unwritten = [entry.name for entry in entries if entry not in self._written]
        return [os.sep.join((folder, *file.split("/")[depth:])) for file in unwritten]

    def borrow(self, path: str) -> None:
        original = self.original(path)
        if original.is_file() and lies_in(path, self.top) and lies_in(os.path.realpath(Path(path).parent), self.top):
            self._written.update(self._listing.at(self.name(path)))
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            Path(path).unlink(missing_ok=True)
            shutil.copyfile(original, path)

    def _write(self, entries: Iterable[_Entry]) -> None:
        records_by_prefix: dict[str, list[str]] = {}
        for entry in entries:
            if entry not in self._written and not entry.record.startswith(SUBMODULE_MODE):
                records_by_prefix.setdefault(entry.prefix, []).append(entry.record)
            self._written.add(entry)
        for prefix, records in sorted(records_by_prefix.items()):
            repository, attributes = self._listing.repositories[prefix], self._listing.attributes[prefix]
            repository.write(records, attributes, self.top / prefix, self._scratch / "index")

    def _bring_in(self, path: Path) -> None:
        """Links or copies a path from outside the repository. It has no revisions, so every tree sees it as it is."""
        original = self.original(path)
        if path == self.top or not lies_in(os.path.realpath(path), self._drive) or original == self._scratch.parent:
            return
        if original.is_dir():
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                path.symlink_to(original, target_is_directory=True)
            except OSError:  # It is there in part, or Windows allows this user no links.
                for name in os.listdir(original):
                    self._bring_in(path / name)
        elif original.is_file() and not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(original, path)
        elif not original.exists() and original.parent.is_file():
            self._bring_in(path.parent)
