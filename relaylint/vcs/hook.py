"""The commit hook. After a commit or push that it lets through, `check` in a fresh clone finds no new error."""

import os
import tempfile
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from relaylint import plugins
from relaylint.audit.discovery import Discovery, absolute
from relaylint.audit.request import Request, today
from relaylint.audit.run import Progress
from relaylint.files.reading import archive_of, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Audit, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause

from .affected import affected, audit_of, relay_path
from .commits import GitChange
from .projects import ProjectInTree, projects_in
from .records import INDEX
from .trees import RecordedTree, Tree


class Judgement(NamedTuple):
    reports: list[str]
    """One for each project in which a relay was audited."""
    problems: list[InputProblem]
    objects: bool
    files_to_add: list[str]
    """Files that bear on what was found, and that the working tree has otherwise than the commit."""

    @property
    def stops(self) -> bool:
        return self.objects or bool(self.problems)


def judge(
    change: GitChange, request: Request, strict: bool, render: Callable[[Audit], str], progress: Progress
) -> Judgement:
    judgement = Judgement([], [], False, [])
    if not change.names:
        return judgement
    with tempfile.TemporaryDirectory(prefix="relaylint-") as folder:
        scratch = Path(folder).resolve()
        base = RecordedTree(change.root, change.base, scratch / "0")
        tree = RecordedTree(change.root, change.tip, scratch / "1") if change.tip else Tree(change.root, change.in_git)
        with tree.entered():
            found: list[Audit] = []
            inputs: set[str] = set()
            try:
                found.extend(_audits(change, tree, base, request, progress, inputs))
            except InputError as error:
                judgement.problems.extend(error.problems)
            judgement.reports.extend(render(audit) for audit in found if audit.relays or audit.project_findings)
            judgement.problems.extend(problem for audit in found for problem in audit.problems)
            judgement = judgement._replace(objects=any(audit.objects(strict) for audit in found))
            if judgement.stops and change.tip == INDEX:
                from .unstaged import files_to_add

                judgement.files_to_add.extend(files_to_add(tree, found, judgement.problems, inputs))
    return judgement


def _audits(
    change: GitChange, tree: Tree, base: Tree, request: Request, progress: Progress, inputs: set[str]
) -> Iterator[Audit]:
    """An audit for each project that the change touches. Their inputs are added to `inputs`."""
    changed, unchanged = tree.with_aliases(change.names), set(map(tree.path, change.unchanged))
    audited: set[str] = set()
    for at in projects_in(tree, changed, request):
        try:
            paths = {at.top} if at.is_declared and at.inputs & unchanged else affected(at, changed, base)
        except InputError:
            inputs |= at.inputs
            raise
        if not at.is_declared:
            paths = {path for path in paths if os.path.realpath(path) not in audited}
        if paths and (audit := audit_of(at, {*paths, *_with_expired_waivers(at)}, progress)):
            inputs |= at.inputs
            audited.update(os.path.realpath(archive_of(relay.path) or relay.path) for relay in audit.relays)
            yield audit._replace(project_findings=(*audit.project_findings, *_lost_members(changed, audit)))


def _lost_members(changed: Collection[str], audit: Audit) -> Iterator[Finding]:
    """An error for each file that the commit deletes from a folder's export, even if no verdict depends on it."""
    discovery, audited = Discovery(audit.config), {absolute(relay.path) for relay in audit.relays}
    for path in sorted(changed):
        folder, name = os.path.split(path)
        is_lost = folder in audited and not os.path.lexists(path) and plugins.parsers().is_deciding_member(name)
        if is_lost and name.casefold() not in {member.casefold() for member in discovery.members(folder)}:
            message = f"this commit deletes {name}, which leaves the export {shown(Path(folder))} incomplete"
            advice = ("restore the file; if the relay really has no such settings, commit with SKIP=relaylint",)
            yield Finding(Cause.MISSING_SETTING, Severity.ERROR, message, path=shown(Path(path)), advice=advice)


def _with_expired_waivers(at: ProjectInTree) -> list[str]:
    """The paths of relays whose waivers have expired. Expiry changes no file, so any audit includes them."""
    file = at.config.waivers
    if at.request.no_waivers or not (file and file.exists()):
        return []
    from relaylint.audit.waiving import has_expired
    from relaylint.files.waivers import read_waivers

    return [relay_path(at, one.relay) or at.top for one in read_waivers(file)[0] if has_expired(one, today())]
