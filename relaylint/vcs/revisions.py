"""Auditing both sides of a change: two git revisions, or two exports."""

import contextlib
import os
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

from relaylint.audit.discovery import absolute
from relaylint.audit.inputs import files_read
from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.files.reading import shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding
from relaylint.model.words import group_list, listed

from .affected import affected
from .comparison import Comparison, Versions, changes_between, paired
from .differences import configured_differences
from .git import commit_id, git_or_none, merge_base, repository_root
from .partial_audit import audit_of
from .projects import ProjectInTree, projects_in
from .records import Repository
from .trees import RecordedTree, Tree, lies_in
from .violations import Unjudged, severity_files, violations_of


def compare_exports(old: Path, new: Path, request: Request) -> Comparison:
    """Compares two exports, or two folders of exports."""

    def audited(path: Path, row: Facility | None) -> Audit:
        side_request = request if path is new else request.without_suggestions()
        return run_audit(side_request._replace(paths=(path,), detail=True, facility=row))

    before, after = audited(old, request.facility), audited(new, request.facility)
    inputs = files_read(before, request) | files_read(after, request)
    if len(before.relays) == len(after.relays) == 1:
        # An as-found copy seldom has a row of its own, so it borrows the other side's.
        if before.relays[0].facility is None:
            before = audited(old, after.relays[0].facility)
        elif after.relays[0].facility is None:
            after = audited(new, before.relays[0].facility)
        pairs = [Versions(before.relays[0], after.relays[0])]
    else:
        pairs = paired(_by_name_under(before, old), _by_name_under(after, new))
    graded_in = severity_files(after)
    changes = changes_between(pair._replace(graded_in=graded_in) for pair in pairs)
    return Comparison(shown(old), shown(new), changes, (*before.problems, *after.problems), inputs)


def _by_name_under(audit: Audit, top: Path) -> dict[str, Assessment]:
    return {f"{os.path.relpath(relay.path, top)}#{relay.inside}": relay for relay in audit.relays}


class _Sides(NamedTuple):
    """One project, as each side of the change has it."""

    old: ProjectInTree
    new: ProjectInTree


class Commits(NamedTuple):
    """The two sides of a change, and what the user calls them."""

    repository: Path
    old: str
    new: str | None
    """None for the working tree."""
    old_label: str
    new_label: str


def commits_named(old: str, new: str | None) -> Commits:
    """`old` may be `BASE...TIP`, which names both sides."""
    repository = _repository()
    if "..." in old:
        old, _, tip = old.partition("...")
        new = tip or "HEAD"
        old_commit = _fork_point(repository, old or "HEAD", new)
    else:
        old_commit = _commit(repository, old)
    new_commit = _commit(repository, new) if new else None
    return Commits(repository, old_commit, new_commit, old, new or "the working tree")


def compare_revisions(old: str, new: str | None, request: Request) -> Comparison:
    """Each side is judged by its own table and configuration. With no `new`, that side is the working tree."""
    repository, old_commit, new_commit, old_label, new_label = commits_named(old, new)
    changed = Repository(repository).changes(old_commit, new_commit)
    request = request._replace(detail=True, with_circuits=True)
    pairs: list[Versions] = []
    problems: list[InputProblem] = []
    inputs: set[str] = set()
    with tempfile.TemporaryDirectory(prefix="relaylint-") as folder:
        scratch = Path(folder).resolve()
        old_tree = RecordedTree(repository, old_commit, scratch / "0")
        new_tree = RecordedTree(repository, new_commit, scratch / "1") if new_commit else Tree(repository)
        projects = _projects(old_tree, new_tree, changed, request)
        for sides in projects:
            before, after = _audits(sides, changed)
            for site in sides:
                inputs.update(str(site.tree.original(path)) for path in site.inputs)
            if after:
                problems += after.problems
            # Ids start from their project, so among several projects only the path tells relays apart.
            pairs += _versions(sides, before, after, by_path=len(projects) > 1)
    return Comparison(old_label, new_label, changes_between(pairs), tuple(problems), inputs)


def _repository() -> Path:
    """The repository of the working directory; from a submodule that holds no project, the one that holds it."""
    repository = repository_root(Path.cwd())
    if repository is None:
        raise InputError(
            InputProblem("this folder is in no git repository", "To compare two exports, give both paths.")
        )
    while outer := (git_or_none(repository, "rev-parse", "--show-superproject-working-tree") or b"").rstrip(b"\r\n"):
        if Tree(repository).project_files():
            break
        repository = Path(os.fsdecode(outer))
    return repository


def _is_shallow(repository: Path) -> bool:
    return (git_or_none(repository, "rev-parse", "--is-shallow-repository") or b"").strip() == b"true"


_DEEPEN = "Run `git fetch --unshallow`. In CI set `fetch-depth: 0` (GitHub) or `GIT_DEPTH: 0` (GitLab)."


def _commit(repository: Path, revision: str) -> str:
    if found := commit_id(repository, revision):
        return found
    message = f"{revision} is neither a commit nor, with another, a path"
    if _is_shallow(repository):
        raise InputError(InputProblem(f"{message}; this clone is shallow, and lacks older commits", _DEEPEN))
    raise InputError(InputProblem(message, "Give one or two git revisions, or two exports. In CI, fetch the branch."))


def _fork_point(repository: Path, base: str, tip: str) -> str:
    """The commit at which `tip` left `base`."""
    if found := merge_base(repository, _commit(repository, base), _commit(repository, tip)):
        return found
    if _is_shallow(repository):
        raise InputError(InputProblem(f"this clone is shallow, and does not reach where {tip} left {base}", _DEEPEN))
    raise InputError(InputProblem(f"{base} and {tip} have no commit in common", f"Compare them as `{base} {tip}`."))


@contextlib.contextmanager
def _inside(tree: Tree) -> Iterator[None]:
    """Enters a tree, and names its revision in any problem."""
    try:
        with tree.entered():
            yield
    except InputError as error:
        if not isinstance(tree, RecordedTree):
            raise
        problems = [problem._replace(path=f"{tree.revision[:10]}:{problem.path}") for problem in error.problems]
        raise InputError(*problems) from error


def _projects(old_tree: Tree, new_tree: Tree, changed: Collection[str], request: Request) -> list[_Sides]:
    """The projects to compare: those at and under the working directory's own, or else all of the repository."""
    old = _projects_by_name(old_tree, changed, request.without_suggestions())
    new = _projects_by_name(new_tree, changed, request)
    declared = {name: site for name, site in (*old.items(), *new.items()) if site.is_declared}
    names = {name for name, site in declared.items() if site.owns(str(site.tree.working_folder))}
    if names:
        names.update(name for name, site in declared.items() if lies_in(site.top, site.tree.working_folder))
    return [
        _Sides(
            old.get(name) or _undeclared(old_tree, name, request), new.get(name) or _undeclared(new_tree, name, request)
        )
        for name in sorted(names or declared or new)
    ]


def _projects_by_name(tree: Tree, changed: Collection[str], request: Request) -> dict[str, ProjectInTree]:
    with _inside(tree):
        # Files that the command line names are the same for both sides.
        for path in filter(None, (request.config, request.facilities, *request.rulesets)):
            tree.borrow(str(tree.counterpart(absolute(path))))
        # The working directory's project is wanted even if nothing in it changed.
        file_here = str(tree.working_folder / "any")
        projects = projects_in(tree, [*tree.with_aliases(changed), file_here], request)
    return {tree.name(site.top): site for site in projects}


def _undeclared(tree: Tree, name: str, request: Request) -> ProjectInTree:
    """The place of a project that only the other tree has."""
    with _inside(tree):
        return ProjectInTree(tree, tree.path(name), request, lambda path: lies_in(path, tree.path(name)))


def _audits(sides: _Sides, changed: Collection[str]) -> tuple[Audit | None, Audit | None]:
    """Audits, on both sides, whatever the change affects on either."""
    names: set[str] = set()
    for site, other in ((sides.old, sides.new), (sides.new, sides.old)):
        with _inside(site.tree):
            paths = affected(site, site.tree.with_aliases(changed), other.tree)
            names.update(map(site.tree.name, paths))
    if not names:
        return None, None
    return _audit_of_side(sides.old, sides.new, names), _audit_of_side(sides.new, sides.old, names)


def _audit_of_side(site: ProjectInTree, other: ProjectInTree, names: Collection[str]) -> Audit | None:
    with _inside(site.tree):
        if other.is_declared and not site.is_declared and not site.tree.exists(site.top):
            return None  # The change adds or removes the project's whole folder.
        return audit_of(site, set(map(site.tree.path, names)))


def _versions(sides: _Sides, before: Audit | None, after: Audit | None, by_path: bool) -> Iterator[Versions]:
    configured = configured_differences(before, after) if before and after else ()
    graded_in = severity_files(after) if after else {}
    for pair in paired(_by_shown_id(before), _by_shown_id(after)):
        pair = pair._replace(configured=configured, graded_in=graded_in, unjudged=_unjudged(sides, pair))
        if by_path:
            pair = pair._replace(before=_with_path_as_id(pair.before), after=_with_path_as_id(pair.after))
        yield pair


def _by_shown_id(audit: Audit | None) -> dict[str, Assessment]:
    return {relay.shown_id: relay for relay in audit.relays} if audit else {}


def _with_path_as_id(relay: Assessment | None) -> Assessment | None:
    return relay._replace(id=relay.shown_id) if relay else None


def _unjudged(sides: _Sides, pair: Versions) -> Unjudged | None:
    """What the new settings violate where the change stops judging them: in a relay, a standard or a group."""
    before, after = pair.before, pair.after
    if before is None or before.facility is None:
        return None
    if cause := _why_no_longer_judged(sides, before, after):
        still_found = {(finding.rule, finding.element) for finding in violations_of(after)}
        found = _violations_now(sides, after or before, before.facility, rules_from=sides.old)
        lost = tuple(finding for finding in found if (finding.rule, finding.element) not in still_found)
        return Unjudged(lost, cause) if lost else None
    assert after and after.facility
    groups = sorted(set(before.chosen_groups.numbers) - set(after.chosen_groups.numbers))
    if not groups or before.device.model != after.device.model:
        return None
    row = Facility(**{**vars(after.facility), "groups": tuple(groups)})
    found = _violations_now(sides, after, row, rules_from=sides.new)
    lost = tuple(finding for finding in found if set(groups).intersection(finding.groups))
    cause = f"no longer judged in {group_list(groups)}; the groups are {after.chosen_groups.basis}"
    return Unjudged(lost, cause) if lost else None


def _why_no_longer_judged(sides: _Sides, before: Assessment, after: Assessment | None) -> str:
    """Empty if the relay is still judged under every standard that it was."""
    if after is None:
        return "no longer judged: it has no row, and `exclude` or its place hides it"
    if after.facility is None:
        return "no longer judged: it has no row"
    if before.applies and after.scope and not after.scope.applies:
        return f"out of scope: {after.scope.reason}"
    applied_before, applied_after = _applied(before, sides.old), _applied(after, sides.new)
    lost = [name for name in applied_before if name not in applied_after]
    return f"no longer judged under {listed(lost)}" if lost else ""


def _violations_now(sides: _Sides, relay: Assessment, row: Facility, rules_from: ProjectInTree) -> list[Finding]:
    """Audits the relay's new settings against a given row, under one side's standards and without waivers."""
    with _inside(rules_from.tree):
        rules = rules_from.opened(near=())
    site = sides.new
    with _inside(site.tree):
        export = absolute(relay.path)
        if not site.tree.exists(export):
            return []
        site.tree.provide([export])
        project = site.opened(near=())._replace(rows=(), standard=rules.standard, ruleset=rules.ruleset)
        request = site.request._replace(paths=(Path(relay.path),), facility=row, facilities=None, no_waivers=True)
        audit = run_audit(request, project=project)
    found: list[Finding] = []
    for audited in audit.relays:
        if audited.inside == relay.inside:
            found += violations_of(audited)
    return found


def _applied(relay: Assessment, site: ProjectInTree) -> list[str]:
    """The names of the rulesets that apply to a relay."""
    if relay.standards:
        return [result.ruleset.name for result in relay.standards if result.ruleset and result.applies]
    with _inside(site.tree):
        return [site.opened(near=()).ruleset.name] if relay.applies else []
