"""Which files of the working tree a stopped commit lacks."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

from relaylint.audit.discovery import Discovery, absolute
from relaylint.audit.request import Request, open_project
from relaylint.audit.rows import is_glob, row_target
from relaylint.files.reading import relative
from relaylint.model.config import Config
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Audit, Verdict

from .exports import export_of
from .git import file_names, git_or_none
from .records import ATTRIBUTES_NAME
from .trees import PROJECT_NAMES, Tree, lies_in, with_parents


def files_to_add(tree: Tree, audits: Sequence[Audit], problems: Sequence[InputProblem], inputs: set[str]) -> list[str]:
    """The files that bear on a stopped commit, and that are untracked or have changes that are not staged."""
    discovery = Discovery(Config(tree.repository))
    exports = set(_stopping_exports(audits))
    folders: set[str] = set()
    files = inputs | {absolute(problem.path) for problem in problems if problem.path}
    files.update(_named_by_bad_rows(audits, problems))
    for export in exports:
        folders.update(folder for folder in with_parents(export) if lies_in(folder, tree.top))
        members = discovery.members(str(tree.original(export)))
        files.update([os.path.join(export, name) for name in members] or [export])
    # A table or a configuration above an export may be what the commit lacks.
    files.update(os.path.join(folder, name) for folder, name in product(folders, PROJECT_NAMES))
    for problem in problems:  # An export cannot be read if the commit lacks the attribute that has Git LFS fill it.
        files.update(os.path.join(folder, ATTRIBUTES_NAME) for folder in with_parents(absolute(problem.path)))
    files = {path for path in files - (folders - exports) if lies_in(path, tree.top)}
    tree.provide(files)
    lacking = {path for path in files if _differs(str(tree.original(path)), path, discovery)}
    for path in map(tree.path, _stashed_names(tree.repository)):
        if path in files or os.path.dirname(path) in exports:
            lacking.add(path)
    return sorted(relative(path, tree.working_folder) for path in lacking)


def _stopping_exports(audits: Sequence[Audit]) -> Iterator[str]:
    """The exports that fail or are undetermined, and the folders of the files that an error is about."""
    for audit in audits:
        for relay in audit.relays:
            if relay.verdict in (Verdict.FAIL, Verdict.UNDETERMINED):
                yield absolute(relay.path)
        for finding in audit.project_findings:
            if finding.is_violation:
                yield os.path.dirname(absolute(finding.path))


def _named_by_bad_rows(audits: Sequence[Audit], problems: Sequence[InputProblem]) -> Iterator[str]:
    """The exports of the rows that a problem cites: a row is often committed before its export."""
    places = {(problem.path, problem.line) for problem in problems if problem.line}
    for audit in audits:
        if not audit.problems:
            continue
        try:
            project = open_project(Request((audit.config.root,), facilities=audit.config.facilities))
        except InputError:
            continue
        for row in project.rows:
            if (row.table, row.row) in places:
                target = row_target(row, project.table_folder)
                yield os.path.dirname(target) if is_glob(row) else target


def _differs(in_working_tree: str, in_commit: str, discovery: Discovery) -> bool:
    """Whether the commit lacks a file's present content, or an export that a folder holds."""
    if os.path.isdir(in_working_tree):
        absent = [name for name in os.listdir(in_working_tree) if not os.path.lexists(os.path.join(in_commit, name))]
        paths = [os.path.join(in_working_tree, name) for name in absent]
        return any(export_of(path, discovery) or discovery.members(path) for path in paths)
    if not os.path.isfile(in_working_tree):
        return False
    return not os.path.isfile(in_commit) or _content(in_working_tree) != _content(in_commit)


def _content(path: str) -> bytes:
    return Path(path).read_bytes().replace(b"\r\n", b"\n")


def _stashed_names(root: Path) -> Iterable[str]:
    """The files whose unstaged changes pre-commit has put aside, in a patch that is named after its process."""
    if not os.environ.get("PRE_COMMIT"):
        return ()
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    home = Path(os.environ.get("PRE_COMMIT_HOME") or Path(cache, "pre-commit"))
    latest_patch = max(home.glob(f"patch*-{os.getppid()}"), default=None)
    if latest_patch is None:
        return ()
    # This fails for a patch that an earlier process of the same number left, because that no longer applies.
    listing = git_or_none(root, "apply", "--check", "--numstat", "-z", str(latest_patch))
    return [line.split("\t", 2)[-1] for line in file_names(listing or b"")]
