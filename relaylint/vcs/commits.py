"""What a call of the hook is about: the index, a range of commits, or files that were named."""

import contextlib
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from relaylint.files.reading import relative
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple

from .git import commit_id, file_names, git, git_or_none, merge_base, repository_root
from .pushes import bases_of_push, remote_names
from .records import INDEX, NOTHING, Repository

# pre-commit starts another call only when a command line is full, which takes more than this on every system.
_FULL_COMMAND_CHARACTERS = 20_000
_LONGEST_PAUSE_S = 3600


class GitChange(NamedTuple):
    root: Path
    base: str
    tip: str | None
    """What is judged: a commit, the index, or with None the working tree."""
    names: Sequence[str]
    """The files to judge, deleted ones included, as paths from `root`."""
    unchanged: Sequence[str] = ()
    """Files that were named although git sees no change in them, as under `--all-files`."""
    in_git: bool = True
    upstream: Sequence[str] = ()
    """Further commits of the remote on which a pushed `tip` is built. Adding no error to one of them is enough."""

    def from_base(self, base: str) -> "GitChange":
        return GitChange(self.root, base, self.tip, Repository(self.root).changes(base, self.tip))


class HookCall(NamedTuple):
    changes: list[GitChange]
    reports: bool = True
    """pre-commit splits a long list of files between several calls, and only one of them prints the results."""


def hook_call(files: Sequence[str]) -> HookCall:
    """What to judge when the hook is called with these files.

    Git says what changed, because pre-commit leaves out deleted and excluded files, submodules, and most of a merge.
    """
    root = repository_root(Path.cwd())
    if root is None:
        names = [relative(file, os.curdir) for file in files]
        return HookCall([GitChange(Path.cwd(), NOTHING, None, names, unchanged=names, in_git=False)])
    pushed = _announced_push(root)
    recorded = pushed or _range_or_index(root)
    base, tip, changed = recorded.base, recorded.tip, recorded.names
    assert tip
    names = [relative(file, root) for file in files]
    # pre-commit names a submodule's folder, where git has named the files in it.
    known = {*changed, *_folders_above(changed)}
    if pushed or known.issuperset(names):
        return HookCall([] if _repeats_a_call(root, names, [base, tip, *changed]) else [recorded])

    names, is_last_call = _share_of_all_files(root, names)
    unchanged = [name for name in names if name not in known]
    named = recorded._replace(names=[*changed, *unchanged], unchanged=unchanged)
    # A conflict that is settled for our own side names a file in which nothing changes.
    if tip != INDEX or commit_id(root, "MERGE_HEAD"):
        return HookCall([named], is_last_call)
    changes = [named._replace(tip=None)]
    if changed:
        changes.append(recorded)
    return HookCall(changes, is_last_call)


def _share_of_all_files(root: Path, names: list[str]) -> tuple[list[str], bool]:
    """The files that this call checks, and whether it is the run's last.

    Under `--all-files`, pre-commit hands each call the next slice of git's list. Each call checks its own slice in
    silence, and the last one checks and reports on the whole list.
    """
    all_files = file_names(git(root, "ls-files", "-z"))
    start = all_files.index(names[0]) if names[0] in all_files else 0
    end = start + len(names)
    if all_files[start:end] != names:
        return names, True
    if end < len(all_files):
        return names, not _may_be_full(names)
    has_earlier_calls = _may_be_full(all_files[:start])
    return all_files if has_earlier_calls else names, True


def _folders_above(names: Iterable[str]) -> set[str]:
    folders: set[str] = set()
    for name in names:
        while name:
            name = name.rpartition("/")[0]
            folders.add(name)
    return folders


def _may_be_full(names: Sequence[str]) -> bool:
    """Whether these names may fill a command line, so that pre-commit would put further names in another call."""
    return sum(len(name) + 1 for name in names) >= _FULL_COMMAND_CHARACTERS


def _repeats_a_call(root: Path, names: list[str], change: list[str]) -> bool:
    """Whether an earlier call of the same run had the same change. That call judged all of it, and its result counts.

    A call whose command line may be full leaves a note of its last name. The calls of one run go through the names in
    order, so a new run, which starts from the first name again, never takes the note for its own.
    """
    if not (os.environ.get("PRE_COMMIT") and _may_be_full(change) and names and names == sorted(names)):
        return False
    from hashlib import sha256

    note = root / os.fsdecode(git(root, "rev-parse", "--git-path", "relaylint-hook")).rstrip("\r\n")
    key = sha256(os.fsencode("\0".join(change)) + git(root, "ls-files", "--stage", "-z")).hexdigest()
    repeats = False
    with contextlib.suppress(OSError):
        noted_key, _, last_name = os.fsdecode(note.read_bytes()).partition(" ")
        repeats = noted_key == key and names[0] > last_name and time.time() - note.stat().st_mtime < _LONGEST_PAUSE_S
        note.unlink()
    with contextlib.suppress(OSError):
        if _may_be_full(names):
            note.write_bytes(os.fsencode(f"{key} {names[-1]}"))
    return repeats


def _announced_push(root: Path) -> GitChange | None:
    """The push for which pre-commit calls the hook, if it is one."""
    start, end, branch = (os.environ.get(f"PRE_COMMIT_{name}") for name in ("FROM_REF", "TO_REF", "LOCAL_BRANCH"))
    if not branch:
        return None
    if not (start and end):  # The remote has none of this history.
        return _change(root, [NOTHING], _commit(root, branch))
    remote, remote_branch = (os.environ.get(f"PRE_COMMIT_REMOTE_{name}", "") for name in ("NAME", "BRANCH"))
    tip = _commit(root, end)
    return _change(root, bases_of_push(root, remote, remote_branch, _commit(root, start), tip), tip)


def _change(root: Path, bases: Sequence[str], tip: str) -> GitChange:
    *upstream, base = bases
    return GitChange(root, base, tip, Repository(root).changes(base, tip), upstream=upstream)


def _range_or_index(root: Path) -> GitChange:
    """The range of commits that pre-commit announces, or else what is staged."""
    start, end = (os.environ.get(f"PRE_COMMIT_{name}") for name in ("FROM_REF", "TO_REF"))
    if start and end:
        base, tip = _commit(root, start), _commit(root, end)
        return _change(root, [merge_base(root, base, tip) or base], tip)
    if git_or_none(root, "ls-files", "--unmerged"):
        raise InputError(InputProblem("a merge has conflicts that are not settled", "Settle them, and `git add` each."))
    return _change(root, [commit_id(root, "HEAD") or NOTHING], INDEX)


def _commit(root: Path, revision: str) -> str:
    if found := commit_id(root, revision):
        return found
    raise InputError(InputProblem(f"{revision} is no commit of this clone", "In CI, fetch the whole history."))


def pushed_changes(lines: Iterable[str], remote: str | None) -> Iterator[GitChange]:
    """A change for each line that git gives a pre-push hook: the local name and commit, then the remote's.

    If the remote is not named, the push has to be innocent whichever of the clone's remotes it goes to.
    """
    root = repository_root(Path.cwd()) or Path.cwd()
    remotes = [remote] if remote else remote_names(root)
    for line in filter(str.strip, lines):
        fields = line.rsplit(maxsplit=3)
        if len(fields) < 4:
            raise InputError(InputProblem(f"{line.strip()!r} is no line of git's", "Use --push in a pre-push hook."))
        _, local_id, remote_branch, remote_id = fields
        tip, replaced = commit_id(root, local_id), commit_id(root, remote_id)
        if tip is None:  # The push deletes the branch.
            continue
        possible_bases = [tuple(bases_of_push(root, name, remote_branch, replaced, tip)) for name in remotes or [""]]
        for bases in dict.fromkeys(possible_bases):
            yield _change(root, bases, tip)
