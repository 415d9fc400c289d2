"""Which commits of the remote a pushed commit is compared with."""

from pathlib import Path

from .git import commit_id, git, git_or_none, merge_base
from .records import NOTHING

_USUAL_MAIN_BRANCHES = ("main", "master")


def remote_names(root: Path) -> list[str]:
    return git(root, "remote").decode(errors="surrogateescape").split()


def bases_of_push(root: Path, remote: str, remote_branch: str, replaced: str | None, tip: str) -> list[str]:
    """The remote's commits on which `tip` is built. A push is innocent if it adds no error to any one of them.

    `replaced` is the commit that the remote's branch has now, or None for a new branch. It comes last. For example, a
    branch that was rebased on `origin/main` gives that commit and `replaced`, so it does not answer for a colleague's
    failure on `origin/main`. The main branch is what a fresh clone gets, so it is compared only with what it had.
    """
    if replaced is None:
        return _nearest_on_remote(root, remote, tip) or [NOTHING]
    main_branch = _main_branch(root, remote)
    if main_branch == f"refs/remotes/{remote}/{remote_branch.removeprefix('refs/heads/')}":
        return [replaced]
    taken_in = []
    if not _contains(root, tip, replaced):
        taken_in = _nearest_on_remote(root, remote, tip)
    elif main_branch and (fork := merge_base(root, main_branch, tip)):
        taken_in = [fork]
    # Going back to an older commit of the same branch may undo a fix, so that commit excuses nothing.
    return [*(commit for commit in taken_in if not _contains(root, replaced, commit)), replaced]


def _contains(root: Path, commit: str, ancestor: str) -> bool:
    return git_or_none(root, "merge-base", "--is-ancestor", ancestor, commit) is not None


def _nearest_on_remote(root: Path, remote: str, tip: str) -> list[str]:
    """The latest commits in the history of `tip` that this remote has. What other remotes have does not count."""
    known = [f"--remotes={remote}"] if remote else []
    commits = git(root, "rev-list", "--boundary", tip, "--not", *known).decode().split()
    if not commits:
        return [tip]
    boundary = [commit.removeprefix("-") for commit in commits if commit.startswith("-")]
    if len(boundary) < 2:
        return boundary
    return git(root, "merge-base", "--independent", *boundary).decode().split()


def _main_branch(root: Path, remote: str) -> str | None:
    """The full name of our copy of the branch that a clone of the remote checks out."""
    if named := git_or_none(root, "symbolic-ref", "--quiet", f"refs/remotes/{remote}/HEAD"):
        return named.decode(errors="surrogateescape").strip()
    usual = [f"refs/remotes/{remote}/{name}" for name in _USUAL_MAIN_BRANCHES]
    return next((branch for branch in usual if commit_id(root, branch)), None)
