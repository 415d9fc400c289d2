"""What git has recorded: the files of a commit or of the index, and those that differ, submodules included."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from relaylint.model.errors import InputError

from .filters import FILTER_KEYS, checkout_variables
from .git import file_names, git

INDEX = ":index"
"""Stands in place of a commit's id for what is staged."""
NOTHING = ":nothing"
"""Stands in place of a commit's id for the state before the first commit."""
LINK_MODE, SUBMODULE_MODE = "120000", "160000"
ATTRIBUTES_NAME = ".gitattributes"

# Git sets these for a hook, and in a submodule they would lead back to the outer repository.
_OUTER_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY")
_EMPTY_FILE_IDS = (b" e69de29bb2d1", b" 473a0f4c3be8")  # How they begin under SHA-1 and SHA-256.
_CONVERTING_ATTRIBUTES = ("filter", "working-tree-encoding")
_DIFF = ("diff", "--raw", "-z", "--no-abbrev", "--no-renames", "--no-relative", "--ignore-submodules=none")


class Repository:
    """The repository, or one of its submodules. A record is git's own line: mode, object id, a tab and a name."""

    def __init__(self, folder: Path, variables: dict[str, str | None] | None = None) -> None:
        self.folder, self._variables = folder, variables or {}

    def git(self, *arguments: str, given: bytes = b"", **variables: str) -> bytes:
        return git(self.folder, *arguments, given=given, variables={**self._variables, **variables})

    def submodule(self, name: str) -> "Repository":
        """Raises InputError if it was never fetched. Git keeps the objects of one that is no longer checked out."""
        variables: dict[str, str | None] = dict.fromkeys(_OUTER_VARIABLES)
        if os.path.lexists(self.folder / name / ".git"):
            return Repository(self.folder / name, variables)
        store = self.folder / os.fsdecode(self.git("rev-parse", "--git-path", f"modules/{name}")).rstrip("\r\n")
        return Repository(self.folder, variables | {"GIT_DIR": str(store), "GIT_WORK_TREE": str(self.folder)})

    def records(self, revision: str) -> list[str]:
        if revision == NOTHING:
            return []
        if revision != INDEX:
            return _split(self.git("ls-tree", "-r", "-z", "--full-tree", revision))
        listing = self.git("ls-files", "--stage", "-z")
        records = _split(listing)
        # What `git add -N` announced stands in the index as an empty file, and no commit will hold it.
        if any(start in listing for start in _EMPTY_FILE_IDS):
            announced = self._added("--ita-visible-in-index") - self._added("--ita-invisible-in-index")
            return [record for record in records if name_in(record) not in announced]
        return records

    def _added(self, flag: str) -> set[str]:
        listing = self.git("diff", "--cached", "--name-only", "-z", "--no-renames", "--diff-filter=A", flag)
        return set(file_names(listing))

    def write(self, records: Sequence[str], attributes: Iterable[str], folder: Path, index: Path) -> None:
        """Writes files as a clone would have them: with git's line ends, and the content that Git LFS stands for."""
        self._make_index((*attributes, *records), index)
        folder.mkdir(parents=True, exist_ok=True)
        # Git prefers the working tree's attributes to the recorded ones, so the folder stands in for the working tree.
        variables = {**self._checkout_variables, "GIT_WORK_TREE": str(folder), "GIT_INDEX_FILE": str(index)}
        self.git("checkout-index", "--force", "-z", "--stdin", given=_joined(map(name_in, records)), **variables)

    def _make_index(self, records: Iterable[str], index: Path) -> None:
        index.unlink(missing_ok=True)
        self.git("update-index", "-z", "--index-info", given=_joined(records), GIT_INDEX_FILE=str(index))

    @cached_property
    def _checkout_variables(self) -> dict[str, str]:
        try:
            settings = _split(self.git("config", "-z", "--get-regexp", FILTER_KEYS))
        except InputError:  # No filter is set up.
            settings = []
        commands = {}
        for setting in settings:
            key, _, command = setting.partition("\n")
            commands[key] = command
        store = os.fsdecode(self.git("rev-parse", "--absolute-git-dir")).rstrip("\r\n")
        return {**checkout_variables(commands, self.folder), "GIT_DIR": store}

    def changes(self, old: str, new: str | None) -> list[str]:
        """The names of the files that differ. With no `new`, that side is the working tree."""
        names = self._untracked() if new is None else []
        fields = file_names(self.git(*_DIFF, *self._diff_arguments(old, new), "--"))
        for facts, name in zip(fields[0::2], fields[1::2], strict=True):
            old_mode, new_mode, old_id, new_id, _ = facts.lstrip(":").split()
            was_submodule, is_submodule = old_mode == SUBMODULE_MODE, new_mode == SUBMODULE_MODE
            if not (was_submodule and is_submodule):
                names.append(name)
            if was_submodule or is_submodule:
                new_side = None if new is None else new_id
                names += self._changes_in_submodule(
                    name, old=old_id if was_submodule else NOTHING, new=new_side if is_submodule else NOTHING
                )
        if new and old != NOTHING and any(map(_is_attributes_file, names)):
            names += sorted(self._converted_differently(old, new).difference(names))
        return names

    def _converted_differently(self, old: str, new: str) -> set[str]:
        """The files that a checkout writes in another way than before, such as those that Git LFS no longer fills."""
        before, after = self._conversions(old), self._conversions(new)
        return {name for name, conversion in after.items() if before.get(name, conversion) != conversion}

    def _conversions(self, revision: str) -> dict[str, list[str]]:
        """Each file's values of the attributes that change its content in a checkout."""
        records = self.records(revision)
        with tempfile.TemporaryDirectory(prefix="relaylint-") as folder:
            index = Path(folder, "index")
            self._make_index((record for record in records if _is_attributes_file(name_in(record))), index)
            arguments = ("check-attr", "--cached", "-z", "--stdin", *_CONVERTING_ATTRIBUTES)
            variables = {**self._checkout_variables, "GIT_INDEX_FILE": str(index)}
            fields = _split(self.git(*arguments, given=_joined(map(name_in, records)), **variables))
        conversions: dict[str, list[str]] = {}
        for name, value in zip(fields[0::3], fields[2::3], strict=True):
            conversions.setdefault(name, []).append(value)
        return conversions

    def _untracked(self) -> list[str]:
        listing = self.git("ls-files", "--others", "--exclude-standard", "-z")
        return [name.rstrip("/") for name in file_names(listing)]

    def _diff_arguments(self, old: str, new: str | None) -> list[str]:
        if old == NOTHING:
            old = self.git("hash-object", "-t", "tree", "--stdin").decode().strip()  # The id of an empty tree.
        if new == INDEX:
            return ["--cached", old]
        return [old, new] if new else [old]

    def _changes_in_submodule(self, name: str, old: str, new: str | None) -> list[str]:
        try:
            submodule = self.submodule(name)
            is_checked_out = submodule.folder != self.folder
            if new == NOTHING or (new is None and not is_checked_out):
                changed = list(map(name_in, submodule.records(old)))
            else:
                changed = submodule.changes(old, new)
        except InputError:  # One of its commits is not at hand, so any of its files may differ.
            return [name]
        return [f"{name}/{file}" for file in changed]


def _is_attributes_file(name: str) -> bool:
    return name.rpartition("/")[2] == ATTRIBUTES_NAME


def name_in(record: str) -> str:
    return record.partition("\t")[2]


def object_in(record: str) -> str:
    """`ls-tree` and `ls-files` give the id in different places; it is the longest field."""
    return max(record.partition("\t")[0].split(), key=len)


def _split(listing: bytes) -> list[str]:
    return os.fsdecode(listing).split("\0")[:-1]


def _joined(texts: Iterable[str]) -> bytes:
    return os.fsencode("".join(f"{text}\0" for text in texts))
