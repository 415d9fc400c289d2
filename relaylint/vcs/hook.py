"""The commit hook. After a commit or push that it lets through, `check` in a fresh clone finds no new error."""

import os
import tempfile
from collections.abc import Callable, Collection, Iterator
from itertools import chain
from pathlib import Path

from relaylint import plugins
from relaylint.audit.discovery import Discovery, absolute
from relaylint.audit.request import Request, today
from relaylint.audit.run import Progress
from relaylint.files.reading import archive_of, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Audit, Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause

from .affected import affected, relay_path
from .commits import GitChange
from .partial_audit import audit_of
from .projects import ProjectInTree, projects_in
from .records import INDEX
from .trees import RecordedTree, Tree


class Judgement(NamedTuple):
    reports: list[str]
    """One for each project in which a relay was audited."""
    problems: list[InputProblem]
    objects: bool
    """Whether a finding stops the commit."""
    files_to_add: list[str]
    """Files that bear on what was found, and that differ between the working tree and the commit."""

    @property
    def stops(self) -> bool:
        return self.objects or bool(self.problems)


class _Audits:
    """The audits of the projects that a change touches, as far as a bad configuration or table lets them get."""

    def __init__(self) -> None:
        self.audits: list[Audit] = []
        self.problems: list[InputProblem] = []
        self.inputs: set[str] = set()
        """The tables, configurations and other files that the audits and the problems rest on."""

    def run(self, change: GitChange, tree: Tree, base: Tree, request: Request, progress: Progress) -> None:
        changed = tree.with_aliases(change.names)
        named_unchanged = set(map(tree.path, change.unchanged))
        try:
            for site in projects_in(tree, changed, request):
                paths = self._paths_to_audit(site, changed, named_unchanged, base)
                if paths and (audit := audit_of(site, {*paths, *_with_expired_waivers(site)}, progress)):
                    self.inputs |= site.inputs
                    findings = (*audit.project_findings, *_lost_members(changed, audit))
                    self.audits.append(audit._replace(project_findings=findings))
        except InputError as error:
            self.problems += error.problems
        for audit in self.audits:
            self.problems += audit.problems

    def _paths_to_audit(self, site: ProjectInTree, changed: set[str], named: set[str], base: Tree) -> set[str]:
        if site.is_declared and site.inputs & named:
            return {site.top}
        try:
            paths = affected(site, changed, base)
        except InputError:
            self.inputs |= site.inputs
            raise
        if site.is_declared:
            return paths
        # An export outside every project's folder may have been judged already, through a row that names it.
        audited: set[str] = set()
        for audit in self.audits:
            audited.update(os.path.realpath(archive_of(relay.path) or relay.path) for relay in audit.relays)
        return {path for path in paths if os.path.realpath(path) not in audited}


def judge(
    change: GitChange, request: Request, strict: bool, render: Callable[[Audit], str], progress: Progress
) -> Judgement:
    """Audits what a change can affect, with the files as git records them."""
    stopped = []
    for variant in chain(map(change.from_base, change.upstream), [change]):
        judgement = _judge_against_base(variant, request, strict, render, progress)
        if not judgement.stops:
            return judgement
        stopped.append(judgement)
    return stopped[0]  # It holds the least of other people's work.


def _judge_against_base(
    change: GitChange, request: Request, strict: bool, render: Callable[[Audit], str], progress: Progress
) -> Judgement:
    if not change.names:
        return Judgement(reports=[], problems=[], objects=False, files_to_add=[])
    with tempfile.TemporaryDirectory(prefix="relaylint-") as folder:
        scratch = Path(folder).resolve()
        base = RecordedTree(change.root, change.base, scratch / "0")
        tree = RecordedTree(change.root, change.tip, scratch / "1") if change.tip else Tree(change.root, change.in_git)
        with tree.entered():
            found = _Audits()
            found.run(change, tree, base, request, progress)
            judgement = Judgement(
                reports=[render(audit) for audit in found.audits if audit.relays or audit.project_findings],
                problems=found.problems,
                objects=any(audit.objects(strict) for audit in found.audits),
                files_to_add=[],
            )
            if judgement.stops and change.tip == INDEX:
                from .unstaged import files_to_add

                judgement.files_to_add.extend(files_to_add(tree, found.audits, found.problems, found.inputs))
    return judgement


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


def _with_expired_waivers(site: ProjectInTree) -> list[str]:
    """The paths of relays whose waivers have expired. Expiry changes no file, so any audit includes them."""
    file = site.config.waivers
    if site.request.no_waivers or not (file and file.exists()):
        return []
    from relaylint.audit.waiving import expired_without_renewal
    from relaylint.files.waivers import read_waivers

    waivers, _ = read_waivers(file)
    return [relay_path(site, waiver.relay) or site.top for waiver in expired_without_renewal(waivers, today())]
