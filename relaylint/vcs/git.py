"""Asking git about the repository that holds the settings."""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

from relaylint.model.errors import InputError, InputProblem


class DistrustedFolder(InputError):
    """Git refuses to read a repository that another account owns, as one on a network share often is."""


def git(folder: Path, *arguments: str, given: bytes = b"", variables: Mapping[str, str | None] | None = None) -> bytes:
    """Runs git and returns its output, or raises InputError with git's own message. None unsets a variable."""
    wanted = {**os.environ, "GIT_OPTIONAL_LOCKS": "0", **(variables or {})}
    environment = {name: value for name, value in wanted.items() if value is not None}
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, input=given, capture_output=True, env=environment)
    except OSError as error:
        message = f"git cannot be run: {error.strerror}"
        raise InputError(InputProblem(message, "Install git, and put it on PATH.")) from error
    # Git names this setting in every language.
    if done.returncode and b"safe.directory" in done.stderr:
        message = "git distrusts this repository, because another account owns its folder"
        remedy = "If you trust it, run `git status` there, and then the `safe.directory` command that git prints."
        raise DistrustedFolder(InputProblem(message, remedy))
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")
        raise InputError(InputProblem(f"git {arguments[0]}: {complaint}"))
    return done.stdout


def git_or_none(folder: Path, *arguments: str) -> bytes | None:
    try:
        return git(folder, *arguments)
    except InputError:
        return None


def file_names(listing: bytes) -> list[str]:
    """The names in the output of a git command that was given `-z`."""
    return [os.fsdecode(name) for name in listing.split(b"\0") if name]


def repository_root(folder: Path) -> Path | None:
    """The repository's root, with links left unresolved so that it compares with other paths under `folder`.

    None if the folder is in no repository. Raises DistrustedFolder.
    """
    try:
        up = git(folder, "rev-parse", "--show-cdup")
    except DistrustedFolder:
        raise
    except InputError:
        return None
    return Path(os.path.abspath(folder / os.fsdecode(up).strip()))


def is_distrusted(folder: Path) -> bool:
    try:
        repository_root(folder)
    except DistrustedFolder:
        return True
    return False


def commit_id(folder: Path, revision: str) -> str | None:
    found = git_or_none(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")
    return found.decode().strip() if found else None


def merge_base(folder: Path, first: str, second: str) -> str | None:
    found = git_or_none(folder, "merge-base", first, second)
    return found.decode().strip() if found else None
